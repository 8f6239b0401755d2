"""The marks of an ODS workbook, which keeps each cell's text as it was shown."""

import re
from pathlib import Path
from xml.parsers import expat
from zipfile import ZipFile

from rampit_schemas.errors import RampitError
from rampit_services.importing.tables.workbook.marks import NO_RESULT, SheetMarks, error_cell

_CELLS = ("table:table-cell", "table:covered-table-cell")
_NUMBER = re.compile(r"-?[\d.,\s']+")


def ods_marks(archive: ZipFile, path: Path) -> dict[str, SheetMarks]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise RampitError("table.password", file=path)
    scan, parser = _OdsScan(path), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text.append
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    return scan.sheets


class _OdsScan:
    def __init__(self, path: Path) -> None:
        self.sheets: dict[str, SheetMarks] = {}
        self.text: list[str] = []
        self._marks = SheetMarks(path)
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell = attributes
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated", "1"))
            self.text.clear()
        elif tag == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated", "1"))
            self._columns = range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self._marks.hidden_rows.add(self._rows.start)
        elif tag == "table:table":
            self._marks = self.sheets[attributes["table:name"]] = SheetMarks(self._marks.path)
            self._rows = range(0)

    def end(self, tag: str) -> None:
        if tag == "office:annotation":
            self.text.clear()
        elif tag in _CELLS and ("office:value-type" in self._cell or "table:formula" in self._cell):
            self._marks.reach(self._rows.start, self._columns[-1], len(self._rows))
            self._mark(self._cell, "".join(self.text).strip())

    def _mark(self, cell: dict[str, str], text: str) -> None:
        marks, places = self._marks, [(row, column) for row in self._rows for column in self._columns]
        if (spanned := int(cell.get("table:number-rows-spanned", "1"))) > 1:
            marks.merged.append((places[0], self._rows.start + spanned - 1))
        if cell.get("calcext:value-type") == "error":
            marks.spoilt.update(dict.fromkeys(places, error_cell(text)))
        elif "office:value-type" not in cell and not cell["table:formula"].count('""'):
            marks.spoilt.update(dict.fromkeys(places, NO_RESULT))
        elif cell.get("office:value-type") == "percentage":
            marks.formats.update(dict.fromkeys(places, "0%"))
        elif (
            (value := cell.get("office:value")) and text != value and (shown := _telling(text, float(value)))
        ):
            marks.shown.update(dict.fromkeys(places, shown))


def _next(before: range, count: str) -> range:
    return range(before.stop, before.stop + int(count))


def _telling(text: str, value: float) -> str | None:
    """The text, unless it only rounds the value or groups its digits."""
    if not _NUMBER.fullmatch(text):
        return text
    plain = text.replace(",", ".")
    return plain if re.fullmatch(r"\d+(\.\d+)?", plain) and float(plain) == value else None
