"""Dates written as numbers.

``ENCODINGS`` lists the ways of doing it. Each is a function that returns the dates, or None if the
numbers are not written its way. Any of them could also be data, so each wants evidence: a name
such as "date" above the column, or else a pattern that data would hardly show.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...checks import Array
from ..common.calendars import frequency_of
from .day_counts import read_day_counts
from .parts import FIRST_YEAR, YEAR_LIMIT, assemble, first_month_of_quarter

# With no name to go by, fewer values than this (or steps between them) may fit a pattern by chance.
FEWEST_FOR_PATTERN = 8
# Most columns are measurements, and so many of their first values are enough to show a fraction.
QUICK_LOOK = 99

# A few years may be skipped or out of place, so only this share of the rows must keep in step.
SHARE_OF_YEARS_IN_STEP = 0.7
# 2001.01 and 2001.1 are exact, but for floating-point error. In months.
EXACT_SLACK = 1e-6
# 2001.08 stands for 2001.0833: rounding to two places errs by up to 0.06 of a month.
ROUNDED_SLACK = 0.07
# A mistyped 20240231 should be reported by its line, not turn the whole column into data.
SHARE_OF_VALID_DATES = 0.9
# Four numbers in ten end in a digit from 1 to 4, so quarters get next to no such allowance.
SHARE_OF_VALID_QUARTERS = 0.999

# Counts of days from 1900, 1960 or 1970. In Excel these two are the years 1927 and 2119.
LOW_DAY_COUNT = 10_000
DAY_COUNT_LIMIT = 80_000
# MATLAB counts from the year 0, and these are 1861 and 2108.
LOW_MATLAB_COUNT = 680_000
MATLAB_COUNT_LIMIT = 770_000
# This share of the steps between counts of days must belong to one frequency.
SHARE_OF_REGULAR_STEPS = 0.9
# Steps of 2 to 5 would pass as daily, but are typical of a slowly growing series, not of dates.
STEPS_OF_SLOW_GROWTH = (2, 5)
# In days: an intraday series may pause for a long weekend, but no longer.
INTRADAY_PAUSE_LIMIT = 5

# Unix time: seconds from 1973 to 2128, and above those milliseconds up to 2128.
LOW_UNIX_TIME = 1e8
UNIX_SECONDS_LIMIT = 5e9
UNIX_MILLISECONDS_LIMIT = 5e12


@dataclass(frozen=True)
class Numbers:
    """The numbers of a column that may be dates, and what else is known about them."""

    in_file_order: Array
    named: bool  # something other than the numbers says that these are dates
    beside_text: bool  # other cells of the column are dates in text
    notes: list[str]  # where to say which origin a count of days was given

    @cached_property
    def distinct(self) -> Array:
        """Each value once, in ascending order."""
        return np.sort(pd.unique(self.in_file_order))

    @cached_property
    def steps(self) -> Array:
        """The differences between neighbouring distinct values."""
        return np.diff(self.distinct)

    @cached_property
    def whole(self) -> bool:
        """Whether no value has a fraction."""
        return not (self.distinct % 1).any()

    @property
    def lowest(self) -> float:
        """The smallest value."""
        return self.distinct[0]

    @property
    def highest(self) -> float:
        """The largest value."""
        return self.distinct[-1]

    def is_long_and_sorted(self) -> bool:
        """Tell whether many values run one way down the file, as dates do and data seldom do."""
        if len(self.distinct) < FEWEST_FOR_PATTERN:
            return False
        moves = np.diff(self.in_file_order)
        return bool((moves >= 0).all() or (moves <= 0).all())


def read_number_dates(numbers: Numbers, origin: str | None = None) -> pd.DatetimeIndex | None:
    """Return the date of each of ``numbers.distinct``, or None if the numbers are not dates."""
    if _plainly_data(numbers):
        return None
    if origin:
        return read_day_counts(numbers.distinct, origin, numbers.notes)
    if len(numbers.distinct) < 2 and not numbers.beside_text:
        return None
    for encoding in ENCODINGS:
        dates = encoding(numbers)
        if dates is not None:
            return dates
    return None


def _plainly_data(numbers: Numbers) -> bool:
    """Rule out infinities, and unnamed values such as 4512.37, without the cost of sorting."""
    highest = numbers.in_file_order.max()
    if not np.isfinite(highest):
        return True
    if numbers.named or highest < YEAR_LIMIT:
        return False
    return bool((numbers.in_file_order[:QUICK_LOOK] % 1).any())


def _fractional_years(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read years whose fractions, in one of three notations, give evenly spaced whole months."""
    if numbers.whole or numbers.highest >= YEAR_LIMIT or len(numbers.distinct) < 2:
        return None
    year, fraction = np.divmod(numbers.distinct, 1)
    notations = [
        (100 * fraction, EXACT_SLACK),  # 2001.11, 2001.12, 2002.01
        (first_month_of_quarter(10 * fraction), EXACT_SLACK),  # 2001.3, 2001.4, 2002.1
        (12 * fraction + 1, ROUNDED_SLACK),  # 2001.0, 2001.25, or 2001.0, 2001.083
    ]
    for month, slack in notations:
        dates = assemble(year, month.round())
        if np.abs(month - month.round()).max() >= slack or dates.hasnans:
            continue
        # 2001.1 may be October or the first quarter. Only the right reading is evenly spaced.
        gaps = np.diff(np.unique(12 * year + month.round()))
        if np.ptp(gaps) == 0 and (numbers.named or len(gaps) >= FEWEST_FOR_PATTERN):
            return dates
    return None


