"""The crane's operator, who goes by the lamp and by calls, and his single movements."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from random import Random

from rampit_schemas.sensors.samples import Output
from rampit_simulators.crane import SLACK_M, Crane
from rampit_simulators.ground import SimulatedGround
from rampit_simulators.spec import RigSpec

Script = Iterator[None]

GLANCE_S = 0.02  # a script is resumed so often
ALL_CLEAR_S = 2.0
_CREEP_FROM_M = 0.12
_CLEARANCE_M = 0.8
_SWING_PERIOD_S = 5.5  # a pendulum of 7.5 m

_CAREFUL_SCATTER_M = 0.015
_LEAST_HEIGHT_M = 0.15
_LOW_DROP_M = 1.0


class SeenLamp:
    """The lamp as the operator sees it.

    The foreman's hand signals, while he gives any, stand in for the lights.
    """

    def __init__(self) -> None:
        self.lights: frozenset[Output] = frozenset()
        self.hand_signals: frozenset[Output] | None = None
        self.seen: frozenset[Output] = frozenset()
        self._t_s = 0.0
        self._go_since_s = math.inf
        self._last_seen_s: dict[Output, float] = {}

    def show(self, outputs: Iterable[Output]) -> None:
        self.lights = frozenset(outputs)

    def glance(self, t_s: float) -> None:
        self._t_s = t_s
        self.seen = self.lights if self.hand_signals is None else self.hand_signals
        for output in self.seen:
            self._last_seen_s[output] = t_s
        may_drop = not self.seen.isdisjoint(("go", "last")) and self.seen.isdisjoint(("stop", "hold"))
        self._go_since_s = min(self._go_since_s, t_s) if may_drop else math.inf

    def go_for(self, seconds: float) -> bool:
        """Whether it says to drop now, and has said so for this long."""
        return self._t_s - self._go_since_s >= seconds

    def dark_for(self, output: Output, seconds: float) -> bool:
        return self._t_s - self._last_seen_s.get(output, -math.inf) > seconds


class Levers:
    """Single movements of the crane, each a script that yields until it is over."""

    def __init__(
        self, spec: RigSpec, rng: Random, crane: Crane, ground: SimulatedGround, lamp: SeenLamp
    ) -> None:
        self._spec = spec
        self._rng = rng
        self._crane = crane
        self._winch = crane.winch
        self._ground = ground
        self._lamp = lamp

    @property
    def may_move(self) -> bool:
        return self._lamp.dark_for("hold", ALL_CLEAR_S)

    def wait(self, least_s: float, most_s: float) -> Script:
        for _ in range(round(self._rng.uniform(least_s, most_s) / GLANCE_S)):
            yield

    def pick_up(self) -> Script:
        """Take up the slack and ease the rammer out. The winch is left running."""
        if self._crane.state != "lying":
            return
        bottom_m = self._ground.pit.bottom_level_m
        yield from self._take_up_slack()
        yield from self._wind(math.inf, self._creep_m_s(), lambda: self._crane.level_m > bottom_m + 0.08)

    def hoist(self, height_m: float, unless: Callable[[], bool] = lambda: False) -> Script:
        """Bring the rammer to this height over the surface that it would strike."""
        stretch_m = self._spec.weight_kn * self._spec.stretch_m_kn
        target_m = self._ground.pit.bottom_level_m + height_m + stretch_m
        yield from self._wind(
            target_m, self._hoist_m_s(), lambda: self._winch.stands_at(target_m) or unless()
        )

    def lift_clear(self, headroom_m: float = 0.0) -> Script:
        """Get the rammer out of the pit, and out of the way of `headroom_m` of anything tipped there."""
        height_m = max(0.0, self._ground.pit.depth_m) + _CLEARANCE_M + headroom_m
        yield from self.pick_up()
        if self._winch.speed_m_s or self._crane.level_m < self._ground.pit.bottom_level_m + height_m:
            yield from self.hoist(height_m)

    def set_down(self) -> Script:
        if self._crane.state == "lying":
            return
        bottom_m = self._ground.pit.bottom_level_m
        near_m = bottom_m + self._spec.weight_kn * self._spec.stretch_m_kn
        fast_m_s = self._hoist_m_s()
        slow_from_m = near_m + self._braking_m(fast_m_s)
        yield from self._wind(-math.inf, fast_m_s, lambda: self._winch.level_m < slow_from_m)
        yield from self._wind_to(bottom_m - SLACK_M, self._creep_m_s())

    def tug(self) -> Script:
        """Pull with less than the rammer's weight, and slacken again."""
        bottom_m = self._ground.pit.bottom_level_m
        pull_kn = self._rng.uniform(0.3, 0.8) * self._spec.weight_kn
        yield from self._reach_rammer()
        yield from self._wind_to(bottom_m + pull_kn * self._spec.stretch_m_kn, self._creep_m_s())
        yield from self.wait(0.2, 1.5)
        yield from self._wind_to(bottom_m - self._rng.uniform(0.1, SLACK_M), self._creep_m_s())

    def slew(self, least_s: float, most_s: float) -> Script:
        """A swinging load pulls hardest at the bottom of each swing, and the slewing gear shakes it."""
        glances = round(self._rng.uniform(least_s, most_s) / GLANCE_S)
        swing_kn = self._spec.weight_kn * self._rng.uniform(0.08, 0.16) ** 2 * 1.5
        for glance in range(glances):
            self._crane.sway_kn = 0.0
            while not self.may_move:
                yield
            swinging_kn = swing_kn * math.sin(2 * math.tau * glance * GLANCE_S / _SWING_PERIOD_S)
            shaking_kn = self._rng.gauss(0, 0.02 * self._spec.weight_kn)
            self._crane.sway_kn = math.sin(math.pi * glance / glances) * (swinging_kn + shaking_kn)
            yield
        self._crane.sway_kn = 0.0

    def drop(self) -> Script:
        self._crane.release()
        while self._crane.state == "falling":
            yield
        self._winch.brake(self._rng.uniform(35, 70))
        while self._winch.speed_m_s or self._crane.state != "lying":
            yield

    def _reach_rammer(self) -> Script:
        """Lower a hook that has let go until it latches."""
        if not self._crane.hooked:
            latch_m = self._ground.pit.bottom_level_m - self._rng.uniform(0.15, SLACK_M)
            yield from self._wind_to(latch_m, 1.3 * self._hoist_m_s())
            self._crane.hooked = True
            yield from self.wait(0.5, 1.5)

    def _take_up_slack(self) -> Script:
        yield from self._reach_rammer()
        fast_m_s = self._hoist_m_s()
        taut_m = self._ground.pit.bottom_level_m
        winch = self._winch
        yield from self._wind(
            math.inf, fast_m_s, lambda: winch.level_m + self._braking_m(winch.speed_m_s) > taut_m
        )

    def _wind_to(self, target_m: float, speed_m_s: float) -> Script:
        yield from self._wind(target_m, speed_m_s, lambda: self._winch.stands_at(target_m))

    def _wind(self, target_m: float, speed_m_s: float, until: Callable[[], bool]) -> Script:
        while not until():
            if self.may_move:
                self._winch.drive(target_m, speed_m_s)
            else:
                self._winch.halt()
            yield

    def _braking_m(self, speed_m_s: float) -> float:
        return _CREEP_FROM_M + speed_m_s**2 / (2 * self._spec.ramp_m_s2)

    def _hoist_m_s(self) -> float:
        return self._spec.hoist_m_s * self._rng.uniform(0.88, 1.12)

    def _creep_m_s(self) -> float:
        return self._spec.creep_m_s * self._rng.uniform(0.7, 1.3)


