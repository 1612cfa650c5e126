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
# [Chapter 1](01_elliptical_distributions.ipynb) left the factors in the scatter matrix $\Sigma$ and the heavy tails in the radius $\xi$. This chapter gets rid of the radius by dividing by it.
#
# You will write the multivariate Kendall's tau matrix in four lines, see why no radial law can affect it, and find out how much of $\Sigma$ it keeps.

# %% tags=["parameters"]
seed: int = 0
draws: int = 2000  # size of each large sample; at least 500, at most 300,000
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
X, twin = (fn.sample_cauchy(250, Sigma, location=[5, 3], rng=rng) for _ in range(2))

figure, axes = plots.panels(3, height=3)
plots.cloud(axes[0], X, "observations", 15)
plots.cloud(axes[1], X - twin, "differences of pairs", 15)
plots.cloud(axes[2], spatial_sign(X - twin), "their spatial signs", 1.2)
chapter.figure(
    figure,
    "spatial_signs",
    "From Cauchy observations to points on a circle. Some points of the first two clouds are out of view.",
)

# %% [markdown]
# The signs crowd where the cloud is long, so they remember its shape. To summarise them we average their outer products, just as a covariance averages those of centred observations. For a vector $X$ and an independent copy $\tilde X$, the **multivariate Kendall's tau matrix** is
#
# $$
# K = E\left[ \frac{(X - \tilde X)(X - \tilde X)^\top}{\lVert X - \tilde X \rVert^2} \right] .
# $$
#
# We call it **Kendall's matrix** for short. From a panel with rows $y_1, \dots, y_T$ we estimate it by the average over all pairs of periods (the paper's equation 3.2):
#
# $$
# \hat K = \frac{2}{T(T-1)} \sum_{s < t} \frac{(y_s - y_t)(y_s - y_t)^\top}{\lVert y_s - y_t \rVert^2} .
# $$
#
# An average of one function over all pairs is called a *U-statistic*. Each term has expectation $K$, so $\hat K$ is unbiased. Each has trace 1 and no negative eigenvalue, so the eigenvalues of $\hat K$ are shares that add to 1.


# %%
def kendall(Y: np.ndarray) -> np.ndarray:
    s, t = np.triu_indices(len(Y), k=1)  # every pair with s < t
    signs = spatial_sign(Y[s] - Y[t])
    return signs.T @ signs / len(signs)


assert np.allclose(kendall(X), fn.kendall_matrix(X), rtol=0, atol=1e-10)
assert np.isclose(np.trace(kendall(X)), 1)
print(kendall(X).round(3))

# %% [markdown]
# The helper gives the same matrix by a faster route, which [chapter 11](11_computing_kendall.ipynb) derives. We use it from here on.
#
# ## Why the radius cancels
#
# Take two independent elliptical vectors with the same law. Their difference is
#
# $$
# X - \tilde X = A(\xi U - \tilde\xi \tilde U) .
# $$
#
# Rotating both $U$ and $\tilde U$ changes nothing in law, so the vector in brackets favours no direction. It is therefore a uniform direction $U^*$ times some independent length $\xi^*$. The law of $\xi^*$ may be complicated, but we never need it:
#
# $$
# \frac{X - \tilde X}{\lVert X - \tilde X \rVert} = \frac{\xi^* A U^*}{\xi^* \lVert A U^* \rVert} = \frac{A U^*}{\lVert A U^* \rVert} .
# $$
#
# The right side has no radius in it. **The spatial sign of a difference has the same law for every elliptical law with this scatter matrix**, and so $K$ is the same too. Here are the angles of such signs under four laws.

# %%
samplers = {
    "normal": lambda n, S: fn.sample_gaussian(n, S, rng=rng),
    "$t_5$": lambda n, S: fn.sample_t(n, S, 5, rng=rng),
    "$t_2$": lambda n, S: fn.sample_t(n, S, 2, rng=rng),
    "Cauchy": lambda n, S: fn.sample_cauchy(n, S, rng=rng),
}
angles = {}
figure, ax = plots.panels()
for name, sample in samplers.items():
    D = sample(20 * draws, Sigma) - sample(20 * draws, Sigma)
    angles[name] = np.degrees(np.arctan2(D[:, 1], D[:, 0]))
    ax.hist(angles[name], bins=60, density=True, histtype="step", lw=1.4, label=name)
ax.set(xlabel="angle of the difference, in degrees", ylabel="density", xticks=range(-180, 181, 90))
plots.legend(figure)
chapter.figure(figure, "angles", "The direction of a difference under four radial laws.")

assert stats.ks_2samp(angles["normal"], angles["Cauchy"]).statistic < 1 / np.sqrt(draws)

