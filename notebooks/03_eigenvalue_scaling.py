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
# # 3. How the eigenvalues scale
#
# With $r$ factors, the scatter matrix has $r$ eigenvalues of order $N$ and a bounded remainder ([chapter 1](01_elliptical_distributions.ipynb)). Kendall's matrix pulls eigenvalues together ([chapter 2](02_kendall_matrix.ipynb)). Does the gap survive? The paper's Lemma 1 says that it does, and its Lemma A.1 says that a sample can see it.
#
# You will measure both rates, follow a short proof of the first, and find a slip in one of the paper's constants. You need the law of large numbers and the $\chi^2$ law.

# %% tags=["parameters"]
seed: int = 0
reps: int = 60  # samples behind each point of the last figure; at most 100,000
output_dir: str = ""

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from scipy import stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="03_eigenvalue_scaling")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The gap widens
#
# Take the simplest model that has pervasive factors: $\Sigma_u = I$ and $\Lambda^\top\Lambda = N I_r$. The scatter matrix then has $r$ eigenvalues equal to $N + 1$, and the rest equal to 1. (The third assumption wants the $r$ to be distinct. Only the proof of Lemma A.1 uses that, and ties make the pictures simpler.) Equation 3.1 turns them into exact eigenvalues $\lambda_j$ of $K$, with no sampling.


# %%
def scatter_eigenvalues(N: int, r: int) -> np.ndarray:
    return np.where(np.arange(N) < r, N + 1.0, 1.0)


def exact(N: int, r: int) -> np.ndarray:
    return fn.population_eigenvalues(scatter_eigenvalues(N, r))


figure, ax = plots.panels()
for N in (10, 100, 1000, 10_000):
    plots.scree(ax, exact(N, 3), 10, label=f"$N$ = {N:,}")
plots.legend(figure)
chapter.figure(figure, "exact_spectra", "Exact eigenvalues of Kendall's matrix with three factors.")

# %% [markdown]
# The first three stay where they are. The others must share what is left of the trace among ever more series, so they sink. That is the content of the lemma.
#
# > **Lemma 1.** Under the three assumptions, $\lambda_j$ lies between two constant multiples of $1/r$ for $j \le r$, and is at most a constant multiple of $1/m$ for $j > r$.
#
# Here $m = \min(N, T)$, as before. The population matrix knows nothing of $T$; it enters only because the second assumption is made about the first $m$ eigenvalues. We take $m = N$.
#
# ## Measuring the rates
#
# A quantity proportional to $x^p$ is a straight line of slope $p$ on log scales. The lemma predicts slopes of 0 and $-1$ against $m$, and $-1$ for the factors' eigenvalue against $r$.


# %%
def slope(x: np.ndarray, y: np.ndarray) -> float:
    return np.polyfit(np.log(x), np.log(y), 1)[0]


ms, rs = 25 * 2 ** np.arange(9), 2 ** np.arange(8)
last_factor, first_error = np.array([exact(m, 3)[2:4] for m in ms]).T
by_r = np.array([exact(20_000, r)[0] for r in rs])
fits = slope(ms, last_factor), slope(ms, first_error), slope(rs[3:], by_r[3:])
assert np.allclose(fits, [0, -1, -1], atol=0.05)

figure, (left, right) = plots.panels(2, height=3.5)
left.loglog(ms, last_factor, "o-", label=rf"$\lambda_3$: slope {fits[0]:.2f}")
left.loglog(ms, first_error, "s-", label=rf"$\lambda_4$: slope {fits[1]:.2f}")
left.set(xlabel="$m$, with $r = 3$", ylabel="eigenvalue of $K$")
right.loglog(rs, by_r, "^-", color="C3", label=rf"$\lambda_r$: slope {fits[2]:.2f} from $r = 8$")
right.loglog(rs, 1 / rs, ":", color=plots.BLACK, label="$1/r$")
right.set(xlabel="$r$, with $m$ = 20,000", ylabel="eigenvalue of $K$")
plots.legend(figure)
chapter.figure(figure, "lemma_1_rates", "The rates of Lemma 1, from exact eigenvalues.")

