"""Eigenvalues of the population Kendall's tau matrix."""

from typing import Any

import numpy as np

from ..checks import Array


def population_eigenvalues(h: Any) -> Array:
    """Map the eigenvalues of a scatter matrix to those of its Kendall matrix (equation 3.1).

    The expectation is the integral over t > 0 of ``h_j / (1 + 2 t h_j)`` times the product of
    all ``(1 + 2 t h_i) ** -0.5``. In log t the integrand is smooth and decays exponentially,
    so the trapezoid rule reaches machine precision.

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

    try:
        h = np.asarray(h, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError("h must be a list of numbers: the scatter eigenvalues.") from error
    if h.ndim != 1 or not np.isfinite(h).all() or not (h > 0).any() or h.min() < -1e-12 * h.max():
        raise ValueError(
            "h must be a flat list of finite, non-negative eigenvalues, not all zero. "
            "For a scatter matrix S, pass numpy.linalg.eigvalsh(S)."
        )
    positive = h > 0
    distinct, which, repeats = np.unique(h[positive], return_inverse=True, return_counts=True)
    log_h = np.log(distinct) - np.log(distinct[-1])
    step = 0.25
    total = np.zeros(len(distinct))
    for log_2t in np.arange(-40.0 - np.log(len(h)), 80.0, step):
        x = log_2t + log_h
        total += expit(x) * np.exp(-0.5 * repeats @ np.logaddexp(0.0, x))
    result = np.zeros(len(h))
    result[positive] = (0.5 * step * total)[which]
    return result
