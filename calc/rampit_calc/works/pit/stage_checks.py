"""The rules of what follows the passes: portions of fill, a pile's top, and the finishing."""

from collections.abc import Iterator
from itertools import pairwise, takewhile

from rampit_calc.works.pit.checks import LOOSE_LAYER_M, allowance_m, depth_check, in_brief, so_far, within
from rampit_calc.works.pit.levelling import SAME_SURFACE_M
from rampit_calc.works.pit.sets import (
    closing_set_m,
    latest_set_m,
    pass_of,
    strength,
    typical_set_m,
    working_drop_m,
)
from rampit_schemas.records.pits import Verdict
from rampit_schemas.works.pit import Check, Pit, Stage

_MOST_A_BLOW_M = 0.4  # of loose fill that one blow can drive down
_LOOSER, _SOFTEST_SET_M = 2.0, 0.1  # a set in fresh fill over the soil's, and the most that counts of that
_LEAST_RISE = 1 / 3  # of the volume over the base: the pit widens upward, and the rammer sinks into fill
_PILE_TOP_OF_DEPTH, _PILE_TOP_DIAMETERS = 0.25, 2.0
_BULKING = 1.1  # how much more room fill may take in the hole than in the bucket


def stage_checks(pit: Pit) -> Iterator[Check]:
    portions = [
        (place, before, stage)
        for place, (before, stage) in enumerate(pairwise(pit.stages), start=2)
        if stage.kind == "portion" and not (pit.status == "open" and stage is pit.stage)
    ]
    yield from in_brief(_portion(pit, *portion) for portion in portions)
    if idle_m3 := pit.design.idle_stone_m3:
        yield Check("idle_stone", "not_checked", idle_m3)
    if pit.is_pile:
        yield so_far(_filled(pit), pit.status == "open")
    else:
        yield from _last_bottom(pit)


def _heap_m(pit: Pit, volume_m3: float | None) -> float:
    return (volume_m3 or 0.0) / pit.rammer.base_area_m2


def _portion(pit: Pit, place: int, before: Stage, stage: Stage) -> Check:
    verdict = _ended(pit, stage)
    later = takewhile(lambda each: each.kind == "portion", pit.stages[place:])
    if verdict == "not_checked" and stage.rule.to_depth and all(b.depth_after_m is None for b in stage.blows):
        # Nothing says that it stayed above its mark, and one tipped on top of it was driven down to that.
        verdict = "conforms" if any(_at_mark(pit, each) for each in later) else verdict
    if verdict == "conforms" and not _shows_fill(pit, before.depth_m, stage):
        return Check("fill", "not_checked", stage=place)
    if verdict == "conforms":
        return Check("portions", verdict)
    return Check("portion", verdict, None if verdict == "not_checked" else len(stage.blows), stage=place)


def _at_mark(pit: Pit, stage: Stage) -> bool | None:
    depth = depth_check(pit, stage)
    return None if depth.measured is None else depth.verdict == "conforms" or depth.measured > 0


def _ended(pit: Pit, stage: Stage) -> Verdict:
    """Whether any condition of its rule was met. One blow proves no refusal in fresh fill."""
    rule, blows, met = stage.rule, len(stage.blows), list[bool | None]()
    if rule.blows:
        met.append(blows >= rule.blows)
    if rule.to_depth:
        met.append(blows * _MOST_A_BLOW_M >= _heap_m(pit, rule.volume_m3) and _at_mark(pit, stage))
    if rule.refusal_m is not None:
        closing_m = closing_set_m(stage, rule.refusal_blows)
        refused = None if closing_m is None else round(closing_m, 3) <= round(rule.refusal_m, 3)
        met.append(blows >= max(rule.refusal_blows, 2) and refused)
    if blows and (any(met) or not met):
        return "conforms"
    return "not_checked" if None in met else "deviates"


def _shows_fill(pit: Pit, bottom_m: float | None, stage: Stage) -> bool:
    """A key that was pressed twice, or a volume in the wrong unit, adds fill that raised nothing."""
    heap_m, soil_set_m = _heap_m(pit, stage.rule.volume_m3), typical_set_m(pass_of(pit, stage))
    if bottom_m is not None and stage.start_depth_m is not None:
        return bottom_m - stage.start_depth_m >= _LEAST_RISE * heap_m - SAME_SURFACE_M
    first_m = stage.blows[0].depth_m
    if bottom_m is not None and first_m is not None and first_m < bottom_m - SAME_SURFACE_M:
        return True
    limit_m = pit.design.limits.depth_m
    if heap_m <= max(_LOOSER * min(soil_set_m or 0.0, _SOFTEST_SET_M), limit_m) + limit_m:
        return True  # one blow can drive it down, and leave no sign
    return len(stage.blows) > 1 and (bottom_m is None or first_m is None or heap_m <= _MOST_A_BLOW_M)


