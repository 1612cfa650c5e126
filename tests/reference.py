"""The mean over pairs in extended precision, for the cases that are too hard for paper.py."""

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
