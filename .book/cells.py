"""A Sphinx extension that lays out the chapters' code cells: figures, tables and folds."""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from factornb.plots.pictures import phone_source

LONG_CELL = re.compile(r"<(td|th)>(?=[^<]{25})")  # longer than any number or ordinary word


def raw(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def make_figure(caption: nodes.paragraph, details: dict[str, str]) -> None:
    """Join a numbered caption to the picture or slider that ``Chapter`` showed before it."""
    picture = caption.previous_sibling()
    picture["alt"] = details["alt"]  # MyST-NB leaves it out
    figure = nodes.figure()
    caption.replace_self(figure)
    figure.parent.remove(picture)
    shown = [picture]
    if details.get("narrow"):  # a slider holds its own
        shown = [raw(f"<picture>{phone_source(details['narrow'])}"), picture, raw("</picture>")]
    figure += [*shown, nodes.caption("", "", *caption.children)]
    figure["ids"].append(nodes.make_id(caption.next_node(nodes.strong).astext()))


def frame(figure: nodes.figure) -> None:
    """Put all that stands above a figure's caption in one box, for the style sheet."""
    *shown, caption = figure.children
    figure[:] = [nodes.container("", *shown, classes=["picture"]), caption]


def mark_long_cells(output: nodes.container) -> None:
    """Give a class to the cells of a table that hold prose, so that the style sheets wrap them."""
    for markup in output.findall(nodes.raw):
        markup[:] = [nodes.Text(LONG_CELL.sub(r'<\1 class="long">', markup.astext()))]


def fold(cell: nodes.container) -> None:
    """Fold a cell's code under its first comment. Its outputs stay in view."""
    del cell["hide_mode"]
    code, title = cell.next_node(nodes.literal_block), "Code"
    if titled := re.fullmatch(r"# (.*?)\n+(.*)", code.astext(), re.DOTALL):
        title, code.rawsource = titled.groups()
        code[:] = [nodes.Text(code.rawsource)]
    cell.insert(1, raw("</details>"))
    cell.insert(0, raw(f'<details class="fold"><summary>{html.escape(title)}</summary>'))


class LayOut(SphinxPostTransform):
    default_priority = 100  # after MyST-NB picks each output's format, and before it folds cells

    def run(self, **kwargs: Any) -> None:
        for box in list(self.document.findall(nodes.container)):
            if box.get("hide_mode") in ("input", "all"):
                fold(box)
            if box.get("nb_element") == "cell_code_output":
                pictures = self.pictures(box.parent["cell_index"])
                for output in box[:]:
                    text = output.astext()
                    if isinstance(output, nodes.paragraph) and re.match(r"Figure \d", text):
                        make_figure(output, next(pictures))
                    elif isinstance(output, nodes.literal_block) and "  " not in text:
                        output["classes"].append("sentences")  # no columns, so it may wrap
                    elif "text_html" in output["classes"]:
                        mark_long_cells(output)
        for figure in self.document.findall(nodes.figure):
            frame(figure)

    def pictures(self, index: int) -> Iterator[dict[str, str]]:
        """Yield the alt text and phone's form of each picture that a cell of this page shows."""
        notebook = json.loads(Path(self.env.doc2path(self.env.docname)).read_bytes())
        for output in notebook["cells"][index]["outputs"]:
            details = output.get("metadata", {}).get("image/png", {})
            if "alt" in details:
                yield details


def setup(app: Sphinx) -> None:
    app.add_post_transform(LayOut)
