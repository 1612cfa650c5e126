"""The count, redone without the extreme periods and in stretches of time."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...analysis.influence import WHOLE, omissions_to_try, period_labels, together
from ...analysis.recommendation import paper_estimate, standardise_and_count, usable
from .subject import OURS, Subject

EXTREMES = 3  # single periods to leave out
TOGETHER = together(EXTREMES)
RUNS = 2  # and runs of periods
STRETCHES = 12
PARTS = 3  # a stretch is a third of the panel, so a large panel is covered by three
SHORTEST_STRETCH = 30  # periods; a count from fewer says little
LASTING = 2  # stretches in a row; a change in the last one alone may be a flicker
ROOM_TO_MOVE = 1.5  # in a panel shorter than this many stretches, they would all be much the same


@dataclass(frozen=True, eq=False)
class Recounts:
    """Tables of counts, with a column for each rule.

    Attributes
    ----------
    omissions : DataFrame
        One row for each thing left out, after a first with nothing left out.
    stretches : DataFrame
        One row for each stretch of time, labelled by its end. Empty if none was tried.
    """

    omissions: pd.DataFrame
    stretches: pd.DataFrame

    @classmethod
    def of(cls, subject: Subject) -> "Recounts":
        """Run both checks."""
        return cls(_without_extremes(subject), _in_stretches(subject))

    def agree_with(self, count: int) -> bool:
        """Tell whether this report's rule gave this count in every check."""
        tables = [table for table in (self.omissions, self.stretches) if not table.empty]
        return all((table[OURS] == count).all() for table in tables)


def stretch_length(subject: Subject) -> int:
    """Return the number of periods in a stretch."""
    return max(len(subject.panel) // PARTS, SHORTEST_STRETCH)


def final_run(counts: pd.Series) -> pd.Series:
    """Return the last stretches, as far back as they give the same count.

    >>> final_run(pd.Series([5, 1, 5, 5])).to_dict()
    {2: 5, 3: 5}
    """
    changes_so_far = (counts != counts.shift()).cumsum()
    return counts[changes_so_far == changes_so_far.iloc[-1]]


def _recount(part: pd.DataFrame, subject: Subject) -> dict[str, int]:
    """Count a part of the panel from scratch."""
    part, _ = usable(part.reset_index(drop=True))
    counted = standardise_and_count(part, subject.request.kmax)
    counts = {OURS: counted.step.count}
    if subject.retests_published_rules:
        counts |= paper_estimate(part, counted.kmax, list(subject.answer.paper)).counts
    return counts


def _without_extremes(subject: Subject) -> pd.DataFrame:
    """Count with nothing left out, and then without the most extreme periods and runs of them."""
    panel = subject.panel
    rows = {WHOLE: {OURS: subject.answer.count}}
    if subject.retests_published_rules:
        rows[WHOLE] |= subject.answer.paper

    if subject.dated:
        omissions = omissions_to_try(panel, EXTREMES, RUNS)
    else:  # neighbouring observations have nothing in common, so they form no runs
        omissions = omissions_to_try(panel.set_axis(_observation_names(subject)), EXTREMES, 0)
    if subject.large:
        omissions = {f"the {EXTREMES} most extreme {subject.row}s": omissions[TOGETHER]}

    for name, left_out in omissions.items():
        kept = np.delete(np.arange(len(panel)), left_out)
        with suppress(ValueError):  # too little is left to count
            rows[name] = _recount(panel.iloc[kept], subject)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("left out")


def _observation_names(subject: Subject) -> list[str]:
    """Use the names that the file gave its rows, or else their places in it, counted from 1."""
    rows = subject.panel.index
    if not subject.raw.index.is_unique:
        return [f"observation {t + 1}" for t in range(len(rows))]
    if isinstance(subject.raw.index, pd.RangeIndex):
        # Empty rows have been left out, and taking changes uses up the first.
        return [f"observation {t + 1}" for t in subject.raw.index.get_indexer(rows)]
    return [f"observation “{name}”" for name in period_labels(rows)]


def _in_stretches(subject: Subject) -> pd.DataFrame:
    """Count in evenly spaced stretches of time, from the first to the last."""
    panel = subject.panel
    length = stretch_length(subject)
    if not subject.dated or len(panel) < ROOM_TO_MOVE * length:
        return pd.DataFrame()
    number = PARTS if subject.large else STRETCHES
    rows = {}
    for end in np.unique(np.linspace(length, len(panel), number).astype(int)):
        with suppress(ValueError):  # too few series vary in this stretch
            rows[panel.index[end - 1]] = _recount(panel.iloc[end - length : end], subject)
    if len(rows) < 2:
        return pd.DataFrame()
    return pd.DataFrame.from_dict(rows, orient="index")
