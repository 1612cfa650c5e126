"""The cross-validated R-squared of each number of factors, and the useful number.

This is the third stage of ``recommend``, which chapter 13 explains. The formula for the error of a
prediction that leaves one value out is standard. The thresholds are ours.
"""

import numpy as np

from ..checks import Array, Mask
from .axes import leading_axes

FOLDS = 5
PAST_KMAX = 5  # we try this many factors beyond kmax, to see whether the R-squared levels off
# A series' leverage is the weight of its own value in its fitted value. If it is near 1, the other
# series say almost nothing about that series, and predictions from them are unstable.
MOST_LEVERAGE = 0.9
WORST_R2 = -1.0  # a lower R-squared is also a sign of unstable predictions
# With fewer series than this, least squares is too noisy, so we use ridge regression.
FEW_SERIES = 20
LEAST_PENALTY = 1e-9  # keeps the regression solvable if a period has fewer values than factors
ABOUT_AS_WELL = 0.99  # of the best R-squared; we chose it on real panels
NEXT_TO_NOTHING = 0.005  # an R-squared this small can arise by chance
LAST_FEW = 3  # the curve is still rising if the useful number is among the last few tried


def cross_validated_r2(X: Array, seen: Mask, kmax: int) -> Array:
    """Return the cross-validated R-squared of 0, 1, 2, ... factors in a standardised panel.

    X has been imputed, and ``seen`` marks its observed values. The loadings are fitted to four
    fifths of the periods. In the other fifth, each observed value is predicted from the other
    values of its period. The curve ends early if the panel has too few series for stable
    predictions.
    """
    T, N = X.shape
    folds = np.array_split(np.arange(T), min(FOLDS, T))
    # In a centred panel the test periods sum to minus the training periods. Using every axis of the
    # training periods would therefore leak information about the test periods.
    most = min(kmax + PAST_KMAX, N - 1, T - len(folds[0]) - 1)
    errors = np.zeros(most + 1)
    too_many = np.zeros(most + 1, dtype=bool)
    for rows in folds:
        training = np.delete(X, rows, axis=0)
        axes = leading_axes(training, most)
        penalties = ridge_penalties(training, axes)
        errors += prediction_errors(X[rows], seen[rows], axes, penalties)
        leverage = np.cumsum(axes**2 / (1 + penalties), axis=1)  # under 1, 2, ... factors
        too_many[1:] |= leverage.max(axis=0) > MOST_LEVERAGE

    r2 = 1 - errors / errors[0]
    too_many |= r2 < WORST_R2
    if too_many.any():
        return r2[: too_many.argmax()]
    return r2


def ridge_penalties(X: Array, axes: Array) -> Array:
    """Return the ridge penalty for each axis, which is negligible unless there are few series.

    With few series it is ``noise / (eigenvalue - noise)``, where the noise is the mean of the later
    eigenvalues. That shrinks a score by the share of its eigenvalue that is noise.
    """
    N, count = axes.shape
    if N >= FEW_SERIES:
        return np.full(count, LEAST_PENALTY)
    values = np.sum((X @ axes) ** 2, axis=0)
    noise = (np.vdot(X, X) - np.cumsum(values)) / (N - np.arange(1, count + 1))
    signal = np.maximum(values - noise, LEAST_PENALTY)
    return np.maximum(noise / signal, LEAST_PENALTY)


def prediction_errors(X: Array, seen: Mask, axes: Array, penalties: Array) -> Array:
    """Return the squared error of predicting X from the first 0, 1, 2, ... of these axes.

    If a period x is regressed on the axes, with the hat matrix H, then the error in predicting x_i
    from the other values is ``(x_i - (H x)_i) / (1 - H_ii)``. This is equation 13.1 of the book,
    and it saves us from repeating the regression for each series.
    """
    X = X * seen
    mixtures = _orthonormal_mixtures(axes, seen, penalties)
    residuals = X.copy()
    leverage = np.zeros(X.shape)
    errors: list[float] = [np.vdot(X, X).item()]
    for k in range(axes.shape[1]):
        axis = (mixtures[:, k] @ axes.T) * seen  # one row for each period
        scores = np.einsum("ti,ti->t", X, axis)
        residuals -= scores[:, None] * axis
        leverage += axis**2
        # If too few of a period's other values were observed, we predict zero.
        error = np.divide(residuals, 1 - leverage, out=X.copy(), where=leverage <= MOST_LEVERAGE)
        errors.append(np.vdot(error, error).item())
    return np.array(errors)


def _orthonormal_mixtures(axes: Array, seen: Mask, penalties: Array) -> Array:
    """Return combinations of the axes that are orthonormal on each period's observed series.

    This is the Gram-Schmidt process, computed by a Cholesky factorisation, so combination k uses
    only the first k axes. With no missing values and no penalties, the result is the identity.
    """
    N, count = axes.shape
    products = (axes[:, :, None] * axes[:, None, :]).reshape(N, count * count)
    grams = (seen @ products).reshape(-1, count, count)
    return np.linalg.inv(np.linalg.cholesky(grams + np.diag(penalties)))


def fewest_useful(r2: Array) -> int:
    """Return the smallest number of factors that reaches 99% of the best R-squared.

    >>> fewest_useful(np.array([0.0, 0.30, 0.398, 0.40, 0.38]))
    2
    """
    best = r2.max()
    if best < NEXT_TO_NOTHING:
        return 0
    return int(np.argmax(r2 >= ABOUT_AS_WELL * best))


def still_rising(r2: Array, kmax: int) -> bool:
    """Tell whether trying more factors could raise the useful number."""
    useful = fewest_useful(r2)
    if r2[useful] >= ABOUT_AS_WELL:  # not even a perfect fit would be a gain
        return False
    # A curve that ends before this has run out of series, and could not have gone on.
    last = kmax + PAST_KMAX
    return bool(r2.argmax() == last and useful > last - LAST_FEW)
