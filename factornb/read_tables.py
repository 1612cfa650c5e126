"""Finding the table in a grid: its rows, its header, and which way round it is."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .read_dates import DATE_NAME, date_mask, date_parts
from .read_numbers import EMPTY, NUMBER, TEXT, Cells
from .read_options import ReadOptions, hint
from .read_source import Grid

SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|mean|average|avg|median|std|st\.? ?dev|sd|standard"
    r" deviation|variance|volatility|min(imum)?|max(imum)?|count|skew(ness)?|kurt(osis)?)\b.*",
    re.IGNORECASE,
)
_PERIOD_PREFIX = re.compile(
    r"(t|time|p|period|day|d|week|w|month|year|obs|observation|row|r)[ _.]?", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    """Header rows and data rows, with the series in columns."""

    head: Cells
    body: Cells
    dated: int | None = None  # the column of dates
    turned: bool = False  # the file has the series in rows

    def label(self, column: int) -> str:
        """Return the column's name for messages and options."""
        return next((cell for cell in self.head.text[::-1, column] if cell), f"column {column + 1}")

    def column(self, name: str) -> int:
        """Return the position of the column that an option names."""
        width = self.body.text.shape[1]
        for j in range(width):
            if name in (*self.head.text[:, j], f"column {j + 1}"):
                return j
        known = ", ".join(repr(self.label(j)) for j in range(min(width, 12)))
        raise ValueError(f"There is no column {name!r}. The first are: {known}.")


def choose_table(
    grids: list[Grid], options: ReadOptions, notes: list[str]
) -> tuple[Grid, int, int]:
    """Return the grid and the span of rows of the one real table, or ask which is meant."""
    found = [(grid, *span) for grid in grids for span in _spans(grid.cells)]
    shapes = [(b - a, (grid.cells[a:b].kind == NUMBER)) for grid, a, b in found]
    most = max((numbers.sum() for _, numbers in shapes), default=0)
    rivals = [
        table
        for table, (rows, numbers) in zip(found, shapes, strict=True)
        if rows >= 2 and (10 * numbers.sum() >= most or (rows >= 10 and numbers.sum() >= 3 * rows))
    ]
    if not rivals:
        raise ValueError(
            "No table of numbers with at least two rows was found. If there is one, name its "
            f"separator, as in {hint('delimiter', ';')}."
        )
    if options.table is None and len(rivals) > 1 or (options.table or 1) > len(rivals):
        listed = "; ".join(f"{i}: {_describe(*t)}" for i, t in enumerate(rivals[:12], start=1))
        sheets = (
            f" or {hint('sheet', rivals[0][0].sheet)}"
            if len({t[0].sheet for t in rivals}) > 1
            else ""
        )
        raise ValueError(
            f"There are {len(rivals)} table(s) ({listed}). Choose one, as in {hint('table', 1)}{sheets}."
        )
    chosen = rivals[(options.table or 1) - 1]
    if others := [repr(grid.sheet) for grid in grids if grid is not chosen[0]]:
        notes.append(f"Left out the other sheet(s): {', '.join(others)}.")
    return chosen


def _describe(grid: Grid, start: int, stop: int) -> str:
    cells = grid.cells
    sheet = f"sheet {grid.sheet!r}, " if grid.sheet else ""
    above = cells[max(0, start - 2) : start + 2]
    titles = above.text[((above.kind != EMPTY).sum(axis=1) == 1) & (above.kind[:, 0] == TEXT), 0]
    title = f", {titles[0][:50]!r}" if len(titles) else ""
    return f"{sheet}lines {cells.line[start, 0]}-{cells.line[stop - 1, 0]}{title}"


def _spans(cells: Cells) -> list[tuple[int, int]]:
    """Return the runs of rows that hold numbers. A header row, old or new, ends a run."""
    if not len(cells):
        return []
    inside = cells[:, cells.numeric_columns()]
    numbers, words = inside.count(NUMBER, 1), inside.count(TEXT, 1)
    heading = (words > numbers) & (words >= min(2, inside.text.shape[1]))
    for i in np.flatnonzero(heading):  # a dated row among dated rows is data, however dirty
        dated = [
            [date_parts(cell) is not None for cell in row[:4]] for row in cells.text[i - 1 : i + 1]
        ]
        heading[i] = not (i and numbers[i - 1] and np.all(dated, axis=0).any())
    spans: list[tuple[int, int]] = []
    edges = [-1, *np.flatnonzero(heading), len(cells)]
    for before, stop in zip(edges, edges[1:], strict=False):
        rows = before + 1 + np.flatnonzero(numbers[before + 1 : stop])
        if not len(rows):
            continue
        # The same header again, with no gap or title before it, is a page break.
        repeated = (
            spans and spans[-1][0] and (cells.text[before] == cells.text[spans[-1][0] - 1]).all()
        )
        if (
            repeated
            and numbers[before - 1]
            and cells.line[before, 0] == cells.line[before - 1, 0] + 1
        ):
            spans[-1] = (spans[-1][0], stop)
            continue
        # A header of numbers, such as years, shows a second table only by coming again.
        first = rows[np.argmax(numbers[rows] >= numbers[rows].max() / 2)]
        again = rows[(rows > first) & (inside.rough[rows, -1] == inside.rough[first, -1])]
        again = [i for i in again if (inside.text[i] == inside.text[first]).all()]
        cuts = again if again and date_mask(inside[first], named=False).any() else []
        spans += zip([before + 1, *cuts], [*cuts, stop], strict=True)
    return spans


