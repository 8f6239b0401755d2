"""Depths, sets and drops from the sensors' heights, and every way in which those can mislead."""

import pytest

from rampit_schemas.records.pits import PitResumed, RammerChanged
from rampit_schemas.works.design import Rammer
from tests.calc.story import TO_DEPTH, Story

HEAVY = Rammer(base_m=1.0, height_m=2.0, mass_t=7.5, drop_m=6.0)


def test_sets_and_depths_follow_the_bottom():
    story = Story().ram(0.20, 0.35)
    story.blow(0.45, drop_m=4.5)
    assert story.column("depth_m") == [0.20, 0.35, 0.45]
    assert story.column("set_m") == [0.20, 0.15, 0.10]
    assert story.column("drop_m") == [6.0, 6.0, 4.5]
    assert story.column("energy_kj") == [294.3, 294.3, 220.725]
    assert story.column("sigma_m") == [0.0008] * 3  # two heights of 0.6 mm, however many blows
    assert story.column("depth_source") == ["sensor"] * 3
    assert story.column("unknown") == [None] * 3


def test_a_blow_counts_at_impact_and_has_no_depth_until_the_pick_up():
    story = Story().ram(0.20)
    story.strike()
    assert (story.pit.ramming_blows, story.pit.depth_m) == (2, None)
    assert story.column("unknown") == [None, "awaited"]


def test_a_rammer_carried_in_hanging_gives_sets_but_no_depth():
    story = Story()
    story.carry_in()
    story.blow(0.20, onto_m=0.0)
    assert story.says == ("stop", "shot_needed")
    story.ram(0.35)
    assert story.column("depth_m") == [None, None]
    assert story.column("set_m") == [None, 0.15]
    assert story.column("drop_m") == [None, 6.0]
    assert story.column("unknown") == ["not_seated", "no_zero"]
    story.tape(0.35)
    assert story.ram(0.48).column("depth_m") == [None, 0.35, 0.48]
    assert story.column("sigma_m")[-1] == 0.01  # no better than the tape


@pytest.mark.parametrize("lay_m", [1.2, 0.3, -0.9])
def test_a_rammer_last_set_down_far_above_or_below_gives_no_depth(lay_m):
    story = Story()
    story.set_down(lay_m)
    story.blow(0.20, onto_m=0.0)
    assert (story.column("depth_m"), story.column("drop_m")) == ([None], [None])
    assert story.alarms == ["depth_lost"]  # and no word of a drop that never was


@pytest.mark.parametrize("lay_m", [-0.6, 0.15, 0.21])
def test_a_first_set_out_of_line_with_the_second_is_withdrawn(lay_m):
    story = Story()
    story.set_down(lay_m)
    story.blow(0.20, onto_m=0.0)
    story.ram(0.35)
    assert story.column("depth_m") == [None, None]
    assert story.column("set_m")[0] is None
    assert story.says == ("stop", "shot_needed")


def test_a_zero_shot_proves_the_floor_whatever_the_first_sets():
    story = Story()
    story.shot(1.0)
    assert story.ram(0.60, 0.70).column("depth_m") == [0.60, 0.70]


def test_a_light_first_blow_is_in_line_with_a_full_second():
    story = Story()
    story.blow(0.04, drop_m=1.0)
    assert story.ram(0.21).column("depth_m") == [0.04, 0.21]


def test_parking_the_rammer_beside_the_pit_changes_nothing():
    story = Story().ram(*TO_DEPTH[:8])
    story.set_down(0.0)
    story.blow(1.01, onto_m=0.94)
    last = story.pit.blows[-1]
    assert (last.depth_m, last.set_m, last.drop_m) == pytest.approx((1.01, 0.07, 6.0))


