"""A Sphinx extension that shows a chapter's slider on another page."""

from pathlib import Path

from docutils import nodes
from saved import saved
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class Slider(SphinxDirective):
    """``{slider} NOTEBOOK`` shows the notebook's first slider, as saved, over this caption."""

    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        _, notebook = self.env.relfn2path(self.arguments[0])
        figures = saved(Path(notebook), "figure").values()
        sliders = [figure.data["text/html"] for figure in figures if "text/html" in figure.data]
        if not sliders:
            raise self.error(f"{self.arguments[0]} has no saved slider. Run `make refresh`.")
        (words,) = self.parse_content_to_nodes()
        caption = nodes.caption("", "", *words.children)
        return [nodes.figure("", nodes.raw("", sliders[0], format="html"), caption)]


def setup(app: Sphinx) -> None:
    app.add_directive("slider", Slider)
