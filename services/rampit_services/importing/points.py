"""Lists of points, planned or as built: distinct numbers, known axes and a plausible spacing."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from rampit_schemas.columns import LENGTH, OF_A_PIT, Column
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.records.pits import BottomPoint
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import PlannedPit, Rammer, pit_key
from rampit_services.importing.tables import Table, TableRow, read_table
from rampit_services.importing.tables.header import label

T = TypeVar("T")

_AROUND = [(across, along) for across in (-1, 0, 1) for along in (-1, 0, 1)]
_TOUCHING_M = 0.001
_FAR_M = 200  # a grid of 2 m, written in centimetres
ModelT = TypeVar("ModelT", bound=BaseModel)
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
_AS_BUILT = f"{OF_A_PIT}|факт(ическ(ая|ие|ий)|у)?|по|исполнительн(ая|ые)|as|built|actual|measured|surveyed"
_LEVEL = "(?:отметка|отм|высота|level|elevation|elev|height|z|h)"
_BOTTOM = Column(
    "level_m",
    (f"{_LEVEL}( (дна|низа|bottom))?", f"bottom {_LEVEL}"),
    LENGTH,
    least=-500,
    most=9000,
    filler=f"{_AS_BUILT}|абс(олютная)?",
    meaning="schedule.bottom",
)


class NearbyIndex(Generic[T]):
    """Things sorted into squares as wide as the reach."""

    def __init__(self, reach_m: float) -> None:
        self._reach_m = reach_m
        self._squares: dict[tuple[int, int], list[T]] = {}

    def add(self, north_m: float, east_m: float, thing: T) -> None:
        self._squares.setdefault(self._square(north_m, east_m), []).append(thing)

    def around(self, north_m: float, east_m: float) -> Iterator[T]:
        """All that is within reach, and some that is up to three times as far."""
        row, column = self._square(north_m, east_m)
        for across, along in _AROUND:
            yield from self._squares.get((row + across, column + along), ())

    def _square(self, north_m: float, east_m: float) -> tuple[int, int]:
        return int(north_m // self._reach_m), int(east_m // self._reach_m)


class PitMouth(NamedTuple):
    pit: str
    north_m: float
    east_m: float
    radius_m: float

    def distance_m(self, other: "PitMouth") -> float:
        return math.hypot(self.north_m - other.north_m, self.east_m - other.east_m)


def mouth_of(plan: PlannedPit, site: SiteConfig) -> PitMouth | None:
    if plan.north_m is None or plan.east_m is None:
        return None
    rammer = site.rammers.get(plan.rammer or "") or site.rammers[site.default_rammer]
    return PitMouth(
        plan.pit, plan.north_m, plan.east_m, _least_width_m(rammer, plan.depth_m or site.pits.depth_m) / 2
    )


def _least_width_m(rammer: Rammer, depth_m: float | None) -> float:
    """At the floor. A schedule does not say how a rammer is turned, so only a sure overlap counts."""
    sunk = min(1.0, depth_m / rammer.height_m) if depth_m and rammer.height_m else 1.0
    widening_m = max(0.0, (rammer.top_m or rammer.base_m) - rammer.base_m) * sunk
    width_m = min(rammer.base_m, rammer.base_length_m or math.inf) + widening_m
    return width_m * math.cos(math.pi / rammer.sides) if rammer.sides else width_m


def first_overlap(mouths: list[PitMouth], standing: list[PitMouth]) -> tuple[PitMouth, PitMouth] | None:
    """The first of `mouths` that cuts into an earlier or a standing one, and that one."""
    placed = NearbyIndex[PitMouth](2 * max((each.radius_m for each in (*mouths, *standing)), default=1))
    for mouth in standing:
        placed.add(mouth.north_m, mouth.east_m, mouth)
    for mouth in mouths:
        for other in placed.around(mouth.north_m, mouth.east_m):
            if mouth.distance_m(other) < mouth.radius_m + other.radius_m - _TOUCHING_M:
                return mouth, other
        placed.add(mouth.north_m, mouth.east_m, mouth)
    return None


def all_far_apart(pits: Sequence[PlannedPit]) -> bool:
    places = [(p.north_m, p.east_m) for p in pits if p.north_m is not None and p.east_m is not None]
    placed = NearbyIndex[tuple[float, float]](_FAR_M)
    for place in places:
        if any(math.dist(place, other) < _FAR_M for other in placed.around(*place)):
            return False
        placed.add(*place, place)
    return len(places) > 1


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
class AxisColumns:
    """The names of the columns that hold north and east."""

    north: str
    east: str

    def of(self, table: Table, row: TableRow) -> dict[str, float | None]:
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


def find_axes(table: Table, swap_axes: bool) -> AxisColumns:
    """Headings that say north and east are believed. Of X and Y, X is north unless they are swapped."""
    there = [name for name in ("north_m", "east_m", "x_m", "y_m") if name in table.columns]
    if len({table.columns[name].read_in for name in there}) > 1 and not all(
        table.columns[name].unit for name in there
    ):
        raise RampitError("schedule.one_unit", file=table.path, columns=tuple(map(table.label, there)))
    if there == ["x_m", "y_m"]:
        return AxisColumns("y_m", "x_m") if swap_axes else AxisColumns("x_m", "y_m")
    if there and there != ["north_m", "east_m"]:
        raise RampitError("schedule.not_a_pair", file=table.path, columns=tuple(map(table.label, there)))
    for index, heading in () if there else table.unused:
        if _COORDINATES.search(heading):
            raise RampitError("schedule.not_a_pair", file=table.path, columns=(label(index, heading),))
    return AxisColumns("north_m", "east_m")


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


def numbered(model: type[ModelT], table: Table, row: TableRow, **fields: object) -> ModelT:
    """The columns have checked their ranges, so only the number can still be wrong."""
    try:
        return model(**fields)
    except ValidationError as error:
        raise table.fault(row.line, NUMBER.name, cause_of(error.errors()[0])) from None


_COLUMNS = (NUMBER, *coordinate_columns(_AS_BUILT), _BOTTOM)


def read_centres(path: Path, *, swap_axes: bool = False) -> list[BottomPoint]:
    """Centres, and bottom levels if given, from a table or a PNEZD list. X is north unless swapped.

    Design coordinates beside the measured ones are passed over, and so are pits not yet surveyed.
    """
    table = read_points(path, _COLUMNS, _BOTTOM)
    axes = find_axes(table, swap_axes)
    levelled = any(row.numbers.get(_BOTTOM.name) for row in table.rows)  # a survey in plan writes Z as 0
    points = [
        numbered(
            BottomPoint,
            table,
            row,
            point=number,
            level_m=row.numbers.get(_BOTTOM.name) if levelled else None,
            **axes.of(table, row),
        )
        for row, number in zip(table.rows, pit_numbers(table), strict=True)
    ]
    if surveyed := [point for point in points if point.north_m is not None or point.level_m is not None]:
        return surveyed
    raise RampitError("schedule.no_centres", file=path)
