"""Every built-in kind of pit, and what becomes of the depth when the surface is new."""

import pytest

from tests.calc.story import TO_DEPTH, Story

TURN = (0.30, 0.52, 0.72, 0.90, 1.06, 1.20)
PORTION = (0.85, 1.00, 1.11, 1.20)  # from 0.65: half a cubic metre stands 0.55 m high


def rammed(kind, **plan):
    story = Story(kind=kind, **plan)
    story.shot(1.0)
    return story.ram(*TO_DEPTH)


def next_pass(story, start_m, depths_m):
    story.stage()
    story.set_down(start_m)
    assert story.advice.signal == "go"
    return story.ram(*depths_m)


def test_plain():
    pit = rammed("plain").finish()
    assert (pit.ramming_blows, len(pit.blows), pit.verdict) == (12, 14, "conforms")
    assert (pit.depth_m, pit.stage.start_depth_m, pit.stage.depth_m) == pytest.approx((1.2, 1.2, 1.214))


@pytest.mark.parametrize(("kind", "turns", "angle_deg"), [("cross", 1, 90), ("star", 2, 60)])
def test_cross_and_star(kind, turns, angle_deg):
    story = rammed(kind)
    for _ in range(turns):
        assert next_pass(story, 0.0, TURN).says == ("stop", "depth_reached")
    stage = story.pit.stage
    assert (stage.rule.angle_deg, stage.start_depth_m, stage.blows[0].set_m) == pytest.approx(
        (angle_deg, 0, 0.3)
    )
    pit = story.finish()
    assert (pit.ramming_blows, pit.verdict, story.alarms) == (12 + 6 * turns, "conforms", [])


def test_widened():
    story = rammed("widened", stone_m3=1.0)
    assert next_pass(story, 0.65, PORTION).says == ("stop", "depth_reached")
    assert next_pass(story, 0.65, (0.75, 0.79, 0.80, 0.808)).says == ("stop", "refusal_reached")
    pit = story.finish()
    assert (pit.stone_m3, pit.ramming_blows, pit.verdict) == (1.0, 20, "conforms")
    assert pit.depth_m == pytest.approx(1.2)


def test_pile():
    story = next_pass(rammed("pile"), 0.65, [0.65 + 0.02 * blow for blow in range(1, 25)])
    assert story.says == ("last", "short_of_count")
    assert story.ram(1.15).says == ("stop", "count_reached")
    assert [check.rule for check in story.finish().findings] == ["filled"]


def test_compaction():
    story = Story(kind="compaction", depth_m=None).ram(0.12, 0.20, 0.25, 0.28, 0.296)
    assert story.says == ("go", "short_of_refusal")
    assert story.ram(0.31).says == ("stop", "refusal_reached")  # 16 and 14 mm
    pit = story.finish()
    assert (pit.depth_m, pit.verdict) == (pytest.approx(0.31), "conforms")


@pytest.mark.parametrize("shot", [False, True])
def test_a_portion_keyed_in_before_the_lift_leaves_the_pass_its_depth(shot):
    story = Story(kind="widened")
    story.shot(1.0)
    story.ram(*TO_DEPTH[:-1]).strike()
    story.stage()
    if shot:
        story.shot(2.21)
    story.lift(1.20)
    story.set_down(0.65)
    story.ram(0.85)
    slip_m = 0.01 * shot
    assert story.column("depth_m")[-2:] == pytest.approx([1.20 + slip_m, 0.85 + slip_m])
    assert story.column("set_m")[-2:] == [0.06, 0.20]


@pytest.mark.parametrize("lay_m", [None, 1.2, 0.0], ids=["hanging", "on the old bottom", "on the floor"])
def test_a_rammer_not_set_down_on_the_stone_gives_a_depth_but_no_set(lay_m):
    story = rammed("widened")
    story.stage()
    if lay_m is not None:
        story.set_down(lay_m)
    story.blow(0.85, onto_m=0.65)
    blow = story.pit.blows[-1]
    assert (blow.depth_m, blow.set_m, blow.drop_m) == (pytest.approx(0.85), None, None)
    assert (blow.unknown, story.pit.stage.start_depth_m, story.alarms) == ("not_seated", None, [])


def test_stone_added_without_a_word_is_not_taken_for_a_refusal():
    story = rammed("widened")
    story.set_down(0.65)
    assert story.ram(0.85).column("set_m")[-1] is None
    assert story.pit.verdict == "not_checked"


def test_a_shot_on_the_stone_re_anchors_the_sensors():
    story = rammed("widened")
    story.stage()
    story.set_down(0.65)
    story.shot(1.68)
    assert story.ram(0.85).column("depth_m")[-2:] == [1.20, 0.88]
    assert story.alarms == ["level_disagrees"]


def test_a_late_shot_of_the_old_bottom_neither_ends_the_portion_nor_gives_it_a_set():
    story = Story(kind="widened", sensing=False)
    story.shot(1.0)
    story.by_hand(12)
    story.stage()
    story.shot(2.2)
    assert story.advice.signal == "go"
    story.by_hand()
    story.shot(1.85)
    assert story.column("set_m")[-1] is None


def test_a_shot_before_the_first_finishing_blow_is_the_ramming_depth():
    story = rammed("plain")
    story.stage()
    story.shot(2.21)
    assert (story.pit.depth_m, story.pit.stage.start_depth_m) == pytest.approx((1.21, 1.21))


def test_a_depth_taken_after_digging_out_is_not_the_ramming_depth():
    story = rammed("plain")
    story.tape(1.2)
    story.stage(dug_out=True)
    story.tape(1.32)
    assert story.says == ("stop", "dug_out")
    assert (story.close().depth_m, story.pit.verdict) == (pytest.approx(1.2), "conforms")
