"""From a file's bytes to grids of cells: one for a text file, one per sheet for a workbook."""

import codecs
import csv
import datetime
import gzip
import io
import math
import numbers
import re
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import listing
from .dates import date_parts
from .numbers import Cells, Native, rough_number
from .options import ReadOptions, hint

MOST_BYTES = 500_000_000
MOST_CELLS = 25_000_000
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class Grid:
    """The non-blank rows of one sheet or text file."""

    cells: Cells
    form: str  # how it was read, for the notes
    sheet: str = ""
    delimiter: str = ""
    widths: dict[int, int] | None = None  # text files: the number of fields on each line
    header: int | None = None  # the number of header rows, where the format records it


def load_grids(path: Path, options: ReadOptions) -> list[Grid]:
    """Read a file by its content, whatever its extension."""
    try:
        _check_size(path.stat().st_size)
        with path.open("rb") as handle:
            data = _read_limited(handle)
    except OSError as error:
        raise ValueError(f"The file cannot be read: {error.strerror}. Check the path.") from error
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(b"PK\x03\x04"):
            return list(_zip_grids(data, options))
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise ValueError(f"The file is damaged or cut short ({error}). Save it again.") from error
    if options.sheet is not None:
        raise ValueError("This file has no sheets, so the option sheet does not apply.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old .xls or an encrypted workbook. Save it as .xlsx or CSV.")
    return [_parquet_grid(data, options) if data.startswith(b"PAR1") else _text_grid(data, options)]


def _check_size(size: int = 0, cells: int = 0) -> None:
    if size > MOST_BYTES or cells > MOST_CELLS:
        raise ValueError(
            f"The file is past the limit of {MOST_BYTES // 10**6} MB (unpacked) or {MOST_CELLS:,} "
            "cells. Save a part of it, or load it yourself and pass the array to estimate."
        )


def _read_limited(handle: Any) -> bytes:
    parts, size = [], 0
    while part := handle.read(1 << 24):
        _check_size(size := size + len(part))
        parts.append(part)
    return b"".join(parts)


def _cells(rows: Iterable[tuple[int, list[str]]], options: ReadOptions) -> Cells:
    kept, lines, width = [], [], 0
    for line, row in rows:
        while row and not row[-1]:
            row.pop()
        if row:
            kept.append(row)
            lines.append(line)
            _check_size(cells=len(kept) * (width := max(width, len(row))))
    return Cells.parse(kept, lines, options.na_values or ())


def _chosen(names: list[str], options: ReadOptions) -> list[str]:
    sheet = options.sheet
    if sheet is None:
        return names
    if sheet in names or (sheet.isdigit() and 1 <= int(sheet) <= len(names)):
        return [sheet if sheet in names else names[int(sheet) - 1]]
    raise ValueError(f"There is no sheet {sheet!r}. There are: {listing(names, 20)}.")