def _filled(pit: Pit) -> Check:
    """`measured` is the depth of the hole that is left. Too little fill for the hole needs no reading."""
    portions = [stage for stage in pit.stages if stage.kind == "portion" and stage.blows]
    hole_m = pit.depth_m or pit.design_depth_m or 0.0
    portion_m = _heap_m(pit, max(rule.volume_m3 or 0.0 for rule in pit.design.stages))
    top_m = min(portion_m, _PILE_TOP_OF_DEPTH * hole_m, _PILE_TOP_DIAMETERS * pit.rammer.diameter_m)
    allowed_m = max(top_m, pit.design.limits.depth_m)
    by_volume_m = hole_m - _BULKING * _heap_m(pit, sum(stage.rule.volume_m3 or 0.0 for stage in portions))
    since = takewhile(lambda stage: stage.kind == "finish", reversed(pit.stages))
    tops_m = [stage.depth_m for stage in (*portions[-1:], *since) if stage.depth_m is not None]
    left_m = tops_m[0] if portions and tops_m else None
    if left_m is not None and left_m < -portion_m:
        return Check("above_floor", "not_checked", left_m, about=str(len(pit.blows)))
    if by_volume_m > allowed_m:
        left_m = max(left_m or 0.0, by_volume_m)
    return within("filled", None if left_m is None else max(left_m, 0.0), allowed_m)


def _last_bottom(pit: Pit) -> Iterator[Check]:
    """Neither the last portion nor the finishing may take the bottom below the design's.

    Fill may stay above it only where the design has fill.
    """
    finishing = list(takewhile(lambda stage: stage.kind == "finish", reversed(pit.stages)))[::-1]
    place = len(pit.stages) - len(finishing)
    if not place or pit.design_depth_m is None or (rammed := pit.stages[place - 1]).depth_m is None:
        return
    depth = depth_check(pit, rammed, place)
    may_stay = any(rule.kind == "portion" for rule in pit.design.stages) and (depth.measured or 0.0) < 0
    if rammed.kind == "portion" and depth.verdict == "deviates" and not may_stay:
        yield depth
    yield from _deepening(pit, rammed, finishing)


def _deepening(pit: Pit, rammed: Stage, finishing: list[Stage]) -> Iterator[Check]:
    """Only a layer that was dug out between two readings is known to be no error of the depth."""
    assert rammed.depth_m is not None
    assert pit.design_depth_m is not None
    bottom_m, dug_m, unseen_kj = rammed.depth_m, 0.0, 0.0
    was_read = bool(rammed.blows) and rammed.blows[-1].source_after != "sensor"
    for stage in finishing:
        if stage.dug_out and stage.start_depth_m is not None:
            dug_m += max(stage.start_depth_m - bottom_m, 0.0) if was_read and not unseen_kj else 0.0
            bottom_m, unseen_kj = stage.start_depth_m, 0.0
        for blow in stage.blows:
            unseen_kj += strength(blow, stage) * pit.rammer.energy_kj(working_drop_m(stage, pit.rammer))
            if blow.depth_after_m is not None:
                bottom_m, unseen_kj = blow.depth_after_m, 0.0
    allowed_m = max(pit.design.limits.depth_m, pit.design_depth_m + allowance_m(pit, rammed) - rammed.depth_m)
    allowed_m, sank_m = allowed_m + min(dug_m, LOOSE_LAYER_M), max(bottom_m - rammed.depth_m, 0.0)
    unseen = unseen_kj / pit.rammer.energy_kj(working_drop_m(rammed, pit.rammer))
    set_m = latest_set_m(pass_of(pit, rammed), pit.rammer)
    if (check := within("deepening", sank_m, allowed_m)).verdict == "deviates":
        yield check
    elif unseen >= 1 and (set_m is None or sank_m + set_m * unseen > allowed_m):
        yield Check("deepening", "not_checked", None, allowed_m)
