"""A pit schedule from a table, a point list or a drawing."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from rampit_schemas.config.site import SiteConfig
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.kinds import OWN_COLUMNS, WORK_OF_RECIPE, is_foreign
from rampit_services.importing import points
from rampit_services.importing.columns import BOTTOM, COLUMNS, DEPTH, FLOOR, HEIGHT, KIND, RAMMER
from rampit_services.importing.drawing import DrawingChoices, is_drawing, read_drawing
from rampit_services.importing.points import NUMBER, AxisColumns, PitMouth
from rampit_services.importing.tables import Table, TableRow
from rampit_services.importing.tables.header import label

_ROUNDING_M = 0.0101  # levels are given to the centimetre
_OF_DEPTH = re.compile(r"глуб|\bгл\b|depth|deep|отм|level", re.IGNORECASE)


def depth_and_floor(table: Table, row: TableRow) -> tuple[float | None, float | None]:
    depth_m, floor_m, bottom_m = map(row.numbers.get, (DEPTH.name, FLOOR.name, BOTTOM.name))
    if bottom_m is None:
        return depth_m, floor_m
    if floor_m is None:
        if depth_m is None:
            raise table.fault(row.line, BOTTOM.name, phrase("schedule.bottom_alone"))
        floor_m = round(bottom_m + depth_m, 6)
    levels = {"floor": floor_m, "bottom": bottom_m, "between": (between_m := round(floor_m - bottom_m, 6))}
    if not DEPTH.least <= between_m <= DEPTH.most or floor_m > FLOOR.most:
        cause = phrase("schedule.impossible_levels", **levels, least=DEPTH.least, most=DEPTH.most)
        raise table.fault(row.line, BOTTOM.name, cause)
    if depth_m is not None and abs(depth_m - between_m) > _ROUNDING_M:
        raise table.fault(row.line, DEPTH.name, phrase("schedule.levels_disagree", **levels, depth=depth_m))
    return depth_m or between_m, floor_m


def refuse_hidden_depths(table: Table) -> None:
    """The site's depth must not stand in for depths that the file gives under a heading not understood."""
    if DEPTH.name in table.columns or BOTTOM.name in table.columns:
        return
    for index, heading in table.unused:
        if _OF_DEPTH.search(heading):
            raise RampitError("schedule.maybe_depth", file=table.path, column=label(index, heading))
    heights_m = [abs(height_m) for row in table.rows if (height_m := row.numbers.get(HEIGHT.name))]
    if heights_m and all(DEPTH.least <= height_m <= DEPTH.most for height_m in heights_m):
        raise RampitError("schedule.maybe_depth", file=table.path, column=table.label(HEIGHT.name))


@dataclass(frozen=True)
class Schedule:
    """`pits` go with the rows of `table`, in the file's order. `notes` say how the file was read."""

    table: Table
    pits: tuple[PlannedPit, ...]
    notes: tuple[Phrase, ...]

    def refuse_overlaps(self, site: SiteConfig, standing: list[PlannedPit]) -> None:
        """`standing` are the pits that stay where they are, whatever the file says of them."""
        fixed = {pit_key(plan.pit) for plan in standing}
        rows = {
            p.pit: row
            for p, row in zip(self.pits, self.table.rows, strict=True)
            if pit_key(p.pit) not in fixed
        }
        own = _mouths([plan for plan in self.pits if plan.pit in rows], site)
        if pair := points.first_overlap(own, _mouths(standing, site)):
            mouth, other = pair
            place = (
                self.table.place(rows[other.pit].line) if other.pit in rows else phrase("schedule.earlier")
            )
            sizes = {"apart": mouth.distance_m(other), "needed": mouth.radius_m + other.radius_m}
            cause = phrase("schedule.overlap", pit=mouth.pit, other=other.pit, place=place, **sizes)
            raise self.table.fault(rows[mouth.pit].line, NUMBER.name, cause)


def read_schedule_file(
    path: Path,
    site: SiteConfig,
    *,
    swap_axes: bool = False,
    sheet: str | None = None,
    drawing: DrawingChoices | None = None,
) -> Schedule:
    """Refuses the whole file for any row that is wrong or in doubt."""
    if is_drawing(path):
        table, axes = read_drawing(path, drawing or DrawingChoices()), AxisColumns("north_m", "east_m")
        notes = table.notes
    else:
        table = _read_table(path, site, sheet)
        axes = points.find_axes(table, swap_axes)
        notes = (*table.notes, axes.note(table))
    refuse_hidden_depths(table)
    planner = _Planner(table, axes, site)
    pits = tuple(map(planner.plan, table.rows, points.pit_numbers(table)))
    if axes.north in table.columns and not table.columns[axes.north].unit and points.all_far_apart(pits):
        raise RampitError("schedule.far_apart", file=path)
    return Schedule(table, pits, (*notes, *_defaults_used(pits, site)))


