"""MATLAB's .mat files, of versions 4 to 7, through SciPy."""

import math
from contextlib import suppress
from typing import IO

from .failures import library_reading
from .size_limits import Refusal, check_size
from .variables import Variables, flattened, tables_among

_OBJECTS = (
    "MATLAB objects, such as a table, datetime or string, which only MATLAB can read. Convert "
    "them with table2array, datenum or cellstr"
)


def load_matlab(handle: IO[bytes]) -> Variables:
    """Return the matrices in a MATLAB file, and in its structures."""
    import scipy.io
    import scipy.sparse

    with library_reading("MATLAB file"):
        # An object has no shape to list. The tables are then counted once they are loaded.
        with suppress(TypeError):
            check_size(cells=sum(math.prod(shape) for _, shape, _ in scipy.io.whosmat(handle)))
        loaded = scipy.io.loadmat(handle, simplify_cells=True)

    variables = {}
    has_objects = False
    for name, value in flattened(loaded).items():
        if isinstance(value, scipy.io.matlab.MatlabOpaque):
            has_objects = True
        elif scipy.sparse.issparse(value):
            check_size(cells=math.prod(value.shape))
            variables[name] = value.toarray()
        else:
            variables[name] = value

    tables = tables_among(variables)
    if has_objects:
        if not tables:
            raise Refusal(f"This file holds no matrix, but {_OBJECTS}.")
        for table in tables.values():
            table.notes.append(f"Left out {_OBJECTS}.")
    return tables
