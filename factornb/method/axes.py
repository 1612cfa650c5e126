"""The leading principal axes of a panel, found quickly when the panel is large."""

import numpy as np

from ..checks import Array

LARGE = 400  # up to this many periods or series, the exact axes are quick to compute
SPARE = 10  # iterating on this many extra axes makes the wanted ones converge sooner
ROUNDS = 8


def leading_axes(X: Array, count: int) -> Array:
    """Return the first ``count`` principal axes of X, its right singular vectors, as columns.

    A large panel gets them by subspace iteration, that is, by repeatedly multiplying a set of
    orthonormal vectors by X'X. An axis whose eigenvalue is well above the noise is then accurate to
    many digits. The later axes are only approximate, but they describe noise in any case.
    """
    T, N = X.shape
    if min(T, LARGE) >= N:
        return np.linalg.eigh(X.T @ X)[1][:, ::-1][:, :count]
    if T <= LARGE:
        scores = np.linalg.eigh(X @ X.T)[1][:, ::-1][:, :count]
        return np.linalg.qr(X.T @ scores)[0]

    # Starting from random combinations of the periods makes the result independent of the order and
    # signs of the series.
    scores = np.random.default_rng(0).standard_normal((T, count + SPARE))
    for _ in range(ROUNDS):
        axes = np.linalg.qr(X.T @ scores)[0]
        scores = X @ axes
    rotation = np.linalg.eigh(scores.T @ scores)[1][:, ::-1]
    return axes @ rotation[:, :count]
