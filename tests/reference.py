"""Definitions, written for clarity, that the fast code is tested against."""

from itertools import combinations

import numpy as np


def pair_mean(Y, tau=None):
    """Kendall's matrix pair by pair in extended precision, or Huber's if tau is given."""
    Y = np.asarray(Y, dtype=np.longdouble)
    total = np.zeros((Y.shape[1], Y.shape[1]), dtype=np.longdouble)
    for s, t in combinations(range(len(Y)), 2):
        d = Y[s] - Y[t]
        if d.any():
            u = d / np.abs(d).max()
            total += np.outer(u, u) / (u @ u) * (1 if tau is None else min(d @ d / 2, tau))
    return (total / (len(Y) * (len(Y) - 1) / 2)).astype(float)


def ratio_count(values, kmax, rule, mock=None):
    """ER, GR or TCR from their formulas, one candidate at a time."""
    eig = dict(enumerate(values, start=1)) | {0: mock}

    def V(j):
        return sum(eig[i] for i in range(j + 1, len(values) + 1))

    def term(j):
        if rule == "ER":
            return eig[j]
        return np.log(1 + eig[j] / (V(j) if rule == "GR" else V(j - 1)))

    curve = {j: term(j) / term(j + 1) for j in range(mock is None, kmax + 1)}
    return max(curve, key=curve.get), list(curve.values())
