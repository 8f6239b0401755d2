"""Blows and minutes left. In `GROUND` the depth goes with the root of the blows, and the 25th reaches 1 m."""

import math

import pytest

from rampit_calc.curves import believable
from rampit_calc.works.kinds import forecast
from tests.calc.story import TO_DEPTH, Story

GROUND = tuple((blow, 0.2 * math.sqrt(blow)) for blow in range(26))


def rammed(blows, hardness=1.0, **plan):
    return Story(**{"depth_m": 1.0} | plan).ram(*(0.2 * math.sqrt(n / hardness) for n in range(1, blows + 1)))


def levelled(*shots):
    story = Story(depth_m=1.0, sensing=False)
    for blow, depth_m in shots:
        story.by_hand(blow - len(story.pit.blows))
        story.tape(depth_m)
    return story


def assert_foresees(story, blows, references=(), within=0):
    said = forecast(story.pit, references)
    assert said.blows == pytest.approx(blows, abs=within)
    assert said.blows_low <= blows <= said.blows_high
    return said


def test_says_nothing_without_a_trend_or_a_reference():
    assert forecast(rammed(0).pit, []) is forecast(rammed(1).pit, []) is None


def test_says_nothing_of_finishing_or_a_closed_pit_and_zero_at_the_mark():
    story = Story().ram(*TO_DEPTH)
    assert forecast(story.pit, []).blows_high == 0
    story.stage()
    assert forecast(story.pit, [GROUND]) is forecast(story.close(), [GROUND]) is None


def test_says_nothing_of_a_depth_that_the_ground_refuses():
    assert forecast(Story().ram(0.2, 0.3, *(0.31 + 0.0005 * n for n in range(35))).pit, []) is None


def test_foresees_that_sets_will_shrink_and_narrows_as_it_goes():
    early, late = assert_foresees(rammed(4), 21), assert_foresees(rammed(20), 5)  # the last set says 12 and 5
    assert late.blows_high - late.blows_low <= 3 < early.blows_high - early.blows_low


def test_starts_from_the_reference_even_for_a_deeper_pit():
    assert_foresees(rammed(0), 25, [GROUND])
    assert_foresees(rammed(0, depth_m=1.2), 36, [GROUND])


def test_leaves_the_reference_when_this_pit_is_harder():
    first = forecast(rammed(1, hardness=2).pit, [GROUND])
    assert 25 < first.blows < 49 <= first.blows_high  # one blow is a hint, and the range says so
    assert_foresees(rammed(8, hardness=2), 42, [GROUND], within=1)


def test_one_odd_neighbour_does_not_move_it():
    soft = tuple((blow, 2 * depth_m) for blow, depth_m in GROUND)
    assert_foresees(rammed(0), 25, [GROUND, soft, GROUND, (), ((0, 0.0),)])


def test_counts_down_between_level_shots():
    story = levelled((1, 0.2), (4, 0.4), (9, 0.6))
    assert_foresees(story, 16)
    story.by_hand(3)
    assert_foresees(story, 13)
    story.by_hand(40)
    assert forecast(story.pit, []) is None


@pytest.mark.parametrize("mistyped_m", [0.06, 0.96])
def test_a_mistyped_reading_is_passed_over(mistyped_m):
    assert_foresees(levelled((1, 0.2), (4, 0.4), (9, mistyped_m), (16, 0.8)), 9)


def test_a_last_reading_that_rises_or_plunges_is_not_believed_yet():
    for last_m in (0.06, 0.96):
        assert believable([*GROUND[:9], (9, last_m)]) == list(GROUND[:9])


def test_a_light_blow_is_no_sign_of_hard_ground():
    story = rammed(8)
    story.blow(0.2 * math.sqrt(8.25), drop_m=1.5)
    assert_foresees(story, 17)


def test_refusal_is_foreseen_from_the_fall_of_the_sets():
    """Sets of 160, 80, 40, 20, 10 and 5 mm: the fifth brings the mean of two down to 15."""
    depths_m = (0.16, 0.24, 0.28, 0.30, 0.31)
    assert_foresees(Story(kind="compaction", depth_m=None).ram(*depths_m[:3]), 2)
    assert_foresees(Story(kind="compaction", depth_m=None), 5, [tuple(enumerate((0.0, *depths_m)))])


def portion(kind, *depths_m):
    story = Story(kind=kind, stone_m3=1.0).ram(*TO_DEPTH)
    story.stage()
    story.set_down(0.65)
    return story.ram(*depths_m)


def test_a_count_bounds_the_forecast():
    said = forecast(portion("pile", 0.68, 0.71, 0.74).pit, [])
    assert (said.blows, said.blows_high) == (22, 22)


def test_a_portion_goes_by_the_one_before_and_never_by_a_first_pass():
    assert forecast(portion("widened", 0.85).pit, [GROUND]) is None
    story = portion("widened", 0.85, 1.0, 1.11, 1.2)
    story.stage()
    story.set_down(0.65)
    assert forecast(story.pit, [GROUND]) is None
    assert_foresees(story.ram(0.85), 3, [GROUND])


def test_minutes_go_by_this_pits_pace_and_leave_out_a_restart():
    assert forecast(rammed(0).pit, [GROUND]).minutes is None
    story = rammed(8)
    story.now_s = 0.0
    said = forecast(story.ram(0.6).pit, [])
    assert said.minutes == pytest.approx(16 * 15 / 60)
    assert said.minutes_low < said.minutes < said.minutes_high