# %% [markdown]
# The ratio $\lambda_r/\lambda_{r+1}$ therefore grows in proportion to $m$, as $h_r/h_{r+1}$ does. In the right panel the curve bends for few factors. It is always between two multiples of $1/r$, which is all that the lemma claims.
#
# ## Why it is true
#
# Start from equation 3.1. The assumptions give constants such that $aN \le h_j \le bN$ for the factors, and $C_2 \le h_j \le C_1$ for $r < j \le m$; later eigenvalues are smaller still. Split the squared normals into those of the factors and those of the errors:
#
# $$
# Q = g_1^2 + \dots + g_r^2, \qquad R = g_{r+1}^2 + \dots + g_N^2 .
# $$
#
# One trick is used three times: by symmetry, each of $n$ independent squared normals has expected share $1/n$ of their sum.
#
# **The errors' eigenvalues are small.** For $r < j \le m$, keep in the denominator only the terms from $r + 1$ to $m$:
#
# $$
# \lambda_j \le E\left[ \frac{C_1 g_j^2}{C_2 (g_{r+1}^2 + \dots + g_m^2)} \right] = \frac{C_1}{C_2} \cdot \frac{1}{m - r} .
# $$
#
# **The factors' eigenvalues are not too large.** For $j \le r$, keep only the first $r$ terms. The same step gives $\lambda_j \le (b/a)/r$.
#
# **Nor are they too small.** This is the part that matters. For $j \le r$, make the numerator smaller and the denominator larger, then use the symmetry:
#
# $$
# \lambda_j \ge E\left[ \frac{aN g_j^2}{bNQ + C_1 R} \right] = \frac{a}{r} \, E\left[ \frac{Q}{bQ + C_1 R/N} \right] .
# $$
#
# By the law of large numbers $R/N \to 1$. All the errors together weigh about as much as *one* factor, so they cannot swamp it. The fraction is bounded, so the expectation tends to $E[Q/(bQ + C_1)]$. That is positive, and only grows with $r$. This proves the lemma.
#
# In our simple model $a$, $b$ and $C_1$ tend to 1, and we get an exact limit: $r\lambda_r \to E[Q/(Q + 1)]$ with $Q \sim \chi^2_r$.

# %%
limits = pd.DataFrame(index=pd.Index([1, 2, 3, 8], name="r"))
for N in (30, 1000):
    limits[f"N = {N}"] = [r * exact(N, r)[0] for r in limits.index]
limits["limit"] = [stats.chi2(r).expect(lambda Q: Q / (Q + 1)) for r in limits.index]
assert np.allclose(limits["N = 1000"], limits["limit"], atol=0.002)
chapter.table(limits, "limits", r"The factors' joint share of the trace, $r\lambda_r$.", "{:.4f}")

# %% [markdown]
# ## A note on the paper's constant
#
# The paper's proof takes another path to the lower bound. For $r = 1$ in our model it arrives at $\lambda_1 \ge 1/2$ in the limit. The table shows that the limit is 0.3443, so a step must fail.
#
# The step is the claim that $\Pr(a_N U_1^2 \le 1) \to 0$, where $U_1$ is one coordinate of a uniform direction and, in our model, $a_N = N$. But the direction has $N$ coordinates too, so $N U_1^2$ behaves like $g_1^2$ and does not grow. The probability can be computed exactly, since $U_1^2$ has a beta law.

# %%
chances = {N: stats.beta(1 / 2, (N - 1) / 2).cdf(1 / N) for N in (10, 1000, 100_000)}
print(*(f"N = {N:,}: {chance:.4f}" for N, chance in chances.items()), sep="\n")
assert np.isclose(chances[100_000], stats.chi2(1).cdf(1), atol=1e-4)
assert limits.loc[1, "limit"] < 1 / 2

