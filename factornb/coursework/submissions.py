"""Finding students' notebooks in a folder, and fitting their answers into the student copy."""

import copy
import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from ..checks import listing
from .inbox import File, files_in, is_hidden, sender
from .marker import cell_name

REPEATED = "all its work is also in a file that was graded"


@dataclass(frozen=True)
class Submission:
    """A file that a student handed in. If it is not to be graded, ``problem`` says why."""

    student: str
    problem_set: str  # "" if neither its cells nor its name tell
    path: PurePosixPath  # from the submissions folder
    cells: list[NotebookNode]
    problem: str
    entry_name: str  # the student's name if no number is read, which version 1 of the sheet used


def find_submissions(
    folder: Path, blanks: dict[str, NotebookNode]
) -> tuple[list[str], list[Submission]]:
    """Return the students, and every file that they handed in.

    A download from Canvas or Moodle names its student. Otherwise a subfolder is a student, and a
    loose file belongs to the student named by what is left of its name without the set's.
    A notebook's set is told from its cells, or else from its name.
    """
    found: dict[str, list[Submission]] = {}
    for entry in sorted(folder.iterdir()):
        if is_hidden(PurePosixPath(entry.name)):
            continue
        entry_name = entry.name
        if not entry.is_dir():
            entry_name = _student_in(entry, blanks)
        download = sender(entry.name)
        student = download.student if download else entry_name
        files = found.setdefault(student, [])
        for file in files_in(entry):
            problem_set, cells, problem = _identify(file, blanks)
            files.append(Submission(student, problem_set, file.path, cells, problem, entry_name))
    submissions = [one for files in found.values() for one in _flag_repeats(files, blanks)]
    return list(found), submissions


def _identify(file: File, blanks: dict[str, NotebookNode]) -> tuple[str, list[NotebookNode], str]:
    """Return the set that a file answers, its cells, and any reason why it cannot be graded."""
    cells, problem = _read(file)
    labels = [cell_label(cell) for cell in cells]
    named = _set_in(file.path.name, blanks) or _set_in(str(file.path), blanks)
    problem_set = _set_by_cells(labels, blanks) or named
    expected = []
    if problem_set:
        expected = _cell_names(blanks[problem_set])
    if not problem and set(labels).isdisjoint(expected):
        problem = "it has no cell of any problem set"
    return problem_set, cells, problem


def _flag_repeats(files: list[Submission], blanks: dict[str, NotebookNode]) -> list[Submission]:
    """Set aside each of a student's files that adds nothing to another.

    Examples are the script of a Jupytext pair, and an unanswered copy beside the answered one.
    """
    work = {
        number: _work(one.cells) - _work(blanks[one.problem_set].cells)
        for number, one in enumerate(files)
        if not one.problem
    }
    flagged = list(files)
    for number in reversed(list(work)):  # of equal files, the first is graded
        own = work.pop(number)
        same_set = [n for n in work if files[n].problem_set == files[number].problem_set]
        if any(own <= work[other] for other in same_set):
            flagged[number] = replace(files[number], problem=REPEATED)
        else:
            work[number] = own
    return flagged


def _work(cells: list[NotebookNode]) -> set[str]:
    """Return the text and the pictures of some cells."""
    texts = {cell.source.strip() for cell in cells if cell.source.strip()}
    return texts | {json.dumps(cell.attachments) for cell in cells if "attachments" in cell}


def _set_by_cells(labels: list[str], blanks: dict[str, NotebookNode]) -> str:
    """Return the set that has the most of these cells, or "" if no cell tells."""
    owners: dict[str, list[str]] = defaultdict(list)
    for problem_set, blank in blanks.items():
        for name in _cell_names(blank):
            owners[name].append(problem_set)
    # A cell that several sets have, such as their set-up, says nothing.
    votes = Counter(owners[label][0] for label in labels if len(owners[label]) == 1)
    return max(votes, key=lambda problem_set: votes[problem_set], default="")


def _cell_names(blank: NotebookNode) -> list[str]:
    """Return the ids of a set's nbgrader cells."""
    return [cell_name(cell) for cell in blank.cells if cell_name(cell)]


def _set_in(text: str, blanks: dict[str, NotebookNode]) -> str:
    """Return the longest name of a set that occurs in some text, or "" if none does."""
    return max((name for name in blanks if name.lower() in text.lower()), key=len, default="")


def _student_in(file: Path, blanks: dict[str, NotebookNode]) -> str:
    """Return the "ada" of a loose file such as ``ada_ps1_kendall (2).ipynb``."""
    problem_set = _set_in(file.name, blanks)
    if not problem_set:
        return file.stem
    copy_number = r"(?:(?:-\d| ?\(\d+\)|-Copy\d+)$)?"  # "-1", " (2)" or "-Copy1"
    pattern = rf"[ _-]*{re.escape(problem_set)}{copy_number}"
    rest = re.sub(pattern, "", file.stem, flags=re.IGNORECASE)
    return rest.strip(" _-.") or file.stem


