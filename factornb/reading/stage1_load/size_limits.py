"""The limits on the size of a file, and the error by which a loader refuses one."""

from collections.abc import Iterator
from typing import IO

# A file at these limits is read in a few gigabytes of memory. They admit a panel of
# 50,000 x 500 at full precision, and a long table of ten million lines.
MOST_BYTES = 750_000_000
MOST_CELLS = 45_000_000
# A workbook is read cell by cell in Python, which is far slower.
MOST_WORKBOOK_CELLS = 25_000_000
# The bytes or characters handled at a time: few enough that working copies stay small.
BLOCK = 2**19


class Refusal(ValueError):
    """A loader's own message, as against the error of a library that met a damaged file."""


def check_size(size: int = 0, cells: int = 0, workbook: bool = False) -> None:
    """Refuse a file with too many bytes (``size``) or cells."""
    most_cells = MOST_CELLS
    if workbook:
        most_cells = min(MOST_CELLS, MOST_WORKBOOK_CELLS)
    if size > MOST_BYTES or cells > most_cells:
        raise Refusal(
            f"The file is past the limit of {MOST_BYTES // 10**6} MB (unpacked) or {most_cells:,} "
            "cells. Save a part of it, or load it yourself and pass the array to estimate."
        )


def blocks(handle: IO[bytes]) -> Iterator[bytes]:
    """Read a stream piece by piece, up to the limit: a packed file hides its true size."""
    size = 0
    while block := handle.read(BLOCK):
        size += len(block)
        check_size(size)
        yield block
