"""Read a panel from a file as people save it."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import listing
from ..files import bundled
from .columns import choose_block, long_columns, name_series, periods_of, series_columns
from .fred import BUNDLED_PANEL, apply_codes, check_codes
from .numbers import EMPTY, NUMBER, blank_gap_codes, to_values
from .options import ReadOptions, hint
from .source import MOST_CELLS, Grid, load_grids
from .tables import Table, choose_table, shape_table


def read_panel(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read periods by series from CSV, TSV, text, gzip, zip, xlsx or Parquet.

    Titles, footers, counters and text are left out, and a FRED-MD or FRED-QD file is
    transformed by its own codes. Where the file could be read in two ways, the error names
    the option that settles it.

    Parameters
    ----------
    path : path
        The file. Its content decides the format.
    **options
        ``sheet``, ``table``, ``block``, ``encoding``, ``delimiter``, ``decimal``, ``header``,
        ``layout``, ``date_column``, ``dayfirst``, ``series_column``, ``value_column``, ``field``,
        ``columns``, ``exclude``, ``keep``, ``na_values``, ``keep_codes``, ``ragged`` and ``raw``.
        ``factornb estimate --help`` explains each.

    Returns
    -------
    DataFrame
        Floats, oldest first, with NaN for gaps and dates in the index if the file has them.
        ``attrs["notes"]`` says what was read and what was left out.
    """
    file, checked = Path(path).expanduser(), ReadOptions.checked(options)
    try:
        return _read(file, checked)
    except ValueError as error:
        raise ValueError(f"{file.name or file}: {error}") from error


def read_fred(
    path: str | os.PathLike[str] | None = None, *, transform: bool = True
) -> pd.DataFrame:
    """Read a FRED-MD or FRED-QD vintage.

    Parameters
    ----------
    path : path, optional
        The default is the bundled panel: the 117 public series of vintage 2026-08.
    transform : bool
        Apply each series' transform code, and drop the first two periods.

    Returns
    -------
    DataFrame
        Dated, with gaps left as NaN. ``attrs["codes"]`` holds the transform codes.

    Examples
    --------
    >>> read_fred().shape
    (809, 117)
    """
    file = bundled("data") / BUNDLED_PANEL if path is None else Path(path)
    panel = read_panel(file, raw=not transform, keep_codes=True)
    if "codes" not in panel.attrs:
        raise ValueError(
            f"{file.name} is not a FRED-MD or FRED-QD file: it has no row of transform codes. "
            "Use read_panel for other files."
        )
    return panel


def _read(file: Path, options: ReadOptions) -> pd.DataFrame:
    notes: list[str] = []
    grid, start, stop = choose_table(load_grids(file, options), options, notes)
    table, columns = choose_block(shape_table(grid, start, stop, options), options, notes)
    remarks = _note_other_lines(grid, table, notes)
    periods, used = periods_of(table, columns, options)
    columns = [j for j in columns if j not in used]
    if periods is None and (
        options.layout == "long" or options.series_column or options.value_column
    ):
        raise ValueError(
            f"A long layout needs its periods. Name them, as in {hint('date_column', 'NAME')}."
        )
    keys = None if periods is None else long_columns(table, columns, periods, options)
    if periods is not None and keys:
        panel = _from_long(table, grid, periods, *keys, options, notes)
        if unused := [table.label(j) for j in columns if j not in (*keys[0], keys[1])]:
            notes.append(f"Left out the other column(s): {listing(unused)}.")
    else:
        panel = _from_wide(table, grid, periods, columns, options, notes)
    codes = panel.attrs.pop("codes", None)
    if not options.keep_codes and not codes:
        values = panel.to_numpy(copy=True)
        blank_gap_codes(values, remarks, notes)
        panel = pd.DataFrame(values, panel.index, panel.columns)
    if codes and not options.raw:
        panel = apply_codes(panel, codes)
        notes.append(
            "Applied the file's FRED transform codes, which uses up the first two periods."
        )
    panel = _without_empties(panel, notes)

    layout = "long layout" if keys else f"series in {'rows' if table.turned else 'columns'}"
    sheet = f", sheet {grid.sheet!r}" if grid.sheet else ""
    span = "no dates, rows in file order"
    if isinstance(panel.index, pd.DatetimeIndex):
        span = f"{panel.index[0]:%Y-%m-%d} to {panel.index[-1]:%Y-%m-%d}"
    summary = (
        f"Read {len(panel)} periods ({span}) x {panel.shape[1]} series "
        f"({listing(panel.columns, 3)}), with {panel.isna().to_numpy().sum()} gap(s), from "
        f"{file.name}{sheet} ({layout}; {grid.form})."
    )
    panel.attrs = {"notes": [summary, *notes], **({"codes": codes} if codes else {})}
    return panel


def _note_other_lines(grid: Grid, table: Table, notes: list[str]) -> str:
    """Report the lines that are neither header nor data, and return their text."""
    used = np.union1d(
        table.body.line[0] if table.turned else table.body.line[:, 0], table.head.line[:, :1]
    )
    other = grid.cells[~np.isin(grid.cells.line[:, 0], used)]
    if len(other):
        starts = [row[row != ""][0][:30] for row in other.text]
        notes.append(
            f"Left out {len(other)} line(s) of titles, notes, summaries or other tables: "
            f"{listing(starts, 4)}."
        )
    if not len(table.head):
        notes.append("Found no names, so the series are numbered.")
    elif len(table.head) > 1 and not table.turned:
        notes.append(f"Took lines {table.head.line[0, 0]}-{table.head.line[-1, 0]} as the header.")
    return " ".join(other.text[other.kind != EMPTY][:1000])


