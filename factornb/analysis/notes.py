"""Warnings about a panel and its counts, in plain sentences."""

import numpy as np
import pandas as pd

from ..checks import Array, listing
from ..method.estimators import ESTIMATORS, MATRICES
from ..method.kendall import unit_rows

DOMINANT_SHARE = 0.5
DOMINANT_RATIO = 30  # a standard deviation this many times the median one
TRENDING_SHARE = 0.25


def panel_notes(panel: pd.DataFrame, scale: str) -> list[str]:
    """Point out constant series, a series that dominates, and series that look like levels."""
    Y = panel.to_numpy()
    directions, size = unit_rows((Y - Y.mean(axis=0)).T)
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
    # Von Neumann's ratio is near 2 for noise, and of order 1/T for a trend or a random walk.
    roughness = (np.diff(directions, axis=1) ** 2).sum(axis=1)
    levels = varies & (roughness < min(0.5, max(0.05, 20 / len(Y))))
    if len(Y) >= 12 and levels.sum() >= TRENDING_SHARE * varies.sum():
        notes.append(
            f"Warning: {levels.sum()} of {len(levels)} series look like levels with a trend "
            f"({listing(panel.columns[levels], 3)}), and trends pass for factors. Take differences "
            "or log returns first: transform='diff' or 'logdiff' in prepare (--transform)."
        )
    return notes


def count_notes(counts: dict[str, int], spectra: dict[str, Array], kmax: int) -> list[str]:
    """Point out counts that sit at kmax, and spectra that end early."""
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
    if any(n == 0 and MATRICES[ESTIMATORS[method][0]].robust for method, n in counts.items()):
        notes.append("A count of 0 means no strong factor. Weak ones, or wild cells, can cause it.")
    if capped := [method for method, count in counts.items() if count == kmax]:
        notes.append(
            f"Warning: the count is at kmax={kmax} for {', '.join(capped)}, and the true number "
            "may be larger. Raise kmax if the panel allows it."
        )
    return notes
