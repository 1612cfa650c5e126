"""How large an eigenvalue pure noise can give."""

import numpy as np

LEAST_VARIANCE = 1e-12  # keeps the edge above 0 in a standardised panel that has no errors


def noise_edge(remainder: float, count: int, shape: tuple[int, int]) -> float:
    """Return the largest eigenvalue of ``X'X`` to expect from independent errors.

    By Marchenko and Pastur (1967), this is about ``(1 + sqrt(N / T))^2`` times the mean eigenvalue
    (chapter 13). ``remainder`` is the sum of the eigenvalues after those of ``count`` factors. Each
    factor uses up one degree of freedom, so we subtract ``count`` from both N and T.

    >>> noise_edge(100.0, 0, (400, 100))
    2.25
    """
    T, N = shape
    mean = max(remainder, LEAST_VARIANCE * T * N) / (N - count)
    return float(mean * (1 + np.sqrt((N - count) / (T - count))) ** 2)
