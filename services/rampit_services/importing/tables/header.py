"""Finds the headings, which may stand under a title and take up to three lines, and the table under them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rampit_schemas.columns import Column, Unit
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase
from rampit_services.importing.tables.cells import Cell, CellGrid, Line, letter, parse, written

SEARCHED_LINES = 60
_TALLEST = 3


@dataclass(frozen=True)
class FoundColumn:
    """A column where the file has it. `unit` is the one that its heading names."""

    column: Column
    index: int
    heading: str
    unit: Unit | None = None
    vague: bool = False

    @cached_property
    def read_in(self) -> Unit | None:
        return self.unit or self.column.default_unit


@dataclass(frozen=True)
class TableHeader:
    """It takes `grid.lines[start:end]`. `rivals` match a column as well as the heading that was taken."""

    start: int
    end: int
    headings: list[str]
    found: dict[str, FoundColumn]
    rivals: list[FoundColumn]

    @property
    def unused(self) -> tuple[tuple[int, str], ...]:
        taken = {each.index for each in self.found.values()}
        return tuple((k, heading) for k, heading in enumerate(self.headings) if heading and k not in taken)

    @property
    def merit(self) -> tuple[int, ...]:
        found = self.found.values()
        required = sum(each.column.required for each in found)
        return len(found), required, -len(self.rivals), sum(each.unit is not None for each in found)


def find_header(grid: CellGrid, columns: Sequence[Column]) -> TableHeader | None:
    """The best of the first run of lines that name columns: a better one further down is another table."""
    best: TableHeader | None = None
    for header in _candidates(grid.lines[:SEARCHED_LINES], columns):
        if best and len(best.found) > 1 and _has_numbers(grid.lines[best.end : header.start]):
            break
        if best is None or header.merit > best.merit:
            best = header
    return best


def header_at(lines: list[Line], start: int, end: int, columns: Sequence[Column]) -> TableHeader:
    own, spread = _headings([cells for _, cells in lines[start:end]])
    found, rivals = {}, []
    for column in columns:
        if matches := _best_matches(column, own, spread):
            found[column.name] = matches[0]
            rivals += matches[1:]
    # A heading has one meaning: N is the pit's number, unless a better heading gives that.
    claims = sorted(found.values(), key=lambda each: (each.vague, not each.column.required))
    owners = {each.index: each for each in reversed(claims)}
    found = {name: each for name, each in found.items() if owners[each.index] is each}
    headings = [next((f.heading for f in found.values() if f.index == k), h) for k, h in enumerate(spread)]
    return TableHeader(start, end, headings, found, rivals)


def _candidates(lines: list[Line], columns: Sequence[Column]) -> Iterator[TableHeader]:
    known = [any(_is_heading(written(cell), columns) for cell in cells) for _, cells in lines]
    for start in range(len(lines)):
        if not any(known[start : start + _TALLEST]):
            continue
        for end in range(start + 1, min(start + _TALLEST, len(lines)) + 1):
            if _is_data(lines[end - 1][1]):
                break
            header = header_at(lines, start, end, columns)
            if len(header.found) > 1 or any(not each.vague for each in header.found.values()):
                yield header


def _is_heading(cell: str, columns: Sequence[Column]) -> bool:
    return any(map(str.isalpha, cell.replace("№", "n").replace("#", "n"))) and any(
        c.match(cell) for c in columns
    )


def _is_data(cells: list[Cell]) -> bool:
    """Headings may hold a few numbers, such as the pressures of a test, but not mostly numbers."""
    numbers = sum(bool((numeral := parse(cell)) and not numeral.unit) for cell in cells)
    return numbers * 3 >= len(cells) - cells.count("")


def _has_numbers(lines: list[Line]) -> bool:
    return any(_is_data(cells) for _, cells in lines)


def _headings(block: list[list[Cell]]) -> tuple[list[str], list[str]]:
    """Each column's own words, and the same under the cells that may be merged over it from the left."""
    width = max(map(len, block))
    rows = [[written(cell) for cell in cells] + [""] * (width - len(cells)) for cells in block]
    own, spread, above = [], [], [""] * len(rows)
    for stack in zip(*rows, strict=True):
        first = next((level for level, cell in enumerate(stack) if cell), 0)
        above = [*above[:first], *stack[first:]]
        own.append(_joined(stack))
        spread.append(_joined(above))
    return own, spread


def _joined(stack: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, stack)))


def _best_matches(column: Column, own: list[str], spread: list[str]) -> list[FoundColumn]:
    ranked = []
    for index, headings in enumerate(zip(spread, own, strict=True)):
        for doubt, heading in enumerate(headings):
            if heading and (match := column.match(heading)):
                found = FoundColumn(column, index, " ".join(heading.split()), match.unit, match.rank > 0)
                ranked.append(((match.rank, doubt), found))
                break
    best = min((rank for rank, _ in ranked), default=None)
    return [found for rank, found in ranked if rank == best]


@dataclass(frozen=True, slots=True)
class TableRow:
    """`numbers` and `texts` hold the cells that are filled, by their columns' names."""

    line: int
    numbers: dict[str, float]
    texts: dict[str, str]


@dataclass(frozen=True)
class Table:
    """`columns` are those that the file has. `unused` gives the index and heading of the rest.

    `notes` tell people how it was read, a line each.
    """

    path: Path
    columns: Mapping[str, FoundColumn]
    unused: tuple[tuple[int, str], ...] = ()
    rows: tuple[TableRow, ...] = ()
    notes: tuple[Phrase, ...] = ()

    def fault(self, line: int, column: str, cause: Phrase) -> RampitError:
        """The error to raise for a cell that is wrong."""
        return RampitError("table.fault", file=self.path, line=line, column=self.label(column), cause=cause)

    def place(self, line: int) -> Phrase:
        return phrase("table.line", line=line)

    def label(self, column: str) -> Phrase:
        return label(self.columns[column].index, self.columns[column].heading)


def label(index: int, heading: str) -> Phrase:
    key = "table.column" if heading else "table.bare_column"
    return phrase(key, letter=letter(index), heading=quoted(heading))
