"""From a surveyor's file to points on the bottoms of pits."""

from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from rampit_drivers.survey import read_survey
from rampit_journal.read.pit_index import PitIndex
from rampit_reports.source import read_site
from rampit_schemas.api.commands import AttachSurvey
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError, describe
from rampit_schemas.records.office import Addendum
from rampit_schemas.records.pits import BottomPoint, Surveyed
from rampit_schemas.sensors.samples import StaffReading
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_services.entries.sending import CommandSender
from rampit_services.importing.points import read_centres

Values = dict[str, float | None]
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


class AttachedSurvey(NamedTuple):
    """`passed_over` names the file's points that are no finished pit of this site."""

    attached: list[BottomPoint]
    passed_over: list[str]
    remarks: tuple[Phrase, ...]


def attach_file(sender: CommandSender, file: Path, benchmark: str | None) -> AttachedSurvey:
    finished, disputed = _finished_pits(sender.folder)
    found, remarks = _read(sender.folder, file, benchmark, finished | disputed.keys())
    keys = {pit_key(name) for name, _ in found}
    remarks += tuple(phrase("office.in_conflict", pit=pit) for key, pit in disputed.items() if key in keys)
    points = tuple(_point(file, name, values) for name, values in found if pit_key(name) in finished)
    records = sender.send(AttachSurvey(points=points, source=file.name)) if points else ()
    bodies = (record.body.body if isinstance(record.body, Addendum) else record.body for record in records)
    return AttachedSurvey(
        attached=[body.point for body in bodies if isinstance(body, Surveyed)],
        passed_over=list(dict.fromkeys(name for name, _ in found if pit_key(name) not in finished)),
        remarks=remarks,
    )


def _finished_pits(site: SiteFolder) -> tuple[set[str], dict[str, str]]:
    """By `pit_key`; and the numbers in an open conflict, which have no one pit to take a point."""
    with read_site(site.path) as journal:
        index = PitIndex(journal)
        finished = {key for key, pit in index.standing.items() if pit.summary.status in ("done", "abandoned")}
        return finished, {key: each.number for key, each in index.conflicts.items() if not each.settled}


def _read(
    site: SiteFolder, file: Path, benchmark: str | None, pits: Container[str]
) -> tuple[list[tuple[str, Values]], tuple[Phrase, ...]]:
    if file.suffix.lower() in _TABLES:
        rows = read_centres(file, swap_axes=site.site().schedule.swap_axes)
        return [(row.point, row.model_dump(exclude={"point"})) for row in rows], ()
    survey = read_survey(file)
    centres: list[tuple[str, Values]] = [
        (p.point, {"north_m": p.north_m, "east_m": p.east_m, "level_m": p.height_m})
        for p in survey.points
        if p.point
    ]
    tied_to = _benchmark(benchmark, file, survey.readings) if benchmark else None
    return [*centres, *_levelled(survey.readings, tied_to, pits)], survey.skipped


def _benchmark(given: str, file: Path, readings: Iterable[StaffReading]) -> tuple[str, float]:
    name, _, level = given.rpartition("=")
    try:
        level_m = float(level.replace(",", "."))
    except ValueError:
        raise RampitError("attach.bad_benchmark", given=given) from None
    if not name or not any(pit_key(reading.point or "") == pit_key(name) for reading in readings):
        raise RampitError("attach.no_benchmark", file=file, name=name)
    return pit_key(name), level_m


def _levelled(
    readings: Iterable[StaffReading], benchmark: tuple[str, float] | None, pits: Container[str]
) -> Iterator[tuple[str, Values]]:
    """A back-sight holds until the level may have moved: at any other point, or a pit read twice running."""
    sight_m, previous = None, None
    for reading in readings:
        key = pit_key(reading.point or "")
        if benchmark and key == benchmark[0]:
            sight_m = benchmark[1] + reading.staff_m
        elif key not in pits or key == previous:
            sight_m = None
        previous = key
        if reading.point:
            level_m = None if sight_m is None else round(sight_m - reading.staff_m, 5)
            yield reading.point, {"staff_m": reading.staff_m, "level_m": level_m}


def _point(file: Path, name: str, values: Values) -> BottomPoint:
    try:
        return BottomPoint.model_validate({"point": name, **values})
    except ValidationError as error:
        raise RampitError(
            "attach.bad_point", file=file, name=name, cause=describe(error.errors()[0])
        ) from None
