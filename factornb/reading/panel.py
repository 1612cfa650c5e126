"""Read a panel from a file as people save it. ``_read`` shows the stages in order."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import listing
from ..noting import quantity
from .fred import CODES_APPLIED, apply_codes
from .fred import read_fred as read_fred  # released programs import it from here
from .options import ReadOptions
from .stage1_load.formats import load_grids
from .stage1_load.grid import Grid
from .stage2_table import Table, choose_table, shape_table
from .stage2_table.blocks import choose_block
from .stage2_table.other_lines import note_other_lines, summary
from .stage3_layout.arranged import Arranged, Layout, can_be_sorted
from .stage3_layout.long import arrange_long
from .stage3_layout.own_dates import arrange_on_own_dates, check_same_dates, find_own_dates
from .stage3_layout.periods import periods_of, without_partial_dates
from .stage3_layout.row_frequencies import series_at
from .stage3_layout.timestamps import are_irregular
from .stage3_layout.wide import arrange_wide
from .stage4_values.doubtful_codes import code_warnings
from .stage4_values.missing_codes import blank_gap_codes
from .stage4_values.values import to_values
from .stage5_finish.panel_warnings import matrix_warnings
from .stage5_finish.series_frequencies import one_row_a_period, slower_series
from .stage5_finish.spellings import spelling_warnings

# A panel needs this many periods, and this many series, for anything to move together.
SMALLEST_PANEL = 2


def read_panel(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read periods by series from a file as people save it.

    The formats are delimited text, Excel, Parquet, Feather, Stata, SAS, MATLAB, NumPy and R,
    plain or packed by gzip, bzip2, xz or zip.

    Titles, footers, rows of totals, counters and text are left out. A column of totals is read
    as a series, unless ``exclude`` names it. A FRED-MD or FRED-QD file is transformed by its own
    codes. Where the file could be read in two ways, the error names the option that settles it.

    Parameters
    ----------
    path : path
        The file. Its content decides the format.
    **options
        ``sheet``, ``table``, ``block``, ``encoding``, ``delimiter``, ``decimal``, ``header``,
        ``layout``, ``date_column``, ``dayfirst``, ``date_origin``, ``frequency``,
        ``series_column``, ``value_column``, ``field``, ``columns``, ``exclude``, ``keep``,
        ``na_values``, ``keep_codes``, ``ragged`` and ``raw``.
        ``factornb estimate --help`` explains each.

    Returns
    -------
    DataFrame
        Floats, oldest first, with NaN for missing values. The index holds the dates, if the file
        has any. ``attrs["notes"]`` says what was read and what was left out.
    """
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

    # Find the table.
    grids = load_grids(file, options)
    grid, start, stop = choose_table(grids, options, notes)
    notes += grid.notes
    table = shape_table(grid, start, stop, options)
    table, columns = choose_block(table, options, notes)
    remarks = note_other_lines(grid, table, notes)

    # Arrange its cells as periods by series, and only then read them as numbers.
    arranged = _arrange(table, columns, options, notes)
    panel = _to_numbers(arranged, grid, remarks, options, notes)

    # Put the panel in order.
    panel = _oldest_first(panel, arranged.layout, notes)
    panel = _transformed(panel, arranged.codes, options, notes)
    panel = _settle_gaps(panel, options, notes)
    notes += _doubts(panel)

    panel.attrs = {"notes": [summary(panel, file, grid, arranged.layout), *notes]}
    if arranged.codes:
        panel.attrs["codes"] = arranged.codes
    return panel


def _arrange(table: Table, columns: list[int], options: ReadOptions, notes: list[str]) -> Arranged:
    """Try the layouts in turn: series with dates of their own, then long, then wide."""
    dates_of = find_own_dates(table, columns, options)
    arranged = arrange_on_own_dates(table, columns, dates_of, options, notes)
    if arranged is not None:
        return arranged

    found = periods_of(table, columns, options, notes)
    table, periods, used = without_partial_dates(found, columns, options, notes)
    columns = [column for column in columns if column not in used]
    arranged = arrange_long(table, columns, periods, options, notes)
    if arranged is not None:
        return arranged

    check_same_dates(table, dates_of, periods)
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


def _oldest_first(panel: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """Sort the periods, if they have an order and are not in it."""
    if not can_be_sorted(panel.index) or panel.index.is_monotonic_increasing:
        return panel
    if layout is not Layout.LONG:  # nobody expects a long file's order of lines to be kept
        notes.append("Sorted the periods, oldest first.")
    return panel.sort_index()


def _transformed(
    panel: pd.DataFrame, codes: dict[str, int] | None, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """Apply FRED's transform codes, if the file has them."""
    if not codes or options.raw:
        return panel
    notes.append(CODES_APPLIED)
    return apply_codes(panel, codes)


def _settle_gaps(panel: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Leave out what is empty, and deal with the missing values that mixed frequencies cause."""
    complete = not np.isnan(panel.to_numpy()).any()
    panel = _without_empties(panel, notes)
    if complete and not options.frequency:  # every series has a value in every period
        return panel

    if options.frequency:
        panel = series_at(panel, options.frequency, notes)
        panel = _without_empties(panel, notes)
    if isinstance(panel.index, pd.DatetimeIndex):
        panel = one_row_a_period(panel, panel.index, notes)
        slow, described = slower_series(panel, panel.index)
        if slow.any():
            notes.append(f"There are {described}.")
    return panel


def _doubts(panel: pd.DataFrame) -> list[str]:
    """Say where the rows may not be periods, or the columns not one series each."""
    notes = matrix_warnings(panel.to_numpy()) + spelling_warnings(panel)
    if are_irregular(panel.index):
        notes.append("The dates are irregular, so each row counts as one observation.")
    return notes


def _without_empties(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out the series and the periods that have no values, and refuse too small a rest."""
    absent = np.isnan(panel.to_numpy())
    empty_series = absent.all(axis=0)
    empty_periods = absent.all(axis=1)
    if empty_series.any():
        names = panel.columns[empty_series]
        notes.append(f"Left out {len(names)} series with no values: {listing(names)}.")
    if empty_periods.any():
        labels = panel.index[empty_periods].astype(str)
        notes.append(f"Left out {quantity(len(labels), 'row')} with no values: {listing(labels)}.")
    if empty_series.any() or empty_periods.any():  # otherwise spare a large panel the copy
        panel = panel.loc[~empty_periods, ~empty_series]

    if min(panel.shape) < SMALLEST_PANEL:
        # The notes say where the rest of the file went.
        raise ValueError(
            f"Only {len(panel)} period(s) x {panel.shape[1]} series were found, too few for a "
            f"panel. {' '.join(notes)}".rstrip()
        )
    return panel
