"""A table without dates that may be a stacked panel, of units and periods::

    Region,Year,Tariff,Usage
    1,71,25.9,82.8
    1,72,25.8,82.9
    3,71,27.4,88.3

A repeated survey looks just the same, and its rows are observations. So such a table is read as it
stands, with a warning, and is pivoted only if the user asks.
"""

import re
from itertools import permutations

import numpy as np

from ...checks import Array
from ...noting import warning
from ..common.calendars import DATE_NAME, names_date_part
from ..common.cells import EMPTY, Integers
from ..stage2_table import Table
from .columns import all_whole
from .split_dates import LEADING_COLUMNS

# Periods, beyond those that dates are read from. In Year,Season neither column is a unit.
_OTHER_PERIOD = re.compile(
    r"wave|round|season|sem(est\w+)?|trim(est\w+)?|half|term|mese?|mois", re.IGNORECASE
)
# In fewer rows, two columns of small counts may pair up by chance.
FEWEST_ROWS = 12
# Up to this share of the rows may repeat a pair by a slip, which pivoting then reports.
REPEATED_SHARE = 0.02
# Unless the rows are sorted, this share of all pairs of a unit and a period must have a row.
FILLED_IF_UNSORTED = 0.9


def find_stacking(table: Table, columns: list[int]) -> tuple[int, int] | None:
    """Return the columns of units and of periods, if two give each row a pair of its own."""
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
            return unit, period
    return None


def stacking_warnings(table: Table, columns: list[int], advice: str) -> list[str]:
    """Warn of a table that may be a stacked panel."""
    stacking = find_stacking(table, columns)
    if stacking is None:
        return []
    unit, period = map(table.label, stacking)
    text = (
        f"each row pairs a value of {unit!r} with a value of {period!r}, as in a stacked panel of "
        "units and periods. Each row was taken as one observation."
    )
    return [warning(text, advice=advice)]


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
    """Tell whether pairs do not repeat, and are too orderly for that to be an accident.

    ``periods`` numbers the entries of a column, and ``times`` holds their values.
    """
    n_periods = periods.max() + 1
    n_pairs = len(np.unique(units * n_periods + periods))
    if n_pairs < (1 - REPEATED_SHARE) * len(units):
        return False

    # Entries are numbered as they first appear, so the numbers of a sorted column never fall.
    if (np.diff(units) >= 0).all():
        # A month that runs on from one "unit" into the next only stands beside a slow series.
        runs_on = np.diff(times)[np.diff(units) > 0] == 1
        return bool(runs_on.mean() <= 0.5)
    filled = len(units) / ((units.max() + 1) * n_periods)
    return bool((np.diff(periods) >= 0).all() or filled >= FILLED_IF_UNSORTED)
