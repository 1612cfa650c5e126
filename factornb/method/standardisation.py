"""A panel evened out both ways, so that no series, period or cell can pass for a factor."""

import numpy as np

from ..checks import Array, Mask
from .axes import leading_axes
from .filtering import CLIP, typical_size
from .medians import medians

ROUNDS = 3  # of centring and scaling, after which the series' sizes agree within a few per cent
LEAST_SERIES = 0.5  # of the median error; dividing by less would blow up a near copy of a factor
LEAST_PERIOD = 0.25  # likewise, for a period that the factors happen to fit
LEAST_FREEDOM = 1e-6  # keeps 1 - leverage from zero


def standardise_robustly(Y: Array) -> Array:
    """Return the panel with every series and every period of the same size. Gaps stay NaN.

    Every series must vary, and every period must have a value.
    """
    # Units: divide each series by its typical size, then again with the wild periods shrunk.
    X = Y - medians(Y)
    X /= typical_size(X, axis=0)
    X /= typical_size(X / typical_size(X, axis=1), axis=0)

    # Wild cells: clip those that stand out in their own period.
    limit = CLIP * typical_size(X, axis=1)
    seen = ~np.isnan(X)
    X = np.nan_to_num(np.clip(X, -limit, limit))

    # Wild periods: weigh each by one over its size, while the series are centred and scaled.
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
    """Return X scaled so that what ``count`` factors leave is even over series and periods.

    Where one factor is most of a panel, evening the whole makes the errors very uneven.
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
