"""The rules that turn a matrix's eigenvalues into an estimate of the number of factors.

The eigenvalues are l_1 >= l_2 >= ... >= l_m, and V_j is the sum of those after the first j. Chapter
4 teaches the three ratio rules, and chapter 10 compares the others with them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .matrices import gram_eigenvalues


@dataclass(frozen=True)
class Evidence:
    """The inputs of a rule."""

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
    """Return V_0, V_1, ..., V_m along the last axis, where V_j = l_{j+1} + ... + l_m."""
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


# ER, of Ahn and Horenstein (2013): l_j / l_{j+1}. On Kendall's matrix it is the paper's MKER.
EIGENVALUE_RATIO = _ratio_rule(lambda value, left: value, 1, "eigenvalue ratio")
# GR, of Ahn and Horenstein (2013): ln(1 + l_j / V_j) / ln(1 + l_{j+1} / V_{j+1}).
GROWTH_RATIO = _ratio_rule(lambda value, left: np.log1p(value / left), 2, "growth ratio")
# TCR, of Xia, Liang and Wu (2017): ln(1 + l_j / V_{j-1}) / ln(1 + l_{j+1} / V_j). On Kendall's
# matrix it is the paper's MKTCR.
CONTRIBUTION_RATIO = _ratio_rule(
    lambda value, left: np.log1p(value / (value + left)), 1, "contribution ratio"
)


def _penalty(which: int, T: int, N: int) -> float:
    """Return one of the three penalties for a factor in Bai and Ng (2002).

    With ``a = (N + T) / (N T)``, they are ``g1 = a ln(1 / a)``, ``g2 = a ln m`` and
    ``g3 = (ln m) / m``.
    """
    m, rate = min(N, T), (N + T) / (N * T)
    return (-rate * np.log(rate), rate * np.log(m), np.log(m) / m)[which - 1]


def _least_rule(loss: Callable[[Array, Array, int, int], Array]) -> Rule:
    """Build the rule that minimises ``loss(V, k, T, N)`` over k = 0..kmax."""

    def decide(e: Evidence) -> Verdict:
        V = remainders(e.values)[: e.kmax + 1]
        with np.errstate(divide="ignore"):
            curve = loss(V, np.arange(e.kmax + 1.0), *e.panel.shape)
        return Verdict(int(curve.argmin()), curve)

    return Rule(decide, 1, "penalised loss")


def information_criterion(which: int) -> Rule:
    """Return IC1, IC2 or IC3 of Bai and Ng (2002), which minimise ``ln V_k + k g`` over k.

    The penalty g is given by ``_penalty``. Chapter 10 teaches IC2.
    """
    return _least_rule(lambda V, k, T, N: np.log(V) + k * _penalty(which, T, N))


def panel_criterion(which: int) -> Rule:
    """Return PC1, PC2 or PC3 of Bai and Ng (2002), which minimise ``V_k + k V_kmax g`` over k.

    The penalty g is given by ``_penalty``. Chapter 8 uses PC2.
    """
    return _least_rule(lambda V, k, T, N: V + k * V[-1] * _penalty(which, T, N))


# Also from Bai and Ng (2002): minimise V_k + k V_kmax (N + T - k) ln(N T) / (N T).
BIC3 = _least_rule(lambda V, k, T, N: V + k * V[-1] * (N + T - k) * np.log(N * T) / (N * T))


def edge_distribution(e: Evidence, slopes: float = 2.0) -> Verdict:
    """Return the last j at which the eigengap ``l_j - l_{j+1}`` is too wide to come from errors.

    This is the estimator ED of Onatski (2010), which chapters 10 and 13 teach. The five eigenvalues
    after the count are regressed on ``(j - 1)^(2/3)``, and a gap is wide if it is at least
    ``slopes`` times the absolute slope. The count starts at kmax, and the regression is repeated
    after each new count.
    """
    gaps = e.values[: e.kmax] - e.values[1 : e.kmax + 1]
    count, seen = e.kmax, set()
    while count not in seen:  # stop when a count comes up for the second time
        seen.add(count)
        x = np.arange(count, count + 5) ** (2 / 3)
        x -= x.mean()
        delta = slopes * abs(x @ e.values[count : count + 5] / (x @ x))
        wide = np.flatnonzero(gaps >= delta)
        count = int(wide[-1]) + 1 if len(wide) else 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return Verdict(count, np.concatenate([[np.nan], gaps / delta]))


EDGE_DISTRIBUTION = Rule(edge_distribution, 5, "gap / threshold")

ABC_CONSTANTS = np.arange(1, 101) / 20  # multiples of the penalty, from 0.05 to 5
ABC_SHARES = np.linspace(0.75, 1.0, 6)  # of the periods and series, in the nested subsamples


def _tuned_criterion(e: Evidence) -> Verdict:
    """Apply IC1 with a multiple of its penalty for which nested subsamples give the same count.

    This is the estimator ABC of Alessi, Barigozzi and Capasso (2010), which chapter 10 includes in
    its ranking. The count falls from kmax towards 0 as the multiple grows. We take the smallest
    multiple at which the subsamples agree on a count below kmax. If they never do, we add a rule of
    our own, and take the multiple at which they come closest.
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
