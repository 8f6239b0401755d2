import json
import os
import random
import shutil

import pytest

from rampit_journal import read_journal
from rampit_journal.store.rows import hash_of
from rampit_journal.store.verify import COLUMNS
from rampit_journal.write.backlog import rescue_file
from rampit_schemas.api import commands as do
from rampit_schemas.records import Correction, Draft
from rampit_schemas.records.job import ShiftClosed
from rampit_schemas.works.pit_phrases import alarm_phrase
from tests.daemon.steps import SIGNED, finish, ram
from tests.journal.holes import figures_hold, folded, job, seqs, wipe
from tests.journal.test_salvage import mended, spoil
from tests.journal.upkeep import PAGE, backed_up, grow, page_of, rows
from tests.reports.sites import rampit, recording, sql
from tests.rigs import bare_site


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return job(tmp_path_factory.mktemp("job"))


@pytest.fixture(scope="module")
def truth(original):
    return folded(original)


@pytest.fixture
def site(original, tmp_path):
    return shutil.copytree(original, tmp_path / "site")


def marked(site, truth):
    """Every other pit is exactly as it was."""
    found = folded(site)
    assert all(
        figures_hold(p, truth[id_][0]) if p.lacks else (p, e) == truth[id_] for id_, (p, e) in found.items()
    )
    return {pit.number: pit.lacks for pit, _ in found.values() if pit.lacks}


def in_pit(site, number, kind):
    pit = seqs(site, "pit_begun")[number - 1]
    return [seq for (seq,) in sql(site, "SELECT seq FROM records WHERE pit = ? AND kind = ?", pit, kind)]


def hashed(row, previous_hash):
    row = dict(zip(COLUMNS, row, strict=True))
    return hash_of(row | {flag: bool(row[flag]) for flag in ("time_doubtful", "simulated")}, previous_hash)


def test_a_hole_in_one_pit_costs_no_other(site, original, truth):
    wipe(site, in_pit(site, 3, "blow")[2])
    (saved,) = mended(site).chains
    assert marked(site, truth) == {"3": ("work",)}
    assert (saved.pits_carried, saved.pits_incomplete, saved.pits_lost) == (tuple("45678"), ("3",), ())
    listed = json.loads(rampit("journal", site, "--json").stdout)["pits"][2]
    shown = [listed[key] for key in ("status", "verdict", "ramming_blows", "depth_m")]
    assert (shown, len(listed["blows"])) == (["done", "not_checked", None, None], 2)
    now, before = rows(site), rows(original)
    for span in saved.carried:
        digest = span.previous_hash
        for seq in range(span.first, span.last + 1):
            assert (digest := hashed(now[seq - 1], digest)) == before[seq - 1][-1]
        assert digest == span.last_hash


def test_a_lost_shift_and_level_leave_unknown_what_rested_on_them(site, truth):
    wipe(site, seqs(site, "shift_closed")[0], seqs(site, "shift_opened")[1])
    mended(site)
    by_zero, by_benchmark = ("benchmark", "shift"), ("shift", "zero")
    assert marked(site, truth) == {"5": by_zero, "6": by_benchmark, "7": by_zero, "8": by_benchmark}
    fifth, sixth = (pit for pit, _ in list(folded(site).values())[4:6])
    assert (fifth.shift.foreman, fifth.depth_m, sixth.depth_m) == ("?", pytest.approx(0.483), None)


def test_lost_corrections_mark_the_pits_that_they_were_about(site, truth):
    wipe(site, *range(seqs(site, "correction")[0], seqs(site, "correction")[1] + 1))
    mended(site)
    lacks = {"1": ("benchmark", "correction"), "2": ("entry", "zero"), "3": ("benchmark",), "4": ("zero",)}
    assert marked(site, truth) == lacks


def test_a_pit_whose_beginning_is_lost_is_left_out_and_the_one_before_can_be_closed_anew(site, truth):
    wipe(site, in_pit(site, 5, "pit_closed")[0], seqs(site, "pit_begun")[5])
    (saved,) = mended(site).chains
    assert (saved.pits_carried, saved.pits_incomplete, saved.pits_unnamed) == (("7", "8"), ("5",), 1)
    assert marked(site, truth) == {"5": ("work",)}
    assert [(pit.status, pit.closed) for pit, _ in folded(site).values() if pit.lacks] == [("left", None)]


def test_a_file_that_lost_its_end_leaves_its_open_pit_uncounted(site):
    os.truncate(site / "journal.db", page_of(site, in_pit(site, 2, "blow")[-1]) * PAGE)
    assert mended(site).chains[0].cut_short
    assert [pit.blow_count for pit, _ in folded(site).values()] == [6, None]


def test_rows_rescued_from_memory_are_carried_past_the_damage_that_kept_them_there(site, original, truth):
    saved = in_pit(site, 7, "blow")[1]
    sql(site, "DELETE FROM records WHERE seq <= ?", saved)
    (site / "journal.db").rename(rescue_file(site / "journal.db"))
    shutil.copy(original / "journal.db", site)
    sql(site, "DELETE FROM records WHERE seq > ?", saved)
    sql(site, "VACUUM")
    wipe(site, in_pit(site, 2, "blow")[1])
    assert mended(site).chains[0].pits_carried == tuple("345678")
    assert marked(site, truth) == {"2": ("work",)}


