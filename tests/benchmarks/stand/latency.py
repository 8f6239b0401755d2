"""From the sample that decides a blow or a set to its record at a client."""

import asyncio
from statistics import median

from rampit_journal.backups.catalogue import backups_folder, backups_in
from rampit_schemas.api.answers import ExportOrder, ExportProgress
from rampit_schemas.config.folder import SiteFolder
from tests.benchmarks.stand.figures import LONG, SHORT, Figure, percentile
from tests.benchmarks.stand.processes import site_with
from tests.benchmarks.stand.yard import hurried

RECORDS = 300  # if none of so many is late, the true p99 is within the limit with 95 % confidence
LIMIT_MS = 50


async def latency():
    with site_with(LONG) as site:
        async with hurried(site, brakes=True) as run:
            figure = await _measure(run, "deciding sample to record at a client")
    yield figure


async def export():
    with site_with(SHORT) as site:
        async with hurried(site, brakes=True) as run, asyncio.TaskGroup() as group:
            done = []
            exporting = group.create_task(_export_on_and_on(run.cab.http, site / "exports", done))
            figure = await _measure(run, "the same during exports", enough=done.__len__)
            exporting.cancel()
    yield figure


async def backup():
    with site_with(LONG, backup_due=True) as site:

        def backed_up():
            assert run.cab.last_live.backup_fault is None
            return backups_in(backups_folder(SiteFolder(site).journal_file))

        async with hurried(site, brakes=True) as run:
            figure = await _measure(run, "the same during a backup", backed_up)
    yield figure


async def _measure(run, what, enough=lambda: True):
    count = 0
    while count < RECORDS or not enough():
        await asyncio.wait_for(run.cab.until_arrivals(count := count + 1), 60)
    decided, arrivals_s = run.stopwatches("decided")[:count], run.cab.arrivals_s[:count]
    times_ms = [1000 * (came_s - sent_s) for (sent_s,), came_s in zip(decided, arrivals_s, strict=True)]
    assert min(times_ms) > 0, "decisions and records are out of step"
    p99_ms, late = percentile(times_ms, 0.99), sum(time_ms > LIMIT_MS for time_ms in times_ms)
    spread = f"median {median(times_ms):.0f}, worst {max(times_ms):.0f}; {late} of {count} over {LIMIT_MS}"
    return Figure(what, f"p99 within {LIMIT_MS} ms", f"{p99_ms:.0f} ms; {spread}", p99_ms <= LIMIT_MS)


async def _export_on_and_on(http, folder, done):
    order = ExportOrder(folder=str(folder), lang="ru").model_dump()
    while True:
        progress = _progress(await http.post("/exports", json=order))
        while not progress.finished:
            await asyncio.sleep(0.2)
            progress = _progress(await http.get("/exports/latest"))
        assert progress.problem is None, progress.problem
        done.append(progress.path)


def _progress(answer):
    return ExportProgress.model_validate_json(answer.raise_for_status().content)
