"""The crew, who take the foreman's spoken orders one after another and ram in between."""

import asyncio
from collections import deque
from collections.abc import Callable, Generator, Iterable
from random import Random

from rampit_schemas.sensors.samples import Output
from rampit_simulators.crane import Crane
from rampit_simulators.crane_operator import Levers, Operator, Script, SeenLamp
from rampit_simulators.ground import SimulatedGround
from rampit_simulators.spec import RigSpec, Soil
from rampit_simulators.survey import SimulatedSurvey


class Order:
    """Await it on a live rig; offline, run until it is `done`. It is carried out either way."""

    def __init__(self) -> None:
        self._finished = asyncio.Event()

    @property
    def done(self) -> bool:
        return self._finished.is_set()

    def finish(self) -> None:
        self._finished.set()

    def __await__(self) -> Generator[object, None, object]:
        return self._finished.wait().__await__()


class Crew:
    """After any order that moves the rammer, it is left where it is until `start`."""

    def __init__(
        self, spec: RigSpec, rng: Random, crane: Crane, ground: SimulatedGround, lamp: SeenLamp
    ) -> None:
        self.survey = SimulatedSurvey(spec, Random(rng.random()), crane, ground)
        self._spec = spec
        self._crane = crane
        self._ground = ground
        self._lamp = lamp
        self._levers = Levers(spec, rng, crane, ground, lamp)
        self._operator = Operator(spec, rng, crane, self._levers, lamp)
        self._orders: deque[tuple[Script, Order]] = deque()
        self._ramming = False

    @property
    def ramming(self) -> bool:
        return self._ramming

    @property
    def rammer_lying(self) -> bool:
        return self._crane.state == "lying" and self._crane.tension_kn == 0

    @property
    def waiting_aloft(self) -> bool:
        """The rammer hangs at its height, and only the lamp keeps the operator from dropping it."""
        return self._operator.waiting_aloft

    def call_drop(self, drop_m: float | None) -> None:
        """The height for the blows to come, or None for the working height."""
        if drop_m is not None and not 0 < drop_m <= 30:
            raise ValueError(f"no crane drops from {drop_m} m")
        self._operator.called_drop_m = drop_m

    def signal(self, outputs: Iterable[Output] | None) -> None:
        """Signal by hand in place of the lamp, or with None leave it to the lamp again."""
        self._lamp.hand_signals = None if outputs is None else frozenset(outputs)

    def start(self) -> Order:
        """Begin to ram by the lamp, or carry on."""
        return self._order(self._start())

    def move_to(self, pit: str, *, soil: Soil | None = None, set_down: bool = True) -> Order:
        """A new pit lies in `soil`, by default the spec's. Not to set down is a bad habit."""
        return self._order(self._move_to(pit, soil, set_down))

    def set_down(self) -> Order:
        return self._order(self._set_down())

    def add_portion(self, volume_m3: float) -> Order:
        if not volume_m3 > 0:
            raise ValueError(f"a portion of {volume_m3} m3 cannot be tipped")
        heap_m = volume_m3 / self._spec.base_area_m2
        return self._order(
            self._rework(lambda: self._ground.pit.add_stone(volume_m3, self._spec), 15, heap_m)
        )

    def turn_rammer(self) -> Order:
        return self._order(self._rework(lambda: self._ground.pit.turn_rammer(), 12))

    def backfill(self) -> Order:
        return self._order(self._rework(lambda: self._ground.pit.backfill(), 40))

    def staff_on_rammer(self, point: int = 0, of: int = 1) -> Order:
        """At one of `of` points evenly round the top's rim, counted from 0. A single point is the centre."""
        if not 0 <= point < of:
            raise ValueError(f"there is no point {point} of {of}")
        return self._order(self._walk(lambda: self.survey.staff_on_rammer(point, of), 2))

    def staff_on_floor(self) -> Order:
        return self._order(self._walk(self.survey.staff_on_floor, 2))

    def staff_on_benchmark(self) -> Order:
        return self._order(self._walk(self.survey.staff_on_benchmark, 8))

    def move_level(self) -> Order:
        return self._order(self._walk(self.survey.move_level, 30))

    def work(self) -> Script:
        """The endless script of the shift."""
        while True:
            if self._orders:
                script, order = self._orders.popleft()
                yield from script
                order.finish()
            elif self._ramming:
                yield from self._operator.ram(spoken_to=lambda: bool(self._orders))
            else:
                yield

    def _order(self, script: Script) -> Order:
        order = Order()
        self._orders.append((script, order))
        return order

    def _start(self) -> Script:
        yield from self._levers.wait(0.5, 1.5)
        self._ramming = True

    def _set_down(self) -> Script:
        self._ramming = False
        yield from self._levers.set_down()

    def _move_to(self, pit: str, soil: Soil | None, set_down: bool) -> Script:
        self._ramming = False
        if pit != self._ground.pit.name:
            there = self._ground.truth.pits.get(pit)
            yield from self._levers.lift_clear(max(0.0, -there.depth_m) if there else 0.0)
            yield from self._levers.slew(6, 10)
        self._ground.go_to(pit, soil)
        if set_down:
            yield from self._levers.set_down()

    def _rework(self, change: Callable[[], None], takes_s: float, headroom_m: float = 0.0) -> Script:
        self._ramming = False
        yield from self._levers.lift_clear(headroom_m)
        yield from self._levers.wait(takes_s, 1.3 * takes_s)
        change()
        self._ground.save()
        yield from self._levers.set_down()

    def _walk(self, arrive: Callable[[], None], takes_s: float) -> Script:
        yield from self._levers.wait(takes_s, 1.5 * takes_s)
        arrive()
