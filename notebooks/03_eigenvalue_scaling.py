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
# With $r$ factors, the scatter matrix has $r$ eigenvalues of order $N$ and a bounded remainder ([chapter 1](01_elliptical_distributions.ipynb)). Kendall's matrix pulls eigenvalues together ([chapter 2](02_kendall_matrix.ipynb)). Does Kendall's matrix still have a step? The paper's Lemma 1 says that it does in the population, and its Lemma A.1 says that the sample matrix is close enough to show it.
#
# You will measure both rates, prove both lemmas, and find a mistake in one of the paper's constants. You need the law of large numbers, the $\chi^2$ distribution and the variance of a mean.

# %% tags=["parameters"]
seed: int = 0
reps: int = 60  # samples over which the estimation error is averaged; at most 100,000
output_dir: str = ""

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
from itertools import permutations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="03_eigenvalue_scaling")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The step grows with the panel
#
# Take the simplest model that has pervasive factors: $\Sigma_u = I$ and $\Lambda^\top\Lambda = N I_r$. The scatter matrix then has $r$ eigenvalues equal to $N + 1$, and the rest equal to 1. The integral (2.4) turns them into the exact eigenvalues $\lambda_j$ of $K$, with no sampling.
#
# The paper's third assumption requires the $r$ large eigenvalues to be distinct. Our proofs do not need that, and equal ones make the pictures simpler.


# %%
def scatter_eigenvalues(N: int, r: int) -> np.ndarray:
    return np.where(np.arange(N) < r, N + 1.0, 1.0)


def exact(N: int, r: int) -> np.ndarray:
    return fn.population_eigenvalues(scatter_eigenvalues(N, r))


step = pd.DataFrame(index=["third", "fourth"])
for N in (10, 100, 1000, 10_000):
    step[f"N = {N:,}"] = exact(N, 3)[2:4]
chapter.table(step, "step", "Two eigenvalues of $K$, when there are three factors.", "{:.5f}")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: both exact spectra, with a slider for N
def draw_spectra(N: int) -> Figure:
    figure, (left, right) = plots.panels(2, height=3.0)
    j = np.arange(1, 11)
    for ax, spectrum, colour in ((left, scatter_eigenvalues, "C0"), (right, exact, plots.BLUE)):
        values = spectrum(N, 3)[:10]
        ax.semilogy(j, spectrum(10, 3), "o:", color=plots.GREY, mfc="white")
        ax.semilogy(j, values, "o-", color=colour)
        ax.set(xlabel="eigenvalue number $j$", xticks=j)
        ax.text(
            10,
            0.92,
            f"a ratio of {values[2] / values[3]:,.0f}",
            ha="right",
            color=colour,
            transform=ax.get_xaxis_transform(),
        )
        ax.yaxis.set_major_formatter(lambda y, _: np.format_float_positional(y, 6, trim="-"))
    left.set(title=f"Scatter matrix, $N$ = {N:,}", ylabel="$h_j$", ylim=(0.4, 40_000))
    right.set(title=f"Kendall's matrix, $N$ = {N:,}", ylabel=r"$\lambda_j$", ylim=(1e-5, 1))
    return figure


chapter.slider(
    draw_spectra,
    {f"{N:,}": N for N in (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)},
    "exact_spectra",
    "Exact eigenvalues with three factors. The hollow marks are for $N = 10$, and the ratio is the third eigenvalue over the fourth.",
    label="Number of series",
    alt="As series are added, the scatter matrix's first three eigenvalues rise and the rest stay. In Kendall's matrix the first three stay and the rest sink. The ratio at the step grows in both.",
    start=6,
)

# %% [markdown]
# As $N$ grows, the three largest eigenvalues of the scatter matrix grow with it. The eigenvalues of $K$ must add to 1, so its first three cannot grow, and they approach a constant. The remainder of the trace is divided among more and more eigenvalues, so those tend to zero. The ratio at the step is a little smaller in $K$ than in the scatter matrix, but it grows at the same rate. The lemma says this in general.
#
# > **Lemma 1.** Under the three assumptions, $\lambda_j$ lies between two constant multiples of $1/r$ for $j \le r$, and is at most a constant multiple of $1/m$ for $j > r$.
#
# The paper writes the first part as $\lambda_j \asymp 1/r$, read "is of order", and the second as $\lambda_j = O(1/m)$, read "is at most of order".
#
# Here $m = \min(N, T)$, as before. The population matrix $K$ does not depend on $T$. The lemma mentions $T$ only because the second assumption does: it bounds the $m$ largest eigenvalues of $\Sigma_u$. In our examples $m = N$.
#
# ## Measuring the rates
#
# A quantity proportional to $x^p$ is a straight line of slope $p$ on log scales. Against $m$, the lemma predicts a slope of 0 for $\lambda_r$, and of $-1$ for $\lambda_{r+1}$. Against $r$, it predicts a slope of $-1$ for $\lambda_r$.


