"""The rule behind ``recommend``: where an evened panel's spectrum steps down, and how clearly.

The rule is ours, and has no theorem. Its constants were chosen on the paper's designs and on
``simulation.trials.KINDS``. Chapter 13 teaches it, in the order of ``choose_step``.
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

# Gaps between eigenvalues, in slopes of the noise.
WIDE = 4.0
ONATSKI = 2.0  # his own threshold. Correlated errors pass it too often, so it only names a rival
SLOPE_POINTS = 5  # the eigenvalues after a gap to which that slope is fitted

# Eigenvalues, in noise edges.
CHANCE = 1.25  # independent errors stay under this
NOISE = 2.0  # and errors that are correlated with a few others mostly stay under this

# Ratios between neighbouring eigenvalues.
FLAT = 1.25  # a contribution ratio under this is no drop at all
NEAR = 0.85  # a ratio this close to the largest makes its count a rival
SHARPER = 1.05  # subtracting neighbours must gain this much, or a near tie would move the count
LOW_RANK_RATIO = 25.0  # a fall this steep ends a panel that has next to no errors...
NEXT_SHARE = 0.01  # ...if the next eigenvalue is under this share of the total,
REST_SHARE = 0.05  # and all the later ones together are under this, which clipping can leave

# Sizes.
FEWEST_PERIODS = 12  # in a shorter panel, dependence on the past cannot be measured
FEWEST_SERIES = 20  # in a narrower panel, every series is a neighbour of every other
SMALL = 30  # with fewer periods or series, real factors can leave a flat spectrum
MANY_SERIES = 50  # among fewer, a few series with shared errors are as good as a factor
SIZE_PER_FACTOR = 5  # with fewer periods or series to each factor, the residuals say too little
WIDEST = 30  # the most factors that are looked for past kmax, or used to fill gaps


class Criterion(Enum):
    """What in the spectrum gave the count."""

    LOW_RANK = "almost exactly low rank"
    WIDE_GAP = "wide gap"
    NOTHING = "nothing"
    DROP = "sharpest drop"
    DROP_WITHOUT_NEIGHBOURS = "sharpest drop without neighbours"


@dataclass(frozen=True)
class Spectrum(OldNames):
    """The eigenvalues of a panel, and what can be read from them for counts up to ``kmax``."""

    panel: Array
    values: Array
    kmax: int

    @classmethod
    def of(cls, X: Array, kmax: int) -> "Spectrum":
        """Take the eigenvalues of a panel that has no gaps."""
        return cls(X, gram_eigenvalues(X), kmax)

    def over_noise_edge(self, count: int) -> Array:
        """Return the eigenvalues in noise edges, supposing that ``count`` factors leave noise."""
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
        """Return the count at the last gap of this width, by Onatski's test, or 0 for none."""
        if self.kmax + SLOPE_POINTS >= len(self.values):
            return 0
        return edge_distribution(self._evidence(), slopes).factors

    def ratios(self) -> Array:
        """Return the contribution ratio at each count from 0, where it is 0, to kmax."""
        return np.nan_to_num(CONTRIBUTION_RATIO.decide(self._evidence()).curve)

    def sharpest_drop(self) -> int:
        """Return the count with the largest contribution ratio."""
        return int(self.ratios().argmax())

    def _evidence(self) -> Evidence:
        return Evidence(self.values, self.kmax, None, self.panel)


@dataclass(frozen=True)
class Step:
    """A count, and what the rule saw on the way to it."""

    count: int
    criterion: Criterion
    alternatives: set[int]  # the other counts that the spectrum could be read as
    spectrum: Array  # in noise edges
    error_limit: float  # the most noise edges that the errors are allowed to reach
    hidden: bool = False  # the step showed only when the panel was evened again
    beyond: int = 0  # a clear step past kmax, if there is one

    @property
    def next_eigenvalue(self) -> float:
        """The first eigenvalue that was not counted, in noise edges."""
        return float(self.spectrum[self.count])

    @property
    def leaves_only_errors(self) -> bool:
        """Whether what the count leaves could be the errors alone."""
        return self.criterion is Criterion.LOW_RANK or self.next_eigenvalue < self.error_limit


