"""The tables of chapter 8, for any vintage of FRED-MD."""

from typing import Any

import pandas as pd

from ..analysis.diagnostics import tail_summary
from ..analysis.estimation import estimate, rolling_estimate
from ..analysis.factors import fit_factors

PAPER_KMAX = (8, 10, 15, 20, 30)
PREPROCESSING: dict[str, dict[str, Any]] = {
    "nothing (as the paper)": {"demean": "none"},
    "series demeaned": {"demean": "series"},
    "doubly demeaned": {"demean": "both"},
    "standardised": {"demean": "series", "scale": "sd"},
    "standardised, doubly demeaned": {"demean": "both", "scale": "sd"},
    "scaled by MAD": {"demean": "series", "scale": "mad"},
    "as the paper, c = 0.01": {"demean": "none", "c": 0.01},
}


def fred_study(panel: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the tables of chapter 8 for one transformed vintage, imputing by series means."""
    filled = panel.fillna(panel.mean())
    by_kmax = {kmax: estimate(filled, kmax, demean="none").counts for kmax in PAPER_KMAX}
    series = tail_summary(filled)[["kurtosis"]].assign(variance=filled.var() / filled.var().sum())
    return {
        "counts": pd.DataFrame(by_kmax).T.rename_axis("kmax"),
        "rolling": rolling_estimate(filled, 150, demean="none").rename_axis("date"),
        "choices": preprocessing_table(panel),
        "series": series.join(fit_factors(filled, 4).loadings).rename_axis("series"),
    }


def preprocessing_table(panel: pd.DataFrame) -> pd.DataFrame:
    """Count under each preprocessing, and with the most variable series in other units."""
    rows = {name: estimate(panel, missing="mean", **how) for name, how in PREPROCESSING.items()}
    largest = panel.var().idxmax()
    rescaled = panel.assign(**{largest: panel[largest] / 1000})
    rows[f"as the paper, {largest} / 1000"] = estimate(rescaled, missing="mean", demean="none")
    counts = {name: row.counts for name, row in rows.items()}
    return pd.DataFrame(counts).T.rename_axis("preprocessing")
