"""A pit's blows, portions, shots and checks as tables for people, alike on the screen and on paper."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from rampit_reports.times import TO_THE_SECOND, time_cell
from rampit_reports.works_journal.facts import staged_blows
from rampit_reports.works_journal.form import listed
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import check_phrase, figures_of, remedy_for

Cell = str | Phrase | int | float | datetime | None


@dataclass(frozen=True)
class ReportColumn:
    """`heading` is a text key. A `brief` column is shown on an 80-column screen too."""

    heading: str
    width_px: int
    places: int | None = None
    brief: bool = True


@dataclass(frozen=True)
class ReportTable:
    title: str
    columns: tuple[ReportColumn, ...]
    rows: Callable[[Pit], Iterator[tuple[Cell, ...]]]


def _blows(pit: Pit) -> Iterator[tuple[Cell, ...]]:
    for blow, place in staged_blows(pit):
        yield (
            blow.number,
            phrase(f"words.stage_{blow.stage}"),
            place,
            time_cell(blow.time, blow.time_doubtful, TO_THE_SECOND),
            blow.drop_m,
            blow.energy_kj,
            _times(1000, blow.set_m),
            blow.depth_m,
            _times(1000, blow.sigma_m),
            blow.pull_kn,
            phrase(f"words.source_{blow.depth_source}") if blow.depth_source else "",
            _why_unknown(blow.unknown or ("by_hand" if blow.origin == "typed" else None)),
        )


def _portions(pit: Pit) -> Iterator[tuple[Cell, ...]]:
    for count, stage in enumerate((stage for stage in pit.stages if stage.kind == "portion"), start=1):
        yield (
            count,
            time_cell(stage.begun, stage.begun_doubtful, TO_THE_SECOND),
            stage.material,
            stage.rule.volume_m3,
            len(stage.blows),
            stage.start_depth_m,
            stage.depth_m,
            _times(1000, stage.last_set_m),
        )


def _shots(pit: Pit) -> Iterator[tuple[Cell, ...]]:
    for shot in pit.shots:
        yield (
            time_cell(shot.time, shot.time_doubtful, TO_THE_SECOND),
            phrase(f"export.on_{shot.on}"),
            shot.blow or "",
            listed(tuple(phrase("export.reading", value=reading) for reading in shot.readings_m)),
            shot.depth_m,
            shot.tilt_deg,
            _times(1000, shot.disagreement_m),
            phrase(f"words.source_{shot.source}"),
        )


def _checks(pit: Pit) -> Iterator[tuple[Cell, ...]]:
    scopes = {
        "pit": pit.checks,
        "wider": pit.wider_checks,
        "tests": pit.test_checks,
        "added": pit.added_checks,
    }
    for scope, checks in scopes.items():
        for check in checks:
            measured, allowed, unit = figures_of(check)
            yield (
                check_phrase(check, pit.tests),
                phrase(f"words.verdict_{check.verdict}"),
                measured,
                allowed,
                phrase(f"export.unit_{unit}") if unit else "",
                phrase(f"export.scope_{scope}"),
                phrase("export.yes") if check.approved else "",
                remedy_for(check, pit) or "",
            )


def _times(factor: int, value: float | None) -> float | None:
    return None if value is None else float(factor * value)


def _why_unknown(reason: str | None) -> Cell:
    return phrase(f"words.unknown_{reason}") if reason else ""


_TIME = ReportColumn("export.time", 145)
_DEPTH = ReportColumn("export.depth", 65, 3)

BLOWS = ReportTable(
    "export.blows",
    (
        ReportColumn("export.blow", 45),
        ReportColumn("export.stage", 125),
        ReportColumn("export.stage_number", 55, brief=False),
        _TIME,
        ReportColumn("export.drop", 62, 2),
        ReportColumn("export.energy", 65, 0, brief=False),
        ReportColumn("export.set", 82, 0),
        _DEPTH,
        ReportColumn("export.sigma", 50, 1, brief=False),
        ReportColumn("export.pull", 62, 0),
        ReportColumn("export.source", 72),
        ReportColumn("journal.column_6", 150, brief=False),
    ),
    _blows,
)
PORTIONS = ReportTable(
    "export.portions",
    (
        ReportColumn("export.portion", 65),
        _TIME,
        ReportColumn("export.material", 240),
        ReportColumn("export.volume", 75, 2),
        ReportColumn("export.blow_count", 75),
        ReportColumn("export.depth_before", 100, 3),
        ReportColumn("export.depth_after", 100, 3),
        ReportColumn("export.last_set", 110, 0),
    ),
    _portions,
)
SHOTS = ReportTable(
    "export.shots",
    (
        _TIME,
        ReportColumn("export.staff_on", 140),
        ReportColumn("export.after_blow", 65),
        ReportColumn("export.readings", 220),
        _DEPTH,
        ReportColumn("export.tilt", 75, 1),
        ReportColumn("export.disagreement", 110, 0),
        ReportColumn("export.source", 85),
    ),
    _shots,
)
CHECKS = ReportTable(
    "export.checks",
    (
        ReportColumn("export.rule", 380),
        ReportColumn("export.verdict", 110),
        ReportColumn("export.measured", 85, 2, brief=False),
        ReportColumn("export.allowed", 85, 2, brief=False),
        ReportColumn("export.unit", 65, brief=False),
        ReportColumn("export.scope", 130),
        ReportColumn("export.approved", 95, brief=False),
        ReportColumn("export.remedy", 300, brief=False),
    ),
    _checks,
)
TABLES = (BLOWS, PORTIONS, SHOTS, CHECKS)
