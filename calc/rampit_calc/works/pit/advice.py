"""Advice before the next drop. Every kind of stage goes through here; only its `StageRule` differs."""

from statistics import fmean

from rampit_calc.works.pit.sets import (
    closing_set_m,
    full_sets_m,
    latest_set_m,
    may_go_unseen,
    next_set_m,
    pass_of,
    working_drop_m,
)
from rampit_schemas.base import G
from rampit_schemas.works.advice import Advice, AdviceReason
from rampit_schemas.works.pit import Pit

TRIAL_SHOT_EVERY = 2
_CLOSE_ENOUGH_M = 0.005
_NEARLY_FULL = 0.9
_SCATTER = 1.15  # how far a set may differ from the one foreseen
_SHOT_NEEDED = Advice(signal="stop", reason="shot_needed", shot=True)


def pit_advice(pit: Pit, sensing_depth: bool) -> Advice:
    if _doubts_bottom(pit):
        return _SHOT_NEEDED
    if _is_measuring(pit):
        return Advice(signal="measuring", reason="awaiting_pick_up")
    if ended := stage_end(pit):
        return _SHOT_NEEDED if _owes_last_shot(pit) else Advice(signal="stop", reason=ended)
    advice = _next_blow(pit, sensing_depth)
    if advice.signal != "stop" and _wants_shot(pit, advice, sensing_depth):
        return advice.model_copy(update={"shot": True})
    return advice


def stage_end(pit: Pit) -> AdviceReason | None:
    stage, rule = pit.stage, pit.stage.rule
    left_m = _left_m(pit)
    if stage.dug_out:
        return "dug_out"
    untouched = not stage.blows and stage.kind in ("portion", "turn")  # its depth may be the old bottom's
    if not untouched and left_m is not None and left_m <= _close_enough_m(pit):
        return "depth_reached"
    closing_m = closing_set_m(stage, rule.refusal_blows)
    if rule.refusal_m is not None and closing_m is not None and round(closing_m, 4) <= rule.refusal_m:
        return "refusal_reached"
    if rule.blows is not None and len(stage.blows) >= rule.blows:
        return "count_reached"
    return None


def _doubts_bottom(pit: Pit) -> bool:
    """A stage that has ended on a known depth can leave the shot to the next."""
    return pit.bottom_unsure and not pit.stage.dug_out and (pit.stage.depth_m is None or not stage_end(pit))


def _is_measuring(pit: Pit) -> bool:
    blows = pit.blows
    if not blows or not (last := blows[-1]).awaited:
        return False
    return last.depth_after_m is None or (pit.stage.rule.refusal_m is not None and last.set_m is None)


def _target_m(pit: Pit) -> float | None:
    return pit.design_depth_m if pit.stage.rule.to_depth else None


def _left_m(pit: Pit) -> float | None:
    target_m, depth_m = _target_m(pit), pit.stage.depth_m
    return None if target_m is None or depth_m is None else target_m - depth_m


def _next_set_m(pit: Pit) -> float | None:
    """Near its mark, a portion with no measured set sinks much as the pass did there."""
    stage, set_m = pit.stage, next_set_m(pit.stage, pit.rammer)
    if set_m is None and stage.kind == "portion" and stage.blows:
        return latest_set_m(pass_of(pit, stage), pit.rammer)
    return set_m


def _close_enough_m(pit: Pit) -> float:
    """Nearer than this, even the lightest blow would leave the bottom further from its mark."""
    rammer, limits = pit.rammer, pit.design.limits
    lightest = rammer.energy_kj(limits.least_drop_m) / rammer.energy_kj(working_drop_m(pit.stage, rammer))
    return min(max(_CLOSE_ENOUGH_M, lightest * (_next_set_m(pit) or 0.0) / 2), limits.depth_m)


def _next_blow(pit: Pit, sensing_depth: bool) -> Advice:
    stage, rule = pit.stage, pit.stage.rule
    working_m = working_drop_m(stage, pit.rammer)
    reason: AdviceReason = "short_of_count" if rule.blows else "until_told"
    if (target_m := _target_m(pit)) is not None:
        reason = "short_of_depth"
        if stage.depth_m is None and (stage.blows or not pit.blows):
            if (sensing_depth and pit.zero_lost) or not may_go_unseen(pit, target_m, 1):
                return _SHOT_NEEDED
            reason = "depth_estimated"
        elif (drop_m := _last_drop_m(pit)) is not None:
            return Advice(signal="last", reason=reason, drop_m=drop_m)
    elif rule.refusal_m is not None:
        reason = "short_of_refusal"
    if rule.blows == len(stage.blows) + 1:
        return Advice(signal="last", reason="short_of_count", drop_m=working_m)
    return Advice(signal="go", reason=reason, drop_m=working_m)


def _last_drop_m(pit: Pit) -> float | None:
    """The drop that would land on the mark, if one blow can. A set goes with the blow's energy."""
    left_m, set_m, rammer = _left_m(pit), _next_set_m(pit), pit.rammer
    if left_m is None or set_m is None or set_m <= 0 or left_m > set_m + _close_enough_m(pit):
        return None
    working_m = working_drop_m(pit.stage, rammer)
    if left_m >= _NEARLY_FULL * set_m:
        return working_m
    energy_kj = rammer.energy_kj(working_m) * left_m / set_m
    drop_m = round((energy_kj - rammer.added_energy_kj) / (rammer.lifted_t * G), 1)
    return min(max(drop_m, pit.design.limits.least_drop_m), working_m)


def _owes_last_shot(pit: Pit) -> bool:
    """The stage ended on a blow that nobody took for the last, so the rammer was not left lying."""
    if not (pit.trial or pit.design.shots.after_last_blow) or not pit.stage.blows:
        return False
    if (blow := pit.stage.blows[-1]).stage == "finish":
        return False
    return blow.source_after in (None, "sensor") and not (blow.advice and blow.advice.shot)


def _wants_shot(pit: Pit, advice: Advice, sensing_depth: bool) -> bool:
    """Decided before the blow, so that the rammer is left lying after it."""
    stage, shots = pit.stage, pit.design.shots
    if pit.shot_asked or stage.kind == "finish":
        return pit.shot_asked
    every = TRIAL_SHOT_EVERY if pit.trial else shots.every_blows
    if every and (len(stage.blows) + 1) % every == 0:
        return True
    if (pit.trial or shots.after_last_blow) and (advice.signal == "last" or _may_be_last(pit)):
        return True
    return not sensing_depth and (advice.signal == "last" or _level_must_look(pit))


def _may_be_last(pit: Pit) -> bool:
    """A spare shot costs less than setting the rammer down again for one that was not foreseen."""
    rule, left_m, set_m = pit.stage.rule, _left_m(pit), next_set_m(pit.stage, pit.rammer)
    most_m = latest_set_m(pit.stage, pit.rammer)
    if set_m is None or most_m is None:
        return False
    if left_m is not None and left_m <= _SCATTER * most_m + _close_enough_m(pit):
        return True
    closing_m = fmean([*full_sets_m(pit.stage), set_m][-rule.refusal_blows :])
    return rule.refusal_m is not None and closing_m <= _SCATTER * rule.refusal_m


def _level_must_look(pit: Pit) -> bool:
    stage, rule = pit.stage, pit.stage.rule
    if rule.refusal_m is not None and (len(stage.blows) + 1) % rule.refusal_blows == 0:
        return True
    target_m = _target_m(pit)
    return target_m is not None and not may_go_unseen(pit, target_m, 2)
