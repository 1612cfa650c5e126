"""The wide layout: a row for each period, and a column for each series.

A file with its series in rows has been turned by now, and is read in the same way::

    date,Food,Beer
    1998-01,0.3,1.2
    1998-02,0.5,0.9
"""

import re

import numpy as np
import pandas as pd

from ...noting import Note, quantity, warning
from ..common.cells import NUMBER, TEXT, Cells, firsts
from ..common.period_labels import period_warnings
from ..common.transform_codes import DIFFERENCES, check_codes
from ..options import ReadOptions
from ..stage2_table import Table
from .arranged import Arranged, RowPeriods, advice_on_blanks, check_repeats, periods_repeat
from .columns import series_columns
from .headings import spread_headings
from .names import name_series
from .stacked import stacking_warnings
from .timestamps import are_irregular, are_observations, have_times

# FRED-MD writes "Transform:" in front of its codes, and FRED-QD "transform".
_CODES_LABEL = re.compile(r"transform:?|tcodes?")
# A row of codes is still known as one with a few missing or mistyped, so that those are reported.
CODES_SHARE = 0.8


def arrange_wide(
    table: Table, columns: list[int], periods: RowPeriods, options: ReadOptions, notes: list[str]
) -> Arranged:
    """Pick out and name the series of a wide table, and keep one row for each period."""
    series = series_columns(table, columns, periods, options, notes)
    if not table.body.count(NUMBER, 0)[series].any():
        # The notes say what each column was taken for.
        raise ValueError(
            f"There are 0 series, because no column holds values. {' '.join(notes)}".rstrip()
        )
    if periods is None:
        notes += _doubts_about_layout(table, columns, series, options)
    codes_row = _codes_row(table)
    labels = table.head.text[:codes_row, series]
    labels = spread_headings(labels, options.field, notes, turned=table.turned)
    series, names = name_series(labels, series, options, notes, table)
    cells = table.body[:, series]

    if periods is not None and not periods.is_unique:
        # FRED's codes are for differences between periods.
        if codes_row is None and _repeats_are_observations(cells, periods, options):
            notes.append(_note_on_observations(periods, options))
            periods = None
        else:
            period_of_row, distinct = periods.factorize()
            cause = ""
            if periods_repeat(len(periods), len(distinct)):
                cause = advice_on_blanks(table, columns)
            advice = _advice_on_repeats(table, columns, series, periods, options)
            first_rows = firsts(period_of_row)
            check_repeats(cells, first_rows[period_of_row], periods, notes, cause, advice)
            cells = cells[first_rows]
            periods = periods[first_rows]

    codes = None
    if codes_row is not None:
        codes = check_codes(names, table.head.text[codes_row, series], options)
    if table.turned:
        return Arranged(cells, periods, names, "series in rows", codes)
    return Arranged(cells, periods, names, "series in columns", codes)


def _doubts_about_layout(
    table: Table, columns: list[int], series: list[int], options: ReadOptions
) -> list[str]:
    """Warn of an undated table that may have another layout, unless the user has declared it."""
    if options.layout or (options.columns and not table.turned):
        return []
    confirm = options.advise("If the series are in the columns, say so with {}.", layout="columns")
    if table.turned:
        return [warning("there are no dates, and each row was taken as a series.", advice=confirm)]
    advice = options.advise("If each row is a series, use {}.", layout="rows")
    for labels in table.head.text[:, series]:
        found = period_warnings(labels, advice + confirm)
        if found:
            return found
    if options.date_column:
        return []
    advice = options.advise("To read a series for each unit, use {}.", layout="long")
    if len(series) > 1:
        advice += confirm
    undecided = [column for column in columns if not table.is_among(column, options.named)]
    return stacking_warnings(table, undecided, advice)


def _repeats_are_observations(cells: Cells, stamps: pd.Index, options: ReadOptions) -> bool:
    """Tell whether rows that share a stamp are each an observation of their own."""
    n_series = int(np.count_nonzero(cells.count(NUMBER, 0)))
    # A user who names the series of such a table, and not its dates, leaves no other reading.
    declared = options.columns and not options.date_column and n_series > 1
    many_repeat = periods_repeat(len(stamps), stamps.nunique())
    if not (declared and many_repeat) and not are_observations(stamps, n_series):
        return False
    if are_irregular(stamps) and have_times(stamps):  # two people may answer alike in one minute
        return True
    # Lines that were pasted in twice repeat their values along with their stamps.
    stamp_of_row, _ = stamps.factorize()
    first_of_stamp = cells.rough[firsts(stamp_of_row)[stamp_of_row]]
    return not np.array_equal(cells.rough, first_of_stamp, equal_nan=True)


def _note_on_observations(stamps: pd.Index, options: ReadOptions) -> Note:
    """Say why the rows keep no dates: as labels, repeated stamps would pass for one period."""
    text = (
        f"The date or time repeats on {quantity(stamps.duplicated().sum(), 'row')}, so the rows "
        "are observations and not periods. Kept them all, in file order and without dates."
    )
    advice = ""
    if periods_repeat(len(stamps), stamps.nunique()) and not options.columns:
        advice = " If some columns name series instead, say which, with series_column."
    return Note(text, advice=advice)


def _codes_row(table: Table) -> int | None:
    """Return which header row holds FRED's transform codes, if one does.

    For example ``Transform:,5,5,2`` under ``sasdate,RPI,INDPRO,UNRATE``.
    """
    if table.dated is None or table.turned:
        return None
    labels = [label.lower() for label in table.head.text[:, table.dated]]
    for row in range(1, len(labels)):  # the first row holds the names
        if _CODES_LABEL.fullmatch(labels[row]):
            return row
        # A row that has lost its label is known by its values, and by FRED's name for the dates.
        is_code = np.isin(table.head.rough[row], list(DIFFERENCES))  # its keys are the codes
        if "sasdate" in labels and is_code.mean() > CODES_SHARE:
            return row
    return None


def _advice_on_repeats(
    table: Table, columns: list[int], series: list[int], periods: pd.Index, options: ReadOptions
) -> str:
    """Suggest what rows may be that share a period: several series, or several observations."""
    all_text = table.body.count(TEXT, 0) == len(table.body)
    labels = [table.own_label(column) for column in columns if all_text[column]]
    if len(series) == 1 and labels:
        return options.advise("Or tell them apart with {}.", series_column=labels)
    if len(series) == 1 and periods_repeat(len(periods), periods.nunique()):
        return " Or, if the layout is long, add its missing column of names or of values."
    if len(series) > 1 and periods.duplicated().sum() > 1 and not table.turned:
        return options.advise_no_dates()
    return ""
