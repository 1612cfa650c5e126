"""Finding the rows that name the columns."""

import re
from collections.abc import Iterable

import numpy as np

from ...checks import Array, Mask
from ..common.calendars import DATE_NAME
from ..common.cells import EMPTY, NUMBER, TEXT, Cells
from ..stage1_load.grid import Grid
from .table import Span
from .widths import filled_width

# Statistical offices stack many rows of codes, units and sources, but not more than this.
TALLEST_HEADER = 30
# So many rows show what the data are like.
SAMPLE_ROWS = 1000
# Data may run 1, 2, 3 by chance, but hardly further.
FEWEST_CONSECUTIVE = 4
# A row of whole numbers stands out if more than this share of the values below have fractions.
SHARE_OF_FRACTIONS = 0.8

_NUMBERED_LABEL = re.compile(r"(?P<prefix>\D*)\d+")


def header_rows(grid: Grid, first: int, needs_name: Mask, declared: int | None) -> Cells:
    """Return the header of the data that begin at row ``first``. It may have no rows."""
    cells = grid.cells
    if declared is not None:
        return cells[max(0, first - declared) : first]

    # Go up to the row of names, past any units or codes, which may stand apart from it.
    highest = max(0, first - TALLEST_HEADER)
    for row in reversed(range(highest, first)):
        # Names tell most columns apart, as "GDP, CPI, M2" does and "%, %, %" does not.
        names = set(cells[row].text[(cells.kind[row] != EMPTY) & needs_name])
        if len(names) > needs_name.sum() / 2:
            return cells[_top_of_header(grid, row, highest, needs_name) : first]

    # With no row of names, what is above is a header only if it has more than titles at the left.
    above = cells[highest:first]
    if (above.kind[:, needs_name][:, 1:] != EMPTY).any():
        return above
    return cells[:0]


def _top_of_header(grid: Grid, names: int, highest: int, needs_name: Mask) -> int:
    """Go on up from the row of names, to a blank line or to a title in the first column."""
    for top in range(names, highest, -1):
        filled = grid.cells.kind[top - 1] != EMPTY
        reaches_the_data = (filled & needs_name)[1:].any()
        if _follows_blank_line(grid, top) or not reaches_the_data:
            return top
    return highest


def _follows_blank_line(grid: Grid, row: int) -> bool:
    """Tell whether a blank line comes between a row and the one above."""
    above, own = grid.cells.line[row - 1 : row + 1, 0]
    if grid.widths is None:
        return bool(own > above + 1)
    # A cell with line breaks in it runs on over lines that have no fields of their own.
    return bool(grid.widths[above + 1 : own].any())


def lined_up(head: Cells, body: Cells, grid: Grid) -> Cells:
    """Shift a header that R wrote one field short: "a,b" above "row1,0.3,0.7"."""
    if grid.widths is None or not len(head):
        return head
    header_width = grid.widths[head.line[:, 0]].max()
    if header_width != filled_width(body) - 1:
        return head
    # The header's last cell is blank, and comes round to stand above the row labels.
    columns = np.arange(head.kind.shape[1])
    return head[:, np.roll(columns, 1)]


def has_names_above(span: Span) -> bool:
    """Tell whether the row above a span has text over most of its columns of numbers."""
    if not len(span.above):
        return False
    numeric = span.body.numeric_columns()
    names = np.count_nonzero(span.above.kind[-1, numeric] == TEXT)
    return bool(names > numeric.sum() / 2)


def starts_with_header(body: Cells) -> bool:
    """Tell whether the first row, although it holds numbers, names the columns."""
    first = body[0]
    rest = body[1:]
    numbers = first.rough[first.kind == NUMBER]
    if len(set(numbers)) < len(numbers) or not np.isfinite(numbers).all():
        return False

    # ",0.5,1,2" or "period,0.5,1,2": the corner above the row labels is no label itself.
    is_corner = first.kind[0] == EMPTY or DATE_NAME.fullmatch(first.text[0])
    if is_corner and not rest.numeric_columns()[0]:
        return True
    if is_corner and common_prefix(rest[:SAMPLE_ROWS, 0].text) is not None:  # numbered rows
        return True
    return _are_column_numbers(numbers, rest)


def _are_column_numbers(numbers: Array, below: Cells) -> bool:
    """Tell whether numbers are like 0, 1, 2, 3, or like 10107, 14593 above rows of fractions."""
    if (numbers % 1).any():
        return False
    if len(numbers) >= FEWEST_CONSECUTIVE and (np.diff(numbers) == 1).all():
        return True
    sample = below.rough[:SAMPLE_ROWS]
    has_fraction = sample[np.isfinite(sample)] % 1 != 0
    return bool(has_fraction.mean() > SHARE_OF_FRACTIONS)


def common_prefix(labels: Iterable[str]) -> str | None:
    """Return the prefix of numbered labels, or None if they are not all numbered alike.

    >>> common_prefix(["t1", "t2"]), common_prefix(["1", "2"]), common_prefix(["t1", "GDP"])
    ('t', '', None)
    """
    prefixes = set()
    for label in labels:
        match = _NUMBERED_LABEL.fullmatch(label)
        if match is None:
            return None
        prefixes.add(match["prefix"])
    if len(prefixes) != 1:
        return None
    return prefixes.pop()
