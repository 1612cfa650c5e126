import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import factornb as fn
from factornb.method.rotation import varimax

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DATES = pd.date_range("2001-01-01", periods=90, freq="MS", name="date")
PANEL = pd.DataFrame(fn.Design(N=20, T=90, r=3, family="t3").draw(0), DATES).add_prefix("s")
PANEL = PANEL * np.arange(1, 21) + 5
HOLED = PANEL.mask(np.random.default_rng(0).random(PANEL.shape) < 0.01)


def criterion(loadings):
    return np.var(np.asarray(loadings) ** 2, axis=0).sum()


def test_varimax_finds_the_best_angle_of_two_factors():
    loadings = np.random.default_rng(1).standard_normal((15, 2))
    turns = [expm([[0, -a], [a, 0]]) for a in np.linspace(0, np.pi / 2, 2000)]
    best = max(criterion(loadings @ turn) for turn in turns)
    assert best <= criterion(loadings @ varimax(loadings)) < best * 1.0001


def test_no_other_rotation_does_better():
    loadings = fn.fit_factors(PANEL, 4, scale="mad").rotate().loadings.to_numpy()
    rng = np.random.default_rng(0)
    for size in np.geomspace(1e-4, 3, 200):
        A = size * rng.standard_normal((4, 4))
        assert criterion(loadings @ expm(A - A.T)) < criterion(loadings)


def test_rotation_recovers_planted_groups_largest_first():
    rng = np.random.default_rng(0)
    planted = np.repeat(np.eye(3), [8, 16, 12], axis=0)
    factors = rng.standard_normal((400, 3)) + rng.standard_normal((400, 1))
    fit = fn.fit_factors(factors @ planted.T + 0.3 * rng.standard_normal((400, 36)), 3)
    truth = (planted / np.linalg.norm(planted, axis=0))[:, [1, 2, 0]]
    assert np.abs(fit.loadings - truth).max(axis=None) > 0.15
    np.testing.assert_allclose(fit.rotate().loadings, truth, atol=0.03)


@pytest.mark.parametrize("r", [0, 1, 4])
def test_rotation_keeps_the_common_component_and_recomputes_the_shares(r):
    fit = fn.fit_factors(PANEL, r, demean="none")
    turned = fit.rotate()
    np.testing.assert_allclose(turned.factors @ turned.loadings.T, fit.common, atol=1e-9)
    np.testing.assert_allclose(turned.loadings.T @ turned.loadings, np.eye(r), atol=1e-12)
    shares = ((PANEL @ turned.loadings) ** 2).div((PANEL**2).sum(axis=1), axis=0).mean()
    np.testing.assert_allclose(turned.shares, shares)
    np.testing.assert_allclose(turned.rotate().loadings, turned.loadings, atol=1e-8)
    np.testing.assert_allclose(turned.transform(PANEL), turned.factors, atol=1e-9)


@pytest.mark.parametrize("matrix", ["kendall", "covariance"])
@pytest.mark.parametrize("demean", ["series", "both", "none"])
@pytest.mark.parametrize(
    ("scale", "missing"),
    [("none", "em"), ("sd", "mean"), ("mad", "drop"), ("robust", "drop_series")],
)
def test_the_fitted_periods_get_the_fitted_factors(matrix, demean, scale, missing):
    panel = HOLED.assign(empty=np.nan)
    panel.iloc[7] = np.nan
    options = {"matrix": matrix, "demean": demean, "scale": scale, "missing": missing}
    fit = fn.fit_factors(panel, 2, **options)
    for each in (fit, pickle.loads(pickle.dumps(fit.rotate()))):
        with pytest.warns(UserWarning, match="NaN, in"):
            scores = each.transform(panel.iloc[::-1, ::-1])
        pd.testing.assert_frame_equal(scores.loc[each.factors.index], each.factors, atol=1e-9)
        assert scores.loc[DATES[7]].isna().all()


@pytest.mark.parametrize(("demean", "fewest"), [("series", 3), ("both", 4), ("none", 3)])
def test_new_periods_without_errors_are_scored_exactly_from_any_few_values(demean, fewest):
    precise = fn.Design(N=20, T=90, r=3, theta=1e-8).draw(0)
    fit = fn.fit_factors(precise, 3, scale="robust", demean=demean)
    # The model is linear, so a blend of two fitted periods has the same blend of their scores.
    new = pd.DataFrame([0.3 * fit.common.iloc[0] + 0.7 * fit.common.iloc[1]] * 3)
    new.iloc[1, fewest:] = np.nan
    new.iloc[2, fewest - 1 :] = np.nan
    blend = 0.3 * fit.factors.iloc[0] + 0.7 * fit.factors.iloc[1]
    with pytest.warns(UserWarning, match="in 1 period"):
        scores = fit.transform(new)
    np.testing.assert_allclose(scores, [blend, blend, [np.nan] * 3])


