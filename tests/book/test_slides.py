"""The decks: their form, what they take from the notebooks, and how they behave offline."""

import base64
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import factornb as fn

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = [path.stem for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))]
NAME = "02_kendall_matrix"


@pytest.fixture(scope="module")
def decks(book, run, tmp_path_factory):
    """The decks as made with no Chromium, and then carried away from the site."""
    folder = tmp_path_factory.mktemp("decks")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHROMIUM", str(folder / "absent"))
        done = run("slides.py", book, folder / "made")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 0 and "not checked" in line and "Chromium was not found" in line
    return (folder / "made").rename(folder / "carried")


@pytest.fixture
def deck(visit, decks):
    page = visit("index", folder=decks)
    page.get_by_role("link", name="2. Kendall’s matrix").click()
    page.wait_for_selector(".reveal.ready")
    return page


@pytest.fixture
def build(book, run, tmp_path):
    """Build one chapter's deck from a teacher's own text, in a copy of the project."""

    def build(text, name=NAME):
        shutil.copytree(ROOT / ".book", tmp_path / ".book")
        (tmp_path / "notebooks" / "slides").mkdir(parents=True)
        shutil.copy(ROOT / "notebooks" / f"{name}.ipynb", tmp_path / "notebooks")
        shutil.copy(ROOT / "notebooks" / "the_case.png", tmp_path / "notebooks" / "slides")
        source = tmp_path / "notebooks" / "slides" / f"{name}.md"
        source.write_text(f"# Mine\n\n## A slide\n\n{text}\n", encoding="utf-8")
        return run("slides.py", book, tmp_path / "made", name, root=tmp_path)

    return build


def slides_of(folder, name):
    text = (folder / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser").select("section")


def cells_of(table):
    return [[cell.text.strip() for cell in row(["th", "td"])] for row in table("tr")]


def test_every_deck_is_one_lecture_with_notes_and_a_question(decks):
    for name in CHAPTERS:
        slides = slides_of(decks, name)
        assert 8 <= len(slides) <= 16, name
        assert sum(bool(slide.select(".answer")) for slide in slides) in (1, 2), name
        for slide in slides:
            where = f"{name}, {slide['id']}"
            notes = slide.aside.extract().text
            assert len(notes.split()) >= 8 and not re.search(r"[\\$]", notes), where
            assert len(slide.select("figure, table, div.math, ul, ol")) <= 1, where
            for formula in slide.select(".math"):
                formula.string = "formula"
            for other in slide.select(".asleep, script, style"):
                other.extract()
            assert len(slide.get_text(" ").split()) <= 70, where


def test_every_slide_of_every_deck_fits(book, chromium, run, tmp_path):
    done = run("slides.py", book, tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_figure_is_the_one_that_the_notebook_saved(decks):
    cells = nbformat.read(ROOT / "notebooks" / f"{NAME}.ipynb", 4).cells
    shown = [
        output.data for cell in cells for output in cell.get("outputs", []) if "data" in output
    ]
    (angles,) = [data for data in shown if data["text/plain"] == "<Figure: angles>"]
    (slide,) = [s for s in slides_of(decks, NAME) if "every radius" in s.text]
    assert slide.img["src"] == f"data:image/png;base64,{angles['image/png']}"


def test_part_of_a_table_has_the_right_numbers_under_the_right_headings(build, tmp_path):
    name = "05_simulation_families"
    build("{table: hit_rates, rows: [cauchy, t3], columns: [50, 200, ER, TCR]}", name)
    table = slides_of(tmp_path / "made", name)[1].table
    sizes, methods, *rows = cells_of(table)
    assert sizes == ["N", "50", "200"] and methods == ["estimator", "ER", "TCR", "ER", "TCR"]
    assert [cell["colspan"] for cell in table.tr("th")] == ["1", "2", "2"]
    study = fn.hit_rate(fn.stored("paper").query("scenario == 'A'"))
    hits = study.set_index(["family", "N", "estimator"])["hit"]
    assert rows == [
        [family, *(f"{100 * hits[family, N, m]:.0f}" for N in (50, 200) for m in ("ER", "TCR"))]
        for family in ("cauchy", "t3")
    ]


def test_part_of_a_heat_map_has_the_studys_hit_rates(build, tmp_path):
    name = "10_beyond_the_paper"
    build("{figure: leaderboard_new, rows: [MKTCR, ED], columns: [outliers]}", name)
    study = fn.hit_rate(fn.stored("leaderboard").query("scenario == 'outliers'"))
    hits = study.groupby("estimator")["hit"].mean()
    assert cells_of(slides_of(tmp_path / "made", name)[1].table) == [
        ["", "outliers"],
        ["MKTCR", f"{hits['MKTCR']:.0%}"],
        ["ED", f"{hits['ED']:.0%}"],
    ]


def test_a_teachers_text_stays_text_and_their_picture_comes_along(build, tmp_path):
    done = build("It costs $5 or $6, if <b> & $a<b$.\n\n![The case](the_case.png)")
    slide = slides_of(tmp_path / "made", NAME)[1]
    assert done.returncode == 0 and slide.p.text == r"It costs $5 or $6, if <b> & \(a<b\)."
    picture = base64.b64decode(slide.img["src"].partition(",")[2])
    assert picture == (ROOT / "notebooks" / "the_case.png").read_bytes()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{figure: angels}", "The choices are 'spatial_signs', 'angles'"),
        ("{table: angles}", "'angles' is no table"),
        ("{table: turns, rows: [Kendall]}", "'Kendall' is no row"),
        ("{table: turns, columns: [distance 6]}", "'distance 6' is no column"),
        ("{table: turns, rows: covariance}", "square brackets"),
        ("{figure: angles, rows: [normal]}", "so it cannot be cut"),
        ("{figur: angles}", "Write {figure: NAME}"),
        ("{figure: angles", "Write {figure: NAME}"),
        ("![Gone](gone.png)", "There is no file"),
    ],
)
def test_an_unknown_name_fails_the_build_before_anything_is_written(build, tmp_path, text, cause):
    done = build(text)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"{NAME}.md, line 5: " in line and cause in line
    assert not (tmp_path / "made").exists()


