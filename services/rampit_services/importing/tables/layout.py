"""Cuts a file into cells, chooses the sheet or the separator, and refuses a header that leaves room for
doubt.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from rampit_schemas.columns import LENGTH, Column
from rampit_schemas.decoding import decode_typed, encoding_of, quoted, read_bytes
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase
from rampit_services.importing.tables.cells import (
    LIMIT_MB,
    MOST_LINES,
    MOST_ROWS,
    Cell,
    CellGrid,
    Line,
    parse,
    tidy,
    written,
)
from rampit_services.importing.tables.header import (
    SEARCHED_LINES,
    FoundColumn,
    TableHeader,
    find_header,
    label,
)

SEPARATORS = {
    "\t": "table.tab",
    ";": "table.semicolon",
    "|": "table.bar",
    ",": "table.comma",
    " ": "table.spaces",
}

_FILLED_LINE = re.compile(r'^[ \t;,|"]*+[^\n]', re.MULTILINE)
_UNIT_APART = re.compile(r"(?<=,) (?=[^\W\d])|(?<=\w) (?=[(\[])")
Layout = tuple[CellGrid, TableHeader]
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SMALL_UNITS = re.compile(r"\b(?:в|in) (?:мм|см|mm|cm|миллиметрах|сантиметрах|millimet\w+)\b", re.IGNORECASE)


class TextFile:
    def __init__(self, data: bytes, path: Path) -> None:
        self._path = path
        self._text = decode_typed(data, path)
        self._encoding = encoding_of(data).removesuffix("-sig").upper()
        if next(islice(_FILLED_LINE.finditer(self._text), MOST_LINES, None), None):
            raise RampitError("table.too_many_rows", file=path, most=MOST_ROWS)

    def beginnings(self, count: int) -> list[CellGrid]:
        """The first lines as each separator would cut them."""
        there = [each for each in SEPARATORS if each in self._text] or [","]
        return [self._grid(each, list(islice(self._lines(each, strict=False), count))) for each in there]

    def whole(self, separator: str) -> CellGrid:
        return self._grid(separator, list(self._lines(separator, strict=True)))

    def _grid(self, separator: str, lines: list[Line]) -> CellGrid:
        origin = phrase("table.text_file", encoding=self._encoding, separator=phrase(SEPARATORS[separator]))
        return CellGrid(lines, origin, separator=separator)

    def _lines(self, separator: str, *, strict: bool) -> Iterator[Line]:
        reader = csv.reader(self._source(separator), delimiter=separator, skipinitialspace=True)
        number = 1
        try:
            for row in reader:
                cells: list[Cell] = [tidy(cell) for cell in row]
                if strict and reader.line_num > number and _swallowed_rows(row, separator):
                    raise RampitError("table.open_quote", file=self._path, line=number)
                if any(cells):
                    yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            if strict:
                raise RampitError("table.open_quote", file=self._path, line=number) from None

    def _source(self, separator: str) -> Iterator[str]:
        for found in re.finditer(r"[^\n]*\n|[^\n]+", self._text):
            line = found[0]
            if separator == " ":  # «X, м» and "Depth (cm)" stay whole
                line = _UNIT_APART.sub("\u00a0", line.replace("\t", " ").strip(" \n")) + "\n"
            yield line


def _swallowed_rows(row: list[str], separator: str) -> bool:
    """A quote that was never closed takes the rows below into its cell, and they would be lost unseen."""
    apart = re.escape(separator)
    like_a_row = re.compile(rf"\n[^\n]*{apart} *-?\d[\d.,]* *({apart}|$)", re.MULTILINE)
    return any(like_a_row.search(cell) for cell in row)


def find_layout(path: Path, columns: Sequence[Column], sheet: str | None, bare: Sequence[Column]) -> Layout:
    """The kind of file is told by its content, since programs give text files the name `.xls`."""
    data = read_bytes(path, LIMIT_MB)
    if data.startswith(_WORKBOOK_MARKS):
        from rampit_services.importing.tables.workbook import read_sheets

        grid, header = _one_sheet(_layouts(read_sheets(data, path, sheet), columns, bare, path), path)
    else:
        file = TextFile(data, path)
        layouts = _layouts(file.beginnings(SEARCHED_LINES), columns, bare, path)
        grid, header = max(layouts, key=lambda layout: layout[1].merit)
        grid = file.whole(grid.separator or "")
    if header.end:
        _check_columns(grid, header, columns, path)
        _check_units(grid, header, path)
    return grid, header


def _layouts(
    grids: list[CellGrid], columns: Sequence[Column], bare: Sequence[Column], path: Path
) -> list[Layout]:
    if not any(grid.lines for grid in grids):
        raise RampitError("table.empty", file=path)
    headed = [(grid, header) for grid in grids if (header := find_header(grid, columns))]
    if sure := [(grid, header) for grid, header in headed if len(header.found) > 1]:
        # Spaces also part the words of a heading, so they serve only where nothing else does.
        return [(grid, header) for grid, header in sure if grid.separator != " "] or sure
    if layouts := _lists(grids, bare, path) or headed:
        return layouts
    names = ", ".join(column.name for column in columns)
    raise RampitError("table.no_header", file=path, lines=SEARCHED_LINES, names=names)


def _lists(grids: list[CellGrid], bare: Sequence[Column], path: Path) -> list[Layout]:
    """Lists with no headings at all, the likeliest first. Unknown headings must not pass for one's title."""
    needed = [index for index, column in enumerate(bare) if column.required and column.quantity]
    header = TableHeader(
        0, 0, [], {column.name: FoundColumn(column, k, "") for k, column in enumerate(bare)}, []
    )
    fits = [(_numbers_at(needed, grid), grid) for grid in grids]
    lists = [grid for fit, grid in sorted(fits, key=lambda each: (-each[0], each[1].separator == ",")) if fit]
    if lists and lists[0].separator == ",":
        for number, cells in lists[0].lines:
            if len(cells) > len(bare) + 1 and all(map(parse, cells[1 : len(bare) + 2])):
                counts = {"cells": len(cells), "headings": len(bare) + 1}
                raise RampitError("table.split_number", file=path, line=number, **counts)
    return [(grid, header) for grid in lists]


