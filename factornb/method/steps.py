"""The rule behind ``recommend``: where an evened panel's spectrum steps down, and how clearly.

The rule is ours, and has no theorem. Its constants were chosen on the paper's designs and on
``simulation.trials.KINDS``; chapter 10 explains it and scores it on other designs and seeds.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import Array
from .filtering import subtract_neighbours, subtract_past
from .matrices import MOST_SERIES, gram_eigenvalues
from .rules import CONTRIBUTION_RATIO, Evidence, edge_distribution
from .two_way import even_errors, refill

SLOPES = 4.0  # a gap counts when it is this many times the slope of the noise; Onatski has 2
NOISE = 2.0  # an eigenvalue under this many noise edges may be the errors' doing
FLAT = 1.25  # a contribution ratio under this is no step at all
CLIFF = 25.0  # past a drop this steep, an eigenvalue under 1% of the total is left by the clipping
NEAR = 0.85  # a ratio this close to the largest makes its count plausible
SMALL = 30  # with fewer periods or series than this, no answer is firm
WIDEST = 30  # how far past kmax to look for a clear step


@dataclass(frozen=True)
class Step:
    """A count, and what the rule saw on the way to it."""

    count: int
    plausible: list[int]
    firm: bool
    gap: int  # the last wide gap, or 0 if there is none
    peak: int  # where the contribution ratio is largest
    filtered_peak: int  # the same, once neighbours are subtracted
    left: float  # the next eigenvalue, in noise edges
    clean: bool  # does what is left look like noise?
    spectrum: Array  # in noise edges
    beyond: int = 0  # a firm count above kmax, if there is one


def find_step(X: Array, kmax: int) -> Step:
    """Count the factors in an evened panel.

    Strong factors can hide weaker ones. So while the count is in doubt, the panel is evened again
    by what the counted factors leave, for as long as that shows more.
    """
    absent = np.isnan(X)
    step, filled = _filled_step(np.nan_to_num(X), absent, kmax)
    while not step.firm and 0 < step.count <= min(X.shape) // 5:
        again, _ = _filled_step(even_errors(filled, absent, step.count) * ~absent, absent, kmax)
        if again.count <= step.count:
            break
        plausible = sorted({*again.plausible, again.count if again.firm else step.count})
        step = replace(again, plausible=plausible)
    return step


def _filled_step(X: Array, absent: Any, kmax: int) -> tuple[Step, Array]:
    """Fill the gaps from 0, 1, 2, ... factors, until the count is no more than the number used.

    Filled with too few, each factor would appear again on the series that have gaps.
    """
    used, step = 0, _complete_step(X, kmax)
    while absent.any() and used < max(step.count, step.beyond):
        used += 1
        X = refill(X, absent, used)
        step = _complete_step(X, kmax)
    return step, X


def _complete_step(X: Array, kmax: int) -> Step:
    X = subtract_past(X) if len(X) >= 12 else X
    plain = gram_eigenvalues(X)
    # Among a few series every one is a neighbour; among thousands the links cost too much.
    linked = X.shape[1] in range(20, MOST_SERIES)
    filtered = gram_eigenvalues(subtract_neighbours(X)) if linked else plain
    step = _decide(X, plain, filtered, kmax)
    if (widest := min(WIDEST, min(X.shape) // 2)) > kmax:
        wide = _decide(X, plain, filtered, widest)
        if wide.firm and wide.count > kmax and not (step.clean and step.count):
            return replace(step, firm=False, beyond=wide.count)
    return step


def _decide(X: Array, plain: Array, filtered: Array, kmax: int) -> Step:
    T, N = X.shape
    evidence = Evidence(plain, kmax, None, X)
    peak, ratios = CONTRIBUTION_RATIO.decide(evidence)
    other, other_ratios = CONTRIBUTION_RATIO.decide(replace(evidence, values=filtered))
    testable = kmax + 5 < min(T, N)
    gap, loose = (edge_distribution(evidence, s).factors if testable else 0 for s in (SLOPES, 2))
    cliffs = np.flatnonzero(plain[1:] < np.minimum(plain[:-1] / CLIFF, plain.sum() / 100))
    if cliff := bool(len(cliffs) and cliffs[0] < kmax):  # a panel with next to no errors
        gap = loose = peak = other = int(cliffs[0]) + 1

    top, flat = plain[0] / _edge(plain, 0, T, N), ratios[peak] < FLAT
    if gap:
        count = gap
    elif top < (NOISE if flat and testable else 1.1):
        count = 0
    else:
        count = other if other_ratios[other] > ratios[peak] else peak

    left = plain[count] / _edge(plain, count, T, N)
    filters_away = count == other and filtered[count] < NOISE * _edge(filtered, count, T, N)
    clean = cliff or left < NOISE or filters_away
    firm = bool(clean and count in (0, peak) and count == gap and min(T, N) >= SMALL)
    rivals = {peak, other, loose or peak, 0 if flat and testable and not gap else peak}
    rivals |= set(np.flatnonzero(ratios > NEAR * ratios[peak]).tolist() if count else [])
    rivals |= {count if clean else min(count + 1, kmax)}
    plausible = sorted({count} if firm else {count} | rivals)
    spectrum = plain / _edge(plain, count, T, N)
    return Step(count, plausible, firm, gap, peak, other, float(left), bool(clean), spectrum)


def _edge(values: Array, count: int, T: int, N: int) -> float:
    """Return Marchenko and Pastur's largest eigenvalue, were all after ``count`` pure noise."""
    level = max(values[count:].sum(), 1e-12 * values[0]) / (N - count)
    return level * (1 + np.sqrt((N - count) / (T - count))) ** 2
