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
# # 5. Simulations I: six distributions
#
# Consistency ([chapter 4](04_estimators.ipynb)) describes only very large panels. To learn what happens in panels of ordinary size we run a **Monte Carlo study**: we draw many panels with a known number of factors, and tally the counts. This chapter reproduces the first of the paper's three studies, which varies the weight of the tails. The paper calls it Scenario A.
#
# You will write the study in a few lines, predict its outcome, run it, and compare it with the published table. The last section runs a design of your own.
#
# From here on you need a little **pandas**, since results come as DataFrames. It is enough to know that `query` picks rows, `groupby` splits them into groups, and `pivot_table` makes a two-way table, such as the hit rate by distribution and estimator.

# %% tags=["parameters"]
seed: int = 0
reps: int = 50  # replications of each design; the paper has 1000
families: list[str] = None  # None: the paper's six
sizes: list[int] = None  # values of N and T, at least 15, at most 10,000; None: the paper's
design: dict = {"N": 60, "T": 120, "r": 4, "theta": 2.0}  # your own scenario; see fn.Design
methods: list[str] = ["ER", "TCR", "MKER", "MKTCR"]  # the estimators for that scenario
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
from dataclasses import replace

import numpy as np
import pandas as pd

from factornb import plots

chapter = fn.Chapter(globals(), limits="05_simulation_families")

# %% [markdown]
# ## How a panel is drawn
#
# Scenario A is the factor model at its plainest, with three factors and $N = T$:
#
# $$
# y_t = \Lambda f_t + u_t .
# $$
#
# The loadings $\Lambda$ are independent standard normals, drawn afresh for each panel. In each period, the 3 factors $f_t$ and the $N$ idiosyncratic errors $u_t$ are drawn *together*, as one vector whose scatter matrix is the identity. So they share one radius: in an extreme period, the factors and the errors are both large. In the package, such a specification is an `fn.Design`.


# %%
def scenario_a(size: int, nu: float, rng: np.random.Generator) -> np.ndarray:
    loadings = rng.standard_normal((size, 3))
    shocks = fn.sample_t(size, 3 + size, nu, rng=rng)
    return shocks[:, :3] @ loadings.T + shocks[:, 3:]


by_hand = scenario_a(50, 3, np.random.default_rng(seed))
by_package = fn.Design(N=50, T=50, family="t3").draw(rng=seed)
print("First values, by hand:  ", *by_hand[0, :4].round(3))
print("First values, fn.Design:", *by_package[0, :4].round(3))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the two panels are the same in every value
assert np.allclose(by_hand, by_package)

