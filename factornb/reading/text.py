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

from .cells import NUMBER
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
_EXPONENT = r"^-?\d(\.\d+)?[eE][-+]\d\d$"
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8


def count_fields(handle: IO[bytes]) -> int:
    """Count the fields roughly and quickly, whatever the delimiter."""
    total = 0
    for block in blocks(handle):
        data = np.frombuffer(block, np.uint8)
        lines, marks = (
            max(np.count_nonzero(data == byte) if byte in block else 0 for byte in choices)
            for choices in (b"\n\r", b",;\t|")
        )
        if 2 * marks <= lines:  # runs of spaces
            marks = np.count_nonzero((data[1:] == 32) > (data[:-1] == 32))
        total += int(lines + marks)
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
        text = text.removesuffix("\n")
        if '"' in text or " " in text or delimiter not in ",;|\t":
            data, counts = _unquoted(text, delimiter, line)
            run = _classified(data, 0, builder)[0]
        else:
            run, counts = _classified(f"{text}\n".encode(), ord(delimiter), builder)
        builder.add(run, counts, line + np.arange(len(counts)))
        widths.append(counts.astype(np.int32))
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
    odd, even = data[1:2000:2], data[:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if not encoding and high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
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


def _classified(block: bytes, delimiter: int, builder: Builder) -> tuple[list[Any], Any]:
    """Return the word, kind and rough value of each field, and how many fields each line has.

    Arrow converts the plain numbers, such as -12.5, whose text their value can restore. Only the
    rest reaches Python: words, dates, and the likes of +5, 007 and 1,234.5.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    data = np.frombuffer(block, np.uint8)
    at = np.flatnonzero(data - ord("0") > 9).astype(np.int32)  # everything but the digits
    signs = data.take(at)
    last = np.flatnonzero((signs == delimiter) | (signs == (10 if delimiter else 0)))
    end, inner, mark = at.take(last), np.diff(last, prepend=-1) - 1, signs.take(last - 1)
    edges = np.zeros(2 * len(end) + 1, np.int32)  # fields, and the delimiters between them
    edges[1::2], edges[2::2] = end, end + 1
    start, comma = edges[:-1:2].copy(), (mark == ord(",")) & (inner > 0)
    minus, pointed = data.take(start) == ord("-"), (mark == ord(".")) | comma
    places = (end - at.take(last - 1) - 1) * pointed
    whole = end - start - minus - pointed - places
    plain = (inner - minus == pointed) & ((places > 0) | ((whole > 0) > pointed)) & (whole < 16)
    plain &= (whole < 2) | (data.take(start + minus) != ord("0"))

    def strings(source: bytes, valid: Any = None) -> Any:
        buffers = [valid, pa.py_buffer(edges), pa.py_buffer(source)]
        return pa.Array.from_buffers(pa.string(), 2 * len(end), buffers)

    rest = np.flatnonzero(~plain)
    others = strings(block).take(2 * rest)
    plain[rest] = powers = np.asarray(pc.match_substring_regex(others, _EXPONENT))
    valid = pa.py_buffer(np.packbits(plain.astype("<u2").view(np.uint8), bitorder="little"))
    numbers = pc.cast(
        strings(block.replace(b",", b".") if comma.any() else block, valid), "float64"
    )
    rough = np.frombuffer(numbers.buffers()[1], np.float64)[: 2 * len(end) : 2].copy()
    word, kind = -2 * places - comma, np.full(len(end), NUMBER, np.int8)
    word[rest[powers]] = -2 * 20 * np.asarray(pc.match_substring(others, "."))[powers]
    rest, others = rest[~powers], others.filter(~powers).dictionary_encode()
    found, codes = builder.values(others.dictionary.to_pylist()), others.indices.to_numpy()
    word[rest], kind[rest], rough[rest] = (array[codes] for array in found)
    return [word, kind, rough], np.diff(np.flatnonzero(signs.take(last) == 10), prepend=-1)


def _unquoted(text: str, delimiter: str, line: int) -> tuple[bytes, Any]:
    """Return the bare fields, each ended by a zero byte, and how many each line has."""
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
    fields = pc.binary_join_element_wise(pc.ascii_trim_whitespace(fields), "", "\0")
    size = np.frombuffer(fields.buffers()[1], np.int32)[len(fields)]
    return fields.buffers()[2][:size].to_pybytes(), counts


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
        cells = [cell.strip() for row in rows for cell in row[:: 1 + len(row) // 100]]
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
