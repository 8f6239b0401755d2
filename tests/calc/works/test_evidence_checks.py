"""A pit conforms only while all its evidence agrees. The staff reads 1 m at depth zero."""

import pytest

from rampit_schemas.records.blows import LevelShot
from rampit_schemas.records.pits import BottomPoint, MoistureNoted, RammedAgain, Surveyed
from tests.calc.story import TO_DEPTH, Story, site_with

UNCHECKED, BAD = "not_checked", "deviates"


def found(story):
    return {check.rule: check.verdict for check in story.pit.findings}


def dug_out(story):
    story.stage(dug_out=True)
    story.close()
    return story


def by_level(*zeros_m, last_m=2.2, **plan):
    story = Story(sensing=False, **plan)
    story.zeros = [story.shot(zero_m) for zero_m in zeros_m]
    story.by_hand(12)
    story.shot(last_m)
    return story


def survey(story, level_m):
    return story.write(Surveyed(point=BottomPoint(point="7", level_m=level_m), source=""))


def test_a_zero_that_is_repeated_and_agrees_is_a_check_and_moves_nothing():
    pit = dug_out(by_level(1.0, 1.015)).pit
    assert (pit.verdict, pit.depth_m) == ("conforms", pytest.approx(1.2))
    assert [check.measured for check in pit.checks if check.rule == "zero"] == pytest.approx([0.015])


@pytest.mark.parametrize(("wrong", "verdict"), [(0, "conforms"), (1, BAD)])
def test_a_second_zero_that_differs_is_in_doubt_until_one_is_withdrawn(wrong, verdict):
    story = dug_out(by_level(1.2, 1.0))
    assert found(story) == {"zero": UNCHECKED}
    story.correct(story.zeros[wrong], "void")
    assert story.pit.verdict == verdict


@pytest.mark.parametrize(("floor_m", "faults"), [(2.51, {}), (2.46, {"zero": UNCHECKED})])
def test_a_shot_on_the_floor_checks_the_zero(floor_m, faults):
    story = by_level(1.0)
    story.shot(floor_m, on="floor")
    assert found(dug_out(story)) == faults


@pytest.mark.parametrize(("zero_m", "faults"), [(1.04, {}), (1.1, {"floor": UNCHECKED})])
def test_a_benchmark_and_the_floors_level_check_the_zero(zero_m, faults):
    story = Story(sensing=False, floor_level_m=100.0)
    story.set_up(101.0, 1.5)
    story.shot(zero_m)
    story.by_hand(12)
    story.shot(zero_m + 1.2)
    assert found(dug_out(story)) == faults


def test_a_zero_that_puts_the_bottom_above_the_floor_gives_no_depth():
    story = dug_out(by_level(1.0))
    story.correct(story.zeros[0], "replace", LevelShot(readings_m=(3.0,)))
    assert (story.pit.depth_m, found(story)) == (None, {"depth": UNCHECKED, "above_floor": UNCHECKED})


@pytest.mark.parametrize(("shot_m", "faults"), [(2.225, {}), (2.1, {"readings": UNCHECKED})])
def test_a_tape_does_not_hide_the_shot_before_it(shot_m, faults):
    story = by_level(1.0, last_m=shot_m)
    story.tape(1.2)
    assert found(dug_out(story)) == faults


def test_a_bottom_does_not_rise_under_blows():
    story = by_level(1.0, last_m=2.4)
    story.by_hand()
    story.shot(2.2)
    assert found(dug_out(story)) == {"rise": UNCHECKED}


@pytest.mark.parametrize(
    "take", [lambda s: s.shot(2.2), lambda s: s.tape(1.2), lambda s: [s.shot(2.2), s.shot(2.2)]]
)
def test_one_source_does_not_hide_the_sensors(take):
    story = Story()
    story.shot(1.0)
    take(story.ram(*TO_DEPTH[:10]))
    assert found(dug_out(story)) == {"sensors": UNCHECKED}


