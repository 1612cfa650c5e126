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
# The paper compares five estimators on square panels whose heavy tails strike whole periods. It names several rivals without running them, and it closes by proposing other matrices. This chapter puts 24 estimators through the paper's 119 rows and 44 new ones.
#
# You will meet the field, see where each member fails, and build [one answer](#One-answer) from what survives. The [decision guide](#Decision-guide) at the end is short. You need chapters [4](04_estimators.ipynb) to [7](07_simulation_heavy_tails.ipynb).

# %% tags=["parameters"]
seed: int = 0
reps: int = 40  # replications of each live row; the stored run has 200
scenarios: list[str] = ["cellwise_tails", "outliers", "unequal_units", "no_factors"]
sizes: list[int] = [50]  # values of N and T in the live run; at least 15, at most 10,000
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
slack = 2.5 / np.sqrt(reps)  # what chance can do to a share; see chapter 0

# %% [markdown]
# ## More rules
#
# These read the covariance eigenvalues $l_j$, with remainders $V_j$ as in chapter 4. Unlike the ratio rules, they can always answer zero.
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
print("A t3 panel with 3 factors. IC2 for k = 0 to 8:", IC2.round(2))
print(f"Least at {IC2.argmin()}; the helper says {result.counts['IC2']}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: both curves are the helper's
assert np.allclose(result.criteria["IC2"], IC2) and np.allclose(result.criteria["PC2"], PC2)

# %% [markdown]
# **ABC** ([Alessi, Barigozzi and Capasso, 2010](references.md#Alessi-2010)) multiplies IC1's penalty by a constant, and raises the constant until nested parts of the panel agree on a count below $k_{\max}$. We try constants up to 5, on six parts that run from three quarters of the rows and columns to all of them. A higher limit would only find that a huge penalty makes every part say 0. If the parts never agree, we take the constant at which they come closest, and the result says so.
#
# **ED** ([Onatski, 2010](references.md#Onatski-2010)) uses the fact that the largest *error* eigenvalues lie close together. Near the top, the $j$th of them is almost linear in $(j - 1)^{2/3}$. ED fits that line to five of them, to learn how wide a gap noise can make, and counts up to the last gap that is wider than twice the fitted slope. It repeats this from the new count until the answer settles.
#
# ## More matrices
#
# Each of these is paired with the eigenvalue ratio and the contribution ratio, as in `HuberER` and `HuberTCR`. Its spectrum is scaled to add to 1, and shifted like Kendall's.
#
# | Name | Matrix | What it bounds |
# |:--|:--|:--|
# | `Huber` | the mean over pairs, with $d = y_s - y_t$, of $\min(\lVert d \rVert^2/2, \tau) \, dd^\top / \lVert d \rVert^2$ | each distant pair of periods |
# | `Sign` | the mean outer product of spatial signs about the *spatial median*, the point with the least total distance to the rows | each period |
# | `Spearman` | the correlations of the series' ranks | each cell |
# | `Tau` | the marginal Kendall matrix of chapter 2 | each cell |
#
# The Huber matrix ([Fan, Ke, Sun and Zhou, 2019](references.md#Fan-2019)) runs from Kendall's at a small threshold $\tau$ to the covariance at a large one. Our default is the median squared distance of the rows from their coordinatewise median, which needs no tuning. One more pairing, `MKGR`, is the growth ratio on Kendall's matrix.

# %%
for tau in (1e-6, 100, 1000, np.inf):
    values = np.linalg.eigvalsh(fn.huber_matrix(Y, tau))[::-1]
    print(f"Huber, tau = {tau:<6g}", (values / values.sum())[:5].round(3))
for matrix in ("kendall", "covariance"):
    values = result.spectra[matrix]
    print(f"{matrix:19}", (values / values.sum())[:5].round(3))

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
# Each new scenario adds one difficulty to Scenario A. Three also triple the error variance, to make the difficulty bite. A *row* is still one design. Most have normal and $t_3$ versions, at $N = T = 50$ and 100.
#
# | Scenario | What changes |
# |:--|:--|
# | `long_or_wide` | $N$ is far from $T$: 25 by 400 or 50 by 300, either way round; $\theta = 3$ |
# | `no_factors` | $r = 0$, with normal, $t_3$ and Cauchy tails |
# | `no_factors_correlated` | $r = 0$, with the correlated errors of chapter 6 |
# | `unequal_units` | each series is multiplied by $e^z$, with $z$ standard normal |
# | `cellwise_tails` | cellwise $t_3$, $t_2$ or Cauchy: every factor and error has a radius of its own |
# | `outliers` | 2% of the cells get extra noise with standard deviation 25 |
# | `clustering` | calm and stormy spells, as one volatility rises after large shocks and then decays (GARCH); $\theta = 3$ |
# | `persistent_factors` | each factor keeps 0.8 of its last value; $\theta = 3$ |
# | `group_factors` | each series loads on just one of 3 or 5 factors, which unlike chapter 1's small group reach a fixed share of the series, and count; size 100 only |
#
# In these rows the series are demeaned but not scaled. The two scenarios with no factor use `allow_zero=True`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: one panel of each kind
examples = {
    "joint tails (the paper)": {"family": "t2"},
    "cellwise tails": {"family": "cell_t2"},
    "scattered outliers": {"outliers": 0.02},
    "unequal units": {"units": 1.0},
    "persistent factors": {"theta": 3, "factor_rho": 0.8},
}
figure, (*axes, spells) = plots.panels(3, 2, height=2.5)
for ax, (title, settings) in zip(axes, examples.items(), strict=True):
    example = fn.Design(N=40, T=80, **settings).draw(rng=seed)
    limit = 8 * np.median(np.abs(example))
    ax.imshow(
        example.T, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="none"
    )
    ax.set(title=title, xlabel="period", ylabel="series")
stormy = fn.Design(N=500, T=400, r=0, clustering=True).draw(rng=seed)
spells.fill_between(range(400), stormy.std(axis=1), color=plots.PALETTE[0], lw=0)
spells.set(title="volatility clustering", xlabel="period", ylabel="size of the errors")
spells.margins(x=0, y=0)
chapter.figure(
    figure,
    "designs",
    "Stripes down are wild periods, stripes across are large units, and specks are wild cells. Clustering is too slow to see in so short a panel, so the last picture follows the size of each period over a longer one.",
    alt="Joint tails give vertical stripes, cellwise tails and outliers give specks, and unequal units give horizontal stripes. Under clustering the size of the errors jumps and then dies away slowly.",
)

# %% [markdown]
# Before you look: Kendall's matrix limits the weight of each *period*. What will it make of the specks?
#
# ## The leaderboard
#
# Everything in this section is stored by `factornb store leaderboard`, at 200 replications a row. All the estimators see the same panels. A row's hit rate has a standard error of at most 3.5 points, and a mean over all the rows of at most 0.6.

# %%
board = fn.hit_rate(fn.stored("leaderboard"))
board["part"] = np.where(board["table"].notna(), "the paper's 119 rows", "the 44 new rows")
overall = board.pivot_table("hit", "estimator", "part", sort=False)
overall = overall.sort_values("the paper's 119 rows", ascending=False)
chapter.table(
    overall.head(6), "leaders", "The first six, by share exactly right. Stored.", "{:.1%}"
)

# %% [markdown]
# FKTCR leads, but hold your applause: it was tuned on these designs, and we will see it fail on others. Averages depend on which rows we chose to include, so look at the scenarios one by one.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the paper's scenarios
by_scenario = board.pivot_table("hit", "estimator", "scenario", sort=False).loc[overall.index]
chapter.figure(
    plots.share_grid(by_scenario.loc[:, "A":"C5"], "the paper's scenario", "estimator"),
    "leaderboard_paper",
    "Per cent exactly right in the paper's scenarios. Stored.",
    alt="The ratio rules on robust matrices do well except in B2 and C2, where only FKTCR holds up. The information criteria are near zero wherever errors are correlated.",
)
chapter.table(overall, "leaderboard", "The averages of all 24. Stored.", "{:.1%}", fold=True)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the information criteria collapse, and no other matrix beats Kendall's
criteria = ["IC1", "IC2", "IC3", "PC1", "PC2", "PC3", "BIC3"]
assert by_scenario.loc[criteria, "B1":"C5"].max().max() < 0.02
assert (board.query("estimator in @criteria and scenario == 'B1'")["over"] > 190).all()
swapped = overall.iloc[:, 0][["HuberTCR", "SignTCR", "SpearmanTCR", "TauTCR"]]
assert swapped.max() < overall.iloc[:, 0]["MKTCR"]

# %% [markdown]
# - **The information criteria collapse** under correlated errors. They count the whole shelf of chapter 6 as factors. The paper lost nothing by leaving them out.
# - **ED** copes much better, and **ABC** a little. Both are still misled by the shelf, and heavy tails defeat them in Scenario A.
# - **On these rows, swapping the matrix gains nothing.** Huber's and the sign matrix all but match Kendall's, and the rank matrices trail a little. All of them fail in B2 and C2.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the new scenarios
new = by_scenario.loc[:, "long_or_wide":]
chapter.figure(
    plots.share_grid(new, "new scenario", "estimator"),
    "leaderboard_new",
    "Per cent exactly right in the new scenarios. Stored.",
    alt="Kendall's matrix loses ground under unequal units, cellwise tails and outliers, where the rank matrices stay near 100 per cent.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the five findings below
cells_and_units = ["unequal_units", "cellwise_tails", "outliers"]
assert new.loc["MKTCR", cells_and_units].max() < 0.85
assert new.loc["SpearmanTCR", cells_and_units].min() > 0.99
assert new.loc["SignTCR", "outliers"] > new.loc["MKTCR", "outliers"] + 0.1
assert new.loc["MKTCR", ["long_or_wide", "clustering", "group_factors"]].min() > 0.98
assert new.loc["MKER", "no_factors_correlated"] > new.loc["MKTCR", "no_factors_correlated"]
assert new["persistent_factors"].max() < 0.9

# %% [markdown]
# - **Shape, stormy spells and group factors** hardly trouble MKTCR.
# - **Kendall's matrix is only partly robust to wild cells.** One wild cell turns its period's direction towards its own series, and so spoils every pair that the period is in. The sign matrix loses only the period itself, and does better. Unequal units hurt both.
# - **Ranks cure wild cells and units alike**, since no cell can outrank the top and ranks have no unit.
# - **Correlated errors with no factor** are taken for factors, more often by MKTCR than by MKER.
# - **Persistent factors**, with errors this large, hurt everything in small panels. They leave fewer independent periods to learn from.
#
# ### The price of allowing zero
#
# Above, the ratio rules could answer zero only where zero was right. You will not know that about your own data. So here are the same panels *with* factors, and `allow_zero=True`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: false zeros
zero = fn.stored("zero")
false_zeros = (zero.assign(share=zero["k0"] / zero["reps"])).pivot_table(
    "share", "estimator", "scenario", sort=False
)
chapter.figure(
    plots.share_grid(false_zeros, "new scenario", "estimator"),
    "false_zeros",
    "Per cent of panels with factors in which the answer is zero. Here dark is bad. Stored by `factornb store zero`.",
    alt="False zeros are common for MKER and MKTCR under outliers and cellwise tails, and for the rank rule under group factors.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: false zeros are common, and MKER gives more of them
assert false_zeros.loc["MKTCR", "outliers"] > 0.5 < false_zeros.loc["SpearmanTCR", "group_factors"]
assert (false_zeros.loc["MKER"] >= false_zeros.loc["MKTCR"]).all()

# %% [markdown]
# The mock eigenvalue $2/\ln m$ is about 0.5 at these sizes, which is large for a share of the trace. Whenever the factors hold only a modest share, it outbids them. So a zero from these rules means "no strong factor, *or* wild cells that hide one". MKER says it more readily than MKTCR. That is why `allow_zero` is off by default.
#
# ## An experimental estimator
#
# The paper's estimators lose most of their ground to the shelf that correlated errors raise. Changing the matrix does not lower it. So `FKTCR` ("filtered Kendall TCR") changes the *panel*, and then applies MKTCR. Its idea is that an error resembles its own past and a few other series, whereas a factor reaches all of them.
#
# 1. **Tame.** Centre each series on its median. Pull very wide or narrow series to within a factor of 2 of the typical one. Clip cells that exceed 4.5 times the median size in their period.
# 2. **Subtract the past.** Estimate how much of its last value an error keeps (the $\rho$ of chapter 6) from what the leading components leave unexplained. Subtract that share of the previous period.
# 3. **Subtract the neighbours.** Find the series whose unexplained parts are clearly correlated with each series' own, and subtract a weighted mean of them.
#
# Filtering mixes the loadings, but it ordinarily leaves their rank alone. The rule sees only the data, and finds neighbours by correlation, so the order of the columns does not matter.

# %%
buried = fn.Design(N=100, T=100, theta=6, rho=0.5, beta=0.2)  # Scenario B2, with 3 factors
rng = np.random.default_rng(seed)
found = [fn.estimate(buried.draw(rng), methods=["MKTCR", "FKTCR"]) for _ in range(20)]
for method in ("MKTCR", "FKTCR"):
    print(method, *(one.counts[method] for one in found))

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
    "What each estimator reads in Scenario B2 at size 100: the mean of 20 spectra, live.",
    alt="Kendall's spectrum has a high shelf after the third eigenvalue. After filtering the shelf is gone, and the step at three is clear.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the step is back, and the order of the series does not matter
assert spectrum[2] / spectrum[3] > 1.8

shuffled = fn.estimate(Y[:, rng.permutation(N)], methods="FKTCR")
assert np.allclose(shuffled.spectra["filtered"], result.spectra["filtered"])

# %% [markdown]
# The shelf is gone and the step is back. But a rule tuned on a benchmark will flatter itself there, and all our correlated errors come from one recipe, the paper's. So we wrote a second set of designs, after other papers: unequal error variances ([Bai and Ng, 2002](references.md#Bai-2002); [Fan, Guo and Zheng, 2022](references.md#Fan-2022)), factors that barely clear the noise ([Onatski, 2010](references.md#Onatski-2010)), ladders of factor strength ([Owen and Wang, 2016](references.md#Owen-2016)), a market over sectors, errors correlated in other ways, five-point answers, gaps and more. Each panel has its own size, from 40 to 300 each way, and its own count, from 0 to 7. The results are stored by `factornb store recommend`.

# %%
study = fn.stored("recommend")
outside = study.query("part != 'paper' and factors")  # the ratio rules cannot answer 0
totals = outside.groupby("estimator")[["right", "panels"]].sum()

duel = overall.loc[["MKTCR", "FKTCR"]].assign(
    **{"other papers": totals["right"] / totals["panels"]}
)
chapter.table(duel, "fktcr", "Share exactly right. Stored.", "{:.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR's lead holds at sizes that it was not tuned on, and not on other papers' designs
unseen = board["table"].notna() & ~board["N"].isin([25, 50, 100, 150])
smallest = (board["scenario"] == "A") & (board["N"] == 25)
five_groups = (board["scenario"] == "group_factors") & (board["r"] == 5)
parts = [board["table"].notna(), unseen, smallest, board["table"].isna(), five_groups]
means = [board[rows].groupby("estimator")["hit"].mean() for rows in parts]
assert [hit["FKTCR"] > hit["MKTCR"] for hit in means] == [True, True, False, True, False]
assert means[0]["FKTCR"] > 0.92
assert duel.loc["FKTCR", "other papers"] < duel.loc["MKTCR", "other papers"]

# %% [markdown]
# Away from home it falls behind the rule that it was meant to improve. **FKTCR is experimental, and no theory stands behind it.** It can fail completely on two structures that real panels often have. One is a giant factor above a ladder of smaller ones (which here, unlike FRED-MD's, ends in a clear step). The other is a market above sectors, since a factor shared by a small group *is* what it was built to subtract. Here is a hard case of each, with six factors. In `fn.Trial`, `step` is the last factor's eigenvalue over the errors' largest, `ladder` is the first factor's variance over the last one's, and `giant` multiplies the first again. The paper's rule struggles with the second as well, when the sectors barely clear the noise as they do here, and ED, which looks for the *last* gap and not the largest, with neither.

# %%
structures = {
    "a giant over a ladder": fn.Trial(r=6, giant=8, ladder=2, step=3),
    "a market over five sectors": fn.Trial(r=6, giant=5, loadings="sectors", step=2.5),
}
rivals, hard = ["MKTCR", "FKTCR", "SpearmanTCR", "ED"], {}
for name, trial in structures.items():
    panels = [trial.draw(rng) for _ in range(20)]
    counts = [
        fn.estimate(Y, 10, rivals).counts | {"recommend": fn.recommend(Y).count} for Y in panels
    ]
    hard[name] = (pd.DataFrame(counts) == 6).mean()
hard = pd.DataFrame(hard).T
chapter.table(hard, "structures", "Share exactly right in 20 normal panels, live.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: FKTCR fails on both, MKTCR often on sectors, and ED and recommend seldom
assert hard["FKTCR"].max() < 0.4 and hard[["ED", "recommend"]].min(axis=None) > 0.6
assert hard["MKTCR"].iloc[1] < hard["ED"].iloc[1]

# %% [markdown]
# ## One answer
#
# The last column is `fn.recommend`, which puts these lessons together. **It is ours, and it has no theorem**, so it always shows MKER and MKTCR beside its count. It has three steps.
#
# **1. Even out the panel.** Divide each series by its typical size, clip the cells that stand out in their period, and give every period length 1. That removes units, wild cells and wild periods in turn. The helper also subtracts the past, as FKTCR does, and fills any gaps from the factors.
#
# **2. Find the last wide gap.** This is ED, made twice as strict. If no gap is wide, take the largest contribution ratio, on this spectrum or on the one with neighbours subtracted, whichever is larger. If there is no step at all, and the first eigenvalue is near the noise, answer 0.
#
# **3. Ask whether the rest is noise.** With no factors, the largest eigenvalue would be about $(1 + \sqrt{N/T})^2$ times the mean one ([Marchenko and Pastur, 1967](references.md#Marchenko-1967)). Call that the **noise edge**. The count is **firm** if the gap and the largest ratio agree on it, and the next eigenvalue is under two noise edges, provided that the panel has at least 30 periods and series and drew no warning. If not, the helper evens the panel again by what the counted factors leave, in case they hid weaker ones, and lists the rival counts as **plausible**.
#
# Here is the core of it, on a panel with four factors, $t_2$ tails, wild cells and wildly unequal units.


# %%
def even_out(Y: np.ndarray) -> np.ndarray:
    X = Y - np.median(Y, axis=0)
    X = X / np.median(np.abs(X), axis=0)  # units
    limit = 4.5 * np.median(np.abs(X), axis=1, keepdims=True)
    X = np.clip(X, -limit, limit)  # wild cells
    return X / np.linalg.norm(X, axis=1, keepdims=True)  # wild periods


def last_gap(values: np.ndarray, count: int = 10) -> int:
    for _ in range(5):  # fit the five eigenvalues after the count, and count again
        slope = np.polyfit(np.arange(count, count + 5) ** (2 / 3), values[count : count + 5], 1)[0]
        wide = np.flatnonzero(values[:10] - values[1:11] >= 4 * abs(slope))
        count = wide[-1] + 1 if len(wide) else 0
    return count


messy = fn.Design(N=100, T=150, r=4, family="t2", units=2, outliers=0.01).draw(rng)
values = np.linalg.svd(even_out(messy), compute_uv=False) ** 2
count = last_gap(values)
edge = values[count:].mean() * (1 + np.sqrt(100 / 150)) ** 2

print(
    f"By hand: {count} factors, and the next eigenvalue is {values[count] / edge:.1f} noise edges"
)
print("recommend:", fn.recommend(messy).headline)
print("The paper's five, unscaled:", fn.estimate(messy).counts)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the short version and the helper find the four factors in most such panels
trials = [
    fn.Design(N=100, T=150, r=4, family="t2", units=2, outliers=0.01).draw(rng) for _ in range(9)
]
assert np.median([last_gap(np.linalg.svd(even_out(Y), compute_uv=False) ** 2) for Y in trials]) == 4
assert np.median([fn.recommend(Y).count for Y in trials]) == 4

# %% [markdown]
# How good is it? We chose its constants on the paper's rows and on some of the other kinds of design (*development*), and kept the remaining kinds out of that. Every figure below comes from panels drawn afterwards, with a new seed. The *held out* line is the fair test.

# %%
own = study.query("estimator == 'recommend'").groupby("part", sort=False).sum(numeric_only=True)
record = pd.DataFrame(
    {
        "panels": own["panels"],
        "right": own["right"] / own["panels"],
        "firm": own["firm"] / own["panels"],
        "right when firm": own["firm_right"] / own["firm"],
        "truth plausible": own["hold"] / own["panels"],
    }
)
sizes_of_sets = (own["members"] / own["panels"]).round(2).to_dict()
chapter.table(record, "recommend", "The record of `fn.recommend`. Stored.", "{:.1%}")
print("Plausible counts in an average answer:", sizes_of_sets)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: every kind of design, against the rivals
rates = outside.assign(hit=outside["right"] / outside["panels"])
PLAINLY = {
    "bounded factors": "factors barely above the noise",
    "toeplitz errors": "errors shared with neighbours",
    "negative toeplitz errors": "errors opposed to neighbours",
    "block errors": "errors shared in fives, $t_3$",
    "signed block errors": "errors shared or opposed in fives",
    "own persistence": "each error with its own memory",
    "own volatility": "each error with its own storms",
    "stable cells": "cellwise tails, no variance",
    "sparse loadings": "most loadings zero",
    "lagged loadings": "factors that also act a period late",
    "mixed units": "mixed units, Cauchy",
    "real residuals": "FRED-MD's residuals as errors",
    "ragged start": "series that start late, $t_3$",
    "wild periods": "mixed units, three wild periods",
    "ladder with wild cells": "ladder, mixed units, wild cells",
}
rates["kind"] = rates["kind"].replace(PLAINLY)
rates["kind"] += np.where(rates["part"] == "held out", " *", "")
rates = rates.pivot_table("hit", "kind", "estimator", sort=False)
rates = rates.rename(
    columns={"MKTCR, robust scale": "MKTCR,_robust", "SpearmanTCR": "Spearman_TCR"}
)
chapter.figure(
    plots.share_grid(rates, "estimator", "kind of design (* held out)"),
    "recommend_by_kind",
    "Per cent exactly right in the panels that have factors. The rivals are unscaled, except where it says robust, and their gaps are filled. Mixed units, not wild periods, are what defeat the unscaled Kendall rules. Stored.",
    alt="The recommended count is right in nearly every panel for every kind. Each rival has kinds on which it does much worse.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the record, and what scaling costs and gains
assert record.loc["paper", "right"] > 0.93 and record["right"].iloc[1:].min() > 0.97
assert record["firm"].iloc[1:].min() > 0.75 and record["right when firm"].min() > 0.99
assert record["truth plausible"].iloc[1:].min() > 0.99
assert (own["members"] / own["panels"]).max() < 1.5
at_home = (
    study.query("part == 'paper'").groupby("estimator")["right"].sum() / own["panels"]["paper"]
)
assert [round(100 * at_home[name]) for name in ("MKTCR", "MKTCR, robust scale")] == [85, 81]
assert rates["MKTCR,_robust"].mean() > rates["MKTCR"].mean() + 0.05

# %% [markdown]
# Read those rates with their limit in mind. In every one of the other papers' designs, the last factor's eigenvalue is at least 2.5 times the errors' largest. They say nothing of a panel like [FRED-MD](08_fred_md.ipynb), which has no clear step. There the useful output is "not firm", and the held-out fit.
#
# The robust scale serves MKTCR well here, because several kinds have unequal units. On the paper's rows, where the series share a unit, it costs a little: MKTCR falls from 85% to 81%. (The 88% above also removes each period's mean, which takes out some of the correlated error.)
#
# ## A small leaderboard, live
#
# This run uses the parameters at the top.

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
setting = {"demean": "series", **running}
empty = {design.scenario: design.r == 0 for design in fn.designs(scenarios)}
live = pd.concat(
    fn.simulate(name, reps, seed, sizes=sizes, methods="all", allow_zero=empty[name], **setting)
    for name in empty
)
chapter.results(live, seed=seed)
shares = fn.hit_rate(live).pivot_table("hit", "estimator", "scenario", sort=False)

caption = f"Share exactly right. Live, at {reps} replications a row."
chapter.table(shares.loc[["ER", "ED", *rivals[:3]]], "live", caption, "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: where the stored run has the same row, Fisher's test finds no difference
both = fn.hit_rate(live[live["table"].isna()]).merge(
    board, on=["scenario", "family", "N", "T", "r", "estimator"]
)
for row in both.itertuples():
    missed = np.array([row.under_x + row.over_x, row.under_y + row.over_y])
    assert stats.fisher_exact([missed, [row.reps_x, row.reps_y] - missed]).pvalue > 1e-7

# %% [markdown]
# One more experiment: does scaling rescue Kendall's matrix from unequal units?

# %%
rescued = {}
for scale in ("none", "mad", "robust"):
    run = fn.simulate(
        "unequal_units", reps, seed, sizes=100, methods="MKTCR", scale=scale, **setting
    )
    rescued[scale] = fn.hit_rate(run)["hit"].mean()
    print(f"scale={scale!r}: MKTCR is right {rescued[scale]:.0%} of the time at size 100")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: both scalings rescue it
assert min(rescued["mad"], rescued["robust"]) > 0.99 - slack

# %% [markdown]
# ## Decision guide
#
# 1. Make the series stationary, and run **`fn.recommend`** or `factornb report`.
# 2. If the count is firm, use it. If not, report the plausible counts, and let the held-out fit and your purpose choose.
# 3. Give **MKER and MKTCR** beside it, since they have the theorem. Use `scale="robust"`, or no scaling if the series share a unit.
# 4. If they say less than `recommend`, suspect sectors or other smaller factors under a dominant one, which ratio rules miss. The loadings will tell.
#
# Below about 50 periods and series, treat any count as tentative.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: where each rule does best on the leaderboard
assert by_scenario.loc["MKTCR", ["A", "B5", "C3", "C5"]].min() > 0.97
assert (by_scenario.loc["MKER", ["B1", "C1"]] > by_scenario.loc["MKTCR", ["B1", "C1"]]).all()
assert (by_scenario[["B2", "C1", "C2"]].idxmax() == "FKTCR").all()
assert by_scenario.loc["MKTCR", ["no_factors", "group_factors"]].min() > 0.99
persistent = (
    board.query("scenario == 'persistent_factors' and family == 'gaussian'")
    .groupby("estimator")["hit"]
    .mean()
)
assert persistent["ED"] > persistent["MKTCR"] + 0.1

# %% [markdown]
# ## Summary
#
# - No estimator wins everywhere. Of the paper's five, MKTCR is the best default.
# - Kendall's matrix guards against wild periods. Ranks guard against wild cells and units. Looking for the last gap guards against a dominant factor.
# - A rule's hit rate on the designs that it was tuned on says little. FKTCR shows how little.
# - `fn.recommend` combines the guards and says when it is unsure. It has simulations behind it, and no theorem.
#
# ## Exercises
#
# **1. Derive.** Show that Spearman's matrix does not change if each series passes through its own increasing function. Can a covariance or Kendall estimator have that property?
#
# <details><summary>Solution</summary>
#
# An increasing function keeps the order of the values, and so their ranks. The other matrices depend on sizes: even doubling one series changes the direction of a difference between periods.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
bent = np.arcsinh(Y) * np.arange(1, N + 1)
for matrix in (fn.spearman_matrix, fn.kendall_matrix):
    print(f"{matrix.__name__}: largest change {np.abs(matrix(bent) - matrix(Y)).max():.3f}")
assert np.allclose(fn.spearman_matrix(bent), fn.spearman_matrix(Y))
assert not np.allclose(fn.kendall_matrix(bent), fn.kendall_matrix(Y), atol=1e-3)

# %% [markdown]
# **2. Code.** How many wild cells can MKTCR stand? At $N = T = 100$, compare it with SpearmanTCR when 0.2% and 5% of the cells are contaminated.
#
# <details><summary>Solution</summary>
#
# At 0.2% most periods are clean, and MKTCR is fine. At 5% almost every period has several wild cells, so limiting each period's weight is no protection. In a wide panel even a small share of bad cells spoils most periods.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
rows = [fn.Design(N=100, T=100, outliers=share) for share in (0.002, 0.05)]
run = fn.simulate(rows, 60, seed, methods=["MKTCR", "SpearmanTCR"], demean="series", n_jobs=1)
hit = fn.hit_rate(run).set_index(["estimator", "outliers"])["hit"]
for (method, share), rate in hit.items():
    print(f"{share:.1%} wild cells: {method} is right {rate:.0%} of the time")
assert hit["MKTCR", 0.002] > 0.9 and hit["MKTCR", 0.05] < 0.6
assert hit["SpearmanTCR"].min() > 0.9

# %% [markdown]
# **3. Interpret.** A colleague sees FKTCR at the top of the leaderboard, and wants it for a panel of firms in seven industries, with no market factor. Argue against that, and back your argument with a simulation.
#
# <details><summary>Solution</summary>
#
# A leaderboard measures its own designs, and most of these have factors that reach every series. FKTCR has no theorem, was tuned on relatives of these rows, and takes a small group's factor for correlated error. With no dominant factor above the groups, MKTCR does well.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
sectors = fn.Design(N=100, T=100, r=7, groups=True)
run = fn.simulate(sectors, 40, seed, methods=["MKTCR", "FKTCR"], demean="series", n_jobs=1)
mktcr, fktcr = fn.hit_rate(run)["hit"]
print(f"Seven group factors: MKTCR is right {mktcr:.0%} of the time, and FKTCR {fktcr:.0%}")
assert mktcr > fktcr + 0.3
