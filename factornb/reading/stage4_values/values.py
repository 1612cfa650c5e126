"""From the cells of the series to their values, under the decimal mark that the file uses."""

import math
import re

import numpy as np

from ...checks import Array, Mask, listing
from ..common.cells import NUMBER, TEXT, Cells
from ..common.numbers import number
from ..options import ReadOptions, hint

# A message quotes no more of a cell than this.
_QUOTED_CHARACTERS = 40
# More distinct words than this are hardly codes for a missing value.
_MOST_GAP_WORDS = 30
# So many rows nearly always settle the decimal mark, which spares a look at all the cells.
_FIRST_ROWS = 20


def to_values(
    cells: Cells, names: list[str], delimiter: str, options: ReadOptions, notes: list[str]
) -> Array:
    """Convert the cells of the series. Each must be a number or a missing value."""
    _check_no_text(cells, names, options)
    mark = options.decimal
    values = cells.rough
    # Numbers that were stored as numbers, as in Parquet, have no marks or signs to look into.
    written = cells.word.any() or cells.places.any()
    if written:
        mark = mark or _proven_mark(cells[:_FIRST_ROWS]) or _proven_mark(cells)
        if mark is None:
            _check_points_are_decimal(cells, delimiter)
            mark = "."
        values = _exact_values(cells, names, mark)
    infinite = np.isinf(values)
    if infinite.any():
        advice = options.advise("Or read it as a missing value with {}.", na_values=["inf"])
        raise ValueError(
            f"{_point_to(cells, names, infinite)}, which is infinite. Correct it.{advice}"
        )
    if mark == ",":
        notes.append("Read the comma as the decimal mark.")
    if written:
        _note_percentages(values, cells, names, notes)
    return values


def _point_to(cells: Cells, names: list[str], faulty: Mask) -> str:
    """Begin a message with the place and the text of the first faulty cell."""
    row, column = np.unravel_index(faulty.argmax(), faulty.shape)
    cell = cells[row, column]
    return f"Line {cell.line} has {cell.text[:_QUOTED_CHARACTERS]!r} in {names[column]!r}"


def _check_no_text(cells: Cells, names: list[str], options: ReadOptions) -> None:
    """Refuse text among the values."""
    stray = cells.kind == TEXT
    if not stray.any():
        return
    _, distinct = cells[stray].distinct()
    words = list(distinct.text)
    advice = ""
    # Text with a digit in it, such as 12.5*, may be a value, and must not be taken as missing.
    if len(words) <= _MOST_GAP_WORDS and not re.search(r"\d", "".join(words)):
        advice = options.advise("Or read them as missing values with {}.", na_values=words)
    raise ValueError(
        f"{_point_to(cells, names, stray)}, which is not a number. Correct the {stray.sum()} such "
        f"cell(s): {listing(word[:_QUOTED_CHARACTERS] for word in words)}.{advice}"
    )


def _exact_values(cells: Cells, names: list[str], mark: str) -> Array:
    """Return the values under this decimal mark."""
    # A rough value can be wrong only where the other mark occurs: 1,234 was taken for 1.234.
    thousands_mark = {".": ",", ",": "."}[mark]
    doubtful = _written_with(cells, thousands_mark)
    if not doubtful.any():
        return cells.rough
    values = cells.rough.copy()
    values[doubtful] = [number(text, mark) for text in cells[doubtful].text]
    unreadable = doubtful & np.isnan(values)
    if unreadable.any():
        raise ValueError(
            f"{_point_to(cells, names, unreadable)}, which is not a number with the decimal mark "
            f"{mark!r}. Use one mark throughout."
        )
    return values


def _note_percentages(values: Array, cells: Cells, names: list[str], notes: list[str]) -> None:
    """Say that percentages became fractions. Refuse a series with both 5% and a bare 5."""
    percent = cells.where(lambda text: "%" in text)
    if not percent.any():
        return
    series = percent.any(axis=0)
    bare = series & ~percent & (np.abs(values) > 0)  # zero is the same either way
    if bare.any():
        raise ValueError(
            f"{_point_to(cells, names, bare)}, among values with a percent sign. Give all one form."
        )
    notes.append(f"Read percentages as fractions (5% is 0.05) in {series.sum()} series.")


def _written_with(cells: Cells, mark: str) -> Mask:
    """Mark the numbers whose text has this point or comma."""
    wants_comma = mark == ","
    plain = (cells.places > 0) & (cells.comma == wants_comma)
    others = cells.where(lambda text: mark in text) & (cells.kind == NUMBER)
    return plain | others


def _proven_mark(cells: Cells) -> str | None:
    """Return the mark of the first cell that can be read in only one way, as 1,5 or 1,234.5."""
    marked = _written_with(cells, ",") | _written_with(cells, ".")
    if not marked.any():
        return None
    # A file may hold nothing but the likes of 12.345, so those are passed over all at once.
    size = np.abs(cells.rough)
    either_way = (cells.places == 3) & (size >= 1) & (size < 1000)
    candidates = marked & ~either_way
    for row in np.flatnonzero(candidates.any(axis=1)):
        for text in cells[row][candidates[row]].text:
            fitting = [mark for mark in ".," if not math.isnan(number(text, mark))]
            if len(fitting) == 1:
                return fitting[0]
    return None


def _check_points_are_decimal(cells: Cells, delimiter: str) -> None:
    """Where three digits follow every mark, refuse to guess if the marks may group thousands."""
    commas = _written_with(cells, ",")
    marked = commas | _written_with(cells, ".")
    if not marked.any():
        return
    # Semicolons suggest a continental file, and so does a series that runs 998, 1.002, 1.010.
    whole = (cells.kind == NUMBER) & ~marked
    among_whole_numbers = (marked.any(axis=0) & whole.any(axis=0)).any()
    continental = delimiter == ";" or (delimiter != "," and among_whole_numbers)
    if continental or commas.any():
        cell = cells[np.unravel_index(marked.argmax(), marked.shape)]
        raise ValueError(
            f"Line {cell.line} has {cell.text!r}, and no cell shows whether that mark separates "
            f"decimals or thousands. Name the decimal mark: {hint('decimal', '.')} or "
            f"{hint('decimal', ',')}."
        )
