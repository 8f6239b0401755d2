"""One device on its own, uncalibrated: for `rampit read` and for commissioning."""

import asyncio
import struct
from collections import deque
from contextlib import suppress
from typing import Literal, NamedTuple, Self

from rampit_drivers.codecs import modbus
from rampit_drivers.devices.level import MEASURING_S, GsiOnlineLevel, level_on
from rampit_drivers.devices.sensors import AskedSensor, Raw, TalkingSensor, asked_sensor, modbus_station
from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.lines.bus import Bus, Station
from rampit_drivers.lines.port import Port
from rampit_drivers.polling import until_first_ends
from rampit_drivers.profiles import Profile
from rampit_drivers.units import Unit
from rampit_drivers.wiring import misfits_on
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import StaffReading

_STREAM_SILENCE_S = 2.0
_STALE_S = 0.3
_MOST_WAITING = 1000


class RawReading(NamedTuple):
    t_s: float
    value: float
    unit: Unit
    staff: StaffReading | None = None


class Probe:
    """Each call is one attempt. It raises DeviceError or PortError, and the next reopens a lost port."""

    def __init__(self, profile: Profile, line: LineConfig, clock: Clock | None = None) -> None:
        for key, cause in misfits_on(line, profile):
            raise RampitError("value.at_key", key=key, cause=cause)
        self._profile, self._clock = profile, clock or SystemClock()
        self._port = Port(line)
        self._bus = Bus(self._port, self._clock)
        self._stations: dict[int, Station] = {}
        self._asked: AskedSensor | None = None
        if profile.registers or profile.protocol in ("tenso-m", "dimetix"):
            self._asked = asked_sensor(self._bus, profile)
        if self._asked and profile.registers:
            self._stations[profile.address] = self._asked.station
        self._talking = TalkingSensor(self._port, profile, self._clock)
        self._level = level_on(self._port, profile, self._pushed)
        self._waiting: deque[Raw | StaffReading | DeviceError] = deque(maxlen=_MOST_WAITING)
        self._push = asyncio.Event()
        self._listened_s = self._clock.monotonic()

    async def __aenter__(self) -> Self:
        await self._port.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._port.close()

    async def read(self) -> RawReading:
        """A level is waited for until it has measured; a relay gives its coil 0."""
        await self._port.open()
        got = await self._next()
        if isinstance(got, DeviceError):
            raise got
        if isinstance(got, StaffReading):
            return RawReading(self._clock.monotonic(), got.staff_m, "m", got)
        return RawReading(got.t_s, got.value, self._profile.reading_unit)

    async def registers(
        self, function: Literal[3, 4], first: int, count: int, address: int | None = None
    ) -> tuple[int, ...]:
        """As they come, from the profile's address or from any other on the line."""
        await self._port.open()
        fence = modbus.read_registers(function, first, 1 if count > 1 else 2)
        reply = await self._station(address).ask(modbus.read_registers(function, first, count), fence)
        return struct.unpack(f">{count}H", reply.data)

    async def coils(self, first: int, count: int, address: int | None = None) -> tuple[bool, ...]:
        await self._port.open()
        reply = await self._station(address).ask(modbus.read_coils(first, count))
        return tuple(modbus.coil_states(reply.data, count))

    def _station(self, address: int | None) -> Station:
        address = self._profile.address if address is None else address
        return self._stations.setdefault(address, modbus_station(self._bus, address))

    async def _next(self) -> Raw | StaffReading | DeviceError:
        if self._profile.role == "lamp":
            return Raw(self._clock.monotonic(), (await self.coils(0, 1))[0])
        if self._asked:
            return await self._asked.read()
        if self._profile.role != "level":
            await self._await_line()
        elif not self._waiting:
            await self._await_level()
        return self._waiting.popleft()

    async def _await_line(self) -> None:
        if self._clock.monotonic() - self._listened_s > _STALE_S:
            # What it sent while our caller waited for a person says nothing of the load now.
            self._waiting.clear()
            self._port.take()
            self._talking.start()
        with suppress(TimeoutError):
            async with asyncio.timeout(_STREAM_SILENCE_S):
                while not self._waiting:
                    self._waiting.extend(await self._talking.listen(_STREAM_SILENCE_S) or ())
                    self._listened_s = self._clock.monotonic()
                return
        raise SilenceError("device.no_stream")

    async def _await_level(self) -> None:
        """Whichever comes first: a pushed record, or the answer to our own measurement."""
        self._push.clear()
        await until_first_ends(self._level.listen(), self._push.wait(), self._measure())

    async def _measure(self) -> None:
        if isinstance(self._level, GsiOnlineLevel):
            self._waiting.append(await self._level.measure())
        else:
            await asyncio.sleep(MEASURING_S)
            raise SilenceError("device.nothing_pushed", seconds=MEASURING_S)

    def _pushed(self, heard: StaffReading | DeviceError) -> None:
        self._waiting.append(heard)
        self._push.set()
