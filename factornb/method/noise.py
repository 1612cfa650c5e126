"""How large an eigenvalue pure noise can give."""

import numpy as np

LEAST_VARIANCE = 1e-12  # of an evened cell's; keeps the edge above 0 in a panel with no errors


def noise_edge(remainder: float, count: int, shape: tuple[int, int]) -> float:
    """Return the largest eigenvalue of ``X'X`` to expect, if ``count`` factors leave only noise.

    ``remainder`` is the sum of the eigenvalues after the first ``count``. The edge is their mean
    times (1 + sqrt(N / T))^2, by Marchenko and Pastur (1967); each factor uses up a series and a
    period.

    >>> noise_edge(100.0, 0, (400, 100))
    2.25
    """
    T, N = shape
    mean = max(remainder, LEAST_VARIANCE * T * N) / (N - count)
    return float(mean * (1 + np.sqrt((N - count) / (T - count))) ** 2)
