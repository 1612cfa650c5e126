"""One row of a simulation table: its settings, and how a panel is drawn from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..checks import Array, check_integer, choice, flag, real
from ..method.sampling import Seed, sample_gaussian, sample_skew_t, sample_t

BURN_IN = 50  # periods drawn and discarded when anything is autoregressive
SLANT = 20.0  # every entry of the skew t's alpha, as in the paper
GARCH = 0.15, 0.80  # weights of the last squared shock and of the last variance
OUTLIER_SIZE = 25.0  # standard deviation of what is added to a contaminated cell
MOST_CELLS = 200_000_000  # 1.6 GB a panel, of which a draw holds several copies
LEAST_DF = 0.2  # with heavier tails still, draws can overflow
MOST_UNITS = 10  # which already sets series some 26 orders of magnitude apart

Law = Callable[[np.random.Generator, int, int, int, Any], Array]


def _gaussian(rng: np.random.Generator, n: int, r: int, N: int, df: float) -> Array:
    """Draw independent normal factors and shocks."""
    return sample_gaussian(n, r + N, rng=rng)


def _joint_t(rng: np.random.Generator, n: int, r: int, N: int, df: float) -> Array:
    """Draw factors and shocks that share one radius in each period."""
    return sample_t(n, r + N, df, rng=rng)


def _skew_t(rng: np.random.Generator, n: int, r: int, N: int, df: float) -> Array:
    """Draw factors and shocks from one skew t distribution."""
    return sample_skew_t(n, r + N, SLANT, df, rng=rng)


def _separate_t(rng: np.random.Generator, n: int, r: int, N: int, df: float) -> Array:
    """Draw factors with one radius in each period, and shocks with another."""
    return np.hstack([sample_t(n, width, df, rng=rng) for width in (r, N) if width])


def _cellwise_t(rng: np.random.Generator, n: int, r: int, N: int, df: float) -> Array:
    """Draw every factor and shock with a radius of its own, which is not elliptical."""
    return rng.standard_t(df, (n, r + N))


# A distribution draws n rows of r factors and N shocks. The number is its fixed degrees of freedom:
# infinite for the normal distribution, None where the design supplies them.
FAMILIES: dict[str, tuple[Law, float | None]] = {
    "gaussian": (_gaussian, math.inf),
    "t3": (_joint_t, 3),
    "t2": (_joint_t, 2),
    "cauchy": (_joint_t, 1),
    "skew_t3": (_skew_t, 3),
    "ind_t3": (_separate_t, 3),
    "cell_t3": (_cellwise_t, 3),
    "cell_t2": (_cellwise_t, 2),
    "cell_cauchy": (_cellwise_t, 1),
    "t": (_joint_t, None),
    "skew_t": (_skew_t, None),
    "ind_t": (_separate_t, None),
    "cell_t": (_cellwise_t, None),
}


@dataclass(frozen=True, kw_only=True)
class Design:
    """A data-generating process of the paper's Section 4, with a few additions.

    Parameters
    ----------
    N, T, r : int
        Series, periods and true factors. Loadings are standard normal and drawn afresh.
    family : str
        The distribution of factors and shocks: ``gaussian``; ``t3``, ``t2``, ``cauchy`` (one radius
        per period); ``skew_t3``; ``ind_t3`` (one radius for factors, one for shocks); ``cell_t3``,
        ``cell_t2``, ``cell_cauchy`` (every cell independent). ``t``, ``skew_t``, ``ind_t`` and
        ``cell_t`` take ``df``.
    df : float, optional
        Degrees of freedom, for the four families that leave them open.
    theta : float
        Scatter of the errors relative to one factor. For normal data it is their variance.
    rho : float
        AR(1) coefficient of the errors.
    beta, J : float, int
        Each error takes ``beta`` times the shocks of J neighbours on either side.
        J defaults to max(10, N // 20).
    snr, snr_factor : float, int
        Multiplies the variance of factor number ``snr_factor``, counted from 1.
    factor_rho : float
        AR(1) coefficient of the factors, whose variance stays 1.
    units : float
        Each series is multiplied by ``exp(units * z)``, with z standard normal.
    outliers : float
        Share of cells that receive an added normal error with standard deviation 25.
    groups : bool
        Each series loads on one factor alone, so that the factors share the series out.
    clustering : bool
        Scale each period by a common GARCH(1, 1) volatility.
    kmax : int
        The largest count that the estimators consider.
    scenario : str
        The name shown in results. It has no effect on the draws.

    Examples
    --------
    >>> Design(N=40, T=90, r=2, family="t", df=2.5).draw(rng=0).shape
    (90, 40)
    """

    N: int
    T: int
    r: int = 3
    family: str = "gaussian"
    df: float | None = None
    theta: float = 1.0
    rho: float = 0.0
    beta: float = 0.0
    J: int | None = None
    snr: float | None = None
    snr_factor: int = 1
    factor_rho: float = 0.0
    units: float = 0.0
    outliers: float = 0.0
    groups: bool = False
    clustering: bool = False
    kmax: int = 8
    scenario: str = "custom"

    def __post_init__(self) -> None:
        checked = {
            "N": check_integer(self.N, "N", 3),
            "T": check_integer(self.T, "T", 3),
            "r": check_integer(self.r, "r"),
            "family": choice(self.family, "family", FAMILIES),
            "df": _optional(real, self.df, "df", LEAST_DF),
            "theta": real(self.theta, "theta", 0),
            "rho": real(self.rho, "rho", -1, 1, strict=True),
            "beta": real(self.beta, "beta"),
            "J": _optional(check_integer, self.J, "J"),
            "snr": _optional(real, self.snr, "snr", 0, strict=True),
            "snr_factor": check_integer(self.snr_factor, "snr_factor", 1),
            "factor_rho": real(self.factor_rho, "factor_rho", -1, 1, strict=True),
            "units": real(self.units, "units", 0, MOST_UNITS),
            "outliers": real(self.outliers, "outliers", 0, 1),
            "groups": flag(self.groups, "groups"),
            "clustering": flag(self.clustering, "clustering"),
            "kmax": check_integer(self.kmax, "kmax", 1),
            "scenario": str(self.scenario),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # the only way into a frozen dataclass
        self._check_together()

    def _check_together(self) -> None:
        """Refuse settings that are each in range, but do not go together."""
        _, fixed_df = FAMILIES[self.family]
        needs_df = fixed_df is None
        has_df = self.df is not None
        if needs_df != has_df:
            raise ValueError(
                f"Family {self.family!r} with df={self.df}: give df with t, skew_t, ind_t or "
                "cell_t, and with no other family."
            )
        if self.snr is not None and self.snr_factor > self.r:
            raise ValueError(f"snr_factor is {self.snr_factor}, but there are r={self.r} factors.")
        if self.r == 0 and self.theta == 0:
            raise ValueError("With r=0 and theta=0 the panel is all zeros. Raise one of them.")
        if self.N * self.T > MOST_CELLS:
            raise ValueError(f"N x T may be at most {MOST_CELLS:,}; got {self.N} x {self.T}.")

    def process(self) -> dict[str, Any]:
        """Return the settings that shape the data and differ from their defaults.

        Random streams are keyed on these, so a new field with a neutral default changes no result.
        """
        return {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name not in ("kmax", "scenario") and getattr(self, field.name) != field.default
        }

    def draw(self, rng: Seed = None) -> Array:
        """Return one T x N panel."""
        return self.draw_parts(rng)[0]

    def draw_parts(self, rng: Seed = None) -> tuple[Array, Array, Array]:
        """Return one panel, with its N x r loadings and T x r factors."""
        # The stored studies depend on the order of these draws.
        rng = np.random.default_rng(rng)
        loadings = rng.standard_normal((self.N, self.r))
        if self.groups:  # each series keeps only the loading of its own group
            group = np.arange(self.N) * self.r // self.N
            loadings *= group[:, None] == np.arange(self.r)
        factors, errors = self._factors_and_errors(rng)
        if self.theta != 1:  # which spares most designs a pass over the panel
            errors = math.sqrt(self.theta) * errors
        Y = factors @ loadings.T
        Y += errors
        if self.outliers:
            hit = rng.random(Y.shape) < self.outliers
            Y[hit] += OUTLIER_SIZE * rng.standard_normal(hit.sum())
        if self.units:
            unit = np.exp(self.units * rng.standard_normal(self.N))
            Y = Y * unit
            loadings = loadings * unit[:, None]
        return Y, loadings, factors

    def _factors_and_errors(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw both at once, so that they can share a radius, and add their serial correlation."""
        distribution, fixed_df = FAMILIES[self.family]
        burn = 0
        if self.rho or self.factor_rho or self.clustering:
            burn = BURN_IN
        draws = distribution(rng, self.T + burn, self.r, self.N, fixed_df or self.df)
        if self.clustering:
            draws *= _garch_volatility(rng, len(draws))[:, None]
        factors = autoregress(draws[:, : self.r], self.factor_rho)[burn:]
        if self.snr is not None:
            factors[:, self.snr_factor - 1] *= math.sqrt(self.snr)
        shocks = autoregress(draws[:, self.r :], self.rho)[burn:]
        return factors, self._share_with_neighbours(shocks)

    def _share_with_neighbours(self, v: Array) -> Array:
        """Add ``beta`` times the shocks of J series on either side, and rescale."""
        if not self.beta:
            return v
        J = self.J
        if J is None:
            J = max(10, self.N // 20)  # the paper's choice
        # The sum over a window is a difference of two running sums.
        running = np.zeros((len(v), self.N + 1))
        np.cumsum(v, axis=1, out=running[:, 1:])
        i = np.arange(self.N)
        window = running[:, np.minimum(i + J + 1, self.N)] - running[:, np.maximum(i - J, 0)]
        return ((1 - self.beta) * v + self.beta * window) / math.sqrt(1 + 2 * J * self.beta**2)


def _optional(check: Callable[..., Any], value: Any, *details: Any, **options: Any) -> Any:
    """Check a setting, unless it is left at None."""
    if value is None:
        return None
    return check(value, *details, **options)


def autoregress(shocks: Array, rho: float | Array) -> Array:
    """Return the AR(1) process, scaled to keep the variance of its shocks.

    ``rho`` is one coefficient, or one for each series.
    """
    if not np.any(rho):
        return shocks
    path = np.sqrt(1 - rho**2) * shocks
    for t in range(1, len(path)):
        path[t] += rho * path[t - 1]
    return path


def _garch_volatility(rng: np.random.Generator, n: int) -> Array:
    """Return n periods of a GARCH(1, 1) volatility, whose long-run variance is 1."""
    news, memory = GARCH
    variance = np.ones(n)
    for t, z in enumerate(rng.standard_normal(n - 1), start=1):
        variance[t] = 1 - news - memory + (news * z * z + memory) * variance[t - 1]
    return np.sqrt(variance)
