"""The multivariate Kendall's tau matrix, by way of a graph Laplacian.

With weights ``W[s, t] = 1 / |y_s - y_t|^2`` and ``L = diag(W 1) - W``, the sum over pairs of
``W[s, t] (y_s - y_t)(y_s - y_t)'`` equals ``Y' L Y``. Chapter 11 derives this and each safeguard.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..checks import Array, as_array, whole

TILE = 200  # rows of W at a time: a tile stays in the processor's cache
STRIP = 48  # rows of a triangular tile in one product
CLOSE = 1e-4  # below this share of |x|^2, a squared distance has lost too many digits
TINY = 1e-250  # below this, a squared distance has underflowed or its weight may overflow
CHUNK = 2_000_000  # most numbers held at once as exact differences
BAND = 64  # rows at a time when each meets only its partners


def kendall_matrix(Y: Any, *, partners: int | None = None) -> Array:
    """Return the sample multivariate Kendall's tau matrix (the paper's equation 3.2).

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series. A pair of equal rows contributes zero.
    partners : int, optional
        For long panels. Shuffle the periods, always in the same way, and pair each with only
        the next ``partners`` around the circle. Time then grows as T, not T^2, and the
        expectation is unchanged. 20 is enough for T in the thousands. The default is all pairs.

    Returns
    -------
    ndarray
        N x N, symmetric, with trace 1 when no two rows are equal.

    Examples
    --------
    >>> kendall_matrix([[0, 0], [3, 4]]).round(2)
    array([[0.36, 0.48],
           [0.48, 0.64]])
    """
    return PairSum(as_array(Y), partners=partners).matrix()


def kendall_eigenvalues(Y: Any, *, partners: int | None = None) -> Array:
    """Return the min(N, T) largest eigenvalues of Kendall's matrix, descending and unshifted.

    When N exceeds T the work is done in T dimensions, and no N x N matrix is formed.
    ``partners`` is as for :func:`kendall_matrix`.

    Examples
    --------
    >>> kendall_eigenvalues([[0, 0], [1, 0], [0, 1]]).round(4)
    array([0.6667, 0.3333])
    """
    return PairSum(as_array(Y), partners=partners).eigenvalues()


def descending(matrix: Array, count: int) -> Array:
    """Return the ``count`` largest eigenvalues of a positive semi-definite matrix."""
    values = np.zeros(count)
    found = np.linalg.eigvalsh(matrix)[::-1][:count]
    values[: len(found)] = np.maximum(found, 0.0)
    return values


def safe_exponent(Y: Array) -> int:
    """Return the power of two to divide by so that squares stay in range: 0 for ordinary data."""
    exponent = int(np.frexp(max(Y.max(), -Y.min()))[1])
    return exponent if abs(exponent) > 200 else 0


def unit_rows(D: Array) -> tuple[Array, Array]:
    """Return each row's direction and its length. A zero row stays zero."""
    largest = np.abs(D).max(axis=1, keepdims=True)
    scaled = D / np.where(largest > 0, largest, 1.0)
    length = np.linalg.norm(scaled, axis=1, keepdims=True)
    return scaled / np.maximum(length, 1.0), (length * largest)[:, 0]


def _view(space: Array, shape: tuple[int, ...]) -> Array:
    """Return an array of this shape in the given memory, or in new memory if that is too small."""
    size = math.prod(shape)
    return space[:size].reshape(shape) if size <= len(space) else np.empty(shape)


@lru_cache(maxsize=8)
def _barred(height: int, width: int, reach: int) -> Array:
    """Return 0 where a column is 1 to ``reach`` places after its row, and infinity elsewhere."""
    ahead = np.arange(width) - np.arange(height)[:, None]
    return np.where((ahead >= 1) & (ahead <= reach), 0.0, np.inf)


