"""The site's pages bound as one document, with the solutions at the back."""

import re
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from bs4 import Tag
from pages import TEMPLATES, Page, element, markup_of, read_body, remove, words

NOT_THE_LESSON = ("Set-up", "Drawing", "Check")  # how the titles of such folds begin


class Heading(NamedTuple):
    """An entry of the contents. Its level is 1 for a chapter, 2 for a section, and so on."""

    level: int
    text: str
    markup: str
    anchor: str


def bind(site: Path, pages: list[Page]) -> tuple[str, list[Heading]]:
    """Return the book as one HTML page, with blanks for the page numbers, and its headings."""
    for page in pages:
        _keep_the_lesson(page.body)
        _quote_page_numbers(page.body)
        _prefix_anchors(page)
        for figure in page.body("figure"):
            figure["role"] = "group"  # or it is tagged as a second figure, which has no alt text
    chapters = [page for page in pages if page.is_chapter]
    pages = [*chapters, *_solutions(chapters), *(page for page in pages if not page.is_chapter)]
    _point_links_inside(pages)

    headings = {page.name: _headings(page) for page in pages}
    document = TEMPLATES.get_template("book.html").render(
        site=site.resolve().as_uri(),
        version=version("factornb"),
        front=read_body(site / "index.html"),
        pages=pages,
        headings=headings,
        markup_of=markup_of,
    )
    return document, [heading for listed in headings.values() for heading in listed]


def _keep_the_lesson(body: Tag) -> None:
    """Drop the code that only sets up, draws or checks, and open all the other folds."""
    for fold in body.select("details.fold"):
        if fold.summary.text.startswith(NOT_THE_LESSON):
            fold.extract()
    for cell in body.select(".cell"):
        if not cell.find(True):
            cell.extract()
    for fold in body.select("details"):
        fold["open"] = ""


def _quote_page_numbers(body: Tag) -> None:
    """Turn the links between the exercises and their solutions into references to pages."""
    for start, what in {"#solution-": "solution", "#exercise-": "exercise"}.items():
        for link in body.select(f"p > a[href^='{start}']"):
            link.string = f"The {what} is on page "
            link.append(element('<span class="folio"></span>'))
            link.parent["class"] = "see"


def _prefix_anchors(page: Page) -> None:
    """Make a page's anchors its own: every chapter has a "summary"."""
    # A section can start at the foot of the page before its heading's, so the heading is named.
    for heading in page.body.select("section[id] > :is(h1, h2, h3, h4)"):
        heading["id"] = heading.parent.attrs.pop("id")
    for tag in page.body.select("[id]"):
        tag["id"] = f"{page.name}--{tag['id']}"
    for link in page.body.select("a[href^='#']"):
        link["href"] = f"{page.name}.html{link['href']}"


def _point_links_inside(pages: list[Page]) -> None:
    """Send each link to its place in the document. One to any other page becomes plain text."""
    names = {page.name for page in pages}
    for page in pages:
        for link in page.body.select("a[href]:not([href^='#'], [href^='http'])"):
            file, _, anchor = link["href"].partition("#")
            name = file.removeprefix("../notebooks/").removesuffix(".html")
            if name not in names:
                link.unwrap()
            elif anchor:
                link["href"] = f"#{name}--{anchor}"
            else:
                link["href"] = f"#{name}"


def _solutions(chapters: list[Page]) -> list[Page]:
    """Move the chapters' solutions to a page of their own, if they have any."""
    body = element('<section><h1 id="solutions--all">Solutions</h1></section>')
    for chapter in chapters:
        heading = chapter.body.find(id=f"{chapter.name}--solutions")
        if heading:
            heading.string = chapter.title
            body.append(heading.parent)
    if not body.h2:
        return []
    return [Page("solutions", "Reference", body)]


def _headings(page: Page) -> list[Heading]:
    """Return a page's title and section headings, without numbered exercises or citation keys."""
    tags = "h1" if page.name == "references" else "h1, h2, h3"
    headings = []
    for tag in page.body.select(tags):
        text = words(tag)
        if re.fullmatch(r"(Exercise|Solution) \d+", text):
            continue
        remove(tag, "noscript")
        headings.append(Heading(int(tag.name[1]), text, tag.decode_contents(), tag["id"]))
    return headings
