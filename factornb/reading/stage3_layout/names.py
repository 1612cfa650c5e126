"""Giving each series one name of its own, and keeping those that the user asks for.

A series may have several labels, one from each row of the header::

    Price,Close,Close,Volume,Volume
    Ticker,AAPL,MSFT,AAPL,MSFT
"""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import listing
from ...noting import Note
from ..common.numbers import rough_number
from ..options import ReadOptions
from ..stage2_table.table import MOST_LISTED, Table

# Strings: a row for each row of the header, and a column for each series.
Labels = NDArray[np.object_]

# Rising numbers that start below this count the columns. Larger ones may be codes, such as 10107.
FIRST_CODE = 10


def name_series(
    labels: Labels,
    positions: list[int],
    options: ReadOptions,
    notes: list[str],
    table: Table | None = None,
) -> tuple[list[int], list[str]]:
    """Apply ``field``, ``columns`` and ``exclude``. Return the positions and names of those kept.

    ``positions`` says where each series stands in the file, to name those that have no label.
    If they are columns of a ``table``, the options may call them by any label of their own.
    """
    kept = _series_in_field(labels, options.field, notes)
    positions = [positions[i] for i in kept]
    names = _choose_names(labels[:, kept], options, notes)
    names = _name_by_position(names, positions, notes)
    names = _number_repeats(names, notes)

    # A message may have called a column by one label, where its name has joined several.
    meanings: dict[str, str | None] = {}
    if table is not None and (options.columns or options.exclude):
        name_at = dict(zip(positions, names, strict=True))
        for column in range(table.body.kind.shape[1]):
            meanings.update(dict.fromkeys(table.own_labels(column), name_at.get(column)))
    meanings.update(zip(names, names, strict=True))

    wanted = _wanted_names(names, meanings, options, notes)
    position_of = dict(zip(names, positions, strict=True))
    return [position_of[name] for name in wanted], wanted


def _series_in_field(labels: Labels, field: str | None, notes: list[str]) -> NDArray[np.intp]:
    """Return the series that have ``field`` among their labels, or all if none was asked for."""
    n_series = labels.shape[1]
    if field is None:
        return np.arange(n_series)
    kept = np.flatnonzero((labels == field).any(axis=0))
    if not len(kept):
        present = listing(dict.fromkeys(labels[labels != ""]), MOST_LISTED)
        raise ValueError(f"No header row has the label {field!r}. There are: {present}.")
    notes.append(f"Kept the {len(kept)} series labelled {field!r}, of {n_series}.")
    return kept


def _choose_names(labels: Labels, options: ReadOptions, notes: list[str]) -> list[str]:
    """Take the names from one row that tells all the series apart, or else join several rows."""
    n_rows, n_series = labels.shape
    if n_rows == 0 or n_series == 0:
        return [""] * n_series

    naming = _words_before_numbers(list(labels))
    complete = [row for row in naming if len(set(row) - {""}) == n_series]
    if complete:
        # A row that merely numbers the columns is the last resort.
        return [str(label) for label in min(complete, key=_only_numbers_columns)]

    rows = _rows_to_join(naming)
    if len(rows) > 1:
        advice = _advice_on_groups(rows, options)
        notes.append(Note(f"Joined {len(rows)} labels into each name.", advice=advice))
    return [" ".join(filter(None, parts)) for parts in zip(*rows, strict=True)]


def is_numbers(row: Labels) -> bool:
    """Tell whether a header row holds nothing but numbers and blanks."""
    return not any(np.isnan(rough_number(label)) for label in row if label)


def _words_before_numbers(rows: list[Labels]) -> list[Labels]:
    """Pass over the rows of numbers, such as latitudes, as far as words can name the series."""
    words = [row for row in rows if not is_numbers(row)]
    n_series = len(rows[0])
    n_names = _count_names(words)
    if n_names == n_series and all(map(any, zip(*words, strict=True))):  # and none is blank
        return words
    # Where a few names come twice, a code such as 10107 tells them apart better than 34.602 does.
    if 2 * n_names > n_series:
        return [row for row in rows if not is_numbers(row) or "".join(row).isdecimal()]
    return rows


