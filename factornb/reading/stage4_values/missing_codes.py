"""Turning a file's codes for a missing value, such as -99.99, into NaN, where there is no doubt.

The doubtful ones stay as they are, and ``doubtful_codes`` warns of them.
"""

import re

import numpy as np

from ...checks import Array, Mask
from ...noting import Note, quantity
from ..options import ReadOptions
from .doubtful_codes import ALL_CODES, GAP_CODES, RETURN_CODES, in_the_tails, with_exact_codes

TOTAL_LOSS = -1  # no return is lower
NEARBY = 0.5  # values within this share of a code's size show how common such values are
PILE_UP = 3  # a code occurs more than this many times as often as any value near it
FEW_TIMES = 3  # so often, heavy tails may land on a round number by chance


def blank_gap_codes(values: Array, remarks: str, options: ReadOptions, notes: list[str]) -> Array:
    """Turn codes into NaN, where the file's ``remarks`` declare them or they stand out."""
    exact = with_exact_codes(values)
    present = _codes_present(exact)
    if not present:
        return values
    certain = _declared_codes(remarks)
    # The values are returns if there are losses, and none but codes go beyond a total loss.
    negative = exact[exact < 0]
    impossible = negative[negative < TOTAL_LOSS]
    if (negative > TOTAL_LOSS).any() and np.isin(impossible, ALL_CODES).all():
        certain.update(code for code in present if code < 0)

    for code in present:
        found = exact == code
        if code in certain or _stands_out(exact, found, code):
            exact = np.where(found, np.nan, exact)
            values = np.where(found, np.nan, values)
            advice = options.advise("{} keeps them.", keep_codes=True)
            text = f"Read {quantity(found.sum(), 'value')} of {code:g} as missing."
            notes.append(Note(text, advice=advice))
    return values


def _codes_present(values: Array) -> list[float]:
    """Return the codes that occur among the values."""
    codes = dict.fromkeys(GAP_CODES + RETURN_CODES)
    # Most values lie well inside the codes, so one pass leaves few to search for each.
    highest_negative = max(code for code in codes if code < 0)
    lowest_positive = min(code for code in codes if code > 0)
    far_out = values[(values <= highest_negative) | (values >= lowest_positive)]
    return [code for code in codes if code in far_out]


def _declared_codes(remarks: str) -> set[float]:
    """Return the codes in a remark such as "Missing values are shown as -99.99 or -999"."""
    if "missing" not in remarks.lower():
        return set()
    spellings = re.findall(r"-9[9.]*9", remarks)
    return {float(code) for code in spellings if code.count(".") <= 1}


def _stands_out(values: Array, found: Mask, code: float) -> bool:
    """Tell whether a code, which stands where ``found`` marks, is no value of its series."""
    if code not in GAP_CODES:  # -44 is a code only among returns
        return False
    ordinary = values[:, found.any(axis=0)]
    ordinary = ordinary[~np.isin(ordinary, GAP_CODES)]
    near = ordinary[np.abs(ordinary - code) < NEARBY * abs(code)]
    _, repeats = np.unique(near, return_counts=True)
    if found.sum() <= PILE_UP * repeats.max(initial=0):
        return False

    # A round number that is met once or twice, on a side that the series reach, may be real.
    right_sign = code > 0 or (ordinary < 0).any()
    may_be_chance = right_sign and code % 1 == 0 and found.sum() <= FEW_TIMES
    return not (may_be_chance and in_the_tails(values, found))
