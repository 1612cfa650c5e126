"""The way of a file through the five stages, which ``_read`` shows in order."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from .common.first_note import first_note
from .options import ReadOptions
from .stage1_load.formats import load_grids
from .stage1_load.grid import Grid
from .stage2_table import Table, choose_table, shape_table
from .stage2_table.blocks import choose_block
from .stage2_table.other_lines import note_other_lines
from .stage3_layout.arranged import Arranged
from .stage3_layout.long import arrange_long
from .stage3_layout.own_dates import arrange_on_own_dates, check_same_dates, find_own_dates
from .stage3_layout.periods import periods_of, without_partial_dates
from .stage3_layout.wide import arrange_wide
from .stage4_values.doubtful_codes import code_warnings
from .stage4_values.missing_codes import blank_gap_codes
from .stage4_values.values import to_values
from .stage5_finish.finishing import finish


def read_file(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read a panel, and put the file's name before the message of any refusal."""
    file, checked = Path(path).expanduser(), ReadOptions.checked(options)
    try:
        return _read(file, checked)
    except ValueError as error:
        raise ValueError(f"{file.name or file}: {error}") from error
    except MemoryError as error:
        raise ValueError(f"{file.name}: It does not fit in memory. Save a part of it.") from error


def _read(file: Path, options: ReadOptions) -> pd.DataFrame:
    """Take a file through the reader's stages, each of which adds what it did to the notes."""
    notes: list[str] = []

    # 1. Load the file as grids of cells.
    grids = load_grids(file, options)

    # 2. Find the table.
    span = choose_table(grids, options, notes)
    grid = span.grid
    notes += grid.notes
    table = shape_table(span, options)
    table, columns = choose_block(table, options, notes)
    remarks = note_other_lines(grid, table, notes)

    # 3. Arrange its cells as periods by series.
    arranged = _arrange(table, columns, options, notes)

    # 4. Read them as numbers.
    panel = _to_numbers(arranged, grid, remarks, options, notes)

    # 5. Put the panel in order.
    panel = finish(panel, arranged.codes, options, notes)

    source = file.name
    if grid.sheet:
        source += f", sheet {grid.sheet!r}"
    summary = first_note(panel, f"{source} ({arranged.layout}; {grid.form})")
    panel.attrs = {"notes": [summary, *notes]}
    if arranged.codes:
        panel.attrs["codes"] = arranged.codes
    return panel


def _arrange(table: Table, columns: list[int], options: ReadOptions, notes: list[str]) -> Arranged:
    """Try the layouts in turn: series with dates of their own, then long, then wide."""
    dates_of = find_own_dates(table, columns, options)
    arranged = arrange_on_own_dates(table, columns, dates_of, options, notes)
    if arranged is not None:
        return arranged

    # What the user calls a series is no part of a date.
    declared = table.columns_called(list(options.series))
    undeclared = [column for column in columns if column not in declared]
    found = periods_of(table, undeclared, options, notes)
    table, periods, used = without_partial_dates(found, undeclared, options, notes)
    columns = [column for column in columns if column not in used]
    if periods is not None:
        arranged = arrange_long(table, columns, periods, options, notes)
        if arranged is not None:
            return arranged
    elif options.asks_for_long:
        raise ValueError(
            "A long layout needs its periods. Name their column with date_column= (--date-column)."
        )

    check_same_dates(table, dates_of, periods, options)
    return arrange_wide(table, columns, periods, options, notes)


def _to_numbers(
    arranged: Arranged, grid: Grid, remarks: str, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """Read the cells as numbers, and codes such as -99.99 as missing values."""
    values = to_values(arranged.cells, arranged.names, grid.delimiter, options, notes)
    is_fred = bool(arranged.codes)  # FRED uses blanks, so every number is a value
    if values.size and not is_fred and not options.keep_codes:
        values = blank_gap_codes(values, remarks, options, notes)
        notes += code_warnings(values, options)
    return pd.DataFrame(values, arranged.periods, arranged.names, copy=False)
