"""The forward test: choose a number of factors on the past, and score it on later periods."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..analysis.factors import FactorFit, fit_factors
from ..analysis.recommendation import usable
from ..files import bundled
from ..simulation.replication import one_blas_thread
from .scoring import panel_file, real_counts

RULES = ("useful", "count", "MKTCR", "IC2", "Horn")
FIXED = range(1, 31)  # numbers that ignore the data; the best is known only in hindsight
WINDOWS = 5  # the second half of a panel is cut into this many test periods
HIDDEN = 5  # every fifth series is hidden at a time


def forward_study(folder: Path) -> pd.DataFrame:
    """Run the forward test on each panel of ``data/forward_panels.csv``.

    The folder holds each as ``NAME.csv``, plain or packed, with the periods in its first column.
    """
    tables = {}
    for listed in pd.read_csv(bundled("data") / "forward_panels.csv").itertuples():
        panel = pd.read_csv(panel_file(folder, listed.name), index_col=0)
        with one_blas_thread():
            tables[listed.name] = forward_scores(panel, portfolio=listed.portfolio)
    return pd.concat(tables, names=["name"]).reset_index()


def forward_scores(panel: pd.DataFrame, *, portfolio: bool = False) -> pd.DataFrame:
    """Return each rule's mean number of factors and mean scores, over expanding windows."""
    panel = panel.reset_index(drop=True)
    lines = []
    for rows in np.array_split(np.arange(len(panel) // 2, len(panel)), WINDOWS):
        past, _ = usable(panel.iloc[: rows[0]])
        later = panel.iloc[rows][past.columns]
        counts = real_counts(past)
        most = min(past.shape) - 1  # a small panel gets as many as fit
        numbers = {rule: counts[rule] for rule in RULES}
        numbers |= {f"always {k}": min(k, most) for k in FIXED}

        scores = {}
        for k in set(numbers.values()):
            fit = advised_fit(past, k)
            scores[k] = {"factors": k, "r2": prediction_r2(fit, past, later)}
            if portfolio:
                scores[k]["volatility"] = portfolio_volatility(fit, past, later)
        lines += [{"rule": rule, **scores[k]} for rule, k in numbers.items()]
    return pd.DataFrame(lines).groupby("rule", sort=False).mean()


def advised_fit(panel: pd.DataFrame, k: int) -> FactorFit:
    """Fit k factors with the call that ``recommend`` advises."""
    return fit_factors(panel, k, scale="robust", missing="regularised")


def prediction_r2(fit: FactorFit, past: pd.DataFrame, later: pd.DataFrame) -> float:
    """Hide the later values of some series at a time, and return the R^2 of their predictions.

    Every series is measured from its past mean, in units of its past standard deviation.
    """
    predicted = later.copy()
    for first in range(HIDDEN):
        hidden = later.columns[first::HIDDEN]
        others = later.copy()
        others[hidden] = np.nan
        predicted[hidden] = fit.impute(others)[hidden]
    errors = (later - predicted) / past.std()
    deviations = (later - past.mean()) / past.std()
    return float(1 - np.nansum(errors**2) / np.nansum(deviations**2))


def portfolio_volatility(fit: FactorFit, past: pd.DataFrame, later: pd.DataFrame) -> float:
    """Return the later standard deviation of the fit's minimum-variance portfolio."""
    covariance = fit.common.cov() + np.diag((past - fit.common).var())
    weights = np.linalg.solve(covariance, np.ones(len(covariance)))
    return float((later @ weights).std() / weights.sum())
