"""Forgotten, early and late keys. Each is put right to what a faultless crew got."""

import pytest

from rampit_daemon.recording.own_records import record_gap
from rampit_schemas.api import commands as do
from tests.calc.story import TO_DEPTH
from tests.daemon.crew import FINISHING

PORTION = (0.95, 1.08, 1.16, 1.2)


def first_pit(crew, close=True):
    crew.begin("1")
    crew.zero()
    blows = crew.ram() + crew.finish()
    if close:
        crew.close()
    return blows


@pytest.mark.parametrize(
    "noticed", ["in the middle", "with the rammer lying", "after closing", "a pit later"]
)
def test_both_keys_forgotten(crews, noticed):
    def story(crew, slip):
        first_pit(crew, close=not slip)
        if not slip:
            crew.begin("2")
        crew.zero()
        blows = crew.ram(TO_DEPTH[:4])
        crew.send(do.NoteCentre(north_m=0.01, east_m=0))
        crew.run(lambda tx: record_gap("load", 1.0, tx))

        def mend(now):
            if slip and noticed == now:
                crew.correct(do.MoveBlows, first=blows[0], to_pit="2")

        mend("in the middle")
        crew.strike()
        mend("with the rammer lying")
        crew.lift(TO_DEPTH[4])
        crew.ram(TO_DEPTH[5:])
        if slip and noticed in ("in the middle", "with the rammer lying"):
            assert (crew.state.pit.number, len(crew.state.pit.blows)) == ("2", 12)
        crew.finish()
        crew.close()
        mend("after closing")
        crew.begin("3")
        mend("a pit later")
        crew.zero()
        crew.ram(TO_DEPTH[:2])

    slipped, result = crews.agree(story)
    assert [result[number]["standing"][2] for number in "12"] == ["conforms", "conforms"]
    one, two = slipped.pit("1"), slipped.pit("2")
    assert one.blows[-1].time <= one.closed < two.begun <= two.blows[0].time < two.blows[-1].time < two.closed
    assert {blow.origin for blow in two.blows} == {"sensor"}
    assert slipped.said("1")[0].startswith("blows 15–")
    assert slipped.said("1")[0].endswith("moved to pit 2")
    assert slipped.said("2")[0].endswith("of pit 1 moved here")


def test_two_pits_rammed_under_the_first_ones_number(crews):
    def story(crew, slip):
        firsts = []
        for number in "123":
            if number == "1" or not slip:
                crew.begin(number)
            crew.zero()
            firsts.append(crew.ram()[0])
            crew.shot()
            crew.stage(dug_out=True)
            if number == "3" or not slip:
                crew.close()
        if slip:
            crew.correct(do.MoveBlows, first=firsts[1], to_pit="2")
            crew.correct(do.MoveBlows, first=firsts[2], to_pit="3")

    crews.agree(story)


def test_keys_pressed_late(crews):
    def story(crew, slip):
        first_pit(crew, close=not slip)
        if not slip:
            crew.begin("2")
        crew.zero()
        blows = crew.ram(TO_DEPTH[:3])
        if slip:
            crew.close()
            crew.begin("2")
        crew.ram(TO_DEPTH[3:])
        if slip:
            crew.correct(do.MoveBlows, first=blows[0], to_pit="2")
        crew.finish()
        crew.close()

    crews.agree(story)


@pytest.mark.parametrize("crew_went_on", [False, True])
def test_keys_pressed_early(crews, crew_went_on):
    def story(crew, slip):
        crew.begin("1")
        crew.zero()
        crew.ram()
        crew.shot()
        crew.stage("finish")
        crew.ram(FINISHING[:1], 1.0)
        if slip:
            crew.close()
            crew.begin("2")
        if slip and crew_went_on:
            crew.send(do.TakeShot(on="floor", readings_m=[2.5]))
        (blow,) = crew.ram(FINISHING[1:], 1.0)
        if crew_went_on and not slip:
            crew.close()
            crew.begin("2")
            crew.send(do.TakeShot(on="floor", readings_m=[2.5]))
        if crew_went_on:
            crew.zero()
            crew.ram()
        if slip:
            crew.correct(do.MoveBlows, first=blow, last=blow if crew_went_on else None, to_pit="1")

    slipped, _ = crews.agree(story)
    assert slipped.state.pit.number == ("2" if crew_went_on else "1")


@pytest.mark.parametrize("keyed", ["never", "late"])
def test_the_return_to_a_pit_that_was_left(crews, keyed):
    def story(crew, slip):
        crew.begin("2")
        crew.zero()
        crew.ram(TO_DEPTH[:6])
        crew.close("left")
        first_pit(crew, close=not slip)
        if not slip:
            crew.begin("2")
        crew.set_down(TO_DEPTH[5])
        blows = crew.ram(TO_DEPTH[6:9])
        if slip and keyed == "late":
            crew.close()
            crew.begin("2")
        crew.ram(TO_DEPTH[9:])
        if slip:
            crew.correct(do.MoveBlows, first=blows[0], to_pit="2")

    assert crews.agree(story)[1]["2"]["standing"][:2] == ("open", 2)


