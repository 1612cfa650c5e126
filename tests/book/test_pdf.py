"""The PDF of one chapter, with the glossary and the bibliography, as a PDF reader sees it."""

import re
import unicodedata
from importlib.metadata import version
from pathlib import Path

import nbformat
import pytest
from pypdf import PdfReader

ROOT = Path(__file__).resolve().parents[2]
CELLS = nbformat.read(ROOT / "notebooks" / "02_kendall_matrix.ipynb", 4).cells
PROSE = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
SECTIONS = re.findall(r"^## (.*)", PROSE.replace("'", "’"), re.MULTILINE)[:-1]  # not Solutions


def squeezed(text):
    """A PDF keeps no reliable spaces, and joins letters such as "fi"."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def text_of(reader):
    return [squeezed(page.extract_text()) for page in reader.pages]


def test_the_pdf_has_the_whole_lesson_and_true_page_numbers(book, chromium, run, tmp_path):
    done = run("pdf.py", book, tmp_path / "book.pdf", "02", "glossary", "references")
    assert (done.returncode, done.stderr) == (0, "")
    reader = PdfReader(tmp_path / "book.pdf")
    title, contents, *_ = pages = text_of(reader)
    assert title.startswith("Countingfactorsunderheavytails")
    for fact in (version("factornb"), "MITlicence", "Yu,YongHeandXinshengZhang(2019)"):
        assert fact in title

    chapter, sections, *rest = reader.outline
    back = [mark for mark in rest if not isinstance(mark, list)]
    assert [mark.title for mark in sections] == SECTIONS
    assert [mark.title for mark in back] == ["Solutions", "Glossary", "Bibliography"]
    for mark in [chapter, *sections, *back]:
        number = reader.get_destination_page_number(mark) + 1
        assert squeezed(mark.title) in pages[number - 1].partition(str(number))[2]
        assert re.search(rf"{re.escape(squeezed(mark.title))}{number}(\D|\d\.|$)", contents)

    bodies = []
    for number, page in enumerate(pages[2:], 3):
        margins = re.match(rf"(2\.Kendall’smatrix|Solutions|Glossary|Bibliography){number}", page)
        assert margins, page[:80]
        bodies.append(page[margins.end() :])
    whole = "".join(bodies)

    for what in ("Solution", "Exercise"):
        quoted = re.findall(rf"The{what.lower()}isonpage(\d+)", whole)
        assert len(quoted) == PROSE.count("### Solution") == 3
        for exercise, number in enumerate(quoted, 1):
            assert f"{what}{exercise}" in pages[int(number) - 1]

    for cell in CELLS:
        if cell.cell_type == "code" and "hide-input" not in cell.metadata.get("tags", []):
            for line in cell.source.splitlines():
                assert line.startswith("# Solution") or squeezed(line) in whole
    assert "chapter.figure(" not in whole and "importfactornb" not in whole
    assert not re.search("(?i)click|slide", whole)

    # The figures are there, and are drawn with curves: no page holds a bitmap.
    curves = [page.get_contents().get_data().count(b" c\n") for page in reader.pages]
    with_figure = [bool(re.search(r"Figure2\.\d\.", page)) for page in pages]
    assert [count > 1000 for count in curves] == with_figure and sum(with_figure) == 3
    assert not any(page.images for page in reader.pages)


@pytest.mark.usefixtures("chromium")
def test_a_formula_wider_than_the_page_fails_the_build(edited, run, tmp_path):
    site = edited(r"\[K = E", r"\[K = " + "x + " * 40 + "E")
    done = run("pdf.py", site, tmp_path / "book.pdf", "02")
    _, fault = done.stderr.splitlines()
    assert done.returncode == 1 and f'under "{SECTIONS[0]}": <mjx-math>' in fault


def test_a_missing_chromium_is_named_in_one_line(book, run, tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    done = run("pdf.py", book, tmp_path / "book.pdf")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "Chromium was not found" in line
    assert not (tmp_path / "book.pdf").exists()
