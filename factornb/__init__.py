"""Count the factors in a heavy-tailed panel, after Yu, He and Zhang (2019)."""

from .agreement import agreement_line, compare, hit_rate, paper_table, published
from .chapter import Chapter
from .design import Design
from .diagnostics import interpret, sensitivity, stability, tail_summary
from .estimation import estimate, rolling_estimate
from .estimators import ESTIMATORS
from .exporting import export
from .factors import FactorFit, fit_factors
from .fetch import fetch_fred
from .fred import recessions
from .kendall import kendall_eigenvalues, kendall_matrix
from .matrices import (
    huber_matrix,
    marginal_kendall_matrix,
    spatial_median,
    spatial_sign_matrix,
    spearman_matrix,
)
from .population import population_eigenvalues
from .preprocess import prepare
from .reading import read_fred, read_panel
from .result import Estimate
from .results_file import load_results, stored
from .sampling import sample_cauchy, sample_elliptical, sample_gaussian, sample_skew_t, sample_t
from .scenarios import designs
from .simulation import simulate

__all__ = [
    "ESTIMATORS",
    "Chapter",
    "Design",
    "Estimate",
    "FactorFit",
    "agreement_line",
    "compare",
    "designs",
    "estimate",
    "export",
    "fetch_fred",
    "fit_factors",
    "hit_rate",
    "huber_matrix",
    "interpret",
    "kendall_eigenvalues",
    "kendall_matrix",
    "load_results",
    "marginal_kendall_matrix",
    "paper_table",
    "population_eigenvalues",
    "prepare",
    "published",
    "read_fred",
    "read_panel",
    "recessions",
    "rolling_estimate",
    "sample_cauchy",
    "sample_elliptical",
    "sample_gaussian",
    "sample_skew_t",
    "sample_t",
    "sensitivity",
    "simulate",
    "spatial_median",
    "spatial_sign_matrix",
    "spearman_matrix",
    "stability",
    "stored",
    "tail_summary",
]
