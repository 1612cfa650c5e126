"""From a raw panel to a prepared one: a choice of series and dates, and differences."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Mask, check_list, choice, listing
from ..noting import quantity, warning
from ..reading.common.calendars import spacing
from ..reading.frames.validate import as_panel, check_order, dates_of
from ..reading.stage5_finish.series_frequencies import slower_series

TRANSFORMS = ("none", "diff", "logdiff")
# An interval between dates that is this many times the usual one means that a period is skipped.
SKIPPING_STEP = 1.5
# Markets close for up to eleven days, at the Chinese New Year and in Japan's Golden Week.
LONGEST_CLOSURE = 11.5


def prepare(
    Y: Any, *, transform: str = "none", start: Any = None, end: Any = None, columns: Any = None
) -> pd.DataFrame:
    """Choose series and dates, and turn levels into changes.

    Parameters
    ----------
    Y : array or table
        T periods by N series, oldest first, as for :func:`estimate`. Missing values stay missing.
    transform : {"none", "diff", "logdiff"}
        Differences, or log returns. They are taken before the dates are cut, so the first
        period asked for is kept when an earlier one exists. If the dates skip some periods, a
        warning says that a change spans them.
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
        wanted = list(dict.fromkeys(check_list(columns, "columns")))  # in that order, once each
        unknown = [name for name in wanted if name not in panel.columns]
        if unknown:
            raise ValueError(f"No series {listing(unknown)}. There are: {listing(panel.columns)}.")
        notes.append(f"Kept {len(wanted)} of {panel.shape[1]} series.")
        panel = panel[wanted]

    keep = _within(panel.index, start, end, notes)
    panel = _transformed(panel, keep, transform, notes)
    if not keep.all():
        notes.append(
            f"Kept the {len(panel)} periods from {start or 'the start'} to {end or 'the end'}."
        )
    panel.attrs = {"notes": list(dict.fromkeys(notes))}
    return panel


def _transformed(panel: pd.DataFrame, keep: Mask, transform: str, notes: list[str]) -> pd.DataFrame:
    """Return the values, differences or log returns of the periods marked in ``keep``."""
    if transform == "none":
        return panel[keep]
    notes += check_order(panel.index)
    panel = _without_slower(panel, notes)
    # A period's change needs the level of the period before it.
    next_is_kept = np.append(keep[1:], False)
    levels = panel[keep | next_is_kept]
    if transform == "logdiff":
        not_positive = levels.columns[(levels <= 0).any()]
        if len(not_positive):
            raise ValueError(
                f"Log returns need positive values, and series {listing(not_positive)} reach zero "
                "or below. Use transform='diff' (--transform diff), or leave them out."
            )
        levels = np.log(levels)
        notes.append("Took log returns.")
    else:
        notes.append("Took differences.")
    _warn_of_missing_periods(levels.index, notes)
    return levels.diff().iloc[1:]


def _warn_of_missing_periods(index: pd.Index, notes: list[str]) -> None:
    """Warn of changes that are taken across periods with no row, as from 2003-12 to 2005-01."""
    dates = dates_of(index, notes=notes)
    if dates is not None:
        steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    elif index.dtype.kind in "iu" and index.is_monotonic_increasing:  # periods 1, 2, 3, 7, 8
        steps = np.diff(index.to_numpy(float))
    else:
        return
    if not steps.any():
        return

    # The lower quartile of the intervals is one period, even if half of them skip some periods.
    usual = np.quantile(steps[steps > 0], 0.25, method="lower")
    longest = SKIPPING_STEP * usual
    if dates is not None and _may_pause(dates):
        longest = max(longest, LONGEST_CLOSURE)
    skipping = steps > longest
    if not skipping.any():
        return

    widest = int(steps.argmax())
    start, end = (str(label).removesuffix(" 00:00:00") for label in index[widest : widest + 2])
    text = (
        f"some periods have no row, so {quantity(skipping.sum(), 'change')} in each series had to "
        f"be taken across more than one period. The longest runs from {start} to {end}."
    )
    advice = " To leave such changes out, give the panel a row of NaN for each missing period."
    notes.append(warning(text, advice=advice))


def _may_pause(dates: pd.DatetimeIndex) -> bool:
    """Tell whether dates may stop for nights, weekends and holidays, as a market's do."""
    frequency = spacing(dates)
    # Two days in seven are at the weekend, so under a fifth means that some day is left out.
    skips_weekends = (dates.day_of_week >= 5).mean() < 0.2
    return frequency == "intraday" or (frequency == "daily" and skips_weekends)


def _without_slower(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out the series of a slower frequency, such as quarterly GDP in a monthly panel."""
    seen = panel.notna().to_numpy()
    has_changes = (seen[1:] & seen[:-1]).any(axis=0)
    if has_changes.all() or not has_changes.any():
        return panel

    # Keep a series that merely has many missing values. Only regular intervals show a lower
    # frequency.
    suspects = np.flatnonzero(~has_changes)
    slow, described = slower_series(panel.iloc[:, suspects], dates_of(panel.index))
    if not slow.any():
        return panel
    notes.append(f"Left out the {described}, which have no changes from period to period.")
    return panel.iloc[:, np.delete(np.arange(panel.shape[1]), suspects[slow])]


def _within(index: pd.Index, start: Any, end: Any, notes: list[str]) -> Mask:
    """Mark the periods from the first day of ``start`` to the last day of ``end``."""
    keep = np.ones(len(index), dtype=bool)
    if start is None and end is None:
        return keep
    dates = dates_of(index, notes=notes)
    if dates is None:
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
    """Read ``start`` or ``end`` as a span of time: a year, a quarter, a month or a day."""
    # A timestamp at midnight, 2007-12-31 00:00:00, stands for its whole day.
    text = str(value).removesuffix(" 00:00:00")
    if re.fullmatch(r"\d{6}", text):  # 200712 is a month, and not the 20th of July 2012
        text = f"{text[:4]}-{text[4:]}"
    if text[:4].isdigit():  # year first, so day and month cannot be swapped
        with suppress(ValueError):
            return pd.Period(text)
    raise ValueError(f"{name}={value!r} is not a date like 2007, 2007-12, 2007Q4 or 2007-12-31.")
