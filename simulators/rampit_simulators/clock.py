"""A clock that moves only when told to, and passing time on either kind of clock."""

import asyncio
import heapq
import itertools
import time
from datetime import datetime, timedelta

from rampit_schemas.clock import Clock

# A real sleep overshoots by about a millisecond. So much lateness is made good; a stall is not.
_CATCH_UP_S = 0.02


class SimulatedClock:
    """A clock that moves only when told to, so that sample times are exact on a busy machine.

    With a `speed` it runs at most that many times faster than life; with None, as fast as it is polled.
    """

    def __init__(self, start: datetime, speed: float | None = None) -> None:
        if speed is not None and not speed > 0:
            raise ValueError(f"speed must be above zero, not {speed}")
        self._start = start
        self._speed = speed
        self._t_s = 0.0
        self._throttled_to_s = 0.0
        self._due_real_s: float | None = None
        self._waiters: list[tuple[float, int, asyncio.Future[None]]] = []
        self._arrivals = itertools.count()

    def monotonic(self) -> float:
        return self._t_s

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._t_s)

    def boot(self) -> None:
        return None

    async def pace(self, until_s: float) -> None:
        """Jump to `until_s`, unless that is already past."""
        await asyncio.sleep(self._real_wait_s(until_s))
        self._move_to(until_s)

    def advance(self, seconds: float) -> None:
        """Add the time that something took, such as a frame on the wire."""
        self._move_to(self._t_s + seconds)

    async def until(self, t_s: float) -> None:
        """Wait for others to move the clock to `t_s`."""
        if t_s <= self._t_s:
            await asyncio.sleep(0)
            return
        reached = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiters, (t_s, next(self._arrivals), reached))
        await reached

    def _move_to(self, t_s: float) -> None:
        self._t_s = max(self._t_s, t_s)
        while self._waiters and self._waiters[0][0] <= self._t_s:
            *_, reached = heapq.heappop(self._waiters)
            if not reached.done():
                reached.set_result(None)

    def _real_wait_s(self, until_s: float) -> float:
        """Time added by `advance` is paid for here too."""
        if self._speed is None:
            return 0.0
        real_s = time.monotonic()
        target_s = max(until_s, self._t_s, self._throttled_to_s)
        last_due_s = real_s if self._due_real_s is None else self._due_real_s
        due_s = last_due_s + (target_s - self._throttled_to_s) / self._speed
        self._due_real_s = max(due_s, real_s - _CATCH_UP_S)
        self._throttled_to_s = target_s
        return max(0.0, due_s - real_s)


async def spend(clock: Clock, seconds: float) -> None:
    """Time that a poll itself takes, which is what moves a simulated clock."""
    if isinstance(clock, SimulatedClock):
        clock.advance(seconds)
    else:
        await asyncio.sleep(seconds)


async def wait(clock: Clock, seconds: float) -> None:
    """Time that passes beside the polling."""
    if isinstance(clock, SimulatedClock):
        await clock.until(clock.monotonic() + seconds)
    else:
        await asyncio.sleep(seconds)
