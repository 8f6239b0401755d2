"""What ramming a finished pit again does to its earlier passes and surveys."""

from rampit_schemas.records import Record
from rampit_schemas.records.pits import RammedAgain
from rampit_schemas.works.design import PASSES
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_events import PitReopening


def reopening(record: Record, body: RammedAgain, pit: Pit) -> PitReopening:
    return PitReopening(
        time=record.time,
        time_doubtful=record.time_doubtful,
        author=body.author,
        reason=body.reason,
        answers=body.answers,
        stages=len(pit.stages),
    )


def supersede(pit: Pit) -> None:
    """Only blows supersede anything. A pass that the design still lacked takes the place of no other."""
    if not (again := pit.rammed_again):
        return
    pit.surveys = [survey for survey in pit.surveys if survey.reopenings >= len(again)]
    for stage in pit.stages[: again[-1].stages]:
        stage.superseded = stage.kind == "finish"
    for place, stage in enumerate(pit.stages):
        before = max((each.stages for each in again if each.stages <= place), default=0)
        if not (before and stage.kind in PASSES and stage.blows):
            continue
        alike = [k for k, s in enumerate(pit.stages[:place]) if s.kind == stage.kind and not s.superseded]
        empty = [k for k in alike if not pit.stages[k].blows]
        if empty or len(alike) >= max(sum(rule.kind == stage.kind for rule in pit.design.stages), 1):
            pit.stages[(empty or [k for k in alike if k < before] or alike)[-1]].superseded = True