def shape_table(grid: Grid, start: int, stop: int, options: ReadOptions) -> Table:
    """Split a span into header and data, and turn it if the series are in rows."""
    cells = grid.cells
    span = Table(cells[max(0, start - 3) : start], cells[start:stop])
    dated, mask = _date_column(span, options)
    repeats = dated is None or len(set(span.body.text[mask, dated])) < mask.sum()
    if options.layout == "rows" or (options.layout is None and repeats):
        if (turned := _turn(grid, start, stop, options, dated is None)) is not None:
            return turned
    declared = grid.header if options.header is None else options.header
    if dated is None:
        rows = _undated_rows(span, declared)
    else:
        rows = _dated_rows(span, dated, mask)
    head = _header_rows(cells, start + rows[0], span.body[rows].numeric_columns(), declared)
    table = Table(head, span.body[rows], dated)
    return _check_widths(table, grid, options)


def _date_column(span: Table, options: ReadOptions) -> tuple[int | None, Any]:
    """Return the column of dates that has the most distinct values, and its dated rows."""
    body = span.body
    if options.date_column == "none":
        return None, None
    # The names may still be among the first rows, where a header holds numbers.
    top = np.vstack([span.head.text, body.text[:3]])
    possible = (body.count(TEXT, 0) > 1) | (2 * (body.rough >= 1600).sum(axis=0) > len(body))
    best: tuple[float, int | None, Any] = (0, None, None)
    for j in np.flatnonzero(possible):
        if options.date_column is not None and options.date_column not in (
            *top[:, j],
            f"column {j + 1}",
        ):
            continue
        named = options.date_column is not None or any(
            DATE_NAME.fullmatch(cell) for cell in top[:, j]
        )
        mask = date_mask(body[:, j], named=named)
        distinct = len(set(body.text[mask, j]))
        if distinct > 1.2 * best[0] and distinct > 1:
            best = distinct, int(j), mask
    return best[1], best[2]


def _dated_rows(span: Table, column: int, mask: Any) -> Any:
    """Keep the dated rows. An undated row of numbers must be a header, a summary or a footer."""
    body, rows = span.body, np.flatnonzero(mask)
    numbers = body.count(NUMBER, 1) - (body.kind[:, column] == NUMBER)
    for i in np.flatnonzero(~mask & (numbers > 0)):
        label = body.text[i, column]
        adjoins = rows[0] < i < rows[-1] or (
            i == rows[-1] + 1
            and not label
            and not _is_sum(body[rows], body[i])
            and body.line[i, 0] == body.line[i - 1, 0] + 1
            and not body[i : i + 1].count(TEXT, 1)[0]
        )
        misspelt = (
            bool(re.match(r"\d.{3}", label))
            and not label.endswith("%")
            and i >= rows[0] - 1
            and 2 * numbers[i] > numbers[rows].max()
        )
        if (adjoins or misspelt) and not any(
            SUMMARY.search(cell) for cell in body.text[i, : column + 2]
        ):
            raise ValueError(
                f"Line {body.line[i, column]} holds data, but {label!r} is not a date like the others. "
                f"Correct it, or read the rows in file order with {hint('date_column', 'none')}."
            )
    return rows


def _is_sum(above: Cells, row: Cells) -> bool:
    """Tell whether a row holds the sums, or the means, of the columns above it."""
    columns = (row.kind == NUMBER) & (above.count(NUMBER, 0) > 2)
    if columns.sum() < 2:
        return False
    values = above.rough[:, columns]
    with np.errstate(all="ignore"):
        slack = 0.02 * np.nanstd(values, axis=0)
        totals = np.nansum(values, axis=0), np.nanmean(values, axis=0)
        return any((np.abs(row.rough[columns] - total) < slack).mean() > 0.9 for total in totals)


