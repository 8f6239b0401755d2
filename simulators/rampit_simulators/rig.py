"""The simulated rig behind its instruments, on pseudo-terminals in the running event loop."""

import asyncio
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Self

from rampit_schemas.clock import Clock
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Output, Role
from rampit_simulators.clock import wait
from rampit_simulators.offline import Physics
from rampit_simulators.sensors import State
from rampit_simulators.spec import RigSpec
from rampit_simulators.wiring import Profiles, Wiring

_TICK_S = 0.04


class SimulatedRig:
    """The rammer lies on `first_pit`, or where `ground_file` left it, until `crew.start`.

    It never moves a simulated clock by itself: someone must poll, or the crew stands still.
    """

    def __init__(
        self,
        clock: Clock,
        spec: RigSpec,
        seed: int,
        ports: Path,
        ground_file: Path | None = None,
        *,
        name: str = "sim",
        first_pit: str = "1",
        profiles: Profiles | None = None,
    ) -> None:
        self.spec = spec
        self._clock = clock
        self._ports = ports.absolute()
        self._physics = physics = Physics(spec, seed, first_pit, ground_file, clock.monotonic())
        self.crew, self.sensors, self.truth = physics.crew, physics.sensors, physics.truth
        self._wiring = Wiring(spec, profiles or Profiles(), physics, clock, self._catch_up)
        self.devices = self._wiring.devices
        self.lines = self._wiring.lines(self._ports)
        self.config = self._wiring.config(name, self._ports)
        self._states: dict[Role, State] = {"load": "ok", "position": "ok"}
        self._failure: RampitError | None = None

    @property
    def lit(self) -> frozenset[Output]:
        """What the lamp shows."""
        return self._wiring.lit

    def restart_count(self, shift_m: float | None = None) -> None:
        """The encoder lost its power, and counts on from zero, or from so much higher than it was."""
        self.truth.sensor_zero_m += -self._wiring.counted_m() if shift_m is None else shift_m

    async def __aenter__(self) -> Self:
        self._host = asyncio.current_task()
        self._ports.mkdir(parents=True, exist_ok=True)
        async with AsyncExitStack() as stack:
            for line in self.lines.values():
                await stack.enter_async_context(line)
            self._stack = stack.pop_all()
        self._ticker = asyncio.create_task(self._tick())
        return self

    async def __aexit__(self, leaving: type[BaseException] | None, *_: object) -> None:
        self._ticker.cancel()
        async with self._stack:
            await asyncio.wait([self._ticker])
        if self._failure and self._host:
            self._host.uncancel()
            raise self._failure
        if not self._ticker.cancelled():
            self._ticker.result()
        if leaving in (None, asyncio.CancelledError):
            self._physics.ground.catch_up()

    async def _tick(self) -> None:
        """The crew works on while no sensor is read."""
        while True:
            t_s = self._catch_up()
            self._show("load", self.sensors.load_state(t_s))
            self._show("position", self.sensors.position_state(t_s))
            await wait(self._clock, _TICK_S)

    def _catch_up(self) -> float:
        t_s = self._clock.monotonic()
        if self._failure is None:
            try:
                self._physics.advance_to(t_s)
            except RampitError as failure:
                self._give_up(failure)
        self._physics.lamp.show(self.lit)
        return t_s

    def _give_up(self, failure: RampitError) -> None:
        """Break into the `async with` block, which may be waiting for an order that will never be done."""
        self._failure = failure
        if self._host:
            self._host.cancel()

    def _show(self, role: Role, state: State) -> None:
        """Only changes are passed on, so that faults set by hand on the device stay set."""
        before, self._states[role] = self._states[role], state
        if state != before and (device := self.devices.get(role)):
            if "silent" in (before, state):
                device.faults.dead = state == "silent"
            if "alarm" in (before, state):
                device.faults.alarm = state == "alarm"
