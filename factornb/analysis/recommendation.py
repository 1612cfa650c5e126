"""One count for a real panel, with how firm it is and why."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, Mask, check_integer
from ..method.cross_validation import cross_validated_r2, fewest_useful, still_rising
from ..method.imputation import iterative_pca
from ..method.standardisation import standardise_robustly
from ..method.step_rule import WIDEST, Step, find_step
from ..noting import Topic, about, is_warning, percentage, warning
from ..reading.frames.validate import check_panel
from . import reasons
from .answer import Recommendation
from .estimation import estimate
from .missing_values import EM_STEPS, complete, without_constant_series
from .notes import tie_notes, trend_warnings
from .result import Estimate
from .suspects import series_warnings

USUAL_KMAX = 10
MUCH_MISSING = 0.25  # with a larger share of missing values, no answer is firm

# Two short cuts keep the paper's estimators from taking most of the time.
LONG = 2000  # with more periods than this, each is paired with only PARTNERS others
PARTNERS = 20
LARGE = 500_000  # with more values than this, the EM algorithm stops after LARGE_EM_STEPS
LARGE_EM_STEPS = 25


@dataclass(frozen=True)
class Counted:
    """A standardised and imputed panel, the mask of its observed values, and its count."""

    panel: Array
    seen: Mask
    step: Step
    kmax: int


def recommend(Y: Any, kmax: int | None = None) -> Recommendation:
    """Count the strong factors, say how firm that is, and find how many help to predict.

    There are no choices to make. The series and the periods are standardised robustly, so that
    neither units nor outliers matter, and the count is where the eigenvalues step down into noise.
    The order and signs of the series make no difference. This rule is ours and has no theorem, so
    the paper's MKER and MKTCR come with it. Chapter 13 explains and scores it.

    Parameters
    ----------
    Y : array or table
        T periods by N series, in changes rather than trending levels. Values may be missing.
    kmax : int, optional
        The largest count considered. The default is 10, or half of the panel's shorter side if
        that is less. It is raised if the sharpest drop in the spectrum is a clear step beyond it.

    Returns
    -------
    Recommendation

    Examples
    --------
    >>> from factornb import Design
    >>> recommend(Design(N=60, T=120, r=4, family="cauchy", units=2).draw(rng=1)).headline
    '4 factors, firm'
    """
    panel, notes = usable(Y)
    counted = standardise_and_count(panel, kmax)
    step = counted.step
    r2 = cross_validated_r2(counted.panel, counted.seen, counted.kmax)
    T, N = panel.shape

    if step.beyond:
        text = f"there is a clear step at {step.beyond}, past the largest count that was allowed."
        notes.append(warning(text, advice=f" Raise kmax, which is {counted.kmax}."))
    notes += _notes_on_the_data(panel)
    warnings = [note for note in notes if is_warning(note)]
    remarks = [note for note in notes if not is_warning(note)]
    doubts = warnings + reasons.doubts(step, r2, (T, N))
    firm = not doubts

    or_more = still_rising(r2, counted.kmax)
    said = doubts + reasons.advice(step.count, fewest_useful(r2), or_more)
    said += reasons.evidence(step, r2)
    if firm:
        said.append(reasons.blind_spot(step))
    paper = paper_estimate(panel, counted.kmax, ["MKER", "MKTCR"])
    if about(Topic.EXTRAPOLATION, paper.notes):  # our own count does not use those values
        said.append(reasons.DOUBTFUL_PAPER_COUNTS)
    return Recommendation(
        count=step.count,
        plausible=sorted({step.count, *step.alternatives}),
        firm=firm,
        explained=pd.Series(r2, name="explained").rename_axis("factors"),
        notes=[*said, *remarks, reasons.CAVEAT],
        paper=paper.counts,
        spectrum=step.spectrum,
        T=T,
        N=N,
        kmax=counted.kmax,
    )


def usable(Y: Any) -> tuple[pd.DataFrame, list[str]]:
    """Return the panel without the series that never vary, or the periods that have no value."""
    panel, notes = check_panel(Y)
    panel = without_constant_series(panel, notes).dropna(how="all")
    if len(panel) < 4 or panel.shape[1] < 2:
        raise ValueError(
            f"Only {len(panel)} period(s) and {panel.shape[1]} series that vary are left. "
            "Counting factors needs at least 4 periods and 2 series."
        )
    return panel, notes


def standardise_and_count(panel: pd.DataFrame, kmax: int | None) -> Counted:
    """Standardise a panel from ``usable``, impute its missing values and count its factors."""
    largest = _checked_kmax(panel, kmax)
    X = standardise_robustly(panel.to_numpy())
    seen = ~np.isnan(X)
    X = iterative_pca(X, max(largest, min(WIDEST, min(X.shape) // 2)))
    step = find_step(X, seen, largest)
    if step.beyond and kmax is None:  # kmax was our choice, so we may raise it
        largest = step.beyond + 1
        step = find_step(X, seen, largest)
    return Counted(X, seen, step, largest)


def _checked_kmax(panel: pd.DataFrame, kmax: int | None) -> int:
    """Return the user's kmax if the panel supports it, or else choose one."""
    if kmax is None:
        return min(USUAL_KMAX, min(panel.shape) // 2)
    most = _largest_kmax(panel)
    if check_integer(kmax, "kmax", 1) > most:
        raise ValueError(
            f"kmax={kmax} is too large for {len(panel)} periods and {panel.shape[1]} series. "
            f"Use kmax={most} (--kmax {most}) or less."
        )
    return int(kmax)


def _largest_kmax(panel: pd.DataFrame) -> int:
    """Centring uses up one period, and a ratio needs the eigenvalue after kmax."""
    return min(len(panel) - 2, panel.shape[1] - 1)


def _notes_on_the_data(panel: pd.DataFrame) -> list[str]:
    """Point out trends, suspect series, ties and missing values."""
    notes = trend_warnings(panel) + series_warnings(panel) + tie_notes(panel)
    missing = np.isnan(panel.to_numpy()).mean()
    if missing > MUCH_MISSING:
        notes.append(warning(f"{missing:.0%} of the values are missing, and had to be imputed."))
    elif missing:
        notes.append(f"Imputed the missing values, which are {percentage(missing)} of the panel.")
    return notes


def paper_options(panel: pd.DataFrame, kmax: int) -> dict[str, Any]:
    """Return the arguments of ``estimate`` with which a recommendation runs MKER and MKTCR."""
    return {
        "kmax": min(kmax, _largest_kmax(panel)),
        "scale": "robust",
        "missing": "em",
        "partners": PARTNERS if len(panel) > LONG else None,
    }


def paper_estimate(panel: pd.DataFrame, kmax: int, methods: list[str]) -> Estimate:
    """Run ``estimate`` with ``paper_options``, but cut the imputation short in a large panel."""
    options = paper_options(panel, kmax)
    steps = LARGE_EM_STEPS if panel.size > LARGE else EM_STEPS
    imputed, scales, notes = complete(panel, steps=steps, **options)
    scaled = imputed.to_numpy() / scales
    result = estimate(scaled, options["kmax"], methods, partners=options["partners"])
    return replace(result, notes=notes + result.notes)
