"""From lines of text to cells. Arrow splits the lines into fields, and parses the numbers."""

import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...checks import Mask
from ..common.cells import MOST_PLACES, NUMBER, Cells, Integers
from .size_limits import Refusal
from .vocabulary import Vocabulary

# The plain numbers, whose text need not be kept: 12, -12.50, 0,5 and .5. Not among them are 007
# and whole numbers of over 15 digits, which may be identifiers that a float would not restore.
_DECIMAL = r"^-?((0|[1-9]\d{0,14})([.,]\d+)?|[.,]\d+)$"
# Programs write very small and very large numbers as 1.5e-07 or 1E+22. These are plain too.
_SCIENTIFIC = r"^-?\d(\.\d+)?[eE][-+]\d\d$"
# The places of a number that is to be shown in its shortest form.
_TOO_MANY_PLACES = MOST_PLACES + 1


def split_fields(text: str, delimiter: str, first_line: int) -> tuple[pa.Array, Integers]:
    """Return the bare fields of some lines in one run, and how many fields each line has."""
    lines = pc.split_pattern(pa.array([text]), "\n").flatten()
    if delimiter == " ":  # columns are lined up by any number of spaces and tabs
        lines = pc.utf8_trim_whitespace(pc.replace_substring(lines, "\t", " "))
        rows = pc.ascii_split_whitespace(lines)
    else:
        rows = pc.split_pattern(lines, delimiter)
    fields = rows.flatten()

    quoted = '"' in text
    if quoted and _quotes_only_surround(fields, text):
        fields = pc.ascii_trim(fields, '"')
    elif quoted:
        # A field such as "Korea, South" was cut in two. Python's parser is slower, but knows it.
        rows = pa.array(_quoted_rows(lines.to_pylist(), delimiter, first_line), rows.type)
        fields = rows.flatten()
    if quoted or " " in text:
        fields = pc.ascii_trim_whitespace(fields)
    return fields, pc.list_value_length(rows).to_numpy()


def _quotes_only_surround(fields: pa.Array, text: str) -> bool:
    """Tell whether the text has no quotation marks but pairs around whole fields: "a","1.5"."""
    surrounded = pc.and_(pc.starts_with(fields, '"'), pc.ends_with(fields, '"'))
    surrounded = pc.and_(surrounded, pc.not_equal(fields, '"'))
    return 2 * surrounded.true_count == text.count('"')


def _quoted_rows(lines: list[str], delimiter: str, first_line: int) -> list[list[str]]:
    """Return a row for each line. One that runs over several lines leaves the others empty."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            further_lines = reader.line_num - len(rows) - 1
            if further_lines:
                row = [_on_one_line(field, delimiter) for field in row]
            rows.append(row or [""])  # a blank line has one field, and a continued line has none
            rows.extend([] for _ in range(further_lines))
    except csv.Error as error:
        raise Refusal(
            f"Line {first_line + len(rows)} cannot be split at {delimiter!r}: {error}. Correct it."
        ) from error
    return rows


def _on_one_line(field: str, delimiter: str) -> str:
    """Join the lines of a quoted field, unless they are rows of data that it has swallowed."""
    # After a stray mark, as in 5" disks, all that follows is one field: 1,2,3\n4,5,6.
    if "\n" in field and len(re.findall(rf"\d{re.escape(delimiter)}", field)) > 1:
        raise csv.Error("a quotation mark is never closed")
    return " ".join(field.split())


def classify_fields(fields: pa.Array, vocabulary: Vocabulary, *, commas: bool = True) -> Cells:
    """Return the fields as a run of cells. Without ``commas``, no field has one to look for.

    Arrow converts the plain numbers. Only the rest reaches Python: words, dates, and the likes
    of +5, 007 and 1,234.5.
    """
    decimal = pc.match_substring_regex(fields, _DECIMAL)
    # To parse a 0 in place of each other field is quicker than to put the numbers back in place.
    cells = _decimal_numbers(pc.if_else(decimal, fields, "0"), vocabulary.words, commas)
    undecided = np.flatnonzero(~_as_mask(decimal))
    fields = fields.take(undecided)

    scientific = pc.match_substring_regex(fields, _SCIENTIFIC)
    found = _as_mask(scientific)
    written = fields.filter(scientific)
    numbers = _numbers(written, vocabulary.words)
    # In 1.5e-07, the digits after the point are not decimal places.
    numbers.places[_as_mask(pc.match_substring(written, "."))] = _TOO_MANY_PLACES
    cells.fill(undecided[found], numbers)

    encoded = fields.filter(pc.invert(scientific)).dictionary_encode()
    distinct = vocabulary.classify(encoded.dictionary.to_pylist())
    cells.fill(undecided[~found], distinct[encoded.indices.to_numpy()])
    return cells


def _decimal_numbers(fields: pa.Array, words: list[str], commas: bool) -> Cells:
    """Parse numbers such as -12.50 and 0,5, and record how each was written."""
    has_comma = np.zeros(len(fields), dtype=bool)
    if commas:
        has_comma = pc.find_substring(fields, ",").to_numpy() >= 0
    if has_comma.any():
        fields = pc.replace_substring(fields, ",", ".")
    cells = _numbers(fields, words)
    cells.comma[:] = has_comma
    point = pc.find_substring(fields, ".").to_numpy()  # -1 in a whole number
    places = pc.binary_length(fields).to_numpy() - point - 1
    cells.places[:] = np.where(point < 0, 0, np.minimum(places, _TOO_MANY_PLACES))
    return cells


def _numbers(fields: pa.Array, words: list[str]) -> Cells:
    """Return cells with the values of fields that are all numbers."""
    cells = Cells.blank((len(fields),), words)
    cells.kind[:] = NUMBER
    cells.rough[:] = fields.cast(pa.float64()).to_numpy()
    return cells


def _as_mask(flags: pa.Array) -> Mask:
    """Convert Arrow's booleans to NumPy's."""
    return flags.to_numpy(zero_copy_only=False)
