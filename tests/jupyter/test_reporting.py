"""What the report says, tested without a kernel. ``test_report.py`` tests the whole page."""

import html
import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb import cli
from factornb.analysis.influence import WHOLE
from factornb.jupyter import report
from factornb.jupyter.reporting import evidence, opening, portraits, provenance, recounts, subject
from factornb.jupyter.reporting.recounts import Recounts
from factornb.jupyter.reporting.subject import OURS, Request, Subject
from factornb.reading.options import hint
from factornb.studies import benchmark


@pytest.fixture
def subject_of(tmp_path):
    """Save a panel, with monthly dates unless told otherwise, and read and count it."""

    def read(Y, dated=True, name="panel.csv", **request):
        table = pd.DataFrame(Y).add_prefix("s")
        if dated:
            table.index = pd.date_range("2001-01-01", periods=len(table), freq="MS", name="date")
        table.to_csv(tmp_path / name, index=dated)
        return Subject.of(Request(str(tmp_path / name), request.pop("read", {}), **request))

    return read


def groups(T, sizes, noise=1.0):
    """A panel in which each run of series follows a factor of its own."""
    rng = np.random.default_rng(0)
    common = np.repeat(rng.standard_normal((T, len(sizes))), sizes, axis=1)
    return common + noise * rng.standard_normal(common.shape)


def prices():
    return np.exp(groups(80, [6, 6]).cumsum(axis=0) / 50)


def checks(omissions, stretches):
    """Recounts in which this report's rule gave these counts."""
    names = [WHOLE, "2003-04"]
    ends = pd.date_range("2005", periods=len(stretches), freq="YS")
    return Recounts(pd.DataFrame({OURS: omissions}, names), pd.DataFrame({OURS: stretches}, ends))


def first_screen(about, found):
    return html.unescape(opening.as_html(about, found))


def test_on_fred_md_the_opening_gives_the_five_factors_of_recent_stretches():
    fred = Subject.of(Request("", {}))
    text = first_screen(fred, Recounts.of(fred))
    assert "<b>One leading factor, and at least 14 weaker ones that improve prediction.</b>" in text
    assert "To summarise recent periods, try 5 factors" in text
    assert "Every window that ends in 2014 or later gives 5." in text
    assert "turned into changes or growth rates" in " ".join(provenance.what_was_read(fred))
    methods = " ".join(provenance.methods(fred))
    for step in ("FRED code", "standardises", "clips", "imputes", "autocorrelation"):
        assert step in methods


def test_on_noise_the_published_counts_come_with_their_limit_and_are_not_retested(subject_of):
    noise = subject_of(np.random.default_rng(0).standard_normal((90, 40)))
    found = Recounts.of(noise)
    assert noise.answer.count == 0
    assert "cannot answer 0" in first_screen(noise, found)
    assert "cannot answer 0" in opening.as_text(noise)
    assert list(found.omissions) == list(found.stretches) == [OURS]


@pytest.mark.parametrize(
    ("omissions", "stretches", "finding", "recent"),
    [
        ([2, 2], [2, 2, 2], "", False),
        ([2, 1], [2, 2, 2], "without 2003-04 it goes from 2 to 1", False),
        ([2, 2], [2, 2, 3], "The latest window gives 3", False),
        ([2, 2], [3, 2, 3, 3], "Every window that ends in 2007 or later gives 3", True),
        ([2, 2], [1, 1, 1], "is 1 in every window", False),
        ([2, 2], [1, 2, 2], "Every window that ends in 2006 or later gives 2", False),
    ],
)
def test_a_firm_opening_owns_up_to_any_check_that_disagrees(
    subject_of, omissions, stretches, finding, recent
):
    clear = subject_of(groups(120, [20, 20]))
    text = first_screen(clear, checks(omissions, stretches))
    assert "The count of 2 is firm" in text and finding in text
    assert f"With 2 factors, {clear.answer.explained[2]:.1%} of the variance is predicted" in text
    assert ("Some parts of the panel give another" in text) == bool(finding)
    assert ("To summarise recent periods" in text) == recent


def test_a_count_that_only_a_warning_spoils_says_so_in_the_evidence(subject_of):
    Y = groups(120, [20, 20])
    Y[np.random.default_rng(1).random(Y.shape) < 0.3] = np.nan
    gappy = subject_of(Y)
    assert gappy.answer.headline == "2 factors, not firm"
    assert "values are missing" in opening.main_reason(gappy.answer)
    assert "comes with a warning" in evidence.reasons(gappy.answer)[-1]
    assert "try a count of 1 or 3" in opening.how_to_use(gappy.answer)[-1]