def _from_wide(
    table: Table,
    grid: Grid,
    periods: pd.Index | None,
    columns: list[int],
    options: ReadOptions,
    notes: list[str],
) -> pd.DataFrame:
    order = np.arange(len(table.body))
    if periods is not None and periods.dtype.kind != "O":
        order = np.argsort(periods, kind="stable")
        if not periods.is_monotonic_increasing:
            notes.append("Sorted the periods, oldest first.")
    codes = _codes_row(table)
    series = series_columns(table, columns, order, options, notes)
    kept, names = name_series(table.head.text[:codes, series], series, options, notes)
    chosen = [series[i] for i in kept]
    values = to_values(table.body[:, chosen], names, grid.delimiter, options, notes)
    panel = pd.DataFrame(values, periods, names).iloc[order]
    if periods is not None:
        panel = panel[~_repeats(panel.index.to_frame(), panel, table.body.line[order, 0], notes)]
    if codes is not None:
        panel.attrs["codes"] = check_codes(names, table.head.text[codes, chosen])
    return panel


def _codes_row(table: Table) -> int | None:
    """Return which header row holds FRED's transform codes, if one does."""
    if table.dated is None or table.turned:
        return None
    labels = [label.lower() for label in table.head.text[:, table.dated]]
    for i, label in enumerate(labels):
        codes = np.isin(table.head.rough[i], range(1, 8)).mean() > 0.8 and "sasdate" in labels
        if i and (codes or re.fullmatch(r"transform:?|tcodes?", label)):
            return i
    return None


def _from_long(
    table: Table,
    grid: Grid,
    periods: pd.Index,
    keys: list[int],
    value: int,
    options: ReadOptions,
    notes: list[str],
) -> pd.DataFrame:
    body = table.body
    if (
        nameless := (body.kind[:, keys] == EMPTY).all(axis=1) & (body.kind[:, value] == NUMBER)
    ).any():
        raise ValueError(
            f"Line {body.line[nameless, 0][0]} has a value but no series name. Add one."
        )
    column, labels = pd.MultiIndex.from_arrays(body.text[:, keys].T).factorize()
    row, index = periods.factorize(sort=periods.dtype.kind != "O")
    if len(index) * len(labels) > MOST_CELLS:
        raise ValueError(
            f"{len(index)} periods x {len(labels)} series is past the limit of {MOST_CELLS:,} "
            "cells."
        )
    fresh = ~_repeats(
        pd.DataFrame({"period": periods, "series": column}),
        pd.DataFrame(body.text[:, value]),
        body.line[:, 0],
        notes,
    )
    # Spread the cells out first, so that they are checked series by series, as in a wide file.
    source = np.full((len(index), len(labels)), -1)
    source[row[fresh], column[fresh]] = np.flatnonzero(fresh)
    cells = body[:, value][source]
    cells = replace(
        cells,
        kind=np.where(source < 0, EMPTY, cells.kind),
        text=np.where(source < 0, "", cells.text),
    )
    levels = np.array(list(labels), dtype=object).T
    kept, names = name_series(levels, list(range(len(labels))), options, notes)
    notes.append(
        f"Took names from {listing(map(table.label, keys))} and values from {table.label(value)!r}."
    )
    return pd.DataFrame(
        to_values(cells[:, kept], names, grid.delimiter, options, notes),
        index.rename(periods.name),
        names,
    )


def _repeats(keys: pd.DataFrame, values: pd.DataFrame, lines: Any, notes: list[str]) -> Any:
    """Mark rows that repeat an earlier one exactly, and refuse a period given two values."""
    again = keys.duplicated().to_numpy()
    if again.any():
        whole = pd.concat(
            [part.reset_index(drop=True) for part in (keys, values)], axis=1, ignore_index=True
        )
        if (clash := again & ~whole.duplicated().to_numpy()).any():
            period = str(keys.iloc[clash.argmax(), 0]).removesuffix(" 00:00:00")
            raise ValueError(
                f"Line {lines[clash][0]} repeats the period {period} with other values. Remove "
                f"one; or name what tells them apart with {hint('series_column', 'NAME')}; or "
                f"ignore the dates with {hint('date_column', 'none')}."
            )
        notes.append(f"Left out {again.sum()} exact repeat(s) of an earlier line.")
    return again


def _without_empties(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    absent = panel.isna().to_numpy()
    series, periods = absent.all(axis=0), absent.all(axis=1)
    if series.any():
        notes.append(
            f"Left out {series.sum()} series with no values: {listing(panel.columns[series])}."
        )
    if periods.any():
        labels = panel.index[periods].astype(str)
        notes.append(f"Left out {periods.sum()} period(s) with no values: {listing(labels)}.")
    panel = panel.loc[~periods, ~series]
    if min(panel.shape) < 2:
        raise ValueError(
            f"Only {len(panel)} period(s) x {panel.shape[1]} series were found, too few for a "
            f"panel. {' '.join(notes)} The options layout, delimiter and date_column can change "
            "the reading."
        )
    return panel
