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
# To count factors without a covariance matrix we need something else that describes how series move together. Elliptical distributions provide it. They split a random vector into a *shape*, which describes the factors, and a *size*, which determines the tails.
#
# You will build such a distribution in three stages, see which of its moments exist, learn when the assumption fails, and meet the paper's version of the factor model. You need the multivariate normal distribution, and the primer in [chapter 0](00_start_here.ipynb).

# %% tags=["parameters"]
seed: int = 0
draws: int = 20_000  # size of each large sample; at least 500, at most 30,000,000
output_dir: str = ""

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from scipy import integrate, special, stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="01_elliptical_distributions")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Same shape, different tails
#
# Here are 800 points in the plane from each of three distributions, all built on one matrix $\Sigma$. Each sampler returns its draws as the rows of an array, and `rng` is the chapter's source of random numbers.

# %%
Sigma = np.array([[1.0, 0.6], [0.6, 0.6]])
clouds = {
    "normal": fn.sample_gaussian(800, Sigma, rng=rng),
    "t3": fn.sample_t(800, Sigma, 3, rng=rng),  # t with 3 degrees of freedom
    "Cauchy": fn.sample_cauchy(800, Sigma, rng=rng),
}
for name, X in clouds.items():
    lengths = np.linalg.norm(X, axis=1)
    print(f"{name:7} median length {np.median(lengths):.1f}, greatest {lengths.max():.0f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the three clouds
LABELS = {"t2": "$t_2$", "t3": "$t_3$", "t5": "$t_5$"}
angles = np.linspace(0, 2 * np.pi, 200)
ellipse = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.cholesky(Sigma).T

figure, axes = plots.panels(3, height=3, sharey=True)
for ax, (name, X) in zip(axes, clouds.items(), strict=True):
    for radius in (2, 4, 6):
        ax.plot(*(radius * ellipse).T, color=plots.GREY, lw=0.7)
    plots.cloud(ax, X, f"{LABELS.get(name, name)}: {(abs(X) > 8).any(axis=1).sum()} out of view", 8)
chapter.figure(
    figure,
    "three_clouds",
    "800 draws from each of three distributions, over the same ellipses.",
    alt="Three clouds lean along the same tilted ellipses. The normal one is compact, the t cloud has stragglers, and the Cauchy cloud runs off the plot.",
)

# %% [markdown]
# All three clouds lean the same way, and all three densities are constant on the same ellipses. They differ only in how far out the points go. The definition below makes this observation precise.
#
# ## Direction, shape, radius
#
# A random vector $X$ is **elliptical** if it can be written as
#
# $$
# X = \mu + \xi A U . \tag{1.1}
# $$
#
# 1. $U$ is a random **direction**, uniform on the unit sphere in $q$ dimensions. A standard normal vector favours no direction, so dividing it by its length gives one.
# 2. The fixed matrix $A$, with $q$ independent columns, stretches the sphere into an ellipsoid. Its **shape** is recorded by the **scatter matrix** $\Sigma = AA^\top$, of rank $q$.
# 3. The **radius** $\xi$ is a random number, independent of $U$, that moves the point in or out. It can have any distribution, so long as it is never exactly zero.
#
# The location $\mu$ then shifts the whole cloud. We keep it at zero. The paper writes this distribution as $EC_d(\mu, \Sigma, \xi)$, where $d$ is the number of coordinates of $X$. In code, each draw is a row, so $AU$ becomes `U @ A.T`.


# %%
def directions(n: int, q: int, rng: np.random.Generator) -> np.ndarray:
    g = rng.standard_normal((n, q))
    return g / np.linalg.norm(g, axis=1, keepdims=True)


U = directions(300, 2, rng)
A = np.linalg.cholesky(Sigma)  # one matrix whose A @ A.T is Sigma
xi = rng.uniform(0.5, 2.5, size=(300, 1))
X = xi * U @ A.T
print("The first draw: U =", U[0].round(2), " AU =", (A @ U[0]).round(2), " X =", X[0].round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the three stages
stages = {"1. direction $U$": U, "2. shape $AU$": U @ A.T, r"3. radius $\xi AU$": X}
figure, axes = plots.panels(3, height=3, sharey=True)
for ax, (name, points) in zip(axes, stages.items(), strict=True):
    plots.cloud(ax, points, name, 2.7)
chapter.figure(
    figure,
    "three_steps",
    "An elliptical sample with a radius uniform on 0.5 to 2.5.",
    alt="Points on a circle are stretched onto a tilted ellipse, and then spread in and out to fill a cloud of the same shape.",
)

# %% [markdown]
# The package's `fn.sample_elliptical` does the same. From the same random numbers it gives the same points.

# %%
stream = np.random.default_rng(seed)
by_hand = directions(5, 2, stream) @ A.T * stream.exponential(size=(5, 1))
by_package = fn.sample_elliptical(5, Sigma, lambda rng, n: rng.exponential(size=n), rng=seed)
print("First coordinates, by hand:", *by_hand[:, 0].round(3))
print("The same from the package: ", *by_package[:, 0].round(3))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package follows the definition
assert np.allclose(by_hand, by_package)

# %% [markdown]
# ## The radius decides the tails
#
# When $\Sigma$ is invertible we can read the radius back from a draw, because $X^\top \Sigma^{-1} X = \xi^2 U^\top U = \xi^2$. The distribution of $\xi$ is called the **radial distribution**. Two cases matter most here.
#
# - **Normal.** $X = Ag$ for a standard normal $g$, so $\xi^2 = \lVert g \rVert^2$ has the $\chi^2_q$ distribution.
# - **Student's $t_\nu$.** Divide a normal vector by *one* number, $\sqrt{w/\nu}$, where $w$ is $\chi^2_\nu$. Then $\xi^2/q$ has the $F_{q,\nu}$ distribution. A small $w$ makes the whole vector large, and this happens more often when the degrees of freedom $\nu$ are few. The case $\nu = 1$ is the Cauchy distribution.

# %%
samples = {"normal": fn.sample_gaussian(draws, Sigma, rng=rng)}
squared_radius = {"normal": stats.chi2(2)}
for name, nu in {"t5": 5, "t2": 2, "Cauchy": 1}.items():
    samples[name] = fn.sample_t(draws, Sigma, nu, rng=rng)
    squared_radius[name] = stats.f(2, nu, scale=2)

xi2 = {name: np.sum(X @ np.linalg.inv(Sigma) * X, axis=1) for name, X in samples.items()}
tail = pd.DataFrame(index=["sample", "theory"])
for name, distribution in squared_radius.items():
    tail[name] = np.mean(xi2[name] > 9), distribution.sf(9)
chapter.table(tail, "radial_tails", "The probability that the radius exceeds 3.", "{:.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: each sample of radii follows its stated distribution, at every level
for name, distribution in squared_radius.items():
    assert stats.kstest(xi2[name], distribution.cdf).statistic < 3 / np.sqrt(draws)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the tails of the radius
figure, ax = plots.panels()
for name, squares in xi2.items():
    above = np.arange(draws, 0, -1) / draws
    ax.loglog(np.sqrt(np.sort(squares)), above, label=LABELS.get(name, name))
ax.set(xlabel="$x$", ylabel="share of radii above $x$", xlim=(0.3, 3000))
plots.legend(figure)
chapter.figure(
    figure,
    "radial_tails",
    "How often the radius exceeds a level, on log scales.",
    alt="The normal curve plunges. The three t curves become straight lines, and the Cauchy line falls most slowly.",
)

# %% [markdown]
# The normal curve falls very steeply. The others approach straight lines of slope $-\nu$, which on log scales means that the chance of a radius above $x$ falls only like $x^{-\nu}$. The exponent $\nu$ is called the **tail index**.
#
# ## The density of the $t$ distribution
#
# For a given $w$, a $t_\nu$ vector is normal with covariance $(\nu/w)\Sigma$. Averaging that normal density over the $\chi^2_\nu$ distribution of $w$ gives the **multivariate $t$ density** in $q$ dimensions:
#
# $$
# p(x) = \frac{\Gamma\big((\nu + q)/2\big)}{\Gamma(\nu/2) \, (\nu\pi)^{q/2} \sqrt{\det \Sigma}} \left( 1 + \frac{d^2}{\nu} \right)^{-(\nu + q)/2}, \qquad d^2 = (x - \mu)^\top \Sigma^{-1} (x - \mu) .
# $$
#
# The fraction in front, with the gamma function $\Gamma$, only makes the total 1. The point $x$ enters through $d^2$ alone, which is why the density is constant on ellipses. And it falls like a *power* of $d$, where the normal density falls like $e^{-d^2/2}$. As $\nu$ grows, the $t$ density tends to the normal density.
#
# If this formula is right, the integral of the density over a square must match the share of draws that land there.


# %%
def t_density(x: np.ndarray, Sigma: np.ndarray, nu: float) -> float:
    q, d2 = len(x), x @ np.linalg.solve(Sigma, x)
    front = special.gamma((nu + q) / 2) / special.gamma(nu / 2) / (nu * np.pi) ** (q / 2)
    return front / np.sqrt(np.linalg.det(Sigma)) * (1 + d2 / nu) ** (-(nu + q) / 2)


mass = integrate.dblquad(lambda a, b: t_density(np.array([a, b]), Sigma, 2), -1, 1, -1, 1)[0]
landed = (abs(samples["t2"]) < 1).all(axis=1).mean()
print(f"t2, both coordinates between -1 and 1: density {mass:.3f}, draws {landed:.3f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the density matches the draws, and SciPy's density
assert abs(mass - landed) < 2.5 / np.sqrt(draws)
for nu in (1, 2, 7.5):
    theirs = stats.multivariate_t(shape=Sigma, df=nu).pdf(by_hand)
    assert np.allclose([t_density(x, Sigma, nu) for x in by_hand], theirs)

# %% [markdown]
# ## Scatter is not covariance
#
# The coordinates of $U$ are uncorrelated, because flipping the sign of one leaves the distribution of $U$ as it was. Their squares add to 1, so by symmetry each square has mean $1/q$. Thus $E[UU^\top] = I/q$, and since $\xi$ is independent of $U$,
#
# $$
# \operatorname{Cov}(X) = E[\xi^2] \, A \, E[UU^\top] A^\top = \frac{E[\xi^2]}{q} \, \Sigma .
# $$
#
# The covariance is a multiple of the scatter matrix **if** $E[\xi^2]$ is finite. The multiple is 1 for the normal distribution, and $\nu/(\nu - 2)$ for $t_\nu$ with $\nu > 2$.

# %%
covariance = np.cov(fn.sample_t(draws, Sigma, 10, rng=rng), rowvar=False)
print(f"For t10, each entry of the covariance should be {10 / 8} times that of the scatter matrix.")
print("In this sample the multiples are", *(covariance / Sigma).ravel().round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the covariance is the stated multiple of the scatter matrix
assert np.allclose(covariance, 10 / 8 * Sigma, atol=12 / np.sqrt(draws))

# %% [markdown]
# ## Moments that do not exist
#
# The $p$th **moment** of a variable is the mean of its $p$th power. With a tail like $x^{-\nu}$, it exists only for $p < \nu$.
#
# | Distribution | Mean | Variance | Fourth moment |
# |:--|:--|:--|:--|
# | normal, $t_5$ | yes | yes | yes |
# | $t_3$ | yes | yes | no |
# | $t_2$ | yes | no | no |
# | Cauchy | no | no | no |
#
# The classical theory for estimating the number of factors assumes a finite fourth moment. A sample covariance is an average of squares and products, and those have a finite variance only if the fourth moment is finite.
#
# A sample always has a variance, so what does a missing moment look like? Watch the mean of the squares as the sample grows.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the mean of the squares as the sample grows
n = np.arange(1, draws + 1)
figure, ax = plots.panels()
for name, X in samples.items():
    ax.loglog(n[9:], (np.cumsum(X[:, 0] ** 2) / n)[9:], label=LABELS.get(name, name))
ax.set(xlabel="sample size", ylabel="mean of the squares so far")
plots.legend(figure)
chapter.figure(
    figure,
    "running_variance",
    "The running second moment of the first coordinate.",
    alt="The curves for the normal distribution and for five degrees of freedom level off. Those for two degrees and for the Cauchy distribution keep jumping upwards.",
)

# %% [markdown]
# Where the variance exists, the curve levels off. Where it does not, the curve sinks for a while and then jumps, however large the sample is. The jumps are modest for $t_2$, whose variance only just fails to exist, and enormous for the Cauchy distribution. Each jump is one observation. We can measure its weight by the largest term's share of the sum of squares.


# %%
def largest_share(x: np.ndarray) -> float:
    return np.max(x**2) / np.sum(x**2)


normal = np.median([largest_share(rng.standard_normal(draws)) for _ in range(200)])
cauchy = np.median([largest_share(rng.standard_cauchy(draws)) for _ in range(200)])
print(f"Typical share of the largest of {draws:,}: normal {normal:.2%}, Cauchy {cauchy:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: one Cauchy observation outweighs all the others, and no normal one does
assert normal < 0.05 and cauchy > 0.5

# %% [markdown]
# In a Cauchy sample of any size, one observation typically outweighs all the others together. A sample covariance matrix then describes a few periods, and says little about the rest. The scatter matrix, though, exists for every radial distribution.
#
# ## What the data can identify
#
# A quantity is **identified** if the distribution of the data determines it. The terms of equation (1.1) are not, because two changes leave the distribution of $X$ as it was.
#
# - **Rotation.** If $R$ is orthogonal, $RU$ is as uniform as $U$, so $AR$ serves as well as $A$. The scatter matrix is unchanged: $AR(AR)^\top = \Sigma$.
# - **Scale.** Multiplying $A$ by a number $a$ and dividing $\xi$ by $a$ changes no draw, but turns $\Sigma$ into $a^2\Sigma$.

# %%
AR = A @ stats.ortho_group.rvs(2, random_state=rng)
print("Entries of the scatter matrix after a random rotation:", *(AR @ AR.T).ravel().round(3))

one = fn.sample_elliptical(5, Sigma, lambda rng, n: rng.exponential(size=n), rng=seed)
other = fn.sample_elliptical(5, 9 * Sigma, lambda rng, n: rng.exponential(size=n) / 3, rng=seed)
print("First coordinates with Sigma and xi:", *one[:, 0].round(3))
print("and with 9 Sigma and xi / 3:        ", *other[:, 0].round(3))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: neither change can be seen
assert np.allclose(AR @ AR.T, Sigma)
assert np.allclose(one, other)

# %% [markdown]
# So $\Sigma$ is known only up to a positive multiple. The paper fixes the multiple by making the largest diagonal entry 1. For counting factors the choice is harmless: eigenvectors and *ratios* of eigenvalues are the same for every multiple.
#
# ## Joint tails and cellwise tails
#
# A multivariate $t$ vector is not a vector of independent $t$ variables, even when $\Sigma = I$. Its coordinates share one radius, so they tend to be extreme together. When each value is drawn on its own, we call the tails **cellwise**.
#
# The samplers also accept a whole number in place of the scatter matrix, which stands for the identity matrix of that size. So `fn.sample_t(n, 2, nu)` draws `n` points in two dimensions with $\Sigma = I$.

# %%
pairs = {
    "elliptical": fn.sample_t(draws, 2, df=2, rng=rng),  # one radius for each row
    "cellwise": rng.standard_t(df=2, size=(draws, 2)),
}
extreme = stats.t(2).ppf(0.95)  # each coordinate is beyond plus or minus this 10% of the time
together = {name: (abs(X) > extreme).all(axis=1).mean() for name, X in pairs.items()}
for name, share in together.items():
    print(f"{name:11} both coordinates are extreme in {share:.1%} of draws")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: cellwise extremes meet only by chance, and elliptical ones far more often
assert together["elliptical"] > 0.04 - 1 / np.sqrt(draws)
assert abs(together["cellwise"] - 0.1**2) < 0.6 / np.sqrt(draws)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: joint and cellwise tails
figure, axes = plots.panels(2, height=3.6, sharey=True)
for ax, (name, X) in zip(axes, pairs.items(), strict=True):
    plots.cloud(ax, X[:5000], name, 25)
chapter.figure(
    figure,
    "joint_tails",
    "In both clouds, each coordinate alone has the $t_2$ distribution.",
    alt="The elliptical cloud scatters evenly in all directions. The cellwise cloud forms a cross along the two axes.",
)

# %% [markdown]
# The elliptical cloud is round, because an extreme period affects both series, as a financial crisis does. The cellwise cloud is a cross, because an outlier affects one series alone, as a recording error does. **The paper's theory is about the first kind.**
#
# ## The price of dropping moments
#
# A theory must say something about extreme periods. The classical one says that they are *rare*: it assumes a finite fourth moment, and allows the distribution to have any shape. The paper lets them be as large and frequent as you like, and says instead that they are *ordinary periods, magnified*. That is what the independence of $\xi$ and $U$ means, and it is why we can discard the size of a period without losing information about the scatter matrix.
#
# It is a strong claim, and our two clouds show how it can fail. The directions within 10 degrees of an axis fill four arcs of 20 degrees, so they are 2/9 of all uniform directions. Do the longest draws point the same ways as the shortest?

# %%
near_axis = {}
for name, X in pairs.items():
    lengths = np.linalg.norm(X, axis=1)
    near = (abs(X).max(axis=1) > np.cos(np.radians(10)) * lengths)[np.argsort(lengths)]
    near_axis[name] = near[: draws // 10].mean(), near[-(draws // 10) :].mean()
shares = pd.DataFrame(near_axis, index=["shortest tenth", "longest tenth"]).T
chapter.table(shares, "near_axis", "The share of draws within 10 degrees of an axis.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: direction is unrelated to length in the elliptical cloud, but not in the cellwise one
slack = 2.5 / np.sqrt(draws // 10)
assert np.allclose([*near_axis["elliptical"], near_axis["cellwise"][0]], 2 / 9, atol=slack)
assert near_axis["cellwise"][1] > 0.55 - slack

# %% [markdown]
# So the paper's assumptions are not weaker than the classical ones; they are different, as it acknowledges at the end of its Section 3. Elliptical Cauchy data meet only the paper's. Skewed data with light tails meet only the classical ones. Cellwise $t_2$ data meet neither.
#
# An assumption can fail without the method failing. [Chapter 5](05_simulation_families.ipynb) tries skewed distributions, and separate radii for factors and errors, which do little harm. [Chapter 10](10_beyond_the_paper.ipynb) tries cellwise tails, which can do serious harm.
#
# ## The elliptical factor model
#
# Now let the vector be one period of a panel with $N$ series. The model is that of equation (0.1), with $r$ factors $f_t$, loadings $\Lambda$ and idiosyncratic errors $u_t$:
#
# $$
# y_t = \Lambda f_t + u_t, \qquad t = 1, \dots, T .
# $$
#
# Chapter 0 assumed finite variances and uncorrelated errors. The paper assumes neither. Writing $m = \min(N, T)$, it makes three assumptions, which it numbers as we do.
#
# 1. **Jointly elliptical.** The stacked vector of $f_t$ and $u_t$ is elliptical. Its scatter matrix has the blocks $I_r$ and $\Sigma_u$ on the diagonal and zeros elsewhere. Periods are independent, and $r$ is fixed.
# 2. **Weakly correlated errors.** The $m$ largest eigenvalues of $\Sigma_u$ stay between two positive constants as the panel grows. Errors may be correlated, but not so widely as to act like a factor.
# 3. **Pervasive factors.** $\Lambda^\top\Lambda/N$ tends to a positive definite matrix with distinct eigenvalues. Roughly, each factor affects a fixed share of the series, and no factor's loadings are a combination of the others'.
#
# The second assumption keeps all $m$ eigenvalues above a positive constant. The paper remarks that this can be relaxed: it is enough that a fixed share of them, say the largest half, stay above it. The others may be zero, as happens when some series are exact sums of others. [Chapter 3](03_eigenvalue_scaling.ipynb) shows why that is enough.
#
# No moment is assumed. A linear map of an elliptical vector is elliptical, so by the first assumption $y_t$ is elliptical with scatter matrix
#
# $$
# \Sigma = \Lambda\Lambda^\top + \Sigma_u .
# $$
#
# This is chapter 0's formula, with scatter in place of covariance and $\Sigma_u$ in place of $I$. Call its eigenvalues $h_1 \ge h_2 \ge \dots$. Does their step survive correlated errors?
#
# The first term has rank $r$, and by the third assumption its non-zero eigenvalues grow like $N$. **Weyl's inequality** says that adding a symmetric matrix moves no eigenvalue by more than that matrix's largest absolute eigenvalue. Here we add $\Sigma_u$, whose largest eigenvalue the second assumption bounds. So $r$ eigenvalues of $\Sigma$ grow like $N$, and the rest, which start from zero, stay bounded.

# %%
sizes = np.array([10, 20, 40, 80, 160, 320, 640])
loadings = rng.standard_normal((sizes[-1], 3)) * [1.5, 1.0, 0.7]
h = np.zeros((len(sizes), 8))
for row, size in zip(h, sizes, strict=True):
    apart = abs(np.subtract.outer(np.arange(size), np.arange(size)))
    Sigma_u = 0.3**apart  # neighbours' errors are correlated; every eigenvalue is below 13/7
    row[:] = np.linalg.eigvalsh(loadings[:size] @ loadings[:size].T + Sigma_u)[::-1][:8]
step = pd.DataFrame(h[:, 2:4].T, ["third", "fourth"], [f"N = {size}" for size in sizes])
chapter.table(step, "scatter_step", "Two eigenvalues of the scatter matrix.", "{:.1f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the third eigenvalue grows with N, and the fourth obeys Weyl's bound
assert (h[:, 3] < 13 / 7).all() and h[-1, 2] > 0.3 * sizes[-1]

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the step in the scatter matrix
figure, ax = plots.panels()
ax.loglog(sizes, h[:, :3], "o-", color=plots.BLUE, label="$h_1$ to $h_3$: factors")
ax.loglog(sizes, h[:, 3:], ".-", color=plots.GREY, label="$h_4$ to $h_8$: errors")
ax.set(xlabel="number of series $N$", ylabel="eigenvalue of the scatter matrix")
plots.plain_ticks(ax, sizes)
plots.legend(figure)
chapter.figure(
    figure,
    "scatter_gap",
    "With three factors, a step opens after the scatter matrix's third eigenvalue.",
    alt="Three eigenvalues rise in proportion to the number of series, while the next five level off below 2.",
)

# %% [markdown]
# So the scatter matrix reveals the number of factors. What we lack is a way to estimate that matrix when the tails are heavy. [Chapter 2](02_kendall_matrix.ipynb) introduces a substitute that can be estimated.
#
# ## Summary
#
# - An elliptical vector is $\mu + \xi AU$: a uniform direction, a fixed shape and a random radius.
# - The scatter matrix $\Sigma = AA^\top$ always exists, up to a multiple. The covariance exists only if $E[\xi^2]$ does.
# - Elliptical tails are joint: one radius scales every series in a period. This assumption replaces the classical one of finite moments.
# - In the factor model, $r$ eigenvalues of $\Sigma$ grow like $N$ and the others stay bounded.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** The **kurtosis** of a centred variable is $E[X^4]/E[X^2]^2$, which is 3 for the normal distribution. Show that it is $3(\nu - 2)/(\nu - 4)$ for $t_\nu$ with $\nu > 4$. Use $E[1/w] = 1/(\nu - 2)$ and $E[1/w^2] = 1/((\nu - 2)(\nu - 4))$ for $w \sim \chi^2_\nu$. What is it for $t_5$? You should get a whole number below 10.
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Draw Cauchy vectors in five dimensions from a scatter matrix of rank 2. What is the rank of the sample, and what does this say about a factor model with no errors? The rank should be below 5, however many vectors you draw.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: the rank of a Cauchy sample
my_A = np.random.default_rng(seed).standard_normal((5, 2))  # the A of equation (1.1)
my_scatter = ...
my_sample = ...  # fn.sample_cauchy draws it, and np.linalg.matrix_rank finds its rank

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** The coordinates of a $t_5$ vector with $\Sigma = I$ are uncorrelated. Are they independent? Compare Spearman's correlation of the coordinates, which is the correlation of their ranks, with that of their absolute values, and say what the result would mean for two share prices. With 20,000 draws, one of the two correlations should be near 0, and the other near 0.13.
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: two rank correlations
my_draws = fn.sample_t(20_000, 2, df=5, rng=seed)
my_signed = ...  # stats.spearmanr takes an array with two columns
my_absolute = ...

# %% [markdown]
# ### Exercise 4
#
# **Interpret.** A fourth factor has loading 1 on five series and 0 on the rest, however large $N$ is. Which assumption fails, and will its eigenvalue join the factors' or the errors'?
#
# [Go to solution 4](#Solution-4)

# %% [markdown]
# ## Further reading
#
# - Section 2 of [the paper](references.md#Yu-2019) defines elliptical distributions, and states and discusses the three assumptions.
# - [Fang, Kotz and Ng (1990)](references.md#Fang-1990) is a whole book on symmetric multivariate distributions such as these.
# - [Fan, Liu and Wang (2018)](references.md#Fan-2018) use the elliptical factor model to estimate a large covariance matrix, with the number of factors taken as known.
# - [Azzalini and Capitanio (2003)](references.md#Azzalini-2003) give up the symmetry, and obtain the skew $t$ distribution that chapter 5 tries.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Write $X = g\sqrt{\nu/w}$. By independence, $E[X^2] = \nu/(\nu - 2)$ and $E[X^4] = 3\nu^2/((\nu - 2)(\nu - 4))$. The ratio of the second to the square of the first is as stated. For $t_5$ it is 9, which is the paper's threshold for a heavy-tailed series.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
for nu in (5, 6, 12):
    formula, known = 3 * (nu - 2) / (nu - 4), stats.t(nu).stats("k") + 3
    print(f"Kurtosis of t{nu}: {formula:.2f} by the formula, {known:.2f} from SciPy")
    assert np.isclose(known, formula)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# Every draw is a combination of the two columns of $A$, whatever its radius, so the sample has rank 2. With no errors, counting factors is just finding a rank. The errors make it a statistical problem.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
B = rng.standard_normal((5, 2))
rank = np.linalg.matrix_rank(fn.sample_cauchy(200, B @ B.T, rng=rng))
print(f"200 draws in five dimensions have rank {rank}.")
assert rank == 2

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# They are dependent. The signs are unrelated, but the sizes move together through the shared radius. One share's return would tell you nothing about the direction of the other's, but something about its size.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
X = fn.sample_t(20_000, 2, 5, rng=rng)
signed, absolute = stats.spearmanr(X).statistic, stats.spearmanr(abs(X)).statistic
print(f"Rank correlation of the coordinates {signed:.3f}, of their absolute values {absolute:.3f}")
assert abs(signed) < 0.04
assert absolute > 0.08

# %% [markdown]
# ### Solution 4
#
# [Back to exercise 4](#Exercise-4)
#
# The third fails: its column of $\Lambda$ has squared length 5, so $\Lambda^\top\Lambda/N$ tends to a singular matrix. It adds at most 5 to any eigenvalue, so it stays with the errors. Such a factor is often called a **local factor**. The paper's theory counts only pervasive ones.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 4: code and result
for size in (80, 640):
    wider = np.column_stack([loadings[:size], np.arange(size) < 5])
    fourth, third = np.linalg.eigvalsh(wider @ wider.T + np.eye(size))[-4:-2]
    print(f"N = {size}: the third eigenvalue is {third:.1f}, the fourth {fourth:.1f}")
    assert 4 < fourth <= 6  # without the local factor it would be 1
