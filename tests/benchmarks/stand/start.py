"""From launching the unaltered `rampit run` to its first sample, with the journal out of the disk cache."""

import os
import time
from statistics import median

from rampit_schemas.config.folder import SiteFolder
from rampit_services.http.client import DaemonClient
from tests import big_journal
from tests.benchmarks.stand.figures import LONG, Figure
from tests.benchmarks.stand.processes import feign_backup, python, site_with, until
from tests.benchmarks.stand.yard import LifeClock, count_polls, simulated_rig

STARTS, LIMIT_S = 5, 2.0


async def start():
    with site_with(LONG) as site:
        await _start(site)  # compiles the byte code
        (site / "journal.bookmark").unlink()
        first_s, _ = await _start(site)
        sampled_s, answered_s = zip(*[await _start_next_day(site) for _ in range(STARTS)], strict=True)
    what, target = f"start to first sample, {LONG:,} blows on disk", f"within {LIMIT_S:g} s"
    measured = f"{median(sampled_s):.2f} s, worst of {STARTS} {max(sampled_s):.2f}"
    yield Figure(what, target, measured, max(sampled_s) <= LIMIT_S)
    yield Figure(
        "the same without a bookmark, as after a restore", target, f"{first_s:.2f} s", first_s <= LIMIT_S
    )
    yield Figure("start to the API's first answer", "", f"{median(answered_s):.2f} s")


async def _start_next_day(site):
    big_journal.add_shift(site)
    feign_backup(site)
    return await _start(site)


async def _start(site):
    async with simulated_rig(LifeClock(), site=site) as rig:
        polls_s, folder = count_polls(rig), SiteFolder(site)
        _drop_from_cache(site)
        began_s = time.monotonic()
        async with python("rampit", "run", site) as daemon:
            await until(lambda: len(polls_s) > 1 and folder.address(), daemon)
            async with DaemonClient(folder.address()) as remote:
                await remote.state()
            # The second request shows that the answer to the first was taken.
            return polls_s[1] - began_s, time.monotonic() - began_s


def _drop_from_cache(site):
    for path in site.glob("journal.*"):
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
