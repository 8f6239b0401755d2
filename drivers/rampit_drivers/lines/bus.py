"""A line of question and answer that several devices share. A late reply is never taken for a fresh one."""

import asyncio
from collections import deque
from datetime import datetime
from typing import NamedTuple

from rampit_drivers.codecs.frames import STRAY_BYTES, DeviceQuery, Frame, Framing
from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.lines.port import Port
from rampit_schemas.clock import Clock
from rampit_schemas.records.job import Boot

_GAP_BYTES, _SHORTEST_GAP_S = 3.5, 0.00175
_MOST_DEBTS = 64
# A device may ignore the fence, so now and then the question itself is tried, and its answer dropped.
_FENCES_IN_A_ROW = 3
_SETTLING_TIMEOUTS, _SHORTEST_SETTLING_S = 2, 0.4
# Against a reply that overtakes others: after a debt is written off, each reply must stand alone.
_WARY_S, _LINGER_S = 10.0, 0.004


def frame_gap_s(byte_s: float) -> float:
    """The silence with which Modbus RTU ends a frame."""
    return max(_GAP_BYTES * byte_s, _SHORTEST_GAP_S)


class Bus:
    def __init__(self, port: Port, clock: Clock) -> None:
        self.port = port
        self.clock = clock
        self.free_at_s = 0.0
        self.stations: dict[int, BusStation] = {}  # of Modbus, by address
        self._gap_s = port.byte_s and frame_gap_s(port.byte_s)

    async def turn(self) -> bytes:
        """Wait out the gap after the last frame. Gives whatever came unasked."""
        if self.clock.monotonic() < self.free_at_s:
            await self.clock.pace(self.free_at_s)
        return self.port.take()

    def keep_gap(self) -> None:
        self.free_at_s = self.clock.monotonic() + self._gap_s


class UnpacedClock:
    """The clock of a line that does not feed the detector: it waits without setting the pace."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def monotonic(self) -> float:
        return self._clock.monotonic()

    def now(self) -> datetime:
        return self._clock.now()

    def boot(self) -> Boot | None:
        return self._clock.boot()

    async def pace(self, until_s: float) -> None:
        await asyncio.sleep(max(0.0, until_s - self.monotonic()))


class DeviceReply(NamedTuple):
    """`t_s` is when the request had crossed the wire, which is when a device reads its sensor."""

    t_s: float
    data: bytes


class BusStation:
    """Asks one device on a bus, and never takes a late reply for a fresh one.

    A reply does not say which request it answers; only its shape does. A device answers in order, or
    not at all. So the shapes of unanswered requests are kept as debts, and each frame pays off the
    oldest debt that it fits, with all before it. While a reply of the wanted shape is owed, the device
    is first asked a `fence`: a harmless question of another shape, whose answer proves that the late
    one has come or never will.
    """

    def __init__(self, bus: Bus, framing: Framing, timeout_s: float) -> None:
        self._bus, self._port, self._clock = bus, bus.port, bus.clock
        self._framing = framing
        self._timeout_s = timeout_s
        self._debts: deque[bytes] = deque(maxlen=_MOST_DEBTS)
        self._fences_tried = 0
        self._wary_until_s = -1.0
        self._round_trip_s = 0.0

    async def ask(self, query: DeviceQuery, fence: DeviceQuery | None = None) -> DeviceReply:
        if query.shape in self._debts:
            await self._clear_debts(query, fence)
        reply = await self.tell(query)
        if self._clock.monotonic() < self._wary_until_s:
            await self._see_it_stands_alone(query, reply)
        else:
            self._round_trip_s = self._clock.monotonic() - reply.t_s
        return reply

    async def tell(self, query: DeviceQuery) -> DeviceReply:
        """One exchange, whose reply may be a late one. Enough for a write that will be read back."""
        self._note(await self._bus.turn())
        request = self._framing.encode(query)
        sent_s = self._clock.monotonic()
        self._port.send(request)
        self._debts.append(query.shape)
        allowed_s = self._timeout_s + (len(request) + query.reply_size) * self._port.byte_s
        try:
            frame = await self._answer(query, allowed_s)
            if frame is None:
                await self._clock.pace(sent_s + allowed_s)  # the wait counts on any clock
                raise SilenceError("device.silent")
        finally:
            self._bus.keep_gap()
        return DeviceReply(
            min(sent_s + len(request) * self._port.byte_s, self._clock.monotonic()), frame.data
        )

    async def _answer(self, query: DeviceQuery, allowed_s: float) -> Frame | None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + allowed_s
        while True:
            frames = self._framing.feed(await self._port.receive(deadline))
            answers = [frame for frame in frames if self._answers(frame, query)]
            if len(answers) > 1:
                raise self._doubled(query)
            if answers:
                return _checked(answers[0], query)
            if loop.time() >= deadline:
                return None

    def _answers(self, frame: Frame, query: DeviceQuery) -> bool:
        """False for the reply to an earlier question of another shape."""
        fits_another = frame.shape != query.shape and (frame.unasked or frame.shape in self._debts)
        self._pay(frame)
        return not fits_another

    def _note(self, data: bytes) -> None:
        for frame in self._framing.feed(data) if data else ():
            self._pay(frame)

    def _pay(self, frame: Frame) -> None:
        if frame.shape in self._debts:
            while self._debts.popleft() != frame.shape:
                self._grow_wary()
        elif frame.unasked or isinstance(frame.error, SilenceError):
            return
        elif self._debts:
            self._debts.popleft()
        else:
            self._grow_wary()

    async def _clear_debts(self, query: DeviceQuery, fence: DeviceQuery | None) -> None:
        self._note(await self._bus.turn())
        if query.shape not in self._debts:
            return
        self._fences_tried = (self._fences_tried + 1) % (_FENCES_IN_A_ROW + 1)
        try:
            await self.tell(fence if fence and self._fences_tried else query)
        except DeviceError as error:
            if isinstance(error, SilenceError) and query.shape in self._debts:
                raise
        self._fences_tried = 0
        if query.shape in self._debts:
            await self._settle()

    async def _settle(self) -> None:
        """It answers again, but may have more in store: write the debts off only after a long quiet."""
        quiet_s = max(_SETTLING_TIMEOUTS * self._timeout_s, _SHORTEST_SETTLING_S)
        owed = len(self._debts)
        until_s = self._clock.monotonic() + quiet_s
        deadline = asyncio.get_running_loop().time() + quiet_s
        while asyncio.get_running_loop().time() < deadline and self._debts:
            self._note(await self._port.receive(deadline))
        if 0 < len(self._debts) < owed:
            raise DeviceError("device.answers_late")
        if self._debts:
            await self._clock.pace(until_s)
            self._debts.clear()
            self._grow_wary()

    async def _see_it_stands_alone(self, query: DeviceQuery, reply: DeviceReply) -> None:
        await self._clock.pace(max(self._clock.monotonic(), reply.t_s + self._round_trip_s) + _LINGER_S)
        if self._port.take().strip(STRAY_BYTES):
            self._bus.keep_gap()
            raise self._doubled(query)

    def _doubled(self, query: DeviceQuery) -> DeviceError:
        self._debts.append(query.shape)
        return DeviceError("device.two_replies")

    def _grow_wary(self) -> None:
        self._wary_until_s = self._clock.monotonic() + _WARY_S


def _checked(frame: Frame, query: DeviceQuery) -> Frame:
    if frame.error:
        raise frame.error
    if frame.shape != query.shape:
        raise DeviceError("device.wrong_reply")
    return frame