def find_step(X: Array, seen: Mask, kmax: int) -> Step:
    """Count the factors in an evened, filled panel.

    Strong factors can hide weaker ones. So while a wide gap leaves more than noise, the panel is
    evened again by what the counted factors leave, for as long as that shows a later gap.
    """
    spectrum = Spectrum.of(_without_autocorrelation(X), kmax)
    step = choose_step(spectrum)
    while (
        step.criterion is Criterion.WIDE_GAP
        and not step.leaves_only_errors
        and SIZE_PER_FACTOR * step.count <= min(X.shape)
    ):
        again = Spectrum.of(
            _without_autocorrelation(standardise_by_residuals(X, seen, step.count)), kmax
        )
        if again.last_gap(WIDE) <= step.count:
            break
        spectrum = again
        step = replace(choose_step(again), hidden=True)
    if step.count and step.leaves_only_errors:
        return step
    return replace(step, beyond=clear_step_beyond(spectrum))


def _without_autocorrelation(X: Array) -> Array:
    """Subtract what persists in the errors, which would otherwise lift the noise edge."""
    if len(X) < FEWEST_PERIODS:
        return X
    return subtract_past(X)


def choose_step(spectrum: Spectrum) -> Step:
    """Take a cliff, or else the last wide gap, or else zero, or else the sharpest drop."""
    low_rank = spectrum.low_rank()
    if low_rank:
        return _step_at(low_rank, Criterion.LOW_RANK, spectrum, alternatives=set())

    gap = spectrum.last_gap(WIDE)
    if gap:
        return _step_at(gap, Criterion.WIDE_GAP, spectrum, alternative_counts(spectrum))

    if looks_like_noise(spectrum):
        alternatives = {spectrum.last_gap(ONATSKI)}
        if len(spectrum.values) < SMALL:  # too few eigenvalues for a factor to be sure to show
            alternatives.add(1)
        return _step_at(0, Criterion.NOTHING, spectrum, alternatives)

    return _step_at_sharpest_drop(spectrum)


def looks_like_noise(spectrum: Spectrum) -> bool:
    """Tell whether a spectrum with no wide gap could come from errors alone."""
    if spectrum.over_noise_edge(0)[0] < CHANCE:
        return True
    # Correlated errors reach higher, but they come down smoothly.
    return could_be_correlated_errors(spectrum) and bool(spectrum.ratios().max() < FLAT)


def could_be_correlated_errors(spectrum: Spectrum) -> bool:
    """Tell whether even the first eigenvalue is within the reach of correlated errors."""
    return len(spectrum.values) >= SMALL and bool(spectrum.over_noise_edge(0)[0] < NOISE)


def _step_at_sharpest_drop(spectrum: Spectrum) -> Step:
    """Shared errors can blunt a drop, so read it with and without them, and take the sharper."""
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
    """Measure what a count leaves. If that is more than noise, the next count is a rival too."""
    error_limit = largest_error_eigenvalue(count, N=spectrum.panel.shape[1])
    step = Step(
        count, criterion, alternatives - {count}, spectrum.over_noise_edge(count), error_limit
    )
    if step.leaves_only_errors or count == spectrum.kmax:
        return step
    return replace(step, alternatives=step.alternatives | {count + 1})


def largest_error_eigenvalue(count: int, N: int) -> float:
    """Return how many noise edges the next eigenvalue may reach, and still be put down to errors.

    To claim that there is no factor at all, or that a few series hold no further one, needs more.
    """
    if count == 0 or N < MANY_SERIES:
        return CHANCE
    return NOISE


def clear_step_beyond(spectrum: Spectrum) -> int:
    """Return the count at a clear step that kmax has cut off, or 0 if there is none."""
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
