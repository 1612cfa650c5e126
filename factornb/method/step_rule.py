"""The rule behind ``recommend``: where the eigenvalues step down to the noise, and how clearly.

The rule is ours, and has no theorem. It combines a stricter form of the test of Onatski (2010) with
the contribution ratio of Xia, Liang and Wu (2017). We chose its constants on the paper's designs
and on ``simulation.trials.KINDS``. Chapter 13 teaches it, in the order of ``choose_step``.
"""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from .._moved import OldNames
from ..checks import Array, Mask
from .filtering import subtract_neighbours, subtract_past
from .matrices import MOST_SERIES, gram_eigenvalues
from .noise import noise_edge
from .rules import CONTRIBUTION_RATIO, Evidence, edge_distribution
from .standardisation import standardise_by_residuals

# Eigengaps, as multiples of the slope of the error eigenvalues.
WIDE = 4.0  # a gap this wide decides the count
ONATSKI = 2.0  # Onatski's own threshold; correlated errors often pass it, so it only raises a doubt
SLOPE_POINTS = 5  # the number of eigenvalues after a gap to which the slope is fitted

# Eigenvalues, as multiples of the noise edge.
CHANCE = 1.25  # independent errors stay under this
NOISE = 2.0  # errors that are correlated with a few others mostly stay under this

# Contribution ratios.
FLAT = 1.25  # if every ratio is under this, the spectrum has no sharp drop
NEAR = 0.85  # a count is plausible if its ratio is at least this share of the largest
SHARPER = 1.05  # the filtered panel decides the count only if its ratio is this many times larger

# A panel has almost exactly low rank r if it meets all three of these conditions.
LOW_RANK_RATIO = 25.0  # eigenvalue r is more than this many times the next
NEXT_SHARE = 0.01  # the next eigenvalue is under this share of the trace
REST_SHARE = 0.05  # the sum of all those after r is under this share; clipping can add that much

# Sizes of the panel.
FEWEST_PERIODS = 12  # in a shorter panel, autocorrelation cannot be estimated
FEWEST_SERIES = 20  # in a narrower panel, correlated errors cannot be told from factors
SMALL = 30  # with fewer periods or series, real factors may show no sharp drop
MANY_SERIES = 50  # with fewer series, errors that a few of them share amount to a factor
SIZE_PER_FACTOR = 5  # periods and series for each factor, without which residuals are too noisy
WIDEST = 30  # the most factors that are looked for beyond kmax, or used in the imputation


class Criterion(Enum):
    """The criterion that decided the count."""

    LOW_RANK = "almost exactly low rank"
    WIDE_GAP = "wide gap"
    NOTHING = "nothing"
    DROP = "sharpest drop"
    DROP_WITHOUT_NEIGHBOURS = "sharpest drop without neighbours"


@dataclass(frozen=True)
class Spectrum(OldNames):
    """The eigenvalues of a panel, with the tests that the rule applies to them up to ``kmax``."""

    panel: Array
    values: Array
    kmax: int

    @classmethod
    def of(cls, X: Array, kmax: int) -> "Spectrum":
        """Compute the eigenvalues of X'X, for a panel with no missing values."""
        return cls(X, gram_eigenvalues(X), kmax)

    def over_noise_edge(self, count: int) -> Array:
        """Return the eigenvalues divided by the noise edge, if there are ``count`` factors."""
        return self.values / noise_edge(self.values[count:].sum(), count, self.panel.shape)

    def low_rank(self) -> int:
        """Return the rank of a panel that has almost no errors, and 0 for any other panel."""
        shares = self.values / self.values.sum()
        for count in range(1, self.kmax + 1):
            steep = shares[count] < min(shares[count - 1] / LOW_RANK_RATIO, NEXT_SHARE)
            # In a large panel every eigenvalue of noise is tiny, so their sum must be small too.
            if steep and shares[count:].sum() < REST_SHARE:
                return count
        return 0

    def last_gap(self, slopes: float) -> int:
        """Return the position of the last eigengap of ``slopes`` times the slope, or else 0."""
        if self.kmax + SLOPE_POINTS >= len(self.values):
            return 0
        return edge_distribution(self._evidence(), slopes).factors

    def ratios(self) -> Array:
        """Return the contribution ratio of each count up to kmax, with 0 for a count of 0."""
        return np.nan_to_num(CONTRIBUTION_RATIO.decide(self._evidence()).curve)

    def sharpest_drop(self) -> int:
        """Return the count with the largest contribution ratio."""
        return int(self.ratios().argmax())

    def _evidence(self) -> Evidence:
        return Evidence(self.values, self.kmax, None, self.panel)


@dataclass(frozen=True)
class Step:
    """A count, with the evidence for it."""

    count: int
    criterion: Criterion
    alternatives: set[int]  # the other plausible counts
    spectrum: Array  # the eigenvalues, as multiples of the noise edge
    error_limit: float  # the largest such multiple that errors alone could give
    hidden: bool = False  # whether the step appeared only after standardising by the residuals
    beyond: int = 0  # a clear step past kmax, if there is one

    @property
    def next_eigenvalue(self) -> float:
        """The first eigenvalue that was not counted, as a multiple of the noise edge."""
        return float(self.spectrum[self.count])

    @property
    def leaves_only_errors(self) -> bool:
        """Whether the eigenvalues after the count could come from the errors alone."""
        return self.criterion is Criterion.LOW_RANK or self.next_eigenvalue < self.error_limit


