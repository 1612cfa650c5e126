"""The long layout: a row for each period of each series.

One or more columns, the keys, say which series a row belongs to, and one holds the values::

    date,series,value
    1998-01,Food,0.3
    1998-01,Beer,1.2
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import listing
from ...noting import Note, quantity, warning
from ..common.cells import EMPTY, NUMBER, Cells, firsts
from ..options import ReadOptions, hint
from ..stage2_table.table import MOST_LISTED, UNMERGE, Table
from .arranged import Arranged, advice_on_blanks, periods_repeat, pivot
from .columns import all_whole, not_a_series
from .names import name_series
from .timestamps import FEWEST_MEASURES, SLIP_SHARE, are_irregular, are_observations

# A number for each row, from 0 in order of appearance. Rows that agree have the same number.
Codes = NDArray[np.integer]

# Labels of identifiers, which outlast a firm's name. Those of the first kind never change.
_PERMANENT_ID = re.compile(r"l?permno|gvkey", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|code|key|permco|n?cusip|isin|sedol|figi|cik|fips|secid|lei)"
    rf"|(?-i:.*[a-z](ID|Id))|{_PERMANENT_ID.pattern}",
    re.IGNORECASE,
)
# "value", "Val", "OBS_VALUE".
_VALUE_LABEL = re.compile(r"(obs[ _]?)?val(ue)?s?", re.IGNORECASE)
# These only choose the example in a message: "ret", "Adj Close"; and "n_stocks", "count".
_OUTCOME_LABEL = re.compile(r"(.*[ _.])?(ret|returns?|close)([ _.].*)?", re.IGNORECASE)
_COUNT_LABEL = re.compile(r"(n|num|number|count)([ _.].*)?", re.IGNORECASE)

# A firm is renamed now and then. A code with more names than this, on average, is not a firm's.
MOST_NAMES_AN_ID = 3
# At irregular moments, a long table has a value for at least this share of its series.
FILLED_SHARE = 0.5


def arrange_long(
    table: Table, columns: list[int], periods: pd.Index, options: ReadOptions, notes: list[str]
) -> Arranged | None:
    """Pivot a long table to periods by series. Return None if the table is not long."""
    excluded = table.columns_called(options.exclude)
    columns = [column for column in columns if column not in excluded]
    keys = _choose_keys(table, columns, periods, options)
    if not keys:
        return None
    series_of_row = _combined_codes(table.body, keys)
    value = _choose_value_column(table, columns, keys, series_of_row, options)
    no_name = table.body[:, keys].count(EMPTY, 1) == len(keys)
    nameless = no_name & (table.body.kind[:, value] == NUMBER)
    if nameless.any():
        raise ValueError(
            f"Line {table.body.line[nameless, 0][0]} has a value but no series name. Add one. If "
            f"the names are in merged cells, {UNMERGE}"
        )
    if not (table.body.kind[:, value] >= NUMBER).any():
        raise ValueError(f"There are no values in {table.label(value)!r}. Add them.")
    cause = advice_on_blanks(table, [column for column in columns if column != value])
    cells, periods = pivot(table.body[:, value], periods, series_of_row, notes, cause)

    # The keys label a series as the rows of a header would.
    first_rows = firsts(series_of_row)
    labels = np.array([table.names_in(key, first_rows) for key in keys], dtype=object)
    of_columns = {label for column in excluded for label in table.own_labels(column)}
    of_series = [name for name in options.exclude or () if name not in of_columns]
    positions = list(range(len(first_rows)))
    kept, names = name_series(labels, positions, replace(options, exclude=of_series), notes)
    notes += _notes_on_columns(table, columns, keys, value, options)
    return Arranged(cells[:, kept], periods, names, "long layout")


def _notes_on_columns(
    table: Table, columns: list[int], keys: list[int], value: int, options: ReadOptions
) -> list[str]:
    """Say which columns were used, and which were not."""
    values = table.label(value)
    notes = [f"Took names from {listing(map(table.label, keys))} and values from {values!r}."]
    unused = [table.label(column) for column in columns if column not in [*keys, value]]
    if unused:
        text = f"Left out {quantity(len(unused), 'other column')}: {listing(unused)}."
        advice = " A long table has one column of values, which value_column= chooses."
        notes.append(Note(text, advice=advice))
    if not options.value_column:
        for label in filter(_VALUE_LABEL.fullmatch, unused):
            notes.append(warning(f"{label!r} has no numbers that change, so {values!r} was read."))
    return notes


def _choose_keys(
    table: Table, columns: list[int], periods: pd.Index, options: ReadOptions
) -> list[int]:
    """Return the columns that name the series. There are none unless the table is long."""
    if options.series_column:
        return [table.column(label) for label in options.series_column]

    period_of_row, distinct = periods.factorize()
    asked_for_long = options.asks_for_long
    declared_wide = options.layout or table.columns_called(options.columns)
    may_be_long = not declared_wide and not table.turned
    looks_long = may_be_long and periods_repeat(len(periods), len(distinct))
    if not asked_for_long and not looks_long:
        return []
    keys = _guess_keys(table, _possible_keys(table, columns, options), period_of_row)
    if asked_for_long and not keys:
        raise ValueError(
            advice_on_blanks(table, columns)
            + "No column names the series. Say which does with series_column= (--series-column)."
        )
    if keys and not asked_for_long and _are_traits(table, columns, keys, periods):
        return []
    return keys


def _are_traits(table: Table, columns: list[int], keys: list[int], stamps: pd.Index) -> bool:
    """Tell whether the keys only describe observations, as sex and age do in a survey."""
    numeric = table.body.numeric_columns()
    measures = [j for j in columns if numeric[j] and j not in [*keys, *table.stamps]]
    at_moments = are_observations(stamps, len(measures))
    if not at_moments and len(measures) < FEWEST_MEASURES:
        return False
    stamp_of_row, distinct = stamps.factorize()
    series_of_row = _combined_codes(table.body, keys)
    # Rows may differ for one series and period more often than slips would explain.
    places = pd.Series(_pairs(series_of_row, stamp_of_row))
    repeats = places.duplicated()
    if repeats.mean() > SLIP_SHARE:
        pasted_twice = pd.DataFrame(table.body[:, measures].rough).assign(place=places).duplicated()
        if (repeats & ~pasted_twice).mean() > SLIP_SHARE:
            return True
    # Ages may differ within each moment by chance, but few of them are seen at any one moment.
    n_places = len(distinct) * (int(series_of_row.max()) + 1)
    return are_irregular(stamps) and len(stamps) < FILLED_SHARE * n_places


@dataclass(frozen=True)
class _Key:
    """A column that might name the series."""

    column: int
    label: str
    codes: Codes
    n_distinct: int
    numeric: bool
    complete: bool  # it has no blank cell


def _possible_keys(table: Table, columns: list[int], options: ReadOptions) -> list[_Key]:
    """Return the columns of words or codes whose entries vary, and recur."""
    body = table.body
    numeric = body.numeric_columns()
    keys = []
    for column in columns:
        label = table.label(column)
        if column in table.stamps or options.value_column in (label, table.own_label(column)):
            continue
        if numeric[column] and not _IDENTIFIER.fullmatch(label) and not all_whole(body[:, column]):
            continue
        codes, distinct = body[:, column].distinct()
        # A panel has two series or more, and each is seen in two periods or more.
        if 2 <= len(distinct) <= len(body) / 2:
            complete = body.count(EMPTY, 0)[column] == 0
            keys.append(_Key(column, label, codes, len(distinct), numeric[column], complete))
    return keys


def _guess_keys(table: Table, possible: list[_Key], period_of_row: Codes) -> list[int]:
    """Return the column, or the fewest columns, that tell apart the rows of each period."""
    words = [key for key in possible if key.complete and not key.numeric]
    numbers = [key for key in possible if key.numeric]

    # Words come first, because they make better names.
    enough_alone = [key for key in words + numbers if _tells_apart(key.codes, period_of_row)]
    if enough_alone:
        return [_most_lasting(enough_alone[0], enough_alone[1:]).column]

    # Failing all else, some rows repeat. Pivoting leaves those out, or names their lines.
    likeliest = words or [key for key in numbers if _IDENTIFIER.fullmatch(key.label)][:1]
    return _enough_together(table, possible, period_of_row) or [key.column for key in likeliest]


def _enough_together(table: Table, possible: list[_Key], period_of_row: Codes) -> list[int]:
    """Return the fewest columns that do it together, as in ``date,country,indicator,value``."""
    # Columns with blanks come later, as most countries have no province, and last Stata's codes.
    words = sorted((key for key in possible if not key.numeric), key=lambda key: not key.complete)
    labelled = [key for key in possible if key.numeric and key.label in table.value_labels]
    columns = []
    for key in words + labelled:
        columns.append(key.column)
        codes = _combined_codes(table.body, columns)
        if len(columns) < 2 or not _tells_apart(codes, period_of_row):
            continue
        if not key.numeric:
            return sorted(columns)
        # Labelled answers soon tell respondents apart too, but unlike a series they do not recur.
        if codes.max() < len(codes) / 2:
            return columns
    return []


def _most_lasting(name: _Key, others: list[_Key]) -> _Key:
    """Prefer an identifier to the name, where the two do not match one to one.

    A firm that was renamed is one series: 13407 is FACEBOOK INC, and later META PLATFORMS INC.
    """
    rivals = [key for key in others if key.complete and _names_same_things(key, name)]
    best = min([*rivals, name], key=_rank)
    one_to_one = _count_pairs(name.codes, best.codes) == best.n_distinct == name.n_distinct
    if one_to_one:
        return name
    return best


def _names_same_things(key: _Key, name: _Key) -> bool:
    """Tell whether a key follows the names closely enough to stand for the same series."""
    n_pairs = _count_pairs(name.codes, key.codes)
    if n_pairs == name.n_distinct:  # each name has one entry of the key
        return True
    # A ticker may pass from one firm to another, so an identifier need not follow it exactly.
    return bool(_IDENTIFIER.fullmatch(key.label)) and n_pairs <= MOST_NAMES_AN_ID * key.n_distinct


def _rank(key: _Key) -> tuple[bool, bool, int]:
    """Put the most lasting keys first: permanent identifiers, then other ones, then names."""
    permanent = _PERMANENT_ID.fullmatch(key.label)
    identifier = _IDENTIFIER.fullmatch(key.label)
    # Among keys of one kind, the one with the fewest entries has changed least.
    return not permanent, not identifier, key.n_distinct


def _tells_apart(codes: Codes, period_of_row: Codes) -> bool:
    """Tell whether no code comes twice in one period."""
    return _count_pairs(codes, period_of_row) == len(codes)


def _pairs(first: Codes, second: Codes) -> NDArray[np.int64]:
    """Give each pair of codes one number, as tens and units make one."""
    base = int(second.max()) + 1
    return first.astype(np.int64) * base + second


def _count_pairs(first: Codes, second: Codes) -> int:
    """Count the different pairs of codes."""
    pairs = _pairs(first, second)
    pairs.sort()  # in place: a hash table of a large file's pairs would outweigh the file
    return 1 + int(np.count_nonzero(pairs[1:] != pairs[:-1]))


def _combined_codes(body: Cells, keys: list[int]) -> Codes:
    """Number the rows by what they hold in all of the keys."""
    combined, _ = body[:, keys[0]].distinct()
    for key in keys[1:]:
        codes, _ = body[:, key].distinct()
        combined, _ = pd.factorize(_pairs(combined, codes))
    return combined


def _choose_value_column(
    table: Table, columns: list[int], keys: list[int], series_of_row: Codes, options: ReadOptions
) -> int:
    """Return the column of values, or ask which is meant."""
    if options.value_column:
        return table.column(options.value_column)

    others = [column for column in columns if column not in [*keys, *table.stamps]]
    candidates = [column for column in others if _may_hold_values(table, column, series_of_row)]
    called_value = [column for column in candidates if _VALUE_LABEL.fullmatch(table.label(column))]
    candidates = called_value or candidates
    if len(candidates) == 1:
        return candidates[0]

    if not candidates:
        raise ValueError(
            f"The layout is long, with names in {listing(map(table.label, keys))}, but there are "
            "no values: no other column holds numbers that change over time. Add that column."
        )

    labels = [table.own_label(column) for column in candidates]
    likeliest = max(candidates, key=lambda column: _likeness_to_values(table, column))
    advice = f"Choose one, as in {hint('value_column', table.own_label(likeliest))}."
    if not options.asks_for_long:  # the "names" may be a part of the date, such as its quarter
        advice += options.advise_no_dates()
    raise ValueError(
        f"The layout is long, with {len(labels)} columns that could hold the values "
        f"({listing(labels, MOST_LISTED)}). {advice}"
    )


def _likeness_to_values(table: Table, column: int) -> tuple[bool, ...]:
    """Rank a column as the one that was meant: returns, then prices, and last whole counts."""
    label = table.label(column)
    cells = table.body[:, column]
    called_outcome = bool(_OUTCOME_LABEL.fullmatch(label))
    called_count = bool(_COUNT_LABEL.fullmatch(label))
    has_fractions = not all_whole(cells)
    has_both_signs = bool((cells.rough < 0).any() and (cells.rough > 0).any())
    return called_outcome, not called_count, has_fractions, has_both_signs


def _may_hold_values(table: Table, column: int, series_of_row: Codes) -> bool:
    """Tell whether a column holds numbers that change over time, and are no counter or code."""
    if not table.body.numeric_columns()[column]:
        return False
    values = table.body.rough[:, column]
    if not_a_series(table, column, values, mostly_whole=False):
        return False
    # A number that is fixed for each series, such as a second code for it, restates the key.
    first_values = values[firsts(series_of_row)]
    return not np.array_equal(first_values[series_of_row], values, equal_nan=True)