def test_a_single_period_in_any_form():
    fit = fn.fit_factors(PANEL.iloc[:80], 3, scale="robust")
    expected = fit.transform(PANEL).iloc[[85]]
    row = PANEL.iloc[[85]]
    for labelled in (row, row.iloc[0].iloc[::-1], row.reset_index()):
        scores = fit.transform(labelled)
        np.testing.assert_allclose(scores, expected)
        assert scores.index.tolist() == [DATES[85]]
    for bare in (row.to_numpy(), row.to_numpy()[0], row.iloc[0].tolist()):
        np.testing.assert_allclose(fit.transform(bare), expected)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (PANEL.drop(columns="s3"), "lack 1 of the fitted series: 's3'"),
        (PANEL.assign(gold=1.0), "nothing of series 'gold'"),
        (PANEL.to_numpy()[:, 1:], "have 19 series, and the fitted panel had 20"),
        (PANEL.rename(columns={"s1": "s0"}), "share a name"),
        (PANEL.iloc[:1] * np.inf, "infinite"),
    ],
)
def test_a_panel_that_does_not_match_is_refused(new, message):
    with pytest.raises(ValueError, match=message):
        fn.fit_factors(PANEL, 3).transform(new)


@pytest.mark.parametrize(("T", "N", "noise"), [(400, 36, 0.3), (60, 210, 1), (200, 60, 0)])
def test_a_score_is_nan_with_one_warning_when_its_series_are_missing(T, N, noise):
    rng = np.random.default_rng(0)
    Y = np.repeat(rng.standard_normal((T + 50, 3)), N // 3, axis=1)
    Y += noise * rng.standard_normal(Y.shape)
    fit = fn.fit_factors(Y[:T], 3).rotate()
    lost = fit.loadings.iloc[0].idxmax()
    new = np.where(rng.random((50, N)) < 0.3, np.nan, Y[T:])
    new[:20, : N // 3] = np.nan
    with pytest.warns(UserWarning, match=f"of '{lost}' are NaN, in 20 periods") as caught:
        scores = fit.transform(new)
    assert len(caught) == 1 and scores.isna().to_numpy().sum() == 20

    X = new - fit.preparation.centre
    for t, seen in enumerate(~np.isnan(X)):
        regression = np.linalg.lstsq(fit.loadings[seen], X[t, seen], rcond=1e-8)[0]
        known = scores.iloc[t].notna()
        np.testing.assert_allclose(scores.iloc[t][known], regression[known], atol=1e-9)


@pytest.mark.parametrize("method", ["transform", "impute"])
def test_another_scale_brings_a_warning_and_a_crisis_does_not(method):
    returns = fn.Design(N=20, T=200).draw(0) / 100
    use = getattr(fn.fit_factors(returns[:100], 3, scale="robust"), method)
    prices = 50 * np.exp(returns.cumsum(axis=0))
    for wrong in (prices, prices[-1], 100 * returns, returns / 100):
        with pytest.warns(UserWarning, match="different scale") as caught:
            use(wrong)
        assert [warning.filename for warning in caught] == [__file__]
    for right in (returns[100:], 4 * returns[100:], 20 * returns[-1], np.zeros(20)):
        use(right)  # a warning would fail, as it does in this whole file


def test_numbers_as_names_are_matched_by_name_whether_or_not_they_are_text():
    numbered = PANEL.set_axis(range(20), axis=1)
    as_text = numbered.rename(columns=str).sort_index(axis=1)  # "0", "1", "10", "11", ...
    for fitted, new in ((numbered, as_text), (as_text, numbered)):
        fit = fn.fit_factors(fitted, 3)
        np.testing.assert_allclose(fit.transform(new), fit.factors, atol=1e-9)
        np.testing.assert_allclose(fit.transform(fitted.to_numpy()), fit.factors, atol=1e-9)
    with pytest.raises(ValueError, match="lack 1 of the fitted series: '0'"):
        fn.fit_factors(numbered, 3).transform(as_text.rename(columns={"0": "20"}))


def test_a_fit_warns_of_factors_that_are_single_series():
    units = np.r_[300, 100, np.ones(18)]
    fit = fn.fit_factors(PANEL / PANEL.std() * units, 3)
    assert fn.estimate(PANEL / PANEL.std() * units).notes[0] in fit.notes
    assert "dominates 2 of the 3 factors ('s0', 's1')" in repr(fit.rotate())
    assert fn.fit_factors(PANEL * units, 3, scale="robust").notes == []


def test_partners_choose_the_matrix_of_the_fit():
    vectors = np.linalg.eigh(fn.kendall_matrix(PANEL, partners=2))[1][:, :-4:-1]
    loadings = fn.fit_factors(PANEL, 3, partners=2).loadings
    np.testing.assert_allclose(np.abs(loadings.T @ vectors), np.eye(3), atol=1e-9)
    assert not np.allclose(loadings, fn.fit_factors(PANEL, 3).loadings, atol=0.01)


@pytest.mark.parametrize("lacking", [["preparation"], ["preparation", "shares"]])
def test_a_fit_saved_by_a_release_rotates_but_cannot_transform(lacking):
    fit = fn.fit_factors(PANEL, 3, scale="mad")
    expected = fit.rotate()
    for name in lacking:
        del vars(fit)[name]
    old = pickle.loads(pickle.dumps(fit))
    assert criterion(old.rotate().loadings) == pytest.approx(criterion(expected.loadings))
    if "shares" not in lacking:
        np.testing.assert_allclose(old.rotate().shares, expected.shares, atol=0.01)
    with pytest.raises(ValueError, match="Fit the panel again"):
        old.transform(PANEL)
