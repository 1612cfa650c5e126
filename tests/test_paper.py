"""The one-file version of the paper, against the fast code, SciPy and the published tables."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import factornb as fn
from factornb import paper

SOURCE = Path(paper.__file__)
ENTRY = re.compile(r"([\d.]+)\((\d+)\|(\d+)\)")


def agrees(row, reps, **design):
    """Compare a row of entries with the published one."""
    lines = fn.published()
    for name, value in design.items():
        lines = lines[lines[name] == value]
    ours = pd.DataFrame([ENTRY.fullmatch(row[name]).groups() for name in lines["estimator"]])
    under, over = (ours[column].astype(int).to_numpy() for column in (1, 2))
    return fn.compare(lines.assign(under=under, over=over, reps=reps))["agrees"].tolist()


def test_a_copy_of_the_file_runs_alone_and_reproduces_its_row(tmp_path):
    text = SOURCE.read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 200
    assert set(re.findall(r"(?m)^\s*(?:from|import) ([\w.]+)", text)) == {"numpy", "scipy"}
    copy = shutil.copy(SOURCE, tmp_path)
    _, *lines = subprocess.check_output([sys.executable, copy], text=True).splitlines()
    row = dict(line.split() for line in lines)
    assert agrees(row, 1000, scenario="A", family="cauchy", N=50) == [True] * 5


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [("B1", {}), ("B2", {"theta": 6}), ("C1", {"nu": 3})],
)
def test_the_correlated_designs_reproduce_their_rows(scenario, settings):
    rng = np.random.default_rng(0)
    panels = [paper.draw_panel(50, 50, rng, rho=0.5, beta=0.2, **settings) for _ in range(250)]
    assert agrees(paper.table_row(panels), 250, scenario=scenario, N=50) == [True] * 5


def test_the_errors_and_factors_have_their_stated_moments():
    rng = np.random.default_rng(0)
    errors = paper.draw_panel(400, 2000, rng, variances=(), theta=4, rho=0.5)
    assert errors.var() == pytest.approx(4, rel=0.02)
    assert np.mean(errors[1:] * errors[:-1]) == pytest.approx(2, rel=0.03)
    assert np.allclose(errors.mean(axis=0), 0) and np.allclose(errors.mean(axis=1), 0)
    assert paper.draw_panel(400, 2000, rng, variances=(9, 1)).var() == pytest.approx(11, rel=0.2)


@pytest.mark.parametrize(("nu", "marginal"), [(np.inf, stats.norm), (2.5, stats.t(2.5))])
def test_a_projection_of_the_sample_has_its_univariate_distribution(nu, marginal):
    rng = np.random.default_rng(0)
    A, direction = rng.standard_normal((4, 3)), rng.standard_normal(4)
    X = paper.sample_elliptical(A, paper.t_radii(20_000, 3, nu, rng), rng)
    projection = X @ direction / np.linalg.norm(direction @ A)
    assert stats.kstest(projection, marginal.cdf).statistic < 0.015


@pytest.mark.parametrize("seed", range(24))
def test_the_matrix_and_the_counts_are_those_of_the_fast_code(seed):
    rng = np.random.default_rng(seed)
    T, N = map(int, rng.integers(13, 45, 2))
    Y = pd.DataFrame(fn.Design(N=N, T=T, r=seed % 4, family="t2", theta=3).draw(rng) + 5)
    Y.iloc[1] = Y.iloc[0]
    np.testing.assert_allclose(paper.kendall_matrix(Y), fn.kendall_matrix(Y), atol=1e-12)
    assert paper.count_factors(Y) == fn.estimate(Y).counts
    options = {"kmax": 5, "c": 0.1, "allow_zero": True}
    assert paper.count_factors(Y, **options) == fn.estimate(Y, **options).counts


def test_population_eigenvalues_have_their_closed_form_in_two_dimensions():
    np.testing.assert_allclose(paper.population_eigenvalues([9e6, 4e6]), [0.6, 0.4])


@pytest.mark.parametrize(
    ("Y", "message"),
    [
        (np.full((20, 20), np.nan), "no missing"),
        (np.arange(20), "T x N"),
        (np.eye(9), r"rank \(8\) minus 2"),
        (fn.Design(N=30, T=30, theta=0).draw(0), r"rank \(3\)"),
    ],
)
def test_bad_input_is_refused(Y, message):
    with pytest.raises(ValueError, match=message):
        paper.count_factors(Y)
