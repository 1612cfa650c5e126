"""The multivariate Kendall's tau matrix, by way of a graph Laplacian.

With weights ``W[s, t] = 1 / |y_s - y_t|^2`` and ``L = diag(W 1) - W``, the sum over pairs of
``W[s, t] (y_s - y_t)(y_s - y_t)'`` equals ``Y' L Y``. Chapter 11 derives this and each safeguard.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Array, as_array, check_integer

TILE = 200  # rows of W at a time: a tile stays in the processor's cache
STRIP = 48  # rows of a triangular tile in one product
CLOSE = 1e-4  # a squared distance below this share of |x|^2 has lost too many digits
TINY = 1e-250  # below this, a squared distance has underflowed or its weight may overflow
CHUNK = 2_000_000  # the most numbers that are held in memory at once as exact differences
BAND = 64  # the number of rows in a tile when ``partners`` is given
SAFE_EXPONENT = 200  # between 2**-200 and 2**200, squares and their sums stay well in range
CENTRE_SAMPLE = 11  # the median of about this many rows is not affected by a few outliers

Rows = NDArray[np.intp]  # row numbers


def kendall_matrix(Y: Any, *, partners: int | None = None) -> Array:
    """Return the sample multivariate Kendall's tau matrix.

    It is the mean of ``d d' / |d|^2`` over the differences ``d = y_s - y_t`` of all pairs of
    periods. This is equation 3.2 of the paper, which credits Choi and Marden (1998). Chapter 2
    explains it, and chapter 11 derives the fast computation.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series. A pair of equal rows contributes zero.
    partners : int, optional
        For long panels. Shuffle the periods, always in the same way, arrange them in a circle,
        and pair each with only the next ``partners``. This is the incomplete U-statistic of
        Dümbgen and Nordhausen (2024). It has the same expectation, and its cost grows as T
        instead of T^2. For T in the thousands, 20 is enough. The default is to use all pairs.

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
    _, exponent = np.frexp(max(Y.max(), -Y.min()))
    if abs(exponent) <= SAFE_EXPONENT:
        return 0
    return int(exponent)


def unit_rows(D: Array) -> tuple[Array, Array]:
    """Return each row's direction and its length. A zero row stays zero."""
    # Divided by its largest entry, a row can be squared safely, and its length is 0 or at least 1.
    largest = np.abs(D).max(axis=1, keepdims=True)
    scaled = D / np.where(largest > 0, largest, 1.0)
    length = np.linalg.norm(scaled, axis=1, keepdims=True)
    return scaled / np.maximum(length, 1.0), (length * largest)[:, 0]


def _view(space: Array, shape: tuple[int, ...]) -> Array:
    """Return an array of this shape in the given memory, or in new memory if that is too small."""
    size = math.prod(shape)
    if size > len(space):
        return np.empty(shape)
    return space[:size].reshape(shape)


def _workspace(*sizes: int) -> list[Array]:
    """Return flat arrays of these sizes, all cut from one allocation."""
    # Separate arrays would each be returned to the operating system after every call. Obtaining
    # that memory again takes a third of the running time at N = T = 200.
    memory = np.empty(sum(sizes))
    return np.split(memory, np.cumsum(sizes[:-1]))


