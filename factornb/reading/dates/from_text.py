"""Dates written as text.

A column is read as a whole, because one cell seldom tells all: the others show whether 01/02/24 is
in January, and whether 2024:2 is a month or a quarter. ``parts`` is a frame with a row for each
date and a column for each part that ``patterns`` found in any of them.
"""

import numpy as np
import pandas as pd

from ..common.calendars import evenly_spaced_months
from ..common.cells import Cells
from ..options import hint
from .parts import MONTHS, assemble, first_month_of_quarter, time_of_day
from .patterns import ISO, date_parts

# The frequency that each part of a date implies, the finest first.
_IMPLIED_FREQUENCY = {
    "d": "daily",
    "a": "daily",
    "week": "weekly",
    "m": "monthly",
    "name": "monthly",
    "part": "monthly",
    "q": "quarterly",
    "half": "half-yearly",
    "y": "annual",
}
# Stands in for a cell that fits no pattern. The year is out of range, so it comes out as NaT.
_NO_DATE = {"y": "9999"}

# Two-digit years that end in 49 or less end in this century, and the rest in the last.
CENTURY_PIVOT = 50
# A daily series has one time of day, or two if summer time shifts it. More mean an intraday one.
MOST_TIMES_IN_DAILY_SERIES = 2


def read_text_dates(cells: Cells, dayfirst: bool | None) -> tuple[pd.DatetimeIndex, list[str]]:
    """Return the dates, NaT where one is not valid, and the frequency that each is spelt in."""
    if all(map(ISO.fullmatch, cells.text)):
        dates = pd.to_datetime(cells.text, format="ISO8601", errors="coerce")
        return dates, ["daily"] * len(dates)

    found = [date_parts(text) or _NO_DATE for text in cells.text]
    parts = pd.DataFrame(found)
    dates = _calendar_days(parts, cells, dayfirst)
    if "time" in parts:
        dates = _with_times(dates, parts)
    finest = [next(part for part in _IMPLIED_FREQUENCY if part in date) for date in found]
    return dates, [_IMPLIED_FREQUENCY[part] for part in finest]


def _calendar_days(parts: pd.DataFrame, cells: Cells, dayfirst: bool | None) -> pd.DatetimeIndex:
    """Return the day that each date names, or the first day of the period that it names."""
    year = with_century(_numbers(parts, "y"))
    month = _months(parts)
    day = _numbers(parts, "d").fillna(1)
    dates = assemble(year, month, day)

    if "a" in parts:
        # 01/02/2024 is read both ways. Dates of other forms come out the same in each.
        left = _numbers(parts, "a")
        right = _numbers(parts, "b")
        day_first = assemble(year, right.fillna(month), left.fillna(day))
        month_first = assemble(year, left.fillna(month), right.fillna(day))
        if dayfirst is None:
            dayfirst = _day_comes_first(parts, day_first, month_first, cells)
        dates = day_first if dayfirst else month_first

    if "week" in parts:  # an ISO week begins on its Monday: 2024-W05 on the 29th of January
        spelt_out = year.astype("Int64").astype(str) + "-" + parts["week"] + "-1"
        mondays = pd.to_datetime(spelt_out, format="%G-%V-%u", errors="coerce")
        dates = dates.where(parts["week"].isna(), pd.DatetimeIndex(mondays))
    return dates


def _numbers(parts: pd.DataFrame, part: str) -> pd.Series:
    """Return one part of every date as a number, with NaN where a date does not have it."""
    if part not in parts:
        return pd.Series(np.nan, parts.index)
    return pd.to_numeric(parts[part])


def with_century(year: pd.Series) -> pd.Series:
    """Put two-digit years in the shortest span that ends by 2049: 98, 99, 00 are 1998 to 2000."""
    short = np.unique(year[year < 100])
    if not len(short):
        return year

    # Seen as a circle of 100 years, the span ends where the widest gap begins.
    gaps = np.diff(short, append=short[0] + 100)
    last = short[gaps.argmax()]
    century = 2000 if last < CENTURY_PIVOT else 1900
    centuries = np.where(year > last, century - 100, century)
    return year.where(year >= 100, year + centuries)


def _months(parts: pd.DataFrame) -> pd.Series:
    """Return the month of each date, or the first month of its quarter, half or year."""
    month = _numbers(parts, "m")
    if "name" in parts:
        month = month.fillna(parts["name"].map(MONTHS))

    # 2024:2 is a quarter, unless some date goes past 2024:4.
    after_colon = _numbers(parts, "part")
    if after_colon.max() > 4:
        month = month.fillna(after_colon)
    else:
        month = month.fillna(first_month_of_quarter(after_colon))

    month = month.fillna(first_month_of_quarter(_numbers(parts, "q")))
    month = month.fillna(_numbers(parts, "half").map({1: 1, 2: 7}))
    return month.fillna(1)


def _day_comes_first(
    parts: pd.DataFrame, day_first: pd.DatetimeIndex, month_first: pd.DatetimeIndex, cells: Cells
) -> bool:
    """Decide whether 01/02/2024 is the first of February, or ask if nothing shows it."""
    # 31/01/2024 settles it. If the dates disagree, most win, and the others are invalid.
    days_on_left = (_numbers(parts, "a") > 12).sum()
    days_on_right = (_numbers(parts, "b") > 12).sum()
    if days_on_left or days_on_right:
        return bool(days_on_left >= days_on_right)

    # Those who write 01.02.2024, with dots, put the day first. For 01/01/2024 it does not matter.
    dotted = (parts["mark"].dropna() == ".").all()
    if dotted or day_first.equals(month_first):
        return True

    # 1/1, 2/1, ... 12/1 and on into the next year are months, not twelve days of each January.
    if _steps_by_months(day_first) != _steps_by_months(month_first):
        return _steps_by_months(day_first)

    doubtful = int(np.argmax(day_first != month_first))
    raise ValueError(
        f"Line {cells.line[doubtful]} has {cells[doubtful].text!r}, and no date shows whether the "
        f"day or the month comes first. Use {hint('dayfirst', True)} or {hint('dayfirst', False)}."
    )


def _steps_by_months(dates: pd.DatetimeIndex) -> bool:
    """Tell whether the dates are evenly spaced months that run on from one year into another."""
    return dates.year.nunique() > 1 and evenly_spaced_months(dates.unique().sort_values())


def _with_times(days: pd.DatetimeIndex, parts: pd.DataFrame) -> pd.DatetimeIndex:
    """Add the time of day, which is midnight for a date that has none."""
    dates = days + time_of_day(parts["time"].fillna("0:00"))
    # Local time is kept, except in a series by the hour, where the clocks may go back:
    # 02:00+02:00 is followed by 02:00+01:00, and only UTC tells them apart.
    if "zone" not in parts or parts["time"].nunique() <= MOST_TIMES_IN_DAILY_SERIES:
        return dates

    # pandas reads a zone only as part of a date, so each is put after the same midnight.
    midnight = "2000-01-01T00:00"
    zones = parts["zone"].fillna("z").str.upper().replace("UTC", "Z")
    in_utc = pd.to_datetime(midnight + zones, format="ISO8601", utc=True)
    shifts = in_utc - pd.Timestamp(midnight, tz="UTC")  # minus an hour for +01:00
    return dates + pd.TimedeltaIndex(shifts)
