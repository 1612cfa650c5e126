"""The bibliography and the glossary stay in step with the pages that use them."""

import re
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
NOTEBOOKS = ROOT / "notebooks"
PAGES = ("README.md", ".book/*.md", "data/*.md", "notebooks/**/*.md", "notebooks/**/*.py")


def entries():
    text = (NOTEBOOKS / "references.md").read_text(encoding="utf-8")
    return [heading.replace(" ", "-") for heading in re.findall(r"(?m)^## (.+)$", text)]


def cited():
    pages = [page for pattern in PAGES for page in ROOT.glob(pattern)]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    return set(re.findall(r"references\.md#([^)\s]+)", text))


def test_every_citation_has_its_entry():
    assert cited() - set(entries()) == set()


def test_every_entry_is_cited():
    assert set(entries()) - cited() == set()


def test_entries_are_in_order_and_stand_once():
    assert entries() == sorted(set(entries()), key=str.lower)


def test_each_term_of_the_glossary_is_in_the_chapter_that_it_names():
    text = (NOTEBOOKS / "glossary.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (.+?) \| .+ \| \[\d+\]\((\w+)\.ipynb\) \|$", text)
    absent = []
    for terms, chapter in rows:
        prose = (NOTEBOOKS / f"{chapter}.py").read_text(encoding="utf-8").replace("*", "").lower()
        # "rotation, varimax" is looked up as "rotation", and "$O_p$, $o_p$" as "o_p".
        term = terms.split(",")[0].strip("$` ").lower()
        if term not in prose:
            absent.append((term, chapter))
    assert rows and absent == []


def test_at_most_eight_terms_are_our_own():
    text = (NOTEBOOKS / "glossary.md").read_text(encoding="utf-8")
    own = text.partition("## Our own terms")[2].partition("## ")[0]
    assert 0 < own.count(".ipynb) |") <= 8


def test_cited_equations_and_tables_exist_and_numbered_equations_are_cited():
    numbered, tables, prose = [], set(), ""
    for chapter in sorted(NOTEBOOKS.glob("[0-9]*.ipynb")):
        cells = nbformat.read(chapter, 4).cells
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        own = re.findall(r"\\tag\{(.+?)\}", text)
        assert own == [f"{int(chapter.name[:2])}.{i + 1}" for i in range(len(own))]
        numbered += own
        tables |= set(re.findall(r"\*\*Table (\d+\.\d+)", chapter.read_text(encoding="utf-8")))
        prose += text
    assert set(re.findall(r" \((\d+\.\d)\)", prose)) == set(numbered)
    assert set() < set(re.findall(r"Table (\d+\.\d+)", prose)) <= tables
