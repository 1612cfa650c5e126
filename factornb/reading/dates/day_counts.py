"""Dates written as counts of days, and the origin that they count from.

The 1st of January 2024 is 45292 to Excel, 19723 to R, 23376 to Stata and 739252 to MATLAB.
"""

import numpy as np
import pandas as pd

from ...checks import Array
from ...noting import Note, Topic, about, warning
from ..options import ORIGINS, hint
from .parts import FIRST_YEAR, YEAR_LIMIT

SECONDS_IN_DAY = 86_400
# Only MATLAB, which counts from the year 0, gets past this.
MATLAB_ONLY_ABOVE = 100_000
# Counts are clipped to this so that their seconds cannot overflow. It is far past any valid date.
LARGEST_COUNT = 1e6
# Five days in seven are weekdays under any origin, so only a share well above that is evidence.
TELLING_SHARE = 0.9


def read_day_counts(counts: Array, origin: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """Read ascending counts of days from the given origin, or else from the likeliest."""
    origins = ["excel", "r", "stata"]
    if origin:
        origins = [origin]
    elif counts[0] > MATLAB_ONLY_ABOVE:
        origins = ["matlab"]
    # A fraction is the time of day.
    seconds = np.round(np.clip(counts, -LARGEST_COUNT, LARGEST_COUNT) * SECONDS_IN_DAY).astype(int)
    readings = {o: pd.DatetimeIndex(np.datetime64(ORIGINS[o], "s") + seconds) for o in origins}
    scores = {name: _plausibility(name, dates) for name, dates in readings.items()}
    tied = {name: readings[name] for name in readings if scores[name] == max(scores.values())}

    # Where the calendar cannot decide, recent data are likelier than old.
    best = max(tied, key=lambda name: tied[name][0])
    dates = tied[best]
    if not FIRST_YEAR <= dates[0].year <= dates[-1].year < YEAR_LIMIT:
        raise ValueError(
            f"The dates ({counts[0]:.0f}, ...) are not days as {best.title()} counts them."
        )

    # A file may have several columns of dates, and one note serves for all.
    if not about(Topic.DAY_COUNTS, notes):
        notes.append(_note_on_origin(best, tied, given=bool(origin)))
    return dates


def _plausibility(origin: str, dates: pd.DatetimeIndex) -> tuple[bool, float]:
    """Score a reading: first by whether it lies in the past, then by the days that it falls on."""
    next_year = pd.Timestamp.now().year + 1
    if dates[-1].year > next_year:
        # If every origin gives future dates, Excel's are the least far off.
        return False, float(origin == "excel")

    # Real dates are mostly starts of months, ends of months, or weekdays.
    on_weekdays = dates.day_of_week < 5
    share = max(dates.is_month_start.mean(), dates.is_month_end.mean(), on_weekdays.mean())
    if share > TELLING_SHARE:
        return True, round(share, 2)  # rounded, so that one stray date breaks no tie
    return True, 0.0


def _note_on_origin(best: str, tied: dict[str, pd.DatetimeIndex], given: bool) -> Note:
    """Say which origin was used, as a warning if others fit as well."""
    how = f"the dates as days counted as in {best.title()}"
    if len(tied) > 1:
        choices = "; ".join(
            f"{hint('date_origin', name)} starts in {dates[0].year}" for name, dates in tied.items()
        )
        text = f"read {how}, but they fit other origins."
        return warning(text, Topic.DAY_COUNTS, advice=f" {choices}.")
    if given:
        return Note(f"Read {how}.", Topic.DAY_COUNTS)
    return Note(f"Read {how}.", Topic.DAY_COUNTS, advice=" date_origin sets another.")
