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
# # 2. Kendall's matrix
#
# [Chapter 1](01_elliptical_distributions.ipynb) showed that the scatter matrix $\Sigma$ describes the factors, and that the radius $\xi$ causes the heavy tails. This chapter removes the radius, by scaling vectors to length 1.
#
# You will write the multivariate Kendall's tau matrix in four lines, see why no radial distribution can affect it, and find out what it tells us about $\Sigma$.

# %% tags=["parameters"]
seed: int = 0
draws: int = 2000  # size of each large sample; at least 500, at most 300,000
output_dir: str = ""

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import integrate, stats

from factornb import plots

chapter = fn.Chapter(globals(), limits="02_kendall_matrix")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Keep the direction, drop the distance
#
# The **spatial sign** of a vector $d$ is its direction, $d/\lVert d \rVert$. It generalises the sign of a number, and it is bounded however large $d$ is.
#
# A direction has to be measured from somewhere, and under heavy tails the sample mean is a poor origin. So we take the direction *from one observation to another*. The location cancels in the difference, and never has to be estimated.


# %%
def spatial_sign(D: np.ndarray) -> np.ndarray:
    return D / np.linalg.norm(D, axis=1, keepdims=True)


Sigma = np.array([[1.0, 0.6], [0.6, 0.6]])
X, copy = (fn.sample_cauchy(250, Sigma, location=[5, 3], rng=rng) for _ in range(2))
D = X - copy
longest = np.linalg.norm(D, axis=1).argmax()
print("The longest difference is", D[longest].round(1))
print("and its spatial sign is  ", spatial_sign(D)[longest].round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: from observations to spatial signs
figure, axes = plots.panels(3, height=3)
plots.cloud(axes[0], X, "observations", 15)
plots.cloud(axes[1], X - copy, "differences of pairs", 15)
plots.cloud(axes[2], spatial_sign(X - copy), "their spatial signs", 1.2)
chapter.figure(
    figure,
    "spatial_signs",
    "From Cauchy observations to points on a circle. Some points of the first two clouds are out of view.",
    alt="A tilted cloud lies off centre. Its differences form a similar cloud about the origin, and their signs crowd on two opposite arcs of the unit circle.",
)

# %% [markdown]
# The signs cluster in the directions in which the cloud is long, so they carry information about its shape. The **outer product** of a vector $w$ is the matrix $ww^\top$. A covariance matrix averages the outer products of centred observations, and we will average those of the signs. For a vector $X$ and an independent copy $\tilde X$, the **multivariate Kendall's tau matrix** is
#
# $$
# K = E\left[ \frac{(X - \tilde X)(X - \tilde X)^\top}{\lVert X - \tilde X \rVert^2} \right] . \tag{2.1}
# $$
#
# From a panel with rows $y_1, \dots, y_T$ we estimate Kendall's matrix by the average over all pairs of periods (the paper's equation 3.2):
#
# $$
# \hat K = \frac{2}{T(T-1)} \sum_{s < t} \frac{(y_s - y_t)(y_s - y_t)^\top}{\lVert y_s - y_t \rVert^2} . \tag{2.2}
# $$
#
# An average of one function over all pairs of observations is called a **U-statistic**. Each term here has expectation $K$, so $\hat K$ is unbiased. Each is the outer product of a vector of length 1 with itself, so it has trace 1 and no negative eigenvalue. Their average inherits both properties: the eigenvalues of $\hat K$ are shares that add to 1.


# %%
def kendall(Y: np.ndarray) -> np.ndarray:
    s, t = np.triu_indices(len(Y), k=1)  # every pair with s < t
    signs = spatial_sign(Y[s] - Y[t])
    return signs.T @ signs / len(signs)


print("Entries by hand: ", *kendall(X).ravel().round(4), f"(trace {np.trace(kendall(X)):.4f})")
print("From the package:", *fn.kendall_matrix(X).ravel().round(4))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package agrees with the definition, and the trace is 1
assert np.allclose(kendall(X), fn.kendall_matrix(X), rtol=0, atol=1e-10)
assert np.isclose(np.trace(kendall(X)), 1)

# %% [markdown]
# The package gives the same matrix by a faster route, which [chapter 11](11_computing_kendall.ipynb) derives. We use it from here on.
#
# ## Where the matrix comes from
#
# The matrix is older than the paper. Its name comes from Kendall's rank correlation, which also compares every pair of observations and keeps only signs. [Choi and Marden (1998)](references.md#Choi-1998) carried that idea over to vectors by using the spatial sign, so you will also meet it as the *spatial* Kendall's tau matrix. [Marden (1999)](references.md#Marden-1999) used it to find robust principal components, for a handful of variables.
#
# [Han and Liu (2018)](references.md#Han-2018) worked out how it behaves when the variables are many, and [Fan, Liu and Wang (2018)](references.md#Fan-2018) brought it to elliptical factor models, taking the number of factors as known. Those uses rest on its eigen*vectors*. The paper's contribution is to read the number of factors from its eigen*values*.
#
# ## Why the radius cancels
#
# Take two independent elliptical vectors with the same distribution, each of the form (1.1), $X = \mu + \xi AU$. Their difference is
#
# $$
# X - \tilde X = A(\xi U - \tilde\xi \tilde U) .
# $$
#
# Apply one rotation to both $U$ and $\tilde U$. They are still uniform and independent, so the vector in brackets has been rotated with no change to its distribution: it favours no direction. Such a vector is a uniform direction $U^*$ times some independent length $\xi^*$. The distribution of $\xi^*$ may be complicated, but we never need it:
#
# $$
# \frac{X - \tilde X}{\lVert X - \tilde X \rVert} = \frac{\xi^* A U^*}{\xi^* \lVert A U^* \rVert} = \frac{A U^*}{\lVert A U^* \rVert} .
# $$
#
# The right side has no radius in it. **The spatial sign of a difference has the same distribution for every elliptical distribution with this scatter matrix**, and so $K$ is the same too. Here are the angles of such signs under four distributions.

# %%
samplers = {
    "normal": lambda n, S: fn.sample_gaussian(n, S, rng=rng),
    "t5": lambda n, S: fn.sample_t(n, S, 5, rng=rng),
    "t2": lambda n, S: fn.sample_t(n, S, 2, rng=rng),
    "Cauchy": lambda n, S: fn.sample_cauchy(n, S, rng=rng),
}
angles = {}
for name, sample in samplers.items():
    D = sample(20 * draws, Sigma) - sample(20 * draws, Sigma)
    angles[name] = np.degrees(np.arctan2(D[:, 1], D[:, 0]))
    print(f"{name:7} {np.mean(abs(angles[name] - 45) < 45):.1%} point up and to the right")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the angles have the same distribution under every t distribution as under the normal one
for name in ("t5", "t2", "Cauchy"):
    assert stats.ks_2samp(angles["normal"], angles[name]).statistic < 1 / np.sqrt(draws)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the angles under four distributions
figure, ax = plots.panels()
for values, label in zip(angles.values(), ["normal", "$t_5$", "$t_2$", "Cauchy"], strict=True):
    ax.hist(values, bins=60, density=True, histtype="step", lw=1.4, label=label)
ax.set(xlabel="angle of the difference, in degrees", ylabel="density", xticks=range(-180, 181, 90))
plots.legend(figure)
chapter.figure(
    figure,
    "angles",
    "The direction of a difference under four radial distributions.",
    alt="Four histograms of angles lie on top of one another, with two peaks half a turn apart.",
)

# %% [markdown]
# ## The eigenvectors and eigenvalues of Kendall's matrix
#
# Since any radial distribution will do, choose the normal one. Write $\Sigma = \Omega H \Omega^\top$, with the eigenvectors in the columns of $\Omega$ and the eigenvalues $h_j$ on the diagonal of $H$. The difference of two normal vectors is normal, so it points along $\Omega H^{1/2} g$ for a standard normal vector $g$. The orthogonal matrix $\Omega$ preserves lengths, so the squared length of that vector is $h_1 g_1^2 + \dots + h_N g_N^2$. Putting both into definition (2.1) gives $K = \Omega M \Omega^\top$, where
#
# $$
# M_{ij} = E\left[ \frac{\sqrt{h_i h_j} \, g_i g_j}{h_1 g_1^2 + \dots + h_N g_N^2} \right] .
# $$
#
# If $i \ne j$, flipping the sign of $g_i$ flips the sign of the fraction without changing its distribution, so its mean $M_{ij}$ is 0. Thus $M$ is diagonal, which tells us two things. **$K$ has the same eigenvectors as $\Sigma$.** And its eigenvalues are the diagonal entries of $M$. This is the paper's equation 3.1, which it credits to [Marden (1999)](references.md#Marden-1999):
#
# $$
# \lambda_j = E\left[ \frac{h_j g_j^2}{h_1 g_1^2 + \dots + h_N g_N^2} \right] . \tag{2.3}
# $$
#
# ## From the expectation to one integral
#
# That is an integral in $N$ dimensions, but three stages bring it down to one.
#
# **Stage 1: remove the denominator.** For any $x > 0$, $1/x = \int_0^\infty e^{-zx} \, dz$. Take $x = \sum_i h_i g_i^2$, so that the exponential of the sum is a product. Nothing is negative, so we may take the expectation inside the integral:
#
# $$
# \lambda_j = \int_0^\infty h_j \, E\left[ g_j^2 \prod_{i=1}^N e^{-z h_i g_i^2} \right] dz .
# $$
#
# **Stage 2: split the product.** The $g_i$ are independent, so the expectation of the product is the product of the expectations:
#
# $$
# \lambda_j = \int_0^\infty h_j \, E\left[ g_j^2 e^{-z h_j g_j^2} \right] \prod_{i \ne j} E\left[ e^{-z h_i g_i^2} \right] dz .
# $$
#
# **Stage 3: two normal integrals.** Each term now involves one standard normal $g$, and a number $a = z h_i$. Multiplying the standard normal density by $e^{-ax^2}$ gives $\sigma$ times the normal density with mean 0 and variance $\sigma^2 = 1/(1 + 2a)$. That density integrates to 1, and its second moment is $\sigma^2$. So
#
# $$
# E\left[ e^{-a g^2} \right] = \int_{-\infty}^\infty \frac{e^{-(1 + 2a) x^2/2}}{\sqrt{2\pi}} \, dx = \sigma \int_{-\infty}^\infty \frac{e^{-x^2/(2\sigma^2)}}{\sigma\sqrt{2\pi}} \, dx = \sigma = (1 + 2a)^{-1/2} ,
# $$
#
# $$
# E\left[ g^2 e^{-a g^2} \right] = \sigma \int_{-\infty}^\infty x^2 \, \frac{e^{-x^2/(2\sigma^2)}}{\sigma\sqrt{2\pi}} \, dx = \sigma^3 = (1 + 2a)^{-3/2} .
# $$
#
# Numerical integration confirms both.


# %%
def normal_integral(a: float, power: int) -> float:
    """Return the expectation of g**power times exp(-a g**2), by numerical integration."""
    return stats.norm.expect(lambda g: g**power * np.exp(-a * g**2))


integrals = pd.DataFrame(index=["first integral", "sigma", "second integral", "sigma cubed"])
for a in (0.1, 1, 10):
    sigma = (1 + 2 * a) ** -0.5
    integrals[f"a = {a}"] = normal_integral(a, 0), sigma, normal_integral(a, 2), sigma**3
chapter.table(integrals, "integrals", "The two normal integrals and their formulas.", "{:.4f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: both normal integrals are as stated
for a in (0.1, 1, 10):
    assert np.isclose(normal_integral(a, 0), (1 + 2 * a) ** -0.5)
    assert np.isclose(normal_integral(a, 2), (1 + 2 * a) ** -1.5)

# %% [markdown]
# Put them into stage 2. Every $i$ gives a term $(1 + 2zh_i)^{-1/2}$, and $i = j$ gives an extra $1/(1 + 2zh_j)$:
#
# $$
# \lambda_j = \int_0^\infty \frac{h_j}{1 + 2 z h_j} \prod_{i=1}^N (1 + 2 z h_i)^{-1/2} \, dz . \tag{2.4}
# $$
#
# This formula is not in the paper. The R package `sscor` credits an integral of this kind to [Dürre, Tyler and Vogel (2016)](references.md#Duerre-2016), Proposition 3.
#
# To check the derivation, we estimate the expectation (2.3) by simulation and evaluate the integral (2.4) numerically. From now on we use `fn.population_eigenvalues` for the integral.

# %%
h = np.array([16.0, 4.0, 1.0, 0.25])
terms = h * rng.standard_normal((100 * draws, 4)) ** 2
simulated = np.mean(terms / terms.sum(axis=1, keepdims=True), axis=0)


def integrand(z: float) -> np.ndarray:
    return h / (1 + 2 * z * h) / np.sqrt(np.prod(1 + 2 * z * h))


integral = integrate.quad_vec(integrand, 0, np.inf)[0]
exact = fn.population_eigenvalues(h)
print("The expectation, simulated:", *simulated.round(4))
print("The integral:              ", *integral.round(4))
print("From the package:          ", *exact.round(4))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the expectation, the integral and the package agree
assert np.allclose(simulated, exact, atol=0.2 / np.sqrt(draws))
assert np.allclose(integral, exact)

# %% [markdown]
# ## The eigenvalues are pulled together
#
# Now for data. We build a scatter matrix with those eigenvalues and with random eigenvectors. Then we draw a normal and a Cauchy sample, and compare each $\hat K$ with the theory. A cosine of 1 means that two eigenvectors point the same way.

# %%
Omega = stats.ortho_group.rvs(4, random_state=rng)
table = pd.DataFrame({"share in the scatter matrix": h / h.sum(), "K, exact": exact})
K_hats = {}
for name in ("normal", "Cauchy"):
    K_hats[name] = fn.kendall_matrix(samplers[name](draws, Omega @ np.diag(h) @ Omega.T))
    values, vectors = np.linalg.eigh(K_hats[name])
    table[f"{name} sample"] = values[::-1]
    cosines = abs(np.diag(Omega.T @ vectors[:, ::-1]))
    print(f"{name}: cosines with the scatter matrix's eigenvectors", *(f"{c:.4f}" for c in cosines))
table.index = pd.RangeIndex(1, 5, name="j")
chapter.table(
    table, "eigenvalues", "Eigenvalues of the scatter matrix and of Kendall's matrix.", "{:.3f}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: in the axes of Omega, both samples give the diagonal matrix of the exact eigenvalues
for K_hat in K_hats.values():
    assert np.allclose(Omega.T @ K_hat @ Omega, np.diag(exact), atol=2 / np.sqrt(draws))

# %% [markdown]
# Both samples are close to the exact eigenvalues of $K$. The eigenvalues of $K$ are in the same order as those of $\Sigma$, but they are closer together. A large $h_j g_j^2$ also increases the denominator of (2.3), which limits the fraction. In two dimensions the effect has a closed form: the ratio $\lambda_1/\lambda_2$ is the *square root* of $h_1/h_2$.

# %%
for ratio in (4, 100, 1_000_000):
    first, second = fn.population_eigenvalues([ratio, 1])
    print(f"A ratio of {ratio:,} in the scatter matrix becomes {first / second:,.1f} in K.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: in two dimensions the ratio is the square root
for ratio in (4, 100, 1e6):
    first, second = fn.population_eigenvalues([ratio, 1])
    assert np.isclose(first / second, np.sqrt(ratio))

# %% [markdown]
# That should worry us, because we hope to count factors from a step in the eigenvalues. [Chapter 3](03_eigenvalue_scaling.ipynb) shows that in many dimensions the step survives.
#
# ## Not the Kendall's tau you may know
#
# The familiar Kendall's tau of two series is the share of pairs of periods in which they move the same way, less the share in which they move oppositely. Collected for all pairs of series it gives the **marginal** Kendall matrix. That matrix takes the sign of each coordinate separately, where $K$ takes one spatial sign of the whole vector. The two matrices are invariant under different transformations of the data.


# %%
def marginal(Y: np.ndarray) -> np.ndarray:
    s, t = np.triu_indices(len(Y), k=1)
    signs = np.sign(Y[s] - Y[t])  # the only line that differs from kendall
    return signs.T @ signs / len(signs)


tau = stats.kendalltau(X[:, 0], X[:, 1]).statistic
print(f"Off the diagonal: {marginal(X)[0, 1]:.4f}. SciPy's Kendall's tau: {tau:.4f}.")

# %%
R = np.array([[1.0, -1.0], [1.0, 1.0]]) / np.sqrt(2)  # a rotation by 45 degrees
behaviour = pd.DataFrame()
for name, f in {"Kendall's matrix": kendall, "marginal": marginal}.items():
    behaviour[name] = {
        "unchanged by a shift": np.allclose(f(X + [7, -2]), f(X)),
        "unchanged by a common unit": np.allclose(f(100 * X), f(X)),
        "unchanged by one series' unit": np.allclose(f(X * [100, 1]), f(X)),
        "rotates with the data": np.allclose(f(X @ R.T), R @ f(X) @ R.T),
    }
chapter.table(
    behaviour,
    "invariance",
    "The invariance properties of each matrix, tested on the Cauchy sample.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the marginal matrix holds the familiar tau; only it ignores units, and only K rotates
assert np.isclose(marginal(X)[0, 1], tau)
assert behaviour.to_numpy().tolist() == [[1, 1], [1, 1], [0, 1], [1, 0]]

# %% [markdown]
# Rotating with the data is what lets $K$ share the eigenvectors of $\Sigma$; the marginal matrix in general does not. The disadvantage is in the third row of Table 2.3. **Kendall's matrix is robust to heavy tails, but it depends on the units of the series.** A series that is measured in small units takes large values and dominates every difference, so the leading eigenvector points along that series alone. This will matter on real data in [chapter 8](08_fred_md.ipynb).
#
# ## One outlier
#
# Take a well-behaved normal sample of 100 periods, and move one period away at right angles to the long axis of the cloud. How far does each matrix's leading eigenvector, its first principal component, turn?


# %%
def leading(M: np.ndarray) -> np.ndarray:
    return np.linalg.eigh(M)[1][:, -1]


clean = fn.sample_gaussian(100, Sigma, rng=rng)
across = np.linalg.eigh(Sigma)[1][:, 0]  # the short axis
matrices = {"covariance": lambda Y: np.cov(Y, rowvar=False), "Kendall's matrix": fn.kendall_matrix}


def with_outlier(distance: float) -> np.ndarray:
    return np.vstack([distance * across, clean[1:]])


def turn(name: str, distance: float) -> float:
    """Return the angle, in degrees, by which the outlier turns a matrix's leading eigenvector."""
    before, after = (leading(matrices[name](Y)) for Y in (clean, with_outlier(distance)))
    return np.degrees(np.arccos(min(abs(before @ after), 1)))


turned = pd.DataFrame(index=list(matrices))
for distance in (5, 20, 10_000):
    turned[f"distance {distance:,}"] = [turn(name, distance) for name in matrices]
chapter.table(turned, "turns", "How far one outlier turns the leading eigenvector.", "{:.1f}°")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the cloud and both leading axes, with a slider for the outlier
distances = np.geomspace(1, 1e4, 60)
turns = {name: np.array([turn(name, distance) for distance in distances]) for name in matrices}


def draw_outlier(distance: float) -> Figure:
    Y = with_outlier(distance) * np.sign(
        across[1]
    )  # an eigenvector's sign is arbitrary: drag upwards
    figure, (cloud, curve) = plots.panels(2, height=3.7)
    cloud.scatter(*Y[1:].T, s=9, color=plots.GREY, linewidths=0)
    cloud.plot(*Y[0], "*", color=plots.BLACK, ms=12, zorder=3, label="the outlier")
    near = np.linspace(0, 20, 81)
    for name, colour, line in zip(matrices, (plots.RED, plots.BLUE), ("--", "-"), strict=True):
        axis = leading(matrices[name](Y))
        cloud.axline((0, 0), axis, color=colour, ls=line, lw=1.5, label=name)
        curve.plot(near, [turn(name, d) for d in near], color=colour, ls=line, lw=1.5)
        curve.plot(distance, turn(name, distance), "o", color=colour, ms=8)
    cloud.set(xlim=(-14, 10), ylim=(-5, 16), aspect="equal", title="The leading axes")
    cloud.set(xlabel="first coordinate", ylabel="second coordinate", yticks=range(-5, 16, 5))
    curve.set(xlabel="distance of the outlier", xticks=range(0, 21, 5), title="How far they turn")
    curve.set(ylabel="turn, in degrees", ylim=(-4, 94), yticks=[0, 30, 60, 90])
    plots.legend(figure)
    return figure


chapter.slider(
    draw_outlier,
    {str(distance): distance for distance in (1, 4, 7, 9, 10, 11, 12, 13, 15, 18)},
    "one_outlier",
    "The leading eigenvector of each matrix when one period of 100 is moved away from the rest.",
    label="Distance of the outlier",
    alt="With one point far from the cloud, the covariance's leading axis points at that point, a quarter turn from where it was. Kendall's axis still runs along the cloud.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: out to a distance of 10,000, the covariance's axis swings round and Kendall's stays
assert turns["covariance"][-1] > 75 and turns["Kendall's matrix"].max() < 5

# %% [markdown]
# The figure draws each leading eigenvector as an axis. While the outlier is inside the cloud, the two axes agree. As it moves out, the axis of the covariance matrix stays in place at first, and then turns to point at the outlier. At a distance $d$ the outlier adds about $d^2/T$ to the variance across the cloud, and the axis turns when that exceeds the variance along the cloud.
#
# Kendall's axis hardly moves. The outlier is in only $T - 1$ of the $T(T-1)/2$ pairs, and each pair adds a term of trace 1, so it controls a share $2/T$ of the matrix wherever it goes. Its **influence** is bounded.
#
# ## Summary
#
# - $\hat K$ averages the outer products of the directions between all pairs of periods.
# - Differences remove the location and spatial signs remove the radius. $K$ depends on $\Sigma$ alone, and exists even if the data have no moments.
# - $K$ has the eigenvectors of $\Sigma$. Its eigenvalues keep their order, but are pulled together.
# - One outlier has a limited effect, but rescaling one series can dominate the matrix.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Show from equation (2.3) that the $\lambda_j$ add to 1, and that $\lambda_j = 1/N$ when $\Sigma = I$. Then use the integral (2.4) to show that $h_i > h_j$ implies $1 < \lambda_i/\lambda_j < h_i/h_j$.
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Why pairs? Average the outer products of the spatial signs of $y_t - \bar y$ instead, where $\bar y$ is the sample mean. Compare the leading eigenvalue with the exact one over many Cauchy samples of 100 periods and 10 series, with $\Sigma = I$. Over 200 samples, its average should be about 0.5, whereas that of $\hat K$ is about 0.16.
#
# [Go to solution 2](#Solution-2)


# %% tags=["remove-cell"]
# Your turn: spatial signs about the mean
def my_leading_eigenvalue(panel: np.ndarray) -> float:
    """Return the largest eigenvalue of the mean outer product of the signs about the mean."""
    ...


my_panels = [fn.sample_cauchy(100, 10, rng=seed + i) for i in range(200)]

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Ten independent normal series have no common factor. One is recorded in cents, not dollars. Predict the leading eigenvalue and eigenvector of $\hat K$, then check. With 300 periods, the second eigenvalue should be below 0.01. What should you do before using $\hat K$ on real data?
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: one series in cents
my_dollars = np.random.default_rng(seed).standard_normal((300, 10))
my_mixed = ...  # the same panel, with its first series in cents
my_kendall = ...  # np.linalg.eigh gives its eigenvalues and eigenvectors, the largest last

# %% [markdown]
# ## Further reading
#
# - [Choi and Marden (1998)](references.md#Choi-1998) introduce the matrix, and [Marden (1999)](references.md#Marden-1999) finds its eigenvalues.
# - [Visuri, Koivunen and Oja (2000)](references.md#Visuri-2000) define spatial and marginal signs, and the matrices built from them. [Oja (2010)](references.md#Oja-2010) is a textbook on spatial signs and ranks, with R, and it also derives equation (2.3).
# - [Han and Liu (2018)](references.md#Han-2018) take principal components from Kendall's matrix when the series are many.
# - [Hoeffding (1948)](references.md#Hoeffding-1948) is the source for U-statistics, and shows that they are close to normal in large samples.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# The fractions add to 1 for every $g$, hence so do their expectations; with equal $h_j$ they are equal by symmetry. The integrands for $i$ and $j$ share the product, and the ratio of the remaining terms is $(h_i/h_j)(1 + 2zh_j)/(1 + 2zh_i)$. For every $z > 0$ this lies strictly between 1 and $h_i/h_j$, so the ratio of the integrals does too.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
equal = fn.population_eigenvalues(np.ones(7))
ratios = exact[:-1] / exact[1:]
print("Seven equal scatter eigenvalues give", *equal.round(4))
print("Successive ratios in the scatter matrix:", *h[:-1] / h[1:], "and in K:", *ratios.round(2))
assert np.allclose(equal, 1 / 7)
assert (ratios > 1).all() and (ratios < h[:-1] / h[1:]).all()

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The mean of a Cauchy sample varies as much as a single observation. When it lands outside the cloud, all the signs point the same way and create a false factor. (Pairs also come out above the exact value. $\hat K$ is unbiased, but the largest of its ten noisy eigenvalues is not.) [Chapter 10](10_beyond_the_paper.ipynb) tries a better centre.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
about_mean, from_pairs = [], []
for _ in range(200):
    Y = fn.sample_cauchy(100, 10, rng=rng)  # no factor
    signs = spatial_sign(Y - Y.mean(axis=0))
    about_mean.append(np.linalg.eigvalsh(signs.T @ signs / 100)[-1])
    from_pairs.append(np.linalg.eigvalsh(fn.kendall_matrix(Y))[-1])
print("The exact leading eigenvalue is 0.10. Its average estimate is")
print(f"{np.mean(from_pairs):.2f} from pairs, and {np.mean(about_mean):.2f} about the mean.")
assert np.mean(from_pairs) < 0.2 and np.mean(about_mean) > 0.3

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# That series supplies nearly all of nearly every difference. The leading eigenvalue is close to 1, and its eigenvector picks out that series alone. Put the series in comparable units first, as [chapter 9](09_your_own_data.ipynb) does.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
Y = rng.standard_normal((300, 10)) * ([100] + [1] * 9)
values, vectors = np.linalg.eigh(fn.kendall_matrix(Y))
print(f"The leading eigenvalue is {values[-1]:.2f}.")
print("Its eigenvector's entries, without signs:", *abs(vectors[:, -1]).round(2))
assert values[-1] > 0.9 and abs(vectors[0, -1]) > 0.99
