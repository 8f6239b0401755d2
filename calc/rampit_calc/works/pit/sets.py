"""What a stage's blows say of how hard the ground has become, and how long ramming may go on unmeasured."""

import math
from itertools import accumulate, takewhile
from statistics import fmean, median
from typing import NamedTuple

from rampit_calc.curves import CurvePoint, trend_of
from rampit_schemas.works.design import PASSES, Rammer
from rampit_schemas.works.pit import Pit, PitBlow, Stage

FULL_BLOW = 0.8  # of the working energy; a lighter blow's small set is no refusal
_FINISHING_DROP_M = 1.0
_FASTEST_SHRINKING = 0.7
_NOISE_M = 0.003  # a bottom that rose by more was not measured, or had soil fall on it
_SOFT_GROUND = 2.0  # sets may grow so much unseen, and the pit must still end in tolerance
_TYPICAL_OF = 3
_MOST_UNSEEN = 5  # blows, so that a refusal is noticed


class MeasuredSet(NamedTuple):
    """How far the bottom sank under `blows` that end with `blow`, and make so many working blows' `work`."""

    blow: int
    blows: int
    work: float
    sank_m: float

    @property
    def working_m(self) -> float:
        return self.sank_m / self.work

    @property
    def is_full(self) -> bool:
        return self.work >= FULL_BLOW


def working_drop_m(stage: Stage, rammer: Rammer) -> float:
    return stage.rule.drop_m or (_FINISHING_DROP_M if stage.kind == "finish" else rammer.drop_m)


def pass_of(pit: Pit, stage: Stage) -> Stage:
    """The stage itself, or the last pass before it."""
    upto = pit.stages[: next(place for place, each in enumerate(pit.stages) if each is stage) + 1]
    return next((each for each in reversed(upto) if each.kind in PASSES), stage)


def strength(blow: PitBlow, stage: Stage) -> float:
    """The blow over a working blow of the stage's latest rammer. An unmeasured drop is taken as advised."""
    drop_m = blow.drop_m or (blow.advice and blow.advice.drop_m) or working_drop_m(stage, blow.rammer)
    return max(_share(blow.rammer, drop_m, stage), 0.01)


def worked_curve(stage: Stage) -> list[CurvePoint]:
    """The stage's known depths against its work, since the last gap in which there may have been more."""
    work = accumulate((strength(blow, stage) for blow in stage.blows), initial=0.0)
    depths_m = [stage.start_depth_m, *(blow.depth_after_m for blow in stage.blows)]
    since = max((k for k, blow in enumerate(stage.blows, 1) if blow.found_depth_m is not None), default=0)
    return [CurvePoint(blows, m) for blows, m in [*zip(work, depths_m, strict=True)][since:] if m is not None]


def unseen_strengths(stage: Stage) -> list[float]:
    """Of the blows since the depth was last known."""
    unseen = takewhile(lambda blow: blow.depth_after_m is None, reversed(stage.blows))
    return [strength(blow, stage) for blow in unseen]


def full_sets_m(stage: Stage) -> list[float]:
    """The measured sets of full blows, each scaled to the working energy."""
    return [set_m for blow in stage.blows if (set_m := _full_set_m(blow, stage)) is not None]


def measured_sets(stage: Stage) -> list[MeasuredSet]:
    """Blow by blow where a set is known, and otherwise from one reading to the next."""
    sets, start = [], 0
    for end, blow in enumerate(stage.blows, start=1):
        if blow.set_m is not None:
            sets.append(MeasuredSet(blow.number, 1, strength(blow, stage), blow.set_m))
        elif blow.depth_source not in (None, "sensor") and (mean_m := _sinking_m(stage, start, end)):
            work = sum(strength(each, stage) for each in stage.blows[start:end])
            sets.append(MeasuredSet(blow.number, end - start, work, mean_m * work))
        if blow.depth_after_m is not None:
            start = end
    return sets


def typical_set_m(stage: Stage) -> float | None:
    """The median of the last three. Sets shrink, so means over several blows give their least."""
    last = [each for each in measured_sets(stage) if each.is_full][-_TYPICAL_OF:]
    if len(last) < _TYPICAL_OF:
        return None
    sets_m = [each.working_m for each in last]
    return median(sets_m) if all(each.blows == 1 for each in last) else min(sets_m)


