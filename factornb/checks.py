"""Checks on arguments. Each raises a ``ValueError`` that names the cause and the remedy."""

import decimal
import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._moved import add_old_names

Array = NDArray[np.float64]
_NUMERIC_KINDS = "iufb"  # NumPy's letters for signed, unsigned, float and bool
Mask = NDArray[np.bool_]


def listing(names: Iterable[Any], most: int = 5) -> str:
    """Quote the first few names and count the rest."""
    quoted = [repr(str(name)) for name in names]
    text = ", ".join(quoted[:most])
    if len(quoted) > most:
        text += f" and {len(quoted) - most} more"
    return text


def check_integer(value: Any, name: str, least: int = 0) -> int:
    """Return ``value`` as an int, if it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def real(
    value: Any, name: str, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> float:
    """Return ``value`` as a finite float within the bounds, which ``strict`` excludes."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        on_bound = number in (low, high)
        if math.isfinite(number) and low <= number <= high and not (strict and on_bound):
            return number
    raise ValueError(f"{name} must be a finite number{_bounds(low, high, strict)}; got {value!r}.")


def _bounds(low: float, high: float, strict: bool) -> str:
    """Put bounds in words, as in ", at least 0, at most 1"."""
    words = ("above", "below") if strict else ("at least", "at most")
    text = ""
    for word, bound in zip(words, (low, high), strict=True):
        if math.isfinite(bound):
            text += f", {word} {bound:g}"
    return text


def flag(value: Any, name: str) -> bool:
    """Return ``value`` if it is a bool. The string ``"false"`` would otherwise count as true."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def choice(value: Any, name: str, options: Iterable[str]) -> str:
    """Return the option that ``value`` spells, in any case."""
    known = {option.lower(): option for option in options}
    if isinstance(value, str) and value.lower() in known:
        return known[value.lower()]
    near = difflib.get_close_matches(str(value).lower(), known, n=1)
    hint = ""
    if near:
        hint = f" Did you mean {known[near[0]]!r}?"
    raise ValueError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(known.values())}.")


def check_list(value: Any, name: str) -> list[Any]:
    """Return one item or a collection of items as a list, which may not be empty."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    items = list(value)
    if not items:
        raise ValueError(f"{name} is empty. Give at least one, or None for the default.")
    return items


def to_pandas(Y: Any) -> Any:
    """Return a polars, Arrow or xarray table as pandas has it, and a sparse matrix as an array."""
    if isinstance(Y, np.ndarray | pd.DataFrame | list | tuple):
        return Y
    if hasattr(Y, "toarray"):  # SciPy's sparse matrices, whose absent cells are zeros
        return Y.toarray()
    if hasattr(Y, "coords"):
        return _from_xarray(Y)
    import narwhals  # slow to import

    table: Any = narwhals.from_native(Y, pass_through=True)
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    if hasattr(table, "to_pandas"):
        return table.to_pandas()
    return Y


def _from_xarray(table: Any) -> Any:
    """Convert a Dataset or a DataArray. Its coordinates may be labels, but are never series."""
    for dimension in list(table.dims):
        table = _labelled_along(table, dimension)
    table = table.reset_coords(drop=True)
    if hasattr(table, "data_vars"):
        table = _panel_in_dataset(table)
    if len(table.dims) > 2:  # too many for a panel, as the check of its shape will say
        return np.asarray(table)
    if "time" in table.dims:
        table = table.transpose("time", ...)
    return table.to_pandas()


def _panel_in_dataset(dataset: Any) -> Any:
    """Return a Dataset of series as it is, and a Dataset of one matrix as that matrix."""
    names = list(dataset.data_vars)
    dataset = dataset[names]  # which drops a dimension that only a coordinate had
    if len(dataset.dims) <= 1:
        return dataset
    if len(names) > 1:
        raise ValueError(
            f"The Dataset has several dimensions and variables ({listing(names)}). "
            "Choose the one that is the panel, as in dataset['NAME']."
        )
    return dataset[names[0]].squeeze(drop=True)


def _labelled_along(table: Any, dimension: Any) -> Any:
    """Label a dimension by its coordinate of dates, or else, if it is bare, by one of names."""
    along = [coord for coord in table.coords.values() if coord.dims == (dimension,)]
    fitting = [coord for coord in along if coord.dtype.kind == "M"]
    if dimension not in table.coords:  # text, or whole numbers such as years, all different
        fitting += [c for c in along if c.dtype.kind in "OUi" and pd.Index(c.values).is_unique]
    if not fitting or any(coord.name == dimension for coord in fitting):
        return table
    return table.drop_vars(dimension, errors="ignore").assign_coords({dimension: fitting[0].values})


