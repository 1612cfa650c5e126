"""Reading a Canvas gradebook or a Moodle grading worksheet, and writing marks into a copy."""

import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..checks import listing

BYTE_ORDER_MARK = "\ufeff"
ASSIGNMENT = re.compile(r"(?P<title>.*) \((?P<number>\d+)\)")  # Canvas: "Problem set 1 (5501)"
PARTICIPANT = re.compile(r"Participant (\d+)")  # Moodle: "Participant 771203"
POINTS = re.compile(r"\d+([.,]\d+)*")  # "20.00", "20,00" or "1,000.00"
# The columns that students write. Both sites match an upload by number, and ignore these.
STUDENTS_OWN = ("student", "lastname", "firstname", "full name", "email address", "online text")
FORMULA_START = re.compile(r"""(?:^|(?<=[,;\t\r\n]))(?=[ "]*[=+\-@])""")


@dataclass(frozen=True)
class Entry:
    """A student's cell in the assignment's column."""

    row: int
    number: int
    name: str
    mark: str  # as downloaded: "", "17.50", or Canvas's "EX" and "N/A"
    maximum: str  # as downloaded
    locked: bool = False

    def scaled(self, fraction: float) -> str:
        """Return a fraction of the assignment's points, with the file's own decimal mark."""
        text = f"{fraction * parse_points(self.maximum):.2f}"
        if re.search(r",\d+$", self.maximum):
            return text.replace(".", ",")
        return text


class Gradebook:
    """A downloaded gradebook, and the column in it that takes the marks of one problem set.

    Attributes
    ----------
    system : str
        "Canvas" or "Moodle".
    title : str
        The heading of the column.
    entries : list of Entry
        One for each student.
    """

    def __init__(self, path: Path, problem_set: str, column: str | int | None = None) -> None:
        try:  # bytes that are not UTF-8 are kept, to be written back unchanged
            text = path.read_bytes().decode(errors="surrogateescape")
        except OSError as error:
            raise ValueError(
                f"Cannot read the gradebook {path}: {error.strerror}. Give the downloaded CSV file."
            ) from error
        self._start = BYTE_ORDER_MARK if text.startswith(BYTE_ORDER_MARK) else ""
        text = text.removeprefix(BYTE_ORDER_MARK)
        # The first heading is one word, so the first separator in the file is the right one.
        first_separator = re.search("[,;\t]", text)
        self._separator = first_separator[0] if first_separator else ","
        self._rows, self._texts = _read_rows(path, text, self._separator)
        header = self._rows[0]
        if header[:2] == ["Student", "ID"] or header[:3] == ["LastName", "FirstName", "ID"]:
            self.system = "Canvas"
            self._column = _canvas_column(path, header, problem_set, column)
            self.entries = _canvas_entries(path, self._rows, self._column)
        elif header[:1] == ["Identifier"] and "Grade" in header:
            if column not in (None, "Grade"):
                raise ValueError("A Moodle worksheet has one column of marks. Leave out --column.")
            self.system = "Moodle"
            self._column = header.index("Grade")
            self.entries = _moodle_entries(path, self._rows)
        else:
            raise ValueError(
                f"{path} is neither a Canvas gradebook nor a Moodle grading worksheet in English. "
                "Give the CSV file as it was downloaded. If Moodle is in another language, switch "
                "it to English, download the worksheet again, and stay in English to upload it."
            )
        self.title = header[self._column]
        for entry in self.entries:
            if not parse_points(entry.maximum) > 0:
                raise ValueError(
                    f"{path} gives no points for {self.title!r}. Set the assignment's points in "
                    f"{self.system}, and download the file again."
                )

    def filled(self, marks: dict[int, str]) -> bytes:
        """Return the file with marks in the empty cells of some rows.

        The only other change is an apostrophe wherever a student's text could start a formula.
        """
        texts = list(self._texts)
        for row, mark in marks.items():
            texts[row] = self._with_cell(texts[row], self._column, mark)
        for entry in self.entries:
            for column, heading in enumerate(self._rows[0]):
                cell = self._rows[entry.row][column]
                if heading.lower() in STUDENTS_OWN and FORMULA_START.search(cell):
                    escaped = FORMULA_START.sub("'", cell)
                    texts[entry.row] = self._with_cell(texts[entry.row], column, escaped)
        return (self._start + "".join(texts)).encode(errors="surrogateescape")

    def _with_cell(self, line: str, column: int, cell: str) -> str:
        """Return the text of a row with one cell replaced, and the rest exactly as it was."""
        field = f'(?:"(?:[^"]|"")*"|[^{self._separator}\r\n]*)'
        found = re.match(f"(?:{field}{self._separator}){{{column}}}({field})", line)
        assert found is not None  # every row was read with as many cells as the header
        if re.search(f'["{self._separator}\r\n]', cell):
            cell = '"' + cell.replace('"', '""') + '"'
        return line[: found.start(1)] + cell + line[found.end(1) :]


