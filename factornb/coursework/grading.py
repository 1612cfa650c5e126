"""Grading a folder of submissions to a table, feedback pages and a sheet for hand marks."""

import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import check_integer, flag, listing
from ..escaping import spreadsheet_text
from ..files import make_folder, write_atomic
from .course import read_course
from .marker import Marked, Marker, require_nbgrader
from .sheet import HandSheet
from .shelving import make_room, stand_ins
from .submissions import REPEATED, Submission, find_submissions
from .transfer import Transfer

GRADES = "grades.csv"
SHEET = "hand_marks.csv"
FEEDBACK = "feedback"
GRADEBOOK = "gradebook.csv"


def grade(
    folder: str | Path,
    submissions: str | Path,
    out: str | Path | None = None,
    *,
    timeout: int = 30,
    show_tests: bool = False,
    report: Callable[[str], Any] | None = None,
    gradebook: str | Path | None = None,
    column: str | int | None = None,
    problem_set: str | None = None,
) -> tuple[pd.DataFrame, Path]:
    """Grade every submission afresh. This runs the students' code, with your permissions.

    Parameters
    ----------
    folder : path
        A course folder made by :func:`factornb.coursework.assign`.
    submissions : path
        One subfolder for each student, loose files, or an unpacked download from Canvas or
        Moodle. Notebooks, Jupytext scripts and zip archives are read. Nothing in it is changed.
    out : path, optional
        Where ``grades.csv``, ``hand_marks.csv`` and ``feedback`` go. The default is
        ``grades/NAME`` in the course folder, after the submissions folder. Hand marks are kept,
        and the rest of an earlier run is moved to ``earlier``. If a result is open in
        another program, a stand-in such as ``grades.new-1.csv`` is written beside it.
    timeout : int
        Seconds allowed for each cell.
    show_tests : bool
        Leave the hidden tests and their tracebacks in the feedback.
    report : callable, optional
        Receives a line as each submission is finished, one for each stand-in, and the names of
        the students whose marks did not reach the gradebook. Without it, the last two are warnings.
    gradebook : path, optional
        A Canvas gradebook or a Moodle grading worksheet, as downloaded. It is not changed: a copy
        with the finished marks in its empty cells is written to ``gradebook.csv``.
    column : str or int, optional
        The title or the number of the Canvas assignment, if the set's name does not settle it.
    problem_set : str, optional
        The set whose marks go into the gradebook, if several were handed in.

    Returns
    -------
    DataFrame, Path
        The rows of ``grades.csv``, with their file in ``attrs["file"]``, and the output folder.
        With a gradebook, ``attrs`` also has the filled copy's path (``"gradebook"``), the
        heading of its column (``"column"``) and the number of marks entered (``"entered"``).
    """
    require_nbgrader()
    timeout = check_integer(timeout, "timeout", 1)
    show_tests = flag(show_tests, "show_tests")
    course = Path(folder).expanduser().resolve()
    inbox = Path(submissions).expanduser().resolve()
    masters = read_course(course).values()
    target = Path(out or course / "grades" / inbox.name).expanduser().resolve()
    _check_folders(course, inbox, target)
    if gradebook is None and (column, problem_set) != (None, None):
        raise ValueError("--column and --set choose what goes into a gradebook. Add --gradebook.")
    sheet = HandSheet(target / SHEET)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        markers = {path.name: Marker(path, scratch, timeout, show_tests) for path in masters}
        blanks = {name: marker.blank for name, marker in markers.items()}
        by_student = find_submissions(inbox, blanks)
        found = [one for files in by_student.values() for one in files]
        handed_in = _handed_in(found, list(markers), inbox)
        due = _due(found, handed_in)
        transfer = None
        if gradebook is not None:
            download = _download(gradebook, target)
            transfer = Transfer(download, found, due or handed_in, problem_set, column)
        _check_writable(make_folder(target))
        grading = _Grading(markers, sheet, report)
        for student, files in by_student.items():
            grading.mark_student(student, files, handed_in, due)

    table = pd.DataFrame(grading.rows)
    announce = report or warnings.warn
    for line in _save(target, table, grading.pages, transfer) + grading.save_sheet():
        announce(line)
    return table, target


