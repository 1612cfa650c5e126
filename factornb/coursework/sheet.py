"""The sheet in which a teacher marks the written answers."""

import csv
import hashlib
import io
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from ..escaping import not_a_formula
from ..files import write_atomic
from .inbox import sender
from .shelving import new_stand_in, stand_ins
from .submissions import Submission

SHEET_COLUMNS = ["student", "set", "question", "maximum", "mark", "comment", "answer_id"]
READING_COLUMNS = ["answer", "marking_note"]  # for the marker only; version 1 lacks them
# The letter also stops a spreadsheet from reading an id as a number.
ID_FORMAT = "v2-"
OLD_ID_FORMAT = "v1-"
UNMARKED = (None, "")  # no mark, and no comment
MOST_TEXT = 10_000  # characters; Excel spills a cell of more than 32,767 into the next row
# A spreadsheet may save the sheet with semicolons, and another split it at the comma in "a,=B1".
FORMULA_AFTER_COMMA = re.compile(r'(?<=,)(?=[=+\-@"])')

# The marking note of each set and question, in the order of the course.
MarkingNotes = dict[tuple[str, str], str]


@dataclass
class _Table:
    """A sheet as it was saved. Rows are lists, since a teacher's columns may have no names."""

    separator: str
    header: list[str]
    rows: list[list[str]]

    def named(self, row: list[str]) -> dict[str, str]:
        """Return a row's cells by the names of their columns."""
        return dict(zip(self.header, row, strict=False))


class HandSheet:
    """The teacher's marks for written answers. No row is removed, and no mark is changed.

    A row is found by a digest of the answer that it marks. So a changed answer waits for a new
    mark, and it does no harm if a spreadsheet sorts the rows or respells a name. While the
    sheet cannot be written, new rows go to a stand-in, which is read with it from then on.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._wanted: dict[str, dict[str, str]] = {}
        self._marks: dict[str, tuple[float | None, str]] = {}
        for sheet in [*stand_ins(path), path]:
            table = _read(sheet)
            for row in map(table.named, table.rows):
                mark = _number(sheet, row)
                if mark is not None or row["answer_id"] not in self._marks:
                    self._marks[row["answer_id"]] = mark, row["comment"]

    def look_up(
        self, work: Submission, question: str, answer: list[NotebookNode], points: float
    ) -> tuple[float | None, str]:
        """Return the mark and comment for an answer, and see that it has a row.

        ``answer`` holds the answer cell, and then any cells that the student added to it.
        """
        student, problem_set = work.student, work.problem_set
        # An earlier run may have put the file down to another name, because whether a name counts
        # as a download's depends on the other files.
        names = [student, work.entry_name]
        download = sender(str(work.path))
        if download:
            names.append(download.student)

        content = [(cell.source, cell.get("attachments")) for cell in answer]
        keys = [ID_FORMAT + _digest(name, problem_set, question, points, content) for name in names]
        # Version 1 of the sheet went by the entry's name, and left out the added cells.
        old_key = OLD_ID_FORMAT + _digest(
            work.entry_name, problem_set, question, points, *content[0]
        )
        key = source = keys[0]
        if key not in self._marks:
            marked = [each for each in keys if self._marks.get(each, UNMARKED)[0] is not None]
            if marked:
                source = marked[0]
            elif old_key in self._marks:
                source = old_key
        # Two students who were once taken for one may share a row. The second gets a copy of it.
        if source not in self._wanted or self._wanted[source]["student"] == student:
            key = source
        mark, comment = self._marks.get(source, UNMARKED)
        self._wanted[key] = {
            "student": student,
            "set": problem_set,
            "question": question,
            "maximum": f"{points:g}",
            "answer": "\n\n".join(cell.source for cell in answer),
            "mark": "" if mark is None else f"{mark:g}",
            "comment": comment,
            "answer_id": key,
        }
        return mark, comment

    def save(self, notes: MarkingNotes | None = None) -> Path:
        """Add the rows that no sheet has, order them as ``notes``, and return the file written."""
        current = self._current_rows(notes or {})
        try:
            self._update(self.path, current)
        except (OSError, ValueError):  # held open, or saved in a bad state while grading ran
            if self._wanted.keys() - self._marks.keys():
                stand_in = new_stand_in(self.path)
                self._update(stand_in, current)
                return stand_in
        return self.path

    def _current_rows(self, notes: MarkingNotes) -> dict[str, dict[str, str]]:
        """Return this run's rows by their ids, in the order of the questions and safe to write."""
        places = {question: place for place, question in enumerate(notes)}
        rows = list(self._wanted.values())
        rows.sort(key=lambda row: places.get((row["set"], row["question"]), len(places)))
        current = {}
        for row in rows:
            cells = row | {"marking_note": notes.get((row["set"], row["question"]), "")}
            current[row["answer_id"]] = {name: _cell_text(text) for name, text in cells.items()}
        return current

    def _update(self, path: Path, current: dict[str, dict[str, str]]) -> None:
        """Read the file again, in case it was edited meanwhile, and bring it up to date."""
        table = _read(path)
        before = _text(table)
        for column in READING_COLUMNS:
            if column not in table.header:  # put an empty one before the marks
                place = table.header.index("mark")
                table.header.insert(place, column)
                for row in table.rows:
                    row.insert(place, "")
        answers, notes = map(table.header.index, READING_COLUMNS)
        ids = table.header.index("answer_id")
        present = {row[ids] for row in table.rows} | self._marks.keys()
        for key, fresh in current.items():
            if key not in present:
                table.rows.append([fresh.get(column, "") for column in table.header])
        for row in table.rows:
            if row[ids] in current:
                row[answers] = current[row[ids]]["answer"]
                # The teacher may have added to the note.
                row[notes] = row[notes] or current[row[ids]]["marking_note"]
        # Rows whose answers were changed or withdrawn go to the end.
        places = {key: place for place, key in enumerate(current)}
        table.rows.sort(key=lambda row: places.get(row[ids], len(places)))
        if _text(table) != before:
            write_atomic(path, _text(table))


