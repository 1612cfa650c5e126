"""A rectangle of cells, held as arrays so that a large file costs 13 bytes a cell."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

EMPTY, GAP, NUMBER, TEXT = range(4)


class Cells:
    """Index it as an array. Each attribute is an array of that shape, made when first asked for.

    ``kind`` is EMPTY, GAP, NUMBER or TEXT. ``rough`` is a number's value under the likelier decimal
    mark, which is good enough to find the layout. ``line`` is the line of the file. A positive
    ``word`` is the place of the cell's text in ``words``. Plain numbers keep no text: their word is
    minus twice their decimal places, less one for a decimal comma.
    """

    def __init__(self, fetch: Callable[[str], Any], words: Any) -> None:
        self._fetch, self.words = fetch, words
        self._counts: dict[tuple[int, int], Any] = {}

    def __getattr__(self, name: str) -> Any:
        if name not in ("kind", "rough", "line", "word"):
            raise AttributeError(name)
        setattr(self, name, found := self._fetch(name))
        return found

    def __getitem__(self, where: Any) -> "Cells":
        where = where if isinstance(where, tuple) else (where,)
        if sum(isinstance(index, list | np.ndarray) for index in where) == 1:
            where = tuple(map(_as_slice, where))
        return Cells(lambda name: getattr(self, name)[where], self.words)

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def text(self) -> Any:
        """The cells as they were written. This is slow, so index first."""
        text = self.words[np.maximum(np.ravel(self.word), 0)].reshape(np.shape(self.word))
        bare = (self.kind == NUMBER) & (self.word <= 0)
        text[bare] = list(map(_spelt, self.rough[bare].tolist(), self.word[bare].tolist()))
        return text[()]

    def where(self, test: Callable[[str], Any]) -> Any:
        """Mark the cells whose text passes a test, which plain numbers and blanks never do."""
        if self.word.max(initial=0) == 0:
            return np.zeros(self.word.shape, dtype=bool)
        worded = self.word > 0
        found = self.word[worded]
        used, passes = pd.unique(found), np.zeros(len(self.words), bool)
        passes[used] = [bool(test(word)) for word in self.words[used]]
        worded[worded] = passes[found]
        return worded

    def distinct(self) -> tuple[Any, "Cells"]:
        """Return a code for each of a run of cells, and the first cell with each code."""
        key = self.word
        if ((self.kind == NUMBER) & (key <= 0)).any():
            key = (pd.factorize(self.rough)[0] << 32) + key
        codes = pd.factorize(key)[0].astype(np.int32)
        return codes, self[firsts(codes)]

    def spread(self, source: Any) -> "Cells":
        """Lay a run of cells out in the shape of ``source``, which holds -1 for a blank."""

        def fetch(name: str) -> Any:
            found = getattr(self, name)[source]
            found[source < 0] = np.nan if name == "rough" else 0
            return found

        return Cells(fetch, self.words)

    def transposed(self) -> "Cells":
        """Swap rows and columns."""
        return Cells(lambda name: getattr(self, name).T, self.words)

    def above(self, other: "Cells") -> "Cells":
        """Stack these rows on the other's."""
        return Cells(lambda name: np.vstack([getattr(x, name) for x in (self, other)]), self.words)

    def count(self, kind: int, axis: int) -> Any:
        """Count the cells of one kind in each column (axis 0) or row (axis 1)."""
        if (kind, axis) not in self._counts:
            self._counts[kind, axis] = tally(self.kind == kind, axis)
        return self._counts[kind, axis]

    def numeric_columns(self) -> Any:
        """Mark the columns that hold more numbers than text."""
        return self.count(NUMBER, 0) > self.count(TEXT, 0)


def tally(mask: Any, axis: int) -> Any:
    """Sum a mask along an axis, several times faster than NumPy's own sum."""
    rows = (mask.T if axis else mask).view(np.uint8)
    if rows.shape[1] < 12 or (rows.strides[0] == 1 and len(rows) > 2000):
        return np.array([np.count_nonzero(column) for column in rows.T], dtype=int)
    parts = (rows[i : i + 255].sum(axis=0, dtype=np.uint8) for i in range(0, len(rows), 255))
    return sum(rows if len(rows) < 12 else parts, np.zeros(rows.shape[1], np.int32))


def firsts(codes: Any) -> Any:
    """Return where each code first occurs, for codes numbered in order of appearance."""
    return np.searchsorted(np.maximum.accumulate(codes), np.arange(codes.max(initial=-1) + 1))


def _as_slice(index: Any) -> Any:
    """Turn an unbroken run of positions into a slice, which copies nothing."""
    if isinstance(index, list | np.ndarray) and (run := np.asarray(index)).ndim == 1:
        run = np.flatnonzero(run) if run.dtype == bool else run
        if len(run) and run[-1] - run[0] == len(run) - 1 and (run[1:] > run[:-1]).all():
            return slice(run[0], run[-1] + 1)
    return index


def _spelt(value: float, word: int) -> str:
    places, comma = divmod(-word, 2)
    text = f"{value:.{places}f}"
    if float(text) != value or places > 17:
        text = repr(value)
    return text.replace(".", ",") if comma else text
