"""Does a count depend on a few extreme periods?"""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, check_integer
from ..reading.frames.validate import as_panel, dates_of
from .diagnostics import square_shares
from .estimation import estimate
from .recommendation import standardise_and_count, usable

WHOLE = "nothing"  # what the table's first row leaves out
USUAL_BLOCK = 12  # a year of months
FEWEST_BLOCKS = 10  # a short panel gets shorter blocks, so that most of it stays
SHORTEST_BLOCK = 2  # single periods are left out anyway


def influence(
    Y: Any, *, periods: int = 5, blocks: int = 3, block: int | None = None, **options: Any
) -> pd.DataFrame:
    """Count again without the most extreme periods, repeating the scaling and imputation.

    A period is extreme if it accounts for a large share of the series' sums of squares. The most
    extreme periods are left out one at a time, and then together. After that, the most extreme
    blocks of successive periods are left out in turn. This diagnostic is ours (chapter 8).

    Parameters
    ----------
    Y : array or table
        T periods by N series.
    periods, blocks : int
        How many single periods, and how many blocks, to leave out.
    block : int, optional
        Periods in a block. The default is 12, or a tenth of a short panel.
    **options
        Passed to :func:`estimate`.

    Returns
    -------
    DataFrame
        One row for each omission, after a first with none; one column for each method, and one
        for :func:`recommend`. ``attrs["notes"]`` names the periods on which a count depends.

    Examples
    --------
    >>> from factornb import read_fred
    >>> table = influence(read_fred(), periods=1, blocks=0, scale="sd", missing="mean")
    >>> table["MKTCR"].to_dict()
    {'nothing': 3, '2020-04': 1}
    """
    panel = as_panel(Y)
    periods = check_integer(periods, "periods")
    blocks = check_integer(blocks, "blocks")
    omissions = omissions_to_try(panel, periods, blocks, block)

    rows = {WHOLE: _counts(panel, options)}
    failures = []
    for name, left_out in omissions.items():
        kept = np.delete(np.arange(len(panel)), left_out)
        try:
            rows[name] = _counts(panel.iloc[kept], options)
        except ValueError as error:
            failures.append(f"Leaving out {name} could not be tried. {error}")
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("left out")
    table.attrs["notes"] = _findings(table) + failures
    return table


def _counts(panel: pd.DataFrame, options: dict[str, Any]) -> dict[str, int]:
    """Count the factors from scratch, by each method and by the rule of ``recommend``."""
    panel, _ = usable(panel)  # a series may vary only in what was left out
    counts = estimate(panel, **options).counts
    step = standardise_and_count(panel, options.get("kmax")).step
    return {**counts, "recommend": step.count}


def omissions_to_try(
    panel: pd.DataFrame, periods: int, blocks: int, block: int | None = None
) -> dict[str, list[int]]:
    """Return each omission's name and row numbers: single periods, those together, then blocks."""
    length = max(SHORTEST_BLOCK, min(USUAL_BLOCK, len(panel) // FEWEST_BLOCKS))
    if block is not None:
        length = check_integer(block, "block", 1)
    extremeness = square_shares(panel).sum(axis=0)
    labels = period_labels(panel.index)

    worst = np.argsort(-extremeness, kind="stable")[:periods].tolist()
    omissions = {labels[t]: [t] for t in worst}
    if len(worst) > 1:
        omissions[together(len(worst))] = worst

    for first in _worst_blocks(extremeness, blocks, length):
        rows = list(range(first, first + length))
        omissions[f"{labels[first]} to {labels[rows[-1]]}"] = rows
    return omissions


def together(periods: int) -> str:
    """Name the omission of all the single periods at once."""
    return f"those {periods} together"


def _worst_blocks(extremeness: Array, most: int, length: int) -> list[int]:
    """Return the first rows of the most extreme blocks that do not overlap, the worst first."""
    if length >= len(extremeness):  # nothing would be left to count
        return []
    # totals[t] belongs to the block that starts at row t.
    totals = np.convolve(extremeness, np.ones(length), "valid")
    starts: list[int] = []
    while len(starts) < most and totals.max() > 0:
        first = int(totals.argmax())
        starts.append(first)
        # Rule out every block that shares a period with this one.
        totals[max(0, first - length + 1) : first + length] = 0
    return starts


def period_labels(index: pd.Index) -> list[str]:
    """Give each period the shortest name that is unique. Unlabelled rows are counted from 1."""
    if isinstance(index, pd.DatetimeIndex):
        for form in ("%Y", "%Y-%m", "%Y-%m-%d"):
            labels = index.strftime(form)
            if labels.is_unique:
                return list(labels)
    # pandas keeps the years 1980, 1981, ... as a range too.
    only_numbered = isinstance(index, pd.RangeIndex) and dates_of(index) is None
    if only_numbered or not index.is_unique:
        return [f"row {t + 1}" for t in range(len(index))]
    if index.nlevels > 1:  # such as (2007, "Q4")
        return [" ".join(map(str, levels)) for levels in index]
    return list(index.astype(str))


def _findings(table: pd.DataFrame) -> list[str]:
    """Say what each method's count depends on. Methods with the same finding share a sentence."""
    methods_with: dict[str, list[str]] = {}
    for method, counts in table.items():
        methods_with.setdefault(_finding(counts), []).append(str(method))
    # In reverse order, "none of the omissions" comes after "the count depends on".
    findings = sorted(methods_with, reverse=True)
    return [f"{', '.join(methods_with[finding])}: {finding}" for finding in findings]


def _finding(counts: pd.Series) -> str:
    """Say whether one method's count moves, given its column of the table."""
    tried = len(counts) - 1
    moved = counts[counts != counts[WHOLE]]
    if moved.empty:
        return f"none of the {tried} omissions changes the count."
    # Single periods come before groups of them, so the first row to differ names the culprit.
    culprit = moved.index[0].replace("those", "the most extreme")
    return (
        f"the count depends on {culprit}, without which it is {moved.iloc[0]} instead of "
        f"{counts[WHOLE]}. It changes in {len(moved)} of the {tried} omissions."
    )