def cell_label(cell: NotebookNode) -> str:
    """Return a cell's nbgrader id or, where an editor dropped the metadata, its own id."""
    return cell_name(cell) or str(cell.get("id", ""))


def _read(file: File) -> tuple[list[NotebookNode], str]:
    """Return a notebook's cells, or why they cannot be had. Outputs are not looked at."""
    if file.problem:
        return [], file.problem
    try:
        if file.path.suffix.lower() == ".py":
            script = file.content.decode("utf-8-sig").replace("\r\n", "\n")
            notebook = jupytext.reads(script, fmt="py")
        else:
            notebook = json.loads(file.content)
        return [_cell(stored) for stored in notebook["cells"]], ""
    except Exception:  # a student's file may hold anything, and Jupytext fails in many ways
        return [], "it cannot be read as a notebook, so ask for it again"


def _cell(stored: dict[str, Any]) -> NotebookNode:
    """Return what grading needs of a cell as JSON holds it, where text may be a list of lines."""
    kind = stored["cell_type"]
    if kind not in ("code", "markdown"):
        kind = "raw"
    # JSON can hold half of an emoji, "\ud83d", which could not be written out again.
    source = "".join(stored["source"]).encode(errors="replace").decode()
    cell = {"cell_type": kind, "source": source, "id": stored.get("id", "")}
    cell["metadata"] = dict(stored.get("metadata") or {})
    if kind == "markdown" and stored.get("attachments"):
        cell["attachments"] = {
            name: {form: "".join(data) for form, data in bundle.items()}
            for name, bundle in stored["attachments"].items()
        }
    return nbformat.from_dict(cell)


def rebuild(cells: list[NotebookNode], blank: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """Return the student copy with a student's answers and own cells in it, and notes.

    Only text is taken from the student. Tests, points, metadata and the order of the set's cells
    come from ``blank``, so editing, moving or deleting them gains nothing.
    """
    given = {cell_name(cell): cell for cell in blank.cells if cell_name(cell)}
    answers, own = _sort_cells(cells, given)
    rebuilt = list(own[""])
    for name, original in given.items():
        rebuilt.append(_filled(original, answers.get(name)))
        rebuilt += own[name]
    notebook = nbformat.v4.new_notebook(cells=rebuilt, metadata=blank.metadata)
    return notebook, _restorations(given, answers)


def _sort_cells(
    cells: list[NotebookNode], given: dict[str, NotebookNode]
) -> tuple[dict[str, NotebookNode], dict[str, list[NotebookNode]]]:
    """Return the student's version of each given cell, and their own cells by the one above."""
    answers: dict[str, NotebookNode] = {}
    own: dict[str, list[NotebookNode]] = defaultdict(list)
    above = ""
    for cell in cells:
        name = cell_label(cell)
        if name not in given:
            own[above].append(_plain(cell))
            continue
        above = name
        # Of several cells with one id, the first that the student wrote in is the answer.
        if name not in answers or _untouched(answers[name], given[name]):
            answers[name] = cell
        elif given[name].metadata.nbgrader.solution and not _untouched(cell, given[name]):
            own[name].append(_plain(cell))  # a pasted copy of an answer cell
    return answers, own


def _filled(original: NotebookNode, answer: NotebookNode | None) -> NotebookNode:
    """Return a copy of a given cell, with the student's text if it was theirs to write."""
    cell = copy.deepcopy(original)
    described = cell.metadata.nbgrader
    if not described.solution:
        return cell
    if answer is None:
        if not described.grade:
            # Its stub would override a function that the student wrote in a cell of their own.
            cell.source = "# This cell was not in the submission."
    elif not _untouched(answer, original):
        cell.source = answer.source
        if cell.cell_type == "markdown" and "attachments" in answer:
            cell.attachments = answer.attachments
    return cell


def _restorations(given: dict[str, NotebookNode], answers: dict[str, NotebookNode]) -> list[str]:
    """Return notes on the cells that a student deleted, or edited though they were not answers."""
    changes: dict[str, list[str]] = {"deleted": [], "edited": []}
    for name, original in given.items():
        if name not in answers:
            changes["deleted"].append(name)
            continue
        differs = cell_words(answers[name]) != cell_words(original)
        if differs and not original.metadata.nbgrader.solution:
            changes["edited"].append(name)
    return [f"Restored {how} cell(s) {listing(names)}." for how, names in changes.items() if names]


def cell_words(cell: NotebookNode) -> tuple[str, ...]:
    """Return a cell's text without its spacing, which editors change unasked."""
    return tuple(cell.source.split())


def _untouched(answer: NotebookNode, original: NotebookNode) -> bool:
    """Tell whether an answer is empty, or is still as it was handed out."""
    return cell_words(answer) in ((), cell_words(original))


def _plain(cell: NotebookNode) -> NotebookNode:
    """Return a cell's text and pictures in a new cell, free of its id and metadata."""
    fresh = getattr(nbformat.v4, f"new_{cell.cell_type}_cell")(cell.source)
    if "attachments" in cell:
        fresh.attachments = cell.attachments
    return fresh
