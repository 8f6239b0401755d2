"""Readings, portions, designs and rammers. Each is put right to what a faultless crew got."""

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import TO_DEPTH


@pytest.mark.parametrize("slip_was", ["misread", "doubled", "skipped"])
def test_the_zero(crews, slip_was):
    def story(crew, slip):
        crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.0))
        begun = crew.begin("1", floor_level_m=99.48)
        if not slip or slip_was == "doubled":
            crew.shot()
        wrong = slip and slip_was != "skipped" and crew.shot(off_m=0.1)
        crew.ram()
        crew.finish()
        crew.close()
        if slip and slip_was == "misread":
            crew.correct(do.CorrectReadings, record=wrong, readings_m=[1.0])
        if slip and slip_was == "doubled":
            crew.correct(do.VoidRecords, records=[wrong])
            assert crew.said("1")[0].endswith("(1.1000 m on the rammer; before the first blow)")
        if slip and slip_was == "skipped":
            crew.correct(do.InsertReading, after=begun, readings_m=[1.0])
            crew.refused("reading_there", do.InsertReading, after=begun, readings_m=[1.0])

    assert crews.agree(story)[1]["1"]["standing"][2] == "conforms"


def test_readings_from_paper_take_the_set_up_that_the_level_had(crews):
    def story(crew, slip):
        crew.send(do.SetUpLevel())
        strays = crew.ram(TO_DEPTH[:1]) if slip else []
        begun = crew.begin("1")
        if slip:
            crew.send(do.AssignBlows(blows=strays))
        else:
            crew.zero()
            crew.ram(TO_DEPTH[:1])
        blows = crew.ram(TO_DEPTH[1:6])
        if not slip:
            crew.send(do.TypeDepth(depth_m=0.78))
        crew.ram(TO_DEPTH[6:])
        if slip:
            crew.correct(do.InsertReading, after=begun, readings_m=[1.0])
            tape = crew.correct(do.InsertReading, after=blows[-1], depth_m=0.8)
            crew.correct(do.CorrectDepth, record=tape, depth_m=0.78)
        crew.finish()

    said = crews.agree(story)[0].said("1")
    assert said[1] == "added: typed depth (0.800 m; after blow 6)"
    assert said[2].endswith("changed from 0.800 m to 0.780 m")


def test_a_correction_that_makes_other_shots_impossible_is_queried(crews):
    crew = crews.new()
    set_up = crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.0))
    crew.whole_pit("1")
    crew.begin("2", floor_level_m=99.5)
    crew.set_down()
    crew.ram()
    crew.shot()
    zero = crew.pit("1").shots[0].seq
    assert "-0.8" in crew.refused(
        "negative_depth", do.CorrectReadings, QueriedError, record=zero, readings_m=[3.0]
    )
    crew.refused("negative_depth", do.CorrectReadings, QueriedError, record=set_up, readings_m=[4.0])
    crew.correct(do.CorrectReadings, record=zero, readings_m=[3.0], confirmed=True)
    assert crew.pit("1").verdict != "conforms"
    crew.correct(do.CorrectReadings, record=zero, readings_m=[1.0])
    assert crew.pit("1").verdict == "conforms"
    assert crew.said("1")[1] == "staff readings 3.0000 changed to 1.0000"


def test_a_portion(crews):
    def story(crew, slip):
        crew.begin("1", kind="widened")
        crew.ram()
        portion = crew.stage(volume_m3=5.0 if slip else 0.5, material="" if slip else "щебень")
        crew.set_down(0.8)
        crew.ram([1.0, 1.2])
        if slip:
            crew.correct(do.CorrectPortion, record=portion, volume_m3=0.5)
            crew.correct(do.CorrectPortion, record=portion, material="щебень")
            crew.refused("nothing_given", do.CorrectPortion, record=portion, volume_m3=0.5)

    assert "from portion, 5 m³ to portion, 0.5 m³" in crews.agree(story)[0].said("1")[0]


@pytest.mark.parametrize("way", ["tie", "mend"])
def test_a_typed_design(crews, way):
    def story(crew, slip):
        crew.begin("1", **({"depth_m": 2.1, "floor_level_m": 89.5, "kind": "cross"} if slip else {}))
        crew.zero()
        crew.ram()
        crew.finish()
        crew.close()
        if slip and way == "tie":
            crew.correct(do.RenumberPit, pit="1")
        if slip and way == "mend":
            crew.correct(do.CorrectDesign, depth_m=1.2, floor_level_m=99.5, kind="plain")
        crew.refused("nothing_given", do.RenumberPit, pit="1")

    slipped, result = crews.agree(story, floor_level_m=99.5)
    assert result["1"]["standing"][2] == "conforms"
    assert slipped.said("1") == [
        "design depth changed from 2.10 to 1.20 m, floor level changed from 89.500 to 99.500 m, "
        "kind changed from «cross» to «plain»"
    ]


