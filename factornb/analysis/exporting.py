"""Counts and a fitted model, written as CSV."""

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
    starts like a formula gets a leading apostrophe. Returns the paths.
    """
    tables = {"counts": pd.Series(result.counts, name="count").rename_axis("method").to_frame()}
    if fit is not None:
        period = (
            {"index": fit.factors.index.name or "period"} if fit.factors.index.nlevels == 1 else {}
        )
        series = {"index": "series"} if fit.loadings.index.nlevels == 1 else {}
        tables["loadings"] = fit.loadings.rename_axis(**series)
        tables["factors"] = fit.factors.rename_axis(**period)
        tables["common"] = fit.common.rename_axis(**period)
    paths = [make_folder(folder) / f"{name}.csv" for name in tables]
    if not overwrite and (taken := [path.name for path in paths if path.exists()]):
        raise ValueError(
            f"{folder} already holds {', '.join(taken)}. Choose another folder, "
            "or pass overwrite=True (--overwrite)."
        )
    for path, table in zip(paths, tables.values(), strict=True):
        write_atomic(path, spreadsheet_text(table))
    return paths
