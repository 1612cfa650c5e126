"""The period of each row: a date, perhaps spread over several columns, or a plain label."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import Array, listing
from ...noting import warning
from ..common.calendars import CALENDAR, names_date_part
from ..common.cells import NUMBER, TEXT
from ..dates import CLOCK, assemble, month_or_number, time_of_day, to_dates, with_century
from ..dates.parts import first_month_of_quarter
from ..options import ReadOptions
from ..stage2_table import Table
from .arranged import RowPeriods, periods_repeat
from .columns import all_whole
from .row_frequencies import one_frequency
from .split_dates import CENTURY, find_split_dates
from .stacked import find_stacking
from .timestamps import FEWEST_MEASURES

# What a column beside the dates can add to them, and its likely labels, the likeliest first.
_LABELS_OF_PART = {
    "month": ("month", "mon", "mo", "monat"),
    "quarter": ("quarter", "qtr"),
    "day": ("day", "tag"),
    "hour": ("hour", "hr"),
    "minute": ("minute",),
    "time": ("time",),
    "period": ("period",),
    "frequency": ("frequency", "freq", "periodicity"),
}
# A month, a quarter or a whole year: M01, Q4, A01.
_PERIOD_CODE = re.compile(r"[MQA]\d\d?")
_TRIMESTER = re.compile(r"x?\d{4}.?t\d|t\d\D+\d{4}|\dt.?\d{4}", re.IGNORECASE)
# Periods from 0 to 99 with a longer break than this are years of two centuries, and no count.
LONG_BREAK = 30


class Periods(NamedTuple):
    """The periods of a table."""

    table: Table  # with the rows of one frequency only
    labels: RowPeriods
    used: list[int]  # the columns that they were read from


@dataclass(frozen=True)
class _Dates:
    """The dates of the rows, as far as they have been put together."""

    values: pd.DatetimeIndex
    groups: pd.Categorical  # rows of different groups may be of different frequencies
    used: list[int]


def periods_of(table: Table, columns: list[int], options: ReadOptions, notes: list[str]) -> Periods:
    """Read the periods from the table's column of dates, and from those that refine it."""
    parts = _find_parts(table, columns)
    dates = _calendar_days(table, columns, parts, options, notes)
    if dates is None:
        return _undated_periods(table, columns, options)
    dates = _add_time_of_day(dates, table, columns, parts)
    if dates.values.hasnans:  # parts that make no date together, such as 1998, 2 and 30
        line = table.body.line[dates.values.isna(), 0][0]
        raise ValueError(
            f"The year, month, day and hour on line {line} are not a date. Correct them."
        )

    labels = dates.values.rename("date").as_unit("us")
    groups = _frequency_groups(dates, table, parts)
    rows = one_frequency(dates.values, groups, options, notes)
    if rows is None:
        return Periods(table, labels, dates.used)
    return Periods(replace(table, body=table.body[rows]), labels[rows], dates.used)


def without_partial_dates(
    periods: Periods, columns: list[int], options: ReadOptions, notes: list[str]
) -> Periods:
    """Do without dates, if it takes a part that is not read to tell the rows apart.

    For example ``year,week,flu,colds``, in which the weeks are no series of a long table.
    """
    table, labels, used = periods
    if labels is None or options.asks_for_long or labels.is_unique:
        return periods
    others = [column for column in columns if column not in used]
    finer = [j for j in others if names_date_part(table.label(j)) and all_whole(table.body[:, j])]
    numeric = table.body.numeric_columns()
    n_series = numeric[others].sum() - numeric[finer].sum()
    if n_series >= FEWEST_MEASURES and _taken_as_waves(table, labels, options, notes):
        return Periods(table, None, used)
    if not finer or n_series < 2:  # year,week,cases has a series for each week
        return periods
    codes = [table.body[:, column].distinct()[0] for column in finer]
    if not pd.MultiIndex.from_arrays([labels, *codes]).is_unique:
        return periods

    parts = [*used, *finer]
    notes.append(
        f"It takes all of {listing(map(table.label, parts))} to tell the time, so none is a "
        "series. Kept the rows in file order, without dates."
    )
    return Periods(table, None, parts)


