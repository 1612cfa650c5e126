"""From a raw panel to a prepared one: a choice of series and dates, and differences."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import choice, listing, several
from ..reading.frequency import slower_series
from ..reading.gate import as_panel, check_order, dates_of

TRANSFORMS = ("none", "diff", "logdiff")


def prepare(
    Y: Any, *, transform: str = "none", start: Any = None, end: Any = None, columns: Any = None
) -> pd.DataFrame:
    """Choose series and dates, and turn levels into changes.

    Parameters
    ----------
    Y : array or table
        T periods by N series, oldest first, as for :func:`estimate`. Gaps stay gaps.
    transform : {"none", "diff", "logdiff"}
        Differences, or log returns. They are taken before the dates are cut, so the first
        period asked for is kept when an earlier one exists.
    start, end : str or date, optional
        First and last period, both included. ``end="2007"`` keeps all of 2007.
    columns : list, optional
        The series to keep.

    Returns
    -------
    DataFrame
        With a sentence for each step added to ``attrs["notes"]``.
    """
    transform = choice(transform, "transform", TRANSFORMS)
    panel = as_panel(Y)
    notes = panel.attrs.pop("notes")
    if columns is not None:
        wanted = list(dict.fromkeys(several(columns, "columns")))
        if unknown := [name for name in wanted if name not in panel.columns]:
            raise ValueError(f"No series {listing(unknown)}. There are: {listing(panel.columns)}.")
        notes.append(f"Kept {len(wanted)} of {panel.shape[1]} series.")
        panel = panel[wanted]
    keep = _within(panel.index, start, end)
    if transform != "none":
        check_order(panel.index)
        panel = _without_slower(panel, notes)[keep | np.append(keep[1:], False)]
        if transform == "logdiff" and (bad := (panel <= 0).any()).any():
            raise ValueError(
                f"Log returns need positive values, and series {listing(panel.columns[bad])} "
                "reach zero or below. Use transform='diff' (--transform diff), or leave them out."
            )
        panel = (panel if transform == "diff" else np.log(panel)).diff().iloc[1:]
        notes.append(f"Took {'differences' if transform == 'diff' else 'log returns'}.")
    else:
        panel = panel[keep]
    if not keep.all():
        notes.append(
            f"Kept the {len(panel)} periods from {start or 'the start'} to {end or 'the end'}."
        )
    panel.attrs = {"notes": notes}
    return panel


def _without_slower(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out the series whose values are never in neighbouring periods."""
    seen = panel.notna().to_numpy()
    lonely = ~(seen[1:] & seen[:-1]).any(axis=0)
    if lonely.any() and not lonely.all():
        slow, described = slower_series(panel.loc[:, lonely], dates_of(panel.index))
        if slow.any():
            notes.append(f"Left out the {described}, which have no changes from period to period.")
            lonely[lonely] = slow
            return panel.loc[:, ~lonely]
    return panel


def _within(index: pd.Index, start: Any, end: Any) -> Any:
    keep = np.ones(len(index), dtype=bool)
    if start is None and end is None:
        return keep
    if (dates := dates_of(index)) is None:
        raise ValueError("start and end need a panel with dates, and this one has none.")
    if start is not None:
        keep &= dates >= _period(start, "start").start_time
    if end is not None:
        keep &= dates <= _period(end, "end").end_time
    if not keep.any():
        raise ValueError(
            f"No period lies between start={start} and end={end}. "
            f"The panel runs from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}."
        )
    return keep


def _period(value: Any, name: str) -> pd.Period:
    text = str(value).removesuffix(" 00:00:00")
    try:
        if text[:4].isdigit():  # year first, so day and month cannot be swapped
            return pd.Period(
                f"{text[:4]}-{text[4:]}" if text.isdigit() and len(text) == 6 else text
            )
    except ValueError:
        pass
    raise ValueError(f"{name}={value!r} is not a date like 2007, 2007-12, 2007Q4 or 2007-12-31.")
