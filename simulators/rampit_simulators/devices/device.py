"""What a line needs of a device, and what can go wrong inside one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol

from rampit_schemas.clock import Clock

_LONGEST_COMMAND = 256


@dataclass
class DeviceFaults:
    """Any of these may be changed while the line runs."""

    dead: bool = False
    alarm: bool = False  # sets its fault bit, or sends its error code
    frozen: bool = False  # repeats its last value
    corrupt: bool = False  # a byte of each reply is damaged on its way
    wrong_count: bool = False  # answers a read with one register too few
    swapped_words: bool = False
    register_shift: int = 0  # 1 is a manual that counts registers from one
    late_s: list[float] = field(default_factory=list)  # the delays of its next replies
    # What becomes of requests while a reply is late: unheard, answered after it, or answered at once.
    while_late: Literal["deaf", "queued", "prompt"] = "deaf"


class DeviceLink(Protocol):
    """A device's side of its line."""

    clock: Clock

    async def say(self, device: "Device", frame: bytes) -> None:
        """Send a frame outside any poll."""


class Device:
    def __init__(self) -> None:
        self.faults = DeviceFaults()
        self._last_value: float | None = None

    def hear(self, data: bytes) -> list[bytes]:
        """Take bytes off the line, and give the replies to the polls that they complete."""
        return []

    async def run(self, link: DeviceLink) -> None:
        """Whatever it does in its own time."""

    def damage(self, frame: bytes) -> bytes:
        """One flipped bit ahead of the checksum."""
        return frame[:-3] + bytes([frame[-3] ^ 0x10]) + frame[-2:]

    def _sense(self, source: Callable[[], float]) -> float:
        if self._last_value is None or not self.faults.frozen:
            self._last_value = source()
        return self._last_value


class TextDevice(Device):
    """Hears commands as lines of text. It is not polled, so it answers from `run`."""

    def __init__(self) -> None:
        super().__init__()
        self._heard = b""

    def hear(self, data: bytes) -> list[bytes]:
        *commands, rest = (self._heard + data).replace(b"\r", b"\n").split(b"\n")
        self._heard = rest[-_LONGEST_COMMAND:]
        for command in filter(None, commands):
            self._obey(command.decode("latin-1"))
        return []

    def damage(self, frame: bytes) -> bytes:
        """A lost digit: with no checksum, only the width of the field betrays it."""
        zero = frame.find(b"0", max(frame.rfind(b"+"), frame.rfind(b"."), 0))
        return frame[:zero] + frame[zero + 1 :] if zero >= 0 else frame[1:]

    def _obey(self, command: str) -> None:
        """Most text devices only talk."""
