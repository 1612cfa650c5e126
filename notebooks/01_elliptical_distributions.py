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
# # 1. Elliptical distributions
#
# To count factors without a covariance matrix we need something else that describes how series move together. Elliptical laws provide it. They split a random vector into a *shape*, which holds the factors, and a *size*, which holds the tails.
#
# You will build such a law in three steps, see which of its moments exist, and meet the factor model that the paper assumes. You need the multivariate normal law and eigenvalues.

# %% tags=["parameters"]
seed: int = 0
draws: int = 20_000  # size of each large sample; at least 500, at most 30,000,000
output_dir: str = ""

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
from scipy import stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="01_elliptical_distributions")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Same shape, different tails

# %%
Sigma = np.array([[1.0, 0.6], [0.6, 0.6]])
A = np.linalg.cholesky(Sigma)  # a matrix with A @ A.T equal to Sigma
angles = np.linspace(0, 2 * np.pi, 200)
ellipse = np.column_stack([np.cos(angles), np.sin(angles)]) @ A.T

clouds = {
    "normal": fn.sample_gaussian(800, Sigma, rng=rng),
    "$t_3$": fn.sample_t(800, Sigma, 3, rng=rng),
    "Cauchy": fn.sample_cauchy(800, Sigma, rng=rng),
}
figure, axes = plots.panels(3, height=3, sharey=True)
for ax, (name, X) in zip(axes, clouds.items(), strict=True):
    for radius in (2, 4, 6):
        ax.plot(*(radius * ellipse).T, color=plots.GREY, lw=0.7)
    plots.cloud(ax, X, f"{name}: {(abs(X) > 8).any(axis=1).sum()} out of view", 8)
chapter.figure(figure, "three_clouds", "800 draws from each of three laws, over the same ellipses.")

# %% [markdown]
# All three clouds lean the same way, and all three densities are constant on the same ellipses. They differ only in how far out the points go. The definition turns this observation into a recipe.
#
# ## Direction, shape, radius
#
# A random vector $X$ is **elliptical** if it can be written as
#
# $$
# X = \mu + \xi A U .
# $$
#
# 1. $U$ is a random **direction**, uniform on the unit sphere in $q$ dimensions. A standard normal vector favours no direction, so dividing it by its length gives one.
# 2. The fixed matrix $A$, with $q$ independent columns, stretches the sphere into an ellipsoid. Its **shape** is recorded by the **scatter matrix** $\Sigma = AA^\top$, of rank $q$.
# 3. The **radius** $\xi$ is a random number, independent of $U$, that moves the point in or out. Its law can be anything, so long as it is never exactly zero.
#
# The location $\mu$ then shifts the whole cloud. We keep it at zero. In code, each draw is a row, so $AU$ becomes `U @ A.T`.


# %%
def directions(n: int, q: int, rng: np.random.Generator) -> np.ndarray:
    g = rng.standard_normal((n, q))
    return g / np.linalg.norm(g, axis=1, keepdims=True)


U = directions(300, 2, rng)
xi = rng.uniform(0.5, 2.5, size=(300, 1))
steps = {"1. direction $U$": U, "2. shape $AU$": U @ A.T, r"3. radius $\xi AU$": xi * U @ A.T}

figure, axes = plots.panels(3, height=3, sharey=True)
for ax, (name, points) in zip(axes, steps.items(), strict=True):
    plots.cloud(ax, points, name, 2.7)
chapter.figure(figure, "three_steps", "An elliptical sample with a radius uniform on 0.5 to 2.5.")

# %% [markdown]
# The helper's `sample_elliptical` follows the same recipe. From the same random numbers it gives the same points.

# %%
stream = np.random.default_rng(seed)
by_hand = directions(5, 2, stream) @ A.T * stream.exponential(size=(5, 1))
by_helper = fn.sample_elliptical(5, Sigma, lambda rng, n: rng.exponential(size=n), rng=seed)
assert np.allclose(by_hand, by_helper)

# %% [markdown]
# ## The radius decides the tails
#
# We can read the radius back from a draw, because $X^\top \Sigma^{-1} X = \xi^2 U^\top U = \xi^2$. Two radial laws matter most here.
#
# - **Normal.** $X = Ag$ for a standard normal $g$, so $\xi^2 = \lVert g \rVert^2$ has the $\chi^2_q$ law.
# - **Student's $t_\nu$.** Divide a normal vector by *one* number, $\sqrt{w/\nu}$, where $w$ is $\chi^2_\nu$. Then $\xi^2/q$ has the $F_{q,\nu}$ law. A small $w$ throws the whole vector far out, and the fewer the degrees of freedom $\nu$, the more often this happens. The case $\nu = 1$ is the **Cauchy** law.

