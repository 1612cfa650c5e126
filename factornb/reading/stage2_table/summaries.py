"""Recognising a row that sums up the others, by its label or by its values."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from ...checks import Array, Mask
from ..common.cells import NUMBER, Cells
from ..options import ReadOptions

# Total, Grand total, Sub-total 2023, Summe, Mean, St. dev., Max, Skewness.
SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|mean|average|avg|median|std|st\.? ?dev|sd|standard"
    r" deviation|variance|volatility|min(imum)?|max(imum)?|count|skew(ness)?|kurt(osis)?)\b.*",
    re.IGNORECASE,
)

# So many columns are evidence enough, however wide the table.
MOST_COLUMNS = 200
# A value matches a statistic to within this many standard deviations of its column.
SLACK = 0.02
# A labelled summary may be rounded: by this share of its largest value, up to so many slacks.
ROUNDING_SHARE = 0.01
MOST_SLACKS_OF_ROUNDING = 10
# More than this share of the columns must match, since a sum may miss out a column or two.
MATCHING_SHARE = 0.9
# Of series in rows, no more than so many at the end are suspected.
MOST_SUMMARY_SERIES = 12


# What people put below a table with no label, and what they put there only with one.
_PLAIN_STATISTICS: tuple[Callable, ...] = (np.nansum, np.nanmean)
_LABELLED_STATISTICS: tuple[Callable, ...] = (
    *_PLAIN_STATISTICS,
    np.nanmedian,
    np.nanmin,
    np.nanmax,
    np.nanstd,
    partial(np.nanstd, ddof=1),
    partial(np.nanvar, ddof=1),
    lambda values, axis: np.isfinite(values).sum(axis),  # the count
)


def is_summary(above: Cells, row: Cells, labelled: bool = False) -> bool:
    """Tell whether a row holds one statistic of each of the columns above.

    A row that is ``labelled`` as a summary needs less evidence.
    """
    if labelled:
        statistics = _LABELLED_STATISTICS
        fewest_values = 2
    else:
        statistics = _PLAIN_STATISTICS
        fewest_values = 3

    comparable = (row.kind == NUMBER) & (above.count(NUMBER, 0) >= fewest_values)
    columns = np.flatnonzero(comparable)[:MOST_COLUMNS]
    if len(columns) < 2:  # one column may match by chance
        return False
    values = above[:, columns].rough

    # Infinite and huge values match nothing, and are reported where the numbers are read.
    with np.errstate(all="ignore"):
        slack = SLACK * np.nanstd(values, axis=0)
        return any(
            _matches(row.rough[columns], statistic(values, axis=0), slack, rounded=labelled)
            for statistic in statistics
        )


def _matches(found: Array, expected: Array, slack: Array, rounded: bool) -> bool:
    """Tell whether nearly all of a row's values are close to what a statistic gives."""
    largest = np.abs(expected).max()
    if np.isnan(largest):  # a column holds both Inf and -Inf
        return False
    tolerance = slack
    if rounded:
        tolerance = slack + np.minimum(ROUNDING_SHARE * largest, MOST_SLACKS_OF_ROUNDING * slack)
    close = np.abs(found - expected) < tolerance
    return bool(close.mean() > MATCHING_SHARE)


def without_summary_series(body: Cells, is_period: Mask, options: ReadOptions) -> Cells:
    """Of series in rows, drop those at the end whose values sum up the others."""
    labels = body[:, ~is_period]
    values = body[:, is_period]

    # The last row is suspect even with no label. The first two are left for it to sum up.
    labelled = labels.where(SUMMARY.fullmatch).sum(axis=1) > 0
    labelled_at_end = np.logical_and.accumulate(labelled[::-1]).sum()
    first_suspect = max(len(body) - np.clip(labelled_at_end, 1, MOST_SUMMARY_SERIES), 2)

    kept = np.ones(len(body), dtype=bool)
    for row in range(first_suspect, len(body)):
        if options.series.isdisjoint(labels[row].text):
            # A Mean below a Total is the mean of the series alone.
            series_above = values[:row][kept[:row]]
            kept[row] = not is_summary(series_above, values[row], labelled[row])
    return body[kept]
