"""A rig's own SQLite file. What holds for any store is in test_contract.py."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import PureWindowsPath

import pytest

from rampit_journal import read_journal, verify_journal
from rampit_journal.store.location import sqlite_uri
from rampit_journal.write.writer import sole_writer, write_journal
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.rigs import MORNING


@pytest.fixture
def path(tmp_path):
    return tmp_path / "журнал?#%.db"


@contextmanager
def writing(path, rig="A"):
    with sole_writer(path), write_journal(path, rig, False, SimulatedClock(MORNING)) as writer:
        yield writer


def write_notes(path, *texts, rig="A"):
    with writing(path, rig) as writer, writer.entry() as entry:
        for text in texts:
            entry.append(Draft(Note(text=text)))


def notes(path):
    with read_journal(path) as journal:
        return {chain.rig: [r.body.text for r in chain.of_kinds("note")] for chain in journal.chains}


def sql(path, *statements, unguarded=False):
    with closing(sqlite3.connect(path)) as db, db:
        if unguarded:
            for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                db.execute(f"DROP TRIGGER {name}")
        return [db.execute(statement).fetchall() for statement in statements][-1]


def test_a_chain_carries_on_after_reopening_and_each_rig_has_its_own(path):
    write_notes(path, "Котлован '; DROP TABLE records; --")
    write_notes(path, "other", rig="B")
    write_notes(path, "second")
    assert notes(path) == {"A": ["Котлован '; DROP TABLE records; --", "second"], "B": ["other"]}
    assert verify_journal(path) == []


def test_commits_are_synced(path):
    with writing(path) as writer, writer.entry() as entry:
        settings = [
            entry._connection.exec_driver_sql(f"PRAGMA {name}").scalar()
            for name in ("synchronous", "journal_mode")
        ]
    assert settings == [2, "wal"]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE records SET rig = 'B'",
        "DELETE FROM records WHERE seq = 2",
        "INSERT OR REPLACE INTO records SELECT * FROM records WHERE seq = 2",
    ],
)
def test_the_database_itself_refuses_changes(path, statement):
    write_notes(path, "one", "two")
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(path, statement)


def test_a_failed_entry_writes_nothing(path):
    def fail_halfway(writer):
        with writer.entry() as entry:
            entry.append(Draft(Note(text="lost")))
            raise KeyError

    with writing(path) as writer:
        with pytest.raises(KeyError):
            fail_halfway(writer)
        with writer.entry() as entry:
            assert entry.append(Draft(Note(text="kept"))).seq == 2
    assert notes(path) == {"A": ["kept"]}


def test_a_reader_sees_the_journal_as_it_stood(path):
    with writing(path) as writer, read_journal(path) as journal:
        with writer.entry() as entry:
            entry.append(Draft(Note(text="later")))
        assert journal.chains[0].head().seq == 1
        assert notes(path) == {"A": ["later"]}


def newer(path):
    write_notes(path)
    sql(path, "UPDATE alembic_version SET version_num = '0999'")


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (newer, "store.newer_format"),
        (lambda path: sql(path, "CREATE TABLE invoices (total)"), "store.not_a_journal"),
        (lambda path: path.write_bytes(b"not a database" * 500), "store.damaged"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_untouched(path, make, key):
    make(path)
    before = path.read_bytes()
    for use in (notes, write_notes):
        with pytest.raises(RampitError) as refusal:
            use(path)
        assert refusal.value.phrase.key == key
    assert path.read_bytes() == before


def test_a_failed_migration_leaves_no_tables(path, monkeypatch):
    def fail(*_):
        raise KeyError

    monkeypatch.setattr("alembic.op.execute", fail)
    with pytest.raises(KeyError):
        write_notes(path)
    assert sql(path, "SELECT name FROM sqlite_master") == []


def test_there_is_one_writer(path):
    with writing(path), pytest.raises(RampitError, match="already runs"):
        write_notes(path, "second")
    write_notes(path, "after")
    assert notes(path) == {"A": ["after"]}


def test_a_windows_share_is_addressed_with_no_host():
    assert sqlite_uri(PureWindowsPath(r"\\server\jobs\journal.db")) == "file:////server/jobs/journal.db"
    assert sqlite_uri(PureWindowsPath(r"C:\jobs\journal.db")) == "file:///C:/jobs/journal.db"
