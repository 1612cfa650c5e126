"""Finding the written answers that a student put somewhere other than in their answer cells."""

from collections.abc import Iterator
from difflib import SequenceMatcher

import nbformat
from nbformat import NotebookNode

from ..checks import listing
from .notebook_cells import cell_name, cell_words, is_written, known_label

# These sentences enter the ids in the hand-mark sheet, so rewording one would lose marks.
ELSEWHERE = "[The answer cell is empty. The student added this text elsewhere.]"
OTHER_FILES = "[The answer cell is empty. The student also handed in {}.]"


def find_additions(
    cells: list[NotebookNode], rebuilt: NotebookNode, blank: NotebookNode, other_files: list[str]
) -> dict[str, list[NotebookNode]]:
    """Return, for each written question, what the marker must read besides its answer cell.

    New cells directly above or below an answer cell, or in its place, are part of that answer.
    A question that is still unanswered gets whatever else might hold its answer: text that was
    added elsewhere, and the names of the student's other files.
    """
    filled = {cell_name(cell): cell for cell in rebuilt.cells if cell_name(cell)}
    beside, stray = _sort_new_cells(cells, filled, blank)

    # These cells tell the marker where else to look for an answer, if anywhere.
    elsewhere = []
    if stray:
        elsewhere += [nbformat.v4.new_raw_cell(ELSEWHERE), *stray]
    if other_files:
        names = listing(other_files, len(other_files))
        elsewhere.append(nbformat.v4.new_raw_cell(OTHER_FILES.format(names)))

    additions = {}
    for question in filter(is_written, blank.cells):
        name = cell_name(question)
        added = beside.get(name)
        if not added and filled[name].source == question.source:
            added = elsewhere
        if added:
            additions[name] = added
    return additions


def _sort_new_cells(
    cells: list[NotebookNode], filled: dict[str, NotebookNode], blank: NotebookNode
) -> tuple[dict[str, list[NotebookNode]], list[NotebookNode]]:
    """Return the new cells beside each written answer, and the new text that may answer any."""
    beside: dict[str, list[NotebookNode]] = {}
    stray = []
    for start, end, new in _new_cells(cells, filled, blank):
        questions = list(filter(is_written, blank.cells[max(start - 1, 0) : end + 1]))
        for question in questions:
            beside.setdefault(cell_name(question), []).extend(new)
        # Text at the very end of the notebook may answer any question.
        if not questions or end == len(blank.cells):
            stray += [cell for cell in new if cell.cell_type != "code"]
    return beside, stray


def _new_cells(
    cells: list[NotebookNode], filled: dict[str, NotebookNode], blank: NotebookNode
) -> Iterator[tuple[int, int, list[NotebookNode]]]:
    """Yield each run of cells that the student added or rewrote, after the place that it takes.

    The place is a slice of the student copy, which is empty where no cell was removed.
    """

    def key(cell: NotebookNode) -> tuple[str, tuple[str, ...]]:
        """Identify a cell by its text, and by its id if it is one of nbgrader's."""
        return known_label(cell, filled), cell_words(cell)

    expected = [key(filled.get(cell_name(cell), cell)) for cell in blank.cells]
    nothing_new = {(), *map(cell_words, blank.cells)}  # no text, or text that was handed out
    matcher = SequenceMatcher(None, expected, [key(cell) for cell in cells], autojunk=False)
    for _, start, end, first, last in matcher.get_opcodes():
        unexpected = [cell for cell in cells[first:last] if key(cell) not in expected]
        new = [cell for cell in unexpected if cell_words(cell) not in nothing_new]
        if new:
            yield start, end, new
