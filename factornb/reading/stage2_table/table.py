"""A table, and the span of a grid that it is cut from."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.calendars import DATE_NAME
from ..common.cells import Cells, Integers
from ..dates import date_mask, possible_date_columns
from ..stage1_load.grid import Grid, ValueLabels

# A message lists no more columns, names or tables than this.
MOST_LISTED = 12
# Names or dates are looked for in so many rows above the numbers: units or codes may come between.
ROWS_ABOVE = 3
# A merged cell holds its value in its first row alone, so that the other rows are blank.
UNMERGE = "unmerge them and fill every row (in pandas, save with merge_cells=False)."


@dataclass(frozen=True)
class Span:
    """The rows of a grid, from ``start`` up to ``stop``, that hold the numbers of one table.

    Which of them are data is not yet known: a header of years, or a row of totals, is among them.
    """

    grid: Grid
    start: int
    stop: int

    @cached_property
    def body(self) -> Cells:
        """The rows of the span."""
        return self.grid.cells[self.start : self.stop]

    @cached_property
    def above(self) -> Cells:
        """The few rows just above the span."""
        return self.grid.cells[max(0, self.start - ROWS_ABOVE) : self.start]


@dataclass(frozen=True)
class Table:
    """Header rows and data rows, with the series in columns."""

    head: Cells
    body: Cells
    dated: int | None = None  # the column of dates
    turned: bool = False  # the file has the series in rows
    # What the file declares, as in its ``Grid``.
    index_columns: int = 0
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)

    def label(self, column: int) -> str:
        """Return the column's name for messages: its lowest header cell."""
        for cell in reversed(self.head.text[:, column]):
            if cell:
                return cell
        return numbered_label(column)

    def own_label(self, column: int) -> str:
        """Return the name by which a message proposes the column for an option."""
        return self.own_labels(column)[0]

    def own_labels(self, column: int) -> list[str]:
        """Return the labels that no other column has, unlike "kg", or else the column's number."""
        labels = [self.title(column), *reversed(self.head.text[:, column])]
        own = [label for label in labels if label and self._columns_with_label[label] == 1]
        return own or [numbered_label(column)]

    @cached_property
    def _columns_with_label(self) -> Counter[str]:
        """How many columns have each label."""
        return Counter(label for labels in self.head.text.T for label in set(labels))

    def is_among(self, column: int, names: set[str]) -> bool:
        """Tell whether any of these names, which options gave, stands for the column."""
        return not names.isdisjoint([*self.head.text[:, column], numbered_label(column)])

    def columns_called(self, names: list[str] | None) -> list[int]:
        """Return the columns that an option names. A name in the body is a long table's series."""
        if not names:
            return []
        labels = set(names)
        labels -= set(self.body[self.body.where(labels.__contains__)].distinct()[1].text)
        return [j for j in range(self.body.kind.shape[1]) if self.is_among(j, labels)]

    def title(self, column: int) -> str:
        """Return the column's name for a note: ``EndDate``, and not a question or code below it."""
        if self._top_row_names_all:
            return self.head.text[0, column]
        return self.label(column)

    @cached_property
    def _top_row_names_all(self) -> bool:
        """Whether the first row of the header gives each column a name of its own."""
        names = set(self.head.text[:1].flat) - {""}
        return len(names) == self.body.kind.shape[1]

    def column(self, name: str) -> int:
        """Return the position of the column that an option names."""
        width = self.body.kind.shape[1]
        for column in range(width):
            if self.is_among(column, {name}):
                return column
        known = ", ".join(repr(self.label(column)) for column in range(min(width, MOST_LISTED)))
        raise ValueError(f"There is no column {name!r}. The first are: {known}.")

    def names_in(self, column: int, rows: Integers) -> list[str]:
        """Read some cells of a column as names: a code gives way to its label, if it has one."""
        labels = self.value_labels.get(self.label(column), {})
        return [labels.get(text) or text for text in self.body[rows, column].text]

    @cached_property
    def stamps(self) -> list[int]:
        """The columns that hold dates, or bear the name of the one that does."""
        stamps = set()
        for column in possible_date_columns(self.body):
            named = bool(DATE_NAME.fullmatch(self.label(column)))
            if date_mask(self.body[:, column], named=named).any():
                stamps.add(column)
        if self.dated is None:
            return sorted(stamps)
        # Under "Date, Price, Date, Price", a series may have too few dates to show them as such.
        if len(stamps) > 1 and len(self.head) and self.head.text[-1, self.dated]:
            names = self.head.text[-1]
            stamps.update(np.flatnonzero(names == names[self.dated]).tolist())
        return sorted({*stamps, self.dated})


def numbered_label(column: int) -> str:
    """Return what messages and options call a column that has no name."""
    return f"column {column + 1}"
