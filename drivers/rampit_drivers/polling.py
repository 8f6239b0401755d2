"""Shares a bus among the devices that are polled on it."""

import asyncio
from collections.abc import Coroutine, Sequence
from operator import attrgetter
from typing import Any, NoReturn

from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.health import PATIENCE, HealthMonitor
from rampit_drivers.lines.bus import Bus

# After each time-out a dead device rests so many times as long, which leaves its neighbours 94 % of the line.
_REST_FACTOR = 16
_REST_ALONE_S = 0.5
_DUE = attrgetter("due_s")


class PollTask:
    """What is done for one device, over and over."""

    def __init__(self, monitor: HealthMonitor, period_s: float) -> None:
        self.monitor = monitor
        self.period_s = period_s
        self.next_s = 0.0
        self.failures = 0

    @property
    def due_s(self) -> float:
        return self.next_s

    async def do(self) -> None:
        """Raises DeviceError if it fails."""


async def poll(bus: Bus, tasks: Sequence[PollTask], step_s: float) -> NoReturn:
    """Until the port is lost. The clock is paced at least every `step_s`, whoever is resting."""
    clock = bus.clock
    for task in tasks:
        task.next_s, task.failures = clock.monotonic(), 0
    while True:
        bus.port.turns += 1
        task = min(tasks, key=_DUE)
        wake_s = max(task.due_s, bus.free_at_s)
        step_end_s = clock.monotonic() + step_s
        await clock.pace(min(wake_s, step_end_s))
        if wake_s <= step_end_s:
            await _attend(task, bus, tasks)


async def _attend(task: PollTask, bus: Bus, tasks: Sequence[PollTask]) -> None:
    began_s = bus.clock.monotonic()
    try:
        await task.do()
    except DeviceError as error:
        task.monitor.stumbled(error)
        task.failures += 1
        ended_s = bus.clock.monotonic()
        cost_s = ended_s - began_s
        was_slow = isinstance(error, SilenceError) or cost_s >= bus.port.line.timeout_s
        task.next_s = ended_s + _rest_s(task, tasks, cost_s if was_slow else 0.0)
    else:
        task.failures = 0
        # Keep to the beat, but make up no missed polls.
        task.next_s = max(min(task.next_s, began_s) + task.period_s, began_s)


def _rest_s(task: PollTask, tasks: Sequence[PollTask], wasted_s: float) -> float:
    if task.failures < PATIENCE:
        return 0.0
    if not wasted_s:
        return task.period_s
    has_neighbours = any(other.failures < PATIENCE for other in tasks)
    return _REST_FACTOR * wasted_s if has_neighbours else _REST_ALONE_S


async def until_first_ends(*coroutines: Coroutine[Any, Any, object]) -> None:
    """Runs them side by side, stops the rest when one ends, and raises what that one raised.

    A TaskGroup would not do: one that is failing swallows a cancellation from outside.
    """
    tasks = [asyncio.create_task(each) for each in coroutines]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()
