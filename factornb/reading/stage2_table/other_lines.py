"""The notes that account for a file as a whole: what was read, and which lines were not."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...checks import listing
from ...noting import Note, quantity, with_fact
from ..common.cells import EMPTY, Cells
from ..stage1_load.grid import Grid
from ..stage3_layout.arranged import Layout
from . import SUMMARY, Table

# Enough of a line for its author to know it.
QUOTED_CHARACTERS = 30
# A title or footer is far shorter than this. A second table, which says nothing, may be huge.
MOST_REMARK_CELLS = 1000


def summary(panel: pd.DataFrame, file: Path, grid: Grid, layout: Layout) -> str:
    """Return the first note, from which a user can tell whether the file was read as meant."""
    span = "no dates, rows in file order"
    if isinstance(panel.index, pd.DatetimeIndex):
        span = f"{panel.index[0]:%Y-%m-%d} to {panel.index[-1]:%Y-%m-%d}"
    source = file.name
    if grid.sheet:
        source += f", sheet {grid.sheet!r}"
    n_missing = int(np.isnan(panel.to_numpy()).sum())
    text = (
        f"Read {len(panel)} periods ({span}) x {panel.shape[1]} series "
        f"({listing(panel.columns, 3)}), with {quantity(n_missing, 'missing value')}, from "
        f"{source} ({layout.value}; {grid.form})."
    )
    return with_fact(text, f"The source is {source} ({layout.value}; {grid.form}).")


def note_other_lines(grid: Grid, table: Table, notes: list[str]) -> str:
    """Say which lines are the header and which were left out, and return the text of the latter.

    That text may say how missing values are marked: "Missing data are indicated by -99.99".
    """
    other = _other_lines(grid, table)
    if len(other):
        first_filled = (other.kind != EMPTY).argmax(axis=1)
        openings = other[np.arange(len(other)), first_filled].text
        quoted = listing([text[:QUOTED_CHARACTERS] for text in openings], 4)
        lines = quantity(len(other), "line")
        text = f"Left out {lines} of titles, notes, summaries or other tables: {quoted}."
        advice = ""
        if table.turned and other.where(SUMMARY.fullmatch).any():
            advice = " To read a total as a series, name it with keep= (--keep)."
        notes.append(Note(text, advice=advice))

    if not len(table.head):
        notes.append("Found no names, so the series are numbered.")
    elif len(table.head) > 1 and not table.turned:
        notes.append(f"Took lines {table.head.line[0, 0]}-{table.head.line[-1, 0]} as the header.")

    other = other[:MOST_REMARK_CELLS]
    filled = other[other.kind != EMPTY]
    return " ".join(filled[:MOST_REMARK_CELLS].text)


def _other_lines(grid: Grid, table: Table) -> Cells:
    """Return the rows of the grid that are neither header nor data."""
    data_lines = table.body.line[:, 0]
    if table.turned:  # each line of the file has become a column
        data_lines = table.body.line[0]
    used = np.append(data_lines, table.head.line[:, :1])
    return grid.cells[np.flatnonzero(~np.isin(grid.cells.line[:, 0], used))]
