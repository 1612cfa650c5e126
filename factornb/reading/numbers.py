"""Cells as numbers: what counts as one, which decimal mark is in use, and codes for gaps."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..checks import Array
from .options import ReadOptions, hint

EMPTY, GAP, NUMBER, TEXT = range(4)
GAP_CODES = (
    -99.99,
    -999.0,
    -999.9,
    -999.99,
    -9999.0,
    -99999.0,
    -99.0,
    -99.9,
    9999.0,
    99999.0,
    999999.0,
)
_GAP = re.compile(
    r"[-–—−.…:?*_]+|\.[a-z]|n[./]?a\.?|n\.?d\.?|-?nan|nat|null|none|nil|missing|<na>|\\n"
    r"|#(n/?a.*|[a-z/0]+[!?]|nv)",
    re.IGNORECASE,
)
_SIGNED = re.compile(
    r"(\()?([-+])?\s?[$€£¥₹]?\s?([-+(])?([\d.,' ]*\d\.?)(e[-+]?\d+)?\s?([%$€£¥₹])?(-)?(\))?(%)?",
    re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:([{other}' ])\d{{3}})(?:\2\d{{3}})*"
        rf"|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"  # Indian grouping
        rf"(?:{re.escape(mark)}(\d*))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


class Native(str):
    """A cell that its file stored as a number, so that no decimal convention applies to it."""

    __slots__ = ()


@dataclass(frozen=True)
class Cells:
    """A rectangle of cells. Index it as a two-dimensional array."""

    text: Any
    kind: Any  # EMPTY, GAP, NUMBER or TEXT
    rough: Any  # a number's value under the likelier decimal mark: good enough to find the layout
    line: Any

    @classmethod
    def parse(cls, rows: list[list[str]], lines: list[int], gaps: Iterable[str] = ()) -> "Cells":
        """Classify the cells of some rows, padded to one width."""
        text = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
        rough = np.full(text.shape, np.nan)
        for i, row in enumerate(rows):
            text[i, : len(row)], rough[i, : len(row)] = row, _rough_row(row)
        kind = np.full(text.shape, NUMBER, dtype=np.int8)
        other = np.isnan(rough)
        kind[other] = [_kind_of_other(cell) for cell in text[other]]
        for gap in gaps:
            found = (text == gap) | (rough == rough_number(gap))
            kind[found], rough[found] = GAP, np.nan
        return cls(text, kind, rough, np.broadcast_to(np.array(lines)[:, None], text.shape))

    def __getitem__(self, where: Any) -> "Cells":
        return Cells(self.text[where], self.kind[where], self.rough[where], self.line[where])

    def __len__(self) -> int:
        return len(self.text)

    def transposed(self) -> "Cells":
        """Swap rows and columns."""
        return Cells(self.text.T, self.kind.T, self.rough.T, self.line.T)

    def above(self, other: "Cells") -> "Cells":
        """Stack these rows on the other's."""
        return Cells(*map(np.vstack, zip(vars(self).values(), vars(other).values(), strict=True)))

    def count(self, kind: int, axis: int) -> Any:
        """Count the cells of one kind in each column (axis 0) or row (axis 1)."""
        return (self.kind == kind).sum(axis=axis)

    def numeric_columns(self) -> Any:
        """Mark the columns that hold more numbers than text."""
        return self.count(NUMBER, 0) > self.count(TEXT, 0)


@lru_cache(maxsize=4096)
def _kind_of_other(cell: str) -> int:
    return EMPTY if not cell else GAP if _GAP.fullmatch(cell) else TEXT


def _rough_row(row: list[str]) -> list[float]:
    if row and "_" not in "".join(row):
        with suppress(ValueError):  # most rows are a label and then plain numbers
            return [rough_number(row[0]), *map(float, row[1:])]
    return list(map(rough_number, row))


def rough_number(cell: str) -> float:
    """Return the cell's value under either decimal mark, or NaN."""
    if not cell or "_" in cell:
        return math.nan
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        value = _spelled_out(cell, ".")
        return _spelled_out(cell, ",") if math.isnan(value) else value


def number(cell: str, mark: str) -> float:
    """Return the cell's value under this decimal mark, or NaN."""
    try:
        if mark == "." or type(cell) is Native:
            return float(cell)
        if "." not in cell:
            return float(cell.replace(",", "."))
    except ValueError:
        pass
    return _spelled_out(cell, mark)


