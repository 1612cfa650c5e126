"""Dates that are split over neighbouring columns of numbers, under any labels or none::

    Yr Mo Dy  A     B
    81 1  31  9.24  4.12
    81 2  1   9.49  9.96

The evidence is in the values: read as year, month and day, they step through the calendar.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...checks import Array, listing
from ..common.calendars import frequency_of
from ..dates import assemble, with_century
from ..stage2_table import Table
from .columns import all_whole

# The orders in which people write the parts, the fuller dates first.
_ORDERS = ("ymd", "dmy", "mdy", "ym", "my")
_YEAR_LABEL = re.compile(r"y|yy|yr|year", re.IGNORECASE)
# mo, mth, mes, mois, Monat, or no label at all.
_MONTH_LABEL = re.compile(r"m\w{0,4}|column \d+", re.IGNORECASE)

# A date's parts come before the series, after at most a few names and codes.
LEADING_COLUMNS = 8
# Fewer dates than this may be in step by chance.
FEWEST_DATES = 8
# The other steps skip some periods, or go back to the start for the next series of a long table.
SHARE_IN_STEP = 0.9
SHORTEST_MONTH = 28
CENTURY = 100


def find_split_dates(
    table: Table, columns: list[int], notes: list[str]
) -> tuple[pd.DatetimeIndex, list[int]] | None:
    """Return the date of each row and the columns that give it, or None if no columns do."""
    for places in _possible_places(table, columns):
        parts = {part: table.body.rough[:, column] for part, column in places.items()}
        two_digits = parts["y"].max() < CENTURY
        if two_digits and not _is_surely_year(table.label(places["y"]), parts):
            continue
        # Without days, twelve firms a year would step as months do.
        if "d" not in parts and not _MONTH_LABEL.fullmatch(table.label(places["m"])):
            continue
        dates = assemble(with_century(pd.Series(parts["y"])), parts["m"], parts.get("d", 1))
        if not _are_in_step(dates):
            continue

        used = list(places.values())
        note = f"Put the dates together from {listing(map(table.label, used))}."
        if two_digits:
            note += f" The years have two digits, and were taken to start in {dates.year.min()}."
        notes.append(note)
        return dates, used
    return None


def _possible_places(table: Table, columns: list[int]) -> Iterator[dict[str, int]]:
    """Yield each way of giving the parts of a date to neighbouring columns of whole numbers."""
    leading = columns[:LEADING_COLUMNS]
    # A blank or a word is NaN, and so is not from zero up.
    whole = {
        j for j in leading if all_whole(table.body[:, j]) and table.body.rough[:, j].min() >= 0
    }
    for order in _ORDERS:
        for start in range(len(leading) - len(order) + 1):
            neighbours = leading[start : start + len(order)]
            places = dict(zip(order, neighbours, strict=True))
            # A column that is known to hold the years cannot be passed over.
            if whole.issuperset(neighbours) and table.dated in (None, places["y"]):
                yield places


def _is_surely_year(label: str, parts: dict[str, Array]) -> bool:
    """Tell years of two digits from subjects 1, 2, 3 with twelve trials each."""
    if _YEAR_LABEL.fullmatch(label):
        return True
    # Nothing but a calendar starts again after 31, 28 and 31.
    if "d" not in parts:
        return False
    return bool(parts["d"].max() >= SHORTEST_MONTH and np.ptp(parts["m"]) > 0)


def _are_in_step(dates: pd.DatetimeIndex) -> bool:
    """Tell whether dates all exist, and move from row to row by the step of one frequency."""
    if dates.hasnans or dates.nunique() < FEWEST_DATES:
        return False
    steps = np.abs(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
    # Yearly steps show only that the years are years: the next column may be any constant.
    return frequency_of(steps[steps > 0], SHARE_IN_STEP) not in (None, "annual")
