"""Series that each have a column of dates of their own, and must be put on one calendar.

Vendors export securities so, because their markets close on different days::

    Date,AAPL,Date,SAP
    2024-07-03,221.55,2024-07-03,186.54
    2024-07-05,226.34,2024-07-04,187.66
"""

from collections import Counter

import numpy as np
import pandas as pd

from ...checks import listing
from ..common.calendars import CALENDAR
from ..common.cells import NUMBER, TEXT, Cells
from ..dates import to_dates
from ..options import ReadOptions
from ..stage2_table import Table
from .arranged import Arranged, RowPeriods, periods_repeat, pivot
from .columns import series_columns
from .headings import spread_headings
from .names import Labels, name_series
from .timestamps import are_moments, have_times

# Calendars of one panel agree on most days. Dates of another kind, such as of payment, seldom do.
SHARED_DATES = 0.5


def find_own_dates(table: Table, columns: list[int], options: ReadOptions) -> dict[int, int]:
    """Map each column of values to its column of dates. Return nothing if one serves them all."""
    stamps = [j for j in table.stamps if table.label(j) not in options.named]
    if table.dated is None or len(stamps) < 2 or table.turned:
        return {}
    if _dates_follow_values(columns, stamps):
        columns = columns[::-1]

    n_numbers = table.body.count(NUMBER, 0)
    mostly_text = table.body.count(TEXT, 0) > n_numbers
    dates_of = {}
    latest = None
    for column in columns:
        if column in stamps:
            latest = column
        elif latest is None or mostly_text[column]:
            continue
        elif not CALENDAR.fullmatch(table.label(column)):
            dates_of[column] = latest

    # A second column of dates with no number beside it dates nothing.
    in_use = {stamp for column, stamp in dates_of.items() if n_numbers[column]}
    if len(in_use) < 2:
        return {}
    return dates_of


def _dates_follow_values(columns: list[int], stamps: list[int]) -> bool:
    """Tell whether groups of one width each end in their dates: ``AAPL,Date,SAP,Date``."""
    ends = [place for place, column in enumerate(columns, start=1) if column in stamps]
    widths = np.diff([0, *ends])
    return len(set(widths)) == 1 and columns[-1] in stamps


def arrange_on_own_dates(
    table: Table,
    columns: list[int],
    dates_of: dict[int, int],
    options: ReadOptions,
    notes: list[str],
) -> Arranged | None:
    """Put series with dates of their own on one calendar. Return None for any other table."""
    if not dates_of or options.series_column or _looks_long(table):
        return None

    # The table may yet prove to be of another layout, and then these notes would be false.
    pending: list[str] = []
    calendars = _read_calendars(table.body, sorted(set(dates_of.values())), options, pending)
    if _stamp_observations(table, calendars):
        return None
    others = [column for column in columns if column not in calendars]
    series = series_columns(table, others, None, options, pending)
    # A column with neither dates nor numbers is no evidence for or against.
    series = [j for j in series if j in dates_of or table.body.count(NUMBER, 0)[j]]
    if not _form_one_panel(series, dates_of, calendars):
        return None
    _check_moments_line_up(table, calendars, options)
    notes += pending

    headings = spread_headings(table.head.text[:, series], options.field, notes)
    labels = np.vstack([headings, *_names_above_dates(table, series, dates_of)])
    series, names = name_series(labels, series, options, notes, table)
    stamps = [dates_of[column] for column in series]
    _check_values_have_dates(table.body, series, stamps, names)
    notes.append(f"Aligned the series on their own {len(calendars)} columns of dates.")
    cells, periods = _align(table.body, series, [calendars[stamp] for stamp in stamps], notes)
    return Arranged(cells, periods, names, "series with dates of their own")


def check_same_dates(
    table: Table, dates_of: dict[int, int], periods: RowPeriods, options: ReadOptions
) -> None:
    """Refuse a table that could not be aligned, unless the dates of its series all agree."""
    wanted = table.columns_called(options.columns) or dates_of
    stamps = sorted({dates_of[column] for column in wanted if column in dates_of})
    # An observation may well have a start and an end.
    settled = options.date_column is not None or are_moments(periods)
    if settled and _named_apart(table, sorted(set(dates_of.values()))):
        return
    body = table.body
    for stamp in stamps:
        differ = body[:, stamp].text != body[:, table.dated].text
        if differ.any():
            raise ValueError(
                f"Column {table.label(stamp)!r} starts a second set of dates, which differs from "
                f"the first on line {body.line[differ, stamp][0]}. Remove it, or put the series on "
                "one column of dates."
            )


