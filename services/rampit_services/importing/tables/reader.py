"""Reads a table's rows into checked values, and says how it was read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rampit_schemas.columns import Column, Unit, words_of
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase
from rampit_services.importing.tables.body import TableBody
from rampit_services.importing.tables.cells import (
    BLANKS,
    DATE,
    MOST_ROWS,
    Cell,
    InvalidCell,
    Line,
    NumberStyle,
    Numeral,
    parse,
    written,
)
from rampit_services.importing.tables.header import FoundColumn, Table, TableHeader, TableRow, label
from rampit_services.importing.tables.layout import find_layout

_ERROR = re.compile(r"#[A-ZА-Я/0]+[!?]|#N/A|#Н/Д|##+|Err:\d+|\d[.,]\d+E\+\d\d")
_MOST_LINES_SHOWN = 10


class _WrongCellError(Exception):
    def __init__(self, key: str, /, **values: object) -> None:
        self.cause = phrase(key, **values)


def read_rows(table: Table, lines: list[Line], separator: str | None) -> tuple[TableRow, ...]:
    numeric = [found for found in table.columns.values() if found.column.quantity]
    numerals = {found.index: [parse(_cell(cells, found)) for _, cells in lines] for found in numeric}
    habits = NumberStyle.of(
        (_by_range(each, found) for found in numeric for each in numerals[found.index] if each), separator
    )
    rows = tuple(TableRow(number, {}, {}) for number, _ in lines)
    for place, (row, (_, cells)) in enumerate(zip(rows, lines, strict=True)):
        for name, found in table.columns.items():
            cell = _cell(cells, found)
            try:
                if isinstance(cell, InvalidCell):
                    raise table.fault(row.line, name, cell.cause)
                if cell == "" and found.column.required:
                    raise _WrongCellError("table.empty_cell")
                if cell != "" and found.column.quantity:
                    row.numbers[name] = _number(cell, numerals[found.index][place], found, habits)
                elif cell != "":
                    row.texts[name] = _text(cell)
            except _WrongCellError as wrong:
                raise table.fault(row.line, name, wrong.cause) from None
    return rows


def _cell(cells: list[Cell], found: FoundColumn) -> Cell:
    cell = cells[found.index] if found.index < len(cells) else ""
    return "" if isinstance(cell, str) and cell in BLANKS else cell


def _text(cell: Cell) -> str:
    text = written(cell)
    if DATE.fullmatch(text):
        raise _WrongCellError("table.date", given=text)
    if _ERROR.fullmatch(text):
        raise _WrongCellError("table.not_a_value", given=text)
    return " ".join(text.removeprefix("'").split())


def _number(cell: Cell, numeral: Numeral | None, found: FoundColumn, habits: NumberStyle) -> float:
    if numeral is None or (unit := _unit(numeral, found)) is None:
        raise _WrongCellError("table.not_a_number", given=quoted(_text(cell)))
    if numeral.unit and found.unit and unit != found.unit:
        raise _WrongCellError("table.other_unit", given=quoted(written(cell)), unit=found.unit.shown)
    value = habits.settle(_by_range(numeral, found))
    if value is None:
        readings = {"small": numeral.value, "large": numeral.thousands}
        raise _WrongCellError("table.either_way", given=written(cell), **readings)
    value = round(value * unit.factor, 9) + 0.0  # 135 cm is 1.35 m to the last bit, and no zero is negative
    column = found.column
    if not column.least <= value <= column.most:
        key = (
            "table.negative" if column.least <= -value <= column.most and value < 0 else "table.out_of_range"
        )
        least, most = column.least / unit.factor, column.most / unit.factor
        raise _WrongCellError(key, given=quoted(written(cell)), least=least, most=most, unit=unit.shown)
    return value


def _unit(numeral: Numeral, found: FoundColumn) -> Unit | None:
    if numeral.unit and found.column.quantity:
        return found.column.quantity.units.get(words_of(numeral.unit))
    return found.read_in


def _by_range(numeral: Numeral, found: FoundColumn) -> Numeral:
    """A depth of 1,200 m can only be 1.2 m, and one of 1,200 mm only 1200 mm."""
    if numeral.thousands is None or (unit := _unit(numeral, found)) is None:
        return numeral
    column = found.column
    small, large = (
        column.least <= v * unit.factor <= column.most for v in (numeral.value, numeral.thousands)
    )
    if small and large:
        return numeral
    if large:
        return Numeral(numeral.thousands, grouping=numeral.decimal, unit=numeral.unit)
    return numeral._replace(thousands=None)


def read_table(
    path: Path, columns: Sequence[Column], *, sheet: str | None = None, headless: Sequence[Column] = ()
) -> Table:
    """Reads a CSV, TSV, XLSX, XLS or ODS file as an office saved it.

        table = read_table(path, [
            Column("soil", ("грунт", "наименование( грунта)?", "soil( name)?")),
            Column("thickness_m", ("мощность( слоя)?", "thickness"), LENGTH, required=True, least=0, most=99),
            Column("modulus_kpa", ("модуль деформации( e)?", "modulus"), PRESSURE, needs_unit=True),
        ])
        for row in table.rows:
            row.line, row.numbers["thickness_m"], row.numbers.get("modulus_kpa"), row.texts.get("soil")

    There is at least one row. Numbers are in their quantity's first unit (m, m³, t/m³, kN/m³, kPa) and within
    their column's range; an empty cell or a dash is left out of its row. Titles, column numbers, totals and
    unknown columns are passed over, and `table.notes` say so. Whatever is wrong or could be read in two ways
    raises `RampitError` with the line, the column and the cause; `table.fault` words a caller's own checks
    alike. `headless` gives the columns, in order, of a file that has no headings.
    """
    grid, header = find_layout(path, columns, sheet, headless)
    body = TableBody(grid, header, columns, path)
    if not body.data:
        raise RampitError("table.no_rows", file=path)
    if len(body.data) > MOST_ROWS:
        raise RampitError("table.too_many_rows", file=path, most=MOST_ROWS)
    notes = (grid.origin, *_columns_read(header), *_lines_passed_over(body.passed_over))
    if hidden := [number for number, _ in body.data if number in grid.hidden]:
        notes += (phrase("table.hidden_rows", n=len(hidden), line=hidden[0]),)
    table = Table(path, header.found, header.unused, notes=notes)
    return replace(table, rows=read_rows(table, body.data, grid.separator))


def _columns_read(header: TableHeader) -> Iterator[Phrase]:
    taken = {found.index: found for found in header.found.values()}
    yield from (_column_read(taken[index]) for index in sorted(taken))
    if rest := [label(*each) for each in header.unused]:
        yield phrase("table.columns_passed_over", columns=tuple(rest))


def _column_read(found: FoundColumn) -> Phrase:
    values = {"column": label(found.index, found.heading), "name": found.column.shown}
    if (unit := found.read_in) is None:
        return phrase("table.read_as_text", **values)
    return phrase("table.read_in" if found.unit else "table.read_in_assumed", **values, unit=unit.shown)


def _lines_passed_over(lines: list[Line]) -> Iterator[Phrase]:
    for number, cells in lines[:_MOST_LINES_SHOWN]:
        yield phrase("table.line_passed_over", line=number, given=quoted(" ".join(map(written, cells))))
    if len(lines) > _MOST_LINES_SHOWN:
        yield phrase("table.more_passed_over", n=len(lines) - _MOST_LINES_SHOWN)
