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
# # Problem set 2: the estimators and a Monte Carlo study
#
# This set follows chapters 4 to 7 and takes about four to six hours. You write the five estimators so that they handle a whole study at once, predict how they behave in a design that the paper does not try, and test the prediction. There are 100 points: 70 from tests of your code and 30 marked by hand.
#
# **How to work.** Replace each `YOUR CODE HERE` (and the `raise` below it) and each `YOUR ANSWER HERE`. You may add code cells. Each test is a code cell that is silent when it passes. Each test also has hidden checks, which cover only cases that the question describes. You earn its points only if every check passes. Before you hand in this file, restart the kernel and run every code cell: none should take more than a few seconds.
#
# Write your functions with NumPy, SciPy and pandas. The only part of `factornb` they may use is `fn.kendall_eigenvalues`, in part 3: a function fails its tests if it, or a helper of it, refers to any other. You may check a result against `factornb` outside your functions. None of them should change its arguments.
#
# As in the chapters, a panel $Y$ is $T \times N$ with $r$ factors, $m = \min(N, T)$, a spectrum is $l_1 \ge l_2 \ge \dots \ge l_m$, and $V_j = l_{j+1} + \dots + l_m$.

# %% nbgrader={"grade": false, "grade_id": "ps2_setup", "locked": true, "schema_version": 3, "solution": false}
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import factornb as fn
from factornb import plots
from factornb.coursework.checks import expect, expect_seeded, intact, run_test

plots.use_style()
METHODS = ["ER", "GR", "TCR", "MKER", "MKTCR"]

# %% [markdown]
# ## 1. From spectra to counts
#
# ### 1a. Three criteria (14 points)
#
# Each rule takes the $j$ at which its ratio, or *criterion*, is largest.
#
# | Rule | Criterion at $j$ |
# |---|---|
# | `"ER"` | $l_j / l_{j+1}$ |
# | `"GR"` | $\ln(1 + l_j / V_j) / \ln(1 + l_{j+1} / V_{j+1})$ |
# | `"TCR"` | $\ln(1 + l_j / V_{j-1}) / \ln(1 + l_{j+1} / V_j)$ |
#
# Write `criteria` for an array that holds one spectrum in each row. Return a row for each spectrum and a column for each $j = 1, \dots, k_{\max}$. You may assume $l_{k_{\max}+2} > 0$. Raise `ValueError` for an unknown rule.
#
# Under heavy tails $l_1$ can dwarf the rest. Your criteria must stay accurate even when it is $10^{18}$ times as large. Think about what happens to "the total minus the first $j$" in floating point.


# %% nbgrader={"grade": false, "grade_id": "ps2_criteria", "locked": false, "schema_version": 3, "solution": true}
def criteria(spectra: np.ndarray, rule: str, kmax: int) -> np.ndarray:
    """Return the criterion at j = 1, ..., kmax for each row of `spectra`."""
    # BEGIN SOLUTION
    values = spectra[:, : kmax + 1]
    V = np.cumsum(spectra[:, ::-1], axis=1)[:, ::-1]  # column j is V_j, summed from the small end
    if rule == "ER":
        terms = values
    elif rule == "GR":
        terms = np.log1p(values / V[:, 1 : kmax + 2])
    elif rule == "TCR":
        terms = np.log1p(values / V[:, : kmax + 1])
    else:
        raise ValueError(f"Unknown rule {rule!r}. Choose ER, GR or TCR.")
    return terms[:, :-1] / terms[:, 1:]
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_criteria_ratio", "locked": true, "points": 4, "schema_version": 3, "solution": false}
@run_test(own=criteria)
def _test() -> None:
    small = np.array([[8.0, 4.0, 1.0, 1.0, 1.0], [9.0, 3.0, 2.0, 1.0, 1.0]])
    expect(intact(criteria, small, "ER", 2), [[2, 4], [3, 1.5]], "ER")
    # BEGIN HIDDEN TESTS
    expect(criteria(small[1:], "ER", 3), [[3, 1.5, 2]], "ER on a single spectrum")
    try:
        criteria(small, "unknown", 2)
    except ValueError:
        pass
    else:
        raise AssertionError("An unknown rule should raise ValueError.")
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps2_criteria_logs", "locked": true, "points": 7, "schema_version": 3, "solution": false}
@run_test(own=criteria)
def _test() -> None:
    rng = np.random.default_rng(11)
    small = np.array([[8.0, 4.0, 1.0, 1.0, 1.0]])
    expect(intact(criteria, small, "GR", 1), [[np.log(15 / 7) / np.log(7 / 3)]], "GR")
    expect(intact(criteria, small, "TCR", 1), [[np.log(23 / 15) / np.log(11 / 7)]], "TCR")
    # BEGIN HIDDEN TESTS
    results = [fn.estimate(rng.standard_t(2, (30, 14)), 6, ["GR", "TCR"]) for _ in range(4)]
    batch = np.array([result.spectra["covariance"] for result in results])
    for rule in ("GR", "TCR"):
        curves = [result.criteria[rule].loc[1:] for result in results]
        expect(criteria(batch, rule, 6), curves, f"{rule} on several spectra")
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps2_criteria_range", "locked": true, "points": 3, "schema_version": 3, "solution": false}
@run_test(own=criteria)
def _test() -> None:
    steep = np.array([[1e18, 4.0, 1.0, 1.0, 1.0]])
    assert np.isfinite(intact(criteria, steep, "GR", 2)).all(), "GR overflows on a steep spectrum."
    # BEGIN HIDDEN TESTS
    for rule, terms in [("GR", [1e18 / 7, 7 / 3, 3 / 2]), ("TCR", [2, 11 / 7, 4 / 3])]:
        logs = np.log([terms])
        expect(criteria(steep, rule, 2), logs[:, :-1] / logs[:, 1:], f"{rule} on a steep spectrum")
    # END HIDDEN TESTS


