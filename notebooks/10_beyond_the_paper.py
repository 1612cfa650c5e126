# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10. Beyond the paper: which estimator should I use?
#
# The paper compares five estimators on square panels, in which an outlier is always a whole period. It names several competitors without running them, and it ends by suggesting other matrices. This chapter runs 24 estimators on the paper's 119 designs and on 44 new ones.
#
# You will meet the competing estimators, and see where each one fails. The chapter ends with a short [decision guide](#Decision-guide). You need chapters [4](04_estimators.ipynb) to [7](07_simulation_heavy_tails.ipynb).

# %% tags=["parameters"]
seed: int = 0
reps: int = 40  # replications in this notebook's own run; the precomputed one has 200
scenarios: list[str] = ["cellwise_tails", "outliers", "unequal_units", "no_factors"]
sizes: list[int] = [50]  # values of N and T in that run; at least 15, at most 10,000
n_jobs: int = -1  # worker processes; -1 uses every core
scheduler: str = ""  # address of a Dask scheduler, to run there instead
progress: bool = False  # show a progress bar
output_dir: str = ""  # a folder for results, tables, figures and checkpoints

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from scipy import stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="10_beyond_the_paper")

# %% [markdown]
# ## More rules
#
# These rules use the covariance eigenvalues $l_j$, with remainders $V_j$ as in chapter 4. Unlike the ratio rules, they can give zero without a mock eigenvalue.
#
# **Information criteria** ([Bai and Ng, 2002](references.md#Bai-2002)) weigh fit against a penalty for each factor. They choose the $k$ from 0 to $k_{\max}$ that minimises
#
# $$
# \text{IC}_i = \ln V_k + k p_i \qquad \text{or} \qquad \text{PC}_i = V_k + k V_{k_{\max}} p_i ,
# $$
#
# with one of three penalties:
#
# $$
# p_1 = \frac{N + T}{NT} \ln \frac{NT}{N + T}, \qquad p_2 = \frac{N + T}{NT} \ln m, \qquad p_3 = \frac{\ln m}{m} .
# $$
#
# **BIC3** is PC with the heavier penalty $(N + T - k) \ln(NT)/(NT)$.

# %%
N, T = 60, 80
Y = fn.Design(N=N, T=T, family="t3").draw(rng=seed)
result = fn.estimate(Y, methods="all")

