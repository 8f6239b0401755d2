"""Which shots and typed depths are so unlikely that they are taken only when confirmed."""

from rampit_calc.works.pit.depth_tracker import LARGEST_RISE_M, LARGEST_SET_M
from rampit_schemas.errors import QueriedError, RefusedError
from rampit_schemas.works.pit import Pit, PitShot

_FAR_FROM_SENSORS_M = 0.09  # under the decimetre by which a staff is most often misread
_FAR_PAST_DESIGN_M = 0.5
_FAR_FROM_FLOOR_LEVEL_M = 0.3
_TOPPLING_DEG = 15.0


def judge_changed_shots(before: Pit, pit: Pit, seq: int, confirmed: bool) -> None:
    """After the record `seq` was corrected or inserted: that one, and each shot whose depth it changed."""
    was = {shot.seq: shot for shot in before.shots}
    for shot in pit.shots:
        if shot.seq == seq:
            judge_shot(pit, seq, confirmed)
    for shot in () if confirmed else pit.shots:
        old = was.get(shot.seq)
        moved = old and (old.depth_m, before.floor_level_m) != (shot.depth_m, pit.floor_level_m)
        doubt = moved and _doubt(pit, shot.seq)
        if doubt and not ((earlier := _doubt(before, shot.seq)) and earlier.phrase == doubt.phrase):
            raise doubt


def _doubt(pit: Pit, seq: int) -> QueriedError | None:
    try:
        judge_shot(pit, seq, confirmed=False)
    except RefusedError as error:
        return error if isinstance(error, QueriedError) else None
    return None


def judge_shot(pit: Pit, seq: int, confirmed: bool) -> None:
    shot = next(shot for shot in pit.shots if shot.seq == seq)
    if shot.on == "rammer" and shot.depth_m is None:
        raise RefusedError("refused.no_level_zero")
    if confirmed:
        return
    if (shot.tilt_deg or 0.0) > _TOPPLING_DEG:
        raise QueriedError("refused.points_disagree", spread_m=max(shot.readings_m) - min(shot.readings_m))
    if shot.on in ("zero", "floor"):
        _query_floor(pit)
    elif shot.depth_m is not None:
        _query_depth(pit, shot, shot.depth_m)


def _query_floor(pit: Pit) -> None:
    given_m, shot_m = pit.design.plan.floor_level_m, pit.floor_level_m
    if given_m is not None and shot_m is not None and abs(shot_m - given_m) > _FAR_FROM_FLOOR_LEVEL_M:
        raise QueriedError("refused.floor_differs", shot_m=shot_m, given_m=given_m)


def _query_depth(pit: Pit, shot: PitShot, depth_m: float) -> None:
    if depth_m < 0:
        raise QueriedError("refused.negative_depth", depth_m=depth_m)
    if pit.design_depth_m and depth_m > pit.design_depth_m + _FAR_PAST_DESIGN_M:
        raise QueriedError("refused.too_deep", depth_m=depth_m, design_m=pit.design_depth_m)
    if abs(shot.disagreement_m or 0.0) > _FAR_FROM_SENSORS_M:
        sensors_m = depth_m + (shot.disagreement_m or 0.0)
        raise QueriedError("refused.far_from_sensors", depth_m=depth_m, sensors_m=sensors_m)
    if known := _known_before(pit, shot):
        before_m, blows = known
        if not -LARGEST_RISE_M <= depth_m - before_m <= blows * LARGEST_SET_M:
            raise QueriedError("refused.depth_leapt", depth_m=depth_m, before_m=before_m)


def _known_before(pit: Pit, shot: PitShot) -> tuple[float, int] | None:
    """The stage's last known depth before the shot's blow, and how many blows back it lies."""
    for stage in pit.stages:
        depths_m = [stage.start_depth_m]
        for blow in stage.blows:
            if blow.number == shot.blow:
                return next(((d, n) for n, d in enumerate(reversed(depths_m), 1) if d is not None), None)
            depths_m.append(blow.depth_m)
    return None
