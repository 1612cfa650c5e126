import numpy as np

import factornb as fn
from factornb.method.two_way import even_out, held_out_shares, refill


def test_periods_and_series_end_up_the_same_size():
    X = even_out(fn.Design(N=40, T=200, family="cauchy", units=3, outliers=0.02).draw(0))
    assert np.allclose((X**2).mean(axis=1), 1) and np.allclose((X**2).mean(axis=0), 1, atol=0.03)


def test_held_out_shares_equal_a_regression_for_each_cell():
    X = even_out(fn.Design(N=8, T=20, r=2).draw(0))
    error = 0
    for rows in np.split(np.arange(20), 5):
        V = np.linalg.svd(np.delete(X, rows, axis=0))[2][:2].T
        for i in range(8):
            others = np.arange(8) != i
            scores = np.linalg.lstsq(V[others], X[rows][:, others].T)[0]
            error += np.sum((X[rows, i] - V[i] @ scores) ** 2)
    assert np.isclose(held_out_shares(X, 2)[2], 1 - error / np.sum(X**2))


def test_refill_completes_a_low_rank_panel():
    Y = fn.Design(N=40, T=60, theta=0).draw(0)
    absent = np.random.default_rng(1).random(Y.shape) < 0.1
    assert np.allclose(refill(Y * ~absent, absent, 3), Y, atol=1e-5)
