"""Filtering out the correlation of the errors, for FKTCR (chapter 10) and ``recommend``.

The method is ours, and has no theory. Correlated errors create large eigenvalues, which ratio rules
mistake for factors. Such an error is correlated with its own past and with a few other series, its
neighbours, whereas a factor affects every series. So subtracting the past and the neighbours
removes much of the errors and little of the factors.
"""

import numpy as np

from ..checks import Array
from .axes import leading_axes
from .kendall import unit_rows
from .matrices import check_width, gram_eigenvalues
from .medians import medians

BAND = 2.0  # FKTCR lets a series' scale differ from the median one by up to this factor
CLIP = 4.5  # times a period's median absolute value; 3 standard deviations for normal data
# The most principal components that are removed to estimate the errors. Tying this to kmax works
# badly for both small and large kmax.
DEPTH = 8
WEAKEST = 0.2  # smaller residual correlations are ignored, as they mostly come from factors
ROUNDING = 1e-10  # a share this small is rounding error


def filter_errors(Y: Array) -> Array:
    """Return the panel with outliers clipped, and most of its errors' correlation removed."""
    check_width(Y, "FKTCR")
    varies = np.ptp(Y, axis=0) > 0
    X = Y[:, varies]
    signs = unit_rows(X - X[np.abs(X).sum(axis=1).argmin()])[0]
    if 2 * np.count_nonzero(gram_eigenvalues(signs)) <= min(X.shape):
        return Y  # of low rank, so there are no errors to filter
    centred = bool(np.all(np.abs(X.sum(axis=1)) <= ROUNDING * np.abs(X).sum(axis=1)))
    filtered = np.zeros_like(Y)
    filtered[:, varies] = subtract_neighbours(subtract_past(_standardise_loosely(X, centred)))
    return filtered


def _standardise_loosely(X: Array, centred: bool) -> Array:
    """Centre the series, limit the differences in their scales, and clip outlying values."""
    X = X - np.median(X, axis=0)
    if centred:
        # Removing a period's mean has spread any outlier over the whole period. Subtracting the
        # period's median undoes that.
        X -= np.median(X, axis=1, keepdims=True)
        X -= np.median(X, axis=0)
    width = typical_size(X / typical_size(X, axis=1), axis=0)[0]
    width /= np.median(width)
    # Full standardisation would shrink the series that carry most of the factors.
    scales = width / np.clip(width, 1 / BAND, BAND)
    X /= scales
    limit = CLIP * typical_size(X, axis=1)
    X = np.clip(X, -limit, limit)
    if centred:
        # Otherwise the periods' medians would count as a factor, with loadings 1 / scales.
        level = unit_rows(1 / scales[None])[0]
        X -= X @ level.T @ level
    return X - np.average(X, axis=0, weights=_row_weights(X))


def subtract_past(X: Array) -> Array:
    """Return ``x_t - rho x_{t-1}``, where rho is the autocorrelation of the pooled residuals.

    This removes AR(1) dependence from the errors, and does not change the number of factors.
    """
    shrunk, axes = _robust_components(X)
    residuals = shrunk - shrunk @ axes @ axes.T
    total = np.sum(residuals**2) + ROUNDING * np.sum(shrunk**2)
    if total == 0:
        return X
    rho = np.sum(residuals[1:] * residuals[:-1]) / total
    # The first period has no past, so it is only scaled to the size of the others.
    return np.vstack([np.sqrt(1 - rho**2) * X[:1], X[1:] - rho * X[:-1]])


def subtract_neighbours(X: Array, *, either_sign: bool = False) -> Array:
    """Subtract from each series a weighted mean of those whose residuals are correlated with it.

    Only positive correlations are used, unless ``either_sign`` is true. In that case the result
    does not depend on the sign with which each series was recorded.
    """
    T, N = X.shape
    links = _residual_correlations(X)
    np.fill_diagonal(links, 0.0)
    strengths = np.abs(links) if either_sign else links
    chance = np.sqrt(np.log(N) / T)  # few correlations of pure noise are larger than this
    links[strengths <= max(WEAKEST, chance)] = 0.0
    # Adding 1 to the divisor keeps a few chance correlations from changing a series much.
    return X - X @ (links / (1 + np.abs(links).sum(axis=0)))


def _residual_correlations(X: Array) -> Array:
    """Return the correlations of the residuals, averaged over fits of 0, 1, 2, ... components.

    A fit with too few components leaves factors in the residuals, and one with too many removes the
    errors' own correlation. Averaging saves us from guessing the number of factors first.
    """
    shrunk, axes = _robust_components(X)
    loadings = (axes * np.linalg.norm(shrunk @ axes, axis=0)).T
    covariance = shrunk.T @ shrunk
    least = ROUNDING * (covariance.diagonal().max() or 1.0)
    total = np.zeros_like(covariance)
    for loading in [np.zeros(X.shape[1]), *loadings]:
        covariance -= np.outer(loading, loading)
        spread = np.sqrt(np.maximum(covariance.diagonal(), least))
        total += covariance / np.outer(spread, spread)
    return total / (len(loadings) + 1)


def _robust_components(X: Array) -> tuple[Array, Array]:
    """Return the panel with its extreme periods shrunk, and the leading axes of that panel."""
    shrunk = X * _row_weights(X)[:, None]
    return shrunk, leading_axes(shrunk, min(DEPTH, min(X.shape) // 3))


def typical_size(X: Array, axis: int) -> Array:
    """Return the median absolute value, or the mean if most are zero, or 1 if all are."""
    size = np.abs(X)
    middle = medians(size, axis)
    if not middle.all():
        mean = np.nanmean(size, axis)
        middle = np.where(middle > 0, middle, np.where(mean > 0, mean, 1.0))
    return np.expand_dims(middle, axis)


def _row_weights(X: Array) -> Array:
    """Return weights that shrink each period that is longer than the median one to that length."""
    length = unit_rows(X)[1]
    return 1 / np.maximum(length, np.median(length[length > 0]) if length.any() else 1.0)
