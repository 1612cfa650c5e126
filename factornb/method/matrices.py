"""The matrices, other than Kendall's, whose eigenvalues an estimator can read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import Array, as_array, real
from .kendall import CHUNK, PairSum, descending, unit_rows

MOST_SERIES = 5000  # an N x N matrix of this size takes 200 MB

# Eigenvalues of X'X, relative to the largest.
GRAM_NOISE = 1e-14  # one this small is rounding error
GRAM_TRUSTED = 1e-11  # forming X'X leaves one this small with fewer than five digits
DEEPEST_READ = 20  # the rules seldom read an eigenvalue further down than this

# For the spatial median. Distances are multiples of the median distance of a row from the centre.
MEDIAN_STEPS = 1000  # the iteration usually converges in a few dozen
SAME_POINT = 1e-13  # a row this near the centre is taken to coincide with it
BALANCED = 1e-11  # the iteration stops when the mean spatial sign is shorter than this
NO_DIRECTION = 1e-10  # a row this near the median is within the error of the median itself


def check_width(Y: Array, what: str) -> None:
    """Refuse a panel with too many series for a method that must form an N x N matrix."""
    if Y.shape[1] > MOST_SERIES:
        raise ValueError(
            f"{what} forms N x N matrices and is limited to {MOST_SERIES:,} series; this panel "
            f"has {Y.shape[1]:,}. The other matrices have no such limit."
        )


def gram_eigenvalues(X: Array) -> Array:
    """Return the min(N, T) eigenvalues of ``X'X``, descending; those lost in rounding are 0."""
    T, N = X.shape
    # X'X and XX' share their non-zero eigenvalues, so take the smaller.
    gram = X.T @ X if T >= N else X @ X.T
    values = descending(gram, min(T, N))
    noise = GRAM_NOISE

    # Squaring loses the digits of tiny eigenvalues, so we turn to the SVD if a rule may read one.
    # Look halfway down: the last few values of a square panel are always tiny, and do not matter.
    halfway = len(values) // 2
    deepest_read = min(len(values) - 2, DEEPEST_READ)
    if values[max(halfway, deepest_read)] < GRAM_TRUSTED * values[0]:
        values[:] = np.linalg.svd(X, compute_uv=False) ** 2
        noise = (max(T, N) * np.finfo(float).eps) ** 2  # the tolerance of numpy's matrix_rank
    values[values <= noise * values[0]] = 0.0
    return values


def huber_matrix(Y: Any, tau: float | None = None) -> Array:
    """Return the Huber-truncated covariance matrix of Fan, Ke, Sun and Zhou (2019).

    It is the mean of ``min(|d|^2 / 2, tau) d d' / |d|^2`` over the differences d of all pairs of
    periods, in the form in which the paper quotes it. A small ``tau`` gives ``tau`` times Kendall's
    matrix, and a large one gives the sample covariance. Chapter 10 includes it in its ranking.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series.
    tau : float, optional
        The threshold. The default is our own choice: the median squared distance of the rows from
        their coordinatewise median, which is a typical value of ``|d|^2 / 2``.
    """
    pairs, weight = huber_pairs(as_array(Y), tau)
    return weight * pairs.matrix()


def huber_pairs(
    Y: Array, tau: float | None = None, partners: int | None = None
) -> tuple[PairSum, float]:
    """Return the pair sum, and the multiple of it that is the Huber matrix."""
    _, distance = unit_rows(Y - np.median(Y, axis=0))
    if not distance.any():  # all the rows are equal
        return PairSum(Y, partners=partners), 0.0
    if tau is None:
        tau = float(np.median(distance[distance > 0] ** 2))
    elif tau != np.inf:
        tau = real(tau, "tau", 0, strict=True)
    tau = min(tau, 2 * distance.max() ** 2)  # no pair is truncated beyond this
    # min(|d|^2 / 2, tau) / |d|^2 is tau / max(|d|^2, 2 tau).
    return PairSum(Y, np.sqrt(2 * tau), partners), tau


def spearman_matrix(Y: Any) -> Array:
    """Return Spearman's rank correlations, which are the correlations of the series' ranks.

    Tied values share their mean rank, and a constant series gets zeros. Visuri, Koivunen and Oja
    (2000) treat this matrix, and chapter 10 shows when it does better than Kendall's.
    """
    scores = rank_scores(as_array(Y))
    return scores.T @ scores


