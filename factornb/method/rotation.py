"""The varimax rotation, which makes each loading either large or close to zero."""

from itertools import combinations

import numpy as np

from ..checks import Array

MOST_SWEEPS = 500  # passes over all pairs of factors; a few dozen are usually enough
SETTLED = 1e-10  # the iteration stops when no angle is larger than this, in radians
FLAT = 1e-13  # if the criterion varies this little with the angle, we do not rotate


def varimax(loadings: Array) -> Array:
    """Return the rotation R that maximises the varimax criterion of Kaiser (1958).

    The criterion is the sum, over the columns of ``loadings @ R``, of the variance of their squared
    entries (chapter 9). Each pair of columns in turn is rotated by its best angle, so the criterion
    never falls. We do not normalise the rows first, because a series that is all noise should have
    little influence.
    """
    turned = loadings.copy()
    rotation = np.eye(loadings.shape[1])
    for _ in range(MOST_SWEEPS):
        largest = 0.0
        for j, k in combinations(range(len(rotation)), 2):
            angle = _best_angle(turned[:, j], turned[:, k])
            turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
            turned[:, [j, k]] = turned[:, [j, k]] @ turn
            rotation[:, [j, k]] = rotation[:, [j, k]] @ turn
            largest = max(largest, abs(angle))
        if largest < SETTLED:
            break
    return rotation


def _best_angle(x: Array, y: Array) -> float:
    """Return the angle by which to turn two columns.

    Take each series as the point z = x + iy. Turning by an angle a multiplies z by exp(-ia), and
    the criterion is a constant plus a multiple of the real part of ``swing * exp(-4ia)``.
    """
    squares = (x + 1j * y) ** 2
    swing = np.sum((squares - squares.mean()) ** 2)
    if abs(swing) <= FLAT * np.sum(np.abs(squares) ** 2):
        return 0.0
    return float(np.angle(swing)) / 4
