"""Shares a bus among polled devices, and attends to those that talk on their own."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from operator import attrgetter
from typing import Any, NoReturn

from rampit_drivers.devices.feed import PATIENCE, Monitor, SampleFeed
from rampit_drivers.devices.lamp import REWRITE_S, RelayLamp
from rampit_drivers.devices.level import GsiOnlineLevel, level_on
from rampit_drivers.devices.sensors import AskedSensor, Raw, TalkingSensor
from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.lines.port import Port
from rampit_drivers.profiles import Profile
from rampit_schemas.clock import Clock
from rampit_schemas.sensors.samples import StaffReading
from rampit_schemas.texts import phrase


async def until_first_ends(*jobs: Coroutine[Any, Any, object]) -> None:
    """Runs them side by side, stops the rest when one ends, and raises what that one raised.

    A TaskGroup would not do: one that is failing swallows a cancellation from outside.
    """
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()


# Shares a bus among its devices.

# After each time-out a dead device rests so many times as long, which leaves its neighbours 94 % of the line.
_REST_FACTOR = 16
_REST_ALONE_S = 0.5
_DUE = attrgetter("due_s")


class PollTask:
    """What is done for one device, over and over."""

    def __init__(self, monitor: Monitor, period_s: float) -> None:
        self.monitor = monitor
        self.period_s = period_s
        self.next_s = 0.0
        self.failures = 0

    @property
    def due_s(self) -> float:
        return self.next_s

    async def do(self) -> None:
        """Raises DeviceError if it fails."""


class Reading(PollTask):
    def __init__(self, sensor: AskedSensor, feed: SampleFeed, period_s: float) -> None:
        super().__init__(feed.monitor, period_s)
        self._sensor, self._feed = sensor, feed

    async def do(self) -> None:
        self._feed.take(await self._sensor.read())


class Signalling(PollTask):
    def __init__(self, lamp: RelayLamp, monitor: Monitor) -> None:
        super().__init__(monitor, REWRITE_S)
        self._lamp = lamp

    @property
    def due_s(self) -> float:
        return -1.0 if self._lamp.has_news else self.next_s

    async def do(self) -> None:
        await self._lamp.write()
        self.monitor.well()


async def poll(bus: Bus, duties: Sequence[PollTask], step_s: float) -> NoReturn:
    """Until the port is lost. The clock is paced at least every `step_s`, whoever is resting."""
    clock = bus.clock
    for duty in duties:
        duty.next_s, duty.failures = clock.monotonic(), 0
    while True:
        bus.port.turns += 1
        duty = min(duties, key=_DUE)
        wake_s = max(duty.due_s, bus.free_at_s)
        step_end_s = clock.monotonic() + step_s
        await clock.pace(min(wake_s, step_end_s))
        if wake_s <= step_end_s:
            await _attend(duty, bus, duties)


async def _attend(duty: PollTask, bus: Bus, duties: Sequence[PollTask]) -> None:
    began_s = bus.clock.monotonic()
    try:
        await duty.do()
    except DeviceError as error:
        duty.monitor.stumbled(error)
        duty.failures += 1
        ended_s = bus.clock.monotonic()
        cost_s = ended_s - began_s
        was_slow = isinstance(error, SilenceError) or cost_s >= bus.port.line.timeout_s
        duty.next_s = ended_s + _rest_s(duty, duties, cost_s if was_slow else 0.0)
    else:
        duty.failures = 0
        # Keep to the beat, but make up no missed polls.
        duty.next_s = max(min(duty.next_s, began_s) + duty.period_s, began_s)


def _rest_s(duty: PollTask, duties: Sequence[PollTask], wasted_s: float) -> float:
    if duty.failures < PATIENCE:
        return 0.0
    if not wasted_s:
        return duty.period_s
    has_company = any(other.failures < PATIENCE for other in duties)
    return _REST_FACTOR * wasted_s if has_company else _REST_ALONE_S


# Attends to devices that are not polled.

SILENCE_S = 1.0
GREETING_S = 10.0


async def follow(sensor: TalkingSensor, feed: SampleFeed, clock: Clock, step_s: float) -> NoReturn:
    """Until the port is lost. Waiting is done on the port, so that each line is stamped as it comes."""
    heard_s = valued_s = clock.monotonic()
    sensor.start()
    try:
        while True:
            sensor.port.turns += 1
            began_s = clock.monotonic()
            heard = await sensor.listen(step_s)
            if heard is None:
                await clock.pace(began_s + step_s)
            if heard:
                heard_s = clock.monotonic()
                valued_s = heard_s if _pass_on(heard, feed) else valued_s
            elif clock.monotonic() - heard_s > SILENCE_S:
                heard_s = clock.monotonic()
                feed.monitor.failed(SilenceError("device.no_stream"))
            if clock.monotonic() - valued_s > SILENCE_S:
                valued_s = clock.monotonic()
                sensor.start()  # after a dip in its supply a laser no longer tracks
    finally:
        sensor.stop()


def _pass_on(heard: list[Raw | DeviceError], feed: SampleFeed) -> bool:
    """Of lines that came in a heap, only the last one's time is known."""
    for each in heard:
        if isinstance(each, DeviceError):
            feed.monitor.stumbled(each)
    if isinstance(heard[-1], Raw):
        feed.take(heard[-1])
    return isinstance(heard[-1], Raw)


class LevelListener:
    """Keeps a level's health, and hands on what it pushes."""

    def __init__(
        self, port: Port, profile: Profile, monitor: Monitor, deliver: Callable[[StaffReading], None]
    ) -> None:
        self._level = level_on(port, profile, self._pushed)
        self._monitor, self._deliver = monitor, deliver
        self._pushes = False

    async def attend(self) -> None:
        """Until the port is lost."""
        if isinstance(self._level, GsiOnlineLevel):
            await until_first_ends(self._level.listen(), self._keep_awake(self._level))
        else:
            self._monitor.well(phrase("device.level_unchecked"))
            await self._level.listen()

    async def measure(self) -> StaffReading:
        try:
            reading = await self._level.measure()
        except SilenceError as error:
            self._monitor.failed(error)
            raise
        self._monitor.well()
        return reading

    async def _keep_awake(self, level: GsiOnlineLevel) -> NoReturn:
        while True:
            try:
                await level.greet()
            except SilenceError as error:
                if not self._pushes:  # a level that is set to push may ignore all commands
                    self._monitor.failed(error)
            else:
                self._pushes = False
                self._monitor.well()
            await asyncio.sleep(GREETING_S)

    def _pushed(self, heard: StaffReading | DeviceError) -> None:
        if isinstance(heard, DeviceError):
            self._monitor.failed(heard)
        else:
            self._pushes = True
            self._monitor.well()
            self._deliver(heard)
