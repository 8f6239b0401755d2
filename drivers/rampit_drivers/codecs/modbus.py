"""Modbus. pymodbus builds the requests and checks the CRC; finding the reply among noise is done here.

Its client is not used: it takes a late reply for the next one, accepts a wrong count of registers, leaves no
gap between frames, and must be told whether the adapter echoes.
"""

import math
import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from rampit_drivers.codecs.frames import DeviceQuery, Frame
from rampit_drivers.errors import (
    ChecksumError,
    DeviceError,
    NoSuchRegisterError,
    SensorFaultError,
    SilenceError,
)
from rampit_drivers.profiles import LAYOUTS, RegisterBits, RegisterCode, Registers
from rampit_drivers.units import converted

_LONGEST_FRAME = 260
_RTU_OVERHEAD = 3
_READS, _WRITE_COIL, _WRITE_COILS = (1, 3, 4), 5, 15
_REFUSED = 0x80
_REFUSALS = {1: (DeviceError, "device.no_such_function"), 2: (NoSuchRegisterError, "device.no_such_register")}
_GATEWAY_GOT_NO_ANSWER = (10, 11)

_PDUS = DecodePDU(is_server=False)
_RTU, _TCP = FramerRTU(_PDUS), FramerSocket(_PDUS)
_REGISTER_READS = {
    3: register_message.ReadHoldingRegistersRequest,
    4: register_message.ReadInputRegistersRequest,
}

MeaningT = TypeVar("MeaningT")

_FAULTS = {"sensor": "device.sensor_fault", "range": "device.out_of_range"}


def read_registers(function: int, first: int, count: int) -> DeviceQuery:
    return _read(_REGISTER_READS[function](address=first, count=count), 2 * count)


def read_fenced(function: int, first: int, count: int) -> tuple[DeviceQuery, DeviceQuery]:
    """A read of registers, and one of another shape to be its fence."""
    return read_registers(function, first, count), read_registers(function, first, 1 if count > 1 else 2)


def read_coils(first: int, count: int) -> DeviceQuery:
    return _read(bit_message.ReadCoilsRequest(address=first, count=count), (count + 7) // 8)


def write_coil(coil: int, on: bool) -> DeviceQuery:
    return _write(bit_message.WriteSingleCoilRequest(address=coil, bits=[on]))


def write_coils(first: int, states: Sequence[bool]) -> DeviceQuery:
    return _write(bit_message.WriteMultipleCoilsRequest(address=first, bits=list(states)))


def coil_states(data: bytes, count: int) -> list[bool]:
    bits = int.from_bytes(data, "little")
    return [bool(bits >> place & 1) for place in range(count)]


def _read(request: ModbusPDU, size: int) -> DeviceQuery:
    return DeviceQuery(_body(request), bytes([request.function_code, size]), 2 + size + _RTU_OVERHEAD)


def _write(request: ModbusPDU) -> DeviceQuery:
    body = _body(request)
    return DeviceQuery(body, body[:5], 5 + _RTU_OVERHEAD)


def _body(request: ModbusPDU) -> bytes:
    return bytes([request.function_code]) + _PDUS.encode(request)


@lru_cache(maxsize=256)
def _rtu_request(body: bytes, address: int) -> bytes:
    return _RTU.encode(body, address, 0)


def _pdu_size(function: int, second_byte: int) -> int | None:
    if function in _READS:
        return 2 + second_byte
    if function in (_WRITE_COIL, _WRITE_COILS):
        return 5
    return 2 if function & _REFUSED else None


def _frame(pdu: bytes) -> Frame:
    if not pdu[0] & _REFUSED:
        return Frame(pdu[:2], pdu[2:]) if pdu[0] in _READS else Frame(pdu)
    if pdu[1] in _GATEWAY_GOT_NO_ANSWER:
        return Frame(b"", error=SilenceError("device.silent_behind_gateway"))
    refusal, key = _REFUSALS.get(pdu[1], (DeviceError, "device.refused"))
    return Frame(b"", error=refusal(key, code=pdu[1]))


class RtuFraming:
    def __init__(self, address: int) -> None:
        self._address = address
        self._heard = b""
        self._request = b""
        self._awaited = b""
        self._echo_due = self._adapter_echoes = False

    def encode(self, query: DeviceQuery) -> bytes:
        self._heard = b""
        self._request = _rtu_request(query.body, self._address)
        self._awaited = self._request[:1] + query.shape
        # The reply to function 05 is the request itself: only another function shows if there is an echo.
        is_ambiguous = query.body[0] == _WRITE_COIL
        self._echo_due = self._adapter_echoes or not is_ambiguous
        self._adapter_echoes &= is_ambiguous
        return self._request

    def feed(self, data: bytes) -> list[Frame]:
        heard = self._without_echo(self._heard + data)
        frames, used, start = [], 0, 0
        while (start := heard.find(self._address, start)) >= 0:
            if found := self._frame_at(heard[start : start + _LONGEST_FRAME]):
                frames.append(found[0])
                used = start = start + found[1]
            else:
                start += 1
        self._heard = heard[used:][-_LONGEST_FRAME:]
        return frames

    def _without_echo(self, heard: bytes) -> bytes:
        if not (self._echo_due and self._request in heard):
            return heard
        self._echo_due, self._adapter_echoes = False, True
        return heard.replace(self._request, b"", 1)

    def _frame_at(self, heard: bytes) -> tuple[Frame, int] | None:
        """The frame that starts here, and its size."""
        size = _pdu_size(heard[1], heard[2]) if len(heard) > _RTU_OVERHEAD else None
        if size is None or len(heard) < size + _RTU_OVERHEAD:
            return None
        frame = heard[: size + _RTU_OVERHEAD]
        if FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:], "big")):
            return _frame(frame[1:-2]), len(frame)
        if self._awaited and frame.startswith(self._awaited) and not self._request.startswith(frame):
            return Frame(b"", error=ChecksumError("device.bad_checksum")), len(frame)
        return None


