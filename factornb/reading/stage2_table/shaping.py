"""From a span of rows to a table: the steps, in order."""

from dataclasses import replace

from ..options import ReadOptions
from .date_columns import DateColumns, find_date_columns
from .header import header_rows, lined_up
from .rows import Rows, dated_rows, undated_rows
from .table import Span, Table
from .turning import rows_are_series, turn_at_dates, turn_without_dates
from .widths import check_widths


def shape_table(span: Span, options: ReadOptions) -> Table:
    """Split a span into header and data, and turn it if the series are in rows."""
    declared = options.header
    if declared is None:  # the file's format may give the number of header rows
        declared = span.grid.header
    dates = find_date_columns(span, options)

    # First, dates along a row. Dates that repeat down a column may only be like "last updated".
    if options.layout == "rows" or (options.layout is None and not dates.certain):
        turned = turn_at_dates(span, options)
        if turned is not None:
            return turned
    if options.layout == "rows":
        dates = replace(dates, main=None)  # they say something of each series, and are no periods

    # Then dates down a column.
    if dates.main is not None:
        table = _cut(span, dated_rows(span.body, dates.main, dates.rows, options), dates, declared)
        check_widths(table, span.grid, options)
        return table

    # With no dates, only the labels can tell which way round the table is.
    table = _cut(span, undated_rows(span, declared), dates, declared)
    check_widths(table, span.grid, options)
    if rows_are_series(table, options):
        # Choose the rows again, since a series may well be called "Total assets".
        rows = undated_rows(span, declared, are_series=True)
        return turn_without_dates(_cut(span, rows, dates, declared), options)
    return table


def _cut(span: Span, rows: Rows, dates: DateColumns, declared: int | None) -> Table:
    """Make a table of these rows of the span, and the header above them."""
    body = span.body[rows]
    needs_name = body.numeric_columns()
    if len(dates.columns) > 1:
        # Where each series has its own dates, its name may stand above those.
        needs_name[dates.columns] = True
    head = header_rows(span.grid, span.start + rows[0], needs_name, declared)
    return Table(
        lined_up(head, body, span.grid),
        body,
        dates.main,
        index_columns=span.grid.index_columns,
        value_labels=span.grid.value_labels,
    )
