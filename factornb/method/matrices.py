"""The matrices, other than Kendall's, whose eigenvalues an estimator can read."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, as_array, real
from .kendall import CHUNK, PairSum, descending, unit_rows

MOST_SERIES = 5000


def check_width(Y: Array, what: str) -> None:
    """Refuse too many series for a method that has no T-dimensional form."""
    if Y.shape[1] > MOST_SERIES:
        raise ValueError(
            f"{what} forms N x N matrices and is limited to {MOST_SERIES:,} series; this panel "
            f"has {Y.shape[1]:,}. The other matrices have no such limit."
        )


def gram_eigenvalues(X: Array) -> Array:
    """Return the min(N, T) eigenvalues of ``X'X``, descending; those lost in rounding are 0."""
    values = descending(X.T @ X if X.shape[0] >= X.shape[1] else X @ X.T, min(X.shape))
    noise = 1e-14
    # Look halfway down: the last few values of a square panel are always tiny, and do not matter.
    probe = max(len(values) // 2, min(len(values) - 2, 20))
    if values[probe] < 1e-11 * values[0]:  # squaring has cost too many digits
        values[:] = np.linalg.svd(X, compute_uv=False) ** 2
        noise = (max(X.shape) * np.finfo(float).eps) ** 2
    values[values <= noise * values[0]] = 0.0
    return values


def huber_matrix(Y: Any, tau: float | None = None) -> Array:
    """Return the Huber-truncated U-statistic of Fan, Ke, Sun and Zhou, as the paper quotes it.

    It is the mean over pairs of ``min(|d|^2 / 2, tau) d d' / |d|^2``. A small ``tau`` gives
    ``tau`` times Kendall's matrix, and a large one the sample covariance.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series.
    tau : float, optional
        The threshold. The default is the median squared distance of the rows from their
        coordinatewise median: a typical value of ``|d|^2 / 2`` that needs no moment and no tuning.
    """
    pairs, weight = huber_pairs(as_array(Y), tau)
    return weight * pairs.matrix()


def huber_pairs(
    Y: Array, tau: float | None = None, partners: int | None = None
) -> tuple[PairSum, float]:
    """Return the pair sum, and the multiple of it that is the Huber matrix."""
    distance = unit_rows(Y - np.median(Y, axis=0))[1]
    if not distance.any():
        return PairSum(Y, partners=partners), 0.0
    if tau is None:
        tau = float(np.median(distance[distance > 0] ** 2))
    elif tau != np.inf:
        tau = real(tau, "tau", 0, strict=True)
    tau = min(tau, 2 * distance.max() ** 2)  # no pair is truncated beyond this
    return PairSum(Y, np.sqrt(2 * tau), partners), tau


def spearman_matrix(Y: Any) -> Array:
    """Return Spearman's rank correlations. Ties share a rank; a constant series gets zeros."""
    scores = rank_scores(as_array(Y))
    return scores.T @ scores


def rank_scores(Y: Array) -> Array:
    """Return each column's ranks, centred and scaled to unit length."""
    return unit_rows((_ranks(Y) - (len(Y) + 1) / 2).T)[0].T


def marginal_kendall_matrix(Y: Any) -> Array:
    """Return Kendall's tau-b for each pair of series. A constant series gets zeros.

    The signs of all differences between rows form a tall matrix whose Gram matrix counts
    concordant less discordant pairs. The cost grows as T^2 N^2.
    """
    Y = as_array(Y)
    check_width(Y, "Marginal Kendall's matrix")
    ranks = (2 * _ranks(Y)).astype(np.float32)  # whole numbers, so clipping gives the sign
    T, N = ranks.shape
    total = np.zeros((N, N))
    buffer = np.empty((max(T, N, CHUNK // (8 * N)), N), dtype=np.float32)
    used = 0
    for lag in range(1, T):
        np.subtract(ranks[lag:], ranks[:-lag], out=buffer[used : used + T - lag])
        used += T - lag
        if lag == T - 1 or used + T - lag > len(buffer):
            signs = np.clip(buffer[:used], -1, 1, out=buffer[:used])
            total += signs.T @ signs
            used = 0
    untied = np.sqrt(np.maximum(np.diag(total), 1))
    return total / untied / untied[:, None]


def spatial_median(Y: Any) -> Array:
    """Return the point with the least total distance to the rows.

    Uses Weiszfeld's iteration with Vardi and Zhang's step for landing on a row.
    """
    Y = as_array(Y)
    start = np.median(Y, axis=0)
    X = Y - start
    lengths = unit_rows(X)[1]
    if not lengths.any():
        return start
    unit = np.median(lengths[lengths > 0])
    X, centre = X / unit, np.zeros(X.shape[1])
    for _ in range(1000):
        D = X - centre
        distance = np.sqrt(np.einsum("ij,ij->i", D, D))
        away = distance > 1e-13
        weights = np.divide(1.0, distance, out=np.zeros(len(X)), where=away)
        pull = weights @ D
        force, held = np.linalg.norm(pull), len(X) - away.sum()
        if force <= held + 1e-11 * len(X):
            break
        centre += (1 - held / force) * pull / weights.sum()
    return start + unit * centre


def spatial_sign_matrix(Y: Any) -> Array:
    """Return the mean outer product of the rows' directions from their spatial median."""
    signs = spatial_signs(as_array(Y))
    return signs.T @ signs / len(signs)


def spatial_signs(Y: Array) -> Array:
    """Return each row's direction from the spatial median; a row on the median has none."""
    signs, lengths = unit_rows(Y - spatial_median(Y))
    return signs * (lengths > 1e-10 * np.median(lengths))[:, None]


def _ranks(Y: Array) -> Array:
    return pd.DataFrame(Y).rank().to_numpy()
