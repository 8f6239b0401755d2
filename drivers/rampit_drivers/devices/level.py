"""A digital level on a line of its own. All of its waits are real time, beside the polling."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from rampit_drivers.codecs import gsi, zeiss
from rampit_drivers.codecs.frames import LineSplitter, SurveyRecord, quoted
from rampit_drivers.errors import BadLineError, DeviceError, PortError, SilenceError
from rampit_drivers.lines.port import Port
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.samples import StaffReading

MEASURING_S = 20.0
WAKING_S = 1.0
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


def level_on(port: Port, profile: Profile, pushed: Heard) -> PushingLevel:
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
