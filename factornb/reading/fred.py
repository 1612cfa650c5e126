"""FRED-MD: reading a vintage, its transform codes and names, and the NBER recession dates."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..checks import listing
from ..files import bundled
from ..noting import quantity
from .common.calendars import evenly_spaced_months

if TYPE_CHECKING:
    from .options import ReadOptions

BUNDLED_PANEL = "fred-md-2026-08-public.csv"
# A transform code says whether to take logarithms or growth rates, and then how many differences.
LOGARITHM_CODES = (4, 5, 6)
GROWTH_CODE = 7
DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 1}
PERIODS_USED_UP = 2  # by a second difference; every series drops them, so that all start together
CODES_APPLIED = "Applied the file's FRED transform codes, which uses up the first two periods."


def read_fred(
    path: str | os.PathLike[str] | None = None, *, transform: bool = True
) -> pd.DataFrame:
    """Read a FRED-MD or FRED-QD vintage.

    Parameters
    ----------
    path : path, optional
        The default is the bundled panel: the 117 public series of vintage 2026-08.
    transform : bool
        Apply each series' transform code, and drop the first two periods.

    Returns
    -------
    DataFrame
        Dated, with NaN for missing values. ``attrs["codes"]`` holds the transform codes.

    Examples
    --------
    >>> read_fred().shape
    (809, 117)
    """
    if path is None:
        return _read_bundled(transform)
    from .panel import read_panel  # a user's file may have been through a spreadsheet

    panel = read_panel(path, raw=not transform, keep_codes=True)
    if "codes" not in panel.attrs:
        raise ValueError(
            f"{Path(path).name} is not a FRED-MD or FRED-QD file: it has no row of transform "
            "codes. Use read_panel for other files."
        )
    return panel


def _read_bundled(transform: bool) -> pd.DataFrame:
    """Return what ``read_panel`` makes of the bundled file, whose layout needs no guessing.

    It starts::

        sasdate,RPI,W875RX1
        Transform:,5,5
        1/1/1959,2583.56,2426
    """
    # Read as text, since pandas' own parser of numbers can be wrong in the last bit.
    table = pd.read_csv(bundled("data") / BUNDLED_PANEL, index_col=0, dtype=object)
    codes = {name: int(code) for name, code in table.iloc[0].items()}
    dates = pd.to_datetime(table.index[1:], format="%m/%d/%Y").as_unit("us").rename("date")
    panel = pd.DataFrame(table.to_numpy(float)[1:], dates, table.columns)

    notes = ["Took lines 1-2 as the header."]
    if transform:
        panel = apply_codes(panel, codes)
        notes.append(CODES_APPLIED)
    missing = quantity(panel.isna().sum().sum(), "missing value")
    summary = (
        f"Read {len(panel)} periods ({panel.index[0]:%Y-%m-%d} to {panel.index[-1]:%Y-%m-%d}) x "
        f"{panel.shape[1]} series ({listing(panel.columns, 3)}), with {missing}, "
        f"from {BUNDLED_PANEL} (series in columns; text separated by commas)."
    )
    panel.attrs = {"notes": [summary, *notes], "codes": codes}
    return panel


def check_codes(names: list[str], cells: Iterable[str], options: "ReadOptions") -> dict[str, int]:
    """Return each series' transform code. Only a code that is to be applied has to be known."""
    from .common.numbers import rough_number  # part of the file reader, which alone calls this

    codes = {}
    for name, cell in zip(names, cells, strict=True):
        code = rough_number(cell)
        if code in DIFFERENCES:
            codes[name] = int(code)
        elif not options.raw:
            advice = options.advise("Or read the values as they stand, with {}.", raw=True)
            raise ValueError(
                f"The transform code of {name!r} is {cell!r}. Make it one of 1 to 7.{advice}"
            )
    return codes


def apply_codes(panel: pd.DataFrame, codes: dict[str, int]) -> pd.DataFrame:
    """Transform each series as McCracken and Ng prescribe, and drop the first two periods."""
    if not evenly_spaced_months(panel.index):
        raise ValueError("A period is missing, so a difference would span two. Restore its line.")
    transformed = {name: _transformed(panel[name], codes[name]) for name in panel}
    return pd.DataFrame(transformed).iloc[PERIODS_USED_UP:]


def _transformed(series: pd.Series, code: int) -> pd.Series:
    """Apply one transform code."""
    if code in LOGARITHM_CODES:
        _refuse_undefined(series, series <= 0, code)
        series = np.log(series)
    elif code == GROWTH_CODE:
        _refuse_undefined(series, series == 0, code)
        series = series / series.shift() - 1
    for _ in range(DIFFERENCES[code]):
        series = series.diff()
    return series


def _refuse_undefined(series: pd.Series, undefined: pd.Series, code: int) -> None:
    """Name the first value that the code cannot be applied to, if there is one."""
    if undefined.any():
        raise ValueError(
            f"Series {series.name!r} is {series[undefined].iloc[0]:g} in "
            f"{undefined.idxmax():%Y-%m}, where its transform code {code} is not defined. Correct "
            "the value or the code."
        )


def recessions() -> pd.DataFrame:
    """Return the NBER business-cycle peaks and troughs since 1960."""
    table = pd.read_csv(bundled("data") / "nber_recessions.csv")
    return table.apply(pd.to_datetime, format="%Y-%m")


def fred_names() -> dict[str, str]:
    """Return a short description for each code of a FRED-MD series, to label plots with."""
    table = pd.read_csv(bundled("data") / "fred_names.csv", index_col="code")
    return table["name"].to_dict()
