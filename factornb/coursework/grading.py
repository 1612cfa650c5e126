"""Grading a folder of submissions to a table, feedback pages and a sheet for hand marks."""

import csv
import hashlib
import io
import itertools
import json
import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from ..checks import flag, whole
from ..escaping import csv_text, spreadsheet_text
from ..files import make_folder, write_atomic
from .course import read_course
from .marker import Marked, Marker, require_nbgrader
from .submissions import Submission, find_submissions, rebuild

GRADES, SHEET, FEEDBACK = "grades.csv", "hand_marks.csv", "feedback"
SHEET_COLUMNS = ["student", "set", "question", "maximum", "mark", "comment", "answer_id"]
ID_FORMAT = "v1-"  # the letter also stops a spreadsheet from reading an id as a number


def grade(
    folder: str | Path,
    submissions: str | Path,
    out: str | Path | None = None,
    *,
    timeout: int = 30,
    show_tests: bool = False,
    report: Callable[[str], Any] = lambda line: None,
) -> tuple[pd.DataFrame, Path]:
    """Grade every submission afresh. This runs the students' code, with your permissions.

    Parameters
    ----------
    folder : path
        A course folder made by :func:`factornb.coursework.assign`.
    submissions : path
        One subfolder for each student, or loose notebooks. Nothing in it is changed.
    out : path, optional
        Where ``grades.csv``, ``hand_marks.csv`` and ``feedback`` go. The default is
        ``grades/NAME`` in the course folder, after the submissions folder. Hand marks are kept,
        and the rest of an earlier run is moved to ``earlier``.
    timeout : int
        Seconds allowed for each cell.
    show_tests : bool
        Leave the hidden tests and their tracebacks in the feedback.
    report : callable
        Receives a line as each submission is finished.

    Returns
    -------
    DataFrame, Path
        The rows of ``grades.csv``, and the output folder.
    """
    require_nbgrader()
    timeout, show_tests = whole(timeout, "timeout", 1), flag(show_tests, "show_tests")
    course, inbox = (Path(path).expanduser().resolve() for path in (folder, submissions))
    masters = read_course(course)
    target = Path(out or course / "grades" / inbox.name).expanduser().resolve()
    _check_folders(course, inbox, target)
    sheet = HandSheet(target / SHEET)

    rows, pages = [], {}
    with ExitStack() as stack:
        markers = {name: stack.enter_context(Marker(path)) for name, path in masters.items()}
        students, found = find_submissions(inbox, {n: m.blank for n, m in markers.items()})
        if not found:
            raise ValueError(
                f"{submissions} holds no .ipynb file. If it has archives, unpack them."
            )
        make_folder(target)
        due = [name for name in markers if any(one.problem_set == name for one in found)]
        for student, name in itertools.product(students, [*due, ""]):
            files = [one for one in found if (one.student, one.problem_set) == (student, name)]
            if name and not files:
                absent = Marked("missing", ["No notebook was found for this set."])
                rows.append(_row(student, markers[name], absent))
            for number, one in enumerate(files, start=1):
                marked = _mark(one, markers.get(name), sheet, timeout, show_tests)
                if name and len(files) > 1:
                    marked.notes.append(f"File {number} of {len(files)} for this set: count one.")
                row = _row(student, markers.get(name), marked)
                row["file"] = one.path.relative_to(inbox).as_posix()
                if marked.page:
                    ending = f"-{number}" if number > 1 else ""
                    row["feedback"] = f"{FEEDBACK}/{student}/{name}{ending}.html"
                    pages[row["feedback"]] = marked.page
                rows.append(row)
                report(
                    f"{row['file']}: {marked.status}, "
                    f"{marked.automatic:g} of {row['automatic_max']:g} automatic marks"
                )

    table = pd.DataFrame(rows)
    sheet.save()
    _set_aside(target)
    for page, text in pages.items():
        write_atomic(target / page, text)
    write_atomic(target / GRADES, spreadsheet_text(table, index=False))
    return table, target


def _check_folders(course: Path, inbox: Path, target: Path) -> None:
    if not inbox.is_dir():
        raise ValueError(f"{inbox} is not a folder. If it is an archive, unpack it first.")
    if course.is_relative_to(inbox):
        raise ValueError(f"{inbox} holds the course itself. Give the submissions their own folder.")
    guarded = (inbox, course / "students", course / "teacher")
    if any(map(target.is_relative_to, guarded)) or inbox.is_relative_to(target / FEEDBACK):
        raise ValueError(
            f"Results in {target} would mix with the submissions or the problem sets. "
            "Choose another folder with --out."
        )


