"""The cells of a sheet or a text file: what each holds, and the line that it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import Array, Mask

Integers = NDArray[np.int_]

# What a cell holds: nothing, a sign for a missing value such as NA, a number, or other text.
EMPTY, GAP, NUMBER, TEXT = range(4)
# The ``word`` of a blank cell or a plain number. ``words`` has the empty text in this place.
NO_WORD = 0
# A float holds about 17 digits. A number with more places is shown in its shortest form.
MOST_PLACES = 17
# NumPy is slow along rows this short, so such a table is counted column by column.
NARROW = 10
# The arrays that say what the cells hold.
_CONTENTS = ("kind", "rough", "word", "places", "comma")
_ARRAYS = (*_CONTENTS, "line")


@dataclass(eq=False)
class Cells:
    """Arrays of one shape, which are indexed together: ``cells[3:, 0]`` is part of a column.

    Most cells of a panel are *plain numbers*, such as -12.50. Their text would take more memory
    than all the rest, so it is not kept: it follows from the value, ``places`` and ``comma``.
    Any other text, be it GDP, 2020-01, 007 or 1,234.5, is kept once, in ``words``.

    Attributes
    ----------
    kind
        EMPTY, GAP, NUMBER or TEXT.
    rough
        A number's value, and NaN elsewhere. It is rough because 1,234 counts as 1.234 until the
        file's decimal mark is known, which is good enough to find the layout.
    word
        The place of the cell's text in ``words``, or NO_WORD.
    places
        How many decimal places a plain number was written with.
    comma
        Whether a plain number was written with a decimal comma.
    line
        The line of the file, counted from 1.
    words
        The distinct texts, shared by all the cells of one sheet.
    """

    kind: NDArray[np.int8]
    rough: Array
    word: NDArray[np.int32]
    places: NDArray[np.int8]
    comma: Mask
    line: NDArray[np.int32]
    words: list[str] = field(repr=False)
    _counts: dict[tuple[int, int], Integers] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def blank(shape: tuple[int, ...], words: list[str], order: Literal["C", "F"] = "C") -> "Cells":
        """Return empty cells, for a loader to fill. Order F suits filling by columns."""
        return Cells(
            kind=np.zeros(shape, np.int8, order),
            rough=np.full(shape, np.nan, order=order),
            word=np.zeros(shape, np.int32, order),
            places=np.zeros(shape, np.int8, order),
            comma=np.zeros(shape, bool, order),
            line=np.zeros(shape, np.int32, order),
            words=words,
        )

    def fill(self, where: Any, source: "Cells") -> None:
        """Copy what other cells hold, though not their lines, into a part of these."""
        for name in _CONTENTS:
            getattr(self, name)[where] = getattr(source, name)

    def on_lines(self, lines: Integers) -> "Cells":
        """Give each row its line of the file, which is stored once for the whole row."""
        column = lines.astype(np.int32)[:, np.newaxis]
        return replace(self, line=np.broadcast_to(column, self.kind.shape))

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.kind)

    def __getitem__(self, where: Any) -> "Cells":
        """Select cells with any index that NumPy takes."""
        index = _prefer_slice(where)
        return self._rearranged(lambda array: array[index])

    def transposed(self) -> "Cells":
        """Swap rows and columns."""
        return self._rearranged(np.transpose)

    def in_rows(self, height: int) -> "Cells":
        """Cut a run of cells into so many rows of one width."""
        return self._rearranged(lambda array: array.reshape(height, -1))

    def above(self, other: "Cells") -> "Cells":
        """Stack these rows on the other's."""
        arrays = {name: np.vstack([getattr(self, name), getattr(other, name)]) for name in _ARRAYS}
        return Cells(**arrays, words=self.words)

    def spread(self, source: NDArray[np.integer]) -> "Cells":
        """Lay a run of cells out in the shape of ``source``: a position, or -1 for a blank."""
        spread = self._rearranged(lambda array: array[source])
        absent = source < 0
        spread.fill(absent, Cells.blank((1,), self.words))
        spread.line[absent] = 0
        return spread

    def _rearranged(self, rearrange: Callable[[NDArray], NDArray]) -> "Cells":
        """Rearrange every array in the same way."""
        arrays = {name: rearrange(getattr(self, name)) for name in _ARRAYS}
        return Cells(**arrays, words=self.words)

    def plain_numbers(self) -> Mask:
        """Mark the numbers whose text is not kept."""
        return (self.kind == NUMBER) & (self.word == NO_WORD)

    @cached_property
    def text(self) -> Any:
        """The cells as text: an array of strings, or for one cell a string.

        This is slow, so index first.
        """
        run = self._rearranged(np.ravel)
        text = np.array([run.words[word] for word in run.word.tolist()], dtype=object)
        plain = run.plain_numbers()
        spellings = (array[plain].tolist() for array in (run.rough, run.places, run.comma))
        text[plain] = list(map(_number_as_text, *spellings))
        if np.ndim(self.kind) == 0:
            return text[0]
        return text.reshape(self.kind.shape)

    def where(self, test: Callable[[str], object]) -> Mask:
        """Mark the cells whose text passes a test, which plain numbers and blanks never do."""
        # A date may fill thousands of cells of a long table, so test each text once.
        present = pd.unique(self.word[self.word != NO_WORD])
        passing = [word for word in present.tolist() if test(self.words[word])]
        if not passing:
            return np.zeros(self.word.shape, dtype=bool)
        passes = np.zeros(len(self.words), dtype=bool)
        passes[passing] = True
        return passes[self.word]

    def distinct(self) -> tuple[NDArray[np.int32], "Cells"]:
        """Number the distinct texts in a run of cells, in order of appearance.

        Return the code of each cell, and the first cell with each code.
        """
        codes = pd.factorize(self.word)[0]
        if self.plain_numbers().any():
            # These have no word, so split each code by what makes up their text.
            for detail in (self.rough, self.places, self.comma):
                finer, values = pd.factorize(detail, use_na_sentinel=False)
                codes = pd.factorize(codes * len(values) + finer)[0]
        return codes.astype(np.int32), self[firsts(codes)]

    def count(self, kind: int, axis: int) -> Integers:
        """Count the cells of one kind in each column (axis 0) or row (axis 1)."""
        # The layout rules ask again for each column, so the counts are remembered.
        if (kind, axis) not in self._counts:
            matches = self.kind == kind
            if matches.shape[-1] <= NARROW:
                matches = np.asfortranarray(matches)
            self._counts[kind, axis] = matches.sum(axis, dtype=np.int32).astype(int)
        return self._counts[kind, axis]

    def numeric_columns(self) -> Mask:
        """Mark the columns that hold more numbers than text."""
        return self.count(NUMBER, 0) > self.count(TEXT, 0)


