"""Holds each source of a pit's depth against the others. Where two differ, neither is taken on trust."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from statistics import median

from rampit_calc.works.pit.checks import (
    LOOSE_LAYER_M,
    allowance_m,
    given_floor_m,
    in_brief,
    known_floor_m,
    within,
)
from rampit_calc.works.pit.disagreements import disagreements
from rampit_calc.works.pit.levelling import agreement_m
from rampit_calc.works.pit.sets import measured_sets
from rampit_schemas.base import G
from rampit_schemas.records.pits import Surveyed
from rampit_schemas.works.design import PASSES
from rampit_schemas.works.pit import Check, Pit, PitShot, Rule, Stage

_SURVEY_SIGMA_M = 0.011  # one spot of a rammed bottom, and one of a graded floor
_UNSHOT_FLOOR_SIGMA_M = 0.015
_LEAP, _FIRST_LEAP, _LEAP_MARGIN_M = 2.5, 4.0, 0.05
_WRONG_LIFTS = 3  # fewer may be snatched


def evidence_checks(pit: Pit) -> Iterator[Check]:
    surveys = list(_surveys(pit))
    confirmed = _last_confirmed_blow(pit, surveys)
    for checks in (
        _repeats(pit, "zero"),
        _floor(pit),
        _readings(pit, confirmed),
        _sensors(pit, confirmed),
        surveys,
    ):
        yield from in_brief(checks)
    yield from (check for check in (*_leaps(pit), *_tilt(pit), *_weight(pit)) if check.verdict != "conforms")
    for place, stage in enumerate(pit.stages, start=1):
        if stage.struck_out_m > _allowed_m(pit) and not stage.superseded:
            yield Check("struck_out", "not_checked", stage.struck_out_m, _allowed_m(pit), place)
    if pit.struck_after:
        yield Check("strays", "not_checked")


def _allowed_m(pit: Pit, *sigmas_m: float | None) -> float:
    return agreement_m(pit.design.limits.level_disagreement_m, *sigmas_m)


def _agree(rule: Rule, difference_m: float, allowed_m: float, blow: int | None = None) -> Check:
    """A contradiction does not say which side is wrong, so it is no deviation."""
    agree = within(rule, difference_m, allowed_m).verdict == "conforms"
    return Check(rule, "conforms" if agree else "not_checked", difference_m, allowed_m, about=str(blow or 0))


def _repeats(pit: Pit, rule: Rule) -> Iterator[Check]:
    for shot in pit.shots:
        if shot.repeat_m is not None and (shot.on in ("zero", "floor")) == (rule == "zero"):
            yield _agree(rule, shot.repeat_m, _allowed_m(pit, shot.repeat_sigma_m), shot.blow)


def _floor(pit: Pit) -> Iterator[Check]:
    """A misread zero or back-sight shows here, as does a floor that was not graded to its level."""
    if pit.floor_was_shot and pit.floor_level_m is not None and (given_m := given_floor_m(pit)) is not None:
        yield _agree("floor", pit.floor_level_m - given_m, pit.design.limits.depth_m)


def _readings(pit: Pit, confirmed: int) -> Iterator[Check]:
    """Two readings of one bottom, and a bottom that rose under the blows."""
    yield from _repeats(pit, "readings")
    read_m = known_m = None
    for stage in pit.stages:
        if stage.kind in ("portion", "turn") or stage is pit.stages[0]:
            read_m = known_m = stage.start_depth_m
        for blow, depth_m, sigma_m, sensed_m in _depths(pit, stage):
            if depth_m is not None:
                # Sensors that still measure are held against this reading, and may be outvoted.
                before_m = read_m if sensed_m is not None or blow <= confirmed else known_m
                if before_m is not None and before_m - depth_m > (
                    allowed_m := _allowed_m(pit, sigma_m, sigma_m)
                ):
                    yield _agree("rise", before_m - depth_m, allowed_m, blow)
                read_m = known_m = depth_m
            elif sensed_m is not None:
                known_m = sensed_m
    for shot in pit.shots:
        if shot.impossible:
            yield Check("above_floor", "not_checked", shot.depth_m, about=str(shot.blow))


def _depths(pit: Pit, stage: Stage) -> Iterator[tuple[int, float | None, float | None, float | None]]:
    """After each blow, and after digging out: the blow, the depth read, its error, the depth sensed."""
    if stage.dug_out and stage.start_depth_m is not None:
        blows = sum(len(each.blows) for each in takewhile(lambda each: each is not stage, pit.stages))
        read = (s for s in pit.shots if s.blow is None and s.depth_m == stage.start_depth_m)
        if shot := next(read, None):
            yield blows, shot.depth_m, shot.sigma_m, None
    for blow in stage.blows:
        read_m = None if blow.source_after == "sensor" else blow.depth_after_m
        yield blow.number, read_m, blow.sigma_m, blow.sensor_depth_m


def _sensors(pit: Pit, confirmed: int) -> Iterator[Check]:
    """The sensors cannot be withdrawn, so two other sources that agree outvote them."""
    found = disagreements(pit)
    checks = [_agree("sensors", each.m, _allowed_m(pit, each.sigma_m), each.blow) for each in found]
    for each, check, later in zip(found, checks, [*checks[1:], None], strict=False):
        # The sensors follow each shot, so a misread one is undone by the next. A rope does not slip back.
        undone = later and abs((later.measured or 0.0) + each.m) <= (later.allowed or 0.0)
        if check.verdict == "conforms" or undone or (each.blow or 1) > confirmed:
            yield check
        else:
            yield Check("outvoted", "conforms", check.measured, check.allowed, about=check.about)


def _last_confirmed_blow(pit: Pit, surveys: list[Check]) -> int:
    """After which a tape agreed with the level or the survey. Two shots would share one wrong zero."""
    tapes = [shot for shot in pit.shots if shot.on == "bottom" and shot.blow]
    levelled = [shot for shot in pit.shots if shot.on == "rammer"]

    def is_confirmed(tape: PitShot) -> bool:
        allowed_m, last_pass = _allowed_m(pit, tape.sigma_m), _before_finishing(pit).blows
        depths_m = [s.depth_m for s in levelled if s.blow == tape.blow and s.depth_m is not None]
        if any(abs(depth_m - (tape.depth_m or 0.0)) <= allowed_m for depth_m in depths_m):
            return True
        is_last = bool(last_pass) and (tape.blow or 0) >= last_pass[-1].number and tape is pit.shots[-1]
        return is_last and {(check.rule, check.verdict) for check in surveys} == {("survey", "conforms")}

    return max((tape.blow or 0 for tape in tapes if is_confirmed(tape)), default=0)


def _before_finishing(pit: Pit) -> Stage:
    return next((stage for stage in reversed(pit.stages) if stage.kind != "finish"), pit.stage)


def _surveys(pit: Pit) -> Iterator[Check]:
    levels_m = [survey.point.level_m for survey in pit.surveys if survey.point.level_m is not None]
    floor_m = known_floor_m(pit)
    if floor_m is not None and not levels_m and _earlier_survey_differed(pit, floor_m):
        yield Check("survey", "not_checked")
    if floor_m is None or (recorded := _bottom(pit)) is None:
        if len(levels_m) > 1:
            yield _agree("surveys", max(levels_m) - min(levels_m), _allowed_m(pit, *[_SURVEY_SIGMA_M] * 2))
        return
    for level_m in levels_m:
        yield _survey(pit, floor_m - level_m, *recorded)


def _survey(pit: Pit, surveyed_m: float, depth_m: float, sigma_m: float | None, unseen_m: float) -> Check:
    """`measured` is how far the surveyed bottom lies above the recorded one."""
    floor_sigma_m, above_m = 0.0 if pit.floor_was_shot else _UNSHOT_FLOOR_SIGMA_M, depth_m - surveyed_m
    allowed_m = _allowed_m(pit, _SURVEY_SIGMA_M, sigma_m, floor_sigma_m) + (unseen_m if above_m < 0 else 0.0)
    check = within("survey", above_m, allowed_m)
    in_doubt = check.verdict == "deviates" and not _misses_design(pit, surveyed_m)
    return replace(check, verdict="not_checked") if in_doubt else check


def _earlier_survey_differed(pit: Pit, floor_m: float) -> bool:
    """Ramming again sets a survey aside, but does not show that the record was right and the survey wrong."""
    surveys = (record.body for record in pit.entries if isinstance(record.body, Surveyed))
    for survey in (each for each in surveys if each.reopenings < len(pit.rammed_again)):
        stages = pit.stages[: pit.rammed_again[survey.reopenings].stages]
        level_m, then = survey.point.level_m, _bottom(replace(pit, stages=stages))
        if level_m is not None and then and _survey(pit, floor_m - level_m, *then).verdict != "conforms":
            return True
    return False


def _bottom(pit: Pit) -> tuple[float, float | None, float] | None:
    """The last known depth, its error, and how much deeper the finishing may have made it unseen."""
    rammed = _before_finishing(pit)
    if pit.stage.dug_out and pit.stage.depth_m is not None:
        return pit.stage.depth_m, pit.shots[-1].sigma_m if pit.shots else None, 0.0
    blows = [blow for blow in pit.blows if rammed.blows and blow.number >= rammed.blows[-1].number]
    if (last := next((blow for blow in reversed(blows) if blow.depth_after_m is not None), None)) is None:
        return None
    unseen_m = 0.0 if last is blows[-1] else pit.design.limits.depth_m
    if pit.stage.dug_out:
        unseen_m = LOOSE_LAYER_M if pit.design_depth_m is None or pit.is_pile else pit.design.limits.depth_m
    return last.depth_after_m or 0.0, last.sigma_m, unseen_m


def _misses_design(pit: Pit, surveyed_m: float) -> bool:
    rammed = _before_finishing(pit)
    if pit.design_depth_m is None or pit.is_pile:
        return False
    miss_m, allowed_m = surveyed_m - pit.design_depth_m, allowance_m(pit, rammed)
    finishing_m = LOOSE_LAYER_M if pit.stage.dug_out else pit.design.limits.depth_m
    return not -allowed_m <= miss_m <= allowed_m + finishing_m


def _leaps(pit: Pit) -> Iterator[Check]:
    """A set far beyond its neighbours is a cavity or a wrong reading. The first is always the largest."""
    for stage in (stage for stage in pit.stages if stage.kind in PASSES):
        sets = measured_sets(stage)
        for place, measured in enumerate(sets if len(sets) > 1 else ()):
            if not place and stage.kind == "refusal":  # its sets may halve at every blow
                continue
            beside = sets[max(place - 3, 0) : place] or sets[1:4]
            usual_m = (_LEAP if place else _FIRST_LEAP) * max(0.0, *(each.working_m for each in beside))
            allowed_m = usual_m * measured.work + _LEAP_MARGIN_M
            if measured.sank_m > allowed_m and any(each.is_full for each in beside):
                yield Check("leap", "deviates", measured.sank_m, allowed_m, about=str(measured.blow))


def _tilt(pit: Pit) -> Iterator[Check]:
    """One misread point looks the same, and moves the depth too."""
    if tilts_deg := [shot.tilt_deg for shot in pit.shots if shot.tilt_deg is not None]:
        yield within("tilt", round(max(tilts_deg), 1), pit.design.limits.tilt_deg)


def _weight(pit: Pit) -> Iterator[Check]:
    weighed = [(blow.lifted_kn / G, blow.rammer.lifted_t) for blow in pit.blows if blow.lifted_kn]
    share = pit.design.limits.weight_pct / 100
    wrong = [(lifted_t, named_t) for lifted_t, named_t in weighed if abs(lifted_t / named_t - 1) > share]
    if wrong and len(wrong) >= min(_WRONG_LIFTS, len(weighed)):
        yield Check("weight", "deviates", median(lifted_t for lifted_t, _ in wrong), wrong[-1][1])
