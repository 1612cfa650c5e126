"""What every loader builds: a grid of cells, from fields of text, rows of values or a frame."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pandas as pd

from ...checks import Mask
from ..common.cells import EMPTY, GAP, NO_WORD, NUMBER, Cells, Integers
from .size_limits import MOST_CELLS, check_size
from .vocabulary import Vocabulary

# Rows of Python objects take much memory, so only this many are held at a time.
_ROWS_AT_A_TIME = 500

# What the codes in a column stand for, both as text: {"1": "France", "2": "Spain"}.
ValueLabels = dict[str, str]


@dataclass(frozen=True)
class Grid:
    """The non-blank rows of one sheet, variable or text file."""

    cells: Cells
    form: str  # how it was read, for the notes
    sheet: str = ""
    delimiter: str = ""
    widths: Integers | None = None  # text files: the number of fields, by line number
    header: int | None = None  # the number of header rows, where the format records it
    index_columns: int = 0  # so many columns on the left are declared to label the rows
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)  # by the column's name
    notes: list[str] = field(default_factory=list)  # what the loader has to say of this table


class Builder:
    """Builds the cells of one sheet, without its blank rows.

    Call ``frame`` or ``rows`` once; or call ``add`` for each block of lines, and then ``cells``.
    ``gaps`` are the user's own spellings of a missing value, such as -99. ``expected_rows``
    need not be right, but saves memory if there are no more rows than that.
    """

    def __init__(self, gaps: Iterable[str] | None = None, expected_rows: int = 0) -> None:
        """Start with no rows."""
        self.vocabulary = Vocabulary()
        self._gaps = list(gaps or ())
        self._expected_rows = expected_rows
        # The rows so far lie at the top of ``_room``, and the rest of it is blank.
        self._room = Cells.blank((0, 0), self.vocabulary.words)
        self._height = 0
        self._lines: list[Integers] = [np.zeros(0, int)]

    def frame(self, frame: pd.DataFrame, header: int) -> Cells:
        """Return the cells of a frame, under ``header`` rows of its column labels."""
        height = header + len(frame)
        width = frame.shape[1]
        check_size(cells=height * width)
        cells = Cells.blank((height, width), self.vocabulary.words, order="F")
        for level in range(header):
            cells.fill(level, self.vocabulary.classify(frame.columns.get_level_values(level)))
        for j, (_, column) in enumerate(frame.items()):
            self._fill_column(cells[header:, j], column)
        single = [dtype.type is np.float32 for dtype in frame.dtypes]
        self._mark_gaps(cells, np.array(single, dtype=bool))
        filled_rows = (cells.kind != EMPTY).any(axis=1)
        return cells.on_lines(np.arange(1, height + 1))[filled_rows]

    def _fill_column(self, target: Cells, column: pd.Series) -> None:
        """Write a column of a frame into a view of blank cells."""
        if column.dtype.kind in "iuf":  # integers and floats need no examining
            target.rough[:] = column.to_numpy(np.float64, na_value=np.nan)
            target.kind[~np.isnan(target.rough)] = NUMBER
            return
        try:
            codes, values = pd.factorize(column)
        except TypeError:  # lists and the like cannot be compared, but their text can
            codes, values = pd.factorize(column.map(str))
        if isinstance(values.dtype, np.dtype) and values.dtype.kind == "M":
            values = values.astype(str).tolist()  # pandas writes dates far faster all at once
        # A missing value has the code -1, which picks the None at the end.
        distinct = self.vocabulary.classify([*values, None])
        target.fill(slice(None), distinct[codes])

    def rows(self, rows: Iterable[Iterable[object]]) -> Cells:
        """Return the cells of a sheet, given its rows of Python objects."""
        numbered = enumerate(map(list, rows), start=1)
        while batch := dict(islice(numbered, _ROWS_AT_A_TIME)):
            run = self.vocabulary.classify(chain.from_iterable(batch.values()))
            widths = np.array([len(row) for row in batch.values()])
            self.add(run, widths, np.array(list(batch)))
        return self.cells()

    def add(self, run: Cells, widths: Integers, lines: Integers) -> None:
        """Cut a run of cells into rows of the given widths, and keep those that are not blank."""
        if _fills_its_rows(run, widths):
            rows = run.in_rows(len(widths))
        else:
            rows, kept = _filled_rows(run, widths)
            lines = lines[kept]
        height, width = rows.kind.shape
        if height == 0:
            return
        top = self._height
        self._make_room(top + height, width)
        self._room.fill(np.s_[top : top + height, :width], rows)
        self._lines.append(lines)
        self._height += height

    def _make_room(self, height: int, width: int) -> None:
        """Move the rows to larger arrays, if there is not room for this many rows and columns."""
        old_height, old_width = self._room.kind.shape
        width = max(width, old_width)
        check_size(cells=height * width)
        if height <= old_height and width == old_width:
            return
        # A move holds the cells twice over, so take enough to make the next one unlikely.
        wanted = self._expected_rows
        if height > wanted:
            wanted = 2 * height
        within_limit = min(wanted, MOST_CELLS // width)
        larger = Cells.blank((max(height, within_limit), width), self.vocabulary.words)
        larger.fill(np.s_[: self._height, :old_width], self._room[: self._height])
        self._room = larger

    def cells(self) -> Cells:
        """Return the rows that were added. Short ones end in blanks."""
        cells = self._room[: self._height]
        self._mark_gaps(cells)
        return cells.on_lines(np.concatenate(self._lines))

    def _mark_gaps(self, cells: Cells, single: Mask | bool = False) -> None:
        """Turn the cells that the user named into NaN: -99 also covers -99.0, and inf -inf.

        ``single`` marks the columns that are known to be stored in single precision.
        """
        for spelling in self._gaps:
            gap = self.vocabulary.meaning(spelling)
            if gap.kind == EMPTY:
                continue
            if math.isinf(gap.rough):
                found = np.isinf(cells.rough)
            else:
                found = (cells.word == gap.word) | (cells.rough == gap.rough)
                # Any file may hold -99.98999786 for -99.99, but 1e8 is 99999999 only in those.
                may_be_rounded = single | (gap.rough % 1 > 0)
                found |= may_be_rounded & (cells.rough.astype(np.float32) == np.float32(gap.rough))
            # A plain number loses its text along with its value, so it takes the user's spelling.
            cells.word[found & (cells.word == NO_WORD)] = gap.word
            cells.places[found] = 0
            cells.comma[found] = False
            cells.kind[found] = GAP
            cells.rough[found] = np.nan


def _fills_its_rows(run: Cells, widths: Integers) -> bool:
    """Tell whether the rows are of one width and end in no blank, as in most of a large file."""
    width = widths[0]
    if width == 0 or (widths != width).any():
        return False
    last_cells = run.kind[width - 1 :: width]
    return bool((last_cells != EMPTY).all())


def _filled_rows(run: Cells, widths: Integers) -> tuple[Cells, Mask]:
    """Lay out the rows that are not blank, and mark which of the rows those are."""
    # Only the filled cells are placed: a spreadsheet may end a line with thousands of commas.
    filled = np.flatnonzero(run.kind != EMPTY)
    row = np.repeat(np.arange(len(widths)), widths)[filled]
    row_starts = np.cumsum(widths) - widths
    column = filled - row_starts[row]
    kept = np.bincount(row, minlength=len(widths)) > 0
    row_among_kept = (np.cumsum(kept) - 1)[row]

    height = int(kept.sum())
    width = int(column.max(initial=-1)) + 1
    check_size(cells=height * width)
    source = np.full((height, width), -1)
    source[row_among_kept, column] = filled
    return run.spread(source), kept
