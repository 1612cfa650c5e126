"""What every loader builds: a grid of cells, within the limits on size."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

import numpy as np
import pandas as pd

from .cells import EMPTY, GAP, NUMBER, TEXT, Cells, tally
from .dates import ISO
from .numbers import GAP_WORD, rough_number

MOST_BYTES = 750_000_000
MOST_CELLS = 45_000_000
MOST_WORKBOOK_CELLS = 25_000_000
BLOCK = 1 << 19  # bytes or characters handled at a time
_ARRAYS = {"word": np.int32, "kind": np.int8, "rough": np.float64}


class Refusal(ValueError):
    """A loader's own message, as against the error of a library that met a damaged file."""


@dataclass(frozen=True)
class Grid:
    """The non-blank rows of one sheet, variable or text file."""

    cells: Cells
    form: str  # how it was read, for the notes
    sheet: str = ""
    delimiter: str = ""
    widths: Any = None  # text files: the number of fields, by line number
    header: int | None = None  # the number of header rows, where the format records it


def check_size(size: int = 0, cells: int = 0, workbook: bool = False) -> None:
    """Refuse a file that is too large."""
    most = min(MOST_CELLS, MOST_WORKBOOK_CELLS) if workbook else MOST_CELLS
    if size > MOST_BYTES or cells > most:
        raise Refusal(
            f"The file is past the limit of {MOST_BYTES // 10**6} MB (unpacked) or {most:,} "
            "cells. Save a part of it, or load it yourself and pass the array to estimate."
        )


def blocks(handle: IO[bytes]) -> Iterator[bytes]:
    """Read a stream piece by piece, up to the limit."""
    size = 0
    while block := handle.read(BLOCK):
        check_size(size := size + len(block))
        yield block


def tidy(text: str) -> str:
    """Remove terminal colours and invisible marks, and join accents to their letters."""
    text = re.sub("\x1b\\[[0-9;]*m", "", text) if "\x1b" in text else text
    for mark in "\x00\x1a\u200b\u200e\u200f\ufeff":
        text = text.replace(mark, "") if mark in text else text
    return unicodedata.normalize("NFC", text)


