"""Putting the series in comparable units, and removing means."""

from typing import Any

import numpy as np

from ..checks import Array, listing
from .kendall import unit_rows

DEMEANS = ("series", "both", "none")
SCALES = ("none", "sd", "mad", "robust")
NORMAL_MAD = 1.482602218505602  # turns a normal variable's MAD into its standard deviation
ROUNDS = 30  # of the robust scale, which settles to about six digits in half as many


def spreads(Y: Array, how: str, names: Any = None) -> Array:
    """Return what each series is divided by under ``scale=how``. Gaps are ignored.

    Where more than half of a series' values are equal its MAD is zero, and the mean absolute
    deviation stands in. Both are calibrated to equal the standard deviation for normal data.
    ``"robust"`` is the diagonal of Tyler's shape, scaled so that it typically equals the MAD.
    """
    if how == "none":
        return np.ones(Y.shape[1])
    deviation = Y - np.nanmedian(Y, axis=0)
    largest = np.nanmax(np.abs(deviation), axis=0)
    # A spread of a few units in the last place is rounding, as in the differences of 0.1, 0.2, 0.3.
    if (constant := largest <= 1e-14 * np.nanmax(np.abs(Y), axis=0)).any():
        names = np.arange(Y.shape[1]) if names is None else names
        raise ValueError(
            f"Series {listing(names[constant])} are constant, so scale={how!r} would divide by "
            "zero. Leave them out (the reading option exclude, --exclude), or use scale='none'."
        )
    deviation /= largest
    if how == "sd":
        return largest * np.nanstd(deviation, axis=0, ddof=1)
    if how == "robust":
        return largest * _tyler_diagonal(deviation)
    mad = NORMAL_MAD * np.nanmedian(np.abs(deviation), axis=0)
    fallback = np.sqrt(np.pi / 2) * np.nanmean(np.abs(deviation), axis=0)
    return largest * np.where(
        mad * largest > 1e-14 * np.nanmedian(np.abs(Y), axis=0), mad, fallback
    )


def _tyler_diagonal(deviation: Array) -> Array:
    """Return the divisors under which every series holds an equal share of the average period.

    Shares of a period do not depend on its size, so a wild period counts as much as a calm one.
    """
    seen, size = ~np.isnan(deviation), np.nan_to_num(np.abs(deviation))
    start = NORMAL_MAD * np.array([np.median(column[column > 0]) for column in size.T])
    squares = unit_rows(size / start)[0] ** 2
    seen &= squares.any(axis=1, keepdims=True)  # a period at the centre has no shares
    in_period, in_series = seen.sum(axis=1), seen.sum(axis=0)
    variance = np.ones(len(start))
    for _ in range(ROUNDS):
        length = squares @ (1 / variance)
        variance = (in_period / np.where(length > 0, length, 1.0)) @ squares / in_series
        # A series that moves in fewer than one period in N can never hold its share.
        variance = np.maximum(variance / np.median(variance), 1e-4)
    return start * np.sqrt(variance)


def demean_panel(Y: Array, *, series: bool, periods: bool) -> Array:
    """Subtract each period's mean, each series' mean, both or neither."""
    if periods:
        Y = Y - Y.mean(axis=1, keepdims=True)
    if series:
        Y = Y - Y.mean(axis=0)
        Y -= Y.mean(axis=0)  # a large level leaves a rounding error that would count as a factor
    return Y
