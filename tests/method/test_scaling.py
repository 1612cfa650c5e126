import numpy as np
import pytest

import factornb as fn
from factornb.method.scaling import spreads


@pytest.fixture
def Y():
    return fn.Design(N=30, T=200, family="t2", units=1.0).draw(rng=0)


def test_the_robust_scale_gives_every_series_an_equal_share(Y):
    Z = (Y - np.median(Y, axis=0)) / spreads(Y, "robust")
    shares = Z**2 / (Z**2).sum(axis=1, keepdims=True)
    assert np.allclose(shares.mean(axis=0), 1 / 30, rtol=1e-6)


def test_the_robust_scale_follows_units_through_gaps_and_ties(Y):
    rng = np.random.default_rng(1)
    Y[rng.random(Y.shape) < 0.1], Y[:150, 0], Y[1:, 1] = np.nan, 0, 0
    Y[0, 1], units = 1, 10.0 ** rng.uniform(-100, 100, 30)
    assert np.allclose(spreads(Y * units, "robust") / units, spreads(Y, "robust"))


@pytest.mark.parametrize("size", [1e4, 1e200])
def test_the_robust_scale_ignores_a_wild_period(Y, size):
    before = spreads(Y, "robust")
    Y[7] *= size
    assert np.allclose(spreads(Y, "robust"), before, rtol=0.03)


def test_april_2020_moves_the_count_under_sd_alone():
    panel = fn.read_fred()
    found = {
        scale: [
            fn.estimate(part, scale=scale, missing="mean").counts["MKTCR"]
            for part in (panel, panel.drop("2020-04-01"))
        ]
        for scale in ("sd", "robust")
    }
    assert found == {"sd": [3, 1], "robust": [1, 1]}
