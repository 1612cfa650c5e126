"""What every layout is brought to: cells as periods by series, with one cell for each pair."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...noting import quantity
from ..common.cells import NUMBER, TEXT, Cells, Integers
from ..stage1_load.grid import check_size
from ..stage2_table.table import UNMERGE, Table

# A period comes twice or more in a long table, and a wide one repeats a line only by accident.
# This many rows to a period lies halfway.
LONG_ROWS_A_PERIOD = 1.5

RowPeriods: TypeAlias = pd.Index | None  # the period of each row, or None if the file gives none


@dataclass(frozen=True)
class Arranged:
    """A panel whose cells are still to be read as numbers."""

    cells: Cells
    periods: RowPeriods
    names: list[str]
    layout: str  # how the file holds its series, in the words of the first note
    codes: dict[str, int] | None = None  # FRED's transform code for each series


def periods_repeat(n_rows: int, n_periods: int) -> bool:
    """Tell whether periods come so often that the table must be long."""
    return n_rows >= LONG_ROWS_A_PERIOD * n_periods


def can_be_sorted(periods: pd.Index) -> bool:
    """Tell whether periods are dates or numbers, which have an order apart from the file's."""
    return periods.dtype.kind != "O"


def pivot(
    cells: Cells, periods: pd.Index, series: NDArray[np.integer], notes: list[str], cause: str = ""
) -> tuple[Cells, pd.Index]:
    """Lay out a run of cells as periods by series, and return them with the distinct periods.

    ``periods`` and ``series`` give the period of each cell, and the number of its series.
    """
    row, distinct = periods.factorize(sort=can_be_sorted(periods))
    n_series = int(series.max(initial=-1)) + 1
    check_size(cells=len(distinct) * n_series)

    # Which cell goes to each place, or -1. Filled backwards, so that of two the first stays.
    source = np.full((len(distinct), n_series), -1, dtype=np.int32)
    source[row[::-1], series[::-1]] = np.arange(len(row), dtype=np.int32)[::-1]
    if np.count_nonzero(source >= 0) < len(row):
        check_repeats(cells[:, None], source[row, series], periods, notes, cause)
    return cells.spread(source), distinct.rename(periods.name)


def check_repeats(
    cells: Cells, first: Integers, periods: pd.Index, notes: list[str], cause: str, advice: str = ""
) -> None:
    """Note the rows that repeat an earlier one, and refuse a period that is given two values.

    ``first`` holds, for each row, the earliest row that it repeats, or else its own number. A
    refusal starts with the likely ``cause``, if there is one, and ends with the ``advice``.
    """
    repeats = np.flatnonzero(first != np.arange(len(first)))
    earlier = cells[first[repeats]]
    later = cells[repeats]

    # 1.5 agrees with 1.50, and a blank with NA.
    either_filled = (earlier.kind >= NUMBER) | (later.kind >= NUMBER)
    differ = either_filled & (earlier.rough != later.rough)
    both_text = (earlier.kind == TEXT) & (later.kind == TEXT)
    differ[both_text] = earlier[both_text].text != later[both_text].text

    clash = differ.any(axis=1)
    if clash.any():
        period = str(periods[repeats[clash][0]]).removesuffix(" 00:00:00")
        raise ValueError(
            f"{cause}Line {later.line[clash, 0][0]} repeats the period {period} of line "
            f"{earlier.line[clash, 0][0]} with other values. Correct the one that is wrong."
            f"{advice}"
        )
    notes.append(f"Left out {quantity(len(repeats), 'exact repeat')} of an earlier line.")


def advice_on_blanks(table: Table, columns: list[int]) -> str:
    """Point to the blanks in a long table that may be why its periods seem to repeat."""
    body = table.body
    filled = body.count(NUMBER, 0) + body.count(TEXT, 0)
    for column in columns:
        label = table.label(column)
        if filled[column] == 0:
            return f"There are no values in {label!r}. If the layout is long, add them. "
        if 2 * filled[column] <= len(body) and body.kind[0, column] >= NUMBER:
            return f"Column {label!r} is mostly blank. If it has merged cells, {UNMERGE} "
    return ""
