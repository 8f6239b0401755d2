"""A profile joined to a line: sensors that are asked, and sensors that talk on their own."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rampit_drivers.codecs import ascii, modbus, tenso
from rampit_drivers.codecs.ascii import AndCodec
from rampit_drivers.codecs.frames import DeviceQuery, LineSplitter
from rampit_drivers.errors import BadLineError, DeviceError, PortError, SilenceError
from rampit_drivers.lines.bus import Bus, BusStation
from rampit_drivers.lines.port import is_modbus_tcp
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import Unit
from rampit_schemas.sensors.samples import StaffReading

# On a dark target a laser takes this long over one measurement.
_LASER_TIMEOUT_S = 4.0
_STREAM_SILENCE_S, _STALE_S = 2.0, 0.3


class RawReading(NamedTuple):
    """A value before calibration."""

    t_s: float
    value: float
    unit: Unit
    staff: StaffReading | None = None

    @property
    def details(self) -> dict[str, object]:
        """What came with the value."""
        return self.staff.model_dump(exclude={"staff_m"}) if self.staff else {}


Reader = Callable[[], Awaitable[RawReading]]


def modbus_station(bus: Bus, address: int) -> BusStation:
    """The same one for each call, since it remembers the replies that are owed."""
    line = bus.port.line
    framing = modbus.TcpFraming(address) if is_modbus_tcp(line) else modbus.RtuFraming(address)
    return bus.stations.setdefault(address, BusStation(bus, framing, line.timeout_s))


async def read_coils(station: BusStation, first: int, count: int) -> tuple[bool, ...]:
    reply = await station.ask(modbus.read_coils(first, count))
    return tuple(modbus.coil_states(reply.data, count))


def asker(bus: Bus, profile: Profile) -> Reader | None:
    """Asks a sensor for one reading. None for one that only streams."""
    timeout_s, unit, reading_unit = bus.port.line.timeout_s, profile.unit or "", profile.reading_unit
    fence: DeviceQuery | None
    decode: Callable[[bytes], float]
    if block := profile.registers:
        station, decode = modbus_station(bus, profile.address), modbus.RegisterDecoder(block, unit)
        query, fence = modbus.read_fenced(block.function, block.first, block.count)
    elif profile.protocol == "dimetix":
        station = BusStation(bus, ascii.DimetixCodec(profile.address), max(timeout_s, _LASER_TIMEOUT_S))
        query, fence, decode = ascii.MEASURE, ascii.STOP, ascii.metres
    elif profile.protocol == "tenso-m":
        station = BusStation(bus, tenso.TensoFraming(profile.address), timeout_s)
        query, fence, decode = tenso.WEIGH, None, partial(tenso.decode, unit=unit)
    else:
        return None

    async def read() -> RawReading:
        reply = await station.ask(query, fence)
        return RawReading(reply.t_s, decode(reply.data), reading_unit)

    return read


class StreamingSensor:
    """A sensor that sends lines of text at its own pace."""

    def __init__(self, bus: Bus, profile: Profile) -> None:
        self._port, self._clock, self._unit = bus.port, bus.clock, profile.reading_unit
        self._waiting: deque[RawReading | DeviceError] = deque()
        self._listened_s = bus.clock.monotonic()
        self._codec = ascii.DimetixCodec(profile.address) if profile.protocol == "dimetix" else AndCodec()
        self._lines = LineSplitter()
        self._joined_midway = True

    def start(self) -> None:
        self._lines, self._joined_midway = LineSplitter(), True
        self._port.send(self._codec.start)

    def stop(self) -> None:
        with suppress(PortError):
            self._port.send(self._codec.stop)

    async def listen(self, for_s: float) -> list[RawReading | DeviceError] | None:
        """What the next bytes complete, each stamped for when its line began. None if nothing came."""
        data = await self._port.receive(asyncio.get_running_loop().time() + for_s)
        if not data:
            return None
        heard = map(partial(self._hear, self._clock.monotonic()), self._lines.feed(data))
        return [each for each in heard if each is not None]

    async def read(self) -> RawReading:
        """For a caller that takes the lines one by one."""
        if self._clock.monotonic() - self._listened_s > _STALE_S:
            # What it sent while our caller waited for a person says nothing of the load now.
            self._waiting.clear()
            self._port.take()
            self.start()
        with suppress(TimeoutError):
            async with asyncio.timeout(_STREAM_SILENCE_S):
                while not self._waiting:
                    self._waiting.extend(await self.listen(_STREAM_SILENCE_S) or ())
                    self._listened_s = self._clock.monotonic()
        heard = self._waiting.popleft() if self._waiting else SilenceError("device.no_stream")
        if isinstance(heard, DeviceError):
            raise heard
        return heard

    def _hear(self, now_s: float, line: bytes) -> RawReading | DeviceError | None:
        maybe_a_tail, self._joined_midway = self._joined_midway, False
        try:
            value = self._codec.decode(line)
        except DeviceError as error:
            return None if maybe_a_tail and isinstance(error, BadLineError) else error
        began_s = now_s - (len(line) + 2) * self._port.byte_s
        return None if value is None else RawReading(began_s, value, self._unit)