# %% [markdown]
# It tends to 0.68, not to 0. No harm follows. The argument needs only that the probability stays below 1, so the lemma stands with a smaller constant, and nothing later uses the constant's value.
#
# ## Why an older bound would not do
#
# Han and Liu (2018) had already bounded $\lambda_j$ from below. With $\lVert \Sigma \rVert_F^2 = \sum_i h_i^2$, the paper quotes their result as bound 3.3:
#
# $$
# \lambda_j \ge \frac{h_j}{\operatorname{tr} \Sigma + 4 \lVert \Sigma \rVert_F \sqrt{\ln N} + 8 h_1 \ln N} \left( 1 - \frac{\sqrt 3}{N^2} \right) .
# $$


# %%
def old_bound(h: np.ndarray) -> np.ndarray:
    log_N = np.log(len(h))
    below = h.sum() + 4 * np.linalg.norm(h) * np.sqrt(log_N) + 8 * h[0] * log_N
    return h / below * (1 - np.sqrt(3) / len(h) ** 2)


Ns = np.geomspace(10, 1e6, 11).astype(int)
truth = np.array([exact(N, 3)[2] for N in Ns])
bound = np.array([old_bound(scatter_eigenvalues(N, 3))[2] for N in Ns])
assert (bound < truth / 7).all() and (np.diff(bound) < 0).all()

figure, ax = plots.panels()
ax.loglog(Ns, truth, "o-", label=r"$\lambda_3$, exact")
ax.loglog(Ns, bound, "s-", color="C3", label="bound 3.3")
ax.axhline(1 / np.sqrt(200), color=plots.BLACK, ls=":", label=r"$1/\sqrt{T}$ for $T = 200$")
ax.set(xlabel="number of series $N$", ylabel="eigenvalue of $K$")
plots.legend(figure)
chapter.figure(
    figure, "old_bound", "The third eigenvalue, and what bound 3.3 can promise about it."
)

# %% [markdown]
# The bound is true, but it sinks to zero like $1/\ln N$, because it guards against the rare large values of $g_1^2$. The truth is a constant. The difference matters because we see only $\hat K$, whose error, as we are about to find, is of order $1/\sqrt{T}$ in a wide panel. A promise that falls with $N$ cannot keep the factors above that noise for every shape of panel. A constant can.
#
# ## From the population to a sample
#
# The **spectral norm** $\lVert B \rVert$ of a symmetric matrix is its largest absolute eigenvalue.
#
# > **Lemma A.1.** Under the three assumptions, $\lVert \hat K - K \rVert$ is of order at most $r/\sqrt{m}$ in probability.
#
# "In probability" means that the error exceeds a large multiple of this only rarely. The idea of the proof is to split the periods into $T/2$ disjoint pairs. Their spatial signs are independent, bounded, and free of the radius, so their average converges like any sample mean. $\hat K$ is the mean of such averages over all ways to split, and averaging cannot make the expected error worse.
#
# We test the rate with $N = T = m$. Our scatter matrix is diagonal, so $K$ is the diagonal matrix of the exact eigenvalues.


# %%
def error(m: int, nu: float | None) -> float:
    """Return the spectral norm of one sample's error; nu = None draws normal data."""
    Z = fn.sample_t(m, m, nu, rng=rng) if nu else fn.sample_gaussian(m, m, rng=rng)
    K_hat = fn.kendall_matrix(Z * np.sqrt(scatter_eigenvalues(m, 3)))
    return abs(np.linalg.eigvalsh(K_hat - np.diag(populations[m]))).max()


sizes = np.array([25, 50, 100, 200, 400])
populations = {m: exact(m, 3) for m in sizes}
figure, ax = plots.panels()
for name, nu, style in [("normal", None, "C0o-"), ("Cauchy", 1, "C3s-")]:
    errors = [np.mean([error(m, nu) for _ in range(reps)]) for m in sizes]
    assert abs(slope(sizes, errors) + 1 / 2) < 0.05 + 0.6 / np.sqrt(reps)
    ax.loglog(sizes, errors, style, label=f"{name}: slope {slope(sizes, errors):.2f}")
