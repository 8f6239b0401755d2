"""What the operator is told before each drop."""

import pytest

from rampit_calc.works.kinds import advise
from rampit_calc.works.pit.advice import stage_end
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.pits import HoldSet, RammerChanged, ShotAsked
from rampit_schemas.works.advice import Advice
from tests.calc.story import RAMMER, TO_DEPTH, Story, site_with

STEADY = (0.20, 0.35, 0.48, 0.59, 0.70, 0.78, 0.86, 0.94)  # the last three sets are 80 mm


def zeroed(site=None, **plan):
    story = Story(site, **plan)
    story.shot(1.0)
    return story


def rammer_with(**changes):
    return RAMMER.model_copy(update=changes)


def test_nothing_is_advised_without_an_open_pit():
    assert advise(None).signal == advise(Story().close("left")).signal == "none"


def test_go_measuring_last_stop():
    story = Story().ram(*TO_DEPTH[:10])
    assert story.advice == Advice(signal="go", reason="short_of_depth", drop_m=6.0)
    story.strike()
    assert story.says == ("measuring", "awaiting_pick_up")
    story.lift(1.14)
    assert story.advice == Advice(signal="last", reason="short_of_depth", drop_m=6.0)
    assert stage_end(story.pit) is None
    assert story.ram(1.197).says == ("stop", "depth_reached")


@pytest.mark.parametrize(
    ("rammer", "left_m", "drop_m"),
    [
        (RAMMER, 0.04, 3.0),  # half of an 80 mm set
        (RAMMER, 0.01, 1.0),  # 0.75 m, but no lower than the least drop
        (rammer_with(mass_t=8.0, lifted_mass_t=5.0), 0.04, 3.0),
        (rammer_with(added_energy_kj=49.05), 0.04, 2.5),  # the spring is worth a metre: half of 7, less 1
    ],
)
def test_the_last_drop_is_lowered_to_land_on_the_mark(rammer, left_m, drop_m):
    story = Story(site_with(rammer), depth_m=0.94 + left_m).ram(*STEADY)
    assert story.advice == Advice(signal="last", reason="short_of_depth", drop_m=drop_m)


def test_it_stops_short_where_the_lightest_blow_would_end_further_off():
    assert Story(depth_m=0.946).ram(*STEADY).says == ("stop", "depth_reached")  # 6 mm against 13 - 6


def test_a_light_blow_does_not_pass_for_hard_ground():
    story = Story(depth_m=0.993).ram(*STEADY)
    story.blow(0.953, drop_m=1.0)
    assert story.advice.drop_m == 3.0  # 40 mm of the 80 that the last full blow gave


def test_a_heavier_rammer_is_dropped_from_lower():
    story = Story(depth_m=1.0).ram(*STEADY)
    story.write(RammerChanged(name="heavy", rammer=rammer_with(mass_t=7.5)))
    assert story.advice.drop_m == 3.0  # 60 mm of 120


def test_light_blows_are_no_refusal():
    story = Story(kind="compaction", depth_m=None).ram(0.12, 0.20)
    story.blow(0.21, drop_m=1.0)
    story.blow(0.22, drop_m=1.0)
    assert story.says == ("go", "short_of_refusal")


def test_soil_fallen_on_the_bottom_is_no_refusal():
    assert Story(kind="compaction", depth_m=None).ram(0.12, 0.20, 0.24, 0.225).says[0] == "go"


def test_a_re_anchoring_is_no_refusal():
    story = zeroed(kind="compaction", depth_m=None).ram(0.12, 0.20, 0.25, 0.28, None)
    story.shot(1.275)  # the sensors had run 30 mm ahead
    assert story.says == ("go", "short_of_refusal")


def test_finishing_is_by_light_blows_even_if_the_site_names_no_drop():
    story = Story(site_with(kinds={"plain": [{"kind": "ram", "to_depth": True}, {"kind": "finish"}]}))
    story.ram(*TO_DEPTH).stage()
    assert story.advice == Advice(signal="go", reason="until_told", drop_m=1.0)


def test_a_shot_is_asked_for_ahead_of_its_blow_and_holds_the_crane_after_it():
    story = zeroed()
    story.write(ShotAsked())
    assert (story.advice.signal, story.advice.shot) == ("go", True)
    story.strike()
    assert story.says == ("hold", "shot_due")
    story.shot(1.2)
    assert (story.advice.signal, story.advice.shot) == ("go", False)


