"""A digital level on a line of its own. All of its waits are real time, beside the polling."""

import asyncio
import re
from collections import deque
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, NoReturn

from rampit_drivers.codecs import gsi, zeiss
from rampit_drivers.codecs.frames import LineSplitter, SurveyRecord, quoted
from rampit_drivers.devices.driver import Driver, DriverContext
from rampit_drivers.errors import BadLineError, DeviceError, PortError, SilenceError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.lines.port import Port
from rampit_drivers.lines.sensors import RawReading, Reader
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import LEVEL, DeviceConfig
from rampit_schemas.sensors.samples import StaffReading
from rampit_schemas.texts import phrase

MEASURING_S = 20.0
WAKING_S = 1.0
GREETING_S = 10.0
_WAKE_TRIES = 3
_STALE_LINE_S = 2.0
_WAKE, _STAY_ON, _MEASURE = "a", "SET/95/0", "GET/M/WI32/WI330"
_ACKNOWLEDGED, _BUSY, _BAD_COMMAND = "?", "@W400", "@W427"
_COMPLAINTS = {
    _BUSY: "device.level_busy",
    "@E439": "device.level_cannot_measure",
    "@E458": "device.level_tilted",
}
_COMPLAINT = re.compile(r"@[WE]\d{3}")

Heard = Callable[[StaffReading | DeviceError], None]


class PushingLevel:
    """Sends an M5 record at each key press. `pushed` gets each reading, and each line that was spoilt."""

    def __init__(self, port: Port, pushed: Heard) -> None:
        self._port, self._pushed = port, pushed
        self._lines = LineSplitter()

    async def listen(self) -> NoReturn:
        """Until the port is lost."""
        while True:
            data = await self._port.receive(asyncio.get_running_loop().time() + _STALE_LINE_S)
            if not data:
                self._lines = LineSplitter()  # a scrap left by a pulled plug must not spoil the next line
            for line in self._lines.feed(data):
                self._hear(line.decode("cp1251", "replace").strip())

    async def measure(self) -> StaffReading:
        raise DeviceError("device.level_only_pushes")

    def _hear(self, line: str) -> None:
        try:
            reading = _reading(self._decode(line), line) if line else None
        except DeviceError as error:
            self._pushed(error)
        else:
            if reading:
                self._pushed(reading)

    def _decode(self, line: str) -> SurveyRecord:
        if not zeiss.keeps_m5_columns(line):
            raise BadLineError("device.bad_line", line=quoted(line))
        return zeiss.decode_m5(line)


class GsiOnlineLevel(PushingLevel):
    """On GSI Online it can also be asked. A pushed record names its point, and an answer does not."""

    def __init__(self, port: Port, pushed: Heard) -> None:
        super().__init__(port, pushed)
        self._talking = asyncio.Lock()
        self._answers: asyncio.Queue[str | PortError] | None = None
        self._answer_owed = False

    async def listen(self) -> NoReturn:
        try:
            await super().listen()
        except PortError as error:
            if self._answers:
                self._answers.put_nowait(error)
            raise

    async def greet(self) -> None:
        """Wake it and stop its auto-off."""
        async with self._talking:
            await self._wake()
            with suppress(TimeoutError):
                await self._ask(_STAY_ON, _is_receipt, WAKING_S)

    async def measure(self) -> StaffReading:
        async with self._talking:
            # The receipt also proves that no answer to an abandoned measurement is on its way.
            if await self._wake() == _BUSY:
                raise _complaint(_BUSY)
            self._answer_owed = True
            try:
                answer = await self._ask(_MEASURE, lambda line: line != _ACKNOWLEDGED, MEASURING_S)
            except TimeoutError:
                raise SilenceError("device.level_no_result", seconds=MEASURING_S) from None
            return self._result(answer)

    def _result(self, answer: str) -> StaffReading:
        """After a line of noise the true answer is still owed."""
        if _COMPLAINT.fullmatch(answer):
            self._answer_owed = _is_receipt(answer)
            raise _complaint(answer)
        if reading := _reading(self._decode(answer), answer):
            self._answer_owed = False
            return reading
        raise BadLineError("device.bad_line", line=quoted(answer))

    async def _wake(self) -> str:
        for _ in range(_WAKE_TRIES):
            with suppress(TimeoutError):
                return await self._ask(_WAKE, _is_receipt, WAKING_S)
        raise SilenceError("device.level_silent")

    async def _ask(self, command: str, fits: Callable[[str], bool], timeout_s: float) -> str:
        self._port.send(f"{command}\r\n".encode())
        answers = self._answers = asyncio.Queue()
        try:
            async with asyncio.timeout(timeout_s):
                while not isinstance(line := await answers.get(), PortError):
                    if fits(line):
                        return line
                    self._hear_unasked(line)
                raise line
        finally:
            self._answers = None

    def _hear(self, line: str) -> None:
        if line in ("", _WAKE, _STAY_ON, _MEASURE):
            return  # our own echo
        if self._answers and not _is_record(line):
            self._answers.put_nowait(line)
        else:
            self._hear_unasked(line)

    def _hear_unasked(self, line: str) -> None:
        if _is_receipt(line):
            return
        if self._answer_owed and not _is_record(line):
            self._answer_owed = False  # the staff may stand elsewhere by now
        elif _COMPLAINT.fullmatch(line):
            self._pushed(_complaint(line))
        else:
            super()._hear(line)

    def _decode(self, line: str) -> SurveyRecord:
        return gsi.decode(line, exact=True)