def rank_scores(Y: Array) -> Array:
    """Return each column's ranks, centred and scaled to unit length."""
    middle_rank = (len(Y) + 1) / 2
    scores, _ = unit_rows((_ranks(Y) - middle_rank).T)
    return scores.T


def marginal_kendall_matrix(Y: Any) -> Array:
    """Return the ordinary Kendall's tau of each pair of series, as the tau-b that allows for ties.

    For series i and j it is the sum over pairs of periods of ``sign(d_i) sign(d_j)``, divided by
    the geometric mean of the two series' numbers of untied pairs. A constant series gets zeros. The
    cost grows as T^2 N^2. Visuri, Koivunen and Oja (2000) treat this matrix, and chapter 2 explains
    how it differs from the paper's.
    """
    Y = as_array(Y)
    check_width(Y, "Marginal Kendall's matrix")
    N = Y.shape[1]
    total = np.zeros((N, N))
    for signs in _signs_of_differences(Y):
        total += signs.T @ signs
    # The diagonal counts each series' untied pairs, by which tau-b divides.
    root_untied = np.sqrt(np.maximum(np.diag(total), 1))
    return total / root_untied / root_untied[:, None]


def _signs_of_differences(Y: Array) -> Iterator[NDArray[np.float32]]:
    """Yield the signs of ``y_t - y_s`` for all s < t, in batches that overwrite one another."""
    # Tied ranks end in a half. Doubled they are whole, so clipping a difference gives its sign.
    ranks = (2 * _ranks(Y)).astype(np.float32)
    T, N = ranks.shape
    # One product for many lags is much quicker than one for each.
    batch = np.empty((max(T, N, CHUNK // (8 * N)), N), dtype=np.float32)
    used = 0
    for lag in range(1, T):
        pairs = T - lag
        np.subtract(ranks[lag:], ranks[:-lag], out=batch[used : used + pairs])
        used += pairs
        full = used + pairs > len(batch)
        if full or lag == T - 1:
            yield np.clip(batch[:used], -1, 1, out=batch[:used])
            used = 0


def spatial_median(Y: Any) -> Array:
    """Return the spatial median, the point c that minimises the sum of ``|y_t - c|`` (chapter 9).

    It is found by Weiszfeld's iteration, which repeatedly averages the rows with the weights
    ``1 / |y_t - c|``. If c lands on a row, we use the correction of Vardi and Zhang (2000),
    Proceedings of the National Academy of Sciences 97(4), 1423-1426.
    """
    Y = as_array(Y)
    # Centre and scale the rows, so that the tolerances do not depend on their level or units.
    start = np.median(Y, axis=0)
    _, lengths = unit_rows(Y - start)
    if not lengths.any():
        return start
    scale = np.median(lengths[lengths > 0])
    X = (Y - start) / scale

    centre = np.zeros(X.shape[1])
    for _ in range(MEDIAN_STEPS):
        # Each row pulls the centre towards itself with a force of 1.
        offsets = X - centre
        distance = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        away = distance > SAME_POINT
        weights = np.divide(1.0, distance, out=np.zeros(len(X)), where=away)
        pull = weights @ offsets
        force = np.linalg.norm(pull)
        # A row on the centre holds it back, with a force of up to 1.
        held = len(X) - away.sum()
        if force <= held + BALANCED * len(X):
            break
        centre += (1 - held / force) * pull / weights.sum()
    return start + scale * centre


def spatial_sign_matrix(Y: Any) -> Array:
    """Return the spatial sign covariance matrix of Visuri, Koivunen and Oja (2000).

    It is the mean of ``d d' / |d|^2``, where d is a period minus the spatial median. Chapter 2
    explains spatial signs, and chapter 10 includes this matrix in its ranking.
    """
    signs = spatial_signs(as_array(Y))
    return signs.T @ signs / len(signs)


def spatial_signs(Y: Array) -> Array:
    """Return each row's direction from the spatial median; a row on the median has none."""
    signs, lengths = unit_rows(Y - spatial_median(Y))
    off_the_median = lengths > NO_DIRECTION * np.median(lengths)
    return signs * off_the_median[:, None]


def _ranks(Y: Array) -> Array:
    """Rank each column from 1. Ties share their mean rank."""
    return pd.DataFrame(Y).rank().to_numpy()
