"""SAS's data sets and transport files, in which a column's format says that it holds dates."""

import re
from typing import IO

import numpy as np
import pandas as pd

from .failures import library_reading
from .size_limits import Refusal, check_size
from .variables import Variables

# What pandas makes of a zero in the transport format: the smallest number of that format.
_TRANSPORT_ZERO = 2.0**-260
# Each data set in a transport file starts so. pandas would read a second as rows of the first.
_MEMBER_HEADER = b"HEADER RECORD*******MEMBER  HEADER RECORD"

_ORIGIN = np.datetime64("1960-01-01", "ms")
# The formats of moments, which count seconds: DATETIME20., E8601DT., DTDATE9.
_SECONDS = r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM[A-Z]*|EURDFDT|(B|E|IS)8601(D[NTXZ]|LX)"
# The formats of dates, which count days: DATE9., YYMMDDN8., MONYY7., YYQ6.
_DAYS = (
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|YYWEEK[UVW]"
    r"|(WEEK|WORD)DAT[EX]|NLDATE[A-Z]*|EURDF[A-Z]+|(B|E|IS)8601DA|JULIAN|NENGO|MINGUO"
    r"|YEAR|QTRR?|MONTH|MONNAME|WEEK[UVW]|DAY|JULDAY|WEEKDAY|DOWNAME"  # show a part of the date
)
_MILLISECONDS_IN_UNIT = {_SECONDS: 1000, _DAYS: 86_400_000}


def load_sas(handle: IO[bytes]) -> Variables:
    """Return the table in a .sas7bdat file."""
    with (
        library_reading("SAS file"),
        pd.read_sas(handle, format="sas7bdat", iterator=True) as reader,
    ):
        check_size(cells=reader.row_count * len(reader.columns))
        frame = reader.read()
    return {"": _with_dates(frame, [column.format for column in reader.columns])}


def load_sas_transport(handle: IO[bytes]) -> Variables:
    """Return the table in SAS's transport format, .xpt."""
    if handle.read().count(_MEMBER_HEADER) > 1:
        raise Refusal("This SAS file holds several data sets. Save the panel by itself.")
    with library_reading("SAS file"), pd.read_sas(handle, format="xport", iterator=True) as reader:
        check_size(cells=reader.nobs * len(reader.columns))
        if reader.nobs == 0:
            return {}
        frame = reader.read()
    formats = [field["nform"].decode("latin-1") for field in reader.fields]
    return {"": _with_dates(frame.replace(_TRANSPORT_ZERO, 0.0), formats)}


def _with_dates(frame: pd.DataFrame, formats: list[str]) -> pd.DataFrame:
    """Convert the columns of numbers that have the format of a date, unless pandas has."""
    frame = frame.reset_index(drop=True)
    for name, sas_format in zip(frame.columns, formats, strict=False):  # an empty table has none
        without_width = sas_format.upper().rstrip("0123456789. \0")
        for pattern, milliseconds in _MILLISECONDS_IN_UNIT.items():
            if re.fullmatch(pattern, without_width) and frame[name].dtype.kind == "f":
                elapsed = np.round(frame[name].to_numpy() * milliseconds)
                frame[name] = _ORIGIN + elapsed.astype("timedelta64[ms]")
    return frame
