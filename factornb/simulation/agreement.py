"""Comparison of simulation results with the paper's tables."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from ..checks import Array
from ..files import bundled
from .engine import KEY_COLUMNS

Z_LIMIT = 4.0  # chance exceeds it once in 16,000 tests, and the tables call for about 1,200
LEAST_TAIL = 1e-300  # a p-value of 0 would have an infinite z
PUBLISHED_REPS = 1000
_KEYS = ["table", *KEY_COLUMNS, "estimator"]


def published() -> pd.DataFrame:
    """Return the 595 entries of Yu, He and Zhang's eleven tables, laid out as by ``simulate``."""
    path = bundled("data") / "published_tables.csv"
    return pd.read_csv(path, dtype={"table": "Int64"}).assign(reps=PUBLISHED_REPS)


def compare(results: pd.DataFrame) -> pd.DataFrame:
    """Set each entry that the paper also has beside the published one, and test the difference.

    The under-counts and the over-counts are each compared by a two-sample z with pooled share.
    Below 1000 replications z comes from Fisher's exact test instead, as the normal quantile of
    its p-value.

    Returns
    -------
    DataFrame
        The matching lines of ``results``, with ``mean_paper``, ``under_paper``, ``over_paper``,
        ``z`` (the larger of the two in size) and ``agrees`` (its size is at most 4).
    """
    both = results.merge(published(), on=_KEYS, suffixes=("", "_paper"))
    under = _z(both, "under")
    over = _z(both, "over")
    z = np.where(np.abs(under) >= np.abs(over), under, over)
    return both.assign(z=z, agrees=np.abs(z) <= Z_LIMIT)


def _z(both: pd.DataFrame, side: str) -> Array:
    """Test our k1 misses in n1 against the paper's k2 in n2, on one side of the true count."""
    k1, n1, k2, n2 = both[[side, "reps", f"{side}_paper", "reps_paper"]].to_numpy(float).T
    pooled = (k1 + k2) / (n1 + n2)
    gap = k1 / n1 - k2 / n2
    error = np.sqrt(pooled * (1 - pooled) * (1 / n1 + 1 / n2))
    z = np.divide(gap, error, out=np.zeros(len(gap)), where=error > 0)

    # With few replications the normal approximation overstates a rare miss, so use Fisher's test.
    small = n1 < PUBLISHED_REPS
    if small.any():
        from scipy.stats import hypergeom, norm  # slow to import

        misses = hypergeom((n1 + n2)[small], (k1 + k2)[small], n1[small])
        tail = np.minimum(misses.cdf(k1[small]), misses.sf(k1[small] - 1))
        z[small] = -np.sign(gap[small]) * norm.ppf(np.clip(tail, LEAST_TAIL, 0.5))
    return z


def agreement_line(results: pd.DataFrame) -> str:
    """Say in one sentence how many entries agree with the published tables."""
    cells = compare(results)
    if cells.empty:
        return "The paper has none of these designs, so there is nothing to compare."
    return (
        f"{cells['agrees'].sum()} of {len(cells)} entries agree with the published tables within "
        f"|z| = {Z_LIMIT:g}; the largest |z| is {cells['z'].abs().max():.2f}."
    )


def hit_rate(results: pd.DataFrame) -> pd.DataFrame:
    """Add ``hit``, the share of exactly right counts, and its 95% Wilson interval ``low, high``."""
    n = results["reps"]
    z = NormalDist().inv_cdf(0.975)
    hit = 1 - (results["under"] + results["over"]) / n
    middle = (hit + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(hit * (1 - hit) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return results.assign(
        hit=hit, low=np.minimum(middle - half, hit), high=np.maximum(middle + half, hit)
    )


def paper_table(results: pd.DataFrame, source: str = "ours") -> pd.DataFrame:
    """Lay results out as the paper does: ``mean(under|over)``, one column per estimator.

    Each row is labelled ``source``, and followed by the published row if the paper has it.
    """
    shown = _telling_settings(results)
    labels = [tuple(map(_label, row)) for row in shown.astype(object).to_numpy()]
    both = results.merge(published(), on=_KEYS, how="left", suffixes=("", "_paper"))
    lines: dict[tuple[str, ...], dict[str, str]] = {}
    for label, cell in zip(labels, both.to_dict("records"), strict=True):
        for name, suffix in ((source, ""), ("paper", "_paper")):
            mean, under, over = (cell[column + suffix] for column in ("mean", "under", "over"))
            if pd.notna(mean):
                line = lines.setdefault((*label, name), {})
                line[cell["estimator"]] = f"{mean:.3f}({under:.0f}|{over:.0f})"
    index = pd.MultiIndex.from_tuples(lines, names=[*shown.columns, "source"])
    return pd.DataFrame(list(lines.values()), index).fillna("")


def _telling_settings(results: pd.DataFrame) -> pd.DataFrame:
    """Return the settings that tell the rows apart, or the size if there is but one row."""
    # Every column is a setting, but for the outcomes and the histogram's k0, k1, ...
    settings = results.filter(regex=r"^(?!(estimator|mean|under|over|table|k\d+)$)")
    if settings["N"].equals(settings["T"]):
        settings = settings.drop(columns="T").rename(columns={"N": "N = T"})
    varies = settings.nunique(dropna=False) > 1
    if varies.any():
        return settings.loc[:, varies]
    return settings.filter(["N = T", "N", "T"])


def _label(setting: object) -> str:
    """Write a setting as the paper does: 3 and 0.65, not 3.0 and 0.650000."""
    if isinstance(setting, float):
        return f"{setting:g}"
    return str(setting)
