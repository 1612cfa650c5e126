"""The rules that turn a spectrum into a count."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .matrices import gram_eigenvalues


@dataclass(frozen=True)
class Evidence:
    """What a rule may look at."""

    values: Array  # descending eigenvalues, already shifted by c / sqrt(m) where that applies
    kmax: int
    mock: float | None  # the mock eigenvalue l_0, when a count of zero is allowed
    panel: Array


class Verdict(NamedTuple):
    """A count, and the statistic behind it for j = 0..kmax (NaN where it is not defined)."""

    factors: int
    curve: Array


@dataclass(frozen=True)
class Rule:
    """A rule, which needs ``kmax + spare`` non-zero eigenvalues."""

    decide: Callable[[Evidence], Verdict]
    spare: int
    statistic: str


def remainders(values: Array) -> Array:
    """Return V_0, V_1, ..., V_m along the last axis: what is left after j eigenvalues."""
    left = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    left[..., :-1] = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    return left


def _ratio_rule(term: Callable[[Array, Array], Array], spare: int, statistic: str) -> Rule:
    """Build the rule that maximises ``term(l_j, V_j) / term(l_{j+1}, V_{j+1})``."""

    def decide(e: Evidence) -> Verdict:
        values = np.concatenate([[np.nan if e.mock is None else e.mock], e.values[: e.kmax + 1]])
        with np.errstate(divide="ignore", invalid="ignore"):  # a spectrum that ends in zeros
            terms = term(values, remainders(e.values)[: e.kmax + 2])
            curve = terms[:-1] / terms[1:]
        return Verdict(int(np.where(np.isnan(curve), -1.0, curve).argmax()), curve)

    return Rule(decide, spare, statistic)


EIGENVALUE_RATIO = _ratio_rule(lambda value, left: value, 1, "eigenvalue ratio")
GROWTH_RATIO = _ratio_rule(lambda value, left: np.log1p(value / left), 2, "growth ratio")
CONTRIBUTION_RATIO = _ratio_rule(
    lambda value, left: np.log1p(value / (value + left)), 1, "contribution ratio"
)


def _penalty(which: int, T: int, N: int) -> float:
    """Return Bai and Ng's g1, g2 or g3."""
    m, rate = min(N, T), (N + T) / (N * T)
    return (-rate * np.log(rate), rate * np.log(m), np.log(m) / m)[which - 1]


def _least_rule(loss: Callable[[Array, Array, int, int], Array]) -> Rule:
    """Build the rule that minimises ``loss(V, k, T, N)`` over k = 0..kmax."""

    def decide(e: Evidence) -> Verdict:
        with np.errstate(divide="ignore"):
            curve = loss(
                remainders(e.values)[: e.kmax + 1], np.arange(e.kmax + 1.0), *e.panel.shape
            )
        return Verdict(int(curve.argmin()), curve)

    return Rule(decide, 1, "penalised loss")


def information_criterion(which: int) -> Rule:
    """Return Bai and Ng's IC1, IC2 or IC3."""
    return _least_rule(lambda V, k, T, N: np.log(V) + k * _penalty(which, T, N))


def panel_criterion(which: int) -> Rule:
    """Return Bai and Ng's PC1, PC2 or PC3."""
    return _least_rule(lambda V, k, T, N: V + k * V[-1] * _penalty(which, T, N))


BIC3 = _least_rule(lambda V, k, T, N: V + k * V[-1] * (N + T - k) * np.log(N * T) / (N * T))


def edge_distribution(e: Evidence, slopes: float = 2.0) -> Verdict:
    """Onatski (2010): keep the last gap that is wider than the noise edge can explain."""
    gaps = e.values[: e.kmax] - e.values[1 : e.kmax + 1]
    count, seen = e.kmax, set()
    while count not in seen:  # ends when the count settles, or starts to cycle
        seen.add(count)
        x = np.arange(count, count + 5) ** (2 / 3)
        x -= x.mean()
        delta = slopes * abs(x @ e.values[count : count + 5] / (x @ x))
        wide = np.flatnonzero(gaps >= delta)
        count = int(wide[-1]) + 1 if len(wide) else 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return Verdict(count, np.concatenate([[np.nan], gaps / delta]))


EDGE_DISTRIBUTION = Rule(edge_distribution, 5, "gap / threshold")

ABC_CONSTANTS = np.arange(1, 101) / 20  # a large enough penalty makes any panel agree on 0
ABC_SHARES = np.linspace(0.75, 1.0, 6)


def _tuned_criterion(e: Evidence) -> Verdict:
    """Alessi, Barigozzi and Capasso (2010): scale IC1's penalty until nested subsamples agree.

    If they never agree on a count below kmax, take the constant at which they come closest.
    """
    k = np.arange(e.kmax + 1)
    picks = []
    for share in ABC_SHARES:
        T, N = (min(n, max(round(share * n), e.kmax + 2)) for n in e.panel.shape)
        values = e.values if share == 1 else gram_eigenvalues(e.panel[:T, :N])
        with np.errstate(divide="ignore"):
            fit = np.log(remainders(values)[: e.kmax + 1])
        picks.append((fit + np.outer(ABC_CONSTANTS, k * _penalty(1, T, N))).argmin(axis=1))
    whole, spread = picks[-1], np.var(picks, axis=0)
    share_of_grid = np.bincount(whole[spread == 0], minlength=e.kmax + 1) / len(ABC_CONSTANTS)
    return Verdict(int(whole[np.where(whole < e.kmax, spread, np.inf).argmin()]), share_of_grid)


TUNED_CRITERION = Rule(_tuned_criterion, 2, "share of constants that agree")
