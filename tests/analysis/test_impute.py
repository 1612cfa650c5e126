"""``FactorFit.impute``: its formula, and that following our advice with it does no harm."""

import pickle

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.forward import advised_fit, prediction_r2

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


def test_a_prediction_is_the_normal_conditional_mean_under_the_shrunken_covariance():
    fit = fn.fit_factors(PAST, 3, scale="robust")
    unit, centre = fit.preparation.unit, fit.preparation.centre
    X = PAST.to_numpy() / unit - centre
    signs = X / np.linalg.norm(X, axis=1, keepdims=True)
    sample = signs.T @ signs / 50
    inside = fit.loadings.to_numpy() @ fit.loadings.to_numpy().T
    outside = np.eye(12) - inside
    model = inside @ sample @ inside + outside * np.trace(outside @ sample) / 9
    # Ledoit and Wolf's weight, for the blocks of the matrix that involve a factor.
    mean_square = 1 - np.trace(outside @ sample) ** 2
    variance = (mean_square - np.sum((inside @ sample @ inside) ** 2)) / 50
    weight = variance / np.sum((model - np.eye(12) / 12) ** 2)
    covariance = (1 - weight) * model + weight * np.eye(12) / 12

    expected = HOLED.to_numpy() / unit - centre
    for x in expected:
        seen = ~np.isnan(x)
        x[~seen] = covariance[~seen][:, seen] @ np.linalg.solve(covariance[seen][:, seen], x[seen])
    np.testing.assert_allclose(fit.impute(HOLED), (expected + centre) * unit)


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
