"""A Sphinx extension that repeats each formula as MathML, for a browser that runs no scripts."""

import re

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger


def mathml(tex: str, displayed: bool) -> str:
    """Return a formula as MathML, after rewriting the commands that Docutils does not know."""
    tex = re.sub(r"\\[Bb]igg?\b", "", tex).replace(r"\dots", r"\ldots")
    tex = re.sub(r"\\tag\{(.*?)\}", r"\\qquad \\text{(\1)}", tex)
    try:
        return tex2mathml(tex, as_block=displayed)
    except (AttributeError, IndexError):  # how Docutils fails on "a & b" and on "x_{"
        raise MathError("A brace, & or line break is out of place in this formula.") from None


def add_mathml(app: Sphinx, page: nodes.document, name: str) -> None:
    for formula in list(page.findall(lambda node: isinstance(node, nodes.math | nodes.math_block))):
        tex = formula.astext()
        try:
            markup = mathml(tex, isinstance(formula, nodes.math_block))
        except MathError as error:
            getLogger(__name__).warning(f"{error} Write this another way: {tex}", location=name)
        else:
            spare = nodes.raw("", f"<noscript>{markup}</noscript>", format="html")
            formula.parent.insert(formula.parent.index(formula) + 1, spare)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", add_mathml)
