"""Warnings. Each is a function of the records, and is raised once for whatever it is about."""

from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from statistics import fmean

from rampit_calc.works.pit import first_edition
from rampit_calc.works.pit.checks import allowance_m, depth_check, moisture_check
from rampit_calc.works.pit.sets import closing_set_m, full_sets_m, working_drop_m
from rampit_schemas.base import G
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records.job import Alarm, ShiftOpened
from rampit_schemas.works.design import PASSES
from rampit_schemas.works.pit import Pit, Stage

_DROP_BY_EYE_M = 0.3  # an operator cannot judge a low drop more finely
_REFUSAL_BLOWS = 3
_GROWTH = 1.25
_GROWTH_FLOOR_M = 0.005


def shift_alarms(shift_id: int, shift: ShiftOpened, site: SiteConfig) -> Iterator[Alarm]:
    if shift.air_c is not None and shift.air_c < 0 and not shift.thawed:
        yield Alarm(code="frozen_ground", about=shift_id, measured=shift.air_c, allowed=0.0)
    moisture = moisture_check(shift.moisture_pct, site.ground, site.limits)
    if moisture.verdict == "deviates":
        yield Alarm(code="moisture", about=shift_id, measured=moisture.measured, allowed=moisture.allowed)
    rammer = site.rammers[site.default_rammer]
    work_tm_m2 = rammer.energy_kj(rammer.drop_m) / G / rammer.base_area_m2
    if work_tm_m2 < site.limits.least_work_tm_m2:
        yield Alarm(
            code="weak_blow", about=shift_id, measured=work_tm_m2, allowed=site.limits.least_work_tm_m2
        )


def pit_alarms(pit: Pit) -> Iterator[Alarm]:
    for stage in pit.stages:
        yield from _drops(pit, stage)
        yield from _growing_sets(stage)
        yield from _depth(pit, stage)
    for source in (_loads, _blow_count, _shots, _lost_depth, _conditions, _unfinished):
        yield from source(pit)


def _drops(pit: Pit, stage: Stage) -> Iterator[Alarm]:
    for blow in stage.blows:
        if blow.awaited:  # the pick-up may yet show that it fell on another surface
            continue
        wanted_m = (blow.advice and blow.advice.drop_m) or working_drop_m(stage, blow.rammer)
        allowed_m = max(wanted_m * pit.design.limits.drop_pct / 100, _DROP_BY_EYE_M)
        if blow.drop_m is not None and abs(blow.drop_m - wanted_m) > allowed_m:
            yield Alarm(code="drop_off", about=stage.seq, measured=blow.drop_m, allowed=wanted_m)


def _growing_sets(stage: Stage) -> Iterator[Alarm]:
    """Two sets running, both well above the firmest pair before them; one alone is scatter."""
    pairs = [] if stage.kind == "finish" else list(pairwise(full_sets_m(stage)))
    for firmest_m, pair_m in zip(accumulate(map(fmean, pairs), min), pairs[2:], strict=False):
        if min(pair_m) > _GROWTH * firmest_m + _GROWTH_FLOOR_M:
            yield Alarm(code="sets_growing", about=stage.seq, measured=pair_m[1], allowed=firmest_m)
            return


def _depth(pit: Pit, stage: Stage) -> Iterator[Alarm]:
    check = depth_check(
        pit, stage, None, allowance_m if pit.design.edition > 1 else first_edition.allowance_m
    )
    if stage.kind not in PASSES or stage.superseded or check.verdict != "deviates" or check.measured is None:
        return
    rule = stage.rule
    closing_m = closing_set_m(stage, rule.refusal_blows if rule.refusal_m else _REFUSAL_BLOWS)
    if check.measured > 0:
        yield Alarm(code="overshoot", about=stage.seq, measured=check.measured, allowed=check.allowed)
    elif closing_m is not None and round(closing_m, 4) <= (rule.refusal_m or pit.design.limits.refusal_m):
        yield Alarm(code="refusal_short", about=stage.seq, measured=stage.depth_m, allowed=pit.design_depth_m)