class Operator:
    """Decides when to lift, how high, and when to drop. He goes by the lamp and by calls."""

    def __init__(self, spec: RigSpec, rng: Random, crane: Crane, levers: Levers, lamp: SeenLamp) -> None:
        self.called_drop_m: float | None = None
        self.waiting_aloft = False
        self._spec = spec
        self._rng = rng
        self._crane = crane
        self._levers = levers
        self._lamp = lamp
        self._left_for_shot = False

    def ram(self, spoken_to: Callable[[], bool]) -> Script:
        """Strike blow after blow. He turns to an order when the rammer lies or hangs still."""
        while not spoken_to():
            if self._crane.state == "lying" and not self._may_lift():
                yield
                continue
            yield from self._pick_up()
            if (yield from self._await_go(spoken_to)):
                yield from self._drop()

    def _may_lift(self) -> bool:
        awaits_shot = self._left_for_shot and self._crane.gripped
        return self._levers.may_move and (not awaits_shot or self._lamp.dark_for("shot", ALL_CLEAR_S))

    def _pick_up(self) -> Script:
        spec, levers = self._spec, self._levers
        if self._crane.state != "lying":
            return
        if self._chance(spec.pauses / 2):
            yield from levers.wait(15, 90)
        if self._chance(spec.tugs):
            yield from levers.tug()
        if self._chance(spec.set_downs):
            yield from levers.pick_up()
            yield from levers.hoist(self._rng.uniform(0.3, 2.5))
            yield from levers.wait(0.3, 2)
            yield from levers.set_down()
            yield from levers.wait(0.5, 3)
        yield from levers.pick_up()

    def _await_go(self, spoken_to: Callable[[], bool]) -> Generator[None, None, bool]:
        """Hang the rammer at its height, following the calls, until it may be dropped or he is spoken to."""
        reaction_s = self._spec.reaction_s * self._rng.uniform(0.7, 1.6)
        height_set_for = yield from self._set_height()
        yield from self._dawdle()
        while not spoken_to():
            if self.called_drop_m != height_set_for:
                self.waiting_aloft = False
                height_set_for = yield from self._set_height()
            elif self._lamp.go_for(reaction_s) and self._levers.may_move:
                self.waiting_aloft = False
                return True
            else:
                self.waiting_aloft = True
                yield
        self.waiting_aloft = False
        return False

    def _set_height(self) -> Generator[None, None, float | None]:
        """Gives the call that he has followed."""
        while True:
            called_m = self.called_drop_m
            yield from self._levers.hoist(self._aim_m(called_m), unless=self._differs_from(called_m))
            if self.called_drop_m == called_m:
                break
        yield from self._levers.wait(*((0.3, 1.0) if called_m is None else (1.2, 2.0)))
        return called_m

    def _differs_from(self, called_m: float | None) -> Callable[[], bool]:
        return lambda: self.called_drop_m != called_m

    def _aim_m(self, called_m: float | None) -> float:
        if called_m is not None:
            return max(_LEAST_HEIGHT_M, self._rng.gauss(called_m, _CAREFUL_SCATTER_M))
        usual_m = _LOW_DROP_M if self._chance(self._spec.low_drops) else self._spec.drop_m
        return usual_m * self._rng.gauss(1, self._spec.drop_scatter)

    def _dawdle(self) -> Script:
        if self._chance(self._spec.slews):
            yield from self._levers.slew(5, 15)
        if self._chance(self._spec.pauses / 2):
            yield from self._levers.wait(15, 90)

    def _drop(self) -> Script:
        self._left_for_shot = "shot" in self._lamp.seen
        yield from self._levers.drop()
        yield from self._levers.wait(1.4, 2.8)

    def _chance(self, chance: float) -> bool:
        return self._rng.random() < chance
