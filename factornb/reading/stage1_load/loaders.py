"""The formats that a library loads. Each loader checks the size first, from the file's header.

A new format is one function, which returns frames or arrays by name, and one row of ``LOADERS``.
Libraries are imported where they are used, because most are slow to import.
"""

import math
import zipfile
from collections.abc import Iterable
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from .failures import library_reading
from .matlab_files import load_matlab
from .r_files import load_r
from .sas_files import load_sas, load_sas_transport
from .size_limits import Refusal, check_size
from .variables import Stored, Variables
from .workbooks import load_xls

# Have pandas register its type for periods with Arrow, without which 1998-01 is loaded as 336.
pa.array(pd.PeriodIndex([], freq="M").array)


def load_parquet(handle: IO[bytes]) -> Variables:
    """Return the table in a Parquet file."""
    import pyarrow.parquet

    with library_reading("Parquet file"):
        file = pyarrow.parquet.ParquetFile(handle)
        check_size(cells=file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
    return _from_arrow(table)


def load_feather(handle: IO[bytes]) -> Variables:
    """Return the table in a Feather file."""
    with library_reading("Feather file"):
        file = pa.ipc.open_file(handle)
        batches = map(file.get_batch, range(file.num_record_batches))
        table = _within_limit(batches, file.schema)
    return _from_arrow(table)


def load_first_feather(handle: IO[bytes]) -> Variables:
    """Return the table in a Feather file of version 1, which is no larger in memory."""
    import pyarrow.feather

    with library_reading("Feather file"):
        table = pyarrow.feather.read_table(handle)
    check_size(cells=table.num_rows * table.num_columns)
    return _from_arrow(table)


def load_arrow_stream(handle: IO[bytes]) -> Variables:
    """Return the table in an Arrow stream."""
    with library_reading("Arrow stream"):
        stream = pa.ipc.open_stream(handle)
        table = _within_limit(stream, stream.schema)
    return _from_arrow(table)


def _within_limit(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> pa.Table:
    """Join batches of rows, and count their cells on the way, since no header does."""
    kept = []
    cells = 0
    for batch in batches:
        cells += batch.num_rows * batch.num_columns
        check_size(cells=cells)
        kept.append(batch)
    return pa.Table.from_batches(kept, schema)


def _from_arrow(table: pa.Table) -> Variables:
    """Return an Arrow table as a frame, with the index that pandas may have stored in it."""
    return {"": table.to_pandas(split_blocks=True)}  # which saves a copy of the columns


def load_stata(handle: IO[bytes]) -> Variables:
    """Return the table in a Stata file. Labelled numbers stay numbers, as answers must."""
    with (
        library_reading("Stata file"),
        pd.read_stata(handle, iterator=True, convert_categoricals=False) as reader,
    ):
        columns = len(reader.variable_labels())  # this reads the header
        # pandas has no public name for the number of rows, or for a column's format or labels.
        check_size(cells=getattr(reader, "_nobs", 0) * columns)
        # pandas knows %tm as a format of dates, but not %-tm, which only aligns them to the left.
        formats = getattr(reader, "_fmtlist", [])
        formats[:] = [shown_as.replace("%-", "%") for shown_as in formats]
        frame = reader.read()
        label_sets = reader.value_labels()
    set_names = getattr(reader, "_lbllist", frame.columns)

    table = Stored(frame)
    for name, set_name in zip(frame.columns, set_names, strict=True):
        labels = label_sets.get(set_name, {})
        if frame[name].is_unique and frame[name].isin(labels).all():  # each row has its own name
            frame[name] = frame[name].map(labels)
        elif labels:
            table.value_labels[name] = {str(code): label for code, label in labels.items()}
    return {"": table}


def load_npy(handle: IO[bytes]) -> Variables:
    """Return the array in NumPy's .npy."""
    with library_reading("NumPy file"):
        _checked_npy_cells(handle)
        handle.seek(0)
        return {"": np.load(handle, allow_pickle=False)}


def load_npz(archive: zipfile.ZipFile) -> Variables:
    """Return the arrays in NumPy's .npz, which is a zip archive of .npy files."""
    names = archive.namelist()
    with library_reading("NumPy file"):
        check_size(cells=sum(_checked_npy_cells(archive.open(name)) for name in names))
        return {
            name.removesuffix(".npy"): np.load(archive.open(name), allow_pickle=False)
            for name in names
        }


def _checked_npy_cells(handle: IO[bytes]) -> int:
    """Count the cells of an array from its header. Refuse one that is too large, or unsafe."""
    version, _ = np.lib.format.read_magic(handle)
    if version == 1:
        shape, _, dtype = np.lib.format.read_array_header_1_0(handle)
    else:  # version 3 differs from 2 only in the encoding of names
        shape, _, dtype = np.lib.format.read_array_header_2_0(handle)
    if dtype.hasobject:
        raise Refusal("This NumPy file holds a pickle, which could run any code. Save floats.")
    items = math.prod(shape)
    cells = items * max(len(dtype.names or ()), 1)  # a record has a cell for each of its fields
    check_size(items * dtype.itemsize, cells)
    return cells


# Each key is a pattern that the first bytes of such a file match. Its value is what the notes call
# the format, and the function that loads it.
LOADERS = {
    rb"\xd0\xcf\x11\xe0": ("an .xls workbook", load_xls),
    rb"PAR1": ("a Parquet file", load_parquet),
    rb"ARROW1\0": ("a Feather file", load_feather),
    rb"FEA1": ("a Feather file", load_first_feather),
    rb"\xff{4}..[\0-\x0f]\0.\0\0\0": ("an Arrow stream", load_arrow_stream),
    # Before Stata 13 a file began with its version (102 to 115), its byte order, and a 1.
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("a Stata file", load_stata),
    rb"\0{12}\xc2\xea\x81\x60": ("a SAS file", load_sas),
    rb"HEADER RECORD\*{7}LIB": ("a SAS file", load_sas_transport),
    rb"MATLAB 5\.0 MAT": ("a MATLAB file", load_matlab),
    # Version 4 has no mark. It starts with five integers, in either byte order: the type, rows,
    # columns, 1 if complex, and the length of the name that follows.
    rb"[\0-\x34]\0{3}.{8}[\0\1]\0{3}.\0{3}[A-Za-z]": ("a MATLAB file", load_matlab),
    rb"\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.[A-Za-z]": ("a MATLAB file", load_matlab),
    rb"\x93NUMPY": ("a NumPy file", load_npy),
    # An .RData file, and an .rds.
    rb"RD[XB][23]\n|X\n\0\0\0|B\n[\2\3]\0\0\0": ("an R file", load_r),
}
# The same two saved as text, with the versions of the format and of R: A, 3, 262658.
TEXT_LOADERS = {rb"(RDA[23]\r?\n)?A\r?\n[23]\r?\n\d{6}\r?\n": ("an R file", load_r)}
