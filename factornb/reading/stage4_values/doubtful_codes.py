"""A warning of values that may be codes for a missing value, as 99 among answers of 1 to 5.

Nothing is changed here. The codes that leave no doubt in a file become NaN in ``missing_codes``.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...checks import Array, Mask
from ...noting import Topic, warning

if TYPE_CHECKING:
    from ..options import ReadOptions

GAP_CODES = (-99.99, -999, -999.9, -999.99, -9999, -99999, -99, -99.9, 9999, 99999, 999999)
RETURN_CODES = (-44, -55, -66, -77, -88, -99)  # CRSP's, which no return can equal
SURVEY_CODES = (7, 8, 9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 8888, 9997, 9998)
ALL_CODES = (*GAP_CODES, *RETURN_CODES, *SURVEY_CODES, *(-code for code in SURVEY_CODES))

FEWEST_ORDINARY = 5  # fewer values show no range for a code to lie outside
LARGEST_DIGIT = 9  # small counts reach a single digit honestly, however far it is from the rest
TAIL_REACH = 0.5  # a value is no surprise if ordinary ones reach this share of its distance
ROWS_SAMPLED = 20  # enough to meet a fraction, in a panel of measurements
LONGEST_SCALE = 30  # different answers; a panel with more is not a questionnaire
WIDEST_STEP = 2  # between the answers on one scale, which allows for one that nobody gave
FEWEST_POSITIVE = 3  # different answers, to show that a scale runs 1, 2, 3 and not -1, 1
RARE_NEGATIVES = 0.2  # for each positive answer; any more and they are part of the scale


def code_warnings(Y: Array, options: "ReadOptions | None" = None) -> list[str]:
    """Warn of values such as 99 or -9 that lie far outside the rest of their series.

    ``options`` are those that the panel was read with, so that the advice can add to them.
    """
    Y = with_exact_codes(Y)
    codes = [f"{code:g}" for code in sorted(_far_codes(Y) | _off_the_scale(Y))]
    if not codes:
        return []
    from ..options import ReadOptions  # a panel without such values needs none of the reader

    given = options or ReadOptions()
    advice = given.advise("If they are, make them NaN, or read the file with {}.", na_values=codes)
    text = (
        f"values of {', '.join(codes)} lie far outside the rest of their series, like codes for "
        "a missing value."
    )
    return [warning(text, Topic.MISSING_CODES, advice=advice)]


def with_exact_codes(Y: Array) -> Array:
    """Return the values, with the codes that single precision has moved: -99.98999786 is -99.99."""
    inexact = [code for code in GAP_CODES if code % 1]
    with np.errstate(over="ignore"):
        far_out = Y[np.ceil(max(inexact)) > Y].astype(np.float32)  # so few are quick to search
        for code in inexact:
            if np.float32(code) in far_out:
                Y = np.where(Y.astype(np.float32) == np.float32(code), code, Y)
    return Y


def in_the_tails(Y: Array, marked: Mask) -> bool:
    """Tell whether ordinary values of the panel lie nearly as far out as the marked ones.

    Each series measures distance from its median, in units of its median absolute deviation.
    """
    frame = pd.DataFrame(Y)
    deviations = (frame - frame.median()).abs()
    units = deviations.median()
    distances = (deviations / units.where(units > 0)).to_numpy()
    # fmax and fmin pass over the NaN of missing values, and of series that hardly vary.
    farthest_ordinary = np.fmax.reduce(distances[~np.isin(Y, ALL_CODES)], initial=0)
    nearest_marked = np.fmin.reduce(distances[marked])
    return bool(farthest_ordinary > TAIL_REACH * nearest_marked)


def _far_codes(Y: Array) -> set[float]:
    """Return the codes that stand far outside a series, like 999 among ages."""
    lowest = np.fmin.reduce(Y, axis=0)
    highest = np.fmax.reduce(Y, axis=0)
    ends_in_a_code = np.isin(lowest, ALL_CODES) | np.isin(highest, ALL_CODES)
    far = np.zeros(Y.shape, dtype=bool)
    for j in np.flatnonzero(ends_in_a_code):
        far[:, j] = _far_from_the_rest(Y[:, j])
    # Counts and heavy tails reach such values honestly, and then they reach others like them.
    return {code for code in np.unique(Y[far]) if not in_the_tails(Y, far & np.equal(Y, code))}


def _far_from_the_rest(series: Array) -> Mask:
    """Mark the codes that lie a whole range beyond the range of the series' other values."""
    ordinary = series[~np.isin(series, ALL_CODES) & ~np.isnan(series)]
    if len(ordinary) < FEWEST_ORDINARY or np.ptp(ordinary) == 0:
        return np.zeros(len(series), dtype=bool)
    beyond = np.maximum(series - ordinary.max(), ordinary.min() - series)
    large = np.abs(series) > LARGEST_DIGIT
    wrong_sign = (series < 0) & (ordinary.min() >= 0)
    return (beyond >= np.ptp(ordinary)) & (large | wrong_sign)


def _off_the_scale(Y: Array) -> set[float]:
    """Where all the series are answers on a short scale, return the codes that stand apart."""
    if (Y[:ROWS_SAMPLED] % 1 > 0).any():
        return set()
    answers = np.sort(pd.unique(Y[~np.isnan(Y)]))
    if len(answers) > LONGEST_SCALE:
        return set()
    codes = _codes_past_a_break(answers)
    # So do a few negative answers beside a scale that starts at 1: -1, of -1, 1, 2, 3, 4, 5.
    starts_above_zero = 0 not in answers and (answers > 0).sum() >= FEWEST_POSITIVE
    if starts_above_zero and (Y < 0).sum() < RARE_NEGATIVES * (Y > 0).sum():
        codes.update(answers[answers < 0])
    return codes


def _codes_past_a_break(answers: Array) -> set[float]:
    """Return the runs of answers that are all codes: 8 and 9, of 1, 2, 3, 4, 5, 8, 9."""
    breaks = np.flatnonzero(np.diff(answers) > WIDEST_STEP) + 1
    if len(breaks) == 0:
        return set()
    codes: set[float] = set()
    for run in np.split(answers, breaks):
        if np.isin(run, ALL_CODES).all():
            codes.update(run)
    return codes
