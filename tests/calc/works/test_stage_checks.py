"""Portions, piles and finishing. Half a cubic metre stands 0.64 m high on the rammer's base."""

import pytest

from tests.calc.story import TO_DEPTH, Story

UNCHECKED, BAD = "not_checked", "deviates"


def found(story):
    if story.pit.stage.kind != "finish":
        story.stage("finish", dug_out=True)
    return {check.rule: check.verdict for check in story.close().findings}


def portion(story, top_m, *depths_m, **rule):
    story.stage("portion", **rule)
    story.set_down(top_m)
    return story.ram(*depths_m)


@pytest.mark.parametrize(
    ("top_m", "depths_m", "faults"),
    [
        (0.6, (0.85, 1.05, 1.19), {}),
        (0.6, (0.8, 0.9, 0.909, 0.917), {}),  # refusal
        (0.6, (0.85,), {"portion": BAD}),
        (0.6, (0.85, 1.0, 1.05), {"portion": BAD}),
        (0.6, (1.2,), {"portion": BAD}),  # no blow drives so much stone
        (0.6, (0.604,), {"portion": BAD}),  # and one proves no refusal
        (0.6, (0.85, 1.05, 1.2, 1.32), {"depth": BAD}),
        (1.2, (1.22, 1.24), {"fill": UNCHECKED}),  # the key alone
    ],
)
def test_a_portion_ends_by_its_rule(top_m, depths_m, faults):
    assert found(portion(Story(kind="widened").ram(*TO_DEPTH), top_m, *depths_m)) == faults


@pytest.mark.parametrize(
    ("blows", "depth_m", "faults"),
    [
        (1, None, {"portion": BAD}),
        (1, 1.2, {"portion": BAD}),
        (5, None, {"portion": UNCHECKED}),
        (5, 1.2, {}),
    ],
)
def test_a_portion_by_hand_needs_its_reading(blows, depth_m, faults):
    story = Story(kind="widened", sensing=False)
    story.by_hand(12)
    story.tape(1.2)
    story.stage()
    story.by_hand(blows)
    if depth_m:
        story.tape(depth_m)
    assert found(story) == faults


def test_a_volume_in_the_wrong_unit_does_not_make_up_the_stone():
    story = Story(kind="widened", stone_m3=1.5).ram(*TO_DEPTH)
    assert found(portion(story, 0.6, 0.8, 0.9, 0.909, 0.917, volume_m3=5.0)) == {"fill": UNCHECKED}


@pytest.mark.parametrize(("portions", "faults"), [(1, {"filled": BAD}), (2, {"filled": BAD}), (3, {})])
def test_a_pile_is_filled_to_the_top(portions, faults):
    story = Story(kind="pile").ram(*TO_DEPTH)
    for top_m in (0.6, 0.25, -0.1)[:portions]:
        portion(story, top_m, top_m + 0.15, top_m + 0.23, top_m + 0.24, top_m + 0.248)
    assert found(story) == faults


@pytest.mark.parametrize(
    ("portions", "top_m", "faults"),
    [(1, None, {"filled": BAD}), (1, 0.0, {"filled": BAD}), (3, None, {"filled": UNCHECKED}), (3, 0.1, {})],
)
def test_a_pile_by_hand_needs_enough_fill_and_a_reading_of_its_top(portions, top_m, faults):
    story = Story(kind="pile", sensing=False)
    story.by_hand(12)
    story.tape(1.2)
    for _ in range(portions):
        story.stage("portion")
        story.by_hand(25)
    if top_m is not None:
        story.tape(top_m)
    assert found(story) == faults


@pytest.mark.parametrize(
    ("design_m", "light_blows", "faults"),
    [
        (1.2, 5, {}),
        (1.2, 7, {"deepening": BAD}),
        (1.15, 5, {}),
        (1.24, 9, {}),
        (1.24, 11, {"deepening": BAD}),
    ],
)
def test_finishing_may_not_go_on_deepening_the_pit(design_m, light_blows, faults):
    story = Story(depth_m=design_m).ram(*TO_DEPTH)
    story.stage()
    assert found(story.ram(*(1.21 + 0.01 * blow for blow in range(light_blows)))) == faults


@pytest.mark.parametrize(
    ("blows", "drop_m", "bottom_m", "faults"),
    [
        (4, None, None, {}),
        (12, None, None, {"deepening": UNCHECKED}),
        (2, 6.0, None, {"deepening": UNCHECKED}),
        (12, None, 1.24, {}),
        (2, 6.0, 1.33, {"deepening": BAD}),
    ],
)
def test_heavy_finishing_by_hand_needs_a_reading(blows, drop_m, bottom_m, faults):
    story = Story(sensing=False)
    story.by_hand(12)
    story.tape(1.2)
    story.stage()
    story.by_hand(blows, drop_m)
    if bottom_m:
        story.tape(bottom_m)
    assert found(story) == faults


def small_portion(volume_m3, depth_m):
    story = Story(kind="widened", stone_m3=volume_m3, sensing=False)
    for blows, rammed_m in ((8, 0.96), (1, 1.04), (1, 1.12), (1, 1.2)):
        story.by_hand(blows, 6.0)
        story.tape(rammed_m)
    story.stage()
    story.by_hand()
    story.tape(depth_m)
    return story


@pytest.mark.parametrize(("volume_m3", "faults"), [(0.16, {}), (0.2, {"fill": UNCHECKED})])
def test_one_blow_will_do_for_a_portion_that_the_soils_own_sets_account_for(volume_m3, faults):
    assert found(small_portion(volume_m3, 1.2)) == faults


def test_a_portion_near_its_mark_gets_a_light_blow_and_the_allowance_of_its_pass():
    story = small_portion(0.16, 1.18)
    assert (story.says, story.advice.drop_m) == (("last", "short_of_depth"), 1.5)
    story.by_hand(1, 6.0)
    story.tape(1.27)
    assert found(story) == {}


def taped(**plan):
    story = Story(sensing=False, **plan)
    story.by_hand(12)
    story.tape(1.2)
    return story


@pytest.mark.parametrize("read_when_dug", [False, True])
def test_blows_after_digging_out_may_not_deepen_the_pit_either(read_when_dug):
    story = taped()
    story.stage(dug_out=True)
    if read_when_dug:
        story.tape(1.25)
    story.by_hand(6, 6.0)
    story.tape(1.45)
    assert found(story) == {"deepening": BAD}


def test_digging_out_does_not_explain_a_reading_far_below_the_sensors():
    story = Story().ram(*TO_DEPTH)
    story.stage(dug_out=True)
    story.tape(1.35)
    assert found(story) == {"deepening": BAD}


@pytest.mark.parametrize(("last_m", "faults"), [(1.2, {}), (1.0, {"portion": UNCHECKED})])
def test_the_last_portion_at_its_mark_vouches_for_those_under_it(last_m, faults):
    story = taped(kind="widened", stone_m3=1.0)
    for _ in range(2):
        story.stage()
        story.by_hand(5)
    story.tape(last_m)
    assert found(story) == faults


@pytest.mark.parametrize(("top_m", "faults"), [(0.0, {}), (-0.9, {"above_floor": UNCHECKED})])
def test_a_piles_top_may_be_read_after_finishing_but_not_far_above_the_floor(top_m, faults):
    story = taped(kind="pile", stone_m3=1.0)
    for _ in range(2):
        story.stage()
        story.by_hand(25)
    story.stage(dug_out=True)
    story.tape(top_m)
    assert found(story) == faults
