"""Does a count hang on a few extreme periods?"""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import whole
from ..reading.gate import as_panel
from .diagnostics import square_shares
from .estimation import estimate
from .recommendation import evened_step, usable

WHOLE = "nothing"


def influence(
    Y: Any, *, periods: int = 5, blocks: int = 3, block: int | None = None, **options: Any
) -> pd.DataFrame:
    """Count again without the most extreme periods and blocks, scaling and filling afresh.

    A period is extreme if it holds a large share of the series' sums of squares. The most extreme
    are left out one at a time and then together; after them, the most extreme blocks in turn.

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
        for :func:`recommend`. ``attrs["notes"]`` names the periods on which a count hangs.

    Examples
    --------
    >>> from factornb import read_fred
    >>> table = influence(read_fred(), periods=1, blocks=0, scale="sd", missing="mean")
    >>> table["MKTCR"].to_dict()
    {'nothing': 3, '2020-04': 1}
    """
    panel = as_panel(Y)
    size = max(2, min(12, len(panel) // 10)) if block is None else whole(block, "block", 1)
    omissions = _omissions(panel, whole(periods, "periods"), whole(blocks, "blocks"), size)

    def counts(part: pd.DataFrame) -> dict[str, int]:
        part = usable(part)[0]  # a series may vary only in what was left out
        found = estimate(part, **options).counts
        return {**found, "recommend": evened_step(part, options.get("kmax"))[1].count}

    rows, failures = {WHOLE: counts(panel)}, []
    for name, left_out in omissions.items():
        try:
            rows[name] = counts(panel.iloc[np.delete(np.arange(len(panel)), left_out)])
        except ValueError as error:
            failures.append(f"Leaving out {name} could not be tried. {error}")
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("left out")
    table.attrs["notes"] = [*_findings(table), *failures]
    return table


def _omissions(panel: pd.DataFrame, periods: int, blocks: int, size: int) -> dict[str, Any]:
    shares = square_shares(panel).sum(axis=0)
    labels = period_labels(panel.index)
    worst = np.argsort(-shares, kind="stable")[:periods]
    omissions: dict[str, Any] = {labels[t]: [t] for t in worst}
    if len(worst) > 1:
        omissions[f"those {len(worst)} together"] = worst
    totals = np.convolve(shares, np.ones(size), "valid") if size < len(panel) else np.zeros(1)
    for _ in range(blocks):
        if totals[start := totals.argmax()] > 0:
            omissions[f"{labels[start]} to {labels[start + size - 1]}"] = range(start, start + size)
            totals[max(0, start - size + 1) : start + size] = 0  # blocks do not overlap
    return omissions


def period_labels(index: pd.Index) -> list[str]:
    """Name each period as briefly as tells it apart. Rows with no label are counted from 1."""
    if isinstance(index, pd.DatetimeIndex):
        for form in ("%Y", "%Y-%m", "%Y-%m-%d"):
            if (labels := index.strftime(form)).is_unique:
                return list(labels)
    if isinstance(index, pd.RangeIndex) or not index.is_unique:
        return [f"row {t + 1}" for t in range(len(index))]
    return list(index.astype(str))


def _findings(table: pd.DataFrame) -> list[str]:
    methods: dict[str, list[str]] = {}
    for method, counts in table.items():
        # The rows run from the least omitted to the most, so the first to differ is the culprit.
        moved = counts[counts != counts[WHOLE]]
        finding = f"none of the {len(table) - 1} omissions moves the count."
        if len(moved):
            finding = (
                f"the count hangs on {moved.index[0].replace('those', 'the most extreme')}. "
                f"Without that it goes from {counts[WHOLE]} to {moved.iloc[0]}. "
                f"It moves in {len(moved)} of the {len(table) - 1} omissions."
            )
        methods.setdefault(finding, []).append(str(method))
    return [f"{', '.join(methods[finding])}: {finding}" for finding in sorted(methods)[::-1]]
