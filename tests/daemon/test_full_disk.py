"""The daemon on a disk that takes no more: commands, the API, starting and stopping."""

import asyncio
import json
import sqlite3
import threading

import pytest
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from rampit.sending import sender_for
from rampit_daemon.recording import write_queue
from rampit_journal import read_journal, verify_journal
from rampit_journal.backups.making import back_up
from rampit_journal.write import backlog
from rampit_journal.write.writer import sole_writer
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.works.design import PlannedPit
from rampit_services.entries.sending import is_at_home
from tests.big_journal import build
from tests.daemon.steps import finish, journal, ram
from tests.disks import hurry, is_saved, no_room, report_free, until
from tests.rigs import Site, bare_site


@pytest.fixture(autouse=True)
def _hurried(monkeypatch):
    hurry(monkeypatch)


def notes(site):
    return [record.body.text for record in site.records("note")]


async def streamed(lines, until):
    """The ids of the records that come before a state for which `until` holds."""
    ids, event = [], None
    async for line in lines:
        name, _, value = line.partition(": ")
        event = value if name == "event" else event
        ids += [int(value)] if name == "id" else []
        if name == "data" and event == "state" and until(json.loads(value)):
            return ids
    raise AssertionError("The stream ended.")


async def test_pits_are_rammed_unsaved_and_later_written_as_they_were_shown(site):
    await ram(site, "1", (0.6,))
    saved_seq = (await site.remote.state()).seq
    with no_room():
        await site.blow(1.2)
        await finish(site)
        await ram(site, "2", (0.5,))
        receipt = await site.send(do.AddNote(text="wet", id="once"))
        assert await site.send(do.AddNote(text="wet", id="once")) == receipt
        state, live = await until(site, lambda *_: True)
        waiting = state.seq - saved_seq
        assert (state.saved_seq, live.saved_seq, live.disk.stage) == (saved_seq, saved_seq, "unsaved")
        assert receipt.unsaved == live.disk.unsaved
        assert receipt.unsaved.records == waiting
        assert 20_000 - waiting - 5 <= receipt.unsaved.room <= 20_000 - waiting
        assert (state.pit.number, state.pit.depth_m, live.advice.signal) == ("2", 0.5, "go")
        assert [(r["pit"], r["blows"]) for r in (await journal(site))["rows"]] == [("1", 2), ("2", 1)]
        assert (await site.http.get(f"/pits/{state.pit.id}")).json() == (
            await site.http.get("/state")
        ).json()["pit"]
        site.clock.advance(3600)
    await until(site, is_saved)
    assert site.records("note") == list(receipt.records)
    assert [(pit.status, pit.depth_m) for pit in site.pits()] == [("done", 1.2), ("open", 0.5)]
    assert (await site.send(do.AddNote(text="wet", id="once"))).unsaved is None
    assert (notes(site), verify_journal(site.folder.journal_file)) == (["wet"], [])


async def test_the_stream_gives_a_record_only_once_it_is_on_disk(site):
    await site.send(do.BeginPit(pit="1"))
    head = (await site.remote.state()).seq
    async with site.http.stream("GET", "/events", headers={"Last-Event-ID": str(head - 1)}) as answer:
        lines = answer.aiter_lines()
        assert await streamed(lines, lambda _: True) == [head]
        with no_room():
            await site.send(do.AddNote(text="first"))
            await site.send(do.AddNote(text="second"))
            assert await streamed(lines, lambda state: state["seq"] == head + 2) == []
        assert await streamed(lines, lambda state: state["saved_seq"] == head + 2) == [head + 1, head + 2]


@pytest.mark.parametrize("landed", [True, False])
async def test_a_commit_whose_sync_fails_is_written_once(site, monkeypatch, landed):
    def commit(_, connection):
        # Not the commit after looking up the command's id, which has nothing to sync.
        written = "SELECT 1 FROM records WHERE kind = 'note'"
        fails = is_writer(connection) and connection.execute(written).fetchall()
        (connection.commit if landed or not fails else connection.rollback)()
        if fails:
            error = sqlite3.OperationalError("disk I/O error")
            error.sqlite_errorcode, error.sqlite_errorname = sqlite3.SQLITE_IOERR_FSYNC, "SQLITE_IOERR_FSYNC"
            raise error

    def is_writer(connection):
        files = {name: file for _, name, file in connection.execute("PRAGMA database_list")}
        return files["main"] and "memory" not in files and threading.current_thread().name.startswith("write")

    await site.send(do.BeginPit(pit="1"))
    with monkeypatch.context() as patch:
        patch.setattr(SQLiteDialect_pysqlite, "do_commit", commit)
        for text in ("first", "second"):
            assert (await site.send(do.AddNote(text=text))).unsaved
            site.clock.advance(5)
        assert "SQLITE_IOERR_FSYNC" in (await site.remote.live()).disk.words.render("en")
    await until(site, is_saved)
    assert (notes(site), verify_journal(site.folder.journal_file)) == (["first", "second"], [])


