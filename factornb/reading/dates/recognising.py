"""Telling which cells of a row or column are dates, and converting them."""

import re

import numpy as np
import pandas as pd

from ...checks import Mask
from ...noting import warning
from ..common.calendars import FREQUENCIES
from ..common.cells import NUMBER, TEXT, Cells
from ..options import ReadOptions
from .from_numbers import DAY_COUNT_LIMIT, LOW_DAY_COUNT, Numbers, read_number_dates
from .from_text import read_text_dates
from .parts import CLOCK, FIRST_YEAR, YEAR_LIMIT
from .patterns import ISO, date_parts

# One date alone may be part of a title.
FEWEST_DATES = 2
# A column of dates may also hold its name, a few summaries and a footer.
LEAST_SHARE_OF_DATES = 0.6
# In days: a longer step than a year's means that the small numbers are not dates of the same run.
STEP_LIMIT = 370
# A year and a number, with nothing to say that this is a month: 2000-1, 2000/01, 200001, 1/2000.
_YEAR_AND_NUMBER = re.compile(r"[xX]?\d{4}[-/._]?\d\d?|\d\d?[-/.]\d{4}")
# 1998/99, 1999-00: a fiscal year, if each second part is the year after the first.
_TWO_YEARS = re.compile(r"[xX]?(\d{4})[-/._]?(\d\d)")

# About so many rows, evenly spread, show the size of a column's numbers; fewer show its fractions.
ROWS_FOR_SIZES = 2000
ROWS_FOR_FRACTIONS = 100
# Dates are no smaller than a year, except for counts of days that begin near their origin.
SHARE_OF_LARGE_NUMBERS = 0.25
# A column of dates may have a stray value or two in a header or a summary.
MOST_STRAY_FRACTIONS = 2


