"""Read a panel from a file as people save it. ``pipeline`` does the work."""

import os
from typing import Any

import pandas as pd

from .fred import read_fred as read_fred  # released programs import it from here
from .pipeline import read_file


def read_panel(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read periods by series from a file as people save it.

    The formats are delimited text, Excel, Parquet, Feather, Stata, SAS, MATLAB, NumPy and R,
    plain or packed by gzip, bzip2, xz or zip.

    Titles, footers, rows of totals, counters and text are left out. A column of totals is read
    as a series, unless ``exclude`` names it. A FRED-MD or FRED-QD file is transformed by its own
    codes. Where the file could be read in two ways, a warning or an error names the option
    that settles it.

    Parameters
    ----------
    path : path
        The file. Its content decides the format.
    **options
        ``sheet``, ``table``, ``block``, ``encoding``, ``delimiter``, ``decimal``, ``header``,
        ``layout``, ``date_column``, ``dayfirst``, ``date_origin``, ``frequency``,
        ``series_column``, ``value_column``, ``field``, ``columns``, ``exclude``, ``keep``,
        ``na_values``, ``keep_codes``, ``ragged`` and ``raw``.
        ``factornb estimate --help`` explains each.

    Returns
    -------
    DataFrame
        Floats, oldest first, with NaN for missing values. The index holds the dates, if the file
        has any. ``attrs["notes"]`` says what was read and what was left out.
    """
    return read_file(path, **options)
