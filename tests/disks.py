"""Disks that fail, for tests."""

import asyncio
import resource
import shutil
from contextlib import contextmanager

from rampit_daemon.recording import write_queue


@contextmanager
def no_room(bytes_a_file=0):
    """The kernel itself refuses this process's writes to files, as root too."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (bytes_a_file, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def report_free(monkeypatch, megabytes):
    usage = shutil.disk_usage(".")._replace(free=megabytes * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)


def hurry(monkeypatch):
    """A roomy disk, whatever the machine's, which the daemon tries again at once."""
    report_free(monkeypatch, 10_000)
    monkeypatch.setattr(write_queue, "RETRY_S", 0.02)
    monkeypatch.setattr(write_queue, "_LONGEST_REST_S", 0.05)


def is_saved(state, live):
    return state.saved_seq == state.seq and not (live.disk and live.disk.unsaved)


async def until(site, condition):
    """As `Site.until`, but by real time, which is the disk's and passes without sensors too."""
    async with asyncio.timeout(60):
        while True:
            state, live = await site.remote.state(), await site.remote.live()
            if (live.seq, live.saved_seq) == (state.seq, state.saved_seq) and condition(state, live):
                return state, live
            await asyncio.sleep(0.01)
