"""Imputing missing values by regularised iterative PCA, without knowing the number of factors."""

import numpy as np

from ..checks import Array, Mask
from .axes import leading_axes
from .kendall import unit_rows
from .medians import medians
from .noise import noise_edge
from .scaling import constant_series, spreads
from .scores import median_sizes, winsorise

STEPS = 24
SETTLING = 6  # the last steps, in which the threshold stays at the noise edge


def regularised_pca(Y: Array, most: int) -> Array:
    """Return a panel in its own units, with each NaN imputed from up to ``most`` factors.

    This is ``missing="regularised"`` (chapter 9). It runs ``iterative_pca`` after a robust
    preparation of our own, so that the fit is not dominated by the units of a series, by an
    outlying value or by an extreme period.
    """
    absent = np.isnan(Y)
    centre, scales, varies = centre_and_scales(Y, "robust")
    X = (Y - centre) / scales
    X = winsorise(X, median_sizes(X))
    weights = period_weights(np.nan_to_num(X), absent)[:, None]

    # The means use up one period, and the noise edge needs one eigenvalue that is not a factor's.
    most = max(min(most, len(X) - 2, varies.sum() - 1), 1)
    X = iterative_pca(X * weights, most, intercept=weights) / weights
    return np.where(absent, centre + X * scales, Y)


def centre_and_scales(Y: Array, how: str) -> tuple[Array, Array, Mask]:
    """Return each series' median and scale, and whether it varies. A constant one has scale 1."""
    centre = medians(Y)
    varies = ~constant_series(Y, Y - centre)
    scales = np.ones(Y.shape[1])
    scales[varies] = spreads(Y[:, varies], how)
    return centre, scales, varies


def period_weights(X: Array, absent: Mask) -> Array:
    """Return weights that shrink each period that is larger than the median one to that size."""
    _, lengths = unit_rows(X)
    size = lengths / np.sqrt((~absent).sum(axis=1))  # the root mean square of what was observed
    typical = np.median(size)
    if typical == 0:  # most periods sit at the centre, as in a panel of rare events
        typical = 1.0
    return 1 / np.maximum(size, typical)


def iterative_pca(X: Array, most: int, intercept: Array | None = None) -> Array:
    """Return X with each NaN replaced by the fit of up to ``most`` principal components.

    The components are fitted and the values imputed in turn. A component with the eigenvalue l is
    shrunk by the factor 1 - threshold / l, and is left out if l is below the threshold. This is a
    form of regularised iterative PCA (Josse and Husson, 2016), with a threshold of our own.

    Starting from zeros creates spurious components on the series that have missing values. So the
    threshold falls gradually from the largest eigenvalue to the noise edge. Imputing the strong
    components first removes the spurious ones before the threshold reaches them (chapter 13).

    X must be centred, unless an ``intercept`` is given. That is a column of ones, weighted as the
    periods are, on which each series is regressed in every step. A series that starts late needs
    it, because its observed values alone can give a poor estimate of its mean.
    """
    absent = np.isnan(X)
    if not absent.any():
        return X
    observed = np.where(absent, 0.0, X)
    centred = observed
    means = np.zeros(X.shape[1])
    axes = leading_axes(centred, most)
    scores = centred @ axes
    threshold = np.sum(scores**2, axis=0)[0]
    for step in range(STEPS):
        values = np.sum(scores**2, axis=0)
        above = int(np.sum(values > threshold))
        edge = noise_edge(np.vdot(centred, centred) - values[:above].sum(), above, X.shape)
        # Lower the threshold at the rate that would reach the edge in the steps that remain.
        threshold *= (edge / threshold) ** (1 / max(STEPS - SETTLING - step, 1))
        shrinkage = 1 - threshold / np.maximum(values, threshold)
        X = (scores * shrinkage) @ axes.T
        X += means
        X *= absent
        X += observed

        centred = X
        if intercept is not None:
            means = intercept * (intercept.T @ X) / np.sum(intercept**2)
            centred = X - means
        axes = np.linalg.qr(centred.T @ scores)[0]  # one power step keeps up with the new values
        scores = centred @ axes
    return X
