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
# The paper compares five estimators, on panels in which an outlier is always a whole period. Would another estimator do better, on those panels or on others?
#
# **No estimator is best everywhere, but MKTCR is a good default.** On the paper's panels, no established alternative does clearly better on average. But series in different units must be scaled first, and a matrix of rank correlations does better when single values are outliers. The chapter shows why, and ends with a [decision guide](#Decision-guide).
#
# You need chapters [4](04_estimators.ipynb) to [7](07_simulation_heavy_tails.ipynb).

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
# ## The competitors
#
# ### Two other rules
#
# The paper mentions both of these rules, but does not run them. They use the covariance eigenvalues $l_j$, with the remainders $V_j$ of chapter 4.
#
# An **information criterion** ([Bai and Ng, 2002](references.md#Bai-2002)) weighs the fit against a penalty for each factor. The one called **IC2** chooses the $k$ from 0 to $k_{\max}$ that minimises
#
# $$
# \ln V_k + k \, \frac{N + T}{NT} \ln m .
# $$

# %%
N, T = 60, 80
Y = fn.Design(N=N, T=T, family="t3").draw(rng=seed)
result = fn.estimate(Y, methods="all")

k = np.arange(9)
V = np.array([result.spectra["covariance"][j:].sum() for j in k])
IC2 = np.log(V) + k * (N + T) / (N * T) * np.log(min(N, T))
print("A t3 panel with 3 factors. IC2 for k = 0 to 8:", *IC2.round(2))
print(f"The minimum is at {IC2.argmin()}, and the package gives {result.counts['IC2']}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the curve is the package's
assert np.allclose(result.criteria["IC2"], IC2)

# %% [markdown]
# Under heavy tails IC2 often counts too many factors, because it takes extreme periods for them.
#
# **ED** ([Onatski, 2010](references.md#Onatski-2010)), for *edge distribution*, uses the eigengaps $l_j - l_{j+1}$. The largest error eigenvalues lie almost on a straight line when they are plotted against $(j - 1)^{2/3}$. ED fits that line to the five eigenvalues after $k_{\max}$, and its count is the position of the last eigengap that exceeds twice the line's absolute slope. It then fits the line again, just after that position, and repeats until the count stops changing.
#
# ### Another matrix
#
# **SpearmanTCR** keeps the rule of TCR, but applies it to the correlations of the series' ranks. This *rank matrix* limits the influence of each single value, whereas Kendall's matrix limits that of each period.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the rank matrix equals its definition
assert np.allclose(fn.spearman_matrix(Y), np.corrcoef(stats.rankdata(Y, axis=0), rowvar=False))

# %% [markdown]
# ## Does any of them beat MKTCR in the paper's designs?
#
# `factornb store leaderboard` ran every estimator on the same 200 panels of each design. The hit rate in one design has a standard error of at most 3.5 percentage points.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the paper's scenarios
board = fn.hit_rate(fn.stored("leaderboard"))
by_scenario = board.pivot_table("hit", "estimator", "scenario", sort=False)
compared = ["MKTCR", "MKER", "SpearmanTCR", "TCR", "ED", "IC2"]
papers = by_scenario.loc[compared, "A":"C5"]
chapter.figure(
    plots.share_grid(papers, "the paper's scenario", "estimator"),
    "leaderboard_paper",
    "Hit rates in the paper's scenarios, in per cent.",
    alt="The three estimators on robust matrices do well except with weak factors. ED does worse than TCR, and IC2 is near zero wherever errors are correlated.",
    shares=papers.rename(columns=plots.SCENARIO_NAMES),
)

# %% [markdown]
# - **ED and IC2 do worse than TCR in every one of these scenarios**, so the paper lost nothing by leaving them out. Heavy tails mislead both (Scenario A). When the errors are correlated, IC2 also counts the shelf of chapter 6 as factors.
# - **The rank matrix gains nothing here.** On average SpearmanTCR is a little worse than MKTCR. Every estimator here fails more often than not when the factors are weak (B2 and C2).
#
# The study covers 24 estimators, and the table below ranks them all. Its second column is for 44 designs of our own, which the next section describes. Apart from our own FKTCR, to which we will return, the others are close relatives of the six in the figure (see [Further reading](#Further-reading)).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: all the estimators
board["part"] = np.where(board["table"].notna(), "the paper's 119 designs", "the 44 new designs")
overall = board.pivot_table("hit", "estimator", "part", sort=False).rename_axis(columns=None)
overall = overall.sort_values("the paper's 119 designs", ascending=False)
chapter.table(
    overall, "leaderboard", "The mean hit rates of all 24 estimators.", "{:.1%}", fold=True
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the two findings above
assert (papers.loc[["ED", "IC2"]] < papers.loc["TCR"]).all(axis=None)
assert (board.query("estimator == 'IC2' and scenario == 'B1'")["over"] > 190).all()
behind = overall.iloc[:, 0]["MKTCR"] - overall.iloc[:, 0].drop("FKTCR")
assert behind.min() > -0.005 and 0.005 < behind["SpearmanTCR"] < 0.05
assert papers[["B2", "C2"]].max(axis=None) < 0.5

# %% [markdown]
# ## Where does Kendall's matrix fail?
#
# We added 44 designs in nine new scenarios, which are variations on the paper's Scenario A. Most have $N = T = 50$ or 100, and the series are demeaned but not scaled. We look at three in which the rank matrix does much better than Kendall's.
#
# | Scenario | What changes |
# |:--|:--|
# | `unequal_units` | Each series is multiplied by $e^z$, with $z$ standard normal. |
# | `cellwise_tails` | Every factor and error has a radius of its own, with $t_3$, $t_2$ or Cauchy tails. |
# | `outliers` | 2% of the values get extra noise with standard deviation 25. We call them *cellwise outliers*. |

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: one panel of each kind
examples = {
    "joint tails (the paper)": {"family": "t2"},
    "unequal units": {"units": 1.0},
    "cellwise tails": {"family": "cell_t2"},
    "cellwise outliers": {"outliers": 0.02},
}
figure, axes = plots.panels(2, 2, height=2.3)
for ax, (title, settings) in zip(axes, examples.items(), strict=True):
    example = fn.Design(N=40, T=80, **settings).draw(rng=seed)
    limit = 8 * np.median(np.abs(example))
    ax.imshow(
        example.T, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="nearest"
    )
    ax.set(title=title, xlabel="period", ylabel="series")
chapter.figure(
    figure,
    "designs",
    "One panel of each kind. Vertical stripes are extreme periods, horizontal stripes are series with large values, and specks are single extreme values.",
    alt="Joint tails give vertical stripes, unequal units give horizontal stripes, and cellwise tails and outliers give specks.",
)

# %% [markdown]
# Before you read on, make a prediction. Kendall's matrix limits the weight of each *period*. How will it cope with outliers that affect single values?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the new scenarios
new = by_scenario.loc[compared, ["unequal_units", "cellwise_tails", "outliers"]]
chapter.figure(
    plots.share_grid(new, "new scenario", "estimator"),
    "leaderboard_new",
    "Hit rates in three new scenarios, in per cent.",
    alt="MKTCR and MKER lose ground in all three scenarios, and the covariance estimators lose more. SpearmanTCR stays at 100 per cent.",
    shares=new.rename(columns=plots.SCENARIO_NAMES),
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the findings below
assert new.loc["MKTCR"].max() < 0.85 and new.loc["SpearmanTCR"].min() > 0.99

# %% [markdown]
# **Kendall's matrix is only partly robust to cellwise outliers.** One outlying value dominates the difference between its period and any other, so it distorts every pair that includes that period. Cellwise tails do serious harm only when they are as heavy as the Cauchy distribution's.
#
# **The rank matrix copes with all three scenarios**, because ranks are bounded and have no unit. Two of the other six scenarios also trouble MKTCR at size 50, and ranks do not help there. When there is no factor, MKTCR mistakes correlated errors for factors. It also miscounts when the errors are large and the factors are serially correlated.
#
# ### What scaling gains and costs
#
# Unequal units have a simpler remedy, which is to divide each series by the robust scale of [chapter 8](08_fred_md.ipynb). We try it at $N = T = 100$.

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
setting = {"demean": "series", **running}
rescued = {}
for scale in ("none", "robust"):
    run = fn.simulate("unequal_units", 60, seed, sizes=100, methods="MKTCR", scale=scale, **setting)
    rescued[scale] = fn.hit_rate(run)["hit"].mean()
    print(f"Unequal units, scale={scale!r}: MKTCR is right {rescued[scale]:.0%} of the time.")

study = fn.stored("answers")  # precomputed by `factornb store answers`
in_paper = study.query("part == 'paper'").groupby("estimator")[["right", "panels"]].sum()
hits = in_paper["right"] / in_paper["panels"]
cost = hits["MKTCR"] - hits["MKTCR, robust scale"]
print(f"In the paper's designs, scaling lowers its hit rate by {100 * cost:.0f} percentage points.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: scaling rescues MKTCR, and costs a little in the paper's designs
assert rescued["none"] < 0.88 and rescued["robust"] > 0.94 and 0.02 < cost < 0.06

# %% [markdown]
# Scaling solves the problem, but it costs a little when the series already share a unit. The series with the largest loadings then have the largest spread, so scaling reduces the weight of the most informative series. (This comparison removes only each series' mean. The first column of Table 10.1 also removes each period's mean, which adds about two points to the hit rate.)
#
# ### The risk of allowing zero
#
# With `allow_zero=True`, the mock eigenvalue of chapter 4 lets a ratio rule answer that there is no factor. How often does it give that answer for a panel that has three?

# %%
zero = fn.stored("zero")  # precomputed by `factornb store zero`
zero["share"] = zero["k0"] / zero["reps"]
false_zeros = zero.pivot_table("share", "estimator", "scenario").loc[["MKTCR", "MKER"], new.columns]
chapter.table(false_zeros, "false_zeros", "The share of counts that are wrongly zero.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: false zeros are common under cellwise tails and outliers
assert false_zeros["cellwise_tails"].min() > 0.25 and false_zeros["outliers"].min() > 0.5

# %% [markdown]
# The mock eigenvalue $2/\ln m$ is about 0.5 at these sizes, which is half of the trace. So the ratio at $j = 0$ is the largest whenever the factors explain only a modest share, as they do when single extreme values take much of the trace. A count of zero therefore does not prove that there is no factor, and that is why `allow_zero` is off by default.
#
# ## Can we do better when the errors are correlated?
#
# Most mistakes in the paper's designs occur because correlated errors inflate the next few eigenvalues, and changing the matrix did not help. So our experimental **FKTCR**, for "filtered Kendall TCR", filters the *panel* and then applies MKTCR. The idea is that an error is correlated with its own past and with a few other series, whereas a factor affects all the series.
#
# 1. **Limit the outliers.** Centre each series on its median, bring very large or small spreads closer to the typical one, and clip values that are extreme for their period.
# 2. **Remove serial correlation.** Estimate the AR(1) coefficient $\rho$ from the residuals of the leading principal components, and subtract $\rho$ times the previous period.
# 3. **Remove cross-sectional correlation.** For each series, find the *neighbours* whose residuals are clearly correlated with its own, and subtract a weighted mean of them.
#
# Filtering changes the loadings, but ordinarily not their rank, so the number of factors is the same.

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
# Check: the step is back
before, after = (np.mean([one.spectra[m] for one in found], 0) for m in ("kendall", "filtered"))
assert before[2] / before[3] < 1.4 and after[2] / after[3] > 1.8

# %% [markdown]
# After filtering there is no shelf, and the step is clear. But we tuned FKTCR on designs like this one, so its first place in Table 10.1 is too optimistic.
#
# ### On designs that it was not tuned on
#
# We wrote 25 further designs, which played no part in tuning FKTCR. They include a market factor with sector factors, errors that are correlated in other ways, survey answers and missing values.

# %%
outside = study.query("part in ['development', 'held out'] and factors")
totals = outside.groupby("estimator")[["right", "panels"]].sum()

duel = overall.loc[["MKTCR", "FKTCR"]].assign(
    **{"25 further designs": totals["right"] / totals["panels"]}
)
chapter.table(duel, "fktcr", "Mean hit rates in three sets of designs.", "{:.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR leads in the first two sets of designs, and not in the third
gain = duel.loc["FKTCR"] - duel.loc["MKTCR"]
assert gain.iloc[:2].min() > 0.05 and -0.03 < gain.iloc[2] < 0
assert outside["kind"].nunique() == 25

# %% [markdown]
# On the further designs, FKTCR is a little worse than the estimator that it was meant to improve. **It has no theory behind it, and it can fail completely** on two structures that are common in real panels.
#
# - **One dominant factor with several weaker ones**, whose strengths decline gradually.
# - **A market with sectors.** One factor affects every series, and each of the others is a **group factor**, which affects one group. A group is a fixed share of the series, so its factor is pervasive and should be counted. FKTCR mistakes what a small group shares for correlated errors, and subtracts it.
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
hard = {}
for name, trial in structures.items():
    counts = [fn.estimate(trial.draw(rng), 10, ["MKTCR", "FKTCR", "ED"]).counts for _ in range(20)]
    hard[name] = (pd.DataFrame(counts) == 6).mean()
hard = pd.DataFrame(hard).T
chapter.table(hard, "structures", "Hit rates in 20 normal panels.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR fails on both, MKTCR on the sectors, and ED on neither
assert hard["FKTCR"].max() < 0.4 and hard["ED"].min() > 0.7
assert hard["MKTCR"].iloc[0] > max(0.7, hard["MKTCR"].iloc[1] + 0.3)

# %% [markdown]
# FKTCR fails on both. MKTCR copes with the first, but in the second it usually stops after the market factor, where the largest drop is. ED copes with both, because it looks for the *last* wide eigengap. The rule of [chapter 13](13_one_answer.ipynb) first deals with the heavy tails and correlated errors that misled ED earlier, and then uses ED's idea.
#
# ## A comparison of your own
#
# This small study runs the `scenarios` that are named at the start of the chapter. You can choose any of the paper's, the three above, or the other six new ones. These are `long_or_wide` ($N$ is far from $T$), `clustering` (large values come in runs), `persistent_factors` (each factor is an AR(1) process, and the errors are large), `group_factors` (each factor affects one group of series), `no_factors`, and `no_factors_correlated` (no factor, and the correlated errors of chapter 6). The last two are run with `allow_zero=True`.

# %%
empty = {design.scenario: design.r == 0 for design in fn.designs(scenarios)}
results = pd.concat(
    fn.simulate(name, reps, seed, sizes=sizes, methods="all", allow_zero=empty[name], **setting)
    for name in empty
)
chapter.results(results, seed=seed)
shares = fn.hit_rate(results).pivot_table("hit", "estimator", "scenario", sort=False)

caption = f"Mean hit rates, computed here from {reps} replications of each design."
chapter.table(shares.loc[["MKTCR", "SpearmanTCR", "ED"]], "live", caption, "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: where the precomputed run has the same design, Fisher's test finds no difference
both = fn.hit_rate(results[results["table"].isna()]).merge(
    board, on=["scenario", "family", "N", "T", "r", "estimator"]
)
for row in both.itertuples():
    missed = np.array([row.under_x + row.over_x, row.under_y + row.over_y])
    assert stats.fisher_exact([missed, [row.reps_x, row.reps_y] - missed]).pvalue > 1e-7

# %% [markdown]
# ## Decision guide
#
# | If your panel has | Use |
# |:--|:--|
# | extreme periods, and series that share a unit | MKTCR, with MKER as a check; both are proved to be consistent |
# | unequal units | the same, with `scale="robust"` |
# | cellwise outliers | SpearmanTCR |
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
# - Of the paper's five estimators, MKTCR is the best default.
# - Kendall's matrix protects against extreme periods, scaling against unequal units, and a rank matrix against cellwise outliers too.
# - An estimator's hit rate on the designs that it was tuned on is too optimistic, as FKTCR shows.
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
# **Code.** How many cellwise outliers can MKTCR tolerate? At $N = T = 100$, compare it with SpearmanTCR when 0.2% and 5% of the values are contaminated. With the default parameters, expect three of the four hit rates to be near 100%, and the other near 40%.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: find the hit rates of both estimators
few_outliers = fn.Design(N=100, T=100, outliers=0.002)
# Add the second design, and pass both to fn.simulate with demean="series".

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** A colleague sees FKTCR at the top of Table 10.1, and wants it for a panel of firms in seven industries, with no market factor. Argue against that, and back your argument with a simulation at $N = T = 100$. (`fn.Design` makes such a panel with `groups=True`.) With the default parameters, expect FKTCR to be right about one time in ten.
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: compare FKTCR with MKTCR
industries = fn.Design(N=100, T=100, r=7, groups=True)
# Pass this design to fn.simulate with demean="series", and the result to fn.hit_rate.

# %% [markdown]
# ## Further reading
#
# These are the sources of the other estimators in Table 10.1. `fn.estimate(Y, methods="all")` runs them all.
#
# - [Bai and Ng (2002)](references.md#Bai-2002) derive IC1 to IC3, PC1 to PC3 and BIC3, and [Alessi, Barigozzi and Capasso (2010)](references.md#Alessi-2010) tune the penalty, which gives ABC. [Bai and Ng (2008)](references.md#Bai-2008) survey the field.
# - [Fan, Ke, Sun and Zhou (2019)](references.md#Fan-2019) use the Huber matrix, which lies between Kendall's matrix and the covariance. [Visuri, Koivunen and Oja (2000)](references.md#Visuri-2000) treat the rank matrix and the *sign matrix*, which is the mean outer product of the periods' spatial signs about their *spatial median*, the point with the least total distance to them. The names that begin with `Tau` use the marginal Kendall matrix of chapter 2, and MKGR is the growth ratio on Kendall's matrix.
#
# [Fan, Guo and Zheng (2022)](references.md#Fan-2022) count from the correlation matrix, which is another answer to unequal units.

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
# At 0.2% most periods have no outlier, and MKTCR works well. At 5% almost every period has several, so limiting the weight of each period gives little protection. In a wide panel, even a small share of outlying values affects most periods.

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