def test_the_first_page_does_not_take_the_job_with_it(site, truth):
    wipe(site, 1)
    assert mended(site).chains[0].pits_carried == tuple("5678")
    assert marked(site, truth) == dict.fromkeys("1234", ("shift",))


@pytest.mark.parametrize("rehashed", [False, True])
def test_an_altered_record_is_not_carried_and_its_pit_is_marked(site, truth, rehashed):
    seq = in_pit(site, 3, "level_shot")[1]
    sql(site, "UPDATE records SET body = replace(body, '1.683', '1.999') WHERE seq = ?", seq)
    if rehashed:
        before, row = rows(site)[seq - 2 : seq]
        sql(site, "UPDATE records SET hash = ? WHERE seq = ?", hashed(row, before[-1]), seq)
    assert rampit("restore", site).exit_code == 2
    assert "Pits whose record is incomplete: 3." in rampit("restore", site, "--drop-newer").stdout
    assert marked(site, truth) == {"3": ("work",)}
    assert not [row for row in rows(site) if "1.999" in row[-2]]


@pytest.mark.parametrize("damaged_again", [False, True])
def test_a_stick_with_the_originals_takes_the_place_of_what_was_carried(site, tmp_path, damaged_again):
    stick = backed_up(site, tmp_path / "stick")
    wipe(site, in_pit(site, 3, "blow")[2])
    mended(site)
    if damaged_again:
        wipe(site, seqs(site, "pit_begun")[-1])
    assert rampit("restore", site, stick).exit_code == 0
    assert rows(site) == rows(stick)
    assert damaged_again or "The journal is whole" in rampit("verify", site).stdout


def test_an_office_that_holds_what_a_rig_dropped_has_lost_nothing(tmp_path):
    backup = backed_up(site := grow(tmp_path / "site", 2))
    rampit("merge", tmp_path / "office", grow(site, 2))
    rampit("restore", site, backup, "--drop-newer")
    rampit("merge", tmp_path / "office", site)
    told = [rampit("verify", folder).stdout for folder in (site, tmp_path / "office")]
    assert [("2 records are not in" in words, "is whole" in words) for words in told] == [
        (True, False),
        (True, True),
    ]


async def test_the_rig_wakes_on_its_last_pit_and_an_office_counts_each_pit_once(site, original, tmp_path):
    office = tmp_path / "office"
    rampit("merge", office, original)
    wipe(site, in_pit(site, 3, "blow")[2])
    async with bare_site(site) as rig:
        state = await rig.remote.state()
        told = {raised.pit: alarm_phrase(raised.alarm).render("en") for raised in state.alarms}
        assert (state.pit.number, state.pit.held, state.shift.conditions.foreman) == ("8", False, "Петров")
        assert ("later pits saved: 5" in told[None], "record is lost" in told["3"]) == (True, True)
        await rig.send(do.ClosePit(outcome="left"))
        await ram(rig, "9", depths_m=(0.6,), depth_m=0.6)
        await finish(rig)
    assert "was damaged and built anew" in " ".join(rampit("merge", office, site).output.split())
    rampit("settle", office, "--fork", "A", "--author", "ГИП", "--reason", "повреждение")
    with read_journal(office / "journal.db") as journal:
        assert [(pit.number, pit.lacks) for pit in journal.pits()] == [(n, ()) for n in "1234567889"]


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.campaign) for k in range(1, 300))])
def test_whatever_the_damage_a_pit_is_as_it_was_or_said_not_to_be(site, original, truth, seed):
    data, true_rows = (original / "journal.db").read_bytes(), rows(original)
    hit = spoil(site / "journal.db", random.Random(seed))
    report, found = mended(site), folded(site)
    spoilt = {row[1] for row in true_rows if data.rindex(row[-1].encode()) // PAGE in hit}
    index_is_whole = not any(data[page * PAGE] in (2, 10) for page in hit)
    for id_, (true, samples) in truth.items():
        own = [row[1] for row in true_rows if row[9] == id_]
        if spoilt.isdisjoint(range(id_ - 1, (in_closing(true_rows, id_) or own[-1]) + 2)):
            assert len(found[id_][0].blows) >= len(true.blows)
        if id_ not in found:
            continue
        pit, kept = found[id_]
        assert kept.items() <= samples.items()
        assert kept == samples or report.traces_lost or pit.lacks or not index_is_whole
        if index_is_whole:
            assert figures_hold(pit, true) if pit.lacks else pit == true
        assert (pit.number in report.chains[0].pits_incomplete) == bool(pit.lacks)
        assert pit.lacks or pit == true or report.chains[0].has_loss
        assert pit.lacks or len(pit.blows) >= len(true.blows)


def in_closing(true_rows, pit):
    return next((row[1] for row in true_rows if row[8:10] == ("pit_closed", pit)), None)


def test_a_lost_correction_of_a_shift_marks_its_pits(site):
    with recording(site) as writer, writer.entry() as entry:
        shift = entry.of_kinds("shift_opened")[0]
        frost = Correction(action="replace", body=shift.body.model_copy(update={"air_c": -5}), **SIGNED)
        lost = entry.append(Draft(frost, ref=shift.seq)).seq
        entry.append(Draft(ShiftClosed()))
    wipe(site, lost)
    mended(site)
    assert [pit.number for pit, _ in folded(site).values() if "shift" in pit.lacks] == ["1", "2", "3", "4"]
