"""How a panel tells the time: the names of such columns, and the frequencies of their dates."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...checks import Array

REAL_DATES = (pd.DatetimeIndex, pd.PeriodIndex)
# A column of whole dates: "date", "sasdate", "Trade Date", "time_period", "yyyymm".
DATE_NAME = re.compile(
    r"(.*[ _.])?(\w*date|dates|datum|data|fecha|time|timestamp|period|year|month|quarter"
    r"|week|day|jahr|ym|yyyymm(dd)?|caldt)([ _.].*)?",
    re.IGNORECASE,
)
# A column that holds one part of a date, or counts the periods: "Year", "qtr", "t".
CALENDAR = re.compile(
    r"year|yr|month|quarter|qtr|week|weekday|day|hour|minute|date|time|period|t", re.IGNORECASE
)
# Those parts cut short. These are tickers and variables too, so they need other evidence.
SHORT_CALENDAR = re.compile(
    r"y|yy|yyyy|q|m|mm|mo|mon|mn?th|wk|d|dd|dy|doy|dow|hh|hr|jahr|quartal|monat|tag", re.IGNORECASE
)


class Frequency(NamedTuple):
    """The days between neighbouring periods, and pandas' name for such a period if it has one."""

    least_days: float
    most_days: float
    period: str | None


# The finest comes first. Each range allows for weekends, holidays and months of unequal length.
FREQUENCIES = {
    "intraday": Frequency(0, 0.8, None),
    "daily": Frequency(0.8, 5, "D"),
    "weekly": Frequency(6, 8, "W"),
    "monthly": Frequency(26, 35, "M"),
    "quarterly": Frequency(86, 96, "Q"),
    "half-yearly": Frequency(178, 187, None),
    "annual": Frequency(361, 370, "Y"),
}
REGULAR_SHARE = 0.7  # of the steps; the rest may span nights, closures or missing periods
FEWEST_DATES = 3  # the one step between two dates shows no pattern


def slowness(frequency: str) -> int:
    """Rank a frequency, from 0 for the finest."""
    return list(FREQUENCIES).index(frequency)


def frequency_of(steps: Array, share: float = REGULAR_SHARE) -> str | None:
    """Name the frequency that most of these steps, in days, belong to."""
    for name, frequency in FREQUENCIES.items():
        fitting = (steps >= frequency.least_days) & (steps <= frequency.most_days)
        if np.count_nonzero(fitting) > share * len(steps):
            return name
    return None


def spacing(dates: ArrayLike, least: int = FEWEST_DATES) -> str | None:
    """Name the frequency of some dates, if ``least`` of them differ and they are regular."""
    distinct = np.sort(pd.unique(np.asarray(dates)))
    if len(distinct) < least:
        return None
    return frequency_of(np.diff(distinct) / np.timedelta64(1, "D"))


def evenly_spaced_months(dates: pd.DatetimeIndex) -> bool:
    """Tell whether ascending dates are a fixed, positive number of months apart."""
    steps = np.diff(12 * dates.year + dates.month)
    return len(steps) > 0 and bool(steps.min() == steps.max() > 0)


def names_date_part(label: str) -> bool:
    """Tell whether a label may be that of a part of the date, in full or cut short."""
    return bool(CALENDAR.fullmatch(label) or SHORT_CALENDAR.fullmatch(label))
