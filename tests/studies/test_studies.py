import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb import studies
from factornb.studies import forward, scoring


def test_the_stored_scores_of_recommend_can_be_recomputed():
    kind = "correlated factors"
    again = studies.recommend_study(**studies.ANSWERS, kinds=[kind], n_jobs=1)
    saved = fn.stored("answers").query("kind == @kind")
    for column in ("estimator", "panels", "right", "firm", "in_range"):
        assert again[column].dropna().tolist() == saved[column].dropna().tolist()


@pytest.mark.parametrize("name", ["ff25", "bfi25", "holzinger9", "mortality_changes"])
def test_the_stored_counts_of_real_panels_can_be_recomputed(shared, name):
    panel = pd.read_csv(shared / "real" / f"{name}.csv.xz")
    again = pd.Series(scoring.real_counts(panel)).dropna()
    assert again.to_dict() == fn.stored("real").set_index("name").loc[name].dropna().to_dict()


@pytest.mark.parametrize("name", ["ff25", "goldberg100", "dospert", "neo240"])
def test_the_signs_of_a_real_panel_change_nothing(shared, name):
    panel = pd.read_csv(shared / "real" / f"{name}.csv.xz")
    signs = np.random.default_rng(0).choice([-1, 1], panel.shape[1])
    assert fn.recommend(panel * signs).headline == fn.recommend(panel).headline


def test_the_stored_forward_test_can_be_recomputed(shared):
    panel = pd.read_csv(shared / "forward" / "fx_usd19_monthly.csv.xz", index_col=0)
    saved = fn.stored("prediction").set_index(["name", "rule"]).loc["fx_usd19_monthly"]
    pd.testing.assert_frame_equal(forward.forward_scores(panel, portfolio=True), saved)


def test_the_forward_scores_are_those_of_the_true_model():
    # One factor with loadings of 1 and errors of variance 1, so that the best weights are equal.
    rng = np.random.default_rng(0)
    panel = pd.DataFrame(rng.standard_normal((6000, 1)) + rng.standard_normal((6000, 10)))
    past, later = panel.iloc[:2000], panel.iloc[2000:]
    fit = fn.fit_factors(past, 1)
    assert forward.prediction_r2(fit, past, later) == pytest.approx(8 / 9 / 2, abs=0.02)
    assert forward.portfolio_volatility(fit, past, later) == pytest.approx(1.1**0.5, rel=0.05)


@pytest.mark.parametrize("r", [0, 2])
def test_parallel_analysis_finds_clear_factors(r):
    Y = fn.Trial(N=40, T=300, r=r).draw(0)
    assert scoring.parallel_analysis((Y - Y.mean(axis=0)) / Y.std(axis=0)) == r


def test_a_missing_real_panel_is_named(tmp_path):
    with pytest.raises(ValueError, match="no ff25.csv"):
        studies.store("real", tmp_path, source=tmp_path)