def test_lifting_the_hold_waives_the_shot():
    story = Story()
    story.write(ShotAsked())
    story.ram(0.20).write(HoldSet(on=False))
    assert story.advice.signal == "go"


def test_only_the_foreman_lifts_a_hold():
    story = Story()
    story.write(HoldSet(on=True))
    assert story.ram(0.20).says == ("hold", "held")
    story.write(HoldSet(on=False))
    assert story.advice.signal == "go"


def test_a_missed_blow_put_in_does_not_free_the_crane():
    story = Story()
    story.write(ShotAsked())
    story.correct(story.blow(0.20), "insert_after", Blow())
    assert story.says == ("hold", "shot_due")


def shots_asked(story, depths_m):
    """The blows after which the advice wanted the level, with the foreman doing as it says."""
    asked = []
    for number, depth_m in enumerate(depths_m, start=1):
        assert story.advice.signal in ("go", "last")
        story.blow(depth_m) if story.sensing else story.by_hand()
        if story.advice.signal == "hold":
            asked.append(number)
            story.shot(1 + depth_m)
    assert story.advice.signal == "stop"
    return asked


@pytest.mark.parametrize(
    ("plan", "shots", "asked"),
    [
        ({}, {}, []),
        ({"trial": True}, {}, [2, 4, 6, 8, 10, 12]),
        ({}, {"every_blows": 5}, [5, 10]),
        ({}, {"after_last_blow": True}, [12]),
    ],
)
def test_when_shots_are_asked_for(plan, shots, asked):
    assert shots_asked(zeroed(site_with(shots=shots), **plan), TO_DEPTH) == asked


def test_by_level_alone_half_of_the_blows_that_are_left_go_unseen():
    """Sets of 100 mm, and 1.25 m allowed: room for 11.5 blows after the first shot, then 6.5, 3.5 and 2.5."""
    assert shots_asked(zeroed(sensing=False), [blow / 10 for blow in range(1, 13)]) == [1, 6, 9, 10, 11, 12]


def test_by_level_alone_one_small_set_is_not_trusted():
    story = zeroed(sensing=False)
    for count, reading_m in ((1, 1.1), (5, 1.6), (3, 1.9), (1, 1.92)):  # the last was a light blow
        story.by_hand(count)
        story.shot(reading_m)
    assert story.advice.shot


def test_the_last_shot_is_still_owed_if_the_depth_came_sooner_than_foreseen():
    story = zeroed(site_with(shots={"after_last_blow": True})).ram(*TO_DEPTH[:10], 1.20)
    assert story.says == ("stop", "shot_needed")
    story.shot(2.2)
    assert story.says == ("stop", "depth_reached")


def test_the_last_shot_is_asked_for_ahead_of_a_likely_refusal_and_never_in_finishing():
    story = zeroed(site_with(shots={"after_last_blow": True}), kind="compaction", depth_m=None)
    assert shots_asked(story, (0.12, 0.20, 0.25, 0.28, 0.296, 0.31)) == [6]
    story.stage(blows=1)
    assert story.ram(0.313).says == ("stop", "count_reached")


def test_by_level_alone_refusal_is_read_over_pairs_of_blows():
    story = zeroed(kind="compaction", depth_m=None, sensing=False)
    assert shots_asked(story, (0.12, 0.20, 0.25, 0.28, 0.296, 0.31)) == [2, 4, 6]
    assert story.says == ("stop", "refusal_reached")


def test_by_level_alone_hard_ground_is_looked_at_every_fifth_blow():
    story = zeroed(sensing=False)
    story.by_hand()
    story.shot(1.01)
    story.by_hand(3)
    assert not story.advice.shot
    story.by_hand()
    assert (story.advice.signal, story.advice.shot) == ("go", True)


@pytest.mark.parametrize(("known", "says"), [(3, ("go", "depth_estimated")), (10, ("stop", "shot_needed"))])
def test_an_unmeasured_blow_stops_the_work_only_near_the_mark(known, says):
    assert Story().ram(*TO_DEPTH[:known], None).says == says
