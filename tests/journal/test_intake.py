"""Another journal's chain comes in by batches."""

import random
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from rampit_journal import read_journal, verify_journal
from rampit_journal.exchange.batches import TakenBatch, heads_of_sides, resume_after, take_batch
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.reader import snapshot
from rampit_journal.store.location import Store
from rampit_journal.store.rows import hash_of
from rampit_journal.write.office import turn_of_rig
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import SetMeasured
from rampit_schemas.records.job import Note
from rampit_schemas.records.office import ForkAdmitted
from tests.journal.stocking import batches, bring, contents, pits, take, write, write_on_rig
from tests.reports.sites import finished, head_of, recording, site_of, story


@pytest.fixture
def site(tmp_path):
    with recording(site_of(tmp_path / "A", finished("1"))) as writer, writer.entry() as entry:
        entry.append(Draft(SetMeasured(evidence=entry.keep_evidence(b"\x00\xffsamples"))))
    return tmp_path / "A"


def with_row(batch, place, *, rehash=False, **changes):
    rows = list(batch.rows)
    rows[place] = rows[place].model_copy(update=changes)
    batch = batch.model_copy(update={"rows": tuple(rows)})
    return rehashed(batch) if rehash else batch


def rehashed(batch):
    rows, previous = [], batch.previous or ""
    for row in batch.rows:
        previous = hash_of({"chain": batch.chain, "rig": batch.rig, **row.model_dump()}, previous)
        rows.append(row.model_copy(update={"hash": previous}))
    return batch.model_copy(update={"rows": tuple(rows)})


def test_a_chain_arrives_whole_in_any_order_and_any_number_of_times(store, site, tmp_path):
    other = site_of(tmp_path / "B", finished("2"), story("3").ram(0.2), rig="B")
    waiting, seeded, added = [batches(site, 4), batches(other, 7)], random.Random(1), 0
    while waiting := [queue for queue in waiting if queue]:
        batch = seeded.choice(waiting).pop(0)
        added += sum(taken.added for taken in take(store, batch, batch))
    assert added == head_of(site)[0] + head_of(other)[0]
    assert {taken.added for taken in bring(store, other, site, rows=5)} == {0}
    held = {pit.number: pit for pit in pits(store)}
    assert held == {pit.number: pit for rig in (site, other) for pit in pits(rig / "journal.db")}
    assert [bytes(data) for _, data in contents(store)[1]] == [b"\x00\xffsamples"]
    assert verify_journal(store) == []


def test_a_sender_resumes_after_what_the_office_holds(store, site):
    first, *_ = batches(site, 5)
    take(store, first)
    with snapshot(store) as office, snapshot(site / "journal.db") as rig:
        assert resume_after(rig, first.chain, heads_of_sides(office, first.chain)) == 5
        assert resume_after(rig, first.chain, heads_of_sides(office, "unknown")) == 0


ADMISSION = ForkAdmitted(chain="c", seq=2, author="A", reason="R").model_dump_json()
SPOILED = {
    "changed": (lambda b: with_row(b, 2, uptime_ms=1), "batch_altered"),
    "renamed": (lambda b: b.model_copy(update={"rig": "B"}), "batch_altered"),
    "a row less": (lambda b: b.model_copy(update={"rows": b.rows[:2] + b.rows[3:]}), "batch_altered"),
    "first rows gone": (lambda b: b.model_copy(update={"rows": b.rows[1:]}), "batch_altered"),
    "newer": (lambda b: b.model_copy(update={"format": "0999"}), "batch_newer"),
    "new kind": (lambda b: with_row(b, 2, rehash=True, kind="x", body='{"kind":"x"}'), "batch_unreadable"),
    "wrong kind": (lambda b: with_row(b, 2, rehash=True, kind="note"), "batch_senseless"),
    "no such pit": (lambda b: with_row(b, 2, rehash=True, pit=3), "batch_senseless"),
    "no offset": (lambda b: with_row(b, 2, rehash=True, time="2026-05-12T08:00:00"), "batch_senseless"),
    "other rig's": (lambda b: rehashed(b.model_copy(update={"rig": "B"})), "batch_not_own"),
    "as an office": (
        lambda b: with_row(b, 2, rehash=True, kind="fork_admitted", body=ADMISSION, pit=None),
        "batch_not_own",
    ),
    "out of step": (lambda b: rehashed(b.model_copy(update={"previous": "0" * 64})), "batch_out_of_step"),
    "samples changed": (
        lambda b: b.model_copy(update={"evidence": dict.fromkeys(b.evidence, b"other")}),
        "batch_evidence",
    ),
    "samples gone": (lambda b: b.model_copy(update={"evidence": {}}), "batch_evidence"),
}


