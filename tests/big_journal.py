"""Builds a site with a long history, for benchmarks: `python -m tests.big_journal DIR [BLOWS]`."""

import hashlib
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit.demo.job import write_site
from rampit_calc.works.kinds import design_pit
from rampit_journal import read_journal
from rampit_journal.read.cache import rules_id
from rampit_journal.store.rows import HASHED
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records import Correction, blows, job, pits
from rampit_schemas.works.advice import Advice
from rampit_schemas.works.design import PlannedPit
from rampit_simulators import SimulatedClock
from tests.bulk import bulk_chain, unique_chunks
from tests.rigs import MORNING

RAMMING_BLOWS, FINISHING_BLOWS, PITS_A_SHIFT = 17, 3, 50
PITS_A_WARNING, PITS_A_CORRECTION, SPARE_PITS = 5, 100, 500
SCRATCH = Path(__file__).parents[1] / "build" / "benchmarks"  # on a real disk, which /tmp may not be

_FORMAT = "SELECT sql FROM sqlite_master UNION ALL SELECT body FROM records WHERE seq > 1"
_BENCHMARK = job.Benchmark(name="Rp1", level_m=100.85, backsight_m=1.384)
_GO = Advice(signal="go", reason="short_of_depth", drop_m=6.0)


def build(path, blow_count=200_000, rig="A", *, full=False, strip=0):
    """Pits A-1 onward are rammed, and some more are scheduled. `strip` moves them clear of other rigs'.

    A `full` journal also has what a working rig leaves: raw samples for each blow, two level shots a pit,
    acknowledged warnings and corrections.
    """
    folder, clock = SiteFolder(path), SimulatedClock(MORNING - timedelta(days=300))
    path.mkdir(parents=True, exist_ok=True)
    write_site(folder, RigConfig(name=rig, simulated=True))
    count = blow_count // (RAMMING_BLOWS + FINISHING_BLOWS)
    plans = _plans(rig, count + (min(count, SPARE_PITS) if full else 100), strip)
    with bulk_chain(folder.journal_file, rig, clock) as chain:
        chain.append(job.ScheduleRevised(pits=plans))
        crew = (_FullCrew if full else _Crew)(chain, clock, folder.site())
        for first in range(0, count, PITS_A_SHIFT):
            crew.work_shift(plans[first : min(first + PITS_A_SHIFT, count)])
            clock.advance(16 * 3600)


def add_shift(path):
    """Rams more of a full journal's scheduled pits."""
    folder = SiteFolder(path)
    with read_journal(folder.journal_file) as journal:
        (own,) = journal.chains
        count, clock = len(own.seqs_of("pit_begun")), SimulatedClock(own.head().time)
    with bulk_chain(folder.journal_file, own.rig, clock) as chain:
        _FullCrew(chain, clock, folder.site()).work_shift(_plans(own.rig, count + PITS_A_SHIFT, 0)[count:])


def cached(blow_count=200_000, rig="A", *, strip=0):
    """The folder of a full journal, built once for each format. Copy it before writing to it."""
    home = SCRATCH / f"journals-{_format_key()}"
    for outdated in set(SCRATCH.glob("journals-*")) - {home}:
        shutil.rmtree(outdated)
    if not (path := home / f"{rig}-{strip}-{blow_count}").exists():
        home.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=home) as scratch:
            build(Path(scratch) / "site", blow_count, rig, full=True, strip=strip)
            (Path(scratch) / "site").rename(path)
    return path


@cache
def _format_key():
    """It changes with the tables, the hash, the fields of the records used, the rules and this file."""
    with TemporaryDirectory() as scratch:
        build(Path(scratch), RAMMING_BLOWS + FINISHING_BLOWS, full=True)
        with closing(sqlite3.connect(SiteFolder(Path(scratch)).journal_file)) as db:
            found = db.execute(_FORMAT).fetchall()
    return hashlib.sha256(
        repr((found, HASHED, rules_id(), Path(__file__).read_bytes())).encode()
    ).hexdigest()[:12]


def _plans(rig, count, strip):
    south_m = 5100 + strip * 100 * 6
    return [
        PlannedPit(
            pit=f"{rig}-{k + 1}", north_m=south_m + k % 100 * 6, east_m=2300 + k // 100 * 6, depth_m=1.2
        )
        for k in range(count)
    ]


class _Crew:
    def __init__(self, chain, clock, site):
        self._append, self._clock, self._site = chain.append, clock, site

    def work_shift(self, plans):
        shift = self._append(job.ShiftOpened(foreman="Foreman", air_c=12))
        for plan in plans:
            design = design_pit(plan, self._site, None, None)
            pit = self._append(pits.PitBegun(design=design), ref=shift)
            self._ram(pit, design)
            self._append(pits.PitClosed(outcome="done", verdict="conforms", rules=rules_id()), pit=pit)
        self._append(job.ShiftClosed(), ref=shift)

    def _ram(self, pit, design):
        surface_m = 0.0
        for number in range(1, RAMMING_BLOWS + 1):
            surface_m = self._strike(pit, surface_m, 6, -1.2 * (number / RAMMING_BLOWS) ** 0.65)
        self._reach_depth(pit)
        self._append(pits.StageBegun(rule=design.stages[-1]), pit=pit)
        for _ in range(FINISHING_BLOWS):
            surface_m = self._strike(pit, surface_m, 1, surface_m - 0.006)

    def _strike(self, pit, surface_m, drop_m, bottom_m):
        self._clock.advance(13)
        struck = blows.Blow(
            release_m=surface_m + drop_m, surface_m=surface_m, seated=not surface_m, lifted_kn=49, advice=_GO
        )
        blow = self._append(struck, "sensor", pit)
        measured = blows.SetMeasured(bottom_m=bottom_m, sigma_m=0.001, pull_kn=90, evidence=self._evidence())
        self._append(measured, "sensor", pit, blow)
        return bottom_m

    def _reach_depth(self, pit):
        pass

    def _evidence(self):
        return None


class _FullCrew(_Crew):
    def __init__(self, chain, clock, site):
        super().__init__(chain, clock, site)
        self._keep, self._chunks, self._pits = (
            chain.keep_evidence,
            unique_chunks([chain.rig, str(clock.now())]),
            0,
        )

    def work_shift(self, plans):
        self._append(job.RunBegun(version="0.1.0"), "daemon")
        self._set_up = self._append(job.LevelSetUp(benchmark=_BENCHMARK), "level")
        super().work_shift(plans)

    def _ram(self, pit, design):
        self._append(blows.LevelShot(readings_m=(0.82,)), "level", pit, self._set_up)
        super()._ram(pit, design)
        self._pits += 1

    def _reach_depth(self, pit):
        shot = self._append(blows.LevelShot(readings_m=(2.02,)), "level", pit, self._set_up)
        if self._pits % PITS_A_WARNING == 0:
            warning = job.Alarm(code="pull_high", about=pit, measured=150, allowed=141)
            alarm = self._append(warning, "daemon", pit)
            self._append(job.AlarmAcknowledged(author="Foreman"), pit=pit, ref=alarm)
        if self._pits % PITS_A_CORRECTION == 0:
            right = blows.LevelShot(readings_m=(2.021,))
            fix = Correction(action="replace", body=right, author="Foreman", reason="misread")
            self._append(fix, pit=pit, ref=shot)

    def _evidence(self):
        return self._keep(next(self._chunks))


if __name__ == "__main__":
    build(Path(sys.argv[1]), *map(int, sys.argv[2:]))
