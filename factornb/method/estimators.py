"""The table of estimators. Each is a matrix and a rule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array, check_integer, check_list, choice, flag, real
from . import matrices, rules
from .filtering import filter_errors
from .kendall import PairSum, descending
from .scaling import DEMEANS, SCALES, demean_panel

NEGLIGIBLE = 1e-12  # an eigenvalue below this share of the largest is rounding error
DEFAULT_C = 0.001  # in the shift c / sqrt(m): small enough to reproduce the paper's tables
ROBUST_MOCK = 2  # the paper's mock eigenvalue for Kendall's matrix is this divided by ln m


@dataclass(frozen=True)
class Matrix:
    """A matrix, as a function that returns its min(N, T) largest eigenvalues for a panel.

    The function also takes ``partners``, which only Kendall's and Huber's matrices use.
    """

    title: str
    spectrum: Callable[[Array, int | None], Array]
    # A robust matrix does not depend on the series' means, and its trace is about 1. Its
    # eigenvalues are shifted by c / sqrt(m).
    robust: bool = True


def _cleaned(values: Array) -> Array:
    """Set to zero the eigenvalues that are rounding error beside the largest."""
    return np.where(values > NEGLIGIBLE * values[0], values, 0.0)


def _shares(values: Array) -> Array:
    """Scale eigenvalues to sum to 1, as Kendall's do, so that one shift suits every matrix."""
    if not values.any():
        return values
    return values / values.sum()