# %%
samples = {"normal": fn.sample_gaussian(draws, Sigma, rng=rng)}
laws = {"normal": stats.chi2(2)}
for name, nu in {"$t_5$": 5, "$t_2$": 2, "Cauchy": 1}.items():
    samples[name] = fn.sample_t(draws, Sigma, nu, rng=rng)
    laws[name] = stats.f(2, nu, scale=2)

figure, ax = plots.panels()
for name, X in samples.items():
    xi2 = np.sort(np.sum(X @ np.linalg.inv(Sigma) * X, axis=1))
    assert stats.kstest(xi2, laws[name].cdf).statistic < 3 / np.sqrt(draws)
    ax.loglog(np.sqrt(xi2), np.arange(draws, 0, -1) / draws, label=name)
ax.set(xlabel="$x$", ylabel="share of radii above $x$", xlim=(0.3, 3000))
plots.legend(figure)
chapter.figure(figure, "radial_tails", "How often the radius exceeds a level, on log scales.")

# %% [markdown]
# The assertion compares each sample of radii with its stated law. The normal curve dives. The others settle into straight lines of slope $-\nu$: the chance of a radius above $x$ falls only like $x^{-\nu}$.
#
# ## Scatter is not covariance
#
# The coordinates of $U$ are uncorrelated and their squares add to 1, so $E[UU^\top] = I/q$. By independence,
#
# $$
# \operatorname{Cov}(X) = E[\xi^2] \, A \, E[UU^\top] A^\top = \frac{E[\xi^2]}{q} \, \Sigma .
# $$
#
# The covariance is a multiple of the scatter matrix **if** $E[\xi^2]$ is finite. The multiple is 1 for the normal law, and $\nu/(\nu - 2)$ for $t_\nu$ with $\nu > 2$.

# %%
covariance = np.cov(fn.sample_t(draws, Sigma, 10, rng=rng), rowvar=False)
assert np.allclose(covariance, 10 / 8 * Sigma, atol=12 / np.sqrt(draws))
print("covariance / scatter for t with 10 degrees of freedom:")
print((covariance / Sigma).round(2))

# %% [markdown]
# ## Moments that do not exist
#
# With a tail like $x^{-\nu}$, the moment $E|X_1|^p$ is finite only for $p < \nu$.
#
# | Law | Mean | Variance | Fourth moment |
# |:--|:--|:--|:--|
# | normal, $t_5$ | yes | yes | yes |
# | $t_3$ | yes | yes | no |
# | $t_2$ | yes | no | no |
# | Cauchy | no | no | no |
#
# The classical theory of factor counting asks for a fourth moment, since that is what makes a sample covariance settle quickly. A sample always has a variance, so what does a missing moment look like? Watch the mean of the squares as the sample grows.

# %%
n = np.arange(1, draws + 1)
figure, ax = plots.panels()
for name, X in samples.items():
    ax.loglog(n[9:], (np.cumsum(X[:, 0] ** 2) / n)[9:], label=name)
ax.set(xlabel="sample size", ylabel="mean of the squares so far")
plots.legend(figure)
chapter.figure(figure, "running_variance", "The running second moment of the first coordinate.")

# %% [markdown]
# Where the variance exists, the curve levels off. Where it does not, the curve sinks for a while and then jumps, and more data only bring larger jumps. Each jump is one observation. We can measure its weight as the share of the sum of squares that the largest term holds.


# %%
def largest_share(x: np.ndarray) -> float:
    return np.max(x**2) / np.sum(x**2)


normal = np.median([largest_share(rng.standard_normal(draws)) for _ in range(200)])
cauchy = np.median([largest_share(rng.standard_cauchy(draws)) for _ in range(200)])
assert normal < 0.05 and cauchy > 0.45
print(f"Typical share of the largest of {draws:,}: normal {normal:.2%}, Cauchy {cauchy:.0%}")

# %% [markdown]
# In a Cauchy sample of any size, one observation typically outweighs all the others together. A sample covariance matrix is then a portrait of a few periods. The scatter matrix, though, exists for every radial law.
#
# ## What the data can identify
#
# Two changes to the recipe leave the law of $X$ as it was.
#
# - **Rotation.** If $\Gamma$ is orthogonal, $\Gamma U$ is as uniform as $U$, so $A\Gamma$ serves as well as $A$. The scatter matrix does not notice: $A\Gamma(A\Gamma)^\top = \Sigma$.
# - **Scale.** Multiplying $A$ by a number $a$ and dividing $\xi$ by $a$ changes no draw, but turns $\Sigma$ into $a^2\Sigma$.

