"""The verdict. A missing measurement is never a pass."""

from itertools import accumulate

import pytest

from rampit_schemas.records.pits import (
    BottomPoint,
    CentreMeasured,
    PitApproved,
    PitResumed,
    StageBegun,
    Surveyed,
)
from rampit_schemas.works.design import StageRule
from tests.calc.story import TO_DEPTH, Story, site_with


def faults(pit):
    return {check.rule: check.verdict for check in pit.checks if check.verdict != "conforms"}


def wider(pit):
    return {check.rule: check.verdict for check in pit.wider_checks}


@pytest.mark.parametrize(
    ("sets_mm", "miss_mm", "verdict", "allowed_mm"),
    [
        ((40, 40, 40), -50, "conforms", 50),
        ((40, 40, 40), -52, "deviates", 50),
        ((40, 40, 40), 50, "conforms", 50),
        ((40, 40, 40), 52, "deviates", 50),
        ((80, 80, 70), 80, "conforms", 80),
        ((80, 80, 70), 82, "deviates", 80),
        ((80, 80, 20), -70, "conforms", 80),
        ((40, 40, 150), 60, "deviates", 50),
        ((130, 130, 130), 100, "conforms", 100),
        ((130, 130, 130), 102, "deviates", 100),
    ],
)
def test_depth_is_within_5_cm_or_a_typical_set_up_to_10_cm(sets_mm, miss_mm, verdict, allowed_mm):
    depths_m = [mm / 1000 for mm in accumulate((200, 150, 140, *sets_mm))]
    pit = Story(depth_m=depths_m[-1] - miss_mm / 1000).ram(*depths_m).finish()
    assert pit.verdict == verdict
    assert (pit.checks[0].measured, pit.checks[0].allowed) == pytest.approx(
        (miss_mm / 1000, allowed_mm / 1000)
    )


@pytest.mark.parametrize(
    ("series", "allowed_m"),
    [
        ([(1, 0.6), (1, 1.12)], 0.05),  # two sets say nothing of a typical one
        ([(12, 1.12)], 0.05),
        ([(4, 0.52), (4, 0.88), (4, 1.12)], 0.06),  # means of 130, 90 and 60 mm
    ],
)
def test_readings_by_hand_widen_the_allowance_only_by_the_least_of_three(series, allowed_m):
    story = Story(sensing=False)
    for blows, depth_m in series:
        story.by_hand(blows, 6.0)
        story.tape(depth_m)
    story.stage(dug_out=True)
    assert faults(story.close()) == {"depth": "deviates"}
    assert story.pit.checks[0].allowed == pytest.approx(allowed_m)


def test_a_sites_own_wider_tolerance_stands():
    story = Story(site_with(limits={"depth_m": 0.15}), depth_m=1.34).ram(*TO_DEPTH)
    assert story.finish().verdict == "conforms"


def test_an_open_pit_has_not_failed_what_is_still_to_come():
    assert set(faults(Story(kind="star").ram(0.2).pit).values()) == {"not_checked"}
    assert Story(depth_m=1.0).ram(*TO_DEPTH).pit.verdict == "deviates"


@pytest.mark.parametrize("end", [Story.strike, Story.by_hand, lambda story: story.ram(None)])
def test_a_last_blow_with_no_depth_is_not_checked_though_the_one_before_was_in_tolerance(end):
    story = Story().ram(*TO_DEPTH)
    end(story)
    story.stage(dug_out=True)
    assert (faults(story.close()), story.pit.depth_m) == ({"depth": "not_checked"}, None)


def test_a_pit_with_no_blows_or_no_finishing_is_not_checked():
    assert faults(Story().close("abandoned")) == {"depth": "not_checked", "finishing": "not_checked"}
    story = Story().ram(*TO_DEPTH)
    story.stage()
    assert faults(story.close()) == {"finishing": "not_checked"}


def test_the_level_gives_the_depth_and_the_sensors_are_not_forgotten():
    story = Story()
    story.shot(1.0)
    story.ram(*TO_DEPTH).shot(2.28)
    assert faults(story.finish()) == {"depth": "deviates", "sensors": "not_checked"}