def _numbers_at(indices: list[int], grid: CellGrid) -> int:
    """How many of these cells hold numbers, in the first line that is no title or comment."""
    rows = (cells for _, cells in grid.lines if not written(cells[0]).startswith("#"))
    first = next((cells for cells in rows if len(cells) - cells.count("") > 1), [""])
    if written(first[0]).endswith((",", ";")) or len(first) <= max(indices, default=0):
        return 0
    return sum(parse(first[index]) is not None for index in indices)


def _one_sheet(layouts: list[Layout], path: Path) -> Layout:
    filled = [(g, h) for g, h in layouts if len(h.found) > 1 and len(g.lines) > h.end]
    tables = [(g, h) for g, h in filled if any(each.column.required for each in h.found.values())]
    if len(tables) > 1:
        sheets = ", ".join(f"«{quoted(grid.sheet or '')}»" for grid, _ in tables)
        raise RampitError("table.several_sheets", file=path, sheets=sheets)
    return (tables or filled or layouts)[0]


def _check_columns(grid: CellGrid, header: TableHeader, columns: Sequence[Column], path: Path) -> None:
    place = {"file": path, "line": grid.lines[header.start][0]}
    for rival in header.rivals:
        if first := header.found.get(rival.column.name):
            both = {"first": label(first.index, first.heading), "second": label(rival.index, rival.heading)}
            raise RampitError("table.column_twice", **place, **both)
    for column in (column for column in columns if column.name not in header.found):
        for index, heading in header.unused:
            if column.is_hinted_by(heading):
                raise RampitError("table.unclear", **place, column=label(index, heading), name=column.name)
        if column.required:
            seen = ", ".join(f"«{quoted(heading)}»" for heading in header.headings[:20] if heading)
            raise RampitError("table.no_column", **place, name=column.name, seen=seen)


def _check_units(grid: CellGrid, header: TableHeader, path: Path) -> None:
    title = " ".join(written(cell) for _, cells in grid.lines[: header.start] for cell in cells)
    for found in header.found.values():
        column = found.column
        in_doubt = column.needs_unit or (column.quantity is LENGTH and _SMALL_UNITS.search(title))
        if column.quantity and in_doubt and not found.unit:
            units = tuple(unit.shown for unit in column.quantity.choices)
            place = {"line": grid.lines[header.start][0], "column": label(found.index, found.heading)}
            raise RampitError("table.no_unit", file=path, **place, units=units)
