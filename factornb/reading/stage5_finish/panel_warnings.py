"""A warning of a correlation or covariance matrix that was given in place of the panel."""

import numpy as np

from ...checks import Array
from ...noting import warning

# A smaller table is too easily symmetric by chance.
SMALLEST_MATRIX = 3
# A published matrix may have so many more rows or columns, for means, deviations and counts.
MOST_MARGINS = 3
# The two halves of a matrix may have been rounded apart, by this share of its largest entry.
ROUNDING = 1e-3


def matrix_warnings(Y: Array) -> list[str]:
    """Warn if the values, which may include NaN, relate series to series and not to periods."""
    size = min(Y.shape)
    if size < SMALLEST_MATRIX or max(Y.shape) > size + MOST_MARGINS:
        return []
    # The margins stand before the matrix, or after it.
    squares = Y[:size, :size], Y[-size:, -size:]
    if not any(map(_is_matrix, squares)) and not _has_shuffled_ones(Y):
        return []
    text = (
        "this looks like a matrix of correlations or covariances, and not a panel. Its rows are "
        "not periods, so a count from it means nothing. Use the data that it was computed from."
    )
    return [warning(text)]


def _has_shuffled_ones(Y: Array) -> bool:
    """Know correlations that were sorted, or lack a column: each column has a 1 of its own."""
    ones = Y == 1
    one_each = (ones.sum(axis=0) == 1).all() and ones.sum(axis=1).max() == 1
    return bool(one_each and not (np.abs(Y) > 1).any())


def _is_matrix(square: Array) -> bool:
    """Tell whether a square table is symmetric, or is one half of such a table."""
    rows, columns = np.triu_indices(len(square), k=1)
    upper = square[rows, columns]
    lower = square[columns, rows]
    diagonal = np.diag(square)
    for half, other_half in ((lower, upper), (upper, lower)):
        entries = half[~np.isnan(half)]
        if not entries.any():  # a half of blanks or zeros mirrors nothing
            continue
        if np.allclose(half, other_half, 0, ROUNDING * np.abs(entries).max(), equal_nan=True):
            return True

        # Correlations by two methods may share a table, one on each side of the diagonal.
        like_correlations = np.abs(entries).max() <= 1
        if like_correlations and (diagonal == 1).all():
            return True
        # No covariance exceeds both variances. Correlations may be printed without their diagonal.
        like_covariances = not (np.abs(half) > np.fmax(diagonal[rows], diagonal[columns])).any()
        left_blank = not np.nan_to_num(other_half).any()
        if left_blank and (like_correlations or like_covariances):
            return True
    return False
