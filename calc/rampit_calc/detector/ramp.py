"""The samples in which the rope stretches under a lying rammer, and the straight line through them."""

import math
from statistics import median
from typing import NamedTuple

from rampit_calc.detector.events import DetectorMemory
from rampit_calc.detector.signals import ChannelHistory, Signals, lowered_m
from rampit_schemas.base import G

_OUTLIER_SIGMAS = 4.0
_NOISE_WEIGHT = 3  # the usual noise counts as this many points, so that a few lucky ones do not hide it

# Loads as shares of the rammer's weight.
PIVOT = 0.8
_SLACK = 0.06
_LIGHTEST_BREAK_OUT = 0.7

_LOOK_BACK_S = 6.0
_POINT_SIGMA_M = 0.0007
_WINCH_M_S2 = 1.0
_USUAL_STRETCH_M_KN = 0.0012


class RopePoint(NamedTuple):
    """The load is counted from the pivot, so the line's intercept is the position there."""

    load_kn: float
    position_m: float
    sigma_m: float


class RopeStretch(NamedTuple):
    m_kn: float
    sigma_m_kn: float


class RopeLine(NamedTuple):
    pivot_m: float
    sigma_m: float
    stretch: RopeStretch

    def miss(self, point: RopePoint) -> float:
        return (point.position_m - self.pivot_m - self.stretch.m_kn * point.load_kn) / point.sigma_m


def fit_line(points: list[RopePoint], prior: RopeStretch) -> RopeLine | None:
    """Weighted least squares without the outliers, or None where the points agree on no line."""
    start = _median_line(points, prior)
    spread = max(1.0, 1.5 * median(abs(start.miss(point)) for point in points))
    kept = [point for point in points if abs(start.miss(point)) < _OUTLIER_SIGMAS * spread]
    if len(kept) < 0.6 * len(points):
        return None
    line = _least_squares(kept, prior)
    misfit = sum(line.miss(point) ** 2 for point in kept)
    misfit += ((line.stretch.m_kn - prior.m_kn) / prior.sigma_m_kn) ** 2
    scale = max(1.0, math.sqrt((misfit + _NOISE_WEIGHT) / (len(kept) - 1 + _NOISE_WEIGHT)))
    return RopeLine(
        line.pivot_m, line.sigma_m * scale, RopeStretch(line.stretch.m_kn, line.stretch.sigma_m_kn * scale)
    )