def _rough_centre(Y: Array) -> Array:
    """Return the coordinatewise median of a few evenly spaced rows."""
    spacing = max(1, len(Y) // CENTRE_SAMPLE)
    sample = np.sort(Y[::spacing], axis=0)
    return sample[len(sample) // 2]


def _even_runs(count: int, longest: int) -> list[slice]:
    """Cut ``count`` rows into the fewest runs of at most ``longest``, of nearly equal length."""
    runs = math.ceil(count / longest)
    return [slice(count * i // runs, count * (i + 1) // runs) for i in range(runs)]


def _triangular_product(upper: Array, Z: Array, out: Array) -> None:
    """Write ``upper @ Z`` to ``out``, in strips that skip most of the zeros below the diagonal."""
    for start in range(0, len(upper), STRIP):
        strip = slice(start, start + STRIP)
        np.matmul(upper[strip, start:], Z[start:], out=out[strip])


@lru_cache(maxsize=8)
def _barred(height: int, width: int, reach: int) -> Array:
    """Return a mask to add to a tile's squared distances, so that unwanted pairs get no weight.

    It is 0 where a column is 1 to ``reach`` places after its row, and infinity elsewhere.
    """
    ahead = np.arange(width) - np.arange(height)[:, None]
    return np.where((ahead >= 1) & (ahead <= reach), 0.0, np.inf)


class _Tile(NamedTuple):
    """A block of the T x T table of pairs of rows."""

    rows: slice
    columns: slice
    squares: Array  # squared distances; infinity for a pair that gets no weight here
    close: Rows  # a row (s, t) for each pair whose distance was lost to cancellation


class PairSum:
    """The mean over pairs of rows of ``d d' / max(|d|, radius)^2``, with ``d = y_s - y_t``.

    A radius of 0 gives Kendall's matrix, and a positive one the Huber-truncated U-statistic.
    With ``partners`` the mean is over a band of the pairs, as in :func:`kendall_matrix`.

    Attributes
    ----------
    Y, X : ndarray
        The rows, and the rows less a rough centre.
    norms : ndarray
        The squared length of each row of X.
    reach : int
        How many later rows each row is paired with, or 0 for all of them.
    pairs : float
        The number of pairs.
    count : int
        The number of eigenvalues, min(N, T).
    """

    def __init__(self, Y: Array, radius: float = 0.0, partners: int | None = None) -> None:
        periods = len(Y)
        self.count = min(Y.shape)
        self.reach = 0
        self.pairs = periods * (periods - 1) / 2
        # With partners on both sides, a wider band than this would hold every pair.
        if partners is not None and 2 * check_integer(partners, "partners", 1) < periods - 1:
            self.reach = int(partners)
            self.pairs = periods * partners
            # Shuffle the rows, always in the same way, and repeat a few to close the circle.
            order = np.random.default_rng(0).permutation(periods)
            Y = Y[np.append(order, order[:partners])]

        # The mean does not depend on the units, provided that the radius changes with them.
        exponent = safe_exponent(Y)
        if exponent:
            Y = np.ldexp(Y, -exponent)
        self.radius = float(np.ldexp(radius, -exponent))
        self.Y = Y
        self.T, self.N = Y.shape

        coordinates = self.T * min(self.T, self.N)
        tile = min(self.T, TILE) ** 2
        centred, self._pulled, self._spare, self._tile = _workspace(
            Y.size, coordinates, coordinates, tile
        )
        # Any centre gives the same answer, but one among the typical rows causes the least
        # cancellation.
        self.X = np.subtract(Y, _rough_centre(Y), out=centred.reshape(Y.shape))
        self.norms = np.einsum("ij,ij->i", self.X, self.X)

    def matrix(self) -> Array:
        """Return the N x N matrix."""
        return self._sum(self.X)

    def eigenvalues(self) -> Array:
        """Return the min(N, T) largest eigenvalues."""
        if self.N <= self.T:
            return descending(self.matrix(), self.count)
        # The rows span at most T dimensions, and the eigenvalues are the same in those.
        gram = self.X @ self.X.T
        duplicates = self._near_duplicates(gram)
        if not duplicates:
            return descending(self._sum(self._coordinates(gram), gram), self.count)
        # The Gram matrix has lost the small differences between near duplicates, so we need an
        # explicit basis.
        basis = self._basis(duplicates)
        return descending(self._sum(self.X @ basis, gram, basis), self.count)

    def eigenvectors(self, count: int) -> tuple[Array, Array]:
        """Return the leading eigenvalues, and their eigenvectors as columns."""
        if self.N <= self.T:
            values, vectors = np.linalg.eigh(self.matrix())
        else:
            gram = self.X @ self.X.T
            basis = self._basis(self._near_duplicates(gram))
            values, vectors = np.linalg.eigh(self._sum(self.X @ basis, gram, basis))
            vectors = basis @ vectors[:, -count:]
        return values[::-1][:count], vectors[:, ::-1][:, :count]

    def _sum(self, Z: Array, gram: Array | None = None, basis: Array | None = None) -> Array:
        """Average over the pairs, with Z holding the centred rows in any orthonormal coordinates.

        With U the upper triangle of W and D = diag(W 1), the sum is Z'LZ = -(H + H'), where
        H = Z'(U - D / 2)Z. So each pair's weight is computed once, and W is never held whole.
        """
        degree = np.zeros(self.T)  # the diagonal of D
        pulled = _view(self._pulled, Z.shape)  # U Z
        spare = _view(self._spare, Z.shape)
        pulled[self.T - self.reach :] = 0.0  # the repeated rows start no pair
        exact: Array | float = 0.0  # the sum over the close pairs, which W leaves out
        for tile in self._tiles(gram):
            weights = self._weights(tile.squares)
            degree[tile.rows] += weights.sum(axis=1)
            degree[tile.columns] += weights.sum(axis=0)
            if tile.rows.start == tile.columns.start:  # these rows' first tile
                _triangular_product(weights, Z[tile.columns], out=pulled[tile.rows])
            else:
                pulled[tile.rows] += np.matmul(weights, Z[tile.columns], out=spare[tile.rows])
            for terms in self._exact_terms(tile, basis):
                exact = exact + terms.T @ terms

        pulled -= np.multiply((0.5 * degree)[:, None], Z, out=spare)
        width = Z.shape[1]
        half = np.matmul(Z.T, pulled, out=_view(self._spare, (width, width)))
        total = half + half.T
        np.subtract(exact, total, out=total)
        total /= self.pairs
        return total

    def _weights(self, squares: Array) -> Array:
        """Turn squared distances, in place, into the weights ``1 / max(|d|, radius)^2``."""
        if self.radius:
            np.maximum(squares, self.radius**2, out=squares)
        return np.divide(1.0, squares, out=squares)

    def _exact_terms(self, tile: _Tile, basis: Array | None) -> Iterator[Array]:
        """Yield ``d / max(|d|, radius)`` for a tile's close pairs, in the basis if there is one."""
        for _, _, terms, lengths in self._differences(tile):
            terms *= (lengths / np.maximum(lengths, self.radius))[:, None]
            if basis is not None:
                terms = terms @ basis
            yield terms

    def _blocks(self) -> list[tuple[slice, slice]]:
        """Return the rows and columns of tiles that cover the upper triangle, or its band."""
        if self.reach:
            runs = _even_runs(self.T - self.reach, BAND)
            return [(run, slice(run.start, run.stop + self.reach)) for run in runs]
        runs = _even_runs(self.T, TILE)
        return [(run, later) for i, run in enumerate(runs) for later in runs[i:]]

    def _tiles(self, gram: Array | None) -> Iterator[_Tile]:
        """Yield the tiles in turn. Each overwrites the one before."""
        for rows, columns in self._blocks():
            squares = self._squared_distances(rows, columns, gram)
            if rows.start == columns.start:  # count a pair once, and only within the band
                squares += _barred(*squares.shape, self.reach or TILE)
            close = self._take_out_close_pairs(squares, rows, columns)
            yield _Tile(rows, columns, squares, close)

    def _squared_distances(self, rows: slice, columns: slice, gram: Array | None) -> Array:
        """Return ``|x_s|^2 + |x_t|^2 - 2 x_s'x_t`` for one tile, from the Gram matrix if given."""
        squares = _view(self._tile, (rows.stop - rows.start, columns.stop - columns.start))
        if gram is None:
            np.matmul(self.X[rows], self.X[columns].T, out=squares)
            squares *= -2.0
        else:
            np.multiply(-2.0, gram[rows, columns], out=squares)
        squares += self.norms[rows, None]
        squares += self.norms[columns]
        return squares

    def _take_out_close_pairs(self, squares: Array, rows: slice, columns: slice) -> Rows:
        """Give no weight to pairs whose distances were lost to cancellation, and return them."""
        limit = CLOSE * self.norms[rows, None] + TINY
        if squares.min() > limit.max():  # the usual case, and quicker to see than by a mask
            return np.empty((0, 2), np.intp)
        cancelled = squares <= limit
        squares[cancelled] = np.inf
        return np.argwhere(cancelled) + np.array([rows.start, columns.start])

    def _differences(self, tile: _Tile) -> Iterator[tuple[Rows, Rows, Array, Array]]:
        """Yield a tile's close pairs that are not ties, with exact directions and distances."""
        at_once = max(1, CHUNK // self.N)
        for start in range(0, len(tile.close), at_once):
            s, t = tile.close[start : start + at_once].T
            differences = self.Y[s] - self.Y[t]  # not from X, which centring has rounded
            apart = differences.any(axis=1)
            if apart.any():
                directions, lengths = unit_rows(differences[apart])
                yield s[apart], t[apart], directions, lengths

    def _near_duplicates(self, gram: Array) -> dict[int, int]:
        """Map each row that is close to an earlier one, but not equal, to the nearest such row."""
        nearest: dict[int, tuple[float, int]] = {}  # for each row, a distance and a row number
        for tile in self._tiles(gram):
            for earlier, later, _, lengths in self._differences(tile):
                for s, t, length in zip(earlier, later, lengths, strict=True):
                    if t not in nearest or (length, s) < nearest[t]:
                        nearest[t] = length, s
        return {t: s for t, (_, s) in nearest.items()}

    def _basis(self, duplicates: dict[int, int]) -> Array:
        """Return orthonormal columns that span the rows and the near duplicates' differences."""
        fine = self.Y[list(duplicates)] - self.Y[list(duplicates.values())]
        return np.linalg.qr(np.vstack([self.X, fine]).T)[0]

    def _coordinates(self, gram: Array) -> Array:
        """Return the rows in at most T dimensions, from a pivoted Cholesky factor of the Gram."""
        from scipy.linalg import lapack  # slow to import

        # Scale the rows to unit length first, so that an outlier does not swamp a short row.
        length = np.sqrt(np.where(self.norms > 0, self.norms, 1.0))
        factor, order, rank, _ = lapack.dpstrf(gram / length / length[:, None], lower=True)
        Z = np.empty((self.T, rank))
        Z[order - 1] = np.tril(factor)[:, :rank]  # LAPACK numbers its pivots from 1
        return Z * length[:, None]
