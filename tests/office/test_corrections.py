"""An office corrects a rig's pits on its own chain, and corrected pits are exported and salvaged."""

import shutil

import pytest

from rampit.sending import sender_for
from rampit_journal import read_journal
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.salvage.restoring import mend
from rampit_journal.store.location import store_of
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correction
from rampit_services.entries.papers import withdraw
from tests.calc.story import TO_DEPTH
from tests.daemon.crew import crews, figures
from tests.daemon.steps import SIGNED
from tests.journal.holes import figures_hold, wipe
from tests.journal.stocking import bring
from tests.reports.reading import exported, pages
from tests.reports.sites import head_of

__all__ = ["crews"]


class Office:
    def __init__(self, folder, crew):
        crew.stop()
        shutil.copy(crew.folder.site_file, folder.path)
        self.folder, self.store = folder, store_of(folder)
        bring(self.store, crew.folder.path)

    def correct(self, number, command, **fields):
        return sender_for(self.folder.path).send_for_pit(number, command(**fields, **SIGNED))

    def refused(self, key, number, command, **fields):
        with pytest.raises(RefusedError) as refusal:
            self.correct(number, command, **fields)
        assert refusal.value.phrase.key.partition(".")[2] == key

    def pits(self):
        with read_journal(self.store) as journal:
            return {pit.summary.number: pit.pit() for pit in PitIndex(journal).standing.values()}

    def result(self):
        return {number: figures(pit) for number, pit in self.pits().items()}


def keys_late(crew, slip, second="2"):
    """Gives the second pit's blows."""
    crew.begin("1")
    crew.zero()
    crew.ram()
    crew.finish()
    blows = []
    for count, depth_m in enumerate(TO_DEPTH):
        if count == (3 if slip else 0):
            crew.close()
            crew.begin(second)
        if count == 0:
            crew.zero()
        blows += crew.ram([depth_m])
    return blows


def test_an_office_gets_the_faultless_result_and_can_withdraw_it(crews, office):
    faultless, crew = crews.new(), crews.new()
    keys_late(faultless, slip=False)
    faultless.finish()
    faultless.close()
    blows = keys_late(crew, slip=True, second="22")
    light = crew.ram((1.208, 1.214), 1.0)
    crew.close()
    crew.begin("3")
    here = Office(office, crew)
    before = here.result()

    here.correct("22", do.RenumberPit, pit="2")
    here.correct("1", do.MoveBlows, first=blows[0], to_pit="2")
    here.correct("2", do.MoveBlows, first=light[0], new_stage="finish")
    here.correct("2", do.InsertReading, after=blows[-1], readings_m=[2.2])
    here.correct("3", do.CancelPit)
    assert here.result() == faultless.result()
    with read_journal(here.store) as journal:
        assert journal.rigs[0].head().hash == head_of(crew.folder.path)[1]

    for number in "23":
        withdraw(office.path, number, "correction", "Engineer", "wrong")
    assert here.result() == before
    assert here.pits()["1"].amendments[-1].change.render("en") == "taken back: blows 15–17 moved to pit 2"


def test_to_strike_out_what_an_office_added_withdraws_it(crews, office):
    crew = crews.new()
    blows = crew.whole_pit("1")
    here, shot = Office(office, crew), crew.pit("1").shots[-1].seq
    before = here.result()
    here.correct("1", do.CorrectReadings, record=shot, readings_m=[2.21])
    here.correct("1", do.MoveBlows, first=blows[11], to_stage=2)
    here.correct("1", do.InsertBlow, after=blows[0])
    replaced, _, shifted, inserted = (fix.seq for fix in here.pits()["1"].amendments)
    here.refused("of_office", "1", do.InsertBlow, after=inserted)
    here.correct("1", do.VoidRecords, records=[replaced, shifted, inserted])
    assert here.result() == before
    here.refused("already_withdrawn", "1", do.VoidRecords, records=[inserted])


