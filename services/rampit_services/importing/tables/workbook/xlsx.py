"""The marks of an XLSX workbook."""

import posixpath
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring
from xml.parsers import expat
from zipfile import ZipFile

from rampit_schemas.errors import RampitError
from rampit_services.importing.tables.cells import MOST_LINES, MOST_ROWS
from rampit_services.importing.tables.workbook.marks import NO_RESULT, Place, SheetMarks, error_cell

_BUILT_IN_FORMATS = {"2": "0.00", "9": "0%", "10": "0.00%"}


def xlsx_marks(archive: ZipFile, path: Path) -> dict[str, SheetMarks]:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book, links = (
        fromstring(archive.read(parts[n])) for n in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lower()[1:] for link in links}
    formats = _formats(fromstring(archive.read(parts["xl/styles.xml"]))) if "xl/styles.xml" in parts else {}
    # Programs that cannot calculate leave a zero for each result and ask Excel to work them out.
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    marks = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        marks[sheet.attrib["name"]] = _XlsxScan(path, formats, stale).run(archive.read(parts[targets[link]]))
    return marks


def _formats(styles: Element) -> dict[str, str]:
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN_FORMATS | {each.attrib["numFmtId"]: each.attrib["formatCode"] for each in own}
    used = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): codes[code] for index, code in enumerate(used) if code in codes}


class _XlsxScan:
    def __init__(self, path: Path, formats: dict[str, str], stale: bool) -> None:
        self._marks, self._formats, self._stale = SheetMarks(path), formats, stale
        self._parser = expat.ParserCreate()
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._result: list[str] = []

    def run(self, xml: bytes) -> SheetMarks:
        if xml.count(b"</c></row>") > MOST_LINES:
            raise RampitError("table.too_many_rows", file=self._marks.path, most=MOST_ROWS)
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)
        return self._marks

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self._cell = attributes
                self._column = _column(attributes["r"]) if "r" in attributes else self._column + 1
            case "v" | "is":
                self._value()
            case "f" if self._cell:
                self._watch_result()
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
                if attributes.get("hidden") in ("1", "true"):
                    self._marks.hidden_rows.add(self._row)
            case "mergeCell":
                first, _, last = attributes["ref"].partition(":")
                self._marks.merged.append((_place(first), _place(last or first)[0]))
            case "extLst":  # its formulas belong to no cell
                self._cell = {}

    def _value(self) -> None:
        self._marks.reach(self._row, self._column)
        if code := self._formats.get(self._cell.get("s", "0")):
            self._marks.formats[self._row, self._column] = code
        if self._cell.get("t") == "e":
            self._watch_result()

    def _watch_result(self) -> None:
        self._marks.reach(self._row, self._column)
        self._result.clear()
        self._parser.CharacterDataHandler = self._result.append
        self._parser.EndElementHandler = self._end

    def _end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "f":
                self._result.clear()
            case "c":
                self._parser.CharacterDataHandler = self._parser.EndElementHandler = None
                self._judge("".join(self._result).strip(), self._cell.get("t"))

    def _judge(self, result: str, kind: str | None) -> None:
        if kind == "e":
            self._marks.spoilt[self._row, self._column] = error_cell(result)
        elif (not result and kind != "str") or (self._stale and result in ("", "0")):
            self._marks.spoilt[self._row, self._column] = NO_RESULT


def _place(reference: str) -> Place:
    return int("".join(filter(str.isdigit, reference))) - 1, _column(reference)


def _column(reference: str) -> int:
    return _index(reference.rstrip("0123456789"))


@lru_cache(maxsize=1024)
def _index(letters: str) -> int:
    return sum((ord(char) - ord("A") + 1) * 26**power for power, char in enumerate(letters.upper()[::-1])) - 1
