"""The decks: their form, what they take from the notebooks, and how they behave offline."""

import base64
import io
import re
import shutil
import unicodedata
from pathlib import Path

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from pypdf import PdfReader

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
            assert "Notes:" not in notes and "Notes:" not in slide.text, where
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


def test_a_fault_is_one_line_and_nothing_is_written(build, tmp_path):
    done = build("{figure: angels}")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"{NAME}.md, line 5: 'angels' is no figure" in line
    assert not (tmp_path / "made").exists()


@pytest.mark.usefixtures("chromium")
@pytest.mark.parametrize(
    ("formula", "cause"),
    [(r"$\lamda$", r"Undefined control sequence \lamda"), ("$$x^{2$$", "brace")],
)
def test_a_mistake_in_a_formula_stops_the_build_with_its_line(build, tmp_path, formula, cause):
    done = build(f"The mean is $\\boldsymbol\\mu$, and\nthe rest is {formula}.")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"{NAME}.md, line 6: " in line and cause in line
    assert not (tmp_path / "made").exists()


def test_a_logo_in_a_sentence_is_small_and_a_picture_alone_is_large(build, visit, tmp_path):
    done = build("Thanks to ![Logo](the_case.png) for this:\n![Alone](the_case.png)\nAnswer: Yes.")
    assert done.returncode == 0, done.stderr
    page = visit(NAME, folder=tmp_path / "made")
    page.keyboard.press("ArrowRight")
    assert 20 < page.get_by_alt_text("Logo").bounding_box()["height"] < 50
    assert page.get_by_alt_text("Alone").bounding_box()["height"] > 380


def test_building_one_deck_leaves_the_others_in_the_index(book, decks, run, tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    shutil.copytree(decks, tmp_path / "all")
    for folder, names in {"all": CHAPTERS, "new": [NAME]}.items():
        assert run("slides.py", book, tmp_path / folder, "02").returncode == 0
        index = BeautifulSoup((tmp_path / folder / "index.html").read_bytes(), "html.parser")
        assert [link["href"] for link in index("a")] == [f"{name}.html" for name in names]


def test_every_title_slide_names_the_paper(decks):
    paper = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["preferred-citation"]
    facts = [paper["title"], str(paper["year"]), *(a["family-names"] for a in paper["authors"])]
    for name in CHAPTERS:
        title = slides_of(decks, name)[0]
        title.aside.extract()
        assert all(fact in title.text for fact in facts), name


@pytest.mark.parametrize("paper", [{"prefer_css_page_size": True}, {"format": "A4"}])
def test_a_printed_deck_has_a_page_for_each_slide_with_its_answer_and_no_notes(deck, decks, paper):
    def letters(text):
        return re.sub("[^a-z]", "", unicodedata.normalize("NFKC", text))

    deck.keyboard.press("ArrowRight")
    pages = PdfReader(io.BytesIO(deck.pdf(**paper))).pages
    for page, slide in zip(pages, slides_of(decks, NAME), strict=True):
        printed = letters(page.extract_text())
        assert letters(slide.aside.extract().find(string=True))[:20] not in printed
        for other in slide.select(".math, .asleep, script"):
            other.extract()
        assert all(letters(text) in printed for text in slide.stripped_strings), slide["id"]
        assert "format" in paper or page.mediabox.width > 1.6 * page.mediabox.height
        assert len(page.images) == len(slide("img"))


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


def test_a_slider_moves_in_the_audiences_window_and_in_the_speakers(deck):
    name = deck.locator("section:has(fn-slider)").get_attribute("id")
    deck.goto(f"{deck.url.partition('#')[0]}#/{name}")
    audience = deck.locator("section.present")
    expect(audience).to_have_id(name)
    deck.keyboard.press("ArrowDown")  # before the speaker's window exists
    with deck.expect_popup() as opened:
        deck.keyboard.press("s")
    speaker = opened.value
    preview = speaker.frame_locator("#current-slide iframe").locator("section.present")

    def both_show(distance):
        for slide in (audience, preview):
            expect(slide.locator("label b")).to_have_text(distance, timeout=60_000)
        picture = audience.locator("img").get_attribute("src")
        assert preview.locator("img").get_attribute("src") == picture
        return picture

    pictures = [both_show("15")]
    expect(speaker.get_by_text("Press the down key")).to_be_visible(timeout=60_000)
    speaker.keyboard.press("ArrowDown")
    speaker.keyboard.press("ArrowDown")
    pictures.append(both_show("12"))
    deck.keyboard.press("ArrowUp")
    pictures.append(both_show("13"))
    preview.get_by_role("slider").click(position={"x": 2, "y": 5})
    pictures.append(both_show("1"))
    deck.reload()
    pictures.append(both_show("18"))
    speaker.keyboard.press("ArrowDown")
    assert both_show("15") == pictures[0] and len(set(pictures)) == 5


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