def _taken_as_waves(table: Table, dates: pd.Index, options: ReadOptions, notes: list[str]) -> bool:
    """Take repeated labels such as 2012T1 for the waves of a survey, and warn of that."""
    if options.date_column or not periods_repeat(len(dates), dates.nunique()):
        return False
    if table.dated is None or not _TRIMESTER.fullmatch(table.body[0, table.dated].text):
        return False
    if not options.layout and not options.columns:
        text = "the quarters repeat, so each row was taken as one observation, without dates."
        advice = options.advise("To read a series for each unit, use {}.", layout="long")
        notes.append(warning(text, advice=advice))
    return True


def _calendar_days(
    table: Table, columns: list[int], parts: dict[str, int], options: ReadOptions, notes: list[str]
) -> _Dates | None:
    """Read the dates from one column, or from the several that they are split over."""
    dates = None
    if table.dated is not None:
        values, spelling = to_dates(table.body[:, table.dated], options, notes)
        dates = _refine_years(_Dates(values, spelling, used=[table.dated]), table, parts)
        if not _are_years(values) or dates.values.is_unique:
            return dates
    elif options.date_column is not None:
        return None

    # The labels give no dates, or only some parts of them. The values may show the rest.
    split = find_split_dates(table, columns, notes)
    if split is None:
        return dates
    values, used = split
    one_group = pd.Categorical.from_codes(np.zeros(len(values), int), ["daily"])
    return _Dates(values, one_group, used)


def _are_years(dates: pd.DatetimeIndex) -> bool:
    """Tell whether every date is the first day of a year, as bare years are read."""
    return bool((dates.unique().day_of_year == 1).all())


def _undated_periods(table: Table, columns: list[int], options: ReadOptions) -> Periods:
    """Take the periods as they are written, from a column that holds no dates."""
    column = _column_of_periods(table, columns, options)
    if column is None:
        return Periods(table, None, [])
    cells = table.body[:, column]
    if (cells.kind == NUMBER).all():
        labels = pd.to_numeric(_past_the_century(cells.rough), downcast="integer")
    else:
        labels = cells.text
    return Periods(table, pd.Index(labels, name=table.label(column)), [column])


def _past_the_century(periods: Array) -> Array:
    """Write out the years 98, 99, 0, 1, which would otherwise be sorted with 0 and 1 first."""
    distinct = np.unique(periods)
    if distinct[0] == 0 and distinct[-1] == CENTURY - 1 and np.diff(distinct).max() > LONG_BREAK:
        return with_century(pd.Series(periods)).to_numpy()
    return periods


def _column_of_periods(table: Table, columns: list[int], options: ReadOptions) -> int | None:
    """Return the column that the user named, or that numbers the periods of a long table.

    For example ``t`` in ``t,series,value`` over ``1,Food,0.3`` and ``1,Beer,1.2``.
    """
    if options.date_column == "none":
        return None
    if options.date_column is not None:
        return table.column(options.date_column)

    body = table.body
    has_names = (body.count(TEXT, 0) == len(body)).any()
    if not has_names and not options.asks_for_long:
        return None
    for column in columns:
        if CALENDAR.fullmatch(table.label(column)) and not table.is_among(column, options.named):
            _, distinct = body[:, column].distinct()
            # A panel has two series or more, so each period comes at least twice.
            if 2 * len(distinct) <= len(body):
                return column
    # Under any other label, such as "sweep", only the user can say that these are periods.
    if not options.asks_for_long:
        return None
    stacking = find_stacking(table, columns)
    if stacking is None:
        return None
    unit, period = stacking
    if period in table.columns_called(options.series_column):
        return unit
    return period


def _find_parts(table: Table, columns: list[int]) -> dict[str, int]:
    """Map each part of a date that has a column of its own to that column."""
    labelled = {table.label(column).lower(): column for column in columns if column != table.dated}
    parts = {}
    for part, labels in _LABELS_OF_PART.items():
        present = [label for label in labels if label in labelled]
        if present:
            parts[part] = labelled[present[0]]
    return parts


