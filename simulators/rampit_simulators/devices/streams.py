"""Sensors with protocols of their own: two that send lines of text, and Tenso-M's."""

import asyncio
import re
from collections.abc import Callable

from rampit_schemas.base import G
from rampit_simulators.clock import wait
from rampit_simulators.devices.device import Device, DeviceLink, TextDevice

_WEIGH, _ERROR = 0xC3, 0xEE
_MINUS, _STABLE, _OVERLOAD, _ONE_DECIMAL = 0x80, 0x10, 0x08, 0x01
_LONGEST_FRAME = 255


class AndIndicator(TextDevice):
    """An A&D weighing indicator in stream mode. Takes the load in kN and shows kilograms."""

    def __init__(self, load_kn: Callable[[], float], rate_hz: float = 20.0) -> None:
        super().__init__()
        self._load_kn = load_kn
        self._period_s = 1 / rate_hz

    async def run(self, link: DeviceLink) -> None:
        shown = ""
        while True:
            due_s = link.clock.monotonic() + self._period_s
            before, shown = shown, f"{self._sense(self._load_kn) * 1000 / G:+08.1f}"
            if self.faults.alarm or len(shown) > 8:
                await link.say(self, b"OL,GS,+     . kg\r\n")
            else:
                await link.say(self, f"{'ST' if shown == before else 'US'},GS,{shown}kg\r\n".encode())
            await wait(link.clock, due_s - link.clock.monotonic())


class DimetixLaser(TextDevice):
    """A Dimetix DLS distance sensor. Takes the distance in metres."""

    def __init__(self, distance_m: Callable[[], float], address: int = 0, rate_hz: float = 20.0) -> None:
        super().__init__()
        self.address = address
        self.tracking = False
        self._distance_m = distance_m
        self._period_s = 1 / rate_hz
        self._commands: asyncio.Queue[str] = asyncio.Queue()

    def restart(self) -> None:
        """A dip in its supply: it forgets that it was tracking."""
        self._commands.put_nowait("c")

    async def run(self, link: DeviceLink) -> None:
        while True:
            due_s = link.clock.monotonic() + self._period_s
            command = "h" if self.tracking and self._commands.empty() else await self._commands.get()
            self.tracking = command == "h"
            await link.say(self, f"g{self.address}{self._answer(command)}\r\n".encode())
            if self.tracking:
                await wait(link.clock, due_s - link.clock.monotonic())

    def _obey(self, command: str) -> None:
        if command.startswith(f"s{self.address}"):
            self._commands.put_nowait(command[2:])

    def _answer(self, command: str) -> str:
        if command == "c":
            return "?"
        if command not in ("g", "h"):
            return "@E203"
        if self.faults.alarm:
            return "@E255"
        return f"{command}{round(self._sense(self._distance_m) * 10_000):+09}"


def _crc(body: bytes) -> int:
    """The remainder of the whole message, as one polynomial, by x^8 + x^6 + x^5 + x^3 + 1."""
    rest = int.from_bytes(body, "big") << 8
    while rest > 0xFF:
        rest ^= 0x169 << rest.bit_length() - 9
    return rest


class TensoTransmitter(Device):
    """A transmitter on Tenso-M's own protocol. Takes the load in kN and weighs in tenths of a kilogram."""

    def __init__(self, load_kn: Callable[[], float], address: int = 1) -> None:
        super().__init__()
        self.address = address
        self._load_kn = load_kn
        self._heard = b""

    def hear(self, data: bytes) -> list[bytes]:
        *frames, rest = (self._heard + data).split(b"\xff\xff")
        self._heard = rest[-_LONGEST_FRAME:]
        bodies = [re.split(rb"\xff(?!\xfe)", frame)[-1].replace(b"\xff\xfe", b"\xff") for frame in frames]
        return [
            self._framed(self._answer(body[1]))
            for body in bodies
            if len(body) >= 3 and body[0] == self.address and _crc(body[:-1]) == body[-1]
        ]

    def _answer(self, operation: int) -> bytes:
        if operation != _WEIGH:
            return bytes([_ERROR, 0x01])
        tenths = round(self._sense(self._load_kn) * 10_000 / G)
        overloaded = self.faults.alarm or abs(tenths) > 999_999
        flags = _STABLE | _ONE_DECIMAL | _MINUS * (tenths < 0) | _OVERLOAD * overloaded
        return bytes([_WEIGH, *reversed(bytes.fromhex(f"{min(abs(tenths), 999_999):06}")), flags])

    def _framed(self, answer: bytes) -> bytes:
        body = bytes([self.address]) + answer
        return b"\xff" + (body + bytes([_crc(body)])).replace(b"\xff", b"\xff\xfe") + b"\xff\xff"
