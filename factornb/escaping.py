"""CSV and LaTeX in which a user's text stays text."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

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
