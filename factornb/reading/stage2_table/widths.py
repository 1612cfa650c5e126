"""Refusing a text file whose lines differ in their number of fields.

A field too few or too many shifts the values after it into the wrong series.
"""

import numpy as np

from ..common.cells import EMPTY, NUMBER, Cells, Integers
from ..options import ReadOptions
from ..stage1_load.grid import Grid
from .table import Table


def check_widths(table: Table, grid: Grid, options: ReadOptions) -> None:
    """Refuse rows whose fields may have shifted, or that are too wide for their header."""
    if grid.widths is None:  # in a spreadsheet, every cell has its place
        return
    row_widths = grid.widths[table.body.line[:, 0]]
    header_width = grid.widths[table.head.line[:, 0]].max(initial=0)
    _check_rows_agree(table.body, row_widths, header_width, options)

    # A header may be short of the one name that row labels lack, but of no more.
    filled = filled_width(table.body)
    if header_width == 0 or header_width >= filled - 1:
        return
    # Decimal commas split each value in two, as "a,b" above "1,5,2,7". That header is a real one.
    split_by_commas = grid.delimiter == "," and filled <= 2 * header_width + 1
    advice = ""
    if not split_by_commas:
        advice = options.advise("If that is no header, use {}.", header=0)
    raise ValueError(
        f"The header on line {table.head.line[-1, 0]} has {header_width} fields, but the rows have "
        f"{filled}. Check the separator, and put quotation marks around values that hold it."
        f"{advice}"
    )


def filled_width(body: Cells) -> int:
    """Return the number of columns up to the last that holds anything."""
    filled = np.flatnonzero(body.count(EMPTY, 0) < len(body))
    return int(filled[-1]) + 1


def _check_rows_agree(
    body: Cells, widths: Integers, header_width: int, options: ReadOptions
) -> None:
    """Refuse a row with more or fewer fields than the others."""
    # Separators at the end of a line, as in "1,2,3,,", add fields that no row needs to have.
    filled = filled_width(body)
    commonest = int(np.bincount(widths).argmax())
    usual = max(commonest, min(header_width, filled))

    too_long = (body.kind[:, usual:] != EMPTY).any(axis=1)
    too_short = (widths < min(usual, filled)) & (body.count(NUMBER, 1) > 0)
    if options.ragged:
        too_short[:] = False
    faulty = np.flatnonzero(too_long | too_short)
    if not len(faulty):
        return

    row = faulty[0]
    advice = ""
    # One short line in the middle of a file has more likely lost a field than its last values.
    if too_short[row] and (row in (0, len(body) - 1) or too_short.sum() > 1):
        advice = options.advise("If only its last values are absent, use {}.", ragged=True)
    raise ValueError(
        f"Line {body.line[row, 0]} has {widths[row]} fields where the others have {usual}: it is "
        f"cut short, or its values have shifted. Correct it.{advice}"
    )
