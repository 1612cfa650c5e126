"""``FactorFit.impute``: its formula, and that following our advice with it does no harm."""

import pickle

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.studies.forward import advised_fit, prediction_r2

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PANEL = pd.DataFrame(fn.Design(N=12, T=70, r=3).draw(0) * np.arange(1, 13) + 5).add_prefix("s")
PAST, LATER = PANEL.iloc[:50], PANEL.iloc[50:]
HOLED = LATER.mask(np.random.default_rng(0).random(LATER.shape) < 0.3)


def advised_r2(panel):
    """Follow the advice on the first two thirds of a panel, and predict the rest."""
    past, later = panel.iloc[: len(panel) * 2 // 3], panel.iloc[len(panel) * 2 // 3 :]
    past = past.dropna(axis=1, thresh=2)
    fit = advised_fit(past, fn.recommend(past).useful)
    return prediction_r2(fit, past, later[past.columns])


def conditional_means(X, covariance):
    """Replace each NaN by its conditional mean under a centred normal distribution."""
    X = X.copy()
    for x in X:
        seen = ~np.isnan(x)
        x[~seen] = covariance[~seen][:, seen] @ np.linalg.solve(covariance[seen][:, seen], x[seen])
    return X


@pytest.mark.parametrize("demean", ["series", "both"])
def test_a_prediction_is_the_normal_conditional_mean_under_the_shrunken_covariance(demean):
    fit = fn.fit_factors(PAST, 3, scale="robust", demean=demean)
    unit, centre = fit.preparation.scales, fit.preparation.centre
    # Removing each period's mean leaves one direction fewer in which a period can vary.
    level = np.full((12, 12), 1 / 12) if demean == "both" else np.zeros((12, 12))
    identity = np.eye(12) - level
    dimensions = np.trace(identity)
    X = (PAST.to_numpy() / unit - centre) @ identity
    signs = X / np.linalg.norm(X, axis=1, keepdims=True)
    sample = signs.T @ signs / 50
    inside = fit.loadings.to_numpy() @ fit.loadings.to_numpy().T
    outside = identity - inside
    model = inside @ sample @ inside + outside * np.trace(outside @ sample) / (dimensions - 3)
    # Ledoit and Wolf's weight, for the blocks of the matrix that involve a factor.
    mean_square = 1 - np.trace(outside @ sample) ** 2
    variance = (mean_square - np.sum((inside @ sample @ inside) ** 2)) / 50
    weight = variance / np.sum((model - identity / dimensions) ** 2)
    covariance = (1 - weight) * model + weight * identity / dimensions
    covariance += 1e7 * level  # nothing is known of a period's mean

    expected = conditional_means(HOLED.to_numpy() / unit - centre, covariance)
    np.testing.assert_allclose(fit.impute(HOLED), (expected + centre) * unit, atol=1e-5)


@pytest.mark.parametrize("demean", ["series", "both", "none"])
@pytest.mark.parametrize("r", [0, 3, 11])
def test_labels_and_observed_values_stay_and_a_rotation_changes_nothing(demean, r):
    fit = fn.fit_factors(PAST, r, scale="mad", demean=demean)
    new = HOLED.iloc[:, ::-1]
    completed = fit.impute(new)
    assert completed.notna().all(axis=None)
    pd.testing.assert_frame_equal(completed.mask(new.isna()), new, check_exact=True)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit.rotate())).impute(new), completed)
    np.testing.assert_allclose(fit.impute(HOLED.iloc[3]), completed.iloc[[3], ::-1])


def test_one_factor_is_not_shrunk_away_in_a_short_wide_panel():
    rng = np.random.default_rng(0)
    panel = pd.DataFrame(0.4 * rng.standard_normal((330, 1)) + rng.standard_normal((330, 120)))
    past, later = panel.iloc[:30], panel.iloc[30:]
    assert prediction_r2(fn.fit_factors(past, 1), past, later) > 0.05  # at most 0.16 / 1.16


def test_a_period_with_no_values_gets_the_centre():
    completed = fn.fit_factors(PAST, 3).impute([np.nan] * 12)
    np.testing.assert_allclose(completed.iloc[0], fn.spatial_median(PAST))


def test_a_period_of_its_own_level_is_predicted_at_that_level():
    fit = fn.fit_factors(PAST, 2, demean="both")
    np.testing.assert_allclose(fit.impute(HOLED + 3), fit.impute(HOLED) + 3)


def test_a_constant_series_is_left_out_of_a_scaled_fit_and_passed_through():
    fit = fn.fit_factors(PAST.assign(peg=1.0), 3, scale="robust", missing="em")
    assert "'peg'" in fit.notes[0] and (fit.impute(HOLED.assign(peg=2.0))["peg"] == 2).all()
    with pytest.warns(UserWarning, match="'peg' stay NaN"):
        assert fit.impute(HOLED.assign(peg=np.nan))["peg"].isna().all()


