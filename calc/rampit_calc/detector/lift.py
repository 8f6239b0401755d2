"""One pull on a lying rammer: its peak, whether the rammer came clear, and where it lay."""

import math
from statistics import fmean

from rampit_calc.detector import signals
from rampit_calc.detector.events import BlowMatcher, MeasuredHeight, Reason
from rampit_calc.detector.ramp import (
    PIVOT,
    RopeLine,
    RopeStretch,
    StretchRamp,
    find_ramp,
    fit_line,
    slack_load_kn,
)
from rampit_calc.detector.signals import BORNE, CLEAR_M, LONGEST_BOUNCE_S, TAUT, Signals
from rampit_schemas.base import G

_ANY_ROPE = RopeStretch(0.0012, 0.002)
_PLAUSIBLE_M_KN = (0.0001, 0.008)
_WORST_SIGMA_M = 0.004
_LAG_ERROR_S, _LAG_ERROR_SHARE = 0.002, 0.03
_DAMPING_RATIO = 0.04  # usual for a weight on a wire rope and boom
_RAMP_KEPT_AFTER_S = 3.0


def rope_bottom(ramp: StretchRamp, sensors: Signals, matcher: BlowMatcher) -> MeasuredHeight | Reason:
    """Where the rammer lay, from the rope's line, and what that teaches about the rope.

    The line is read at a pivot load in its middle, where it is best known. The stretch taken off that
    reading (the frame) is held until the rope itself changes, so its error cancels in sets and depths.
    """
    memory, pivot_kn = matcher.memory, PIVOT * sensors.weight_kn
    known = memory.stretch_m_kn and RopeStretch(memory.stretch_m_kn, memory.stretch_sigma_m_kn)
    line = _fit(ramp, _loosened(known, 0.25 if memory.seated else 0.005) if known else _ANY_ROPE)
    if line is None:
        return "gap" if ramp.broken else "poor_fit"
    frame_m_kn = memory.frame_m_kn or line.stretch.m_kn
    if matcher.is_old_surface(_height(line, frame_m_kn, ramp, sensors)):
        return _height(line, frame_m_kn, ramp, sensors)
    if ramp.broken and matcher.would_be_heave(_height(line, frame_m_kn, ramp, sensors)):
        return "gap"
    if known and memory.seated and _differ(known, line.stretch):
        frame_m_kn = line.stretch.m_kn
    if line.stretch.sigma_m_kn * pivot_kn > 2 * _WORST_SIGMA_M:
        return "gap" if ramp.broken else "poor_fit"
    matcher.note(
        stretch_m_kn=line.stretch.m_kn, stretch_sigma_m_kn=line.stretch.sigma_m_kn, frame_m_kn=frame_m_kn
    )
    return _height(line, frame_m_kn, ramp, sensors)


def _fit(ramp: StretchRamp, prior: RopeStretch) -> RopeLine | None:
    line = fit_line(ramp.points, prior) if ramp.points else None
    least, most = _PLAUSIBLE_M_KN
    return line if line and line.sigma_m < _WORST_SIGMA_M and least < line.stretch.m_kn < most else None


def _loosened(stretch: RopeStretch, share: float) -> RopeStretch:
    return RopeStretch(stretch.m_kn, math.hypot(stretch.sigma_m_kn, share * stretch.m_kn))


def _differ(old: RopeStretch, new: RopeStretch) -> bool:
    return abs(old.m_kn - new.m_kn) > 0.04 * old.m_kn + 3 * math.hypot(old.sigma_m_kn, new.sigma_m_kn)


def _height(line: RopeLine, frame_m_kn: float, ramp: StretchRamp, sensors: Signals) -> MeasuredHeight:
    pivot_kn = PIVOT * sensors.weight_kn
    lag_m = ramp.speed_m_s * (_LAG_ERROR_S + _LAG_ERROR_SHARE * sensors.lag_s)
    # The frame's error does not cancel against a height measured before a restart.
    frame_m = pivot_kn * math.hypot(frame_m_kn - line.stretch.m_kn, line.stretch.sigma_m_kn)
    # The rope's damping puts its load a few milliseconds ahead of its stretch, against the filter's lag.
    lead_s = damping_lead_s(frame_m_kn, sensors.weight_kn)
    pivot_m = line.pivot_m + ramp.speed_m_s * lead_s
    return MeasuredHeight(pivot_m - frame_m_kn * pivot_kn, math.hypot(line.sigma_m, lag_m, frame_m / 2))


def damping_lead_s(stretch_m_kn: float, weight_kn: float) -> float:
    """How far damping puts a rope's load ahead of its stretch."""
    return 2 * _DAMPING_RATIO * math.sqrt(abs(stretch_m_kn) * weight_kn / G)


