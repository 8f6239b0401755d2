"""Reads a table and says how it was read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.tables.body import Body
from rampit_schemas.tables.columns import Column
from rampit_schemas.tables.grid import MOST_ROWS, Line, written
from rampit_schemas.tables.header import Found, Header
from rampit_schemas.tables.layout import find_layout
from rampit_schemas.tables.table import Table, label
from rampit_schemas.tables.values import read_rows
from rampit_schemas.texts import Phrase, phrase

_MOST_LINES_SHOWN = 10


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
    body = Body(grid, header, columns, path)
    if not body.data:
        raise RampitError("table.no_rows", file=path)
    if len(body.data) > MOST_ROWS:
        raise RampitError("table.too_many_rows", file=path, most=MOST_ROWS)
    notes = (grid.origin, *_columns_read(header), *_lines_passed_over(body.passed_over))
    if hidden := [number for number, _ in body.data if number in grid.hidden]:
        notes += (phrase("table.hidden_rows", n=len(hidden), line=hidden[0]),)
    table = Table(path, header.found, header.unused, notes=notes)
    return replace(table, rows=read_rows(table, body.data, grid.separator))


def _columns_read(header: Header) -> Iterator[Phrase]:
    taken = {found.index: found for found in header.found.values()}
    yield from (_column_read(taken[index]) for index in sorted(taken))
    if rest := [label(*each) for each in header.unused]:
        yield phrase("table.columns_passed_over", columns=tuple(rest))


def _column_read(found: Found) -> Phrase:
    values = {"column": label(found.index, found.heading), "name": found.column.shown}
    if (unit := found.read_in) is None:
        return phrase("table.read_as_text", **values)
    return phrase("table.read_in" if found.unit else "table.read_in_assumed", **values, unit=unit.shown)


def _lines_passed_over(lines: list[Line]) -> Iterator[Phrase]:
    for number, cells in lines[:_MOST_LINES_SHOWN]:
        yield phrase("table.line_passed_over", line=number, given=quoted(" ".join(map(written, cells))))
    if len(lines) > _MOST_LINES_SHOWN:
        yield phrase("table.more_passed_over", n=len(lines) - _MOST_LINES_SHOWN)