# %%
Gamma = stats.ortho_group.rvs(2, random_state=rng)
assert np.allclose((A @ Gamma) @ (A @ Gamma).T, Sigma)

one = fn.sample_elliptical(5, Sigma, lambda rng, n: rng.exponential(size=n), rng=seed)
other = fn.sample_elliptical(5, 9 * Sigma, lambda rng, n: rng.exponential(size=n) / 3, rng=seed)
assert np.allclose(one, other)

# %% [markdown]
# So $\Sigma$ is known only up to a positive multiple. The paper fixes the multiple by making the largest diagonal entry 1. For counting factors the choice is harmless: eigenvectors and *ratios* of eigenvalues are the same for every multiple.
#
# ## Joint tails and independent tails
#
# A multivariate $t$ vector is not a vector of independent $t$ variables, even when $\Sigma = I$. Its coordinates share one radius, so they tend to be extreme together.

# %%
pairs = {
    "one shared radius (elliptical)": fn.sample_t(draws, 2, 2, rng=rng),
    "independent (not elliptical)": rng.standard_t(2, size=(draws, 2)),
}
figure, axes = plots.panels(2, height=3.6, sharey=True)
together = []
for ax, (name, X) in zip(axes, pairs.items(), strict=True):
    plots.cloud(ax, X[:5000], name, 25)
    together.append((abs(X) > stats.t(2).ppf(0.95)).all(axis=1).mean())
chapter.figure(figure, "joint_tails", "In both clouds, each coordinate alone has the $t_2$ law.")

print("Both coordinates among their most extreme 10%:", *(f"{p:.1%}" for p in together))
assert together[0] > 0.04 - 1 / np.sqrt(draws)
assert abs(together[1] - 0.1**2) < 0.6 / np.sqrt(draws)

# %% [markdown]
# The elliptical cloud is round: a crisis hits every series. The independent cloud is a cross: an accident hits one. **The paper's theory is about the first kind.** [Chapter 10](10_beyond_the_paper.ipynb) shows what the second does to its estimators.
#
# ## The elliptical factor model
#
# Now let the vector be one period of a panel with $N$ series:
#
# $$
# y_t = \Lambda f_t + u_t, \qquad t = 1, \dots, T .
# $$
#
# The $r$ **factors** in $f_t$ are common to all series. Row $i$ of the $N \times r$ matrix $\Lambda$ holds the **loadings** of series $i$, which say how it responds to each factor. The **errors** $u_t$ are what is left. We see only $y_t$, and we want $r$. Writing $m = \min(N, T)$, the paper makes three assumptions.
#
# 1. **Jointly elliptical.** The stacked vector of $f_t$ and $u_t$ is elliptical. Its scatter matrix has the blocks $I_r$ and $\Sigma_u$ on the diagonal and zeros elsewhere. Periods are independent, and $r$ is fixed.
# 2. **Modest errors.** The $m$ largest eigenvalues of $\Sigma_u$ stay between two positive constants as the panel grows. Errors may be correlated, but not so widely as to act like a factor.
# 3. **Pervasive factors.** $\Lambda^\top\Lambda/N$ tends to a positive definite matrix with distinct eigenvalues. Each factor reaches a fixed share of the series, and none copies another.
#
# No moment is assumed. A linear map of an elliptical vector is elliptical, so by the first assumption $y_t$ is elliptical with scatter matrix
#
# $$
# \Sigma = \Lambda\Lambda^\top + \Sigma_u .
# $$
#
# Call its eigenvalues $h_1 \ge h_2 \ge \dots$. The first term has rank $r$, and by the third assumption its non-zero eigenvalues grow like $N$. **Weyl's inequality** says that adding a symmetric matrix moves no eigenvalue by more than that matrix's largest absolute eigenvalue, which the second assumption bounds. So $r$ eigenvalues grow, and the rest do not.

# %%
sizes = np.array([10, 20, 40, 80, 160, 320, 640])
loadings = rng.standard_normal((sizes[-1], 3)) * [1.5, 1.0, 0.7]
h = np.zeros((len(sizes), 8))
for row, size in zip(h, sizes, strict=True):
    apart = abs(np.subtract.outer(np.arange(size), np.arange(size)))
    Sigma_u = 0.3**apart  # neighbours' errors are correlated; every eigenvalue is below 13/7
    row[:] = np.linalg.eigvalsh(loadings[:size] @ loadings[:size].T + Sigma_u)[::-1][:8]
