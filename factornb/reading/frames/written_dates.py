"""Dates that a frame holds as text or numbers, judged by the file reader's rules."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...checks import listing
from ..common.calendars import CALENDAR, DATE_NAME, REAL_DATES
from ..common.cells import TEXT
from ..common.numbers import rough_number
from ..dates import FIRST_YEAR, date_mask, date_parts, to_dates
from ..options import ReadOptions
from ..stage1_load.grid import Builder
from ..stage2_table import Table
from ..stage3_layout.arranged import periods_repeat
from ..stage3_layout.periods import periods_of
from ..stage3_layout.split_dates import LEADING_COLUMNS
from ..stage3_layout.stacked import stacking_warnings

UNLIKELY_YEAR = 2100  # unnamed numbers that reach it are sooner wavelengths or codes


def labels_as_dates(
    labels: pd.Index, dayfirst: bool | None, notes: list[str]
) -> pd.DatetimeIndex | None:
    """Return the dates that labels such as "Jan 2001" or 200101 spell, or None unless all do."""
    first = str(labels[0])
    if not (date_parts(first) or rough_number(first) >= FIRST_YEAR):
        return None
    named = bool(DATE_NAME.fullmatch(str(labels.name)))
    cells = Builder().frame(pd.DataFrame({"labels": labels}), 0)[:, 0]
    if len(cells) < len(labels):  # a blank label makes no cell
        return None
    assumed: list[str] = []
    try:
        if not date_mask(cells, named=named).all():
            return None
        dates, _ = to_dates(cells, ReadOptions(dayfirst=dayfirst), assumed)
    except ValueError:  # invalid or ambiguous dates stay labels
        return None
    # 200101 starts with its year, unlike a code such as 40179, which passes for a count of days.
    likely_year = first.startswith(str(dates[0].year)) and dates.max().year < UNLIKELY_YEAR
    if named or cells.kind[0] == TEXT or likely_year:
        notes += assumed
        return dates
    return None


def dates_as_index(Y: pd.DataFrame, suspects: list[int], notes: list[str]) -> pd.DataFrame:
    """Take out those of the suspect columns that tell the time, and index the frame by them.

    A frame that is indexed by dates already keeps its index.
    """
    table = _as_table(Y.iloc[:, suspects])
    timing = list(table.stamps)  # positions among the suspects
    if isinstance(Y.index, REAL_DATES):
        role = "dates"
    elif timing:
        role = "the dates"
        dates, parts = _one_date_a_row(table, notes)
        Y = Y.set_axis(dates)
        timing += parts
    else:
        notes += _stacking_warnings(Y, suspects)
        return Y

    timing = sorted({*timing, *_calendar_columns(table)})
    if not timing:
        return Y
    notes.append(f"Took {listing(map(table.label, timing))} as {role}, not as a series.")
    series = np.setdiff1d(np.arange(Y.shape[1]), [suspects[j] for j in timing])
    return Y.iloc[:, series]


def _stacking_warnings(Y: pd.DataFrame, suspects: list[int]) -> list[str]:
    """Warn of an undated frame that may be a stacked panel."""
    columns = sorted({*range(Y.shape[1])[:LEADING_COLUMNS], *suspects})
    advice = (
        " If that is right, leave those two columns out. Otherwise pivot the table, so that it has "
        "one row for each period."
    )
    return stacking_warnings(_as_table(Y.iloc[:, columns]), list(range(len(columns))), advice)


def _as_table(frame: pd.DataFrame) -> Table:
    """Return columns as the reader would have found them in a file, under one row of names."""
    frame = frame.set_axis([str(name) for name in frame.columns], axis=1)
    # The builder drops blank rows, so a last column of zeros is there to keep them.
    frame.insert(frame.shape[1], "zeros", 0, allow_duplicates=True)
    cells = Builder().frame(frame, 1)
    return Table(cells[:1, :-1], cells[1:, :-1])


def _one_date_a_row(table: Table, notes: list[str]) -> tuple[pd.Index, list[int]]:
    """Return each row's date, and the columns that it was built from, such as year and month."""
    finest = max(table.stamps, key=lambda j: len(set(table.body[:, j].text)))
    columns = list(range(table.body.kind.shape[1]))
    try:
        _, dates, parts = periods_of(replace(table, dated=finest), columns, ReadOptions(), notes)
    except ValueError as error:
        raise ValueError(
            f"Column {table.label(finest)!r} holds dates, but some are missing, invalid or "
            "ambiguous. Convert it with pd.to_datetime, and make it the index."
        ) from error
    # Of mixed frequencies the reader keeps one, and then there are fewer dates than rows.
    if dates is None or len(dates) < len(table.body) or periods_repeat(len(dates), dates.nunique()):
        raise ValueError(
            f"The dates in {table.label(finest)!r} repeat, or mix frequencies. A panel has one "
            "row a period: pivot the table, or save it and let read_panel do that. If each row is "
            "an observation, leave that column out."
        )
    return dates, parts


def _calendar_columns(table: Table) -> list[int]:
    """Return the columns of whole numbers, such as the month or weekday, that go with dates."""
    whole = np.flatnonzero((table.body.rough % 1 == 0).all(axis=0)).tolist()
    # "t" counts periods, but "T" is a ticker.
    return [j for j in whole if CALENDAR.fullmatch(table.label(j)) and table.label(j) != "T"]
