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
# The eigenvalues of $\hat K$ have a step after number $r$ ([chapter 3](03_eigenvalue_scaling.ipynb)). An estimator is a **matrix**, and a **rule** that finds the step in its eigenvalues. The paper compares five.
#
# | Rule | On the covariance matrix | On Kendall's matrix |
# |:--|:--|:--|
# | eigenvalue ratio | ER ([Ahn and Horenstein, 2013](references.md#Ahn-2013)) | **MKER** |
# | growth ratio | GR ([Ahn and Horenstein, 2013](references.md#Ahn-2013)) | |
# | transformed contribution ratio | TCR ([Xia, Liang and Wu, 2017](references.md#Xia-2017)) | **MKTCR** |
#
# You will write each rule, and prove that the two estimators in bold find the true number of factors. Then you will extend them to panels with no factor, and learn how to choose their two settings. The chapter ends with the whole method in one short file.
#
# The names are initials, and MK stands for *multivariate Kendall's tau*.

# %% tags=["parameters"]
seed: int = 0
N: int = 100  # series in the worked example; at least 20, at most 20,000
T: int = 100  # its periods; at least 20, at most 100,000, and N x T at most 100,000,000
reps: int = 100  # simulated panels behind each point of a curve; at most 1,000,000
n_jobs: int = -1  # worker processes; -1 uses every core
output_dir: str = ""

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from factornb import plots

chapter = fn.Chapter(globals(), limits="04_estimators")
slack = 2.5 / np.sqrt(reps)  # how far chance can move a share; see the check in chapter 0

# %% [markdown]
# ## Three rules on one spectrum
#
# Write $l_1 \ge \dots \ge l_m$ for the spectrum of either matrix, with $m = \min(N, T)$, and
#
# $$
# V_j = l_{j+1} + \dots + l_m
# $$
#
# for what is left after the first $j$. Each rule computes a ratio for every candidate $j = 1, \dots, k_{\max}$, and picks the largest. The user chooses $k_{\max}$, the largest number of factors to consider.
#
# **Eigenvalue ratio.** This is chapter 0's rule, which measures the drop from each eigenvalue to the next. It is a ratio, so no threshold has to be chosen and the overall scale drops out:
#
# $$
# \frac{l_j}{l_{j+1}} .
# $$
#
# Its weakness is a **dominant** factor. If $l_1$ is far larger than $l_2$, their ratio can exceed the ratio at $r$. The other two rules reduce the effect of large eigenvalues by transforming them first.
#
# **Growth ratio.** Removing the $j$th eigenvalue shrinks the remainder from $V_{j-1}$ to $V_j$, at the logarithmic rate $\ln(V_{j-1}/V_j) = \ln(1 + l_j/V_j)$. Compare successive rates:
#
# $$
# \frac{\ln(1 + l_j/V_j)}{\ln(1 + l_{j+1}/V_{j+1})} .
# $$
#
# **Transformed contribution ratio.** The share $l_j/V_{j-1}$ is the contribution of eigenvalue $j$ to the total that the first $j - 1$ leave unexplained. A share cannot exceed 1, so even a very dominant factor has a limited effect on this ratio:
#
# $$
# \frac{\ln(1 + l_j/V_{j-1})}{\ln(1 + l_{j+1}/V_j)} .
# $$
#
# All three divide a term by the next one, so the code is short. We try it on a made-up spectrum with three factors, the first of them dominant.


# %%
def ratios(values: np.ndarray, rule: str, kmax: int = 8) -> np.ndarray:
    """Return the ratios of j = 1, ..., kmax."""
    V = np.cumsum(values[::-1])[::-1]  # V_0, V_1, ...
    lead = values[: kmax + 1]
    if rule == "ER":
        term = lead
    elif rule == "GR":
        term = np.log1p(lead / V[1 : kmax + 2])
    else:  # TCR
        term = np.log1p(lead / V[: kmax + 1])
    return term[:-1] / term[1:]


made_up = np.r_[100.0, 8.0, 6.0, np.linspace(1, 0.5, 37)]
picks = {rule: int(ratios(made_up, rule).argmax()) + 1 for rule in ("ER", "GR", "TCR")}
for rule, count in picks.items():
    print(f"{rule:3} gives {count}. Its first ratios are", *ratios(made_up, rule, 5).round(1))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: only the contribution ratio looks past the dominant factor