def test_a_shot_and_a_tape_that_agree_outvote_the_sensors():
    story = Story()
    story.shot(1.0)
    story.ram(*TO_DEPTH[:10]).shot(2.2)
    story.tape(1.21)
    assert dug_out(story).pit.verdict == "conforms"
    assert [check.measured for check in story.pit.checks if check.rule == "outvoted"] == pytest.approx(
        [-0.13]
    )


def test_a_misread_shot_is_not_taken_for_a_slipped_rope():
    story = Story(kind="cross")
    story.shot(1.0)
    story.ram(*TO_DEPTH[:10]).shot(2.2)
    story.stage()
    story.set_down(0.0)
    story.ram(*TO_DEPTH).shot(2.2)
    story.tape(1.2)
    assert found(dug_out(story)) == {"sensors": UNCHECKED}


@pytest.mark.parametrize(
    ("level_m", "faults"),
    [
        (98.79, {}),
        (98.83, {}),
        (99.186, {"survey": BAD}),
        (98.4, {"survey": BAD}),
        (98.72, {"survey": UNCHECKED}),
    ],
)
def test_a_survey_is_held_against_the_bottom_after_finishing(level_m, faults):
    story = Story(floor_level_m=100.0).ram(*TO_DEPTH)
    story.finish()  # at 1.214 m
    survey(story, level_m)
    assert found(story) == faults


def test_neither_a_tape_nor_a_second_survey_hides_a_survey():
    story = by_level(1.0, floor_level_m=100.0)
    story.tape(1.2)
    high = survey(dug_out(story), 99.2)
    survey(story, 98.75)  # the loose layer is gone
    assert found(story) == {"survey": BAD}
    story.correct(high, "void")
    assert found(story) == {}


def test_with_no_level_for_the_floor_surveys_can_only_check_each_other():
    story = dug_out(by_level(1.0))
    survey(story, 99.2)
    assert (found(story), story.pit.owed[-1].rule) == ({}, "floor_level")
    survey(story, 98.8)
    assert found(story) == {"surveys": UNCHECKED}


@pytest.mark.parametrize(
    ("depths_m", "blow"), [((0.1, 0.2, 0.3, 0.4, 0.5, 1.2), "6"), ((0.9, 1.0, 1.08, 1.14, 1.2), "1")]
)
def test_a_set_out_of_all_line_is_for_the_designer(depths_m, blow):
    story = Story(sensing=False)
    for depth_m in depths_m:
        story.by_hand(1, 6.0)
        story.tape(depth_m)
    assert [(c.rule, c.verdict, c.about) for c in dug_out(story).pit.findings] == [("leap", BAD, blow)]


def test_one_misread_point_does_not_pass_in_the_mean():
    story = by_level(1.0, last_m=2.19)
    story.shot(2.15, 2.15, 2.35, 2.15)
    assert found(dug_out(story)) == {"tilt": BAD}


@pytest.mark.parametrize(("light", "faults"), [(2, {}), (3, {"weight": BAD})])
def test_the_weight_on_the_hook_is_the_rammers(light, faults):
    story = Story()
    for place, depth_m in enumerate(TO_DEPTH):
        story.blow(depth_m, 6.0, lifted_kn=30.0 if place < light else 49.0)
    assert found(dug_out(story)) == faults


@pytest.mark.parametrize(
    ("tape_m", "level_m", "faults"),
    [
        (None, 98.75, {}),
        (None, 98.68, {"survey": UNCHECKED}),
        (1.32, 98.68, {}),
        (None, 98.4, {"survey": BAD}),
        (1.6, 98.4, {"deepening": BAD}),
    ],
)
def test_digging_out_the_loose_layer_does_not_excuse_any_depth(tape_m, level_m, faults):
    story = by_level(1.0, floor_level_m=100.0)
    story.stage(dug_out=True)
    if tape_m:
        story.tape(tape_m)
    story.close()
    survey(story, level_m)
    assert found(story) == faults


def test_a_reading_that_finds_the_bottom_above_where_the_sensors_lost_it():
    story = Story()
    story.shot(1.0)
    story.ram(0.2, 0.4, 0.5, None).shot(1.3)  # on a taller rammer that nobody keyed in
    story.by_hand(12)
    story.shot(2.2)
    assert found(dug_out(story)) == {"rise": UNCHECKED}


