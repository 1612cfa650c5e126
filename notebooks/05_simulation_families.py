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
# # 5. Simulations I: six families of laws
#
# Consistency ([chapter 4](04_estimators.ipynb)) is a promise about huge panels. To learn what happens in panels of ordinary size we run a **Monte Carlo study**: draw many panels whose factor count we know, and tally the answers. This chapter reproduces the first of the paper's three studies, Scenario A.
#
# You will write the study in a few lines, predict its outcome, run it, and compare it with the published table. The last section runs a scenario of your own.

# %% tags=["parameters"]
seed: int = 0
reps: int = 50  # replications of each row; the paper has 1000
families: list[str] = None  # None: the paper's six
sizes: list[int] = None  # values of N and T, at least 15, at most 10,000; None: the paper's
design: dict = {"N": 60, "T": 120, "r": 4, "theta": 2.0}  # your own scenario; see fn.Design
methods: list[str] = ["ER", "TCR", "MKER", "MKTCR"]  # the estimators for that scenario
n_jobs: int = -1  # worker processes; -1 uses every core
scheduler: str = ""  # address of a Dask scheduler, to run there instead
progress: bool = False  # show a progress bar
output_dir: str = ""  # a folder for results, tables, figures and checkpoints

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
from dataclasses import replace

import numpy as np
import pandas as pd

from factornb import plots

chapter = fn.Chapter(globals(), limits="05_simulation_families")
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}

# %% [markdown]
# ## How a panel is drawn
#
# Scenario A is the factor model at its plainest, with three factors and $N = T$:
#
# $$
# y_t = \Lambda f_t + u_t .
# $$
#
# The loadings are independent standard normals, drawn afresh for each panel. In each period the $3 + N$ numbers in $f_t$ and $u_t$ are *one* draw from a law with identity scatter, so factors and errors share a radius.


# %%
def scenario_a(size: int, nu: float, rng: np.random.Generator) -> np.ndarray:
    loadings = rng.standard_normal((size, 3))
    shocks = fn.sample_t(size, 3 + size, nu, rng=rng)
    return shocks[:, :3] @ loadings.T + shocks[:, 3:]


by_hand = scenario_a(50, 3, np.random.default_rng(seed))
assert np.allclose(by_hand, fn.Design(N=50, T=50, family="t3").draw(rng=seed))

# %% [markdown]
# The paper uses six **families**. Four are elliptical: `gaussian` (the normal law), `t3`, `t2` and `cauchy`. The other two break the first assumption on purpose.
#
# - `skew_t3` is Azzalini's skew $t$, which is lopsided. Draws that fall on one side of a plane through the origin are mostly reflected to the other. Its slant parameter is 20 in every coordinate.
# - `ind_t3` gives the factors one radius and the errors another, independent of it.

# %%
examples = {
    title: fn.Design(N=40, T=80, family=family).draw(rng=seed)
    for family, title in plots.FAMILY_NAMES.items()
}
chapter.figure(
    plots.heat_maps(examples),
    "six_families",
    "One panel from each family. Red is positive, blue negative, and each panel's colours saturate at eight times its median size.",
)

# %% [markdown]
# These pictures turn the panel on its side, so that time runs across. Heavy tails show as vertical stripes: periods in which every series is extreme.
#
# Before estimating, the paper **doubly demeans** each panel, removing each period's mean and each series' mean. A whole row of the study is then a short loop. Its result is written `x(y|z)`: the mean count, then how many counts were too low and how many too high.


# %%
def demean_twice(Y: np.ndarray) -> np.ndarray:
    return Y - Y.mean(axis=0) - Y.mean(axis=1, keepdims=True) + Y.mean()


assert np.allclose(
    fn.estimate(demean_twice(by_hand), demean="none").criteria[1:],
    fn.estimate(by_hand, demean="both").criteria[1:],
)

rng = np.random.default_rng(seed)
counts = pd.DataFrame(fn.estimate(scenario_a(50, 3, rng), demean="both").counts for _ in range(100))
for method, found in counts.items():
    print(f"{method:6} {found.mean():.3f}({(found < 3).sum()}|{(found > 3).sum()})")

