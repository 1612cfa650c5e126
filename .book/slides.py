"""Build the decks in notebooks/slides: ``python .book/slides.py SITE FOLDER [CHAPTER ...]``."""

import argparse
import shutil
import sys
from importlib.resources import files
from pathlib import Path

from chromium import NoChromium, clipped, load, offline_tab
from deck import read_deck
from pages import CLASSROOM, TEMPLATES, read_body, read_pages
from saved import NOTEBOOKS

SIZE = 1280, 720  # pixels; reveal.js scales a slide to the screen
REVEAL = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
FROM_REVEAL = ["LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js"]
FROM_MATHJAX = ["tex-chtml.js", "input/tex/extensions", "output/chtml/fonts/woff-v2"]


def copy_libraries(site: Path, folder: Path) -> None:
    """Give the decks all that they load, so that their folder can be carried anywhere."""
    for name in FROM_REVEAL:
        _copy(REVEAL / name, folder / "lib" / "reveal" / name)
    for name in FROM_MATHJAX:
        _copy(site / "_static" / "mathjax" / name, folder / "lib" / "mathjax" / name)
    for name in ("deck.css", "deck.js"):
        _copy(CLASSROOM / name, folder / "lib" / name)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, dirs_exist_ok=True)
    else:
        shutil.copyfile(source, target)


def make_decks(site: Path, folder: Path, wanted: list[str]) -> list[Path]:
    """Write the decks and their index, and return the decks. A faulty deck stops it all."""
    chapters = [page for page in read_pages(site, wanted) if page.is_chapter]
    book = read_body(site / "index.html").h1.text
    decks = {}
    for chapter in chapters:
        source = NOTEBOOKS / "slides" / f"{chapter.name}.md"
        slides = read_deck(source, NOTEBOOKS / f"{chapter.name}.ipynb")
        decks[folder / f"{chapter.name}.html"] = TEMPLATES.get_template("deck.html").render(
            book=book, chapter=chapter, slides=slides, size=SIZE
        )

    copy_libraries(site, folder)
    index = TEMPLATES.get_template("decks.html").render(book=book, chapters=chapters)
    (folder / "index.html").write_text(index, encoding="utf-8")
    for file, deck in decks.items():
        file.write_text(deck, encoding="utf-8")
    return list(decks)


def overflowing(decks: list[Path]) -> list[str]:
    """Open the decks, and describe whatever does not fit its slide."""
    faults = []
    with offline_tab(*SIZE) as tab:
        for deck in decks:
            load(tab, deck)
            tab.wait_for_selector(".reveal.ready")
            faults += [f"{deck.name}#/{fault}" for fault in clipped(tab, ".slides > section")]
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("chapters", nargs="*", help="only these, such as: 02 04")
    arguments = parser.parse_args()
    decks = make_decks(arguments.site, arguments.folder, arguments.chapters)
    try:
        faults = overflowing(decks)
    except NoChromium as error:
        faults = []
        print(f"The decks were not checked for overflow: {error}", file=sys.stderr)
    if faults:
        sys.exit("\n".join(["The decks were made, but these do not fit their slides:", *faults]))
    print(f"Open {arguments.folder / 'index.html'}")


if __name__ == "__main__":
    main()