def _zip_grids(data: bytes, options: ReadOptions) -> Iterator[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        uncomputed = re.compile(rb"(</f>|<f[^>]*/>)(<v ?/>|<v></v>)?</c>")
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        yield from _workbook_grids(
            data, options, any(uncomputed.search(archive.read(name)) for name in sheets)
        )
        return
    names = [
        n
        for n in archive.namelist()
        if re.search(r"\.(csv|tsv|txt|dat)$", n.lower()) and "__MACOSX" not in n
    ]
    if not names:
        raise ValueError(
            "This archive is no .xlsx workbook and holds no CSV. Save the data as one."
        )
    for name in _chosen(names, options):
        yield _text_grid(archive.read(name), options, name)


def _workbook_grids(data: bytes, options: ReadOptions, uncomputed: bool) -> list[Grid]:
    import openpyxl  # slow to import

    def rows(book: Any, name: str) -> Iterator[tuple]:
        book[name].reset_dimensions()  # some programs record the extent wrongly
        return book[name].iter_rows()

    def lines(name: str) -> Iterator[tuple[int, list[str]]]:
        formulas = rows(books[1], name) if uncomputed else None
        for line, row in enumerate(rows(books[0], name), start=1):
            for cell, formula in zip(row, next(formulas) if formulas else (), strict=False):
                if cell.value is None and formula.data_type == "f" and cell.data_type != "str":
                    raise ValueError(
                        f"Cell {formula.coordinate} of sheet {name!r} is a formula with no saved "
                        "result. Open the workbook in a spreadsheet program, and save it again."
                    )
            yield line, [_from_value(cell.value) for cell in row]

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not values
            books = [
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
                for values in (True, False)[: 1 + uncomputed]
            ]
            names = _chosen([sheet.title for sheet in books[0].worksheets], options)
            return [Grid(_cells(lines(name), options), "a workbook", name) for name in names]
    except (KeyError, IndexError, SyntaxError, TypeError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from error


def _parquet_grid(data: bytes, options: ReadOptions) -> Grid:
    import pyarrow.parquet  # slow to import

    try:
        described = pyarrow.parquet.read_metadata(io.BytesIO(data))
        _check_size(cells=described.num_rows * described.num_columns)
        frame = pd.read_parquet(io.BytesIO(data))
    except (OSError, pyarrow.ArrowException) as error:
        raise ValueError(f"The Parquet file is damaged ({error}). Save it again.") from error
    levels = frame.columns.nlevels
    labels = [label if levels > 1 else (label,) for label in frame.columns]
    columns = [[*label, *frame.iloc[:, j].tolist()] for j, label in enumerate(labels)]
    if not isinstance(frame.index, pd.RangeIndex):
        index = frame.index.to_frame(index=False)
        columns[:0] = [
            [name] * levels + index.iloc[:, j].tolist() for j, name in enumerate(frame.index.names)
        ]
    rows = (list(map(_from_value, row)) for row in zip(*columns, strict=True))
    return Grid(_cells(enumerate(rows, start=1), options), "Parquet", header=levels)


def _from_value(value: Any) -> str:
    if type(value) is float:
        return "" if math.isnan(value) else Native(repr(value).removesuffix(".0"))
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, numbers.Number) and not isinstance(value, bool):
        return Native(value)
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return _tidy(str(value)).strip()


def _tidy(text: str) -> str:
    """Remove terminal colours and invisible marks, and join accents to their letters."""
    text = re.sub("\x1b\\[[0-9;]*m", "", text)
    for mark in "\x00\x1a\u200b\u200e\u200f\ufeff":
        text = text.replace(mark, "")
    return unicodedata.normalize("NFC", text)


def _text_grid(data: bytes, options: ReadOptions, sheet: str = "") -> Grid:
    text, encoding = _decode(data, options.encoding)
    if re.match(r"\s*(<[!?a-zA-Z]+[ >]|\{\s*\"|\[\s*[\[{]|%PDF)", text[:200]):
        raise ValueError("This is a web page, XML, JSON or PDF, not a table. Save the data as CSV.")
    _check_size(cells=max(text.count(mark) for mark in ",;\t|\n"))
    lines = _tidy(text).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if re.search(r"\\time", lines[0], re.IGNORECASE):  # Eurostat appends status letters to values
        lines[1:] = [re.sub(r"(?<=[\d:]) @?[a-zA-Z]{1,3}(?=\t|$)", "", line) for line in lines[1:]]
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(
        options.delimiter or "", options.delimiter
    )
    if declared := re.match(r'"?sep=(.)', lines[0]):
        delimiter, lines[0] = delimiter or declared[1], ""
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
    delimiter = delimiter or _find_delimiter(lines)
    widths = {}

    def measured() -> Iterator[tuple[int, list[str]]]:
        for line, row in _split(lines, delimiter):
            widths[line] = len(row)
            yield line, row

    cells = _cells(measured(), options)
    form = f"text separated by {_DELIMITERS.get(delimiter, repr(delimiter))}{encoding}"
    return Grid(cells, form, sheet, delimiter, widths)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text, and a remark if its encoding had to be guessed."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    for name, half in (("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2])):
        if not encoding and half.count(0) > 0.7 * len(half):
            encoding = name
    if encoding:
        try:
            return data.decode(encoding), ""
        except (LookupError, UnicodeError) as error:
            raise ValueError(
                f"The text is not {encoding} ({error}). Set the option encoding."
            ) from error
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:10_000])) > 0.02 * len(data[:10_000]):
        raise ValueError(
            "This is a binary file of an unknown kind. Save it as CSV, xlsx or Parquet."
        )
    try:
        return data.decode("utf-8"), ""
    except UnicodeError:
        text = data.decode("utf-8", "surrogateescape")
    # Code pages agree on digits and separators, so a wrong guess can only misspell a name.
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * len(stray.findall(text)):
        encoding = "utf-8"
        text = stray.sub(lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text)
    else:
        encoding = "cp1252"
        if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9][a-z]", data):
            from charset_normalizer import from_bytes

            words = re.findall(rb"[A-Za-z ]*[\x80-\xff][^,;\t\r\n]*", data[:1_000_000])
            pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "gbk", "cp932", "cp949"]
            best = from_bytes(b" ".join(words), cp_isolation=pages).best()
            encoding = best.encoding if best else encoding
        text = data.decode(encoding, "replace")
    return text, f"; encoding guessed as {encoding}, so if names look wrong set the option encoding"


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start:
                if any(
                    "\n" in cell and len(re.findall(rf"\d{re.escape(delimiter)}", cell)) > 1
                    for cell in row
                ):
                    raise csv.Error("a quotation mark is never closed")
                row = [" ".join(cell.split()) for cell in row]
            yield start, list(map(str.strip, row))
            start = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"Line {start} cannot be split: {error}. Correct it, or use {hint('delimiter', ';')} "
            "or the like."
        ) from error


def _find_delimiter(lines: list[str]) -> str:
    """Return the first delimiter that yields numbers, and few scraps such as ``5;3``."""
    filled = [line for line in lines if re.search(r"\d", line)]
    sample = [line[:5000] for line in filled[:: max(1, len(filled) // 40)]]
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample
        ]
        rows = [row for row in rows if len(row) > 1]
        cells = [cell.strip() for row in rows for cell in row]
        others = [cell for cell in cells if math.isnan(rough_number(cell))]
        good = len(cells) - len(others)
        scraps = sum(
            bool(re.fullmatch(r"[^a-df-zA-Z]*\d[ ,;\t]+[-\d][^a-df-zA-Z]*", c))
            and not date_parts(c)
            for c in others
        )
        if 2 * len(rows) > len(sample) and good > 5 * scraps:
            return delimiter
        scores[delimiter] = good - scraps
    return max(scores, key=scores.__getitem__)