def _read_table(path: Path, site: SiteConfig, sheet: str | None) -> Table:
    table = points.read_points(path, COLUMNS, HEIGHT, sheet)
    if KIND.name in table.columns and table.columns[KIND.name].vague:
        kinds = _kind_names(site)
        if not any(pit_key(row.texts.get(KIND.name, "")) in kinds for row in table.rows):
            # A bare «Тип» that holds Ф-1 and Ф-2 is the footing's type, and no concern of the ramming.
            return points.read_points(
                path, [column for column in COLUMNS if column is not KIND], HEIGHT, sheet
            )
    return table


class _Planner:
    def __init__(self, table: Table, axes: AxisColumns, site: SiteConfig) -> None:
        self._table, self._axes, self._site = table, axes, site
        self._kinds, self._rammers = _kind_names(site), {pit_key(name): name for name in site.rammers}
        self._need_depth = _kinds_to_depth(site) if site.pits.depth_m is None else set()

    def plan(self, row: TableRow, number: str) -> PlannedPit:
        depth_m, floor_level_m = depth_and_floor(self._table, row)
        kind = self._known(row, KIND.name, self._kinds)
        if depth_m is None and (kind or self._site.pits.kind) in self._need_depth:
            column = DEPTH.name if DEPTH.name in self._table.columns else NUMBER.name
            raise self._table.fault(row.line, column, phrase("schedule.no_depth"))
        return points.numbered(
            PlannedPit,
            self._table,
            row,
            pit=number,
            **self._axes.of(self._table, row),
            depth_m=depth_m,
            floor_level_m=floor_level_m,
            rammer=self._known(row, RAMMER.name, self._rammers),
            kind=kind,
            **dict(self._own_values(row, kind)),
        )

    def _own_values(self, row: TableRow, kind: str | None) -> Iterator[tuple[str, float | str]]:
        """Of the columns that not every kind of work has. A zero is as good as a blank."""
        for column in OWN_COLUMNS:
            if value := row.numbers.get(column.name) or row.texts.get(column.name):
                if is_foreign(column, work := self._site.work_of(kind)):
                    raise self._table.fault(
                        row.line, column.name, phrase("schedule.other_work", work=work.title)
                    )
                yield column.name, value

    def _known(self, row: TableRow, column: str, names: Mapping[str, str]) -> str | None:
        given = row.texts.get(column)
        if given is None or given in names.values():
            return given
        if name := names.get(pit_key(given)):
            return name
        known = ", ".join(dict.fromkeys(names.values()))
        raise self._table.fault(
            row.line, column, phrase("schedule.unknown", given=quoted(given), known=known)
        )


def _kind_names(site: SiteConfig) -> dict[str, str]:
    worded = {
        pit_key(word): kind for kind, work in WORK_OF_RECIPE.items() for word in work.recipes[kind].words
    }
    return worded | {pit_key(kind): kind for kind in site.all_kinds}


def _kinds_to_depth(site: SiteConfig) -> set[str]:
    return {kind for kind, stages in site.all_kinds.items() if any(stage.to_depth for stage in stages)}


def _mouths(pits: list[PlannedPit], site: SiteConfig) -> list[PitMouth]:
    """The prints of surface compaction are meant to overlap."""
    dug = _kinds_to_depth(site)
    return [mouth for p in pits if (p.kind or site.pits.kind) in dug and (mouth := points.mouth_of(p, site))]


def _defaults_used(pits: tuple[PlannedPit, ...], site: SiteConfig) -> Iterator[Phrase]:
    dug = _kinds_to_depth(site)
    stony = {kind for kind, stages in site.all_kinds.items() if any(s.kind == "portion" for s in stages)}
    if bare := [p.pit for p in pits if p.depth_m is None and (p.kind or site.pits.kind) in dug]:
        yield phrase("schedule.default_depth", n=len(bare), pit=bare[0], depth=site.pits.depth_m)
    if idle := [p.pit for p in pits if p.stone_m3 and (p.kind or site.pits.kind) not in stony]:
        yield phrase("schedule.stone_unused", n=len(idle), pit=idle[0])
