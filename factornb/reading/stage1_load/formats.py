"""From a file to grids of cells: it is unpacked, and its first bytes name its format.

Text goes on to ``text``, Excel's workbooks to ``workbooks``, and the rest to ``loaders``.
"""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TypeVar

from ...checks import listing
from ..options import ReadOptions
from .decoding import CONTROL_BYTE
from .failures import library_reading, loading
from .grid import Builder, Grid
from .loaders import LOADERS, TEXT_LOADERS, load_npz
from .size_limits import BLOCK, Refusal, blocks, check_size
from .text import count_fields, text_grid
from .variables import Stored, Variables, stored_grid, tables_among
from .workbooks import load_xlsx

Entry = TypeVar("Entry")

# A signature is a pattern that a file's first bytes match. All of them lie within this many,
# and so does a control byte of each binary format.
_SIGNATURE_BYTES = 1024
_ZIP = rb"PK\x03\x04"
_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat")
_ENCRYPTED = 1  # the flag of a file in a zip archive
_COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ": lzma}
# Formats that are not read, but are known, so that the message can name them.
_REFUSED = {
    rb"\$FL[23]": "an SPSS file",
    rb"HEADER RECORD\*{7}LIBV8": "a SAS transport file of version 8 (version 5 is read)",
    rb"\*\*COMPRESSED\*\*": "a SAS file from PROC CPORT",
    rb"<stata_dta><header><release>1[2-9]": "a Stata file of a format later than 119",
    rb"PARE": "an encrypted Parquet file",
    rb"PK.{28}mimetypeapplication/vnd.oasis": "an OpenDocument file",
    rb"MATLAB 7\.\d MAT": "a MATLAB file of version 7.3 (its option -v7 writes one that is read)",
    rb"\x89HDF|CDF[\x01\x02\x05]": "an HDF5 or NetCDF file",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run any code",
    rb"SQLite format 3\0": "an SQLite database",
    rb"New MicroTSP Workfile|EViews File V": "an EViews workfile",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar *\0": "a 7z, RAR, Zstandard or tar archive",
}
_REFUSED_TEXT = {rb".{0,200}SPSS PORT FILE": "an SPSS file"}
# By the name of a file that the archive holds.
_REFUSED_ARCHIVES = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "content.xml": "an OpenDocument file",
}
# An unpacked file larger than this is kept on disk, to leave the memory for its cells.
_MOST_BYTES_IN_MEMORY = 8 * BLOCK
# A message lists no more sheets than this.
_SHEETS_LISTED = 20


def load_grids(path: Path, options: ReadOptions) -> list[Grid]:
    """Read a file by its content, whatever its extension."""
    with loading(), ExitStack() as open_files:
        try:
            check_size(path.stat().st_size)
            handle: IO[bytes] = open_files.enter_context(path.open("rb"))
        except OSError as error:
            raise Refusal(f"The file cannot be read: {error.strerror}. Check the path.") from error
        handle = _decompressed(handle, open_files)
        if _is_zip(handle):
            archive = _open_archive(handle)
            # Without the folders, and the clutter that macOS adds.
            members = [name for name in archive.namelist() if not re.search(r"__MACOSX|/$", name)]
            text_files = [name for name in members if name.lower().endswith(_TEXT_ENDINGS)]
            if len(members) != 1 or text_files or members[0].endswith(".npy"):
                return _archive_grids(handle, text_files, options)
            # The archive merely wraps another file, as panel.zip does panel.xlsx.
            handle = open_files.enter_context(_temporary_copy(archive.open(members[0])))
        return _file_grids(handle, options)


def _look_up(
    handle: IO[bytes], binary: dict[bytes, Entry], text: dict[bytes, Entry] | None = None
) -> Entry | None:
    """Return the entry of the first signature that the file has, and rewind the file."""
    handle.seek(0)
    opening = handle.read(_SIGNATURE_BYTES)
    handle.seek(0)
    by_signature = dict(text or {})
    # Text is of no binary format, however it starts: PAR1,PAR2,PAR3 is not Parquet.
    if CONTROL_BYTE.search(opening):
        by_signature.update(binary)
    for signature, entry in by_signature.items():
        if re.match(signature, opening, re.DOTALL):
            return entry
    return None