def _read_parts(table: Table, parts: dict[str, int], *wanted: str) -> dict[str, Array]:
    """Read as numbers those of the wanted parts that the table has."""
    return {part: month_or_number(table.body[:, parts[part]]) for part in wanted if part in parts}


def _refine_years(dates: _Dates, table: Table, parts: dict[str, int]) -> _Dates:
    """Where the dates are bare years, add the quarter, month or day from the columns beside."""
    if not _are_years(dates.values):
        return dates
    if "period" in parts and table.body[:, parts["period"]].where(_PERIOD_CODE.fullmatch).all():
        return _add_period_codes(dates, table, parts["period"])

    # Year,Month,Day over 1998,Jan,15, or Year,Quarter over 1998,Q2.
    found = _read_parts(table, parts, "quarter", "month", "day")
    if dates.values.is_unique:  # in Year,KO,MO over 1998,6.46,3.89, MO is the price of a share
        found = {part: values for part, values in found.items() if not (values % 1 > 0).any()}
    if not found:
        return dates
    month = found.get("month", first_month_of_quarter(found.get("quarter", np.ones(1))))
    values = assemble(dates.values.year, month, found.get("day", 1))
    return _Dates(values, dates.groups, dates.used + [parts[part] for part in found])


def _add_period_codes(dates: _Dates, table: Table, column: int) -> _Dates:
    """Add the part of the year from codes, as in ``year,period`` over ``1998,M01``."""
    code_of_row, codes = table.body[:, column].distinct()
    number = month_or_number(codes)
    is_quarter = codes.where(lambda code: code.startswith("Q"))
    month = np.where(is_quarter, first_month_of_quarter(number), number)
    frequency = np.where(is_quarter, "quarterly", "monthly")

    # M13, Q05 and A01 are no part of the year: they stand for the whole of it.
    within_year = month <= 12
    month = np.where(within_year, month, 1)
    frequency = np.where(within_year, frequency, "annual")

    values = assemble(dates.values.year, month[code_of_row])
    return _Dates(values, pd.Categorical(frequency)[code_of_row], [*dates.used, column])


def _add_time_of_day(
    dates: _Dates, table: Table, columns: list[int], parts: dict[str, int]
) -> _Dates:
    """Add the time from a column of clock times, or else from columns of hours and minutes."""
    # Date,Time over 1998-01-05,09:30.
    body = table.body
    all_text = body.count(TEXT, 0) == len(body)
    clocks = [j for j in columns if all_text[j] and CLOCK.fullmatch(body[0, j].text.lower())]
    # Beside dates that never repeat, a time under another label (Sunrise) is mere text.
    if clocks and (clocks[0] == parts.get("time") or not dates.values.is_unique):
        times = time_of_day(body[:, clocks[0]].text)
        if not times.hasnans:
            return _Dates(dates.values + times, dates.groups, [*dates.used, clocks[0]])

    # Date,Hour,Minute over 1998-01-05,9,30. With one row a day, the hour tells no rows apart.
    if "hour" not in parts or dates.values.is_unique:
        return dates
    found = _read_parts(table, parts, "hour", "minute")
    times = pd.to_timedelta(60 * found["hour"] + found.get("minute", 0), unit="min")
    return _Dates(dates.values + times, dates.groups, dates.used + [parts[part] for part in found])


def _frequency_groups(dates: _Dates, table: Table, parts: dict[str, int]) -> pd.Categorical:
    """Group the rows by how their dates are spelt (1998-01, 1998Q1), or by a frequency column."""
    spelt_alike = np.ptp(dates.groups.codes) == 0
    if not spelt_alike or "frequency" not in parts:
        return dates.groups
    # date,freq over 1998-01-01,M and 1998-01-01,Q.
    cells = table.body[:, parts["frequency"]]
    if not (cells.kind == TEXT).all():
        return dates.groups
    code_of_row, frequencies = cells.distinct()
    return pd.Categorical.from_codes(code_of_row, frequencies.text)
