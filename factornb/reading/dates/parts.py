"""The parts of a date (year, month, day and time of day), and the date that they make."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...checks import Array
from ..common.cells import Cells

# A number is taken for a year only from FIRST_YEAR up to, but not including, YEAR_LIMIT. That
# leaves room for long histories and for projections, and rules out most numbers that are data.
FIRST_YEAR = 1600
YEAR_LIMIT = 2300
NUMPY_EPOCH_YEAR = 1970

# English first, then the spellings of German, French and Spanish files.
_MONTH_NAMES = (
    "jan january januar janvier janv enero ene",
    "feb february februar février févr febrero",
    "mar march märz mär mrz mars marzo",
    "apr april avril avr abril abr",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juillet juil julio",
    "aug august août agosto ago",
    "sep september sept septembre septiembre",
    "oct october oktober okt octobre octubre",
    "nov november novembre noviembre",
    "dec december dezember dez décembre déc diciembre dic",
)
MONTHS = {
    name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()
}

# 9:30, 09:30:15.5, 09.30.00 or 4:15 pm, in lower case.
CLOCK = re.compile(
    r"(\d\d?)"  # the hour
    r"(?::|\.(?=\d\d\.))"  # a dot will do only if seconds follow, since 9.30 is a number
    r"(\d\d)"  # the minute
    r"(?:[:.](\d\d(?:\.\d+)?))?"  # the second
    r"(?: ?([ap])m)?"  # the half of the day
)


def assemble(year: ArrayLike, month: ArrayLike = 1, day: ArrayLike = 1) -> pd.DatetimeIndex:
    """Build dates from their parts, with NaT where they do not exist.

    >>> assemble([2023, 2024], 2, 29).strftime("%Y-%m-%d").tolist()
    [nan, '2024-02-29']
    """
    years = np.asarray(year, float)
    months = np.asarray(month, float)
    days = np.asarray(day, float)
    valid_year = (years >= FIRST_YEAR) & (years < YEAR_LIMIT)
    valid = valid_year & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)

    # A missing part cannot be cast to an integer, so an invalid date is built from zeros.
    months_since_epoch = np.where(valid, 12 * (years - NUMPY_EPOCH_YEAR) + months - 1, 0)
    days_into_month = np.where(valid, days - 1, 0)
    month_starts = months_since_epoch.astype(int).astype("datetime64[M]")
    dates = month_starts + days_into_month.astype(int).astype("timedelta64[D]")

    # The 30th of February has run over into March.
    ran_over = dates.astype("datetime64[M]") != month_starts
    dates[~valid | ran_over] = "NaT"
    return pd.DatetimeIndex(dates.astype("datetime64[us]"))


def first_month_of_quarter(quarter: Array) -> Array:
    """Turn quarters 1, 2, 3 and 4 into months 1, 4, 7 and 10."""
    return 3 * quarter - 2


def month_or_number(cells: Cells) -> Array:
    """Read months, quarters, days or hours, by number or as in ``Jan``, ``M01``, ``Q1``.

    Any other cell gives NaN.
    """
    codes, distinct = cells.distinct()
    written = [MONTHS.get(text.lower(), text.lstrip("MmQqTt")) for text in distinct.text]
    return pd.to_numeric(written, errors="coerce").astype(float)[codes]


def time_of_day(cells: ArrayLike) -> pd.TimedeltaIndex:
    """Read times such as 9:30, 09.30.00, 4:15 pm and 24:00, with NaT for anything else."""
    # The same few times come back every day, so each is read once.
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    parts = pd.Series(distinct, dtype=object).str.lower().str.extract(f"^{CLOCK.pattern}$")
    parts.columns = ["hour", "minute", "second", "half"]
    hour = parts["hour"].astype(float)
    minute = parts["minute"].astype(float)
    second = parts["second"].astype(float).fillna(0)

    # On a twelve-hour clock, 12:15 am is 0:15 and 12:15 pm is 12:15.
    hour = hour.mask(parts["half"] == "a", hour % 12)
    hour = hour.mask(parts["half"] == "p", hour % 12 + 12)

    valid = (hour <= 24) & (minute < 60)
    seconds = (3600 * hour + 60 * minute + second).where(valid)
    times = pd.TimedeltaIndex(pd.to_timedelta(seconds.to_numpy(), unit="s"))
    return times.round("us")[codes]
