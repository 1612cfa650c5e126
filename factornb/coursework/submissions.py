"""Finding whose each file in a folder is, which set it answers, and whether it is to be graded."""

import os
import re
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path, PurePosixPath

from nbformat import NotebookNode

from .inbox import (
    COPY_NUMBER,
    File,
    count_students,
    files_in,
    given_name,
    is_hidden,
    printable,
    senders,
)
from .notebook_cells import cell_label, cell_name, known_label, read_cells
from .rebuilding import rebuild as rebuild  # earlier versions had it here

REPEATED = "it is unanswered, or has the same cells as a file that was graded"


@dataclass(frozen=True)
class Submission:
    """A file that a student handed in. If it is not to be graded, ``problem`` says why."""

    student: str
    problem_set: str  # "" if neither its cells nor its name tell
    path: PurePosixPath  # from the submissions folder
    cells: list[NotebookNode]
    problem: str
    entry_name: str  # the student's name if no number is read, which version 1 of the sheet used
    module: bytes | None = None  # the text of a .py file that is not a notebook of the course


def find_submissions(folder: Path, blanks: dict[str, NotebookNode]) -> dict[str, list[Submission]]:
    """Return the files that each student handed in.

    A download from Canvas or Moodle names its student. Otherwise a subfolder is a student, and a
    loose file belongs to the student named by what is left of its name without the set's.
    A notebook's set is told from its cells, or else from its name.
    """
    entries: dict[str, list[Submission]] = {}
    students = {}
    subfolders = set()
    for entry in sorted(folder.iterdir()):
        name = printable(entry.name)
        if is_hidden(PurePosixPath(name)):
            continue
        if os.path.isdir(entry):  # noqa: PTH112 (Path.is_dir raises on a link that it cannot follow)
            students[name] = name
            subfolders.add(name)
        else:
            students[name] = _student_in(Path(name), blanks)
        entries[name] = [_submission(students[name], file, blanks) for file in files_in(entry)]
    students.update(_downloads(entries, subfolders))

    found: dict[str, list[Submission]] = defaultdict(list)
    for name, student in students.items():
        found[student] += [replace(one, student=student) for one in entries[name]]
    return {student: _flag_repeats(files, blanks) for student, files in found.items()}


def modules_beside(notebook: Submission, files: list[Submission]) -> dict[str, bytes]:
    """Return the student's modules in or below a notebook's folder, by their paths from there."""
    modules = {}
    for one in files:
        if one.module is not None and one.path.is_relative_to(notebook.path.parent):
            path = one.path.relative_to(notebook.path.parent)
            if len(one.path.parts) == 1:
                path = PurePosixPath(given_name(path.name))
            parts = path.with_suffix("").parts
            # An archive may name any file, such as ../../x.py, or hold a copy of factornb itself.
            importable = all(part.isidentifier() for part in parts)
            if importable and parts[0] not in sys.modules and find_spec(parts[0]) is None:
                modules[str(path)] = one.module
    return modules


def _submission(name: str, file: File, blanks: dict[str, NotebookNode]) -> Submission:
    """Read a file, and find the set that it answers or the reason why it cannot be graded."""
    cells, problem = read_cells(file)
    labels = [cell_label(cell) for cell in cells]
    named = _set_in(file.path.name, blanks) or _set_in(str(file.path), blanks)
    problem_set = _set_by_cells(labels, blanks) or named
    expected = []
    if problem_set:
        expected = _cell_names(blanks[problem_set])
    module = None
    if not problem and set(labels).isdisjoint(expected):
        problem = "it has no cell of any problem set"
        if file.path.suffix == ".py":
            problem += ", though a notebook beside it can import it"
            module = file.content
    return Submission(name, problem_set, file.path, cells, problem, name, module)


def _downloads(entries: dict[str, list[Submission]], subfolders: set[str]) -> dict[str, str]:
    """Return the student who sent each entry that comes from a download.

    A name such as ``hw_1_5501_ada`` has Canvas's form, so the whole folder has to decide.
    """
    downloads = senders(map(PurePosixPath, entries))
    canvas = {entry: one for entry, one in downloads.items() if one.system == "Canvas"}
    notebooks: Counter[tuple[str, str]] = Counter()
    unusual: Counter[str] = Counter()
    for entry, download in canvas.items():
        sets = {one.problem_set for one in entries[entry] if not one.problem}
        notebooks.update((download.student, name) for name in sets)
        # Canvas writes no folders and no capitals, but a teacher may unpack or rename one file.
        if sets and (entry in subfolders or download.name != download.name.lower()):
            unusual[download.student] += 1
    # A class has at least as many students as any one of them has notebooks for a set.
    is_class = count_students(canvas.values()) >= max(notebooks.values(), default=0)
    for entry, download in canvas.items():
        if not is_class or unusual[download.student] > 1:
            del downloads[entry]
    return {entry: download.student for entry, download in downloads.items()}


def _flag_repeats(files: list[Submission], blanks: dict[str, NotebookNode]) -> list[Submission]:
    """Set aside each of a student's notebooks that another one makes needless."""
    flagged = list(files)
    for number, one in reversed(list(enumerate(files))):  # of equal files, the first is graded
        others = [
            other.cells
            for other in flagged
            if other is not one and other.problem_set == one.problem_set and not other.problem
        ]
        if others and not one.problem and _is_repeat(one.cells, others, blanks[one.problem_set]):
            flagged[number] = replace(one, problem=REPEATED)
    return flagged


def _is_repeat(
    cells: list[NotebookNode], others: list[list[NotebookNode]], blank: NotebookNode
) -> bool:
    """Tell whether a notebook is unanswered, or has the same cells in the same order as another.

    The script of a Jupytext pair lacks the pictures of its notebook, and is still a repeat.
    """
    texts = _texts(cells, blank)
    pictures = _pictures(cells)
    if set(texts) <= set(_texts(blank.cells, blank)):
        return True
    return any(texts == _texts(o, blank) and pictures in ([], _pictures(o)) for o in others)


def _texts(cells: list[NotebookNode], blank: NotebookNode) -> list[tuple[str, str, str]]:
    """Return the kind and the text of each cell that is not empty, and its id if the set has it."""
    names = _cell_names(blank)
    filled = [cell for cell in cells if cell.source.strip()]
    return [(cell.cell_type, cell.source.strip(), known_label(cell, names)) for cell in filled]


def _pictures(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Return the pictures that were pasted into some cells."""
    return [cell.attachments for cell in cells if "attachments" in cell]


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
    pattern = rf"[ _-]*{re.escape(problem_set)}(?:{COPY_NUMBER})?"
    rest = re.sub(pattern, "", file.stem, flags=re.IGNORECASE)
    return rest.strip(" _-.") or file.stem
