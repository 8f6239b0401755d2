"""The marks of an XLS workbook."""

import io
from pathlib import Path

import xlrd
from xlrd.sheet import Sheet

from rampit_schemas.errors import RampitError
from rampit_services.importing.tables.workbook.marks import SheetMarks, error_cell


def xls_marks(data: bytes, path: Path) -> dict[str, SheetMarks]:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # accounting programs write a harmless fault
        )
    except Exception as error:  # xlrd meets damage with whatever exception comes first
        key = "table.password" if "encrypted" in str(error) else "table.not_a_workbook"
        raise RampitError(key, file=path, cause=str(error)[:80]) from None
    codes = {key: each.format_str for key, each in book.format_map.items()}
    formats = [codes.get(style.format_key) for style in book.xf_list]
    return {sheet.name: _marks(sheet, formats, path) for sheet in book.sheets()}


def _marks(sheet: Sheet, formats: list[str | None], path: Path) -> SheetMarks:
    marks = SheetMarks(path)
    marks.merged = [((first, column), after - 1) for first, after, column, _ in sheet.merged_cells]
    marks.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                marks.reach(row, column)
            if kind == xlrd.XL_CELL_ERROR:
                code = int(sheet.cell_value(row, column))
                marks.spoilt[row, column] = error_cell(xlrd.error_text_from_code.get(code, "#"))
            elif kind == xlrd.XL_CELL_NUMBER and (shape := formats[sheet.cell_xf_index(row, column)]):
                marks.formats[row, column] = shape
    return marks
