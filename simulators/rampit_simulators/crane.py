"""The winch, and the rammer on its rope: a mass on a spring that cannot push, over ground that grips it."""

import math
from typing import Literal

from rampit_simulators.ground import SimulatedGround
from rampit_simulators.spec import RigSpec

STEP_S = 0.005
_BRAKE_RELEASE_S = 0.15
_ENGINE_DROOP = 0.04  # the share of its speed that the engine loses under the rammer's weight
_SHEAVE_REVERSAL_M = 0.005  # rope travel over which a sheave's friction changes side
_THERE_M = 0.001

SLACK_M = 0.3  # what is paid out over a rammer that is left lying
_SAG_TENSION_KN = 3.0  # the pull of the hook and the rope's own weight, which keeps the sag finite


class Winch:
    """The winch: driven through speed ramps, or spun by the rope with its brake off.

    `level_m` is where the rammer's base would hang if nothing stretched.
    """

    def __init__(self, spec: RigSpec, level_m: float) -> None:
        self.level_m = level_m
        self.speed_m_s = 0.0
        self.friction_side = 0.0  # 1 after hoisting, -1 after lowering
        self._spec = spec
        self._droop_per_kn = _ENGINE_DROOP / spec.weight_kn
        self._target_m = level_m
        self._top_speed_m_s = 0.0
        self._ramp_m_s2 = spec.ramp_m_s2
        self._brake_kn: float | None = None

    def drive(self, target_m: float, speed_m_s: float) -> None:
        self._target_m, self._top_speed_m_s = target_m, speed_m_s
        self._ramp_m_s2 = self._spec.ramp_m_s2

    def halt(self) -> None:
        self._top_speed_m_s = 0.0

    def free_spool(self, tension_kn: float) -> None:
        self._brake_kn = tension_kn

    def brake(self, deceleration_m_s2: float) -> None:
        self._brake_kn = None
        self._top_speed_m_s = 0.0
        self._ramp_m_s2 = deceleration_m_s2

    def stands_at(self, level_m: float) -> bool:
        return self.speed_m_s == 0 and abs(self.level_m - level_m) <= _THERE_M

    def step(self, tension_kn: float) -> None:
        if self._brake_kn is None:
            self._follow_lever(tension_kn)
        else:
            self._spin(tension_kn, self._brake_kn)
        if travel_m := self.speed_m_s * STEP_S:
            self.level_m += travel_m
            turned = min(1.0, abs(travel_m) / _SHEAVE_REVERSAL_M)
            self.friction_side += (math.copysign(1, travel_m) - self.friction_side) * turned

    def _follow_lever(self, tension_kn: float) -> None:
        to_go_m = self._target_m - self.level_m
        wanted_m_s = 0.0
        if abs(to_go_m) > _THERE_M:
            stoppable_m_s = math.sqrt(1.8 * self._ramp_m_s2 * abs(to_go_m))
            engine_m_s = self._top_speed_m_s * (1 - self._droop_per_kn * tension_kn)
            wanted_m_s = math.copysign(min(stoppable_m_s, engine_m_s), to_go_m)
        most_m_s = self._ramp_m_s2 * STEP_S
        self.speed_m_s = min(self.speed_m_s + most_m_s, max(self.speed_m_s - most_m_s, wanted_m_s))

    def _spin(self, tension_kn: float, brake_kn: float) -> None:
        spec = self._spec
        fading_kn = brake_kn - spec.weight_kn * STEP_S / _BRAKE_RELEASE_S
        self._brake_kn = max(spec.drum_drag_share * spec.weight_kn, fading_kn)
        gain_m_s = (self._brake_kn - tension_kn) / (spec.drum_mass_share * spec.mass_t) * STEP_S
        self.speed_m_s = min(0.0, self.speed_m_s + gain_m_s)