# %% [markdown]
# ## Predict
#
# That was $t_3$ at $N = T = 50$. Before you go on, write down your answers.
#
# 1. With normal data, how much accuracy do MKER and MKTCR give up?
# 2. With Cauchy data, do the covariance rules improve as the panel grows?
# 3. When ER is wrong, is it too high or too low? And TCR?
# 4. Do the Kendall rules survive the two families that are not elliptical?
#
# ## The experiment, live
#
# `fn.simulate` runs that loop for every row, in parallel, and returns one line for each row and estimator. `fn.hit_rate` adds the share of exactly right counts.

# %%
live = fn.simulate("A", reps, seed, families, sizes, **running)
chapter.results(live, seed=seed)
chapter.figure(
    plots.hit_curves(live, by="family"),
    "hit_rates_live",
    f"Live, at {reps} replications. Pale bars are 95% Monte Carlo intervals. Hollow marks are the paper's values.",
)

# %% [markdown]
# Our random numbers are not the paper's, so we should not expect its exact tallies. We test each **cell**, one estimator in one row, for a difference beyond chance. If the two studies have shares $p_1$ and $p_2$ of under-counts in $n_1$ and $n_2$ replications, with pooled share $p$, then
#
# $$
# z = \frac{p_1 - p_2}{\sqrt{p(1-p)(1/n_1 + 1/n_2)}} .
# $$
#
# We do the same for over-counts and keep the larger $|z|$. Below 1000 replications, where that approximation is poor, $z$ comes from Fisher's exact test, which counts the ways to deal the pooled misses between the two studies. Rows that the paper lacks are not compared. The whole paper has 595 cells, so some will pass 3 by chance. We call a cell *in agreement* up to 4, and stop with an error beyond 5.

# %%
print("Live:", fn.agreement_line(live))
assert (fn.compare(live)["z"].abs() <= 5).all()

# %% [markdown]
# ## The answers, at full size
#
# The remarks below rest on our stored run of 1000 replications, so they do not depend on the parameters above.

# %%
full = fn.hit_rate(fn.stored("paper").query("scenario == 'A'"))
print("Stored:", fn.agreement_line(full))

hit, under, over = (
    full.pivot(index=["family", "N"], columns="estimator", values=column)
    for column in ("hit", "under", "over")
)
classic, robust = ["GR", "ER", "TCR"], ["MKER", "MKTCR"]
assert (hit.loc["gaussian", "TCR"] - hit.loc["gaussian", "MKTCR"]).abs().max() < 0.02  # 1
assert (hit.loc["gaussian", "MKER"] >= hit.loc["gaussian", "ER"]).all()
assert hit.loc["cauchy", classic].max().max() < 0.3  # 2
assert (under.loc["cauchy", "ER"] > 5 * over.loc["cauchy", "ER"]).all()  # 3
assert (over.loc["cauchy", "TCR"] > under.loc["cauchy", "TCR"]).loc[50:].all()
assert hit.query("N >= 50")[robust].min().min() > 0.98  # 4
assert hit.loc[("ind_t3", 25), robust].max() < 0.8  # small panels

# %% [markdown]
# 1. **Almost none.** With normal data MKTCR tracks TCR, and MKER is never behind ER.
# 2. **No.** They are right less than 30% of the time at every size.
# 3. Under Cauchy tails **ER is usually too low**, and from size 50 **TCR is more often too high** than too low. One wild period makes a huge first eigenvalue, where ER stops. TCR looks past it, and counts the wild periods as extra factors.
# 4. **Yes.** From $N = T = 50$ on they are right more than 98% of the time in all six families. No theorem covers this. It helps that a difference of two independent draws is symmetric, however skewed each is.
#
# Robustness does not cure a **small panel**. At $N = T = 25$ both Kendall rules err noticeably, and mostly too low; under `ind_t3` they miss more than one time in five.
#
# The paper's Figure 2 shows the whole distribution of the counts at one size.

# %%
histograms = fn.stored("figure2")
figure, axes = plots.panels(4, height=2.8, sharey=True)
for ax, (family, rows) in zip(axes, histograms.groupby("family", sort=False), strict=True):
    for offset, (_, row) in zip((-0.2, 0.2), rows.iterrows(), strict=True):
        colour = plots.look(row["estimator"])["color"]
        ax.bar(np.arange(1, 9) + offset, row["k1":"k8"], 0.4, color=colour, label=row["estimator"])
    ax.set(title=plots.FAMILY_NAMES[family], xlabel="estimated count", xticks=range(1, 9))
