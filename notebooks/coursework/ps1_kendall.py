# ---
# jupyter:
#   jupytext:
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
# # Problem set 1: elliptical samples and Kendall's matrix
#
# This set follows chapters 1 to 3 and takes about three to five hours. You build a heavy-tailed sampler and Kendall's matrix from scratch, work out what one outlier can do, and measure what robustness costs. There are 100 points: 70 from tests of your code and 30 for written answers.
#
# **How to work.** Replace each `YOUR CODE HERE` (and the `raise` below it) and each `YOUR ANSWER HERE`. You may add code cells. Each test is a code cell that is silent when it passes. Each test also has hidden checks, which cover only cases that the question describes. You earn its points only if every check passes. Before you hand in this file, restart the kernel and run every code cell: none should take more than a few seconds.
#
# Write your functions with NumPy and SciPy. You may use `factornb` to check a result, but only outside them: a function fails its tests if it, or a helper of it, refers to `factornb` anywhere. None of your functions should change its arguments.
#
# As in the chapters, a panel $Y$ is $T \times N$ with rows $y_t$, the scatter matrix $\Sigma$ has eigenvalues $h_j$, and $K$ is Kendall's matrix, estimated by $\hat K$.

# %% nbgrader={"grade": false, "grade_id": "ps1_setup", "locked": true, "schema_version": 3, "solution": false}
import numpy as np
import pandas as pd
from scipy import stats

import factornb as fn
from factornb import plots
from factornb.coursework.checks import expect, expect_seeded, intact, run_test

plots.use_style()

# %% [markdown]
# ## 1. An elliptical sampler
#
# ### 1a. Rows with given radii (12 points)
#
# An elliptical vector is $y = \mu + \xi A U$. Here $\Sigma = AA^\top$ has rank $q$, $A$ is $N \times q$, $U$ is uniform on the unit sphere in $\mathbb{R}^q$, and the radius $\xi$ is independent of $U$.
#
# Write `elliptical_rows`, which draws one row for each of the radii it is given. It must also work when $q < N$, as in a factor model with no noise, where a Cholesky factor does not exist. Count an eigenvalue below $10^{-10}$ times the largest as zero. Take all random numbers from `rng`.