assert picks == {"ER": 1, "GR": 1, "TCR": 3}


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the three rules, with a slider for the first eigenvalue
def draw_rules(first: float) -> Figure:
    values, j = np.r_[first, made_up[1:]], np.arange(1, 7)
    figure, (spectrum, *axes) = plots.panels(4, height=2.7)
    spectrum.semilogy(j, values[:6], "o-", color=plots.BLACK)
    spectrum.set(title="Spectrum", ylabel="$l_j$", ylim=(0.5, 1500))
    for ax, rule in zip(axes, picks, strict=True):
        curve, style = ratios(values, rule), plots.look(rule)
        ax.semilogy(j, curve[:6], **style)
        ax.plot(curve.argmax() + 1, curve.max(), "o", ms=13, mfc="none", color=style["color"])
        ax.axhline(curve[2], color=plots.GREY, ls=":", lw=1)
        ax.set(title=f"{rule} says {curve.argmax() + 1}", ylabel="ratio", ylim=(0.7, 200))
    for ax in figure.axes:
        ax.set(xlabel="$j$", xticks=j, xlim=(0.4, 6.4))
        ax.yaxis.set_major_formatter("{x:g}")
    return figure


chapter.slider(
    draw_rules,
    {f"{first:,}": first for first in (10, 20, 30, 40, 55, 70, 100, 200, 500, 1000)},
    "three_rules",
    "Three factors, of which the first may be dominant. A ring marks each rule's count, and a dotted line its ratio at $j = 3$.",
    label="First eigenvalue",
    alt="A spectrum with drops after the first and the third eigenvalue. When the first is 100, the ratios of ER and GR peak at one, while those of TCR still peak at three.",
    start=6,
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: along the slider ER gives way first, then GR, and TCR never
for first, counts in {40: [3, 3, 3], 55: [1, 3, 3], 70: [1, 3, 3], 1000: [1, 1, 3]}.items():
    assert [ratios(np.r_[first, made_up[1:]], rule).argmax() + 1 for rule in picks] == counts

# %% [markdown]
# The first plot is the scree plot, and the others show each rule's ratios. When the three factors are about equally strong, all three rules give 3. As the first eigenvalue grows, the ratio at $j = 1$ rises towards the ratio at the true step. ER gives 1 once $l_1$ has reached 55, and GR once it has reached 100. TCR still gives 3 however large $l_1$ is, and exercise 1 asks why.
#
# The transformation has a disadvantage, which [chapter 6](06_simulation_gaussian.ipynb) measures. A rule that discounts large eigenvalues is more likely to choose a drop among the error eigenvalues.
#
# ## From rules to estimators
#
# ER, GR and TCR use the eigenvalues of $Y^\top Y/(NT)$, after each series' mean has been removed. MKER and MKTCR use those of $\hat K$, each raised by a small amount:
#
# $$
# l_j = (j\text{th eigenvalue of } \hat K) + \frac{c}{\sqrt{m}} .
# $$
#
# This **shift** keeps the denominators away from zero. The paper asks only that $c$ be small and positive. We use 0.001, for reasons given below.
#
# Here are all five by hand, beside the counts of `fn.estimate`. An `fn.Design` describes a kind of panel, and its `draw` makes one. We draw a normal panel with three factors, and turn one period into an outlier by multiplying it until it outweighs all the others together. `fn.kendall_eigenvalues` returns the $m$ largest eigenvalues of $\hat K$.

# %%
Y = fn.Design(N=N, T=T, r=3).draw(rng=seed)
Y[0] *= 10 * np.sqrt(T)  # the outlier

m = min(N, T)
centred = Y - Y.mean(axis=0)
covariance = np.linalg.eigvalsh(centred.T @ centred / (N * T))[::-1][:m]
shifted = fn.kendall_eigenvalues(Y) + 0.001 / np.sqrt(m)

by_hand = {rule: ratios(covariance, rule) for rule in ("GR", "ER", "TCR")}
by_hand |= {"MK" + rule: ratios(shifted, rule) for rule in ("ER", "TCR")}

result = fn.estimate(Y, kmax=8)
counted = {method: curve.argmax() + 1 for method, curve in by_hand.items()}
compared = pd.DataFrame([counted, result.counts], index=["by hand", "package"])
chapter.table(compared, "by_hand", "The five counts, for three factors and one outlier.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package has the same ratios and counts; the outlier misleads ER and not MKER
for method, curve in by_hand.items():
    assert np.allclose(result.criteria.loc[1:, method], curve)
    assert result.counts[method] == curve.argmax() + 1
assert result.counts["ER"] != 3
if m >= 50:  # in a smaller panel, any rule can miss by chance
    assert result.counts["MKER"] == result.counts["MKTCR"] == 3

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the spectra and ratios of that panel
chapter.figure(
    result.plot(),
    "one_panel",
    "The five estimators on a panel with three factors and one outlier, from `result.plot()`. The rules' ratios are on the right, and the upper ones are on a log scale. Rings mark the counts.",
    alt="The covariance has one huge eigenvalue and then three large ones, so its rules have two peaks, at one and at four. Kendall's matrix has three large eigenvalues, and both its rules peak at three.",
)

# %% [markdown]
# The outlier gives the covariance matrix a huge eigenvalue, ahead of those of the three factors. There are then two large drops. A rule can stop after the huge eigenvalue and give 1, or it can count the outlier as a factor and give 4. In Kendall's matrix the outlier has no more weight than any other period, so the step stays at 3.
#
# One tall peak in the ratios is good evidence for a count, and two similar peaks are not.
#
# A single panel cannot tell us which estimator is best. For that we need theory, and many panels.
#
# ## Why MKER is consistent
#
# An estimator of a count is **consistent** if the chance that it is exactly right tends to 1 as the panel grows.
#
# > **Theorem 1.** Under the three assumptions, with $1 \le r \le k_{\max} \le m - 1$, MKER and MKTCR are consistent as $m \to \infty$.
#
# The plan is the same for both. We show that the ratio at $j = r$ grows without bound, while all the other ratios stay bounded. Then, with a chance that tends to 1, the largest ratio is at $r$.
#
# [Chapter 3](03_eigenvalue_scaling.ipynb) and the shift give us three facts.
#
# 1. The factor eigenvalues are of order 1: with a chance that tends to 1, $l_1, \dots, l_r$ all lie between two positive constants.
# 2. The largest of the rest is small: $l_{r+1} = O_p(1/\sqrt{m})$.
# 3. None is too small: every $l_j$ is at least $c/\sqrt{m}$. This is what the shift is for.
#
# The $l_j$ are in descending order, so one bound serves for every candidate on each side of $r$.
#
# | Candidate | MKER's ratio, $l_j/l_{j+1}$ | Why |
# |:--|:--|:--|
# | $j < r$ | at most $l_1/l_r$, which is $O_p(1)$ | fact 1 |
# | $j = r$ | **at least of order $\sqrt{m}$** | facts 1 and 2 |
# | $j > r$ | at most $l_{r+1}\sqrt{m}/c$, which is $O_p(1)$ | facts 2 and 3 |
#
# That proves MKER's half of the theorem.
#
# ## Why MKTCR is consistent
#
# We show that MKTCR's ratio is never far above MKER's, and that at $j = r$ it is not far below. Write $s_j = l_j/V_{j-1}$ for the share of eigenvalue $j$, so that MKTCR's ratio is $R_j = \ln(1 + s_j)/\ln(1 + s_{j+1})$.
#
# **Stage 1: remove the logarithms.** A share lies between 0 and 1, because $V_{j-1} = l_j + V_j$. The curve $\ln(1 + s)$ is concave, so on that range it lies below its tangent at 0, which is $s$, and above its chord, which is $s \ln 2$. Since $\ln 2 > 1/2$, we have $s/2 \le \ln(1 + s) \le s$. Use this on the top and the bottom of $R_j$. It shows that $R_j$ is at least half of $s_j/s_{j+1}$, and at most twice it. That fraction is MKER's ratio times $V_j/V_{j-1}$:
#
# $$
# \frac{1}{2} \cdot \frac{l_j}{l_{j+1}} \cdot \frac{V_j}{V_{j-1}} \le R_j \le 2 \cdot \frac{l_j}{l_{j+1}} \cdot \frac{V_j}{V_{j-1}} . \tag{4.1}
# $$
#
# **Stage 2: the other ratios stay bounded.** The remainder can only shrink, so $V_j/V_{j-1} \le 1$. By (4.1), then, $R_j$ is at most twice MKER's ratio. By the proof for MKER, the $R_j$ with $j \ne r$ are all below one bound that is $O_p(1)$. (Exercise 4 removes the 2, as the paper does.)
#
# **Stage 3: the ratio at $r$ grows.** MKER's ratio grows there, but $V_r/V_{r-1}$ might shrink and cancel the growth. That would happen if almost nothing were left after the factors. The shift rules it out. $V_r$ is a sum of $m - r$ eigenvalues, and by fact 3 each is at least $c/\sqrt{m}$, so
#
# $$
# V_r \ge \frac{(m - r)\,c}{\sqrt{m}} \to \infty, \qquad \frac{V_r}{V_{r-1}} = \frac{1}{1 + l_r/V_r} \to 1 .
# $$
#
# The second limit holds because $l_r$ is bounded. By (4.1), $R_r$ is eventually at least about half of MKER's ratio, and so at least of order $\sqrt{m}$. That proves MKTCR's half.
#
# ## The proof in numbers
#
# Here are the quantities of the proof for one Cauchy panel of each size, with three factors and $N = T = m$. We compare the ratio at $r$ with the largest of the other ratios, up to the highest $k_{\max}$ that the theorem allows, which is $m - 1$.


# %%
def cauchy_spectrum(m: int, r: int) -> np.ndarray:
    """Return the shifted Kendall eigenvalues of one m x m Cauchy panel with r factors."""
    panel = fn.Design(N=m, T=m, r=r, family="cauchy").draw(rng=seed)
    return fn.kendall_eigenvalues(panel) + 0.001 / np.sqrt(m)


three_factors = {size: cauchy_spectrum(size, 3) for size in (50, 200, 800)}
proof = pd.DataFrame()
for size, values in three_factors.items():
    for rule in ("ER", "TCR"):
        curve = ratios(values, rule, kmax=size - 1)
        proof.loc[size, f"MK{rule} at r"] = curve[2]
        proof.loc[size, f"MK{rule} elsewhere"] = np.delete(curve, 2).max()
    proof.loc[size, "remainder"] = values[3:].sum()
    proof.loc[size, "its lower bound"] = (size - 3) * 0.001 / np.sqrt(size)
chapter.table(
    proof.rename_axis("m"), "proof", "The ratios of Theorem 1, and the remainder $V_r$.", "{:.2f}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: stage 1 holds at every j; the ratios at r grow, and the others do not
for size, values in three_factors.items():
    V = np.cumsum(values[::-1])[::-1]
    without_logs = ratios(values, "ER", size - 1) * V[1:] / V[:-1]
    factor = ratios(values, "TCR", size - 1) / without_logs
    assert factor.min() >= 1 / 2 and factor.max() <= 2
for method in ("MKER", "MKTCR"):
    assert proof.loc[800, f"{method} at r"] > 6 * proof.loc[50, f"{method} at r"]
    assert proof.loc[[200, 800], f"{method} elsewhere"].max() < 3
assert (proof["remainder"] > 5 * proof["its lower bound"]).all()

# %% [markdown]
# The ratios at $r$ grow while the others do not. They grow about like $m$, which is faster than the proof promises (see exercise 3 of chapter 3). The lower bound on $V_r$ is true but very weak: with our $c$, it reaches 1 only when $m$ is about a million. At ordinary sizes $V_r$ is large for another reason, which is that the errors' share of the trace stays near a constant (exercise 1 of chapter 3).
#
# ## Consistency in many panels
#
# `fn.simulate` draws many panels and tallies the counts. Here there are three factors and uncorrelated errors, which is the paper's Scenario A. We try normal and Cauchy data at several sizes, and remove each series' mean. [Chapter 5](05_simulation_families.ipynb) explains the simulation in full.

# %%
sizes = [15, 20, 30, 45, 80, 120]
growing = fn.simulate("A", reps, seed, ["gaussian", "cauchy"], sizes, n_jobs, demean="series")
hits = (
    fn.hit_rate(growing).query("N == 120").pivot(index="family", columns="estimator", values="hit")
)
chapter.table(hits, "consistency", "Hit rates at $N = T = 120$.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: hit rates as the panel grows
chapter.figure(
    plots.hit_curves(growing, by="family"),
    "consistency",
    "Theorem 1 in a simulation with three factors. Pale bars are 95% intervals for the simulation error.",
    alt="With normal data all five hit rates climb to 100%. With Cauchy data only MKER and MKTCR do, and the three covariance estimators stay low.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: in large normal panels all five are right; in Cauchy ones only the Kendall estimators are
assert hits.loc["gaussian"].min() > 0.99 - slack / 2  # rare misses vary less
assert hits.loc["cauchy", ["MKER", "MKTCR"]].min() > 0.99 - slack / 2
assert hits.loc["cauchy", ["GR", "ER", "TCR"]].max() < 0.3 + slack

# %% [markdown]
# With normal data all five hit rates climb to 100%. With Cauchy data a larger panel does little for the covariance estimators, since it also brings larger outliers.
#
# ## When there is no factor
#
# The estimators start at $j = 1$, so they report a factor even in pure noise. To let them answer zero, put a **mock eigenvalue** in front:
#
# $$
# l_0 = \frac{2}{\ln m} .
# $$
#
# It is chosen to tend to zero, but more slowly than $1/\sqrt{m}$. In the limit it therefore lies below the factor eigenvalues, and far above the error eigenvalues. MKTCR's ratio at $j = 0$ also needs $V_{-1}$, which the paper does not define. We take $l_0 + V_0$, which continues the pattern $V_{j-1} = l_j + V_j$.
#
# > **Corollary 1.** Under the three assumptions, with $0 \le r \le k_{\max} \le m - 1$, MKER and MKTCR are consistent if $l_0$ is put in front and $j = 0$ is allowed.
#
# The paper gives no proof, so here is one. The mock eigenvalue adds one candidate, $j = 0$, and changes no other ratio. Its share $s_0 = l_0/V_{-1}$ lies between 0 and 1, so (4.1) holds for the new candidate too:
#
# $$
# \frac{1}{2} \cdot \frac{l_0}{l_1} \cdot \frac{V_0}{l_0 + V_0} \le R_0 \le 2 \cdot \frac{l_0}{l_1} .
# $$
#
# **If there are factors,** $l_1$ is of order 1 and $l_0$ tends to zero. So MKER's new ratio $l_0/l_1$ tends to zero, and by the right-hand inequality so does MKTCR's. The new ratio is bounded like the others, so the largest is at $j = r$ as before.
#
# **If there are none,** every eigenvalue belongs to the errors. Facts 2 and 3 hold with $r = 0$, because chapter 3's bounds on those eigenvalues and on $\lVert \hat K - K \rVert$ used no factor. So the ratios of both rules at $j \ge 1$ stay bounded, as before. At $j = 0$ we have $l_1 = O_p(1/\sqrt{m})$, so MKER's ratio $l_0/l_1$ is at least of order $\sqrt{m}/\ln m$, which grows without bound.
#
# For MKTCR we must again see that the remainders do not cancel this growth. The differences between $T$ periods span at most $T - 1$ dimensions, so at most $m$ eigenvalues of $\hat K$ are not zero. $V_0$ includes them all, so it is at least their sum, 1, while $l_0$ tends to zero. So $V_0/(l_0 + V_0) \to 1$, and by the left-hand inequality $R_0$ grows without bound too. Both rules answer 0, which proves the corollary.
#
# Here are the ratios at $j = 0$ in both cases.

# %%
at_zero = pd.DataFrame()
for size in three_factors:
    for r, values in {0: cauchy_spectrum(size, 0), 3: three_factors[size]}.items():
        with_mock = np.r_[2 / np.log(size), values]
        for rule in ("ER", "TCR"):
            at_zero.loc[size, f"MK{rule}, r = {r}"] = ratios(with_mock, rule)[0]
chapter.table(at_zero.rename_axis("m"), "mock", "The ratios at $j = 0$, Cauchy tails.", "{:.1f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the ratio at j = 0 grows if there is no factor, and stays small if there are three
for method in ("MKER", "MKTCR"):
    assert at_zero.loc[800, f"{method}, r = 0"] > 4 * at_zero.loc[50, f"{method}, r = 0"]
    assert at_zero.loc[800, f"{method}, r = 3"] < 2

# %% [markdown]
# With no factor the ratio grows quickly. With three it is small, but not yet below 1: $l_0$ decreases only like $1/\ln m$, and at these sizes it is not yet below the factor eigenvalues. That does no harm, since this ratio need only be smaller than the one at $r$.
#
# In the package the option is `allow_zero=True`. It gives the covariance estimators a mock eigenvalue too, Ahn and Horenstein's $V_0/\ln m$. We try it on a panel of pure noise.

# %%
noise = fn.sample_cauchy(T, N, rng=seed)  # no factor
with_mock = np.r_[2 / np.log(m), fn.kendall_eigenvalues(noise) + 0.001 / np.sqrt(m)]
zero_allowed = fn.estimate(noise, allow_zero=True).criteria
print("MKER's ratios for j = 0 to 4, by hand:", *ratios(with_mock, "ER", kmax=5).round(2))
print("The same from the package:            ", *zero_allowed["MKER"].to_numpy()[:5].round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package puts the same mock eigenvalue in front
for rule in ("ER", "TCR"):
    assert np.allclose(zero_allowed["MK" + rule], ratios(with_mock, rule, kmax=9))

# %% [markdown]
# It is the ratio at $j = 0$ that stands out. Now for many panels, with no factor, one and three.

# %%
cases = [fn.Design(N=15, T=15, r=r, family="cauchy", scenario=f"r = {r}") for r in (0, 1, 3)]
zeros = fn.simulate(cases, reps, seed, sizes=sizes, n_jobs=n_jobs, demean="series", allow_zero=True)
hits = fn.hit_rate(zeros).query("N == 120").pivot(index="r", columns="estimator", values="hit")
chapter.table(hits, "zero_factors", "Hit rates at $N = T = 120$ with zero allowed.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: hit rates with zero allowed
chapter.figure(
    plots.hit_curves(zeros),
    "zero_factors",
    "Corollary 1 in a simulation with Cauchy tails.",
    alt="For zero, one and three factors, the hit rates of MKER and MKTCR reach 100% as the panel grows. Those of the covariance estimators do not.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the Kendall estimators find every count, and the covariance estimators rarely find zero
assert hits[["MKER", "MKTCR"]].to_numpy().min() > 0.99 - slack / 2
assert hits.loc[0, ["GR", "ER", "TCR"]].max() < 0.05 + slack

# %% [markdown]
# The covariance estimators almost never give zero, because they mistake one outlier for a factor. Allowing zero also carries a risk, which is that real factors can be overlooked. [Chapter 10](10_beyond_the_paper.ipynb) measures it.
#
# ## The two settings
#
# The setting **$k_{\max}$** must be at least $r$. If it is not, the count is wrong, and it need not equal $k_{\max}$, so there may be no obvious warning (exercise 3).
#
# A very large $k_{\max}$ would also do harm, if there were no shift. When $N$ and $T$ are about equal, the last few eigenvalues are almost zero, and their ratios are erratic. The shift, whose size is set by **$c$**, stabilises those ratios. But a large shift also inflates $l_{r+1}$, and so lowers the ratio at the true step. We vary both settings in a design with a dominant factor, where `snr=8` multiplies the first factor's variance by 8.

# %%
limits, shifts = [4, 8, 20, 40, 58], [0, 0.001, 0.01, 0.1, 1]
dominant = [fn.Design(N=60, T=60, r=2, snr=8, family="t3", kmax=k) for k in limits]
tuning = fn.simulate(dominant, reps, seed, n_jobs=n_jobs, methods="MKER", c=shifts, demean="series")
grid = fn.hit_rate(tuning).pivot(index="c", columns="kmax", values="hit")
print(f"MKER's hit rate with the defaults, c = 0.001 and kmax = 8: {grid.loc[0.001, 8]:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: MKER's hit rate for every shift and kmax
chapter.figure(
    plots.share_grid(grid.rename(index="{:g}".format), r"$k_{\max}$", "$c$"),
    "c_and_kmax",
    "MKER's hit rate in per cent, with $N = T = 60$ and two factors, of which one is dominant.",
    alt="A grid of hit rates. They hardly change with kmax, except at the highest kmax with no shift, and they fall steeply as the shift grows.",
    shares=grid.rename(index="c = {:g}".format, columns="kmax = {}".format),
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: a high kmax is harmless unless the shift is zero, and a large shift does harm
assert grid.loc[0.001].max() - grid.loc[0.001].min() < 0.02 + slack / 2
assert grid.loc[0.001, 58] - grid.loc[0, 58] > 0.3 - slack
assert grid.loc[0.001, 8] - grid.loc[1, 8] > 0.7 - slack

# %% [markdown]
# The hit rate hardly depends on $k_{\max}$. The exception is the top right corner, where $c = 0$ and $k_{\max}$ is at the very end of the spectrum. A large shift does real harm, so $c$ should be positive but tiny. [Chapter 7](07_simulation_heavy_tails.ipynb) shows that 0.001 also reproduces the paper's tables.
#
# ## How to choose $k_{\max}$
#
# The paper uses 8 in its simulations, finds that the choice matters little, and refers to [Ahn and Horenstein (2013)](references.md#Ahn-2013) for more. But 8 is harmless only if there are at most 8 factors. A value that is too low guarantees a wrong count, while one that is too high costs almost nothing. We therefore suggest three steps.
#
# 1. **Start high.** If you know the subject, take twice the largest number of factors that you would believe. If not, count the eigenvalues of $\hat K$ that are above their average, $1/m$. In a large panel these include all the factor eigenvalues, which by chapter 3 do not shrink as the panel grows.
# 2. **Raise it and estimate again.** Trust a count only if it does not change. Stop at about $m/2$, well short of the erratic end of the spectrum.
# 3. **Look at the largest ratio.** If it is not far above 1, there is no clear step among the first $k_{\max}$ eigenvalues.
#
# We try this on a simulated panel with ten factors, and on FRED-MD, a monthly panel of US economic series. FRED-MD has mixed units and missing values. So we divide each series by a robust measure of its scale, which [chapter 8](08_fred_md.ipynb) explains, and replace each missing value by the mean of its series.


# %%
def try_kmax(panel: np.ndarray | pd.DataFrame, **options: str) -> pd.DataFrame:
    spectrum = fn.estimate(panel, methods="MKER", **options).spectra["kendall"]
    above, half = np.sum(spectrum > spectrum.mean()), len(spectrum) // 2
    rows = {}
    for name, kmax in {"the default": 8, "above average": above, "half of m": half}.items():
        found = fn.estimate(panel, kmax, ["MKER", "MKTCR"], **options)
        rows[name] = {"kmax": kmax, **found.counts, "MKER's ratio": found.criteria["MKER"].max()}
    return pd.DataFrame.from_dict(rows, orient="index")


ten = try_kmax(fn.Design(N=150, T=150, r=10, family="t3").draw(rng=seed))
chapter.table(
    ten, "ceilings_simulated", "A simulated panel with ten factors and $t_3$ tails.", "{:.1f}"
)
fred = try_kmax(fn.read_fred(), scale="robust", missing="mean")
chapter.table(
    fred, "ceilings_fred", r"The counts for three values of $k_{\max}$ in FRED-MD.", "{:.1f}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the advice finds all ten factors; on FRED-MD the count is stable and the step is low
assert (ten.iloc[1:][["MKER", "MKTCR"]] == 10).all(axis=None)
assert ten["MKER's ratio"].iloc[0] < 2 and ten["MKER's ratio"].iloc[1] > 4
assert (fred[["MKER", "MKTCR"]] == 1).all(axis=None) and fred["MKER's ratio"].max() < 2

# %% [markdown]
# In the simulated panel, the default $k_{\max}$ gives a wrong count, and the low ratio warns us of that. The larger values find all ten factors. The number of above-average eigenvalues was only just enough, which is why we raise it and estimate again.
#
# On FRED-MD every $k_{\max}$ gives 1, but the ratio stays low, so this panel has no clear step. A count that does not depend on $k_{\max}$ can still be doubtful.

# %% [markdown]
# ## The whole method in one file
#
# You have now seen every part of the method. The file `factornb/paper.py` collects them in the paper's order: the elliptical sampler, Kendall's matrix, the five estimators, and the simulation design of the next three chapters. Of the six distributions in the paper's Table 1, it draws the four that are elliptical. It needs only NumPy and SciPy, so you can copy it into your own work.

# %%
source = Path(fn.paper.__file__).read_text(encoding="utf-8")
display(Markdown(f"```python\n{source}```"))

# %% [markdown]
# Run as a script, with `python -m factornb.paper`, it recomputes one row of the paper's first table from 1000 panels. Each entry gives the mean count, followed by the numbers of counts that were too low and too high. We compare it with the published row.

# %%
rng = np.random.default_rng(seed)
cauchy_panels = [fn.paper.draw_panel(50, 50, rng, nu=1) for _ in range(1000)]
ours = fn.paper.table_row(cauchy_panels)

row = fn.published().query("scenario == 'A' and family == 'cauchy' and N == 50")
published = {e.estimator: f"{e.mean:.3f}({e.under}|{e.over})" for e in row.itertuples()}
both = pd.DataFrame([ours, published], index=["paper.py", "published"])
chapter.table(both, "one_file", "One row of the paper's Table 1: Cauchy data, $N = T = 50$.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the plain code agrees with the fast code, and its row with the published one
assert fn.paper.count_factors(Y) == result.counts
for entry in row.itertuples():
    under, over = ours[entry.estimator].partition("(")[2].rstrip(")").split("|")
    row.loc[entry.Index, ["under", "over"]] = int(under), int(over)
assert fn.compare(row)["z"].abs().max() < 5

# %% [markdown]
# The two rows differ only by simulation error. In the following chapters we use the package's faster code, which gives the same counts.

# %% [markdown]
# ## Summary
#
# - An estimator is a matrix and a rule. Each rule picks the largest ratio of successive terms.
# - The eigenvalue ratio can stop at a dominant factor and miss the others. The contribution ratio is much less likely to.
# - MKER is consistent with no moment assumption, because only its ratio at $r$ grows. MKTCR's ratio is at most twice MKER's, and at $r$ it grows as fast.
# - A mock eigenvalue extends both results to $r = 0$.
# - Choose a generous $k_{\max}$, check that a higher one gives the same count, and keep $c$ tiny.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Let $l_1$ grow without bound while the other eigenvalues stay fixed. How does the ratio at $j = 1$ behave under each rule?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** The paper pairs only two of the three rules with Kendall's matrix. Apply the third, the growth ratio, to the shifted Kendall eigenvalues of `Y`, and compare your ratios with the package's `MKGR`. They should agree, and with the default parameters the largest is about 9.5.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: the growth ratio on Kendall's matrix
package_ratios = fn.estimate(Y, methods="MKGR").criteria.loc[1:, "MKGR"].to_numpy()
my_ratios = ...  # the shifted Kendall eigenvalues of Y are in the variable shifted

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Draw panels with ten factors and estimate with $k_{\max} = 8$. How often does MKER's count equal 8? With $N = T = 150$, expect that in fewer than half of the panels. What in its ratios would warn you?
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: ten factors, and a kmax of 8
my_panels = [fn.Design(N=150, T=150, r=10).draw(rng=seed + i) for i in range(40)]
my_estimates = ...  # from fn.estimate; each has counts["MKER"], and its ratios in criteria["MKER"]

# %% [markdown]
# ### Exercise 4
#
# **Derive.** The paper uses the sharper inequality $s/(1 + s) \le \ln(1 + s) \le s$. Show with it that MKTCR's ratio is never above MKER's for $j \ge 1$. Why does our proof of the corollary not use this result at $j = 0$?
#
# [Go to solution 4](#Solution-4)

# %% [markdown]
# ## Further reading
#
# - Section 3 of [the paper](references.md#Yu-2019) defines MKER and MKTCR, and its appendix proves Theorem 1.
# - [HDRFA](references.md#HDRFA), an R package from one of its authors, with colleagues, has MKER as `RTS_FN`, with no shift. It also has the robust fit of [He and others (2022)](references.md#He-2022), which goes on from the count to the loadings and factors.
# - [Ahn and Horenstein (2013)](references.md#Ahn-2013) give ER and GR, and two ways to choose $k_{\max}$. [Xia, Liang and Wu (2017)](references.md#Xia-2017) give TCR, for panels with weak or dominant factors.
# - Not every rule is a ratio. [Bai and Ng (2002)](references.md#Bai-2002) charge a penalty for each factor, and [Onatski (2010)](references.md#Onatski-2010) compares the differences between eigenvalues with a threshold. [Chapter 10](10_beyond_the_paper.ipynb) tries both.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# ER's ratio grows in proportion to $l_1$, and GR's like $\ln l_1$. In TCR the share $l_1/V_0$ tends to 1, so the ratio levels off at $\ln 2/\ln(1 + l_2/V_1)$. No other ratio involves $l_1$. So if the first factor is dominant enough, ER and GR always give 1, but TCR need not.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
for first in (1e2, 1e4, 1e6):
    er, gr, tcr = (ratios(np.r_[first, made_up[1:]], rule)[0] for rule in ("ER", "GR", "TCR"))
    print(
        f"With l1 = {first:,.0f}, the ratios at j = 1 are ER {er:,.1f}, GR {gr:.1f}, TCR {tcr:.2f}."
    )
huge = np.r_[1e12, made_up[1:]]
limit = np.log(2) / np.log1p(made_up[1] / made_up[1:].sum())
print(f"TCR's levels off at {limit:.2f}, below its {ratios(huge, 'TCR')[2]:.2f} at j = 3.")
assert np.isclose(ratios(huge, "TCR")[0], limit)
assert [ratios(huge, rule).argmax() + 1 for rule in ("ER", "GR", "TCR")] == [1, 1, 3]

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The same function `ratios` serves, because any rule can be combined with any matrix. [Chapter 10](10_beyond_the_paper.ipynb) tries many combinations.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
mine = ratios(shifted, "GR")
theirs = fn.estimate(Y, methods=["MKGR"]).criteria.loc[1:, "MKGR"].to_numpy()
print("By hand:         ", *mine.round(2))
print("From the package:", *theirs.round(2))
assert np.allclose(mine, theirs)

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# Many of the counts are below 8, so nothing suggests that $k_{\max}$ is too low. The true step is beyond it, and the estimator chooses among the small drops between factors. The warning is that no ratio stands out: all are near 1. Raising $k_{\max}$ reveals a tall peak at 10.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
panels = [fn.Design(N=150, T=150, r=10).draw(rng=seed + i) for i in range(40)]
low = [fn.estimate(panel, kmax=8, methods="MKER") for panel in panels]
capped = np.mean([one.counts["MKER"] == 8 for one in low])
tallest = max(one.criteria["MKER"].max() for one in low)
high = [fn.estimate(panel, kmax=20, methods="MKER") for panel in panels]
right = np.mean([one.counts["MKER"] == 10 for one in high])
print(f"With kmax = 8, {capped:.0%} of counts are 8, and the largest ratio is {tallest:.2f}.")
print(f"With kmax = 20, {right:.0%} of counts are 10.")
assert capped < 0.6
assert tallest < 2
assert right == 1

# %% [markdown]
# ### Solution 4
#
# [Back to exercise 4](#Exercise-4)
#
# Use the upper bound on the top of $R_j$ and the lower bound on the bottom, and then $V_{j-1} = V_j + l_j$:
#
# $$
# R_j \le \frac{s_j (1 + s_{j+1})}{s_{j+1}} = \frac{l_j}{l_{j+1}} \cdot \frac{V_j + l_{j+1}}{V_j + l_j} .
# $$
#
# The last fraction is at most 1 because $l_{j+1} \le l_j$. At $j = 0$ that can fail: when there are factors, the mock eigenvalue in the end lies *below* $l_1$.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 4: code and result
quotients = ratios(shifted, "TCR", m - 1) / ratios(shifted, "ER", m - 1)
print(f"For Y, MKTCR's ratio is {quotients.min():.2f} to {quotients.max():.3f} times MKER's.")
out_of_order = np.r_[0.1, 0.6, np.full(40, 0.01)]  # a mock eigenvalue, one factor and the errors
er, tcr = ratios(out_of_order, "ER")[0], ratios(out_of_order, "TCR")[0]
print(f"With l0 = 0.1 and l1 = 0.6, the ratio at j = 0 is {er:.3f} for MKER, {tcr:.3f} for MKTCR.")
assert quotients.max() <= 1
assert tcr > er
