"""FRED-MD and FRED-QD files, their transform codes, and the NBER recession dates."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from factornb.files import bundled

BUNDLED_PANEL = "fred-md-2026-08-public.csv"


def read_fred(
    path: str | os.PathLike[str] | None = None, *, transform: bool = True
) -> pd.DataFrame:
    """Read a FRED-MD or FRED-QD vintage."""
    source = bundled("data") / BUNDLED_PANEL if path is None else Path(path)
    raw = pd.read_csv(source, index_col=0).dropna(how="all")
    labels = raw.index.str.lower().str.rstrip(":")
    if "transform" not in labels:
        raise ValueError(f"{source.name} is not a FRED-MD file: it has no row of transform codes.")
    codes = {name: int(code) for name, code in raw[labels == "transform"].iloc[0].items()}
    panel = raw[~labels.isin(["transform", "factors"])].astype(float)
    panel.index = pd.to_datetime(panel.index, format="%m/%d/%Y").rename("date")
    if transform:
        panel = pd.DataFrame({name: _apply(panel[name], codes[name]) for name in panel}).iloc[2:]
    panel.attrs["codes"] = codes
    return panel


def _apply(series: pd.Series, code: int) -> pd.Series:
    if code in (4, 5, 6):
        series = np.log(series)
    if code == 7:
        series = series / series.shift() - 1
    for _ in range({2: 1, 3: 2, 5: 1, 6: 2, 7: 1}.get(code, 0)):
        series = series.diff()
    return series


def recessions() -> pd.DataFrame:
    """Return the NBER business-cycle peaks and troughs since 1960."""
    table = pd.read_csv(bundled("data") / "nber_recessions.csv")
    return table.apply(pd.to_datetime, format="%Y-%m")
