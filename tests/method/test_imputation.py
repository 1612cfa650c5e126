import numpy as np
import pytest

from factornb.method.axes import leading_axes
from factornb.method.imputation import iterative_pca
from factornb.method.medians import medians
from factornb.method.noise import noise_edge


def three_factors(T, N, noise):
    rng = np.random.default_rng(0)
    common = rng.standard_normal((T, 3)) * [6, 2, 1] @ rng.standard_normal((3, N))
    return common, common + noise * rng.standard_normal((T, N))


@pytest.mark.parametrize("pattern", ["scattered", "late starts"])
def test_gaps_get_the_common_component_and_leave_no_echo(pattern):
    common, X = three_factors(150, 80, noise=0.5)
    rng = np.random.default_rng(1)
    absent = rng.random(X.shape) < 0.3
    if pattern == "late starts":
        absent = np.arange(150)[:, None] < rng.integers(75, size=80) * (np.arange(80) % 2)
    filled = iterative_pca(np.where(absent, np.nan, X), 20)
    assert np.array_equal(filled[~absent], X[~absent])
    assert np.std((filled - common)[absent]) < 0.3
    fourth = [np.linalg.svd(Z, compute_uv=False)[3] for Z in (X, filled, X * ~absent)]
    assert fourth[1] < 1.1 * fourth[0] and fourth[2] > 3 * fourth[0]


def test_gaps_in_noise_stay_near_zero():
    rng = np.random.default_rng(0)
    X = np.where(rng.random((150, 80)) < 0.2, np.nan, rng.standard_normal((150, 80)))
    assert np.std(iterative_pca(X, 20)[np.isnan(X)]) < 0.03


@pytest.mark.parametrize("shape", [(60, 20), (20, 60), (450, 420), (420, 450)])
def test_leading_axes_equal_the_singular_vectors(shape):
    X = three_factors(*shape, noise=1)[1]
    overlap = np.linalg.svd(X, full_matrices=False)[2][:3] @ leading_axes(X, 3)
    assert np.allclose(np.abs(overlap), np.eye(3), atol=1e-6)


@pytest.mark.parametrize("axis", [0, 1])
def test_medians_equal_numpy(axis):
    rng = np.random.default_rng(0)
    X = np.where(rng.random((31, 40)) < 0.3, np.nan, rng.standard_normal((31, 40)))
    assert np.array_equal(medians(X, axis), np.nanmedian(X, axis))


@pytest.mark.parametrize(("T", "N"), [(400, 100), (100, 400)])
def test_the_noise_edge_is_where_noise_ends_once_factors_are_taken_out(T, N):
    rng = np.random.default_rng(0)
    X = 9 * rng.standard_normal((T, 30)) @ rng.standard_normal((30, N))
    values = np.linalg.svd(X + rng.standard_normal((T, N)), compute_uv=False) ** 2
    assert values[30] == pytest.approx(noise_edge(values[30:].sum(), 30, (T, N)), rel=0.07)