axes[0].set_ylabel("replications")
plots.legend(figure)
chapter.figure(
    figure,
    "figure_2",
    "The paper's Figure 2: $N = T = 125$, three factors. Stored by `factornb store figure2`.",
)

# %% [markdown]
# ## The paper's Table 1
#
# Each of our rows stands above the published one. A perfect cell is `3.000(0|0)`.

# %%
chapter.study_table(live, "A", "six families")

# %% [markdown]
# ## A scenario of your own, and a sweep
#
# A row of a study is a `fn.Design`. The `design` parameter holds its settings, and $N$ need not equal $T$; `theta` is the variance of the errors relative to a factor's. To **sweep** over a setting, make a list of designs. The result is one DataFrame with a column for every setting. Here we ask at what weight of tail the covariance starts to fail.

# %%
own = fn.Design(**design)
family = own.family if own.df else "t"  # a family whose degrees of freedom are open
sweep = [replace(own, family=family, df=df, scenario="sweep") for df in (1, 1.5, 2, 3, 4, 6, 10)]
mine = fn.simulate([own, *sweep], reps, seed, methods=methods, allow_zero=own.r == 0, **running)

chapter.table(mine, "own_scenario", "Your scenario and the sweep.", show=False)
chapter.table(
    fn.paper_table(mine[: len(methods)], "live"), "own_row", "Your scenario as given, live."
)
chapter.figure(
    plots.hit_curves(mine[len(methods) :], x="df"),
    "sweep",
    "Your scenario with $t$ tails, live. Heavier tails are to the left.",
)

# %% [markdown]
# A row's result depends only on its design and the seed, so a sweep can be split over runs or machines and joined with `pd.concat`. The [guide to the notebooks](README.md) covers batch runs, checkpoints and Dask.
#
# ## Summary
#
# - Table 1 reproduces, within Monte Carlo error.
# - With normal data the Kendall rules cost almost nothing. With heavy tails they converge, and the covariance rules lag or fail.
# - They also survive skewness and separate radii, which the theory does not cover.
# - At $N = T = 25$ no rule is safe.
#
# ## Exercises
#
# **1. Derive.** How many replications make a 95% interval for a hit rate no wider than $\pm 1$ percentage point, whatever the true rate? What can you say after 1000 replications without a miss?
#
# <details><summary>Solution</summary>
#
# The half-width is about $1.96\sqrt{p(1-p)/n}$, which is largest at $p = 1/2$. So $n = 9604$ is enough. With no misses that formula gives zero, which is absurd. The Wilson interval, which our figures use, puts the miss rate below about 0.4%.
#
# ```python
# cases = fn.hit_rate(pd.DataFrame({"under": [4802, 0], "over": 0, "reps": [9604, 1000]}))
# assert np.isclose(cases["high"][0] - 0.5, 0.01, atol=1e-4)
# assert np.isclose(cases["low"][1], 0.9962, atol=1e-4)
# ```
#
# </details>
#
# **2. Code.** Sweep over the true count $r = 1, \dots, 7$ with $N = T = 30$ and $t_3$ tails. Why does MKER get worse as $r$ grows?
#
# <details><summary>Solution</summary>
#
# Each factor's eigenvalue is of order $1/r$ (Lemma 1), and with only 30 series and periods the $r$ of them spread widely. The weakest comes close to the errors, and steps between factors start to win.
#
# ```python
# rows = [fn.Design(N=30, T=30, r=r, family="t3") for r in range(1, 8)]
# by_r = fn.hit_rate(fn.simulate(rows, 200, seed, methods="MKER", n_jobs=1)).set_index("r")["hit"]
# assert by_r[1] > 0.95 and by_r[7] < 0.85
# ```
#
# </details>
#
# **3. Interpret.** In Table 1, find TCR under Cauchy tails at $N = T = 25$. Its mean count is close to 3. Is it a good estimator there?
#
# <details><summary>Solution</summary>
#
# No. It is wrong about three times in four, and its under-counts and over-counts happen to cancel in the mean. This is why the paper prints all three numbers, and why we plot hit rates.
#
# ```python
# cell = full.query("family == 'cauchy' and N == 25 and estimator == 'TCR'").iloc[0]
# assert abs(cell["mean"] - 3) < 0.4 and cell["hit"] < 0.3
# ```
#
# </details>
