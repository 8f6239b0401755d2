"""Shares a bus among the devices that are polled on it."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NoReturn

from rampit_drivers.devices.driver import PATIENCE, Driver
from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.lines.bus import Bus

# After each time-out a dead device rests so many times as long, which leaves its neighbours 94 % of the line.
_REST_FACTOR = 16
_REST_ALONE_S = 0.5
_DUE = attrgetter("due_s")


async def poll(bus: Bus, drivers: Sequence[Driver[Any]], step_s: float) -> NoReturn:
    """Until the port is lost. The clock is paced at least every `step_s`, whoever is resting."""
    clock = bus.clock
    for driver in drivers:
        driver.next_s, driver.failures = clock.monotonic(), 0
    while True:
        bus.port.turns += 1
        driver = min(drivers, key=_DUE)
        wake_s = max(driver.due_s, bus.free_at_s)
        step_end_s = clock.monotonic() + step_s
        await clock.pace(min(wake_s, step_end_s))
        if wake_s <= step_end_s:
            await _take_turn(driver, bus, drivers)


async def _take_turn(driver: Driver[Any], bus: Bus, drivers: Sequence[Driver[Any]]) -> None:
    began_s = bus.clock.monotonic()
    try:
        await driver.poll()
    except DeviceError as error:
        driver.monitor.stumbled(error)
        driver.failures += 1
        ended_s = bus.clock.monotonic()
        cost_s = ended_s - began_s
        was_slow = isinstance(error, SilenceError) or cost_s >= bus.port.line.timeout_s
        driver.next_s = ended_s + _rest_s(driver, drivers, cost_s if was_slow else 0.0)
    else:
        driver.failures = 0
        # Keep to the beat, but make up no missed polls.
        driver.next_s = max(min(driver.next_s, began_s) + driver.period_s, began_s)


def _rest_s(driver: Driver[Any], drivers: Sequence[Driver[Any]], wasted_s: float) -> float:
    if driver.failures < PATIENCE:
        return 0.0
    if not wasted_s:
        return driver.period_s
    has_neighbours = any(other.failures < PATIENCE for other in drivers)
    return _REST_FACTOR * wasted_s if has_neighbours else _REST_ALONE_S
