"""The bytes and the times on the wire, against published frames."""

import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime

import pytest

from rampit_simulators import devices
from rampit_simulators.clock import SimulatedClock
from rampit_simulators.devices.lines import Wire

ASK = bytes.fromhex("01 04 00 01 00 02 20 0B")
ANSWER = bytes.fromhex("01 04 04 00 00 2F F0 E7 F0")


class Cable:
    def __init__(self, device):
        self.clock = SimulatedClock(datetime(2026, 5, 4, tzinfo=UTC))
        self.written = []
        self.wire = Wire([device], self.clock, 9600, self.written.append)

    async def carry(self, data=b"", then_s=0.0):
        """What comes back while the clock is moved on by `then_s`."""
        self.wire.receive(data)
        for _ in range(100):
            await asyncio.sleep(0)
            self.clock.advance(then_s / 100)
        back, self.written[:] = b"".join(self.written), []
        return back


@asynccontextmanager
async def wired(device):
    cable = Cable(device)
    task = asyncio.create_task(cable.wire.run())
    yield cable
    task.cancel()
    await asyncio.wait([task])


async def test_a_poll_takes_its_wire_time_and_is_found_among_noise():
    async with wired(devices.LikaEncoder(lambda: 12272)) as cable:
        assert await cable.carry(ASK) == ANSWER
        assert cable.clock.monotonic() == pytest.approx(17 / 960 + 0.001)
        assert await cable.carry(b"\x00\xff" + ASK[:3]) == b""
        assert await cable.carry(ASK[3:]) == ANSWER
        assert await cable.carry(ASK[:-1] + b"\x00") == b""


async def test_a_poor_adapter():
    async with wired(devices.LikaEncoder(lambda: 12272)) as cable:
        cable.wire.faults.echo, cable.wire.faults.stray = True, b"\x00"
        assert await cable.carry(ASK) == ASK + b"\x00" + ANSWER + b"\x00"


@pytest.mark.parametrize(
    ("while_late", "at_once", "later"), [("deaf", 0, 1), ("queued", 0, 2), ("prompt", 1, 1)]
)
async def test_a_late_reply(while_late, at_once, later):
    encoder = devices.LikaEncoder(lambda: 12272)
    encoder.faults.late_s, encoder.faults.while_late = [1.0], while_late
    async with wired(encoder) as cable:
        assert await cable.carry(ASK) == b""
        assert await cable.carry(ASK) == ANSWER * at_once
        assert await cable.carry(then_s=2.0) == ANSWER * later


@pytest.mark.parametrize("while_late", ["deaf", "queued"])
async def test_a_reply_that_falls_due_under_the_next_request_still_comes_first(while_late):
    counts = iter([12272, 0])
    encoder = devices.LikaEncoder(lambda: next(counts))
    encoder.faults.late_s, encoder.faults.while_late = [1.0], while_late
    async with wired(encoder) as cable:
        assert await cable.carry(ASK) == b""
        cable.clock.advance(1.005)
        both = await cable.carry(ASK)
    assert (both[: len(ANSWER)], len(both)) == (ANSWER, 2 * len(ANSWER))


async def test_a_level_measures_in_the_clocks_time_and_does_not_move_it():
    async with wired(devices.LeicaLevel(lambda: 1.0509, lambda: 24.1234)) as cable:
        assert await cable.carry(b"GET/M/WI32/WI330\r\n") == b""
        assert cable.clock.monotonic() == 0
        assert await cable.carry(b"a\r\n", then_s=2.0) == b"@W400\r\n"
        assert await cable.carry(then_s=2.0) == b"32...6+00241234 330.06+00010509 \r\n"
        assert await cable.carry(b"DANCE\r\n", then_s=1.0) == b"@W427\r\n"


async def test_a_dini_keeps_its_columns():
    level = devices.DiniLevel(lambda: -0.35)
    async with wired(level) as cable:
        level.press_key("12")
        line = (await cable.carry(then_s=4.0)).decode().removesuffix("\r\n")
    assert len(line) == 119
    assert [column for column, char in enumerate(line, 1) if char == "|"] == [7, 17, 49, 72, 95, 118]
    assert (line[21:29], line[49:71].split()) == ("      12", ["R", "-0.35000", "m"])


async def test_tenso_answers_the_published_request():
    async with wired(devices.TensoTransmitter(lambda: -1.2345 * 9.81)) as cable:
        reply = await cable.carry(bytes.fromhex("FF 01 C3 E3 FF FF"))
    assert (reply[:7].hex(" "), reply[-2:]) == ("ff 01 c3 45 23 01 91", b"\xff\xff")
