"""Our own designs, on which ``recommend`` is scored. Each kind is one row of settings.

Three kinds take their idea from a paper, which is named beside them. The rest have no source.

A trial is a kind at a random size, count and step. In every panel that has factors, the last
factor's eigenvalue is at least 2.5 times the errors' largest, before tails and units are laid on.
So these designs say nothing of panels with no clear step.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..checks import Array, check_integer, choice, flag, real
from ..method.matrices import gram_eigenvalues
from ..method.sampling import Seed
from ..reading.fred import read_fred
from .design import BURN_IN, LEAST_DF, MOST_CELLS, MOST_UNITS, autoregress
from .replication import digest

SIZES = (40, 300)  # the range of N and of T
STEPS = (2.5, 15.0)
MOST_FACTORS = 7  # one less than the usual kmax, so that a count can be too high

CHOICES = {
    "loadings": ("dense", "sparse", "sectors", "lagged"),
    "links": ("none", "toeplitz", "blocks", "pairs", "real"),
    "cells": ("normal", "t3", "stable"),
}

WILD_SIZE = 30  # a wild period's standard deviation, over the panel's
SPARSE_SHARE = 0.3  # of sparse loadings that are kept at random
SECTOR_SPREAD = 0.4  # standard deviation of market and sector loadings, about their mean of 1
ANSWER_SPREAD = 1.1  # standard deviation of five-point answers, before they are rounded
BLOCK = 5  # series in a block of correlated errors
VOLATILITY_RHO = 0.95  # AR(1) coefficient of an error's log volatility
STABLE_INDEX = 1.5  # so shocks have a mean, and no variance
REAL_COMPONENTS = 15  # taken out of FRED-MD: well above its counts, so that no factor is left


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A design of our own: factors plus errors, with any difficulties switched on.

    Where :class:`Design` follows the paper, this sets how far the last factor stands above the
    errors. The source explains each setting, and lists the kinds that chapter 13 scores.
    """

    kind: str = "custom"
    N: int = 100
    T: int = 100
    r: int = 3
    step: float = 4.0  # the last factor's eigenvalue over the errors' largest
    ladder: float = 1.0  # the first factor's variance over the last one's
    giant: float = 1.0  # multiplies the first factor's variance again
    loadings: str = "dense"  # or "sparse", "sectors" (under a market) or "lagged"
    factor_rho: float = 0.0
    links: str = "none"  # between errors: "toeplitz", "blocks", "pairs", or "real" residuals
    link: float = 0.0  # their correlation
    own_rho: float = 0.0  # each error has an AR(1) coefficient between 0 and this
    variances: float = 1.0  # the largest error variance over the least
    volatility: float = 0.0  # spread of the log of each error's own, persistent volatility
    cells: str = "normal"  # the distribution of each shock: or "t3", or "stable" with index 1.5
    df: float | None = None  # of a radius that each period shares
    wild: int = 0  # periods replaced by noise thirty times as large
    five_point: bool = False  # answers from 1 to 5
    units: float = 0.0  # spread of the log of each series' unit
    gaps: float = 0.0  # share of cells that are missing at random
    late: float = 0.0  # share of series that start at a random time in the first half

    def __post_init__(self) -> None:
        for name, options in CHOICES.items():
            chosen = choice(getattr(self, name), name, options)
            object.__setattr__(self, name, chosen)  # the only way into a frozen dataclass
        if self.five_point not in (0, 1):
            flag(self.five_point, "five_point")
        self._check_ranges()
        self._check_together()

    def _check_ranges(self) -> None:
        """Refuse a number that is outside its own range."""
        for name, least in {"N": 1, "T": 2, "r": 0, "wild": 0}.items():
            check_integer(getattr(self, name), name, least)
        for name in ("ladder", "giant"):
            real(getattr(self, name), name, 0, strict=True)
        for name in ("factor_rho", "link"):
            real(getattr(self, name), name, -1, 1, strict=True)
        for name in ("own_rho", "gaps", "late"):
            real(getattr(self, name), name, 0, 1)
        real(self.step, "step", 0)
        real(self.variances, "variances", 1)
        real(self.volatility, "volatility", 0)
        real(self.units, "units", 0, MOST_UNITS)
        if self.df is not None:
            real(self.df, "df", LEAST_DF)

    def _check_together(self) -> None:
        """Refuse settings that are each in range, but do not go together."""
        if self.r > min(self.N, self.T):
            raise ValueError(f"r={self.r} factors need N and T of at least {self.r}.")
        if self.wild > self.T:
            raise ValueError(f"wild is {self.wild}, but there are T={self.T} periods.")
        if self.N * self.T > MOST_CELLS:
            raise ValueError(f"N x T may be at most {MOST_CELLS:,}; got {self.N} x {self.T}.")
        if self.links == "real":
            periods, series = _real_residuals().shape
            if series < self.N or periods <= self.T:
                raise ValueError(
                    f"With links='real', N may be at most {series} and T at most {periods - 1}; "
                    f"got {self.N} and {self.T}."
                )

    def draw(self, rng: Seed = None) -> Array:
        """Return one T x N panel."""
        # The stored scores depend on the order of these draws, even those that go unused.
        rng = np.random.default_rng(rng)
        normal, Y = self._errors(rng)
        if self.r:
            common = self._common(rng)
            last_factor = gram_eigenvalues(common)[self.r - 1]
            largest_noise = gram_eigenvalues(normal)[0]
            Y = Y + common * np.sqrt(self.step * largest_noise / last_factor)
        if self.df:
            Y *= np.sqrt(self.df / rng.chisquare(self.df, (self.T, 1)))

        wild_values = rng.normal(0, WILD_SIZE * Y.std(), (self.wild, self.N))
        wild_periods = rng.choice(self.T, self.wild, replace=False)
        Y[wild_periods] = wild_values
        if self.five_point:  # each series is rounded about a middle of its own, near 3
            middles = 3 + rng.uniform(-0.5, 0.5, self.N)
            Y = np.clip(np.round(middles + ANSWER_SPREAD * Y / Y.std(axis=0)), 1, 5)

        means = rng.standard_normal(self.N)
        units = np.exp(self.units * rng.standard_normal(self.N))
        Y = (Y + means) * units

        # Remove the values before a late series starts, and those that are lost at random.
        starts = rng.integers(self.T // 2, size=self.N)
        is_late = rng.random(self.N) < self.late
        not_begun = is_late & (np.arange(self.T)[:, None] < starts)
        lost = rng.random((self.T, self.N)) < self.gaps
        Y[not_begun | lost] = np.nan
        return Y

    def _common(self, rng: np.random.Generator) -> Array:
        """Return the factors times their loadings, at a scale that ``draw`` then sets."""
        F = autoregress(rng.standard_normal((self.T + BURN_IN, self.r)), self.factor_rho)
        L = rng.standard_normal((self.N, self.r))
        # The series are dealt out in turn to sectors: one for each factor after the first.
        sector = 1 + np.arange(self.N) % max(self.r - 1, 2)
        in_sector = sector[:, None] == np.arange(self.r)
        if self.loadings == "sparse":
            L *= (rng.random(L.shape) < SPARSE_SHARE) | in_sector
        elif self.loadings == "sectors":
            is_market = np.arange(self.r) == 0
            L = (1 + SECTOR_SPREAD * L) * (in_sector | is_market)
        elif self.loadings == "lagged":  # every second factor is the one before it, a period late
            F[1:, 1::2] = F[:-1, 0:-1:2]
        F[:, 0] *= self.giant**0.5
        strengths = np.geomspace(self.ladder, 1, self.r) ** 0.5
        return (F[BURN_IN:] * strengths) @ L.T

    def _errors(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the errors as they would be with normal shocks, and as they are."""
        if self.links == "real":  # a random stretch of FRED-MD's residuals, for random series
            residuals = _real_residuals()
            start = rng.integers(len(residuals) - self.T)
            series = rng.permutation(residuals.shape[1])[: self.N]
            E = residuals[start : start + self.T, series]
            return E, E
        T = self.T + BURN_IN
        normal = rng.standard_normal((T, self.N))
        actual = normal * _cell_scales(self.cells, rng, normal.shape)
        # The two go through the same steps side by side, as a T x 2 x N array.
        shocks = np.stack([normal, actual], axis=1)
        linked = shocks @ np.linalg.cholesky(self._correlation(rng)).T
        E = autoregress(linked, rng.uniform(0, self.own_rho, self.N))
        log_volatility = autoregress(rng.standard_normal((T, 1, self.N)), VOLATILITY_RHO)
        E *= np.exp(self.volatility * log_volatility)
        E = E[BURN_IN:] * np.sqrt(rng.uniform(1, self.variances, self.N))
        return E[:, 0], E[:, 1]

    def _correlation(self, rng: np.random.Generator) -> Array:
        """Return the correlation matrix of the errors."""
        i, j = np.indices((self.N, self.N))
        # A whole block cannot be strongly negative, so a negative link flips series at random.
        sign = np.ones(self.N)
        if self.link < 0:
            sign = rng.choice([-1, 1], self.N)
        same_block = i // BLOCK == j // BLOCK
        same_pair = i // 2 == j // 2
        in_first_half = np.maximum(i, j) < self.N // 4 * 2  # rounded down to whole pairs
        correlation = {
            "none": np.eye(self.N),
            "toeplitz": self.link ** np.abs(i - j),
            "blocks": abs(self.link) * same_block * np.outer(sign, sign),
            "pairs": self.link * (same_pair & in_first_half),
        }[self.links]
        np.fill_diagonal(correlation, 1.0)
        return correlation


def _cell_scales(
    distribution: str, rng: np.random.Generator, shape: tuple[int, ...]
) -> Array | float:
    """Return the random scales that turn normal shocks into this distribution."""
    if distribution == "t3":
        return np.sqrt(1 / rng.chisquare(3, shape))
    if distribution == "stable":  # the root of a positive stable variable, by Kanter's formula
        a = STABLE_INDEX / 2
        u = rng.uniform(0, np.pi, shape)
        e = rng.exponential(size=shape)
        stable = np.sin(a * u) / np.sin(u) ** (1 / a) * (np.sin(u - a * u) / e) ** (1 / a - 1)
        return np.sqrt(stable)
    return 1.0


@cache
def _real_residuals() -> Array:
    """Return what the leading components leave of FRED-MD's complete series, 1960 to 2019."""
    panel = read_fred().loc["1960-02":"2019"].dropna(axis=1)
    Z = ((panel - panel.mean()) / panel.std()).to_numpy()
    axes = np.linalg.svd(Z, full_matrices=False).Vh[:REAL_COMPONENTS]
    return Z - Z @ axes.T @ axes


KINDS: dict[str, dict[str, Any]] = {
    "unequal variances": {"variances": 6},  # Bai and Ng (2002); Fan, Guo and Zheng (2022)
    "bounded factors": {"step": 2.5, "links": "toeplitz", "link": 0.2, "own_rho": 0.3},  # Onatski
    "ladder": {"ladder": 12, "variances": 3},
    "giant over a ladder": {"ladder": 3, "giant": 5},  # Owen and Wang (2016)
    "market over sectors": {"loadings": "sectors", "df": 5},
    "strong market over sectors": {"loadings": "sectors", "giant": 5},
    "toeplitz errors": {"links": "toeplitz", "link": 0.5},
    "block errors": {"links": "blocks", "link": 0.3, "df": 3},
    "own persistence": {"own_rho": 0.7, "factor_rho": 0.5},
    "stable cells": {"cells": "stable"},
    "sparse loadings": {"loadings": "sparse"},
    "mixed units": {"units": 2, "df": 1},
    "five-point answers": {"five_point": True},
    "real residuals": {"links": "real"},
    "ragged start": {"late": 0.5, "df": 3},
}
# These took no part in the choice of the rule or its constants.
HELD_OUT: dict[str, dict[str, Any]] = {
    "negative toeplitz errors": {"links": "toeplitz", "link": -0.4},
    "signed block errors": {"links": "blocks", "link": -0.4, "variances": 3},
    "paired errors": {"links": "pairs", "link": 0.6},
    "own volatility": {"volatility": 0.5},
    "lagged loadings": {"loadings": "lagged", "factor_rho": 0.3},
    "wild periods": {"wild": 3, "units": 1},
    "ladder with wild cells": {"ladder": 6, "cells": "t3", "units": 1},
    "sectors with gaps": {"loadings": "sectors", "gaps": 0.1, "own_rho": 0.3, "df": 3},
    "giant with linked errors": {"giant": 8, "links": "toeplitz", "link": 0.3, "df": 3},
    "sparse ladder": {"loadings": "sparse", "ladder": 5, "variances": 3, "df": 5},
}


def trials(kind: str, count: int, seed: int) -> list[Trial]:
    """Return designs of one kind. Counts run from 0 to 7 in turn; sizes and steps are random."""
    settings = (KINDS | HELD_OUT)[kind]
    rng = np.random.default_rng([seed, int(digest(kind)[:8], 16)])
    lows, highs = np.log([SIZES, SIZES, STEPS]).T
    found = []
    for i in range(count):
        N, T, step = np.exp(rng.uniform(lows, highs))
        if settings.get("links") == "real":
            N = min(N, _real_residuals().shape[1])
        trial = Trial(kind=kind, N=round(N), T=round(T), r=i % (MOST_FACTORS + 1), step=step)
        found.append(replace(trial, **settings))
    return found
