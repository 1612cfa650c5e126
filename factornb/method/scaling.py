"""Putting the series in comparable units, and removing means."""

import numpy as np
import pandas as pd

from ..checks import Array, Mask, listing
from .kendall import unit_rows
from .medians import medians

DEMEANS = ("series", "both", "none")
SCALES = ("none", "sd", "mad", "robust")
NORMAL_MAD = 1.482602218505602  # turns a normal variable's MAD into its standard deviation
NORMAL_MEAN_DEVIATION = np.sqrt(np.pi / 2)  # does the same for its mean absolute deviation
# A spread this small beside the values is rounding, as in the differences of 0.1, 0.2, 0.3.
ROUNDING = 1e-14
ROUNDS = 30  # iterations for the robust scale, which reaches six digits in about half as many
# The robust scale has no solution for a series that moves in fewer than one period in N. The
# iteration would drive its variance to zero, so we stop at this multiple of the median variance.
LEAST_VARIANCE = 1e-4


def spreads(Y: Array, how: str, names: pd.Index | None = None) -> Array:
    """Return the scale by which ``scale=how`` divides each series, ignoring missing values.

    ``"sd"`` is the standard deviation. ``"mad"`` is the median absolute deviation, or the mean
    absolute deviation if so many values are tied that the MAD is zero. Both of those are multiplied
    by a constant, so that they equal the standard deviation for normal data. ``"robust"`` is the
    robust scale of ``_diagonal_tyler``. Chapter 8 compares the three.
    """
    if how == "none":
        return np.ones(Y.shape[1])
    deviation = Y - medians(Y)
    constant = constant_series(Y, deviation)
    if constant.any():
        if names is None:  # so the series are named by position
            names = pd.RangeIndex(len(constant))
        raise ValueError(
            f"Series {listing(names[constant])} are constant, so scale={how!r} would divide by "
            "zero. Leave them out (the reading option exclude, --exclude), or use scale='none'."
        )

    # Between -1 and 1, the deviations can be squared whatever their units.
    largest = np.nanmax(np.abs(deviation), axis=0)
    deviation /= largest
    if how == "sd":
        return largest * np.nanstd(deviation, axis=0, ddof=1)
    if how == "robust":
        return largest * _diagonal_tyler(deviation)

    mad = NORMAL_MAD * medians(np.abs(deviation))
    mean_deviation = NORMAL_MEAN_DEVIATION * np.nanmean(np.abs(deviation), axis=0)
    has_mad = mad * largest > ROUNDING * medians(np.abs(Y))
    return largest * np.where(has_mad, mad, mean_deviation)


def constant_series(Y: Array, deviation: Array) -> Mask:
    """Mark the series whose deviations from their centre are no more than rounding error."""
    return np.nanmax(np.abs(deviation), axis=0) <= ROUNDING * np.nanmax(np.abs(Y), axis=0)


def _diagonal_tyler(deviation: Array) -> Array:
    """Return the robust scale: Tyler's (1987) estimator of scatter, restricted to be diagonal.

    With ``z_ti = deviation_ti / d_i``, the scales d make the mean of ``z_ti^2 / |z_t|^2`` over the
    periods equal to 1 / N for every series (chapter 8). A period's size cancels in that ratio, so
    an extreme period has no more influence than a calm one. The equations fix only the ratios of
    the scales, and we choose their level so that a typical one equals the MAD.
    """
    # Start from the MAD of the values that are off the median, which ties cannot bring to zero.
    size = np.nan_to_num(np.abs(deviation))
    start = NORMAL_MAD * medians(np.where(size > 0, size, np.nan))
    directions, _ = unit_rows(size / start)
    squares = directions**2

    # Leave out the missing values, and the periods in which every series is at its median.
    seen = ~np.isnan(deviation) & squares.any(axis=1, keepdims=True)
    seen_in_period = seen.sum(axis=1)
    seen_in_series = seen.sum(axis=0)

    # Tyler's iteration: bring each period to a mean square of 1 under the present variances,
    # and take each series' mean square as its next variance.
    variance = np.ones(len(start))
    for _ in range(ROUNDS):
        squared_length = squares @ (1 / variance)
        weight = seen_in_period / np.where(squared_length > 0, squared_length, 1.0)
        variance = weight @ squares / seen_in_series
        # Keep the median variance at 1, since the equations fix only the ratios.
        variance = np.maximum(variance / np.median(variance), LEAST_VARIANCE)
    return start * np.sqrt(variance)


def demean_panel(Y: Array, *, series: bool, periods: bool) -> Array:
    """Subtract each period's mean, each series' mean, both or neither."""
    if periods:
        Y = Y - Y.mean(axis=1, keepdims=True)
    if series:
        Y = Y - Y.mean(axis=0)
        Y -= Y.mean(axis=0)  # a large level leaves a rounding error that would count as a factor
    return Y
