"""Factor scores and predictions for periods with missing values, given fitted loadings."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .medians import medians

ROUNDING = 1e-8  # least squares ignores singular values below this share of the largest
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
        r x r, from ``share_matrix``. It serves as a robust covariance matrix of the factors.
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
        """Return the variance of an error, for periods of length 1.

        It is the variance that the factors do not explain, divided by the number of directions in
        which there is no factor (Tipping and Bishop, 1999).
        """
        directions = max(self.dimensions() - len(self.shares), 1)
        return max((1 - np.trace(self.shares)) / directions, LEAST_NOISE)

    def with_mean(self, regressors: Array) -> Array:
        """Add a constant column if each period has its own mean, which must then be fitted too."""
        if not self.period_means:
            return regressors
        N = len(regressors)
        return np.column_stack([regressors, np.full(N, N**-0.5)])


def share_matrix(scores: Array, lengths: Array) -> Array:
    """Return the mean of ``f_t f_t' / |x_t|^2``, given the scores f_t and the lengths of the x_t.

    Its diagonal holds each factor's share of an average period (chapter 9). Dividing by the length
    gives an extreme period no more weight than any other.
    """
    lengths = np.where(lengths > 0, lengths, 1.0)  # a period at the centre has scores of zero
    relative = scores / lengths[:, None]
    return relative.T @ relative / len(scores)


def least_squares_scores(X: Array, model: Model) -> Array:
    """Return each period's factor scores, by regressing its observed values on their loadings.

    This is the second step of the Robust Two Step method of He, Kong, Yu and Zhang (2022), which
    chapter 9 teaches. We add a rule of our own for missing values: a score is NaN if they make its
    error variance larger than the variance of the factor, since zero would then be a better guess.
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

    The model is the probabilistic PCA of Tipping and Bishop (1999): ``x = W z + e``, where each
    entry of z has the variance 1 and each entry of e the variance s. With A the rows of W for the
    observed series, the conditional mean of z is the ridge regression ``(A'A + s I)^-1 A'x``. So a
    score is shrunk more when the observed series say little about it (chapter 13).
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
    """Return how far to shrink the model's covariance matrix towards a multiple of the identity.

    A short panel overstates the strength of its factors. As in Ledoit and Wolf (2004), the weight
    is the sampling variance of the matrix, divided by its squared distance from the target.
    Applying their idea to a factor model, with periods of length 1, is our own adaptation.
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

    One such value would otherwise spoil the predictions of all the other series. The limit is our
    own: ``OUTLIER`` times the series' spread, and more in a period whose values are mostly large.
    """
    sizes = medians(np.abs(X) / np.where(spreads > 0, spreads, 1.0), axis=1)
    limit = OUTLIER * np.outer(np.fmax(sizes, 1), spreads)
    return np.clip(X, -limit, limit)
