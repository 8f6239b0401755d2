"""Blows and minutes left in the stage, with a range. docs/reference/rules.md has the method.

Each way to end the stage gets two estimates, one from this pit's own trend and one from the references,
and they are weighed by their uncertainty. The way that comes first is the forecast.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from rampit_calc.curves import (
    SET_SCATTER,
    CurvePoint,
    CurveSpan,
    believable,
    blows_at,
    fading,
    fit_line,
    trend_of,
)
from rampit_calc.works.pit.advice import stage_end
from rampit_calc.works.pit.sets import unseen_strengths, worked_curve
from rampit_schemas.works.advice import Forecast
from rampit_schemas.works.pit import Pit

Curve = Sequence[CurvePoint]

_RANGE_SIGMAS = 1.645  # nine times in ten
_MOST_BLOWS = 500
_MOST_REFERENCES = 6
_LAYERS_PER_M = 0.3  # what unseen ground adds to the uncertainty
_PIT_TO_PIT = 0.12
_LEAST_SET_M = 0.0005
_CYCLES = 8
_BREAK_S = 60.0  # the range allows for one


class _Estimate(NamedTuple):
    """`sigma` is that of the logarithm."""

    blows: float
    sigma: float

    def bounds(self) -> tuple[float, float, float]:
        factor = math.exp(_RANGE_SIGMAS * min(self.sigma, 3.0))
        return self.blows / factor, self.blows, self.blows * factor


def pit_forecast(pit: Pit, references: Sequence[tuple[tuple[int, float], ...]]) -> Forecast | None:
    if stage_end(pit):
        return _with_minutes(pit, 0, 0, 0)
    endings = _endings(pit, _like_curves(pit, references))
    if not endings or any(high <= 0 for _, _, high in endings):  # overdue, with no depth to say why
        return None
    soonest = (min(*ends, 2 * _MOST_BLOWS) for ends in zip(*endings, strict=True))
    low, likely, high = (max(1, math.ceil(blows - 0.15)) for blows in soonest)
    return _with_minutes(pit, low, likely, high) if high <= _MOST_BLOWS else None


def _endings(pit: Pit, like: Sequence[Curve]) -> list[tuple[float, float, float]]:
    """Least, likely and most blows, for each condition of the stage that can be foreseen."""
    stage, rule = pit.stage, pit.stage.rule
    known = worked_curve(stage)
    own = believable(known)
    unseen = sum(unseen_strengths(stage)) + (known[-1].blows - own[-1].blows if own else 0.0)
    estimates = []
    if rule.to_depth and pit.design_depth_m is not None:
        estimates.append(_to_depth(own, like, pit.design_depth_m))
        if estimates[0] is None:  # it is the usual end, so the others alone would mislead
            return []
    if rule.refusal_m is not None:
        estimates.append(_to_refusal(own, like, rule.refusal_m, rule.refusal_blows))
    endings = [(a - unseen, b - unseen, c - unseen) for a, b, c in (e.bounds() for e in estimates if e)]
    if rule.blows is not None:
        left = rule.blows - len(stage.blows)
        endings.append((left if all(estimates) else 1, left, left))
    return endings


def _like_curves(pit: Pit, references: Sequence[tuple[tuple[int, float], ...]]) -> list[Curve]:
    """A first pass says nothing of a turn or a portion; the one before it does."""
    if len(pit.stages) == 1:
        curves = [believable(curve) for curve in references[:_MOST_REFERENCES]]
    else:
        earlier = [stage for stage in pit.stages[1:-1] if stage.kind == pit.stage.kind]
        curves = [believable(worked_curve(stage)) for stage in earlier[-1:]]
    return [curve for curve in curves if len(curve) > 1]


def _to_depth(own: Curve, like: Sequence[Curve], target_m: float) -> _Estimate | None:
    if not own or own[-1].depth_m >= target_m:
        return None
    borrowed = _pooled(_depth_by_reference(own, curve, target_m) for curve in like)
    return _weighed(_depth_by_trend(own, target_m), borrowed)


def _depth_by_trend(curve: Curve, target_m: float) -> _Estimate | None:
    if (trend := trend_of(curve)) is None:
        return None
    now_m = curve[-1].depth_m
    sigma = math.hypot(trend.sigma((now_m + target_m) / 2), _LAYERS_PER_M * (target_m - now_m))
    return _Estimate(trend.blows(now_m, target_m), sigma)


def _depth_by_reference(own: Curve, curve: Curve, target_m: float) -> _Estimate | None:
    """What the reference still needed from this depth, scaled by how this pit has compared with it."""
    now = own[-1]
    here, there = _reference_blows(curve, now.depth_m), _reference_blows(curve, target_m)
    if here is None or there is None or there <= here:
        return None
    since = next((point for point in reversed(own) if now.blows - point.blows >= 4), own[0])
    before, taken = _reference_blows(curve, since.depth_m), now.blows - since.blows
    beyond = _LAYERS_PER_M * max(0.0, target_m - curve[-1].depth_m)
    if before is None or here <= before or taken <= 0:
        return _Estimate(there - here, math.hypot(_PIT_TO_PIT, beyond))
    ratio, trust = math.log(taken / (here - before)), taken / (taken + 0.5)
    sigma = math.hypot(_PIT_TO_PIT, _PIT_TO_PIT * (1 - trust), ratio, beyond)
    return _Estimate((there - here) * math.exp(trust * ratio), sigma)


def _reference_blows(curve: Curve, depth_m: float) -> float | None:
    if depth_m <= curve[-1].depth_m:
        return blows_at(curve, depth_m)
    more = _depth_by_trend(curve, depth_m)
    return more and curve[-1].blows + more.blows


def _to_refusal(own: Curve, like: Sequence[Curve], limit_m: float, over: int) -> _Estimate | None:
    done = own[-1].blows if own else 0.0
    totals = (_refusal_blow(curve, limit_m, over) for curve in like)
    borrowed = _pooled(
        _Estimate(total - done, _PIT_TO_PIT * total / (total - done))
        for total in totals
        if total is not None and total > done + 0.5
    )
    return _weighed(_refusal_by_trend(own, limit_m, over), borrowed)


def _refusal_by_trend(curve: Curve, limit_m: float, over: int) -> _Estimate | None:
    """Sets fall off by a steady share a blow."""
    spans = [CurveSpan(*pair) for pair in pairwise(curve)]
    line = fit_line([(s.middle.blows, math.log(max(s.set_m, _LEAST_SET_M)), w) for s, w in fading(spans)])
    if line is None or line.slope >= 0:
        return None
    crossing = line.x + (math.log(limit_m) - line.y) / line.slope
    left = max(crossing + over / 2 - curve[-1].blows, 0.5)
    roughness = math.hypot(line.scatter, SET_SCATTER)
    return _Estimate(left, math.hypot(roughness * line.leverage(crossing) / -line.slope / left, _PIT_TO_PIT))


def _refusal_blow(curve: Curve, limit_m: float, over: int) -> float | None:
    for end, point in enumerate(curve):
        start = next((p for p in reversed(curve[:end]) if point.blows - p.blows >= over - 0.5), None)
        if start and CurveSpan(start, point).set_m <= limit_m:
            return point.blows - 0.5
    more = _refusal_by_trend(curve, limit_m, over)
    return more and curve[-1].blows + more.blows


def _pooled(estimates: Iterable[_Estimate | None]) -> _Estimate | None:
    """The references share the same doubts, so more of them narrow nothing; where they differ, it widens."""
    known = [estimate for estimate in estimates if estimate]
    if not known:
        return None
    logs = [math.log(estimate.blows) for estimate in known]
    middle = median(logs)
    spread = math.sqrt(fmean((value - middle) ** 2 for value in logs))
    return _Estimate(math.exp(middle), math.hypot(median(e.sigma for e in known), spread))


def _weighed(own: _Estimate | None, borrowed: _Estimate | None) -> _Estimate | None:
    if own is None or borrowed is None:
        return own or borrowed
    share = borrowed.sigma**2 / (own.sigma**2 + borrowed.sigma**2)
    apart = math.log(own.blows / borrowed.blows)
    sigma = math.hypot(own.sigma * math.sqrt(share), apart * math.sqrt(share * (1 - share)))
    return _Estimate(borrowed.blows * math.exp(share * apart), sigma)


def _with_minutes(pit: Pit, low: int, likely: int, high: int) -> Forecast:
    """At this pit's recent pace. Neither a break nor a restart, which resets the clock, is pace."""
    blows = [blow for blow in pit.blows if blow.stage != "finish"]
    cycles_s = [blow.cycle_s for blow in blows if blow.cycle_s][-_CYCLES:]
    if len(cycles_s) < 2:
        return Forecast(blows=likely, blows_low=low, blows_high=high)
    usual_s = median(cycles_s)
    mean_s = fmean(min(cycle_s, 6 * usual_s) for cycle_s in cycles_s)
    return Forecast(
        blows=likely,
        blows_low=low,
        blows_high=high,
        minutes=likely * (usual_s + mean_s) / 2 / 60,
        minutes_low=low * 0.85 * min(usual_s, mean_s) / 60,
        minutes_high=(high * max(usual_s, mean_s) + _BREAK_S) / 60,
    )
