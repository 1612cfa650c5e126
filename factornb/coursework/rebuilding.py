"""Making the notebook to be graded: the one that the student ran, with the set's locked cells."""

import copy
from collections import defaultdict

import nbformat
from nbformat import NotebookNode

from ..checks import listing
from .notebook_cells import (
    ADDED,
    SKIPPED,
    cell_label,
    cell_name,
    cell_words,
    has_flag,
    is_test,
    statements,
)


def rebuild(cells: list[NotebookNode], blank: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """Return a student's notebook with all the cells of ``blank``, and notes on what that undid.

    Only text and order are taken from the student. Locked cells, points and metadata come from
    ``blank``, so editing or deleting them gains nothing.
    """
    given = {cell_name(cell): cell for cell in blank.cells if cell_name(cell)}
    found = _find(cells, given)
    places = _places(found, given, len(cells))
    at_place: dict[int, list[NotebookNode]] = defaultdict(list)
    undone = defaultdict(list)
    for name, original in given.items():
        cell = cells[found[name]] if name in found else None
        if has_flag(original, "solution"):
            at_place[places[name]].append(_filled(original, cell))
        else:
            at_place[places[name]] += _restored(original, cell)
        change = _undone_change(original, cell, moved=places[name] != found.get(name))
        if change:
            undone[change].append(name)
    for place, cell in enumerate(cells):
        name = cell_label(cell)
        # A cell that was pasted or split has the id of its original.
        if name not in given or (place != found[name] and not _untouched(cell, given[name])):
            at_place[place].append(_plain(cell))

    rebuilt = [cell for place in sorted(at_place) for cell in at_place[place]]
    notes = [f"Restored {how} cell(s) {listing(undone[how])}." for how in sorted(undone)]
    return nbformat.v4.new_notebook(cells=rebuilt, metadata=blank.metadata), notes


def _find(cells: list[NotebookNode], given: dict[str, NotebookNode]) -> dict[str, int]:
    """Return the position of each of the set's cells that the student still has."""
    found = {}
    for name, original in given.items():
        copies = [place for place, cell in enumerate(cells) if cell_label(cell) == name]
        # Of several cells with one id, prefer an answer with text, and a locked cell as it was.
        if has_flag(original, "solution"):
            preferred = [place for place in copies if not _untouched(cells[place], original)]
        else:
            preferred = [place for place in copies if _is_whole(cells[place], original)]
        if copies:
            found[name] = (preferred or copies)[0]
    return found


def _places(found: dict[str, int], given: dict[str, NotebookNode], end: int) -> dict[str, int]:
    """Return the position at which each of the set's cells is to run.

    A cell stays where the student has it, and a deleted one goes just before the set's next cell.
    A test waits for all the cells that come before it in the set.
    """
    places = {}
    following = end
    for name in reversed(given):
        following = found.get(name, following)
        places[name] = following
    latest = 0
    for name, original in given.items():
        latest = max(latest, places[name])
        if is_test(original):
            places[name] = latest
    return places


def _filled(original: NotebookNode, answer: NotebookNode | None) -> NotebookNode:
    """Return a copy of an answer cell, with the student's text."""
    cell = copy.deepcopy(original)
    if answer is None and not has_flag(original, "grade"):
        cell.source = "# This cell was not in the submission."
    elif answer is None or not cell_words(answer):
        # nbgrader knows an unanswered question by its stub. If that were run, it would override
        # a function that the student wrote in a cell of their own.
        cell.metadata.tags = [SKIPPED]
    elif not _untouched(answer, original):
        cell.source = answer.source
        if cell.cell_type == "markdown" and "attachments" in answer:
            cell.attachments = answer.attachments
    return cell


def _restored(original: NotebookNode, cell: NotebookNode | None) -> list[NotebookNode]:
    """Return a locked cell as it was handed out, and a cell for each statement that was added.

    Apart, an import that fails on this machine cannot take the other statements with it.
    """
    added = []
    if cell is not None and cell.cell_type == original.cell_type == "code":
        handed_out = statements(original.source)
        for statement in statements(cell.source):
            if statement not in handed_out:
                added.append(nbformat.v4.new_code_cell(statement, metadata={"tags": [ADDED]}))
    if is_test(original):
        return [*added, copy.deepcopy(original)]
    return [copy.deepcopy(original), *added]


def _undone_change(original: NotebookNode, cell: NotebookNode | None, moved: bool) -> str:
    """Return how the student changed a cell if rebuilding takes that back, and else ""."""
    is_answer = has_flag(original, "solution")
    if cell is None:
        return "" if is_answer else "deleted"
    if (cell.cell_type == "code") != (original.cell_type == "code") and cell_words(cell):
        return "converted"
    if is_answer:
        return ""
    if not _is_whole(cell, original):
        return "edited"
    return "moved" if moved else ""


def _is_whole(cell: NotebookNode, original: NotebookNode) -> bool:
    """Tell whether a locked cell still has all its statements or, if it is not code, its text."""
    if original.cell_type == "code":
        return set(statements(original.source)) <= set(statements(cell.source))
    return cell_words(cell) == cell_words(original)


def _untouched(cell: NotebookNode, original: NotebookNode) -> bool:
    """Tell whether a cell is empty, or is still as it was handed out."""
    return cell_words(cell) in ((), cell_words(original))


def _plain(cell: NotebookNode) -> NotebookNode:
    """Return a cell's text and pictures in a new cell, free of its id and metadata."""
    fresh = getattr(nbformat.v4, f"new_{cell.cell_type}_cell")(cell.source)
    if "attachments" in cell:
        fresh.attachments = cell.attachments
    return fresh
