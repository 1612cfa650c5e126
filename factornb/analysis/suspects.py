"""Warnings about suspect series: stale prices, copies, a lower frequency, or a single value."""

import numpy as np
import pandas as pd

from ..checks import Array, Mask, listing
from ..noting import quantity, warning
from ..reading.frames.validate import dates_of
from ..reading.stage4_values.doubtful_codes import code_warnings
from ..reading.stage5_finish.panel_warnings import matrix_warnings, spelling_warnings
from ..reading.stage5_finish.series_frequencies import slower_series

MOST_NAMED = 10  # series in one list; the rest are counted
MOST_GROUPS_NAMED = 5
# A series is stale if it keeps one value for a long run of periods.
SHORTEST_REST = 8  # periods; shorter runs are common in any rounded series
RESTS_IN_A_PANEL = 10  # the run must also last at least a tenth of the panel
FALSE_ALARMS = 0.01  # and the panel must be expected to have fewer such runs than this by chance
# These are for finding series that are copies of one another.
FEWEST_MOVES = 6  # series that change less often than this can match by chance
SAME_FINGERPRINT = 1e-9  # allows for the rounding error of a change of units
SAME_SHAPE = 1e-6  # the same for a single period, where a tiny change magnifies that error


def series_warnings(panel: pd.DataFrame) -> list[str]:
    """Warn of series that are stale, copied, of lower frequency, or have only one value.

    There are also warnings for codes such as -999, a matrix of correlations, a repeated date and a
    name in two spellings. ``panel`` holds floats, and may have missing values.
    """
    return [
        *matrix_warnings(panel.to_numpy()),
        *code_warnings(panel.to_numpy()),
        *spelling_warnings(panel),
        *_warn_of_repeated_dates(panel.index),
        *_warn_of_single_values(panel),
        *_warn_of_slower_series(panel),
        *_warn_of_stale_series(panel),
        *_warn_of_copies(panel),
    ]


def single_valued(Y: Array) -> Mask:
    """Mark the series that have missing values and only one distinct observed value."""
    one_value = np.fmin.reduce(Y, axis=0) == np.fmax.reduce(Y, axis=0)
    return one_value & np.isnan(Y).any(axis=0)


def _warn_of_repeated_dates(labels: pd.Index) -> list[str]:
    """Warn of rows that share a date, as where two downloads overlap."""
    repeats = labels.duplicated()
    if not repeats.any() or dates_of(labels.unique(), dayfirst=True) is None:
        return []
    first = str(labels[repeats][0]).removesuffix(" 00:00:00")
    text = (
        f"an earlier date is repeated on {quantity(repeats.sum(), 'row')}, first {first}, and "
        "each row counts as a period of its own."
    )
    advice = " If the rows are separate observations, say so with .reset_index(drop=True)."
    return [warning(text, advice=advice)]


def _warn_of_single_values(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as a share that was listed in the last period."""
    single = single_valued(panel.to_numpy())
    if not single.any():
        return []
    text = (
        f"{single.sum()} series have one value and are otherwise missing, so they are left out of "
        f"the counts: {listing(panel.columns[single])}."
    )
    return [warning(text)]


def _warn_of_slower_series(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as quarterly GDP in a monthly panel."""
    if not np.isnan(panel.to_numpy()).any():
        return []
    slow, described = slower_series(panel, dates_of(panel.index))
    if not slow.any():
        return []
    return [warning(f"there are {described}. Most of their values are missing, so leave them out.")]


def _warn_of_stale_series(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as a delisted share whose last price is carried forward."""
    Y = panel.to_numpy()
    stale = _stale(Y) & ~single_valued(Y)  # those have a warning of their own
    if not stale.any():
        return []
    verb = "stands" if stale.sum() == 1 else "stand"
    text = (
        f"{stale.sum()} series {verb} still for a long run of periods, as stale prices or their "
        f"zero returns do: {listing(panel.columns[stale], MOST_NAMED)}. Such series can be "
        "mistaken for factors. Leave them out, or mark those runs as missing."
    )
    return [warning(text)]


def _stale(Y: Array) -> Mask:
    """Mark the series that keep one value for a tenth of the panel, and too long for chance."""
    still = Y[1:] == Y[:-1]
    steps = len(still)
    long_rest = max(SHORTEST_REST, steps / RESTS_IN_A_PANEL)
    still_steps = still.sum(axis=0)
    # A series that never moves is constant, not stale.
    candidates = (still_steps >= long_rest) & (still_steps < steps)

    stale = np.zeros(Y.shape[1], dtype=bool)
    for j in np.flatnonzero(candidates):
        moves = np.flatnonzero(np.concatenate([[True], ~still[:, j], [True]]))
        rest = int(np.diff(moves).max()) - 1  # the longest run between two moves
        # A yes-or-no item often repeats its value, so compare the run with the rest of the series.
        # Successive repeats need not be independent, so we count only half, and warn less often.
        share_elsewhere = (still_steps[j] - rest) / (steps - rest)
        expected_by_chance = still.size * share_elsewhere ** (rest / 2)
        stale[j] = rest >= long_rest and expected_by_chance < FALSE_ALARMS
    return stale


def _warn_of_copies(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as one temperature in both Celsius and Fahrenheit."""
    groups = _copies(panel.to_numpy())
    if not groups:
        return []
    named = [listing(panel.columns[group], MOST_NAMED) for group in groups[:MOST_GROUPS_NAMED]]
    text = (
        f"{sum(map(len, groups))} series are copies of one another, up to units, in "
        f"{quantity(len(groups), 'group')}: {'; '.join(named)}. A group can be mistaken for a "
        "factor, so keep one of each."
    )
    return [warning(text)]


def _copies(Y: Array) -> list[list[int]]:
    """Group the series that differ only in level, units or sign.

    Comparing every pair would take N * N steps. So each series gets one number that its copies
    share, and is compared only with its neighbour in the order of those numbers.
    """
    shapes = _shapes(Y)
    # Any fixed weights would do, if they follow no period or trend that real series might share.
    weights = np.sin(np.arange(len(shapes)) ** 1.5 + 1)
    fingerprints = np.abs(weights @ shapes)  # the same for a series and its negative
    order = np.argsort(fingerprints, kind="stable")
    moves = np.count_nonzero(shapes, axis=0)
    order = order[moves[order] >= FEWEST_MOVES]

    # Entry i says whether series order[i] and order[i + 1] are copies.
    alike = np.diff(fingerprints[order]) < SAME_FINGERPRINT
    for i in np.flatnonzero(alike):  # equal fingerprints may be a coincidence
        first, second = shapes[:, order[i]], shapes[:, order[i + 1]]
        distance = min(np.abs(first - second).max(), np.abs(first + second).max())
        alike[i] = distance <= SAME_SHAPE
    if not alike.any():
        return []
    groups = np.split(order, np.flatnonzero(~alike) + 1)
    return sorted(sorted(group.tolist()) for group in groups if len(group) > 1)


def _shapes(Y: Array) -> Array:
    """Return each change divided by the sum of its own size and that of the previous change.

    The result lies between -1 and 1. Differencing removes a series' level, and dividing removes its
    units.
    """
    with np.errstate(all="ignore"):
        steps = np.diff(Y, axis=0)
        sizes = np.abs(steps)
        shapes = steps[1:] / (sizes[1:] + sizes[:-1])
    shapes[~np.isfinite(shapes)] = 0  # next to a missing value, or where nothing changes
    return shapes