class LevelDriver(Driver[DeviceConfig]):
    """Keeps a level awake and its health known, and hands on what it pushes."""

    spec = LEVEL

    def __init__(self, settings: DeviceConfig, profile: Profile, bus: Bus, context: DriverContext) -> None:
        super().__init__(settings, profile, bus, context)
        self._level = _level_on(bus.port, profile, self._pushed)
        self._deliver = context.listener.on_staff
        self._pushes = False

    @staticmethod
    def reader(bus: Bus, profile: Profile) -> Reader:
        return _LevelReader(bus, profile).read

    async def attend(self) -> None:
        if isinstance(self._level, GsiOnlineLevel):
            await _until_first_ends(self._level.listen(), self._keep_awake(self._level))
        else:
            self.monitor.well(phrase("device.level_unchecked"))
            await self._level.listen()

    async def measure(self) -> StaffReading:
        try:
            reading = await self._level.measure()
        except SilenceError as error:
            self.monitor.failed(error)
            raise
        self.monitor.well()
        return reading

    async def _keep_awake(self, level: GsiOnlineLevel) -> NoReturn:
        while True:
            try:
                await level.greet()
            except SilenceError as error:
                if not self._pushes:  # a level that is set to push may ignore all commands
                    self.monitor.failed(error)
            else:
                self._pushes = False
                self.monitor.well()
            await asyncio.sleep(GREETING_S)

    def _pushed(self, heard: StaffReading | DeviceError) -> None:
        if isinstance(heard, DeviceError):
            self.monitor.failed(heard)
        else:
            self._pushes = True
            self.monitor.well()
            self._deliver(heard)


class _LevelReader:
    """Gives whichever comes first: a pushed record, or the answer to our own measurement."""

    def __init__(self, bus: Bus, profile: Profile) -> None:
        self._level, self._clock = _level_on(bus.port, profile, self._pushed), bus.clock
        self._waiting: deque[StaffReading | DeviceError] = deque()
        self._push = asyncio.Event()

    async def read(self) -> RawReading:
        if not self._waiting:
            self._push.clear()
            await _until_first_ends(self._level.listen(), self._push.wait(), self._measure())
        if isinstance(heard := self._waiting.popleft(), DeviceError):
            raise heard
        return RawReading(self._clock.monotonic(), heard.staff_m, "m", heard)

    async def _measure(self) -> None:
        if isinstance(self._level, GsiOnlineLevel):
            self._waiting.append(await self._level.measure())
        else:
            await asyncio.sleep(MEASURING_S)
            raise SilenceError("device.nothing_pushed", seconds=MEASURING_S)

    def _pushed(self, heard: StaffReading | DeviceError) -> None:
        self._waiting.append(heard)
        self._push.set()


async def _until_first_ends(*coroutines: Coroutine[Any, Any, object]) -> None:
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


def _level_on(port: Port, profile: Profile, pushed: Heard) -> PushingLevel:
    return GsiOnlineLevel(port, pushed) if profile.protocol == "gsi" else PushingLevel(port, pushed)


def _complaint(code: str) -> DeviceError:
    return DeviceError(_COMPLAINTS.get(code, "device.refused"), code=code)


def _is_receipt(line: str) -> bool:
    return line in (_ACKNOWLEDGED, _BUSY, _BAD_COMMAND)


def _is_record(line: str) -> bool:
    return line.lstrip("*").startswith(("11", "41"))


def _reading(record: SurveyRecord, line: str) -> StaffReading | None:
    if len(record.staffs_m) > 1:
        raise BadLineError("device.bad_line", line=quoted(line))
    return next(iter(record.readings), None)
