"""The labelled circles and blocks of a DXF plan, as a table of pits."""

from dataclasses import dataclass, replace
from pathlib import Path

from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.schedules.columns import HEIGHT, PARTICULARS
from rampit_schemas.schedules.drawing.labels import label_symbols
from rampit_schemas.schedules.drawing.plan import DrawingChoices, Plan, Symbol
from rampit_schemas.schedules.points import NUMBER, coordinate_columns
from rampit_schemas.tables import Table
from rampit_schemas.tables.grid import Cell, Line, tidy
from rampit_schemas.tables.header import Found, Header, header_at
from rampit_schemas.tables.values import read_rows
from rampit_schemas.texts import Phrase, phrase

__all__ = ["DrawingChoices", "is_drawing", "read_drawing"]

_NORTH, _EAST, _, _ = coordinate_columns("")


@dataclass(frozen=True)
class _DrawnTable(Table):
    """A drawing has no lines, so a fault is placed by its coordinates."""

    symbols: tuple[Symbol, ...] = ()

    def fault(self, line: int, column: str, cause: Phrase) -> RampitError:
        name = self.columns[column].column.shown
        return RampitError(
            "schedule.drawn_fault", file=self.path, place=self.place(line), name=name, cause=cause
        )

    def place(self, line: int) -> Phrase:
        return self.symbols[line].place


def is_drawing(path: Path) -> bool:
    if path.suffix.lower() == ".dwg":
        raise RampitError("schedule.dwg", file=path)
    return path.suffix.lower() == ".dxf"


def read_drawing(path: Path, choices: DrawingChoices) -> Table:
    from rampit_schemas.schedules.drawing.entities import read_plan  # ezdxf is slow to import

    plan = read_plan(path, choices)
    tags = list(dict.fromkeys(tag for symbol in plan.symbols for tag in symbol.attributes))
    header = _header(tags, path)
    number = header.found.get(NUMBER.name)
    names, labelling = label_symbols(plan, tags[number.index] if number else None, choices.label_layer)
    own = [
        Found(NUMBER, len(tags), ""),
        Found(_NORTH, len(tags) + 1, "", plan.stated_unit and _NORTH.default_unit),
    ]
    found = header.found | {each.column.name: each for each in (*own, Found(_EAST, len(tags) + 2, ""))}
    notes = (*plan.notes, *labelling, *_attributes_read(header))
    table = _DrawnTable(path, found, header.unused, notes=notes, symbols=tuple(plan.symbols))
    return replace(table, rows=read_rows(table, _lines(plan, tags, names), None))


def _header(tags: list[str], path: Path) -> Header:
    """Blocks' attributes are headed by their tags."""
    cells: list[Cell] = [*tags]
    header = header_at([(0, cells)], 0, 1, (NUMBER, *PARTICULARS, HEIGHT))
    for rival in header.rivals:
        if first := header.found.get(rival.column.name):
            both = {"first": quoted(first.heading), "second": quoted(rival.heading)}
            raise RampitError("schedule.tags_alike", file=path, **both)
    return header


def _lines(plan: Plan, tags: list[str], names: list[str]) -> list[Line]:
    return [
        (k, [*(tidy(each.attributes.get(tag, "")) for tag in tags), tidy(name), each.north_m, each.east_m])
        for k, (each, name) in enumerate(zip(plan.symbols, names, strict=True))
    ]


def _attributes_read(header: Header) -> list[Phrase]:
    notes = [
        phrase("schedule.attribute", tag=quoted(each.heading), name=each.column.shown)
        for each in header.found.values()
    ]
    if unused := ", ".join(quoted(tag) for _, tag in header.unused):
        notes.append(phrase("schedule.attributes_unused", tags=unused))
    return notes
