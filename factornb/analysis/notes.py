"""Warnings about a panel and its counts, in plain sentences."""

import numpy as np
import pandas as pd

from ..checks import Array, Mask, listing
from ..method.estimators import MATRICES
from ..method.kendall import unit_rows
from ..method.medians import medians
from ..method.scaling import spreads
from ..noting import Topic, quantity, warning

# A series dominates if it meets both of the first two conditions, or the third.
DOMINANT_SHARE = 0.5  # it has more than this share of the total variance
CLEARLY_WIDER = 2  # its standard deviation is more than this many times the median one
DOMINANT_RATIO = 30  # its standard deviation is more than this many times the median one

INFLATED_SCALE = 20  # times the MAD, which a robust scale usually about equals

# Von Neumann's ratio is the mean squared change divided by the variance. It is near 2 for white
# noise, of order 1/T for a random walk, and smaller still for a trend. The thresholds are ours.
WALK_RATIO = 20  # a random walk seldom has a ratio above this divided by T
ALWAYS_SMOOTH = 0.05  # a lower ratio (autocorrelation over 0.975) suggests a trend for any T
NEVER_SMOOTH = 0.5  # a higher ratio (autocorrelation under 0.75) never does
TRENDING_SHARE = 0.25  # of the series; a few persistent ones, such as interest spreads, do no harm
FEWEST_FOR_TRENDS = 12  # in fewer periods, noise often looks like a trend

TIED_SHARE = 0.25  # of the series; a few dummy variables among many others create no factor


def panel_notes(panel: pd.DataFrame, scale: str) -> list[str]:
    """Point out constant series, a series that dominates, and series that look like levels."""
    varies = np.ptp(panel.to_numpy(), axis=0) > 0
    notes = []
    if not varies.all():
        notes.append(f"Series {listing(panel.columns[~varies])} are constant.")
    return notes + _dominance_warnings(panel, varies, scale) + trend_warnings(panel)


def _dominance_warnings(panel: pd.DataFrame, varies: Mask, scale: str) -> list[str]:
    """Warn if one series has so large a variance that it may be mistaken for a factor."""
    Y = panel.to_numpy()
    _, spread = unit_rows((Y - Y.mean(axis=0)).T)
    relative = spread / spread.max()  # ratios can be squared whatever the units
    share = 1 / (relative @ relative)
    typical = np.median(relative[varies])

    holds_most = share > DOMINANT_SHARE and typical < 1 / CLEARLY_WIDER
    far_wider = typical < 1 / DOMINANT_RATIO
    if not (holds_most or far_wider):
        return []
    widest = panel.columns[spread.argmax()]
    text = (
        f"series {listing([widest])} dominates, with {share:.1%} of the total variance, and "
        f"may be counted as a factor. {_remedy_for_dominance(scale)}"
    )
    return [warning(text)]


def single_series_warnings(panel: pd.DataFrame, loadings: Array, scale: str) -> list[str]:
    """Warn of factors that are mostly one series, whose variance is larger than the rest."""
    Y = panel.to_numpy()
    _, spread = unit_rows((Y - Y.mean(axis=0)).T)
    wide = spread > CLEARLY_WIDER * np.median(spread)
    alone = (loadings**2 > DOMINANT_SHARE) & wide[:, None]  # series by factors
    if not alone.any():
        return []
    text = (
        f"a single series dominates {alone.sum()} of the {quantity(alone.shape[1], 'factor')} "
        f"({listing(panel.columns[alone.any(axis=1)])}), because its variance is far larger "
        f"than that of most series. {_remedy_for_dominance(scale)}"
    )
    return [warning(text)]


def scale_warnings(panel: pd.DataFrame, scales: Array) -> list[str]:
    """Warn of series whose robust scale has broken down, and is far larger than their MAD.

    That happens to a series with outliers of its own in more than T / N periods, and in a small
    panel of series that are mostly ties.
    """
    inflated = scales > INFLATED_SCALE * spreads(panel.to_numpy(), "mad")
    if not inflated.any():
        return []
    text = (
        f"outliers or ties have inflated the robust scale of series "
        f"{listing(panel.columns[inflated])}, so their fitted values may be far off."
    )
    return [warning(text, advice=" Check the data, or try scale='mad' (--scale mad).")]


def _remedy_for_dominance(scale: str) -> str:
    if scale == "none":
        return "Try scale='robust' (--scale robust)."
    return "Scaling does not remove outliers, so check them in the data."


