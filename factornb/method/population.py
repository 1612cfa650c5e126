"""Eigenvalues of the population Kendall's tau matrix."""

from typing import Any

import numpy as np

from ..checks import Array

ROUNDING = 1e-12  # eigvalsh can return a zero as a negative number this small beside the largest
# The grid in log 2t. Outside it the integrand is below exp(-40), or 4e-18.
LOWEST = -40.0  # on the left, the integrand is proportional to t
HIGHEST = 80.0  # on the right, it falls at least as fast as 1 / sqrt(t)
STEP = 0.25  # fine enough for machine precision


def population_eigenvalues(h: Any) -> Array:
    """Return the population eigenvalues of Kendall's matrix, given those of the scatter matrix.

    With independent standard normal g, eigenvalue j is ``E[h_j g_j^2 / sum_i h_i g_i^2]``. This is
    equation 3.1 of the paper, which credits Marden (1999).

    Chapter 2 shows that the expectation equals the integral over t > 0 of ``h_j / (1 + 2 t h_j)``
    times the product of all ``(1 + 2 t h_i) ** -0.5``. In log t the integrand is smooth and decays
    exponentially, so the trapezoid rule reaches machine precision.

    Parameters
    ----------
    h : sequence of float
        Non-negative scatter eigenvalues, at least one of them positive.

    Returns
    -------
    ndarray
        The Kendall eigenvalues, in the order of ``h``. They sum to 1.

    Examples
    --------
    >>> population_eigenvalues([9, 1]).round(12)
    array([0.75, 0.25])
    """
    from scipy.special import expit  # slow to import

    h = _checked(h)
    positive = h > 0
    # Equal eigenvalues share one integral, and only ratios matter, so the largest is set to 1.
    distinct, which, repeats = np.unique(h[positive], return_inverse=True, return_counts=True)
    log_h = np.log(distinct) - np.log(distinct[-1])

    total = np.zeros(len(distinct))
    for log_2t in np.arange(LOWEST - np.log(len(h)), HIGHEST, STEP):
        # With x = log(2 t h), expit(x) is 2 t h / (1 + 2 t h) and logaddexp(0, x) is
        # log(1 + 2 t h). Neither overflows.
        x = log_2t + log_h
        product = np.exp(-0.5 * repeats @ np.logaddexp(0.0, x))
        total += expit(x) * product

    result = np.zeros(len(h))
    result[positive] = (0.5 * STEP * total)[which]  # h dt = (2 t h) d(log 2t) / 2
    return result


def _checked(h: Any) -> Array:
    """Return ``h`` as an array, if it could be the eigenvalues of a scatter matrix."""
    try:
        values = np.asarray(h, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError("h must be a list of numbers: the scatter eigenvalues.") from error
    usable = values.ndim == 1 and np.isfinite(values).all() and (values > 0).any()
    if not usable or values.min() < -ROUNDING * values.max():
        raise ValueError(
            "h must be a flat list of finite, non-negative eigenvalues, not all zero. "
            "For a scatter matrix S, pass numpy.linalg.eigvalsh(S)."
        )
    return values
