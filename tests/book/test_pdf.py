"""The PDF of one chapter, with the glossary and the bibliography, as a PDF reader sees it."""

import re
import shutil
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


def tags_of(node):
    """Yield the elements of a PDF's structure tree, in reading order."""
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from tags_of(child)
    elif isinstance(node, dict) and "/K" in node:
        yield node
        yield from tags_of(node["/K"])


def alt_texts(reader):
    tags = tags_of(reader.root_object["/StructTreeRoot"])
    return [tag.get("/Alt") for tag in tags if tag.get("/S") == "/Figure"]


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
        left_out = {"hide-input", "remove-cell"}.intersection(cell.metadata.get("tags", []))
        if cell.cell_type == "code" and not left_out:
            for line in cell.source.splitlines():
                assert line.startswith("# Solution") or squeezed(line) in whole
    assert "chapter.figure(" not in whole and "importfactornb" not in whole
    assert "#Yourturn" not in whole
    assert not re.search("(?i)click|slide", whole)

    # The figures are there, and are drawn with curves: no page holds a bitmap.
    curves = [page.get_contents().get_data().count(b" c\n") for page in reader.pages]
    with_figure = [bool(re.search(r"Figure2\.\d\.", page)) for page in pages]
    assert [count > 1000 for count in curves] == with_figure and sum(with_figure) == 3
    assert not any(page.images for page in reader.pages)

    assert reader.metadata.title == "Counting factors under heavy tails"
    assert reader.root_object["/MarkInfo"]["/Marked"].value and reader.root_object["/Lang"] == "en"
    shown = [output for cell in CELLS for output in cell.get("outputs", [])]
    *plain, slider = [
        o.metadata["image/png"]["alt"] for o in shown if "image/png" in o.get("data", {})
    ]
    other = "The same figure at another setting. Distance of the outlier: 1."
    assert alt_texts(reader) == [*plain, other, slider]


@pytest.mark.usefixtures("chromium")
def test_a_slider_is_printed_at_three_positions_and_a_work_cell_not_at_all(
    small_book, run, tmp_path
):
    done = run("pdf.py", small_book / "site", tmp_path / "book.pdf", root=small_book)
    assert (done.returncode, done.stderr) == (0, "")
    reader = PdfReader(tmp_path / "book.pdf")
    whole = "".join(text_of(reader))
    assert re.findall(r"Drawnfor(\w+)\.", whole) == ["all", "A", "C", "E"]
    assert re.findall(r"Letter:(\w).*?Drawnfor(\w)", whole) == [("A", "A"), ("C", "C"), ("E", "E")]
    assert "scribb" not in whole and "Yourturn" not in whole
    first, *_, last = alt_texts(reader)
    assert (first, last) == ("Empty axes", "The last letter")


@pytest.mark.parametrize(
    ("chapter", "name", "discussed"),
    [
        ("00_start_here", "tail_weight", ["100", "1 (Cauchy)"]),
        ("02_kendall_matrix", "one_outlier", ["1", "18"]),
        ("03_eigenvalue_scaling", "exact_spectra", ["10", "10,000"]),
        ("04_estimators", "three_rules", ["10", "100", "1,000"]),
        ("06_simulation_gaussian", "shelf", ["0", "0.2 (the paper's)", "0.5"]),
        ("08_fred_md", "april_2020", ["0%", "100%"]),
        ("12_currencies", "one_day", ["0", "1 (as it happened)", "2"]),
        ("13_one_answer", "wide_gap", ["0.25", "0.9", "3"]),
    ],
)
def test_the_printed_positions_are_those_that_the_text_discusses(script, chapter, name, discussed):
    output = script("saved").saved(ROOT / "notebooks" / f"{chapter}.ipynb", "figure")[name]
    slider = script("pages").element(output.data["text/html"])
    printed = script("positions").positions(slider, name).values()
    assert len(printed) in (2, 3) and set(discussed) <= set(printed)


@pytest.mark.usefixtures("chromium")
@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("site/notebooks/01_small.html", "</h1>", '</h1><img src="gone.png" alt="A map">', "A map"),
        ("site/notebooks/01_small.html", '<img alt="Empty', '<br alt="Empty', "has 2 figures"),
        ("notebooks/01_small.ipynb", 'chapter.figure(draw(\\"all', '# draw(\\"all', "figure plain"),
    ],
    ids=["no file", "not on the site", "not drawn"],
)
def test_a_missing_figure_fails_the_build(small_book, run, tmp_path, file, old, new, cause):
    root = shutil.copytree(small_book, tmp_path / "copy", ignore=shutil.ignore_patterns("sre"))
    text = (root / file).read_text(encoding="utf-8")
    assert old in text
    (root / file).write_text(text.replace(old, new), encoding="utf-8")
    done = run("pdf.py", root / "site", tmp_path / "book.pdf", root=root)
    assert done.returncode == 1 and done.stderr.startswith("No PDF was made")
    assert cause in done.stderr and not (tmp_path / "book.pdf").exists()


@pytest.mark.parametrize(
    ("mathjax", "cause"),
    [("{startup: {promise: new Promise(() => {})}}", "Timeout"), ("{startup: {}}", "TypeError")],
    ids=["never ends", "never starts"],
)
def test_the_wait_for_mathjax_ends(script, browser, tmp_path, mathjax, cause):
    (tmp_path / "page.html").write_text(f"<script>MathJax = {mathjax}</script>")
    with browser.new_page() as tab, pytest.raises(SystemExit, match=f"wait_for_function: {cause}"):
        tab.set_default_timeout(2000)
        tab.set_default_navigation_timeout(60_000)
        script("chromium").load(tab, tmp_path / "page.html")


@pytest.mark.usefixtures("chromium")
def test_a_formula_wider_than_the_page_fails_the_build(edited, run, tmp_path):
    site = edited(r"K = E\left[", "K = " + "x + " * 40 + r"E\left[")
    done = run("pdf.py", site, tmp_path / "book.pdf", "02")
    _, fault = done.stderr.splitlines()
    assert done.returncode == 1 and f'under "{SECTIONS[0]}": <mjx-math>' in fault


def test_a_missing_chromium_is_named_in_one_line(book, run, tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    done = run("pdf.py", book, tmp_path / "book.pdf")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "Chromium was not found" in line
    assert not (tmp_path / "book.pdf").exists()
