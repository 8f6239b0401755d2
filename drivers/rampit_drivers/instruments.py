"""All of a rig's instruments, as the daemon sees them."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import NoReturn, Protocol, Self

from rampit_drivers.devices.feed import LoadScale, Monitor, PositionScale, SampleFeed
from rampit_drivers.devices.lamp import RelayLamp
from rampit_drivers.devices.plausibility import FrozenValueCheck
from rampit_drivers.devices.sensors import TalkingSensor, asked_sensor, modbus_station
from rampit_drivers.errors import PortError
from rampit_drivers.lines.bus import Bus, Unpaced
from rampit_drivers.lines.port import Port
from rampit_drivers.polling import LevelListener, PollTask, Reading, Signalling, follow, poll
from rampit_drivers.wiring import rig_profiles
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import DeviceHealth, Output, Role, Sample, StaffReading
from rampit_schemas.texts import phrase

_REOPEN_S = 0.25
# Of each step without a port, so much is slept whatever the clock: a fast one must not run away.
_REAL_SHARE = 0.1


class Listener(Protocol):
    """Called in the event loop, so it must be quick."""

    def on_sample(self, sample: Sample) -> None: ...

    def on_staff(self, reading: StaffReading) -> None:
        """A reading pushed by a key press on the level."""

    def on_health(self, health: DeviceHealth) -> None:
        """A device's state has changed."""


@dataclass(frozen=True)
class _PolledLine:
    name: str
    port: Port
    clock: Clock
    monitors: list[Monitor]
    work: Callable[[], Awaitable[None]]


class Instruments:
    """Entering opens the lines and starts polling; leaving darkens the lamp."""

    def __init__(
        self,
        rig: RigConfig,
        site: SiteFolder,
        clock: Clock,
        listener: Listener,
        *,
        wait_for_ports: bool = False,
    ) -> None:
        self._rig, self._site, self._clock, self._listener = rig, site, clock, listener
        self._wait_for_ports = wait_for_ports
        self._step_s = 1 / rig.poll_hz
        self._profiles = rig_profiles(rig, site)
        self._monitors = {
            role: Monitor(role, device.profile, clock, listener.on_health)
            for role, device in rig.devices.items()
        }
        self._feeds = self._make_feeds()
        self._lamp: RelayLamp | None = None
        self._level: LevelListener | None = None
        self._lines = [self._make_line(name) for name in dict.fromkeys(d.line for d in rig.devices.values())]
        self._tasks: list[asyncio.Task[NoReturn]] = []

    async def __aenter__(self) -> Self:
        try:
            if not self._wait_for_ports:
                await self._open_ports()
        except BaseException:
            self._close_ports()
            raise
        self._tasks = [
            asyncio.create_task(self._keep(line), name=f"line {line.name}") for line in self._lines
        ]
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            if self._lamp:
                await self._lamp.darken()
        finally:
            self._close_ports()

    def health(self) -> tuple[DeviceHealth, ...]:
        return tuple(monitor.health() for monitor in self._monitors.values())

    def turns(self) -> dict[str, int]:
        """A line's count rises while its loop lives, whatever its devices do. A level's may rightly sleep."""
        level = self._monitors.get("level")
        return {line.name: line.port.turns for line in self._lines if level not in line.monitors}

    def show(self, lit: frozenset[Output], until_s: float) -> None:
        """Light these outputs, and none once the clock has passed `until_s`."""
        if self._lamp:
            self._lamp.show(lit, until_s)

    async def measure_staff(self) -> StaffReading:
        if not self._level:
            raise RampitError("device.no_level", file=self._site.rig_file)
        return await self._level.measure()

    async def watch(self) -> NoReturn:
        """Raises the bug that a line's task died of, so that nobody runs on blind."""
        if self._tasks:
            await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in self._tasks:
            if task.done() and not task.cancelled():
                task.result()
        never: asyncio.Future[NoReturn] = asyncio.get_running_loop().create_future()
        await never

    def _make_feeds(self) -> dict[Role, SampleFeed]:
        scales: dict[Role, LoadScale | PositionScale] = {}
        if self._rig.load:
            scales["load"] = LoadScale(self._rig.load)
        if self._rig.position:
            scales["position"] = PositionScale(self._rig.position, self._profiles["position"].wrap_counts)
        frozen, deliver = FrozenValueCheck(), self._listener.on_sample
        return {
            role: SampleFeed(scale, self._monitors[role], frozen, deliver) for role, scale in scales.items()
        }

    def _make_line(self, name: str) -> _PolledLine:
        roles = [role for role, device in self._rig.devices.items() if device.line == name]
        port, profile = Port(self._rig.lines[name]), self._profiles[roles[0]]
        clock = self._clock if self._feeds.keys() & roles else Unpaced(self._clock)
        work: Callable[[], Awaitable[None]]
        if profile.shares_a_line:
            bus = Bus(port, clock)
            work = partial(poll, bus, [self._make_duty(bus, role) for role in roles], self._step_s)
        elif profile.role == "level":
            self._level = LevelListener(port, profile, self._monitors["level"], self._listener.on_staff)
            work = self._level.attend
        else:
            work = partial(
                follow, TalkingSensor(port, profile, clock), self._feeds[roles[0]], clock, self._step_s
            )
        return _PolledLine(name, port, clock, [self._monitors[role] for role in roles], work)

    def _make_duty(self, bus: Bus, role: Role) -> PollTask:
        profile = self._profiles[role]
        if role == "lamp" and self._rig.lamp:
            self._lamp = RelayLamp(modbus_station(bus, profile.address), self._rig.lamp.coils, self._clock)
            return Signalling(self._lamp, self._monitors[role])
        return Reading(asked_sensor(bus, profile), self._feeds[role], self._step_s)

    async def _open_ports(self) -> None:
        problems = []
        for line in self._lines:
            try:
                await line.port.open()
            except PortError as error:
                problems.append(phrase("value.at_key", key=f"lines.{line.name}.port", cause=error.phrase))
        if problems:
            raise RampitError("device.ports_closed", file=self._site.rig_file, problems=tuple(problems))

    def _close_ports(self) -> None:
        for line in self._lines:
            line.port.close()

    async def _keep(self, line: _PolledLine) -> NoReturn:
        while True:
            line.port.turns += 1
            try:
                await line.port.open()
                await line.work()
            except PortError as error:
                line.port.close()
                for monitor in line.monitors:
                    monitor.failed(error)
            for _ in range(round(_REOPEN_S / self._step_s)):
                until_s = line.clock.monotonic() + self._step_s
                await asyncio.sleep(_REAL_SHARE * self._step_s)
                await line.clock.pace(until_s)
