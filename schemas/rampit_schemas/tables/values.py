"""Turns the cells of the data rows into checked values."""

import re

from rampit_schemas.decoding import quoted
from rampit_schemas.tables.grid import BLANKS, DATE, Cell, Line, Spoilt, written
from rampit_schemas.tables.header import Found
from rampit_schemas.tables.numerals import Habits, Numeral, parse
from rampit_schemas.tables.spelling import words_of
from rampit_schemas.tables.table import Row, Table
from rampit_schemas.tables.units import Unit
from rampit_schemas.texts import phrase

_ERROR = re.compile(r"#[A-ZА-Я/0]+[!?]|#N/A|#Н/Д|##+|Err:\d+|\d[.,]\d+E\+\d\d")


class _WrongCellError(Exception):
    def __init__(self, key: str, /, **values: object) -> None:
        self.cause = phrase(key, **values)


def read_rows(table: Table, lines: list[Line], separator: str | None) -> tuple[Row, ...]:
    numeric = [found for found in table.columns.values() if found.column.quantity]
    numerals = {found.index: [parse(_cell(cells, found)) for _, cells in lines] for found in numeric}
    habits = Habits.of(
        (_by_range(each, found) for found in numeric for each in numerals[found.index] if each), separator
    )
    rows = tuple(Row(number, {}, {}) for number, _ in lines)
    for place, (row, (_, cells)) in enumerate(zip(rows, lines, strict=True)):
        for name, found in table.columns.items():
            cell = _cell(cells, found)
            try:
                if isinstance(cell, Spoilt):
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


def _cell(cells: list[Cell], found: Found) -> Cell:
    cell = cells[found.index] if found.index < len(cells) else ""
    return "" if isinstance(cell, str) and cell in BLANKS else cell


def _text(cell: Cell) -> str:
    text = written(cell)
    if DATE.fullmatch(text):
        raise _WrongCellError("table.date", given=text)
    if _ERROR.fullmatch(text):
        raise _WrongCellError("table.not_a_value", given=text)
    return " ".join(text.removeprefix("'").split())


def _number(cell: Cell, numeral: Numeral | None, found: Found, habits: Habits) -> float:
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


def _unit(numeral: Numeral, found: Found) -> Unit | None:
    if numeral.unit and found.column.quantity:
        return found.column.quantity.units.get(words_of(numeral.unit))
    return found.read_in


def _by_range(numeral: Numeral, found: Found) -> Numeral:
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