@pytest.mark.parametrize(("shift", "transform"), [(0, "logdiff"), (-1, "diff")])
def test_trending_levels_get_a_command_that_cures_them_and_no_headline(
    subject_of, monkeypatch, shift, transform
):
    name = "it's <b>; $x.csv"
    levels = subject_of(prices() + shift, name=name, read={"exclude": ["s3"]}, start="2002")
    page = opening.as_html(levels, Recounts.of(levels))
    commands = [html.unescape(command) for command in re.findall("<pre>(.*?)</pre>", page)]
    assert all(command in opening.as_text(levels) for command in commands)
    assert "firm" not in page + opening.as_text(levels) and "<b>;" not in page
    assert ("logdiff" in page + " ".join(levels.answer.notes)) == (transform == "logdiff")

    asked = []
    monkeypatch.setattr(
        report, "write_report", lambda file, _, given, echo: asked.append((file, given))
    )
    for command in commands:
        assert cli.main(shlex.split(command)[1:]) == 0
    changes, unchanged = (Subject.of(Request(str(file), **given)) for file, given in asked)
    assert changes.request.transform == transform and not changes.warnings
    assert changes.panel.shape == levels.panel.shape == (68, 11)

    # The user has overruled our doubt, so the count comes with the warning.
    pd.testing.assert_frame_equal(unchanged.panel, levels.panel)
    for text in (opening.as_text(unchanged), first_screen(unchanged, Recounts.of(unchanged))):
        assert "not firm" in text and "levels with a trend" in text and "No count" not in text


def test_a_series_that_starts_late_is_shown_with_its_group(subject_of):
    Y = groups(200, [12, 6], noise=0.5)
    Y[:140, 12:15] = np.nan
    loadings = portraits.Portraits.of(subject_of(Y)).strong.fit.loadings
    assert set(loadings["F2"].nlargest(6).index) == {f"s{j}" for j in range(12, 18)}


def test_each_factor_is_named_by_its_own_group(subject_of):
    Y = groups(150, [20, 12])
    Y[:, 21::2] *= -1
    view = portraits.Portraits.of(subject_of(Y)).strong
    first, second = view.descriptions()
    assert not any(f"“s{j}”" in first for j in range(20, 32)) and "against" not in first
    assert not any(f"“s{j}”" in second for j in range(20))
    along, _, against = second.partition("against")
    parities = [{j % 2 for j in range(20, 32) if f"“s{j}”" in part} for part in (along, against)]
    assert parities in ([{0}, {1}], [{1}, {0}])


def test_a_panel_of_exactly_low_rank_shows_the_factors_that_it_has(subject_of):
    rng = np.random.default_rng(0)
    exact = subject_of(rng.standard_normal((40, 2)) @ rng.standard_normal((2, 35)))
    hopeful = replace(exact, answer=replace(exact.answer, count=3))
    found = portraits.Portraits.of(hopeful)
    assert len(found.strong.titles()) == 2 and found.finer is None
    assert "Fewer are shown" in portraits.how_to_read(hopeful, found)[-1]


def test_an_undated_row_is_an_observation_numbered_as_in_the_file(subject_of):
    Y = groups(60, [10]).cumsum(axis=0)
    Y[41:] += 50
    found = Recounts.of(subject_of(Y, dated=False, transform="diff"))
    assert found.omissions.index[1] == "observation 42"
    assert len(found.omissions) == 5 and found.stretches.empty


def test_a_large_panel_is_recounted_four_times_and_says_what_it_does_without(
    subject_of, monkeypatch
):
    panel = subject_of(groups(120, [20, 20]))
    assert provenance.thinned_out(panel) == []
    monkeypatch.setattr(subject, "LARGE", panel.panel.size - 1)
    monkeypatch.delattr(recounts, "paper_estimate")
    found = Recounts.of(panel)
    assert list(found.omissions.index) == [WHOLE, "the 3 most extreme periods"]
    assert found.stretches[OURS].tolist() == [2, 2, 2]
    said = " ".join(provenance.thinned_out(panel))
    assert "together" in said and "3 windows" in said and "published estimators" in said


def test_the_benchmarks_returns_miss_three_values_in_ten_and_have_their_sectors():
    returns = benchmark.share_returns(400, 300, sectors=3)
    assert returns.isna().mean(axis=None) == pytest.approx(0.3, abs=0.03)
    assert fn.recommend(returns).count == 3


def test_the_benchmark_divides_each_least_time_by_the_one_before(monkeypatch):
    seconds = iter([2.0, 30.0, 100.0, 1.0, 25.0, 200.0])
    monkeypatch.setattr(benchmark, "_processor_seconds", lambda task: next(seconds))
    row = benchmark.recommend_cost([(30, 20)], runs=2).iloc[0]
    assert (row["recommend / Gram"], row["report / recommend"]) == (25, 4)


@pytest.mark.parametrize(
    "read",
    [
        *({"na_values": [value]} for value in ("-99", "-.5", "-1e9", "-9%", "-", "-x y", "it's")),
        {"na_values": ["-99", "no answer"]},
        {"dayfirst": False},
        {"raw": True},
        {"header": 0},
    ],
    ids=str,
)
def test_a_printed_flag_gives_the_option_that_it_stands_for(read):
    ((name, value),) = read.items()
    in_a_hint = hint(name, value).removesuffix(")").partition(" (")[2]
    for command in (Request("a.csv", read).command(), f"factornb report a.csv {in_a_hint}"):
        parsed = cli._parser().parse_args(shlex.split(command)[1:])
        assert getattr(parsed, name) == value


def test_a_switch_that_is_off_needs_no_flag():
    assert Request("a.csv", {"raw": False}).command() == "factornb report a.csv"