class Crane:
    """The rammer on its rope: a mass on a spring that cannot push, over ground that grips it.

    `level_m` is that of the rammer's base. `tension_kn` acts on the rammer, so it leaves out the tare.
    """

    def __init__(self, spec: RigSpec, ground: SimulatedGround) -> None:
        self.state: Literal["lying", "hanging", "falling", "sinking"] = "lying"
        self.level_m = ground.pit.bottom_level_m
        self.tension_kn = 0.0
        self.sway_kn = 0.0
        self.hooked = True
        self.struck_s = -math.inf
        self.winch = Winch(spec, self.level_m - SLACK_M)
        self._spec = spec
        self._ground = ground
        self._weight_kn = spec.weight_kn
        self._damping_kn_s_m = 2 * spec.damping_ratio * math.sqrt(spec.mass_t / spec.stretch_m_kn)
        self._speed_m_s = 0.0
        self._released_at_m = 0.0
        self._sinking_m_s2 = 0.0
        self._peak_kn = 0.0

    @property
    def gripped(self) -> bool:
        """The rammer has not been pulled out since its last blow."""
        return self._ground.pit.grip_kn > 0

    def release(self) -> None:
        self.state = "falling"
        self._released_at_m = self.level_m
        if self._spec.release == "hook":
            self.hooked = False
            self.tension_kn = 0.0
        else:
            self.winch.free_spool(self.tension_kn)

    def step(self, t_s: float) -> None:
        """Move on by one step, to `t_s`."""
        self.winch.step(self.tension_kn)
        if self.state == "hanging":
            self._hang()
        elif self.state == "lying":
            self._lie()
        elif self.state == "falling":
            self._fall(t_s)
        else:
            self._sink()
        self.tension_kn = self._rope_kn() if self.hooked else 0.0

    def _lie(self) -> None:
        if self.tension_kn > self._weight_kn + self._ground.pit.grip_kn:
            self.state = "hanging"
            self._peak_kn = self.tension_kn

    def _hang(self) -> None:
        pit = self._ground.pit
        if pit.grip_kn:
            self._watch_pull()
        self._accelerate(self.tension_kn - self._weight_kn - self.sway_kn)
        if self.level_m <= pit.bottom_level_m:
            self._come_to_rest()

    def _watch_pull(self) -> None:
        """The force goes on rising for a moment after break-out, until the rammer outruns the winch."""
        if self.tension_kn < self._peak_kn:
            self._ground.let_go(self._peak_kn)
        self._peak_kn = self.tension_kn

    def _fall(self, t_s: float) -> None:
        self._accelerate(self.tension_kn - self._weight_kn * (1 - self._spec.guide_friction_share))
        surface_m = self._ground.pit.bottom_level_m
        if self.level_m > surface_m:
            return
        self.struck_s = t_s - (self.level_m - surface_m) / self._speed_m_s
        energy_kj = self._spec.mass_t * self._speed_m_s**2 / 2
        set_m = self._ground.strike(self.struck_s, self._released_at_m - surface_m, energy_kj)
        self._sinking_m_s2 = self._speed_m_s**2 / (2 * set_m)
        self.level_m = max(self.level_m, surface_m - set_m)
        self.state = "sinking"

    def _sink(self) -> None:
        self._accelerate(self._sinking_m_s2 * self._spec.mass_t)
        if self._speed_m_s >= 0 or self.level_m <= self._ground.pit.bottom_level_m:
            self._come_to_rest()

    def _come_to_rest(self) -> None:
        self.state = "lying"
        self.level_m = self._ground.pit.bottom_level_m
        self._speed_m_s = 0.0

    def _accelerate(self, force_kn: float) -> None:
        self._speed_m_s += force_kn / self._spec.mass_t * STEP_S
        self.level_m += self._speed_m_s * STEP_S

    def _rope_kn(self) -> float:
        stretch_m = self.winch.level_m - self.level_m
        if stretch_m <= -self._spec.sag_m:
            return 0.0
        spring_kn = self._sagging_kn(stretch_m) if self._spec.sag_m else stretch_m / self._spec.stretch_m_kn
        damping_kn = self._damping_kn_s_m * (self.winch.speed_m_s - self._speed_m_s)
        return spring_kn + min(spring_kn, max(-spring_kn, damping_kn))

    def _sagging_kn(self, stretch_m: float) -> float:
        """A hanging span is longer than its chord by the inverse square of its tension. Newton's method."""
        stretch_m_kn = self._spec.stretch_m_kn
        tension_kn = max(0.0, stretch_m / stretch_m_kn)
        for _ in range(4):
            span_kn = _SAG_TENSION_KN + tension_kn
            sag_m = self._spec.sag_m * (_SAG_TENSION_KN / span_kn) ** 2
            short_m = stretch_m + sag_m - stretch_m_kn * tension_kn
            tension_kn += short_m / (stretch_m_kn + 2 * sag_m / span_kn)
        return tension_kn
