"""A simulated rig that outlives its daemon, with the demo's foreman and a client that notes what it sees."""

import asyncio
import json
import os
import signal
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import httpx

from rampit.demo.foreman import Foreman
from rampit.demo.job import Scenario, write_site
from rampit_journal import read_journal
from rampit_schemas.config.folder import SiteFolder
from rampit_services.http.client import DaemonClient, NoAnswerError
from rampit_simulators import RigSpec, SimulatedRig
from tests.daemon.power.shared_clock import RIG, SharedClock


@asynccontextmanager
async def nursery(*wrapper):
    pipe, root = asyncio.subprocess.PIPE, Path(__file__).parents[3]
    command = (*wrapper, sys.executable, "-m", "tests.daemon.power.victim")
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # since it forks
    process = await asyncio.create_subprocess_exec(
        *command, stdin=pipe, stdout=pipe, cwd=root, env=one_thread, start_new_session=True
    )
    try:
        yield process
    except BaseException:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    finally:
        process.stdin.close()
        await process.communicate()


@asynccontextmanager
async def yard(path, daemons, seed=1):
    path.mkdir(exist_ok=True)
    clock = SharedClock(path / "clock", RIG)
    rig = SimulatedRig(clock, RigSpec(poll_hz=20), seed, path / "ports", name="A", first_pit="A-1")
    write_site(SiteFolder(path / "site"), rig.config)
    async with rig:
        yield Yard(path, daemons, clock, rig)


class Yard:
    """`sent` are the records that the client got, by `seq`, and `shown` the blows in its states."""

    def __init__(self, path, daemons, clock, rig):
        self.path, self.clock, self.rig, self._daemons = path, clock, rig, daemons
        self.journal_file = SiteFolder(path / "site").journal_file
        self.sent, self.shown = {}, {}
        self.depth_m, self._pid = 1.2, None

    async def run_daemon(self, last_moment=None, pits=None, **options):
        """Until it is killed: by its trap, once `last_moment` returns, or when so many pits are done."""
        order = {"site": str(self.journal_file.parent), "clock": str(self.path / "clock"), **options}
        self._daemons.stdin.write(f"{json.dumps(order)}\n".encode())
        self._pid = (await self._hear())["pid"]
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._kill_after(last_moment()))] if last_moment else []
            if "url" in (words := await self._hear()):
                tasks.append(group.create_task(self._kill_after(self._attend(words["url"], pits))))
                words = await self._hear()
            for task in tasks:
                task.cancel()
        assert words == {"ended": -signal.SIGKILL}

    async def pass_time(self, seconds):
        """With no daemon to poll, the clock has to be moved."""
        for _ in range(round(seconds / 0.1)):
            await self.clock.pace(self.clock.monotonic() + 0.1)

    def records(self):
        with read_journal(self.journal_file) as journal:
            return [record for chain in journal.chains for record in chain.after(0, 10**6)]

    def pits(self):
        with read_journal(self.journal_file) as journal:
            return list(journal.pits())

    async def _hear(self):
        return json.loads(await self._daemons.stdout.readline())

    async def _kill_after(self, waiting):
        await waiting
        with suppress(ProcessLookupError):
            os.kill(self._pid, signal.SIGKILL)

    async def _attend(self, url, pits):
        scenario = Scenario({"depth_m": self.depth_m})
        async with DaemonClient(url, answer_s=120) as remote:
            remote.http.base_url = f"{url}/api/v1"
            try:
                async with asyncio.TaskGroup() as group:
                    listening = group.create_task(self._listen(remote))
                    await Foreman(remote, self.rig, self.clock, scenario, self._see).work(pits)
                    listening.cancel()
            except* (httpx.TransportError, NoAnswerError):
                pass

    async def _listen(self, remote):
        since = {"Last-Event-ID": str(max(self.sent, default=0))}
        async with remote.http.stream("GET", "/events", headers=since) as answer:
            async for line in answer.raise_for_status().aiter_lines():
                if line.startswith("data: ") and "hash" in (record := json.loads(line[6:])):
                    assert self.sent.setdefault(record["seq"], record) == record

    def _see(self, state):
        self.shown |= {blow.seq: blow for blow in (state.pit.blows if state.pit else ())}
