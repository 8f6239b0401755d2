"""The simulated rig in this process, on pseudo-terminals, and a daemon for it in another."""

import asyncio
import json
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit.demo.foreman import Foreman
from rampit.demo.job import SCENARIOS, write_site
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_simulators import RigSpec, SimulatedClock, SimulatedRig
from tests.benchmarks.stand.board import BRAKES, LEAP_S, REPLIED_S, SEEN, TIME_S, make_board
from tests.benchmarks.stand.cab import Cab
from tests.benchmarks.stand.processes import python, until
from tests.rigs import MORNING

POLL_HZ = 50


class LifeClock(SystemClock):
    async def until(self, t_s):
        await self.pace(t_s)


class SharedClock(SimulatedClock):
    def __init__(self, board):
        self._board = board
        super().__init__(MORNING)

    @property
    def _t_s(self):
        return self._board[TIME_S]

    @_t_s.setter
    def _t_s(self, t_s):
        self._board[TIME_S] = t_s

    def advance(self, seconds):
        self._board[REPLIED_S] = time.monotonic()
        super().advance(seconds)


@asynccontextmanager
async def simulated_rig(clock, poll_hz=POLL_HZ, site=None):
    with TemporaryDirectory() as ports:
        rig = SimulatedRig(clock, RigSpec(poll_hz=poll_hz), 1, Path(ports), name="A")
        if site:
            write_site(SiteFolder(site), rig.config)
        async with rig:
            yield rig


def count_polls(rig):
    """The list that it gives gets the time of each request that a sensor answers."""
    times_s = []

    def counting(hear):
        return lambda data: [times_s.append(time.monotonic()) or reply for reply in hear(data)]

    for device in (rig.devices["load"], rig.devices["position"]):
        device.hear = counting(device.hear)
    return times_s


@asynccontextmanager
async def at_work(site, daemon, rig, clock, on_arrival=lambda: None, browses=True):
    """The demo's foreman rams pit after pit."""
    await until(SiteFolder(site).address, daemon)
    async with Cab(SiteFolder(site).address(), on_arrival) as cab, asyncio.TaskGroup() as group:
        tasks = [group.create_task(cab.follow())]
        if browses:
            tasks.append(group.create_task(cab.browse()))
        await cab.live()
        foreman = Foreman(cab, rig, clock, SCENARIOS["plain"], lambda state: None)
        tasks.append(group.create_task(foreman.work(None)))
        yield cab
        for task in tasks:
            task.cancel()


@dataclass
class Hurried:
    daemon: asyncio.subprocess.Process
    cab: Cab
    board: memoryview
    folder: Path

    def stopwatches(self, name):
        lines = (self.folder / "stopwatches").read_text().split("\n")[:-1]
        return [line[1:] for line in map(json.loads, lines) if line[0] == name]


@asynccontextmanager
async def hurried(site, *, brakes, leap_s=0.0, browses=True):
    """Time passes as fast as the daemon polls. board.py says what the options do."""
    with TemporaryDirectory() as scratch:
        board = make_board(Path(scratch) / "board")
        board[BRAKES], board[LEAP_S], clock = brakes, leap_s, SharedClock(board)

        def seen():
            board[SEEN] += 1

        async with simulated_rig(clock, site=site) as rig, _serving_leaps(rig, board) as pipe:
            launch = ("tests.benchmarks.stand.hurried", scratch, pipe, "run", site)
            async with (
                python(*launch, pass_fds=[pipe]) as daemon,
                at_work(site, daemon, rig, clock, seen, browses) as cab,
            ):
                yield Hurried(daemon, cab, board, Path(scratch))


@asynccontextmanager
async def _serving_leaps(rig, board):
    def answer():
        ours.recv_bytes()
        ours.send(list(_readings(rig, board[TIME_S], board[LEAP_S])))

    ours, theirs = Pipe()
    with ours, theirs:
        asyncio.get_running_loop().add_reader(ours, answer)
        try:
            yield theirs.fileno()
        finally:
            asyncio.get_running_loop().remove_reader(ours)


def _readings(rig, t_s, for_s):
    """What the devices would have answered."""
    physics, counts, turn_s = rig._physics, rig._wiring.counts, 0.5 / POLL_HZ
    physics.lamp.show(rig.lit)
    for _ in range(round(for_s * POLL_HZ)):
        physics.advance_to(t_s := t_s + turn_s)
        yield "load", t_s, rig.sensors.load_kn(t_s)
        physics.advance_to(t_s := t_s + turn_s)
        yield "position", t_s, round(counts(rig.sensors.position_m(t_s)))