def _days_with_times(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read 45292.375, 45292.41667: Excel's 9:00 and 10:00 on the 1st of January 2024."""
    # These look just like prices, so no pattern is enough without a name.
    if numbers.whole or not numbers.named:
        return None
    if numbers.lowest <= LOW_DAY_COUNT or numbers.highest >= DAY_COUNT_LIMIT:
        return None
    steps = numbers.steps
    if numbers.beside_text or (np.median(steps) < 1 and steps.max() < INTRADAY_PAUSE_LIMIT):
        return read_day_counts(numbers.distinct, None, numbers.notes)
    return None


def _years(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read 2001, 2002, 2003."""
    if not numbers.whole or numbers.highest >= YEAR_LIMIT:
        return None
    if numbers.named or _keep_in_step(numbers):
        return assemble(numbers.distinct)
    return None


def _keep_in_step(numbers: Numbers) -> bool:
    """Tell years from a count near 2000, which can fill a range too, but not in order."""
    if len(numbers.steps) < 2:
        return False
    moves = np.diff(numbers.in_file_order)
    step = numbers.steps.min()
    # Years go up, go down, or in a long table stand still while the series change.
    return any((moves == move).mean() > SHARE_OF_YEARS_IN_STEP for move in (step, -step, 0))


def _year_and_more_digits(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read days such as 20240131, months such as 202401, or quarters such as 20241."""
    scale = 10 ** (len(str(int(numbers.highest))) - 4)  # of the digits that follow the year
    if not numbers.whole or scale not in (10, 100, 10_000) or numbers.highest >= YEAR_LIMIT * scale:
        return None
    if not numbers.named and len(numbers.distinct) < FEWEST_FOR_PATTERN:
        return None
    # A named column may have years among its months, as in 202311, 202312, 2023. They sort first.
    is_bare_year = numbers.named & (numbers.distinct < YEAR_LIMIT)
    if numbers.distinct[~is_bare_year][0] < FIRST_YEAR * scale:
        return None

    year, rest = np.divmod(numbers.distinct[~is_bare_year], scale)
    share_valid = SHARE_OF_VALID_DATES
    if scale == 10:
        dates = assemble(year, first_month_of_quarter(rest))
        share_valid = SHARE_OF_VALID_QUARTERS
    elif scale == 100:
        dates = assemble(year, rest)
    else:
        dates = assemble(year, rest // 100, rest % 100)
    if dates.notna().mean() > share_valid:
        return assemble(numbers.distinct[is_bare_year]).append(dates)
    return None


def _whole_days(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read 45292, 45323, 45352: Excel's first days of January, February and March 2024."""
    as_in_matlab = numbers.lowest > LOW_MATLAB_COUNT and numbers.highest < MATLAB_COUNT_LIMIT
    in_range = YEAR_LIMIT <= numbers.highest < DAY_COUNT_LIMIT or (numbers.named and as_in_matlab)
    if numbers.whole and in_range and _spaced_like_days(numbers):
        return read_day_counts(numbers.distinct, None, numbers.notes)
    return None


def _spaced_like_days(numbers: Numbers) -> bool:
    """Tell whether the numbers step as a calendar does: by weekdays, weeks, months and so on."""
    # A spreadsheet may have lost the format of a few cells only, which need not be neighbours.
    if numbers.beside_text and numbers.lowest > LOW_DAY_COUNT:
        return True
    if not numbers.named:  # they may as well be row numbers, or a series of whole numbers
        if not numbers.is_long_and_sorted() or numbers.steps.max() <= 1:
            return False
        least, most = STEPS_OF_SLOW_GROWTH
        if least <= np.median(numbers.steps) <= most:
            return False
    return frequency_of(numbers.steps, SHARE_OF_REGULAR_STEPS) is not None


def _unix_time(numbers: Numbers) -> pd.DatetimeIndex | None:
    """Read 1704067200, 1704153600: seconds since 1970, or milliseconds with three more digits."""
    in_range = LOW_UNIX_TIME < numbers.lowest < numbers.highest < UNIX_MILLISECONDS_LIMIT
    if not numbers.whole or not in_range:
        return None
    if not numbers.named and not numbers.is_long_and_sorted():
        return None
    # Periods are whole minutes apart, as the values of a large, growing series are not.
    if (numbers.steps % 60).any():
        return None
    unit = "s" if numbers.highest < UNIX_SECONDS_LIMIT else "ms"
    return pd.to_datetime(numbers.distinct, unit=unit)


# Tried in order, the stricter first: 20241 is a quarter before it is a count of days.
ENCODINGS: tuple[Callable[[Numbers], pd.DatetimeIndex | None], ...] = (
    _fractional_years,  # 2001.01, 2001.1, 2001.25
    _days_with_times,  # 45292.375
    _years,  # 2001
    _year_and_more_digits,  # 20240131, 202401, 20241
    _whole_days,  # 45292
    _unix_time,  # 1704067200
)
