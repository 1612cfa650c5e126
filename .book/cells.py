"""A Sphinx extension that lays out the chapters' code cells: figures, folds and solutions."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform


def raw(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def make_figure(caption: nodes.paragraph, alt: str) -> None:
    """Join a numbered caption to the picture or slider that ``Chapter`` showed before it."""
    picture = caption.previous_sibling()
    picture["alt"] = alt  # MyST-NB leaves it out
    figure = nodes.figure()
    caption.replace_self(figure)
    figure.parent.remove(picture)
    figure += [picture, nodes.caption("", "", *caption.children)]
    figure["ids"].append(nodes.make_id(caption.next_node(nodes.strong).astext()))


def frame(figure: nodes.figure) -> None:
    """Put a picture in a box that scrolls, where the screen is too narrow to read it whole."""
    picture = figure[0]
    figure.replace(picture, box := nodes.container(classes=["picture"]))
    box += picture


def fold(cell: nodes.container) -> None:
    """Fold a cell under its first comment. A solution's cell joins the prose that it follows."""
    whole = cell.attributes.pop("hide_mode") == "all"
    code, title = cell.next_node(nodes.literal_block), "Code"
    if titled := re.fullmatch(r"# (.*?)\n+(.*)", code.astext(), re.DOTALL):
        title, code.rawsource = titled.groups()
        code[:] = [nodes.Text(code.rawsource)]
    before = cell.previous_sibling()
    if whole and isinstance(before, nodes.raw) and before.astext().strip() == "</details>":
        cell.parent.remove(before)
        cell.parent.insert(cell.parent.index(cell) + 1, before)
    else:
        cell.insert(len(cell) if whole else 1, raw("</details>"))
        cell.insert(0, raw(f'<details class="fold"><summary>{html.escape(title)}</summary>'))


class LayOut(SphinxPostTransform):
    default_priority = 100  # after MyST-NB picks each output's format, and before it folds cells

    def run(self, **kwargs: Any) -> None:
        for box in list(self.document.findall(nodes.container)):
            if box.get("hide_mode") in ("input", "all"):
                fold(box)
            if box.get("nb_element") == "cell_code_output":
                alts = self.alts(box.parent["cell_index"])
                for output in box[:]:
                    text = output.astext()
                    if isinstance(output, nodes.paragraph) and re.match(r"Figure \d", text):
                        make_figure(output, next(alts))
                    elif isinstance(output, nodes.literal_block) and "  " not in text:
                        output["classes"].append("sentences")  # no columns, so it may wrap
        for figure in self.document.findall(nodes.figure):
            frame(figure)

    def alts(self, index: int) -> Iterator[str]:
        """Yield the alt text of each picture that a cell of this page's notebook shows."""
        notebook = json.loads(self.env.doc2path(self.env.docname).read_bytes())
        for output in notebook["cells"][index]["outputs"]:
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                yield alt


def setup(app: Sphinx) -> None:
    app.add_post_transform(LayOut)