@pytest.mark.parametrize("shift_m", [0.5, -0.15])
def test_an_encoder_that_jumps_loses_the_depth_until_a_shot(shift_m):
    story = Story()
    story.shot(1.0)
    story.ram(*TO_DEPTH[:7])
    story.floor_m -= shift_m
    story.ram(0.94, 1.01)
    assert story.column("depth_m")[-3:] == [0.86, None, None]
    assert story.column("set_m")[-2:] == [None, 0.07]
    story.shot(2.01)
    assert story.ram(1.08).column("depth_m")[-2:] == [1.01, 1.08]


def test_a_shot_on_a_wild_height_does_not_carry_its_error_on():
    story = Story().ram(*TO_DEPTH[:6], 0.66)  # the bottom is really at 0.86
    story.tape(0.86)
    assert story.ram(0.94).column("depth_m")[-1] is None  # not 1.14


def test_soft_ground_may_double_the_set():
    assert Story().ram(*TO_DEPTH[:6], 0.98).column("set_m")[-1] == 0.20


def test_a_failed_pick_up_costs_two_sets_and_one_depth():
    story = Story().ram(0.20, 0.35, None)
    story.blow(0.59, onto_m=0.48)
    story.ram(0.69)
    assert story.column("depth_m") == [0.20, 0.35, None, 0.59, 0.69]
    assert story.column("set_m") == [0.20, 0.15, None, None, 0.10]
    assert story.column("unknown") == [None, None, "poor_fit", "gap", None]


def test_a_gap_too_short_for_a_blow_costs_nothing():
    story = Story().ram(0.20)
    story.gap(1.5)
    assert story.ram(0.35).column("set_m") == [0.20, 0.15]


def test_after_a_restart_the_pick_up_gives_the_pits_depth_and_nothing_to_the_waiting_blow():
    story = Story().ram(0.20, 0.35)
    story.strike()
    story.restart(lying_at_m=0.48)
    story.ram(0.59)
    assert story.column("depth_after_m") == [0.20, 0.35, 0.48, 0.59]
    assert story.column("depth_m") == [0.20, 0.35, None, 0.59]
    assert story.column("set_m") == [0.20, 0.15, None, 0.11]


@pytest.mark.parametrize("blows_before", [0, 3])
def test_a_rammer_found_parked_after_a_restart_gives_the_waiting_blow_no_depth(blows_before):
    story = Story().ram(*TO_DEPTH[:blows_before])
    story.strike()
    story.restart(lying_at_m=0.0)
    assert story.pit.depth_m is None


def test_a_rammer_parked_across_a_restart_does_not_give_the_pits_depth_as_its_set():
    story = Story().ram(0.20)
    story.restart(lying_at_m=0.0)
    story.blow(0.31, onto_m=0.20)
    assert (story.column("set_m"), story.column("drop_m")) == ([0.20, None], [6.0, None])


def test_a_restart_with_the_rammer_aloft_costs_one_set():
    story = Story().ram(0.20, 0.35)
    story.restart()
    story.blow(0.48, onto_m=0.35)
    assert story.column("depth_m") == [0.20, 0.35, 0.48]
    assert (story.column("set_m")[-1], story.column("drop_m")[-1]) == (None, None)


@pytest.mark.parametrize("awaited", [False, True])
def test_blows_struck_while_the_daemon_was_down_lose_the_depth(awaited):
    story = Story().ram(*TO_DEPTH[:6])
    if awaited:
        story.strike()
    story.restart(lying_at_m=1.01)
    assert story.ram(1.08).pit.depth_m is None
    assert story.alarms == ["depth_lost"]


def test_light_blows_before_a_gap_do_not_make_a_full_set_a_jump():
    story = Story().ram(0.20, 0.35)
    for depth_m in (0.37, 0.39, 0.41):
        story.blow(depth_m, drop_m=1.0)
    story.gap(1.5)
    assert story.ram(0.53).pit.depth_m == pytest.approx(0.53)


def test_after_a_gap_before_the_first_blow_the_floor_must_be_shown_again():
    story = Story()
    story.restart(lying_at_m=0.0)
    assert story.says == ("stop", "shot_needed")
    story.shot(1.0)
    assert story.says == ("go", "short_of_depth")
    assert story.ram(0.20).column("depth_m") == [0.20]