def firsts(codes: NDArray[np.integer]) -> Integers:
    """Return where each code first occurs, for codes numbered in order of appearance."""
    # The running maximum steps up to a code just where that code first occurs.
    highest_so_far = np.maximum.accumulate(codes)
    return np.searchsorted(highest_so_far, np.arange(codes.max(initial=-1) + 1))


def _number_as_text(value: float, places: int, comma: bool) -> str:
    """Write a plain number out: 12.5 with two places and a comma is 12,50."""
    text = f"{value:.{places}f}"
    # A number from a workbook, or one like 1e-07, has no places of its own to go by.
    if places > MOST_PLACES or float(text) != value:
        text = repr(value)
    if comma:
        return text.replace(".", ",")
    return text


def _prefer_slice(where: Any) -> tuple:
    """Rewrite an index such as ``[:, [2, 3, 4]]`` as ``[:, 2:5]``, which copies no cells."""
    if not isinstance(where, tuple):
        where = (where,)
    listed = [axis for axis, index in enumerate(where) if isinstance(index, list | np.ndarray)]
    if len(listed) != 1:  # two lists pick single cells, which two slices would not
        return where
    axis = listed[0]
    positions = np.asarray(where[axis])
    if positions.ndim != 1:
        return where
    if positions.dtype == bool:
        positions = np.flatnonzero(positions)
    if len(positions) == 0 or (np.diff(positions) != 1).any():
        return where
    return (*where[:axis], slice(positions[0], positions[-1] + 1), *where[axis + 1 :])