ax.loglog(sizes, 1 / np.sqrt(sizes), ":", color=plots.BLACK, label=r"$1/\sqrt{m}$")
ax.set(xlabel="$m = N = T$", ylabel=r"mean of $\Vert \hat K - K \Vert$")
plots.plain_ticks(ax, sizes)
plots.legend(figure)
chapter.figure(figure, "lemma_a1_rate", "The error of the sample Kendall matrix, computed live.")

# %% [markdown]
# The slope is near $-1/2$ with or without moments. Cauchy tails cost a constant factor, not a rate.
#
# By Weyl's inequality no eigenvalue of $\hat K$ is further from its population value than this error. Put the two lemmas together, for fixed $r$:
#
# | Eigenvalue | In the population | In the sample |
# |:--|:--|:--|
# | $j \le r$ | of order 1 | of order 1 |
# | $j > r$ | at most of order $1/m$ | at most of order $1/\sqrt{m}$ |
#
# One step down, in a known place. [Chapter 4](04_estimators.ipynb) builds the rules that find it.
#
# ## Summary
#
# - The factors' eigenvalues of $K$ stay of order $1/r$, and the rest fall like $1/m$.
# - The reason is that all the errors together weigh about as much as one factor.
# - The paper's lower bound has the right order and too large a constant.
# - $\hat K$ is within order $1/\sqrt{m}$ of $K$, whatever the tails.
#
# ## Exercises
#
# **1. Derive.** In the simple model, find the limit of $N\lambda_{r+1}$. Check it for $r = 3$.
#
# <details><summary>Solution</summary>
#
# The trace is 1 and the errors' eigenvalues are equal, so $(N - r)\lambda_{r+1} = 1 - r\lambda_r$. This tends to $1 - E[Q/(Q + 1)] = E[1/(Q + 1)]$.
#
# ```python
# limit = stats.chi2(3).expect(lambda Q: 1 / (Q + 1))
# assert np.isclose(5000 * exact(5000, 3)[3], limit, rtol=0.01)
# ```
#
# </details>
#
# **2. Code.** A *weak* factor has scatter eigenvalue $N^\alpha$ with $\alpha < 1$. For one factor with $\alpha = 1/2$, fit the slopes of $\lambda_1$ and of $\lambda_1/\lambda_2$ against $N$. Which part of Lemma 1 is lost?
#
# <details><summary>Solution</summary>
#
# The errors now outweigh the factor, so $\lambda_1$ is about $N^{\alpha - 1}$, with slope $-1/2$. It is no longer of order 1. The ratio still grows, with slope $+1/2$, but $\lambda_1$ has sunk to the size of Lemma A.1's error bound. The lemmas then promise nothing.
#
# ```python
# widths = np.array([10**4, 10**5, 10**6])
# top = np.array([fn.population_eigenvalues(np.r_[N**0.5, np.ones(N - 1)])[:2] for N in widths])
# assert abs(slope(widths, top[:, 0]) + 0.5) < 0.02
# assert abs(slope(widths, top[:, 0] / top[:, 1]) - 0.5) < 0.02
# ```
#
# </details>
#
# **3. Interpret.** The last table bounds the sample's first error eigenvalue by order $1/\sqrt{m}$. Measure its actual rate. Is the bound sharp, and does that help or hurt?
#
# <details><summary>Solution</summary>
#
# The slope is near $-1$. Most of the error in $\hat K$ lies along the factors, and Weyl's inequality charges it to every eigenvalue. That helps: the gap in a sample is wider than the theory guarantees.
#
# ```python
# fourth = [
#     np.mean([fn.kendall_eigenvalues(fn.Design(N=m, T=m).draw(rng))[3] for _ in range(20)])
#     for m in sizes
# ]
# assert abs(slope(sizes, fourth) + 1) < 0.15
# ```
#
# </details>
#
# **Source.** F. Han and H. Liu (2018), ECA: high-dimensional elliptical component analysis in non-Gaussian distributions, *Journal of the American Statistical Association* 113, as the paper cites it.
