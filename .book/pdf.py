"""Print the built site as one PDF: ``python .book/pdf.py SITE FILE [PAGE ...]``."""

import argparse
import io
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote

from binding import Heading, bind
from chromium import NoChromium, clipped, load, offline_tab
from conf import author
from pages import read_pages
from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, Fit, NameObject
from vectors import use_vectors

from factornb.files import write_atomic

TEXT_AREA = 657, 960  # in pixels: A4, less the margins in static/print.css
FILL_IN_FOLIOS = """numbers => document.querySelectorAll(".folio").forEach(folio => {
  folio.textContent = numbers[folio.closest("a").getAttribute("href").slice(1)] ?? 0;
})"""
MISSING_PICTURES = """() => [...document.images]
  .filter(image => !image.naturalWidth)
  .map(image => `${image.closest("article").id}: ${image.alt}`)"""


def print_numbered(tab: Page, source: Path) -> bytes:
    """Print until the text quotes the print's own page numbers. That takes two prints as a rule."""
    quoted: dict[str, int] = {}
    for _ in range(4):
        load(tab, source)  # afresh: a page that was printed before breaks in other places
        missing = tab.evaluate(MISSING_PICTURES)
        if missing:
            raise SystemExit("\n".join(["No PDF was made: these pictures did not load:", *missing]))
        tab.evaluate(FILL_IN_FOLIOS, quoted)
        printed = tab.pdf(prefer_css_page_size=True, print_background=True, tagged=True)
        found = {anchor: page + 1 for anchor, (page, _) in places(printed).items()}
        if found == quoted:
            return printed
        quoted = found
    raise SystemExit("The page numbers do not settle: filling them in moves the text.")


def places(printed: bytes) -> dict[str, tuple[int, float]]:
    """Return the page, counted from 0, and the height on it of each anchor that has a link."""
    reader = PdfReader(io.BytesIO(printed))
    return {
        unquote(name.removeprefix("/")): (reader.get_destination_page_number(place), place.top)
        for name, place in reader.named_destinations.items()
    }


def finished(printed: bytes, headings: list[Heading]) -> bytes:
    """Return the PDF with bookmarks and metadata. They are appended, so its tags stay intact."""
    writer = PdfWriter(io.BytesIO(printed), incremental=True)
    add_bookmarks(writer, places(printed), headings)
    # pypdf drops the title that Chromium wrote, unless the metadata change.
    writer.add_metadata({"/Title": writer.metadata.title, "/Author": author})
    # Chromium uses these two tags of PDF 2.0, and a reader of older versions skips their text.
    plain = {NameObject(tag): NameObject("/Span") for tag in ("/Em", "/Strong")}
    writer.root_object["/StructTreeRoot"][NameObject("/RoleMap")] = DictionaryObject(plain)
    file = io.BytesIO()
    writer.write(file)
    return file.getvalue()


def add_bookmarks(
    writer: PdfWriter, found: dict[str, tuple[int, float]], headings: list[Heading]
) -> None:
    """Add a bookmark for each heading, under that of the heading above it."""
    latest = {0: None}
    for heading in headings:
        page, top = found[heading.anchor]
        latest[heading.level] = writer.add_outline_item(
            title=heading.text,
            page_number=page,
            parent=latest[heading.level - 1],
            fit=Fit.xyz(top=top),
            is_open=False,
        )
    writer.page_mode = "/UseOutlines"


def make_pdf(site: Path, file: Path, wanted: list[str]) -> list[str]:
    """Write the PDF, and return a description of each thing that is clipped in it."""
    with offline_tab(*TEXT_AREA) as tab, tempfile.TemporaryDirectory() as scratch:
        pages = read_pages(site, wanted)
        for page in pages:
            if page.is_chapter:
                use_vectors(page, Path(scratch))
        document, headings = bind(site, pages)
        source = Path(scratch) / "book.html"
        source.write_text(document, encoding="utf-8")
        tab.emulate_media(media="print")
        write_atomic(file, finished(print_numbered(tab, source), headings))
        return clipped(tab, "article")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("file", type=Path)
    parser.add_argument("pages", nargs="*", help="only these, such as: 02 04 glossary")
    arguments = parser.parse_args()
    try:
        faults = make_pdf(arguments.site, arguments.file, arguments.pages)
    except NoChromium as error:
        sys.exit(f"No PDF was made: {error}")
    if faults:
        sys.exit("\n".join([f"{arguments.file} was made, but these do not fit the page:", *faults]))
    print(f"Open {arguments.file}")


if __name__ == "__main__":
    main()
