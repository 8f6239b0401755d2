"""Whether a pit is truly within tolerance: the method's limits, held against the simulator's truth alone."""

import math
from collections import Counter
from typing import NamedTuple

from tests.slips.orders import DENSITY_T_M3, OPTIMUM_PCT, TURNS

DEPTH_M, LARGEST_ALLOWANCE_M, FINISHING_M = 0.05, 0.10, 0.05
REFUSAL_M = {"refusal": 0.015, "portion": 0.010}
PILE_BLOWS, UNFILLED_SHARE = 25, 0.25
CENTRE_M, MOISTURE_POINTS = 0.06, 4.0
PASSES = ("ram", "turn", "refusal")


class Margin(NamedTuple):
    """How far past a limit honest measuring can still find a pit inside it."""

    depth_m: float
    set_m: float


NO_MARGIN = Margin(0.0, 0.0)
MARGINS = dict.fromkeys(("sensors", "shots", "level"), Margin(0.01, 0.002)) | {"tape": Margin(0.015, 0.007)}


def allowance_m(world, stage):
    """A portion may take too few blows for a typical set of its own, and then has its pass's."""
    set_m = stage.typical_set_m or (world.stages[0].typical_set_m if stage.kind == "portion" else 0.0)
    return min(max(DEPTH_M, set_m), LARGEST_ALLOWANCE_M)


def breaches(world, margin):
    return [
        *_of_passes(world, margin),
        *_of_fill(world, margin),
        *_of_the_end(world, margin),
        *_others(world),
    ]


def _of_passes(world, margin):
    order = world.order
    for place, stage in enumerate(world.stages, start=1):
        if stage.kind in ("ram", "turn") and order.depth_m:
            if abs(miss_m := stage.depth_m - order.depth_m) > allowance_m(world, stage) + margin.depth_m:
                yield f"depth: stage {place} is {miss_m:+.3f} m off, allowed {allowance_m(world, stage):.3f}"
        elif stage.kind == "refusal" and stage.closing_set_m > REFUSAL_M["refusal"] + margin.set_m:
            yield f"refusal: the last full sets average {stage.closing_set_m:.4f} m"
    if Counter(stage.kind for stage in world.stages if stage.blows)["turn"] < TURNS.get(order.kind, 0):
        yield "passes: a turn is missing"


def _of_fill(world, margin):
    order = world.order
    portions = [stage for stage in world.stages if stage.kind == "portion"]
    if sum(stage.volume_m3 for stage in portions) < order.row.get("stone_m3", 0) - 0.011:
        yield "stone: not all of it is in"
    for place, stage in enumerate(portions if "stone_m3" in order.row else (), start=1):
        if order.kind == "pile":
            at_its_end = len(stage.blows) >= PILE_BLOWS
        else:
            at_its_end = stage.depth_m >= order.depth_m - allowance_m(world, stage) - margin.depth_m
        if not at_its_end and stage.closing_set_m > REFUSAL_M["portion"] + margin.set_m:
            yield f"portion: number {place} was left after {len(stage.blows)} blows"
    if order.kind == "pile" and world.bottom_m > UNFILLED_SHARE * order.depth_m + margin.depth_m:
        yield f"fill: its top is {world.bottom_m:.3f} m under the floor"


def _of_the_end(world, margin):
    order, last = world.order, world.stage
    if last.kind != "finish":
        yield "finishing: there was none"
    elif order.kind not in ("pile", "compaction"):
        deepest_m = max(order.depth_m + allowance_m(world, world.stages[-2]), last.start_m) + FINISHING_M
        if last.depth_m > deepest_m + margin.depth_m:
            yield f"finishing: it sank the bottom to {last.depth_m:.3f} m"
    if world.fallen_in_m and world.bottom_m < order.depth_m - LARGEST_ALLOWANCE_M - margin.depth_m:
        yield f"bottom: soil fell in, and it lies at {world.bottom_m:.3f} m"


def _others(world):
    if world.standings > 1:
        yield "standing: it was left for days"
    if math.hypot(*world.centre_m) > CENTRE_M:
        yield "centre: it is off its mark"
    if world.air_c < 0 and not world.thawed:
        yield "frost: the ground was frozen"
    if abs(world.moisture_pct - OPTIMUM_PCT) > MOISTURE_POINTS:
        yield "moisture: far from the optimum"
    if world.density_t_m3 < DENSITY_T_M3:
        yield "density: too low"