def test_assigned_inserted_and_corrected_records_go_along_and_come_back(crews):
    def story(crew, slip):
        crew.set_down()
        strays = crew.ram(TO_DEPTH[:2])
        crew.begin("2" if slip else "1")
        crew.send(do.AssignBlows(blows=strays))
        blows = crew.ram(TO_DEPTH[2:])
        crew.correct(do.InsertBlow, after=blows[3])
        tape = crew.send(do.TypeDepth(depth_m=1.25, confirmed=True))
        crew.correct(do.CorrectDepth, record=tape, depth_m=1.22)
        for number in "3231" if slip else "":
            crew.correct(do.MoveBlows, first=strays[0], to_pit=number)
        crew.correct(do.CorrectDepth, record=tape, depth_m=1.2, pit_id=crew.state.pit.id)
        crew.correct(do.VoidRecords, records=[strays[0]])
        assert [blow.seq for blow in crew.state.strays] == strays[:1]

    slipped, _ = crews.agree(story)
    assert [pit.status for pit in slipped.pits()] == ["cancelled"] * 4 + ["open"]


@pytest.mark.parametrize("noticed", ["at once", pytest.param("after closing", marks=pytest.mark.lengthy)])
@pytest.mark.parametrize("keyed_after", [None, 10, 14])
def test_the_key_for_a_portion(crews, keyed_after, noticed):
    def story(crew, slip):
        crew.begin("1", kind="widened", stone_m3=0.3)
        crew.zero()
        blows = []
        for count, depth_m in enumerate((*TO_DEPTH, *PORTION)):
            if count == 12:
                crew.shot()
            if count == (keyed_after if slip else 12):
                crew.stage("portion")
            if count == 12:
                crew.set_down(0.8)
                crew.shot()
            blows += crew.ram([depth_m])
        if noticed == "after closing":
            crew.finish()
            crew.close()
        if slip:
            moves = {
                None: {"first": blows[12], "new_stage": "portion"},
                10: {"first": blows[10], "last": blows[11], "to_stage": 1},
                14: {"first": blows[12], "to_stage": 2},
            }
            crew.correct(do.MoveBlows, **moves[keyed_after])

    slipped, _ = crews.agree(story, kind="widened")
    assert slipped.said("1")[-1] == "added: start of a stage (portion, 0.3 m³; after blow 12)"


def test_the_wrong_stage_and_a_stage_too_many(crews):
    def story(crew, slip):
        crew.begin("1")
        crew.zero()
        crew.ram(TO_DEPTH[:8])
        if slip:
            crew.stage("refusal")
        rest = crew.ram(TO_DEPTH[8:])
        crew.shot()
        crew.stage("portion" if slip else "finish")
        light = crew.ram(FINISHING, 1.0)
        crew.close()
        if slip:
            crew.correct(do.MoveBlows, first=rest[0], to_stage=1)
            crew.correct(do.MoveBlows, first=light[0], new_stage="finish")

    slipped, _ = crews.agree(story)
    assert slipped.said("1")[-1].endswith("changed from portion, 0.5 m³ to finishing")


def test_a_move_is_undone_whole(crews):
    def story(crew, slip):
        blows = first_pit(crew, close=False)
        crew.strike(1.0)
        if slip:
            crew.correct(do.MoveBlows, first=blows[5], to_pit="2")
        crew.lift(1.218)
        if slip:
            crew.correct(do.Undo)
        crew.ram([1.22], 1.0)

    crews.agree(story)


def test_moves_that_are_refused(crews):
    crew = crews.new()
    blows, other = crew.whole_pit("1"), crew.whole_pit("2")
    one, two = crew.pits()
    for key, fields in [
        ("one_place", {}),
        ("one_place", {"to_pit": "2", "to_stage": 1}),
        ("volume_of_portion", {"new_stage": "finish", "volume_m3": 0.5}),
        ("same_pit", {"to_pit": " 1"}),
        ("same_stage", {"to_stage": 1}),
        ("same_stage", {"first": blows[12], "new_stage": "finish"}),
        ("no_such_stage", {"to_stage": 3}),
        ("out_of_order", {"last": blows[6], "to_stage": 2}),
        ("out_of_order", {"first": blows[13], "to_stage": 1}),
        ("first_stage", {"first": blows[0], "to_stage": 2}),
        ("last_before_first", {"last": blows[4], "to_pit": "2"}),
        ("not_of_pit", {"last": other[0], "to_pit": "3"}),
        ("not_of_pit", {"pit_id": two.id, "to_pit": "3"}),
        ("no_blow", {"first": one.shots[0].seq, "to_pit": "2"}),
        ("no_such_record", {"first": 9999, "to_pit": "2"}),
    ]:
        crew.refused(key, do.MoveBlows, **{"first": blows[5]} | fields)
    crew.correct(do.VoidRecords, records=[blows[4]])
    crew.refused("already_void", do.MoveBlows, first=blows[4], to_pit="2")
    for key, fields in [("same_stage", {"to_stage": 2}), ("same_pit", {"to_pit": "3"})]:
        crew.correct(do.MoveBlows, first=blows[11], **fields)
        crew.refused(key, do.MoveBlows, first=blows[11], **fields)
