"""The book: its pages as built, and as Chromium shows them from disk with no network."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import factornb as fn
from factornb import plots
from factornb.plots.sliders import Frame, slider_html

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = [path.stem for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))]
START = "notebooks/00_start_here"


def read(book, name):
    return BeautifulSoup((book / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def test_the_book_needs_no_network_and_can_be_searched(book):
    for page in book.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert not re.search(r"<(script|link|img)[^>]*(src|href)=\"(https?:)?//", text), page
    assert "laplacian" in (book / "searchindex.js").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_page_has_its_notebooks_figures_folds_and_formulas(book, name):
    article = read(book, f"notebooks/{name}").article
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
    cells = [cell for cell in cells if "remove-cell" not in cell.metadata.get("tags", [])]

    shown = [output for cell in cells for output in cell.get("outputs", [])]
    alts = [o.metadata["image/png"]["alt"] for o in shown if "image/png" in o.get("data", {})]
    figures = article.select("figure")
    assert [figure.img["alt"] for figure in figures] == alts
    for number, figure in enumerate(figures, 1):
        assert figure.figcaption.text.strip().startswith(f"Figure {int(name[:2])}.{number}. ")

    tagged = [(cell.metadata.get("tags", []), cell.source.splitlines()) for cell in cells]
    titles = [lines[0].removeprefix("# ") for tags, lines in tagged if "hide-input" in tags]
    folds = article.select(".tag_hide-input > details:not([open])")
    assert [fold.summary.text for fold in folds] == titles
    assert all(fold.pre and not fold.select(".cell_output") for fold in folds)

    solutions = article.select("#solutions .tag_hide-cell > .cell_output")
    assert len(solutions) == sum("hide-cell" in tags for tags, _ in tagged)
    for number in range(1, len(solutions) + 1):
        assert article.select(f"#exercise-{number} a[href='#solution-{number}']")
        assert article.select(f"#solution-{number} a[href='#exercise-{number}']")

    tables = sum("name" in output.get("metadata", {}).get("text/html", {}) for output in shown)
    labels = [label.text for label in article.select(".cell_output > p > strong:first-child")]
    assert labels == [f"Table {int(name[:2])}.{number}." for number in range(1, tables + 1)]

    assert len(article.select(".math + noscript > math")) == len(article.select(".math"))
    for literal in article.select(".math, pre, code, .text_html"):
        literal.extract()
    assert not re.findall(r"\$\S.{0,20}|\\[a-z]+", article.text)


def test_no_work_cell_is_on_the_site(book, small_book):
    for site in (book, small_book / "site"):
        for page in site.glob("notebooks/[0-9]*.html"):
            assert "# Your turn" not in read(site, f"notebooks/{page.stem}").text, page.name

    assert "# Your turn" in (small_book / "notebooks" / "01_small.ipynb").read_text("utf-8")
    for name in ("notebooks/01_small.html", "searchindex.js"):
        assert "scribb" not in (small_book / "site" / name).read_text(encoding="utf-8")
    figures = read(small_book / "site", "notebooks/01_small").select("figure img")
    assert [image["alt"] for image in figures] == ["Empty axes", "The last letter"]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_first_visit_logs_no_error_and_follows_the_readers_colours(browser, book, scheme):
    logged = []
    with browser.new_page(color_scheme=scheme, offline=True) as page:
        page.on("console", lambda message: logged.append((message.type, message.text)))
        page.goto((book / "index.html").as_uri())
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
    assert [text for kind, text in logged if kind == "error"] == []


def test_every_cited_table_figure_and_equation_has_that_number(book):
    pages = [read(book, f"notebooks/{name}").article for name in CHAPTERS]
    bold = {label.text.rstrip(".") for page in pages for label in page("strong")}
    cited = re.findall(r"(?:Table|Figure) \d+\.\d+", " ".join(page.text for page in pages))
    assert cited and set(cited) <= bold
    prose = "\n".join(
        cell.source
        for name in CHAPTERS
        for cell in nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
        if cell.cell_type == "markdown"
    )
    numbered = re.findall(r"\\tag\{(.*?)\}", prose)
    assert sorted(set(re.findall(r" \((\d+\.\d)\)", prose))) == sorted(numbered)


def test_an_equation_shows_its_number_with_and_without_scripts(visit):
    expect(visit(START).locator("mjx-labels")).to_have_count(1)
    expect(visit(START, scripts=False).locator("math", has_text="(0.1)")).to_be_visible()


def test_the_api_page_lists_every_public_name_with_its_source(book):
    page = read(book, "api")
    for module in (fn, plots):
        for name in module.__all__:
            entry = page.find(id=f"{module.__name__}.{name}")
            assert entry, f"{name} is missing: see .book/api.rst"
            if callable(getattr(module, name)):
                file, anchor = entry.select_one("a:has(.viewcode-link)")["href"].split("#")
                assert f'id="{anchor}"' in (book / file).read_text(encoding="utf-8")
    assert "T, N (int)" in page.find(id="factornb.Estimate").parent.text


def test_a_broken_link_fails_the_book(tmp_path, run):
    shutil.copytree(ROOT / ".book", tmp_path / ".book")
    (tmp_path / "factornb").mkdir()
    (tmp_path / "factornb" / "paper.py").touch()
    (tmp_path / "README.md").write_text("# Title\n\n[gone](notebooks/99_gone.ipynb)\n")
    (tmp_path / ".book" / "index.md").write_text("# Front\n```{toctree}\nREADME\napi\n```\n")
    (tmp_path / ".book" / "api.rst").write_text("API\n===\n")
    done = run("build.py", tmp_path / "book", root=tmp_path)
    assert done.returncode == 1 and done.stderr.count("WARNING") == 1 and "99_gone" in done.stderr


def test_the_arrow_keys_move_a_slider(visit):
    page = visit(START)
    figure = page.locator("figure:has(fn-slider)")
    slider = figure.get_by_role("slider", name="Degrees of freedom")

    def press(key):
        slider.press(key)
        figure.locator("img").evaluate("image => image.decode()")
        value = figure.locator("label b").inner_text()
        assert slider.get_attribute("aria-valuetext") == value
        return value, figure.locator("img").screenshot()

    keys = ["Shift", "ArrowLeft", "ArrowLeft", "Home", "ArrowRight", "End"]
    values, pictures = zip(*map(press, keys), strict=True)
    assert values == ("1 (Cauchy)", "1.25", "1.5", "100", "10", "1 (Cauchy)")
    assert len(set(pictures)) == 5 and pictures[0] == pictures[-1]
    assert page.url.endswith(f"{START}.html")  # the theme turns pages with the same keys


def test_a_chapter_can_be_read_without_scripts(visit):
    page = visit(START, scripts=False)
    still = page.locator("fn-slider img")
    expect(still).to_be_visible()
    assert still.evaluate("image => image.naturalWidth") > 600
    assert page.get_by_role("slider").count() == 0
    expect(page.get_by_text("one frame of a slider")).to_be_visible()
    expect(page.locator("figcaption math").first).to_be_visible()
    assert "\\" not in page.locator("article").inner_text()
    fold = page.locator("details.fold").first
    expect(fold.locator("pre")).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator("pre")).to_be_visible()


def test_the_contents_stand_beside_the_text_on_a_small_laptop(visit):
    page = visit(START, width=1200)
    expect(page.locator("nav.page-toc a").last).to_be_in_viewport(ratio=1)
    expect(page.locator("figcaption mjx-container").first).to_be_visible()


@pytest.mark.parametrize("name", ["index", "api", START, "notebooks/07_simulation_heavy_tails"])
def test_a_page_fits_a_phone_and_its_figures_are_stacked(visit, name):
    page = visit(name, width=390)
    page.locator("article details").evaluate_all("all => all.forEach(fold => fold.open = true)")
    for box in ("html", ".bd-article-container"):
        assert page.locator(box).evaluate("box => box.scrollWidth - box.clientWidth") == 0
    for image in page.locator("figure img").all():
        box = image.bounding_box()
        assert 340 <= box["width"] <= 390 - box["x"]
        # The stacked picture is 4 inches wide, at 120 or 150 dots to the inch.
        assert image.evaluate("image => image.naturalWidth") in (480, 600)


def test_on_a_phone_the_slider_stays_in_view_and_moves_the_stacked_picture(visit):
    figure = visit(START, width=390).locator("figure:has(fn-slider)").first
    image = figure.locator("img")
    image.evaluate("image => image.scrollIntoView({block: 'end', behavior: 'instant'})")
    expect(figure.get_by_role("slider")).to_be_in_viewport(ratio=1)
    before = image.evaluate("image => image.currentSrc")
    figure.get_by_role("slider").press("Home")
    expect(image).not_to_have_js_property("currentSrc", before)
    expect(image).to_have_js_property("naturalWidth", 480)


def test_the_front_page_opens_with_the_first_chapters_slider(visit, book):
    assert read(book, "index").find("fn-slider") == read(book, START).find("fn-slider")
    page = visit("index")
    expect(page.get_by_role("slider", name="Degrees of freedom")).to_be_in_viewport(ratio=1)
    assert "one frame of a slider" not in page.locator("article").inner_text()


def test_a_button_copies_the_code_and_outputs_have_none(visit):
    page = visit(START)
    cells = nbformat.read(ROOT / f"{START}.ipynb", 4).cells
    lessons = [cell for cell in cells if cell.cell_type == "code" and not cell.metadata.get("tags")]
    page.locator(".cell:not([class*=tag_]) button.copybtn").first.click()
    page.evaluate("document.body.append(document.createElement('textarea'))")
    box = page.locator("body > textarea").last
    box.press("Control+V")
    assert box.input_value().strip() == lessons[0].source
    assert page.locator(".cell_output pre").count() > 0
    assert page.locator(".cell_output button.copybtn").count() == 0


@pytest.mark.parametrize("name", ["02_kendall_matrix", "07_simulation_heavy_tails"])
def test_the_print_button_cuts_nothing_off(visit, name):
    page = visit(f"notebooks/{name}", width=657)  # A4, less its margins
    page.locator("article details").evaluate_all("all => all.forEach(fold => fold.open = true)")
    page.emulate_media(media="print")
    clipped = (ROOT / ".book" / "classroom" / "clipped.js").read_text(encoding="utf-8")
    assert page.evaluate(clipped, "article") == []
    article = page.locator("article").bounding_box()
    assert article["x"] + article["width"] <= 657


def test_search_finds_pages_from_disk(visit):
    page = visit("search")
    page.goto(f"{page.url}?q=laplacian")
    expect(page.locator("ul.search a").first).to_be_visible(timeout=30_000)


def test_search_shows_snippets_where_the_book_is_served(browser, book):
    handler = partial(SimpleHTTPRequestHandler, directory=book)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{server.server_port}/search.html?q=laplacian")
        snippets = page.locator("ul.search p.context", has_text="Laplacian")
        expect(snippets.first).to_be_visible(timeout=30_000)
        server.shutdown()


def test_a_slider_wakes_though_the_page_stalls_before_its_picture(browser):
    """Chromium pauses while it parses a long page, and may do so inside a slider."""
    frames = [Frame("", ""), Frame("", "")]
    slider = slider_html(frames, ["low", "high"], 0, "Height", "A picture", 100)
    stalled = slider.replace("<img", '<script src="https://book.invalid/slow.js"></script><img')

    def answer_late(route):
        page.wait_for_timeout(200)
        route.fulfill(body="")

    page = browser.new_page(offline=True)
    page.route("**/slow.js", answer_late)
    page.set_content(slider + stalled)
    expect(page.get_by_role("slider")).to_have_count(2)
    page.close()
