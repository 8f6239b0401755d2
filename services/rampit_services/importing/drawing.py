"""The labelled circles and blocks of a DXF plan, as a table of pits."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from rampit_schemas.columns import Unit
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase
from rampit_services.importing.columns import HEIGHT, PARTICULARS
from rampit_services.importing.points import NUMBER, NearbyIndex, coordinate_columns
from rampit_services.importing.tables import Table
from rampit_services.importing.tables.cells import Cell, Line, tidy
from rampit_services.importing.tables.header import FoundColumn, TableHeader, header_at
from rampit_services.importing.tables.reader import read_rows

_REACH_M = 3.0
_CLEARLY_NEARER = 0.8
_Beside = dict[int, list[str]]  # the texts by each symbol, by its place in the plan
_NORTH, _EAST, _, _ = coordinate_columns("")


@dataclass(frozen=True)
class DrawingChoices:
    """What the user says where a drawing does not. `unit` is m, cm or mm."""

    layer: str | None = None
    label_layer: str | None = None
    unit: str | None = None


@dataclass(frozen=True, slots=True)
class DrawnText:
    north_m: float
    east_m: float
    words: str


@dataclass(frozen=True, slots=True)
class DrawnSymbol:
    """A circle or a block. `place` is in the drawing's own units, for finding it there."""

    north_m: float
    east_m: float
    unit_m: float
    attributes: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> Phrase:
        return phrase("schedule.drawn_at", x=self.east_m / self.unit_m, y=self.north_m / self.unit_m)

    def distance_m(self, other: "DrawnSymbol | DrawnText") -> float:
        return math.hypot(self.north_m - other.north_m, self.east_m - other.east_m)


@dataclass(frozen=True)
class DrawnPlan:
    """`symbols` are those of the pits' layer; `texts` are those of every layer, by its name in capitals."""

    path: Path
    layer: str
    symbols: list[DrawnSymbol]
    texts: dict[str, list[DrawnText]]
    stated_unit: Unit | None
    notes: tuple[Phrase, ...]


def label_symbols(plan: DrawnPlan, tag: str | None, layer: str | None) -> tuple[list[str], list[Phrase]]:
    """The numbers in the symbols' order, and a note on where they were found."""
    names = [symbol.attributes.get(tag or "", "") for symbol in plan.symbols]
    bare = [index for index, name in enumerate(names) if not name]
    if not bare:
        return names, []
    placed = NearbyIndex[int](_REACH_M)
    for index, symbol in enumerate(plan.symbols):
        placed.add(symbol.north_m, symbol.east_m, index)
    by_layer = {name: _beside(plan, placed, texts) for name, texts in plan.texts.items()}
    layer = layer.upper() if layer else _label_layer(plan, by_layer, bare)
    for index in bare:
        names[index] = _only(by_layer.get(layer, {}).get(index, []), plan, index, layer)
    return names, [phrase("schedule.labels", layer=quoted(layer))]


def _beside(plan: DrawnPlan, placed: NearbyIndex[int], texts: list[DrawnText]) -> _Beside:
    """A text midway between two pits belongs to neither."""
    beside: _Beside = defaultdict(list)
    for text in texts:
        near = sorted((plan.symbols[k].distance_m(text), k) for k in placed.around(text.north_m, text.east_m))
        if not near or near[0][0] > _REACH_M or (near[1:] and near[0][0] > _CLEARLY_NEARER * near[1][0]):
            continue
        if text.words not in beside[near[0][1]]:
            beside[near[0][1]].append(text.words)
    return beside


def _label_layer(plan: DrawnPlan, by_layer: dict[str, _Beside], bare: list[int]) -> str:
    """The pits' own if it has texts by them, else the one layer that has a text by the most pits."""
    if any(index in by_layer[plan.layer] for index in bare):
        return plan.layer
    covered = {name: sum(index in beside for index in bare) for name, beside in by_layer.items()}
    most = max(covered.values())
    fitting = [name for name, count in covered.items() if count > most / 2]
    if len(fitting) > 1:
        layers = ", ".join(f"«{quoted(name)}»" for name in fitting)
        raise RampitError("schedule.which_labels", file=plan.path, layers=layers)
    return fitting[0] if fitting else plan.layer


def _only(texts: list[str], plan: DrawnPlan, index: int, layer: str) -> str:
    if len(texts) == 1:
        return texts[0]
    values = {"file": plan.path, "place": plan.symbols[index].place, "layer": quoted(layer)}
    if texts:
        raise RampitError(
            "schedule.many_labels", **values, texts=", ".join(f"«{quoted(t)}»" for t in texts[:5])
        )
    raise RampitError("schedule.no_label", **values, reach=_REACH_M)


@dataclass(frozen=True)
class _DrawnTable(Table):
    """A drawing has no lines, so a fault is placed by its coordinates."""

    symbols: tuple[DrawnSymbol, ...] = ()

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
    from rampit_services.importing.dxf import read_plan  # ezdxf is slow to import

    plan = read_plan(path, choices)
    tags = list(dict.fromkeys(tag for symbol in plan.symbols for tag in symbol.attributes))
    header = _header(tags, path)
    number = header.found.get(NUMBER.name)
    names, labelling = label_symbols(plan, tags[number.index] if number else None, choices.label_layer)
    own = [
        FoundColumn(NUMBER, len(tags), ""),
        FoundColumn(_NORTH, len(tags) + 1, "", plan.stated_unit and _NORTH.default_unit),
    ]
    found = header.found | {each.column.name: each for each in (*own, FoundColumn(_EAST, len(tags) + 2, ""))}
    notes = (*plan.notes, *labelling, *_attributes_read(header))
    table = _DrawnTable(path, found, header.unused, notes=notes, symbols=tuple(plan.symbols))
    return replace(table, rows=read_rows(table, _lines(plan, tags, names), None))


def _header(tags: list[str], path: Path) -> TableHeader:
    """Blocks' attributes are headed by their tags."""
    cells: list[Cell] = [*tags]
    header = header_at([(0, cells)], 0, 1, (NUMBER, *PARTICULARS, HEIGHT))
    for rival in header.rivals:
        if first := header.found.get(rival.column.name):
            both = {"first": quoted(first.heading), "second": quoted(rival.heading)}
            raise RampitError("schedule.tags_alike", file=path, **both)
    return header


def _lines(plan: DrawnPlan, tags: list[str], names: list[str]) -> list[Line]:
    return [
        (k, [*(tidy(each.attributes.get(tag, "")) for tag in tags), tidy(name), each.north_m, each.east_m])
        for k, (each, name) in enumerate(zip(plan.symbols, names, strict=True))
    ]


def _attributes_read(header: TableHeader) -> list[Phrase]:
    notes = [
        phrase("schedule.attribute", tag=quoted(each.heading), name=each.column.shown)
        for each in header.found.values()
    ]
    if unused := ", ".join(quoted(tag) for _, tag in header.unused):
        notes.append(phrase("schedule.attributes_unused", tags=unused))
    return notes