def _looks_long(table: Table) -> bool:
    """Tell whether the main dates repeat, as in a long table that has further dates as fields."""
    dates = table.body[:, table.dated]
    _, distinct = dates.distinct()
    return periods_repeat(int(np.count_nonzero(dates.kind >= NUMBER)), len(distinct))


def _read_calendars(
    body: Cells, stamps: list[int], options: ReadOptions, notes: list[str]
) -> dict[int, pd.Series]:
    """Return a calendar for each column of dates: its row numbers, indexed by their dates."""
    # All are read together, so that 13/01/2024 in one column settles 01/02/2024 in the others.
    has_date = body[:, stamps].kind >= NUMBER
    places, rows = np.nonzero(has_date.T)
    columns = np.array(stamps)[places]
    dates, _ = to_dates(body[rows, columns], options, notes)
    dated_rows = pd.Series(rows, index=dates)
    return {stamp: dated_rows[columns == stamp] for stamp in stamps}


def _stamp_observations(table: Table, calendars: dict[int, pd.Series]) -> bool:
    """Tell whether the dates are moments in the life of each row: ``started,Q1,Q2,saved,Q3``."""
    if not _named_apart(table, list(calendars)):
        return False
    # Every observation has the main stamp, whereas one series' calendar may end before another's.
    if (table.body.kind[:, table.dated] < NUMBER).any():
        return False
    return all(are_moments(rows.index) for rows in calendars.values())


def _named_apart(table: Table, stamps: list[int]) -> bool:
    """Tell ``started,Q1,saved,Q2`` from ``Time,AAPL,Time,SAP``, with trades for each security."""
    return len({table.title(stamp) for stamp in stamps}) == len(stamps)


def _check_moments_line_up(
    table: Table, calendars: dict[int, pd.Series], options: ReadOptions
) -> None:
    """Refuse to align moments into more rows than the file has, most of which would be blank."""
    stamps = [rows.index for rows in calendars.values()]
    moments = list(filter(are_moments, stamps))
    # A rarely traded security has irregular days, but they are among those of the others.
    if len(moments) < len(stamps) and not any(map(have_times, moments)):
        return
    if pd.concat(calendars.values()).index.nunique() > len(table.body):
        raise ValueError(
            f"The columns {listing(map(table.title, calendars))} hold irregular moments that do "
            "not line up. If they date different series, put those on one calendar."
            + options.advise_no_dates()
        )


def _form_one_panel(
    series: list[int], dates_of: dict[int, int], calendars: dict[int, pd.Series]
) -> bool:
    """Tell whether every series has dates, in groups of one width or on much the same days."""
    if not series or not all(column in dates_of for column in series):
        return False
    widths = Counter(dates_of.values())
    if len(set(widths.values())) == 1:
        return True
    first, *others = calendars.values()
    shared = pd.concat(others).index.isin(first.index)
    return bool(shared.mean() > SHARED_DATES)


def _names_above_dates(table: Table, series: list[int], dates_of: dict[int, int]) -> list[Labels]:
    """Return the rows of labels above the series' dates that tell the groups apart.

    A name often stands above the dates: ``AAPL,,SAP,`` over ``Date,Close,Date,Close``.
    """
    n_groups = len(set(dates_of.values()))
    above_dates = table.head.text[:, [dates_of[column] for column in series]]
    return [row for row in above_dates if len(set(row)) == n_groups]


def _check_values_have_dates(
    body: Cells, series: list[int], stamps: list[int], names: list[str]
) -> None:
    """Refuse a value whose date is blank."""
    undated = (body[:, series].kind == NUMBER) & (body[:, stamps].kind < NUMBER)
    if undated.any():
        row, place = np.argwhere(undated)[0]
        raise ValueError(
            f"Line {body.line[row, 0]} has a value of {names[place]!r} with no date. Add it."
        )


def _align(
    body: Cells, series: list[int], calendars: list[pd.Series], notes: list[str]
) -> tuple[Cells, pd.Index]:
    """Stack the series as a long table would hold them, and pivot that."""
    if not series:  # the user excluded them all, which is refused later as too small a panel
        return body[:0, :0], pd.DatetimeIndex([])
    rows = pd.concat(calendars)
    lengths = [len(calendar) for calendar in calendars]
    series_of_cell = np.repeat(np.arange(len(series)), lengths)
    cells = body[rows.to_numpy(), np.repeat(series, lengths)]
    return pivot(cells, rows.index, series_of_cell, notes)
