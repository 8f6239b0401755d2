"""What the plan keeps of each pit, the sign that it is drawn with, and what the plan says in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from rampit_calc.works.verdict import judge
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.shapes import PaperCircle, PaperLine, PaperText, Point, Shape
from rampit_schemas.config.site import Papers
from rampit_schemas.records.pits import CentreMeasured, Verdict
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import Job, PlannedPit, pit_key
from rampit_schemas.works.pit import Check, Pit
from rampit_schemas.works.pit_phrases import (
    approval_phrases,
    check_phrase,
    conformity_phrases,
    owed_by,
    reason_phrases,
)

State = Verdict | Literal["unfinished", "given_up", "not_rammed"]

RADIUS_MM = 2.0
REACH_MM = 2.7  # no sign goes further from its centre, across or up
_TRIANGLE = ((0.0, 2.7), (-2.6, -1.8), (2.6, -1.8))
_DIAMOND = ((0.0, 2.6), (2.6, 0.0), (0.0, -2.6), (-2.6, 0.0))
_SQUARE = ((-1.8, -1.8), (1.8, -1.8), (1.8, 1.8), (-1.8, 1.8))
_RING = PaperCircle((0, 0), RADIUS_MM)
SIGNS: dict[State, tuple[Shape, ...]] = {
    "conforms": (_RING._replace(pen="thick"),),
    "deviates": (PaperLine(_TRIANGLE, "thick", closed=True),),
    "not_checked": (PaperLine(_DIAMOND, "thick", closed=True),),
    "unfinished": (PaperLine(_SQUARE, "thick", closed=True),),
    "given_up": (
        _RING,
        PaperLine(((-2.2, -2.2), (2.2, 2.2)), "thick"),
        PaperLine(((-2.2, 2.2), (2.2, -2.2)), "thick"),
    ),
    "not_rammed": (_RING._replace(pen="dashed"),),
}
DESIGN_CENTRE: tuple[Shape, ...] = (PaperLine(((-1.3, 0), (1.3, 0))), PaperLine(((0, -1.3), (0, 1.3))))
ACTUAL_CENTRE: tuple[Shape, ...] = (PaperCircle((0, 0), 0.45, "solid"),)
BLANK = "_" * 16
_MOST_NAMED = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanPit:
    """`design` and `actual` are (east, north). `result` is the state in words, with its causes."""

    number: str
    state: State
    result: Phrase
    design: Point | None
    design_depth_m: float | None
    actual: Point | None = None
    offset: CentreMeasured | None = None
    centre_check: Check | None = None
    depth_m: float | None = None
    bottom_level_m: float | None = None
    level_surveyed: bool = False
    base_m: float | None = None

    @property
    def ground(self) -> Point | None:
        return self.design or self.actual


def state_of(pit: Pit) -> State:
    """An approval is told in words, and has no sign of its own."""
    if pit.status == "done":
        return judge(pit).verdict
    return "unfinished" if pit.status in ("open", "left") else "given_up"


def result_of(pit: Pit, context: ExportContext) -> Phrase:
    """Where a journal mixes rigs, or real pits with simulated ones, it says which this is."""
    overview = context.overview
    marks = [phrase("words.simulated")] if pit.simulated and overview.real else []
    rigs = [phrase("export.by_rig", rig=overview.rig_of(pit))] if overview.several_rigs else []
    marks += [dispute.remark] if (dispute := overview.dispute(pit)) else []
    return phrase("journal.figures", values=(*marks, *_grounds(pit), *rigs))


def _grounds(pit: Pit) -> Iterator[Phrase]:
    if pit.trial:
        yield phrase("journal.trial")
    if pit.status != "done":
        yield phrase(f"words.status_{pit.status}")
    yield from conformity_phrases(pit)
    yield from reason_phrases(pit)
    if owed := owed_by(pit):
        yield phrase("check.owed", checks=tuple(map(check_phrase, owed)))
    yield from approval_phrases(pit)


def spot_of(pit: Pit, context: ExportContext) -> PlanPit:
    design = _position(pit.design.plan)
    return PlanPit(
        number=pit.number,
        state=state_of(pit),
        result=result_of(pit, context),
        design=design,
        design_depth_m=pit.design_depth_m,
        actual=_actual(pit, design),
        offset=pit.centre,
        centre_check=next(
            (c for c in pit.wider_checks if c.rule == "centre"), Check("centre", "not_checked")
        ),
        depth_m=pit.depth_m,
        bottom_level_m=pit.bottom_level_m,
        level_surveyed=any(survey.point.level_m is not None for survey in pit.surveys),
        base_m=pit.rammer.diameter_m,
    )


def planned_spot(plan: PlannedPit) -> PlanPit:
    return PlanPit(
        number=plan.pit,
        state="not_rammed",
        result=phrase("plan.state_not_rammed"),
        design=_position(plan),
        design_depth_m=plan.depth_m,
    )


def position_of(pit: Pit) -> Point | None:
    return _position(pit.design.plan) or _actual(pit, None)


def _position(plan: PlannedPit) -> Point | None:
    return None if plan.east_m is None or plan.north_m is None else (plan.east_m, plan.north_m)


def _actual(pit: Pit, design: Point | None) -> Point | None:
    if design and pit.centre:
        return design[0] + pit.centre.east_m, design[1] + pit.centre.north_m
    points = (survey.point for survey in reversed(pit.surveys))
    return next(
        ((p.east_m, p.north_m) for p in points if p.east_m is not None and p.north_m is not None), None
    )


def to_draw(spots: Sequence[PlanPit]) -> dict[int, Point]:
    """By their places in the list. Of the entries for one number at one place, a pit given up yields to
    the one rammed there afterwards, and the line of the schedule to either.
    """
    last = {(pit_key(s.number), s.ground): place for place, s in enumerate(spots) if s.state != "not_rammed"}

    def yields(place: int, spot: PlanPit) -> bool:
        overtaken = last.get((pit_key(spot.number), spot.ground), place) != place
        return overtaken and spot.state in ("given_up", "not_rammed")

    return {place: spot.ground for place, spot in enumerate(spots) if spot.ground and not yields(place, spot)}


def north_arrow(letter: str) -> list[Shape]:
    """It stands on the origin, and is 20 mm high with its letter."""
    return [
        PaperLine(((0, 15), (-2.8, 0), (0, 3.5)), "solid", closed=True, layer="NORTH"),
        PaperLine(((0, 15), (2.8, 0), (0, 3.5)), closed=True, layer="NORTH"),
        PaperText((0, 16.5), letter, 4.5, "center", bold=True, layer="NORTH"),
    ]


def job_of(context: ExportContext, recorded: Job | None) -> Job:
    """The site's own words, and where it has none, those recorded with a pit."""
    given = context.site.job.model_dump(exclude_defaults=True) if context.site else {}
    return (recorded or Job()).model_copy(update=given)


def papers_of(context: ExportContext) -> Papers:
    return context.site.papers if context.site else Papers()


def object_of(job: Job) -> str:
    return ", ".join(filter(None, (job.name, job.location)))


def notes(context: ExportContext) -> list[Phrase]:
    papers = papers_of(context)
    return [
        phrase("plan.selection", selection=context.selection),
        phrase(
            "plan.systems",
            coordinates=papers.coordinate_system or BLANK,
            heights=papers.height_system or BLANK,
        ),
        phrase("plan.note_axes"),
        phrase("plan.note_level"),
        phrase("plan.note_mark"),
        *context.findings,
    ]


def some_of(numbers: Sequence[str], most: int = _MOST_NAMED) -> Phrase:
    named = ", ".join(numbers[:most])
    if len(numbers) > most:
        return phrase("export.and_more", pits=named, n=len(numbers) - most)
    return phrase("journal.text", text=named)
