"""Delimited text: its encoding, its delimiter and its fields, read a block at a time."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any

import numpy as np

from .dates import date_parts
from .numbers import rough_number
from .options import ReadOptions
from .source import BLOCK, Builder, Grid, Refusal, blocks, tidy

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8


def count_fields(handle: IO[bytes]) -> int:
    """Count the fields roughly and quickly, whatever the delimiter."""
    total = 0
    for block in blocks(handle):
        data = np.frombuffer(block, np.uint8)
        lines = max(np.count_nonzero(data == end) for end in b"\n\r")
        marks = max(np.count_nonzero(data == mark) for mark in b",;\t|")
        words = np.count_nonzero((data[1:] == 32) > (data[:-1] == 32))
        total += int(lines + (marks if 2 * marks > lines else words))
    return total


def text_grid(handle: IO[bytes], options: ReadOptions, sheet: str) -> Grid:
    """Read delimited text."""
    encoding, guessed = _encoding(handle, options.encoding)
    texts = _decoded(handle, encoding, guessed)
    first = next(texts, "")
    if re.match(r"\s*(<[!?a-zA-Z]+[ >]|\{\s*\"|\[\s*[\[{]|%PDF)", first[:200]):
        raise Refusal("This is a web page, XML, JSON or PDF, not a table. Save the data as CSV.")
    top, end, rest = first.partition("\n")
    texts = chain([rest], texts)
    if re.search(r"\\time", top, re.IGNORECASE):  # Eurostat appends status letters to values
        texts = (re.sub(r"(?m)(?<=[\d:]) @?[a-zA-Z]{1,3}(?=\t|$)", "", text) for text in texts)
    given = options.delimiter
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(given or "", given)
    if declared := re.match(r'"?sep=(.)', top):
        delimiter, top = delimiter or declared[1], ""
    if delimiter is not None and len(delimiter) != 1:
        raise Refusal(f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
    first = top + end + next(texts)
    delimiter = delimiter or _find_delimiter(first.split("\n"))
    builder, widths, line = Builder(options.na_values), [np.zeros(1, np.int32)], 1
    for text in chain([first], texts):
        fields, counts = _split(text.removesuffix("\n"), delimiter, line)
        run = builder.strings(fields, commas=delimiter != "," and "," in text)
        builder.add(run, counts, line + np.arange(len(counts)))
        widths.append(counts)
        line += len(counts)
    form = f"text separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    if guessed:
        form += f"; encoding guessed as {encoding}, so if names look wrong set the option encoding"
    return Grid(builder.cells(), form, sheet, delimiter, np.concatenate(widths))


def _encoding(handle: IO[bytes], encoding: str | None) -> tuple[str, bool]:
    """Return the encoding, and whether it had to be guessed."""
    handle.seek(0)
    data = handle.read(10_000)
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    for name, half in (("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2])):
        if not encoding and half.count(0) > 0.7 * len(half):
            encoding = name
    if encoding:
        return encoding, False
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data)) > 0.02 * len(data):
        raise Refusal("This is a binary file of an unknown kind. Save it as CSV, xlsx or Parquet.")
    handle.seek(0)
    data = b""
    for block in blocks(handle):
        if not block.isascii():
            data = data + block + handle.readline(BLOCK)
            if _STRAY.search(text := data.decode("utf-8", "surrogateescape")):
                break
            data = data[: data.rfind(b"\n", 0, 2 * BLOCK) + 1]
    else:
        return "utf-8", False
    # Code pages agree on digits and separators, so a wrong guess can only misspell a name.
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * len(_STRAY.findall(text)):
        return "utf-8", True
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9][a-z]", data):
        from charset_normalizer import from_bytes

        words = re.findall(rb"[A-Za-z ]*[\x80-\xff][^,;\t\r\n]*", data)
        pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "gbk", "cp932", "cp949"]
        if best := from_bytes(b" ".join(words), cp_isolation=pages).best():
            return best.encoding, True
    return "cp1252", True


def _decoded(handle: IO[bytes], encoding: str, guessed: bool) -> Iterator[str]:
    """Yield the text in blocks of whole lines, which do not end inside quotation marks."""
    handle.seek(0)
    mixed = guessed and encoding == "utf-8"
    try:
        errors = "surrogateescape" if mixed else "replace" if guessed else "strict"
        stream = io.TextIOWrapper(handle, encoding, errors)
        start = "".join(islice(stream, 40))  # enough to find the delimiter, however wide
        while text := start + stream.read(BLOCK) + stream.readline():
            start, quotes = "", text.count('"') if '"' in text else 0
            for line in islice(stream, 100 * (quotes % 2)):
                text += line
                if line.count('"') % 2:
                    break
            if mixed:
                text = _STRAY.sub(
                    lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text
                )
            yield tidy(text)
    except (LookupError, UnicodeError) as error:
        raise Refusal(f"The text is not {encoding} ({error}). Name its encoding.") from error


def _split(text: str, delimiter: str, line: int) -> tuple[Any, Any]:
    """Return all the fields in one Arrow array, and how many each line has."""
    import pyarrow as pa
    import pyarrow.compute as pc

    lines = pc.split_pattern(pa.array([text]), "\n").flatten()
    if delimiter == " ":
        lines = pc.utf8_trim_whitespace(pc.replace_substring(lines, "\t", " "))
        rows = pc.ascii_split_whitespace(lines)
    else:
        rows = pc.split_pattern(lines, delimiter)
    fields, counts = rows.flatten(), np.diff(rows.offsets)
    if '"' in text:
        quoted = pc.and_(pc.starts_with(fields, '"'), pc.ends_with(fields, '"'))
        quoted = pc.and_(quoted, pc.not_equal(fields, '"'))
        if 2 * quoted.true_count == text.count('"'):  # no quotation marks but those around a field
            fields = pc.ascii_trim(fields, '"')
        else:
            rows = pa.array(_quoted_rows(lines.to_pylist(), delimiter, line), rows.type)
            fields, counts = rows.flatten(), np.diff(rows.offsets)
    return pc.ascii_trim_whitespace(fields) if " " in text else fields, counts


def _quoted_rows(lines: list[str], delimiter: str, first: int) -> list[list[str]]:
    """Return a row for each line. One that runs over several lines leaves the others empty."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            if extra := reader.line_num - len(rows) - 1:
                if any(
                    "\n" in cell and len(re.findall(rf"\d{re.escape(delimiter)}", cell)) > 1
                    for cell in row
                ):
                    raise csv.Error("a quotation mark is never closed")
                row = [" ".join(cell.split()) for cell in row]
            rows += [row, *[[]] * extra]
    except csv.Error as error:
        raise Refusal(
            f"Line {first + len(rows)} cannot be split at {delimiter!r}: {error}. Correct it."
        ) from error
    return rows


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
