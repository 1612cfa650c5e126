"""Factor scores and predictions for periods with missing values, given fitted loadings."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .medians import medians

ROUNDING = 1e-8  # a direction that the observed series carry this weakly is rounding error
LEAST_NOISE = 1e-12  # keeps a panel without errors from dividing by zero
OUTLIER = 10  # median absolute deviations, which is 6.7 standard deviations of a normal variable


@dataclass(frozen=True)
class Model:
    """A fitted factor model, for periods that are scaled and centred.

    Attributes
    ----------
    loadings : ndarray
        N x r, with orthonormal columns.
    shares : ndarray
        r x r, from ``share_matrix``.
    periods : int
        The number of periods that were fitted.
    period_means : bool
        Whether each period has a mean of its own, apart from the factors.
    """

    loadings: Array
    shares: Array
    periods: int
    period_means: bool

    def dimensions(self) -> int:
        """Return the number of directions in which a centred period can vary."""
        return max(len(self.loadings) - self.period_means, 1)

    def noise(self) -> float:
        """Return the variance of an error: the mean share of the directions without a factor."""
        directions = max(self.dimensions() - len(self.shares), 1)
        return max((1 - np.trace(self.shares)) / directions, LEAST_NOISE)

    def with_mean(self, regressors: Array) -> Array:
        """Add a constant column if periods have means, as missing values hide a period's mean."""
        if not self.period_means:
            return regressors
        N = len(regressors)
        return np.column_stack([regressors, np.full(N, N**-0.5)])


def share_matrix(scores: Array, lengths: Array) -> Array:
    """Return the mean outer product of the scores, with each period divided by its length.

    Its diagonal holds each factor's share of an average period.
    """
    lengths = np.where(lengths > 0, lengths, 1.0)  # a period at the centre has scores of zero
    relative = scores / lengths[:, None]
    return relative.T @ relative / len(scores)


def least_squares_scores(X: Array, model: Model) -> Array:
    """Regress each period's observed values on their loadings.

    A score is NaN if the missing values make its error larger than the factor's own spread. Zero
    would then be a better guess than the regression.
    """
    r = model.loadings.shape[1]
    regressors = model.with_mean(model.loadings)
    rounding = 100 * ROUNDING**2 * np.eye(regressors.shape[1])
    noise = model.noise()

    scores = np.empty((len(X), r))
    for t, period in enumerate(X):
        seen = ~np.isnan(period)
        A = regressors[seen]
        scores[t] = np.linalg.lstsq(A, period[seen], rcond=ROUNDING)[0][:r]
        if seen.all():
            continue
        # The error of least squares has the covariance noise * (A'A)^-1, and A'A = I when nothing
        # is missing. The loadings were estimated, which adds an error that grows with N / T.
        inflation = np.linalg.inv(A.T @ A + rounding).diagonal()[:r] - 1
        error_variance = noise * inflation * (1 + len(A) / model.periods)
        scores[t, error_variance > model.shares.diagonal()] = np.nan
    return scores


def predict_missing(X: Array, model: Model) -> Array:
    """Return X with each NaN replaced by its conditional mean, given the rest of its period.

    The model is probabilistic PCA (Tipping and Bishop, 1999): x = W z + e, where z has the
    variance 1 and e the variance ``noise``. The mean of z is then a ridge regression on W, which
    shrinks a score the more, the less the observed series say about it.
    """
    variances, axes = np.linalg.eigh(model.shares)
    signal = np.maximum(variances - model.noise(), 0)
    weight = shrinkage_weight(model)
    W = model.loadings @ axes * np.sqrt((1 - weight) * signal)
    noise = (1 - weight) * model.noise() + weight / model.dimensions()

    penalties = np.full(W.shape[1], noise)
    if model.period_means:  # nothing is known of a period's mean, so it is not shrunk
        penalties = np.append(penalties, LEAST_NOISE)
    W = model.with_mean(W)
    penalty = np.diag(penalties)

    predicted = X.copy()
    for t in np.flatnonzero(np.isnan(X).any(axis=1)):
        seen = ~np.isnan(X[t])
        A = W[seen]
        z = np.linalg.solve(A.T @ A + penalty, A.T @ X[t, seen])
        predicted[t, ~seen] = W[~seen] @ z
    return predicted


def shrinkage_weight(model: Model) -> float:
    """Return the weight to give to uncorrelated series, since a short panel overstates its factors.

    As in Ledoit and Wolf (2004), it is the sampling variance of the model's matrix, divided by its
    squared distance from a multiple of the identity. The periods are taken to have length 1.
    """
    factor_part = np.sum(model.shares**2)
    error_share = max(1 - np.trace(model.shares), 0)
    # The model replaces the errors' block of the matrix by one number, which has little variance.
    variance = max(1 - error_share**2 - factor_part, 0) / model.periods
    distance = factor_part + error_share * model.noise() - 1 / model.dimensions()
    if distance <= variance:
        return 1.0
    return float(variance / distance)


def median_sizes(X: Array) -> Array:
    """Return the median absolute value of each centred series, which an outlier cannot inflate.

    Values that equal the series' median are skipped, or a series of rare events would have no size.
    """
    sizes = np.where(medians(X) == X, np.nan, np.abs(X))
    return np.nan_to_num(medians(sizes))  # a constant series has no other values


def winsorise(X: Array, spreads: Array) -> Array:
    """Clip the values that are extreme both for their series and for their period.

    One such value would otherwise spoil the predictions of all the other series.
    """
    sizes = medians(np.abs(X) / np.where(spreads > 0, spreads, 1.0), axis=1)
    limit = OUTLIER * np.outer(np.fmax(sizes, 1), spreads)
    return np.clip(X, -limit, limit)