class Lift:
    def __init__(self, sensors: Signals, matcher: BlowMatcher) -> None:
        self._sensors, self._matcher = sensors, matcher
        self._start_s = self.peak_s = sensors.load.t_s
        self._peak_kn = sensors.load.value
        self._peak_m: float | None = None
        self._early_ramp: StretchRamp | None = None
        self._learn_tare()
        self.rest = None if sensors.rope else self._carriage_rest()
        foot = sensors.position.before(self._start_s - sensors.lag_s - 0.3)
        self._foot_m = foot and foot[1]

    def follow(self) -> bool:
        """Whether there was anything to note."""
        sensors = self._sensors
        if sensors.load.value > self._peak_kn:
            self.peak_s, self._peak_kn, self._peak_m = sensors.load.t_s, sensors.load.value, None
        elif self._peak_m is None and sensors.position.t_s >= self.peak_s:
            self._peak_m = sensors.position.value
        elif sensors.rope and not self._early_ramp and sensors.now_s - self._start_s > _RAMP_KEPT_AFTER_S:
            self._early_ramp = self._ramp()  # a long pull would outlast the channels' memory of its foot
        else:
            return False
        return True

    def is_clear(self) -> bool:
        """A rope wound in past the peak with no more load has moved the rammer."""
        sensors, share = self._sensors, self._sensors.share(self._matcher.tare_kn)
        if share < TAUT or self._peak_kn - self._matcher.tare_kn < BORNE * sensors.weight_kn:
            return False
        if not sensors.has_position or self.is_frozen():
            return sensors.load.t_s - self.peak_s > LONGEST_BOUNCE_S and self._weighs_as_hanging()
        from_m = self.rest.m if self.rest else self._peak_m
        return from_m is not None and sensors.position.value > from_m + CLEAR_M

    def is_frozen(self) -> bool:
        """No rope can be loaded without moving, so a reading that stands still is not the rope's."""
        sensors = self._sensors
        still = self._foot_m is not None and abs(sensors.position.value - self._foot_m) < 0.003
        return sensors.rope and sensors.has_position and still

    def pull_kn(self) -> float | None:
        """Unknown if a gap may hide the peak."""
        load, lag_s = self._sensors.load, self._sensors.lag_s
        if load.t_s == self.peak_s or load.gaps(max(self._start_s - 0.3, self.peak_s - 3.0), self.peak_s):
            return None
        if self._peak_kn - self._matcher.tare_kn < 0.9 * self._sensors.weight_kn:
            return None  # that was a tug before it
        # The filter rounds the peak off. The load plus its slope times the lag restores it.
        peak_kn, half_s = self._peak_kn, max(0.02, lag_s / 2)
        for t_s, kn in zip(*load.between(self.peak_s - 3 * lag_s, self.peak_s), strict=True):
            before_kn, after_kn = load.at(t_s - half_s), load.at(t_s + half_s)
            if before_kn is not None and after_kn is not None:
                peak_kn = max(peak_kn, kn + lag_s * (after_kn - before_kn) / (2 * half_s))
        return peak_kn - self._matcher.tare_kn

    def bottom(self) -> MeasuredHeight | Reason:
        if not self._sensors.rope:
            return self.rest or ("no_position" if self._foot_m is None else "poor_fit")
        ramp = self._early_ramp if self._early_ramp and self._early_ramp.points else self._ramp()
        if self.is_frozen() or (not ramp.points and (self._foot_m is None or not self._sensors.has_position)):
            return "no_position"
        return rope_bottom(ramp, self._sensors, self._matcher)

    def _weighs_as_hanging(self) -> bool:
        """A held tug stays at its peak, and a hanging rammer settles below it or at its full weight."""
        sensors = self._sensors
        mean_kn = fmean(sensors.load.between(sensors.load.t_s - 0.8, sensors.load.t_s)[1])
        share = (mean_kn - self._matcher.tare_kn) / sensors.weight_kn
        return share > 0.9 or (share > BORNE and self._peak_kn - mean_kn > 0.15 * sensors.weight_kn)

    def _ramp(self) -> StretchRamp:
        return find_ramp(self._sensors, self._matcher.memory, self._start_s)

    def _learn_tare(self) -> None:
        """After a set-down the rope may still bear a part of the weight, which is no tare."""
        sensors, memory = self._sensors, self._matcher.memory
        found_kn = slack_load_kn(sensors)
        if found_kn is None:
            return
        wound_m = -(signals.lowered_m(sensors.position, self._start_s - 3.0, self._start_s - 0.3) or 0.0)
        was_slack = memory.waiting or wound_m > 0.1
        if was_slack or memory.tare_kn is None or found_kn < memory.tare_kn + 0.04 * sensors.weight_kn:
            self._matcher.note(tare_kn=found_kn)

    def _carriage_rest(self) -> MeasuredHeight | None:
        until_s = self._start_s - self._sensors.lag_s - 0.05
        return signals.rest(self._sensors.position, until_s - 1.0, until_s) or self._matcher.rest