def _decompressed(handle: IO[bytes], open_files: ExitStack) -> IO[bytes]:
    """Undo gzip, bzip2 or xz. The result can be read more than once, even from a pipe."""
    if not handle.seekable():
        handle = open_files.enter_context(_temporary_copy(handle))
    compression = _look_up(handle, _COMPRESSIONS)
    if compression is None:
        return handle
    with library_reading("file"):
        return open_files.enter_context(_temporary_copy(compression.open(handle)))


@contextmanager
def _temporary_copy(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Copy a stream to a temporary file, up to the limit on size."""
    with tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as copy:
        for block in blocks(stream):
            copy.write(block)
        copy.seek(0)
        yield copy


def _is_zip(handle: IO[bytes]) -> bool:
    """Tell whether the file is a zip archive, and not of a kind that is refused by name."""
    return _look_up(handle, {_ZIP: True}) is not None and _look_up(handle, _REFUSED) is None


def _open_archive(handle: IO[bytes]) -> zipfile.ZipFile:
    """Open a zip archive, unless it is too large, locked, or packed by a method that is unknown."""
    with library_reading("file"):
        archive = zipfile.ZipFile(handle)
        check_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            if member.flag_bits & _ENCRYPTED:
                raise Refusal("This archive has a password. Unpack it, and read what it holds.")
            archive.open(member).close()
    return archive


def _file_grids(handle: IO[bytes], options: ReadOptions) -> list[Grid]:
    """Read an unpacked file. It is text if no signature says otherwise."""
    refused = _look_up(handle, _REFUSED, _REFUSED_TEXT)
    if refused:
        raise Refusal(f"This is {refused}. That format is not read: save the data as CSV.")
    if _is_zip(handle):  # a workbook or .npz, itself zipped
        return _archive_grids(handle, [], options)
    loader = _look_up(handle, LOADERS, TEXT_LOADERS)
    if loader:
        form, load = loader
        return _table_grids(tables_among(load(handle)), form, options)
    _chosen_sheets([""], options)  # refuses the option, since text has no sheets
    check_size(cells=count_fields(handle))
    return [text_grid(handle, options, "")]


def _archive_grids(handle: IO[bytes], text_files: list[str], options: ReadOptions) -> list[Grid]:
    """Read a zip archive: a workbook, NumPy's .npz, or text files, each of which is a sheet."""
    archive = _open_archive(handle)
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return _table_grids(load_xlsx(handle), "a workbook", options)
    if all(name.endswith(".npy") for name in names):
        return _table_grids(tables_among(load_npz(archive)), "a NumPy file", options)
    if not text_files:
        kinds = [kind for name, kind in _REFUSED_ARCHIVES.items() if name in names]
        kind = next(iter(kinds), "an archive with no CSV in it")
        raise Refusal(f"This is {kind}, which is not read. Save the data as CSV or .xlsx.")
    chosen = _chosen_sheets(text_files, options)
    # The limit is on all the files together, and is checked before any is read.
    fields = 0
    for name in chosen:
        fields += count_fields(archive.open(name))
        check_size(cells=fields)
    return [text_grid(archive.open(name), options, name) for name in chosen]


def _table_grids(tables: Variables, form: str, options: ReadOptions) -> list[Grid]:
    """Return a grid for each chosen table that a library has loaded."""
    if not tables:
        raise Refusal(f"This is {form}, but it holds no matrix or table. Save the panel as one.")
    chosen = _chosen_sheets(list(tables), options)
    frames = (tables[name].frame for name in chosen if isinstance(tables[name], Stored))
    check_size(cells=sum(frame.size for frame in frames))
    grids = []
    for name in chosen:
        table = tables.pop(name)  # so that its memory is freed before the next is converted
        if isinstance(table, Stored):
            grids.append(stored_grid(table, form, name, options))
        else:
            grids.append(Grid(Builder(options.na_values).rows(table), form, name))
            # A sheet's blank cells take room too, though the file does not list them.
            check_size(cells=sum(grid.cells.kind.size for grid in grids))
    return grids


def _chosen_sheets(names: list[str], options: ReadOptions) -> list[str]:
    """Return the sheet that the user asked for, by name or by number, or else all of them."""
    sheet = options.sheet
    if sheet is None:
        return names
    if names == [""]:
        raise Refusal("This file has no sheets, so the option sheet does not apply.")
    if sheet in names:
        return [sheet]
    if sheet.isdigit() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    raise Refusal(f"There is no sheet {sheet!r}. There are: {listing(names, _SHEETS_LISTED)}.")
