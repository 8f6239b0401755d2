"""Digital levels. Each takes what it would read on the staff, in metres; None is a staff it cannot see."""

import asyncio
from collections.abc import Callable

from rampit_simulators.clock import wait
from rampit_simulators.devices.device import DeviceLink, TextDevice

_FIXED_ANSWERS = {
    "a": "?",
    "CONF/137": "0137/0000",
    "GET/I/WI12": "12....+00330524 ",
    "GET/I/WI13": "13....+000DNA03 ",
    "GET/I/WI599": "599..6+00034000 ",
}


class _Level(TextDevice):
    def __init__(
        self,
        staff_m: Callable[[], float | None],
        distance_m: Callable[[], float] = lambda: 20.0,
        measuring_s: float = 3.0,
    ) -> None:
        super().__init__()
        self._staff_m = staff_m
        self._distance_m = distance_m
        self._measuring_s = measuring_s
        self._measuring = False
        self._records = 0
        self._shots: asyncio.Queue[Callable[[float | None], str]] = asyncio.Queue()
        self._lines: asyncio.Queue[str] = asyncio.Queue()

    def press_key(self, point: str) -> None:
        """Measure, and send the record unasked."""
        self._start(lambda staff_m: "" if staff_m is None else self._record(point, staff_m))

    async def run(self, link: DeviceLink) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._measure(link))
            while True:
                await link.say(self, f"{await self._lines.get()}\r\n".encode("cp1251", "replace"))

    def _start(self, wording: Callable[[float | None], str]) -> None:
        self._measuring = True
        self._shots.put_nowait(wording)

    async def _measure(self, link: DeviceLink) -> None:
        while True:
            wording = await self._shots.get()
            await wait(link.clock, self._measuring_s)
            self._measuring = not self._shots.empty()
            self._records += 1
            if line := wording(self._staff_m()):
                self._lines.put_nowait(line)

    def _record(self, point: str, staff_m: float) -> str:
        return ""


class LeicaLevel(_Level):
    """A Leica DNA on GSI Online, in GSI-8 to 0.1 mm. Its alarm is a tilt."""

    def _obey(self, command: str) -> None:
        indexes = command.split("/")[2:]
        if self._measuring:
            self._lines.put_nowait("@W400")
        elif command.startswith("GET/M/") and set(indexes) <= {"WI32", "WI330"}:
            self._start(lambda staff_m: self._answer(indexes, staff_m))
        else:
            self._lines.put_nowait(
                "?" if command.startswith("SET/") else _FIXED_ANSWERS.get(command, "@W427")
            )

    def _answer(self, indexes: list[str], staff_m: float | None) -> str:
        if self.faults.alarm:
            return "@E458"
        if staff_m is None:
            return "@E439"
        words = {
            "WI32": f"32...6{round(self._distance_m() * 10_000):+09} ",
            "WI330": f"330.06{round(staff_m * 10_000):+09} ",
        }
        return "".join(words[index] for index in indexes)

    def _record(self, point: str, staff_m: float) -> str:
        if self.faults.alarm:
            return ""
        return f"11{self._records % 10_000:04}+{point[-8:]:0>8} {self._answer(['WI32', 'WI330'], staff_m)}"


class DiniLevel(_Level):
    """A Trimble DiNi that records to its port in M5. It takes no commands; its alarm cancels the record."""

    def _record(self, point: str, staff_m: float) -> str:
        code = "#####" if self.faults.alarm else ""
        return (
            f"For M5|Adr {self._records % 100_000:5}|KD1 {point[-8:]:>8}{code:5}{'':14}"
            f"|R  {staff_m:14.5f} m   |HD {self._distance_m():14.3f} m   |{'':22}| "
        )
