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
# # 4. The five estimators
#
# The eigenvalues of $\hat K$ step down after number $r$ ([chapter 3](03_eigenvalue_scaling.ipynb)). An estimator is a **matrix**, and a **rule** that finds the step in its eigenvalues. The paper compares five.
#
# | Rule | On the covariance matrix | On Kendall's matrix |
# |:--|:--|:--|
# | eigenvalue ratio | ER (Ahn and Horenstein, 2013) | **MKER** |
# | growth ratio | GR (Ahn and Horenstein, 2013) | |
# | transformed contribution ratio | TCR (Xia, Liang and Wu, 2017) | **MKTCR** |
#
# You will write each rule, watch the two bold ones converge where the others do not, let them answer "no factors", and see what their two settings do.

# %% tags=["parameters"]
seed: int = 0
N: int = 100  # series in the worked example; at least 20, at most 20,000
T: int = 100  # its periods; at least 20, at most 100,000, and N x T at most 100,000,000
reps: int = 100  # simulated panels behind each point of a curve; at most 1,000,000
n_jobs: int = -1  # worker processes; -1 uses every core
output_dir: str = ""

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np

from factornb import plots

chapter = fn.Chapter(globals(), limits="04_estimators")
slack = 2.5 / np.sqrt(reps)  # what chance can do to a share; see chapter 0

# %% [markdown]
# ## Three rules on one spectrum
#
# Write $l_1 \ge \dots \ge l_m$ for the eigenvalues, or *spectrum*, of either matrix, and
#
# $$
# V_j = l_{j+1} + \dots + l_m
# $$
#
# for what is left after the first $j$. Each rule scores the candidates $j = 1, \dots, k_{\max}$ and picks the highest score. The user chooses the ceiling $k_{\max}$.
#
# **Eigenvalue ratio.** Score the step itself. It is a ratio, so no threshold has to be chosen and the overall scale drops out:
#
# $$
# \frac{l_j}{l_{j+1}} .
# $$
#
# Its weakness is a **dominant** factor. If $l_1$ towers over $l_2$, that first step can beat the one at $r$. The other two rules squeeze large eigenvalues before they compare.
#
# **Growth ratio.** Removing the $j$th eigenvalue shrinks the remainder from $V_{j-1}$ to $V_j$, at the logarithmic rate $\ln(V_{j-1}/V_j) = \ln(1 + l_j/V_j)$. Compare successive rates:
#
# $$
# \frac{\ln(1 + l_j/V_j)}{\ln(1 + l_{j+1}/V_{j+1})} .
# $$
#
# **Transformed contribution ratio.** The share $l_j/V_{j-1}$ is what eigenvalue $j$ contributes to the total still unexplained when its turn comes. A share cannot exceed 1, however dominant the factor, so this squeezes harder:
#
# $$
# \frac{\ln(1 + l_j/V_{j-1})}{\ln(1 + l_{j+1}/V_j)} .
# $$
#
# All three divide a term by the next one, so the code is short.


# %%
def scores(values: np.ndarray, rule: str, kmax: int = 8) -> np.ndarray:
    """Return the scores of j = 1, ..., kmax."""
    before = np.cumsum(values[::-1])[::-1]  # V_0, V_1, ...
    lead, before, after = values[: kmax + 1], before[: kmax + 1], before[1 : kmax + 2]
    term = {"ER": lead, "GR": np.log1p(lead / after), "TCR": np.log1p(lead / before)}[rule]
    return term[:-1] / term[1:]


made_up = np.r_[100.0, 8.0, 6.0, np.linspace(1, 0.5, 37)]  # three factors, the first dominant
picks = {rule: int(scores(made_up, rule).argmax()) + 1 for rule in ("ER", "GR", "TCR")}
assert picks == {"ER": 1, "GR": 1, "TCR": 3}

figure, (left, right) = plots.panels(2)
plots.scree(left, made_up, color=plots.BLACK)
for rule in picks:
    right.plot(range(1, 9), scores(made_up, rule), **plots.look(rule))
left.set_title("A spectrum with two steps")
right.set(xlabel="candidate count $j$", ylabel="score", title="How each rule scores it")
plots.legend(figure)
chapter.figure(figure, "three_rules", "Three factors, of which the first is dominant.")

# %% [markdown]
# A plot of eigenvalues like the left one is called a *scree plot*. ER stops at the first step. GR nearly sees past it, and TCR does. The squeeze has a price, which [chapter 6](06_simulation_gaussian.ipynb) measures: a rule that looks past large eigenvalues is more easily drawn to a step among the errors.
#
# ## From rules to estimators
#
# The covariance rules read the eigenvalues of $Y^\top Y/(NT)$, after each series' mean has been removed. MKER and MKTCR read those of $\hat K$, each raised by a small amount:
#
# $$
# l_j = (j\text{th eigenvalue of } \hat K) + \frac{c}{\sqrt{m}} .
# $$
#
# This **shift** keeps the denominators away from zero. The paper asks only that $c$ be small and positive. We use 0.001, for reasons given below. Here are all five on a simulated panel with three factors and $t_2$ tails, checked against `fn.estimate`.