@pytest.mark.parametrize(("depth_m", "faults"), [(1.203, {}), (1.32, {"struck_out": UNCHECKED})])
def test_striking_out_a_blow_does_not_take_back_what_it_did(depth_m, faults):
    story = Story().ram(*TO_DEPTH)
    story.correct(story.blow(depth_m), "void")
    assert found(dug_out(story)) == faults


def test_digging_out_does_not_raise_the_bottom_nor_let_a_survey_confirm_the_tape_before_it():
    story = Story(floor_level_m=100.0).ram(*TO_DEPTH[:8])
    story.tape(1.2)
    story.stage(dug_out=True)
    story.tape(0.95)
    story.close()
    survey(story, 99.05)
    assert found(story) == {"rise": UNCHECKED, "sensors": UNCHECKED}


def ram_again(story, depth_m):
    story.write(RammedAgain(author="Foreman", reason="to mend it"))
    story.stage("ram")
    story.by_hand()
    story.tape(depth_m)
    story.stage("finish", dug_out=True)
    story.close()
    return story


def test_ramming_again_with_no_fill_does_not_raise_a_bottom_that_was_too_deep():
    assert found(ram_again(dug_out(by_level(1.0, last_m=2.5)), 1.2)) == {"rise": UNCHECKED}


@pytest.mark.parametrize(("level_m", "faults"), [(98.8, {}), (99.2, {"survey": UNCHECKED})])
def test_a_survey_that_differed_is_answered_only_by_another(level_m, faults):
    story = dug_out(by_level(1.0, floor_level_m=100.0))
    survey(story, level_m)
    assert found(ram_again(story, 1.22)) == faults
    story.write(Surveyed(point=BottomPoint(point="7", level_m=98.78), source="", reopenings=1))
    assert found(story) == {}


@pytest.mark.parametrize(("when", "faults"), [("before", {}), ("wetted", {}), ("after", {"moisture": BAD})])
def test_a_moisture_gives_way_to_the_next_only_if_the_soil_may_have_been_mended(when, faults):
    story = Story(site_with(ground={"optimum_moisture_pct": 17}))
    story.ram(*TO_DEPTH[: 0 if when == "before" else 2]).write(MoistureNoted(moisture_pct=9))
    story.write(MoistureNoted(moisture_pct=17, water_m3=0.5 if when == "wetted" else None))
    assert found(dug_out(story.ram(*TO_DEPTH[len(story.pit.blows) :]))) == faults


def test_readings_do_not_walk_into_tolerance_by_small_steps():
    story = Story(sensing=False)
    story.by_hand(12)
    for depth_m in (1.10, 1.14, 1.18):
        story.tape(depth_m)
    assert found(dug_out(story)) == {"readings": UNCHECKED}


def jumped(*heights_m):
    """Six blows to 0.78 m, then these as the sensors see them, and a shot that finds 0.86 m."""
    story = Story()
    story.shot(1.0)
    story.ram(*TO_DEPTH[:6], *heights_m).shot(1.86)
    return story


def test_heights_that_jumped_still_contradict_the_shot_that_gave_the_depth_back():
    story = jumped(0.56)
    story.set_down(0.56)
    story.ram(*(depth_m - 0.3 for depth_m in TO_DEPTH[7:]))
    assert [(c.rule, round(c.measured, 3)) for c in story.pit.findings if c.measured] == [("sensors", -0.3)]
    story.shot(2.2)
    story.tape(1.2)
    assert found(dug_out(story)) == {}


def test_one_wild_height_contradicts_nothing_once_the_next_is_true():
    story = jumped(0.56)
    story.set_down(0.86)
    assert found(dug_out(story.ram(*TO_DEPTH[7:]))) == {}


def test_heights_that_jump_during_finishing_need_a_reading():
    story = Story().ram(*TO_DEPTH)
    story.stage()
    story.ram(1.0, 1.006).close()
    assert found(story) == {"sensors": UNCHECKED}
