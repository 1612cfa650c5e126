"""Reading the cells of a student's file, and telling what kind of cell each one is."""

import ast
import json
import re
import warnings
from collections.abc import Container
from importlib.util import decode_source
from typing import Any

import jupytext
import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from .inbox import File

SKIPPED = "skip-execution"  # nbclient's tag for a cell that is not to be run
ADDED = "added"  # our tag for a statement that the student added to a locked cell
# The lines that Jupytext is right to uncomment. Any other magic is left as a harmless comment.
ESCAPED = re.compile(
    r"""
    \s*\#                   # "# # copy the array", a comment that Jupytext escaped
    | !                     # "# !pip install seaborn"
    | \s*(\w+\s*=\s*)?%%?   # "# %time K = kendall(Y)", but not "# %change in prices"
      (time|timeit|run|prun|capture|writefile|matplotlib|config|env|pip|load_ext|autoreload)\b
    """,
    re.VERBOSE,
)


def cell_name(cell: NotebookNode) -> str:
    """Return a cell's nbgrader id, or "" if it has none."""
    described = cell.metadata.get("nbgrader")
    if not isinstance(described, dict):  # a student's file may hold anything here
        return ""
    return str(described.get("grade_id", ""))


def cell_label(cell: NotebookNode) -> str:
    """Return a cell's nbgrader id or, where an editor dropped the metadata, its own id."""
    return cell_name(cell) or str(cell.get("id", ""))


def known_label(cell: NotebookNode, names: Container[str]) -> str:
    """Return a cell's label if it is one of a set's ids, and else ""."""
    label = cell_label(cell)
    return label if label in names else ""


def cell_words(cell: NotebookNode) -> tuple[str, ...]:
    """Return a cell's text without its spacing, which editors change unasked."""
    return tuple(cell.source.split())


def has_flag(cell: NotebookNode, flag: str) -> bool:
    """Tell whether one of nbgrader's flags, such as "solution", is set on a cell of a set."""
    return bool(cell.metadata.get("nbgrader", {}).get(flag))


def has_tag(cell: NotebookNode, tag: str) -> bool:
    """Tell whether a cell has a tag."""
    return tag in cell.metadata.get("tags", [])


def is_written(cell: NotebookNode) -> bool:
    """Tell whether a cell of a set is an answer, in text or code, for a person to mark."""
    return has_flag(cell, "grade") and has_flag(cell, "solution")


def is_test(cell: NotebookNode) -> bool:
    """Tell whether a cell earns its points by running, and not from a person."""
    return has_flag(cell, "grade") and not has_flag(cell, "solution")


def has_points(cell: NotebookNode) -> bool:
    """Tell whether a cell is a test, a written answer or a task."""
    return has_flag(cell, "grade") or has_flag(cell, "task")


def statements(source: str) -> list[str]:
    """Return the statements of a code cell as plain Python, or none if it has a syntax error."""
    try:
        with warnings.catch_warnings(action="ignore"):  # such as that about "\lambda" in a label
            module = ast.parse(TransformerManager().transform_cell(source))
        return [ast.unparse(statement) for statement in module.body]
    except (SyntaxError, ValueError, RuntimeError):
        return []


def read_cells(file: File) -> tuple[list[NotebookNode], str]:
    """Return a notebook's cells, or why they cannot be had. Outputs are not looked at."""
    if file.problem:
        return [], file.problem
    try:
        if file.path.suffix.lower() == ".py":
            stored = _script_cells(decode_source(file.content))
        else:
            stored = json.loads(file.content)["cells"]
        return [_cell(cell) for cell in stored], ""
    except Exception:  # a student's file may hold anything, and Jupytext fails in many ways
        return [], "it cannot be read as a notebook, so ask for it again"


def _script_cells(script: str) -> list[NotebookNode]:
    """Read a Jupytext script, in which comments stay comments.

    Jupytext stores a magic as a comment. It also takes "# copy the array" or "# why?" for one.
    """
    cells = jupytext.reads(script, fmt="py").cells
    as_typed = jupytext.reads(script, fmt={"extension": ".py", "comment_magics": False}).cells
    for cell, typed in zip(cells, as_typed, strict=True):
        if cell.cell_type == "code":
            pairs = zip(cell.source.split("\n"), typed.source.split("\n"), strict=True)
            cell.source = "\n".join(line if ESCAPED.match(line) else old for line, old in pairs)
            if not statements(cell.source):
                cell.source = typed.source
    return cells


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
