import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.analysis.recommendation import standardise_and_count, usable
from factornb.simulation.trials import Trial


def step_of(panel):
    return standardise_and_count(usable(panel)[0], None).step


@pytest.fixture(scope="module")
def fred():
    return fn.read_fred()


@pytest.mark.parametrize("r", [0, 1, 4, 7, 14])
@pytest.mark.parametrize("trouble", [{}, {"df": 1, "units": 3}, {"late": 0.5, "gaps": 0.05}])
def test_a_clear_step_is_found_and_firm(r, trouble):
    answer = fn.recommend(Trial(N=90, T=150, r=r, step=6, **trouble).draw(r))
    assert (answer.count, answer.plausible, answer.firm) == (r, [r], True)
    assert answer.explained[0] == 0 and abs(answer.explained.idxmax() - r) <= 1
    assert set(answer.paper) == {"MKER", "MKTCR"} and "no theorem" in answer.notes[-1]


@pytest.mark.parametrize("seed", range(6))
def test_units_signs_level_and_order_of_the_series_change_nothing(seed):
    rng = np.random.default_rng(seed)
    Y = Trial(N=40, T=60, step=1.2, df=2, gaps=0.05, five_point=seed % 2).draw(rng)
    units = rng.choice([-1, 1], 40) * 10.0 ** rng.uniform(-30, 30, 40)
    other = ((Y + 7) * units)[:, rng.permutation(40)]
    one, two = fn.recommend(Y), fn.recommend(other)
    assert (one.count, one.plausible, one.firm) == (two.count, two.plausible, two.firm)
    assert np.allclose(one.spectrum, two.spectrum, atol=1e-6)
    assert np.allclose(one.explained, two.explained)


def test_fred_md_has_no_clear_step_whichever_year_is_left_out(fred):
    answer = fn.recommend(fred)
    assert (answer.count, answer.firm) == (1, False) and "gradually" in " ".join(answer.notes)
    steps = [step_of(fred[fred.index.year != year]) for year in fred.index.year.unique()]
    assert {(step.count, step.leaves_only_errors) for step in steps} == {(1, False)}


@pytest.mark.parametrize("month", ["1959-03", "1984-07", "2020-04", "2026-07"])
def test_one_wild_month_changes_nothing(fred, month):
    wild = fred.copy()
    wild.loc[month] *= 10_000
    assert fn.recommend(wild).headline == fn.recommend(fred).headline


def test_fred_md_has_a_factor_in_every_window(fred):
    assert min(step_of(fred.iloc[t : t + 240]).count for t in range(0, len(fred) - 239, 12)) >= 1


@pytest.mark.parametrize("shape", [(4, 2), (5, 40), (300, 2), (300, 3), (12, 12), (29, 500)])
def test_small_panels_get_an_answer_that_is_never_firm(shape):
    rng = np.random.default_rng(0)
    answer = fn.recommend(2 * rng.standard_normal((shape[0], 1)) + rng.standard_normal(shape))
    assert not answer.firm and answer.count in answer.plausible and 1 in answer.plausible
    assert answer.plot().axes and json.loads(json.dumps(answer.to_dict()))["T"] == shape[0]


@pytest.mark.parametrize("r", [1, 2, 5])
def test_a_panel_without_errors_gets_its_rank(r):
    assert fn.recommend(fn.Design(N=50, T=80, r=r, theta=0).draw(0)).count == r


def test_weak_factors_in_a_large_panel_are_not_taken_for_rounding_error():
    rng = np.random.default_rng(0)
    loadings = rng.standard_normal((700, 3)) * [0.2, 0.11, 0.11] + [1, 0, 0]
    Y = rng.standard_normal((1000, 3)) @ loadings.T + rng.standard_normal((1000, 700))
    assert step_of(Y).count == 3


def test_a_share_of_missing_values_is_not_rounded_to_nothing():
    Y = Trial(step=10).draw(0)
    Y[0, 0] = np.nan
    assert "less than 0.1% of the panel" in repr(fn.recommend(Y))


def test_a_step_past_kmax_is_reported():
    answer = fn.recommend(Trial(r=9, step=8).draw(0), kmax=5)
    assert answer.count <= 5 and not answer.firm and "clear step at 9" in answer.notes[0]


def test_trends_and_many_gaps_are_warned_of_and_not_firm():
    trial = Trial(step=10)
    for Y, warning in [
        (trial.draw(0).cumsum(0), "levels"),
        (replace(trial, gaps=0.3).draw(0), "are missing"),
    ]:
        answer = fn.recommend(Y)
        assert not answer.firm and warning in answer.notes[0]


def test_idle_series_are_left_out_and_their_names_stay_text():
    panel = pd.DataFrame(fn.Design(N=40, T=60).draw(0)).assign(**{"<b>": 1.0, "none": np.nan})
    answer = fn.recommend(panel)
    assert (answer.count, answer.N) == (3, 40)
    assert "&lt;b&gt;" in answer._repr_html_() and "'<b>'" in repr(answer)


@pytest.mark.parametrize(
    ("Y", "kmax", "message"),
    [
        (np.eye(3), None, "at least 4 periods"),
        (np.ones((9, 9)), None, "2 series|varies"),
        (np.eye(9), 8, "kmax=7"),
        (np.eye(9), 0, "whole number"),
    ],
)
def test_bad_input(Y, kmax, message):
    with pytest.raises(ValueError, match=message):
        fn.recommend(Y, kmax)


def test_a_long_panel_uses_partners(monkeypatch):
    from factornb.method.kendall import PairSum

    pairs, real = [], PairSum.eigenvalues
    monkeypatch.setattr(PairSum, "eigenvalues", lambda self: pairs.append(self.pairs) or real(self))
    assert fn.recommend(Trial(N=30, T=2500, df=1, gaps=0.01).draw(0)).count == 3
    assert set(pairs) == {2500 * 20}


def test_sectors_are_found_under_a_strong_market():
    trial = Trial(r=6, giant=6, loadings="sectors", step=2.5)
    assert sum(step_of(trial.draw(seed)).count == 6 for seed in range(20)) >= 17


def test_frames_pass_the_gate():
    dates = pd.date_range("2001-01-01", periods=60)
    frame = pd.DataFrame(fn.Design(N=40, T=60).draw(0), dates)
    for Y, note in ((frame.T, "turned"), (frame.rename_axis("date").reset_index(), "the dates")):
        answer = fn.recommend(Y)
        assert (answer.T, answer.N, answer.count) == (60, 40, 3) and note in " ".join(answer.notes)


def test_every_bundled_series_has_a_name(fred):
    assert set(fred.columns) <= set(fn.fred_names())