def _advice_on_groups(rows: list[Labels], options: ReadOptions) -> str:
    """Show how to keep one group, by the first label that several series have."""
    for row in rows:
        for label, count in Counter(row).items():
            if label and count > 1:
                return options.advise("{} keeps one group.", field=str(label))
    return ""


def _only_numbers_columns(row: Labels) -> bool:
    """Tell whether a header row only numbers the columns, as in 1, 2, 3 or 2, 4, 5."""
    if not all(label.isdecimal() for label in row):
        return False
    numbers = [int(label) for label in row]
    steps = np.diff(numbers)
    if numbers[0] < FIRST_CODE:
        return bool((steps > 0).all())
    return bool((steps == 1).all())


def _rows_to_join(labels: list[Labels]) -> list[Labels]:
    """Return the header rows that help to tell the series apart, and at least one."""
    rows = [row for row in labels if len(set(row)) > 1]
    if not rows:
        return [labels[0]]
    # A last row that adds nothing, such as one of units, would only lengthen the names.
    while len(rows) > 1 and _adds_nothing(rows[-1], rows[:-1]):
        rows.pop()
    return rows


def _adds_nothing(last: Labels, others: list[Labels]) -> bool:
    """Tell whether a row neither tells more series apart, nor holds the only name of one."""
    if _count_names([*others, last]) > _count_names(others):
        return False
    # An otherwise nameless series is well named by "Chile", but not by the "kg" that others share.
    counts = Counter(last)
    only_labels = [label for label, *rest in zip(last, *others, strict=True) if not any(rest)]
    return not any(label and counts[label] == 1 for label in only_labels)


def _count_names(rows: list[Labels]) -> int:
    """Count the different names that joining these rows gives."""
    return len(set(zip(*rows, strict=True)))


def _name_by_position(names: list[str], positions: list[int], notes: list[str]) -> list[str]:
    """Call a nameless series after its place. Among named ones it may be no series, so say so."""
    places = [f"column {position + 1}" for position in positions]
    nameless = [place for name, place in zip(names, places, strict=True) if not name]
    if nameless and any(names):
        notes.append(f"Took {listing(nameless)} as series, although with no name.")
    return [name or place for name, place in zip(names, places, strict=True)]


def _number_repeats(names: list[str], notes: list[str]) -> list[str]:
    """Make the names unique: a second "Food" becomes "Food (2)"."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        notes.append(f"Numbered the names that repeat: {listing(repeated)}.")

    unique: dict[str, None] = {}  # in order, and quick to search
    for name in names:
        candidate = name
        copy = 1
        while candidate in unique:
            copy += 1
            candidate = f"{name} ({copy})"
        unique[candidate] = None
    return list(unique)


def _wanted_names(
    names: list[str], meanings: dict[str, str | None], options: ReadOptions, notes: list[str]
) -> list[str]:
    """Return the names in ``columns``, in the user's order, less those in ``exclude``.

    ``meanings`` gives the name for each way of calling a series, or None for any other column.
    """
    asked = options.columns or []
    excluded = options.exclude or []
    unknown = [name for name in asked if meanings.get(name) is None]
    unknown += [name for name in excluded if name not in meanings]
    if unknown:
        present = listing(names, MOST_LISTED)
        raise ValueError(f"There is no series {listing(unknown)}. There are: {present}.")

    chosen = dict.fromkeys(meanings[name] for name in asked or names)
    unwanted = {meanings[name] for name in excluded}
    wanted = [name for name in chosen if name and name not in unwanted]
    left_out = pd.Index(names).difference(wanted, sort=False)
    if len(left_out):
        notes.append(f"Left out {len(left_out)} series as asked: {listing(left_out)}.")
    return wanted
