"""A stacked panel without dates, whose units and periods are small numbers or plain labels::

    Region,Year,Tariff,Usage
    1,71,25.9,82.8
    1,72,25.8,82.9
    3,71,27.4,88.3

Its rows are not periods. But subjects and their trials look just the same, and those rows are
observations, so such a table is never pivoted unless the user asks.
"""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...noting import Note, warning
from ..common.calendars import DATE_NAME, names_date_part
from ..common.cells import EMPTY, Integers
from ..stage2_table import Table
from .columns import COUNTING_SHARE, all_whole
from .timestamps import FEWEST_MEASURES

# Periods, beyond those that dates are read from. In Year,Season neither column is a unit.
_OTHER_PERIOD = re.compile(
    r"wave|round|season|sem(est\w+)?|trim(est\w+)?|half|term|mese?|mois", re.IGNORECASE
)
# Units and periods stand among the first columns, unless their label says what they are.
LEADING_COLUMNS = 8
# In fewer rows, two columns of small counts may pair up by chance.
FEWEST_ROWS = 12
# Up to this share of the rows may repeat a pair by a slip, which pivoting then reports.
REPEATED_SHARE = 0.02
# The share of all pairs of a unit and a period that have a row. Unsorted rows need more evidence.
FILLED_IF_SORTED = 0.5
FILLED_IF_UNSORTED = 0.9
# With more columns of values than this, and than units, the columns are likelier to be the series.
MOST_VARIABLES = 12


class Stacking(NamedTuple):
    """The columns that give each row's unit and period."""

    unit: int
    period: int
    n_units: int


def find_stacking(table: Table, columns: list[int]) -> Stacking | None:
    """Return two columns that give each row a pair of entries of its own, if there are such."""
    if len(table.body) < FEWEST_ROWS:
        return None
    timed = [column for column in columns if _names_time(table.label(column))]
    codes = _recurring_labels(table, [*columns[:LEADING_COLUMNS], *columns[-2:], *timed])
    numeric = table.body.numeric_columns()

    # A column that is named like a time is tried first as the period, and is never the unit.
    pairs = sorted(permutations(codes, 2), key=lambda pair: pair[1] not in timed)
    for unit, period in pairs:
        if unit in timed or not (period in timed or numeric[period]):
            continue
        if _form_a_grid(codes[unit], codes[period], table.body.rough[:, period]):
            return Stacking(unit, period, int(codes[unit].max()) + 1)
    return None


def check_stacking(table: Table, stacking: Stacking, n_measures: int, advice: str) -> Note:
    """Refuse a table that is very likely a stacked panel, and return a warning for any other."""
    period = table.label(stacking.period)
    found = (
        f"each row pairs one of the {stacking.n_units} values of {table.label(stacking.unit)!r} "
        f"with a value of {period!r}, as in a stacked panel of units and periods."
    )
    few_variables = n_measures <= max(stacking.n_units, MOST_VARIABLES)
    if n_measures < FEWEST_MEASURES or (_names_time(period) and few_variables):
        raise ValueError(f"The rows are probably not periods, because {found}{advice}")
    return warning(f"{found} Each row was taken as one observation.", advice=advice)


def _names_time(label: str) -> bool:
    """Tell whether a label is like "t", "Yr" or "survey_year"."""
    if names_date_part(label):
        return True
    return bool(DATE_NAME.fullmatch(label) or _OTHER_PERIOD.fullmatch(label))


def _recurring_labels(table: Table, columns: list[int]) -> dict[int, Integers]:
    """Number the entries of those columns that hold recurring words or whole numbers."""
    found = {}
    for column in dict.fromkeys(columns):
        cells = table.body[:, column]
        if (cells.kind == EMPTY).any() or not all_whole(cells):
            continue
        codes, distinct = cells.distinct()
        if 2 <= len(distinct) <= len(cells) / 2:
            found[column] = codes.astype(int)
    return found


def _form_a_grid(units: Integers, periods: Integers, times: Array) -> bool:
    """Tell whether pairs do not repeat, and enough pairs come for that to be no accident.

    ``periods`` numbers the entries of a column, and ``times`` holds their values.
    """
    n_periods = periods.max() + 1
    n_pairs = len(np.unique(units * n_periods + periods))
    if n_pairs < (1 - REPEATED_SHARE) * len(units):
        return False
    filled = len(units) / ((units.max() + 1) * n_periods)

    # Entries are numbered as they first appear, so the numbers of a sorted column never fall.
    by_unit = (np.diff(units) >= 0).all()
    by_period = (np.diff(periods) >= 0).all()
    if by_unit:
        goes_on = np.diff(times) == 1
        same_unit = np.diff(units) == 0
        # A month that runs on from one "unit" into the next only stands beside a slow series.
        if goes_on[~same_unit].mean() > 0.5:
            return False
        # Firms may come and go, and leave most pairs without a row.
        if goes_on[same_unit].mean() > COUNTING_SHARE:
            return True
    if by_unit or by_period:
        return bool(filled >= FILLED_IF_SORTED)
    return bool(filled >= FILLED_IF_UNSORTED)
