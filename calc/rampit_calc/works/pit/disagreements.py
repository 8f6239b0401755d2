"""How far the sensors lie from the readings, also where they have lost their zero and show no depth."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rampit_calc.works.pit.levelling import agreement_m
from rampit_schemas.works.pit import Pit, PitBlow


class Disagreement(NamedTuple):
    """The sensors' depth less the one that stands after `blow`, whose error is `sigma_m`."""

    blow: int
    m: float
    sigma_m: float | None = None


def disagreements(pit: Pit) -> list[Disagreement]:
    """In the order of the blows. Across a gap in which the pit sank, the two did not measure one bottom."""
    blows, found = pit.blows, {}
    for shot in pit.shots:
        if shot.disagreement_m is not None:
            after = shot.blow or sum(blow.seq < shot.seq for blow in blows)
            found[after, not shot.blow] = Disagreement(after, shot.disagreement_m, shot.sigma_m)
    for _, in_frame in groupby(blows, lambda blow: blow.frame):
        found |= {(each.blow, False): each for each in _reckoned(pit, list(in_frame))}
    gaps = {(blow.number, False) for blow in blows if blow.sank_unseen}
    return [found[key] for key in sorted(found.keys() - gaps)]


def _reckoned(pit: Pit, blows: list[PitBlow]) -> Iterator[Disagreement]:
    """Heights that jumped, or lack a zero since a change of rammer, still say how far the bottom sank.

    Of two for one blow, the later holds.
    """
    limits = pit.design.limits
    zero_m = doubted = known_m = None
    for blow in blows:
        depth_m = blow.depth_after_m
        if blow.height_m is None:
            zero_m = zero_m if depth_m is None else None
            continue
        if (
            zero_m is None
            and blow.set_source == "sensor"
            and (from_m := _depth_before(pit, blow)) is not None
        ):
            zero_m = blow.height_m + from_m + (blow.set_m or 0.0)
        if depth_m is None:
            continue
        now_m, allowed_m = blow.height_m + depth_m, agreement_m(limits.level_disagreement_m, blow.sigma_m)
        if (
            doubted and abs(doubted[1] - now_m) <= allowed_m
        ):  # that one height was wild, and this is true again
            yield Disagreement(doubted[0], doubted[1] - now_m, blow.sigma_m)
            zero_m = doubted[1]
        doubted = None
        if zero_m is not None and blow.sensor_depth_m is None:
            doubted = blow.number, zero_m
            yield Disagreement(blow.number, zero_m - now_m, blow.sigma_m)
        zero_m, known_m = now_m, depth_m
    last = blows[-1]
    if last.stage != "finish" or last.depth_after_m is not None:
        return
    if last.height_m is not None and zero_m is not None and known_m is not None:
        sank_m = zero_m - last.height_m - known_m  # no reading follows, so no more than finishing can do
        yield Disagreement(last.number, min(sank_m, 0.0) + max(sank_m - limits.depth_m, 0.0))


def _depth_before(pit: Pit, blow: PitBlow) -> float | None:
    stage = next(stage for stage in pit.stages if stage.blows and blow.number <= stage.blows[-1].number)
    place = blow.number - stage.blows[0].number
    return stage.blows[place - 1].depth_after_m if place else stage.start_depth_m
