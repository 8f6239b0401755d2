"""Runs the daemon on a site, with its API and its chores."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from contextlib import asynccontextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from rampit_daemon.background.exports import Exporter, ExportRunner
from rampit_daemon.daemon import Daemon
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError, ungrouped
from rampit_services.http.tokens import TokenFile

# Runs beside the daemon from when the API listens, and is cancelled when the daemon stops.
Chore = Callable[[Daemon], Coroutine[Any, Any, None]]


@asynccontextmanager
async def serve(
    site: Path,
    *,
    clock: Clock | None = None,
    wait_for_ports: bool = False,
    exporter: Exporter | None = None,
    chores: Sequence[Chore] = (),
) -> AsyncIterator[str]:
    """Gives the API's URL. If the daemon fails, the block is cancelled and the failure raised."""
    folder = SiteFolder(site)
    site_config, rig = folder.site(), folder.rig()
    if rig.api.needs_tokens and not TokenFile(folder.path).grants():
        raise RampitError("access.no_tokens", file=folder.rig_file, site=folder.path)
    daemon = Daemon(folder, site_config, rig, clock or SystemClock(), wait_for_ports)
    async with (
        daemon.running(),
        _running_beside([Daemon.work], daemon),
        _listening(daemon, rig, ExportRunner(folder, exporter)) as url,
        _running_beside(chores, daemon),
    ):
        yield url


@asynccontextmanager
async def _listening(daemon: Daemon, rig: RigConfig, exports: ExportRunner) -> AsyncIterator[str]:
    """The web framework takes a third of the start to load, and the sensors need not wait for it."""
    await asyncio.to_thread(import_module, "rampit_daemon.api.app")
    from rampit_daemon.api.app import listening

    async with listening(daemon, rig, exports) as url:
        yield url


@asynccontextmanager
async def _running_beside(chores: Sequence[Chore], daemon: Daemon) -> AsyncIterator[None]:
    with ungrouped():
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(chore(daemon)) for chore in chores]
            try:
                yield
            finally:
                for task in tasks:
                    task.cancel()