def _mark(
    one: Submission, marker: Marker | None, sheet: "HandSheet", timeout: int, show_tests: bool
) -> Marked:
    if marker is None or one.problem:
        return Marked("invalid", [one.problem])
    try:
        notebook, notes = rebuild(one.cells, marker.blank)
        hand_mark = partial(sheet.look_up, one.student, marker.name)
        marked = marker.mark(notebook, hand_mark, timeout, show_tests)
    except Exception as error:  # whatever one submission does, the others are still graded
        return Marked("failed", [f"It could not be graded, so look at it yourself. {error}"])
    marked.notes += notes
    return marked


def _row(student: str, marker: Marker | None, marked: Marked) -> dict[str, Any]:
    return {
        "student": student,
        "set": marker.name if marker else "",
        "status": marked.status,
        "automatic": marked.automatic,
        "automatic_max": marker.automatic_max if marker else 0.0,
        "hand": marked.hand,
        "awaiting": marked.awaiting,
        "total": marked.automatic + marked.hand,
        "maximum": marker.automatic_max + marker.hand_max if marker else 0.0,
        "notes": " ".join(marked.notes),
        "file": "",
        "feedback": "",
    }


def _set_aside(target: Path) -> None:
    """Move an earlier run's results out of the way, as the teacher may have written in them."""
    if old := [path for path in (target / GRADES, target / FEEDBACK) if path.exists()]:
        shelves = (target / "earlier" / str(number) for number in itertools.count(1))
        shelf = make_folder(next(shelf for shelf in shelves if not shelf.exists()))
        for path in old:
            path.rename(shelf / path.name)


class HandSheet:
    """The teacher's marks for written answers. Rows are added, and never changed or removed.

    A row is found by a digest of the answer that it marks. So a changed answer waits for a new
    mark, and it does no harm if a spreadsheet sorts the rows or respells a name.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._wanted: dict[str, list[Any]] = {}
        self._marks: dict[str, tuple[float | None, str]] = {}
        for row in self._read()[2]:
            mark = self._number(row)
            if mark is not None or row["answer_id"] not in self._marks:
                self._marks[row["answer_id"]] = mark, row["comment"]

    def look_up(
        self, student: str, problem_set: str, question: str, answer: NotebookNode, points: float
    ) -> tuple[float | None, str]:
        """Return the mark and comment for an answer, and see that it has a row."""
        content = [student, problem_set, question, points, answer.source, answer.get("attachments")]
        key = ID_FORMAT + hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
        self._wanted[key] = [student, problem_set, question, f"{points:g}", "", "", key]
        return self._marks.get(key, (None, ""))

    def save(self) -> None:
        """Add the rows that the file lacks. It is read again, in case it was edited meanwhile."""
        text, separator, rows = self._read()
        present = {row["answer_id"] for row in rows}
        fresh = [row for key, row in self._wanted.items() if key not in present]
        table = pd.DataFrame(fresh, columns=SHEET_COLUMNS)
        if not text:
            write_atomic(self.path, spreadsheet_text(table, index=False))
        elif fresh:
            columns = next(csv.reader(io.StringIO(text), delimiter=separator))
            lines = csv.reader(io.StringIO(csv_text(table.reindex(columns=columns), index=False)))
            added = io.StringIO()
            csv.writer(added, delimiter=separator, lineterminator="\n").writerows(list(lines)[1:])
            write_atomic(self.path, "\ufeff" + text.rstrip("\n") + "\n" + added.getvalue())

    def _read(self) -> tuple[str, str, list[dict[str, str]]]:
        """Return the file's text, its separator and its rows."""
        try:
            text = self.path.read_text(encoding="utf-8-sig")
        except FileNotFoundError:
            return "", ",", []
        except UnicodeDecodeError as error:
            raise ValueError(f'{self.path} is not UTF-8. Save it as "CSV UTF-8".') from error
        separator = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.DictReader(io.StringIO(text), delimiter=separator, restval="")
        if not set(SHEET_COLUMNS) <= set(reader.fieldnames or []):
            raise ValueError(f"{self.path} must keep the columns {', '.join(SHEET_COLUMNS)}.")
        rows = [row for row in reader if row["answer_id"] or row["mark"].strip()]
        for row in rows:
            if not row["answer_id"].startswith(ID_FORMAT):
                raise ValueError(
                    f"{self.path}: the answer_id for {row['student']}, {row['question']} should "
                    f"start with {ID_FORMAT}. Restore it, and quote any comment that has a comma."
                )
        return text, separator, rows

    def _number(self, row: dict[str, str]) -> float | None:
        if not row["mark"].strip():
            return None
        try:
            mark, most = (float(row[name].replace(",", ".")) for name in ("mark", "maximum"))
        except ValueError:
            mark = most = math.nan
        if not 0 <= mark <= most:
            raise ValueError(
                f"{self.path}: the mark for {row['student']}, {row['question']} is "
                f"{row['mark']!r}. Give a number from 0 to {row['maximum']}, or leave it empty."
            )
        return mark
