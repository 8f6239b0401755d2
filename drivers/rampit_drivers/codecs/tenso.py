"""Tenso-M's protocol: `FF address operation data CRC FF FF`, where FE follows any FF inside."""

import re

from rampit_drivers.codecs.frames import DeviceQuery, Frame
from rampit_drivers.errors import ChecksumError, DeviceError, SensorFaultError
from rampit_drivers.units import converted

WEIGH = DeviceQuery(b"\xc3", b"\xc3\x04", 10)

_DELIMITER = re.compile(rb"\xff(?!\xfe)")
_ERROR = 0xEE
_MINUS, _OVERLOAD, _DECIMALS = 0x80, 0x08, 0x07
_LONGEST_FRAME = 255


def crc8(body: bytes) -> int:
    crc = 0
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ 0x69 if crc & 0x80 else crc << 1) & 0xFF
    return crc


def decode(data: bytes, unit: str) -> float:
    digits, flags = data[2::-1].hex(), data[3]
    if flags & _OVERLOAD:
        raise SensorFaultError("device.out_of_range", code=f"0x{flags:02X}")
    if not digits.isdigit():
        raise DeviceError("device.not_a_number")
    weight = int(digits) / 10 ** (flags & _DECIMALS)
    return converted(-weight if flags & _MINUS else weight, unit)


class TensoFraming:
    def __init__(self, address: int) -> None:
        self._address = bytes([address])
        self._heard = b""

    def encode(self, query: DeviceQuery) -> bytes:
        self._heard = b""
        body = self._address + query.body
        return b"\xff" + (body + bytes([crc8(body)])).replace(b"\xff", b"\xff\xfe") + b"\xff\xff"

    def feed(self, data: bytes) -> list[Frame]:
        *pieces, rest = (self._heard + data).split(b"\xff\xff")
        self._heard = rest[-_LONGEST_FRAME:]
        bodies = (_DELIMITER.split(piece)[-1].replace(b"\xff\xfe", b"\xff") for piece in pieces)
        return [frame for body in bodies if (frame := self._frame(body))]

    def _frame(self, body: bytes) -> Frame | None:
        if len(body) < 3 or body[:1] != self._address or body[1:-1] == WEIGH.body:
            return None  # noise, another device, or our own echo
        if crc8(body[:-1]) != body[-1]:
            is_weight = body[1:2] == WEIGH.body
            return Frame(b"", error=ChecksumError("device.bad_checksum")) if is_weight else None
        operation, data = body[1], body[2:-1]
        if operation == _ERROR:
            return Frame(b"", error=DeviceError("device.refused", code=data.hex() or None))
        return Frame(bytes([operation, min(len(data), 0xFF)]), data)