def test_what_only_a_rig_can_do_is_refused(crews, office):
    crew = crews.new()
    set_up = crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.0))
    first = crew.whole_pit("1")
    crew.begin("2")
    second = crew.ram(TO_DEPTH[:2])
    here = Office(office, crew)
    here.refused("none_of_office", "2", do.Undo)
    here.refused("begin_at_rig", "1", do.MoveBlows, first=first[5], to_pit="3")
    here.refused("close_at_rig", "2", do.MoveBlows, first=second[0], to_pit="1")
    here.refused("set_up_at_rig", "1", do.CorrectReadings, record=set_up, readings_m=[2.1])
    here.refused("not_of_pit", "2", do.VoidRecords, records=first[:1])
    here.refused("number_taken", "2", do.RenumberPit, pit="1")
    with read_journal(here.store) as journal:
        assert journal.offices == []


def test_at_the_rig_too_a_record_must_be_the_named_pits(crews):
    crew = crews.new()
    crew.begin("2")
    crew.correct(do.CancelPit)
    first, second = crew.whole_pit("1"), crew.whole_pit("2")
    crew.stop()
    sender = sender_for(crew.folder.path)
    with pytest.raises(RefusedError, match="does not belong to pit 2"):
        sender.send_for_pit("2", do.VoidRecords(records=first[:1], **SIGNED))
    sender.send_for_pit("2", do.VoidRecords(records=second[:1], **SIGNED))
    assert [len(pit.blows) for pit in crew.pits()] == [0, 14, 13]


def test_a_cancelled_pit_is_only_a_row_in_the_journal(crews):
    crew = crews.new(rows=("17", "X-939"))
    crew.send(do.OpenShift(foreman="Foreman", time=crew.clock.now()))
    crew.whole_pit("17")
    crew.begin("X-939", trial=True)
    crew.correct(do.CancelPit)
    crew.stop()
    context, out = exported(crew.folder.path, "journal.pdf", "pits.pdf"), crew.folder.path / "out"
    assert "pit X-939 cancelled" in " ".join(pages(out / "journal.pdf"))
    (before, _) = " ".join(pages(out / "pits.pdf")).split("X-939")
    assert before.endswith("Not yet rammed, in the whole job 1 ")
    assert context.shifts[0].pits == {crew.pit("17").id}
    assert (context.trials, [plan.pit for plan in context.unrammed]) == ((), ["X-939"])


@pytest.mark.parametrize("lost", ["a moved blow", "one side of the move", "the other side"])
def test_a_salvage_marks_both_pits_of_a_move(crews, lost):
    crew = crews.new()
    blows = keys_late(crew, slip=True)
    crew.close()
    crew.correct(do.MoveBlows, first=blows[0], to_pit="2")
    sides = [record.seq for record in crew.receipt if isinstance(record.body, Correction)]
    crew.whole_pit("3")
    true = crew.pits()
    crew.stop()
    wipe(crew.folder.path, {"a moved blow": blows[1], "one side of the move": sides[0]}.get(lost, sides[1]))
    mend(crew.folder.journal_file, crew.clock)
    assert [bool(pit.lacks) for pit in crew.pits()] == [True, True, False]
    assert all(map(figures_hold, crew.pits(), true))
    crew.restart()
    crew.refused("incomplete", do.MoveBlows, first=blows[5], to_pit="4")


def test_undo_does_not_pass_over_a_lost_record(crews):
    crew = crews.new()
    crew.begin("1")
    crew.zero()
    lost = crew.send(do.AddNote(text="last"))
    crew.ram(TO_DEPTH[:2])
    crew.stop()
    wipe(crew.folder.path, lost)
    mend(crew.folder.journal_file, crew.clock)
    crew.restart()
    crew.refused("lost_since", do.Undo)


def test_a_correction_holds_only_on_its_own_side_of_a_fork(crews, office, tmp_path):
    crew = crews.new()
    begun = crew.begin("1")
    shared = crew.ram(TO_DEPTH[:2])
    crew.stop()
    earlier = shutil.copy(crew.folder.journal_file, tmp_path)
    crew.restart()
    own = crew.ram(TO_DEPTH[2:4])
    here = Office(office, crew)
    here.correct("1", do.VoidRecords, records=[shared[0], own[0]])
    shutil.copy(earlier, crew.folder.journal_file)
    crew.restart()
    crew.set_down(TO_DEPTH[1])
    assert crew.ram(TO_DEPTH[2:4]) == own
    Office(office, crew)
    with read_journal(here.store) as journal:
        sides = (*journal.rigs, *journal.held_back)
        assert [len(side.pit(begun).blows) for side in sides] == [2, 3]
