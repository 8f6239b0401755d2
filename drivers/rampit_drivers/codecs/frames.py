"""What the codecs share: frames of question and answer, lines of text, and a survey instrument's record."""

from typing import NamedTuple, Protocol

from rampit_drivers.errors import DeviceError
from rampit_schemas.sensors.samples import StaffReading, SurveyPoint

# What an RS-485 line with no bias resistors makes up as a driver turns on or off.
STRAY_BYTES = b"\x00\xff"

_LONGEST_LINE = 1024


class DeviceQuery(NamedTuple):
    """`shape` is all that its reply will show of which question it answers."""

    body: bytes
    shape: bytes
    reply_size: int


class Frame(NamedTuple):
    shape: bytes
    data: bytes = b""
    error: DeviceError | None = None
    unasked: bool = False  # the device may also send this of its own accord


class Framing(Protocol):
    """One device's share of the bytes on a line."""

    def encode(self, query: DeviceQuery) -> bytes:
        """The request as it goes on the wire. Any unfinished frame is forgotten."""

    def feed(self, data: bytes) -> list[Frame]:
        """This device's frames that `data` completes. Echoes, noise and other devices are passed over."""


class LineSplitter:
    """Cuts a stream into lines, whichever of CR and LF ends them."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        *lines, rest = (self._unfinished + data).replace(b"\r", b"\n").split(b"\n")
        # The start is kept, not the end: the tail of a run of noise could pass for a line.
        self._unfinished = rest.lstrip(STRAY_BYTES)[:_LONGEST_LINE]
        return [
            kept for line in lines if (kept := line.lstrip(STRAY_BYTES)[:_LONGEST_LINE].rstrip(STRAY_BYTES))
        ]


def quoted(line: bytes | str) -> str:
    """The start of a bad line, safe to print."""
    written = line.decode("ascii", "replace") if isinstance(line, bytes) else line
    return printable(written[:80])


def printable(written: str) -> str:
    return "".join(char if char.isprintable() else "\ufffd" for char in written)


class SurveyRecord(NamedTuple):
    """One line from a level or a total station, whatever its format."""

    point: str | None = None
    staffs_m: tuple[float, ...] = ()
    distance_m: float | None = None
    north_m: float | None = None
    east_m: float | None = None
    height_m: float | None = None
    cancelled: bool = False

    @property
    def readings(self) -> list[StaffReading]:
        return [
            StaffReading(point=self.point, staff_m=staff_m, distance_m=self.distance_m)
            for staff_m in self.staffs_m
        ]

    @property
    def points(self) -> list[SurveyPoint]:
        """A height alone, such as a level works out, is no point in plan."""
        if self.north_m is None and self.east_m is None:
            return []
        return [
            SurveyPoint(point=self.point, north_m=self.north_m, east_m=self.east_m, height_m=self.height_m)
        ]
