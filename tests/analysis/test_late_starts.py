"""Series that start late: ``missing="regularised"`` fits them, and ``"em"`` warns if it fails."""

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.analysis.missing_values import complete
from factornb.noting import Topic, about
from factornb.studies.forward import advised_fit


def with_late_starts(panel):
    """Keep only the last fifth of the periods of every fifth series."""
    panel = pd.DataFrame(panel).copy()
    panel.iloc[: len(panel) * 4 // 5, ::5] = np.nan
    return panel


def r2_of_late_series(fit, past, later):
    hidden = later.copy()
    hidden.iloc[:, ::5] = np.nan
    errors = ((later - fit.impute(hidden)) / past.std()).iloc[:, ::5]
    deviations = ((later - past.mean()) / past.std()).iloc[:, ::5]
    return 1 - np.nansum(errors**2) / np.nansum(deviations**2)


def share_kept(panels):
    """Return the late series' mean R-squared, as a share of that with their whole histories."""
    whole, late = [], []
    for panel in panels:
        past, later = panel.iloc[: len(panel) * 2 // 3], panel.iloc[len(panel) * 2 // 3 :]
        short = with_late_starts(past)
        k = fn.recommend(short).useful
        fit = advised_fit(short, k)
        reach = (short - short.median()).abs().max()
        assert ((fit.common - short.median()).abs().max() < 4 * reach).all()
        whole.append(r2_of_late_series(advised_fit(past, k), past, later))
        late.append(r2_of_late_series(fit, past, later))
    return np.mean(late) / np.mean(whole)


@pytest.mark.parametrize("N", [10, 20, 60])
def test_late_series_keep_most_of_their_predictability(N):
    design = fn.Design(N=N, T=300, r=3, family="t3", units=2)
    assert share_kept(pd.DataFrame(design.draw(seed)) for seed in range(6)) > 0.7


@pytest.mark.parametrize("N", [10, 20])
def test_late_shares_keep_most_of_their_predictability(shared, N):
    returns = pd.read_csv(shared / "forward" / "ff100.csv.xz", index_col=0).reset_index(drop=True)
    assert share_kept(returns.sample(N, axis=1, random_state=seed) for seed in range(4)) > 0.7


def test_a_late_series_is_not_held_at_the_level_that_it_had_while_the_factor_was_high():
    rng = np.random.default_rng(0)
    factor = rng.standard_normal((300, 1))
    factor[240:] += 2
    Y = factor + 0.3 * rng.standard_normal((300, 20))
    filled, _, _ = complete(with_late_starts(Y), "regularised", "none", 8)
    # The observed values average 2, and the true ones 0. Shrinkage stops part of the way.
    assert 0 < filled.iloc[:240, ::5].mean(axis=None) < 1.4


def test_units_levels_and_the_order_of_the_series_change_nothing():
    Y = with_late_starts(fn.Design(N=15, T=80, r=2, family="t2").draw(0))
    units = np.geomspace(1e-6, 1e6, 15) * np.resize([1, -1], 15)
    filled, _, _ = complete(Y, "regularised", "none", 8)
    changed, _, _ = complete(((Y + 7) * units).iloc[:, ::-1], "regularised", "none", 8)
    np.testing.assert_allclose(changed.iloc[:, ::-1] / units - 7, filled, atol=1e-6)
    pd.testing.assert_frame_equal(filled.mask(Y.isna()), Y, check_exact=True)


def test_an_outlier_does_not_reach_the_imputed_values_of_its_period():
    truth = fn.Design(N=20, T=200, r=3).draw(0)
    Y = with_late_starts(truth)
    Y.iloc[7, 1] = 99999
    filled, _, _ = complete(Y, "regularised", "none", 8)
    assert np.abs((filled - truth) / truth.std(axis=0)).iloc[7, ::5].max() < 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(3, 2), (3, 9), (4, 3), (40, 2)])
def test_a_tiny_panel_with_ties_and_a_constant_series_is_imputed(shape):
    for seed in range(10):
        Y = np.random.default_rng(seed).standard_normal(shape).round(seed % 2)
        Y[:3, 0] = [np.nan, -1, 1]
        Y[:, -1] = 5
        filled, _, _ = complete(Y, "regularised", "none", 8)
        assert np.nanmin(Y[:, 0]) - 2 < filled.iloc[0, 0] < np.nanmax(Y[:, 0]) + 2


def runaway_panel():
    """A panel with a huge shock from before one of its series began."""
    rng = np.random.default_rng(0)
    Y = rng.standard_normal((200, 1)) + rng.standard_normal((200, 12))
    Y[:170, 0] = np.nan
    Y[20, 1:] += 40
    return pd.DataFrame(Y).add_prefix("s")


def test_em_warns_exactly_when_it_leaves_the_range_and_its_advice_works():
    panel = runaway_panel()
    (note,) = about(Topic.EXTRAPOLATION, fn.estimate(panel, missing="em").notes)
    assert "series 's0'." in note and "missing='regularised'" in note
    assert note in repr(fn.fit_factors(panel, 1, missing="em"))
    assert not about(Topic.EXTRAPOLATION, fn.estimate(panel, missing="regularised").notes)
    assert not about(Topic.EXTRAPOLATION, fn.estimate(panel.drop(20), missing="em").notes)


def test_a_recommendation_says_when_the_papers_counts_rest_on_such_values():
    panel = runaway_panel()
    assert about(Topic.EXTRAPOLATION, fn.recommend(panel).notes)
    assert not about(Topic.EXTRAPOLATION, fn.recommend(panel.drop(20)).notes)


def test_a_coin_that_starts_late_is_no_factor(shared):
    coins = pd.read_csv(shared / "histories" / "crypto14.csv.gz", index_col=0)
    assert about(Topic.EXTRAPOLATION, fn.fit_factors(coins, 2, scale="robust", missing="em").notes)
    leaders = advised_fit(coins, 2).leaders(2).query("factor == 'F2'")["series"]
    assert set(leaders) == {"USDT-USD", "USDC-USD"}
