"""The gate that every panel passes, from a file or from memory: its time axis and its frequency."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import as_frame, listing, to_pandas
from .columns import CALENDAR, periods_of
from .dates import DATE_NAME, date_mask, to_dates
from .frequency import one_row_a_period
from .options import ReadOptions
from .source import Builder
from .tables import Table


def as_panel(Y: Any, *, gaps: bool = True) -> pd.DataFrame:
    """Return an array or a pandas, polars, Arrow or xarray table as floats, periods by series.

    Columns of dates become the index, a table with dates across its columns is turned, and rows
    that stamp one period in two ways are joined. Other labels, and the order of the rows, are
    kept. ``attrs["notes"]`` holds the panel's earlier notes, then a sentence for each such step.
    Passing the result in again changes nothing.
    """
    Y = to_pandas(Y)
    attrs = dict(Y.attrs) if isinstance(Y, pd.DataFrame) else {}
    notes = list(attrs.get("notes", ()))
    if isinstance(Y, pd.DataFrame) and len(Y) > 1:
        # Labels and floats that have been through here, or through the reader, are what they seem.
        Y = _time_down_the_rows(Y, "notes" in attrs, notes)
    panel = as_frame(Y, gaps=True)
    if not isinstance(panel.index, pd.RangeIndex) and np.isnan(panel.to_numpy()).any():
        panel = one_row_a_period(panel, dates_of(panel.index), notes)
    if not gaps:
        as_frame(panel)
    panel.attrs = {**attrs, "notes": list(dict.fromkeys(notes))}
    return panel


def dates_of(labels: pd.Index, dayfirst: bool | None = None) -> pd.DatetimeIndex | None:
    """Return the dates that all these labels stand for, however they are spelt, or None."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        plain = isinstance(labels, pd.DatetimeIndex)
        return labels.tz_localize(None) if plain else labels.to_timestamp()
    if labels.nlevels > 1 or len(labels) < 2:
        return None
    first = Builder().values(labels[:1])[2][0]
    if first < 1600 or (np.isnan(first) and not any(map(str.isdigit, str(labels[0])))):
        return None
    cells = Builder().frame(pd.DataFrame({"labels": labels}), 0)[:, 0]
    named = bool(DATE_NAME.fullmatch(str(labels.name)))
    try:
        if len(cells) == len(labels) and date_mask(cells, named=named).all():
            return to_dates(cells, ReadOptions(dayfirst=dayfirst), [])[0]
    except ValueError:
        pass
    return None


def check_order(index: pd.Index) -> None:
    """Refuse dates that are out of order, for steps that depend on time."""
    readings = (dates_of(index, dayfirst) for dayfirst in (True, False))
    ordered = (dates.is_monotonic_increasing for dates in readings if dates is not None)
    if not next(ordered, True) and not next(ordered, False):
        raise ValueError(
            "The dates are not oldest first. Sort the panel by date: with real dates as a pandas "
            "index, call .sort_index()."
        )


def _time_down_the_rows(Y: pd.DataFrame, trusted: bool, notes: list[str]) -> pd.DataFrame:
    if isinstance(Y.columns, pd.RangeIndex) and set(Y.dtypes) == {np.dtype(float)}:
        return Y
    # Series in rows may come with a column of their names.
    names = [j for j, dtype in enumerate(Y.dtypes.iloc[:1]) if dtype.kind == "O"]
    across = Y.columns[len(names) :]
    doubted = not trusted or isinstance(across, pd.DatetimeIndex | pd.PeriodIndex)
    if doubted and len(across) > 2 and dates_of(across, True) is not None:
        if names and dates_of(Y.columns, True) is None:
            Y = Y.set_index(Y.columns[0])
        if dates_of(Y.index, True) is None:
            notes.append("The dates run across the columns, so the table was turned.")
            return Y.T
    suspects = [
        j
        for j, (name, dtype) in enumerate(zip(Y.columns.tolist(), Y.dtypes, strict=True))
        if dtype.kind in "OMU"
        or (dtype.kind in "iu" and (j == 0 or _timely(name)))
        or (not trusted and _timely(name))
    ]
    return _dates_as_index(Y, suspects, notes) if suspects else Y


def _timely(name: Any) -> bool:
    return isinstance(name, str) and bool(DATE_NAME.fullmatch(name) or CALENDAR.fullmatch(name))


def _dates_as_index(Y: pd.DataFrame, suspects: list[int], notes: list[str]) -> pd.DataFrame:
    """Let the file reader judge the suspect columns, and take out those that tell the time."""
    part = Y.iloc[:, suspects]
    cells = Builder().frame(part.set_axis(list(map(str, part.columns)), axis=1).assign(_=0), 1)
    table = Table(cells[:1, :-1], cells[1:, :-1])
    if not table.stamps:
        return Y
    dated = max(table.stamps, key=lambda j: len(table.body[:, j].distinct()[1]))
    try:
        _, dates, used = periods_of(
            replace(table, dated=dated), list(range(len(suspects))), ReadOptions(), notes
        )
    except ValueError as error:
        raise ValueError(
            f"Column {table.label(dated)!r} holds dates, but some are missing, invalid or could be "
            "read in two ways. Convert it with pd.to_datetime, and make it the index."
        ) from error
    used = sorted({*used, *table.stamps})
    labels = listing(map(table.label, used))
    if dates is None or len(dates) < len(Y) or 3 * dates.nunique() <= 2 * len(dates):
        raise ValueError(
            f"The dates in {labels} repeat, or mix frequencies. A panel has one row a period: "
            "pivot the table, or save it and let read_panel do that."
        )
    Y = Y.iloc[:, np.setdiff1d(np.arange(Y.shape[1]), [suspects[j] for j in used])]
    if isinstance(Y.index, pd.DatetimeIndex | pd.PeriodIndex):
        notes.append(f"Left out the column(s) of dates {labels}.")
        return Y
    notes.append(f"Took {labels} as the dates, not as a series.")
    return Y.set_axis(dates)
