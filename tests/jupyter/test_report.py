import hashlib
import html
import io
import re

import numpy as np
import pandas as pd
import pytest

from factornb.cli import main
from factornb.jupyter.report import _check_replaceable

NAMES = ["<script>alert(1)</script>", r"$\x_1$ & *y*", "[a](http://b)", "{{ 7 * 7 }}"]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rng = np.random.default_rng(0)
    loadings = np.tile(np.eye(2), 20)
    loadings[:, :4] *= 3  # so that the series with these names lead the factors
    Y = rng.standard_normal((120, 2)) @ loadings + rng.standard_normal((120, 40))
    dates = pd.date_range("2001-01-01", periods=120, freq="MS", name="date")
    prices = pd.DataFrame(np.exp(Y.cumsum(axis=0) / 100), dates).add_prefix("s")
    prices.columns = [*NAMES, *prices.columns[4:]]
    prices.assign(twin=2 * prices["s20"]).to_csv(file := folder / "<i>_a_.csv")
    arguments = ["report", str(file), "--transform", "logdiff", "--exclude", "s9"]
    assert main([*arguments, "--out", str(folder / "new" / "page.html")]) == 0
    return folder / "new" / "page.html"


def words_of(page):
    """The text that a reader sees."""
    body = page.read_text(encoding="utf-8").partition("<body>")[2]
    return html.unescape(re.sub(r"<[^>]+>", " ", body))


def test_the_first_screen_has_the_file_the_answer_and_its_main_reason(page):
    top = page.read_text(encoding="utf-8").partition("<h2")[0]
    order = ["&lt;i&gt;_a_.csv", "Two leading factors", "not firm", "Warning: 2 series are copies"]
    order += ["<code>fn.fit_factors(panel, 2,", "(MKTCR)"]
    places = [top.index(words) for words in order]
    assert places == sorted(places)
    assert top.count("Warning") == 1


def test_the_factors_come_before_the_evidence_and_the_reading_comes_last(page):
    headings = re.findall(r"<h2[^>]*>([^<]+)", page.read_text(encoding="utf-8"))
    assert headings == ["What the factors are", "The evidence", "What was read"]
    reading = words_of(page).partition("What was read")[2]
    for words in ("119 periods of 40 series", "Took log returns", "'s9'"):
        assert words in reading
    prose = re.sub(r"fn\.fit_factors\(.*?\.impute", "", words_of(page))
    assert not re.search(r"\w=|--\w|\(s\)|exclude|logdiff", prose)
    assert "We took log returns" in prose.partition("for citing")[2].partition("What was read")[0]


def test_trending_levels_get_no_count_anywhere_on_the_page(page, capfd):
    levels = page.with_name("levels.html")
    assert main(["report", str(page.parent.parent / "<i>_a_.csv"), "--out", str(levels)]) == 0
    assert "To exit" not in "".join(capfd.readouterr())
    text = words_of(levels)
    assert "No count yet" in text and "120 periods of 41 series" in text
    assert not re.search("MKER|firm|<img|evidence|Error", text + levels.read_text(encoding="utf-8"))


def test_the_page_is_self_contained_and_names_stay_text(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"<(script|link|a|pre|i|em)\b|src=\"(?!data:)|FRED|Exercise", text)
    assert str(page.parent.parent) not in text and len(text) < 2_000_000
    factors = words_of(page).partition("What the factors are")[2].partition("The evidence")[0]
    for name in NAMES:
        assert f"“{name}”" in factors


def test_every_figure_has_a_description_and_a_picture_for_a_phone(page):
    text = page.read_text(encoding="utf-8")
    assert len(re.findall(r'<img alt="[^"]{30,}"', text)) == text.count("<img") >= 4
    assert text.count("<source media=") == text.count("<img")


def test_the_page_ends_with_the_checksum_of_version_1(page):
    body, _, seal = page.read_bytes().rpartition(b"<!-- ")
    assert seal.decode() == f"factornb report 1 {hashlib.sha256(body).hexdigest()} -->\n"


def test_only_an_untouched_report_is_replaced(page, tmp_path, capsys):
    _check_replaceable(page)
    (edited := tmp_path / "edited.html").write_bytes(page.read_bytes().replace(b"How", b"Why"))
    (own := tmp_path / "own.html").write_text("<p>mine</p>")
    (link := tmp_path / "link.html").symlink_to(page)
    for taken in (edited, own, link, tmp_path):
        assert main(["report", str(own), "--out", str(taken)]) == 2
        assert "will not be replaced" in capsys.readouterr().err
    assert own.read_text() == "<p>mine</p>"


def test_a_terminal_gets_the_answer_before_the_page_and_progress_after_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("tiny.txt", np.random.default_rng(0).standard_normal((200, 3)))
    page = tmp_path / "tiny-report.html"
    before_the_page = []

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if not page.exists():
                before_the_page.append(text)
            return len(text)

    monkeypatch.setattr("sys.stdout", Terminal())
    monkeypatch.setattr("sys.stderr", Terminal())
    assert main(["report", "tiny.txt"]) == 0
    _, answer, after = "".join(before_the_page).partition("tiny.txt: 0 factors, not firm")
    assert answer and "%|" in after

    text = words_of(page)
    assert "has no dates" in text and "No strong factor was found" in text
    assert "200 observations" in text and "period" not in text


def test_bad_input_is_one_message_and_no_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "web.csv").write_text("<!DOCTYPE html><html>Not found</html>")
    for name, cause in (("web.csv", "web page"), ("absent.csv", "no file")):
        assert main(["report", name]) == 2
        assert cause in (said := capsys.readouterr().err) and said.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["web.csv"]
