"""Keeping one frequency, of a file that mixes several in its rows."""

import numpy as np
import pandas as pd

from ...checks import Mask
from ...noting import Note, quantity
from ..common.calendars import FREQUENCIES, slowness, spacing
from ..options import ReadOptions

FEWEST_LABELLED_DATES = 2  # a label such as "A" vouches that its rows have one frequency


def one_frequency(
    dates: pd.DatetimeIndex, groups: pd.Categorical, options: ReadOptions, notes: list[str]
) -> Mask | None:
    """Mark the rows of the finest frequency, or of the one asked for. None stands for all rows.

    ``groups`` tells the rows apart: by the frequency that their dates are spelt in ("2001" below
    "2001-12"), or by the labels in a column that says so ("A", "Q", "M").
    """
    sizes = groups.value_counts()
    used = sizes.index[sizes > 0]
    if len(used) < 2:
        return None
    frequencies = {group: _group_frequency(group, dates[groups == group], dates) for group in used}
    present = sorted(set(frequencies.values()), key=slowness)
    if len(present) < 2:
        return None

    chosen = present[0]
    if options.frequency is not None and options.frequency in present:
        chosen = options.frequency
    others = [frequency for frequency in present if frequency != chosen]
    kept = [group for group in used if frequencies[group] == chosen]
    rows = np.asarray(groups.isin(kept))
    advice = options.advise("{} picks another.", frequency=others[0])
    left_out = quantity((~rows).sum(), f"{' or '.join(others)} line")
    text = f"The file mixes frequencies. Kept the {chosen} figures, and left out {left_out}."
    notes.append(Note(text, advice=advice))
    return rows


def _group_frequency(group: str, own_dates: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> str:
    """Name a group's frequency: by its own steps, else by its spelling, else by the whole file."""
    if group not in FREQUENCIES:  # a label, such as "A"
        return spacing(own_dates, FEWEST_LABELLED_DATES) or spacing(dates) or "daily"
    # "2001Q1" is a quarter, but "2001-01-01" may stand for a period of any length.
    if group == "daily":
        return spacing(own_dates) or spacing(dates) or "daily"
    return spacing(own_dates) or group
