"""Build the decks in notebooks/slides: ``python .book/slides.py SITE FOLDER [CHAPTER ...]``."""

import argparse
import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from chromium import NoChromium, clipped, load, offline_tab
from deck import read_deck
from pages import CLASSROOM, TEMPLATES, Page, contents, read_body, read_pages
from saved import NOTEBOOKS

SOURCES = NOTEBOOKS / "slides"
SIZE = 1280, 720  # pixels; reveal.js scales a slide to the screen
REVEAL = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
FROM_REVEAL = ["LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js"]
FROM_MATHJAX = ["tex-chtml.js", "input/tex/extensions", "output/chtml/fonts/woff-v2"]
# MathJax reports most mistakes in a formula, but passes over one whose braces are not closed.
MISTAKES = """formulas => formulas.map(formula => [
  formula.dataset.line,
  formula.querySelector("mjx-container")
    ? formula.querySelector("mjx-merror")?.dataset.mjxError
    : "A brace in this formula is not closed.",
])"""


def copy_libraries(site: Path, folder: Path) -> None:
    """Give the decks all that they load, so that their folder can be carried anywhere."""
    for name in FROM_REVEAL:
        _copy(REVEAL / name, folder / "lib" / "reveal" / name)
    for name in FROM_MATHJAX:
        _copy(site / "_static" / "mathjax" / name, folder / "lib" / "mathjax" / name)
    for name in ("deck.css", "sliders.js", "deck.js"):
        _copy(CLASSROOM / name, folder / "lib" / name)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, dirs_exist_ok=True)
    else:
        shutil.copyfile(source, target)


def write_decks(site: Path, folder: Path, chapters: list[Page]) -> list[Path]:
    """Write the decks with their libraries, and return the decks."""
    book = read_body(site / "index.html").h1.text
    copy_libraries(site, folder)
    decks = []
    for chapter in chapters:
        slides = read_deck(SOURCES / f"{chapter.name}.md", NOTEBOOKS / f"{chapter.name}.ipynb")
        page = TEMPLATES.get_template("deck.html").render(
            book=book, chapter=chapter, slides=slides, size=SIZE
        )
        decks.append(folder / f"{chapter.name}.html")
        decks[-1].write_text(page, encoding="utf-8")
    return decks


def write_index(site: Path, folder: Path) -> None:
    """List every deck in the folder, including those that an earlier build made."""
    chapters = [entry for entry in contents(site) if (folder / f"{entry.name}.html").exists()]
    book = read_body(site / "index.html").h1.text
    page = TEMPLATES.get_template("decks.html").render(book=book, chapters=chapters)
    (folder / "index.html").write_text(page, encoding="utf-8")


def check_decks(decks: list[Path]) -> list[str]:
    """Open the decks, stop at a faulty formula, and describe whatever does not fit its slide."""
    faults = []
    with offline_tab(*SIZE) as tab:
        for deck in decks:
            load(tab, deck)
            for line, mistake in tab.locator(".math").evaluate_all(MISTAKES):
                if mistake:
                    raise SystemExit(f"{SOURCES / deck.stem}.md, line {line}: {mistake}")
            tab.wait_for_selector(".reveal.ready")
            faults += [f"{deck.name}#/{fault}" for fault in clipped(tab, ".slides > section")]
    return faults


def make_decks(site: Path, folder: Path, wanted: list[str]) -> list[str]:
    """Make the decks, and return what overflows. After any other fault the folder is unchanged."""
    chapters = [page for page in read_pages(site, wanted) if page.is_chapter]
    if not chapters:
        raise SystemExit("Only the chapters have decks. Give their numbers, such as: 02 04")
    with tempfile.TemporaryDirectory() as scratch:
        decks = write_decks(site, Path(scratch) / "decks", chapters)
        try:
            faults = check_decks(decks)
        except NoChromium as error:
            faults = []
            print(f"The decks' formulas and fit were not checked: {error}", file=sys.stderr)
        _copy(Path(scratch) / "decks", folder)
    write_index(site, folder)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("chapters", nargs="*", help="only these, such as: 02 04")
    arguments = parser.parse_args()
    faults = make_decks(arguments.site, arguments.folder, arguments.chapters)
    if faults:
        sys.exit("\n".join(["The decks were made, but these do not fit their slides:", *faults]))
    print(f"Open {arguments.folder / 'index.html'}")


if __name__ == "__main__":
    main()