def _covariance(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of Y'Y / (NT)."""
    return matrices.gram_eigenvalues(Y) / Y.size


def _kendall(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of the multivariate Kendall's tau matrix."""
    return _cleaned(PairSum(Y, partners=partners).eigenvalues())


def _filtered(Y: Array, partners: int | None) -> Array:
    """Return Kendall's eigenvalues once the correlation among the errors is filtered out."""
    return _kendall(filter_errors(Y), partners)


def _huber(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of Huber's matrix at its default threshold, as shares."""
    pairs, _ = matrices.huber_pairs(Y, None, partners)
    return _shares(_cleaned(pairs.eigenvalues()))


def _sign(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of the spatial-sign covariance, as shares."""
    signs = matrices.spatial_signs(Y)
    return _shares(_cleaned(matrices.gram_eigenvalues(signs)))


def _spearman(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of Spearman's rank correlations, as shares."""
    scores = matrices.rank_scores(Y)
    return _shares(matrices.gram_eigenvalues(scores))


def _marginal_kendall(Y: Array, partners: int | None) -> Array:
    """Return the eigenvalues of the matrix of pairwise Kendall's taus, as shares."""
    taus = matrices.marginal_kendall_matrix(Y)
    return _shares(_cleaned(descending(taus, min(Y.shape))))


MATRICES = {
    "covariance": Matrix("covariance", _covariance, robust=False),
    "kendall": Matrix("Kendall's matrix", _kendall),
    "filtered": Matrix("Kendall's matrix after filtering", _filtered),
    "huber": Matrix("Huber's matrix", _huber),
    "sign": Matrix("spatial-sign covariance", _sign),
    "spearman": Matrix("Spearman's matrix", _spearman),
    "tau": Matrix("marginal Kendall's matrix", _marginal_kendall),
}

# An estimator's name, the matrix whose eigenvalues it reads, and the rule that it applies. The
# first five are the paper's (chapter 4). MKGR and the rows from HuberER on are our own pairings,
# which chapter 10 ranks. Section 6 of the paper suggests Huber's, Spearman's and the marginal
# Kendall matrix, but does not try them.
ESTIMATORS: dict[str, tuple[str, rules.Rule]] = {
    "GR": ("covariance", rules.GROWTH_RATIO),
    "ER": ("covariance", rules.EIGENVALUE_RATIO),
    "MKER": ("kendall", rules.EIGENVALUE_RATIO),
    "TCR": ("covariance", rules.CONTRIBUTION_RATIO),
    "MKTCR": ("kendall", rules.CONTRIBUTION_RATIO),
    "MKGR": ("kendall", rules.GROWTH_RATIO),
    **{f"IC{i}": ("covariance", rules.information_criterion(i)) for i in (1, 2, 3)},
    **{f"PC{i}": ("covariance", rules.panel_criterion(i)) for i in (1, 2, 3)},
    "BIC3": ("covariance", rules.BIC3),
    "ED": ("covariance", rules.EDGE_DISTRIBUTION),
    "ABC": ("covariance", rules.TUNED_CRITERION),
    "HuberER": ("huber", rules.EIGENVALUE_RATIO),
    "HuberTCR": ("huber", rules.CONTRIBUTION_RATIO),
    "SignER": ("sign", rules.EIGENVALUE_RATIO),
    "SignTCR": ("sign", rules.CONTRIBUTION_RATIO),
    "SpearmanER": ("spearman", rules.EIGENVALUE_RATIO),
    "SpearmanTCR": ("spearman", rules.CONTRIBUTION_RATIO),
    "TauER": ("tau", rules.EIGENVALUE_RATIO),
    "TauTCR": ("tau", rules.CONTRIBUTION_RATIO),
    "FKTCR": ("filtered", rules.CONTRIBUTION_RATIO),  # experimental
}
PAPER_METHODS = ("GR", "ER", "MKER", "TCR", "MKTCR")


def method_names(methods: Any) -> tuple[str, ...]:
    """Return the table's spelling of each name. None is the paper's five, "all" the table."""
    if methods is None:
        return PAPER_METHODS
    allowed = [*ESTIMATORS, "all"]
    names = [choice(name, "method", allowed) for name in check_list(methods, "methods")]
    if "all" in names:
        return tuple(ESTIMATORS)
    return tuple(dict.fromkeys(names))  # each once, in the order given


@dataclass(frozen=True)
class Procedure:
    """A user's choice of estimators and preparation, once it has been validated."""

    methods: tuple[str, ...]
    demean: str
    scale: str
    c: float
    allow_zero: bool

    @classmethod
    def checked(cls, methods: Any, demean: str, scale: str, c: float, zero: bool) -> "Procedure":
        """Build a procedure from a user's arguments."""
        return cls(
            method_names(methods),
            choice(demean, "demean", DEMEANS),
            choice(scale, "scale", SCALES),
            real(c, "c", 0),
            flag(zero, "allow_zero"),
        )

    def largest_kmax(self, T: int, N: int) -> int:
        """Return the largest kmax that a T x N panel supports under every method."""
        limits = []
        for method in self.methods:
            matrix, rule = ESTIMATORS[method]
            # Each centring costs one dimension, and a robust matrix is centred by construction.
            rank = min(T, N)
            if MATRICES[matrix].robust or self.demean != "none":
                rank = min(rank, T - 1)
            if self.demean == "both":
                rank = min(rank, N - 1)
            limits.append(rank - rule.spare)
        return min(limits)

    def check_kmax(self, kmax: int, T: int, N: int) -> None:
        """Refuse a kmax that would reach into eigenvalues which are zero by construction."""
        most = self.largest_kmax(T, N)
        if check_integer(kmax, "kmax", 1) <= most:
            return
        if most >= 1:
            remedy = f"Use kmax={most} (--kmax {most}) or less."
        elif T <= N:
            remedy = "There are too few rows for any kmax."
        else:
            remedy = "There are too few series for any kmax."
        raise ValueError(
            f"kmax={kmax} is more than the rank of a panel with {T} rows and {N} series can "
            f"support: {', '.join(self.methods)} need eigenvalues beyond kmax. {remedy}"
        )

    def spectra(self, Y: Array, partners: int | None = None) -> dict[str, tuple[Array, Array]]:
        """Return, for each matrix in use, its eigenvalues and the demeaned panel behind them."""
        found = {}
        Y = demean_panel(Y, series=False, periods=self.demean == "both")
        for name in dict.fromkeys(ESTIMATORS[method][0] for method in self.methods):
            # A robust matrix does not need the series' means removed. Subtracting a mean that an
            # outlier has inflated would only lose digits.
            series = self.demean != "none" and not MATRICES[name].robust
            panel = demean_panel(Y, series=series, periods=False)
            found[name] = MATRICES[name].spectrum(panel, partners), panel
        return found

    def verdicts(
        self, spectra: dict[str, tuple[Array, Array]], kmax: int
    ) -> Iterable[tuple[str, rules.Verdict]]:
        """Apply each method's rule. If a matrix has a rank of at most kmax, that is the count."""
        for method in self.methods:
            name, rule = ESTIMATORS[method]
            values, panel = spectra[name]
            verdict = rule.decide(self._evidence(MATRICES[name], values, kmax, panel))
            rank = int(np.count_nonzero(values))
            if rank <= kmax:  # the rule would divide by zero, or by the shift alone
                verdict = verdict._replace(factors=rank)
            yield method, verdict

    def _evidence(self, matrix: Matrix, values: Array, kmax: int, panel: Array) -> rules.Evidence:
        """Prepare the inputs of a rule, as in section 3 of the paper and in chapter 4.

        A robust matrix's eigenvalues are shifted by ``c / sqrt(m)``. A ratio rule can answer 0 only
        if a mock eigenvalue is put before the first. That is ``2 / ln m`` for a robust matrix, and
        the trace divided by ``ln m`` for the covariance matrix (Ahn and Horenstein, 2013).
        """
        m = len(values)
        # As the panel grows, the mock eigenvalue tends to zero more slowly than those of the
        # errors, while those of the factors do not tend to zero at all.
        if matrix.robust:
            values = values + self.c / np.sqrt(m)
            mock = ROBUST_MOCK / np.log(m)
        else:
            mock = values.sum() / np.log(m)
        if not self.allow_zero:
            return rules.Evidence(values, kmax, None, panel)
        return rules.Evidence(values, kmax, mock, panel)