def possible_date_columns(body: Cells) -> list[int]:
    """Return the columns that hold some text, or numbers that might be dates.

    This quick look spares most columns of a wide table the full test.
    """
    sample = body[:: 1 + len(body) // ROWS_FOR_SIZES]
    large = (sample.rough >= FIRST_YEAR).sum(axis=0)
    often_large = large > SHARE_OF_LARGE_NUMBERS * sample.count(NUMBER, 0)

    # A fraction is a stray unless it is that of a year, as 2001.25, or of a day, as 45292.375.
    values = sample.rough[:: 1 + len(sample) // ROWS_FOR_FRACTIONS]
    like_years = (values >= FIRST_YEAR) & (values <= YEAR_LIMIT)
    like_days = (values >= LOW_DAY_COUNT) & (values <= DAY_COUNT_LIMIT)
    strays = ((np.floor(values) < values) & ~like_years & ~like_days).sum(axis=0)

    in_numbers = often_large & (strays <= MOST_STRAY_FRACTIONS)
    in_text = body.count(TEXT, 0) >= FEWEST_DATES
    return np.flatnonzero(in_text | in_numbers).tolist()


def date_mask(cells: Cells, *, named: bool) -> Mask:
    """Mark the dates in a run of cells; none are marked unless most of the cells are dates.

    Numbers count as dates only on evidence: their calendar pattern, a ``named`` column, or dates
    in words beside them.
    """
    in_text = _dates_in_text(cells)
    in_numbers = _dates_in_numbers(cells, named, beside_text=bool(in_text.sum() >= FEWEST_DATES))
    dates = in_text | in_numbers
    filled = np.count_nonzero((cells.kind == TEXT) | (cells.kind == NUMBER))
    if dates.sum() < max(FEWEST_DATES, LEAST_SHARE_OF_DATES * filled):
        return np.zeros_like(dates)
    return dates


def _dates_in_text(cells: Cells) -> Mask:
    """Mark the text that has the form of a date."""
    # ISO is one of the forms that date_parts knows, but it is much quicker to test by itself.
    dates = (cells.kind == TEXT) & cells.where(lambda cell: ISO.fullmatch(cell) or date_parts(cell))
    # 10.15.00 may be a time. Cells like 11.00.00 show it, unless there is one, which may be a slip.
    like_times = dates.any() and CLOCK.fullmatch(cells[dates.argmax()].text)
    if like_times and cells.where(lambda cell: ".00." in cell).sum() > 1:
        return np.zeros_like(dates)
    return dates


def _dates_in_numbers(cells: Cells, named: bool, beside_text: bool) -> Mask:
    """Mark the numbers that are dates in one of the encodings."""
    is_number = cells.kind == NUMBER
    large = is_number & (cells.rough >= FIRST_YEAR)
    if not large.any():
        return large
    numbers = Numbers(cells.rough[large], named or beside_text, beside_text, notes=[])
    if read_number_dates(numbers) is None:
        return np.zeros_like(large)

    # Counts of days may reach back to their origin or past it, as Stata's -31, 0, 31 do.
    values = cells.rough[is_number]
    has_small = values.min() < FIRST_YEAR
    like_days = YEAR_LIMIT < values.max() < DAY_COUNT_LIMIT
    if named and has_small and like_days and np.diff(np.unique(values)).max() < STEP_LIMIT:
        return is_number
    return large


def to_dates(
    cells: Cells, options: ReadOptions, notes: list[str]
) -> tuple[pd.DatetimeIndex, pd.Categorical]:
    """Convert cells that ``date_mask`` marked. Also return the frequency each is spelt in."""
    # A long table repeats each date for every series, so each is converted once.
    codes, distinct = cells.distinct()
    dates = np.full(len(distinct), "NaT", "datetime64[us]")
    spelt = np.full(len(distinct), "daily", dtype=object)

    is_text = distinct.kind == TEXT
    dates[is_text], spelt[is_text] = read_text_dates(distinct[is_text], options.dayfirst)

    is_number = distinct.kind == NUMBER
    if is_number.any():
        values = distinct.rough[is_number]
        numbers = Numbers(values, named=True, beside_text=bool(is_text.any()), notes=notes)
        ascending = read_number_dates(numbers, options.date_origin)
        if ascending is not None:
            found = ascending[np.searchsorted(numbers.distinct, numbers.in_file_order)]
            dates[is_number] = found
            # Beside 2001.25, 2001.0 is only a quarter.
            bare_years = (numbers.in_file_order == found.year.to_numpy()) & numbers.whole
            spelt[is_number] = np.where(bare_years, "annual", "daily")

    _check_all_valid(pd.DatetimeIndex(dates), distinct, options)
    notes += _doubts_about_months(pd.DatetimeIndex(dates), distinct)
    _check_not_half_converted(pd.DatetimeIndex(dates), distinct)
    frequencies = pd.Categorical(spelt, list(FREQUENCIES))
    return pd.DatetimeIndex(dates[codes], name="date", copy=False), frequencies[codes]


def _check_all_valid(dates: pd.DatetimeIndex, cells: Cells, options: ReadOptions) -> None:
    """Refuse a date that does not exist, such as 2024-02-30."""
    invalid = dates.isna()
    if not invalid.any():
        return
    remedy = "Correct it."
    if _are_fiscal_years(cells):
        remedy = "If these are fiscal years, write only the first year of each."
        remedy += options.advise("Or do without dates, with {}.", date_column="none")
    raise ValueError(
        f"Line {cells.line[invalid][0]} has {cells[invalid].text[0]!r}, which is not a valid "
        f"date. {remedy}"
    )


def _are_fiscal_years(cells: Cells) -> bool:
    """Tell whether each cell names two years running, as 2000/01 and 2001/02 do."""
    for text in cells.text:
        years = _TWO_YEARS.fullmatch(text)
        if years is None or (int(years[1]) + 1) % 100 != int(years[2]):
            return False
    return True


def _doubts_about_months(dates: pd.DatetimeIndex, cells: Cells) -> list[str]:
    """Warn of 2000-1 to 2000-4, and of 2000/01, 2001/02, which only look like months."""
    if dates.year.nunique() < 2 or dates.month.nunique() < 2 or (dates.day > 1).any():
        return []
    # Only January and April is what 20001 and 20002 give, which were read as quarters.
    like_quarters = dates.month.max() <= 4 and 2 in dates.month
    if _are_fiscal_years(cells):
        doubt = "they may be fiscal years. If they are, write only the first year of each."
    elif like_quarters and any(map(_YEAR_AND_NUMBER.fullmatch, cells.text)):
        doubt = (
            f"no year has more than {dates.month.max()} of them. If they are quarters or "
            "half-years, write them like 2000Q1 or 2000H1."
        )
    else:
        return []
    return [warning(f"periods such as {cells[-1].text!r} were read as months, but {doubt}")]


def _check_not_half_converted(dates: pd.DatetimeIndex, cells: Cells) -> None:
    """Refuse what a spreadsheet makes of foreign dates: 01/02 is swapped, and 13/02 left alone."""
    if dates.is_monotonic_increasing or dates.is_monotonic_decreasing:
        return
    cannot_swap = dates.day > 12
    if cannot_swap.all() or not cannot_swap.any():
        return

    # The sign of it: exactly the dates that could not be swapped are still written as 13/02/2024.
    left_alone = cells.where(lambda cell: "a" in (date_parts(cell) or ()))
    if (left_alone == cannot_swap).all():
        raise ValueError(
            f"Line {cells.line[~left_alone][0]} has {cells[~left_alone].text[0]!r} among dates "
            f"like {cells[left_alone].text[0]!r}: a spreadsheet seems to have swapped day and "
            "month wherever it could. Import the dates into it again, as text."
        )