k = np.arange(9)
V = np.array([result.spectra["covariance"][j:].sum() for j in k])
p2 = (N + T) / (N * T) * np.log(min(N, T))
IC2, PC2 = np.log(V) + k * p2, V + k * V[-1] * p2
print("A t3 panel with 3 factors. IC2 for k = 0 to 8:", *IC2.round(2))
print(f"The minimum is at {IC2.argmin()}, and the package gives {result.counts['IC2']}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: both curves are the package's
assert np.allclose(result.criteria["IC2"], IC2) and np.allclose(result.criteria["PC2"], PC2)

# %% [markdown]
# Under heavy tails IC2 often counts too many factors, because it takes extreme periods for them.
#
# **ABC** ([Alessi, Barigozzi and Capasso, 2010](references.md#Alessi-2010)) multiplies the penalty of IC1 by a constant. With too small a constant, the count is always $k_{\max}$. So ABC raises the constant until nested subsamples of the panel agree on a count below $k_{\max}$. We try constants up to 5, on six subsamples that run from three quarters of the rows and columns to all of them. If the subsamples never agree, we take the constant at which they come closest, and the result says so.
#
# **ED** ([Onatski, 2010](references.md#Onatski-2010)), for *edge distribution*, uses the eigengaps $l_j - l_{j+1}$. The largest error eigenvalues lie close together, and almost on a straight line when they are plotted against $(j - 1)^{2/3}$. ED fits that line to the five eigenvalues after $k_{\max}$, and the slope tells it how wide an eigengap the errors can produce. The count is the position of the last eigengap that exceeds twice the slope. ED then fits the line again, just after that position, and repeats until the count stops changing.
#
# ## More matrices
#
# Each of these is paired with the eigenvalue ratio and the contribution ratio, as in `HuberER` and `HuberTCR`. Its spectrum is scaled to add to 1, and shifted like Kendall's.
#
# | Name | Matrix | What has bounded influence |
# |:--|:--|:--|
# | `Huber` | the mean over pairs, with $d = y_s - y_t$, of $\min(\lVert d \rVert^2/2, \tau) \, dd^\top / \lVert d \rVert^2$ | each distant pair of periods |
# | `Sign` | the mean outer product of spatial signs about the *spatial median*, the point with the least total distance to the rows | each period |
# | `Spearman` | the correlations of the series' ranks | each value |
# | `Tau` | the marginal Kendall matrix of chapter 2 | each value |
#
# The Huber matrix ([Fan, Ke, Sun and Zhou, 2019](references.md#Fan-2019)) runs from Kendall's at a small threshold $\tau$ to the covariance at a large one. By default, $\tau$ is the median squared distance of the rows from their coordinatewise median, which needs no tuning. `Spearman` and `Tau` use only the ranks of the values, so we call them *rank matrices*. One more pairing, `MKGR`, is the growth ratio on Kendall's matrix.

# %%
spectra = pd.DataFrame({"Kendall's matrix": result.spectra["kendall"]})
for tau in (1e-6, 100, 1000, np.inf):
    spectra[f"Huber, tau = {tau:g}"] = np.linalg.eigvalsh(fn.huber_matrix(Y, tau))[::-1]
spectra["covariance"] = result.spectra["covariance"]
leading = (spectra / spectra.sum()).head(5).set_axis(range(1, 6)).T
chapter.table(leading, "huber", "The five largest eigenvalues, as shares of the trace.", "{:.3f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: each matrix equals its definition
assert np.allclose(fn.huber_matrix(Y, tau=1e-6) / 1e-6, fn.kendall_matrix(Y))
assert np.allclose(fn.huber_matrix(Y, tau=np.inf), np.cov(Y, rowvar=False))

D = Y - fn.spatial_median(Y)
signs = D / np.linalg.norm(D, axis=1, keepdims=True)
assert np.allclose(signs.mean(axis=0), 0, atol=1e-8)  # the spatial median balances the signs
assert np.allclose(fn.spatial_sign_matrix(Y), signs.T @ signs / T)

assert np.allclose(fn.spearman_matrix(Y), np.corrcoef(stats.rankdata(Y, axis=0), rowvar=False))

# %% [markdown]
# The 24th estimator, `FKTCR`, is our own and is explained below.
#
# ## More designs
#
# Each new scenario adds one difficulty to the paper's Scenario A, which has three factors and uncorrelated errors. Three of them also triple the variance of the errors (`theta=3`), since otherwise the difficulty would have no effect. Most have normal and $t_3$ versions, at $N = T = 50$ and 100.
#
# | Scenario | What changes | In `fn.Design` |
# |:--|:--|:--|
# | `long_or_wide` | $N$ is far from $T$: 25 by 400 or 50 by 300, either way round | `N=25, T=400, theta=3` |
# | `no_factors` | $r = 0$, with normal, $t_3$ and Cauchy tails | `r=0` |
# | `no_factors_correlated` | $r = 0$, with the correlated errors of chapter 6 | `r=0, rho=0.5, beta=0.2` |
# | `unequal_units` | each series is multiplied by $e^z$, with $z$ standard normal | `units=1` |
# | `cellwise_tails` | cellwise $t_3$, $t_2$ or Cauchy: every factor and error has a radius of its own | `family="cell_t2"` |
# | `outliers` | cellwise outliers: 2% of the values get extra noise with standard deviation 25 | `outliers=0.02` |
# | `clustering` | volatility clustering: a common volatility rises after large shocks and then decays (GARCH) | `clustering=True, theta=3` |
# | `persistent_factors` | each factor is an AR(1) process that keeps 0.8 of its last value | `factor_rho=0.8, theta=3` |
# | `group_factors` | the series form 3 or 5 groups, each with a factor of its own; size 100 only | `groups=True` |
#
# A group factor affects a fixed share of the series, however many there are. So it is pervasive and counts as a factor, unlike the local factor of chapter 1's last exercise.
#
# In these designs the series are demeaned but not scaled. The two scenarios with no factor use `allow_zero=True`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: one panel of each kind
examples = {
    "joint tails (the paper)": {"family": "t2"},
    "cellwise tails": {"family": "cell_t2"},
    "cellwise outliers": {"outliers": 0.02},
    "unequal units": {"units": 1.0},
    "persistent factors": {"theta": 3, "factor_rho": 0.8},
}
figure, (*axes, spells) = plots.panels(3, 2, height=2.5)
for ax, (title, settings) in zip(axes, examples.items(), strict=True):
    example = fn.Design(N=40, T=80, **settings).draw(rng=seed)
    limit = 8 * np.median(np.abs(example))
    ax.imshow(
        example.T, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="nearest"
    )
    ax.set(title=title, xlabel="period", ylabel="series")
stormy = fn.Design(N=500, T=400, r=0, clustering=True).draw(rng=seed)
spells.fill_between(range(400), stormy.std(axis=1), color=plots.PALETTE[0], lw=0)
spells.set(title="volatility clustering", xlabel="period", ylabel="size of the errors")
spells.margins(x=0, y=0)
chapter.figure(
    figure,
    "designs",
    "Vertical stripes are extreme periods, horizontal stripes are series with large values, and specks are cellwise outliers. The last plot shows the size of the errors in a longer panel with volatility clustering.",
    alt="Joint tails give vertical stripes, cellwise tails and outliers give specks, and unequal units give horizontal stripes. Under clustering the size of the errors jumps and then dies away slowly.",
)

# %% [markdown]
# Before you read on, make a prediction. Kendall's matrix limits the weight of each *period*. How will it cope with outliers that affect single values?
#
# ## All 24 estimators compared
#
# The results in this section were precomputed by `factornb store leaderboard`, from 200 replications of each design. All the estimators see the same panels. The hit rate in one design has a standard error of at most 3.5 percentage points, and a mean over all the designs has one of at most 0.6.

# %%
board = fn.hit_rate(fn.stored("leaderboard"))
board["part"] = np.where(board["table"].notna(), "the paper's 119 designs", "the 44 new designs")
overall = board.pivot_table("hit", "estimator", "part", sort=False)
overall = overall.sort_values("the paper's 119 designs", ascending=False)
overall.columns.name = None
chapter.table(
    overall.head(6), "leaders", "The six highest mean hit rates in the paper's designs.", "{:.1%}"
)

# %% [markdown]
# FKTCR comes first, but we tuned it on these designs, and we will see it fail on others. An average also depends on which designs we chose to include, so we look at the scenarios one by one.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the paper's scenarios
by_scenario = board.pivot_table("hit", "estimator", "scenario", sort=False).loc[overall.index]
chapter.figure(
    plots.share_grid(by_scenario.loc[:, "A":"C5"], "the paper's scenario", "estimator"),
    "leaderboard_paper",
    "Hit rates in the paper's scenarios, in per cent.",
    alt="The ratio rules on robust matrices do well except with weak factors, where only FKTCR holds up. The information criteria are near zero wherever errors are correlated.",
    shares=by_scenario.loc[:, "A":"C5"].rename(columns=plots.SCENARIO_NAMES),
)
chapter.table(
    overall, "leaderboard", "The mean hit rates of all 24 estimators.", "{:.1%}", fold=True
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the three findings below
criteria = ["IC1", "IC2", "IC3", "PC1", "PC2", "PC3", "BIC3"]
assert by_scenario.loc[criteria, "B1":"C5"].max().max() < 0.02
assert (board.query("estimator in @criteria and scenario == 'B1'")["over"] > 190).all()
swapped = overall.iloc[:, 0][["HuberTCR", "SignTCR", "SpearmanTCR", "TauTCR"]]
assert swapped.max() < overall.iloc[:, 0]["MKTCR"]
correlated = by_scenario.loc[:, "B1":"C5"].mean(axis=1)
assert 0.1 < correlated["ABC"] < correlated["ED"] - 0.2 < correlated["MKTCR"] - 0.3
assert by_scenario.loc[["ED", "ABC"], "A"].max() < 0.5
assert by_scenario.loc[[*swapped.index, "MKTCR"], ["B2", "C2"]].max(axis=None) < 0.5

# %% [markdown]
# - **The information criteria fail** when the errors are correlated, because they count the whole shelf of chapter 6 as factors. They also fail under heavy tails (Scenario A). The paper lost nothing by leaving them out.
# - **ED** does much better, and **ABC** a little better. Both are still misled by the shelf, and heavy tails defeat them even when the errors are uncorrelated (Scenario A).
# - **In these designs, another robust matrix gains nothing.** Huber's matrix and the sign matrix almost match Kendall's, and the rank matrices are a little worse. All of them fail when the factors are weak and the errors are correlated (B2 and C2).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the new scenarios
new = by_scenario.loc[:, "long_or_wide":]
chapter.figure(
    plots.share_grid(new, "new scenario", "estimator"),
    "leaderboard_new",
    "Hit rates in the new scenarios, in per cent.",
    alt="Kendall's matrix loses ground under unequal units, cellwise tails and outliers, where the rank matrices stay near 100 per cent.",
    shares=new.rename(columns=plots.SCENARIO_NAMES),
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the five findings below
cells_and_units = ["unequal_units", "cellwise_tails", "outliers"]
assert new.loc["MKTCR", cells_and_units].max() < 0.85
assert new.loc["SpearmanTCR", cells_and_units].min() > 0.99
assert new.loc["SignTCR", "outliers"] > new.loc["MKTCR", "outliers"] + 0.1
assert new.loc["MKTCR", ["long_or_wide", "clustering", "group_factors"]].min() > 0.98
assert new.loc["MKER", "no_factors_correlated"] > new.loc["MKTCR", "no_factors_correlated"] + 0.1
assert new["persistent_factors"].max() < 0.9

# %% [markdown]
# - **Long or wide panels, volatility clustering and group factors** hardly affect MKTCR.
# - **Kendall's matrix is only partly robust to cellwise outliers.** One outlying value makes its period point almost along the axis of that series, and so distorts every pair that includes the period. The sign matrix loses only the period itself, and does better. Unequal units harm both.
# - **Rank matrices cope with both cellwise outliers and unequal units**, because ranks are bounded and have no unit.
# - **With no factor, correlated errors are mistaken for factors**, more often by MKTCR than by MKER.
# - **Persistent factors** harm every estimator when the panel is small and the variance of the errors is tripled, because there are effectively fewer independent periods.
#
# ### The risk of allowing zero
#
# So far we allowed the ratio rules to give zero only where zero was right. You will not know that about your own data. So here are the panels that *do* have factors, with `allow_zero=True`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: false zeros
zero = fn.stored("zero")
false_zeros = (zero.assign(share=zero["k0"] / zero["reps"])).pivot_table(
    "share", "estimator", "scenario", sort=False
)
chapter.figure(
    plots.share_grid(false_zeros, "new scenario", "estimator", lower_is_better=True),
    "false_zeros",
    "The percentage of panels with factors in which the count is zero. Dark is good, as before, so the pale entries are the failures. Precomputed by `factornb store zero`.",
    alt="False zeros are common for MKER and MKTCR under outliers and cellwise tails, and for the rank rule under group factors.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: false zeros are common, and MKER gives more of them
assert false_zeros.loc["MKTCR", "outliers"] > 0.5 < false_zeros.loc["SpearmanTCR", "group_factors"]
excess = false_zeros.loc["MKER"] - false_zeros.loc["MKTCR"]
assert excess.min() >= 0 and excess.mean() > 0.1

# %% [markdown]
# The mock eigenvalue $2/\ln m$ is about 0.5 at these sizes, which is a large share of the trace. When the factors explain only a modest share, the ratio at $j = 0$ is the largest. So a count of zero does not prove that there is no factor: the factors may explain only a modest share, or be hidden by cellwise outliers. Group factors are often missed by SpearmanTCR and FKTCR in the same way. MKER gives zero more readily than MKTCR. That is why `allow_zero` is off by default.
#
# ## An experimental estimator
#
# Most mistakes of the paper's estimators occur because correlated errors inflate the next few eigenvalues. Changing the matrix does not help. So `FKTCR`, for "filtered Kendall TCR", filters the *panel* and then applies MKTCR. The idea is that an error is correlated with its own past and with a few other series, whereas a factor affects all the series.
#
# 1. **Limit the outliers.** Centre each series on its median. Rescale series whose spread is very large or very small, to within a factor of 2 of the typical spread. Clip values that exceed 4.5 times the median absolute value in their period.
# 2. **Remove serial correlation.** Estimate the AR(1) coefficient $\rho$ from the residuals of the leading principal components, and subtract $\rho$ times the previous period.
# 3. **Remove cross-sectional correlation.** For each series, find the *neighbours* whose residuals are clearly correlated with its own, and subtract a weighted mean of them.
#
# Filtering changes the loadings, but ordinarily not their rank, so the number of factors is the same. Neighbours are found by correlation, so the order of the columns does not matter.

# %%
buried = fn.Design(N=100, T=100, theta=6, rho=0.5, beta=0.2)  # three weak factors: B2
rng = np.random.default_rng(seed)
found = [fn.estimate(buried.draw(rng), methods=["MKTCR", "FKTCR"]) for _ in range(20)]
for method in ("MKTCR", "FKTCR"):
    print(f"{method} in 20 panels:", *(one.counts[method] for one in found))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the spectrum before and after filtering
figure, ax = plots.panels()
for matrix, method in [("kendall", "MKTCR"), ("filtered", "FKTCR")]:
    spectrum = np.mean([one.spectra[matrix] for one in found], axis=0)
    plots.scree(ax, spectrum, 14, **plots.look(method))
plots.legend(figure)
chapter.figure(
    figure,
    "filtering",
    "Kendall's spectrum before filtering (MKTCR) and after it (FKTCR), with three weak factors and correlated errors (Scenario B2 at size 100). Each is the mean over 20 panels.",
    alt="Kendall's spectrum has a high shelf after the third eigenvalue. After filtering the shelf is gone, and the step at three is clear.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the step is back, and the order of the series does not matter
before, after = (np.mean([one.spectra[m] for one in found], 0) for m in ("kendall", "filtered"))
assert before[2] / before[3] < 1.4 and after[2] / after[3] > 1.8

shuffled = fn.estimate(Y[:, rng.permutation(N)], methods="FKTCR")
assert np.allclose(shuffled.spectra["filtered"], result.spectra["filtered"])

# %% [markdown]
# After filtering there is no shelf, and the step is clear. But a method's score on the designs that it was tuned on is too optimistic, and so far all our correlated errors have had the paper's form.
#
# ### On designs that it was not tuned on
#
# So we wrote 25 further designs, which played no part in tuning FKTCR. They include a market factor with sector factors, errors that are correlated in other ways, survey answers on a five-point scale and missing values. Three take their idea from a paper: unequal error variances ([Bai and Ng, 2002](references.md#Bai-2002); [Fan, Guo and Zheng, 2022](references.md#Fan-2022)), factors that do not grow with $N$ ([Onatski, 2010](references.md#Onatski-2010)), and one dominant factor with several weaker ones ([Owen and Wang, 2016](references.md#Owen-2016)). Each panel has between 40 and 300 periods and series, and we score those with 1 to 7 factors. The results were precomputed by `factornb store answers`.

# %%
study = fn.stored("answers")
outside = study.query("part in ['development', 'held out'] and factors")
totals = outside.groupby("estimator")[["right", "panels"]].sum()

duel = overall.loc[["MKTCR", "FKTCR"]].assign(
    **{"25 further designs": totals["right"] / totals["panels"]}
)
chapter.table(duel, "fktcr", "Mean hit rates in three sets of designs.", "{:.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR's lead holds at sizes that it was not tuned on, and not on our own designs
unseen = board["table"].notna() & ~board["N"].isin([25, 50, 100, 150])
smallest = (board["scenario"] == "A") & (board["N"] == 25)
five_groups = (board["scenario"] == "group_factors") & (board["r"] == 5)
parts = [board["table"].notna(), unseen, smallest, board["table"].isna(), five_groups]
means = [board[rows].groupby("estimator")["hit"].mean() for rows in parts]
assert [hit["FKTCR"] > hit["MKTCR"] for hit in means] == [True, True, False, True, False]
assert means[0]["FKTCR"] > 0.92
assert outside["kind"].nunique() == 25
assert 0 < duel.loc["MKTCR", "25 further designs"] - duel.loc["FKTCR", "25 further designs"] < 0.03

# %% [markdown]
# On these designs FKTCR is a little worse than the estimator that it was meant to improve. **FKTCR is experimental, and has no theory behind it.** It can fail completely on two structures that are common in real panels.
#
# - **One dominant factor with several weaker ones**, whose strengths decline gradually.
# - **A market with sectors.** One factor affects every series, and each of the others affects one group. FKTCR mistakes what a small group shares for correlated errors, and subtracts it.
#
# We draw a hard case of each, with six factors. `fn.Trial` describes one of our own designs, by three numbers:
#
# | Setting | Meaning |
# |:--|:--|
# | `step` | the height of the step: the smallest factor eigenvalue divided by the largest error eigenvalue |
# | `ladder` | the first factor's variance divided by the last one's, with the others in between |
# | `giant` | a further multiple of the first factor's variance |

# %%
structures = {
    "one dominant factor, five weaker": fn.Trial(r=6, giant=8, ladder=2, step=3),
    "a market with five sectors": fn.Trial(r=6, giant=5, loadings="sectors", step=2.5),
}
compared = ["MKTCR", "FKTCR", "SpearmanTCR", "ED"]
hard = {}
for name, trial in structures.items():
    counts = [fn.estimate(trial.draw(rng), 10, compared).counts for _ in range(20)]
    hard[name] = (pd.DataFrame(counts) == 6).mean()
hard = pd.DataFrame(hard).T
chapter.table(hard, "structures", "Hit rates in 20 normal panels.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR fails on both, MKTCR on the sectors, and ED on neither
assert hard["FKTCR"].max() < 0.4 and hard["ED"].min() > 0.7
assert hard["MKTCR"].iloc[0] > max(0.7, hard["MKTCR"].iloc[1] + 0.3)

# %% [markdown]
# FKTCR fails on both. MKTCR copes with the first. In the second, the sector eigenvalues are only a little above the errors', so it stops after the market factor. ED copes with both, because it looks for the *last* wide eigengap instead of the largest drop. Yet ED did badly earlier, when heavy tails and correlated errors misled it. The rule of [chapter 13](13_one_answer.ipynb) deals with those first, and then uses ED's idea.
#
# ## A comparison of your own
#
# This small study uses the parameters at the start of the chapter.

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
setting = {"demean": "series", **running}
empty = {design.scenario: design.r == 0 for design in fn.designs(scenarios)}
results = pd.concat(
    fn.simulate(name, reps, seed, sizes=sizes, methods="all", allow_zero=empty[name], **setting)
    for name in empty
)
chapter.results(results, seed=seed)
shares = fn.hit_rate(results).pivot_table("hit", "estimator", "scenario", sort=False)

caption = f"Mean hit rates, computed here from {reps} replications of each design."
chapter.table(shares.loc[["ER", "ED", *compared[:3]]], "live", caption, "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: where the precomputed run has the same design, Fisher's test finds no difference
both = fn.hit_rate(results[results["table"].isna()]).merge(
    board, on=["scenario", "family", "N", "T", "r", "estimator"]
)
for row in both.itertuples():
    missed = np.array([row.under_x + row.over_x, row.under_y + row.over_y])
    assert stats.fisher_exact([missed, [row.reps_x, row.reps_y] - missed]).pvalue > 1e-7

# %% [markdown]
# ## What scaling gains and costs
#
# Does scaling the series protect Kendall's matrix from unequal units? `scale="mad"` divides each series by its median absolute deviation, and `scale="robust"` uses the robust scale of [chapter 8](08_fred_md.ipynb).

# %%
rescued = {}
for scale in ("none", "mad", "robust"):
    run = fn.simulate("unequal_units", 60, seed, sizes=100, methods="MKTCR", scale=scale, **setting)
    rescued[scale] = fn.hit_rate(run)["hit"].mean()
    print(
        f"With unequal units and scale={scale!r}, MKTCR is right {rescued[scale]:.0%} of the time."
    )

in_paper = study.query("part == 'paper'").groupby("estimator")[["right", "panels"]].sum()
cost = in_paper["right"] / in_paper["panels"]
print(f"In the paper's designs it is right {cost['MKTCR']:.0%} of the time with no scaling,")
print(f"and {cost['MKTCR, robust scale']:.0%} of the time with the robust scale.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: both scalings rescue it, and the robust one costs a little in the paper's designs
assert rescued["none"] < 0.88 and min(rescued["mad"], rescued["robust"]) > 0.94
assert 0.02 < cost["MKTCR"] - cost["MKTCR, robust scale"] < 0.06
assert cost["MKTCR"] < overall.iloc[:, 0]["MKTCR"]

# %% [markdown]
# Both scalings solve the problem. But in the paper's designs, where the series share a unit, scaling costs a few percentage points. The series with the largest loadings also have the largest spread, so scaling reduces the weight of the most informative series. (Table 10.2 gives unscaled MKTCR a slightly higher hit rate in the paper's designs, because that study also removes each period's mean, and with it some of the correlated error.)
#
# ## Decision guide
#
# | If your panel has | Use |
# |:--|:--|
# | extreme periods, and series that share a unit | MKTCR, with MKER as a check; both are proved to be consistent |
# | unequal units | the same, with `scale="robust"` |
# | cellwise outliers | a rank matrix, such as SpearmanTCR |
# | correlated errors, and factors of about equal strength | MKER, which is less often misled by the shelf than MKTCR |
# | a dominant factor | MKTCR; or ED, if there are also small sectors and the tails are light |
# | weak factors that affect every series, and correlated errors | FKTCR, as a second opinion only |
# | features that you do not know | `fn.recommend`, which is the subject of [chapter 13](13_one_answer.ipynb) |
#
# Below about 50 periods and series, treat any count as tentative.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the leaderboard bears out the guide
lead = by_scenario.loc["MKTCR"] - by_scenario.loc["MKER"]
assert by_scenario.loc["MKTCR", "A"] > 0.97
assert lead[["B1", "C1"]].max() < -0.05 and lead[["B5", "C5"]].min() > 0.2
weak = by_scenario[["B2", "C2"]]
assert (weak.loc["FKTCR"] > weak.drop("FKTCR").max() + 0.3).all()

# %% [markdown]
# ## Summary
#
# - No estimator wins everywhere. Of the paper's five, MKTCR is the best default.
# - Kendall's matrix protects against extreme periods, and rank matrices protect against cellwise outliers and unequal units. Looking for the last wide eigengap protects against a dominant factor.
# - An estimator's hit rate on the designs that it was tuned on says little, as FKTCR shows.
# - Scaling solves the problem of unequal units, and costs a little when the series share a unit.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Show that Spearman's matrix does not change if each series passes through its own increasing function. Can a covariance or Kendall estimator have that property?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** How many cellwise outliers can MKTCR tolerate? At $N = T = 100$, compare it with SpearmanTCR when 0.2% and 5% of the values are contaminated.
#
# [Go to solution 2](#Solution-2)
#
# ### Exercise 3
#
# **Interpret.** A colleague sees FKTCR at the top of Table 10.2, and wants it for a panel of firms in seven industries, with no market factor. Argue against that, and back your argument with a simulation. (`fn.Design` makes such a panel with `groups=True`.)
#
# [Go to solution 3](#Solution-3)

# %% [markdown]
# ## Further reading
#
# - [Bai and Ng (2002)](references.md#Bai-2002) derive the information criteria, and [Alessi, Barigozzi and Capasso (2010)](references.md#Alessi-2010) tune their penalty. [Bai and Ng (2008)](references.md#Bai-2008) survey the field.
# - [Onatski (2010)](references.md#Onatski-2010) derives ED from the way that the errors' largest eigenvalues cluster.
# - [Fan, Guo and Zheng (2022)](references.md#Fan-2022) count from the correlation matrix, which is another answer to unequal units.
# - [Visuri, Koivunen and Oja (2000)](references.md#Visuri-2000) treat the sign and rank matrices, and [Fan, Ke, Sun and Zhou (2019)](references.md#Fan-2019) use Huber's in a factor model.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# An increasing function keeps the order of the values, and so their ranks. The other matrices depend on sizes: even doubling one series changes the direction of a difference between periods.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
bent = np.arcsinh(Y) * np.arange(1, N + 1)
for matrix in (fn.spearman_matrix, fn.kendall_matrix):
    print(f"{matrix.__name__}: largest change {np.abs(matrix(bent) - matrix(Y)).max():.3f}")
assert np.allclose(fn.spearman_matrix(bent), fn.spearman_matrix(Y))
assert not np.allclose(fn.kendall_matrix(bent), fn.kendall_matrix(Y), atol=1e-3)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# At 0.2% most periods have no outlier, and MKTCR works well. At 5% almost every period has several, so limiting the weight of each period gives no protection. In a wide panel, even a small share of outlying values affects most periods.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
rows = [fn.Design(N=100, T=100, outliers=share) for share in (0.002, 0.05)]
run = fn.simulate(rows, 60, seed, methods=["MKTCR", "SpearmanTCR"], demean="series", n_jobs=1)
hit = fn.hit_rate(run).set_index(["estimator", "outliers"])["hit"]
for (method, share), rate in hit.items():
    print(f"{share:.1%} outlying values: {method} is right {rate:.0%} of the time")
assert hit["MKTCR", 0.002] > 0.9 and hit["MKTCR", 0.05] < 0.6
assert hit["SpearmanTCR"].min() > 0.9

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# A ranking reflects the designs that were included, and in most of these every factor affects every series. FKTCR has no theorem, was tuned on similar designs, and mistakes the factor of a small group for correlated errors. When there is no market factor, MKTCR does well.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
sectors = fn.Design(N=100, T=100, r=7, groups=True)
run = fn.simulate(sectors, 40, seed, methods=["MKTCR", "FKTCR"], demean="series", n_jobs=1)
mktcr, fktcr = fn.hit_rate(run)["hit"]
print(f"Seven group factors: MKTCR is right {mktcr:.0%} of the time, and FKTCR {fktcr:.0%}")
assert mktcr > fktcr + 0.3