def trend_warnings(panel: pd.DataFrame) -> list[str]:
    """Warn if many series look like trending levels. Each needs at least one observed value."""
    if len(panel) < FEWEST_FOR_TRENDS:
        return []
    Y = panel.to_numpy()
    varies = np.nanmax(Y, axis=0) > np.nanmin(Y, axis=0)
    levels = varies & _smooth_series(Y)
    if levels.sum() < TRENDING_SHARE * varies.sum():
        return []
    text = (
        f"{levels.sum()} of {len(levels)} series look like levels with a trend "
        f"({listing(panel.columns[levels], 3)}), and trends are mistaken for factors."
    )
    advice = " Take differences first: transform='diff' in prepare (--transform diff)."
    if np.nanmin(Y) > 0:  # other values have no logarithm
        advice += " For prices, 'logdiff' takes log returns."
    return [warning(text, Topic.TRENDS, advice=advice)]


def _smooth_series(Y: Array) -> Mask:
    """Mark the series with a low von Neumann ratio: the mean squared change over the variance."""
    limit = np.clip(WALK_RATIO / len(Y), ALWAYS_SMOOTH, NEVER_SMOOTH)
    seen = ~np.isnan(Y)
    deviations = np.nan_to_num(Y - np.nanmean(Y, axis=0))
    # At unit length, a series with n values has the variance 1 / (n - 1).
    directions = unit_rows(deviations.T)[0].T
    inverse_variance = seen.sum(axis=0) - 1

    # A change counts only if both of its ends were observed.
    known = seen[1:] & seen[:-1]
    squared_changes = (np.diff(directions, axis=0) ** 2 * known).sum(axis=0)
    # Multiply by the number of changes instead of dividing by it, since it can be zero.
    return squared_changes * inverse_variance < known.sum(axis=0) * limit


def tie_notes(panel: pd.DataFrame) -> list[str]:
    """Point out series that are mostly ties, with a warning if there are many.

    Such a series depends on a factor in a nonlinear way, and the nonlinearity can be mistaken for a
    second factor. If the series are mostly zeros, clipping can also erase what they have in common.
    """
    Y = panel.to_numpy()
    # A value that fills more than half of a series is its median.
    tied = (medians(Y) == Y).sum(axis=0) > panel.count().to_numpy() / 2
    if not tied.any():
        return []
    found = (
        f"{tied.sum()} of {len(tied)} series are mostly ties, with one value more than half of the "
        f"time ({listing(panel.columns[tied], 3)})."
    )
    if tied.mean() < TIED_SHARE:
        return [found]
    text = (
        f"{found} Yes-or-no answers, short scales and rare events can hide factors or invent "
        "them. A model made for such data, such as an item response model, is a safer guide."
    )
    return [warning(text)]


def count_notes(
    counts: dict[str, int], spectra: dict[str, Array], criteria: pd.DataFrame
) -> list[str]:
    """Point out matrices of low rank, and counts that are doubtful, zero or equal to kmax."""
    kmax = len(criteria) - 1  # criteria has a row for each count from 0 to kmax
    notes = _rank_notes(spectra, kmax)
    if "filtered" in spectra:
        notes.append(
            "FKTCR is experimental, with no theory behind it. It misses factors that reach only a "
            "small group of series, and fails when the factors differ greatly in strength."
        )
    # ABC's criterion is the share of its constants at which all subsamples gave that count.
    if "ABC" in counts and criteria["ABC"][counts["ABC"]] == 0:
        notes.append(
            "ABC's subsamples agreed on no count below kmax, so it gives the nearest thing to one. "
            "Heavy tails and unequal units both cause this."
        )
    if 0 in counts.values():
        notes.append("A count of 0 means no strong factor. Weak ones, or outliers, can cause it.")
    capped = [method for method, count in counts.items() if count == kmax]
    if capped:
        text = (
            f"the count is at kmax={kmax} for {', '.join(capped)}, and the true number may be "
            "larger. Raise kmax if the panel allows it."
        )
        notes.append(warning(text))
    return notes


def _rank_notes(spectra: dict[str, Array], kmax: int) -> list[str]:
    """Name the matrices that have too few non-zero eigenvalues for any rule to be applied."""
    notes = []
    for name, values in spectra.items():
        rank = np.count_nonzero(values)
        if rank > kmax:
            continue
        title = MATRICES[name].title
        if name in ("covariance", "sign"):  # the others bear a person's name, and take no article
            title = f"the {title}"
        notes.append(
            f"The spectrum of {title} has rank {rank} to working precision, so its estimators "
            "return that rank."
        )
    return notes
