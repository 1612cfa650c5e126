"""Which columns are series, and which are dates, counters, identifiers or text."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import Array, Mask, listing
from ...noting import Note, quantity, warning
from ..common.calendars import CALENDAR, DATE_NAME, names_date_part
from ..common.cells import EMPTY, TEXT, Cells
from ..dates.parts import FIRST_YEAR
from ..options import ReadOptions
from ..stage2_table import Table
from .arranged import RowPeriods, can_be_sorted

# The label of a column that tells rows apart: "firm id", "Obs.", "Unnamed: 0", "...1", "firmID".
_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|idx|index|no|nr|num|number|row|obs|code|key|permno|permco|gvkey|cusip|cik|fips"
    r"|zip|#)\.?|unnamed.*|\.\.\.\d+|(?-i:.*[a-z](ID|Id))",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"[-+]?\d+[.,]\d+ ?[^\d\s.,]{1,6}")  # 1.5 kg
_COUNTRY_CODE = re.compile(r"[A-Za-z]{2}")
_ZERO_PADDED = re.compile(r"0\d\d+")  # 00501
# Whatever stands under these tells the time, even in a form that is not read.
_STAMP_LABELS = ("date", "datetime", "timestamp")

# This many rows show that most columns are series, which spares a large file the closer look.
SAMPLE_ROWS = 30
# Steps that differ by more than this share of their size are uneven beyond any rounding.
CLEARLY_UNEVEN = 1e-3
# Steps that differ by less than this share of their size are equal but for rounding.
EQUAL_STEPS = 1e-6
# With fewer values than these, a true series would too often fit the pattern by chance.
FEWEST_TO_JUDGE = 3
FEWEST_EVENLY_SPACED = 5
FEWEST_COUNTED = 8
# Row numbers still go up by one this often after some rows were deleted, or where they restart.
COUNTING_SHARE = 0.7
# A slow counter stays at each value about equally long: a month has 19 to 23 working days.
EVEN_RUNS = 0.75
FEWEST_RUNS = 3
# Shorter whole numbers often have one length by chance, as prices from 1000 to 9999 do.
FEWEST_CODE_DIGITS = 5


def series_columns(
    table: Table, columns: list[int], periods: RowPeriods, options: ReadOptions, notes: list[str]
) -> list[int]:
    """Return the columns that are series, and note why each of the others is not."""
    survey = _survey(table, columns, periods)
    series: list[int] = []
    left_out: dict[str, list[int]] = {}
    for column in columns:
        # In a turned table the columns were lines of the file, and the other lines are gone.
        certain = survey.measured[column] or table.turned or table.is_among(column, options.named)
        reason = None
        if not certain:
            reason = _why_left_out(table, column, survey, options)
        if reason:
            left_out.setdefault(reason, []).append(column)
            continue
        # Identifiers stand in front of the series, and stand out as whole numbers among fractions.
        stands_out = not series and column in survey.whole and not survey.mostly_whole
        if stands_out and not certain and not options.columns:
            _check_not_codes(table, column, options)
        series.append(column)

    for column in sorted(survey.dates.intersection(table.columns_called(options.columns))):
        text = f"{table.label(column)!r} looks like dates, but was read as a series, as asked."
        notes.append(warning(text))
    for reason, unused in left_out.items():
        titles = listing(map(table.title, unused))
        text = f"Left out {quantity(len(unused), 'column')} of {reason}: {titles}."
        notes.append(Note(text, advice=_advice_on_keeping(table, unused, options)))
    return series


def _advice_on_keeping(table: Table, unused: list[int], options: ReadOptions) -> str:
    """Say how to keep a column that was left out. Text would be refused, so none is proposed."""
    for column in unused:
        if table.body.count(TEXT, 0)[column] == 0:
            label = table.own_label(column)
            return options.advise("To read one as a series, name it, as in {}.", keep=[label])
    return " Only a column of numbers can be read as a series, with keep= (--keep)."


def all_whole(cells: Cells) -> bool:
    """Tell whether every number among some cells is whole."""
    values = np.ascontiguousarray(cells.rough)
    return not np.isinf(values).any() and not (np.floor(values) < values).any()


@dataclass(frozen=True)
class _Survey:
    """What a first look at the whole table shows, against which each column is judged."""

    numeric: Mask  # for each column: it holds more numbers than text
    measured: Mask  # for each column: it is plainly a series
    dates: set[int]
    whole: set[int]  # the columns of whole numbers
    mostly_whole: bool  # as in a panel of counts, where being whole marks no column out
    orders: list[NDArray[np.intp] | slice]  # of the rows: by time, and as in the file if different


def _survey(table: Table, columns: list[int], periods: RowPeriods) -> _Survey:
    """Take the first look at the table."""
    body = table.body
    order = np.arange(len(body))  # of the rows, oldest first, as far as their periods tell
    if periods is not None and can_be_sorted(periods):
        order = np.argsort(periods, kind="stable")
    called_date = [j for j in columns if "".join(table.head.text[:, j]).lower() in _STAMP_LABELS]
    dates = {*called_date, *table.stamps}

    numeric = body.numeric_columns()
    measured = numeric & _uneven_fractions(body, order)
    measured[list(dates)] = False
    measured[: table.index_columns] = False
    whole = {j for j in columns if numeric[j] and not measured[j] and all_whole(body[:, j])}
    mostly_whole = bool(2 * len(whole) > numeric[columns].sum())
    dates |= _parts_of_dates(body, sorted(whole), periods)

    # A counter may have been added before the rows were shuffled, or after.
    orders: list[NDArray[np.intp] | slice] = [order]
    if (np.diff(order) < 0).any():
        orders.append(slice(None))
    return _Survey(numeric, measured, dates, whole, mostly_whole, orders)


def _parts_of_dates(body: Cells, columns: list[int], periods: RowPeriods) -> set[int]:
    """Return the columns that restate a part of each row's date, whatever they are called."""
    if not columns or not isinstance(periods, pd.DatetimeIndex) or len(periods) < FEWEST_COUNTED:
        return set()
    parts = [periods.year % 100, periods.quarter, periods.month, periods.day, periods.day_of_year]
    # Monday is 0 in some programs, and 1 in others.
    parts += [periods.day_of_week, periods.day_of_week + 1, periods.hour]

    found = set()
    for part in parts:
        if part.nunique() < 2:  # a constant, such as the day of monthly dates, shows nothing
            continue
        start_alike = [j for j in columns if body.rough[0, j] == part[0]]
        found |= {j for j in start_alike if np.array_equal(body.rough[:, j], part)}
    return found