def test_a_spoiled_batch_is_refused_whole_and_changes_nothing(store, site):
    [whole] = batches(site)
    take(store, whole.model_copy(update={"rows": whole.rows[:4], "evidence": {}}))
    rest = whole.model_copy(update={"rows": whole.rows[4:], "previous": whole.rows[3].hash})
    before, causes = contents(store), {}
    for name, (spoil, _) in SPOILED.items():
        with pytest.raises(RampitError) as refusal:
            take(store, spoil(rest))
        causes[name] = refusal.value.phrase.key
    assert causes == {name: f"office.{key}" for name, (_, key) in SPOILED.items()}
    assert contents(store) == before
    assert take(store, rest) == [TakenBatch(len(rest.rows))]


def test_an_offices_chain_cannot_come_in_as_a_rigs(store, tmp_path):
    write(Store(tmp_path / "journal.db"), Note(text="from an office"))
    with pytest.raises(RampitError, match="not rig office's to add"):
        take(store, *batches(tmp_path), only="rig")
    assert bring(store, tmp_path) == [TakenBatch(2)]


def forked(site, tmp_path):
    """Pit 1 is on both sides. Gives the clone, and the first record in which the two differ."""
    clone, fork = shutil.copytree(site, tmp_path / "clone"), head_of(site)[0] + 1
    site_of(site, finished("2"))
    site_of(clone, finished("3"))
    return clone, fork


def test_both_sides_of_a_fork_are_kept_and_the_second_counts_once_admitted(store, site, tmp_path):
    clone, fork = forked(site, tmp_path)
    bring(store, site)
    before = pits(store)
    assert {taken.fork for taken in bring(store, clone, rows=6) if taken.added} == {fork}
    assert bring(store, clone) == [TakenBatch(0, fork)]
    write_on_rig(site, Note(text="the first side goes on"))
    write_on_rig(clone, Note(text="and so does the second"))
    assert bring(store, site, clone) == [TakenBatch(1), TakenBatch(1, fork)]
    assert pits(store) == before
    assert verify_journal(store) == []

    [sent] = batches(clone)
    sides = (sent.rows[fork - 1].hash,)
    write(store, ForkAdmitted(chain=sent.chain, seq=fork, sides=sides, author="Engineer", reason="restored"))
    assert bring(store, clone) == [TakenBatch(0)]
    assert [pit.number for pit in pits(store)] == ["1", "2", "3"]
    with read_journal(store) as journal:
        assert (journal.held_back, PitIndex(journal).conflicts) == ([], {})
        assert sorted(PitIndex(journal).standing) == ["1", "2", "3"]
        assert {chain.head().hash for chain in journal.rigs} == {head_of(site)[1], head_of(clone)[1]}


def test_a_rig_restored_from_an_older_copy_is_no_fork_until_it_writes(store, site, tmp_path):
    older = shutil.copytree(site, tmp_path / "older")
    bring(store, site_of(site, finished("2")))
    assert bring(store, older) == [TakenBatch(0)]


def test_forks_without_end_are_refused(store, site, tmp_path):
    clones = [shutil.copytree(site, tmp_path / f"clone{n}") for n in range(9)]
    for clone in clones:
        write_on_rig(clone, Note(text=clone.name))
    bring(store, *clones[:8])
    with pytest.raises(RampitError, match="forked into 8 sides"):
        bring(store, clones[8])


def test_rigs_that_send_at_once_and_twice_over_are_each_taken_once(store, tmp_path):
    for rig in "AB":
        with recording(tmp_path / rig, rig) as writer, writer.entry() as entry:
            entry.append(Draft(SetMeasured(evidence=entry.keep_evidence(b"the same samples"))))
    write(store)
    sent, together = 2 * [*batches(tmp_path / "A"), *batches(tmp_path / "B")], threading.Barrier(4)

    def send(batch):
        together.wait()
        with turn_of_rig(store, batch.rig) as connection:
            return take_batch(connection, batch).added

    with ThreadPoolExecutor(4) as rigs:
        assert sorted(rigs.map(send, sent)) == [0, 0, 2, 2]
    assert verify_journal(store) == []
