"""A body that cannot be read, under a true hash, is a later release's record. It is never damage."""

import hashlib
import json
import sqlite3
from contextlib import closing

import pytest

from rampit import fitness
from rampit_journal import read_journal, store_of, verify_journal
from rampit_journal.errors import NewerFormatError, UnreadableRecordError
from rampit_journal.exchange.batches import batch_after
from rampit_journal.read.outlines import outlines
from rampit_journal.read.reader import snapshot
from rampit_journal.read.register import read_register
from rampit_journal.salvage.restoring import mend
from rampit_schemas import SiteFolder
from rampit_schemas.api.commands import AddNote
from rampit_schemas.errors import RampitError
from rampit_schemas.records import reading
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.big_journal import build
from tests.daemon.steps import ram
from tests.journal.stocking import sql, take, write
from tests.journal.upkeep import PAGE, backed_up, contents, overwrite, query
from tests.office.linked import give_token, served, worked_site
from tests.office.web.jobs import reading as browsing
from tests.reports.sites import rampit
from tests.rigs import MORNING, bare_site

LATER = "was written by a later rampit"


def rewrite(site, kind, change=lambda body: body | {"colour": "red"}, *, hashes=True):
    """Changes the first body of this kind. With `hashes`, the chain is as if written so."""
    with closing(sqlite3.connect(site / "journal.db")) as db, db:
        guards = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _ in guards:
            db.execute(f"DROP TRIGGER {name}")
        first = "SELECT chain, seq, body FROM records WHERE kind = ? ORDER BY seq"
        chain, seq, body = db.execute(first, [kind]).fetchone()
        place = "WHERE chain = ? AND seq = ?"
        db.execute(f"UPDATE records SET body = ? {place}", [json.dumps(change(json.loads(body))), chain, seq])
        previous, rows = "", db.execute("SELECT * FROM records WHERE chain = ? ORDER BY seq", [chain])
        for row in rows.fetchall() if hashes else ():
            previous = hashed(previous, row)
            db.execute(f"UPDATE records SET hash = ? {place}", [previous, chain, row[1]])
        for _, statement in guards:
            db.execute(statement)
    return seq


def hashed(previous, row):
    fields = [previous, *(bool(value) if at in (4, 7) else value for at, value in enumerate(row[:13]))]
    return hashlib.sha256(json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()).hexdigest()


@pytest.fixture
def site(tmp_path):
    return worked_site(tmp_path / "site")


def left_alone(site, before):
    return contents(site) == before and not (site / "journal.suspect").exists()


@pytest.mark.parametrize(
    "change",
    [lambda body: body | {"colour": "red"}, lambda body: {"kind": "pile_driven"}, lambda body: []],
    ids=["field", "kind", "shape"],
)
@pytest.mark.parametrize("command", ["journal", "verify", "export", "restore", "merge"])
def test_each_command_says_that_a_later_release_wrote_it(site, command, change):
    seq = rewrite(site, "blow", change)
    (site / "journal.lock").touch()
    before, other = contents(site), site.with_name("other")
    done = rampit(command, *{"export": (site, "--out", other), "merge": (other, site)}.get(command, (site,)))
    assert done.exit_code == 2
    assert f"record {seq} of rig a" in done.output.lower()
    assert LATER in done.output or "update rampit in the office" in done.output
    assert left_alone(site, before)


def test_with_a_false_hash_it_is_an_altered_record(site):
    seq = rewrite(site, "blow", hashes=False)
    assert [(fault.what, fault.seq) for fault in verify_journal(site / "journal.db")] == [("changed", seq)]
    with pytest.raises(UnreadableRecordError), read_journal(site / "journal.db") as journal:
        list(journal.pits())


@pytest.mark.parametrize(("hashes", "status"), [(True, 3), (False, 0)])
def test_the_fitness_check_parses_every_record(site, capsys, hashes, status):
    rewrite(site, "set_measured", hashes=hashes)
    assert fitness.main(["site", str(site), "en"]) == status
    assert (LATER in capsys.readouterr().err) == hashes


