"""Series that keep different calendars in one panel: slower ones, and other stamps for a period."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import Mask, listing
from ..common.calendars import FREQUENCIES, slowness, spacing

FULL_SHARE = 0.7  # a series that fills this share of the rows has the frequency of the rows
FEWEST_OWN_DATES = 4  # fewer scattered values can be evenly spaced by chance


def series_frequencies(panel: pd.DataFrame, dates: pd.DatetimeIndex) -> NDArray[np.object_]:
    """Name each series' frequency, with None for one that is irregular."""
    seen = ~np.isnan(panel.to_numpy())
    frequencies = np.full(panel.shape[1], spacing(dates), dtype=object)
    sparse = seen.sum(axis=0) < FULL_SHARE * len(panel)
    for j in np.flatnonzero(sparse):
        frequencies[j] = spacing(dates[seen[:, j]], FEWEST_OWN_DATES)
    return frequencies


def slower_series(panel: pd.DataFrame, dates: pd.DatetimeIndex | None) -> tuple[Mask, str]:
    """Mark the series that are observed less often than the panel, and describe them."""
    slow = np.zeros(panel.shape[1], dtype=bool)
    if dates is None:
        return slow, ""
    of_rows = spacing(dates)
    if of_rows is None:
        return slow, ""

    frequencies = series_frequencies(panel, dates)
    for j, frequency in enumerate(frequencies):
        slow[j] = frequency is not None and slowness(frequency) > slowness(of_rows)
    kinds = " or ".join(sorted(set(frequencies[slow]), key=slowness))
    names = listing(panel.columns[slow], 3)
    return slow, f"{slow.sum()} {kinds} series in this {of_rows} panel ({names})"


def one_row_a_period(
    panel: pd.DataFrame, dates: pd.DatetimeIndex | None, notes: list[str]
) -> pd.DataFrame:
    """Join rows that are one period under several stamps.

    Merging two sources often leaves such rows::

        date        gdp   price
        2001-01-01  0.3
        2001-01-31        1.2
    """
    if dates is None or dates.hasnans:
        return panel
    seen = ~np.isnan(panel.to_numpy())
    fullest = seen[:, seen.sum(axis=0).argmax()]
    if fullest.all():  # then each row is a period
        return panel
    frequency = spacing(dates[fullest], FEWEST_OWN_DATES)
    if frequency is None or FREQUENCIES[frequency].period is None:
        return panel

    starts = dates.to_period(FREQUENCIES[frequency].period).start_time
    starts = starts.as_unit(dates.unit).rename(panel.index.name)
    filled = seen.any(axis=1)
    if starts[filled].is_unique:
        return panel
    # Joining would lose a value if any series had two in one period.
    values_a_period = panel.notna().groupby(starts).sum().to_numpy()
    if (values_a_period > 1).any():
        return panel

    joined = panel.groupby(starts, sort=False).first()
    repeated = starts[filled][starts[filled].duplicated()][0]
    form = "%Y-%m-%d %H:%M" if frequency == "daily" else "%Y-%m-%d"
    example = ", ".join(dates[filled & (starts == repeated)][:2].strftime(form))
    notes.append(
        f"The series are {frequency}, but stamp one period in different ways ({example}). "
        f"Joined {len(panel)} rows into {len(joined)} periods."
    )
    return joined