def _digest(*content: Any) -> str:
    """Return a short digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def _cell_text(text: str) -> str:
    """Return text that fits one cell, and no part of which can pass for a formula."""
    text = "\n".join(text.splitlines())
    if len(text) > MOST_TEXT:
        text = text[:MOST_TEXT] + " [The rest is on the feedback page.]"
    return not_a_formula(FORMULA_AFTER_COMMA.sub(" ", text))


def _text(table: _Table) -> str:
    """Return CSV with the byte-order mark that Excel needs. Quotes keep an answer in one cell."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=table.separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerows([table.header, *table.rows])
    if text.getvalue().isascii():
        return text.getvalue()
    return "\ufeff" + text.getvalue()


def _read(path: Path) -> _Table:
    """Return a sheet with every row at least as long as its header, or else an empty one."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        return _Table(",", list(SHEET_COLUMNS), [])
    except PermissionError as error:
        raise ValueError(f"{path} cannot be read. Close it in any other program.") from error
    except UnicodeDecodeError as error:
        raise ValueError(f'{path} is not UTF-8. Save it as "CSV UTF-8".') from error
    # Where the decimal mark is a comma, Excel saves "student;set;question".
    separator = max(",;\t", key=text.partition("\n")[0].count)
    # Without strict, one stray quotation mark would swallow the rows below it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    try:
        table = _Table(separator, next(reader, []), [row for row in reader if any(row)])
    except csv.Error as error:
        raise ValueError(
            f"{path} has a stray quotation mark on or before line {reader.line_num}. Remove it."
        ) from error
    if not set(SHEET_COLUMNS) <= set(table.header):
        raise ValueError(f"{path} must keep the columns {', '.join(SHEET_COLUMNS)}.")
    for row in table.rows:
        row += [""] * (len(table.header) - len(row))
        _check_id(path, table.named(row))
    return table


def _check_id(path: Path, row: dict[str, str]) -> None:
    """Refuse an id of an unknown version, and a mark that has lost its id."""
    if not (row["answer_id"] or row["mark"].strip()):
        return
    if not row["answer_id"].startswith((OLD_ID_FORMAT, ID_FORMAT)):
        raise ValueError(
            f"{path}: the answer_id for {row['student']}, {row['question']} should start with "
            f"{OLD_ID_FORMAT} or {ID_FORMAT}. Restore it, and quote any comment that has a comma. "
            "If a newer factornb wrote the sheet, grade with that version."
        )


def _number(path: Path, row: dict[str, str]) -> float | None:
    """Return a row's mark, written 2.5 or 2,5, or None if it has none yet."""
    if not row["mark"].strip():
        return None
    try:
        mark, most = (float(row[name].replace(",", ".")) for name in ("mark", "maximum"))
    except ValueError:
        mark = most = math.nan
    if not 0 <= mark <= most:
        raise ValueError(
            f"{path}: the mark for {row['student']}, {row['question']} is "
            f"{row['mark']!r}. Give a number from 0 to {row['maximum']}, or leave it empty."
        )
    return mark
