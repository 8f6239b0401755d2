"""Rows held in memory beside a journal that is only read."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import select

from rampit_daemon.state.site_state import WorkList, read_site_state
from rampit_journal import Journal, read_journal, verify_journal
from rampit_journal.errors import InDoubtError, StoreError
from rampit_journal.read.reader import snapshot
from rampit_journal.read.register import read_register
from rampit_journal.store.rows import records
from rampit_journal.write.backlog import MOST_TRACE_BYTES, Backlog, RescueFile
from rampit_journal.write.standby import MemoryChain
from rampit_journal.write.writer import write_journal
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import Blow, SetMeasured
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.big_journal import build
from tests.disks import no_room
from tests.journal.stocking import read_schedule
from tests.rigs import MORNING


@pytest.fixture
def writer(tmp_path):
    with write_journal(tmp_path / "journal.db", "A", True, SimulatedClock(MORNING)) as opened:
        yield opened


@pytest.fixture
def backlog(writer):
    held = Backlog(writer.path, writer, saved_seq=1)
    yield held
    held.standby.close()


def strike(entry, trace=b"samples"):
    blow = entry.append(Draft(Blow(), "sensor"))
    return entry.append(
        Draft(SetMeasured(evidence=entry.keep_evidence(trace) or None), "sensor", ref=blow.seq)
    )


def test_a_reader_neither_holds_up_the_writer_nor_sees_half_an_entry(backlog):
    with backlog.standby.reading() as early, backlog.entry(None) as entry:
        assert Journal(early).chains[0].head().seq == 1
        strike(entry)
        with backlog.standby.reading() as meanwhile:
            assert Journal(meanwhile).chains[0].head().seq == 1
    with backlog.standby.reading() as later:
        assert Journal(later).chains[0].head().seq == 3


def test_traces_have_a_bound_that_takes_nothing_from_blows(backlog):
    with backlog.entry(None) as entry:
        assert strike(entry, bytes(MOST_TRACE_BYTES - 3)).body.evidence
    with backlog.entry(None) as entry:
        assert strike(entry, b"four").body.evidence is None
    assert (backlog.records, backlog.blows, backlog.room) == (4, 2, 19_996)


def test_held_rows_are_never_joined_to_another_writers(writer, backlog):
    with backlog.entry(None) as entry:
        strike(entry)
    with writer.entry() as entry:
        entry.append(Draft(Note(text="in between")))
    with pytest.raises(StoreError, match="another program"):
        backlog.save(writer.engine)
    assert verify_journal(writer.path) == []


def test_traces_given_up_in_a_commit_of_unknown_fate_stay_given_up(writer, backlog, monkeypatch):
    def land_and_fail(connection):
        connection.commit()
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorcode, error.sqlite_errorname = sqlite3.SQLITE_IOERR_FSYNC, "SQLITE_IOERR_FSYNC"
        raise error

    with backlog.entry(None) as entry:
        name = strike(entry).body.evidence
    with monkeypatch.context() as patch:
        patch.setattr(writer.engine.dialect, "do_commit", land_and_fail)
        with pytest.raises(InDoubtError):
            backlog.save_without_traces(writer.engine)
    with backlog.entry(None) as entry:
        strike(entry, b"later")
    backlog.save(writer.engine)
    with read_journal(writer.path) as journal:
        bodies = [record.body for record in journal.chains[0].after(1, 10)]
    assert [body.kind for body in bodies] == ["blow", "set_measured", "evidence_lost", "blow", "set_measured"]
    assert (bodies[2].sha256, verify_journal(writer.path)) == ((name,), [])


def test_the_rescue_file_gets_each_row_and_trace_once(backlog):
    rescue, made = RescueFile(backlog), []
    for trace in (b"first", b"second"):
        with backlog.entry(None) as entry:
            strike(entry, trace)
        made += [(record.hash,) for record in entry.written]
        assert not rescue.is_whole
        rescue.update()
    file = sqlite3.connect(rescue.path)
    assert file.execute("SELECT hash FROM records ORDER BY seq").fetchall() == made
    assert sorted(file.execute("SELECT data FROM evidence")) == [(b"first",), (b"second",)]
    file.close()


@pytest.mark.parametrize(
    "left", [("",), ("", "-wal"), ("", "-wal", "-shm")], ids=["stop", "copy", "power cut"]
)
def test_a_journal_is_read_whole_on_a_full_disk(writer, tmp_path, left):
    with writer.entry() as entry:
        strike(entry)
    if "-wal" not in left:
        writer.engine.dispose()
    for ending in left:
        shutil.copy(f"{writer.path}{ending}", tmp_path / f"other.db{ending}")
    with no_room(), read_journal(tmp_path / "other.db") as journal:
        assert journal.chains[0].head().seq == 3


def cost(connection, ask):
    """SQLite's own steps, which do not depend on the machine."""
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(None), 10)
    answer = ask(Journal(connection).chain_of("A"))
    return answer, 10 * len(steps)


QUERIES = {
    "head": lambda chain: chain.head(),
    "latest": lambda chain: [chain.latest(kind) for kind in ("blow", "pit_resumed", "pit_begun")],
    "awaited": lambda chain: chain.latest("blow", origin="sensor", after=chain.latest("set_measured").ref),
    "about": lambda chain: (chain.about(7), chain.latest("shift_closed", about=chain.head().ref)),
    "request": lambda chain: chain.written_for("some id"),
    "pit": lambda chain: chain.pit(chain.latest("pit_begun").seq),
    "strays": lambda chain: chain.stray_blows(),
    "alarms": lambda chain: chain.open_alarms(),
    "site_state": lambda chain: read_site_state(
        chain, WorkList.of(read_schedule(chain), read_register(chain))
    ),
}


def test_every_query_answers_as_on_the_disk_and_walks_no_more_of_it(tmp_path):
    build(tmp_path, 1000, full=True)
    with snapshot(path := tmp_path / "journal.db") as disk:
        rows = [dict(row) for row in disk.execute(select(records).order_by(records.c.seq)).mappings()]
        with closing(MemoryChain(path, rows[0]["chain"], rows[-20]["seq"])) as standby:
            standby.hold(rows[-19:])
            with standby.writing() as disguised:
                for name, ask in QUERIES.items():
                    (expected, steps), (found, more_steps) = cost(disk, ask), cost(disguised, ask)
                    assert found == expected, name
                    assert more_steps <= 4 * steps + 500, name