# %% [markdown]
# The paper uses six distributions, which the code calls `families`. Four are elliptical: `gaussian`, `t3`, `t2` and `cauchy`. The other two are not, so they deliberately violate the theory's first assumption.
#
# - `skew_t3` is the skew $t$ of [Azzalini and Capitanio (2003)](references.md#Azzalini-2003), which is asymmetric. The parameter that sets its skewness is 20 in every coordinate.
# - `ind_t3` is the **two-radius $t_3$**, the paper's "Ind $t_3$". It gives the factors one radius and the errors another, independent of it.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: one panel from each distribution
examples = {
    title: fn.Design(N=40, T=80, family=family).draw(rng=seed)
    for family, title in plots.FAMILY_NAMES.items()
}
chapter.figure(
    plots.heat_maps(examples),
    "six_families",
    "One panel from each distribution. Red is positive, blue negative, and the darkest colour marks at least eight times the median absolute value.",
    alt="Six heat maps of series against time. The normal one is evenly speckled. The others have dark vertical stripes, most of all the Cauchy one.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the skew t is skewed, and only the two-radius t gives its factors a radius of their own
positive, linked = {}, {}
for family in ("t3", "skew_t3", "ind_t3"):
    Y, loadings, factors = fn.Design(N=5, T=3000, family=family).draw_parts(rng=seed)
    errors = Y - factors @ loadings.T
    positive[family] = np.mean(factors.sum(axis=1) + errors.sum(axis=1) > 0)
    linked[family] = np.corrcoef(np.log([(factors**2).sum(axis=1), (errors**2).sum(axis=1)]))[0, 1]
assert positive["skew_t3"] > 0.95 and abs(positive["t3"] - 0.5) < 0.05
assert abs(linked["ind_t3"]) < 0.1 and linked["t3"] > 0.4

# %% [markdown]
# In these pictures time runs from left to right. Heavy tails show as vertical stripes, which are periods in which every series is extreme.
#
# Before estimating, the paper **doubly demeans** each panel: it removes each period's mean over the cross-section, and each series' mean over time.
#
# We call $N = T$ the *size* of a panel. A **design** is one distribution at one size, a **scenario** is a group of designs, and each panel drawn from a design is a **replication**. The paper's tables have a row for each design and a column for each estimator. An entry such as `2.750(18|2)` gives the mean count, then the number of counts that were too low, and then the number that were too high.


# %%
def demean_twice(Y: np.ndarray) -> np.ndarray:
    return Y - Y.mean(axis=0) - Y.mean(axis=1, keepdims=True) + Y.mean()


rng = np.random.default_rng(seed)
panels = [demean_twice(scenario_a(50, 3, rng)) for _ in range(100)]
counts = pd.DataFrame(fn.estimate(Y, demean="none").counts for Y in panels)

entries = pd.DataFrame(index=["t3, N = T = 50"])
for method, found in counts.items():
    entries[method] = f"{found.mean():.3f}({(found < 3).sum()}|{(found > 3).sum()})"
chapter.table(entries, "by_hand", "One design in the paper's notation, from 100 replications.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: demean_twice is what the package does with demean="both"
assert np.allclose(
    fn.estimate(demean_twice(by_hand), demean="none").criteria[1:],
    fn.estimate(by_hand, demean="both").criteria[1:],
)

# %% [markdown]
# ## Predict
#
# That was $t_3$ at $N = T = 50$. GR, ER and TCR use the covariance matrix, and MKER and MKTCR use Kendall's matrix. Before you go on, write down your answers.
#
# 1. With normal data, how much accuracy do MKER and MKTCR give up?
# 2. With Cauchy data, do the covariance estimators improve as the panel grows?
# 3. When ER is wrong, is it too high or too low? And TCR?
# 4. Do the Kendall estimators still work for the two distributions that are not elliptical?
#
# ## The experiment
#
# `fn.simulate` runs that loop for every design, in parallel, and returns a DataFrame with a row for each design and estimator. `fn.hit_rate` adds the share of counts that are exactly right.

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
results = fn.simulate("A", reps, seed, families, sizes, **running)
chapter.results(results, seed=seed)  # saved if output_dir is set

columns = ["family", "N", "estimator", "mean", "under", "over", "hit"]
last = fn.hit_rate(results)[columns].tail().reset_index(drop=True)
chapter.table(last, "last_rows", "The last five rows of the results.")

# %% [markdown]
# ER and MKER apply the same rule to different matrices, and so do TCR and MKTCR. Any difference within a pair is therefore due to the matrix alone.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: what Kendall's matrix gains in each distribution
chapter.figure(
    plots.twin_curves(results, by="family"),
    "hit_rates_live",
    f"Hit rates against the size of the panel. The shading is blue where Kendall's matrix does better than the covariance matrix, and red where it does worse. Computed here from {reps} replications, so chance can move a hit rate by about {100 / reps**0.5:.0f} percentage points.",
    alt="Hit rates against panel size for each distribution that was run. By default all six are shown. With normal data the two matrices do about equally well. With heavier tails the Kendall estimators still reach 100%, and the covariance estimators fall behind, furthest for Cauchy data.",
)

# %% [markdown]
# The heavier the tails, the further the covariance estimators fall behind.
#
# ## Comparison with the paper
#
# The paper has 1000 replications of each design, which takes a while to run. So beside this notebook's small run, we use a precomputed run with 1000 replications.
#
# Our random numbers are not the paper's, so we can expect its results only up to simulation error. Suppose that the two studies have shares $p_1$ and $p_2$ of counts that are too low, in $n_1$ and $n_2$ replications, and that their pooled share is $p$. Their difference, measured in standard errors, is
#
# $$
# z = \frac{p_1 - p_2}{\sqrt{p(1-p)(1/n_1 + 1/n_2)}} .
# $$
#
# `fn.compare` does the same for counts that are too high, and keeps the larger $|z|$. With 595 entries in the paper, a few values of $|z|$ will exceed 3 by chance. We say that two entries agree if $|z| \le 4$.

# %%
full = fn.hit_rate(fn.stored("paper").query("scenario == 'A'"))

print("This run:", fn.agreement_line(results))
print("Precomputed:", fn.agreement_line(full))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: our hit rates against the published ones, and the paper's Table 1
chapter.figure(
    plots.against_paper({"This run": results, "Precomputed": full}),
    "against_paper",
    "The paper's Table 1 in one picture, with a point for each entry. The grey band is three standard errors either side of equality, so a few points may fall just outside it by chance. The right plot was precomputed by `factornb store paper`.",
    alt="Our hit rates plotted against the published ones. The points of the precomputed run follow the diagonal, inside a narrow band of chance. This run has a point only where the paper has the same design.",
)
chapter.study_table(results, "A", "six distributions")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: no entry of this run is beyond |z| = 5, nor of a run that can tell ind_t3 from t3
assert (fn.compare(results)["z"].abs() <= 5).all()
larger = fn.simulate("A", 1000, seed, ["ind_t3"], [25], n_jobs=1)
assert fn.compare(larger)["z"].abs().max() <= 5
assert fn.compare(larger.assign(family="t3"))["z"].abs().max() > 5

# %% [markdown]
# In the long table, each of our rows stands above the published one. A perfect entry is `3.000(0|0)`.
#
# ## The answers
#
# These answers come from the precomputed run, so they do not depend on the parameters of this notebook.

# %%
some = full.query("N in (25, 50, 200)").sort_values("N", kind="stable")
right = some.pivot_table("hit", "family", ["N", "estimator"], sort=False)
chapter.table(100 * right, "hit_rates", "Hit rates in per cent, at three sizes.", "{:.0f}")

cauchy = full.query("family == 'cauchy' and N == 200").set_index("estimator")
misses = cauchy[["under", "over"]].set_axis(["too low", "too high"], axis=1).T
chapter.table(misses, "cauchy_misses", "Wrong counts in 1000 Cauchy panels with $N = T = 200$.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the four answers, at every size, and the trouble with small panels
hit, under, over = (
    full.pivot(index=["family", "N"], columns="estimator", values=column)
    for column in ("hit", "under", "over")
)
classic, robust = ["GR", "ER", "TCR"], ["MKER", "MKTCR"]
assert (hit.loc["gaussian", "TCR"] - hit.loc["gaussian", "MKTCR"]).abs().max() < 0.02  # 1
assert (hit.loc["gaussian", "MKER"] >= hit.loc["gaussian", "ER"]).all()
assert hit.loc["cauchy", classic].max().max() < 0.3  # 2
assert 0.85 < hit.loc[("t3", 200), classic].mean() < 0.97
assert 0.55 < hit.loc[("t2", 200), classic].mean() < 0.75
assert (under.loc["cauchy", "ER"] > 5 * over.loc["cauchy", "ER"]).all()  # 3
assert (over.loc["cauchy", "TCR"] > under.loc["cauchy", "TCR"]).loc[50:].all()
assert hit.query("N >= 50")[robust].min().min() > 0.98  # 4
assert hit.loc[("ind_t3", 25), robust].max() < 0.8  # small panels

# %% [markdown]
# 1. **Almost none.** With normal data MKTCR is as accurate as TCR, and MKER is never less accurate than ER.
# 2. **No.** With Cauchy data they are right less than 30% of the time at every size. With lighter tails they improve slowly: at size 200 they are right in about nine panels in ten for $t_3$, and in about two in three for $t_2$.
# 3. Under Cauchy tails **ER is usually too low**, and from size 50 **TCR is more often too high** than too low. One outlier creates a huge first eigenvalue, and ER stops there. TCR discounts that eigenvalue, and goes on to count the outliers as extra factors.
# 4. **Yes.** From $N = T = 50$ on they are right more than 98% of the time for all six distributions. No theorem covers this; the next section says why it happens.
#
# Robustness does not make up for a **small panel**. At $N = T = 25$ both Kendall estimators are wrong in many panels, mostly because they count too few factors. Under the two-radius $t_3$ they are wrong more than one time in five.
#
# The paper's Figure 2 shows the whole distribution of the counts at one size.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the paper's Figure 2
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
    "The paper's Figure 2: $N = T = 125$, three factors. Precomputed by `factornb store figure2`.",
    alt="Bar charts of the counts under four distributions. MKER's bar stands at three in all of them. ER's counts spread out as the tails grow, and under Cauchy tails its commonest answer is one.",
)

# %% [markdown]
# ## Why skewness and a second radius do little harm
#
# The paper gives a reason for each, though not a proof. Kendall's matrix depends only on the differences $y_s - y_t$. Swapping two independent periods changes the sign of their difference, but not its distribution. So the differences are symmetric, however skewed the data are.
#
# For two radii, write the factors as $\xi_1 g_t$ and the errors as $\xi_2 e_t$, where $g_t$ and $e_t$ are normal and $\xi_1$ and $\xi_2$ are that period's random sizes. Take out the first:
#
# $$
# y_t = \xi_1 \Big( \Lambda g_t + \frac{\xi_2}{\xi_1} \, e_t \Big) .
# $$
#
# The $\xi_1$ in front multiplies the whole period, as an ordinary radius does. However large it is, one period controls only a share $2/T$ of Kendall's matrix. What is new is the ratio $\xi_2/\xi_1$, which makes some periods noisier than others. Usually it is moderate, and the factors remain visible. When it is huge, the period is almost pure noise, but its share is still only $2/T$. So the method should fail only if the ratio is huge in many periods.
#
# We test this by measuring the step after the three factors, as the third eigenvalue divided by the fourth. To make a period almost pure noise, we set its $\xi_2/\xi_1$ to 1000.

# %%
rng = np.random.default_rng(seed)
xi1, xi2 = np.sqrt(3 / rng.chisquare(3, (2, 20, 100, 1)))  # for 20 panels of 100 periods
common = rng.standard_normal((20, 100, 3)) @ rng.standard_normal((20, 3, 100))
e = rng.standard_normal((20, 100, 100))
period = np.arange(100)[:, None]

ratios = {
    "one radius": 1,
    "two radii": xi2 / xi1,
    "1 period of pure noise": np.where(period == 0, 1000, xi2 / xi1),
    "60 periods of pure noise": np.where(period < 60, 1000, xi2 / xi1),
}
spectra = {}
steps = pd.DataFrame(columns=["covariance", "Kendall's matrix"], dtype=float)
for case, ratio in ratios.items():
    estimates = [fn.estimate(Y) for Y in xi1 * (common + ratio * e)]
    spectra[case] = np.array([[r.spectra["covariance"], r.spectra["kendall"]] for r in estimates])
    steps.loc[case] = np.median(spectra[case][..., 2] / spectra[case][..., 3], axis=0)
chapter.table(
    steps, "two_radii", "The third eigenvalue over the fourth: median of 20 panels.", "{:.1f}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the ratio of the radii, and Kendall's spectrum in each case
figure, (left, right) = plots.panels(2)
bins = np.geomspace(0.03, 30, 31)
left.hist((xi2 / xi1).clip(0.03, 30).ravel(), bins, color=plots.PALETTE[1])
left.set(xscale="log", xlabel=r"ratio of the radii, $\xi_2 / \xi_1$", ylabel="periods")
left.set_title("Most ratios are moderate")
plots.plain_ticks(left, [0.1, 0.3, 1, 3, 10])
for (case, values), marker in zip(spectra.items(), "osx^", strict=True):
    plots.scree(right, np.median(values[:, 1], axis=0), 9, label=case, marker=marker)
right.set_title("Kendall's spectrum")
plots.legend(figure)
chapter.figure(
    figure,
    "two_radii",
    "The two-radius $t_3$. Each spectrum is the median over 20 panels with $N = T = 100$. The step remains with one period of pure noise, but not with 60.",
    alt="The ratio of the radii lies mostly between a third and three. Kendall's eigenvalues step down after the third in every case but the last, where most periods are all noise and the spectrum is flat.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: Kendall's step survives a second radius and one huge ratio, but not many
one, two, huge, many = (np.median(s[..., 2] / s[..., 3], axis=0) for s in spectra.values())
assert np.mean(abs(np.log(xi2 / xi1)) < np.log(3)) > 0.85
assert one[1] > two[1] > 0.4 * one[1] and huge[1] > 0.6 * two[1] and many[1] < 1.5
assert two[1] > two[0] and huge[0] < 2.5

# %% [markdown]
# A second radius lowers the step of Kendall's matrix, but leaves it far above 1. One period of pure noise hardly changes it. In the covariance matrix, by contrast, that period adds a fourth large eigenvalue, which removes the step after the third. When 60 of the 100 periods are pure noise, only one pair of periods in six avoids them, and Kendall's matrix loses its step too.
#
# This does not mean that $\xi_1$ has no effect. The proof that a radius cancels ([chapter 2](02_kendall_matrix.ipynb)) needs elliptical data, and data with two radii are not elliptical. To see the difference, we compute the factors' share of the trace of Kendall's matrix, with and without the $\xi_1$ in front.


# %%
def factors_share(panels: np.ndarray) -> float:
    return np.mean([fn.kendall_eigenvalues(Y)[:3].sum() for Y in panels])


effect = {}
for case in ("one radius", "two radii"):
    bracket = common + ratios[case] * e
    with_xi1, without_xi1 = factors_share(xi1 * bracket), factors_share(bracket)
    effect[case] = with_xi1 - without_xi1
    print(f"{case:10}: the factors' share is {with_xi1:.2f} with xi1, {without_xi1:.2f} without")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the radius in front changes the factors' share only if there are two radii
assert abs(effect["one radius"]) < 0.02 and 0.03 < effect["two radii"] < 0.08

# %% [markdown]
# With one radius the two shares are almost equal. With two radii, $\xi_1$ raises the factors' share by about 0.05.
#
# ## A design of your own
#
# The parameter `design` contains the settings of an `fn.Design`, in which $N$ need not equal $T$. Its `theta` multiplies the scatter matrix of the errors, so a larger value makes the factors harder to find. To vary one setting, make a list of designs with `dataclasses.replace`, which copies a design with changes. The result is one DataFrame with a column for every setting. Here we ask how heavy the tails must be before the covariance estimators fail.

# %%
own = fn.Design(**design)
family = own.family if own.df else "t"  # a family whose degrees of freedom are open
degrees = (1, 1.5, 2, 3, 4, 6, 10)
sweep = [replace(own, family=family, df=df, scenario="sweep") for df in degrees]
mine = fn.simulate([own, *sweep], reps, seed, methods=methods, allow_zero=own.r == 0, **running)

chapter.table(fn.paper_table(mine[: len(methods)], "ours"), "own_row", "Your design as given.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the hit rates as the tails change, with their table saved
chapter.table(mine, "own_scenario", "Your scenario and the sweep.", show=False)
figure, ax = plots.panels()
for method, rows in fn.hit_rate(mine[len(methods) :]).groupby("estimator", sort=False):
    ax.plot(rows["df"], 100 * rows["hit"], **plots.look(method))
ax.set(xscale="log", xlabel="degrees of freedom", ylabel="hit rate, per cent", ylim=(-4, 104))
plots.plain_ticks(ax, degrees)
plots.legend(figure)
chapter.figure(
    figure,
    "sweep",
    f"Your design with $t$ tails, computed here from {reps} replications. Heavier tails are to the left.",
    alt="The hit rate of each chosen estimator against the degrees of freedom, from one to ten. With the default design the covariance estimators fall away to the left and the Kendall estimators stay near 100%.",
)

# %% [markdown]
# With the default design, the covariance estimators begin to fail at about 4 degrees of freedom, below which the fourth moment is infinite.
#
# The result for a design depends only on that design and the seed. So you can split a study over several runs or machines, and join the results with `pd.concat`. The [guide to the notebooks](README.md) covers batch runs, checkpoints and Dask.
#
# ## Summary
#
# - The paper's study of tail weight (its Table 1) reproduces, within Monte Carlo error.
# - With normal data the Kendall estimators cost almost nothing. With heavy tails their hit rate still rises to 100% as the panel grows, while the covariance estimators lag or fail.
# - They also work with skewed data and with a second radius, which the theory does not cover.
# - At $N = T = 25$, none of the five estimators is reliable.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** How many replications make a 95% interval for a hit rate no wider than $\pm 1$ percentage point, whatever the true rate? Expect a little under 10,000. What can you say after 1000 replications without a miss?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Vary the true number of factors, $r = 1, \dots, 7$, with $N = T = 30$ and $t_3$ tails. With 200 replications, MKER's hit rate should fall from almost 100% to about 75%. Why does it get worse as $r$ grows?
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: more and more factors
my_designs = [fn.Design(N=30, T=30, r=1, family="t3")]  # add r = 2 to 7
my_results = ...  # fn.simulate takes a list of designs, and fn.hit_rate adds the hit rates

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** In the paper's Table 1, which is part of `fn.published()`, find TCR under Cauchy tails at $N = T = 25$. Its mean count is close to 3. Is it a good estimator there?
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: one entry of the published table
my_table = fn.published().query("scenario == 'A'")
my_entry = ...  # choose by the columns family, N and estimator

# %% [markdown]
# ## Further reading
#
# - [Morris, White and Crowther (2019)](references.md#Morris-2019) explain how to plan and report a simulation study, with its Monte Carlo error.
# - [Azzalini and Capitanio (2003)](references.md#Azzalini-2003) define the skew $t$.
# - The simulation section of [the paper](references.md#Yu-2019) can now be read beside this chapter.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# The half-width is about $1.96\sqrt{p(1-p)/n}$, which is largest at $p = 1/2$. So $n = 9604$ is enough. With no misses that formula gives zero, which is absurd. The Wilson interval is a better one for a proportion near 0 or 1, and `fn.hit_rate` gives it as `low` and `high`. It puts the miss rate below about 0.4%.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
cases = fn.hit_rate(pd.DataFrame({"under": [4802, 0], "over": 0, "reps": [9604, 1000]}))
for case in cases.itertuples():
    print(f"{case.under} misses in {case.reps}: hit rate from {case.low:.2%} to {case.high:.2%}")
assert np.isclose(cases["high"][0] - 0.5, 0.01, atol=1e-4)
assert np.isclose(cases["low"][1], 0.9962, atol=1e-4)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# Each factor eigenvalue is of order $1/r$ (Lemma 1), and with only 30 series and periods the $r$ of them vary widely. The smallest comes close to the error eigenvalues, so the step after it is low, and the ratio between two of the factors is sometimes larger.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
rows = [fn.Design(N=30, T=30, r=r, family="t3") for r in range(1, 8)]
by_r = fn.hit_rate(fn.simulate(rows, 200, seed, methods="MKER", n_jobs=1)).set_index("r")["hit"]
chapter.table(by_r.to_frame("MKER").T, "by_r", "Hit rates with $r$ factors.", "{:.0%}")
assert by_r[1] > 0.95 and by_r[7] < 0.85

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# No. It is wrong about three times in four, and the counts that are too low and too high happen to cancel in the mean. This is why the paper prints all three numbers, and why we plot hit rates.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
table = fn.hit_rate(fn.published())
entry = table.query("family == 'cauchy' and N == 25 and estimator == 'TCR'").iloc[0]
print(f"Mean count {entry['mean']:.2f}, but {entry['under']} too low and {entry['over']} too high.")
print(f"Exactly right: {entry['hit']:.1%}")
assert abs(entry["mean"] - 3) < 0.4 and entry["hit"] < 0.3
