"""Tells the rows of data from what offices put among them: totals, subheadings, signatures."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rampit_schemas.columns import Column
from rampit_schemas.errors import RampitError
from rampit_services.importing.tables.cells import (
    BLANKS,
    DATE,
    Cell,
    CellGrid,
    InvalidCell,
    Line,
    parse,
    written,
)
from rampit_services.importing.tables.header import TableHeader, header_at

_TOTALS = re.compile(
    r"\W*(итого?|всего|сумма|средн(ее|яя)|общий итог|в том числе|(sub|grand )?totals?|sum|average|mean|Σ|∑"
    r"|количество|кол-во|мин(имум)?|макс(имум)?|count|min(imum)?|max(imum)?)(?![\w-])",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"\d+")
_PROSE = re.compile(r"[^\W\d]{3,}\W+\w|[^\W\d]{4}|^\D*$|^#")


class TableBody:
    """The lines under the header, as `data` and `passed_over`."""

    def __init__(self, grid: CellGrid, header: TableHeader, columns: Sequence[Column], path: Path) -> None:
        self._grid, self._header, self._columns, self._path = grid, header, columns, path
        found = header.found.values()
        self._numeric = [each.index for each in found if each.column.quantity]
        self._key = next((f.index for f in found if f.column.required and not f.column.quantity), None)
        self._header_cells = [_filled(cells) for _, cells in grid.lines[header.start : header.end]]
        self._width = max((k + 1 for k, heading in enumerate(header.headings) if heading), default=0)
        self.data: list[Line] = []
        self.passed_over: list[Line] = []
        self._refuse_rows_above(grid.lines[: header.start])
        self._sort(grid.lines[header.end :])

    def _refuse_rows_above(self, lines: list[Line]) -> None:
        """Sorting a sheet can take the headings down among the rows, which would then pass for a title."""
        needed = min(2, len(self._numeric)) or 1
        for number, cells in lines:
            count = sum(parse(cells[k]) is not None for k in self._numeric if k < len(cells))
            name = self._name(cells)
            is_row = count >= needed and (needed > 1 or (name and not _PROSE.search(name)))
            if is_row and not _is_total(cells, name) and not self._numbers_columns(cells, Counter()):
                raise RampitError("table.row_above", file=self._path, line=number)

    def _sort(self, lines: list[Line]) -> None:
        with_numbers = {number for number, cells in lines if self._has_numbers(cells)}
        names = Counter(self._name(cells) for number, cells in lines if number in with_numbers)
        shapes = {_DIGITS.sub("0", name) for name in names}
        under_header = bool(self._header_cells)
        for line in lines:
            number, cells = line
            if number not in with_numbers and self._repeats_header(line):
                under_header = True
            elif _is_total(cells, self._name(cells)) or (
                under_header and self._numbers_columns(cells, names)
            ):
                pass
            elif number in with_numbers or not self._is_remark(cells, shapes):
                under_header = False
                self._check_width(line)
                self.data.append(line)
                continue
            self.passed_over.append(line)

    def _numbers_columns(self, cells: list[Cell], names: Counter[str]) -> bool:
        """1, 2, 3 under the headings, also after columns were added, deleted or moved."""
        numerals = {k: parse(written(cell).strip("()")) for k, cell in _filled(cells)}
        numbers = [numeral.value for numeral in numerals.values() if numeral]
        if len(numbers) > 1 and numbers == list(range(1, len(numerals) + 1)):
            return True
        name = self._name(cells)
        if name == "1" and names["1"] == 1 and names["2"]:
            return False  # the first of pits 1, 2, 3 on a small grid
        few = [number for number in numbers if number in range(1, len(numerals) + 4)]
        all_used = all(
            (numeral := numerals.get(each.index)) and numeral.value in few
            for each in self._header.found.values()
        )
        return all_used and len(set(few)) == len(few) >= max(3, len(numerals) - 1)

    def _name(self, cells: list[Cell]) -> str:
        return written(cells[self._key]) if self._key is not None and self._key < len(cells) else ""

    def _has_numbers(self, cells: list[Cell]) -> bool:
        if isinstance(cells[0], str) and cells[0].startswith("# "):
            return False
        return any(k < len(cells) and _is_number(cells[k]) for k in self._numeric)

    def _repeats_header(self, line: Line) -> bool:
        if _filled(line[1]) in self._header_cells:
            return True
        if len(header_at([line], 0, 1, self._columns).found) > 1:
            raise RampitError("table.second_table", file=self._path, line=line[0])
        return False

    def _is_remark(self, cells: list[Cell], shapes: set[str]) -> bool:
        """A line with no numbers is still a row if it is named like one, and then it is checked as one."""
        name = self._name(cells)
        if name in BLANKS or not self._numeric:
            return name in BLANKS
        if name == "#" or DATE.fullmatch(name):  # the date of a signature, or a pit's lost number
            return any(_PROSE.search(written(cell)) for k, cell in _filled(cells) if k in self._numeric)
        return _DIGITS.sub("0", name) not in shapes and bool(_PROSE.search(name))

    def _check_width(self, line: Line) -> None:
        """A separator too many or too few moves values under the wrong headings."""
        number, cells = line
        if self._grid.separator is None or not self._header_cells:
            return
        beyond = [cell for cell in cells[self._width :] if cell]
        if any(map(parse, beyond)) or (beyond and self._grid.separator == ","):
            key = "table.split_number" if self._grid.separator == "," else "table.long_row"
            raise RampitError(key, file=self._path, line=number, cells=len(cells), headings=self._width)
        if len(cells) <= max(self._numeric, default=0):
            raise RampitError(
                "table.short_row", file=self._path, line=number, cells=len(cells), headings=self._width
            )


def _is_number(cell: Cell) -> bool:
    """Or was one, before a formula failed. A date may be that of a signature."""
    return not cell.is_date if isinstance(cell, InvalidCell) else parse(cell) is not None


def _filled(cells: list[Cell]) -> list[tuple[int, Cell]]:
    return [(index, cell) for index, cell in enumerate(cells) if cell != ""]


def _is_total(cells: list[Cell], name: str) -> bool:
    first = next(cell for cell in cells if cell != "")
    return any(map(_TOTALS.match, {written(first), name}))
