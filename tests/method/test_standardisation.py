import numpy as np

import factornb as fn
from factornb.method.standardisation import standardise_by_residuals, standardise_robustly


def test_periods_and_series_end_up_the_same_size():
    Y = fn.Design(N=40, T=200, family="cauchy", units=3, outliers=0.02).draw(0)
    Y[np.random.default_rng(0).random(Y.shape) < 0.2] = np.nan
    X = standardise_robustly(Y)
    assert np.array_equal(np.isnan(X), np.isnan(Y))
    assert np.allclose(np.nanmean(X**2, axis=1), 1)
    assert np.allclose(np.nanmean(X**2, axis=0), 1, atol=0.03)


def test_skewed_series_end_up_centred():
    X = standardise_robustly(np.random.default_rng(0).exponential(size=(300, 20)))
    assert np.abs(X.mean(axis=0)).max() < 0.01


def test_one_wild_cell_does_not_take_over_its_period():
    Y = np.random.default_rng(0).standard_normal((100, 50))
    calm = standardise_robustly(Y)
    Y[7, 3] = 1e6
    wild = standardise_robustly(Y)
    assert 2 < wild[7, 3] < 4 and np.corrcoef(np.delete([calm[7], wild[7]], 3, axis=1))[0, 1] > 0.99


def test_errors_are_evened_over_series_and_periods():
    rng = np.random.default_rng(0)
    errors = rng.standard_normal((400, 60)) * rng.uniform(1, 3, 60) * rng.uniform(1, 3, (400, 1))
    X = 30 * rng.standard_normal((400, 1)) * rng.uniform(1, 2, 60) + errors
    seen = rng.random(X.shape) < np.linspace(0.6, 1, 60)
    evened = errors * standardise_by_residuals(X, seen, 1) / X
    sizes = [np.sqrt(np.mean(evened**2, axis=axis)) for axis in (0, 1)]
    assert sizes[0].std() < 0.07 * sizes[0].mean() and sizes[1].std() < 0.1 * sizes[1].mean()


def test_a_period_is_not_called_calm_because_its_noisy_series_are_missing():
    rng = np.random.default_rng(0)
    errors = rng.standard_normal((400, 60)) * np.repeat([1.0, 1.8], 30)
    X = 30 * rng.standard_normal((400, 1)) + errors
    seen = np.ones(X.shape, bool)
    seen[:100, 30:] = False
    gain = standardise_by_residuals(X, seen, 1)[:, 0] / X[:, 0]
    assert np.isclose(np.median(gain[:100]), np.median(gain[100:]), rtol=0.1)


def test_a_series_or_period_without_errors_is_not_blown_up():
    rng = np.random.default_rng(0)
    common = 30 * rng.standard_normal((200, 1)) * np.ones(40)
    X = common + rng.standard_normal((200, 40))
    X[:, 0], X[0] = common[:, 0], common[0]
    gain = standardise_by_residuals(X, np.ones(X.shape, bool), 1) / X
    assert np.isclose(gain[1, 0] / np.median(gain[1]), 2, rtol=0.02)
    assert np.isclose(gain[0, 1] / np.median(gain[:, 1]), 4, rtol=0.02)


def test_units_levels_and_signs_change_nothing_but_the_signs():
    rng = np.random.default_rng(0)
    Y = fn.Design(N=30, T=80, family="t2", outliers=0.03).draw(rng)
    units = rng.choice([-1, 1], 30) * np.exp(3 * rng.standard_normal(30))
    assert np.allclose(
        standardise_robustly((Y + rng.standard_normal(30)) * units),
        standardise_robustly(Y) * np.sign(units),
    )


def test_a_series_that_pulls_the_fit_towards_itself_is_not_taken_for_a_quiet_one():
    rng = np.random.default_rng(0)
    loadings = np.r_[3.0, np.ones(9)]  # the first has leverage 1/2
    X = 30 * rng.standard_normal((5000, 1)) * loadings + rng.standard_normal((5000, 10))
    gain = standardise_by_residuals(X, np.ones(X.shape, bool), 1)[0] / X[0]
    assert np.allclose(gain, np.median(gain), rtol=0.05)  # as the errors are equal
