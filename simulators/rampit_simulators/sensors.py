"""What the load cell and the position sensor make of the crane."""

import math
from random import Random
from typing import Literal

from rampit_simulators.crane import STEP_S, Crane
from rampit_simulators.ground import SITE_LEVEL_M, Truth
from rampit_simulators.spec import RigSpec

State = Literal["ok", "alarm", "silent"]

_GAP_S = 0.25
_DRIFT_PERIODS_S = (610.0, 1490.0)
_CLIMB_M = 0.4  # the rope climbs to the next layer over about a quarter of a turn


class Sensors:
    """Set `load_dead`, `position_dead` or `position_stuck` (a sheared coupling) at any time.

    Values are those of an uncalibrated instrument, for a time within the last step.
    """

    def __init__(self, spec: RigSpec, seed: int, crane: Crane, truth: Truth) -> None:
        self.load_dead = False
        self.position_dead = False
        self.position_stuck = False
        self._spec = spec
        self._crane = crane
        self._truth = truth
        self._rng = Random(f"{seed} sensors")
        self._drift_phases = [self._rng.uniform(0, math.tau) for _ in _DRIFT_PERIODS_S]
        self._gap_from_s = self._time_to_gap_s()
        self._blinding = (-math.inf, -math.inf)
        self._t_s = 0.0
        self._kept = math.exp(-STEP_S / spec.load_lag_s) if spec.load_lag_s else 0.0
        self._cell_kn = self._load_kn = self._last_load_kn = 0.0
        self._position_m = self._last_position_m = self._sensed_m()

    def step(self, t_s: float) -> None:
        crane, spec = self._crane, self._spec
        self._t_s = t_s
        self._last_load_kn, self._last_position_m = self._load_kn, self._position_m
        cell_kn = crane.tension_kn * (1 + spec.sheave_friction_share * crane.winch.friction_side)
        # A first-order filter, solved exactly for a ramp, so that its delay is just `load_lag_s`.
        trail_kn = (cell_kn - self._cell_kn) * spec.load_lag_s / STEP_S
        self._load_kn = cell_kn - trail_kn + (self._load_kn - self._cell_kn + trail_kn) * self._kept
        self._cell_kn = cell_kn
        if not self.position_stuck:
            self._position_m = self._sensed_m()

    def load_kn(self, t_s: float) -> float:
        spec = self._spec
        true_kn = self._at(t_s, self._last_load_kn, self._load_kn) + spec.tare_kn
        read_kn = true_kn * (1 + spec.gain_error) + self._rng.gauss(self._drift_kn(t_s), spec.load_noise_kn)
        return _quantised(read_kn + self._wild(2 * spec.weight_kn), spec.load_step_kn)

    def position_m(self, t_s: float) -> float:
        spec = self._spec
        read_m = self._rng.gauss(
            self._at(t_s, self._last_position_m, self._position_m), spec.position_noise_m
        )
        return _quantised(read_m + self._wild(5.0), spec.position_step_m)

    def load_state(self, t_s: float) -> State:
        """A transmitter outlives its cell, and reports the fault."""
        if self._in_gap(t_s):
            return "silent"
        return "alarm" if self.load_dead or t_s >= self._spec.load_dies_s else "ok"

    def position_state(self, t_s: float) -> State:
        if self._in_gap(t_s) or self.position_dead or t_s >= self._spec.position_dies_s:
            return "silent"
        return "alarm" if self._blinded(t_s) else "ok"

    def _in_gap(self, t_s: float) -> bool:
        """Whether the line is down just now, for both channels."""
        while t_s > self._gap_from_s + _GAP_S:
            self._gap_from_s += _GAP_S + self._time_to_gap_s()
        return t_s >= self._gap_from_s

    def layer_table(self) -> tuple[tuple[float, float], ...]:
        """The installer's (reading, metres) on each side of the drum's change of layer, if he found one."""
        spec = self._spec
        if not (spec.layer_gain and spec.layers_calibrated and spec.sensor == "rope"):
            return ()
        knee_m = SITE_LEVEL_M + spec.layer_at_m + self._truth.first_zero_m
        return (
            (knee_m - 30, knee_m - 30),
            (knee_m, knee_m),
            (knee_m + 30 / (1 + spec.layer_gain), knee_m + 30),
        )

    def _sensed_m(self) -> float:
        spec = self._spec
        if spec.sensor == "carriage":
            return self._crane.level_m + self._truth.sensor_zero_m
        level_m = self._crane.winch.level_m
        if spec.layer_gain:
            above_m = _rounded_ramp(level_m - SITE_LEVEL_M - spec.layer_at_m)
            level_m -= above_m * spec.layer_gain / (1 + spec.layer_gain)
        return level_m + self._truth.sensor_zero_m

    def _at(self, t_s: float, before: float, after: float) -> float:
        return after + (after - before) * max(-1.0, (t_s - self._t_s) / STEP_S)

    def _drift_kn(self, t_s: float) -> float:
        if not self._spec.zero_drift_kn:
            return 0.0
        waves = zip(_DRIFT_PERIODS_S, self._drift_phases, strict=True)
        return self._spec.zero_drift_kn * sum(math.sin(math.tau * t_s / s + at) for s, at in waves) / 2

    def _wild(self, reach: float) -> float:
        if self._spec.wild_share and self._rng.random() < self._spec.wild_share:
            return self._rng.choice((-1, 1)) * self._rng.uniform(0.1, 1) * reach
        return 0.0

    def _blinded(self, t_s: float) -> bool:
        struck_s = self._crane.struck_s
        if self._spec.blinded_s and struck_s != self._blinding[0]:
            self._blinding = (struck_s, struck_s + self._spec.blinded_s * self._rng.lognormvariate(0, 0.5))
        return self._blinding[0] < t_s < self._blinding[1]

    def _time_to_gap_s(self) -> float:
        return self._rng.expovariate(self._spec.gaps_per_min / 60) if self._spec.gaps_per_min else math.inf


def _quantised(value: float, step: float) -> float:
    return round(value / step) * step


def _rounded_ramp(past_m: float) -> float:
    if abs(past_m) >= _CLIMB_M / 2:
        return max(0.0, past_m)
    return (past_m + _CLIMB_M / 2) ** 2 / (2 * _CLIMB_M)
