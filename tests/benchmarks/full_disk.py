"""What it costs to work in memory until it is full: `python -m tests.benchmarks.full_disk [BLOWS]`."""

import os
import shutil
import statistics
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit_calc.works.kinds import design_pit
from rampit_daemon.recording.opening import open_buffered
from rampit_daemon.recording.transactions import TransactionRunner
from rampit_daemon.state.clock import ShiftClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import blows, pits
from rampit_schemas.works.design import PlannedPit
from rampit_simulators import SimulatedClock
from tests.big_journal import SCRATCH, cached
from tests.disks import no_room
from tests.rigs import MORNING

BLOWS_A_PIT, TRACE_BYTES = 20, 5000


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def begin(number, tx):
    if pit := tx.state.open_pit:
        tx.write(pits.PitClosed(outcome="done", verdict="conforms"), pit=pit.id)
    design = design_pit(PlannedPit(pit=f"N-{number}", depth_m=1.2), tx.site, None, None)
    tx.write(pits.PitBegun(design=design))


def strike(count, tx):
    surface_m, bottom_m = (-1.2 * (k / BLOWS_A_PIT) ** 0.65 for k in (count, count + 1))
    pit = tx.state.open_pit.id
    struck = blows.Blow(release_m=surface_m + 6, surface_m=surface_m, seated=not count, lifted_kn=49)
    blow = tx.write(struck, pit=pit, origin="sensor")
    trace = tx.keep_trace(os.urandom(TRACE_BYTES))
    measured = blows.SetMeasured(bottom_m=bottom_m, sigma_m=0.001, pull_kn=90, evidence=trace)
    tx.write(measured, pit=pit, ref=blow.seq, origin="sensor")


def ram(runner, clock, number):
    """Gives the processor's time for each blow with its set."""
    runner.do(partial(begin, number))
    for count in range(BLOWS_A_PIT):
        clock.advance(13)
        began_s = time.thread_time()
        runner.do(partial(strike, count))
        yield 1000 * (time.thread_time() - began_s)


def measure(folder):
    site, rig, clock = folder.site(), folder.rig(), SimulatedClock(MORNING)
    with open_buffered(folder, rig, shift_clock := ShiftClock(clock)) as writer:
        runner = TransactionRunner(writer, site, rig, folder, shift_clock)
        saved_ms = [ms for number in range(10) for ms in ram(runner, clock, -number - 1)]
        before_mb, unsaved_ms = resident_mb(), []
        with no_room():
            while writer.backlog is None or writer.backlog.room > 100:
                unsaved_ms += ram(runner, clock, len(unsaved_ms))
        held, grown_mb = writer.backlog, resident_mb() - before_mb
        print(
            f"held: {held.records} records, {held.blows} blows, {len(held.traces)} traces, {grown_mb:.0f} MB"
        )
        for title, spent_ms in (("saved", saved_ms), ("unsaved, the last 200", unsaved_ms[-200:])):
            print(f"a blow, {title}: median {statistics.median(spent_ms):.1f} ms of CPU")
        began_s, began_cpu_s = time.perf_counter(), time.thread_time()
        writer.catch_up()
        assert writer.backlog is None
        took_s, cpu_s = time.perf_counter() - began_s, time.thread_time() - began_cpu_s
        print(f"catching up: {took_s:.1f} s, {cpu_s:.1f} s of CPU")


if __name__ == "__main__":
    source = cached(*map(int, sys.argv[1:]))
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        measure(SiteFolder(Path(shutil.copytree(source, Path(scratch) / "site"))))
