"""Cells as numbers: what counts as one, and which decimal mark is in use."""

import math
import re
import unicodedata
from typing import Any

import numpy as np

from ..checks import Array, listing
from .cells import NUMBER, TEXT, Cells
from .options import ReadOptions, hint

GAP_WORD = re.compile(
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
        if mark == ".":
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
        i, j = np.unravel_index(where.argmax(), where.shape)
        return f"Line {cells[i, j].line} has {cells[i, j].text[:40]!r} in {names[j]!r}"

    if (stray := cells.kind == TEXT).any():
        words = list(cells[stray].distinct()[1].text)
        # Text with a digit in it may be a value, which must not be passed over as a gap.
        codes = len(words) <= 30 and not re.search(r"\d", "".join(words))
        advice = options.advise("Or read them as gaps with {}.", na_values=words) * codes
        raise ValueError(
            f"{describe(stray)}, which is not a number. Correct the {stray.sum()} such cell(s): "
            f"{listing(word[:40] for word in words)}.{advice}"
        )
    values, written = cells.rough, np.bitwise_or.reduce(cells.word, axis=None) != 0
    mark = options.decimal or (_decimal_mark(cells, delimiter) if written else ".")
    if written and (other := _marked(cells, "," if mark == "." else ".")).any():
        exact = [number(cell, mark) for cell in cells[other].text]  # elsewhere rough is exact
        values = values.copy()
        values[other] = exact
        if (unread := other & np.isnan(values)).any():
            raise ValueError(
                f"{describe(unread)}, which is not a number with the decimal mark {mark!r}. Use "
                "one mark throughout."
            )
    if (infinite := np.isinf(values)).any():
        advice = options.advise("Or read it as a gap with {}.", na_values=["inf"])
        raise ValueError(f"{describe(infinite)}, which is infinite. Correct it.{advice}")
    if mark == ",":
        notes.append("Read the comma as the decimal mark.")
    if written and (percent := cells.where(lambda cell: "%" in cell)).any():
        if (bare := ~percent & (np.abs(values) > 0) & percent.any(axis=0)).any():
            raise ValueError(
                f"{describe(bare)}, among values with a percent sign. Give all one form."
            )
        notes.append(
            f"Read percentages as fractions (5% is 0.05) in {percent.any(axis=0).sum()} series."
        )
    return values


def _marked(cells: Cells, mark: str) -> Any:
    """Mark the numbers that were written with this point or comma."""
    found = np.bitwise_and(cells.word, 1, dtype=np.int8, casting="unsafe").view(bool)
    found ^= mark == "."
    found &= cells.word < 0
    found |= cells.where(lambda cell: mark in cell)
    found &= cells.kind == NUMBER
    return found


def _decimal_mark(cells: Cells, delimiter: str) -> str:
    """Return the mark that the first unambiguous cell proves."""
    for part in (cells[:20], cells):  # the first rows nearly always settle it
        commas = _marked(part, ",")
        doubtful, x = commas | _marked(part, "."), part.rough
        thousands = ((x >= 1) & (x < 1000)) | ((x <= -1) & (x > -1000))
        telling = doubtful & ~(thousands & ((part.word == -6) | (part.word == -7)))
        for i in np.flatnonzero(telling.any(axis=1)):
            for cell in part[i][telling[i]].text:
                point, comma = number(cell, "."), number(cell, ",")
                if math.isnan(point) != math.isnan(comma):
                    return "," if math.isnan(point) else "."
    # Every mark is followed by three digits. Points are decimal unless the file looks continental.
    among_whole = (doubtful.any(axis=0) & ((cells.kind == NUMBER) & ~doubtful).any(axis=0)).any()
    continental = delimiter == ";" or (delimiter != "," and among_whole)
    if doubtful.any() and (continental or commas.any()):
        first = cells[np.unravel_index(doubtful.argmax(), doubtful.shape)]
        raise ValueError(
            f"Line {first.line} has {first.text!r}, and no cell shows whether that mark separates "
            f"decimals or thousands. Name the decimal mark: {hint('decimal', '.')} or "
            f"{hint('decimal', ',')}."
        )
    return "."