def test_one_outlier_cannot_spoil_the_other_series():
    fit = fn.fit_factors(PAST, 3, scale="robust")
    completed = fit.impute(HOLED.assign(s0=1e9))
    assert (completed["s0"] == 1e9).all()
    assert ((completed - LATER) / PAST.std()).iloc[:, 1:].abs().max(axis=None) < 10


@pytest.mark.parametrize("missing", ["regularised", "mean", "em"])
@pytest.mark.parametrize("demean", ["series", "both", "none"])
def test_an_outlier_in_the_fitted_panel_cannot_spoil_its_period(missing, demean):
    truth = fn.Design(N=20, T=200, r=3).draw(0)
    Y = truth.copy()
    Y[7, 0] = 99999
    Y[7, 1:6] = np.nan
    completed = fn.fit_factors(Y, 3, scale="robust", missing=missing, demean=demean).impute(Y)
    assert np.abs((completed - truth) / truth.std(axis=0)).iloc[7, 1:].max() < 2


def test_a_fit_warns_if_an_outlier_has_inflated_a_scale_and_the_advice_works():
    truth = fn.Design(N=100, T=50, r=3, family="t2").draw(0)
    assert "inflated" not in repr(fn.fit_factors(truth, 3, scale="robust"))
    Y = truth.copy()
    Y[7, 0] = 99999
    Y[10:15, 0] = np.nan
    fit = fn.fit_factors(Y, 3, scale="robust", missing="regularised")
    assert "inflated the robust scale of series '0'," in repr(fit)
    completed = fn.fit_factors(Y, 3, scale="mad", missing="regularised").impute(Y)
    assert np.abs(completed - truth).iloc[10:15, 0].max() < 3 * truth[:, 0].std()


def test_a_period_that_is_extreme_as_a_whole_is_not_clipped():
    fit = fn.fit_factors(PAST, 3, scale="robust")
    centre = fit.preparation.centre * fit.preparation.scales
    crash = centre + 100 * (HOLED - centre)
    new = pd.concat([crash.iloc[:3], HOLED])  # with ordinary periods, so the units seem the same
    predicted = fit.impute(new) - centre
    np.testing.assert_allclose(predicted.iloc[:3], 100 * predicted.iloc[3:6])


def test_a_series_of_rare_events_is_not_clipped_to_nothing():
    rng = np.random.default_rng(0)
    events = rng.standard_normal((400, 1)) * (rng.random((400, 1)) < 0.3)
    Y = np.hstack([events, events + 0.01 * rng.standard_normal((400, 1))])
    Y = np.hstack([Y, 0.01 * rng.standard_normal((400, 4))])
    predicted = fn.fit_factors(Y, 1).impute([2.0, None, 0, 0, 0, 0]).iloc[0, 1]
    assert predicted > 0.5


@pytest.mark.parametrize("form", [list, tuple, np.array, lambda row: [row], pd.Series])
def test_none_is_a_missing_value(form):
    fit = fn.fit_factors(PAST, 3)
    row = [None, *LATER.iloc[0, 1:-1], None]
    expected = np.array(row, dtype=float)
    np.testing.assert_array_equal(fit.impute(form(row)), fit.impute(expected))
    np.testing.assert_array_equal(fit.transform(form(row)), fit.transform(expected))


def test_imputed_values_in_the_fit_are_no_evidence_of_factors():
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.standard_normal((600, 10)))
    noise.iloc[:270, 5:] = np.nan
    fit = fn.fit_factors(noise.iloc[:300], 4, scale="robust", missing="em")
    assert prediction_r2(fit, noise.iloc[:300], noise.iloc[300:]) > -0.2


def test_a_fit_saved_by_version_0_3_can_impute_and_transform():
    fit = fn.fit_factors(PAST, 3, scale="robust")
    expected = fit.impute(HOLED), fit.transform(LATER)
    del vars(fit.preparation)["observed"]
    old = pickle.loads(pickle.dumps(fit))
    np.testing.assert_allclose(old.rotate().impute(HOLED), expected[0])
    np.testing.assert_allclose(old.transform(LATER), expected[1])


def test_the_advice_does_no_harm_on_few_series_of_fred_md():
    fred, rng = fn.read_fred(), np.random.default_rng(0)
    subsets = [fred.sample(int(N), axis=1, random_state=rng) for N in rng.integers(8, 31, 12)]
    assert min(map(advised_r2, [fred, *subsets])) > -0.05


def test_the_advice_helps_on_nineteen_exchange_rates(shared):
    assert advised_r2(fn.read_panel(shared / "forward" / "fx_usd19_monthly.csv.xz")) > 0.2
