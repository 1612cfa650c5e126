"""R's .rds and .RData files, through the library rdata, with R's dates and time series."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import IO, TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...checks import Array, listing
from .failures import library_reading
from .size_limits import Refusal, check_size
from .variables import Stored, Variables, flattened, tables_among

if TYPE_CHECKING:  # an optional library
    from rdata.parser import RObject

# What R attaches to an object, such as its time zone.
Attributes = Mapping[str, Any]

# R stores a number in this many bytes, which gives the count of cells before any is parsed.
_BYTES_PER_NUMBER = 8
# Times in years are rounded as R prints them: 2003.0833 is February 2003.
_YEAR_PLACES = 4
_NO_ZONE = (
    "The times (R's POSIXct) name no known zone, so they were read as UTC: east of Greenwich, "
    "midnight then falls on the day before. If that matters, set their attribute tzone in R."
)


def load_r(handle: IO[bytes]) -> Variables:
    """Return the tables in an R file."""
    try:
        import rdata
    except ImportError as error:
        raise Refusal("To read R's files, run: pip install 'factornb[r]'.") from error

    data = handle.read()
    check_size(cells=len(data) // _BYTES_PER_NUMBER)
    with library_reading("R file"):
        parsed = rdata.parser.parse_data(data)
    unread: list[str] = []
    tables = tables_among(_variables(parsed.object, "", unread))
    if unread and not tables:
        raise Refusal(
            "This R file holds no table but for object(s) of a kind that is not read: "
            f"{listing(unread)}. Save the panel by itself, as a data frame or as CSV."
        )

    for table in tables.values():
        _settle_zone(table)
        if unread:
            table.notes.append(f"Left out R object(s) of a kind not read: {listing(unread)}.")
    return tables


def _variables(r_object: "RObject", name: str, unread: list[str]) -> Variables:
    """Convert a workspace or a list member by member. Name in ``unread`` those that cannot be."""
    members = dict(_members(r_object))
    if members:
        variables = {}
        for key, member in members.items():
            variables.update(_variables(member, f"{name}.{key}".lstrip("."), unread))
        return variables

    try:
        value = _convert(r_object)
    except MemoryError:
        raise
    except Exception:  # it was parsed, so it is sound: a function, say, or a fitted model
        unread.append(name or "the only one")
        return {}
    variables = flattened(value, name)
    for key, member in variables.items():
        if len(getattr(member, "dims", ())) == 2:  # rdata gives a matrix with labels as an xarray
            variables[key] = _frame(member)
    return variables


def _convert(r_object: "RObject") -> Any:
    """Return an object of R's as one of Python's."""
    import rdata

    converters = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONVERTERS}
    # An xts keeps its zone on its index, whose attributes rdata does not hand to a converter.
    index = _attributes(r_object).get("index")
    if index and "tzone" in _attributes(index):
        converters["xts"] = partial(_xts_series, tzone=_convert(_attributes(index)["tzone"]))
    return rdata.conversion.convert(r_object, converters, default_encoding="utf8")


def _members(r_object: "RObject") -> Iterator[tuple[str, "RObject"]]:
    """Yield the named members of a workspace or a plain list. Other objects have none."""
    is_plain_list = r_object.info.type.name == "VEC" and not r_object.info.object
    if is_plain_list and "names" in _attributes(r_object):
        names = _convert(_attributes(r_object)["names"])
        yield from zip(names, r_object.value, strict=True)
    # A workspace is a chain, each link of which has a name, a member and the next link.
    while r_object.info.type.name == "LIST" and r_object.tag:
        yield _convert(r_object.tag), r_object.value[0]
        r_object = r_object.value[1]


def _attributes(r_object: "RObject") -> dict[str, "RObject"]:
    """Return an object's attributes by name, unconverted."""
    if r_object.attributes is None:
        return {}
    return dict(_members(r_object.attributes))


def _settle_zone(table: Stored) -> None:
    """Put on a plain clock the times that ``_local_times`` left in UTC, and say so."""
    frame = table.frame
    in_index = isinstance(frame.index.dtype, pd.DatetimeTZDtype)
    if in_index:
        frame.index = pd.DatetimeIndex(frame.index).tz_localize(None)
    in_columns = frame.select_dtypes("datetimetz").columns
    for name in in_columns:
        frame[name] = frame[name].dt.tz_localize(None)
    if in_index or len(in_columns):
        table.notes.append(_NO_ZONE)


def _frame(matrix: ArrayLike) -> pd.DataFrame:
    """Return a matrix as a frame, with its labels if it has any."""
    if hasattr(matrix, "to_pandas"):
        return pd.DataFrame(matrix.to_pandas())
    return pd.DataFrame(matrix)


def _dated_frame(matrix: ArrayLike, dates: ArrayLike) -> pd.DataFrame:
    """Return a matrix as a frame, with dates for its rows."""
    return _frame(matrix).set_axis(pd.Index(dates, name="date"))


def _since_1970(counts: ArrayLike, unit: Literal["D", "s"]) -> pd.DatetimeIndex:
    """Convert counts of days or seconds, in which R's NA may be masked."""
    filled: Array = np.ma.filled(np.ma.asarray(counts, float), np.nan)
    return pd.to_datetime(filled, unit=unit)


def _local_times(seconds: ArrayLike, attributes: Attributes) -> pd.DatetimeIndex:
    """Convert the class POSIXct to the clock of its own zone, so that midnight stays midnight.

    Times with no zone, which R shows by the clock of whichever computer it runs on, stay in UTC.
    """
    in_utc = _since_1970(seconds, "s").tz_localize("UTC")
    zone = str(attributes.get("tzone", [""])[0])
    if not zone:
        return in_utc
    try:
        return in_utc.tz_convert(zone).tz_localize(None)
    except (KeyError, ValueError):  # a zone that this computer does not know
        return in_utc


def _regular_series(matrix: np.ndarray, attributes: Attributes) -> pd.DataFrame:
    """Convert the class ts, which records its start, its end and its periods in a year."""
    start, _, frequency = attributes["tsp"]
    years = start + np.arange(len(matrix)) / frequency
    return _dated_frame(matrix, years.round(_YEAR_PLACES))


def _xts_series(matrix: ArrayLike, attributes: Attributes, **of_index: ArrayLike) -> pd.DataFrame:
    """Convert the class xts, whose index is always in seconds."""
    return _dated_frame(matrix, _local_times(attributes["index"], {**attributes, **of_index}))


# By R's name for the class. rdata calls each with the bare object and its attributes.
_CONVERTERS: dict[str | bytes, Callable] = {
    "Date": lambda days, _: _since_1970(days, "D"),
    "POSIXct": _local_times,
    "ts": _regular_series,
    "xts": _xts_series,
    # The index of a zoo has a class of its own, and is converted already.
    "zoo": lambda matrix, attributes: _dated_frame(matrix, attributes["index"]),
}
