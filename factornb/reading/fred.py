"""FRED-MD: reading a vintage, the names of its series, and the NBER recession dates."""

import os
from pathlib import Path

import pandas as pd

from ..files import bundled
from .common.first_note import first_note
from .common.transform_codes import CODES_APPLIED, apply_codes
from .common.transform_codes import check_codes as check_codes  # version 0.1 had it here

BUNDLED_PANEL = "fred-md-2026-08-public.csv"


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
    from .pipeline import read_file  # a user's file may have been through a spreadsheet

    panel = read_file(path, raw=not transform, keep_codes=True)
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
    summary = first_note(panel, f"{BUNDLED_PANEL} (series in columns; text separated by commas)")
    panel.attrs = {"notes": [summary, *notes], "codes": codes}
    return panel


def recessions() -> pd.DataFrame:
    """Return the NBER business-cycle peaks and troughs since 1960."""
    table = pd.read_csv(bundled("data") / "nber_recessions.csv")
    return table.apply(pd.to_datetime, format="%Y-%m")


def fred_names() -> dict[str, str]:
    """Return a short description for each code of a FRED-MD series, to label plots with."""
    table = pd.read_csv(bundled("data") / "fred_names.csv", index_col="code")
    return table["name"].to_dict()