def test_a_cancelled_pit_gives_its_number_up(crews):
    def story(crew, slip):
        if slip:
            begun = crew.begin("1")
            zero, blows = crew.zero(), crew.ram(TO_DEPTH[:1])
            crew.refused("has_blows", do.CancelPit)
            crew.correct(do.VoidRecords, records=blows)
            crew.correct(do.CancelPit)
            assert (crew.site_state.open_pit, crew.state.next_pit.pit) == (None, "1")
            for command, fields in [(do.CancelPit, {}), (do.RenumberPit, {"pit": "2"})]:
                crew.refused("cancelled", command, pit_id=begun, **fields)
            crew.refused("cancelled", do.InsertBlow, after=begun)
            crew.refused("cancelled", do.CorrectReadings, record=zero, readings_m=[1.1])
        crew.whole_pit("1")

    slipped, _ = crews.agree(story)
    assert [pit.status for pit in slipped.pits()] == ["cancelled", "done"]


@pytest.mark.parametrize("keyed", [(None, "tall"), (3, "tall"), (9, "tall"), (6, "wide")])
def test_a_change_of_rammer(crews, keyed):
    def story(crew, slip):
        after, name = keyed if slip else (6, "tall")
        crew.begin("1")
        crew.zero()
        blows = []
        for count, depth_m in enumerate(TO_DEPTH):
            if count == 6:
                crew.shot()
            if count == after:
                crew.send(do.ChangeRammer(rammer=name))
            if count == 6:
                crew.taller_m = 0.3
                crew.set_down(crew.depth_m)
                crew.shot()
            blows += crew.ram([depth_m])
        crew.finish()
        crew.close()
        if slip:
            crew.correct(do.CorrectRammer, first=blows[6], rammer="tall")
        crew.refused("same_rammer", do.CorrectRammer, first=blows[6], rammer="tall")

    assert "«tall», 6 t" in crews.agree(story)[0].said("1")[-1]


@pytest.mark.parametrize("way", ["from the first blow", "struck out", "changed back"])
def test_a_rammer_that_was_never_changed(crews, way):
    def story(crew, slip):
        crew.begin("1", rammer="tall" if slip and way == "from the first blow" else "main")
        crew.zero()
        blows = crew.ram(TO_DEPTH[:6])
        change = slip and crew.send(
            do.ChangeRammer(rammer="main" if way == "from the first blow" else "tall")
        )
        blows += crew.ram(TO_DEPTH[6:])
        crew.finish()
        if slip and way == "struck out":
            crew.correct(do.VoidRecords, records=[change])
        elif slip:
            crew.correct(do.CorrectRammer, first=blows[6 if way == "changed back" else 0], rammer="main")

    crews.agree(story)


def test_corrections_that_are_refused(crews):
    crew = crews.new()
    blows = crew.whole_pit("1")
    one = crew.pit("1")
    other, shot, finishing = crew.begin("2", rammer="tall"), one.shots[-1].seq, one.stages[1].seq
    crew.send(do.ReviseSchedule(pits=[PlannedPit(pit="2", depth_m=1.2, rammer="main")]))
    for key, command, fields in [
        ("no_typed_depth", do.CorrectDepth, {"record": shot, "depth_m": 1.0}),
        ("no_portion", do.CorrectPortion, {"record": shot, "volume_m3": 1.0}),
        ("not_for_stage", do.CorrectPortion, {"record": finishing, "volume_m3": 1.0}),
        ("one_reading", do.InsertReading, {"after": blows[0]}),
        ("one_reading", do.InsertReading, {"after": blows[0], "depth_m": 0.2, "readings_m": [1.2]}),
        ("cannot_follow", do.InsertReading, {"after": shot, "depth_m": 0.2}),
        ("far_from_sensors", do.InsertReading, {"after": blows[0], "depth_m": 0.9}),
        ("not_of_pit", do.InsertReading, {"after": blows[0], "depth_m": 0.2, "pit_id": other}),
        ("not_of_pit", do.VoidRecords, {"records": [shot], "pit_id": other}),
        ("cannot_void", do.VoidRecords, {"records": [one.id]}),
        ("nothing_given", do.CorrectDesign, {}),
        ("nothing_given", do.CorrectDesign, {"depth_m": 1.2}),
        ("unknown_kind", do.CorrectDesign, {"kind": "square"}),
        ("takes_no_stone", do.CorrectDesign, {"stone_m3": 1.0}),
        ("no_such_pit", do.CancelPit, {"pit_id": 9999}),
        ("other_rammer", do.RenumberPit, {"pit": "2"}),
        ("unknown_rammer", do.CorrectRammer, {"first": blows[0], "rammer": "other"}),
        ("no_blow", do.CorrectRammer, {"first": shot, "rammer": "tall"}),
    ]:
        crew.refused(key, command, **fields)
