"""The built site, read back: the PDF and the slides are cut from its pages."""

import copy
import re
from pathlib import Path
from typing import NamedTuple

from bs4 import BeautifulSoup, Tag
from jinja2 import Environment, FileSystemLoader

CLASSROOM = Path(__file__).resolve().parent / "classroom"
TEMPLATES = Environment(loader=FileSystemLoader(CLASSROOM), autoescape=True)
PUNCTUATED_FORMULA = re.compile(r'\(?<span class="math[^>]*>[^<]*</span>[.,:;?)’]*')


class Page(NamedTuple):
    """A page of the site: its file's stem, the part of the book that it is in, and its text."""

    name: str
    part: str
    body: Tag

    @property
    def title(self) -> str:
        return words(self.body.h1)

    @property
    def is_chapter(self) -> bool:
        return self.name[0].isdigit()


class Entry(NamedTuple):
    """A page as the sidebar lists it."""

    name: str
    part: str
    title: str


def read_pages(site: Path, wanted: list[str]) -> list[Page]:
    """Return the chapters, glossary and bibliography in the site's order, or the wanted ones."""
    entries = contents(site)
    names = [entry.name for entry in entries]
    for start in wanted:
        if not any(name.startswith(start) for name in names):
            raise SystemExit(f"No page starts with {start!r}. The pages are {', '.join(names)}.")
    return [
        Page(name, part, read_body(site / "notebooks" / f"{name}.html"))
        for name, part, _ in entries
        if not wanted or name.startswith(tuple(wanted))
    ]


def contents(site: Path) -> list[Entry]:
    """Return the pages of the sidebar that a class would read."""
    if not (site / "index.html").exists():
        raise SystemExit(f"There is no book in {site}. Run `make book`.")
    entries = []
    for link in _parse(site / "index.html").select("nav.bd-docs-nav a"):
        found = re.fullmatch(r"notebooks/(\d\w+|glossary|references)\.html", link["href"])
        if found:
            caption = link.find_parent("ul").find_previous_sibling("p")
            entries.append(Entry(found[1], words(caption) if caption else "", words(link)))
    return entries


def read_body(file: Path) -> Tag:
    """Return a page's text, without the site's navigation and the marks beside its headings."""
    body = _parse(file).select_one("article > section")
    remove(body, "a.headerlink")
    return body


def _parse(file: Path) -> BeautifulSoup:
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


def remove(tag: Tag, selector: str) -> None:
    """Take out of a tag all that a CSS selector finds."""
    for found in tag.select(selector):
        found.extract()


def words(tag: Tag) -> str:
    """Return a tag's text, with each formula's symbols in place of its TeX."""
    pieces = []
    for text in tag.find_all(string=True):
        if text.find_parent("noscript"):  # the formula as MathML, one symbol to a line
            pieces.append(text.strip())
        elif not text.find_parent(class_="math"):
            pieces.append(text)
    return " ".join("".join(pieces).split())


def markup_of(tag: Tag) -> str:
    """Return a tag's HTML for MathJax, with each formula tied to its bracket or comma."""
    tag = copy.copy(tag)
    remove(tag, "noscript")
    return PUNCTUATED_FORMULA.sub(r'<span style="white-space: nowrap">\g<0></span>', str(tag))


def element(markup: str) -> Tag:
    """Return a piece of HTML as a tag."""
    return BeautifulSoup(markup, "html.parser").find(True)
