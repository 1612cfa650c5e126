"""Finding the columns of dates in a span, and the one that gives the periods."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...checks import Mask
from ..common.calendars import DATE_NAME
from ..common.cells import NUMBER, Cells
from ..dates import CLOCK, date_mask, possible_date_columns
from ..options import ReadOptions
from .table import Span, numbered_label

# A header that holds numbers is part of the span, so names may be in so many of its first rows.
ROWS_WITH_NAMES = 3
# A later column displaces an earlier only with clearly more dates, as "date" does "year".
CLEARLY_MORE = 1.2


@dataclass(frozen=True)
class DateColumns:
    """What was found of dates down the columns of a span."""

    columns: list[int]  # every column of dates
    main: int | None  # the one that gives the periods
    rows: Mask  # the rows that have a date
    certain: bool  # the user has named the main column, or no date comes twice in it


def find_date_columns(span: Span, options: ReadOptions) -> DateColumns:
    """Find the columns of dates. The main one is that asked for, or that with the most dates."""
    body = span.body
    names = np.vstack([span.above.text, body[:ROWS_WITH_NAMES].text])
    masks = _date_masks(body, names, options)
    candidates = masks
    if options.date_column is not None:
        candidates = {
            j: mask for j, mask in masks.items() if options.date_column in _labels(j, names)
        }

    main, different = _most_varied(body, candidates)
    if main is None:
        return DateColumns([], None, np.zeros(len(body), dtype=bool), certain=False)

    # Where each series has its own dates, some run on past the end of the main column.
    dated_anywhere = np.any(list(masks.values()), axis=0)
    main_is_blank = body.kind[:, main] < NUMBER
    rows = masks[main] | (dated_anywhere & main_is_blank)
    certain = options.date_column is not None or different == masks[main].sum()
    return DateColumns(list(masks), main, rows, certain)


def _date_masks(body: Cells, names: NDArray[np.object_], options: ReadOptions) -> dict[int, Mask]:
    """Return each column that holds dates, with a mask of the rows in which it does."""
    if options.date_column == "none":
        return {}
    masks = {}
    for column in possible_date_columns(body):
        cells = body[:, column]
        labels = _labels(column, names)
        asked_for = options.date_column in labels
        mask = date_mask(cells, named=asked_for or any(map(DATE_NAME.fullmatch, labels)))
        if asked_for and options.date_origin:  # however irregular they are
            mask |= cells.kind == NUMBER
        if mask.any() and (asked_for or not _is_ruled_out(cells[mask], labels, options)):
            masks[column] = mask
    return masks


def _is_ruled_out(dates: Cells, labels: set[str], options: ReadOptions) -> bool:
    """Tell whether the user has declared that what look like dates are not the periods."""
    labels = labels - set(dates[:ROWS_WITH_NAMES].text)  # a series' code may be that of a year
    if labels & options.series:
        return bool((dates.kind == NUMBER).all())
    # An excluded column is no series, but may still put the rows in order, if each has its date.
    return bool(labels & options.named) and len(set(dates.text)) < len(dates)


def _labels(column: int, names: NDArray[np.object_]) -> set[str]:
    """Return whatever an option may call a column."""
    return {*names[:, column], numbered_label(column)}


def _most_varied(body: Cells, masks: dict[int, Mask]) -> tuple[int | None, int]:
    """Return the column with the most different dates, if any will serve, and how many it has."""
    # One date throughout gives no periods, unless times stand beside it: "2024-01-02, 9:30".
    has_times = body[len(body) // 2].where(CLOCK.fullmatch).any()
    best = None
    most = 0
    for column, mask in masks.items():
        _, distinct = body[:, column][mask].distinct()
        gives_periods = len(distinct) > 1 or has_times
        if gives_periods and len(distinct) > CLEARLY_MORE * most:
            best = column
            most = len(distinct)
    return best, most
