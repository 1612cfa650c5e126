"""Samplers for elliptical distributions and for Azzalini's skew t.

Each returns n draws as the rows of an array. ``scatter`` is a positive semi-definite matrix, or
a whole number d for the d x d identity. ``rng`` is a NumPy generator or a seed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..checks import Array, check_integer, real

Seed = np.random.Generator | int | None


def sample_elliptical(
    n: int,
    scatter: Any,
    radial: Callable[[np.random.Generator, int], Any],
    *,
    location: Any = 0.0,
    rng: Seed = None,
) -> Array:
    """Draw ``location + xi * A @ U``, with U uniform on a sphere and ``A @ A.T == scatter``.

    Every elliptical distribution has this form (Fang, Kotz and Ng, 1990), as chapter 1 explains.

    Parameters
    ----------
    n : int
        Number of draws.
    scatter : array or int
        The scatter matrix. The sphere has as many dimensions as its rank.
    radial : callable
        ``radial(rng, n)`` returns n draws of the radius xi.
    location : float or array
        The centre.
    rng : Generator or int, optional
        Source of randomness.

    Examples
    --------
    >>> X = sample_elliptical(4, 3, lambda rng, n: np.full(n, 2.0), rng=0)
    >>> np.linalg.norm(X, axis=1).round(12)
    array([2., 2., 2., 2.])
    """
    rng = np.random.default_rng(rng)
    g, X = _normal(n, scatter, rng)
    if not callable(radial):
        raise ValueError("radial must be a function such as lambda rng, n: rng.pareto(1, n).")
    xi = np.asarray(radial(rng, n), dtype=np.float64)
    if xi.shape != (n,) or not np.isfinite(xi).all():
        raise ValueError(f"radial(rng, n) must return {n} finite numbers in a flat array.")
    return _shift(X * (xi / np.linalg.norm(g, axis=1))[:, None], location)


def sample_gaussian(n: int, scatter: Any, *, location: Any = 0.0, rng: Seed = None) -> Array:
    """Draw from the normal distribution, whose scatter matrix is its covariance."""
    return _shift(_normal(n, scatter, np.random.default_rng(rng))[1], location)


def sample_t(n: int, scatter: Any, df: float, *, location: Any = 0.0, rng: Seed = None) -> Array:
    """Draw from the multivariate t distribution with ``df`` degrees of freedom (chapter 1).

    Each row is a normal vector times ``sqrt(df / w)``, where w is one chi-squared draw.
    """
    rng = np.random.default_rng(rng)
    return _shift(_mix(_normal(n, scatter, rng)[1], df, rng), location)


def sample_cauchy(n: int, scatter: Any, *, location: Any = 0.0, rng: Seed = None) -> Array:
    """Draw from the multivariate Cauchy, the t with one degree of freedom."""
    return sample_t(n, scatter, 1, location=location, rng=rng)


def sample_skew_t(
    n: int, scatter: Any, alpha: Any, df: float, *, location: Any = 0.0, rng: Seed = None
) -> Array:
    """Draw from the skew t distribution of Azzalini and Capitanio (2003), as in chapter 5.

    ``alpha`` sets the skewness, and is one number, or one for each coordinate. A normal row keeps
    its sign if ``alpha`` times its standardised value exceeds an independent standard normal, and
    is negated otherwise. It is then scaled as for the t distribution.
    """
    rng = np.random.default_rng(rng)
    X = _normal(n, scatter, rng)[1]
    spread = np.sqrt(np.diag(scatter)) if np.ndim(scatter) else np.ones(X.shape[1])
    slant = _vector(alpha, "alpha", X.shape[1]) / np.where(spread > 0, spread, 1.0)
    X *= np.where(X @ slant > rng.standard_normal(n), 1.0, -1.0)[:, None]
    return _shift(_mix(X, df, rng), location)


def _normal(n: int, scatter: Any, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return standard normal rows g, as wide as the scatter's rank, and ``g @ A.T``."""
    n = check_integer(n, "n", 1)
    if np.ndim(scatter) == 0:
        g = rng.standard_normal((n, check_integer(scatter, "A scatter given as a dimension", 1)))
        return g, g
    A = _root(np.asarray(scatter, dtype=np.float64))
    g = rng.standard_normal((n, A.shape[1]))
    return g, g @ A.T


def _root(S: Array) -> Array:
    """Return A, with one column per unit of rank, such that ``A @ A.T == S``."""
    if S.ndim != 2 or S.shape[0] != S.shape[1] or not np.isfinite(S).all() or not S.any():
        raise ValueError("scatter must be a square matrix of finite numbers, not all zero.")
    # The rank is judged on the correlations, so that a series in small units is not lost.
    spread = np.sqrt(np.abs(np.diag(S)))
    scales = np.where(spread > 0, spread, 1.0)
    R = S / scales / scales[:, None]
    values, vectors = np.linalg.eigh(R)
    if np.abs(R - R.T).max() > 1e-8 or values[0] < -1e-8 * values[-1]:
        raise ValueError("scatter must be symmetric and positive semi-definite, like A @ A.T.")
    keep = values > 1e-13 * values[-1]
    if keep.all():  # Cholesky's factor is unique, so a seed gives the same draws on every machine
        return spread[:, None] * np.linalg.cholesky(R)
    return spread[:, None] * vectors[:, keep] * np.sqrt(values[keep])


def _mix(X: Array, df: float, rng: np.random.Generator) -> Array:
    """Turn normal rows into t-distributed ones, by giving each a random scale."""
    df = real(df, "df", 0, strict=True)
    X *= np.sqrt(df / rng.chisquare(df, len(X)))[:, None]
    return X


def _vector(value: Any, name: str, d: int) -> Array:
    vector = np.asarray(value, dtype=np.float64)
    if vector.shape not in ((), (d,)) or not np.isfinite(vector).all():
        raise ValueError(f"{name} must be one finite number, or {d} of them.")
    return vector


def _shift(X: Array, location: Any) -> Array:
    centre = _vector(location, "location", X.shape[1])
    return X + centre if centre.any() else X
