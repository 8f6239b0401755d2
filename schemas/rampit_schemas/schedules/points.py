"""What every list of points has: numbers that differ, and coordinates with known axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rampit_schemas.decoding import quoted
from rampit_schemas.design import pit_key
from rampit_schemas.errors import RampitError
from rampit_schemas.problems import cause_of
from rampit_schemas.tables import LENGTH, Column, Row, Table, read_table
from rampit_schemas.tables.table import label
from rampit_schemas.texts import Phrase, phrase

ModelT = TypeVar("ModelT", bound=BaseModel)

OF_A_PIT = "котлован(а|ов)?|котл|pits?|of|the"

_NO = "(?:no|n|n°|nr|num|number|id|#|номер|ном)"
_PIT = "(?:котлован(?:а|ов)?|котл|pits?)"
_FOOTING = "(?:фундамента?|сва[ия]|скважин[аы]|точк[аи]|пункта?|footing|foundation|pile|point|pt)"
_NAME = "(?:name|имя|название|наименование|обозначение|шифр|марка|mark|label|tag|ref|reference)"
_PLACE = "координат[аы]?|коорд|coordinates?|coords?|центра?|cent(re|er)|ос[ьи]|по|grid"
_NORTH, _EAST = "(?:north|northings?|север|северная)", "(?:east|eastings?|восток|восточная)"
_COORDINATES = re.compile("коорд|coord", re.IGNORECASE)
_WHOLE = re.compile(r"(\d+)[.,]0+")

NUMBER = Column(
    "pit",
    (f"{_NO} (of )?{_PIT}", f"{_PIT} {_NO}"),
    required=True,
    vague=(
        _PIT,
        f"{_PIT} {_NAME}|{_NAME} {_PIT}",
        f"{_NO} {_FOOTING}|{_FOOTING} {_NO}",
        f"{_FOOTING}( {_NAME})?|номер|number|id",
        f"{_NAME}( {_FOOTING})?",
        "поз|позиция|pos|position|p",
        "no|nr|num|#|n°|no no",
        f"{_NO} (п п|пп|по порядку)|n",
    ),
    filler="по|плану|проекту|схеме|на|плане|вытрамбованного",
    meaning="schedule.pit",
)


def coordinate_columns(filler: str) -> tuple[Column, ...]:
    common: dict[str, Any] = {"least": -1e8, "most": 1e8, "filler": f"{filler}|{_PLACE}"}
    north, east = (f"([xyn] )?{_NORTH}( [xyn])?",), (f"([xye] )?{_EAST}( [xye])?",)
    return (
        Column("north_m", north, LENGTH, vague=("n",), meaning="schedule.north", **common),
        Column("east_m", east, LENGTH, vague=("e",), meaning="schedule.east", **common),
        Column("x_m", ("x",), LENGTH, meaning="schedule.x", **common),
        Column("y_m", ("y",), LENGTH, meaning="schedule.y", **common),
    )


def read_points(path: Path, columns: Sequence[Column], height: Column, sheet: str | None = None) -> Table:
    """With no headings it is PNEZD: point, northing, easting, height, and a description that is not read."""
    x, y = (replace(column, required=True) for column in columns if column.name in ("x_m", "y_m"))
    table = read_table(path, columns, sheet=sheet, headless=(NUMBER, x, y, height))
    letters = [f.column for name, f in table.columns.items() if f.vague and name in ("north_m", "east_m")]
    if letters and x.name in table.columns:  # beside X and Y, an N or an E is something else
        return read_table(path, [column for column in columns if column not in letters], sheet=sheet)
    return table


@dataclass(frozen=True)
class Axes:
    """The names of the columns that hold north and east."""

    north: str
    east: str

    def of(self, table: Table, row: Row) -> dict[str, float | None]:
        north_m, east_m = row.numbers.get(self.north), row.numbers.get(self.east)
        if (north_m is None) != (east_m is None):
            empty = self.north if north_m is None else self.east
            raise table.fault(row.line, empty, phrase("schedule.half_a_place"))
        return {"north_m": north_m, "east_m": east_m}

    def note(self, table: Table) -> Phrase:
        if self.north not in table.columns:
            return phrase("schedule.no_coordinates")
        key = "schedule.axes" if self.north == "north_m" else "schedule.axes_by_custom"
        return phrase(key, north=table.label(self.north), east=table.label(self.east))


def find_axes(table: Table, swap_axes: bool) -> Axes:
    """Headings that say north and east are believed. Of X and Y, X is north unless they are swapped."""
    there = [name for name in ("north_m", "east_m", "x_m", "y_m") if name in table.columns]
    if len({table.columns[name].read_in for name in there}) > 1 and not all(
        table.columns[name].unit for name in there
    ):
        raise RampitError("schedule.one_unit", file=table.path, columns=tuple(map(table.label, there)))
    if there == ["x_m", "y_m"]:
        return Axes("y_m", "x_m") if swap_axes else Axes("x_m", "y_m")
    if there and there != ["north_m", "east_m"]:
        raise RampitError("schedule.not_a_pair", file=table.path, columns=tuple(map(table.label, there)))
    for index, heading in () if there else table.unused:
        if _COORDINATES.search(heading):
            raise RampitError("schedule.not_a_pair", file=table.path, columns=(label(index, heading),))
    return Axes("north_m", "east_m")


def pit_numbers(table: Table) -> list[str]:
    """As written, except that a program's 1.0, 2.0, 3.0 are pits 1, 2, 3."""
    numbers = [row.texts[NUMBER.name] for row in table.rows]
    if all(map(_WHOLE.fullmatch, numbers)):
        numbers = [_WHOLE.sub(r"\1", number) for number in numbers]
    seen: dict[str, int] = {}
    for place, number in enumerate(numbers):
        if (first := seen.setdefault(pit_key(number), place)) != place:
            key = "schedule.number_twice" if numbers[first] == number else "schedule.numbers_alike"
            both = {"pit": quoted(number), "other": quoted(numbers[first])}
            cause = phrase(key, **both, place=table.place(table.rows[first].line))
            raise table.fault(table.rows[place].line, NUMBER.name, cause)
    return numbers


def numbered(model: type[ModelT], table: Table, row: Row, **fields: object) -> ModelT:
    """The columns have checked their ranges, so only the number can still be wrong."""
    try:
        return model(**fields)
    except ValidationError as error:
        raise table.fault(row.line, NUMBER.name, cause_of(error.errors()[0])) from None
