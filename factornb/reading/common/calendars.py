"""The frequencies that a panel may have, and how to tell one from the steps between dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...checks import Array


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
    if len(steps) == 0:
        return False
    return bool(steps.min() == steps.max() > 0)
