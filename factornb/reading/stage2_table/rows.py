"""Choosing the rows of a span that are data, and not a header, a summary or a footer."""

import re

import numpy as np

from ...checks import Mask
from ..common.cells import NUMBER, TEXT, Cells, Integers
from ..dates import CLOCK
from ..options import ReadOptions
from .header import has_names_above, starts_with_header
from .summaries import SUMMARY, is_summary
from .table import UNMERGE, Span

Rows = Integers  # positions in the span, ascending

# A row is as full as data if it has this share of the numbers of the sparsest of the last few rows.
FULL_SHARE = 0.8
LAST_FEW = 5
# 2024-13-01, 2024-0105 or 2O24-01-05: the length of a date, with a digit at each end.
_MISSPELT_DATE = re.compile(r"\d.{3,9}\d")
# A block of statistics below the data is no longer than this, nor than the data.
LONGEST_SUMMARY = 10


def dated_rows(body: Cells, column: int, has_date: Mask, options: ReadOptions) -> Rows:
    """Keep the dated rows. An undated row of numbers must be a header, a summary or a footer."""
    kind = body.kind[:, column]
    values = body.count(NUMBER, 1) - (kind == NUMBER)  # in each row, not counting its date

    # A date with no values is an empty period, unless it is unlike the rest: a lone "2024" below.
    mostly_text = (has_date & (kind == TEXT)).sum() > has_date.sum() / 2
    usual_kind = TEXT if mostly_text else NUMBER
    rows = np.flatnonzero(has_date & ((values > 0) | (kind == usual_kind)))

    full = values >= FULL_SHARE * values[rows[-LAST_FEW:]].min()
    for row in np.flatnonzero(~has_date & (values > 0)).tolist():
        # "Total 2023" may stand in place of the date, or on either side of it.
        if any(SUMMARY.search(cell) for cell in body[row, : column + 2].text):
            continue
        label = body[row, column].text
        among_data = rows[0] < row < rows[-1]
        continues_data = full[row] and _follows_unlabelled(body, row, rows)
        if among_data or continues_data or _has_misspelt_date(label, row, rows, values):
            advice = ""
            if not label:
                advice = f" If the dates are in merged cells, {UNMERGE}"
            if CLOCK.search(body[rows[0], column].text):  # they may only stamp observations
                advice += options.advise_no_dates()
            raise ValueError(
                f"Line {body.line[row, column]} holds data, but {label!r} is not a date like the "
                f"others. Give the line its date.{advice}"
            )
    return rows


def _follows_unlabelled(body: Cells, row: int, data: Rows) -> bool:
    """Tell whether a row comes straight after the data, with no label, and does not sum them up."""
    next_line = row == data[-1] + 1 and body.line[row, 0] == body.line[row - 1, 0] + 1
    if not next_line or TEXT in body.kind[row]:
        return False
    return not is_summary(body[data], body[row])


def _has_misspelt_date(label: str, row: int, data: Rows, values: Integers) -> bool:
    """Tell whether a well-filled row, just above the data or below, has a label like a date."""
    if row < data[0] - 1 or not _MISSPELT_DATE.fullmatch(label):
        return False
    return bool(values[row] > values[data].max() / 2)


def undated_rows(span: Span, declared: int | None, are_series: bool = False) -> Rows:
    """Keep the rows of numbers, less a header of numbers above them and summaries below.

    ``declared`` is the number of header rows, if known. Where the rows ``are_series``, a label
    such as Total proves nothing, and summaries are left for ``without_summary_series`` to find.
    """
    body = span.body
    rows = np.flatnonzero(body.count(NUMBER, 1))
    if not are_series:
        rows = _without_labelled_summaries(body, rows)
    rows = _without_footer(body, rows)
    # The last rows may hold sums or means with no label.
    while not are_series and len(rows) > 2 and is_summary(body[rows[:-1]], body[rows[-1]]):
        rows = rows[:-1]
    if not has_names_above(span):
        # The details of an export, such as "Rows, 40", may stand above the numbers.
        numbers = body.count(NUMBER, 1)
        is_detail = _has_extra_text(body) & (numbers < np.median(numbers) / 2)
        first_of_data = np.argmax(~is_detail[rows])
        rows = rows[first_of_data:]
    # A header is inside the span if it holds numbers.
    if declared is not None:
        rows = rows[rows >= declared - len(span.above)]
    elif len(rows) > 2 and not has_names_above(span) and starts_with_header(body[rows]):
        rows = rows[1:]
    if len(rows) < 2:
        raise ValueError("Fewer than two rows of numbers are left below the header.")
    return rows


def _without_labelled_summaries(body: Cells, rows: Rows) -> Rows:
    """Drop the rows whose first text is a word such as Total or Mean."""
    first_text = body[np.arange(len(body)), (body.kind == TEXT).argmax(axis=1)]
    summary = first_text.where(SUMMARY.fullmatch)[rows]
    # Near the end, all that follows a summary is one too: "mean", then "25%", "50%", "75%".
    near_end = len(rows) - min(LONGEST_SUMMARY, len(rows) // 2)
    summary[near_end:] = np.logical_or.accumulate(summary[near_end:])
    return rows[~summary]


def _has_extra_text(body: Cells) -> Mask:
    """Mark the rows that have more text than is usual in this table."""
    texts = body.count(TEXT, 1)
    return texts > np.median(texts)


def _without_footer(body: Cells, rows: Rows) -> Rows:
    """Drop the rows after the last blank line if each has a label, as "Sharpe ratio, 0.4, 0.6"."""
    after_blank_line = np.flatnonzero(np.diff(body.line[rows, 0]) > 1) + 1
    if not len(after_blank_line):
        return rows
    last_block = after_blank_line[-1]
    if _has_extra_text(body)[rows[last_block:]].all():
        return rows[:last_block]
    return rows
