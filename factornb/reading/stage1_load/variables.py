"""The variables that a library finds in a file: which of them are tables, and with what labels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..common.calendars import DATE_NAME
from ..options import ReadOptions
from .grid import Builder, Grid, ValueLabels

# Whatever a file holds, by name. A format that holds just one table names it "".
Variables = dict[str, Any]
Vectors = dict[str, NDArray | pd.Index]

# A name that says "dates" outright: "dates", "sasdate", "trade_dates", "dates_monthly".
_CALLED_DATES = re.compile(r"(.*[_.])?(sas)?dates?([_.].*)?", re.IGNORECASE)


@dataclass
class Stored:
    """A table from a file, with what the file declares beyond its cells."""

    frame: pd.DataFrame
    has_names: bool = True
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)  # by the column's name
    notes: list[str] = field(default_factory=list)


def flattened(value: object, name: str = "") -> Variables:
    """Name the members of structures and lists as in ``data.returns``."""
    if not isinstance(value, dict):
        return {name: value}
    variables = {}
    for key, member in value.items():
        variables.update(flattened(member, f"{name}.{key}".lstrip(".")))
    return variables


def tables_among(variables: Variables) -> Variables:
    """Keep the tables: each is ``Stored``, or else the rows of a sheet."""
    variables = {name: _squeezed(value) for name, value in variables.items()}
    vectors = {name: value for name, value in variables.items() if _is_vector(value)}
    tables: Variables = {}
    for name, value in variables.items():
        if isinstance(value, Stored | Iterator):
            tables[name] = value
        elif isinstance(value, pd.DataFrame):
            tables[name] = Stored(_dated(value, _vectors_beside(name, vectors)))
    for name, value in variables.items():
        if not isinstance(value, np.ndarray):
            continue
        if value.ndim == 1 and value.dtype.names:  # records, with a field for each column
            tables[name] = Stored(pd.DataFrame(value))
        elif value.ndim == 2:
            tables[name] = _labelled(value, _vectors_beside(name, vectors))
    return tables


def _squeezed(value: object) -> object:
    """Drop an array's axes of length one: MATLAB saves a vector as a matrix of one column."""
    if isinstance(value, np.ndarray):
        return np.squeeze(value)
    return value


def _is_vector(value: object) -> bool:
    """Tell whether a variable could label the rows or the columns of a matrix."""
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and not value.dtype.names
    return isinstance(value, pd.Index)


def _vectors_beside(table: str, vectors: Vectors) -> Vectors:
    """Put first the vectors of a table's own structure: ``us.dates`` for ``us.returns``."""
    structure, _, _ = table.rpartition(".")
    names = sorted(vectors, key=lambda name: name.rpartition(".")[0] != structure)
    return {name: vectors[name] for name in names}


def _labelled(matrix: NDArray, vectors: Vectors) -> Stored:
    """Give a bare matrix the dates and names that were saved with it: X, dates and names."""
    height, width = matrix.shape
    if _declared_dates(vectors, width) and not _time_vectors(vectors, height):
        matrix = matrix.T  # it was saved with a row for each series
    frame = _dated(pd.DataFrame(matrix), vectors)

    candidates = []
    for name, vector in vectors.items():
        is_text = vector.dtype.kind in "OUS"  # objects, text or bytes
        if is_text and len(vector) == frame.shape[1] and not DATE_NAME.fullmatch(name):
            candidates.append(vector)
    if candidates:  # the names are the text that tells the most columns apart
        names = max(candidates, key=lambda vector: len(set(map(str, vector))))
        return Stored(frame.set_axis(names, axis=1))
    if _has_row_numbers(frame):
        return Stored(frame, has_names=False)
    # The dates need a header, to be known by their name, so the series need one too.
    return Stored(frame.rename(columns=lambda j: f"column {j + 1}"))


def _dated(frame: pd.DataFrame, vectors: Vectors) -> pd.DataFrame:
    """Index a frame by the vectors that tell its time, unless it may do that by itself."""
    times = _time_vectors(vectors, len(frame))
    unlabelled = frame.index.dtype.kind in "iu" and frame.index.name is None
    if not times or not unlabelled:
        return frame
    for name, dtype in frame.dtypes.items():
        if dtype.kind == "M" or DATE_NAME.fullmatch(str(name)):
            return frame
    return frame.set_index([pd.Index(vector, name=name) for name, vector in times.items()])


def _time_vectors(vectors: Vectors, length: int) -> Vectors:
    """Return the declared dates, or else all that may tell the time, such as year and month."""
    declared = _declared_dates(vectors, length)
    if declared:
        return {"date": vectors[declared]}
    # The layout rules will judge these by their values: "data" is Italian for a date, too.
    found: Vectors = {}
    for name, vector in vectors.items():
        singular = name.rpartition(".")[2].removesuffix("s")  # a vector is often called "years"
        if len(vector) == length and DATE_NAME.fullmatch(singular):
            found.setdefault(singular, vector)
    return found


def _declared_dates(vectors: Vectors, length: int) -> str | None:
    """Return the name of the vector of this length that is most plainly one of dates."""
    fitting = [name for name, vector in vectors.items() if len(vector) == length]
    just_dates = [name for name in fitting if name.lower().rpartition(".")[2] in ("date", "dates")]
    typed = [name for name in fitting if vectors[name].dtype.kind == "M"]
    called_dates = [name for name in fitting if _CALLED_DATES.fullmatch(name)]
    return next(iter(just_dates + typed + called_dates), None)


def _has_row_numbers(frame: pd.DataFrame) -> bool:
    """Tell pandas' 0, 1, 2 and R's 1, 2, 3 from a range that says something, such as years."""
    index = frame.index
    return isinstance(index, pd.RangeIndex) and index.start in (0, 1) and index.step == 1


def stored_grid(table: Stored, form: str, name: str, options: ReadOptions) -> Grid:
    """Lay a table out as a sheet, with its column labels on top and its index on the left."""
    frame = table.frame
    header = 0
    if table.has_names:
        header = frame.columns.nlevels
    index_columns = 0
    if not _has_row_numbers(frame):
        index_columns = frame.index.nlevels
        labels = [label or "" for label in frame.index.names]
        frame = frame.reset_index(names=labels, col_fill=None, allow_duplicates=True)
    return Grid(
        Builder(options.na_values).frame(frame, header),
        form,
        name,
        header=header,
        index_columns=index_columns,
        value_labels=table.value_labels,
        notes=table.notes,
    )