class Builder:
    """Classifies cells, each distinct text once, and collects them row after row."""

    def __init__(self, gaps: Iterable[str] | None = None) -> None:
        self.gaps = list(gaps or ())
        self.known: dict[str, tuple[int, int, float]] = {"": (0, EMPTY, math.nan)}
        self.arrays = {name: np.zeros((0, 0), dtype) for name, dtype in _ARRAYS.items()}
        self.lines = [np.zeros(0, np.int32)]

    def _cell(self, value: Any) -> tuple[int, int, float]:
        if not isinstance(value, str):
            if value is None or value is pd.NA or value != value:
                return self.known[""]
            if isinstance(value, numbers.Number) and not isinstance(value, bool | complex):
                return 0, NUMBER, float(value)  # type: ignore[arg-type]
            value = value.start_time if isinstance(value, pd.Period) else value
            if isinstance(value, datetime.date):
                value = value.isoformat().removesuffix("T00:00:00")
            value = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
        if value not in self.known and ISO.fullmatch(value):  # the commonest text by far
            self.known[value] = len(self.known), TEXT, math.nan
        if value not in self.known and (value := tidy(value).strip()) not in self.known:
            rough = rough_number(value)
            kind = NUMBER if rough == rough else GAP if GAP_WORD.fullmatch(value) else TEXT
            self.known[value] = len(self.known), kind, rough
        return self.known[value]

    def values(self, values: Iterable[Any]) -> list[Any]:
        """Return the word, kind and rough value of each of some Python objects."""
        found = np.array(list(map(self._cell, values)), list(_ARRAYS.items()))
        return [found[name] for name in _ARRAYS]

    def add(self, run: list[Any], widths: Any, lines: Any) -> None:
        """Cut a run of classified cells into rows of the given widths, and keep those not blank."""
        height, width = self.arrays["kind"].shape
        if np.ptp(widths) == 0 and widths[0]:
            source: Any = None
            filled = run[1].reshape(len(widths), -1) != EMPTY
            kept, reach = tally(filled, 1) > 0, np.flatnonzero(tally(filled, 0)).max(initial=-1) + 1
        else:
            source = np.flatnonzero(run[1])
            row = np.repeat(np.arange(len(widths)), widths)[source]
            column = source - (np.cumsum(widths) - widths)[row]
            kept, reach = np.bincount(row, minlength=len(widths)) > 0, column.max(initial=-1) + 1
            row = (np.cumsum(kept) - 1)[row]
        taller, wider = height + int(kept.sum()), max(width, int(reach))
        check_size(cells=taller * wider)
        for (name, array), cells in zip(self.arrays.items(), run, strict=True):
            blank = np.nan if name == "rough" else 0
            if wider > width:
                array = np.pad(array, ((0, 0), (0, wider - width)), constant_values=blank)
            array.resize((taller, wider), refcheck=False)  # in place, so memory is not doubled
            array[height:, reach if source is None else 0 :] = blank
            if source is None:
                rows = cells.reshape(len(widths), -1)[:, :reach]
                array[height:, :reach] = rows if kept.all() else rows[kept]
            else:
                array[height + row, column] = cells[source]
            self.arrays[name] = array
        self.lines.append(np.asarray(lines, np.int32)[kept])

    def rows(self, rows: Iterable[Iterable[Any]]) -> Cells:
        """Return the cells of a sheet."""
        numbered = ((line, row) for line, cells in enumerate(rows, 1) if (row := list(cells)))
        while batch := dict(islice(numbered, 500)):
            run = self.values(value for row in batch.values() for value in row)
            self.add(run, np.array([len(row) for row in batch.values()]), list(batch))
        return self.cells()

    def frame(self, frame: pd.DataFrame, header: int) -> Cells:
        """Return the cells of a frame, under ``header`` rows of its column labels."""
        shape = header + len(frame), frame.shape[1]
        check_size(cells=shape[0] * shape[1])
        self.arrays = {name: np.zeros(shape, dtype, "F") for name, dtype in _ARRAYS.items()}
        word, kind, rough = self.arrays.values()
        for i in range(header):
            word[i], kind[i], rough[i] = self.values(frame.columns.get_level_values(i))
        for j, (_, column) in enumerate(frame.items()):
            if column.dtype.kind in "iuf":
                rough[header:, j] = column.to_numpy(np.float64, na_value=np.nan)
                kind[header:, j] = ~np.isnan(rough[header:, j]) * np.int8(NUMBER)
                continue
            try:
                codes, values = pd.factorize(column)
            except TypeError:  # lists and the like
                codes, values = pd.factorize(column.map(str))
            if isinstance(values.dtype, np.dtype) and values.dtype.kind == "M":
                values = values.astype(str).tolist()
            found = self.values([*values, None])
            word[header:, j], kind[header:, j], rough[header:, j] = (x[codes] for x in found)
        self.lines = [np.arange(1, shape[0] + 1, dtype=np.int32)]
        return self.cells()[tally(kind != EMPTY, 1) > 0]

    def cells(self) -> Cells:
        """Return what has been collected, with the user's own spellings of a gap applied."""
        word, kind, rough = self.arrays.values()
        for gap in filter(None, self.gaps):
            code, _, value = self._cell(gap)
            found = np.isinf(rough) if math.isinf(value) else (word == code) | (rough == value)
            word[found & (word <= 0)], kind[found], rough[found] = code, GAP, np.nan
        line = np.broadcast_to(np.concatenate(self.lines)[:, None], kind.shape)
        arrays = {**self.arrays, "line": line}
        return Cells(arrays.__getitem__, np.array(list(self.known), dtype=object))
