"""The method's rules for a rammed pit. A missing measurement is never a pass."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from rampit_calc.works.pit.sets import closing_set_m, pass_of, typical_set_m
from rampit_calc.works.verdict import worst_of
from rampit_schemas.records.job import ShiftOpened
from rampit_schemas.records.pits import CentreMeasured, MoistureNoted
from rampit_schemas.records.upkeep import SPOILS_DEPTH
from rampit_schemas.works.design import PASSES, Ground, Limits
from rampit_schemas.works.pit import Check, Pit, Rule, Stage

Allowance = Callable[[Pit, Stage], float]

LOOSE_LAYER_M = 0.3  # the most that is dug out in place of finishing
_PRINTED_DIGITS = 3  # judged as printed, so that the paper never shows 0.050 > 0.050
_WIDEST_BY_SET_M = 0.10


def allowance_m(pit: Pit, stage: Stage) -> float:
    """The tolerance of the depth, or one blow's set if that is more. Loose fill says nothing of a set."""
    return max(pit.design.limits.depth_m, min(typical_set_m(pass_of(pit, stage)) or 0.0, _WIDEST_BY_SET_M))


def lost_record(pit: Pit) -> list[Check]:
    """It stands in place of all the pit's own rules."""
    return [] if SPOILS_DEPTH.isdisjoint(pit.lacks) else [Check("record", "not_checked")]


def method_checks(pit: Pit, allowance: Allowance = allowance_m) -> list[Check]:
    """While the pit is open, what is still to come is not checked, rather than failed."""
    return [*_pass_checks(pit, allowance), *_plan_checks(pit), _one_standing(pit), _finishing(pit)]


def wider_checks(pit: Pit) -> list[Check]:
    """Rules of the shift and of the survey. Each is held against every shift and every centre on record."""
    shifts, design = [pit.shift, *pit.later_shifts], pit.design
    of_shifts = [shift.moisture_pct if shift else None for shift in shifts]
    moistures_pct = of_shifts if pit.moisture_pct is None else _moistures_pct(pit)
    levelled = design.edition > 1 and any(survey.point.level_m is not None for survey in pit.surveys)
    prepared = all(shift and shift.floor_prepared for shift in shifts)
    return [
        worst_of(_centre(centre, design.limits) for centre in _centres(pit)),
        worst_of(moisture_check(pct, design.ground, design.limits) for pct in moistures_pct),
        worst_of(_frost(shift, pit) for shift in shifts),
        Check("floor_prepared", "conforms" if prepared else "not_checked"),
        *([Check("floor_level", "not_checked")] if levelled and known_floor_m(pit) is None else ()),
    ]


def given_floor_m(pit: Pit) -> float | None:
    given_m = pit.design.plan.floor_level_m
    return pit.scheduled.floor_level_m if given_m is None and pit.scheduled else given_m


def known_floor_m(pit: Pit) -> float | None:
    return given_floor_m(pit) if pit.floor_level_m is None else pit.floor_level_m


def depth_check(
    pit: Pit, stage: Stage, place: int | None = None, allowance: Allowance = allowance_m
) -> Check:
    """`measured` is the miss: above zero, too deep."""
    allowed_m = allowance(pit, stage)
    if not stage.blows or stage.depth_m is None or pit.design_depth_m is None or pit.depth_lost:
        return Check("depth", "not_checked", None, allowed_m, place)
    return within("depth", stage.depth_m - pit.design_depth_m, allowed_m, place)


def moisture_check(moisture_pct: float | None, ground: Ground, limits: Limits) -> Check:
    """`measured` is in points off the optimum."""
    if moisture_pct is None or ground.optimum_moisture_pct is None:
        return Check("moisture", "not_checked", None, limits.moisture_points)
    return within("moisture", moisture_pct - ground.optimum_moisture_pct, limits.moisture_points)


def within(rule: Rule, measured: float | None, allowed: float, place: int | None = None) -> Check:
    if measured is None:
        return Check(rule, "not_checked", None, allowed, place)
    inside = round(abs(measured), _PRINTED_DIGITS) <= round(allowed, _PRINTED_DIGITS)
    return Check(rule, "conforms" if inside else "deviates", measured, allowed, place)


def so_far(check: Check, under_way: bool) -> Check:
    if under_way and check.verdict == "deviates":
        return Check(check.rule, "not_checked", None, check.allowed, check.stage)
    return check


