"""One device on its own, uncalibrated: for `rampit read` and for commissioning."""

import struct
from typing import Literal, Self

from rampit_drivers.codecs import modbus
from rampit_drivers.devices import DRIVER_OF
from rampit_drivers.lines.bus import Bus, BusStation
from rampit_drivers.lines.port import Port
from rampit_drivers.lines.sensors import RawReading, modbus_station, read_coils
from rampit_drivers.profiles import Profile
from rampit_drivers.wiring import misfits_on
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.errors import RampitError


class Probe:
    """Each call is one attempt. It raises DeviceError or PortError, and the next reopens a lost port."""

    def __init__(self, profile: Profile, line: LineConfig, clock: Clock | None = None) -> None:
        for key, cause in misfits_on(line, profile):
            raise RampitError("value.at_key", key=key, cause=cause)
        self._address, self._port = profile.address, Port(line)
        self._bus = Bus(self._port, clock or SystemClock())
        self._read = DRIVER_OF[profile.role].reader(self._bus, profile)

    async def __aenter__(self) -> Self:
        await self._port.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._port.close()

    async def read(self) -> RawReading:
        """A level is waited for until it has measured; a relay gives its coil 0."""
        await self._port.open()
        return await self._read()

    async def registers(
        self, function: Literal[3, 4], first: int, count: int, address: int | None = None
    ) -> tuple[int, ...]:
        """As they come, from the profile's address or from any other on the line."""
        await self._port.open()
        reply = await self._station(address).ask(*modbus.read_fenced(function, first, count))
        return struct.unpack(f">{count}H", reply.data)

    async def coils(self, first: int, count: int, address: int | None = None) -> tuple[bool, ...]:
        await self._port.open()
        return await read_coils(self._station(address), first, count)

    def _station(self, address: int | None) -> BusStation:
        return modbus_station(self._bus, self._address if address is None else address)
