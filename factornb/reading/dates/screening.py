"""A quick look at a whole table, which spares most of its columns the full test for dates."""

import numpy as np

from ...checks import Mask
from ..common.cells import NUMBER, TEXT, Cells
from .from_numbers import DAY_COUNT_LIMIT, LOW_DAY_COUNT
from .parts import FIRST_YEAR, YEAR_LIMIT
from .recognising import FEWEST_DATES

# About so many rows, evenly spread, show the size of a column's numbers; fewer show its fractions.
ROWS_FOR_SIZES = 2000
ROWS_FOR_FRACTIONS = 100
# Dates are no smaller than a year, except for counts of days that begin near their origin.
SHARE_OF_LARGE_NUMBERS = 0.25
# A column of dates may have a stray value or two in a header or a summary.
MOST_STRAY_FRACTIONS = 2


def possible_date_columns(body: Cells) -> list[int]:
    """Return the columns that hold some text, or numbers that might be dates."""
    sample = _spread_sample(body, ROWS_FOR_SIZES)
    large = (sample.rough >= FIRST_YEAR).sum(axis=0)
    often_large = large > SHARE_OF_LARGE_NUMBERS * sample.count(NUMBER, 0)
    strays = _stray_fractions(_spread_sample(sample, ROWS_FOR_FRACTIONS)).sum(axis=0)
    in_numbers = often_large & (strays <= MOST_STRAY_FRACTIONS)
    in_text = body.count(TEXT, 0) >= FEWEST_DATES
    return np.flatnonzero(in_text | in_numbers).tolist()


def _spread_sample(cells: Cells, most: int) -> Cells:
    """Return at most so many rows, evenly spread."""
    return cells[:: 1 + len(cells) // most]


def _stray_fractions(cells: Cells) -> Mask:
    """Mark the fractions that are neither of a year, as 2001.25, nor of a day, as 45292.375."""
    values = cells.rough
    like_years = (values >= FIRST_YEAR) & (values <= YEAR_LIMIT)
    like_days = (values >= LOW_DAY_COUNT) & (values <= DAY_COUNT_LIMIT)
    return (np.floor(values) < values) & ~like_years & ~like_days
