"""The filter behind the experimental FKTCR, and a second opinion in ``recommend``. No theory.

Correlated errors have large eigenvalues of their own, which ratio rules mistake for factors.
Such errors resemble their own past and a few other series, while a factor reaches every series.
Subtracting the past and those neighbours therefore removes much error and little factor.
"""

import numpy as np

from ..checks import Array
from .kendall import unit_rows
from .matrices import check_width, gram_eigenvalues

BAND = 2.0  # a series may be this many times wider or narrower than the median series
CLIP = 4.5  # in median absolute cells of the row: three standard deviations under normality
DEPTH = 8  # most components removed to see the errors; tying it to kmax fails at both extremes
WEAKEST = 0.2  # in a long panel, smaller correlations are significant but mostly left-over factor
ROUNDING = 1e-10  # a share this small is rounding error


def filter_errors(Y: Array) -> Array:
    """Return the panel with extreme cells clipped and most of its errors' correlation removed."""
    check_width(Y, "FKTCR")
    varies = np.ptp(Y, axis=0) > 0
    X = Y[:, varies]
    signs = unit_rows(X - X[np.abs(X).sum(axis=1).argmin()])[0]
    if 2 * np.count_nonzero(gram_eigenvalues(signs)) <= min(X.shape):
        return Y  # of low rank, so there are no errors to filter
    centred = bool(np.all(np.abs(X.sum(axis=1)) <= ROUNDING * np.abs(X).sum(axis=1)))
    filtered = np.zeros_like(Y)
    filtered[:, varies] = subtract_neighbours(subtract_past(_tame(X, centred)))
    return filtered


def _tame(X: Array, centred: bool) -> Array:
    """Centre the series, pull in extreme units and clip cells that stand out in their row."""
    X = X - np.median(X, axis=0)
    if centred:
        # Removing a row's mean spread its wildest cell over the row. The median undoes that.
        X -= np.median(X, axis=1, keepdims=True)
        X -= np.median(X, axis=0)
    width = typical(X / typical(X, axis=1), axis=0)[0]
    width /= np.median(width)
    # Full standardisation would shrink the series that carry most of the factors.
    unit = width / np.clip(width, 1 / BAND, BAND)
    X /= unit
    limit = CLIP * typical(X, axis=1)
    X = np.clip(X, -limit, limit)
    if centred:
        # The rows' medians would otherwise count as a factor, with loadings 1 / unit.
        level = unit_rows(1 / unit[None])[0]
        X -= X @ level.T @ level
    return X - np.average(X, axis=0, weights=_row_weights(X))


def subtract_past(X: Array) -> Array:
    """Remove the AR(1) dependence that the residuals of all series share."""
    S = X * _row_weights(X)[:, None]
    axes = np.linalg.svd(S, full_matrices=False)[2][: _depth(X)]
    E = S - S @ axes.T @ axes
    rho = np.sum(E[1:] * E[:-1]) / (np.sum(E**2) + ROUNDING * np.sum(S**2) or 1.0)
    return np.vstack([np.sqrt(1 - rho**2) * X[:1], X[1:] - rho * X[:-1]])


def subtract_neighbours(X: Array) -> Array:
    """Subtract from each series a weighted mean of those whose residuals move with its own."""
    (T, N), depth = X.shape, _depth(X)
    S = X * _row_weights(X)[:, None]
    _, sizes, axes = np.linalg.svd(S, full_matrices=False)
    residual = S.T @ S
    least = ROUNDING * (residual.diagonal().max() or 1.0)
    # Removing too few components leaves factors in the residuals, and removing too many takes
    # the errors' structure out. An average over 0..depth needs no first guess at the count.
    links = np.zeros((N, N))
    for loading in [np.zeros(N), *(sizes[:depth, None] * axes[:depth])]:
        residual -= np.outer(loading, loading)
        spread = np.sqrt(np.maximum(residual.diagonal(), least))
        links += residual / np.outer(spread, (depth + 1) * spread)
    np.fill_diagonal(links, 0.0)
    links[links <= max(WEAKEST, np.sqrt(np.log(N) / T))] = 0.0
    # The 1 keeps a few chance links from changing a series much.
    return X - X @ (links / (1 + links.sum(axis=0)))


def _depth(X: Array) -> int:
    return min(DEPTH, min(X.shape) // 3)


def typical(X: Array, axis: int) -> Array:
    """Return the median absolute value, or the mean if most are zero, or 1 if all are."""
    size = np.abs(X)
    middle, average = (np.nanmedian, np.nanmean) if np.isnan(X).any() else (np.median, np.mean)
    median, mean = middle(size, axis, keepdims=True), average(size, axis, keepdims=True)
    return np.where(median > 0, median, np.where(mean > 0, mean, 1.0))


def _row_weights(X: Array) -> Array:
    """Return weights that shorten every long row to the median length, against heavy tails."""
    length = unit_rows(X)[1]
    return 1 / np.maximum(length, np.median(length[length > 0]) if length.any() else 1.0)