def _spelled_out(cell: str, mark: str) -> float:
    """Read separators, currency and percent signs, brackets and a trailing minus."""
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell)).replace("’", "'")
    parts = _SIGNED.fullmatch(cell) if len(cell) < 64 else None
    digits = parts and _DIGITS[mark].fullmatch(parts[4])
    if not parts or not digits:
        return math.nan
    signs = "".join(sign or "" for sign in parts.group(1, 2, 3, 7))
    if len(signs) > 1 or (signs == "(") != bool(parts[8]):
        return math.nan
    power = int((parts[5] or "e0")[1:]) - 2 * ("%" in cell)
    value = float(f"0{re.sub(r'[^0-9]', '', digits[1])}.{digits[3] or 0}e{power}")
    return -value if signs in ("-", "(") else value


def to_values(
    cells: Cells, names: list[str], delimiter: str, options: ReadOptions, notes: list[str]
) -> Array:
    """Convert the cells of the series. Anything that is not a number or a gap is refused."""

    def describe(where: Any) -> str:
        i, j = np.argwhere(where)[0]
        return f"Line {cells.line[i, j]} has {cells.text[i, j][:40]!r} in {names[j]!r}"

    if (stray := cells.kind == TEXT).any():
        raise ValueError(
            f"{describe(stray)}, which is not a number ({stray.sum()} such cell(s)). Correct it, "
            f"or read it as a gap with {hint('na_values', cells.text[stray][0][:40])}."
        )
    present = cells.kind == NUMBER
    mark = options.decimal or _decimal_mark(cells, delimiter)
    values = np.where(present, cells.rough, np.nan)
    rows = ["".join(row) for row in cells.text]
    for i, row in enumerate(rows):
        if ("," if mark == "." else ".") in row:  # elsewhere the rough value is exact
            values[i, present[i]] = [number(cell, mark) for cell in cells.text[i, present[i]]]
    if (unread := present & np.isnan(values)).any():
        raise ValueError(
            f"{describe(unread)}, which is not a number with the decimal mark {mark!r}. Use one "
            "mark throughout, and if it is the other, "
            f"{hint('decimal', ',' if mark == '.' else '.')}."
        )
    if (infinite := np.isinf(values)).any():
        gap = hint("na_values", cells.text[infinite][0])
        raise ValueError(f"{describe(infinite)}, which is infinite. Correct it, or use {gap}.")
    if mark == ",":
        notes.append("Read the comma as the decimal mark.")
    if any("%" in row for row in rows):
        percent = np.char.find(cells.text.astype(str), "%") >= 0
        if (bare := present & ~percent & (values != 0) & percent.any(axis=0)).any():
            raise ValueError(
                f"{describe(bare)}, among values with a percent sign. Give all one form."
            )
        notes.append(
            f"Read percentages as fractions (5% is 0.05) in {percent.any(axis=0).sum()} series."
        )
    return values


def _decimal_mark(cells: Cells, delimiter: str) -> str:
    """Return the mark that the first unambiguous cell proves."""
    doubtful = np.zeros(cells.text.shape, dtype=bool)
    for i, row in enumerate(cells.text):
        for j, cell in enumerate(row):
            if (
                ("." in cell or "," in cell)
                and type(cell) is not Native
                and cells.kind[i, j] == NUMBER
            ):
                point, comma = number(cell, "."), number(cell, ",")
                if math.isnan(point) != math.isnan(comma):
                    return "," if math.isnan(point) else "."
                doubtful[i, j] = True
    # Every mark is followed by three digits. Points are decimal unless the file looks continental.
    among_whole = (doubtful.any(axis=0) & ((cells.kind == NUMBER) & ~doubtful).any(axis=0)).any()
    continental = delimiter == ";" or (delimiter != "," and among_whole)
    if doubtful.any() and (continental or "," in "".join(cells.text[doubtful])):
        raise ValueError(
            f"Line {cells.line[doubtful][0]} has {cells.text[doubtful][0]!r}, and no cell shows "
            "whether that mark separates decimals or thousands. Name the decimal mark: "
            f"{hint('decimal', '.')} or {hint('decimal', ',')}."
        )
    return "."


def blank_gap_codes(values: Array, remarks: str, notes: list[str]) -> None:
    """Turn codes such as -99.99 into gaps, where the file declares them or they stand out."""
    declared = (
        {float(x) for x in re.findall(r"-9[9.]*9", remarks)}
        if "missing" in remarks.lower()
        else set()
    )
    for code in GAP_CODES:
        if not (found := values == code).any():
            continue
        others = values[:, found.any(axis=0)]
        near = others[(np.abs(others - code) < abs(code) / 2) & ~np.isin(others, GAP_CODES)]
        commonest = np.unique(near, return_counts=True)[1].max(initial=0)
        if code in declared or found.sum() > 3 * commonest:
            values[found] = np.nan
            notes.append(
                f"Read {found.sum()} value(s) of {code:g} as gaps; {hint('keep_codes', True)} "
                "keeps them."
            )
