"""Finding the tables in a file's grids, and choosing one."""

from itertools import pairwise

import numpy as np

from ...noting import quantity
from ..common.cells import EMPTY, NUMBER, TEXT, Cells, Integers
from ..dates import date_mask, date_parts
from ..options import ReadOptions
from ..stage1_load.grid import Grid
from .table import MOST_LISTED, Span

# A span with so many times fewer numbers than the largest is a key or a note beside the table...
DWARFED_BY = 10
# ...unless it is big enough to be a panel by itself.
PANEL_ROWS = 10
PANEL_COLUMNS = 3

# A table's title is looked for within so many rows of its start, and cut to so many characters.
TITLE_REACH = 2
TITLE_LENGTH = 50
# A row's date is among its first few cells, after an identifier or two.
LEADING_CELLS = 4


def choose_table(grids: list[Grid], options: ReadOptions, notes: list[str]) -> Span:
    """Return the span of rows of the one real table, or ask which is meant."""
    tables = _real_tables([span for grid in grids for span in _spans(grid)])
    if not tables:
        forms = "; ".join(dict.fromkeys(grid.form for grid in grids))
        raise ValueError(
            "No table of numbers with at least two rows was found, so there are no values "
            f"(read as {forms})."
        )

    number = options.table or 1
    undecided = options.table is None and len(tables) > 1
    if undecided or number > len(tables):
        raise ValueError(_which_table(tables, options))
    chosen = tables[number - 1]

    other_sheets = [repr(grid.sheet) for grid in grids if grid is not chosen.grid]
    if other_sheets:
        sheets = quantity(len(other_sheets), "other sheet")
        notes.append(f"Left out {sheets}: {', '.join(other_sheets)}.")
    return chosen


def _real_tables(spans: list[Span]) -> list[Span]:
    """Leave out the spans that are too small to be what the user means."""
    sizes = [_count_numbers(span) for span in spans]
    largest = max(sizes, default=0)
    tables = []
    for span, numbers in zip(spans, sizes, strict=True):
        rows = span.stop - span.start
        comparable = DWARFED_BY * numbers >= largest
        panel_by_itself = rows >= PANEL_ROWS and numbers >= PANEL_COLUMNS * rows
        if rows > 1 and (comparable or panel_by_itself):
            tables.append(span)
    return tables


def _count_numbers(span: Span) -> int:
    """Count the numbers in a span, as a measure of its size."""
    return int(np.count_nonzero(span.body.kind == NUMBER))


def _which_table(tables: list[Span], options: ReadOptions) -> str:
    """Write the message that lists the tables, and says how to choose one."""
    numbered = enumerate(tables[:MOST_LISTED], start=1)
    listed = "; ".join(f"{number}: {_describe(span)}" for number, span in numbered)
    largest = int(np.argmax([_count_numbers(span) for span in tables]))
    advice = options.advise("Choose one, as in {}.", table=largest + 1)
    if len({span.grid.sheet for span in tables}) > 1:
        advice += options.advise("Or name a sheet, as in {}.", sheet=tables[largest].grid.sheet)
    return f"There are {len(tables)} table(s) ({listed}).{advice}"


def _describe(span: Span) -> str:
    """Say where a table is, as in: sheet 'Data', lines 4-60, 'Annual returns'."""
    cells = span.grid.cells
    pieces = []
    if span.grid.sheet:
        pieces.append(f"sheet {span.grid.sheet!r}")
    pieces.append(f"lines {cells.line[span.start, 0]}-{cells.line[span.stop - 1, 0]}")

    # A title is text in the first column, alone in its row.
    near = cells[max(0, span.start - TITLE_REACH) : span.start + TITLE_REACH]
    alone = (near.kind != EMPTY).sum(axis=1) == 1
    titles = near.text[alone & (near.kind[:, 0] == TEXT), 0]
    if len(titles):
        pieces.append(repr(titles[0][:TITLE_LENGTH]))
    return ", ".join(pieces)


def _spans(grid: Grid) -> list[Span]:
    """Return the runs of rows that hold numbers. A header row ends one run and begins the next."""
    cells = grid.cells
    # Dates and labels are text in every row, so only the columns of numbers can show a header.
    values = cells[:, cells.numeric_columns()]
    numbers = values.count(NUMBER, 1)

    spans: list[Span] = []
    # Row -1 stands for the header of a run at the very top.
    for header, stop in pairwise([-1, *_text_headers(cells, values), len(cells)]):
        start = header + 1
        rows = start + np.flatnonzero(numbers[start:stop])
        if not len(rows):
            continue
        if spans and numbers[header - 1] and _is_page_break(spans[-1], header):
            spans[-1] = Span(grid, spans[-1].start, stop)
            continue
        edges = [start, *_repeats_of_dated_header(cells, rows, numbers[rows]), stop]
        spans += [Span(grid, first, end) for first, end in pairwise(edges)]
    return spans


def _text_headers(cells: Cells, values: Cells) -> list[int]:
    """Return the rows that have mostly text in the columns of numbers, ``values``."""
    numbers = values.count(NUMBER, 1)
    texts = values.count(TEXT, 1)
    # One word may be a remark in place of a value, unless there is only one column.
    fewest_names = min(2, values.kind.shape[1])
    wordy = np.flatnonzero((texts > numbers) & (texts >= fewest_names)).tolist()
    return [row for row in wordy if not _is_dated_like_neighbour(cells, row, numbers)]


def _is_dated_like_neighbour(cells: Cells, row: int, numbers: Integers) -> bool:
    """Tell whether a row of text is data, however dirty: "2024-12-25, closed, closed"."""
    leading = cells[row, :LEADING_CELLS].text
    dated = [column for column, cell in enumerate(leading) if date_parts(cell)]
    for neighbour in (row - 1, row + 1):
        holds_data = 0 <= neighbour < len(cells) and numbers[neighbour]
        if holds_data and any(date_parts(cells[neighbour, column].text) for column in dated):
            return True
    return False


def _is_page_break(previous: Span, header: int) -> bool:
    """Tell whether a row is the previous span's header again, with no blank line before it."""
    if previous.start == 0:
        return False
    cells = previous.grid.cells
    same_text = (cells[header].text == cells[previous.start - 1].text).all()
    return bool(same_text and cells.line[header, 0] == cells.line[header - 1, 0] + 1)


def _repeats_of_dated_header(cells: Cells, rows: Integers, numbers: Integers) -> list[int]:
    """Return the rows at which a header of numbers, such as "Country, 2021, 2022", comes again.

    Only so does such a header show a second table. ``numbers`` counts the numbers in each row.
    """
    # Lines such as "Version, 3" may come first, so take the first row that is at least half full.
    first = rows[np.argmax(numbers >= numbers.max() / 2)]
    columns = np.flatnonzero(cells.numeric_columns())
    header = cells[first][columns]
    if not date_mask(header, named=False).any():
        return []

    # Text is slow to compare, so look only at the rows that end in the same number.
    later = rows[rows > first]
    alike = later[cells.rough[later, columns[-1]] == header.rough[-1]]
    return [row for row in alike.tolist() if (cells[row][columns].text == header.text).all()]