def test_every_pass_must_be_in_tolerance():
    story = Story(kind="cross").ram(*TO_DEPTH[:10])
    story.stage()
    story.set_down(0.0)
    pit = story.ram(*TO_DEPTH).finish()
    assert [(check.stage, check.verdict) for check in pit.checks[:2]] == [(1, "deviates"), (2, "conforms")]


def test_more_ramming_does_not_stand_in_for_the_turn():
    story = Story(kind="cross").ram(*TO_DEPTH)
    story.write(StageBegun(rule=StageRule(kind="ram", to_depth=True)))
    assert story.says == ("stop", "depth_reached")
    assert faults(story.ram(1.24).finish()) == {"stages": "deviates"}


def test_stone_counts_once_it_is_rammed():
    story = Story(kind="widened", stone_m3=1.0).ram(*TO_DEPTH)
    story.stage(volume_m3=0.4)
    story.set_down(0.75)
    story.ram(1.0, 1.2).stage(volume_m3=0.6)
    (stone,) = [check for check in story.close().checks if check.rule == "stone"]
    assert (stone.verdict, stone.measured, stone.allowed) == ("deviates", 0.4, 1.0)


@pytest.mark.parametrize(
    ("depths_m", "fault"),
    [((0.12, 0.20, 0.25), "deviates"), ((0.12,), "not_checked"), ((0.12, 0.20, 0.21, None), "not_checked")],
)
def test_compaction_must_end_at_a_measured_refusal(depths_m, fault):
    story = Story(kind="compaction", depth_m=None).ram(*depths_m)
    story.stage(dug_out=True)
    assert faults(story.close()) == {"refusal": fault}


def test_a_second_standing_deviates_and_the_designers_approval_does_not_hide_it():
    story = Story().ram(*TO_DEPTH[:6])
    story.close("left")
    story.write(PitResumed())
    story.set_down(0.78)
    story.ram(*TO_DEPTH[6:]).finish()
    story.write(PitApproved(designer="Designer", document="letter 12"))
    assert (faults(story.pit), story.pit.verdict) == ({"one_standing": "deviates"}, "deviates")


def test_reopening_a_pit_only_to_close_it_is_no_standing():
    story = Story().ram(*TO_DEPTH)
    story.stage(dug_out=True)
    story.close("left")
    story.write(PitResumed())
    assert story.close().verdict == "conforms"


def test_a_surveyed_centre_is_judged_against_the_design_if_that_has_a_place():
    point = BottomPoint(point="7", north_m=5099.93, east_m=2300.0, level_m=98.7)
    for plan, verdict in (({"north_m": 5100.0, "east_m": 2300.0}, "deviates"), ({}, "not_checked")):
        story = Story(**plan).ram(*TO_DEPTH)
        story.finish()
        story.write(Surveyed(point=point, source="built.csv"))
        assert (wider(story.pit)["centre"], story.pit.verdict) == (verdict, verdict if plan else "conforms")
        assert (story.pit.bottom_level_m, story.pit.depth_m) == pytest.approx((98.7, 1.2))


def test_a_wider_rule_counts_when_it_is_broken_and_is_owed_when_it_is_not_measured():
    plain = Story().ram(*TO_DEPTH).finish()
    assert (plain.verdict, plain.owed) == ("conforms", plain.wider_checks)
    shift = {"air_c": -3, "floor_prepared": True, "moisture_pct": 15}
    story = Story(site_with(ground={"optimum_moisture_pct": 17}), shift=shift).ram(*TO_DEPTH)
    story.write(CentreMeasured(north_m=0.03, east_m=0.04, measured_from="design"))
    assert story.finish().verdict == "deviates"
    assert wider(story.pit) == {
        "centre": "conforms",
        "moisture": "conforms",
        "frost": "deviates",
        "floor_prepared": "conforms",
    }


@pytest.mark.parametrize("outcome", ["left", "abandoned", "backfilled"])
def test_a_pit_that_was_given_up_does_not_conform_though_it_kept_every_rule(outcome):
    story = Story().ram(*TO_DEPTH)
    story.stage("finish")
    assert story.ram(1.208).pit.verdict == "conforms"
    assert story.close(outcome).verdict == "not_checked"
