"""Medians of a panel that has missing values."""

import numpy as np

from ..checks import Array


def medians(X: Array, axis: int = 0) -> Array:
    """Return ``np.nanmedian(X, axis)``, but faster.

    >>> medians(np.array([[1.0, 2.0], [np.nan, 9.0], [4.0, 3.0]]))
    array([2.5, 3. ])
    """
    lines = np.sort(np.moveaxis(X, axis, -1), axis=-1)  # NaN is sorted last
    seen = np.count_nonzero(~np.isnan(lines), axis=-1)
    each = np.arange(len(lines))
    return (lines[each, (seen - 1) // 2] + lines[each, seen // 2]) / 2
