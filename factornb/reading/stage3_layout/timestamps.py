"""Rows that are stamped with moments, and are observations, not periods::

    Timestamp,Q1,Q2,Q3
    2023-05-02 09:01,4,3,4
    2023-05-02 09:01,2,3,4
    2023-05-02 09:06,3,4,2

Two rows of one moment are two observations, and a moment with no row is not missing.
"""

import pandas as pd

from ..common.calendars import REGULAR_SHARE, slowness, spacing
from .arranged import periods_repeat

# A daily series repeats a date only by a slip, and so on no more than this share of its rows.
SLIP_SHARE = 0.1
# Where most stamps repeat, fewer columns of numbers are likelier a long table's price and size.
FEWEST_MEASURES = 4
# Fewer stamps than this are too few to show whether they keep to a calendar.
FEWEST_TO_BE_IRREGULAR = 6
# Steps of two months, or of a logger's ten minutes, vary by up to this share of their length.
STEP_SLACK = 0.1


def are_observations(stamps: pd.Index, n_measures: int) -> bool:
    """Tell whether rows with these stamps, and so many columns of numbers, are observations."""
    fewest = 2
    if periods_repeat(len(stamps), stamps.nunique()):
        fewest = FEWEST_MEASURES
    return n_measures >= fewest and are_moments(stamps)


def have_times(stamps: pd.DatetimeIndex) -> bool:
    """Tell whether stamps have different times of day."""
    return (stamps - stamps.normalize()).nunique() > 1


def are_moments(stamps: pd.Index | None) -> bool:
    """Tell whether the stamps of a table's rows are irregular, or repeat as no periods would."""
    if not isinstance(stamps, pd.DatetimeIndex):
        return False
    if are_irregular(stamps):
        return True
    if stamps.is_unique:
        return False

    frequency = spacing(stamps)
    # A month or a year is a period, however many rows it has.
    if frequency is not None and slowness(frequency) > slowness("daily"):
        return False
    is_slip = stamps.duplicated().sum() <= max(1, SLIP_SHARE * len(stamps))
    return have_times(stamps) or not is_slip


def are_irregular(stamps: pd.Index) -> bool:
    """Tell whether dates keep neither to a calendar, nor to a step such as five minutes."""
    if not isinstance(stamps, pd.DatetimeIndex):
        return False
    distinct = stamps.unique().sort_values()
    if len(distinct) < FEWEST_TO_BE_IRREGULAR or spacing(distinct) not in (None, "intraday"):
        return False
    steps = pd.Series(distinct[1:] - distinct[:-1])
    usual = (steps / steps.median() - 1).abs() <= STEP_SLACK
    return bool(usual.mean() <= REGULAR_SHARE)
