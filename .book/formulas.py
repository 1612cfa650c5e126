"""A Sphinx extension that repeats each formula as MathML, for a browser that runs no scripts."""

import re

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger


def add_mathml(app: Sphinx, page: nodes.document, name: str) -> None:
    for formula in list(page.findall(lambda node: isinstance(node, nodes.math | nodes.math_block))):
        # Docutils knows neither \big nor \dots.
        tex = re.sub(r"\\[Bb]igg?\b", "", formula.astext()).replace(r"\dots", r"\ldots")
        try:
            mathml = tex2mathml(tex, as_block=isinstance(formula, nodes.math_block))
        except MathError as error:
            getLogger(__name__).warning(f"{error} Write this another way: {tex}", location=name)
        else:
            spare = nodes.raw("", f"<noscript>{mathml}</noscript>", format="html")
            formula.parent.insert(formula.parent.index(formula) + 1, spare)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", add_mathml)
