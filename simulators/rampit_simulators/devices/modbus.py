"""Modbus RTU devices: load transmitters, absolute encoders and a relay module."""

import struct
from collections.abc import Callable, Mapping

from rampit_schemas.base import G
from rampit_schemas.clock import Clock
from rampit_simulators.devices.device import Device

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
_SHORTEST_REQUEST = 8
_COUNTED_FUNCTIONS = (15, 16)

_READ, _WRITE_ONE, _WRITE_MANY = 1, 5, 15
_ON, _OFF = 0xFF00, 0x0000


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def sealed(body: bytes) -> bytes:
    """An RTU frame: the address and PDU with their CRC."""
    crc = 0xFFFF
    for byte in body:
        crc = (crc >> 8) ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return body + crc.to_bytes(2, "little")


def refusal(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


class ModbusDevice(Device):
    """The server's side of Modbus RTU."""

    def __init__(self, address: int) -> None:
        super().__init__()
        self.address = address
        self._heard = b""

    def hear(self, data: bytes) -> list[bytes]:
        self._heard += data
        replies = []
        while frame := self._next_frame():
            if frame[0] == self.address:
                replies.append(sealed(frame[:1] + self._serve(frame[1], frame[2:-2])))
        return replies

    def _next_frame(self) -> bytes | None:
        """A pseudo-terminal keeps no silences, so frames are found by their length and CRC."""
        while len(heard := self._heard) >= _SHORTEST_REQUEST:
            size = 9 + heard[6] if heard[1] in _COUNTED_FUNCTIONS else _SHORTEST_REQUEST
            if len(heard) < size <= 4 * _SHORTEST_REQUEST:
                return None
            if sealed(heard[: size - 2]) == heard[:size]:
                self._heard = heard[size:]
                return heard[:size]
            self._heard = heard[1:]
        return None

    def _serve(self, function: int, data: bytes) -> bytes:
        """The PDU of the reply."""
        return refusal(function, ILLEGAL_FUNCTION)


class RegisterDevice(ModbusDevice):
    """A sensor: registers that can only be read."""

    functions: tuple[int, ...] = (3,)

    def _registers(self) -> Mapping[int, int]:
        return {}

    def _serve(self, function: int, data: bytes) -> bytes:
        if function not in self.functions:
            return refusal(function, ILLEGAL_FUNCTION)
        first, count = struct.unpack(">HH", data)
        if not 1 <= count <= 125:
            return refusal(function, ILLEGAL_VALUE)
        registers = self._registers()
        if first not in registers or first + count - 1 not in registers:
            return refusal(function, ILLEGAL_ADDRESS)
        first += self.faults.register_shift
        words = [registers.get(first + n, 0) for n in range(count - self.faults.wrong_count)]
        return struct.pack(f">BB{len(words)}H", function, 2 * len(words), *words)

    def _words(self, layout: str, value: float) -> tuple[int, int]:
        """A 32-bit value, high word first."""
        high, low = struct.unpack(">HH", struct.pack(f">{layout}", value))
        return (low, high) if self.faults.swapped_words else (high, low)


class _Transmitter(RegisterDevice):
    """Takes the load in kN, and is set to weigh in kilograms."""

    def __init__(self, load_kn: Callable[[], float], address: int = 1) -> None:
        super().__init__(address)
        self._load_kn = load_kn

    def _weight_kg(self) -> float:
        return self._sense(self._load_kn) * 1000 / G


class LaumasTransmitter(_Transmitter):
    """A Laumas TLB with a division of 1 kg."""

    _CELL_FAULT, _OVER_RANGE, _GROSS_AND_NET_NEGATIVE = 0x0001, 0x0030, 0x0180
    _KG_BY_ONES = 0x0006
    _LARGEST_KG = 999_999

    def _registers(self) -> dict[int, int]:
        weight_kg = round(self._weight_kg())
        status = (
            self._CELL_FAULT * self.faults.alarm
            | self._OVER_RANGE * (abs(weight_kg) > self._LARGEST_KG)
            | self._GROSS_AND_NET_NEGATIVE * (weight_kg < 0)
        )
        magnitude = self._words("I", min(abs(weight_kg), self._LARGEST_KG))
        return dict(enumerate((0, 0, 0, 0, 0, 0, status, *magnitude, *magnitude, 0, 0, self._KG_BY_ONES)))


class FlintecTransmitter(_Transmitter):
    """A Flintec DAD 141.1."""

    functions = (3, 4)
    _OVER_RANGE, _STEADY = 0x02, 0x10

    def _registers(self) -> dict[int, int]:
        weight = self._words("f", self._weight_kg())
        flags = self._OVER_RANGE if self.faults.alarm else self._STEADY
        return dict(enumerate((*weight, *weight, flags), start=0x3500))


class OwenTransmitter(_Transmitter):
    """An OWEN MV110-224.1TD. Its status register is not known, so its alarm is a NaN."""

    def __init__(self, load_kn: Callable[[], float], address: int = 16) -> None:
        super().__init__(load_kn, address)

    def _registers(self) -> dict[int, int]:
        weight_kg = float("nan") if self.faults.alarm else self._weight_kg()
        return dict(enumerate(self._words("f", weight_kg), start=0x46))


class LikaEncoder(RegisterDevice):
    """A Lika EM58: 4096 counts a turn, 16384 turns. Takes its shaft's position in counts, and wraps it."""

    functions = (4,)
    _WRAP = 4096 * 16384
    _MACHINE_DATA_NOT_VALID = 0x0001

    def __init__(self, counts: Callable[[], float], address: int = 1) -> None:
        super().__init__(address)
        self._counts = counts

    def _registers(self) -> dict[int, int]:
        position = self._words("I", round(self._sense(self._counts)) % self._WRAP)
        return dict(enumerate((self._MACHINE_DATA_NOT_VALID * self.faults.alarm, *position)))


class BriterEncoder(RegisterDevice):
    """A Briter BRT, whose range depends on the model. It has no way to raise an alarm."""

    def __init__(self, counts: Callable[[], float], address: int = 1, wrap_counts: int = 2**32) -> None:
        super().__init__(address)
        self._counts = counts
        self._wrap_counts = wrap_counts

    def _registers(self) -> dict[int, int]:
        return dict(enumerate(self._words("I", round(self._sense(self._counts)) % self._wrap_counts)))


class RelayModule(ModbusDevice):
    """A relay module with plain coils and a watchdog.

    Drops every coil when not written for `watchdog_s`. Frozen, it confirms writes and ignores them.
    """

    def __init__(
        self, clock: Clock, address: int = 1, *, size: int = 8, watchdog_s: float | None = 2.0
    ) -> None:
        super().__init__(address)
        self.functions: tuple[int, ...] = (_READ, _WRITE_ONE, _WRITE_MANY)
        self._clock = clock
        self._size = size
        self._watchdog_s = watchdog_s
        self._closed: frozenset[int] = frozenset()
        self._written_s = clock.monotonic()

    @property
    def closed(self) -> frozenset[int]:
        """The coils that are on."""
        starved = self._watchdog_s and self._clock.monotonic() - self._written_s > self._watchdog_s
        return frozenset() if starved else self._closed

    def _serve(self, function: int, data: bytes) -> bytes:
        if function not in self.functions:
            return refusal(function, ILLEGAL_FUNCTION)
        first, word = struct.unpack(">HH", data[:4])
        if function == _WRITE_ONE and word not in (_ON, _OFF):
            return refusal(function, ILLEGAL_VALUE)
        coils = range(first, first + (1 if function == _WRITE_ONE else word))
        if not coils or coils[-1] >= self._size:
            return refusal(function, ILLEGAL_ADDRESS)
        if function == _READ:
            return self._read(coils)
        self._write(coils, word == _ON if function == _WRITE_ONE else int.from_bytes(data[5:], "little"))
        return bytes([function]) + data[:4]

    def _read(self, coils: range) -> bytes:
        bits = sum(1 << coil - coils[0] for coil in self.closed if coil in coils)
        size = (len(coils) + 7) // 8
        return bytes([_READ, size]) + bits.to_bytes(size, "little")

    def _write(self, coils: range, bits: int) -> None:
        if not self.faults.frozen:
            turned_on = {coil for place, coil in enumerate(coils) if bits >> place & 1}
            self._closed = self.closed.difference(coils) | turned_on
        self._written_s = self._clock.monotonic()
