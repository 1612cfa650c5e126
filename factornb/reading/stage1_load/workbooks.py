"""Excel's workbooks as rows of values: .xlsx through openpyxl, and .xls through xlrd."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from .failures import library_reading
from .size_limits import Refusal, blocks, check_size
from .variables import Variables

if TYPE_CHECKING:  # these are slow to import, so each function imports the one that it needs
    import xlrd
    from openpyxl import Workbook

# A program that writes a formula, but does not compute it, leaves <f>A1+B1</f><v/></c>.
_UNCOMPUTED = re.compile(rb"<(/f>|f[^>]*/>)(<v ?/>|<v></v>)?</c>")
# That may straddle two blocks, so this much of one block is searched again with the next.
_OVERLAP_BYTES = 500

_ENCRYPTED = "This workbook is encrypted. Save it as .xlsx with no password."
# xlrd has one class of error for everything. These are its words for files that are not damaged.
_SOUND_FILES = {
    "Workbook is encrypted": _ENCRYPTED,
    "Can't find workbook in OLE2 compound document": (
        "This is an Office document, but not a workbook. Save its table as CSV or .xlsx."
    ),
}


def load_xlsx(handle: IO[bytes]) -> Variables:
    """Return the rows of each sheet of an .xlsx workbook. They are read only when asked for."""
    import openpyxl

    uncomputed = _survey(zipfile.ZipFile(handle))
    formulas = None
    with library_reading("workbook"):
        values = openpyxl.load_workbook(handle, read_only=True, data_only=True)
        if uncomputed:
            formulas = openpyxl.load_workbook(handle, read_only=True, data_only=False)
    return {sheet.title: _xlsx_rows(values, formulas, sheet.title) for sheet in values.worksheets}


def _xlsx_rows(values: "Workbook", formulas: "Workbook | None", name: str) -> Iterator[list]:
    """Yield the values in each row of a sheet, and check them against the formulas if given."""
    formula_rows = None
    if formulas is not None:
        formula_rows = _cell_rows(formulas, name)
    for row in _cell_rows(values, name):
        if formula_rows is not None:
            _check_computed(row, next(formula_rows), name)
        yield [cell.value for cell in row]


def _survey(archive: zipfile.ZipFile) -> bool:
    """Check the number of cells, and tell whether some formula may lack a result.

    A search of the sheets' XML takes a small part of the time that openpyxl needs to read it.
    """
    sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
    cells = 0
    uncomputed = False
    overlap = b""
    for name in sheets:
        for block in blocks(archive.open(name)):
            cells += block.count(b"c>")  # a cell ends in </c>, or in </x:c>
            check_size(cells=cells, workbook=True)
            if not uncomputed and b"f" in block:  # a block of plain numbers has no f at all
                uncomputed = _UNCOMPUTED.search(overlap + block) is not None
            overlap = block[-_OVERLAP_BYTES:]
    return uncomputed


def _cell_rows(book: "Workbook", name: str) -> Iterator[tuple]:
    """Yield the rows of a sheet, as openpyxl's cells."""
    sheet = book[name]
    sheet.reset_dimensions()  # some programs record the extent wrongly
    with library_reading("workbook"):
        yield from sheet.iter_rows()


def _check_computed(values: tuple, formulas: tuple, sheet: str) -> None:
    """Refuse a row in which a formula has no result, which would pass for a missing value."""
    for cell, formula in zip(values, formulas, strict=False):
        # A result of the type "str" with no value is the empty text, as of =IF(A1>0,A1,"").
        no_result = cell.value is None and cell.data_type != "str"
        if no_result and formula.data_type == "f":
            raise Refusal(
                f"Cell {formula.coordinate} of sheet {sheet!r} is a formula with no saved "
                "result. Open the workbook in a spreadsheet program, and save it again."
            )


def load_xls(handle: IO[bytes]) -> Variables:
    """Return the rows of each sheet of a workbook in the format of Excel 97 to 2003."""
    import xlrd

    data = handle.read()
    # An .xlsx with a password is stored in the same kind of container as an .xls.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Refusal(_ENCRYPTED)
    # xlrd would print its remarks, if it had no file for them.
    with library_reading(".xls workbook"), tempfile.TemporaryFile("w") as log:
        try:
            book = xlrd.open_workbook(file_contents=data, logfile=log, ragged_rows=True)
        except xlrd.XLRDError as error:
            if str(error) in _SOUND_FILES:
                raise Refusal(_SOUND_FILES[str(error)]) from error
            raise
    check_size(cells=sum(sheet.nrows * sheet.ncols for sheet in book), workbook=True)
    return {sheet.name: _xls_rows(sheet, book.datemode) for sheet in book}


def _xls_rows(sheet: "xlrd.sheet.Sheet", datemode: int) -> Iterator[list[object]]:
    """Yield the values in each row. xlrd gives dates, truth values and errors as numbers."""
    import xlrd

    def value(cell: "xlrd.sheet.Cell") -> object:
        """Return what the cell's number stands for."""
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, datemode)
            if cell.value < 1:  # less than a day: a time, such as 09:30
                return moment.time()
            return moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        return cell.value

    for row in sheet.get_rows():
        yield [value(cell) for cell in row]
