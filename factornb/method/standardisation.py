"""Robust standardisation of series and periods, which is the first stage of ``recommend``.

The method is ours, and chapter 13 explains it. Its purpose is that no single series, period or
value should create a large eigenvalue, and so be mistaken for a factor.
"""

import numpy as np

from ..checks import Array, Mask
from .axes import leading_axes
from .filtering import CLIP, typical_size
from .medians import medians

ROUNDS = 3  # of centring and scaling, after which the series' sizes agree within a few per cent
# A series' residual scale is at least this multiple of the median one, because a smaller divisor
# would inflate a series that nearly equals a factor.
LEAST_SERIES = 0.5
LEAST_PERIOD = 0.25  # a similar limit for a period that the factors happen to fit well
LEAST_FREEDOM = 1e-6  # keeps 1 - leverage from zero


def standardise_robustly(Y: Array) -> Array:
    """Return a centred panel in which all series, and all periods, have about the same size.

    Size here is the root mean square. Missing values stay NaN. Every series must vary, and every
    period must have a value.
    """
    # Remove the units. Divide each series by its typical size, and then do so again with a size
    # that gives extreme periods no extra weight.
    X = Y - medians(Y)
    X /= typical_size(X, axis=0)
    X /= typical_size(X / typical_size(X, axis=1), axis=0)

    # Clip the values that are outliers within their own period.
    limit = CLIP * typical_size(X, axis=1)
    seen = ~np.isnan(X)
    X = np.nan_to_num(np.clip(X, -limit, limit))

    # Centre and scale the series again, weighting each period by one over its size.
    for _ in range(ROUNDS):
        weight = 1 / _period_sizes(X, seen)
        centre = weight.T @ X / (weight.T @ seen)  # a step towards the spatial median
        X = (X - centre) * seen
        X /= _series_sizes(X / _period_sizes(X, seen), seen)
    return np.where(seen, X / _period_sizes(X, seen), np.nan)


def _period_sizes(X: Array, seen: Mask) -> Array:
    """Return each row's root mean square, as a column. A row of zeros takes the mean size."""
    largest = np.abs(X).max(axis=1, keepdims=True)
    squares = (X / np.where(largest > 0, largest, 1.0)) ** 2  # scaled first, so as not to overflow
    size = largest * np.sqrt(squares.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True))
    return np.where(size > 1e-9 * np.median(size), size, size.mean() or 1.0)


def _series_sizes(X: Array, seen: Mask) -> Array:
    """Return each column's root mean square, as a row."""
    return _period_sizes(X.T, seen.T).T


def standardise_by_residuals(X: Array, seen: Mask, count: int) -> Array:
    """Scale the series and periods so that the residuals of ``count`` factors have equal sizes.

    If one factor explains most of a panel, then giving all the series the same variance can leave
    their errors with very unequal variances. The largest errors then hide weaker factors.
    """
    axes = leading_axes(X, count)
    residuals = (X - X @ axes @ axes.T) * seen

    # A series of high leverage has pulled the fit towards itself, so its residuals are too small.
    leverage = (axes**2).sum(axis=1)
    series = _series_sizes(residuals, seen) / np.sqrt(np.maximum(1 - leverage, LEAST_FREEDOM))
    series = np.maximum(series / np.median(series), LEAST_SERIES)

    periods = _period_sizes(residuals / series, seen)
    periods = np.maximum(periods / np.median(periods), LEAST_PERIOD)
    return X / series / periods