class TcpFraming:
    """Only the reply that bears the last request's number is let through."""

    def __init__(self, address: int) -> None:
        self._address = address
        self._number = 0
        self._heard = b""

    def encode(self, query: DeviceQuery) -> bytes:
        self._heard = b""
        self._number = _TCP.next_transaction_id(self._number)
        return _TCP.encode(query.body, self._address, self._number)

    def feed(self, data: bytes) -> list[Frame]:
        heard = self._heard + data
        self._heard = heard[-_LONGEST_FRAME:]
        opening = self._number.to_bytes(2, "big") + bytes(3)
        start = -1
        while (start := heard.find(opening, start + 1)) >= 0:
            _, address, _, pdu = _TCP.decode(heard[start : start + _LONGEST_FRAME])
            if address == self._address and len(pdu) >= 2 and len(pdu) == _pdu_size(pdu[0], pdu[1]):
                self._heard = b""
                return [_frame(pdu)]
        return []


class RegisterDecoder:
    """A block of registers to a value in our unit. `unit` holds unless the device tells its own."""

    def __init__(self, block: Registers, unit: str) -> None:
        self._block, self._unit = block, unit
        self._words = struct.Struct(f">{block.count}H")
        self._number = struct.Struct(LAYOUTS[block.value.type])
        places = [register - block.first for register in block.value.span]
        self._places = places if block.value.word_order == "high_first" else places[::-1]
        self._bytes = struct.Struct(f"{'>' if block.value.byte_order == 'high_first' else '<'}{len(places)}H")
        self._faults = [(*self._mask(fault), _FAULTS[fault.means]) for fault in block.faults]
        self._negative = block.negative and self._mask(block.negative)

    def __call__(self, data: bytes) -> float:
        block, words = self._block, self._words.unpack(data)
        for place, mask, key in self._faults:
            if words[place] & mask:
                raise SensorFaultError(key, code=f"0x{words[place]:04X}")
        value = self._signed(words) * block.scale
        if block.decimals:
            value /= 10 ** self._meaning(words, block.decimals, block.decimals.by_code)
        value = converted(
            value, self._meaning(words, block.unit, block.unit.by_code) if block.unit else self._unit
        )
        if not math.isfinite(value):
            raise DeviceError("device.not_a_number")
        return value

    def _mask(self, bits: RegisterBits) -> tuple[int, int]:
        return bits.at - self._block.first, sum({1 << bit for bit in bits.bits})

    def _signed(self, words: tuple[int, ...]) -> float:
        value: float = self._number.unpack(self._bytes.pack(*map(words.__getitem__, self._places)))[0]
        if not self._negative:
            return value
        # Some firmware sets the bit and sends two's complement as well.
        place, mask = self._negative
        return -abs(value) if words[place] & mask else abs(value)

    def _meaning(self, words: tuple[int, ...], where: RegisterCode, by_code: Sequence[MeaningT]) -> MeaningT:
        word = words[where.at - self._block.first]
        code = word >> 8 if where.byte == "high" else word & 0xFF if where.byte == "low" else word
        if code >= len(by_code):
            raise DeviceError("device.unknown_code", code=code, register=where.at)
        return by_code[code]
