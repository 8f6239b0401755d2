"""A kill leaves the kernel's cache alive, and a power cut does not. So the daemon is run under strace, and
the journal is rebuilt from only those writes that had been synced at each moment."""

import os
import re
import shutil
import subprocess
from functools import partial
from itertools import count
from random import Random

import pytest

from rampit_journal import read_journal, verify_journal
from rampit_journal.write.writer import write_journal
from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.daemon.power.disk_model import STRACE, Disk, cut_short, out_of_order, scribbled
from tests.daemon.power.yard import nursery, yard
from tests.rigs import MORNING

TEARS = (cut_short, out_of_order, scribbled)
_SEQ = re.compile(
    rb'"seq":(\d+)'
)  # of a record, of a blow in a pit, or of the last record that a state shows


@pytest.fixture(autouse=True)
def _strace():
    if (
        not shutil.which("strace")
        or subprocess.run([*STRACE, "true"], capture_output=True, check=False).returncode
    ):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("strace is missing, or may not trace here")


async def traced(path, kind, number=1, **options):
    """Until the client has been sent so many records of that kind."""

    async def sent():
        while sum(record["body"]["kind"] == kind for record in site.sent.values()) < number:
            await site.clock.until(site.clock.monotonic() + 0.5)

    async with nursery(*STRACE, "-o", path / "trace") as daemons, yard(path.resolve(), daemons) as site:
        await site.run_daemon(sent, **options)
    return site


def hashes_in(journal_file):
    with read_journal(journal_file) as journal:
        return [record.hash for chain in journal.chains for record in chain.after(0, 10**6)]


def assert_carries_on(journal_file):
    with write_journal(journal_file, "A", True, SimulatedClock(MORNING)) as writer, writer.entry() as entry:
        entry.append(Draft(Note(text="after the cut")))
    assert verify_journal(journal_file) == []


def cut_everywhere(site, tears_a_sync):
    """As each new record is announced, and before each sync ends. Gives the counts of the two."""
    disk, rng, whole = Disk(site.journal_file.parent), Random(1), hashes_in(site.journal_file)
    folder, announced, cuts, tears = site.path / "cut", 0, 0, count()
    for answer in disk.replay(site.path / "trace"):
        if answer is None:
            ways = [partial(TEARS[next(tears) % 3], rng) for _ in range(tears_a_sync * bool(announced))]
        else:
            before, announced = announced, max([announced, *map(int, _SEQ.findall(answer))])
            ways = [lambda file: file.synced] * (announced > before)
            cuts += len(ways)
        for tear in ways:
            left = hashes_in(journal_file := disk.cut(folder, tear))
            assert len(left) >= announced, "announced before it was on the disk"
            assert left == whole[: len(left)]
            if answer is None:
                assert_carries_on(journal_file)
            shutil.rmtree(folder)
    assert announced >= max(site.sent)
    return cuts, next(tears)


async def test_a_power_cut_loses_nothing_that_was_announced(tmp_path):
    site = await traced(tmp_path, "set_measured")
    assert min(cut_everywhere(site, tears_a_sync=2)) >= 5


async def test_the_check_fails_a_journal_that_does_not_sync_each_commit(tmp_path):
    site = await traced(tmp_path, "shift_opened", pragma="PRAGMA synchronous = NORMAL")
    with pytest.raises(AssertionError, match="announced before it was on the disk"):
        cut_everywhere(site, tears_a_sync=0)


@pytest.mark.campaign
async def test_power_cuts_through_several_pits_and_a_checkpoint(tmp_path):
    site = await traced(tmp_path, "set_measured", 80)
    assert site.journal_file.stat().st_size > 100_000  # only a checkpoint fills this file
    print(cut_everywhere(site, tears_a_sync=6))