@dataclass
class _Grading:
    """One pass over a folder of submissions, and the rows and feedback pages that it gathers."""

    markers: dict[str, Marker]
    sheet: HandSheet
    report: Callable[[str], Any] | None
    rows: list[dict[str, Any]] = field(default_factory=list)
    pages: dict[str, str] = field(default_factory=dict)

    def mark_student(
        self, student: str, files: list[Submission], handed_in: list[str], due: list[str]
    ) -> None:
        """Mark a student on each set that is due, and on any other that they handed in."""
        wanted = {*due, *(one.problem_set for one in files)}
        names = [name for name in handed_in if name in wanted]
        for name in names or handed_in:  # every student has a row
            # A file that belongs to none of these sets, such as scan.pdf, may be meant for any.
            other_sets = set(handed_in) - {name}
            for_set = [one for one in files if one.problem_set not in other_sets]
            self._mark_set(student, self.markers[name], for_set)

    def _mark_set(self, student: str, marker: Marker, files: list[Submission]) -> None:
        """Add a row for each of a student's notebooks for one set, or one to say why none came."""
        notebooks = [one for one in files if not one.problem]
        ignored = [one for one in files if one.problem]
        if not files:
            absent = Marked("missing", ["Nothing was handed in for this set."])
            self.rows.append(_row(student, marker, absent))
        for number, one in enumerate(notebooks, start=1):
            try:
                marked = marker.mark(one, ignored, partial(self.sheet.look_up, one))
            except Exception as error:  # whatever one submission does, the others are still graded
                note = f"It could not be graded, so look at it yourself. {error}"
                marked = Marked("failed", [note])
            if len(notebooks) > 1:
                marked.notes.append(f"File {number} of {len(notebooks)} for this set: count one.")
            marked.notes += _ignored(ignored)
            self._record(one, marker, number, marked)
        invalid = [
            one
            for one in ignored
            if one.problem != REPEATED and one.path.suffix.lower() == ".ipynb"
        ]
        if not notebooks and not invalid:
            invalid = ignored[:1]
        for one in invalid:
            self._record(one, marker, 1, Marked("invalid", _ignored(ignored)))

    def _record(self, one: Submission, marker: Marker, number: int, marked: Marked) -> None:
        """Keep and report the result of a student's first, second, ... file for a set."""
        row = _row(one.student, marker, marked)
        row["file"] = str(one.path)
        if marked.page:
            stem = f"{one.student}/{marker.name}"
            if number > 1:
                stem += f"-{number}"
            row["feedback"] = f"{stem}.html"
            self.pages[row["feedback"]] = marked.page
        self.rows.append(row)
        if self.report:
            score = f"{marked.automatic:g} of {marker.automatic_max:g} automatic marks"
            self.report(f"{one.path}: {marked.status}, {score}. {row['notes']}".rstrip())

    def save_sheet(self) -> list[str]:
        """Write the sheet of hand marks. Return a line if it had to go under another name."""
        notes = {}
        for marker in self.markers.values():
            notes.update(marker.marking_notes)
        added = self.sheet.save(notes)
        if added == self.sheet.path:
            return []
        return [
            f"{SHEET} seems to be open in another program, so the new answers are listed in "
            f"{added.name}. Mark them there and keep both files: grading reads both."
        ]


def _handed_in(found: list[Submission], sets: list[str], inbox: Path) -> list[str]:
    """Return the sets that anybody has handed in, in the course's order."""
    readable = [one for one in found if not one.problem]
    named = {one.problem_set for one in readable or found}
    handed_in = [name for name in sets if name in named]
    if not handed_in:
        cause = f"{inbox} holds no .ipynb file, script or zip archive with a set of this course."
        raise ValueError(" ".join([cause, *_ignored(found)]))
    return handed_in


def _due(found: list[Submission], handed_in: list[str]) -> list[str]:
    """Return the sets that at least two students, and at least half the class, have handed in."""
    pairs = {(one.student, one.problem_set) for one in found if not one.problem}
    counts = Counter(name for _, name in pairs)
    class_size = len({student for student, _ in pairs})
    return [name for name in handed_in if counts[name] >= max(2, class_size / 2)]


def _ignored(files: list[Submission]) -> list[str]:
    """Return sentences that name every file that was not graded, and say why."""
    paths = defaultdict(list)
    for one in files:
        paths[one.problem].append(one.path)
    return [f"Ignored {listing(names, len(names))}: {why}." for why, names in paths.items()]


def _save(
    target: Path, table: pd.DataFrame, pages: dict[str, str], transfer: Transfer | None
) -> list[str]:
    """Write a run's results, and return a line for each thing that needs attention."""
    # An earlier gradebook.csv is moved away in any case, so that no old marks are uploaded.
    grades, feedback, gradebook = make_room(target, GRADES, FEEDBACK, GRADEBOOK)
    has_page = table["feedback"] != ""
    table.loc[has_page, "feedback"] = f"{feedback.name}/" + table["feedback"]
    table.attrs["file"] = str(grades)
    write_atomic(grades, spreadsheet_text(table, index=False))
    lines = []
    for page, text in pages.items():
        try:
            write_atomic(feedback / page, text)
        except OSError as error:  # a student's name may be one that no folder can have
            lines.append(f"The feedback page {page} could not be written: {error.strerror}.")
    written = {GRADES: grades, FEEDBACK: feedback}
    if transfer:
        content, entered, remarks = transfer.fill(table)
        lines += remarks
        write_atomic(gradebook, content)
        written[GRADEBOOK] = gradebook
        table.attrs["gradebook"] = str(gradebook)
        table.attrs["column"] = transfer.book.title
        table.attrs["entered"] = entered
    for name, path in written.items():
        if path.name != name:
            lines.append(
                f"{name} seems to be open in another program, and is out of date. Use {path.name}."
            )
    return lines


def _download(gradebook: str | Path, target: Path) -> Path:
    """Return the path of the downloaded gradebook, unless a result would take its place."""
    path = Path(gradebook).expanduser().resolve()
    results = [target / name for name in (GRADES, GRADEBOOK, FEEDBACK)]
    results += stand_ins(target / GRADEBOOK)
    if any(map(path.is_relative_to, results)):
        raise ValueError(
            f"Grading writes its own results to {path}. Keep the downloaded gradebook outside "
            f"{target}, and give that file."
        )
    return path


def _check_writable(target: Path) -> None:
    """Find out before the marking, and not after it, that nothing can be saved."""
    try:
        tempfile.TemporaryFile(dir=target).close()
    except OSError as error:
        raise ValueError(f"Cannot write in {target}. Choose another folder with --out.") from error


def _check_folders(course: Path, inbox: Path, target: Path) -> None:
    """Refuse folders that lie inside one another in a way that would mix their files."""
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


def _row(student: str, marker: Marker, marked: Marked) -> dict[str, Any]:
    """Return a row of ``grades.csv``."""
    return {
        "student": student,
        "set": marker.name,
        "status": marked.status,
        "automatic": marked.automatic,
        "automatic_max": marker.automatic_max,
        "hand": marked.hand,
        "awaiting": float(sum(marked.unmarked.values())),
        "total": marked.automatic + marked.hand,
        "maximum": marker.automatic_max + marker.hand_max,
        "notes": " ".join(marked.notes),
        "file": "",
        "feedback": "",
    }
