"""Deciding which marks go into a downloaded gradebook, and reporting those that do not."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from ..checks import listing
from .gradebook import Entry, Gradebook, parse_points
from .inbox import senders
from .submissions import Submission

# What a download is called, for a teacher who must name a file that came by email.
DOWNLOAD_NAMES = {
    "Canvas": "NAME_NUMBER_0_FILE, with the number from the ID column",
    "Moodle": "NAME_NUMBER_assignsubmission_file_FILE, with the number from the Identifier column",
}


class Transfer:
    """The match between the students who handed in work and those in a gradebook.

    It is made before any notebook is run, so that a doubt stops the run at once.
    """

    def __init__(
        self,
        path: Path,
        found: list[Submission],
        due: list[str],
        problem_set: str | None = None,
        column: str | int | None = None,
    ) -> None:
        self.problem_set = _choose_set(due, found, problem_set)
        self.book = Gradebook(path, self.problem_set, column)
        listed = {entry.number for entry in self.book.entries}
        self._students: dict[int, set[str]] = defaultdict(set)
        self._unmatched: set[str] = set()
        downloads = senders(one.path for one in found)
        for one in found:
            download = downloads.get(one.path.parts[0])
            if download and download.system == self.book.system and download.number in listed:
                self._students[download.number].add(one.student)
            else:
                self._unmatched.add(one.student)
        if not self._students:
            raise ValueError(
                f"No submission has the number of a student in {path}. Download the submissions "
                f"and the gradebook of the same assignment from {self.book.system}, unpack the "
                "submissions, and keep their names. Canvas gives no numbers in anonymous grading."
            )

    def fill(self, table: pd.DataFrame) -> tuple[bytes, int, list[str]]:
        """Return the filled gradebook, the number of marks entered, and what needs attention."""
        table = table[table["set"] == self.problem_set]
        marks = {}
        remarks = defaultdict(list)
        for entry in self.book.entries:
            rows = table[table["student"].isin(self._students[entry.number])]
            mark, remark = _decide(entry, rows)
            if mark:
                marks[entry.row] = mark
            if remark:
                remarks[remark].append(f"{entry.name} ({entry.number})")
        if self._unmatched:
            remark = (
                "Not found in the gradebook (a file that came another way must be named "
                f"{DOWNLOAD_NAMES[self.book.system]})"
            )
            remarks[remark] = sorted(self._unmatched)
        lines = [f"{remark}: {listing(names, len(names))}." for remark, names in remarks.items()]
        return self.book.filled(marks), len(marks), lines


def _choose_set(due: list[str], found: list[Submission], problem_set: str | None) -> str:
    """Return the set that was asked for, or else the only one that is due."""
    if problem_set is None and len(due) == 1:
        return due[0]
    if problem_set in due or any(one.problem_set == problem_set and one.cells for one in found):
        return str(problem_set)
    raise ValueError(
        f"The submissions are for {listing(due, len(due))}, and a gradebook takes one set at a "
        f"time. Name it with --set, as in --set {due[0]}."
    )


def _decide(entry: Entry, rows: pd.DataFrame) -> tuple[str, str]:
    """Return the mark to enter for a student, and a remark for the teacher. Either may be ""."""
    rows = rows[rows["status"] != "missing"]
    if rows.empty:
        return "", "No mark entered, because no submission of this set was found"
    rows = rows[rows["status"] != "invalid"]  # the student may have sent the file again
    statuses = set(rows["status"])
    if rows.empty or "failed" in statuses:
        return "", "No mark entered, because the work could not be graded (see grades.csv)"
    if rows["awaiting"].any():
        return "", "No mark entered, because rows of hand_marks.csv await marking"
    if rows["total"].nunique() > 1:
        return "", (
            "No mark entered, because the student's files earn different marks (keep only the "
            "one that counts in the submissions folder)"
        )
    if not rows["maximum"].all():
        return "", "No mark entered, because the set carries no points"
    mark = entry.scaled(rows["total"].iloc[0] / rows["maximum"].iloc[0])
    if parse_points(entry.mark) == parse_points(mark):
        return "", ""
    if entry.locked:
        return "", "No mark entered, because the grade is locked in Moodle"
    if entry.mark.strip():
        return "", (
            "Left as downloaded, although the mark in grades.csv differs (to replace it, empty "
            "the cell in the downloaded file)"
        )
    if statuses != {"graded"}:
        return mark, "Entered, but the notebook timed out or crashed, so read its feedback page"
    return mark, ""