# %%
Y = fn.Design(N=N, T=T, r=3, family="t2").draw(rng=seed)
m, centred = min(N, T), Y - Y.mean(axis=0)
covariance = np.linalg.eigvalsh(centred.T @ centred / (N * T))[::-1][:m]
shifted = fn.kendall_eigenvalues(Y) + 0.001 / np.sqrt(m)

by_hand = {rule: scores(covariance, rule) for rule in ("GR", "ER", "TCR")}
by_hand |= {"MK" + rule: scores(shifted, rule) for rule in ("ER", "TCR")}

result = fn.estimate(Y, kmax=8)
for method, curve in by_hand.items():
    assert np.allclose(result.criteria.loc[1:, method], curve)
    assert result.counts[method] == curve.argmax() + 1
chapter.figure(result.plot(), "one_panel", "`result.plot()` for that panel. Rings mark the counts.")

# %% [markdown]
# A tall, lone peak is good evidence, and two rival peaks are not. But one panel cannot rank the estimators. For that we need theory, and many panels.
#
# ## Consistency
#
# An estimator is **consistent** if the chance that it is exactly right tends to 1 as the panel grows.
#
# > **Theorem 1.** Under the three assumptions, with $1 \le r \le k_{\max} \le m - 1$, MKER and MKTCR are consistent as $m \to \infty$.
#
# For MKER the proof is a table. By chapter 3, the first $r$ eigenvalues are of order 1 and the rest are at most of order $1/\sqrt{m}$. The shift makes the rest *exactly* of that order.
#
# | Candidate | $l_j$ | $l_{j+1}$ | Ratio |
# |:--|:--|:--|:--|
# | $j < r$ | order 1 | order 1 | bounded |
# | $j = r$ | order 1 | order $1/\sqrt{m}$ | **grows like $\sqrt{m}$** |
# | $j > r$ | order $1/\sqrt{m}$ | order $1/\sqrt{m}$ | bounded |
#
# Only the true count has a score that grows, so in the end it wins. (In practice it grows like $m$, as exercise 3 of chapter 3 found.) MKTCR follows in the same way, because $\ln(1 + x)$ is within a constant factor of $x$ for a share, and neighbouring $V_j$ are of the same order.
#
# `fn.simulate` draws many panels from a design and tallies the counts. [Chapter 5](05_simulation_families.ipynb) opens it up.

# %%
sizes = [15, 20, 30, 45, 80, 120]
growing = fn.simulate("A", reps, seed, ["gaussian", "cauchy"], sizes, n_jobs, demean="series")
chapter.figure(
    plots.hit_curves(growing, by="family"),
    "consistency",
    "Theorem 1, live, with three factors. Pale bars are 95% intervals for the simulation's own error.",
)

largest = (
    fn.hit_rate(growing).query("N == 120 and family == 'cauchy'").set_index("estimator")["hit"]
)
assert largest[["MKER", "MKTCR"]].min() > 0.99 - slack
assert largest[["GR", "ER", "TCR"]].max() < 0.35 + slack

# %% [markdown]
# With normal data everything converges. With Cauchy data a larger panel does nothing for the covariance rules, since it only brings larger outliers.
#
# ## When there is no factor
#
# The rules start at $j = 1$, so they report a factor even in pure noise. To let them answer zero, put a **mock eigenvalue** in front:
#
# $$
# l_0 = \frac{2}{\ln m} .
# $$
#
# It sinks, but more slowly than the errors' eigenvalues. With no factor, $l_0/l_1$ is then the one ratio that grows. With factors, $l_1$ is of order 1 and $l_0/l_1$ fades away.
#
# > **Corollary 1.** With $l_0$ in front and $j = 0$ allowed, MKER and MKTCR are consistent for every $r \ge 0$.
#
# MKTCR then needs $V_{-1}$, which the paper does not define. We take $l_0 + V_0$. For the covariance rules the mock eigenvalue is Ahn and Horenstein's $V_0/\ln m$. The option is `allow_zero=True`.

# %%
noise = fn.sample_cauchy(T, N, rng=seed)
with_mock = np.r_[2 / np.log(m), fn.kendall_eigenvalues(noise) + 0.001 / np.sqrt(m)]
zero_allowed = fn.estimate(noise, allow_zero=True).criteria
for rule in ("ER", "TCR"):
    assert np.allclose(zero_allowed["MK" + rule], scores(with_mock, rule, kmax=9))

cases = [fn.Design(N=15, T=15, r=r, family="cauchy", scenario=f"r = {r}") for r in (0, 1, 3)]
zeros = fn.simulate(cases, reps, seed, sizes=sizes, n_jobs=n_jobs, demean="series", allow_zero=True)
chapter.figure(plots.hit_curves(zeros), "zero_factors", "Corollary 1, live, with Cauchy tails.")

largest = fn.hit_rate(zeros).query("N == 120").set_index(["estimator", "r"])["hit"]
assert largest[["MKER", "MKTCR"]].min() > 0.99 - slack
assert largest["ER", 0] < 0.2 + slack

