"""Warnings of a correlation matrix in place of the panel, and of one name in two spellings."""

import unicodedata
from collections import defaultdict

import numpy as np
import pandas as pd

from ...checks import Array, listing
from ...noting import quantity, warning

# A smaller table is too easily symmetric by chance.
SMALLEST_MATRIX = 3
# A published matrix may have so many more rows or columns, for means, deviations and counts.
MOST_MARGINS = 3
# The two halves of a matrix may have been rounded apart, by this share of its largest entry.
ROUNDING = 1e-3
MOST_GROUPS_NAMED = 5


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


def spelling_warnings(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as "Alpha Inc." and "ALPHA INC" that never have a period in common."""
    spelt_alike = defaultdict(list)
    for j, name in enumerate(panel.columns):
        if isinstance(name, str):
            # Without its case, accents, spaces and punctuation, "Côte d'Or" is "cotedor".
            letters = filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold()))
            spelt_alike["".join(letters)].append(j)

    named = []
    for group in spelt_alike.values():
        if len(group) > 1 and panel.iloc[:, group].count(axis=1).max() == 1:
            named.append(listing(panel.columns[group]))
    if not named:
        return []
    text = (
        f"series that never share a period spell {quantity(len(named), 'name')} in several ways: "
        f"{'; '.join(named[:MOST_GROUPS_NAMED])}. If they are one series, spell them alike."
    )
    return [warning(text)]
