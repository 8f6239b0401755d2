"""Wires the demo together. The daemon gets only a site folder and a clock, as on a real rig."""

import asyncio
import os
import sys
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit.demo.foreman import Foreman
from rampit.demo.job import Scenario, more_pits, rig_name, write_site
from rampit.options import print_json
from rampit.running import run_until_stopped
from rampit_daemon import serve
from rampit_daemon.background.chores import export_in_subprocess
from rampit_journal import read_journal
from rampit_journal.write.writer import sole_writer
from rampit_schemas.api.answers import State
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import UnwritableFileError
from rampit_schemas.texts import Lang
from rampit_services.http.client import DaemonClient
from rampit_simulators import SimulatedClock, SimulatedRig

SPEED = 5.0
GROUND_FILE = "simulated-ground.json"


@dataclass(frozen=True)
class Demo:
    """What to run. With `pits` None it goes on until it is stopped."""

    site: Path
    scenario: Scenario
    rig: str | None = None
    seed: int = 1
    fast: bool = True
    pits: int | None = 1


async def run_demo(demo: Demo, on_state: Callable[[State], None]) -> None:
    async with _simulated_rig(demo) as (rig, clock, url), DaemonClient(url, answer_s=120) as client:
        await Foreman(client, rig, clock, demo.scenario, on_state).work(demo.pits)


def run_headless(demo: Demo) -> None:
    try:
        run_until_stopped(run_demo(demo, _BlowPrinter()))
    except BrokenPipeError:  # as into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


async def with_terminal(demo: Demo, lang: Lang) -> int:
    """Whichever ends first ends the other. A demo that cannot start never takes over the screen."""
    from rampit_tui import TerminalApp  # a headless demo does not wait for it

    terminal, begun = TerminalApp(SiteFolder(demo.site).address, lang), asyncio.Event()
    ramming = asyncio.create_task(run_demo(demo, lambda _: begun.set()))
    ramming.add_done_callback(lambda _: terminal.exit() if begun.is_set() else begun.set())
    try:
        await begun.wait()
        if not ramming.done():
            await terminal.run_async()
    finally:
        ramming.cancel()
        await asyncio.wait([ramming])
    if not ramming.cancelled():
        ramming.result()
    return terminal.return_code or 0


@asynccontextmanager
async def _simulated_rig(demo: Demo) -> AsyncIterator[tuple[SimulatedRig, SimulatedClock, str]]:
    site, ground = SiteFolder(demo.site), demo.site / GROUND_FILE
    name = _prepare(site, demo.rig)
    with sole_writer(ground), TemporaryDirectory() as ports:
        clock = SimulatedClock(_start_time(site), None if demo.fast else SPEED)
        spec, first_pit = demo.scenario.spec, more_pits(name, 0)[0].pit
        rig = SimulatedRig(clock, spec, demo.seed, Path(ports), ground, name=name, first_pit=first_pit)
        write_site(site, rig.config)
        async with rig, serve(demo.site, clock=clock, exporter=export_in_subprocess) as url:
            yield rig, clock, url


def _prepare(site: SiteFolder, wanted_rig: str | None) -> str:
    """Makes the folder, and gives the rig's name."""
    try:
        name = rig_name(site, wanted_rig)
        site.path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnwritableFileError("file.unwritable", file=site.path, cause=error.strerror) from None
    return name


def _start_time(site: SiteFolder) -> datetime:
    """Simulated time runs ahead, so the last run may have ended in the future."""
    now = datetime.now(UTC).astimezone()
    with read_journal(site.journal_file) as journal:
        ends = [chain.head().time + timedelta(minutes=1) for chain in journal.rigs]
    return max([now, *ends]).astimezone(now.tzinfo)


class _BlowPrinter:
    """Blows that were settled before the first state that it sees belong to an earlier run."""

    def __init__(self) -> None:
        self._printed: set[int] | None = None
        self._unsaved: deque[tuple[int, dict[str, object]]] = deque()

    def __call__(self, state: State) -> None:
        settled = [blow for blow in state.pit.blows if not blow.awaited] if state.pit else []
        for blow in settled:
            if state.pit and self._printed is not None and blow.seq not in self._printed:
                lengths_m = {"drop_m": blow.drop_m, "set_m": blow.set_m, "depth_m": blow.depth_m}
                rounded = {key: value and round(value, 4) for key, value in lengths_m.items()}
                self._unsaved.append((state.seq, {"pit": state.pit.number, "blow": blow.number, **rounded}))
        self._printed = {blow.seq for blow in settled}
        while self._unsaved and self._unsaved[0][0] <= state.saved_seq:
            print_json(self._unsaved.popleft()[1])
