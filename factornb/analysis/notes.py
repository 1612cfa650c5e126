"""Warnings about a panel and its counts, in plain sentences."""

import numpy as np
import pandas as pd

from ..checks import Array, listing
from ..method.estimators import MATRICES
from ..method.kendall import unit_rows

DOMINANT_SHARE = 0.5
DOMINANT_RATIO = 30  # a standard deviation this many times the median one
TRENDING_SHARE = 0.25


def panel_notes(panel: pd.DataFrame, scale: str) -> list[str]:
    """Point out constant series, a series that dominates, and series that look like levels."""
    Y = panel.to_numpy()
    size = unit_rows((Y - Y.mean(axis=0)).T)[1]
    varies = np.ptp(Y, axis=0) > 0
    notes = []
    if not varies.all():
        notes.append(f"Series {listing(panel.columns[~varies])} are constant.")
    relative = size / size.max()
    top, share = size.argmax(), 1 / (relative @ relative)
    typical = np.median(relative[varies])
    if (share > DOMINANT_SHARE and typical < 0.5) or typical < 1 / DOMINANT_RATIO:
        advice = (
            "Try scale='robust' (--scale robust)."
            if scale == "none"
            else "Scaling leaves its extreme values extreme, so check them in the data."
        )
        notes.append(
            f"Warning: series {listing([panel.columns[top]])} dominates, with {share:.1%} of the "
            f"total variance, and may be counted as a factor. {advice}"
        )
    return notes + trend_warnings(panel)


def trend_warnings(panel: pd.DataFrame) -> list[str]:
    """Warn if many series look like levels. Gaps are allowed, but every series needs a value."""
    Y = panel.to_numpy()
    seen, varies = ~np.isnan(Y), np.nanmax(Y, axis=0) > np.nanmin(Y, axis=0)
    directions = unit_rows(np.nan_to_num(Y - np.nanmean(Y, axis=0)).T)[0].T
    # Von Neumann's ratio is near 2 for noise, and of order 1/T for a trend or a random walk.
    steps = seen[1:] & seen[:-1]
    roughness = (np.diff(directions, axis=0) ** 2 * steps).sum(axis=0) * (seen.sum(axis=0) - 1)
    levels = varies & (roughness < steps.sum(axis=0) * min(0.5, max(0.05, 20 / len(Y))))
    if len(Y) < 12 or levels.sum() < TRENDING_SHARE * varies.sum():
        return []
    return [
        f"Warning: {levels.sum()} of {len(levels)} series look like levels with a trend "
        f"({listing(panel.columns[levels], 3)}), and trends pass for factors. Take differences "
        "or log returns first: transform='diff' or 'logdiff' in prepare (--transform)."
    ]


def count_notes(
    counts: dict[str, int], spectra: dict[str, Array], criteria: pd.DataFrame
) -> list[str]:
    """Point out counts that sit at kmax, and spectra that end early."""
    kmax = len(criteria) - 1
    notes = [
        f"The spectrum of {'the ' * (name in ('covariance', 'sign'))}{MATRICES[name].title} has "
        f"rank {rank} to working precision, so its estimators return that rank."
        for name, values in spectra.items()
        if (rank := np.count_nonzero(values)) <= kmax
    ]
    if "filtered" in spectra:
        notes.append(
            "FKTCR is experimental, with no theory behind it. It misses factors that reach only a "
            "small group of series, and fails when the factors form a ladder of strengths."
        )
    if "ABC" in counts and not criteria["ABC"][counts["ABC"]]:
        notes.append(
            "ABC's subsamples agreed on no count below kmax, so it gives the nearest thing to one. "
            "Heavy tails and unequal units both cause this."
        )
    if 0 in counts.values():
        notes.append("A count of 0 means no strong factor. Weak ones, or wild cells, can cause it.")
    if capped := [method for method, count in counts.items() if count == kmax]:
        notes.append(
            f"Warning: the count is at kmax={kmax} for {', '.join(capped)}, and the true number "
            "may be larger. Raise kmax if the panel allows it."
        )
    return notes