def _loads(pit: Pit) -> Iterator[Alarm]:
    limits, capacity_t = pit.design.limits, pit.design.crane_capacity_t
    for blow in pit.blows:
        lifted_t, rammer_t = (blow.lifted_kn or 0.0) / G, blow.rammer.lifted_t
        if lifted_t and abs(lifted_t - rammer_t) > rammer_t * limits.weight_pct / 100:
            yield Alarm(code="wrong_weight", about=pit.id, measured=lifted_t, allowed=rammer_t)
        pull_t = (blow.pull_kn or 0.0) / G
        if capacity_t and pull_t > capacity_t * limits.pull_of_capacity_pct / 100:
            yield Alarm(code="pull_high", about=pit.id, measured=pull_t, allowed=capacity_t)


def _blow_count(pit: Pit) -> Iterator[Alarm]:
    expected, first = pit.design.expected_blows, pit.stages[0]
    if expected is None or pit.trial or pit.blow_count is None:
        return
    count, slack = len(first.blows), expected * pit.design.limits.blow_count_pct / 100
    miss_m = depth_check(pit, first).measured
    if count > expected + slack:
        yield Alarm(code="many_blows", about=pit.id, measured=count, allowed=expected)
    elif miss_m is not None and miss_m >= -pit.design.limits.depth_m and count + 1 < expected - slack:
        yield Alarm(code="few_blows", about=pit.id, measured=count, allowed=expected)


def _shots(pit: Pit) -> Iterator[Alarm]:
    limits, flagged = pit.design.limits, set()
    for shot in pit.shots:
        if shot.tilt_deg is not None and shot.tilt_deg > limits.tilt_deg:
            yield Alarm(code="tilt", about=pit.id, measured=shot.tilt_deg, allowed=limits.tilt_deg)
        allowed_m, bottom = limits.level_disagreement_m, shot.blow or -shot.seq
        if round(abs(shot.disagreement_m or 0.0), 3) > allowed_m and bottom not in flagged:
            flagged.add(bottom)  # a second shot to make sure is no second fault
            yield Alarm(
                code="level_disagrees", about=shot.seq, measured=shot.disagreement_m, allowed=allowed_m
            )


def _lost_depth(pit: Pit) -> Iterator[Alarm]:
    """Once for each run of blows without a depth that only a shot can end. Finishing needs no depth."""
    told = {raised.alarm.about for raised in pit.alarms if raised.alarm.code == "depth_lost"}
    for unknown, blows in groupby(pit.blows, key=lambda blow: blow.depth_after_m is None):
        lost = [b for b in blows if b.unknown in ("jump", "not_seated", "no_zero") and b.stage != "finish"]
        if unknown and lost and not any(blow.seq in told for blow in lost):
            yield Alarm(code="depth_lost", about=lost[0].seq, measured=lost[0].number)


def _conditions(pit: Pit) -> Iterator[Alarm]:
    for check in pit.wider_checks:
        if check.verdict != "deviates":
            continue
        if check.rule == "centre":
            yield Alarm(code="centre_off", about=pit.id, measured=check.measured, allowed=check.allowed)
        elif check.rule == "moisture" and pit.moisture_pct is not None:  # else the shift had its own
            yield Alarm(code="moisture", about=pit.id, measured=check.measured, allowed=check.allowed)
        elif check.rule == "frost" and pit.water_m3:
            yield Alarm(code="water_in_frost", about=pit.id, measured=check.measured, allowed=check.allowed)


def _unfinished(pit: Pit) -> Iterator[Alarm]:
    if any(check.rule == "record" for check in pit.checks):
        return
    finished = any(check.rule == "finishing" and check.verdict == "conforms" for check in pit.checks)
    if pit.blows and (pit.status == "left" or (pit.status == "done" and not finished)):
        yield Alarm(code="left_unfinished", about=pit.id)