def in_brief(checks: Iterable[Check]) -> list[Check]:
    """Those that do not conform, or else the one that came nearest to its limit."""
    found = list(checks)
    nearest = sorted(found, key=lambda check: abs(check.measured or 0.0) / (check.allowed or 1.0))[-1:]
    return [check for check in found if check.verdict != "conforms"] or nearest


def _pass_checks(pit: Pit, allowance: Allowance) -> Iterator[Check]:
    for place, stage in enumerate(pit.stages, start=1):
        if stage.kind not in PASSES or stage.superseded:
            continue
        under_way = pit.status == "open" and stage is pit.stage
        if pit.design_depth_m is not None:
            check = depth_check(pit, stage, place, allowance)
            yield so_far(check, under_way and (check.measured or 0.0) < 0)
        if stage.kind == "refusal" and stage.rule.refusal_m is not None:
            closing_m = closing_set_m(stage, stage.rule.refusal_blows)
            yield so_far(within("refusal", closing_m, stage.rule.refusal_m, place), under_way)


def _plan_checks(pit: Pit) -> Iterator[Check]:
    planned, under_way = pit.design.stages, pit.status == "open"
    passes = Counter(rule.kind for rule in planned if rule.kind in PASSES)
    if passes.total() > 1:
        rammed = passes & Counter(stage.kind for stage in pit.stages if stage.blows and not stage.superseded)
        yield so_far(_at_least("stages", rammed.total(), passes.total()), under_way)
    if stone_m3 := sum(rule.volume_m3 or 0.0 for rule in planned if rule.kind == "portion"):
        rammed_m3 = sum(s.rule.volume_m3 or 0.0 for s in pit.stages if s.kind == "portion" and s.blows)
        yield so_far(_at_least("stone", rammed_m3, stone_m3), under_way)


def _at_least(rule: Rule, measured: float, needed: float) -> Check:
    enough = round(measured, 2) >= round(needed, 2)
    return Check(rule, "conforms" if enough else "deviates", measured, needed)


def _one_standing(pit: Pit) -> Check:
    return Check("one_standing", "conforms" if pit.standings == 1 else "deviates", pit.standings, 1)


def _finishing(pit: Pit) -> Check:
    finished = pit.stage.kind == "finish" and (pit.stage.dug_out or pit.stage.blows)
    return Check("finishing", "conforms" if finished else "not_checked")


def _moistures_pct(pit: Pit) -> list[float | None]:
    """One that was noted before the first blow, or before water was added, gives way to the next."""
    first_blow, noted_pct = min((blow.seq for blow in pit.blows), default=math.inf), list[float | None]()
    for record in pit.entries:
        if isinstance(noted := record.body, MoistureNoted):
            if noted.water_m3 or (record.seq < first_blow and noted.moisture_pct is not None):
                noted_pct = []
            noted_pct += [] if noted.moisture_pct is None else [noted.moisture_pct]
    return [*noted_pct, pit.moisture_pct]


def _centres(pit: Pit) -> Iterable[CentreMeasured | None]:
    """A pit that was begun before its row had a place is still held to that place."""
    row, centres = pit.scheduled, [*pit.centres]
    if row and row.north_m is not None and row.east_m is not None and pit.design.plan.north_m is None:
        for point in (survey.point for survey in pit.surveys):
            if point.north_m is not None and point.east_m is not None:
                north_m, east_m = point.north_m - row.north_m, point.east_m - row.east_m
                centres.append(CentreMeasured(north_m=north_m, east_m=east_m, measured_from="design"))
    return centres if centres else (None,)


def _centre(centre: CentreMeasured | None, limits: Limits) -> Check:
    if centre is None:
        return Check("centre", "not_checked")
    allowed_m = limits.centre_from_mark_m if centre.measured_from == "mark" else limits.centre_from_design_m
    return within("centre", math.hypot(centre.north_m, centre.east_m), allowed_m)


def _frost(shift: ShiftOpened | None, pit: Pit) -> Check:
    """`measured` is the air's temperature."""
    if shift is None or shift.air_c is None:
        return Check("frost", "not_checked")
    broken = shift.air_c < 0 and (not shift.thawed or bool(pit.water_m3))
    return Check("frost", "deviates" if broken else "conforms", shift.air_c, 0.0)
