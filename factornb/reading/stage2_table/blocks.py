"""Choosing among blocks of series that stand side by side, with blank columns between them.

A sheet often holds more than the panel::

    date,Food,Beer,Toys,Coal,,RF
    1998-01,0.3,1.2,0.7,2.1,,0.04
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...checks import listing
from ...noting import Note
from ..common.cells import EMPTY, NUMBER
from ..options import ReadOptions
from .table import MOST_LISTED, Table

# What pandas and R call a column that had no name: "Unnamed: 7", "...8".
_NO_NAME = re.compile(r"(Unnamed: |\.\.\.)\d+")
# A block with this many times the series of any other is the panel, and the rest are side notes.
DOMINANT_RATIO = 4


@dataclass(frozen=True)
class _Block:
    """Neighbouring columns with no blank one among them."""

    columns: list[int]
    series: list[int]  # those of the columns that hold numbers, and not dates


def choose_block(table: Table, options: ReadOptions, notes: list[str]) -> tuple[Table, list[int]]:
    """Return the table with the rows of the chosen block, and the columns to use."""
    blocks = _split_at_blank_columns(table, _scratch_columns(table, options, notes))
    candidates = [block for block in blocks if block.series]
    if _take_all(table, candidates, options):
        return table, [column for block in blocks for column in block.columns]

    chosen = _choose_one(table, candidates, options)
    apart = {column for block in candidates if block is not chosen for column in block.series}
    # Dates or labels that stand alone between blank columns serve whichever block is chosen.
    kept = {j for block in blocks if block is chosen or not block.series for j in block.columns}
    kept.update(_columns_named_once(table, list(options.series)))
    if apart - kept:
        left_out = listing(map(table.label, sorted(apart - kept)))
        text = f"Left out {left_out}, set apart by blank columns."
        notes.append(Note(text, advice=options.advise("{} keeps them.", block="all")))
    return _on_dates_of(chosen, table), sorted(kept)


def _scratch_columns(table: Table, options: ReadOptions, notes: list[str]) -> list[int]:
    """Return the columns in which someone did a few sums: they have no name, and few cells."""
    has_numbers = table.body.count(NUMBER, 0) > 0
    has_numbers[table.stamps] = False
    is_name = (table.head.kind != EMPTY) & ~table.head.where(_NO_NAME.fullmatch)
    has_name = is_name.any(axis=0)
    mostly_blank = 2 * table.body.count(EMPTY, 0) > len(table.body)
    stray = has_numbers & mostly_blank & ~has_name

    # Where series often have no name, as under a name that stands over their dates, none is odd.
    others = has_numbers & ~stray
    if 2 * has_name[others].sum() <= others.sum():
        return []
    scratch = [j for j in np.flatnonzero(stray).tolist() if not table.is_among(j, options.named)]
    if scratch:
        labels = [table.own_label(column) for column in scratch]
        text = f"Left out {listing(labels)}, with no name and few values."
        notes.append(Note(text, advice=options.advise("{} keeps them.", keep=labels)))
    return scratch


def _split_at_blank_columns(table: Table, scratch: list[int]) -> list[_Block]:
    """Return the blocks from left to right, without the ``scratch`` columns.

    A blank column has neither a name nor a value.
    """
    has_value = table.body.count(EMPTY, 0) < len(table.body)
    has_name = (table.head.kind != EMPTY).any(axis=0)
    filled = np.flatnonzero(has_value | has_name)

    is_series = table.body.numeric_columns()
    if table.dated is not None:
        is_series[table.stamps] = False

    starts = np.flatnonzero(np.diff(filled) > 1) + 1
    runs = [np.setdiff1d(run, scratch) for run in np.split(filled, starts)]
    return [_Block(run.tolist(), run[is_series[run]].tolist()) for run in runs]


def _take_all(table: Table, blocks: list[_Block], options: ReadOptions) -> bool:
    """Tell whether the blocks together are one panel."""
    if options.block is not None:
        return options.block == "all"
    if len(blocks) < 2 or table.turned:
        return True
    # Without a header, a blank column is as likely a series with no values.
    if not len(table.head):
        return True
    return _one_block_a_security(table, blocks)


def _columns_named_once(table: Table, names: list[str] | None) -> set[int]:
    """Return the columns that an option names, unless a name could mean several."""
    columns = set(table.columns_called(names))
    return columns if len(columns) == len(names or ()) else set()


def _one_block_a_security(table: Table, blocks: list[_Block]) -> bool:
    """Tell whether each block has dates of its own and the same fields, as vendors export them.

    For example: ``Date,Close,Volume,,Date,Close,Volume,,Date,Close,Volume``.
    """
    sizes = {len(block.series) for block in blocks}
    if len(sizes) > 1:
        return False
    if not all(block.columns[0] in table.stamps for block in blocks):
        return False
    if sizes == {1}:
        return True
    # Just two such blocks are as likely two versions of a panel, such as prices and returns.
    first_fields = {table.label(block.columns[1]) for block in blocks}
    return len(blocks) > 2 and len(first_fields) == 1


def _choose_one(table: Table, blocks: list[_Block], options: ReadOptions) -> _Block:
    """Return the block that the user asked for or that dwarfs the others, or ask which is meant."""
    numbered = {str(number): block for number, block in enumerate(blocks, start=1)}
    if options.block in numbered:
        return numbered[options.block]
    if options.block is None:
        # The user's series decide. Those that stand in further blocks are added later.
        asked_for = _columns_named_once(table, options.columns)
        for block in blocks:
            if asked_for.intersection(block.columns):
                return block
        *_, second, largest = sorted(blocks, key=lambda block: len(block.series))
        if len(largest.series) >= DOMINANT_RATIO * len(second.series):
            return largest

    descriptions = [
        f"{number}: {len(block.series)} from {table.label(block.columns[0])!r}"
        for number, block in numbered.items()
    ]
    listed = "; ".join(descriptions[:MOST_LISTED])
    widest = max(numbered, key=lambda number: len(numbered[number].series), default=1)
    raise ValueError(
        f"Blank columns split the series into {len(blocks)} block(s) ({listed})."
        + options.advise("Choose one, as in {}.", block=int(widest))
        + options.advise("Or take them together, with {}.", block="all")
    )


def _on_dates_of(block: _Block, table: Table) -> Table:
    """Date the table by the block's own dates, if it has any."""
    own_dates = [column for column in block.columns if column in table.stamps]
    if not own_dates or table.dated is None:
        return table
    if table.dated not in block.columns:
        table = replace(table, dated=own_dates[0])
    # A longer block beside this one leaves rows that are blank here.
    has_date = (table.body[:, own_dates].kind != EMPTY).any(axis=1)
    return replace(table, body=table.body[has_date])
