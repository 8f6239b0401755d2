"""Sites whose journals hold what a test's stories told."""

import sqlite3
from contextlib import closing, contextmanager
from datetime import datetime, timedelta, timezone

from typer.testing import CliRunner

from rampit.main import build_app
from rampit_journal.write.writer import write_journal
from rampit_schemas.records import Draft
from tests.calc.story import Story, site_with

START = datetime(2026, 5, 12, 8, 0, tzinfo=timezone(timedelta(hours=5)))
JOB = {"organisation": "СМУ-4", "name": "Склад", "location": "Навои", "foreman": "Прораб"}
GROUND = {
    "collapsible_thickness_m": 8.5,
    "footing_depth_m": 1.8,
    "excavation_depth_m": 0.6,
    "moisture_pct": 16,
    "water_m3": 0.4,
}
AWKWARD_NAMES = ("07", "=1+1", "1-2", "[red]x[/]", ":smile:", "<r>&</r>", "{=A1}", 'Б,"3";', "mailto:x", "'5")


class StoryClock:
    now_s = 0.0

    def monotonic(self):
        return self.now_s

    def now(self):
        return START + timedelta(seconds=self.now_s)


def story(pit="7", *, site=None, **how):
    return Story(site or site_with(job=JOB, ground=GROUND), pit=pit, **{"depth_m": 0.48} | how)


def finished(pit="7", **how):
    """Sets of 200, 150 and 130 mm from 6 m, 15 s apart, then two light blows."""
    told = story(pit, **how).ram(0.20, 0.35, 0.48)
    told.finish()
    return told


@contextmanager
def recording(folder, rig="A", simulated=False):
    folder.mkdir(parents=True, exist_ok=True)
    with write_journal(folder / "journal.db", rig, simulated, StoryClock()) as writer:
        yield writer


def tell(writer, told):
    """Each story begins where the one before ended."""
    seqs, start_s = {None: None}, writer.clock.now_s
    with writer.entry() as entry:
        for record in told.records:
            writer.clock.now_s = start_s + record.uptime_s
            draft = Draft(record.body, record.origin, seqs.get(record.pit), seqs[record.ref])
            seqs[record.seq] = entry.append(draft).seq


def site_of(folder, *stories, **rig):
    with recording(folder, **rig) as writer:
        for told in stories:
            tell(writer, told)
    return folder


def sql(site, statement, *values):
    """Goes round the journal's guards, as someone with a database editor could."""
    with closing(sqlite3.connect(site / "journal.db")) as db, db:
        if not statement.startswith("SELECT"):
            for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                db.execute(f"DROP TRIGGER {name}")
        return db.execute(statement, values).fetchall()


def head_of(site):
    return sql(site, "SELECT seq, hash FROM records ORDER BY seq DESC LIMIT 1")[0]


def rampit(*arguments, lang="en"):
    return CliRunner().invoke(build_app(), [*map(str, arguments), "--lang", lang], env={"COLUMNS": "80"})
