"""The first note on a panel, from which a user can tell whether the file was read as meant."""

import pandas as pd

from ...checks import listing
from ...noting import Note, quantity


def first_note(panel: pd.DataFrame, source: str) -> Note:
    """Say what was read. ``source`` names the file, and says how it holds its series."""
    span = "no dates, rows in file order"
    if isinstance(panel.index, pd.DatetimeIndex):
        span = f"{panel.index[0]:%Y-%m-%d} to {panel.index[-1]:%Y-%m-%d}"
    missing = quantity(pd.isna(panel.to_numpy()).sum(), "missing value")
    note = Note(
        f"Read {len(panel)} periods ({span}) x {panel.shape[1]} series "
        f"({listing(panel.columns, 3)}), with {missing}, from {source}."
    )
    # The report describes the panel in its own words, and needs only this much.
    note.fact = f"The source is {source}."
    return note