def test_an_answer_waits_for_the_next_key(deck):
    name = deck.locator("section:has(.answer)").first.get_attribute("id")
    slide = deck.locator("section.present")
    while slide.get_attribute("id") != name:
        assert "\\" not in slide.inner_text()
        deck.keyboard.press("ArrowRight")
    expect(slide.locator(".answer")).to_be_hidden()
    deck.keyboard.press("ArrowRight")
    expect(slide).to_have_id(name)
    expect(slide.locator(".answer mjx-container").first).to_be_visible()


def test_a_slider_moves_and_then_gives_the_keys_back(deck):
    name = deck.locator("section:has(fn-slider)").get_attribute("id")
    deck.goto(f"{deck.url.partition('#')[0]}#/{name}")
    slide = deck.locator("section.present")
    expect(slide).to_have_id(name)
    pictures = [slide.locator("img").get_attribute("src")]
    deck.keyboard.press("ArrowDown")
    pictures.append(slide.locator("img").get_attribute("src"))
    slide.get_by_role("slider").click(position={"x": 5, "y": 10})
    pictures.append(slide.locator("img").get_attribute("src"))
    assert len(set(pictures)) == 3
    expect(slide).to_have_id(name)
    deck.keyboard.press("ArrowRight")
    expect(slide).not_to_have_id(name)


@pytest.mark.usefixtures("chromium")
@pytest.mark.parametrize(
    "text", ["$$" + "x + " * 40 + "y$$", "- A point\n" * 14], ids=["wide", "tall"]
)
def test_a_slide_that_overflows_fails_the_build(build, text):
    done = build(text)
    _, fault, *_ = done.stderr.splitlines()
    assert done.returncode == 1 and fault.startswith(f"{NAME}.html#/slide-2")


def test_an_unknown_chapter_is_refused(book, run, tmp_path):
    done = run("slides.py", book, tmp_path / "slides", "99")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "'99'" in line and NAME in line
