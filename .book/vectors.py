"""The chapters' figures as vectors, for print. The notebooks hold only PNGs, so they are rerun."""

from pathlib import Path

import nbformat
from pages import Page, remove
from papermill import PapermillExecutionError
from positions import lay_out, positions
from saved import NOTEBOOKS, saved

from factornb.jupyter.kernel import execute

# This runs before a chapter's own cells, after a line that sets PRINTED_POSITIONS.
FOR_PRINT = """
import factornb.jupyter.chapter
from matplotlib import pyplot

factornb.jupyter.chapter.SAVED_AS = ["svg"]
factornb.jupyter.chapter.SAVED_DPI = 300  # for a picture inside an SVG file, such as a heat map's


def save_positions(chapter, draw, stops, name, caption, **details):
    for number, value in enumerate(stops.values()):
        figure = draw(value)  # every one, since drawing may use up random numbers
        if number in PRINTED_POSITIONS.get(name, {}):
            chapter._save_figure(figure, f"{name}-{number}")
        pyplot.close(figure)


factornb.jupyter.chapter.Chapter.slider = save_positions
"""


def use_vectors(chapter: Page, scratch: Path) -> None:
    """Run a chapter's notebook in a scratch folder, and point its page at the figures drawn."""
    print(f"Drawing the figures of {chapter.name}", flush=True)
    source = NOTEBOOKS / f"{chapter.name}.ipynb"
    remove(chapter.body, "picture > source")  # the form for phones
    names = saved(source, "figure", on_site=True)
    figures = chapter.body.select("figure:has(img)")
    if len(figures) != len(names):
        raise SystemExit(
            f"No PDF was made: {source.name} has {len(names)} figures, and its page on the site "
            f"has {len(figures)}. Run `make refresh book`."
        )

    printed = {}
    for name, figure in zip(names, figures, strict=True):
        if figure.find("fn-slider"):
            printed[name] = positions(figure.find("fn-slider"), name)
    folder = scratch / chapter.name
    _rerun(source, folder, printed)

    for name, figure in zip(names, figures, strict=True):
        if name in printed:
            pictures = {number: _drawn(folder, f"{name}-{number}") for number in printed[name]}
            lay_out(figure.find("fn-slider"), pictures)
        else:
            figure.img["src"] = _drawn(folder, name)


def _rerun(source: Path, folder: Path, printed: dict[str, dict[int, str]]) -> None:
    """Run a notebook so that it saves its figures, and these positions of its sliders, as SVG."""
    notebook = nbformat.read(source, as_version=4)
    first = nbformat.v4.new_code_cell(f"PRINTED_POSITIONS = {printed!r}{FOR_PRINT}")
    notebook.cells.insert(0, first)
    try:
        execute(
            notebook, folder.parent / source.name, {"output_dir": str(folder)}, progress_bar=False
        )
    except PapermillExecutionError as error:
        raise SystemExit(
            f"No PDF was made: {source.name} stopped with {error.ename}: {error.evalue}"
        ) from None


def _drawn(folder: Path, name: str) -> str:
    """Return the address of a figure that a chapter has just drawn."""
    file = folder / "figures" / f"{name}.svg"
    if not file.exists():
        raise SystemExit(
            f"No PDF was made: {folder.name} did not draw its figure {name}. Run `make refresh`."
        )
    return file.as_uri()
