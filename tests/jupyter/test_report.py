import re

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.cli import main
from factornb.jupyter.report import _check_replaceable

NAMES = ["<script>alert(1)</script>", "$x_1$ & *y*", "[a](http://b)", "{{ 7 * 7 }}"]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    Y = fn.Design(N=40, T=120, r=2, family="t3").draw(0)
    dates = pd.date_range("2001-01-01", periods=120, freq="MS", name="date")
    prices = pd.DataFrame(np.exp(Y.cumsum(axis=0) / 100), dates).add_prefix("s")
    prices.columns = [*NAMES, *prices.columns[4:]]
    prices.assign(twin=2 * prices[NAMES[0]]).to_csv(file := folder / "<i>_a_.csv")
    arguments = ["report", str(file), "--transform", "logdiff", "--exclude", "s9"]
    assert main([*arguments, "--out", str(folder / "new" / "page.html")]) == 0
    return folder / "new" / "page.html"


def test_the_first_screen_has_the_file_the_answer_and_the_warning(page):
    top = page.read_text(encoding="utf-8").partition("<h2")[0]
    for words in ("&lt;i&gt;_a_.csv", "2 factors, not firm", "Warning: 2 series are copies"):
        assert words in top
    assert "120 periods" in top and "Took log returns" in top and "(MKTCR)" in top


def test_the_page_is_self_contained_and_names_stay_text(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"<(script|link|a|pre|i)\b|src=\"(?!data:)|FRED|Exercise", text)
    assert "&lt;script&gt;alert(1)" in text and str(page.parent.parent) not in text
    assert len(re.findall(r'<img alt="[^"]{30,}"', text)) == text.count("<img") >= 3
    assert "exclude=['s9']" in text and len(text) < 2_000_000


def test_only_an_untouched_report_is_replaced(page, tmp_path, capsys):
    _check_replaceable(page)
    (edited := tmp_path / "edited.html").write_bytes(page.read_bytes().replace(b"How", b"Why"))
    (own := tmp_path / "own.html").write_text("<p>mine</p>")
    (link := tmp_path / "link.html").symlink_to(page)
    for taken in (edited, own, link, tmp_path):
        assert main(["report", str(own), "--out", str(taken)]) == 2
        assert "will not be replaced" in capsys.readouterr().err
    assert own.read_text() == "<p>mine</p>"


def test_a_tiny_undated_panel_of_noise_gets_sentences(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("tiny.txt", np.random.default_rng(0).standard_normal((200, 3)))
    assert main(["report", "tiny.txt"]) == 0
    assert capsys.readouterr().out.startswith("tiny.txt: 0 factors, not firm")
    text = (tmp_path / "tiny-report.html").read_text(encoding="utf-8")
    assert "<img" not in text and "has no dates" in text and "No factor was found" in text


def test_bad_input_is_one_message_and_no_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "web.csv").write_text("<!DOCTYPE html><html>Not found</html>")
    for name, cause in (("web.csv", "web page"), ("absent.csv", "no file")):
        assert main(["report", name]) == 2
        assert cause in (said := capsys.readouterr().err) and said.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["web.csv"]