# %% [markdown]
# ### 1b. The count, the shift and zero factors (10 points)
#
# Write `counts`, which returns one integer for each spectrum.
#
# 1. Add the shift $c / \sqrt{m}$ to every eigenvalue.
# 2. If `allow_zero` is true, put the mock eigenvalue $l_0 = 2 / \ln m$ in front, unshifted, with $V_{-1} = l_0 + V_0$, and let $j$ start at 0. This is the mock eigenvalue for Kendall spectra.
# 3. Take the $j \le k_{\max}$ with the largest criterion, and the smallest such $j$ in a tie.
#
# Item 2 needs no change to `criteria`.


# %% nbgrader={"grade": false, "grade_id": "ps2_counts", "locked": false, "schema_version": 3, "solution": true}
def counts(
    spectra: np.ndarray, rule: str, kmax: int, c: float = 0.0, allow_zero: bool = False
) -> np.ndarray:
    """Return the estimated number of factors for each row of `spectra`."""
    # BEGIN SOLUTION
    reps, m = spectra.shape
    shifted = spectra + c / np.sqrt(m)
    if allow_zero:
        longer = np.column_stack([np.full(reps, 2 / np.log(m)), shifted])
        return criteria(longer, rule, kmax + 1).argmax(axis=1)
    return criteria(shifted, rule, kmax).argmax(axis=1) + 1
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_counts_shift", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test(own=counts)
def _test() -> None:
    rng = np.random.default_rng(12)
    example = np.array([[0.5, 0.1] + [0.004] * 100])
    expect(intact(counts, example, "ER", 8), [2], "no shift")
    expect(intact(counts, example, "ER", 8, c=1.0), [1], "a large shift")
    # BEGIN HIDDEN TESTS
    expect(counts(np.array([[8.0, 4, 2, 1, 1]]), "ER", 3), [1], "a tie")
    draws = [fn.Design(N=20, T=24, r=4, theta=3).draw(rng) for _ in range(25)]
    batch = np.array([fn.kendall_eigenvalues(Y) for Y in draws])
    for c in (0.0, 0.1, 0.5):
        known = [fn.estimate(Y, 6, ["MKTCR"], c=c).counts["MKTCR"] for Y in draws]
        expect(counts(batch, "TCR", 6, c), known, f"MKTCR with c = {c}")
    # The two ratios of this spectrum tie at a shift of 1/2, which is c = 1.
    close = np.array([[8.5, 2.5, 0.5, 0.5]])
    expect([counts(close, "ER", 2, c)[0] for c in (0.99, 1.01)], [2, 1], "the size of the shift")
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps2_counts_zero", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test(own=counts)
def _test() -> None:
    rng = np.random.default_rng(13)
    flat = np.full((1, 50), 0.02)
    expect(intact(counts, flat, "ER", 8, allow_zero=True), [0], "a flat spectrum")
    # BEGIN HIDDEN TESTS
    draws = [fn.Design(N=30, T=30, r=i % 4, theta=1 + i // 8).draw(rng) for i in range(32)]
    batch = np.array([fn.kendall_eigenvalues(Y) for Y in draws])
    results = [fn.estimate(Y, 3, ["MKER", "MKTCR"], c=0.02, allow_zero=True) for Y in draws]
    for rule in ("ER", "TCR"):
        known = [result.counts[f"MK{rule}"] for result in results]
        expect(counts(batch, rule, 3, 0.02, True), known, f"MK{rule} with zero allowed")
    # Many short spectra and a large shift, so that any slip changes some of the counts.
    batch = np.sort(rng.dirichlet(np.full(6, 0.5), 1000))[:, ::-1]
    values = np.column_stack([np.full(1000, 2 / np.log(6)), batch + 0.2 / np.sqrt(6)])
    left = np.column_stack([values[:, j + 1 :].sum(axis=1) for j in range(5)])
    values = values[:, :5]
    for rule, terms in [
        ("ER", values),
        ("GR", np.log1p(values / left)),
        ("TCR", np.log1p(values / (values + left))),
    ]:
        known = (terms[:, :-1] / terms[:, 1:]).argmax(axis=1)
        expect(
            counts(batch, rule, 3, 0.2, True), known, f"{rule} with a mock eigenvalue and a shift"
        )
    # END HIDDEN TESTS


# %% [markdown]
# ### 1c. When the shift hides a factor (8 points written, 6 for the code)
#
# A Kendall spectrum has $l_1 = a$, $l_2 = b$ and $l_3 = \dots = l_m = e$, with $a > b > e > 0$ and $b/e > a/b$. With $c = 0$, MKER finds both factors.
#
# Derive the value $c^*$ above which MKER finds only one, and the condition under which it finds both however large $c$ is. Evaluate $c^*$ for $a = 0.5$, $b = 0.1$, $e = 0.004$ and $m = 102$. If a shift can do this harm, what is it for?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps2_shift_derivation", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# Put $x = c/\sqrt{m}$. The ratios beyond $j = 2$ equal 1, so MKER finds one factor when $(a + x)/(b + x) \ge (b + x)/(e + x)$. Multiplying out, the terms in $x^2$ cancel and leave $x(a + e - 2b) \ge b^2 - ae$. The right side is positive because $b/e > a/b$. So if $a - b \le b - e$ MKER finds both factors for every $c$, and otherwise
#
# $$
# c^* = \sqrt{m}\, \frac{b^2 - ae}{a + e - 2b}.
# $$
#
# The example gives $\sqrt{102} \times 0.008 / 0.304 \approx 0.27$. A large shift turns a comparison of ratios into a comparison of differences, which favours a dominant factor. The shift is there to keep the denominators away from zero, so that a ratio of two tiny error eigenvalues cannot win. A small $c$ does that.
#
# *Marks: 4 for the formula, 2 for the condition, 1 for the value, 1 for the purpose.*

# %% [markdown]
# Now put your formula into code. Return `np.inf` if MKER finds both factors for every $c$.


# %% nbgrader={"grade": false, "grade_id": "ps2_critical", "locked": false, "schema_version": 3, "solution": true}
def critical_shift(a: float, b: float, e: float, m: int) -> float:
    """Return the c above which MKER finds one factor in place of two."""
    # BEGIN SOLUTION
    bend = a + e - 2 * b
    return np.sqrt(m) * (b**2 - a * e) / bend if bend > 0 else np.inf
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_critical_values", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=critical_shift)
def _test() -> None:
    assert 0 < intact(critical_shift, 0.5, 0.1, 0.004, 102) < 1, "The example has 0 < c* < 1."
    # BEGIN HIDDEN TESTS
    for a, b, e, m in [(0.5, 0.1, 0.004, 102), (0.4, 0.12, 0.01, 50)]:
        shifted = np.array([a, b, e]) + critical_shift(a, b, e, m) / np.sqrt(m)
        expect(shifted[0] / shifted[1], shifted[1] / shifted[2], "the two ratios at c*")
    for a, b, e in [(0.3, 0.25, 0.01), (0.375, 0.25, 0.125)]:
        assert critical_shift(a, b, e, 4) == np.inf, "Some spectra survive every shift."
    # END HIDDEN TESTS


# %% [markdown]
# ## 2. A panel with crises
#
# The paper's heavy tails can occur in any period. Suppose instead that the panel is normal, except for a few known crisis periods in which the *errors* are much larger:
#
# $$
# y_t = \Lambda f_t + s_t u_t, \qquad u_t = \rho\, u_{t-1} + \sqrt{1 - \rho^2}\, v_t.
# $$
#
# The vectors $f_t$ and $v_t$ are standard normal and independent, of each other and over time. The multiplier $s_t$ equals $s$ in a crisis and 1 otherwise.
#
# ### 2a. Draw it (12 points)
#
# Start $u_t$ from its stationary distribution, so that the first period is like any other. A crisis multiplies that period's error only: it does not feed into the next period or touch the factors. `crises` lists row numbers, and may be empty. Take all random numbers from `rng`.


# %% nbgrader={"grade": false, "grade_id": "ps2_panel", "locked": false, "schema_version": 3, "solution": true}
def crisis_panel(
    Lambda: np.ndarray, T: int, rho: float, crises: list[int], s: float, rng: np.random.Generator
) -> np.ndarray:
    """Return one T x N panel with the N x r loadings Lambda."""
    # BEGIN SOLUTION
    N, r = Lambda.shape
    u = rng.standard_normal((T, N))
    for t in range(1, T):
        u[t] = rho * u[t - 1] + np.sqrt(1 - rho**2) * u[t]
    u[crises] *= s
    return rng.standard_normal((T, r)) @ Lambda.T + u
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_panel_calm", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=crisis_panel)
def _test() -> None:
    rng = np.random.default_rng(21)
    Lambda = np.array([[1.0, 0.0], [1.0, 1.0], [0.0, -1.0]])
    assert intact(crisis_panel, Lambda, 9, 0.0, [], 1.0, rng).shape == (9, 3), "The panel is T x N."
    expect_seeded(crisis_panel, Lambda, 9, 0.5, [2], 3.0)
    Y = np.vstack([crisis_panel(Lambda, 200, 0.0, [], 1.0, rng) for _ in range(50)])
    expect(np.cov(Y.T), Lambda @ Lambda.T + np.eye(3), "the covariance", within=0.25)
    # BEGIN HIDDEN TESTS
    Y = np.hstack([crisis_panel(np.zeros((50, 1)), 4, 0.7, [], 1.0, rng) for _ in range(400)])
    lags = np.abs(np.subtract.outer(range(4), range(4)))
    expect(np.cov(Y), 0.7**lags, "the errors' covariance over time", within=0.06)
    expect(np.mean(Y**4), 3, "the errors' kurtosis", within=0.35)
    Y = np.hstack([crisis_panel(np.full((1, 1), 100.0), 4, 0.7, [], 1.0, rng) for _ in range(800)])
    expect(np.cov(Y / 100), np.eye(4), "the factors' covariance over time", within=0.3)
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps2_panel_crises", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=crisis_panel)
def _test() -> None:
    rng = np.random.default_rng(22)
    Y = np.hstack([crisis_panel(np.zeros((50, 1)), 4, 0.0, [2], 5.0, rng) for _ in range(400)])
    expect(Y.std(axis=1) / [1, 1, 5, 1], np.ones(4), "the size of the errors", within=0.03)
    # BEGIN HIDDEN TESTS
    Y = np.hstack([crisis_panel(np.zeros((50, 1)), 5, 0.7, [0, 3], 5.0, rng) for _ in range(400)])
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    calmed = Y / np.array([[5], [1], [1], [5], [1]])
    expect(np.cov(calmed), 0.7**lags, "the errors in and after a crisis", within=0.06)
    Y = [
        crisis_panel(np.full((1, 1), 3.0), 200, 0.0, list(range(200)), 4.0, rng) for _ in range(25)
    ]
    expect(np.std(Y), 5, "a crisis in a panel with a factor", within=0.3)
    # END HIDDEN TESTS


# %% [markdown]
# ### 2b. Predict (10 points, written)
#
# Answer this before you run the study. Take $N = T = 60$, $r = 3$, standard normal loadings, $\rho = 0$ and two crises. Without the crises, $Y^\top Y/(NT)$ has three eigenvalues near 1, and the next is near $e = 4/60$, the largest that independent errors give at this size.
#
# 1. Show that for large $s$ each crisis adds an eigenvalue near $s^2/T$.
# 2. Treating these values as exact, find the ranges of $s$ over which ER returns 3, 5 and 2.
# 3. Bound what the two crises can add to $\hat K$, whatever $s$ is. What do you expect of MKER?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps2_prediction", "locked": false, "points": 10, "schema_version": 3, "solution": true}
# 1. A crisis adds about $s^2 u_t u_t^\top / (NT)$. That matrix has rank 1 and eigenvalue $s^2 \lVert u_t \rVert^2 / (NT) \approx s^2/T$. In 60 dimensions $u_t$ is nearly orthogonal to the loadings and to the other crisis, so each gives an eigenvalue of its own.
# 2. Put $x = s^2/T$. For $e < x < 1$ the spectrum is $1, 1, 1, x, x, e$, and the two large ratios are $1/x$ at $j = 3$ and $x/e$ at $j = 5$. ER returns 3 until $x = \sqrt{e}$, that is $s \approx 3.9$. For $x > 1$ the spectrum is $x, x, 1, 1, 1, e$, with ratios $x$ at $j = 2$ and $1/e$ at $j = 5$. So ER returns 5 until $x = 1/e$, that is $s = 30$, and 2 beyond that.
# 3. Each crisis is in a share $2/T$ of the pairs, and each pair's term has trace 1. So a crisis adds at most $2/T \approx 0.033$ to any eigenvalue, and the two at most twice that, however large $s$ is. The factor eigenvalues are about 0.2, so the count should stop depending on $s$. But 0.033 is above the largest error eigenvalue, about 0.02, so the crises lower the step at $j = 3$. MKER should usually return 3, though less surely than with no crises.
#
# *Marks: 3 for the eigenvalue of a crisis, 4 for the ranges of $s$, 3 for the bound and the prediction.*

# %% [markdown]
# ## 3. The study
#
# ### 3a. Two spectra (6 points)
#
# Demean the panel doubly, as the paper does, so that every series and every period has mean zero, and call the result $X$. Return the $m$ largest eigenvalues of $X^\top X/(NT)$ and those of Kendall's matrix of $X$, each in descending order. Use `fn.kendall_eigenvalues` for the second.


# %% nbgrader={"grade": false, "grade_id": "ps2_spectra", "locked": false, "schema_version": 3, "solution": true}
def two_spectra(Y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the covariance spectrum and the Kendall spectrum of the doubly demeaned panel."""
    # BEGIN SOLUTION
    X = Y - Y.mean(axis=0)
    X -= X.mean(axis=1, keepdims=True)
    return np.linalg.svd(X, compute_uv=False) ** 2 / X.size, fn.kendall_eigenvalues(X)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_spectra_values", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test(own=two_spectra, may_use=[fn.kendall_eigenvalues])
def _test() -> None:
    rng = np.random.default_rng(31)
    Y = rng.standard_normal((12, 7))
    moved = Y + rng.standard_normal(7) + rng.standard_normal((12, 1))
    assert np.shape(intact(two_spectra, Y)) == (2, 7), "Return two spectra, each of length m."
    expect(two_spectra(moved), two_spectra(Y), "a panel with series and period effects added")
    # BEGIN HIDDEN TESTS
    for T, N in [(12, 7), (6, 15)]:
        Y = 3 + rng.standard_t(3, (T, N))
        X = (np.eye(T) - 1 / T) @ Y @ (np.eye(N) - 1 / N)
        both = [np.linalg.eigvalsh(M)[::-1] for M in (X.T @ X / (N * T), fn.kendall_matrix(X))]
        expect(two_spectra(Y), np.array(both)[:, : min(N, T)], f"a {T} x {N} panel")
    # END HIDDEN TESTS


# %% [markdown]
# ### 3b. The replications (12 points)
#
# `draw()` returns a fresh panel. Call it once for each replication, and give that same panel to all five estimators. Build on `two_spectra` and `counts`. Return the counts with a row for each replication and the columns `METHODS`. Only MKER and MKTCR use the shift $c$. Zero factors are not allowed here.


# %% nbgrader={"grade": false, "grade_id": "ps2_study", "locked": false, "schema_version": 3, "solution": true}
def study(
    draw: Callable[[], np.ndarray], reps: int, kmax: int = 8, c: float = 0.001
) -> pd.DataFrame:
    """Return the count of each estimator in each replication."""
    # BEGIN SOLUTION
    covariance, kendall = np.array([two_spectra(draw()) for _ in range(reps)]).swapaxes(0, 1)
    plain = {rule: counts(covariance, rule, kmax) for rule in ("ER", "GR", "TCR")}
    robust = {f"MK{rule}": counts(kendall, rule, kmax, c) for rule in ("ER", "TCR")}
    return pd.DataFrame(plain | robust)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_study_layout", "locked": true, "points": 4, "schema_version": 3, "solution": false}
@run_test(own=study, may_use=[fn.kendall_eigenvalues])
def _test() -> None:
    rng = np.random.default_rng(32)
    queue = [fn.Design(N=40, T=50, r=r, theta=0.001).draw(rng) for r in (1, 1, 2, 4, 1, 3, 2)]
    found = study(queue.pop, 5)
    assert len(queue) == 2, "Call draw once for each replication."
    assert list(found.columns) == METHODS, "The columns should be METHODS, in that order."
    expect(found, np.tile([[2], [3], [1], [4], [2]], 5), "panels with hardly any noise, in order")


# %% nbgrader={"grade": true, "grade_id": "ps2_study_values", "locked": true, "points": 8, "schema_version": 3, "solution": false}
@run_test(own=study, may_use=[fn.kendall_eigenvalues])
def _test() -> None:
    rng = np.random.default_rng(33)
    draws = [fn.Design(N=20, T=25, r=4, family="t2", theta=2).draw(rng) for _ in range(30)]
    assert study(iter(draws).__next__, 30, kmax=2).max(axis=None) <= 2, "No count may exceed kmax."
    # BEGIN HIDDEN TESTS
    for c in (0.001, 0.3):
        reference = pd.DataFrame([fn.estimate(Y, 6, demean="both", c=c).counts for Y in draws])
        found = study(iter(draws).__next__, 30, kmax=6, c=c)
        expect(found[METHODS], reference[METHODS], f"heavy-tailed panels with c = {c}")
    # END HIDDEN TESTS


# %% [markdown]
# ### 3c. Is a difference real? (10 points)
#
# Two estimators that saw the same panels do not give independent results, so they must be compared in pairs. Given whether each was right in each replication, let $d_i$ be 1 if only the first was right, $-1$ if only the second was, and 0 otherwise. Return three numbers:
#
# - the mean of the $d_i$;
# - its standard error, from the sample variance with divisor $n - 1$;
# - the exact two-sided $p$-value for equal accuracy. Under that hypothesis each non-zero $d_i$ is the toss of a fair coin. With no non-zero $d_i$, the $p$-value is 1.


# %% nbgrader={"grade": false, "grade_id": "ps2_paired", "locked": false, "schema_version": 3, "solution": true}
def paired(first: np.ndarray, second: np.ndarray) -> tuple[float, float, float]:
    """Return the difference in accuracy, its standard error and a p-value, from boolean arrays."""
    # BEGIN SOLUTION
    d = first.astype(int) - second.astype(int)
    wins, losses = np.sum(d > 0), np.sum(d < 0)
    p = min(1.0, 2 * stats.binom.cdf(min(wins, losses), wins + losses, 0.5))
    return d.mean(), d.std(ddof=1) / np.sqrt(len(d)), p
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps2_paired_error", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test(own=paired)
def _test() -> None:
    rng = np.random.default_rng(34)
    right = np.array([[True, True, True, False], [True, False, False, False]])
    expect(intact(paired, *right)[:2], [0.5, np.sqrt(1 / 12)], "the difference and its error")
    # BEGIN HIDDEN TESTS
    from scipy.stats import sem

    right = rng.random(200) + 0.3 * rng.random((2, 200)) < np.array([[0.6], [0.7]])
    d = np.diff(right.astype(float), axis=0)[0]
    expect(paired(*right)[:2], [-d.mean(), sem(d)], "two estimators that mostly agree")
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps2_paired_p", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test(own=paired)
def _test() -> None:
    expect(intact(paired, np.ones(5, bool), np.zeros(5, bool))[2], 1 / 16, "five wins out of five")
    # BEGIN HIDDEN TESTS
    from scipy.stats import binomtest

    for wins, losses in [(3, 11), (4, 4), (0, 6), (0, 0), (60, 41)]:
        right = np.repeat([[True, False, True], [False, True, True]], [wins, losses, 20], axis=1)
        p = binomtest(wins, wins + losses).pvalue if wins + losses else 1.0
        expect(paired(*right)[2], p, f"{wins} wins and {losses} losses")
    # END HIDDEN TESTS


# %% [markdown]
# ### 3d. Run it (4 points for the figure, 8 written)
#
# The next code cell runs the design of part 2b, with 100 replications at each crisis size $s$. It keeps the counts in `runs[s]` and shows the one that each estimator returned most often.

# %% nbgrader={"grade": false, "grade_id": "ps2_run", "locked": true, "schema_version": 3, "solution": false}
rng = np.random.default_rng(35)
Lambda = rng.standard_normal((60, 3))
sizes = [1, 2, 3, 4, 6, 10, 20, 40, 1000]
runs = {s: study(partial(crisis_panel, Lambda, 60, 0.0, [20, 45], s, rng), 100) for s in sizes}
pd.DataFrame({s: run.mode().iloc[0] for s, run in runs.items()}, dtype=int).rename_axis(columns="s")

# %% [markdown]
# Plot each estimator's hit rate against $s$, on a log scale, with labelled axes and a legend. Print the result of `paired` for MKER against ER and for MKER against MKTCR, both at $s = 10$.

# %% nbgrader={"grade": true, "grade_id": "ps2_figure", "locked": false, "points": 4, "schema_version": 3, "solution": true}
# BEGIN SOLUTION
# Marks: 3 for a legible figure of the hit rates, 1 for the two comparisons.
figure, ax = plots.panels()
for method in METHODS:
    ax.plot(sizes, [(runs[s][method] == 3).mean() for s in sizes], **plots.look(method))
ax.set(xscale="log", xlabel="crisis size $s$", ylabel="share of right answers")
plots.legend(figure)
hits = runs[10] == 3
for other in ("ER", "MKTCR"):
    difference, error, p = paired(hits["MKER"].to_numpy(), hits[other].to_numpy())
    print(f"MKER - {other}: {difference:.2f} (standard error {error:.2f}, p = {p:.2g})")
# END SOLUTION

# %% [markdown]
# Report in about 200 words. How well did your prediction hold, and what did it leave out? ER's count falls to 2 as $s$ grows. Why does GR's fall only at a much larger $s$, and why does TCR's never fall to 2? What do the paired comparisons establish, and what do they not? If an estimator is right in all 100 replications, how high could its error rate plausibly be?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps2_report", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# ER goes from 3 to 5 near $s = 4$ and from 5 to 2 between $s = 20$ and $s = 40$, as predicted. The changes are gradual, because the eigenvalues are random and the three factors are not equally strong. MKER and MKTCR stay at 3 throughout, as the crises' weight in $\hat K$ is bounded.
#
# Once the crises lead the spectrum, each rule's ratio at $j = 5$ hardly depends on $s$, so what matters is its ratio at $j = 2$. ER's grows like $s^2$. GR takes a logarithm, so its ratio grows only like $\ln s$: it returns 5 at $s = 40$, is split about evenly near $s = 100$, and returns 2 at $s = 1000$. TCR's numerator $\ln(1 + l_2/V_1)$ never exceeds $\ln 2$, so its ratio levels off, below the one at $j = 5$. Both counts are wrong: 5 takes the crises for factors, and 2 sees nothing else.
#
# At $s = 10$ MKER beats ER in nearly every replication, which chance cannot explain. MKER and MKTCR hardly ever differ here. A large $p$-value shows only that 100 replications cannot separate them, and a standard error of zero is not certainty. Neither result reaches beyond this design and these loadings. A perfect score in 100 replications is consistent, at the 5% level, with any error rate $p$ for which $(1 - p)^{100} \ge 0.05$, that is up to 3%.
#
# *Marks: 2 for each of the four questions.*
