"""What a break in the recording may hide: blows, and an encoder that counts from elsewhere."""

from itertools import pairwise

import pytest

from rampit_calc.works.kinds import forecast, journal_row
from rampit_calc.works.pit.sets import latest_set_m
from rampit_schemas.records.blows import Blow
from tests.calc.story import CYCLE_S, RAMMER, TO_DEPTH, Story, site_with

SHOT_NEEDED = ("stop", "shot_needed")
SHIFTS_M = [sign * size for sign in (1, -1) for size in (0.008, 0.03, 0.09, 0.4, 25.0)]


def restarted_lying(story, shift_m):
    story.ram(0.69).floor_m += shift_m
    story.restart(lying_at_m=0.69, frame_kept=None)


def restarted_aloft(story, shift_m):
    story.ram(0.69).floor_m += shift_m
    story.restart(frame_kept=None)


def restarted_before_the_pick_up(story, shift_m):
    story.strike()
    story.floor_m += shift_m
    story.restart(lying_at_m=0.69, frame_kept=None)


def silent_before_the_pick_up(story, shift_m):
    story.strike()
    story.floor_m += shift_m
    story.gap(1.5, "position", frame_kept=None)
    story.lift(0.69)


def silent_in_the_pick_up(story, shift_m):
    story.strike()
    story.gap(1.5, "position", frame_kept=None)
    story.lift(0.69)  # from samples taken before the silence
    story.floor_m += shift_m


def silent_aloft(story, shift_m):
    story.ram(0.69).set_down(0.69)
    story.floor_m += shift_m
    story.gap(1.5, "position", frame_kept=None)


BREAKS = [
    restarted_lying, restarted_aloft, restarted_before_the_pick_up,
    silent_before_the_pick_up, silent_in_the_pick_up, silent_aloft,
]  # fmt: skip


def assert_true_or_unknown(story):
    for blow, (before_m, depth_m) in zip(story.pit.blows, pairwise((0, *TO_DEPTH)), strict=False):
        assert blow.depth_m in (None, pytest.approx(depth_m))
        assert blow.set_m in (None, pytest.approx(depth_m - before_m))
        assert blow.drop_m in (None, pytest.approx(6.0))


@pytest.mark.parametrize("heeded", [True, False], ids=["shot", "no shot"])
@pytest.mark.parametrize("happen", BREAKS)
def test_a_shifted_count_asks_for_a_shot_and_gives_no_wrong_figure(happen, heeded):
    for shift_m in SHIFTS_M:
        story = Story().ram(*TO_DEPTH[:4])
        happen(story, shift_m)
        assert story.says == SHOT_NEEDED
        if heeded:
            story.set_down(0.69)
            story.tape(0.69)
        story.blow(0.78, 6.0, onto_m=0.69)
        assert_true_or_unknown(story.ram(0.86))
        assert story.column("set_m")[-1] == 0.08
        assert story.column("depth_m")[-2:] == ([0.78, 0.86] if heeded else [None, None])
        assert (story.says == SHOT_NEEDED) != heeded


def test_the_bottom_found_as_it_was_left_needs_no_shot():
    story = Story().ram(*TO_DEPTH[:4])
    restarted_lying(story, 0.0)
    assert story.says == ("go", "short_of_depth")
    assert (story.ram(0.78).column("depth_m")[-1], story.column("set_m")[-1]) == (0.78, 0.09)


@pytest.mark.parametrize("lying_at_m", [None, 0.0, 0.70], ids=["aloft", "parked", "a little deeper"])
@pytest.mark.parametrize("frame_kept", [True, None], ids=["laser", "encoder"])
def test_blows_that_may_have_gone_unseen_ask_for_a_shot_before_the_next(lying_at_m, frame_kept):
    story = Story().ram(*TO_DEPTH[:5])
    story.restart(lying_at_m, frame_kept)
    assert story.says == SHOT_NEEDED


def test_time_without_room_on_the_disk_asks_for_a_shot():
    story = Story().ram(0.20, 0.35)
    story.gap(None, "disk")
    assert story.says == SHOT_NEEDED


