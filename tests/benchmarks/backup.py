"""What a backup and a salvage cost: `python -m tests.benchmarks.backup [BLOWS]`."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit_journal.salvage.restoring import mend
from rampit_schemas.clock import SystemClock
from tests.big_journal import SCRATCH, cached
from tests.journal.upkeep import PAGE, append, overwrite, writing


def start(*arguments):
    command = ["nice", sys.executable, "-m", "rampit", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL)


def run(title, *arguments):
    began_s, process = time.perf_counter(), start(*arguments)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    took_s, cpu_s = time.perf_counter() - began_s, usage.ru_utime + usage.ru_stime
    print(f"{title}: {took_s:.1f} s, {cpu_s:.1f} s of CPU")


def commits(title, writer, go_on):
    spent_ms = []
    while go_on(len(spent_ms)):
        began_s = time.perf_counter()
        append(writer, 1)
        spent_ms.append(1000 * (time.perf_counter() - began_s))
        time.sleep(0.02)
    p99_ms = statistics.quantiles(spent_ms, n=100, method="inclusive")[-1]
    print(f"{title}: median {statistics.median(spent_ms):.1f} ms, p99 {p99_ms:.1f} ms, of {len(spent_ms)}")


def measure(site):
    journal = site / "journal.db"
    print(f"journal: {journal.stat().st_size / 2**20:.0f} MB")
    run("verify", "verify", site)
    run("backup", "backup", site)
    with writing(site) as writer:
        commits("a commit", writer, lambda count: count < 300)
        with start("backup", site) as process:
            commits("a commit during a backup", writer, lambda _: process.poll() is None)
    began_s = time.perf_counter()
    assert mend(journal, SystemClock()) is None
    print(f"the look at a start: {1000 * (time.perf_counter() - began_s):.0f} ms")
    for title in ("salvage with a backup", "salvage with none"):
        overwrite(journal, 0, bytes(PAGE))
        run(title, "restore", site)
        shutil.rmtree(site / "backups", ignore_errors=True)


if __name__ == "__main__":
    original = cached(int(sys.argv[1]) if sys.argv[1:] else 20_000)
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        site = Path(shutil.copytree(original, Path(scratch) / "site"))
        os.sync()
        measure(site)
