"""Each stage of FKTCR's filter against its definition."""

import numpy as np
import pytest

import factornb as fn
from factornb.method import filtering


def tamed(Y, monkeypatch):
    """Return what the filter makes of a panel before it subtracts anything."""
    monkeypatch.setattr(filtering, "subtract_past", lambda X: X)
    monkeypatch.setattr(filtering, "subtract_neighbours", lambda X: X)
    return filtering.filter_errors(Y)


def test_the_past_is_subtracted_with_the_coefficient_of_what_eight_components_leave():
    X = fn.Design(N=30, T=80, r=2, rho=0.6, family="t3").draw(0)
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    U, s, Vt = np.linalg.svd(X / np.maximum(lengths, np.median(lengths)), full_matrices=False)
    left = (U[:, 8:] * s[8:]) @ Vt[8:]
    rho = np.sum(left[1:] * left[:-1]) / np.sum(left**2)
    filtered = filtering.subtract_past(X)
    assert rho > 0.2 and np.allclose(filtered[1:], X[1:] - rho * X[:-1])
    assert np.allclose(filtered[0], np.sqrt(1 - rho**2) * X[0])


def test_only_extreme_units_are_pulled_in_and_only_to_twice_the_usual(monkeypatch):
    units = np.r_[100, 0.01, 1.5, np.ones(37)]
    Y = 7 * np.random.default_rng(0).standard_normal((4000, 40)) * units + 50
    widths = np.median(np.abs(tamed(Y, monkeypatch)), axis=0)
    assert np.allclose(widths[:3] / np.median(widths), [2, 0.5, 1.5], rtol=0.07)
    assert np.median(widths) == pytest.approx(7 * 0.6745, rel=0.03)  # a normal law's MAD


def test_a_wild_cell_is_clipped_at_its_periods_limit(monkeypatch):
    Y = np.random.default_rng(0).standard_normal((2000, 60))
    Y[5, 3] = 1e6
    period = np.abs(tamed(Y, monkeypatch)[5])
    assert period[3] / np.median(period) == pytest.approx(4.5, rel=0.05)


def test_a_wild_cell_that_demeaning_spread_over_its_period_is_gathered_again(monkeypatch):
    Y = np.random.default_rng(0).standard_normal((200, 50)) * np.r_[30, np.ones(49)]
    Y[5, 3] = 1e4
    X = tamed(Y - Y.mean(axis=1, keepdims=True), monkeypatch)
    assert np.corrcoef(X[5, 4:], Y[5, 4:])[0, 1] > 0.95 and np.abs(X[5, 4:]).max() < 5
    assert np.linalg.matrix_rank(X) == 49  # the periods' medians leave no factor behind


@pytest.mark.parametrize(("rank", "filtered"), [(10, False), (11, True)])
def test_a_panel_of_at_most_half_its_rank_is_left_alone(rank, filtered):
    Y = fn.Design(N=20, T=60, r=rank, theta=0, kmax=rank).draw(0)
    assert np.array_equal(filtering.filter_errors(Y), Y) != filtered


def test_the_typical_size_falls_back_on_the_mean_and_then_on_one():
    X = np.array([[1.0, 0, 0], [-2, 0, 0], [9, -6, 0]])
    assert filtering.typical_size(X, axis=0).tolist() == [[2, 2, 1]]