def _uneven_fractions(body: Cells, order: NDArray[np.intp]) -> Mask:
    """Mark the columns in which a few rows show fractions, and steps of different sizes."""
    rows = np.arange(0, len(body), max(1, len(body) // SAMPLE_ROWS))
    as_in_file = body.rough[rows]
    oldest_first = body.rough[order[rows]]
    with np.errstate(invalid="ignore"):  # an infinite value is refused later, with its line
        has_fraction = (as_in_file % 1 > 0).any(axis=0)
        return has_fraction & _uneven(as_in_file) & _uneven(oldest_first)


def _uneven(values: Array) -> Mask:
    """Mark the columns in which some step clearly differs from the one before."""
    steps = np.diff(values, axis=0)
    changes = np.diff(steps, axis=0)
    return np.any(np.abs(changes) > CLEARLY_UNEVEN * np.abs(steps[1:]), axis=0)


def _why_left_out(table: Table, column: int, survey: _Survey, options: ReadOptions) -> str | None:
    """Say what a column holds, if it is not a series."""
    if column in survey.dates:
        return "dates"

    cells = table.body[:, column]
    if not survey.numeric[column]:
        words = cells[cells.kind == TEXT].text
        if not len(words):  # a series with no values, which gets a note of its own
            return None
        _check_no_units(table.own_label(column), words, options)
        return "text"

    for order in survey.orders:
        reason = not_a_series(table, column, cells.rough[order], survey.mostly_whole)
        if reason:
            return reason
    if column < table.index_columns:
        return "row labels"
    return None


def _check_no_units(label: str, words: NDArray[np.object_], options: ReadOptions) -> None:
    """Refuse to pass over a column of measurements, such as 1.5 kg, as if it were text."""
    with_unit = [word for word in words if _WITH_UNIT.fullmatch(word)]
    if 2 * len(with_unit) > len(words) and not options.columns:
        raise ValueError(
            f"Column {label!r} holds numbers with a unit, such as {words[0]!r}. Move the unit to "
            "the header." + options.advise("Or leave the column out with {}.", exclude=[label])
        )


def _check_not_codes(table: Table, column: int, options: ReadOptions) -> None:
    """Ask about whole numbers that may be identifiers, such as 583920 and 771045 under "firm"."""
    label = table.own_label(column)
    written = table.body[:, column].text
    all_different = len(set(written)) == len(written)
    lengths = {len(cell) for cell in written}
    if all_different and len(lengths) == 1 and max(lengths) >= FEWEST_CODE_DIGITS:
        raise ValueError(
            f"Column {label!r} holds distinct whole numbers of one length ({written[0]}, "
            f"{written[1]}), like identifiers."
            + options.advise("Use {}.", exclude=[label])
            + options.advise("Or, if it is a series, {}.", keep=[label])
        )


def not_a_series(table: Table, column: int, values: Array, mostly_whole: bool) -> str | None:
    """Say what a column of numbers holds, if it is not a series."""
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_TO_JUDGE:
        return None
    if _evenly_spaced(values):
        return "counters"
    # Whatever else counts or labels the rows does so in whole numbers from zero up.
    if values.min() < 0 or (np.floor(values) < values).any():
        return None

    numbers = _WholeNumbers(table, column, values, len(pd.unique(values)), mostly_whole)
    for applies, reason in _RULES:
        if applies(numbers):
            return reason
    return None


def _evenly_spaced(values: Array) -> bool:
    """Tell whether the values rise or fall in equal steps, as 0, 0.25, 0.5, 0.75, 1 do."""
    if len(values) < FEWEST_EVENLY_SPACED:
        return False
    steps = np.diff(values)
    if steps[0] == 0:
        return False
    return bool((np.abs(steps - steps[0]) <= EQUAL_STEPS * abs(steps[0])).all())


@dataclass(frozen=True)
class _WholeNumbers:
    """A column of whole numbers, which may or may not be a series."""

    table: Table
    column: int
    values: Array  # without the missing ones
    n_distinct: int
    mostly_whole: bool  # so are most of the table's other columns

    @property
    def label(self) -> str:
        """The column's name."""
        return self.table.label(self.column)


def _counts_by_one(numbers: _WholeNumbers) -> bool:
    """Row numbers with some missing, upwards or downwards, or a cycle such as 1, 2, 3, 1, 2, 3."""
    if len(numbers.values) < FEWEST_COUNTED:
        return False
    steps = np.diff(numbers.values)
    cycles = (steps % (np.ptp(numbers.values) + 1) == 1).all()
    return bool(cycles or max((steps == 1).mean(), (steps == -1).mean()) > COUNTING_SHARE)


def _counts_slowly(numbers: _WholeNumbers) -> bool:
    """The month on each of its days, or the year on each of its months: 11, 11, 12, 12, 1, 1."""
    values = numbers.values
    changes = np.flatnonzero(np.diff(values)) + 1
    if numbers.n_distinct < FEWEST_TO_JUDGE:
        return False
    # The first and the last run may be cut short, if enough lie between them. Else all are equal.
    runs = np.diff(changes)
    if len(runs) < FEWEST_RUNS:
        runs = np.diff([0, *changes, len(values)])
        if np.ptp(runs) > 0 or len(values) < FEWEST_COUNTED:
            return False
    before = values[changes - 1]
    after = values[changes]
    starts_again = (before == values.max()) & (after == values.min())
    even = runs.min() >= max(2, EVEN_RUNS * runs.max())
    return bool(even and ((after == before + 1) | starts_again).all())


def _is_shuffled_count(numbers: _WholeNumbers) -> bool:
    """Row numbers after the rows were sorted by something else: 3, 8, 1, 5, 2, 7, 4, 6."""
    n_values = len(numbers.values)
    span = np.ptp(numbers.values) + 1
    return bool(n_values >= FEWEST_COUNTED and numbers.n_distinct == n_values == span)


def _is_unnamed_first_column(numbers: _WholeNumbers) -> bool:
    """The index that pandas and R write, under a header such as ``,Food,Beer``."""
    head = numbers.table.head
    if numbers.column != 0 or any(head.text[:, 0]):
        return False
    return bool((head.kind[:, 1:] != EMPTY).any())


def _has_calendar_label(numbers: _WholeNumbers) -> bool:
    """A part of the date, such as ``month`` or ``weekday``."""
    # Among other whole numbers, T is as likely a ticker or a temperature.
    if numbers.mostly_whole and numbers.label == "T":
        return False
    return bool(CALENDAR.fullmatch(numbers.label))


def _is_among_date_parts(numbers: _WholeNumbers) -> bool:
    """A part of the date under a short label, which another beside it bears out: ``Mo,Dy``."""
    if not names_date_part(numbers.label):
        return False
    body = numbers.table.body
    width = body.kind.shape[1]
    for j in (numbers.column - 1, numbers.column + 1):
        if 0 <= j < width and names_date_part(numbers.table.label(j)) and _ticks(body.rough[:, j]):
            return _ticks(numbers.values)
    return False


def _ticks(values: Array) -> bool:
    """Tell whether whole numbers mostly stand still or rise, as a part of the date does."""
    rising = np.diff(values) >= 0  # which a blank or a word is not
    return bool(rising.mean() >= COUNTING_SHARE and not (values % 1).any())


def _is_one_date(numbers: _WholeNumbers) -> bool:
    """The same date on every row, such as 20240131 under ``release_date``."""
    if numbers.n_distinct > 1 or numbers.values[0] < FIRST_YEAR:
        return False
    return bool(DATE_NAME.fullmatch(numbers.label))


def _has_identifier_label(numbers: _WholeNumbers) -> bool:
    """Codes under a label such as ``id`` or ``permno``."""
    label = numbers.label
    if not _IDENTIFIER.fullmatch(label):
        return False
    if not numbers.mostly_whole:
        return True
    # In a panel of counts the label may not be enough: ID and NO are Indonesia and Norway.
    two_letters = numbers.table.head[-1].where(_COUNTRY_CODE.fullmatch)
    among_countries = len(label) == 2 and two_letters.mean() > 0.5
    if label.lower().endswith("id") and not among_countries:
        return True
    if len(label) == 2 and label.isupper():
        return False
    # "case number" may be a count. An identifier differs on each row, or keeps its rows together.
    n_rows = len(numbers.values)
    n_runs = 1 + int(np.count_nonzero(np.diff(numbers.values)))
    return numbers.n_distinct == n_rows or numbers.n_distinct == n_runs <= n_rows / 2


def _has_leading_zeros(numbers: _WholeNumbers) -> bool:
    """Codes such as 00501: nobody writes an amount so."""
    cells = numbers.table.body[:, numbers.column]
    return bool(cells.where(_ZERO_PADDED.fullmatch).any())


# Tried in order. The first that applies says what the column holds.
_RULES: list[tuple[Callable[[_WholeNumbers], bool], str]] = [
    (_counts_by_one, "counters"),
    (_is_shuffled_count, "counters"),
    (_is_unnamed_first_column, "counters"),
    (_has_calendar_label, "dates"),
    (_is_among_date_parts, "dates"),
    (_is_one_date, "dates"),
    (_counts_slowly, "counters"),
    (_has_identifier_label, "identifiers"),
    (_has_leading_zeros, "identifiers"),
]
