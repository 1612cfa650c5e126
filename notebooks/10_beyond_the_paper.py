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
# You will meet the field, see where each member fails, try an experimental estimator, and leave with a [decision guide](#Decision-guide). You need chapters [4](04_estimators.ipynb) to [7](07_simulation_heavy_tails.ipynb).

# %% tags=["parameters"]
seed: int = 0
reps: int = 40  # replications of each live row; the stored run has 200
scenarios: list[str] = ["cellwise_tails", "outliers", "unequal_units", "no_factors"]
sizes: list[int] = [50]  # values of N and T in the live run; at least 15, at most 10,000
n_jobs: int = -1  # worker processes; -1 uses every core
scheduler: str = ""  # address of a Dask scheduler, to run there instead
progress: bool = False  # show a progress bar
output_dir: str = ""  # a folder for results, tables, figures and checkpoints

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from scipy import stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="10_beyond_the_paper")
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
slack = 2.5 / np.sqrt(reps)  # what chance can do to a share; see chapter 0

# %% [markdown]
# ## More rules
#
# These read the covariance eigenvalues $l_j$, with remainders $V_j$ as in chapter 4. Unlike the ratio rules, they can always answer zero.
#
# **Information criteria** (Bai and Ng, 2002) weigh fit against a penalty for each factor. They choose the $k$ from 0 to $k_{\max}$ that minimises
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
assert np.allclose(result.criteria["IC2"], np.log(V) + k * p2)
assert np.allclose(result.criteria["PC2"], V + k * V[-1] * p2)

# %% [markdown]
# **ABC** (Alessi, Barigozzi and Capasso, 2010) multiplies IC1's penalty by a constant, and raises the constant until nested parts of the panel agree on a count below $k_{\max}$. We try constants up to 20, on six parts that run from three quarters of the rows and columns to all of them.
#
# **ED** (Onatski, 2010) uses the fact that the largest *error* eigenvalues lie close together. It fits a curve to five of them, to learn how wide a gap noise can make, and counts up to the last gap that is wider than twice the fitted slope. It repeats this from the new count until the answer settles.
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
# The Huber matrix runs from Kendall's at a small threshold $\tau$ to the covariance at a large one. Our default is the median squared distance of the rows from their coordinatewise median, which needs no tuning. One more pairing, `MKGR`, is the growth ratio on Kendall's matrix.

# %%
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
# Each new scenario adds one difficulty to Scenario A. Three also triple the error variance, to make the difficulty bite. From here on a *cell* is one value in a panel, and a *row* is still one design. Most have normal and $t_3$ versions, at $N = T = 50$ and 100.
#
# | Scenario | What changes |
# |:--|:--|
# | `long_or_wide` | $N$ is far from $T$: 25 by 400 or 50 by 300, either way round; $\theta = 3$ |
# | `no_factors` | $r = 0$, with normal, $t_3$ and Cauchy tails |
# | `no_factors_correlated` | $r = 0$, with the correlated errors of chapter 6 |
# | `unequal_units` | each series is multiplied by $e^z$, with $z$ standard normal |
# | `cellwise_tails` | every factor and error is an *independent* $t_3$, $t_2$ or Cauchy variable |
# | `outliers` | 2% of the cells get extra noise with standard deviation 25 |
# | `clustering` | calm and stormy spells, as one volatility rises after large shocks and then decays (GARCH); $\theta = 3$ |
# | `persistent_factors` | each factor keeps 0.8 of its last value; $\theta = 3$ |
# | `group_factors` | each series loads on just one of 3 or 5 factors; size 100 only |
#
# In these rows the series are demeaned but not scaled. The two scenarios with no factor use `allow_zero=True`.

