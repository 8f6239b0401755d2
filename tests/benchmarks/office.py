"""50 rigs sync 200,000 blows to one `rampit office` at once, and then the plan page is asked for.

`.ci/postgresql python -m tests.benchmarks.office [BLOWS]`; with no PostgreSQL, only SQLite is measured.
The rigs are threads of this process. Each runs the code of `rampit sync` on a journal with raw samples.
"""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from rampit.syncing import RigSync
from rampit_journal.read.reader import heads_of
from rampit_journal.store.location import store_of
from rampit_office.sync.client import OfficeClient
from rampit_schemas.config.folder import SiteFolder
from rampit_services.admin.tokens import add as add_token
from tests import big_journal
from tests.stores import SERVER, new_database

RIGS, LATER_VISITS = 50, 10
TARGET_BLOWS_S, TARGET_PAGE_S = 2000, 1.0


@contextmanager
def office_on(database):
    with TemporaryDirectory(dir=big_journal.SCRATCH) as scratch:
        options = ("--port", "0", "--lang", "en", *(("--database", database) if database else ()))
        command = (sys.executable, "-m", "rampit", "office", scratch, *options)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield SiteFolder(Path(scratch)), process.stdout.readline().split()[-1], process.pid
            finally:
                process.terminate()


def cpu_s(pid):
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def peak_mb(pid):
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def push_all(sites, tokens, url):
    def sync(site, token):
        with OfficeClient(url, token, "en") as link:
            return RigSync(site, link).run("en")

    with ThreadPoolExecutor(len(sites)) as rigs:
        reports = list(rigs.map(sync, sites, tokens))
    assert not any(report.problem for report in reports), reports
    return sum(report.sent for report in reports)


def page_times_s(url):
    times = []
    with httpx.Client(trust_env=False, timeout=300, verify=False) as browser:
        for _ in range(1 + LATER_VISITS):
            began = time.perf_counter()
            browser.get(url).raise_for_status()
            times.append(time.perf_counter() - began)
    return times


def measure(name, sites, blows, database=None):
    with office_on(database) as (office, url, pid):
        shutil.copy(sites[0].site_file, office.site_file)
        tokens = [add_token(office.path, site.rig().name, "rig")[0] for site in sites]
        clocks = (time.perf_counter, time.process_time, lambda: cpu_s(pid))
        began = [clock() for clock in clocks]
        sent = push_all(sites, tokens, url)
        took_s, rigs_s, server_s = (clock() - then for clock, then in zip(clocks, began, strict=True))
        first_s, *later_s = page_times_s(url)
        assert set(heads_of(store_of(office))) == {h for site in sites for h in heads_of(site.journal_file)}
        print(f"{name}: {len(sites)} rigs, {blows} blows, {sent} records in {took_s:.1f} s")
        print(f"  {blows / took_s:.0f} blows a second (target {TARGET_BLOWS_S} or more)")
        print(f"  CPU: the rigs {rigs_s:.1f} s, the office {server_s:.1f} s; its peak {peak_mb(pid):.0f} MB")
        print(f"  the plan: {first_s:.2f} s at once, then {median(later_s):.3f} s (target {TARGET_PAGE_S})")
    return blows / took_s >= TARGET_BLOWS_S and max(first_s, *later_s) <= TARGET_PAGE_S


def main(blows=200_000):
    sites = [SiteFolder(big_journal.cached(blows // RIGS, f"R{n + 1}", strip=n)) for n in range(RIGS)]
    met = [measure("SQLite", sites, blows)]
    if SERVER:
        with new_database() as url:
            met.append(measure("PostgreSQL", sites, blows, url))
    else:
        print("PostgreSQL: not measured. Run this under .ci/postgresql.")
    print("Targets met." if all(met) else "A TARGET IS MISSED.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
