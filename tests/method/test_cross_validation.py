import numpy as np
import pytest

import factornb as fn
from factornb.method.cross_validation import cross_validated_r2, fewest_useful, still_rising
from factornb.method.standardisation import standardise_robustly


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_held_out_shares_equal_a_regression_for_each_value_that_was_seen(gaps):
    X = standardise_robustly(fn.Design(N=20, T=30, r=2).draw(0))
    seen = np.random.default_rng(0).random(X.shape) >= gaps
    errors = np.zeros(4)
    for rows in np.split(np.arange(30), 5):
        axes = np.linalg.svd(np.delete(X, rows, axis=0))[2].T
        for t, i in np.argwhere(seen[rows]) + [rows[0], 0]:
            others = seen[t] & (np.arange(20) != i)
            for k in range(4):
                scores = np.linalg.lstsq(axes[others, :k], X[t, others])[0]
                errors[k] += (X[t, i] - axes[i, :k] @ scores) ** 2
    shares = cross_validated_r2(X, seen, kmax=1)
    assert len(shares) == 7 and np.allclose(shares[:4], 1 - errors / np.sum(X[seen] ** 2))


def test_among_few_series_the_regressions_are_ridge_regressions():
    X = standardise_robustly(fn.Design(N=8, T=30, r=2).draw(0))
    error = 0
    for rows in np.split(np.arange(30), 5):
        _, sizes, axes = np.linalg.svd(np.delete(X, rows, axis=0))
        noise = np.array([np.mean(sizes[1:] ** 2), np.mean(sizes[2:] ** 2)])
        penalty = np.diag(noise / (sizes[:2] ** 2 - noise))
        for i in range(8):
            others = np.arange(8) != i
            V = axes[:2, others].T
            scores = np.linalg.solve(V.T @ V + penalty, V.T @ X[rows][:, others].T)
            error += np.sum((X[rows, i] - axes[:2, i] @ scores) ** 2)
    shares = cross_validated_r2(X, np.ones(X.shape, bool), kmax=4)
    assert np.isclose(shares[2], 1 - error / np.sum(X**2))


def test_the_curve_stops_where_a_series_becomes_a_factor_by_itself():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((500, 1)) + 0.3 * rng.standard_normal((500, 20))
    X[:, 0] = 0.6 * rng.standard_normal(500)
    assert len(cross_validated_r2(X, np.ones(X.shape, bool), kmax=4)) == 2


def test_short_wide_noise_is_not_predicted():
    X = standardise_robustly(np.random.default_rng(0).standard_normal((10, 500)))
    assert cross_validated_r2(X, np.ones(X.shape, bool), kmax=5).max() < 0.02


def test_periods_with_next_to_no_values_do_not_spoil_the_curve():
    X = standardise_robustly(fn.Design(N=40, T=200, r=3).draw(0))
    seen = np.ones(X.shape, bool)
    whole = cross_validated_r2(X, seen, kmax=3)
    seen[:10, 2:] = False
    assert np.allclose(cross_validated_r2(X, seen, kmax=3), whole, atol=0.02)


@pytest.mark.parametrize(
    ("shares", "useful", "rising"),
    [
        ([0, 0.004, 0.003, 0, 0, 0, 0.0045], 0, False),
        ([0, 0.006, 0.003, 0, 0, 0, 0], 1, False),
        ([0, 0.3, 0.494, 0.496, 0.5, 0.4, 0.3], 3, False),
        ([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], 6, True),
        ([0, 0.1, 0.2, 0.3, 0.4, 0.599, 0.6], 5, True),
        ([0, 0.1, 0.2, 0.597, 0.598, 0.599, 0.6], 3, False),
        ([0, 0.1, 0.2, 0.3], 3, False),  # it ran out of series
        ([0, 0.5, 0.995, 0.996, 0.997, 0.998, 0.999], 2, False),
        ([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.999], 6, False),  # nothing is left to gain
    ],
)
def test_useful_is_the_first_within_one_per_cent_of_the_best(shares, useful, rising):
    assert fewest_useful(np.array(shares)) == useful
    assert still_rising(np.array(shares), kmax=1) is rising