def find_step(X: Array, seen: Mask, kmax: int) -> Step:
    """Count the factors in a panel that has been standardised and imputed.

    Strong factors can hide weaker ones. So if the eigenvalue after a wide gap is too large for
    errors, we standardise the panel by its residuals and count again. We repeat that for as long as
    it reveals a later gap.
    """
    spectrum = Spectrum.of(_without_autocorrelation(X), kmax)
    step = choose_step(spectrum)
    while (
        step.criterion is Criterion.WIDE_GAP
        and not step.leaves_only_errors
        and SIZE_PER_FACTOR * step.count <= min(X.shape)
    ):
        rescaled = standardise_by_residuals(X, seen, step.count)
        again = Spectrum.of(_without_autocorrelation(rescaled), kmax)
        if again.last_gap(WIDE) <= step.count:
            break
        spectrum = again
        step = replace(choose_step(again), hidden=True)
    if step.count and step.leaves_only_errors:
        return step
    return replace(step, beyond=clear_step_beyond(spectrum))


def _without_autocorrelation(X: Array) -> Array:
    """Filter out the errors' autocorrelation, which would raise their eigenvalues."""
    if len(X) < FEWEST_PERIODS:
        return X
    return subtract_past(X)


def choose_step(spectrum: Spectrum) -> Step:
    """Try four criteria in turn: low rank, a wide eigengap, pure noise, and the sharpest drop."""
    low_rank = spectrum.low_rank()
    if low_rank:
        return _step_at(low_rank, Criterion.LOW_RANK, spectrum, alternatives=set())

    gap = spectrum.last_gap(WIDE)
    if gap:
        return _step_at(gap, Criterion.WIDE_GAP, spectrum, alternative_counts(spectrum))

    if looks_like_noise(spectrum):
        alternatives = {spectrum.last_gap(ONATSKI)}
        if len(spectrum.values) < SMALL:  # in so small a panel, we could have missed a factor
            alternatives.add(1)
        return _step_at(0, Criterion.NOTHING, spectrum, alternatives)

    return _step_at_sharpest_drop(spectrum)


def looks_like_noise(spectrum: Spectrum) -> bool:
    """Tell whether a spectrum with no wide gap could come from errors alone."""
    if spectrum.over_noise_edge(0)[0] < CHANCE:
        return True
    # Correlated errors can give larger eigenvalues, but those decline without a sharp drop.
    return could_be_correlated_errors(spectrum) and bool(spectrum.ratios().max() < FLAT)


def could_be_correlated_errors(spectrum: Spectrum) -> bool:
    """Tell whether even the first eigenvalue is small enough to come from correlated errors."""
    return len(spectrum.values) >= SMALL and bool(spectrum.over_noise_edge(0)[0] < NOISE)


def _step_at_sharpest_drop(spectrum: Spectrum) -> Step:
    """Return the count with the largest contribution ratio.

    Correlated errors can make the drop after the last factor less sharp. So we also filter them
    out, and prefer the filtered panel if its drop is clearly sharper.
    """
    alternatives = alternative_counts(spectrum)
    if could_be_correlated_errors(spectrum):
        alternatives.add(0)
    if FEWEST_SERIES <= spectrum.panel.shape[1] < MOST_SERIES:
        filtered = Spectrum.of(subtract_neighbours(spectrum.panel, either_sign=True), spectrum.kmax)
        count = filtered.sharpest_drop()
        sharper = filtered.ratios().max() > SHARPER * spectrum.ratios().max()
        if sharper and count != spectrum.sharpest_drop():
            return _step_at(count, Criterion.DROP_WITHOUT_NEIGHBOURS, spectrum, alternatives)
        alternatives.add(count)
    return _step_at(spectrum.sharpest_drop(), Criterion.DROP, spectrum, alternatives)


def alternative_counts(spectrum: Spectrum) -> set[int]:
    """Return the counts at the sharpest drop, at any nearly as sharp, and at Onatski's gap."""
    ratios = spectrum.ratios()
    counts = set(np.flatnonzero(ratios >= NEAR * ratios.max()).tolist())
    counts.add(spectrum.last_gap(ONATSKI))
    return counts - {0}


def _step_at(count: int, criterion: Criterion, spectrum: Spectrum, alternatives: set[int]) -> Step:
    """Return the step at a count. If structure remains after it, count + 1 is plausible too."""
    error_limit = largest_error_eigenvalue(count, N=spectrum.panel.shape[1])
    over_edge = spectrum.over_noise_edge(count)
    step = Step(count, criterion, alternatives - {count}, over_edge, error_limit)
    if step.leaves_only_errors or count == spectrum.kmax:
        return step
    return replace(step, alternatives=step.alternatives | {count + 1})


def largest_error_eigenvalue(count: int, N: int) -> float:
    """Return the largest multiple of the noise edge that we attribute to errors.

    We are stricter before claiming that there is no factor at all, and when there are few series.
    """
    if count == 0 or N < MANY_SERIES:
        return CHANCE
    return NOISE


def clear_step_beyond(spectrum: Spectrum) -> int:
    """Return the position of a clear step beyond kmax, or 0 if there is none.

    A step is clear if the panel has almost exactly that rank, or if it is a wide eigengap that is
    also the sharpest drop and has only errors after it.
    """
    wider = replace(spectrum, kmax=min(WIDEST, len(spectrum.values) // 2))
    if wider.kmax <= spectrum.kmax or len(spectrum.values) < SMALL:
        return 0
    count = wider.low_rank()
    if count > spectrum.kmax:
        return count
    count = wider.last_gap(WIDE)
    clear = count == wider.sharpest_drop() and wider.over_noise_edge(count)[count] < NOISE
    if clear and count > spectrum.kmax:
        return count
    return 0
