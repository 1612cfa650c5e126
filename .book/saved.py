"""The figures and tables that an executed notebook has saved, by the names that it gave them."""

from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
FORMATS = {"figure": "image/png", "table": "text/html"}  # whose metadata has the name


@cache  # a deck calls for many outputs of one notebook
def saved(notebook: Path, kind: str) -> dict[str, NotebookNode]:
    """Return the outputs of one kind, "figure" or "table", in order. A slider is a figure."""
    found = {}
    for cell in nbformat.read(notebook, as_version=4).cells:
        for output in cell.get("outputs", []):
            name = output.get("metadata", {}).get(FORMATS[kind], {}).get("name")
            if name:
                found[name] = output
    return found
