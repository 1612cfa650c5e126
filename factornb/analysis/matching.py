"""Matching new periods with the series of a fitted panel."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import as_frame, listing, to_pandas
from ..reading.frames.validate import as_panel


def match_series(new: Any, series: pd.Index, kept: pd.Index) -> tuple[pd.DataFrame, list[int]]:
    """Return new periods as a panel, and the position in it of each series that the fit ``kept``.

    ``series`` names all that the fitted panel had. Names are compared as text, since a file turns
    the name 10 into "10".
    """
    if isinstance(new, pd.Series):  # such as panel.loc["2020-04-01"]
        new = new.to_frame().T
    new = to_pandas(new)
    panel = _as_periods(new, series)
    if _goes_by_position(panel.columns, series, has_names=isinstance(new, pd.DataFrame)):
        panel = panel.set_axis(series, axis=1)
    if panel.columns.equals(kept):
        return panel, list(range(len(kept)))

    _check_names(panel.columns, series, kept)
    position = {name: j for j, name in enumerate(_as_text(panel.columns))}
    return panel, [position[name] for name in _as_text(kept)]


def _as_text(names: pd.Index) -> list[str]:
    return [str(name) for name in names]


def _as_periods(new: Any, series: pd.Index) -> pd.DataFrame:
    """Return a panel of floats, which unlike others may have a single period."""
    if not isinstance(new, pd.DataFrame) and np.ndim(new) == 1:
        new = [new]
    if np.ndim(new) != 2 or len(new) != 1:
        return as_panel(new)

    row = pd.DataFrame(new).infer_objects()
    known = _as_text(series)
    text = row.dropna(axis=1).select_dtypes(exclude="number")  # None is a missing value
    labels = [name for name in text if str(name) not in known]
    if labels:  # such as a column of dates
        row = row.set_index(labels)
    # The validation needs at least two periods, so we repeat this one.
    return as_frame(row.iloc[[0, 0]], gaps=True).iloc[:1]


def _goes_by_position(columns: pd.Index, series: pd.Index, *, has_names: bool) -> bool:
    """Tell whether to match by position, because the fit or the new periods have no names."""
    if len(columns) != len(series):
        return False
    if not has_names:
        return True
    given, fitted = set(_as_text(columns)), set(_as_text(series))
    numbers = pd.RangeIndex(len(series))
    if columns.equals(numbers):
        return given != fitted
    return series.equals(numbers) and given.isdisjoint(fitted)


def _check_names(columns: pd.Index, series: pd.Index, kept: pd.Index) -> None:
    """Refuse new periods whose series cannot be matched one for one with the fit's."""
    given, fitted = set(_as_text(columns)), set(_as_text(series))
    if columns.equals(pd.RangeIndex(len(columns))) and len(columns) != len(series):
        raise ValueError(
            f"The new periods have {len(columns)} series, and the fitted panel had {len(series)}. "
            "Give the same series in the same order, with NaN for those that have no value."
        )
    if len(given) < len(columns) or len(fitted) < len(series):
        raise ValueError(
            "Some series share a name, so they cannot be matched. Give each a name of its own."
        )
    absent = [name for name in kept if str(name) not in given]
    if absent:
        raise ValueError(
            f"The new periods lack {len(absent)} of the fitted series: {listing(absent)}. "
            "Check the names, and give a column of NaN for a series that has no values."
        )
    unknown = [name for name in columns if str(name) not in fitted]
    if unknown:
        raise ValueError(
            f"The fit knows nothing of series {listing(unknown)}. Leave them out, or fit again."
        )
