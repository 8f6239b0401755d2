"""Sites to back up, spoil and restore, and a look at them that does not go through rampit."""

import hashlib
import random
import shutil
import sqlite3
from contextlib import closing, contextmanager
from types import SimpleNamespace

from rampit.demo.job import write_site
from rampit_journal.backups.making import back_up
from rampit_journal.write.writer import sole_writer, write_journal
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import SetMeasured
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.rigs import MORNING

PAGE = 4096


@contextmanager
def writing(site, rig="A"):
    if not (site / "rig.toml").exists():
        write_site(SiteFolder(site), RigConfig(name=rig))
    path = site / "journal.db"
    with sole_writer(path), write_journal(path, rig, False, SimulatedClock(MORNING)) as writer:
        yield writer


def append(writer, count):
    """In one commit. Every fifth record has raw samples that run over several pages."""
    with writer.entry() as entry:
        for _ in range(count):
            seq = entry.head().seq + 1
            if seq % 5:
                entry.append(Draft(Note(text=f"запись {seq} " * 12)))
            else:
                samples = random.Random(f"{writer.rig}{seq}").randbytes(9000)
                entry.append(Draft(SetMeasured(evidence=entry.keep_evidence(samples))))


def grow(site, count, rig="A"):
    with writing(site, rig) as writer:
        append(writer, count)
    return site


def backed_up(site, folder=None):
    return back_up(site / "journal.db", folder).backup.path


def cut_off(site, copy, commits=3, count=4):
    """Gives a copy as a power cut would leave it: with its last commits in the WAL alone."""
    with writing(site) as writer:
        for _ in range(commits):
            append(writer, count)
        return shutil.copytree(site, copy, ignore=shutil.ignore_patterns("*-shm"))


def disk(free_mb):
    return SimpleNamespace(total=2**35, free=free_mb * 2**20)


def query(path, statement):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(statement).fetchall()


def rows(site, rig="A"):
    return query(site / "journal.db", f"SELECT * FROM records WHERE rig = '{rig}' ORDER BY seq")


def samples(site):
    return dict(query(site / "journal.db", "SELECT sha256, data FROM evidence"))


def overwrite(file, start, data):
    with file.open("r+b") as opened:
        opened.seek(start)
        opened.write(data)


def page_of(site, seq):
    """Counted from 0."""
    return (site / "journal.db").read_bytes().rindex(rows(site)[seq - 1][-1].encode()) // PAGE


def contents(folder):
    """Without the files that merely reading or locking a journal leaves."""
    passing = (".lock", ".suspect", ".db-shm")
    files = (file for file in folder.rglob("*") if file.is_file() and file.suffix not in passing)
    kept = (file for file in files if file.stat().st_size)
    return {file.relative_to(folder).as_posix(): hashlib.sha256(file.read_bytes()).digest() for file in kept}