def _undated_rows(span: Table, declared: int | None) -> Any:
    """Keep the rows of numbers, less a header of numbers above them and summaries below."""
    body = span.body
    numbers = body.count(NUMBER, 1)
    rows = np.flatnonzero(numbers)
    rows = rows[
        [
            not any(SUMMARY.fullmatch(cell) for cell in body.text[i][body.kind[i] == TEXT][:1])
            for i in rows
        ]
    ]
    labelled = body.count(TEXT, 1) > np.median(body.count(TEXT, 1))
    apart = np.flatnonzero(np.diff(body.line[rows, 0]) > 1) + 1  # where a blank line comes before
    if len(apart) and labelled[rows[apart[-1] :]].all():
        rows = rows[: apart[-1]]
    while len(rows) > 2 and _is_sum(body[rows[:-1]], body[rows[-1]]):
        rows = rows[:-1]
    while (
        len(rows) > 2
        and labelled[rows[0]]
        and 2 * numbers[rows[0]] < np.median(numbers[rows])
        and not len(span.head)
    ):
        rows = rows[1:]  # export details, such as "Rows, 40"
    if declared is not None:
        rows = rows[rows >= declared - len(span.head)] if declared else rows
    elif len(rows) > 2 and not _has_names(span) and _is_header(body[rows]):
        rows = rows[1:]
    if len(rows) < 2:
        raise ValueError("Fewer than two rows of numbers are left below the header.")
    return rows


def _has_names(span: Table) -> bool:
    return (
        bool(len(span.head))
        and 2 * span.head[-1:].count(TEXT, 1)[0] >= span.body.numeric_columns().sum()
    )


def _is_header(body: Cells) -> bool:
    """Tell whether the first row, although it holds numbers, names the columns."""
    first, rest = body[0], body[1:]
    numbers = first.rough[first.kind == NUMBER]
    if len(set(numbers)) < len(numbers):
        return False
    values = rest.rough[rest.kind == NUMBER]
    corner = (
        first.kind[0] == EMPTY
        and (rest.kind[:, 0] != EMPTY).all()
        and _counts_up(rest.text[:, 0]) is not None
    )
    labels = not rest.numeric_columns()[0] and (
        first.kind[0] == EMPTY or DATE_NAME.fullmatch(first.text[0])
    )
    with np.errstate(invalid="ignore"):
        odd_one_out = (
            (values % 1 != 0).mean() > 0.8 or (np.diff(numbers) == 1).all() and len(numbers) > 3
        )
        return bool(corner or labels or (not (numbers % 1).any() and odd_one_out))


def _counts_up(labels: Any) -> str | None:
    """Return the common prefix of labels such as t1, t2, t3, or None if they are not like that."""
    found = [re.fullmatch(r"(\D*)(\d+)", label) for label in labels]
    prefixes = {match[1] if match else None for match in found}
    return prefixes.pop() if len(prefixes) == 1 else None


def _header_rows(cells: Cells, first: int, numeric: Any, declared: int | None) -> Cells:
    """Return the unbroken run of rows above the data that reach into its columns."""
    if declared is not None:
        return cells[max(0, first - declared) : first]
    top, seen = first, False
    while top > 0 and first - top < 30:
        filled = cells.kind[top - 1] != EMPTY
        reaches = (filled & numeric)[1:].any()
        if seen and (not reaches or cells.line[top, 0] > cells.line[top - 1, 0] + 1):
            break
        # A row of units or codes may stand apart from the names above it.
        seen = seen or 2 * len(set(cells.text[top - 1][filled & numeric])) > numeric.sum()
        top -= 1
    return (
        cells[top:first]
        if seen or (cells[top:first].kind[:, numeric][:, 1:] != EMPTY).any()
        else cells[:0]
    )


def _check_widths(table: Table, grid: Grid, options: ReadOptions) -> Table:
    """Refuse rows whose fields may have shifted, and line up a header that R wrote one short."""
    if grid.widths is None:
        return table
    body, head = table.body, table.head
    widths = np.array([grid.widths[line] for line in body.line[:, 0]])
    filled = body.kind != EMPTY
    ends = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    named = [grid.widths[line] for line in head.line[:, 0]]
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    usual = max(usual, min(max(named, default=0), ends.max()))
    short = (widths < min(usual, ends.max())) & (body.count(NUMBER, 1) > 0) & (not options.ragged)
    if (odd := short | (ends > usual)).any():
        i = odd.argmax()
        remedy = (
            f", or use {hint('ragged', True)} if only its last values are absent"
            if short[i]
            else ""
        )
        raise ValueError(
            f"Line {body.line[i, 0]} has {widths[i]} fields where the others have {usual}: it is "
            f"cut short, or its values have shifted. Correct it{remedy}."
        )
    needed = ends.max()
    if named and max(named) < needed - 1:
        raise ValueError(
            f"The header on line {head.line[-1, 0]} has {named[-1]} fields, but the rows have "
            f"{needed}. Check the separator; if that line is no header, use {hint('header', 0)}."
        )
    if named and max(named) == needed - 1:
        rolled = np.roll(np.arange(filled.shape[1]), 1)
        return replace(table, head=head[:, rolled])
    return table