def test_a_pit_rammed_unseen_before_its_first_recorded_blow_does_not_start_from_zero():
    story = Story()
    story.restart(lying_at_m=0.48)
    assert story.ram(0.59).column("depth_m") == [None]  # not 0.11


def test_a_new_calibration_is_tied_to_the_depth_by_a_shot_only():
    story = Story().ram(0.20, 0.35)
    story.floor_m += 0.01
    story.restart(lying_at_m=0.35, frame_kept=False)
    assert story.ram(0.48).column("depth_m")[-1] is None


def test_a_blow_that_the_detector_took_for_a_set_down_is_no_part_of_the_next_set():
    story = Story().ram(0.20, 0.35)
    story.set_down(0.48)
    story.ram(0.59)
    assert story.column("set_m")[-1] == 0.11  # not 0.24
    assert story.alarms == ["depth_lost"]


def test_a_typed_blow_between_sensed_ones_leaves_the_depths_right():
    story = Story().ram(0.20, 0.35)
    story.by_hand(drop_m=6.0)
    story.blow(0.59, onto_m=0.48)
    assert story.column("depth_m") == [0.20, 0.35, None, 0.59]
    assert story.column("set_m") == [0.20, 0.15, None, None]
    assert story.column("drop_m") == [6.0, 6.0, 6.0, None]
    assert story.column("unknown") == [None, None, "by_hand", "gap"]


def test_sensors_taken_back_carry_on_from_the_shot():
    story = Story()
    story.shot(1.0)
    story.by_hand(2)
    story.gap(None)
    story.set_down(0.35)
    story.shot(1.35)
    assert story.ram(0.48).column("depth_m") == [None, 0.35, 0.48]


@pytest.mark.parametrize("keyed_early", [False, True])
def test_a_changed_rammer_set_down_in_the_pit_carries_the_depth_on(keyed_early):
    story = Story().ram(0.20)
    story.strike()
    if not keyed_early:
        story.lift(0.35)
    story.write(RammerChanged(name="heavy", rammer=HEAVY))
    if keyed_early:
        story.lift(0.35)
    story.floor_m += 0.5  # the hook stands higher on it
    story.set_down(0.35)
    story.ram(0.53)
    assert story.column("depth_m") == [0.20, 0.35, 0.53]
    assert story.column("energy_kj")[-1] == 441.45
    assert story.column("sigma_m")[-1] == 0.0012  # four heights of 0.6 mm


def test_a_changed_rammer_taken_straight_from_the_floor_gives_no_depth():
    story = Story().ram(*TO_DEPTH[:5])
    story.write(RammerChanged(name="heavy", rammer=HEAVY))
    story.set_down(0.0)
    story.blow(0.82, onto_m=0.69)
    assert story.pit.depth_m is None  # not 0.69 + 0.82


def resumed_at(lay_m):
    story = Story().ram(*TO_DEPTH[:5])
    story.close("left")
    story.write(PitResumed())
    story.floor_m -= 0.25  # the crane stands elsewhere
    story.set_down(lay_m)
    story.blow(0.78, onto_m=0.69)
    return story


def test_a_resumed_pit_carries_on_from_its_depth_if_the_rammer_is_set_down_in_it():
    assert resumed_at(0.69).pit.depth_m == pytest.approx(0.78)
    assert resumed_at(0.0).pit.depth_m is None


def test_even_a_shallow_pit_is_not_resumed_from_the_floor():
    story = Story().ram(0.20)
    story.close("left")
    story.write(PitResumed())
    story.set_down(0.0)
    story.blow(0.31, onto_m=0.20)
    assert story.pit.depth_m is None  # not 0.51


def test_blows_struck_before_the_pit_was_begun_take_their_place_in_it():
    story = Story(begin=False).ram(0.20, 0.35)
    story.begin()
    assert story.ram(0.48).column("depth_m") == [0.20, 0.35, 0.48]
    assert story.column("number") == [1, 2, 3]
