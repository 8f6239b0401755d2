"""Level shots. Unless a test says otherwise, the staff reads 1.000 m on the rammer at depth zero."""

import pytest

from rampit_schemas.records.pits import PitResumed, RammerChanged
from rampit_schemas.works.design import Rammer
from tests.calc.story import RAMMER, Story, site_with


def zeroed(**plan):
    story = Story(**plan)
    story.shot(1.0)
    return story


@pytest.mark.parametrize("before_pick_up", [True, False])
def test_a_shot_is_the_depth_and_re_anchors_the_sensors(before_pick_up):
    story = zeroed().ram(0.20)
    story.strike()
    if before_pick_up:
        story.shot(1.38)
    story.lift(0.35)
    if not before_pick_up:
        story.shot(1.38)
    story.ram(0.48)
    assert story.column("depth_m") == [0.20, 0.38, 0.51]
    assert story.column("sensor_depth_m") == [0.20, 0.35, 0.51]
    assert story.column("set_m") == [0.20, 0.15, 0.13]
    assert story.column("depth_source") == ["sensor", "level", "sensor"]
    assert (story.pit.shots[-1].blow, story.pit.shots[-1].disagreement_m) == (2, pytest.approx(-0.03))


def test_slip_never_passes_for_a_set():
    story = zeroed().ram(0.20, None)
    story.shot(1.38)
    assert story.column("depth_m") == [0.20, 0.38]
    assert story.column("set_m") == [0.20, None]


def test_shots_after_blows_running_give_their_sets():
    story = zeroed(sensing=False)
    for count, reading_m in ((1, 1.20), (1, 1.35), (2, 1.59)):
        story.by_hand(count)
        story.shot(reading_m, origin="typed")
    assert story.column("depth_m") == [0.20, 0.35, None, 0.59]
    assert story.column("set_m") == [0.20, 0.15, None, None]
    assert story.column("depth_source") == ["typed", "typed", None, "typed"]


def test_a_floor_shot_gives_the_zero_by_the_rammers_height():
    story = Story(sensing=False)
    story.by_hand(2)
    story.shot(2.5, on="floor")
    story.shot(1.35)
    assert story.pit.depth_m == pytest.approx(0.35)


def test_a_shot_with_no_zero_gives_no_depth():
    story = Story().ram(0.20)
    story.shot(1.25)
    assert (story.pit.shots[0].depth_m, story.column("depth_source")) == (None, ["sensor"])


def test_a_benchmark_and_the_floors_level_need_no_zero_shot():
    story = Story(floor_level_m=100.0)
    story.set_up(level_m=100.8, backsight_m=1.7)  # sight 102.5; the top is at 101.5 at depth zero
    story.by_hand()
    story.shot(1.2)
    assert story.pit.depth_m == pytest.approx(0.20)


def test_a_benchmark_carries_the_zero_to_a_new_set_up_and_gives_the_floors_level():
    story = Story(floor_level_m=100.0)
    story.set_up(level_m=100.8, backsight_m=1.7)
    story.shot(0.96)  # so the floor is really at 100.04
    story.by_hand()
    story.set_up(level_m=100.8, backsight_m=2.0)
    story.shot(1.46)
    assert (story.pit.depth_m, story.pit.floor_level_m) == pytest.approx((0.20, 100.04))


@pytest.mark.parametrize("benchmark", [{}, {"level_m": 100.8, "backsight_m": 2.0}])
def test_the_rammer_itself_carries_the_zero_to_a_new_set_up(benchmark):
    story = zeroed(floor_level_m=100.04)  # the schedule is 4 cm out, and must not be mixed in
    story.by_hand()
    story.shot(1.2)
    story.set_up(**benchmark)
    story.shot(1.5)
    story.by_hand()
    story.shot(1.65)
    assert story.column("depth_m") == [0.20, 0.35]


def test_a_moved_level_never_uses_the_old_zero():
    story = zeroed()
    story.by_hand()
    story.set_up()
    story.shot(1.5)
    assert story.pit.depth_m is None


