"""What a journal does on SQLite and on PostgreSQL alike."""

import hashlib
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from rampit_journal import migrations, read_journal, verify_journal
from rampit_journal.read.reader import snapshot
from rampit_journal.read.register import read_register
from rampit_journal.store.location import Store
from rampit_journal.store.rows import metadata
from rampit_journal.write.office import office_entry, turn
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from tests.journal.stocking import bring, pits, sql, write
from tests.reports.sites import StoryClock, finished, site_of, story


def write_notes(store, *texts):
    return write(store, *(Note(text=text) for text in texts))


def notes(store):
    with read_journal(store) as journal:
        return [record.body.text for record in journal.of_kinds("note")]


def test_a_chain_carries_on_and_keeps_text_as_text(store):
    assert notes(store) == []
    write_notes(store, "Котлован '; DROP TABLE records; --")
    write_notes(store, "100 % :name \\ 𝄞")
    assert notes(store) == ["Котлован '; DROP TABLE records; --", "100 % :name \\ 𝄞"]
    assert sql(store, "SELECT seq FROM records ORDER BY seq") == [(1,), (2,), (3,)]
    assert verify_journal(store) == []


def test_the_hash_is_as_the_docs_give_it(store):
    write_notes(store, "грунт")
    (chain, first), (_, second) = sql(store, "SELECT chain, hash FROM records ORDER BY seq")
    body = json.dumps('{"kind":"note","text":"грунт","author":""}', ensure_ascii=False)
    header = '2,"office","2026-05-12T08:00:00.000+05:00",false,0,"typed",false,"note",null,null,null'
    assert second == hashlib.sha256(f'["{first}","{chain}",{header},{body}]'.encode()).hexdigest()


def test_the_migrations_make_the_tables_that_the_code_expects(store):
    write_notes(store)
    with snapshot(store) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    scripts = ScriptDirectory(migrations.__path__[0])
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == migrations.FORMATS


def test_the_database_itself_refuses_changes(store):
    write_notes(store, "one", "two")
    sql(store, "INSERT INTO evidence VALUES ('a', 'b')")
    for table, column in (("records", "rig"), ("evidence", "sha256")):
        for statement in (f"UPDATE {table} SET {column} = 'B'", f"DELETE FROM {table}"):
            with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match="append-only"):
                sql(store, statement)


def test_a_failed_turn_writes_nothing(store):
    def fail_halfway():
        with turn(store) as connection:
            office_entry(connection, store, StoryClock()).append(Draft(Note(text="lost")))
            raise KeyError

    write_notes(store, "before")
    with pytest.raises(KeyError):
        fail_halfway()
    assert write_notes(store, "after")[0].seq == 3
    assert notes(store) == ["before", "after"]


def test_a_reader_sees_the_journal_as_it_stood(store):
    write_notes(store)
    with read_journal(store) as journal:
        write_notes(store, "later")
        assert journal.chains[0].head().seq == 1
        assert notes(store) == ["later"]


def test_writers_take_turns_even_at_making_the_journal(store):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: write_notes(store, f"{n}a", f"{n}b"), range(6)))
    written = notes(store)
    assert sorted(written[::2]) == [f"{n}a" for n in range(6)]
    assert written[1::2] == [text.replace("a", "b") for text in written[::2]]
    assert sql(store, "SELECT count(DISTINCT chain) FROM records") == [(1,)]


def test_another_folder_on_the_same_journal_begins_a_chain_of_its_own(store, tmp_path):
    write_notes(store, "here")
    moved = store.path.parent.rename(tmp_path / "elsewhere")
    there = replace(store, path=moved / "journal.db")
    assert write_notes(there, "there")[0].seq == 2
    assert sorted(notes(there)) == ["here", "there"]


def test_pits_fold_as_they_were_told(store, tmp_path):
    told = [finished("1"), story("2").ram(0.2), story(begin=False).ram(0.1)]
    bring(store, site_of(tmp_path / "A", *told[:2]), site_of(tmp_path / "B", told[2], rig="B"))
    assert [(pit.number, pit.status, pit.depth_m) for pit in pits(store)] == [
        ("1", "done", pytest.approx(0.48)),
        ("2", "open", pytest.approx(0.2)),
    ]
    with read_journal(store) as journal:
        register = read_register(journal.chain_of("A")).values()
        assert [(pit.key, pit.status) for pit in register] == [("1", "done"), ("2", "open")]
        assert [len(journal.chain_of(rig).stray_blows()) for rig in "AB"] == [0, 1]


@pytest.mark.parametrize(
    ("ours", "statement", "key"),
    [
        (True, "UPDATE alembic_version SET version_num = '0999'", "store.newer_format"),
        (False, "CREATE TABLE invoices (total integer)", "store.not_a_journal"),
    ],
)
def test_a_database_that_is_not_ours_is_refused(store, ours, statement, key):
    if ours:
        write_notes(store)
    sql(store, statement)
    for use in (notes, write_notes):
        with pytest.raises(RampitError) as refusal:
            use(store)
        assert refusal.value.phrase.key == key


def test_a_failed_migration_leaves_nothing(store, monkeypatch):
    def fail(*_):
        raise KeyError

    monkeypatch.setattr("alembic.op.execute", fail)
    with pytest.raises(KeyError):
        write_notes(store)
    with snapshot(store) as connection:
        assert connection is None


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://rampit:s3cret@/job?host={nowhere}",
        "postgresql:///job?host={nowhere}&password=s3cret",
        "postgresql://rampit:s3cret%zz@/job?host={nowhere}",
        "postgresql://rampit:s3cret@[/job?host={nowhere}",
    ],
)
def test_a_server_out_of_reach_is_told_without_the_password(tmp_path, url):
    with pytest.raises(RampitError, match="cannot be used") as refusal:
        notes(Store(tmp_path / "journal.db", url.format(nowhere=tmp_path)))
    assert "s3cret" not in str(refusal.value)
