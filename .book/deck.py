"""A deck's Markdown, read into slides. ``notebooks/README.md`` describes the format."""

import base64
import html
import mimetypes
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup
from docutils.utils.math import MathError
from exhibits import exhibit
from formulas import mathml
from leftovers import ANYWHERE, GIVEN_AWAY, as_typed, leftover
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.tasklists import tasklists_plugin
from pages import markup_of
from source import Line, read_source

MARKDOWN = MarkdownIt("commonmark", {"html": False, "typographer": True})
MARKDOWN.enable(["table", "strikethrough", "smartquotes"])
MARKDOWN.disable("text_join")  # so that an escaped character can be told from a leftover one
MARKDOWN.use(tasklists_plugin)
MARKDOWN.use(
    dollarmath_plugin,
    allow_space=False,  # "$5 or $6" is no formula
    allow_digits=False,
    allow_blank_lines=False,  # or a forgotten $$ would swallow the slides after it
    allow_labels=False,
    double_inline=True,
)
STARTS = {"Answer:": "answer", "Notes:": "notes"}
PICTURE_TYPES = {".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".avif", ".bmp"}
LINE_BREAK = re.compile(r"&lt;br ?/?&gt;")


@dataclass
class Slide:
    """The HTML of a slide's parts. The answer stays hidden until the next key is pressed."""

    heading: str
    body: str = ""
    answer: str = ""
    notes: str = ""


class Fault(Exception):
    """Something to correct in a deck. The arguments are its line, as a Line, and the remedy."""


def read_deck(file: Path, notebook: Path) -> list[Slide]:
    """Return a deck's slides, with the figures and tables that it calls for from a notebook."""
    if not file.exists():
        raise SystemExit(f"{notebook.stem} has no deck. Write it in {file}.")
    try:
        return _slides(read_source(file), file.parent, notebook)
    except Fault as fault:
        line, remedy = fault.args
        raise SystemExit(f"{file}, line {line.number}: {remedy}") from None


def _slides(lines: list[Line], folder: Path, notebook: Path) -> list[Slide]:
    blocks = SyntaxTreeNode(MARKDOWN.parse("\n".join(line.text for line in lines))).children
    if not blocks or blocks[0].tag != "h1":
        raise Fault(lines[0], "A deck must start with its title, as in: # Kendall's matrix")

    slides, part = [], "body"
    for block in blocks:
        text = block.children[0].content if block.type == "paragraph" else ""
        for start, name in STARTS.items():
            if text.startswith(start):
                part = name
        if _is_divider(block, lines):
            continue
        if block.tag in ("h1", "h2"):
            slides.append(Slide(_rendered(block, "heading", lines, folder)))
            part = "body"
            continue
        if text.startswith("{"):
            try:
                markup = exhibit(text, notebook)
            except ValueError as error:
                raise Fault(lines[block.map[0]], error) from None
        else:
            markup = _rendered(block, part, lines, folder)
        setattr(slides[-1], part, getattr(slides[-1], part) + markup)
    return slides


def _is_divider(block: SyntaxTreeNode, lines: list[Line]) -> bool:
    """Say whether a block is the "---" that other tools put between slides. It is not needed."""
    if block.type == "heading" and block.markup == "-":
        remedy = "Dashes under a line make it a heading. Delete them, and start a slide with ##."
        raise Fault(lines[block.map[1] - 1], remedy)
    if block.type != "hr":
        return False
    if block.next_sibling and block.next_sibling.tag not in ("h1", "h2"):
        raise Fault(lines[block.map[0]], "A rule does not start a slide. Use a ## heading.")
    return True


def _rendered(block: SyntaxTreeNode, part: str, lines: list[Line], folder: Path) -> str:
    """Return a block of Markdown as HTML, with its formulas marked and its pictures inside it."""
    tokens = block.to_tokens()
    if block.type == "table":
        _check_cells(lines[block.map[0] : block.map[1]])
    for token in tokens:
        if token.type == "math_block" or token.info == "math":  # GitHub has ```math
            _set_formula(token, part, lines[token.map[0]])
        elif token.type == "inline":
            _prepare_text(token, part, lines[token.map[0] :], folder)

    page = BeautifulSoup(MARKDOWN.renderer.render(tokens, MARKDOWN.options, {}), "html.parser")
    if block.type == "paragraph" and page.img and not page.text.strip():
        page.p["class"] = "pictures"  # these fill the slide, and any other is as high as a line
    return markup_of(page)


def _check_cells(rows: list[Line]) -> None:
    """Refuse a table's row that has too many cells, since Markdown would drop the last ones."""
    cells = [len(re.split(r"(?<!\\)\|", row.text.strip().strip("|"))) for row in rows]
    for row, count in zip(rows, cells, strict=True):
        if count > cells[1]:  # the second row is the one of dashes
            raise Fault(
                row, r"This row has more cells than the headings. In a cell, write | as \|."
            )


def _prepare_text(inline: Token, part: str, lines: list[Line], folder: Path) -> None:
    """Check a paragraph or a cell, whose first line is ``lines[0]``, and finish its pieces."""
    label = ""
    if inline.level == 1 and inline.content.startswith(tuple(STARTS)) and part != "heading":
        label, _, inline.children[0].content = inline.children[0].content.partition(":")
    patterns = ANYWHERE if part in ("heading", "notes") else ANYWHERE | GIVEN_AWAY
    found = leftover(inline, patterns)
    if found:
        row, remedy = found
        raise Fault(lines[row], remedy)
    if label == "Answer":
        inline.children[0].content = f"Answer:{inline.children[0].content}"

    row = 0
    for token in inline.children:
        line = lines[row]
        row += as_typed(token).count("\n")
        if token.type.startswith("math_"):
            _set_formula(token, part, line)
        elif token.type == "image":
            token.attrs["src"] = _embedded(unquote(token.attrs["src"]), folder, line)
        elif token.type in ("text", "text_special"):
            token.type = "html_inline"
            token.content = LINE_BREAK.sub("<br>", html.escape(token.content))


def _set_formula(token: Token, part: str, line: Line) -> None:
    """Turn a formula into HTML. It keeps its line's number, in case MathJax finds a mistake."""
    tex = token.content.strip()
    if re.search(r"(?<!\\)%", tex):
        raise Fault(line, r"In a formula, % hides the rest of the line. Write \%.")
    displayed = token.type != "math_inline"
    tag = "div" if token.block else "span"
    token.type = "html_inline"
    if part == "notes":  # the speaker's window has no MathJax
        try:
            token.content = mathml(tex, displayed)
        except MathError as error:
            raise Fault(line, error) from None
    else:
        marked = rf"\[{tex}\]" if displayed else rf"\({tex}\)"
        token.content = (
            f'<{tag} class="math" data-line="{line.number}">{html.escape(marked)}</{tag}>'
        )


def _embedded(name: str, folder: Path, line: Line) -> str:
    """Return a teacher's own picture as an address that contains it, so that it works offline."""
    picture = folder / name
    if re.match("https?://", name):
        raise Fault(line, "A deck uses no network. Save the picture beside it, and give its name.")
    if not picture.is_file():
        raise Fault(line, f"There is no file {picture}. Put the picture beside the deck.")
    if picture.suffix.lower() not in PICTURE_TYPES:
        raise Fault(line, f"A browser cannot show {picture.name}. Save it as PNG, JPEG or SVG.")
    kind, _ = mimetypes.guess_type(picture)
    return f"data:{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"
