"""A panel evened out both ways, so that no series, period or cell can pass for a factor."""

from typing import Any

import numpy as np

from ..checks import Array
from .filtering import CLIP, typical

FOLDS = 5
FILL_STEPS = 40


def even_out(Y: Array) -> Array:
    """Return the panel with every series and every period of the same size. Gaps stay NaN.

    Every series must vary, and every period must have a value.
    """
    X = Y - np.nanmedian(Y, axis=0)
    X /= typical(X, axis=0)
    X /= typical(X / typical(X, axis=1), axis=0)  # again, with wild periods shrunk
    limit = CLIP * typical(X, axis=1)
    seen = ~np.isnan(X)
    X = np.nan_to_num(np.clip(X, -limit, limit))
    for _ in range(3):
        weight = 1 / _size(X, seen)
        X = (X - weight.T @ X / (weight.T @ seen)) * seen  # a step towards the spatial median
        X /= _size((X / _size(X, seen)).T, seen.T).T
    return np.where(seen, X / _size(X, seen), np.nan)


def _size(X: Array, seen: Any) -> Array:
    """Return each row's root mean square, as a column. A row of zeros takes the mean size."""
    top = np.abs(X).max(axis=1, keepdims=True)
    squares = (X / np.where(top > 0, top, 1.0)) ** 2
    size = top * np.sqrt(squares.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True))
    return np.where(size > 1e-9 * np.median(size), size, size.mean() or 1.0)


def _axes(X: Array, count: int) -> Array:
    """Return the leading principal axes as columns."""
    if len(X) < X.shape[1]:
        return np.linalg.svd(X, full_matrices=False)[2][:count].T
    return np.linalg.eigh(X.T @ X)[1][:, ::-1][:, :count]


def even_errors(X: Array, absent: Any, count: int) -> Array:
    """Return X scaled so that what ``count`` factors leave is even over series and periods.

    Where one factor is most of a panel, evening the whole makes the errors very uneven.
    """
    V, seen = _axes(X, count), ~absent
    E = (X - X @ V @ V.T) * seen
    series = _size(E.T, seen.T).T / np.sqrt(np.maximum(1 - (V**2).sum(axis=1), 1e-6))
    series = np.maximum(series / np.median(series), 0.5)  # or a near copy would be blown up
    periods = _size(E / series, seen)
    return X / series / np.maximum(periods / np.median(periods), 0.25)


def refill(X: Array, absent: Any, count: int) -> Array:
    """Return X with its absent cells replaced by the fit of this many factors."""
    V = _axes(X, count)
    for _ in range(FILL_STEPS):
        scores = X @ V
        X = np.where(absent, scores @ V.T, X)
        V = np.linalg.qr(X.T @ scores)[0]
    return X


def held_out_shares(X: Array, most: int) -> Array:
    """Return the share of an evened panel that 0, 1, ..., ``most`` factors predict out of sample.

    The loadings come from four fifths of the periods. In the other fifth each cell is predicted
    from the other series of its period, so its error is the usual residual over 1 - leverage.
    """
    seen, X = ~np.isnan(X), np.nan_to_num(X)
    folds = np.array_split(np.arange(len(X)), min(FOLDS, len(X)))
    errors = np.zeros(1 + min(most, X.shape[1] - 1, len(X) - len(folds[0])))
    for rows in folds:
        residual, leverage = X[rows], np.zeros(X.shape[1])
        errors[0] += np.sum(residual**2)
        for k, axis in enumerate(_axes(np.delete(X, rows, axis=0), len(errors) - 1).T, start=1):
            residual = residual - np.outer(X[rows] @ axis, axis)
            leverage += axis**2
            errors[k] += np.sum((seen[rows] * residual / np.maximum(1 - leverage, 1e-6)) ** 2)
    return 1 - errors / errors[0]