def parse_points(text: str) -> float:
    """Return a number whose last point or comma is its decimal mark, or NaN for other text."""
    if not POINTS.fullmatch(text.strip()):
        return math.nan
    without_thousands = re.sub(r"[.,](?=.*[.,])", "", text)
    return float(without_thousands.replace(",", "."))


def _read_rows(path: Path, text: str, separator: str) -> tuple[list[list[str]], list[str]]:
    """Return the cells and the exact text of each row, which is empty or as long as the first."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, strict=True)
    rows = []
    texts = []
    start = 0
    # Moodle puts a student's whole online text into one cell, and csv's usual limit is 128 KB.
    usual_limit = csv.field_size_limit(len(text))
    try:
        for cells in reader:
            rows.append(cells)
            texts.append("".join(lines[start : reader.line_num]))
            start = reader.line_num
        is_table = len({len(cells) for cells in rows if cells}) == 1
    except csv.Error:
        is_table = False
    finally:
        csv.field_size_limit(usual_limit)
    if not is_table:
        raise ValueError(
            f"{path} is not a complete CSV table. Download the gradebook again as CSV, and give "
            "that file without opening it in a spreadsheet."
        )
    return rows, texts


def _canvas_column(
    path: Path, header: list[str], problem_set: str, column: str | int | None
) -> int:
    """Return the column that was asked for, or else the only one that can be meant."""
    # Totals have such headings as "Current Score (2025)", where 2025 is a grading period.
    matches = {
        place: match
        for place, match in enumerate(map(ASSIGNMENT.fullmatch, header))
        if match and not re.search(r"(Current|Final|Override) (Score|Points|Grade) \(", match[0])
    }
    if not matches:
        raise ValueError(f"{path} has no assignment. Publish it in Canvas, and export again.")
    if column is not None:
        fitting = [place for place, match in matches.items() if str(column) in match.group(0, 1, 2)]
    elif len(matches) == 1:
        fitting = list(matches)
    else:
        name = _words(problem_set)
        fitting = [place for place, match in matches.items() if name in _words(match["title"])]
    if len(fitting) != 1:
        titles = [header[place] for place in matches]
        raise ValueError(
            f"It is not clear which assignment in {path} is {column or problem_set!r}. Add "
            f"--column with the number in brackets from one of {listing(titles, len(titles))}."
        )
    return fitting[0]


def _words(title: str) -> str:
    """Return " ps1 kendall " for "PS1: Kendall", so that only whole words can match."""
    words = re.findall(r"[^\W_]+", title.casefold())
    return f" {' '.join(words)} "


def _canvas_entries(path: Path, rows: list[list[str]], column: int) -> list[Entry]:
    """Return the students' cells. The rows of points and of posting policies have no ID."""
    ids = rows[0].index("ID")
    points = [cells[column] for cells in rows if cells and cells[0].strip() == "Points Possible"]
    if not points:
        raise ValueError(f"{path} has no Points Possible row. Export the gradebook again.")
    return [
        Entry(row, int(cells[ids]), ", ".join(cells[:ids]), cells[column], points[0])
        for row, cells in enumerate(rows)
        if cells and cells[ids].isdecimal()
    ]


def _moodle_entries(path: Path, rows: list[list[str]]) -> list[Entry]:
    """Return the students' cells. Moodle's versions differ in the capitals of their headings."""
    header = [heading.lower() for heading in rows[0]]
    if "maximum grade" not in header:
        raise ValueError(
            f"{path} has no maximum grade, as when an assignment is graded on a scale. Set its "
            "grade type to Point in Moodle, and download the worksheet again."
        )
    if "group" in header:
        # The number in the name of a group's download may be the group's, and not a student's.
        raise ValueError(
            f"{path} is for group submissions, which cannot be matched to students by number. "
            "Leave out --gradebook, and enter the marks from grades.csv in Moodle."
        )
    entries = []
    for row, values in enumerate(rows):
        cells = dict(zip(header, values, strict=False))
        participant = PARTICIPANT.fullmatch(cells.get("identifier", ""))
        if participant:
            name = cells.get("full name", "Participant")  # anonymous marking hides the names
            locked = cells.get("grade can be changed") == "No"
            number = int(participant[1])
            entries.append(Entry(row, number, name, cells["grade"], cells["maximum grade"], locked))
    return entries
