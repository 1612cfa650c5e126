"""A deck's Markdown, read into slides. ``notebooks/README.md`` describes the format."""

import base64
import html
import mimetypes
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup
from docutils.utils.math import MathError
from exhibits import exhibit
from formulas import mathml
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pages import markup_of

MARKDOWN = MarkdownIt("commonmark", {"html": False, "typographer": True})
MARKDOWN.enable(["table", "smartquotes"])
MARKDOWN.use(dollarmath_plugin, allow_space=False, allow_digits=False)  # "$5 or $6" is no formula
STARTS = {"Answer:": "answer", "Notes:": "notes"}


@dataclass
class Slide:
    """The HTML of a slide's parts. The answer stays hidden until the next key is pressed."""

    heading: str
    body: str = ""
    answer: str = ""
    notes: str = ""


def read_deck(file: Path, notebook: Path) -> list[Slide]:
    """Return a deck's slides, with the figures and tables that it calls for from a notebook."""
    if not file.exists():
        raise SystemExit(f"{notebook.stem} has no deck. Write it in {file}.")
    blocks = SyntaxTreeNode(MARKDOWN.parse(file.read_text(encoding="utf-8-sig"))).children
    if not blocks or blocks[0].tag != "h1":
        raise SystemExit(f"{file} must start with its title, as in: # Kendall's matrix")

    slides, part = [], "body"
    for block in blocks:
        text = block.children[0].content if block.type == "paragraph" else ""
        for start, name in STARTS.items():
            if text.startswith(start):
                part = name
        try:
            if block.tag in ("h1", "h2"):
                part = "body"
                slides.append(Slide(_rendered(block, part, file.parent)))
                continue
            if text.startswith("{"):
                markup = exhibit(text, notebook)
            else:
                markup = _rendered(block, part, file.parent)
        except (ValueError, MathError) as error:
            raise SystemExit(f"{file}, line {block.map[0] + 1}: {error}") from None
        setattr(slides[-1], part, getattr(slides[-1], part) + markup)
    return slides


def _rendered(block: SyntaxTreeNode, part: str, folder: Path) -> str:
    """Return a block of Markdown as HTML, with its formulas marked and its pictures inside it."""
    markup = MARKDOWN.renderer.render(block.to_tokens(), MARKDOWN.options, {})
    page = BeautifulSoup(markup.replace("<p>Notes:", "<p>"), "html.parser")
    for image in page("img"):
        image["src"] = _embedded(folder / unquote(image["src"]))
    for formula in page.select(".math"):
        tex, displayed = formula.text.strip(), formula.name == "div"
        if part == "notes":  # the speaker's window has no MathJax
            markup = mathml(tex, displayed)
        elif displayed:
            markup = rf'<div class="math">\[{html.escape(tex)}\]</div>'
        else:
            markup = rf'<span class="math">\({html.escape(tex)}\)</span>'
        formula.replace_with(BeautifulSoup(markup, "html.parser"))
    return markup_of(page)


def _embedded(picture: Path) -> str:
    """Return a teacher's own picture as an address that contains it, so that it works offline."""
    if not picture.is_file():
        raise ValueError(f"There is no file {picture}. Put the picture beside the deck.")
    kind, _ = mimetypes.guess_type(picture)
    return f"data:{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"
