"""The method of Yu, He and Zhang (2019) in one file: counting the factors in a heavy-tailed panel.

A panel Y has a row for each of T periods and a column for each of N series. Equation numbers are
the paper's. This file needs only NumPy and SciPy, so you can copy it into your own work (MIT
licence). Run it as a script to recompute one row of the paper's Table 1. The paper's estimators are
MKER and MKTCR, the multivariate Kendall's tau eigenvalue ratio and transformed contribution ratio.

It follows the definitions, so Kendall's matrix takes about T^2 N^2 / 2 multiplications. Use the
fast code, ``factornb.estimate`` and ``factornb.simulate``, beyond a few hundred periods and series,
for a large simulation, or for data with missing values or unequal units. The counts are the same.
"""

import numpy as np
from scipy import integrate, stats

# Section 2.1: elliptical distributions and Kendall's matrix


def sample_elliptical(A: np.ndarray, radii: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Equation 2.1 with mu = 0: return one row xi A U for each radius xi."""
    normal = rng.standard_normal((len(radii), A.shape[1]))
    U = normal / np.linalg.norm(normal, axis=1, keepdims=True)  # uniform on the unit sphere
    return radii[:, None] * (U @ A.T)


def t_radii(n: int, q: int, nu: float, rng: np.random.Generator) -> np.ndarray:
    """Return n radii of the t distribution in q dimensions. nu = 1 is Cauchy, and inf is normal."""
    if nu == np.inf:
        return np.sqrt(rng.chisquare(q, n))
    return np.sqrt(q * stats.f(q, nu).rvs(n, random_state=rng))


def kendall_matrix(Y: np.ndarray) -> np.ndarray:
    """Equations 2.2 and 3.2: the mean outer product of the directions between pairs of periods."""
    Y = np.asarray(Y, dtype=float)
    if Y.ndim != 2 or len(Y) < 2 or not np.isfinite(Y).all():
        raise ValueError("Y must be a T x N array with T >= 2, and no missing or infinite values.")
    T, N = Y.shape
    total = np.zeros((N, N))
    for s in range(T - 1):
        differences = Y[s + 1 :] - Y[s]
        differences = differences[differences.any(axis=1)]  # equal periods have no direction
        directions = differences / np.linalg.norm(differences, axis=1, keepdims=True)
        total += directions.T @ directions
    return total / (T * (T - 1) / 2)


# Section 3: the eigenvalues and the estimators


def population_eigenvalues(h: np.ndarray) -> np.ndarray:
    """Equation 3.1 as one integral: Kendall's eigenvalues, given those of the scatter matrix."""
    h = np.asarray(h) / np.sum(h)  # the scale of the scatter matrix does not matter

    def integrand(z: float) -> np.ndarray:
        return h / (1 + 2 * z * h) * np.prod((1 + 2 * z * h) ** -0.5)

    return integrate.quad_vec(integrand, 0, np.inf)[0]


def ratios(values: np.ndarray, rule: str, kmax: int) -> np.ndarray:
    """Return a rule's ratios for j = 1, ..., kmax, given eigenvalues in descending order."""
    V = np.cumsum(values[::-1])[::-1]  # V[j] is the sum of the eigenvalues after the first j
    leading = values[: kmax + 1]
    if rule == "ER":  # the eigenvalue ratio; on Kendall's matrix it is equation 3.4
        terms = leading
    elif rule == "GR":  # the growth ratio
        terms = np.log1p(leading / V[1 : kmax + 2])
    elif rule == "TCR":  # the transformed contribution ratio
        terms = np.log1p(leading / V[: kmax + 1])
    else:
        raise ValueError(f"The rule must be 'ER', 'GR' or 'TCR', not {rule!r}.")
    return terms[:-1] / terms[1:]


def best_count(values: np.ndarray, rule: str, kmax: int, mock: float | None = None) -> int:
    """Return the j with the largest ratio. A mock eigenvalue allows j = 0 (Corollary 1)."""
    if mock is None:
        return int(ratios(values, rule, kmax).argmax()) + 1
    return int(ratios(np.append(mock, values), rule, kmax + 1).argmax())


def count_factors(
    Y: np.ndarray, kmax: int = 8, c: float = 0.001, allow_zero: bool = False
) -> dict[str, int]:
    """Return the number of factors according to ER, GR, TCR, MKER and MKTCR.

    The paper gives no value for c, and 0.001 reproduces its tables.
    """
    Y = np.asarray(Y, dtype=float)
    K = kendall_matrix(Y)
    T, N = Y.shape
    m = min(N, T)

    # The older estimators use the covariance matrix, whose eigenvalues we get from an SVD.
    centred = Y - Y.mean(axis=0)
    covariance = np.linalg.svd(centred, compute_uv=False) ** 2 / (N * T)
    rank = np.linalg.matrix_rank(centred)
    if not 1 <= kmax <= rank - 2:
        raise ValueError(f"kmax must be from 1 to the centred panel's rank ({rank}) minus 2.")

    # The paper's estimators use Kendall's matrix. A small shift keeps the denominators positive.
    kendall = np.linalg.eigvalsh(K)[::-1][:m] + c / np.sqrt(m)

    covariance_mock = None
    kendall_mock = None
    if allow_zero:
        covariance_mock = covariance.sum() / np.log(m)
        kendall_mock = 2 / np.log(m)
    return {
        "ER": best_count(covariance, "ER", kmax, covariance_mock),
        "GR": best_count(covariance, "GR", kmax, covariance_mock),
        "TCR": best_count(covariance, "TCR", kmax, covariance_mock),
        "MKER": best_count(kendall, "ER", kmax, kendall_mock),
        "MKTCR": best_count(kendall, "TCR", kmax, kendall_mock),
    }


# Section 4: the simulation study


def draw_panel(
    N: int,
    T: int,
    rng: np.random.Generator,
    nu: float = np.inf,
    variances: tuple[float, ...] = (1, 1, 1),
    theta: float = 1.0,
    rho: float = 0.0,
    beta: float = 0.0,
) -> np.ndarray:
    """Draw a panel from the model of equation 2.3, and doubly demean it.

    ``variances`` has the scatter of each factor, and ``theta`` is the scatter of the errors. These
    are variances only for normal data: t tails multiply a variance by nu / (nu - 2), if nu > 2.

    The defaults give Scenario A, and nu = inf, 3, 2 and 1 give its four elliptical distributions.
    Its other two, the skew t and the t with two radii, are in ``factornb.Design``. Scenarios B
    (normal) and C (nu = 3) have rho = 0.5 and beta = 0.2.
    """
    r = len(variances)
    burn_in = 50  # periods that let the errors forget their start

    # Factors and shocks form one elliptical vector, so they share a radius (Assumption 1).
    radii = t_radii(burn_in + T, r + N, nu, rng)
    draws = sample_elliptical(np.eye(r + N), radii, rng)
    factors = draws[burn_in:, :r] * np.sqrt(variances)
    shocks = draws[:, r:]

    # An error takes a share beta of its neighbours' shocks, and a share rho of its last value.
    J = max(10, N // 20)
    distance = np.abs(np.subtract.outer(np.arange(N), np.arange(N)))
    e = (1 - beta) * shocks + beta * shocks @ (distance <= J)
    for t in range(1, len(e)):
        e[t] += rho * e[t - 1]
    errors = np.sqrt((1 - rho**2) / (1 + 2 * J * beta**2)) * e[burn_in:]

    loadings = rng.standard_normal((N, r))
    Y = factors @ loadings.T + np.sqrt(theta) * errors
    return Y - Y.mean(axis=0) - Y.mean(axis=1, keepdims=True) + Y.mean()


def table_row(panels: list[np.ndarray], r: int = 3) -> dict[str, str]:
    """Return each estimator's entry in the paper's form: mean count(too low|too high)."""
    results = [count_factors(Y) for Y in panels]
    row = {}
    for method in ("GR", "ER", "MKER", "TCR", "MKTCR"):
        counts = np.array([result[method] for result in results])
        row[method] = f"{counts.mean():.3f}({np.sum(counts < r)}|{np.sum(counts > r)})"
    return row


def main() -> None:
    """Print the row of Table 1 for Cauchy data with N = T = 50."""
    rng = np.random.default_rng(0)
    panels = [draw_panel(50, 50, rng, nu=1) for _ in range(1000)]
    print("Table 1, Cauchy, N = T = 50, r = 3: mean count(too low|too high) in 1000 panels")
    for method, entry in table_row(panels).items():
        print(f"{method:6}{entry}")


if __name__ == "__main__":
    main()