def _median_line(points: list[RopePoint], prior: RopeStretch) -> RopeLine:
    few = points[:: 1 + len(points) // 24]
    slope = prior.m_kn
    if len(few) > 7 or (len(few) > 1 and prior.sigma_m_kn > 0.1 * prior.m_kn):
        slope = median(median(_slope(a, b) for b in few if b is not a) for a in few)
    return RopeLine(median(p.position_m - slope * p.load_kn for p in points), 0.0, RopeStretch(slope, 0.0))


def _slope(a: RopePoint, b: RopePoint) -> float:
    return (a.position_m - b.position_m) / (a.load_kn - b.load_kn)


def _least_squares(points: list[RopePoint], prior: RopeStretch) -> RopeLine:
    weighted = [(point.sigma_m**-2, point.load_kn, point.position_m) for point in points]
    total = sum(w for w, _, _ in weighted)
    load_kn = sum(w * load for w, load, _ in weighted) / total
    position_m = sum(w * position for w, _, position in weighted) / total
    trust = prior.sigma_m_kn**-2
    spread = trust + sum(w * (load - load_kn) ** 2 for w, load, _ in weighted)
    moment = sum(w * (load - load_kn) * (position - position_m) for w, load, position in weighted)
    slope = (trust * prior.m_kn + moment) / spread
    sigma_m = math.sqrt(1 / total + load_kn**2 / spread)
    return RopeLine(position_m - slope * load_kn, sigma_m, RopeStretch(slope, spread**-0.5))


class StretchRamp(NamedTuple):
    """The samples in which the rope stretches and the rammer has not yet moved."""

    points: list[RopePoint]
    speed_m_s: float
    broken: bool


class _Rise(NamedTuple):
    foot_s: float
    peak_s: float
    peak_kn: float
    highs: list[tuple[float, float]]


class _Reading(NamedTuple):
    position_m: float
    sigma_m: float
    speed_m_s: float


def slack_load_kn(sensors: Signals) -> float | None:
    """The lowest steady load of the last seconds."""
    times, values = sensors.load.between(sensors.now_s - 3.0, sensors.now_s)
    if len(values) < 5:
        return None
    low_kn = sorted(values)[len(values) // 8]
    slack = [i for i, value in enumerate(values) if abs(value - low_kn) < 0.025 * sensors.weight_kn]
    if times[slack[-1]] - times[slack[0]] < 0.4:
        return None
    return median(values[i] for i in slack)


def find_ramp(sensors: Signals, memory: DetectorMemory, start_s: float) -> StretchRamp:
    """Of the pull that made the rope taut at `start_s`."""
    rise = _rise(sensors, memory.tare_kn or 0.0, start_s)
    gaps = sensors.load.gaps(rise.foot_s - 0.4, rise.peak_s)
    until_s = min((a for a, b in gaps if _may_hide_break_out(sensors, memory, a, b)), default=math.inf)
    track = [
        (t_s, kn, _reading(sensors.position, t_s - sensors.lag_s)) for t_s, kn in rise.highs if t_s <= until_s
    ]
    seen = [(t_s, kn, reading) for t_s, kn, reading in track if reading]
    speed_m_s = median(reading.speed_m_s for _, _, reading in seen) if seen else 0.0
    points = []
    for t_s, load_kn, reading in seen:
        bend_m = _bend_m(sensors, rise, t_s, load_kn, abs(speed_m_s))
        if bend_m < 0.01:
            sigma_m = math.hypot(reading.sigma_m, bend_m)
            points.append(RopePoint(load_kn - PIVOT * sensors.weight_kn, reading.position_m, sigma_m))
    return StretchRamp(points, speed_m_s, broken=bool(gaps) or len(seen) < len(track))


def _may_hide_break_out(sensors: Signals, memory: DetectorMemory, start_s: float, end_s: float) -> bool:
    """The first bounce rises on a line like the ramp's, most of a period after the break-out."""
    stretch_m_kn = memory.stretch_m_kn or _USUAL_STRETCH_M_KN
    period_s = math.tau * math.sqrt(sensors.weight_kn / G * stretch_m_kn)
    borne_kn = max(sensors.load.between(start_s, start_s)[1]) - (memory.tare_kn or 0.0)
    wound_m = -(lowered_m(sensors.position, start_s - sensors.lag_s, end_s - sensors.lag_s) or 0.0)
    left_share = 1 - max(0.0, sensors.weight_kn - borne_kn) * stretch_m_kn / max(wound_m, 0.001)
    return left_share * (end_s - start_s) > 0.55 * period_s or end_s - start_s > 0.5


def _rise(sensors: Signals, tare_kn: float, start_s: float) -> _Rise:
    """From the last slack to the first peak that could be a break-out. Only new highs count, since
    the sheaves' friction turns round whenever the load eases."""
    times, values = sensors.load.between(sensors.now_s - _LOOK_BACK_S, sensors.now_s)
    weight_kn, loads = sensors.weight_kn, [value - tare_kn for value in values]
    foot = max((i for i, kn in enumerate(loads) if times[i] < start_s and kn < _SLACK * weight_kn), default=0)
    foot_s, highs, high_kn = times[foot], list[tuple[float, float]](), _SLACK * weight_kn
    for t_s, kn in zip(times[foot + 1 :], loads[foot + 1 :], strict=True):
        heavy = high_kn > _LIGHTEST_BREAK_OUT * weight_kn
        if t_s > start_s and heavy and kn < high_kn - 0.05 * weight_kn:
            break
        if t_s > start_s and kn < _SLACK * weight_kn:
            if sensors.load.gaps(foot_s, t_s):
                break
            foot_s, highs, high_kn = t_s, [], _SLACK * weight_kn  # a light tug: the ramp is still to come
        elif kn > high_kn:
            high_kn = kn
            highs.append((t_s, kn))
    return _Rise(foot_s, highs[-1][0] if highs else start_s, high_kn, highs)


def _bend_m(sensors: Signals, rise: _Rise, t_s: float, load_kn: float, speed_m_s: float) -> float:
    """How far a point may lie off the line: the sag and the filter round its foot, and the rammer's
    first movement its top."""
    share = load_kn / sensors.weight_kn
    sag_m = 0.008 * math.exp(-share / 0.15)
    lag_s = max(sensors.lag_s, 0.001)
    filter_m = speed_m_s * lag_s * math.exp(-1 - 1.5 * (t_s - rise.foot_s) / lag_s)
    top = load_kn / rise.peak_kn
    moved_m = 0.0 if top < 0.65 else 0.012 * (speed_m_s + 0.2) / 0.6 * ((top - 0.65) / 0.35) ** 3
    return math.hypot(sag_m, filter_m, 2 * moved_m, 0.0005 * max(0.0, share - 1.2))


def _reading(position: ChannelHistory, t_s: float) -> _Reading | None:
    before = position.before(t_s)
    times, values = position.between(t_s + 1e-9, t_s + 0.5)
    if before is None or not times or times[0] - before[0] > 0.5:
        return None
    (t0, x0), t1, x1 = before, times[0], values[0]
    position_m = x0 + (x1 - x0) * (t_s - t0) / (t1 - t0)
    sigma_m = math.hypot(_POINT_SIGMA_M, _WINCH_M_S2 / 4 * (t_s - t0) * (t1 - t_s))
    return _Reading(position_m, sigma_m, (x1 - x0) / (t1 - t0))