assert (h[:, 3] < 13 / 7).all() and h[-1, 2] > 0.3 * sizes[-1]

figure, ax = plots.panels()
ax.loglog(sizes, h[:, :3], "o-", color=plots.BLUE, label="$h_1$ to $h_3$: factors")
ax.loglog(sizes, h[:, 3:], ".-", color=plots.GREY, label="$h_4$ to $h_8$: errors")
ax.set(xlabel="number of series $N$", ylabel="eigenvalue of the scatter matrix")
plots.legend(figure)
chapter.figure(figure, "scatter_gap", "With three factors, a gap opens after three eigenvalues.")

# %% [markdown]
# The count is written in the scatter matrix. What we lack is a way to see that matrix through heavy tails, and [chapter 2](02_kendall_matrix.ipynb) supplies it.
#
# ## Summary
#
# - An elliptical vector is $\mu + \xi AU$: a uniform direction, a fixed shape and a random radius.
# - The scatter matrix $\Sigma = AA^\top$ always exists, up to a multiple. The covariance exists only if $E[\xi^2]$ does.
# - Elliptical tails are joint: one radius scales every series in a period.
# - In the factor model, $r$ eigenvalues of $\Sigma$ grow like $N$ and the others stay bounded.
#
# ## Exercises
#
# **1. Derive.** The *kurtosis* of a centred variable is $E[X^4]/E[X^2]^2$, which is 3 for the normal law. Show that it is $3(\nu - 2)/(\nu - 4)$ for $t_\nu$ with $\nu > 4$. Use $E[1/w] = 1/(\nu - 2)$ and $E[1/w^2] = 1/((\nu - 2)(\nu - 4))$ for $w \sim \chi^2_\nu$. What is it for $t_5$?
#
# <details><summary>Solution</summary>
#
# Write $X = g\sqrt{\nu/w}$. By independence, $E[X^2] = \nu/(\nu - 2)$ and $E[X^4] = 3\nu^2/((\nu - 2)(\nu - 4))$. The ratio of the second to the square of the first is as stated. For $t_5$ it is 9, which is the paper's yardstick for a heavy-tailed series.
#
# ```python
# for nu in (5, 6, 12):
#     assert np.isclose(stats.t(nu).stats("k") + 3, 3 * (nu - 2) / (nu - 4))
# ```
#
# </details>
#
# **2. Code.** Draw Cauchy vectors in five dimensions from a scatter matrix of rank 2. What is the rank of the sample, and what does this say about a factor model with no errors?
#
# <details><summary>Solution</summary>
#
# Every draw is a combination of the two columns of $A$, whatever its radius, so the sample has rank 2. With no errors, counting factors is just finding a rank. The errors make it a statistical problem.
#
# ```python
# B = rng.standard_normal((5, 2))
# assert np.linalg.matrix_rank(fn.sample_cauchy(200, B @ B.T, rng=rng)) == 2
# ```
#
# </details>
#
# **3. Interpret.** The coordinates of a $t_5$ vector with $\Sigma = I$ are uncorrelated. Are they independent? Compare the rank correlation of the coordinates with that of their absolute values, and say what the result would mean for two share prices.
#
# <details><summary>Solution</summary>
#
# They are dependent. The signs are unrelated, but the sizes move together through the shared radius. One share's return would tell you nothing about the direction of the other's, and something about how violent it is.
#
# ```python
# X = fn.sample_t(20_000, 2, 5, rng=rng)
# assert abs(stats.spearmanr(X).statistic) < 0.04
# assert stats.spearmanr(abs(X)).statistic > 0.08
# ```
#
# </details>
#
# **4. Interpret.** A fourth factor has loading 1 on five series and 0 on the rest, however large $N$ is. Which assumption fails, and will its eigenvalue join the factors' or the errors'?
#
# <details><summary>Solution</summary>
#
# The third fails: its column of $\Lambda$ has squared length 5, so $\Lambda^\top\Lambda/N$ tends to a singular matrix. It adds at most 5 to any eigenvalue, so it stays with the errors. In this theory a "factor" always means a pervasive one.
#
# ```python
# for size in (80, 640):
#     wider = np.column_stack([loadings[:size], np.arange(size) < 5])
#     assert np.linalg.eigvalsh(wider @ wider.T + np.eye(size))[-4] <= 6
# ```
#
# </details>
