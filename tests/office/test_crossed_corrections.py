"""An office and a rig work on the same pit, and neither has seen what the other did."""

from dataclasses import replace

import pytest

from rampit_calc.works.kinds import fold_pit
from rampit_journal import read_journal
from rampit_office.web.overview import OverviewCache
from rampit_schemas.api import commands as do
from rampit_schemas.records.pits import BottomPoint
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import TO_DEPTH
from tests.daemon.crew import FINISHING, crews
from tests.journal.stocking import bring
from tests.office.test_corrections import Office, keys_late
from tests.reports.reading import exported, pages
from tests.reports.sites import rampit

__all__ = ["crews"]


class Linked(Office):
    """Its overview runs on, and is held against one that has just started."""

    def __init__(self, folder, crew):
        super().__init__(folder, crew)
        crew.restart()
        self._crew, self._running = crew, OverviewCache(folder)

    def entries(self):
        bring(self.store, self._crew.folder.path)
        entries = self._running.current().entries
        assert entries == OverviewCache(self.folder).current().entries
        return entries

    def states(self):
        return {key: entry.state for key, entry in self.entries().items() if entry.state != "not_rammed"}

    def crossed(self):
        return [n for n, pit in self.pits().items() if "corrected_twice" in (c.rule for c in pit.findings)]

    def undo(self, *pit):
        return rampit("correct", "undo", self.folder.path, *pit, "--author", "Engineer", "--reason", "twice")


def test_a_blow_added_by_both_is_not_checked_until_the_office_takes_its_own_back(crews, office):
    crew = crews.new()
    blows = crew.whole_pit("1")
    here = Linked(office, crew)
    here.correct("1", do.InsertBlow, after=blows[3])
    assert here.states() == {"1": "conforms"}
    crew.correct(do.InsertBlow, after=blows[3])
    assert here.states() == {"1": "not_checked"}
    exported(office.path, "journal.pdf")
    printed = " ".join(pages(office.path / "out" / "journal.pdf"))
    assert "corrected both at the rig and in the office" in printed

    assert "--pit" in here.undo().output
    assert "taken back" in here.undo("--pit", "1", "--rig", crew.pit("1").rig).output
    assert (here.states(), len(here.pits()["1"].blows)) == ({"1": "conforms"}, 15)
    here.refused("none_of_office", "1", do.Undo)
    here.correct("1", do.InsertBlow, after=blows[5])
    assert here.states() == {"1": "conforms"}


def test_nor_does_a_pit_of_the_first_edition_conform(crews, office):
    crew = crews.new(rows=())
    crew.whole_pit("1")
    here = Linked(office, crew)
    here.correct("1", do.RenumberPit, pit="7")
    crew.correct(do.CorrectDesign, depth_m=1.5)
    assert here.states() == {"7": "not_checked"}
    with read_journal(here.store) as journal:
        records = journal.rigs[0].pit_records(crew.pit("1").id)
    pit = fold_pit([of_first_edition(record) for record in records])
    assert (pit.design.edition, pit.verdict) == (1, "not_checked")
    here.correct("7", do.Undo)
    assert here.states() == {"1": "deviates"}


def of_first_edition(record):
    def older(body):
        return body.model_copy(update={"design": body.design.model_copy(update={"edition": 1})})

    if hasattr(getattr(record.body, "body", None), "design"):
        return replace(record, body=record.body.model_copy(update={"body": older(record.body.body)}))
    return record


@pytest.mark.parametrize("at_rig", ["a moved reading", "a move elsewhere"])
def test_a_move_casts_doubt_on_both_its_pits(crews, office, at_rig):
    crew = crews.new()
    blows = keys_late(crew, slip=True)
    crew.send(do.TypeDepth(depth_m=1.2, confirmed=True))
    crew.stage("finish")
    crew.ram(FINISHING, 1.0)
    crew.close()
    here = Linked(office, crew)
    here.correct("1", do.MoveBlows, first=blows[0], to_pit="2")
    assert here.states() == {"1": "conforms", "2": "conforms"}
    if at_rig == "a moved reading":
        crew.correct(do.CorrectReadings, record=crew.pit("1").shots[-1].seq, readings_m=[1.2], confirmed=True)
    else:
        crew.correct(do.MoveBlows, first=blows[0], to_pit="3")
    states = here.states()
    assert (states["1"], states["2"], here.crossed()) == ("not_checked", "not_checked", ["1", "2"])
    here.correct("2", do.Undo)
    assert here.crossed() == []


def test_undo_takes_back_a_cancelling_and_a_header_in_turn(crews, office):
    crew = crews.new()
    crew.begin("1")
    here = Linked(office, crew)
    name = here.pits()["1"].design.job.name
    here.correct("1", do.CorrectHeader, name="Another")
    here.correct("1", do.CancelPit)
    here.refused("not_the_last", "1", do.Undo, record=1)
    assert here.undo("--pit", "1").exit_code == 0
    assert here.pits()["1"].design.job.name == "Another"
    assert here.undo("--pit", "1").exit_code == 0
    assert here.pits()["1"].design.job.name == name


def test_a_pit_that_the_office_cancelled_and_the_rig_rammed_counts(crews, office):
    crew = crews.new()
    crew.begin("1")
    here = Linked(office, crew)
    here.correct("1", do.CancelPit)
    assert here.states() == {}
    crew.zero()
    crew.ram(TO_DEPTH[:6])
    crew.shot()
    crew.close()
    assert here.states() == {"1": "deviates"}


def test_the_rigs_correction_of_a_set_up_reaches_a_shot_that_the_office_added(crews, office):
    crew = crews.new(floor_level_m=101.0)
    set_up = crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=3.5))
    crew.begin("1")
    blows = crew.ram()
    crew.stage("finish")
    crew.ram(FINISHING, 1.0)
    crew.close()
    here = Linked(office, crew)
    here.correct("1", do.InsertReading, after=blows[-1], readings_m=[2.2])
    assert here.states() == {"1": "conforms"}
    crew.correct(do.CorrectReadings, record=set_up, readings_m=[3.2], confirmed=True)
    assert here.states() == {"1": "deviates"}


def test_a_floor_level_that_the_row_gets_later_is_not_owed(crews, office):
    crew = crews.new()
    crew.send(do.OpenShift(foreman="Foreman", time=crew.clock.now(), air_c=12, floor_prepared=True))
    crew.correct(do.CorrectShift, moisture_pct=17)
    crew.correct(do.CorrectHeader, optimum_moisture_pct=17)
    crew.whole_pit("1")
    crew.send(do.NoteCentre(pit_id=crew.pit("1").id, north_m=0.01, east_m=0))
    crew.send(do.AttachSurvey(points=[BottomPoint(point="1", level_m=99.79)]))
    here = Linked(office, crew)
    assert here.entries()["1"].owed
    crew.send(do.ReviseSchedule(pits=[PlannedPit(pit="1", depth_m=1.2, floor_level_m=101.0)]))
    assert not here.entries()["1"].owed
    assert here.pits()["1"].owed == []
