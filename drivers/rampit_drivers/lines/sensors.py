"""A profile joined to a line: sensors that are asked, and sensors that talk on their own."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rampit_drivers.codecs import ascii, modbus, tenso
from rampit_drivers.codecs.ascii import AndCodec
from rampit_drivers.codecs.frames import LineSplitter, Query
from rampit_drivers.errors import BadLineError, DeviceError, PortError
from rampit_drivers.lines.bus import Bus, Station
from rampit_drivers.lines.port import Port, is_modbus_tcp
from rampit_drivers.profiles import Profile
from rampit_schemas.clock import Clock

# On a dark target a laser takes this long over one measurement.
_LASER_TIMEOUT_S = 4.0


class Raw(NamedTuple):
    """In its profile's `reading_unit`, before calibration."""

    t_s: float
    value: float


class AskedSensor:
    def __init__(
        self, station: Station, query: Query, fence: Query | None, decode: Callable[[bytes], float]
    ) -> None:
        self._station = station
        self._query, self._fence, self._decode = query, fence, decode

    async def read(self) -> Raw:
        reply = await self._station.ask(self._query, self._fence)
        return Raw(reply.t_s, self._decode(reply.data))


def modbus_station(bus: Bus, address: int) -> Station:
    """The same one for each call, since it remembers the replies that are owed."""
    line = bus.port.line
    framing = modbus.TcpFraming(address) if is_modbus_tcp(line) else modbus.RtuFraming(address)
    return bus.stations.setdefault(address, Station(bus, framing, line.timeout_s))


async def read_coils(station: Station, first: int, count: int) -> tuple[bool, ...]:
    reply = await station.ask(modbus.read_coils(first, count))
    return tuple(modbus.coil_states(reply.data, count))


def asked_sensor(bus: Bus, profile: Profile) -> AskedSensor | None:
    """None for one that only streams."""
    timeout_s, unit = bus.port.line.timeout_s, profile.unit or ""
    if block := profile.registers:
        return AskedSensor(
            modbus_station(bus, profile.address),
            modbus.read_registers(block.function, block.first, block.count),
            modbus.read_registers(block.function, block.first, 1 if block.count > 1 else 2),
            modbus.RegisterDecoder(block, unit),
        )
    if profile.protocol == "dimetix":
        station = Station(bus, ascii.DimetixCodec(profile.address), max(timeout_s, _LASER_TIMEOUT_S))
        return AskedSensor(station, ascii.MEASURE, ascii.STOP, ascii.metres)
    if profile.protocol == "tenso-m":
        station = Station(bus, tenso.TensoFraming(profile.address), timeout_s)
        return AskedSensor(station, tenso.WEIGH, None, partial(tenso.decode, unit=unit))
    return None


class TalkingSensor:
    def __init__(self, port: Port, profile: Profile, clock: Clock) -> None:
        self._port, self._clock = port, clock
        self._codec = ascii.DimetixCodec(profile.address) if profile.protocol == "dimetix" else AndCodec()
        self._lines = LineSplitter()
        self._joined_midway = True

    def start(self) -> None:
        self._lines, self._joined_midway = LineSplitter(), True
        self._port.send(self._codec.start)

    def stop(self) -> None:
        with suppress(PortError):
            self._port.send(self._codec.stop)

    async def listen(self, for_s: float) -> list[Raw | DeviceError] | None:
        """What the next bytes complete, each stamped for when its line began. None if nothing came."""
        data = await self._port.receive(asyncio.get_running_loop().time() + for_s)
        if not data:
            return None
        heard = map(partial(self._hear, self._clock.monotonic()), self._lines.feed(data))
        return [each for each in heard if each is not None]

    def _hear(self, now_s: float, line: bytes) -> Raw | DeviceError | None:
        maybe_a_tail, self._joined_midway = self._joined_midway, False
        try:
            value = self._codec.decode(line)
        except DeviceError as error:
            return None if maybe_a_tail and isinstance(error, BadLineError) else error
        return None if value is None else Raw(now_s - (len(line) + 2) * self._port.byte_s, value)
