"""The sheets of an XLSX, XLS or ODS workbook as cells.

calamine gives the values. It gives an error or a formula with no result as an empty cell, and knows nothing
of formats, so a short pass over each kind of file adds those marks.
"""

import io
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase
from rampit_services.importing.tables.cells import Cell, CellGrid, InvalidCell, Line, tidy
from rampit_services.importing.tables.workbook.marks import SheetMarks
from rampit_services.importing.tables.workbook.ods import ods_marks
from rampit_services.importing.tables.workbook.xlsx import xlsx_marks

_UNPACKED_MB = 200
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, ParseError),
    *(LookupError, ValueError, EOFError, RuntimeError, OSError),
)
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")


def read_sheets(data: bytes, path: Path, wanted: str | None) -> list[CellGrid]:
    """The sheet that is named, or else all that are not hidden."""
    try:
        marks = _marks(data, path)  # first, as it refuses what calamine would fill the memory with
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = [book.get_sheet_by_name(name) for name in _names(book, path, wanted) if name in marks]
            return [_grid(sheet, marks[sheet.name]) for sheet in sheets]
    except _DAMAGE as error:
        raise RampitError("table.not_a_workbook", file=path, cause=str(error)[:80]) from None


def _marks(data: bytes, path: Path) -> dict[str, SheetMarks]:
    if not data.startswith(b"PK"):
        from rampit_services.importing.tables.workbook.xls import xls_marks

        if _ENCRYPTED_XLSX in data:
            raise RampitError("table.password", file=path)
        return xls_marks(data, path)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _UNPACKED_MB * 2**20:
            raise RampitError("table.too_large_unpacked", file=path, limit_mb=_UNPACKED_MB)
        return (ods_marks if "mimetype" in archive.namelist() else xlsx_marks)(archive, path)


def _names(book: CalamineWorkbook, path: Path, wanted: str | None) -> list[str]:
    if wanted is None:
        return [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    if wanted not in book.sheet_names:
        raise RampitError("table.no_such_sheet", file=path, sheet=wanted, known=", ".join(book.sheet_names))
    return [wanted]


def _grid(sheet: CalamineSheet, marks: SheetMarks) -> CellGrid:
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    marks.apply(rows)
    lines: list[Line] = [(k + 1, row) for k, row in enumerate(rows) if row.count("") < len(row)]
    hidden = frozenset(number for number, _ in lines if number - 1 in marks.hidden_rows)
    return CellGrid(lines, phrase("table.sheet", sheet=sheet.name), sheet=sheet.name, hidden=hidden)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return InvalidCell(phrase("table.not_a_value", given=str(value).upper()))
    if isinstance(value, int | float):
        return float(value)
    return InvalidCell(phrase("table.date", given=value), is_date=True)
