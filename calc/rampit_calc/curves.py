"""Curves of depth against blows, which are sparse, noisy, and now and then mistyped."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

SET_SCATTER = 0.08  # from blow to blow, as a share
_MEMORY = 0.8  # the weight of a span against the one after it
_REMEMBERED = 19  # spans
_NOISE_M = 0.004  # a bottom may seem to rise by so much
_SHORTEST_SPAN_M = 0.015  # over less, the reading's error would swamp the set
_SPIKE = 3.0  # times the sets on both sides


class CurvePoint(NamedTuple):
    """`blows` counts working blows, so a light one is a fraction."""

    blows: float
    depth_m: float


class CurveSpan(NamedTuple):
    start: CurvePoint
    end: CurvePoint

    @property
    def blows(self) -> float:
        return self.end.blows - self.start.blows

    @property
    def sunk_m(self) -> float:
        return self.end.depth_m - self.start.depth_m

    @property
    def set_m(self) -> float:
        return self.sunk_m / self.blows

    @property
    def middle(self) -> CurvePoint:
        return CurvePoint(
            (self.start.blows + self.end.blows) / 2, (self.start.depth_m + self.end.depth_m) / 2
        )


class LineFit(NamedTuple):
    """A weighted straight fit. `scatter` is the residuals' root mean square."""

    x: float
    y: float
    slope: float
    scatter: float
    weight: float
    spread: float

    def at(self, x: float) -> float:
        return self.y + self.slope * (x - self.x)

    def leverage(self, x: float) -> float:
        """The standard error at `x` for each unit of scatter."""
        return math.sqrt(1 / self.weight + (x - self.x) ** 2 / self.spread)


class DepthTrend(NamedTuple):
    """A tapered rammer meets more soil as it sinks, so the blows for each metre grow in a straight line."""

    depth_m: float
    per_m: float
    growth: float
    roughness: float
    line: LineFit

    def at(self, depth_m: float) -> float:
        return self.per_m + self.growth * (depth_m - self.depth_m)

    def blows(self, from_m: float, to_m: float) -> float:
        return (to_m - from_m) * self.at((from_m + to_m) / 2)

    def sigma(self, depth_m: float) -> float:
        """Of the logarithm."""
        return self.roughness * math.hypot(1, self.line.leverage(depth_m) * self.line.y / self.at(depth_m))


def trend_of(curve: Sequence[CurvePoint]) -> DepthTrend | None:
    """None before the second span."""
    spans = _spans_of(curve)
    line = fit_line([(span.middle.depth_m, 1 / span.set_m, weight) for span, weight in fading(spans)])
    if line is None:
        return None
    depth_m, latest = spans[-1].middle.depth_m, 1 / spans[-1].set_m
    fitted = max(line.at(depth_m), latest / 10)
    surprise = abs(math.log(latest / fitted))
    # Within the scatter the line knows better; beyond it the ground has changed.
    per_m = fitted + (latest - fitted) * min(0.5 + surprise, 1.0)
    # Resistance that grows faster than the depth is the edge of a bed, and will not go on so.
    growth = min(max(line.slope, 0.0), per_m / (depth_m - curve[0].depth_m))
    roughness = math.hypot(line.scatter / line.y, surprise / 2, SET_SCATTER / math.sqrt(len(spans) - 1))
    return DepthTrend(depth_m, per_m, growth, roughness, line)


def fading(spans: Sequence[CurveSpan]) -> list[tuple[CurveSpan, float]]:
    """The latest spans with their weights."""
    return [(span, _MEMORY**age) for age, span in enumerate(reversed(spans[-_REMEMBERED:]))]


def fit_line(points: Sequence[tuple[float, float, float]]) -> LineFit | None:
    """Through (x, y, weight)."""
    if len(points) < 2:
        return None
    weight = sum(w for _, _, w in points)
    x0, y0 = (sum(point[axis] * point[2] for point in points) / weight for axis in (0, 1))
    spread = sum(w * (x - x0) ** 2 for x, _, w in points)
    if spread <= 0:
        return None
    slope = sum(w * (x - x0) * (y - y0) for x, y, w in points) / spread
    scatter = math.sqrt(sum(w * (y - y0 - slope * (x - x0)) ** 2 for x, y, w in points) / weight)
    return LineFit(x0, y0, slope, scatter, weight, spread)


def believable(curve: Iterable[tuple[float, float]]) -> list[CurvePoint]:
    """Without readings that no ground could give. A sudden plunge at the end waits for the next reading."""
    kept: list[CurvePoint] = []
    for point in map(CurvePoint._make, curve):
        if kept and point.depth_m < kept[-1].depth_m - _NOISE_M:
            if len(kept) < 2 or point.depth_m < kept[-2].depth_m - _NOISE_M:
                continue
            kept.pop()
        kept.append(point)
    return kept[:-1] if _ends_in_plunge(kept) else kept


def _spans_of(curve: Sequence[CurvePoint]) -> list[CurveSpan]:
    """Counted back from the end, so that the last one is whole."""
    spans: list[CurveSpan] = []
    for start in reversed(curve[:-1]):
        span = CurveSpan(start, spans[-1].start if spans else curve[-1])
        if span.sunk_m >= _SHORTEST_SPAN_M:
            spans.append(span)
        if len(spans) == _REMEMBERED:
            break
    return spans[::-1]


def blows_at(curve: Sequence[CurvePoint], depth_m: float) -> float | None:
    """None outside the curve."""
    for start, end in pairwise(curve):
        if start.depth_m <= depth_m <= end.depth_m and end.depth_m > start.depth_m:
            return start.blows + (depth_m - start.depth_m) / CurveSpan(start, end).set_m
    return None


def _ends_in_plunge(curve: Sequence[CurvePoint]) -> bool:
    if len(curve) < 3:
        return False
    *before, last = (CurveSpan(*pair) for pair in pairwise(curve[-5:]))
    return last.sunk_m > _SPIKE * last.blows * max(span.set_m for span in before) + _SHORTEST_SPAN_M
