"""All of a rig's instruments, as the daemon sees them."""

import asyncio
from typing import Any, NamedTuple, NoReturn, Self

from rampit_drivers.devices import DRIVER_OF
from rampit_drivers.devices.driver import Driver, DriverContext, Listener
from rampit_drivers.devices.lamp import LampDriver
from rampit_drivers.devices.level import LevelDriver
from rampit_drivers.devices.plausibility import FrozenValueCheck
from rampit_drivers.errors import PortError
from rampit_drivers.lines.bus import Bus, UnpacedClock
from rampit_drivers.lines.port import Port
from rampit_drivers.polling import poll
from rampit_drivers.wiring import rig_profiles
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.sensors.samples import DeviceHealth, Output, Role, StaffReading
from rampit_schemas.texts import phrase

_REOPEN_S = 0.25
# Of each step without a port, so much is slept whatever the clock: a fast one must not run away.
_REAL_SHARE = 0.1


class _DeviceLine(NamedTuple):
    name: str
    bus: Bus
    drivers: list[Driver[Any]]
    is_polled: bool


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
        self._site, self._wait_for_ports, self._step_s = site, wait_for_ports, 1 / rig.poll_hz
        profiles, context = rig_profiles(rig, site), DriverContext(listener, self._step_s, FrozenValueCheck())
        paced = {device.line for role, device in rig.devices.items() if role in DETECTOR_CHANNELS}
        self._drivers: dict[Role, Driver[Any]] = {}
        lines: dict[str, _DeviceLine] = {}
        for role, device in rig.devices.items():
            if (name := device.line) not in lines:
                bus = Bus(Port(rig.lines[name]), clock if name in paced else UnpacedClock(clock))
                lines[name] = _DeviceLine(name, bus, [], profiles[role].shares_a_line)
            self._drivers[role] = DRIVER_OF[role](device, profiles[role], lines[name].bus, context)
            lines[name].drivers.append(self._drivers[role])
        self._lines = list(lines.values())
        self._lamp = lamp if isinstance(lamp := self._drivers.get("lamp"), LampDriver) else None
        self._level = level if isinstance(level := self._drivers.get("level"), LevelDriver) else None
        self._tasks: list[asyncio.Task[NoReturn]] = []

    async def __aenter__(self) -> Self:
        try:
            if not self._wait_for_ports:
                await self._open_ports()
        except BaseException:
            self._close_ports()
            raise
        self._tasks = [
            asyncio.create_task(self._run_line(line), name=f"line {line.name}") for line in self._lines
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
        return tuple(driver.monitor.health() for driver in self._drivers.values())

    def turns(self) -> dict[str, int]:
        """A line's count rises while its loop lives, whatever its devices do. A level's may rightly sleep."""
        return {line.name: line.bus.port.turns for line in self._lines if self._level not in line.drivers}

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

    async def _open_ports(self) -> None:
        problems = []
        for line in self._lines:
            try:
                await line.bus.port.open()
            except PortError as error:
                problems.append(phrase("value.at_key", key=f"lines.{line.name}.port", cause=error.phrase))
        if problems:
            raise RampitError("device.ports_closed", file=self._site.rig_file, problems=tuple(problems))

    def _close_ports(self) -> None:
        for line in self._lines:
            line.bus.port.close()

    async def _run_line(self, line: _DeviceLine) -> NoReturn:
        bus, drivers = line.bus, line.drivers
        while True:
            bus.port.turns += 1
            try:
                await bus.port.open()
                await (poll(bus, drivers, self._step_s) if line.is_polled else drivers[0].attend())
            except PortError as error:
                bus.port.close()
                for driver in drivers:
                    driver.monitor.failed(error)
            for _ in range(round(_REOPEN_S / self._step_s)):
                until_s = bus.clock.monotonic() + self._step_s
                await asyncio.sleep(_REAL_SHARE * self._step_s)
                await bus.clock.pace(until_s)