def test_a_blow_put_into_a_gap_takes_the_shot_that_followed_it():
    story = Story()
    story.blow(0.20)
    last = story.blow(0.35)
    story.restart(lying_at_m=0.48, frame_kept=None)
    story.tape(0.48)
    assert (story.column("depth_m"), story.pit.depth_m) == ([0.20, 0.35], 0.48)
    assert story.alarms == ["level_disagrees"]
    story.correct(last, "insert_after", Blow())
    assert story.ram(0.59).column("depth_m") == [0.20, 0.35, 0.48, 0.59]


def test_a_pit_that_reached_its_depth_in_a_gap_ends_on_the_shot():
    story = Story(site_with(shots={"after_last_blow": True})).ram(*TO_DEPTH[:9])
    story.restart(frame_kept=None)
    story.tape(1.2)
    assert (story.says, story.column("depth_m")[-1]) == (("stop", "depth_reached"), 1.01)
    story.set_down(1.2)
    pit = story.finish()
    assert (pit.depth_m, pit.stages[1].start_depth_m, pit.verdict) == (1.2, 1.2, "conforms")
    assert "journal.sank_in_gap" in [remark.key for remark in journal_row(pit).remarks]


def test_the_set_of_a_blow_before_the_gap_does_not_widen_the_tolerance():
    story = Story().ram(0.20)
    story.restart(frame_kept=None)
    story.tape(1.35)
    story.set_down(1.35)
    assert story.finish().verdict == "deviates"


def test_a_count_that_ended_at_a_power_cut_needs_one_shot_and_no_more():
    story = Story()
    story.shot(1.0)
    story.ram(0.20).stage("finish", blows=1)
    story.strike()
    for reading_m in (1.35, 1.351):
        story.restart(0.35, frame_kept=None)
        assert story.says == (SHOT_NEEDED if reading_m == 1.35 else ("stop", "count_reached"))
        story.shot(reading_m)
        assert story.pit.stage.depth_m == pytest.approx(reading_m - 1.0)


@pytest.mark.parametrize("frame_kept", [True, None])
def test_a_blow_that_had_no_depth_is_not_given_that_of_blows_missed_after_it(frame_kept):
    story = Story().ram(*TO_DEPTH[:3])
    last = story.strike()
    story.restart(lying_at_m=TO_DEPTH[4], frame_kept=frame_kept)
    story.tape(TO_DEPTH[4])
    assert (story.pit.depth_m, story.says) == (0.69, ("go", "short_of_depth"))
    assert [story.column(name)[-1] for name in ("depth_m", "set_m", "unknown")] == [None, None, "gap"]
    assert latest_set_m(story.pit.stage, RAMMER) == pytest.approx(0.13)  # not 0.21
    story.correct(last, "insert_after", Blow())
    assert story.ram(0.78).column("depth_m") == [0.20, 0.35, 0.48, None, 0.69, 0.78]


def test_a_shot_is_the_last_blows_if_the_sensors_found_the_bottom_as_it_was_left():
    story = Story().ram(0.20, 0.35)
    story.restart(lying_at_m=0.35)
    story.tape(0.36)
    assert story.column("depth_m") == [0.20, 0.36]
    assert "journal.sank_in_gap" not in [remark.key for remark in journal_row(story.pit).remarks]


def test_by_level_alone_blows_go_unseen_from_the_depth_found_after_a_gap():
    story = Story(sensing=False, depth_m=2.0)
    for depth_m in (0.10, 0.20, 0.30):
        story.by_hand()
        story.tape(depth_m)
    story.gap(None, "daemon")
    story.tape(1.85)
    assert story.advice.shot
    assert forecast(story.pit, [((0, 0.0), (10, 1.0), (20, 2.0))]).blows == 2


def test_no_cycle_is_timed_across_a_restart():
    story = Story().ram(0.20, 0.35)
    story.now_s = 2 * CYCLE_S - 1  # the new run's uptime happens to lie just ahead of the old one's
    story.restart(lying_at_m=0.35)
    assert story.ram(0.48, 0.59).column("cycle_s") == [None, CYCLE_S, None, CYCLE_S]
