"""Finding students' notebooks in a folder, and fitting their answers into the student copy."""

import copy
import json
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..checks import listing
from .marker import cell_name


@dataclass(frozen=True)
class Submission:
    """A file that a student handed in. If it cannot be graded, ``problem`` says why."""

    student: str
    problem_set: str  # "" if neither its cells nor its name tell
    path: Path
    cells: list[NotebookNode]
    problem: str


def find_submissions(
    folder: Path, blanks: dict[str, NotebookNode]
) -> tuple[list[str], list[Submission]]:
    """Return the students, and the notebooks that they handed in.

    A subfolder is a student. A loose file belongs to the student named by what is left of its
    name without the set's. A notebook's set is told from its cells, or else from its name.
    """
    owner = {cell_name(cell): name for name, blank in blanks.items() for cell in blank.cells}
    shared = Counter(cell_name(cell) for blank in blanks.values() for cell in blank.cells)
    owner = {cell: name for cell, name in owner.items() if cell and shared[cell] == 1}
    students, found = [], []
    for entry in sorted(filter(_visible, folder.iterdir())):
        named = _set_in(entry.name, blanks)
        student = entry.name if entry.is_dir() else _student_in(entry.stem, named)
        paths = [
            path
            for path in (sorted(entry.rglob("*")) if entry.is_dir() else [entry])
            if path.suffix.lower() == ".ipynb" and _visible(path.relative_to(folder))
        ]
        if entry.is_dir() or paths or named:
            students.append(student)
        for path in paths:
            cells, problem = _read(path)
            votes = Counter(owner[name] for name in map(_label, cells) if name in owner)
            name = max(votes, key=votes.__getitem__) if votes else _set_in(path.name, blanks)
            expected = {cell_name(cell) for cell in blanks[name].cells} - {""} if name else set()
            if not problem and not expected & set(map(_label, cells)):
                problem = "It has no cell of any problem set. Answers belong in the student copy."
            found.append(Submission(student, name, path, cells, problem))
    return list(dict.fromkeys(students)), found


def _visible(path: Path) -> bool:
    parts = path.parts[-1:] if path.is_absolute() else path.parts
    return not any(part.startswith(".") or part == "__MACOSX" for part in parts)


def _set_in(text: str, blanks: dict[str, NotebookNode]) -> str:
    return max((name for name in blanks if name.lower() in text.lower()), key=len, default="")


def _student_in(stem: str, problem_set: str) -> str:
    if not problem_set:
        return stem
    copy_number = r"(?:(?:-\d| ?\(\d+\)|-Copy\d+)$)?"
    rest = re.sub(rf"[ _-]*{re.escape(problem_set)}{copy_number}", "", stem, flags=re.IGNORECASE)
    return rest.strip(" _-.") or stem


def _label(cell: NotebookNode) -> str:
    return cell_name(cell) or str(cell.get("id", ""))


def _read(path: Path) -> tuple[list[NotebookNode], str]:
    """Return a notebook's cells, or why they cannot be had. Outputs are not looked at."""
    try:
        cells = []
        for stored in json.loads(path.read_bytes())["cells"]:
            kind = stored["cell_type"] if stored["cell_type"] in ("code", "markdown") else "raw"
            source = "".join(stored["source"]).encode(errors="replace").decode()
            cell = {"cell_type": kind, "source": source, "id": stored.get("id", "")}
            cell["metadata"] = dict(stored.get("metadata") or {})
            if kind == "markdown" and stored.get("attachments"):
                cell["attachments"] = {
                    name: {form: "".join(data) for form, data in bundle.items()}
                    for name, bundle in stored["attachments"].items()
                }
            cells.append(nbformat.from_dict(cell))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return [], "It cannot be read as a Jupyter notebook. Ask for the .ipynb file again."
    return cells, ""


def rebuild(cells: list[NotebookNode], blank: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """Return the student copy with a student's answers and own cells in it, and notes.

    Only text is taken from the student. Tests, points, metadata and the order of the set's cells
    come from ``blank``, so editing, moving or deleting them gains nothing.
    """
    given = {cell_name(cell): cell for cell in blank.cells if cell_name(cell)}
    answers: dict[str, NotebookNode] = {}
    own: dict[str, list[NotebookNode]] = {name: [] for name in ["", *given]}  # by the cell above
    above = ""
    for cell in cells:
        name = _label(cell)
        if name not in given:
            own[above].append(_plain(cell))
            continue
        above = name
        if name not in answers or _untouched(answers[name], given[name]):
            answers[name] = cell
        elif given[name].metadata.nbgrader.solution and not _untouched(cell, given[name]):
            own[name].append(_plain(cell))  # a pasted copy of an answer cell

    rebuilt, edited = own[""], []
    for name, original in given.items():
        cell, answer = copy.deepcopy(original), answers.get(name)
        described = cell.metadata.nbgrader
        if answer is None:
            if described.solution and not described.grade:
                # Its stub would override a function that the student wrote in a cell of their own.
                cell.source = "# This cell was not in the submission."
        elif not described.solution:
            edited += [name] * (answer.source.split() != cell.source.split())
        elif not _untouched(answer, cell):
            cell.source = answer.source
            if cell.cell_type == "markdown" and "attachments" in answer:
                cell.attachments = answer.attachments
        rebuilt += [cell, *own[name]]

    deleted = [name for name in given if name not in answers]
    changes = {"deleted": deleted, "edited": edited}
    notes = [f"Restored {how} cell(s) {listing(names)}." for how, names in changes.items() if names]
    return nbformat.v4.new_notebook(cells=rebuilt, metadata=blank.metadata), notes


def _untouched(answer: NotebookNode, original: NotebookNode) -> bool:
    return answer.source.split() in ([], original.source.split())


def _plain(cell: NotebookNode) -> NotebookNode:
    fresh = getattr(nbformat.v4, f"new_{cell.cell_type}_cell")(cell.source)
    if "attachments" in cell:
        fresh.attachments = cell.attachments
    return fresh
