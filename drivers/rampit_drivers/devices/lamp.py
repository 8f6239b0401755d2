"""The lamp and the horn, on the coils of a relay module."""

from contextlib import suppress

from rampit_drivers.codecs import modbus
from rampit_drivers.devices.driver import PATIENCE, Driver, DriverContext, Misfits
from rampit_drivers.errors import DeviceError, PortError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.lines.sensors import RawReading, Reader, modbus_station, read_coils
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import LAMP, LampConfig
from rampit_schemas.sensors.samples import Output
from rampit_schemas.texts import phrase


class LampDriver(Driver[LampConfig]):
    """Writes the coils at each change, and again and again for the module's watchdog."""

    spec = LAMP

    def __init__(self, settings: LampConfig, profile: Profile, bus: Bus, context: DriverContext) -> None:
        super().__init__(settings, profile, bus, context)
        self.period_s *= 2  # each write is read back
        self._station, self._coils, self._clock = (
            modbus_station(bus, profile.address),
            settings.coils,
            bus.clock,
        )
        self._runs = _runs(sorted(self._coils.values()))
        self._lit: frozenset[Output] = frozenset()
        self._until_s = 0.0
        self._tried: frozenset[Output] | None = None
        # Some modules know only function 05. Until 15 has worked, each failure tries the other way.
        self._one_by_one = self._takes_many = False

    @staticmethod
    def misfits(settings: LampConfig, profile: Profile) -> Misfits:
        if not settings.coils:
            yield "coils", phrase("value.string_too_short")

    @staticmethod
    def reader(bus: Bus, profile: Profile) -> Reader:
        async def read() -> RawReading:
            t_s, station = bus.clock.monotonic(), modbus_station(bus, profile.address)
            return RawReading(t_s, (await read_coils(station, 0, 1))[0], "coil")

        return read

    @property
    def due_s(self) -> float:
        return self.next_s if self._wanted() == self._tried else -1.0

    def show(self, lit: frozenset[Output], until_s: float) -> None:
        self._lit, self._until_s = lit, until_s

    async def poll(self) -> None:
        await self._write()
        self.monitor.well()

    async def darken(self) -> None:
        """For the last time. If the module cannot be reached, its watchdog must do it."""
        self.show(frozenset(), 0.0)
        for _ in range(PATIENCE):
            with suppress(DeviceError, PortError):
                await self._write()
                return

    async def _write(self) -> None:
        self._tried = self._wanted()
        closed = {coil for output, coil in self._coils.items() if output in self._tried}
        try:
            await self._switch(closed)
            await self._read_back(closed)
        except DeviceError:
            self._one_by_one = not (self._one_by_one or self._takes_many)
            raise
        self._takes_many = not self._one_by_one

    def _wanted(self) -> frozenset[Output]:
        return self._lit if self._clock.monotonic() <= self._until_s else frozenset()

    async def _switch(self, closed: set[int]) -> None:
        """Off before on, so that "go" and "stop" are not lit together."""
        if self._one_by_one:
            for coil in sorted(self._coils.values(), key=closed.__contains__):
                await self._station.tell(modbus.write_coil(coil, coil in closed))
        else:
            for run in sorted(self._runs, key=lambda run: not closed.isdisjoint(run)):
                await self._station.tell(modbus.write_coils(run[0], [coil in closed for coil in run]))

    async def _read_back(self, closed: set[int]) -> None:
        for run in self._runs:
            for coil, is_on in zip(run, await read_coils(self._station, run[0], len(run)), strict=True):
                if is_on != (coil in closed):
                    raise DeviceError("device.coil_disobeys", coil=coil)


def _runs(coils: list[int]) -> list[range]:
    """Neighbouring coils go in one write. A coil that is not ours is never touched."""
    runs: list[range] = []
    for coil in coils:
        start = runs.pop().start if runs and runs[-1].stop == coil else coil
        runs.append(range(start, coil + 1))
    return runs
