"""Undoing leaves what a crew got that never made the entry."""

import pytest

from rampit_daemon.recording.own_records import record_gap
from rampit_journal import read_journal
from rampit_journal.correcting.undoing import correction_words
from rampit_schemas.api import commands as do
from rampit_schemas.records.pits import BottomPoint
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import TO_DEPTH
from tests.daemon.steps import SIGNED

WHILE_OPEN = {
    "level shot of 08:01:25 (1.9000 m on the rammer; after blow 6)": do.TakeShot(
        readings_m=[1.9], confirmed=True
    ),
    "typed depth of 08:01:25 (0.900 m; after blow 6)": do.TypeDepth(depth_m=0.9, confirmed=True),
    "blow of 08:01:25 (drop 5.00 m; after blow 6)": do.AddBlow(drop_m=5, confirmed=True),
    "(finishing; after blow 6)": do.BeginStage(confirmed=True),
    "(«tall», 6 t; after blow 6)": do.ChangeRammer(rammer="tall"),
    "(Rp1 at 100.000 m, back-sight 1.5000)": do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=1.5),
    "(north 200 mm, east 0 mm)": do.NoteCentre(north_m=0.2, east_m=0),
    "(moisture 30 %, water — m³)": do.NoteMoisture(moisture_pct=30),
    "(«wrong pit»)": do.AddNote(text="wrong pit"),
    "closing of the pit of 08:01:25 (done, «slip»)": do.ClosePit(reason="slip"),
    "(backfilled, «slip»)": do.ClosePit(outcome="backfilled", reason="slip"),
    "number changed from 1 to 3": do.RenumberPit(pit="3", **SIGNED),
    "design depth changed from 1.20 to 2.00 m": do.CorrectDesign(depth_m=2, **SIGNED),
}


def undone(crew):
    crew.correct(do.Undo)
    with read_journal(crew.folder.journal_file) as journal:
        return [words.render("en") for words in correction_words(journal.rigs[0], crew.receipt)]


@pytest.mark.parametrize("words", WHILE_OPEN)
def test_an_entry_in_the_middle_of_a_pit(crews, words):
    def story(crew, slip):
        crew.begin("1")
        crew.zero()
        crew.ram(TO_DEPTH[:6])
        if slip:
            crew.send(WHILE_OPEN[words])
            if crew.site_state.open_pit:
                for passing in (do.Hold(on=True), do.Hold(on=False), do.AskShot()):
                    crew.send(passing)
            (said,) = undone(crew)
            assert said.startswith("taken back: ")
            assert said.endswith(words)
        crew.ram(TO_DEPTH[6:7])
        crew.shot()

    assert crews.agree(story)[1]["1"]["standing"][:2] == ("open", 1)


def test_each_undo_goes_one_command_further_back(crews):
    crew = crews.new()
    first = crew.whole_pit("1")
    strays = crew.ram([1.218, 1.22], 1.0)
    begun = crew.pit("1").id
    points = [BottomPoint(point="1", level_m=level_m) for level_m in (98.0, 98.01)]
    commands = [
        do.AssignBlows(blows=strays),
        do.AttachSurvey(points=points),
        do.VoidRecords(records=first[8:12], **SIGNED),
        do.ApprovePit(designer="Designer", document="Letter 5"),
        do.InsertBlow(after=first[0], **SIGNED),
        do.CorrectRammer(first=first[4], rammer="tall", **SIGNED),
        do.RamAgain(pit_id=begun, **SIGNED),
        do.ClosePit(outcome="left"),
        do.BeginPit(pit="2"),
        do.CancelPit(**SIGNED),
        do.BeginPit(pit="1"),
    ]

    def seen():
        pit = crew.pit("1")
        return crew.result(), crew.state.strays, pit.surveys, pit.approval, pit.closed

    before = []
    for command in commands:
        before.append(seen())
        crew.send(command)
    for expected in reversed(before):
        crew.correct(do.Undo)
        assert seen() == expected


def test_the_pit_before_is_open_again_once_the_next_is_taken_back(crews):
    def story(crew, slip):
        crew.begin("1")
        crew.zero()
        crew.ram(TO_DEPTH[:6])
        if slip:
            crew.close()
        crew.run(lambda tx: record_gap("position", 60.0, tx))
        if slip:
            crew.begin("2")
            crew.correct(do.Undo)
            crew.correct(do.Undo)
        crew.ram(TO_DEPTH[6:])

    slipped, result = crews.agree(story)
    assert (result["1"]["standing"][3], slipped.state.next_pit.pit) == (1, "2")
    assert slipped.said("2")[0].startswith("taken back: beginning of a pit")


def test_a_back_sight_and_a_shifts_conditions_return_with_the_undoing_of_their_correction(crews):
    crew = crews.new()
    crew.send(do.OpenShift(foreman="Foreman", time=crew.clock.now(), air_c=10))
    set_up = crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=1.5))
    crew.correct(do.CorrectReadings, record=set_up, readings_m=[1.6])
    crew.correct(do.CorrectReadings, record=set_up, readings_m=[1.7])
    crew.correct(do.CorrectShift, air_c=-10)
    crew.send(do.SetUpLevel())
    for _ in range(2):
        crew.correct(do.Undo)
    assert undone(crew) == ["taken back: back-sight 1.6000 changed to 1.7000"]
    assert (crew.state.set_up.benchmark.backsight_m, crew.state.shift.conditions.air_c) == (1.6, 10)


def test_what_cannot_be_undone_is_named_and_not_passed_over(crews):
    crew = crews.new(rows=())
    crew.refused("nothing_to_undo", do.Undo)
    crew.begin("1")
    for command, words in [
        (do.OpenShift(foreman="Foreman", time=crew.clock.now()), "opening of a shift"),
        (do.SetTime(time=crew.clock.now()), "Set the time again"),
        (do.ReviseSchedule(pits=[PlannedPit(pit="1")]), "Import the right schedule"),
        (do.WaiveTrial(designer="Designer", document="Letter"), "waiver of the trial"),
    ]:
        crew.send(command)
        assert words in crew.refused("cannot_undo", do.Undo)


def test_the_guard_and_blows_that_would_have_no_place(crews):
    crew = crews.new()
    crew.whole_pit("1")
    begun, zero = crew.begin("2"), crew.zero()
    crew.ram(TO_DEPTH[:2])
    assert f"That is record {zero}: level shot" in crew.refused("not_the_last", do.Undo, record=begun)
    crew.refused("not_of_pit", do.Undo, pit_id=crew.pit("1").id)
    crew.correct(do.Undo, record=zero)
    crew.refused("not_the_last", do.Undo, record=zero)
    assert "Move the blows" in crew.refused("has_blows", do.Undo)
    crew.close("left")
    crew.begin("2")
    crew.ram(TO_DEPTH[2:3])
    crew.refused("has_blows", do.Undo)


def test_a_pit_taken_up_twice_in_a_shift_is_joined_to_it(crews):
    def story(crew, slip):
        crew.begin("1")
        crew.ram(TO_DEPTH[:6])
        crew.close("left")
        crew.send(do.OpenShift(foreman="Second", time=crew.clock.now(), air_c=-20))
        if slip:
            crew.begin("1")
            crew.correct(do.Undo)
        crew.begin("1")
        assert crew.state.pit.shift.foreman == "Second"

    crews.agree(story)