# %% nbgrader={"grade": false, "grade_id": "ps1_rows", "locked": false, "schema_version": 3, "solution": true}
def elliptical_rows(
    radii: np.ndarray, mu: np.ndarray, Sigma: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return a T x N panel whose row t has radius radii[t]."""
    # BEGIN SOLUTION
    h, vectors = np.linalg.eigh(Sigma)
    kept = h > 1e-10 * h.max()
    A = vectors[:, kept] * np.sqrt(h[kept])
    U = rng.standard_normal((len(radii), kept.sum()))
    U /= np.linalg.norm(U, axis=1, keepdims=True)
    return mu + radii[:, None] * U @ A.T
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_rows_full_rank", "locked": true, "points": 7, "schema_version": 3, "solution": false}
@run_test(own=elliptical_rows)
def _test() -> None:
    rng = np.random.default_rng(11)
    mu, Sigma = np.array([5.0, -2.0]), np.array([[4.0, 1.5], [1.5, 1.0]])
    radii = rng.uniform(0.5, 3, 200)
    centred = intact(elliptical_rows, radii, mu, Sigma, rng) - mu
    expect(np.sum(centred @ np.linalg.inv(Sigma) * centred, axis=1), radii**2, "the squared radii")
    expect_seeded(elliptical_rows, radii, mu, Sigma)
    # BEGIN HIDDEN TESTS
    # On the sphere in three dimensions every projection is uniform on [-1, 1].
    A = np.array([[3.0, 0.0, 0.0], [1.0, 1.0, 0.0], [-2.0, 0.5, 0.4]])
    sphere = elliptical_rows(np.ones(60_000), np.zeros(3), A @ A.T, rng) @ np.linalg.inv(A).T
    for direction in ([1, 0, 0], [0, 0, 1], np.ones(3) / np.sqrt(3)):
        gap = stats.kstest(sphere @ direction, stats.uniform(-1, 2).cdf).statistic
        assert gap < 0.013, "The directions are not uniform on the sphere."
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps1_rows_singular", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test(own=elliptical_rows)
def _test() -> None:
    rng = np.random.default_rng(12)
    line = intact(elliptical_rows, np.full(50, 2.0), np.zeros(2), np.ones((2, 2)), rng)
    expect(np.abs(line), np.full((50, 2), 2.0), "a scatter matrix of rank 1", within=1e-6)
    # BEGIN HIDDEN TESTS
    for unit in (1.0, 1e-7):
        A = unit * rng.standard_normal((7, 3))
        radii, mu = rng.uniform(0.5, 3, 10_000), unit * np.arange(7.0)
        rows = elliptical_rows(radii, mu, A @ A.T, rng) - mu
        inside = rows @ np.linalg.pinv(A).T
        expect(inside @ A.T / unit, rows / unit, "the span of the rows at rank 3", within=1e-6)
        expect(np.linalg.norm(inside, axis=1), radii, "the radii at rank 3", within=1e-6)
        gap = stats.kstest(inside[:, 0] / radii, stats.uniform(-1, 2).cdf).statistic
        assert gap < 0.032, "The directions are not uniform at rank 3."
    rows = elliptical_rows(np.ones(50), np.zeros(3), np.diag([1, 1e-8, 1e-12]), rng)
    assert np.linalg.matrix_rank(rows, tol=1e-9) == 2, "Use the question's threshold for zero."
    # END HIDDEN TESTS


# %% [markdown]
# ### 1b. A contaminated normal distribution (8 points)
#
# The normal distribution in $q$ dimensions has $\xi^2 \sim \chi^2_q$. In the *contaminated* normal distribution each period, independently and with probability $\varepsilon$, is an outlier, whose radius is multiplied by $k$. Draw its radii, again with all random numbers from `rng`.


# %% nbgrader={"grade": false, "grade_id": "ps1_radii", "locked": false, "schema_version": 3, "solution": true}
def contaminated_radii(
    T: int, q: int, eps: float, k: float, rng: np.random.Generator
) -> np.ndarray:
    """Return T independent radii of the contaminated normal distribution in q dimensions."""
    # BEGIN SOLUTION
    return np.sqrt(rng.chisquare(q, T)) * np.where(rng.random(T) < eps, k, 1.0)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_radii_law", "locked": true, "points": 8, "schema_version": 3, "solution": false}
@run_test(own=contaminated_radii)
def _test() -> None:
    rng = np.random.default_rng(13)
    radii = intact(contaminated_radii, 60_000, 4, 0.0, 10.0, rng)
    assert radii.shape == (60_000,), "Return one radius for each period."
    assert stats.kstest(radii, stats.chi(4).cdf).statistic < 0.013, (
        "With eps = 0 the distribution is chi."
    )
    expect_seeded(contaminated_radii, 20, 4, 0.5, 10.0)
    # BEGIN HIDDEN TESTS
    for q, eps, k in [(2, 0.2, 5.0), (30, 0.05, 3.0)]:
        radii = contaminated_radii(60_000, q, eps, k, rng)
        levels = (1 - eps) * stats.chi.cdf(radii, q) + eps * stats.chi.cdf(radii / k, q)
        assert stats.kstest(levels, "uniform").statistic < 0.013, (
            "The mixture has the wrong distribution."
        )
    # Four fair coins make 16 patterns of outlying and ordinary periods, all equally likely.
    outlying = np.array([contaminated_radii(4, 4, 0.5, 1e6, rng) > 1e3 for _ in range(800)])
    patterns = np.bincount(outlying @ [1, 2, 4, 8], minlength=16)
    assert stats.chisquare(patterns).pvalue > 1e-9, (
        "Each period is an outlier independently of the others."
    )
    # END HIDDEN TESTS


# %% [markdown]
# ### 1c. Its moments (8 points, written)
#
# Show that the contaminated normal distribution has covariance $(1 - \varepsilon + \varepsilon k^2)\,\Sigma$, and find the kurtosis of one coordinate. Evaluate the kurtosis at $\varepsilon = 0.05$ and $k = 10$. Every moment of this distribution is finite and its covariance has the eigenvectors of $\Sigma$. Why might the *sample* covariance still be a poor guide to them when $T = 100$?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps1_moments", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# Write $y - \mu = s z$, where $z \sim N(0, \Sigma)$ and, independently, $s = k$ with probability $\varepsilon$ and $s = 1$ otherwise. Then $\operatorname{Cov}(y) = E[s^2]\,\Sigma = (1 - \varepsilon + \varepsilon k^2)\,\Sigma$. As $E[z_i^4] = 3\Sigma_{ii}^2$, the kurtosis is
#
# $$
# \frac{3 E[s^4]}{E[s^2]^2} = \frac{3(1 - \varepsilon + \varepsilon k^4)}{(1 - \varepsilon + \varepsilon k^2)^2},
# $$
#
# which is $3 \times 500.95 / 5.95^2 \approx 42.5$ at the given values. About 5 periods in 100 are outliers, and they supply about $5/5.95 = 84\%$ of the sum of squares. The sample covariance is in effect an average over those five.
#
# *Marks: 2 for the covariance, 3 for the kurtosis and its value, 3 for the small effective sample.*

# %% [markdown]
# ## 2. Kendall's matrix
#
# ### 2a. Over any set of pairs (14 points)
#
# For a list $P$ of pairs of periods, define
#
# $$
# \hat K_P = \frac{1}{|P|} \sum_{(s,t) \in P} \frac{(y_s - y_t)(y_s - y_t)^\top}{\lVert y_s - y_t \rVert^2}.
# $$
#
# With all $T(T-1)/2$ pairs this is $\hat K$. Write it for any $P$, given as an integer array with two columns; a pair that is listed twice counts twice. A pair of equal rows adds zero to the sum but still counts in $|P|$. The answer must not depend on the panel's overall unit, even one as small as $10^{-30}$, so do not add a constant to the denominator. Avoid a Python loop over the pairs: part 4 calls this function many times.


# %% nbgrader={"grade": false, "grade_id": "ps1_pairs", "locked": false, "schema_version": 3, "solution": true}
def kendall_over(Y: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Return the N x N average over the pairs (s, t) in the rows of `pairs`."""
    # BEGIN SOLUTION
    differences = Y[pairs[:, 0]] - Y[pairs[:, 1]]
    lengths = np.linalg.norm(differences, axis=1)
    directions = differences[lengths > 0] / lengths[lengths > 0, None]
    return directions.T @ directions / len(pairs)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_pairs_values", "locked": true, "points": 8, "schema_version": 3, "solution": false}
@run_test(own=kendall_over)
def _test() -> None:
    rng = np.random.default_rng(21)
    corner = np.array([[0.0, 0.0], [3.0, 4.0], [0.0, 4.0]])
    by_hand = [[0.18, 0.24], [0.24, 0.82]]
    expect(intact(kendall_over, corner, np.array([[0, 1], [0, 2]])), by_hand, "two pairs")
    # BEGIN HIDDEN TESTS
    for shape in [(25, 4), (6, 15)]:
        Y = rng.standard_cauchy(shape)
        every = np.column_stack(np.triu_indices(len(Y), 1))
        expect(kendall_over(Y, every), fn.kendall_matrix(Y), "all the pairs")
        some = np.array([[0, 1], [4, 2], [3, 5], [0, 1], [5, 0]])
        each = [fn.kendall_matrix(Y[pair]) for pair in some]
        expect(
            kendall_over(Y, some), np.mean(each, axis=0), "a few pairs, one of them listed twice"
        )
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps1_pairs_ties", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=kendall_over)
def _test() -> None:
    rng = np.random.default_rng(22)
    tied = np.array([[1.0, 1.0], [1.0, 1.0], [2.0, 1.0]])
    expect(intact(kendall_over, tied, np.array([[0, 1], [0, 2]])), [[0.5, 0], [0, 0]], "a tie")
    # BEGIN HIDDEN TESTS
    Y = rng.integers(0, 2, (20, 3)).astype(float)
    every = np.column_stack(np.triu_indices(20, 1))
    for unit in (1.0, 1e-30):
        expect(kendall_over(unit * Y, every), fn.kendall_matrix(Y), f"ties, in units of {unit:g}")
    # END HIDDEN TESTS


# %% [markdown]
# ### 2b. One more period (10 points)
#
# A new period $y$ arrives. Given $\hat K$ of the $T$ rows of $Y$, return $\hat K$ of all $T + 1$ rows. Reuse the matrix you are given, so that only the $T$ new pairs are visited.


# %% nbgrader={"grade": false, "grade_id": "ps1_update", "locked": false, "schema_version": 3, "solution": true}
def add_period(K: np.ndarray, Y: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return Kendall's matrix of Y with the row y appended, given K for Y alone."""
    # BEGIN SOLUTION
    T = len(Y)
    new_pairs = np.column_stack([np.arange(T), np.full(T, T)])
    return ((T - 1) * K + 2 * kendall_over(np.vstack([Y, y]), new_pairs)) / (T + 1)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_update_values", "locked": true, "points": 10, "schema_version": 3, "solution": false}
@run_test(own=add_period)
def _test() -> None:
    rng = np.random.default_rng(23)
    Y = rng.standard_t(2, (12, 5))
    K = fn.kendall_matrix(Y[:-1])
    expect(intact(add_period, K, Y[:-1], Y[-1]), fn.kendall_matrix(Y), "the updated matrix")
    # BEGIN HIDDEN TESTS
    expect(add_period(fn.kendall_matrix(Y[:2]), Y[:2], Y[2]), fn.kendall_matrix(Y[:3]), "T = 2")
    expect(add_period(K, Y[:-1], Y[3]), fn.kendall_matrix(Y[[*range(11), 3]]), "a repeated row")
    moved = add_period(K + np.eye(5), Y[:-1], Y[-1]) - fn.kendall_matrix(Y)
    expect(moved, np.eye(5) * 55 / 66, "the weight of the given K")
    # END HIDDEN TESTS


# %% [markdown]
# ### 2c. How much can one period do? (8 points, written)
#
# Replace one row of $Y$ by any vector at all. Prove that no eigenvalue of $\hat K$ moves by more than $2/T$. You may use Weyl's inequality: adding a symmetric matrix $B$ moves no eigenvalue by more than the spectral norm $\lVert B \rVert$. Then show that no such bound holds for the sample covariance matrix.

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps1_influence", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# The row is in $T - 1$ pairs. Each of their terms changes from $uu^\top$ to $vv^\top$, where $u$ and $v$ are unit vectors or zero. For a unit vector $x$, $x^\top (vv^\top - uu^\top)x = (v^\top x)^2 - (u^\top x)^2$ lies in $[-1, 1]$, so each change has spectral norm at most 1. By the triangle inequality, the change $B$ in $\hat K$ satisfies
#
# $$
# \lVert B \rVert \le \frac{T - 1}{T(T-1)/2} = \frac{2}{T},
# $$
#
# and Weyl's inequality gives the claim. For the covariance, replace the row by $ax$. The sample variance along $x$ grows like $a^2/T$, and the largest eigenvalue is at least that variance, so it has no bound.
#
# *Marks: 2 for counting the pairs, 3 for the norm of one change, 1 for the conclusion, 2 for the covariance.*

# %% [markdown]
# ## 3. The eigenvalues of $K$
#
# Chapter 2 showed that $K$ has the eigenvectors of $\Sigma$, with eigenvalues
#
# $$
# \lambda_j(K) = E\left[\frac{h_j g_j^2}{h_1 g_1^2 + \dots + h_N g_N^2}\right]
# $$
#
# for independent standard normal $g_i$. Take $r$ equally strong factors: $h_1 = \dots = h_r = a \ge 1$, and the other $N - r$ eigenvalues equal to 1. Then $K$ has at most two distinct eigenvalues.
#
# ### 3a. The two eigenvalues (12 points)
#
# Reduce the expectation to an integral in one dimension, using the fact that $B = (g_1^2 + \dots + g_r^2) / (g_1^2 + \dots + g_N^2)$ has the distribution $\mathrm{Beta}(r/2, (N - r)/2)$. Compute both eigenvalues to within $10^{-6}$, for $1 \le r < N \le 500$. Simulation is not accurate enough; the `expect` method of `stats.beta` is.


# %% nbgrader={"grade": false, "grade_id": "ps1_spike", "locked": false, "schema_version": 3, "solution": true}
def two_eigenvalues(a: float, r: int, N: int) -> tuple[float, float]:
    """Return eigenvalues number 1 and number r + 1 of K."""
    # BEGIN SOLUTION
    share = stats.beta(r / 2, (N - r) / 2).expect(lambda b: a * b / (a * b + 1 - b))
    return share / r, (1 - share) / (N - r)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_spike_one", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=two_eigenvalues)
def _test() -> None:
    expect(intact(two_eigenvalues, 9.0, 1, 2), [0.75, 0.25], "two dimensions", within=1e-6)
    # BEGIN HIDDEN TESTS
    for a, N in [(1.0, 10), (6.0, 5), (101.0, 100)]:
        exact = fn.population_eigenvalues([a] + [1] * (N - 1))[:2]
        expect(two_eigenvalues(a, 1, N), exact, "one factor", within=1e-6)
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps1_spike_several", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=two_eigenvalues)
def _test() -> None:
    top, rest = intact(two_eigenvalues, 20.0, 3, 30)
    expect(3 * top + 27 * rest, 1, "the trace", within=1e-4)
    # BEGIN HIDDEN TESTS
    for a, r, N in [(20.0, 3, 30), (4.0, 5, 8), (501.0, 2, 500)]:
        exact = fn.population_eigenvalues([a] * r + [1] * (N - r))[[0, r]]
        expect(two_eigenvalues(a, r, N), exact, "several factors", within=1e-6)
    # END HIDDEN TESTS


# %% [markdown]
# ### 3b. Their limits (8 points, written)
#
# Pervasive factors have $a = N + 1$. The next code cell tabulates that case for $r = 2$.

# %% nbgrader={"grade": false, "grade_id": "ps1_spike_table", "locked": true, "schema_version": 3, "solution": false}
sizes = pd.Index([10, 30, 100, 300, 500], name="N")
table = pd.DataFrame([two_eigenvalues(n + 1, 2, n) for n in sizes], sizes, ["first", "third"])
table["N x third"] = sizes * table["third"]
table["ratio in K"] = table["first"] / table["third"]
table["ratio in Sigma"] = sizes + 1
table.round(4)

# %% [markdown]
# For fixed $r$, find the limits of $\lambda_1(K)$ and $N \lambda_{r+1}(K)$ as $N \to \infty$, as expectations over a $\chi^2_r$ variable. Justify taking the limit inside the expectation. What do the limits say about the ratio $\lambda_r(K) / \lambda_{r+1}(K)$, and how does it compare with the same ratio for $\Sigma$?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps1_limits", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# Let $Q = g_1^2 + \dots + g_r^2 \sim \chi^2_r$, and let $R$ be the sum of the other squares. By symmetry $r \lambda_1(K) = E[aQ / (aQ + R)]$. Divide above and below by $N$: $a/N \to 1$, and $R/N \to 1$ by the law of large numbers. The fraction lies in $[0, 1]$, so bounded convergence gives
#
# $$
# \lambda_1(K) \to \frac{1}{r} E\left[\frac{Q}{Q + 1}\right], \qquad N \lambda_{r+1}(K) \to E\left[\frac{1}{Q + 1}\right],
# $$
#
# the second because the trace is 1. For $r = 2$ these are 0.269 and 0.461, which the table approaches. The ratio therefore grows in proportion to $N$, as it does for $\Sigma$, but with a smaller constant: 0.58 in place of 1 for $r = 2$. So the step is lower in $K$, but it can still be used to count factors.
#
# *Marks: 4 for the two limits, 2 for the justification, 2 for the ratio.*

# %% [markdown]
# ## 4. What robustness costs
#
# ### 4a. The error of an estimated factor space (8 points)
#
# Loadings are identified only up to the space that they span. Let $\Pi$ be the orthogonal projection on the columns of the $N \times r$ matrix $\Lambda$, which are independent but not orthonormal. Let $\hat \Pi$ be the projection on the $r$ leading eigenvectors of a symmetric matrix $M$. Return $\lVert \Pi - \hat \Pi \rVert$, in the spectral norm, which runs from 0 for the same space to 1 when a direction is missed altogether.


# %% nbgrader={"grade": false, "grade_id": "ps1_error", "locked": false, "schema_version": 3, "solution": true}
def space_error(M: np.ndarray, Lambda: np.ndarray) -> float:
    """Return the spectral norm of the difference between the two projections."""
    # BEGIN SOLUTION
    leading = np.linalg.eigh(M)[1][:, -Lambda.shape[1] :]
    basis = np.linalg.qr(Lambda)[0]
    return float(np.linalg.norm(basis @ basis.T - leading @ leading.T, 2))
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_error_values", "locked": true, "points": 8, "schema_version": 3, "solution": false}
@run_test(own=space_error)
def _test() -> None:
    rng = np.random.default_rng(41)
    expect(intact(space_error, np.diag([1.0, 2.0]), np.array([[3.0], [4.0]])), 0.6, "one factor")
    # BEGIN HIDDEN TESTS
    from scipy.linalg import subspace_angles

    for r in (2, 4, 6):
        Lambda, other = rng.standard_normal((2, 9, r))
        sine = np.sin(subspace_angles(Lambda, other).max())
        expect(space_error(other @ other.T + np.eye(9), Lambda), sine, f"{r} factors", within=1e-6)
    # END HIDDEN TESTS


# %% [markdown]
# ### 4b. Three estimates from one panel (6 points)
#
# Return the errors of three matrices, in this order: the sample covariance; $\hat K$; and the cheap $\hat K_P$ that uses only the disjoint pairs of rows $(0, 1), (2, 3), \dots$, leaving out the last row if $T$ is odd.


# %% nbgrader={"grade": false, "grade_id": "ps1_three", "locked": false, "schema_version": 3, "solution": true}
def three_errors(Y: np.ndarray, Lambda: np.ndarray) -> list[float]:
    """Return the errors of the covariance, of all pairs and of disjoint pairs."""
    # BEGIN SOLUTION
    T = len(Y)
    every = np.column_stack(np.triu_indices(T, 1))
    disjoint = np.arange(T - T % 2).reshape(-1, 2)
    matrices = [np.cov(Y, rowvar=False), kendall_over(Y, every), kendall_over(Y, disjoint)]
    return [space_error(M, Lambda) for M in matrices]
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps1_three_values", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=three_errors)
def _test() -> None:
    rng = np.random.default_rng(42)
    Lambda = rng.standard_normal((8, 2))
    noiseless = rng.standard_normal((30, 2)) @ Lambda.T
    expect(intact(three_errors, noiseless, Lambda), [0, 0, 0], "a panel with no noise", within=1e-6)
    # BEGIN HIDDEN TESTS
    from scipy.linalg import subspace_angles

    for T in (30, 31):
        Y = 4 + rng.standard_t(3, (T, 2)) @ Lambda.T + rng.standard_t(3, (T, 8))
        cheap = np.mean([fn.kendall_matrix(Y[t : t + 2]) for t in range(0, 30, 2)], axis=0)
        spaces = [np.linalg.svd(M)[2][:2].T for M in (Y - Y.mean(0), fn.kendall_matrix(Y), cheap)]
        sines = [np.sin(subspace_angles(Lambda, space).max()) for space in spaces]
        expect(three_errors(Y, Lambda), sines, f"a noisy panel with T = {T}", within=1e-6)
    # END HIDDEN TESTS


# %% [markdown]
# ### 4c. The experiment (6 points, written)
#
# The next code cell puts your functions together. It draws panels with $T = 100$, $N = 20$, $\Sigma = \Lambda\Lambda^\top + I$ for two factors, and $k = 10$, and plots the mean error over 60 panels at each $\varepsilon$.

# %% nbgrader={"grade": false, "grade_id": "ps1_experiment", "locked": true, "schema_version": 3, "solution": false}
rng = np.random.default_rng(43)
Lambda = rng.standard_normal((20, 2))
Sigma = Lambda @ Lambda.T + np.eye(20)
shares = [0.0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0]
errors = np.zeros((len(shares), 60, 3))
for i, rep in np.ndindex(len(shares), 60):
    radii = contaminated_radii(100, 20, shares[i], 10.0, rng)
    errors[i, rep] = three_errors(elliptical_rows(radii, np.zeros(20), Sigma, rng), Lambda)

figure, ax = plots.panels()
labels = ["covariance", "Kendall, all pairs", "Kendall, disjoint pairs"]
for curve, label, marker in zip(errors.mean(axis=1).T, labels, "os^", strict=True):
    ax.plot(shares, curve, marker=marker, label=label)
ax.set(xlabel=r"share of outliers $\varepsilon$", ylabel="mean error", ylim=(0, None))
plots.legend(figure)

# %% [markdown]
# Explain the figure in about 150 words. What does $\hat K$ cost when there are no outliers? Why is the covariance as good at $\varepsilon = 1$ as at $\varepsilon = 0$? Why is the curve for disjoint pairs flat, while the curve for all pairs is not quite flat?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps1_reading", "locked": false, "points": 6, "schema_version": 3, "solution": true}
# At $\varepsilon = 0$ the data are normal and the covariance is best, but $\hat K$ is only slightly worse: robustness costs little. A few outliers multiply the covariance's error, because they carry most of the weight. At $\varepsilon = 1$ every period is multiplied by 10, which is a normal distribution in other units, so all three errors return to where they began. The harm comes from *unequal* radii, not large ones.
#
# The direction of $y_s - y_t$ has the same distribution for every radial distribution. Disjoint pairs are independent, so the whole distribution of $\hat K_P$ does not depend on $\varepsilon$, and its curve is flat up to simulation error. It is high because it averages only 50 directions. Overlapping pairs are dependent, and more so when an outlier makes all its pairs with ordinary periods point the same way. That leaves the mean of $\hat K$ alone but raises its variance, and the error by about a fifth at worst.
#
# *Marks: 2 for each of the three questions.*
