"""The lines around the table, such as titles and footers: a note on them, and their text."""

import numpy as np

from ...checks import listing
from ...noting import Note, quantity
from ..common.cells import EMPTY
from ..stage1_load.grid import Grid
from .summaries import SUMMARY
from .table import Table

# Enough of a line for its author to know it.
QUOTED_CHARACTERS = 30
# A title or footer is far shorter than this. A second table, which says nothing, may be huge.
MOST_REMARK_CELLS = 1000


def note_other_lines(grid: Grid, table: Table, notes: list[str]) -> str:
    """Say which lines are the header and which were left out, and return the text of the latter.

    That text may say how missing values are marked: "Missing data are indicated by -99.99".
    """
    data_lines = table.body.line[:, 0]
    if table.turned:  # each line of the file has become a column
        data_lines = table.body.line[0]
    used = np.append(data_lines, table.head.line[:, :1])
    other = grid.cells[np.flatnonzero(~np.isin(grid.cells.line[:, 0], used))]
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
