"""Counts and a fitted model, written as CSV."""

from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from ..escaping import spreadsheet_text
from ..files import make_folder, write_atomic
from .factors import FactorFit
from .result import Estimate


def export(
    folder: str | Path, result: Estimate, fit: FactorFit | None = None, *, overwrite: bool = False
) -> list[Path]:
    """Write ``counts.csv`` and, given a fit, ``loadings.csv``, ``factors.csv`` and ``common.csv``.

    Nothing is written if any of them exists already, unless ``overwrite`` is true. A name that
    a spreadsheet would run as a formula gets a leading apostrophe. Returns the paths.
    """
    counts = pd.Series(result.counts, name="count").rename_axis("method")
    tables = {"counts": counts.to_frame()}
    if fit is not None:
        period = fit.factors.index.name or "period"
        tables["loadings"] = _with_heading(fit.loadings, "series")
        tables["factors"] = _with_heading(fit.factors, period)
        tables["common"] = _with_heading(fit.common, period)

    # Check every name before writing any file, so that two runs never end up mixed.
    paths = [make_folder(folder) / f"{name}.csv" for name in tables]
    taken = [path.name for path in paths if path.exists()]
    if taken and not overwrite:
        raise ValueError(
            f"{folder} already holds {', '.join(taken)}. Choose another folder, "
            "or pass overwrite=True (--overwrite)."
        )
    for path, table in zip(paths, tables.values(), strict=True):
        write_atomic(path, spreadsheet_text(table))
    return paths


def _with_heading(table: pd.DataFrame, heading: Hashable) -> pd.DataFrame:
    """Head the column of row labels. Labels with several levels keep the headings they have."""
    if table.index.nlevels > 1:
        return table
    return table.rename_axis(index=heading)
