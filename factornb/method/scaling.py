"""Putting the series in comparable units, and removing means."""

from typing import Any

import numpy as np

from ..checks import Array, listing

DEMEANS = ("series", "both", "none")
SCALES = ("none", "sd", "mad")


def spreads(Y: Array, how: str, names: Any = None) -> Array:
    """Return what each series is divided by under ``scale=how``. Gaps are ignored.

    Where more than half of a series' values are equal its MAD is zero, and the mean absolute
    deviation stands in. Both are calibrated to equal the standard deviation for normal data.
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
    mad = 1.482602218505602 * np.nanmedian(np.abs(deviation), axis=0)
    fallback = np.sqrt(np.pi / 2) * np.nanmean(np.abs(deviation), axis=0)
    return largest * np.where(
        mad * largest > 1e-14 * np.nanmedian(np.abs(Y), axis=0), mad, fallback
    )


def demean_panel(Y: Array, *, series: bool, periods: bool) -> Array:
    """Subtract each period's mean, each series' mean, both or neither."""
    if periods:
        Y = Y - Y.mean(axis=1, keepdims=True)
    if series:
        Y = Y - Y.mean(axis=0)
        Y -= Y.mean(axis=0)  # a large level leaves a rounding error that would count as a factor
    return Y