def as_frame(Y: Any, *, gaps: bool = False) -> pd.DataFrame:
    """Return a panel as a float DataFrame, with its labels if it has any."""
    Y = to_pandas(Y)
    values = as_array(Y, gaps=gaps)
    if isinstance(Y, pd.DataFrame):
        return pd.DataFrame(values, index=Y.index, columns=Y.columns)
    return pd.DataFrame(values)


def as_array(Y: Any, *, gaps: bool = False) -> Array:
    """Return a panel as a T x N float array, free of infinities and (unless ``gaps``) of NaN."""
    Y = to_pandas(Y)
    if isinstance(Y, pd.DataFrame):
        values = _frame_values(Y)
        names = Y.columns
    else:
        values = _array_values(Y)
        names = np.arange(values.shape[1])
    T, N = values.shape
    if T < 2 or N < 1:
        raise ValueError(
            f"The panel has {T} row(s) and {N} column(s), which is too few. "
            "It needs at least 2 rows (periods) and 1 column (series)."
        )
    if np.isfinite(values).all():
        return values

    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"The panel has {infinite.sum()} infinite value(s), in series "
            f"{listing(names[infinite.any(axis=0)])}. Correct them, or set them to NaN."
        )
    absent = np.isnan(values)
    if not gaps:
        raise ValueError(
            f"The panel has {absent.sum()} missing value(s) (NaN), in series "
            f"{listing(names[absent.any(axis=0)])}. Impute or drop them: estimate takes "
            "missing='regularised', 'mean', 'em', 'drop' or 'drop_series' (--missing regularised)."
        )
    return values


def _frame_values(Y: pd.DataFrame) -> Array:
    """Return a frame's values as floats, if each of its columns is a series of real numbers."""
    text = []
    for j, (name, dtype) in enumerate(Y.dtypes.items()):
        is_date = dtype.kind in "iu" and str(name).lower() == "date"  # 19260701 is no value
        numeric = dtype.kind in _NUMERIC_KINDS or all(map(_is_number, Y.iloc[:, j]))
        if is_date or not numeric:
            text.append(name)
    if text:
        raise ValueError(
            f"Column(s) {listing(text)} hold text, dates or other values that are not real "
            "numbers. Drop them or move them to the index; read_panel does this for a file."
        )
    if any(dtype.kind == "O" for dtype in Y.dtypes):
        Y = Y.astype(object).where(Y.notna(), np.nan)
    return np.ascontiguousarray(Y.to_numpy(dtype=np.float64, na_value=np.nan))


def _array_values(Y: Any) -> Array:
    """Return an array or a list of rows as floats, with NaN for masked values."""
    try:
        values = np.asarray(Y)
    except ValueError as error:
        raise ValueError("The rows of the panel differ in length. Pad them with NaN.") from error
    if values.ndim != 2:
        raise ValueError(
            "A panel is a two-dimensional array or DataFrame, periods in rows and series in "
            f"columns; got {values.ndim} dimension(s). {_remedy_for_shape(Y, values.ndim)}"
        )
    if values.dtype.kind not in _NUMERIC_KINDS:
        values = _frame_values(pd.DataFrame(values))
    values = np.ascontiguousarray(values, dtype=np.float64)
    if np.ma.is_masked(Y):
        return np.where(Y.mask, np.nan, values)
    return values


def _remedy_for_shape(Y: Any, dimensions: int) -> str:
    """Say how to make a panel of something that has too few dimensions, or too many."""
    if dimensions > 2:
        return (
            "With the periods along the first, make the rest series by Y.reshape(len(Y), -1) "
            "(for xarray, Y.stack), or take one slice."
        )
    if dimensions == 1:
        return "Put several series side by side, with np.column_stack or pd.concat."
    if isinstance(Y, dict):
        return "Call pd.DataFrame on it first."
    return "For a file, call read_panel first."


def _is_number(value: Any) -> bool:
    """Tell whether a cell holds a real number, or a mark for a missing one."""
    return isinstance(value, numbers.Real | decimal.Decimal) or value is None or value is pd.NA


add_old_names(globals())
