"""On SQLite and on PostgreSQL."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from rampit_journal import Fault, verify_journal
from rampit_journal.store.verify import COLUMNS
from rampit_journal.write.office import new_office_chain, turn
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import SetMeasured
from rampit_schemas.records.job import Note
from rampit_schemas.records.upkeep import EvidenceLost
from tests.reports.sites import StoryClock


@pytest.fixture
def journal(store):
    with turn(store) as connection:
        entry = new_office_chain(connection, StoryClock(), name="A")
        entry.append(Draft(Note(text='"evidence":"only a text"')))
        entry.append(Draft(Note(text="three")))
        entry.append(Draft(SetMeasured(evidence=entry.keep_evidence(b"samples"))))
    return store


def edit(store, *statements):
    """As someone would who knows to put the guards back."""
    if store.url:
        with psycopg.connect(store.url) as database:
            for statement in ("SET session_replication_role = replica", *statements):
                database.execute(statement)
        return
    with closing(sqlite3.connect(store.path)) as database:
        guards = dict(database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"))
        database.executescript(
            ";".join([*(f"DROP TRIGGER {n}" for n in guards), *statements, *guards.values()])
        )


def test_a_change_in_any_column_names_the_record(journal):
    edit(journal, "CREATE TABLE kept AS SELECT * FROM records")
    for column in COLUMNS[2:]:
        edit(journal, f"UPDATE records SET {column} = '1' WHERE seq = 3")
        assert verify_journal(journal) == [Fault("changed", "A", 3)], column
        edit(
            journal, f"UPDATE records SET {column} = (SELECT {column} FROM kept WHERE seq = 3) WHERE seq = 3"
        )
    assert verify_journal(journal) == []


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        (["DELETE FROM records WHERE seq IN (2, 3)"], Fault("missing", "A", 2)),
        (["DELETE FROM records WHERE seq = 1"], Fault("missing", "A", 1)),
        (["UPDATE records SET seq = 9 WHERE seq = 4"], Fault("changed", "A", 4)),
        (["UPDATE records SET seq = -seq WHERE seq IN (2, 3)",
          "UPDATE records SET seq = 5 + seq WHERE seq < 0"], Fault("changed", "A", 2)),
        (["UPDATE evidence SET data = 'other'"], Fault("evidence", "A", 4)),
        (["UPDATE evidence SET sha256 = 'other'"], Fault("evidence", "A", 4)),
        (["UPDATE records SET chain = 'other' WHERE seq = 4"], Fault("changed", "A", 4)),
        (["DELETE FROM evidence"], Fault("evidence_missing", "A", 4)),
        (["DELETE FROM records WHERE seq = 4"], Fault("removed")),
    ],
)  # fmt: skip
def test_a_row_that_was_removed_moved_or_changed(journal, statements, fault):
    edit(journal, *statements)
    assert verify_journal(journal) == [fault]


def test_samples_that_a_record_declares_lost_and_an_offices_working_data_are_no_fault(journal):
    with turn(journal) as connection:
        entry = new_office_chain(connection, StoryClock(), name="B")
        entry.append(Draft(SetMeasured(evidence="f" * 64)))
        entry.append(Draft(EvidenceLost(sha256=["f" * 64])))
    edit(journal, "INSERT INTO contacts VALUES ('A', 'now', 'stick')")
    assert verify_journal(journal) == []


def test_a_guard_that_was_dropped(journal):
    guard = "records_guard" if journal.url else "records_guard_delete"
    with psycopg.connect(journal.url) if journal.url else closing(sqlite3.connect(journal.path)) as database:
        database.execute(f"DROP TRIGGER {guard}" + " ON records" * bool(journal.url))
    assert verify_journal(journal) == [Fault("structure", part=guard)]