# %% [markdown]
# ## What is left of the scatter matrix
#
# Since any radial law will do, choose the normal one. Write $\Sigma = \Omega H \Omega^\top$, with the eigenvectors in the columns of $\Omega$ and the eigenvalues $h_j$ on the diagonal of $H$. A difference then points along $\Omega H^{1/2} g$ for a standard normal $g$, and $\Omega$ preserves lengths. So $K = \Omega M \Omega^\top$, where
#
# $$
# M_{ij} = E\left[ \frac{\sqrt{h_i h_j} \, g_i g_j}{h_1 g_1^2 + \dots + h_N g_N^2} \right] .
# $$
#
# If $i \ne j$, flipping the sign of $g_i$ flips the fraction without changing its law, so $M_{ij} = 0$. Thus $M$ is diagonal, which tells us two things. **$K$ has the same eigenvectors as $\Sigma$.** And its eigenvalues are (equation 3.1)
#
# $$
# \lambda_j = E\left[ \frac{h_j g_j^2}{h_1 g_1^2 + \dots + h_N g_N^2} \right] .
# $$
#
# This expectation needs no simulation. Substitute $1/x = \int_0^\infty e^{-zx} dz$ for the denominator, and it splits into one normal integral for each $g_i$:
#
# $$
# \lambda_j = \int_0^\infty \frac{h_j}{1 + 2 z h_j} \prod_{i=1}^N (1 + 2 z h_i)^{-1/2} \, dz .
# $$
#
# `fn.population_eigenvalues` evaluates that integral. We check it against the expectation by brute force, and against $\hat K$ from samples with a randomly rotated scatter matrix.

# %%
h = np.array([16.0, 4.0, 1.0, 0.25])
Omega = stats.ortho_group.rvs(4, random_state=rng)
exact = fn.population_eigenvalues(h)

terms = h * rng.standard_normal((100 * draws, 4)) ** 2
simulated = np.mean(terms / terms.sum(axis=1, keepdims=True), axis=0)
assert np.allclose(simulated, exact, atol=0.2 / np.sqrt(draws))

table = pd.DataFrame({"share in the scatter matrix": h / h.sum(), "K, exact": exact})
for name in ("normal", "Cauchy"):
    K_hat = fn.kendall_matrix(samplers[name](draws, Omega * h @ Omega.T))
    # The same eigenvectors and the stated eigenvalues: in Omega's axes, this diagonal matrix.
    assert np.allclose(Omega.T @ K_hat @ Omega, np.diag(exact), atol=2 / np.sqrt(draws))
    table[f"{name} sample"] = np.linalg.eigvalsh(K_hat)[::-1]
table.index = pd.RangeIndex(1, 5, name="j")
chapter.table(
    table, "eigenvalues", "Eigenvalues of the scatter matrix and of Kendall's matrix.", "{:.3f}"
)

# %% [markdown]
# The order is kept, but the shares are pulled towards each other. A large $h_j g_j^2$ also swells its own denominator, which holds the fraction back. In two dimensions the effect has a closed form: the ratio $\lambda_1/\lambda_2$ is the *square root* of $h_1/h_2$.

# %%
for ratio in (4, 100, 1e6):
    first, second = fn.population_eigenvalues([ratio, 1])
    assert np.isclose(first / second, np.sqrt(ratio))

# %% [markdown]
# That should worry us, because we hope to count factors from a gap between eigenvalues. [Chapter 3](03_eigenvalue_scaling.ipynb) shows that in many dimensions the gap survives.
#
# ## Not the Kendall's tau you may know
#
# The familiar Kendall's tau of two series is the share of pairs of periods in which they move the same way, less the share in which they move oppositely. Collected for all pairs of series it gives the **marginal** Kendall matrix. That matrix takes the sign of each coordinate separately, where $K$ takes one spatial sign of the whole vector. The two respect different changes to the data.


# %%
def marginal(Y: np.ndarray) -> np.ndarray:
    s, t = np.triu_indices(len(Y), k=1)
    signs = np.sign(Y[s] - Y[t])  # the only line that differs from kendall
    return signs.T @ signs / len(signs)


assert np.isclose(marginal(X)[0, 1], stats.kendalltau(*X.T).statistic)

R = np.array([[1.0, -1.0], [1.0, 1.0]]) / np.sqrt(2)  # a rotation by 45 degrees
behaviour = pd.DataFrame(
    {
        name: {
            "unchanged by a shift": np.allclose(f(X + [7, -2]), f(X)),
            "unchanged by a common unit": np.allclose(f(100 * X), f(X)),
            "unchanged by one series' unit": np.allclose(f(X * [100, 1]), f(X)),
            "rotates with the data": np.allclose(f(X @ R.T), R @ f(X) @ R.T),
        }
        for name, f in {"Kendall's matrix": kendall, "marginal": marginal}.items()
    }
)
assert behaviour.to_numpy().tolist() == [[1, 1], [1, 1], [0, 1], [1, 0]]
chapter.table(behaviour, "invariance", "What each matrix respects, tested on the Cauchy sample.")