def test_a_zero_from_the_tape_is_no_better_than_the_tape():
    story = Story(sensing=False)
    story.by_hand()
    story.tape(0.20)
    story.shot(1.5)
    story.by_hand()
    story.shot(1.65)
    assert story.column("depth_m") == [0.20, 0.35]
    assert story.column("depth_source") == ["typed", "level"]
    assert story.column("sigma_m") == [0.01, 0.01]


def test_a_taller_rammer_shifts_the_zero():
    story = zeroed()
    story.by_hand()
    story.write(RammerChanged(name="tall", rammer=RAMMER.model_copy(update={"height_m": 2.0})))
    story.by_hand()
    story.shot(0.85)
    assert story.pit.depth_m == pytest.approx(0.35)


def test_a_rammer_of_unknown_height_loses_the_zero():
    story = zeroed()
    story.by_hand()
    story.write(RammerChanged(name="other", rammer=Rammer(base_m=1.0, mass_t=6, drop_m=6)))
    story.shot(0.85)
    assert story.pit.depth_m is None


@pytest.mark.parametrize(
    ("benchmark", "depth_m"), [({}, None), ({"level_m": 100.8, "backsight_m": 1.7}, 0.35)]
)
def test_only_a_benchmark_outlasts_leaving_the_pit(benchmark, depth_m):
    story = Story()
    story.set_up(**benchmark)
    story.shot(1.0)
    story.by_hand()
    story.close("left")
    story.write(PitResumed())
    story.by_hand()
    story.shot(1.35)
    assert story.column("depth_m") == [None, depth_m]


def test_a_shot_after_unseen_first_blows_is_no_new_zero():
    story = zeroed()
    story.restart(lying_at_m=0.48)
    story.shot(1.48)
    story.ram(0.59)
    assert (story.column("depth_m"), story.column("set_m")) == ([0.59], [0.11])


def test_a_shot_after_a_restart_re_anchors_whatever_was_struck_meanwhile():
    story = zeroed().ram(0.20, 0.35)
    story.restart(lying_at_m=0.59)
    story.shot(1.59)
    assert story.pit.depth_m == pytest.approx(0.59)
    assert story.ram(0.69).column("depth_m") == [0.20, 0.35, 0.69]
    assert story.column("set_m") == [0.20, 0.15, 0.10]
    assert story.alarms == ["level_disagrees"]


@pytest.mark.parametrize(("lying_at_m", "next_m", "shown_m"), [(0.35, 0.48, 0.48), (0.48, 0.59, None)])
def test_a_shot_before_a_restart_anchors_nothing_after_it(lying_at_m, next_m, shown_m):
    story = zeroed().ram(0.20)
    story.strike()
    story.shot(1.35)
    story.restart(lying_at_m)
    assert story.ram(next_m).column("depth_m") == [0.20, 0.35, shown_m]


@pytest.mark.parametrize(
    ("readings_m", "tilt_deg"),
    [
        ((1.2,), None),
        ((1.165, 1.235), 2.862),  # 70 mm across 1.4 m
        ((1.235, 1.1825, 1.1825), 2.862),
        ((1.221, 1.228, 1.179, 1.172), 2.862),  # 42 and 56 mm at right angles
        ((1.2, 1.2, 1.2, 1.2), 0.0),
    ],
)
def test_points_round_the_top_give_the_depth_by_their_mean_and_the_tilt(readings_m, tilt_deg):
    story = zeroed()
    story.by_hand()
    story.shot(*readings_m)
    assert story.pit.depth_m == pytest.approx(0.20)
    assert story.pit.shots[-1].tilt_deg == pytest.approx(tilt_deg, abs=0.001)


def test_a_floor_shot_with_no_rammer_height_gives_only_the_floors_level():
    story = Story(site_with(Rammer(base_m=1.0, mass_t=5, drop_m=6)))
    story.set_up(level_m=100.8, backsight_m=1.7)
    story.shot(2.46, on="floor")
    story.by_hand()
    story.shot(1.2)
    assert (story.pit.floor_level_m, story.pit.depth_m) == (pytest.approx(100.04), None)