class PairSum:
    """The mean over pairs of rows of ``d d' / max(|d|, radius)^2``, with ``d = y_s - y_t``.

    A radius of 0 gives Kendall's matrix, and a positive one the Huber-truncated U-statistic.
    With ``partners`` the mean is over a band of the pairs, as in :func:`kendall_matrix`.
    """

    def __init__(self, Y: Array, radius: float = 0.0, partners: int | None = None) -> None:
        T, self.count = len(Y), min(Y.shape)
        self.reach, self.pairs = 0, T * (T - 1) / 2
        if partners is not None and 2 * whole(partners, "partners", 1) < T - 1:
            self.reach, self.pairs = int(partners), T * partners
            order = np.random.default_rng(0).permutation(T)
            Y = Y[np.append(order, order[:partners])]  # repeating the first rows closes the circle
        exponent = safe_exponent(Y)
        self.Y = np.ldexp(Y, -exponent) if exponent else Y
        self.radius = float(np.ldexp(radius, -exponent))
        self.T, self.N = Y.shape
        # Any centre gives the same answer; one inside the bulk keeps close pairs few.
        probe = np.sort(self.Y[:: max(1, self.T // 11)], axis=0)
        # One allocation serves the whole computation. Several would each be handed back to the
        # system on return, and faulting them in again costs a third of the time at N = T = 200.
        tile, wide = min(self.T, TILE) ** 2, self.T * min(self.T, self.N)
        memory, ends = np.empty(Y.size + 2 * wide + tile), accumulate([0, Y.size, wide, wide, tile])
        space = [memory[start:stop] for start, stop in pairwise(ends)]
        self.X = np.subtract(self.Y, probe[len(probe) // 2], out=space[0].reshape(Y.shape))
        self._pulled, self._spare, self._tile = space[1:]
        self.norms = np.einsum("ij,ij->i", self.X, self.X)

    def matrix(self) -> Array:
        """Return the N x N matrix."""
        return self._sum(self.X)

    def eigenvalues(self) -> Array:
        """Return the min(N, T) largest eigenvalues."""
        if self.N <= self.T:
            return descending(self.matrix(), self.count)
        gram = self.X @ self.X.T
        if twins := self._nearest_twins(gram):
            basis = self._basis(twins)
            return descending(self._sum(self.X @ basis, gram, basis), self.count)
        return descending(self._sum(self._coordinates(gram), gram), self.count)

    def eigenvectors(self, count: int) -> tuple[Array, Array]:
        """Return the leading eigenvalues, and their eigenvectors as columns."""
        if self.N <= self.T:
            values, vectors = np.linalg.eigh(self.matrix())
        else:
            gram = self.X @ self.X.T
            basis = self._basis(self._nearest_twins(gram))
            values, vectors = np.linalg.eigh(self._sum(self.X @ basis, gram, basis))
            vectors = basis @ vectors[:, -count:]
        return values[::-1][:count], vectors[:, ::-1][:, :count]

    def _sum(self, Z: Array, gram: Array | None = None, basis: Array | None = None) -> Array:
        """Add up all pairs, with Z holding the centred rows in any orthonormal coordinates."""
        degree = np.zeros(self.T)
        # pulled gathers each pair's weight, once, times Z.
        pulled, spare = (_view(space, Z.shape) for space in (self._pulled, self._spare))
        pulled[self.T - self.reach :] = 0.0  # the repeated rows start no pair
        exact: Array | float = 0.0
        for rows, columns, squares, close in self._tiles(gram):
            if self.radius:
                np.maximum(squares, self.radius**2, out=squares)
            weights = np.divide(1.0, squares, out=squares)
            degree[rows] += weights.sum(axis=1)
            degree[columns] += weights.sum(axis=0)
            if rows.start == columns.start:  # these rows' first tile; strips skip most of its zeros
                for i in range(0, len(weights), STRIP):
                    strip = slice(i, i + STRIP)
                    np.matmul(weights[strip, i:], Z[columns][i:], out=pulled[rows][strip])
            else:
                pulled[rows] += np.matmul(weights, Z[columns], out=spare[rows])
            for _, _, signs, length in self._differences(close):
                signs *= (length / np.maximum(length, self.radius))[:, None]
                signs = signs if basis is None else signs @ basis
                exact = exact + signs.T @ signs
        pulled -= np.multiply((0.5 * degree)[:, None], Z, out=spare)
        half = np.matmul(Z.T, pulled, out=_view(self._spare, (Z.shape[1],) * 2))
        total = half + half.T
        np.subtract(exact, total, out=total)
        total /= self.pairs
        return total

    def _blocks(self) -> list[tuple[slice, slice]]:
        """Return the rows and columns of tiles that cover the upper triangle, or its band."""
        last = self.T - self.reach
        count = -(-last // (BAND if self.reach else TILE))
        rows = [slice(last * i // count, last * (i + 1) // count) for i in range(count)]
        if self.reach:
            return [(block, slice(block.start, block.stop + self.reach)) for block in rows]
        return [(block, later) for i, block in enumerate(rows) for later in rows[i:]]

    def _tiles(self, gram: Array | None) -> Iterator[tuple[slice, slice, Array, Any]]:
        """Yield tiles of squared distances, and the pairs in each that cancelled.

        Those pairs, and any that are not to be counted, are set to infinity and get no weight.
        """
        for rows, columns in self._blocks():
            own = self.norms[rows, None]
            squares = _view(self._tile, (len(own), columns.stop - columns.start))
            if gram is None:
                np.matmul(self.X[rows], self.X[columns].T, out=squares)
                squares *= -2.0
            else:
                np.multiply(-2.0, gram[rows, columns], out=squares)
            squares += own
            squares += self.norms[columns]
            if rows.start == columns.start:
                squares += _barred(*squares.shape, self.reach or TILE)
            close, limit = None, CLOSE * own + TINY
            if squares.min() <= limit.max() and (lost := squares <= limit).any():
                squares[lost] = np.inf
                s, t = np.nonzero(lost)
                close = s + rows.start, t + columns.start
            yield rows, columns, squares, close

    def _differences(self, close: Any) -> Iterator[tuple[Any, Any, Array, Array]]:
        """Yield the close pairs that are not ties, with exact directions and distances."""
        if close is None:
            return
        step = max(1, CHUNK // self.N)
        for start in range(0, len(close[0]), step):
            s, t = (index[start : start + step] for index in close)
            D = self.Y[s] - self.Y[t]
            if (apart := D.any(axis=1)).any():
                yield s[apart], t[apart], *unit_rows(D[apart])

    def _nearest_twins(self, gram: Array) -> dict[int, int]:
        """Map each row that is close to an earlier one, but not equal, to the nearest such row."""
        best: dict[int, tuple[float, int]] = {}
        for *_, close in self._tiles(gram):
            for earlier, later, _, lengths in self._differences(close):
                for s, t, length in zip(earlier, later, lengths, strict=True):
                    best[t] = min(best.get(t, (np.inf, s)), (length, s))
        return {t: s for t, (_, s) in best.items()}

    def _basis(self, twins: dict[int, int]) -> Array:
        """Return orthonormal columns that span the rows and the differences centring rounded."""
        fine = self.Y[list(twins)] - self.Y[list(twins.values())]
        return np.linalg.qr(np.vstack([self.X, fine]).T)[0]

    def _coordinates(self, gram: Array) -> Array:
        """Return the rows in at most T dimensions, from a pivoted Cholesky factor of the Gram."""
        from scipy.linalg import lapack  # slow to import

        length = np.sqrt(np.where(self.norms > 0, self.norms, 1.0))
        factor, order, rank, _ = lapack.dpstrf(gram / length / length[:, None], lower=True)
        Z = np.empty((self.T, rank))
        Z[order - 1] = np.tril(factor)[:, :rank]
        return Z * length[:, None]