def _turn(grid: Grid, start: int, stop: int, options: ReadOptions, undated: bool) -> Table | None:
    """Return the table with rows and columns swapped, if its periods run along a row."""
    cells = grid.cells
    numeric = cells[start:stop].numeric_columns()
    wide = start + np.flatnonzero(2 * cells[start:stop].count(NUMBER, 1) >= numeric.sum())
    first = int(wide[0]) if len(wide) else start
    for top in dict.fromkeys([*range(start - 1, max(start - 4, -1), -1), first]):
        # A label such as "Country" in the corner is weak evidence that numbers beside it are years.
        named = options.layout == "rows" or (
            top == first
            and cells.kind[top, 0] == TEXT
            and not _has_names(Table(cells[:start], cells[start:stop]))
            and _is_header(cells[first:stop])
            and (np.abs(np.diff(cells.rough[top][numeric])) <= 10).all()
        )
        candidates = (cells.kind[top] != EMPTY) & (
            cells[max(start, top + 1) : stop].count(TEXT, 0)
            <= cells[max(start, top + 1) : stop].count(NUMBER, 0)
        )
        mask = np.zeros(len(numeric), dtype=bool)
        mask[candidates] = date_mask(cells[top][candidates], named=named)
        if mask.sum() >= 3:
            return _turned(grid, top, max(start, top + 1), stop, mask, options, dated=True)
    if not undated and options.layout != "rows":
        return None
    span = Table(cells[max(0, start - 3) : start], cells[start:stop])
    rows = _undated_rows(span, grid.header if options.header is None else options.header)
    top = start + rows[0] - 1
    periods = span.body[rows].numeric_columns()
    if options.layout != "rows":
        labels = span.body.text[rows, 0]
        across = _counts_up(cells.text[top][periods]) if top >= 0 else ""
        down = _counts_up(labels)
        if (
            periods[0]
            or across is None
            or len(set(labels)) < len(labels)
            or (down and _PERIOD_PREFIX.fullmatch(down))
            or (down and across and not _PERIOD_PREFIX.fullmatch(across))
        ):
            return None
        if not _PERIOD_PREFIX.fullmatch(across):
            raise ValueError(
                f"The rows have names ({labels[0]!r}, {labels[1]!r}) and there are no dates, so the "
                f"series could run either way. Use {hint('layout', 'rows')} if each row is a series, "
                f"or {hint('layout', 'columns')}."
            )
    if top >= 0 and cells.kind[top, 0] == EMPTY:
        periods[0] = False
    return _turned(grid, top, start + rows[0], start + rows[-1] + 1, periods, options, dated=False)


def _turned(
    grid: Grid, top: int, start: int, stop: int, periods: Any, options: ReadOptions, *, dated: bool
) -> Table:
    cells = grid.cells
    rows = np.arange(start, stop)
    # Keep rows without numbers only if they are as wide as the rest: empty series, not footers.
    filled = (cells[rows].kind[:, ~periods] != EMPTY).sum(axis=1)
    values = cells[rows][:, periods].count(NUMBER, 1)
    rows = rows[(values > 0) | (filled >= max(2, np.median(filled)))]
    if len(rows) and (
        SUMMARY.fullmatch(cells.text[rows[-1], 0]) or _is_sum(cells[rows[:-1]], cells[rows[-1]])
    ):
        rows = rows[:-1]
    if len(rows) < 2:
        raise ValueError("The periods run along a row, but fewer than two series stand below it.")
    upright = _check_widths(Table(cells[max(top, 0) : top + 1], cells[rows]), grid, options)
    if dated and (upright.head.text[0] != cells.text[top]).any():
        periods = np.roll(periods, 1)
    used = cells[[top, *rows] if dated else rows]
    if dated:
        used.text[0], used.kind[0], used.rough[0] = (
            upright.head.text,
            upright.head.kind,
            upright.head.rough,
        )
    labels = ~periods & (upright.body.kind != EMPTY).any(axis=0)
    between = (
        labels
        & (np.cumsum(periods) > 0)
        & (np.cumsum(periods) < periods.sum())
        & upright.body.numeric_columns()
    )
    for j in np.flatnonzero(between) if dated else ():
        if not SUMMARY.search(used.text[0, j]):
            raise ValueError(
                f"Line {used.line[0, j]} has {used.text[0, j]!r} among the dates. Correct it."
            )
    order = sorted(np.flatnonzero(labels), key=lambda j: upright.body.numeric_columns()[j])
    return Table(
        used[:, order].transposed(),
        used[:, periods].transposed(),
        0 if dated else None,
        turned=True,
    )
