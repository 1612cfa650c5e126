"""How well each number of factors predicts values that were held out, and how many are useful."""

import numpy as np

from ..checks import Array, Mask
from .axes import leading_axes

FOLDS = 5
PAST_KMAX = 5  # the fit is followed this much further than the count, to see it level off
# A series' leverage is the weight of its own value in its fit. Near 1, the series is a factor by
# itself, the others say nothing of it, and predictions from them blow up.
MOST_LEVERAGE = 0.9
WORST_R2 = -1.0  # twice the error of predicting zero; anything worse is such a blow-up too
# Among fewer series than this, least squares is so unsteady that real factors seem not to help.
FEW_SERIES = 20
LEAST_PENALTY = 1e-9  # lets through a period that has fewer values than there are factors
ABOUT_AS_WELL = 0.99  # of the best share; chosen on real panels with an agreed count
NEXT_TO_NOTHING = 0.005  # chance alone gives a best share this large
LAST_FEW = 3  # the fit is still rising if it needs one of the last few numbers that were tried


def cross_validated_r2(X: Array, seen: Mask, kmax: int) -> Array:
    """Return the share of an evened, filled panel that 0, 1, 2, ... factors predict.

    The loadings come from four fifths of the periods. In the other fifth each value that was
    ``seen`` is predicted from the others of its period. The curve ends early where the panel has
    too few series for that.
    """
    T, N = X.shape
    folds = np.array_split(np.arange(T), min(FOLDS, T))
    # The panel is centred, so all the training periods' axes together would give the rest away.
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
    """Return the penalty on each axis' score: next to none, unless there are few series.

    Among few series, each score is shrunk to the share of its eigenvalue that is not noise. The
    noise is taken to be the mean of the later eigenvalues.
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

    Regress a period's values on the axes. The error in predicting one of them from the others is
    its residual over 1 - leverage, so no regression has to be redone without it.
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
        # Where gaps leave too few others to go by, predict zero.
        error = np.divide(residuals, 1 - leverage, out=X.copy(), where=leverage <= MOST_LEVERAGE)
        errors.append(np.vdot(error, error).item())
    return np.array(errors)


def _orthonormal_mixtures(axes: Array, seen: Mask, penalties: Array) -> Array:
    """Return, for each period, how to mix the axes so that they are orthonormal on its values.

    This is Gram and Schmidt's process by way of Cholesky's factor: mixture k uses the first k axes
    alone. With no gaps and no penalties the result is the identity; a penalty shortens its axis.
    """
    N, count = axes.shape
    products = (axes[:, :, None] * axes[:, None, :]).reshape(N, count * count)
    grams = (seen @ products).reshape(-1, count, count)
    return np.linalg.inv(np.linalg.cholesky(grams + np.diag(penalties)))


def fewest_useful(r2: Array) -> int:
    """Return the fewest factors that predict about as well as any number.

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