async def test_when_memory_is_full_too_commands_are_refused_and_nothing_held_is_lost(site, monkeypatch):
    monkeypatch.setattr(backlog, "MOST_RECORDS", 2)
    await site.send(do.BeginPit(pit="1"))
    with no_room():
        await site.send(do.AddNote(text="first"))
        with pytest.raises(RefusedError, match="no room"):
            await site.send(do.ReviseSchedule(pits=[{"pit": f"P{k}", "depth_m": 1} for k in range(800)]))
        await site.send(do.AddNote(text="second"))
        with pytest.raises(RefusedError, match="no room"):
            await site.send(do.AddNote(text="third"))
        live = await site.remote.live()
        assert (live.disk.stage, live.advice.signal, live.advice.reason) == (
            "stopped",
            "none",
            "cannot_record",
        )
    _, live = await until(site, is_saved)
    assert (notes(site), live.advice.signal) == (["first", "second"], "go")


async def test_a_daemon_starts_on_a_full_disk_and_keeps_other_writers_off(tmp_path, caplog):
    async with bare_site(tmp_path) as site:
        await ram(site, "1", (0.6,))
        await site.stop()
        with no_room():
            await site.start()
            await site.blow(0.9)
            state, live = await until(site, lambda *_: True)
            assert (len(state.pit.blows), state.pit.depth_m, live.disk.stage) == (2, 0.9, "unsaved")
            assert "NOT SAVED" in caplog.text or "НЕ СОХРАНЕНО" in caplog.text
            with pytest.raises(RampitError, match="already runs"), sole_writer(site.folder.journal_file):
                pass
        await until(site, is_saved)
        assert (len(site.records("run_begun")), site.pits()[0].depth_m) == (2, 0.9)
    assert verify_journal(site.folder.journal_file) == []


async def test_a_folder_that_moved_to_a_full_disk_says_so_and_takes_the_schedule_imported_there(tmp_path):
    async with bare_site(tmp_path / "old") as site:
        await site.send(do.ReviseSchedule(pits=[PlannedPit(pit="1", depth_m=1.2)]))
    moved = Site((tmp_path / "old").rename(tmp_path / "new"), site.clock)
    sender_for(moved.path).send(do.ReviseSchedule(pits=[PlannedPit(pit="1", depth_m=1.5)]))
    with no_room():
        await moved.start()
    try:
        state, _ = await until(moved, is_saved)
        assert (state.next_pit.depth_m, is_at_home(moved.folder)) == (1.5, True)
    finally:
        await moved.stop()


async def test_side_files_that_a_write_protected_journal_left_are_made_writable_again(site):
    await site.send(do.BeginPit(pit="1"))
    index = site.path / "journal.db-shm"
    with no_room():
        await site.send(do.AddNote(text="waits"))
        index.chmod(0o444)
        await until(site, lambda *_: index.stat().st_mode & 0o200)
    await until(site, is_saved)
    assert notes(site) == ["waits"]


async def test_a_stop_tries_once_more_and_says_what_it_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(write_queue, "RETRY_S", 10**6)
    monkeypatch.setattr(write_queue, "_LONGEST_REST_S", 10**6)
    async with bare_site(tmp_path) as site:
        with no_room():
            await ram(site, "1", (0.6,))
        await site.stop()
        assert (site.pits()[0].depth_m, len(site.records("run_ended"))) == (0.6, 1)
        await site.start()
        with no_room():
            await site.blow()
            await site.blow()
            with pytest.raises(
                RampitError, match=r"Lost: 3 records from 12\.05\.2026 08:00 on, with 2 blows"
            ):
                await site.stop()
    assert (len(site.pits()[0].blows), verify_journal(site.folder.journal_file)) == (1, [])


async def test_a_disk_that_runs_low_is_told_with_no_record_written(site, monkeypatch):
    report_free(monkeypatch, 120)
    _, live = await until(site, lambda _, live: live.disk)
    assert (live.disk.stage, live.disk.unsaved) == ("low", None)
    assert "120 MB" in live.disk.words.render("en")
    report_free(monkeypatch, 200)
    await until(site, lambda _, live: live.disk is None)


@pytest.mark.parametrize("stray", [bytes(4096), b"!", b"\xff"], ids=["page", "not JSON", "not UTF-8"])
async def test_a_journal_found_damaged_is_left_alone_and_the_work_outlives_the_restart(tmp_path, stray):
    build(tmp_path, 200)
    back_up(path := tmp_path / "journal.db")
    with read_journal(path) as before:
        old = next(before.pits())
        body_end = path.read_bytes().index(before.chain_of("A").record(old.blows[10].seq).hash.encode()) - 1
    (tmp_path / "stray").write_bytes(stray)
    place = (f"bs={len(stray)}", f"seek={body_end // len(stray)}")
    async with bare_site(tmp_path) as site:
        await ram(site, "new", (0.6,))
        # From another process, since closing the file here would drop the daemon's locks on it.
        spoil = ("dd", f"if={tmp_path / 'stray'}", f"of={path}", *place, "conv=notrunc")
        await (await asyncio.create_subprocess_exec(*spoil, stderr=asyncio.subprocess.DEVNULL)).wait()
        with pytest.raises(RefusedError, match="damaged"):
            await site.send(do.AddNote(text="about an old pit", pit_id=old.id))
        untouched = path.read_bytes()
        await site.blow(0.9)
        state, live = await until(site, lambda *_: True)
        assert (state.pit.depth_m, live.disk.stage, live.advice.signal) == (0.9, "unsaved", "go")
        assert "restart the computer" in live.disk.words.render("en")
        await site.stop()
        assert path.read_bytes() == untouched
        await site.start()
        state, live = await until(site, is_saved)
        assert (state.pit.number, [blow.depth_m for blow in state.pit.blows]) == ("new", [0.6, 0.9])