# %%
def slope(x: np.ndarray, y: np.ndarray) -> float:
    return np.polyfit(np.log(x), np.log(y), 1)[0]


ms, rs = 25 * 2 ** np.arange(9), 2 ** np.arange(8)
last_factor, first_error = np.array([exact(m, 3)[2:4] for m in ms]).T
by_r = np.array([exact(20_000, r)[0] for r in rs])
fits = slope(ms, last_factor), slope(ms, first_error), slope(rs[3:], by_r[3:])
print(f"Slopes against m: third eigenvalue {fits[0]:.2f}, fourth eigenvalue {fits[1]:.2f}")
print(f"Slope against r, from r = 8: {fits[2]:.2f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the slopes are 0, -1 and -1
assert np.allclose(fits, [0, -1, -1], atol=0.05)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the rates of Lemma 1
figure, (left, right) = plots.panels(2, height=3.5)
left.loglog(ms, last_factor, "o-", label=rf"$\lambda_3$: slope {fits[0]:.2f}")
left.loglog(ms, first_error, "s-", label=rf"$\lambda_4$: slope {fits[1]:.2f}")
left.set(xlabel="$m$, with $r = 3$", ylabel="eigenvalue of $K$")
right.loglog(rs, by_r, "^-", color="C3", label=rf"$\lambda_r$: slope {fits[2]:.2f} from $r = 8$")
right.loglog(rs, 1 / rs, ":", color=plots.BLACK, label="$1/r$")
right.set(xlabel="$r$, with $m$ = 20,000", ylabel="eigenvalue of $K$")
plots.plain_ticks(left, ms[::2])
plots.plain_ticks(right, rs)
plots.legend(figure)
chapter.figure(
    figure,
    "lemma_1_rates",
    "The rates of Lemma 1, from exact eigenvalues.",
    alt="Against the panel's size, the third eigenvalue is flat and the fourth falls on a straight line. Against the number of factors, a factor's eigenvalue closes in on one over that number.",
)

# %% [markdown]
# The ratio $\lambda_r/\lambda_{r+1}$ therefore grows in proportion to $m$, as $h_r/h_{r+1}$ does. In the right plot, $\lambda_r$ is well below $1/r$ when there are few factors, and approaches it as $r$ grows. It always lies between two constant multiples of $1/r$, which is all that the lemma claims.
#
# ## Why Lemma 1 is true
#
# Start from equation (2.3), in which the $g_i$ are independent standard normals:
#
# $$
# \lambda_j = E\left[ \frac{h_j g_j^2}{h_1 g_1^2 + \dots + h_N g_N^2} \right] .
# $$
#
# We call the first $r$ eigenvalues the *factor eigenvalues*, and the rest the *error eigenvalues*. Chapter 1 bounded the error eigenvalues from above. They are bounded from below too, because $\Lambda\Lambda^\top$ has no negative eigenvalue, so adding it to $\Sigma_u$ cannot lower any eigenvalue. The assumptions therefore give positive constants $a$, $b$, $C_1$ and $C_2$ such that $aN \le h_j \le bN$ for $j \le r$, and $C_2 \le h_j \le C_1$ for $r < j \le m$. The upper bound $C_1$ also holds for $j > m$.
#
# Split the squared normal variables into those of the factors and those of the errors:
#
# $$
# Q = g_1^2 + \dots + g_r^2, \qquad R = g_{r+1}^2 + \dots + g_N^2 .
# $$
#
# One trick is used three times: by symmetry, each of $n$ independent squared normals has expected share $1/n$ of their sum.
#
# **The error eigenvalues are small.** Dropping terms from the denominator can only raise the fraction. For $r < j \le m$, keep only the terms from $r + 1$ to $m$. Then replace $h_j$ in the numerator by its upper bound, and each $h_i$ in the denominator by its lower bound:
#
# $$
# \lambda_j \le E\left[ \frac{C_1 g_j^2}{C_2 (g_{r+1}^2 + \dots + g_m^2)} \right] = \frac{C_1}{C_2} \cdot \frac{1}{m - r} .
# $$
#
# The eigenvalues of $K$ are in the same order as the $h_j$, so the same bound holds for $j > m$.
#
# No other part of the proof uses the lower bound $C_2$, and we can now see why the second assumption can be relaxed. Suppose that only a fixed share $\gamma$ of the $m$ eigenvalues are above $C_2$. Then keep only the terms from $r + 1$ to $\gamma m$ in the denominator. The bound on $\lambda_{r+1}$, and therefore on all the later ones, becomes $(C_1/C_2)/(\gamma m - r)$. That is still of order $1/m$.
#
# **The factor eigenvalues are not too large.** For $j \le r$, keep only the first $r$ terms of the denominator. The same argument gives $\lambda_j \le (b/a)/r$.
#
# **Nor are they too small.** This is the part that matters. For $j \le r$, make the numerator smaller and the denominator larger, then use the symmetry to replace $g_j^2$ by $Q/r$:
#
# $$
# \lambda_j \ge E\left[ \frac{aN g_j^2}{bNQ + C_1 R} \right] = \frac{a}{r} \, E\left[ \frac{Q}{bQ + C_1 R/N} \right] .
# $$
#
# By the law of large numbers $R/N \to 1$. So all the errors together add about $C_1$ to the last denominator, while *one* factor adds $b$ on average. Neither amount grows with $N$, so the errors cannot make the fraction small.
#
# The fraction is never above $1/b$, which lets us take the limit inside the expectation (the bounded convergence theorem). The expectation therefore tends to $E[Q/(bQ + C_1)]$. This limit is positive, and it rises with $r$, so its value at $r = 1$ is a lower bound for every $r$. This proves the lemma.
#
# In our simple model $a$, $b$ and $C_1$ tend to 1, and we get an exact limit: $r\lambda_r \to E[Q/(Q + 1)]$ with $Q \sim \chi^2_r$.

# %%
limits = pd.DataFrame(index=pd.Index([1, 2, 3, 8], name="r"))
for N in (30, 1000):
    limits[f"N = {N}"] = [r * exact(N, r)[0] for r in limits.index]
limits["limit"] = [stats.chi2(r).expect(lambda Q: Q / (Q + 1)) for r in limits.index]
chapter.table(limits, "limits", r"The factors' joint share of the trace, $r\lambda_r$.", "{:.4f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: a thousand series are close to the limit
assert np.allclose(limits["N = 1000"], limits["limit"], atol=0.002)

# %% [markdown]
# ## A note on the paper's constant
#
# The paper's proof takes another path to the lower bound. For $r = 1$ in our model it arrives at $\lambda_1 \ge 1/2$ in the limit. Table 3.2 shows that the limit is 0.3443, so some part of that proof must fail.
#
# The faulty part is the claim that $\Pr(a_N U_1^2 \le 1) \to 0$, where $U_1$ is one coordinate of a uniform direction, and $a_N$ is a number that equals $N$ in our model. But the $N$ squared coordinates add to 1, so $U_1^2$ is about $1/N$, and $N U_1^2$ does not grow. SciPy can compute the probability exactly, because $U_1^2$ has a known distribution, called a beta distribution.

# %%
chances = {N: stats.beta(1 / 2, (N - 1) / 2).cdf(1 / N) for N in (10, 1000, 100_000)}
for N, chance in chances.items():
    print(f"For N = {N:,} the probability is {chance:.4f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the probability tends to that of a squared normal below 1, and the limit is under 1/2
assert np.isclose(chances[100_000], stats.chi2(1).cdf(1), atol=1e-4)
assert limits.loc[1, "limit"] < 1 / 2

# %% [markdown]
# The probability tends to 0.68, and not to 0. The mistake does no harm. The paper's argument needs only that the probability stays below 1, so the lemma stands with a smaller constant, and nothing later uses the constant's value.

# %% [markdown]
# ## From the population to a sample
#
# We never see $K$, but only its estimate $\hat K$. We need a way to say how large the *estimation error* $\hat K - K$ is. A random quantity $X_m$ is **$O_p(a_m)$**, "at most of order $a_m$ in probability", if it exceeds a large multiple of $a_m$ only rarely. That is, $\Pr(|X_m| > x a_m)$ can be made as small as we like, for all large $m$ at once, by taking $x$ large. It is **$o_p(a_m)$** if that chance tends to zero for every $x > 0$, however small. For example, the error of a mean of $m$ independent draws with a finite variance is $O_p(1/\sqrt{m})$, and therefore $o_p(1)$.
#
# To measure a symmetric matrix $B$ we use its **spectral norm** $\lVert B \rVert$, which is its largest absolute eigenvalue.
#
# > **Lemma A.1.** Under the three assumptions, $\lVert \hat K - K \rVert = O_p(r/\sqrt{m})$.
#
# We follow the first idea of the paper's proof, which it adapts from [Fan, Liu and Wang (2018)](references.md#Fan-2018): split the periods into disjoint pairs, and average over all their permutations. The paper then treats the eigenvalues and eigenvectors one by one. We compute variances instead, which is shorter and removes the multiplier $r$ from the bound.
#
# We measure the estimation error by the **Frobenius norm**, whose square $\lVert B \rVert_F^2$ is the sum of the squares of all the entries. For a symmetric matrix that is also the sum of the squared eigenvalues, so $\lVert B \rVert \le \lVert B \rVert_F$, and a bound on the Frobenius norm will do. Its advantage is that we can work entry by entry: if a random matrix $B$ has mean $K$, then $E\lVert B - K \rVert_F^2$ is the sum of the variances of its entries.
#
# **Stage 1: one pair.** Let $w$ be the spatial sign of the difference between two periods. Then $ww^\top$ has mean $K$, by the definition of $K$. A variance is a mean square less a squared mean, and $w$ has length 1, so
#
# $$
# E\lVert ww^\top - K \rVert_F^2 = E\sum_{i,j} w_i^2 w_j^2 - \sum_{i,j} K_{ij}^2 = E\Big( \sum_i w_i^2 \Big)^2 - \lVert K \rVert_F^2 = 1 - \lVert K \rVert_F^2 .
# $$
#
# That is at most 1, however many series there are and however heavy their tails.
#
# **Stage 2: disjoint pairs.** The terms of $\hat K$ are dependent, because pairs share periods. So for now use only periods 1 and 2, then 3 and 4, and so on. That makes $n = \lfloor T/2 \rfloor$ pairs, with one period left over if $T$ is odd. Their signs $w_1, \dots, w_n$ are independent, and averaging $n$ independent copies divides each entry's variance by $n$:
#
# $$
# S = \frac{1}{n} \sum_{k=1}^n w_k w_k^\top, \qquad E\lVert S - K \rVert_F^2 = \frac{1 - \lVert K \rVert_F^2}{n} .
# $$
#
# **Stage 3: all the pairs.** Shuffle the periods by a permutation $\pi$ before pairing them, and call the result $S_\pi$. Now average over all $T!$ permutations. Each $S_\pi$ is a mean of some of the terms of $\hat K$, so their average is a weighted mean of those terms. Every pair occurs in equally many permutations, so the weights are equal, and the average *is* $\hat K$:
#
# $$
# \hat K = \frac{1}{T!} \sum_\pi S_\pi .
# $$
#
# With five periods there are only 120 permutations, so we can try them all.


# %%
def disjoint(Y: np.ndarray) -> np.ndarray:
    """Return S: the mean outer product of the signs of rows 1 less 2, 3 less 4, and so on."""
    D = Y[:-1:2] - Y[1::2]
    w = D / np.linalg.norm(D, axis=1, keepdims=True)
    return w.T @ w / len(w)


Y = fn.sample_cauchy(5, 2, rng=rng)
averaged = np.mean([disjoint(Y[list(order)]) for order in permutations(range(5))], axis=0)
print("Entries, not shuffled:", *disjoint(Y).ravel().round(4))
print("Averaged over all 120:", *averaged.ravel().round(4))
print("Kendall's matrix:     ", *fn.kendall_matrix(Y).ravel().round(4))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the average over all orders is Kendall's matrix
assert np.allclose(averaged, fn.kendall_matrix(Y))

# %% [markdown]
# **Stage 4: averaging cannot hurt.** The square of a mean is at most the mean of the squares (a case of Jensen's inequality). Apply this to each entry of $\hat K - K$, which is the mean of the $S_\pi - K$, and add up the entries:
#
# $$
# \lVert \hat K - K \rVert_F^2 \le \frac{1}{T!} \sum_\pi \lVert S_\pi - K \rVert_F^2 .
# $$
#
# The periods are independent and identically distributed, so shuffling them does not change their joint distribution, and every term on the right has the expectation of stage 2. Hence
#
# $$
# E\lVert \hat K - K \rVert_F^2 \le \frac{1 - \lVert K \rVert_F^2}{n} \le \frac{1}{\lfloor T/2 \rfloor} .
# $$
#
# **Stage 5: from a mean to a probability.** A quantity that is never negative exceeds $x^2$ times its mean with probability at most $1/x^2$ (Markov's inequality). The spectral norm is the smaller of our two norms, so for any $x > 0$
#
# $$
# \Pr\left( \lVert \hat K - K \rVert > \frac{x}{\sqrt{\lfloor T/2 \rfloor}} \right) \le \frac{1}{x^2} .
# $$
#
# So the estimation error is $O_p(1/\sqrt{T})$. Since $T \ge m$, it is also $O_p(1/\sqrt{m})$, which proves the lemma.
#
# Here are stages 1, 2 and 4 on Cauchy panels with 10 series and 20 periods. Our scatter matrix is diagonal, so $K$ is the diagonal matrix of the exact eigenvalues.

# %%
K, n = np.diag(exact(10, 3)), 20 // 2
squares = []
for _ in range(20 * reps):
    Y = fn.sample_cauchy(20, 10, rng=rng) * np.sqrt(scatter_eigenvalues(10, 3))
    estimates = disjoint(Y[:2]), disjoint(Y), fn.kendall_matrix(Y)
    squares.append([np.sum((B - K) ** 2) for B in estimates])

one_pair, ten_pairs, all_pairs = np.mean(squares, axis=0)
variance = 1 - np.sum(K**2)
proved = [f"exactly {variance:.3f}", f"exactly {variance / n:.3f}", f"at most {variance / n:.3f}"]
stages = pd.DataFrame(
    {"measured": [one_pair, ten_pairs, all_pairs], "according to the proof": proved},
    index=["one pair", "ten disjoint pairs", "all 190 pairs"],
)
chapter.table(stages, "stages", "The mean squared error of three estimates of $K$.", "{:.3f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: stages 1 and 2 are equalities, and all the pairs do clearly better than disjoint ones
slack = 3 / np.sqrt(20 * reps)
assert abs(one_pair / variance - 1) < slack / 4
assert abs(ten_pairs / (variance / n) - 1) < slack
assert all_pairs < variance / n * (0.65 + slack)

# %% [markdown]
# The proof did not use moments, factors or even an elliptical distribution. Those assumptions are needed only to give $K$ its step. It did use the independence of the periods, in stages 2 and 4, and real time series are seldom independent. [Chapter 7](07_simulation_heavy_tails.ipynb) returns to that open problem.
#
# ## Measuring the estimation error
#
# Next we measure the rate itself, in the spectral norm and with $N = T = m$.

# %%
sizes = np.array([25, 50, 100, 200, 400])
populations = {m: np.diag(exact(m, 3)) for m in sizes}


def sample_kendall(m: int, nu: float | None) -> np.ndarray:
    """Return Kendall's matrix of one m x m panel with t tails; nu = None draws normal data."""
    Z = fn.sample_t(m, m, nu, rng=rng) if nu else fn.sample_gaussian(m, m, rng=rng)
    return fn.kendall_matrix(Z * np.sqrt(scatter_eigenvalues(m, 3)))


def error(m: int, nu: float | None) -> float:
    """Return the spectral norm of one sample's error."""
    return abs(np.linalg.eigvalsh(sample_kendall(m, nu) - populations[m])).max()


errors = {}
for name, nu in {"normal": None, "Cauchy": 1}.items():
    errors[name] = np.array([np.mean([error(m, nu) for _ in range(reps)]) for m in sizes])
    print(
        f"With {name} data, the estimation error falls with slope {slope(sizes, errors[name]):.2f}."
    )

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the slope is -1/2, and the errors are under the bound of the proof
for means in errors.values():
    assert abs(slope(sizes, means) + 1 / 2) < 0.05 + 0.6 / np.sqrt(reps)
    assert (means < 1 / np.sqrt(sizes // 2)).all()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the rate of Lemma A.1
figure, ax = plots.panels()
for (name, means), style in zip(errors.items(), ("C0o-", "C3s-"), strict=True):
    ax.loglog(sizes, means, style, label=f"{name}: slope {slope(sizes, means):.2f}")
proved = r"the bound, $1/\sqrt{\lfloor T/2 \rfloor}$"
ax.loglog(sizes, 1 / np.sqrt(sizes // 2), ":", color=plots.BLACK, label=proved)
ax.set(xlabel="$m = N = T$", ylabel=r"mean of $\Vert \hat K - K \Vert$")
ax.set_yticks([0.02, 0.05, 0.1, 0.2], ["0.02", "0.05", "0.1", "0.2"])
ax.yaxis.set_minor_formatter("")
plots.plain_ticks(ax, sizes)
plots.legend(figure)
chapter.figure(
    figure,
    "lemma_a1_rate",
    "The estimation error of Kendall's matrix, as the panel grows.",
    alt="On log scales the errors for normal and Cauchy data fall along two close, straight lines, parallel to the bound and below it.",
)

# %% [markdown]
# The slope is near $-1/2$ with or without moments. Cauchy tails make the error a little larger, but it falls just as fast.
#
# By Weyl's inequality no eigenvalue of $\hat K$ is further from its population value than this error. Put the two lemmas together, for fixed $r$:
#
# | Eigenvalue | In the population | In the sample |
# |:--|:--|:--|
# | $j \le r$ | of order 1 | of order 1 |
# | $j > r$ | $O(1/m)$ | $O_p(1/\sqrt{m})$ |
#
# So the sample's spectrum has a step too, and in the right place. [Chapter 4](04_estimators.ipynb) builds the estimators that find it.
#
# ## The eigenvectors converge too
#
# Counting needs only eigenvalues, but to estimate the loadings we need eigenvectors. The paper bounds their error too, in the third part of its proof of Lemma A.1. It shows that the $r$ leading eigenvectors of $S$, the estimate from disjoint pairs, are within $O_p(r^2/\sqrt{m})$ of those of $K$. This is where the paper needs distinct eigenvalues, since tied eigenvalues do not determine their eigenvectors one by one.
#
# The *space* that those eigenvectors span is determined even with ties. Take the space spanned by the $r$ leading eigenvectors of $\hat K$, and the one spanned by those of $K$, and let $\theta$ be the largest angle between the two. The **Davis–Kahan theorem**, in the form of [Yu, Wang and Samworth (2015)](references.md#Yu-2015), bounds $\sin\theta$ by twice the estimation error divided by the **eigengap**, which is the difference between the eigenvalues on the two sides of the step:
#
# $$
# \sin\theta \le \frac{2 \, \lVert \hat K - K \rVert_F}{\lambda_r - \lambda_{r+1}} .
# $$
#
# The numerator is $O_p(1/\sqrt{m})$ by stage 4, and by Lemma 1 the eigengap stays above a positive constant. So $\sin\theta = O_p(1/\sqrt{m})$ for fixed $r$, which is the paper's rate. In our model the true space is that of the first three coordinates, so we can see how far the sample's eigenvectors deviate from it.


# %%
def sine(m: int) -> float:
    """Return the sine of the largest angle between one Cauchy sample's space and the true one."""
    leading = np.linalg.eigh(sample_kendall(m, 1))[1][:, -3:]
    # Rows 4 onwards are the parts of the eigenvectors that lie outside the true space.
    return np.linalg.norm(leading[3:], 2)


sines = np.array([np.mean([sine(m) for _ in range(10)]) for m in sizes[:4]])
print(f"From m = 25 to 200, the mean sine falls from {sines[0]:.3f} to {sines[-1]:.3f}.")
print(f"On log scales its slope is {slope(sizes[:4], sines):.2f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the angle falls with a slope near -1/2
assert abs(slope(sizes[:4], sines) + 1 / 2) < 0.2

# %% [markdown]
# The slope is near $-1/2$ again, although these data have no mean.

# %% [markdown]
# ## Why an older bound would not do
#
# [Han and Liu (2018)](references.md#Han-2018) had already bounded $\lambda_j$ from below. With $\lVert \Sigma \rVert_F^2 = \sum_i h_i^2$, the paper quotes their result as its equation 3.3:
#
# $$
# \lambda_j \ge \frac{h_j}{\operatorname{tr} \Sigma + 4 \lVert \Sigma \rVert_F \sqrt{\ln N} + 8 h_1 \ln N} \left( 1 - \frac{\sqrt 3}{N^2} \right) .
# $$


# %%
def old_bound(h: np.ndarray) -> np.ndarray:
    log_N = np.log(len(h))
    below = h.sum() + 4 * np.linalg.norm(h) * np.sqrt(log_N) + 8 * h[0] * log_N
    return h / below * (1 - np.sqrt(3) / len(h) ** 2)


Ns = np.geomspace(10, 1e6, 11).round().astype(int)
truth = np.array([exact(N, 3)[2] for N in Ns])
bound = np.array([old_bound(scatter_eigenvalues(N, 3))[2] for N in Ns])
for i in (0, -1):
    print(f"N = {Ns[i]:,}: the third eigenvalue is {truth[i]:.3f}, its bound {bound[i]:.3f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the bound is true, far too low, and sinking
assert (bound < truth / 7).all() and (np.diff(bound) < 0).all()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the older bound against the truth
figure, ax = plots.panels()
ax.loglog(Ns, truth, "o-", label=r"$\lambda_3$, exact")
ax.loglog(Ns, bound, "s-", color="C3", label="the older bound")
ax.axhline(1 / np.sqrt(200), color=plots.BLACK, ls=":", label=r"$1/\sqrt{T}$ for $T = 200$")
ax.set(xlabel="number of series $N$", ylabel="eigenvalue of $K$")
plots.legend(figure)
chapter.figure(
    figure,
    "old_bound",
    "The third eigenvalue, and the older lower bound for it. The dotted line is the order of the estimation error with 200 periods.",
    alt="The exact eigenvalue is flat, above the level of sampling error. The older bound is below that level and keeps sinking as series are added.",
)

# %% [markdown]
# The bound is true, but it tends to zero like $1/\ln N$, whereas the eigenvalue itself tends to a constant. The difference matters because we observe only $\hat K$, whose estimation error is of order $1/\sqrt{T}$. With 200 periods the older bound is below that level at every $N$, so it cannot show that the factors are visible in a sample. More periods would reduce the estimation error, but for any $T$ the older bound falls below that error when $N$ is large enough.
#
# The lower bound in Lemma 1 is a constant, which does not shrink as $N$ grows. So once $T$ is large enough, the factor eigenvalues are almost always larger than the estimation error, however many series there are.

# %% [markdown]
# ## Summary
#
# - The factor eigenvalues of $K$ stay of order $1/r$, and the rest fall like $1/m$.
# - The reason is that all the errors together contribute about as much to the length of a period as one factor does.
# - The paper's lower bound has the right order, but its constant is too large.
# - $\hat K$ is within $O_p(1/\sqrt{m})$ of $K$, whatever the tails, because it averages bounded terms. The space of its leading eigenvectors converges at the same rate.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** In the simple model, find the limit of $N\lambda_{r+1}$. Check it numerically for $r = 3$, where it is about 0.34.
#
# [Go to solution 1](#Solution-1)

# %% tags=["remove-cell"]
# Your turn: compare your limit with a large N
my_value = 5000 * exact(5000, 3)[3]
my_limit = ...  # stats.chi2(3).expect takes a function of Q, and returns its expectation

# %% [markdown]
# ### Exercise 2
#
# **Code.** A **weak factor** affects all the series, but has a small variance. Let that variance shrink as the panel grows, so that its scatter eigenvalue is only $N^\alpha$ with $\alpha < 1$. For one factor with $\alpha = 1/2$, fit the slopes of $\lambda_1$ and of $\lambda_1/\lambda_2$ against $N$. For $N$ from $10^4$ to $10^6$, both should be about 0.5 in absolute value. Which part of Lemma 1 no longer holds?
#
# [Go to solution 2](#Solution-2)


# %% tags=["remove-cell"]
# Your turn: the eigenvalues of a weak factor
def my_top_two(N: int) -> np.ndarray:
    """Return the two largest eigenvalues of K, with one weak factor and N series."""
    ...  # fn.population_eigenvalues takes the N eigenvalues of the scatter matrix


my_widths = np.array([10**4, 10**5, 10**6])  # slope(x, y) fits a line on log scales

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Putting the lemmas together, we bounded the sample's first error eigenvalue by $O_p(1/\sqrt{m})$. Measure its actual rate, with normal data. For $m$ from 25 to 400, the slope should be about $-0.9$. Is the bound sharp? Does the difference make the step easier or harder to find?
#
# [Go to solution 3](#Solution-3)


# %% tags=["remove-cell"]
# Your turn: the rate of the first error eigenvalue
def my_fourth_eigenvalue(m: int) -> float:
    """Return the mean of the fourth largest eigenvalue over ten normal m x m panels."""
    ...  # sample_kendall(m, None) returns Kendall's matrix of one such panel


my_slope = ...  # against the chapter's sizes, which run from 25 to 400

# %% [markdown]
# ## Further reading
#
# - The appendix of [the paper](references.md#Yu-2019) proves both lemmas. It builds on [Han and Liu (2018)](references.md#Han-2018), the source of the older bound, and on [Fan, Liu and Wang (2018)](references.md#Fan-2018).
# - [Johnstone (2001)](references.md#Johnstone-2001) is the usual source for the **spiked** model, in which a few eigenvalues are far larger than the rest. He studies the largest eigenvalue of a sample covariance matrix.
# - [Chamberlain and Rothschild (1983)](references.md#Chamberlain-1983) propose the **approximate factor model**, whose errors may be correlated so long as their eigenvalues stay bounded. The paper's model is of this kind. [Bai (2003)](references.md#Bai-2003) gives a theory of inference for such models.
# - The paper's model is also *static*, which means that a factor acts only in its own period. In a **dynamic factor model**, such as that of [Forni and others (2000)](references.md#Forni-2000), factors also act with lags.
# - [Yu, Wang and Samworth (2015)](references.md#Yu-2015) prove the form of the Davis–Kahan theorem used here, which needs only the population's eigengap.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# The trace is 1 and the error eigenvalues are equal, so $(N - r)\lambda_{r+1} = 1 - r\lambda_r$. This tends to $1 - E[Q/(Q + 1)] = E[1/(Q + 1)]$. For $r = 3$ this is 0.3443, which happens to equal the limit for $r = 1$ in Table 3.2.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
limit, reached = stats.chi2(3).expect(lambda Q: 1 / (Q + 1)), 5000 * exact(5000, 3)[3]
print(f"The limit is {limit:.4f}, and N = 5,000 gives {reached:.4f}.")
assert np.isclose(reached, limit, rtol=0.01)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The errors now outweigh the factor: the denominator of (2.3) is about $N$, and the numerator about $N^\alpha$. So $\lambda_1$ is about $N^{\alpha - 1}$, with slope $-1/2$, and is no longer of order 1. The ratio still grows, with slope $+1/2$, but with $T = N$ the factor's eigenvalue has fallen to the size of Lemma A.1's error bound. The lemmas then no longer guarantee that the factor is visible in a sample.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
widths = np.array([10**4, 10**5, 10**6])
top = np.array([fn.population_eigenvalues(np.r_[N**0.5, np.ones(N - 1)])[:2] for N in widths])
sinks, grows = slope(widths, top[:, 0]), slope(widths, top[:, 0] / top[:, 1])
print(f"The first eigenvalue has slope {sinks:.2f}, and its ratio to the second {grows:.2f}.")
assert abs(sinks + 0.5) < 0.02
assert abs(grows - 0.5) < 0.02

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# The slope is near $-1$. Most of the estimation error lies in the directions of the factors, so the small eigenvalues move much less than Weyl's inequality allows. This helps, because the ratio at the step of a sample is larger than the theory guarantees.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
fourth = []
for m in sizes:
    fourth.append(np.mean([np.linalg.eigvalsh(sample_kendall(m, None))[-4] for _ in range(10)]))
print(f"The sample's fourth eigenvalue falls with slope {slope(sizes, fourth):.2f}.")
assert abs(slope(sizes, fourth) + 1) < 0.15
