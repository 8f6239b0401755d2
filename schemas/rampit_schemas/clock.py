"""The clock, which is a parameter so that the demo and the tests can run faster than life."""

import asyncio
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from rampit_schemas.records.job import Boot

# What Linux can tell of the computer's clock. Elsewhere there is no such knowledge.

_BOOT_ID = Path("proc/sys/kernel/random/boot_id")
_UPTIME = Path("proc/uptime")
_BATTERY_CLOCKS = "sys/class/rtc/rtc*/since_epoch"
_SYNCHRONISED = Path("run/systemd/timesync/synchronized")
_AGREE_S = 60


def read_boot(root: Path = Path("/")) -> Boot | None:
    try:
        name, since_s = (root / _BOOT_ID).read_text().strip(), float((root / _UPTIME).read_text().split()[0])
    except (OSError, ValueError, IndexError):
        return None
    kept = (root / _SYNCHRONISED).exists() or any(map(_agrees, root.glob(_BATTERY_CLOCKS)))
    return Boot(id=name, since_s=since_s, time_kept=kept)


def _agrees(battery_clock: Path) -> bool:
    """With a flat battery it restarts in 1970, while the system goes on from the last time that it saved."""
    try:
        return abs(int(battery_clock.read_text()) - time.time()) <= _AGREE_S
    except (OSError, ValueError):
        return False


DOUBT_MARK = "?"
WATCH_SLACK_S = 180  # a watch is read to the minute, and a form takes a while to fill
YEARS = range(2020, 2200)


class Clock(Protocol):
    def monotonic(self) -> float:
        """Seconds from an arbitrary start. Every duration and sample time comes from here."""

    def now(self) -> datetime:
        """The date and time with the local offset. It may be wrong, and it may jump."""

    def boot(self) -> Boot | None:
        """None where the system does not tell. The clock is then taken to have run on while it was off."""

    async def pace(self, until_s: float) -> None:
        """Wait for the next poll, yielding at least once.

        Only polling loops call this, for a simulated clock is moved on by it. Time-outs of real
        input and output use asyncio's own clock.
        """


class SystemClock:
    def __init__(self) -> None:
        self._start_s = time.monotonic()

    def monotonic(self) -> float:
        return time.monotonic() - self._start_s

    def now(self) -> datetime:
        return datetime.now(UTC).astimezone()

    def boot(self) -> Boot | None:
        return read_boot()

    def is_doubtful(self) -> bool:
        return self.now().year not in YEARS

    async def pace(self, until_s: float) -> None:
        await asyncio.sleep(max(0.0, until_s - self.monotonic()))


def marked(time: datetime, doubtful: bool, form: str = "%d.%m.%Y %H:%M") -> str:
    """A time as people read it."""
    return f"{time:{form}}{DOUBT_MARK if doubtful else ''}"
