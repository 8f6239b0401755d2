"""Real daemons for tests: on a simulated rig over pseudo-terminals, or on a rig with no instruments."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import datetime, timedelta, timezone

import tomlkit

from rampit.demo.foreman import Foreman
from rampit.demo.job import SCENARIOS, write_site
from rampit_daemon import serve
from rampit_daemon.background.chores import export_in_subprocess
from rampit_journal import read_journal
from rampit_schemas.api.commands import AddBlow, TypeDepth
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_services.http.client import DaemonClient
from rampit_simulators import RigSpec, SimulatedClock, SimulatedRig

MORNING = datetime(2026, 5, 12, 8, 0, tzinfo=timezone(timedelta(hours=5)))


class Site:
    """The demo's job: a 5 t rammer, 6 m drop, pits of 1.2 m, and a shot asked for after the last blow."""

    def __init__(self, path, clock, rig=None):
        self.path, self.folder, self.clock, self.rig = path, SiteFolder(path), clock, rig
        self._daemon, self.running = AsyncExitStack(), False

    async def start(self):
        running = serve(self.path, clock=self.clock, exporter=export_in_subprocess)
        self.url = await self._daemon.enter_async_context(running)
        self.remote = await self._daemon.enter_async_context(DaemonClient(self.url, answer_s=120))
        self.http, self.send = self.remote.http, self.remote.send
        self.http.base_url = f"{self.url}/api/v1"
        self.running = True

    async def stop(self):
        self.running = False
        await self._daemon.aclose()

    def edit(self, file="site.toml", **tables):
        """Merges keys into the file's tables."""
        document = tomlkit.parse((self.path / file).read_text(encoding="utf-8"))
        for name, value in tables.items():
            document[name] = {**document.get(name, {}), **value} if isinstance(value, dict) else value
        (self.path / file).write_text(tomlkit.dumps(document), encoding="utf-8")

    def pits(self):
        with read_journal(self.folder.journal_file) as journal:
            return list(journal.pits())

    def records(self, *kinds):
        with read_journal(self.folder.journal_file) as journal:
            return journal.rigs[0].of_kinds(*kinds)

    async def pit(self):
        return (await self.remote.state()).pit

    async def wait(self, seconds):
        """Of simulated time, which passes only on a rig with sensors."""
        await self.clock.until(self.clock.monotonic() + seconds)

    async def until(self, condition):
        """Gives (state, live) once `condition(state, live)` holds."""
        async with asyncio.timeout(90):
            while True:
                state, live = await self.remote.state(), await self.remote.live()
                if live.seq == state.seq and condition(state, live):
                    return state, live
                await self.wait(0.2)

    async def work(self, pits, scenario="plain", on_state=lambda state: None):
        """Has the demo's foreman finish so many pits."""
        await Foreman(self.remote, self.rig, self.clock, SCENARIOS[scenario], on_state).work(pits)

    async def blow(self, depth_m=None):
        """A blow by hand, and the depth after it by tape."""
        self.clock.advance(12)
        receipt = await self.send(AddBlow())
        if depth_m is not None:
            await self.send(TypeDepth(depth_m=depth_m))
        return receipt.records[0].seq


@asynccontextmanager
async def simulated_site(path, spec=None, *, seed=1, speed=None, profiles=None):
    """The rammer lies on pit A-1 until `site.rig.crew.start()`."""
    clock = SimulatedClock(MORNING, speed)
    rig = SimulatedRig(
        clock, spec or RigSpec(), seed, path / "ports", name="A", first_pit="A-1", profiles=profiles
    )
    write_site(SiteFolder(path), rig.config)
    async with rig, _started(Site(path, clock, rig)) as site:
        yield site


@asynccontextmanager
async def bare_site(path):
    """No instruments. Time passes only by `site.clock.advance`."""
    if not SiteFolder(path).rig_file.exists():
        write_site(SiteFolder(path), RigConfig(name="A"))
    async with _started(Site(path, SimulatedClock(MORNING))) as site:
        yield site


@asynccontextmanager
async def _started(site):
    await site.start()
    try:
        yield site
    finally:
        await site.stop()
