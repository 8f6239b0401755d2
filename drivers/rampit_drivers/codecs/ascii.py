"""Sensors that send lines of text: A&D indicators and Dimetix distance sensors."""

import re

from rampit_drivers.codecs.frames import DeviceQuery, Frame, LineSplitter, quoted
from rampit_drivers.errors import BadLineError, DeviceError, SensorFaultError
from rampit_drivers.units import converted

_LINE = re.compile(rb"(?:ST|US),(?:(?:GS|NT|G |N ),)?(?P<number>[-+][\d.,]{7})(?P<unit>[ A-Za-z]{2,3})")
_NUMBER = re.compile(rb"[-+]\d+\.?\d*")
_UNITS = {b"kg": "kg", b"g": "g", b"t": "t", b"lb": "lb", b"N": "N", b"kN": "kN"}

MEASURE = DeviceQuery(b"g", b"g", 14)
STOP = DeviceQuery(b"c", b"?", 5)

_ANSWER = re.compile(rb"g(\d{1,2})(?:[gh]([-+]\d{8})|@E(\d{3})|\?)")
_ERRORS = {255: "device.weak_signal", 256: "device.strong_signal", 330: "device.distance_jump"}


class AndCodec:
    """A&D's standard format, as in `ST,GS,+0012.34kg`. It has no checksum, so every column is checked."""

    start = stop = b""

    def decode(self, line: bytes) -> float | None:
        if line.startswith(b"OL,"):
            raise SensorFaultError("device.out_of_range", code="OL")
        found = _LINE.fullmatch(line)
        if not found or not _NUMBER.fullmatch(number := found["number"].replace(b",", b".")):
            raise BadLineError("device.bad_line", line=quoted(line))
        if found["unit"].strip() not in _UNITS:
            raise DeviceError("device.unknown_unit", unit=quoted(found["unit"].strip()))
        return converted(float(number), _UNITS[found["unit"].strip()])


def metres(data: bytes) -> float:
    return int(data) / 10_000


class DimetixCodec:
    """Dimetix distance sensors: `s0g` measures once, `s0h` tracks, `s0c` stops.

    Both a framing, for single measurements, and the codec of a stream, for tracking.
    """

    def __init__(self, address: int) -> None:
        self._address = address
        self._lines = LineSplitter()
        self.start, self.stop = self._command(b"h"), self._command(STOP.body)

    def encode(self, query: DeviceQuery) -> bytes:
        self._lines = LineSplitter()
        return self._command(query.body)

    def feed(self, data: bytes) -> list[Frame]:
        return [frame for line in self._lines.feed(data) if (frame := self._frame(line))]

    def decode(self, line: bytes) -> float | None:
        frame = self._frame(line)
        if frame and frame.error:
            raise frame.error
        return metres(frame.data) if frame and frame.data else None

    def _command(self, letter: bytes) -> bytes:
        return b"s%d%b\r\n" % (self._address, letter)

    def _frame(self, line: bytes) -> Frame | None:
        found = _ANSWER.fullmatch(line)
        if not line.startswith(b"g") or (found and int(found[1]) != self._address):
            return None  # noise, our own echo, or another sensor
        if not found:
            return Frame(b"", error=BadLineError("device.bad_line", line=quoted(line)))
        if found[3]:
            code = int(found[3])
            return Frame(b"", error=DeviceError(_ERRORS.get(code, "device.refused"), code=code))
        return Frame(MEASURE.shape, found[2]) if found[2] else Frame(STOP.shape, unasked=True)