# %%
examples = {
    "joint tails (the paper)": fn.Design(N=40, T=80, family="t2"),
    "cellwise tails": fn.Design(N=40, T=80, family="cell_t2"),
    "scattered outliers": fn.Design(N=40, T=80, outliers=0.02),
    "unequal units": fn.Design(N=40, T=80, units=1.0),
    "volatility clustering": fn.Design(N=40, T=80, theta=3, clustering=True),
    "persistent factors": fn.Design(N=40, T=80, theta=3, factor_rho=0.8),
}
pictures = {name: design.draw(rng=seed) for name, design in examples.items()}
chapter.figure(
    plots.heat_maps(pictures),
    "designs",
    "Stripes down are wild periods, stripes across are large units, and specks are wild cells.",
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
by_scenario = board.pivot_table("hit", "estimator", "scenario", sort=False).loc[overall.index]
chapter.table(overall, "leaderboard", "Share exactly right. Stored.", "{:.1%}")

# %% [markdown]
# Averages depend on which rows we chose to include, so look at the scenarios one by one.

# %%
chapter.figure(
    plots.share_grid(by_scenario.loc[:, "A":"C5"], "the paper's scenario", "estimator"),
    "leaderboard_paper",
    "Per cent exactly right in the paper's scenarios. Stored.",
)
criteria = ["IC1", "IC2", "IC3", "PC1", "PC2", "PC3", "BIC3"]
assert by_scenario.loc[criteria, "B1":"C5"].max().max() < 0.02
assert (board.query("estimator in @criteria and scenario == 'B1'")["over"] > 190).all()
swapped = overall.iloc[:, 0][["HuberTCR", "SignTCR", "SpearmanTCR", "TauTCR"]]
assert swapped.max() < overall.iloc[:, 0]["MKTCR"]

# %% [markdown]
# - **The information criteria collapse** under correlated errors. They count the whole shelf of chapter 6 as factors. The paper lost nothing by leaving them out.
# - **ED** copes much better, and **ABC** a little. Both read the covariance, and heavy tails defeat them.
# - **Swapping the matrix gains nothing.** Huber's and the sign matrix all but match Kendall's, and the rank matrices trail a little. All of them fail in B2 and C2.

# %%
new = by_scenario.loc[:, "long_or_wide":]
chapter.figure(
    plots.share_grid(new, "new scenario", "estimator"),
    "leaderboard_new",
    "Per cent exactly right in the new scenarios. Stored.",
)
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

# %%
zero = fn.stored("zero")
false_zeros = (zero.assign(share=zero["k0"] / zero["reps"])).pivot_table(
    "share", "estimator", "scenario", sort=False
)
chapter.figure(
    plots.share_grid(false_zeros, "new scenario", "estimator"),
    "false_zeros",
    "Per cent of panels with factors in which the answer is zero. Here dark is bad. Stored by `factornb store zero`.",
)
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
buried = fn.Design(N=100, T=100, theta=6, rho=0.5, beta=0.2)  # Scenario B2
rng = np.random.default_rng(seed)
found = [fn.estimate(buried.draw(rng), methods=["MKTCR", "FKTCR"]) for _ in range(20)]

figure, ax = plots.panels()
for matrix, method in [("kendall", "MKTCR"), ("filtered", "FKTCR")]:
    spectrum = np.mean([one.spectra[matrix] for one in found], axis=0)
    plots.scree(ax, spectrum, 14, **plots.look(method))
plots.legend(figure)
chapter.figure(
    figure,
    "filtering",
    "What each estimator reads in Scenario B2 at size 100: the mean of 20 spectra, live.",
)
assert spectrum[2] / spectrum[3] > 1.8

shuffled = fn.estimate(Y[:, rng.permutation(N)], methods="FKTCR")
assert np.allclose(shuffled.spectra["filtered"], result.spectra["filtered"])

# %% [markdown]
# The shelf is gone and the step is back. A rule tuned on a benchmark will flatter itself there, so we kept some things apart. FKTCR was developed with other seeds than the leaderboard's, and on the paper's scenarios only at sizes 25, 50, 100 and 150. Versions of most of the new designs were used too, so those rows are not an independent test.

# %%
unseen = board["table"].notna() & ~board["N"].isin([25, 50, 100, 150])
parts = {
    "the paper's rows": board["table"].notna(),
    "of which, at sizes not used in development": unseen,
    "of which, Scenario A at size 25": (board["scenario"] == "A") & (board["N"] == 25),
    "the new rows": board["table"].isna(),
    "of which, five group factors": (board["scenario"] == "group_factors") & (board["r"] == 5),
}
duel = pd.DataFrame(
    {name: board[rows].groupby("estimator")["hit"].mean() for name, rows in parts.items()}
)
duel = duel.loc[["MKTCR", "FKTCR"]].T
chapter.table(duel, "fktcr", "Share exactly right. Stored.", "{:.1%}")

assert (duel["FKTCR"] > duel["MKTCR"]).tolist() == [True, True, False, True, False]
assert duel["FKTCR"].iloc[0] > 0.92

# %% [markdown]
# It wins on average, and by most where the errors are correlated. **It is experimental, and no theory stands behind it.** It is a little worse in the smallest panels. It is worse with several group factors, and collapses when the groups are small (exercise 3), for a reason that no tuning can remove: a factor shared by a small group *is* what it was built to subtract. And all our correlated errors come from one recipe, the paper's, which suits it.
#
# ## A small leaderboard, live
#
# This run uses the parameters at the top. It adds one experiment: does scaling each series by its MAD rescue Kendall's matrix from unequal units?

# %%
setting = {"demean": "series", **running}
empty = {design.scenario: design.r == 0 for design in fn.designs(scenarios)}
live = pd.concat(
    fn.simulate(name, reps, seed, sizes=sizes, methods="all", allow_zero=empty[name], **setting)
    for name in empty
)
chapter.results(live, seed=seed)
shares = fn.hit_rate(live).pivot_table("hit", "estimator", "scenario", sort=False)
chapter.figure(
    plots.share_grid(shares.loc[overall.index], "scenario", "estimator"),
    "leaderboard_live",
    f"Per cent exactly right. Live, at {reps} replications a row.",
)

both = fn.hit_rate(live[live["table"].isna()]).merge(
    board, on=["scenario", "family", "N", "T", "r", "estimator"]
)
for row in both.itertuples():  # where the stored run has the same row, Fisher's test compares them
    missed = np.array([row.under_x + row.over_x, row.under_y + row.over_y])
    assert stats.fisher_exact([missed, [row.reps_x, row.reps_y] - missed]).pvalue > 1e-7

for scale in ("none", "mad"):
    run = fn.simulate(
        "unequal_units", reps, seed, sizes=100, methods="MKTCR", scale=scale, **setting
    )
    rescued = fn.hit_rate(run)["hit"].mean()
    print(f"Unequal units at size 100, scale={scale!r}: MKTCR is right {rescued:.0%} of the time")
assert rescued > 0.99 - slack

# %% [markdown]
# ## Decision guide
#
# First make the series stationary and put them in comparable units. Then:
#
# | Your panel | Use | Evidence |
# |:--|:--|:--|
# | No special knowledge, or crises that hit every series | **MKTCR**, with MKER beside it | Scenarios A, B5, C3, C5 |
# | Isolated wild cells, or units that you cannot fix | **SpearmanTCR** | cellwise tails, outliers, unequal units |
# | Errors shared by related series, where MKTCR exceeds MKER | Trust **MKER** more if the panel is small, and run **FKTCR** as a second opinion | B1, B2, C1, C2 |
# | Factors that each drive one sector | **MKTCR**, and not FKTCR | group factors |
# | Perhaps no factor at all | **MKTCR** with `allow_zero=True`, and confirm a zero with SpearmanTCR; it rules out only strong factors | no factors; the price of allowing zero |
# | Light tails and independent errors | Any ratio rule, or IC2; **ED** does well with persistent factors | Scenario A, persistent factors |
# | Both $N$ and $T$ below about 50 | Any count is tentative; report a range | the smallest rows of A, B1, C1 |
#
# When estimators disagree, the pattern is a diagnosis. Covariance against Kendall points to wild periods. Kendall against Spearman points to wild cells or units. MKER against MKTCR points to unequal factors or correlated errors. [Chapter 9](09_your_own_data.ipynb) takes any of these names in its `methods` parameter.

# %%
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
# - Kendall's matrix guards against wild periods. Ranks guard against wild cells and units.
# - Correlated errors defeat every matrix. Filtering them out helps, at the risk of removing sector factors.
#
# ## Exercises
#
# **1. Derive.** Show that Spearman's matrix does not change if each series passes through its own increasing function. Can a covariance or Kendall estimator have that property?
#
# <details><summary>Solution</summary>
#
# An increasing function keeps the order of the values, and so their ranks. The other matrices depend on sizes: even doubling one series changes the direction of a difference between periods.
#
# ```python
# bent = np.arcsinh(Y) * np.arange(1, N + 1)
# assert np.allclose(fn.spearman_matrix(bent), fn.spearman_matrix(Y))
# assert not np.allclose(fn.kendall_matrix(bent), fn.kendall_matrix(Y), atol=1e-3)
# ```
#
# </details>
#
# **2. Code.** How many wild cells can MKTCR stand? At $N = T = 100$, compare it with SpearmanTCR when 0.2% and 5% of the cells are contaminated.
#
# <details><summary>Solution</summary>
#
# At 0.2% most periods are clean, and MKTCR is fine. At 5% almost every period has several wild cells, so limiting each period's weight is no protection. In a wide panel even a small share of bad cells spoils most periods.
#
# ```python
# rows = [fn.Design(N=100, T=100, outliers=share) for share in (0.002, 0.05)]
# run = fn.simulate(rows, 60, seed, methods=["MKTCR", "SpearmanTCR"], demean="series", n_jobs=1)
# hit = fn.hit_rate(run).set_index(["estimator", "outliers"])["hit"]
# assert hit["MKTCR", 0.002] > 0.9 and hit["MKTCR", 0.05] < 0.6
# assert hit["SpearmanTCR"].min() > 0.9
# ```
#
# </details>
#
# **3. Interpret.** FKTCR tops the leaderboard. Argue against making it the default, and back your argument with a design on which it loses badly.
#
# <details><summary>Solution</summary>
#
# A leaderboard measures its own designs, and most of these have factors that reach every series. FKTCR has no theorem, was tuned on relatives of these rows, and fails silently on a structure that real panels often have: sectors.
#
# ```python
# sectors = fn.Design(N=100, T=100, r=7, groups=True)
# run = fn.simulate(sectors, 40, seed, methods=["MKTCR", "FKTCR"], demean="series", n_jobs=1)
# mktcr, fktcr = fn.hit_rate(run)["hit"]
# assert mktcr > fktcr + 0.3
# ```
#
# </details>
#
# **Sources.** J. Bai and S. Ng (2002), Determining the number of factors in approximate factor models, *Econometrica* 70. A. Onatski (2010), Determining the number of factors from empirical distribution of eigenvalues, *Review of Economics and Statistics* 92. L. Alessi, M. Barigozzi and M. Capasso (2010), Improved penalization for determining the number of factors in approximate factor models, *Statistics & Probability Letters* 80. The Huber matrix is due to Fan, Ke, Sun and Zhou, as the paper quotes it.
