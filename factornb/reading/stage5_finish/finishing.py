"""The last steps, from a frame of numbers to the panel that is returned."""

import numpy as np
import pandas as pd

from ...checks import listing
from ...noting import quantity
from ..common.calendars import FEWEST_DATES
from ..common.transform_codes import CODES_APPLIED, apply_codes
from ..options import ReadOptions
from ..stage3_layout.arranged import can_be_sorted
from ..stage3_layout.timestamps import are_irregular
from .panel_warnings import matrix_warnings, spelling_warnings
from .series_frequencies import one_row_a_period, series_frequencies, slower_series

# A panel needs this many periods, and this many series, for anything to move together.
SMALLEST_PANEL = 2


def finish(
    panel: pd.DataFrame, codes: dict[str, int] | None, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """Sort the panel, apply FRED's codes, deal with mixed frequencies, and note any doubts."""
    if can_be_sorted(panel.index) and not panel.index.is_monotonic_increasing:
        panel = panel.sort_index()
        notes.append("Sorted the periods, oldest first.")
    if codes and not options.raw:
        panel = apply_codes(panel, codes)
        notes.append(CODES_APPLIED)
    panel = _settle_gaps(panel, options, notes)

    notes += matrix_warnings(panel.to_numpy()) + spelling_warnings(panel)
    if are_irregular(panel.index):
        notes.append("The dates are irregular, so each row counts as one observation.")
    return panel


def _settle_gaps(panel: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Leave out what is empty, and deal with the missing values that mixed frequencies cause."""
    complete = not np.isnan(panel.to_numpy()).any()
    panel = _without_empties(panel, notes)
    if complete and not options.frequency:  # every series has a value in every period
        return panel

    if options.frequency:
        panel = _series_at(panel, options.frequency, notes)
        panel = _without_empties(panel, notes)
    if isinstance(panel.index, pd.DatetimeIndex):
        panel = one_row_a_period(panel, panel.index, notes)
        slow, described = slower_series(panel, panel.index)
        if slow.any():
            notes.append(f"There are {described}.")
    return panel


def _without_empties(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out the series and the periods that have no values, and refuse too small a rest."""
    absent = np.isnan(panel.to_numpy())
    empty_series = absent.all(axis=0)
    empty_periods = absent.all(axis=1)
    if empty_series.any():
        names = panel.columns[empty_series]
        notes.append(f"Left out {len(names)} series with no values: {listing(names)}.")
    if empty_periods.any():
        labels = panel.index[empty_periods].astype(str)
        notes.append(f"Left out {quantity(len(labels), 'row')} with no values: {listing(labels)}.")
    if empty_series.any() or empty_periods.any():  # otherwise spare a large panel the copy
        panel = panel.loc[~empty_periods, ~empty_series]

    if min(panel.shape) < SMALLEST_PANEL:
        # The notes say where the rest of the file went.
        raise ValueError(
            f"Only {len(panel)} period(s) x {panel.shape[1]} series were found, too few for a "
            f"panel. {' '.join(notes)}".rstrip()
        )
    return panel


def _series_at(panel: pd.DataFrame, frequency: str, notes: list[str]) -> pd.DataFrame:
    """Leave out the series that have another frequency. Irregular ones stay."""
    if not isinstance(panel.index, pd.DatetimeIndex):
        raise ValueError("A frequency needs dates, and none were found.")
    frequencies = series_frequencies(panel, panel.index)
    regular = frequencies.astype(bool)
    too_short_to_tell = len(panel) < FEWEST_DATES and not regular.any()
    if frequency not in frequencies and not too_short_to_tell:
        present = dict.fromkeys(name or "irregular" for name in frequencies)
        raise ValueError(f"No series is {frequency}. They are: {listing(present)}.")

    unwanted = regular & (frequencies != frequency)
    if unwanted.any():
        names = panel.columns[unwanted]
        notes.append(f"Left out {len(names)} series that are not {frequency}: {listing(names)}.")
    return panel.loc[:, ~unwanted].dropna(how="all")