# %% [markdown]
# Rotating with the data is what lets $K$ share the eigenvectors of $\Sigma$; the marginal matrix in general does not. The price is in the third row. **Kendall's matrix resists heavy tails, not units.** A series measured in small units takes large values, dominates every difference, and claims an eigenvector for itself. This will matter on real data in [chapter 8](08_fred_md.ipynb).
#
# ## One outlier
#
# Take a well-behaved normal sample, and drag one period away at right angles to the long axis of the cloud. How far does each matrix's leading eigenvector turn?


# %%
def leading(M: np.ndarray) -> np.ndarray:
    return np.linalg.eigh(M)[1][:, -1]


clean = fn.sample_gaussian(100, Sigma, rng=rng)
across = np.linalg.eigh(Sigma)[1][:, 0]  # the short axis
distances = np.geomspace(1, 1e4, 60)
matrices = {"covariance": lambda Y: np.cov(Y, rowvar=False), "Kendall's matrix": fn.kendall_matrix}

figure, ax = plots.panels()
turns = {}
for (name, matrix), colour in zip(matrices.items(), (plots.RED, plots.BLUE), strict=True):
    spoilt = [matrix(np.vstack([distance * across, clean[1:]])) for distance in distances]
    cosines = [abs(leading(M) @ leading(matrix(clean))) for M in spoilt]
    turns[name] = np.degrees(np.arccos(np.minimum(cosines, 1)))
    ax.semilogx(distances, turns[name], color=colour, lw=2, label=name)
ax.set(xlabel="distance of the outlier", ylabel="turn, in degrees", yticks=[0, 30, 60, 90])
plots.legend(figure)
chapter.figure(figure, "one_outlier", "The leading eigenvector when one period of 100 is moved.")

assert turns["covariance"][-1] > 75 and turns["Kendall's matrix"].max() < 5

# %% [markdown]
# The covariance's eigenvector swings round to face the outlier. Kendall's hardly stirs. The outlier is in only $T - 1$ of the $T(T-1)/2$ pairs, and each pair has a vote of fixed size, so it controls a share $2/T$ of the matrix wherever it goes.
#
# ## Summary
#
# - $\hat K$ averages the outer products of the directions between all pairs of periods.
# - Differences remove the location and spatial signs remove the radius. $K$ depends on $\Sigma$ alone, and needs no moment.
# - $K$ has the eigenvectors of $\Sigma$. Its eigenvalues keep their order, but are pulled together.
# - One period has bounded influence. One series' units do not.
#
# ## Exercises
#
# **1. Derive.** Show from equation 3.1 that the $\lambda_j$ add to 1, and that $\lambda_j = 1/N$ when $\Sigma = I$. Then use the integral to show that $h_i > h_j$ implies $1 < \lambda_i/\lambda_j < h_i/h_j$.
#
# <details><summary>Solution</summary>
#
# The fractions add to 1 for every $g$, hence so do their expectations; with equal $h_j$ they are equal by symmetry. The integrands for $i$ and $j$ share the product, and the ratio of the remaining terms is $(h_i/h_j)(1 + 2zh_j)/(1 + 2zh_i)$. For every $z > 0$ this lies strictly between 1 and $h_i/h_j$, so the ratio of the integrals does too.
#
# ```python
# assert np.allclose(fn.population_eigenvalues(np.ones(7)), 1 / 7)
# ratios = exact[:-1] / exact[1:]
# assert (1 < ratios).all() and (ratios < h[:-1] / h[1:]).all()
# ```
#
# </details>
#
# **2. Code.** Why pairs? Average the outer products of the spatial signs of $y_t - \bar y$ instead, where $\bar y$ is the sample mean. Compare the leading eigenvalue with the exact one over many Cauchy samples.
#
# <details><summary>Solution</summary>
#
# The mean of a Cauchy sample is as wild as one observation. When it lands outside the cloud, all the signs point the same way and create a false factor. [Chapter 10](10_beyond_the_paper.ipynb) tries a better centre.
#
# ```python
# about_mean, from_pairs = [], []
# for _ in range(200):
#     Y = fn.sample_cauchy(100, 10, rng=rng)  # no factor: every exact eigenvalue is 0.1
#     signs = spatial_sign(Y - Y.mean(axis=0))
#     about_mean.append(np.linalg.eigvalsh(signs.T @ signs / 100)[-1])
#     from_pairs.append(fn.kendall_eigenvalues(Y)[0])
# assert np.mean(from_pairs) < 0.2 and np.mean(about_mean) > 0.3
# ```
#
# </details>
#
# **3. Interpret.** Ten independent normal series have no common factor. One is recorded in cents, not dollars. Predict the leading eigenvalue and eigenvector of $\hat K$, then check. What should you do before using $\hat K$ on real data?
#
# <details><summary>Solution</summary>
#
# That series supplies nearly all of nearly every difference. The leading eigenvalue is close to 1, and its eigenvector picks out that series alone. Put the series in comparable units first.
#
# ```python
# Y = rng.standard_normal((300, 10)) * ([100] + [1] * 9)
# values, vectors = np.linalg.eigh(fn.kendall_matrix(Y))
# assert values[-1] > 0.9 and abs(vectors[0, -1]) > 0.99
# ```
#
# </details>
