"""The chapters' figures as vectors, for print. The notebooks hold only PNGs, so they are rerun."""

from pathlib import Path

import nbformat
from pages import Page, remove
from saved import NOTEBOOKS, saved

from factornb.jupyter.kernel import execute

# An SVG file can contain a picture, such as a heat map's, and that gets this resolution.
FOR_PRINT = """
import factornb.jupyter.chapter
factornb.jupyter.chapter.SAVED_AS = ["svg"]
factornb.jupyter.chapter.SAVED_DPI = 300
"""


def use_vectors(chapter: Page, scratch: Path) -> None:
    """Run a chapter's notebook in a scratch folder, and point its page at the figures drawn."""
    print(f"Drawing the figures of {chapter.name}", flush=True)
    source = NOTEBOOKS / f"{chapter.name}.ipynb"
    folder = scratch / chapter.name
    notebook = nbformat.read(source, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(FOR_PRINT))
    execute(notebook, scratch / source.name, {"output_dir": str(folder)}, progress_bar=False)

    remove(chapter.body, "picture > source")  # the form for phones
    images = chapter.body.select("figure img")
    for image, name in zip(images, saved(source, "figure"), strict=True):
        image["src"] = (folder / "figures" / f"{name}.svg").as_uri()
