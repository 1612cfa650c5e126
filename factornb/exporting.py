"""CSV and LaTeX output in which a user's text stays text."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from .factors import FactorFit
from .files import make_folder, write_atomic
from .result import Estimate

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
}


def map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """Apply a function to every string in a table: cells, labels and the labels' names."""

    def each(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    table = table.rename(index=each, columns=each)
    table.index.names = [each(name) for name in table.index.names]
    table.columns.names = [each(name) for name in table.columns.names]
    for j, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            table.isetitem(j, table.iloc[:, j].map(each))
    return table


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return CSV in which text that a spreadsheet would run as a formula starts with ``'``."""
    safe = map_text(
        table, lambda text: "'" + text if re.match(r"\s*[=+\-@]|[\t\r]", text) else text
    )
    return safe.to_csv(index=index, lineterminator="\n")


def spreadsheet_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return ``csv_text``, with the byte-order mark that Excel needs for anything but ASCII."""
    text = csv_text(table, index=index)
    return text if text.isascii() else "\ufeff" + text


def latex_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return a booktabs ``tabular`` with every special character escaped."""
    safe = map_text(table, lambda text: "".join(_LATEX.get(char, char) for char in text))
    style = safe.style.format(na_rep="")
    style = style if index else style.hide(axis="index")
    return style.to_latex(hrules=True, multicol_align="c", sparse_index=False)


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