def closing_set_m(stage: Stage, over_blows: int) -> float | None:
    """The mean set of the last blows, if all were full. Between level shots it may span more of them."""
    last = stage.blows[-over_blows:]
    if len(last) < over_blows or any(strength(blow, stage) < FULL_BLOW for blow in last):
        return None
    sets_m = [blow.set_m for blow in last if blow.set_m is not None]
    if any(set_m < -_NOISE_M for set_m in sets_m):
        return None
    if len(sets_m) == over_blows:
        return fmean(sets_m)
    end = len(stage.blows)
    start = _last_known(stage, end - over_blows)
    if start is None:
        return None
    # Between the sensors' depth and the level's lies whatever the rope has slipped, which is no set.
    sources = {b.source_after == "sensor" for b in stage.blows[max(start - 1, 0) :] if b.source_after}
    return _sinking_m(stage, start, end) if len(sources) == 1 else None


def latest_set_m(stage: Stage, rammer: Rammer) -> float | None:
    """What a working blow of this rammer last did, or would have. The next will hardly do more."""
    for end in range(len(stage.blows), 0, -1):
        set_m = _full_set_m(stage.blows[end - 1], stage)
        if set_m is None:
            set_m = _sinking_up_to_m(stage, end)
        if set_m is not None:
            return set_m * _share(rammer, working_drop_m(stage, rammer), stage)
    return None


def next_set_m(stage: Stage, rammer: Rammer) -> float | None:
    """What the next working blow is likely to do."""
    latest_m, sets_m = latest_set_m(stage, rammer), full_sets_m(stage)[-3:]
    if latest_m is None or len(sets_m) < 2 or min(sets_m) <= 0 or stage.blows[-1].set_m is None:
        return latest_m
    shrinking = math.pow(sets_m[-1] / sets_m[0], 1 / (len(sets_m) - 1))
    return latest_m * min(max(shrinking, _FASTEST_SHRINKING), 1.0)


def _share(rammer: Rammer, drop_m: float, stage: Stage) -> float:
    """Rammers are compared by their energy over the area of the base."""
    usual = stage.blows[-1].rammer
    share = rammer.energy_kj(drop_m) / usual.energy_kj(working_drop_m(stage, usual))
    return share if rammer is usual else share * usual.base_area_m2 / rammer.base_area_m2


def _full_set_m(blow: PitBlow, stage: Stage) -> float | None:
    if blow.set_m is None or blow.set_m < -_NOISE_M or (share := strength(blow, stage)) < FULL_BLOW:
        return None
    return blow.set_m / share


def _depth_m(stage: Stage, blows: int) -> float | None:
    return stage.blows[blows - 1].depth_after_m if blows else stage.start_depth_m


def _last_known(stage: Stage, blows: int) -> int | None:
    return next((k for k in range(blows, -1, -1) if _depth_m(stage, k) is not None), None)


def _sinking_up_to_m(stage: Stage, end: int) -> float | None:
    """Over the shortest span that ends here and holds a full blow's work."""
    work = 0.0
    for start in range(end - 1, -1, -1):
        work += strength(stage.blows[start], stage)
        if work >= FULL_BLOW and _depth_m(stage, start) is not None:
            return _sinking_m(stage, start, end)
    return None


def _sinking_m(stage: Stage, start: int, end: int) -> float | None:
    """Depth gained for each working blow, unless blows that are not on record may have had a share."""
    if any(blow.found_depth_m is not None for blow in stage.blows[start : end - 1]):
        return None
    start_m, end_m = _depth_m(stage, start), stage.blows[end - 1].depth_m
    if start_m is None or end_m is None or end_m < start_m - _NOISE_M:
        return None
    return (end_m - start_m) / sum(strength(blow, stage) for blow in stage.blows[start:end])


def may_go_unseen(pit: Pit, target_m: float, more: int) -> bool:
    """Whether so many more working blows can be struck before the next shot."""
    unseen = unseen_strengths(pit.stage)
    to_mark, to_limit = (_blows_to(pit, target_m + past_m) for past_m in (0.0, pit.design.limits.depth_m))
    return len(unseen) + more <= _MOST_UNSEEN and sum(unseen) + more <= min(to_mark, to_limit / _SOFT_GROUND)


def _blows_to(pit: Pit, depth_m: float) -> float:
    """From the last known depth. Ground that has just seemed harder may be a light blow that nobody typed."""
    curve, set_m = worked_curve(pit.stage), latest_set_m(pit.stage, pit.rammer)
    if not curve or set_m is None:
        return 0.0
    known_m = curve[-1].depth_m
    as_last_set = (depth_m - known_m) / max(set_m, 0.001)
    trend, earlier = trend_of(curve), trend_of(curve[:-1])
    if trend is None or pit.rammer != pit.stage.blows[0].rammer:
        return as_last_set
    return min(trend.blows(known_m, depth_m), earlier.blows(known_m, depth_m) if earlier else math.inf)
