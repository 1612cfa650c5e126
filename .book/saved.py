"""The figures and tables that an executed notebook has saved, by the names that it gave them."""

from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
FORMATS = {"figure": "image/png", "table": "text/html"}  # whose metadata has the name
LEFT_OUT = {"remove-cell", "remove-output"}  # MyST-NB's tags


@cache  # a deck calls for many outputs of one notebook
def saved(notebook: Path, kind: str, *, on_site: bool = False) -> dict[str, NotebookNode]:
    """Return the outputs of one kind, "figure" or "table", in order. A slider is a figure.

    With ``on_site``, those of the cells that the site leaves out are left out here too.
    """
    found = {}
    for cell in nbformat.read(notebook, as_version=4).cells:
        if on_site and LEFT_OUT.intersection(cell.metadata.get("tags", [])):
            continue
        for output in cell.get("outputs", []):
            name = output.get("metadata", {}).get(FORMATS[kind], {}).get("name")
            if name:
                found[name] = output
    return found