# %% [markdown]
# The covariance rules rarely find the empty model, because one wild period looks just like a factor to them. The option has a price: real factors can be overlooked. [Chapter 10](10_beyond_the_paper.ipynb) measures it.
#
# ## The two settings
#
# **$k_{\max}$** must be at least $r$. If it is not, the answer is wrong, and it need not sit at the ceiling to warn you (exercise 3). So be generous. Can one be too generous?
#
# **$c$** guards against that. In a square panel the last few eigenvalues are almost zero, and ratios of such numbers are erratic. But a large $c$ raises the floor, and makes the step at $r$ shallower. We vary both, in a design with a dominant factor, where the step at $r$ has a rival.

# %%
ceilings, shifts = [4, 8, 20, 40, 58], [0, 0.001, 0.01, 0.1, 1]
dominant = [fn.Design(N=60, T=60, r=2, snr=8, family="t3", kmax=k) for k in ceilings]
tuning = fn.simulate(dominant, reps, seed, n_jobs=n_jobs, methods="MKER", c=shifts, demean="series")
grid = fn.hit_rate(tuning).pivot(index="c", columns="kmax", values="hit")
chapter.figure(
    plots.share_grid(grid.rename(index="{:g}".format), r"$k_{\max}$", "$c$"),
    "c_and_kmax",
    "Per cent of panels in which MKER is right, live. $N = T = 60$, two factors, one dominant.",
)

assert grid.loc[0.001].max() - grid.loc[0.001].min() < 0.02 + slack / 2  # kmax is harmless
assert grid.loc[1, 8] < grid.loc[0.001, 8] - 0.5 + slack  # a large c is not

# %% [markdown]
# Along a row almost nothing changes. The exception is the top right corner, where no shift meets a ceiling at the very end of the spectrum. Down a column, a large shift does real harm. So $c$ should be positive and tiny. [Chapter 7](07_simulation_heavy_tails.ipynb) shows that 0.001 is also a value that reproduces the paper's tables.
#
# ## Summary
#
# - An estimator is a matrix and a rule. Each rule picks the largest ratio of successive terms.
# - The eigenvalue ratio can stop at a dominant factor. The contribution ratio looks past it.
# - MKER and MKTCR are consistent with no moment assumption, and a mock eigenvalue extends this to $r = 0$.
# - Choose $k_{\max}$ generously, and keep $c$ tiny.
#
# ## Exercises
#
# **1. Derive.** Let $l_1$ grow without bound while the other eigenvalues stay fixed. How does the score of $j = 1$ behave under each rule?
#
# <details><summary>Solution</summary>
#
# ER's score grows in proportion to $l_1$, and GR's like $\ln l_1$. In TCR the share $l_1/V_0$ tends to 1, so the score levels off at $\ln 2/\ln(1 + l_2/V_1)$. No other score involves $l_1$. So a dominant enough factor always captures ER and GR, but need never capture TCR.
#
# ```python
# huge = np.r_[1e12, made_up[1:]]
# ceiling = np.log(2) / np.log1p(made_up[1] / made_up[1:].sum())
# assert np.isclose(scores(huge, "TCR")[0], ceiling)
# assert [scores(huge, rule).argmax() + 1 for rule in ("ER", "GR", "TCR")] == [1, 1, 3]
# ```
#
# </details>
#
# **2. Code.** The opening table has an empty cell. Fill it: apply the growth ratio to the shifted Kendall eigenvalues of `Y`, and compare your scores with the helper's `MKGR`.
#
# <details><summary>Solution</summary>
#
# A new estimator is only a new pairing. [Chapter 10](10_beyond_the_paper.ipynb) tries many.
#
# ```python
# mine = scores(shifted, "GR")
# assert np.allclose(mine, fn.estimate(Y, methods=["MKGR"]).criteria.loc[1:, "MKGR"])
# ```
#
# </details>
#
# **3. Interpret.** Draw panels with ten factors and estimate with $k_{\max} = 8$. How often does MKER's count sit at the ceiling? What in the criterion curve would warn you?
#
# <details><summary>Solution</summary>
#
# Only a minority of counts sit at 8. The true step is out of sight, and the rule picks among small steps between factors. The warning is that no score stands out: all are near 1. Raising $k_{\max}$ reveals a tall peak at 10.
#
# ```python
# panels = [fn.Design(N=150, T=150, r=10).draw(rng=seed + i) for i in range(40)]
# low = [fn.estimate(panel, kmax=8, methods="MKER") for panel in panels]
# assert np.mean([one.counts["MKER"] == 8 for one in low]) < 0.5
# assert max(one.criteria["MKER"].max() for one in low) < 2
# assert all(fn.estimate(panel, kmax=20).counts["MKER"] == 10 for panel in panels)
# ```
#
# </details>
#
# **Sources.** S. C. Ahn and A. R. Horenstein (2013), Eigenvalue ratio test for the number of factors, *Econometrica* 81. Q. Xia, R. Liang and J. Wu (2017), Transformed contribution ratio test for the number of factors in static approximate factor models, *Computational Statistics & Data Analysis* 112.
