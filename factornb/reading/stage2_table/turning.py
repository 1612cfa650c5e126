"""Tables whose series run along the rows: recognising them, and turning them round.

    Country, Code, 2021, 2022, 2023
    Chile,   CHL,  11.3,  2.1,  0.2
    Peru,    PER,  13.4,  2.7, -0.6

``is_period`` marks the columns that are periods. The others label the series.
"""

import re
from collections.abc import Iterator

import numpy as np

from ...checks import Mask
from ..common.cells import EMPTY, NUMBER, TEXT, Cells
from ..common.period_labels import could_be_periods
from ..dates import FIRST_YEAR, date_mask
from ..options import ReadOptions, hint
from .header import common_prefix, lined_up
from .summaries import SUMMARY, without_summary_series
from .table import Span, Table
from .widths import check_widths

# Two dates in a row may be the "from" and "to" of a title.
FEWEST_PERIODS = 3
# A footer such as "Source: IMF" has one label, so an empty series is known by having more.
FEWEST_LABELS = 2

# What stands before the number in the label of a period: t1, Day 1, obs_1.
_PERIOD_PREFIX = re.compile(
    r"(t|time|p|period|day|d|week|w|month|year|obs|observation|row|r)[ _.]?", re.IGNORECASE
)
_YEAR_IN_LABEL = re.compile(r"\d{4}")


def turn_at_dates(span: Span, options: ReadOptions) -> Table | None:
    """Return the table turned round, if one of its top rows holds dates."""
    for row, below in _top_rows(span):
        if len(below) < 2:
            continue
        dates = lined_up(row, below, span.grid)
        is_period = _period_columns(dates, below, named=options.layout == "rows")
        if is_period.sum() < FEWEST_PERIODS or _are_declared_series(dates, below, options):
            continue
        if not below[:, is_period].count(NUMBER, 1).any():
            raise ValueError(f"The rows below the dates on line {row.line[0, 0]} have no values.")

        _check_no_date_is_misspelt(dates, below, is_period)
        series = _without_footers(below, is_period)
        series = without_summary_series(series, is_period, options)
        check_widths(Table(dates, series), span.grid, options)
        if options.date_column == "none":
            return _turn(series, is_period, dates=None)
        return _turn(series, is_period, dates)
    return None


def _are_declared_series(head: Cells, body: Cells, options: ReadOptions) -> bool:
    """Tell whether the option ``columns`` names columns of the file, and not its rows."""
    if options.layout or not options.columns:
        return False
    in_first_column = set(options.columns) <= set(body[:, 0].text)
    return bool(Table(head, body).columns_called(options.columns)) and not in_first_column


def _top_rows(span: Span) -> Iterator[tuple[Cells, Cells]]:
    """Yield each row that might hold the dates, with the rows that would then be the data."""
    # Dates in text, such as 2024Q1, stand above the span. The nearest row is the likeliest.
    for row in reversed(range(len(span.above))):
        yield span.above[row : row + 1], span.body

    # Dates in numbers, such as 2024, are the first row of the span that is at least half full.
    body = span.body
    half_full = body.count(NUMBER, 1) >= body.numeric_columns().sum() / 2
    first = int(np.argmax(half_full))
    yield body[first : first + 1], body[first + 1 :]


def _period_columns(row: Cells, below: Cells, named: bool) -> Mask:
    """Mark the columns in which this one row has a date, and the rows below have values."""
    is_period = np.zeros(row.kind.shape[1], dtype=bool)
    # A row of small numbers is data, which saves counting what is below it.
    possible_dates = np.count_nonzero(row.rough >= FIRST_YEAR) + row.count(TEXT, 1)[0]
    if possible_dates < FEWEST_PERIODS:
        return is_period

    holds_labels = below.count(TEXT, 0) > below.count(NUMBER, 0)
    candidates = (row.kind[0] != EMPTY) & ~holds_labels
    is_period[candidates] = date_mask(row[0][candidates], named=named)
    return is_period


def _check_no_date_is_misspelt(dates: Cells, below: Cells, is_period: Mask) -> None:
    """Refuse a column of values between two periods, as in "2021, 2O22, 2023", unless a total."""
    periods = np.flatnonzero(is_period)
    for column in np.flatnonzero(below.numeric_columns() & ~is_period):
        label = dates.text[0, column]
        if periods[0] < column < periods[-1] and not SUMMARY.search(label):
            raise ValueError(
                f"Line {dates.line[0, column]} has {label!r} among the dates. Correct it."
            )


def _without_footers(body: Cells, is_period: Mask) -> Cells:
    """Drop the rows without numbers, except those labelled like the rest: series that are empty."""
    has_values = body[:, is_period].count(NUMBER, 1) > 0
    labels = (body.kind[:, ~is_period] != EMPTY).sum(axis=1)
    labelled_like_series = labels >= max(FEWEST_LABELS, np.median(labels))
    return body[has_values | labelled_like_series]


def rows_are_series(table: Table, options: ReadOptions) -> bool:
    """Decide, with no dates to go by, from the options, or else from the labels."""
    if options.layout is not None:
        return options.layout == "rows"
    if options.date_column not in (None, "none") or table.columns_called(list(options.named)):
        return False
    return _labels_say_rows(table)


def _labels_say_rows(table: Table) -> bool:
    """Tell whether the labels show the rows to be series: t1, t2, ... number periods."""
    numeric = table.body.numeric_columns()
    if numeric[0]:  # the rows have no names
        return False
    labels = table.body[:, 0].text
    if len(set(labels)) < len(labels):  # no two series have one name
        return False

    column_prefix: str | None = ""
    if len(table.head):
        column_prefix = common_prefix(table.head.text[-1, numeric])
    if column_prefix is None:  # the columns have real names, such as GDP and CPI
        return False

    row_prefix = common_prefix(labels) or ""
    if _PERIOD_PREFIX.fullmatch(row_prefix):  # t1, t2 down the side
        return False
    # "Spring 2023", "Autumn 2023" down the side.
    if all(map(_YEAR_IN_LABEL.search, filter(None, labels))) or could_be_periods(labels):
        return False
    if _PERIOD_PREFIX.fullmatch(column_prefix):  # t1, t2 along the top
        return True
    if row_prefix and column_prefix:  # s1, s2 by x1, x2: take the usual way round
        return False
    if could_be_periods(table.head.text[-1:, numeric].ravel()):  # which brings a warning later
        return False
    raise ValueError(
        f"The rows have names ({labels[0]!r}, {labels[1]!r}) and there are no dates, so the series "
        f"could run either way. Use {hint('layout', 'rows')} if each row is a series, or "
        f"{hint('layout', 'columns')}."
    )


def turn_without_dates(table: Table, options: ReadOptions) -> Table:
    """Turn a table in which every column of numbers is a period."""
    is_period = table.body.numeric_columns()
    # Under a blank corner, as in ",t1,t2", the first column numbers the series.
    if len(table.head) and table.head.kind[-1, 0] == EMPTY:
        is_period[0] = False
    series = without_summary_series(table.body, is_period, options)
    return _turn(series, is_period, dates=None)


def _turn(body: Cells, is_period: Mask, dates: Cells | None) -> Table:
    """Swap rows and columns. The columns that are not periods become header rows."""
    is_label = ~is_period & (body.kind != EMPTY).any(axis=0)

    # The row of dates goes on top, and so becomes the first column.
    whole = body
    dated = None
    if dates is not None:
        whole = dates.above(body)
        dated = 0
    head = whole[:, is_label].transposed()
    return Table(head, whole[:, is_period].transposed(), dated, turned=True)
