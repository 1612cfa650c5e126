"""The checks that every panel passes before it is analysed: which axis is time, and in what order.

An array, or a frame of floats with real dates or row numbers, is settled here. Labels and columns
that may hide dates go on to ``written_dates``, which is imported only then: it needs the reader.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ...checks import as_frame, to_pandas
from ..common.calendars import CALENDAR, DATE_NAME, REAL_DATES
from ..stage5_finish.series_frequencies import one_row_a_period

FIRST_YEAR = 1600  # labels that start from a smaller number are row numbers or codes
FEWEST_DATES_ACROSS = 3  # two columns named 2019 and 2020 may as well be two series
LABELS_SAMPLED = 50  # enough to meet a plain name, if the labels are names


def as_panel(Y: Any) -> pd.DataFrame:
    """Return an array or a pandas, polars, Arrow or xarray table as floats, periods by series.

    Columns of dates become the index, a table with dates across its columns is turned, and rows
    that stamp one period in two ways are joined. Other labels, and the order of the rows, are
    kept. ``attrs["notes"]`` holds the panel's earlier notes, then a sentence for each such step.
    Passing the result in again changes nothing.
    """
    panel, _ = check_panel(Y)
    return panel


def check_panel(Y: Any, *, allow_missing: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """Return what ``as_panel`` returns, and those of its notes that this call added."""
    Y = to_pandas(Y)
    attrs = {}
    if isinstance(Y, pd.DataFrame):
        attrs = dict(Y.attrs)
    earlier = _as_notes(attrs.get("notes"))
    notes = list(earlier)

    if isinstance(Y, pd.DataFrame) and len(Y) > 1:
        # Labels and floats that have been through here, or through the reader, are what they seem.
        Y = _time_down_the_rows(Y, notes, trusted=isinstance(attrs.get("notes"), list))
    panel = as_frame(Y, gaps=True)
    if np.isnan(panel.to_numpy()).any():
        # Joining rows may leave no value missing, so NaN is refused only after it.
        joined = one_row_a_period(panel, dates_of(panel.index), notes)
        panel = as_frame(joined, gaps=allow_missing)

    notes = list(dict.fromkeys(notes))
    panel.attrs = {**attrs, "notes": notes}
    return panel, [note for note in notes if note not in earlier]


def _as_notes(stored: Any) -> list[str]:
    """Return ``attrs["notes"]`` as sentences. A user may have put anything there."""
    if stored is None:
        return []
    if not isinstance(stored, list | tuple):
        stored = [stored]
    # str() would make a Note forget its kind.
    return [note if isinstance(note, str) else str(note) for note in stored]


def dates_of(
    labels: pd.Index, dayfirst: bool | None = None, notes: list[str] | None = None
) -> pd.DatetimeIndex | None:
    """Return the dates that all these labels stand for, or None. ``notes`` gets any doubts."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels.tz_localize(None)
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if not _may_spell_dates(labels):
        return None
    from .written_dates import labels_as_dates

    return labels_as_dates(labels, dayfirst, [] if notes is None else notes)


def check_order(index: pd.Index) -> list[str]:
    """Refuse dates that are out of order, for steps that depend on time. Note if there are none."""
    dated = False
    for dayfirst in (True, False):  # 01/02/2024 is given the benefit of the doubt
        dates = dates_of(index, dayfirst)
        if dates is None:
            continue
        if dates.is_monotonic_increasing:
            return []
        dated = True
    if dated:
        raise ValueError(
            "The dates are not oldest first. Sort the panel by date: with real dates as a pandas "
            "index, call .sort_index()."
        )
    return ["No dates were found, so the first row was taken as the oldest."]


def _may_spell_dates(labels: pd.Index) -> bool:
    """Rule out row numbers and plain names, which no spelling of a date resembles."""
    if labels.nlevels > 1 or len(labels) < 2:
        return False
    sample = [str(label) for label in labels[:LABELS_SAMPLED]]
    if sample[0].isdecimal() and float(sample[0]) < FIRST_YEAR:
        return False
    return not any(_is_plain_name(label) for label in sample)


def _is_plain_name(label: str) -> bool:
    """Tell "gold" or "s1" from "Jan 05": a date holds at least two digits of its year."""
    digits = sum(character.isnumeric() for character in label)
    return digits < 2 and any(character.isalpha() for character in label)


def _time_down_the_rows(Y: pd.DataFrame, notes: list[str], *, trusted: bool) -> pd.DataFrame:
    """Return the frame with its periods in the index, wherever they were."""
    if _has_dates_across(Y, trusted):
        if _starts_with_text(Y) and dates_of(Y.columns, dayfirst=True) is None:
            Y = Y.set_index(Y.columns[0])  # the names of the series
        if dates_of(Y.index, dayfirst=True) is None:  # dates in the rows take precedence
            notes.append("The dates run across the columns, so the table was turned.")
            return Y.T

    suspects = _columns_that_may_tell_time(Y, trusted)
    if suspects:
        from .written_dates import dates_as_index

        Y = dates_as_index(Y, suspects, notes)
    # A few labels show most columns to have plain names. The first may be that of a code.
    if not trusted and _may_spell_dates(Y.columns[1:4]) and dates_of(Y.index, True) is None:
        from ..common.period_labels import period_warnings

        notes += period_warnings(Y.columns, " If each row is a series, transpose it with .T.")
    return Y


def _starts_with_text(Y: pd.DataFrame) -> bool:
    """Tell whether the first column holds text, as the names of series in rows would."""
    return Y.shape[1] > 0 and Y.dtypes.iloc[0].kind == "O"


def _has_dates_across(Y: pd.DataFrame, trusted: bool) -> bool:
    """Tell whether the columns are labelled by dates, as in ``name, 2001, 2002, 2003``."""
    labels = Y.columns
    if _starts_with_text(Y):
        labels = labels[1:]
    if trusted and not isinstance(labels, REAL_DATES):
        return False
    return len(labels) >= FEWEST_DATES_ACROSS and dates_of(labels, dayfirst=True) is not None


def _columns_that_may_tell_time(Y: pd.DataFrame, trusted: bool) -> list[int]:
    """Return the positions of the columns whose type or name suggests dates."""
    suspects = []
    for j, (name, dtype) in enumerate(zip(Y.columns.tolist(), Y.dtypes.tolist(), strict=True)):
        if dtype.kind in "OMU":  # objects, timestamps or text
            suspect = True
        elif dtype.kind in "iu":  # integers such as 200101, which often come first and unnamed
            suspect = j == 0 or _names_time(name)
        else:
            suspect = not trusted and _names_time(name)
        if suspect:
            suspects.append(j)
    return suspects


def _names_time(name: Hashable) -> bool:
    """Tell whether a column is called something like "date" or "month"."""
    if not isinstance(name, str):
        return False
    return bool(DATE_NAME.fullmatch(name) or CALENDAR.fullmatch(name))