def test_it_is_told_from_damage_on_either_store(office, store):
    write(store, Note(text="one"))
    (last,) = sql(store, "SELECT * FROM records WHERE seq = 2")
    row = [last[0], 3, *last[2:12], '{"kind":"note","text":"two","colour":"red"}']
    values = (f"'{v}'" if isinstance(v, str) else "NULL" if v is None else str(v) for v in row)
    sql(store, f"INSERT INTO records VALUES ({', '.join(values)}, '{hashed(last[13], row)}')")
    with pytest.raises(NewerFormatError, match="Record 3"):
        verify_journal(store)
    with pytest.raises(NewerFormatError, match="Record 3"), read_journal(store) as journal:
        journal.of_kinds("note")
    assert fitness.main(["office", str(office.path), "en"]) == 3


def test_the_quick_readings_of_a_job_tell_it_too(site):
    rewrite(site, "pit_closed")
    with read_journal(site / "journal.db") as journal:
        chain = journal.chain_of("A")
        with pytest.raises(NewerFormatError):
            read_register(chain)
        with pytest.raises(NewerFormatError):
            list(outlines(chain, chain.seqs_of("pit_begun")))


def test_the_offices_page_says_so(site, tmp_path):
    office = tmp_path / "office"
    assert rampit("merge", office, site).exit_code == 0
    rewrite(office, "pit_closed")
    with browsing(SiteFolder(office)) as reader:
        answer = reader.get("")
    assert (answer.status_code, LATER in answer.text) == (503, True)


def test_an_office_takes_none_of_it_and_asks_to_be_updated(site, office):
    rewrite(site, "blow")
    with snapshot(site / "journal.db") as connection:
        (chain,) = {chain for (chain,) in query(site / "journal.db", "SELECT chain FROM records")}
        with pytest.raises(NewerFormatError):
            take(store_of(office), batch_after(connection, chain, 0))
    give_token(office, site)
    with served(office) as url:
        done = rampit("sync", site, "--to", url)
    assert "update rampit in the office" in done.output
    assert sql(store_of(office), "SELECT count(*) FROM records WHERE kind = 'blow'") == [(0,)]


def test_it_is_backed_up_as_it_is_and_no_salvage_takes_it_for_its_own(site):
    rewrite(site, "blow")
    held = "SELECT * FROM records"
    assert query(backed_up(site) / "journal.db", held) == query(site / "journal.db", held)
    assert mend(site / "journal.db", SimulatedClock(MORNING)) is None
    overwrite(site / "journal.db", 0, bytes(PAGE))
    before = contents(site)
    with pytest.raises(NewerFormatError):
        mend(site / "journal.db", SimulatedClock(MORNING))
    assert contents(site) == before


async def test_a_daemon_refuses_that_pit_and_goes_on_saving(tmp_path):
    build(tmp_path, 200)
    rewrite(tmp_path, "blow")
    ((old,),) = query(tmp_path / "journal.db", "SELECT min(pit) FROM records")
    async with bare_site(tmp_path) as site:
        with pytest.raises(RampitError, match=LATER):
            await site.send(AddNote(text="wet", pit_id=old))
        assert (await site.send(AddNote(text="wet"))).unsaved is None
        assert (await site.remote.live()).disk is None
    assert not {"journal.suspect", "journal.rescued.db", "set-aside"} & {p.name for p in tmp_path.iterdir()}


async def test_a_daemon_that_needs_the_record_does_not_start_and_changes_nothing(tmp_path):
    async with bare_site(tmp_path) as site:
        await ram(site, "1", (0.6,))
        await site.stop()
        rewrite(tmp_path, "blow")
        before = contents(tmp_path)
        with pytest.raises(NewerFormatError):
            await site.start()
    assert left_alone(tmp_path, before)


def test_an_old_body_is_converted_on_reading_and_its_row_stays(site, monkeypatch):
    def renamed(was, now):
        return lambda body: {now if key == was else key: value for key, value in body.items()}

    with read_journal(site / "journal.db") as journal:
        register = read_register(journal.chain_of("A"))
    rewrite(site, "pit_begun", renamed("design", "project"))
    monkeypatch.setitem(reading.CONVERSIONS, "pit_begun", (renamed("project", "design"),))
    before = contents(site)
    with read_journal(site / "journal.db") as journal:
        assert read_register(journal.chain_of("A")) == register
        assert len(list(journal.pits())) == 2
    assert (verify_journal(site / "journal.db"), contents(site)) == ([], before)
    ((old,), _) = query(site / "journal.db", "SELECT body FROM records WHERE kind = 'pit_begun' ORDER BY seq")
    correction = f'{{"kind":"correction","action":"replace","author":"A","reason":"B","body":{old}}}'
    assert reading.read_body(correction).body == reading.read_body(old)
