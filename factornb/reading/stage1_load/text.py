"""Delimited text: its delimiter is found, and then it is read a block of lines at a time."""

import csv
import math
import re
from collections.abc import Iterable
from itertools import chain
from typing import IO

import numpy as np

from ...noting import Note
from ..common.cells import Cells, Integers
from ..common.numbers import rough_number
from ..dates import date_parts
from ..options import ReadOptions
from .decoding import decoded_blocks, find_encoding
from .fields import classify_fields, split_fields
from .grid import Builder, Grid
from .size_limits import Refusal, blocks

# In the order in which they are tried. Commas and spaces come last: they also stand in numbers.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Lines end in one of these or in both, so the commoner of the two counts the lines.
_LINE_ENDS = b"\n\r"
# How the option names the delimiters that are hard to type.
_TYPED_AS = {"tab": "\t", "\\t": "\t", "space": " "}
# A first line such as sep=; tells Excel the delimiter.
_DECLARATION = re.compile(r'"?sep=(.)')

# What a failed download may hold, and the characters within which it shows itself.
_NOT_A_TABLE = re.compile(
    r"\s*(<[!?a-zA-Z]+[ >](?![,;\t|])"  # <!DOCTYPE html> or <?xml version, but not <DATE>,<OPEN>
    r"|\{\s*\"|\[\s*[\[{]"  # {"data": or [{
    r"|%PDF-\d)"
)
_OPENING_CHARACTERS = 200

# Eurostat's header begins like unit,geo\time, and a status may follow a value: "12.5 p" or ": c".
_EUROSTAT_HEADER = re.compile(r"\\time", re.IGNORECASE)
_STATUS_LETTERS = re.compile(r"(?<=[\d:]) @?[a-zA-Z]{1,3}(?=\t|$)", re.MULTILINE)

# The delimiter is judged on a sample of about this size, so that a wide file takes no longer.
_SAMPLE_LINES = 40
_SAMPLE_CHARACTERS = 5000
_SAMPLE_FIELDS = 100
_DIGIT = re.compile(r"\d")
# A scrap is what the wrong delimiter leaves of two numbers: 1,5;3,2 cut at commas has 5;3.
_SCRAP = re.compile(r"[^a-df-zA-Z]*\d[ ,;\t]+[-\d][^a-df-zA-Z]*")
# The right delimiter may leave a few, in titles and notes.
_NUMBERS_PER_SCRAP = 5


def text_grid(handle: IO[bytes], options: ReadOptions, sheet: str) -> Grid:
    """Read delimited text."""
    encoding = find_encoding(handle, options.encoding)
    handle.seek(0)
    line_ends = sum(_count_commonest(block, _LINE_ENDS) for block in blocks(handle))
    builder = Builder(options.na_values, expected_rows=line_ends + 1)
    texts = decoded_blocks(handle, encoding)
    first = next(texts, "")
    if not options.delimiter and _NOT_A_TABLE.match(first[:_OPENING_CHARACTERS]):
        raise Refusal("This is a web page, XML, JSON or PDF, not a table. Save the data as CSV.")

    top_line, line_end, below = first.partition("\n")
    if _EUROSTAT_HEADER.search(top_line):
        below = _STATUS_LETTERS.sub("", below)
        texts = (_STATUS_LETTERS.sub("", text) for text in texts)
    stated = options.delimiter
    declared = _DECLARATION.match(top_line)
    if declared:
        stated = stated or declared[1]
        top_line = ""  # blanked, not removed, so that the other lines keep their numbers
    first = top_line + line_end + below

    delimiter = _choose_delimiter(stated, first)
    cells, widths = _read_lines(chain([first], texts), delimiter, builder)
    form = f"text separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    notes: list[str] = []
    if encoding.guessed:
        guess = f"The encoding was guessed as {encoding.name}, so some names may be misspelt."
        notes.append(Note(guess, advice=" If they look wrong, set the option encoding."))
    return Grid(cells, form, sheet, delimiter, widths, notes=notes)


def _read_lines(texts: Iterable[str], delimiter: str, builder: Builder) -> tuple[Cells, Integers]:
    """Return the cells of some blocks of lines, and the number of fields by line number."""
    all_widths: list[Integers] = [np.zeros(1, int)]  # there is no line 0
    first_line = 1
    for text in texts:
        fields, widths = split_fields(text.removesuffix("\n"), delimiter, first_line)
        lines = first_line + np.arange(len(widths))
        commas = "," in text and (delimiter != "," or '"' in text)  # some may be inside fields
        builder.add(classify_fields(fields, builder.vocabulary, commas=commas), widths, lines)
        all_widths.append(widths)
        first_line += len(widths)
    return builder.cells(), np.concatenate(all_widths)


def _choose_delimiter(stated: str | None, text: str) -> str:
    """Return the delimiter that the user or the file stated, or else find one in the text."""
    if stated is None:
        return _find_delimiter(text)
    delimiter = _TYPED_AS.get(stated, stated)
    if len(delimiter) != 1:
        raise Refusal(f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
    return delimiter


def _find_delimiter(text: str) -> str:
    """Return the first delimiter that cuts most lines into numbers, or else the least bad."""
    lines = [line for line in text.split("\n") if _DIGIT.search(line)]
    stride = max(1, len(lines) // _SAMPLE_LINES)
    sample = [line[:_SAMPLE_CHARACTERS] for line in lines[::stride]]
    scores = {}
    for delimiter in _DELIMITERS:
        # Each line is split by itself, so that a stray quotation mark spoils no other.
        rows = [next(csv.reader([x], delimiter=delimiter, skipinitialspace=True)) for x in sample]
        rows = [row for row in rows if len(row) > 1]
        numbers, scraps = _count_numbers_and_scraps(rows)
        cuts_most_lines = len(rows) > len(sample) / 2
        if cuts_most_lines and numbers > _NUMBERS_PER_SCRAP * scraps:
            return delimiter
        scores[delimiter] = numbers - scraps, len(rows)  # a file may have no numbers at all
    return max(scores, key=lambda delimiter: scores[delimiter])


def _count_numbers_and_scraps(rows: list[list[str]]) -> tuple[int, int]:
    """Count the numbers and the scraps in a sample of each row's fields."""
    numbers = 0
    scraps = 0
    for row in rows:
        stride = 1 + len(row) // _SAMPLE_FIELDS
        for field in map(str.strip, row[::stride]):
            if not math.isnan(rough_number(field)):
                numbers += 1
            elif _SCRAP.fullmatch(field) and not date_parts(field):  # 2020-01-31 10:00 is whole
                scraps += 1
    return numbers, scraps


def count_fields(handle: IO[bytes]) -> int:
    """Count the fields roughly, whatever the delimiter, to refuse a large file quickly."""
    total = 0
    for block in blocks(handle):
        # Each field ends at a delimiter or at the end of its line.
        line_ends = _count_commonest(block, _LINE_ENDS)
        delimiters = _count_commonest(block, b",;\t|")
        if delimiters <= line_ends / 2:  # most lines have none, so spaces must part the fields
            spaces = np.frombuffer(block, np.uint8) == ord(" ")
            delimiters = int(np.count_nonzero(spaces[1:] & ~spaces[:-1]))  # one for each run
        total += line_ends + delimiters
    return total


def _count_commonest(block: bytes, candidates: bytes) -> int:
    """Return how often the commonest of some bytes occurs."""
    data = np.frombuffer(block, np.uint8)  # NumPy counts several times faster than bytes.count
    counts = [int(np.count_nonzero(data == byte)) for byte in candidates if byte in block]
    return max(counts, default=0)
