"""A correction changes what the pit shows, and leaves the original in sight."""

import pytest

from rampit_schemas.records.blows import Blow, LevelShot
from rampit_schemas.records.job import Benchmark, LevelSetUp
from rampit_schemas.records.pits import PitBegun
from tests.calc.story import TO_DEPTH, Story


def changes(story):
    return [fix.change.render("en") for fix in story.pit.amendments]


def test_a_false_blow_is_struck_out():
    story = Story().ram(0.20)
    false = story.blow(0.20, drop_m=0.4)
    story.ram(0.35).correct(false, "void")
    assert story.column("number") == [1, 2]
    assert (story.column("depth_m"), story.column("set_m")) == ([0.20, 0.35], [0.20, 0.15])
    assert changes(story) == ["struck out: blow of 08:00:30 (drop 0.40 m; after blow 1)"]
    assert story.pit.amendments[0].original.seq == false


def test_a_blow_struck_elsewhere_is_struck_out_and_the_depth_comes_back():
    story = Story().ram(0.20, 0.35, 0.48)
    stray = story.blow(0.15, onto_m=0.0)
    story.blow(0.59, onto_m=0.48)
    assert story.pit.depth_m is None
    story.correct(stray, "void")
    assert story.column("set_m") == [0.20, 0.15, 0.13, 0.11]
    assert story.pit.depth_m == pytest.approx(0.59)


def test_striking_out_a_true_blow_does_not_double_the_next_set():
    story = Story().ram(0.20, 0.35)
    true = story.blow(0.48)
    story.ram(0.59).correct(true, "void")
    assert (story.column("depth_m"), story.column("set_m")) == ([0.20, 0.35, 0.59], [0.20, 0.15, 0.11])


def test_without_its_first_blow_a_pit_has_no_floor():
    story = Story()
    first = story.blow(0.20)
    story.ram(0.35).correct(first, "void")
    assert story.column("depth_m") == [None]


def test_a_missed_blow_takes_nothing_from_the_blow_before_it():
    story = Story()
    story.shot(1.0)
    story.ram(0.20)
    before = story.blow(0.35)
    story.shot(1.351)
    story.set_down(0.48)
    story.ram(0.59).correct(before, "insert_after", Blow(drop_m=6.0))
    assert story.column("depth_m") == [0.20, 0.351, None, 0.591]
    assert story.column("set_m") == [0.20, 0.15, None, 0.11]
    assert story.column("origin") == ["sensor", "sensor", "typed", "sensor"]
    assert story.column("uptime_s") == [15, 30, 30, 45]


def test_a_missed_last_blow_leaves_the_depth_to_the_next_shot():
    story = Story()
    story.shot(1.0)
    story.correct(story.blow(0.20), "insert_after", Blow())
    assert story.pit.depth_m is None
    story.shot(1.35)
    assert story.column("depth_m") == [0.20, 0.35]


def test_a_missed_first_blow_comes_after_the_zero_shot_and_spoils_the_sensors_zero():
    story = Story()
    story.shot(1.0)
    story.set_down(0.20)
    story.ram(0.35).correct(story.id, "insert_after", Blow())
    assert story.column("depth_m") == [None, None]  # not 0.15
    story.shot(1.35)
    assert story.column("depth_m") == [None, 0.35]


def test_an_inserted_blow_can_be_followed_by_another_and_struck_out():
    story = Story()
    first = story.blow(0.20)
    story.ram(0.35)
    inserted = story.correct(first, "insert_after", Blow(drop_m=5.5))
    story.correct(inserted, "insert_after", Blow(drop_m=6.5))
    assert story.column("drop_m") == [6.0, 5.5, 6.5, None]
    story.correct(inserted, "void")
    assert story.column("drop_m") == [6.0, 6.5, None]


def test_a_mistyped_shot_is_replaced_or_struck_out_with_all_that_hung_on_it():
    story = Story()
    story.shot(1.0)
    shot = story.ram(0.20).shot(1.29)
    assert story.ram(0.35).column("depth_m") == [0.29, 0.44]
    story.correct(shot, "replace", LevelShot(readings_m=(1.209,)))
    assert story.column("depth_m") == [0.209, 0.359]
    assert story.column("depth_source") == ["typed", "sensor"]
    assert changes(story) == ["staff readings 1.2900 changed to 1.2090"]
    story.correct(shot, "void")
    assert story.column("depth_m") == [0.20, 0.35]


def test_a_corrected_back_sight_moves_the_depths():
    story = Story(floor_level_m=100.0)
    set_up = story.set_up(level_m=100.8, backsight_m=1.6)
    story.by_hand()
    story.shot(1.2)
    story.correct(
        set_up, "replace", LevelSetUp(benchmark=Benchmark(name="Rp1", level_m=100.8, backsight_m=1.7))
    )
    assert story.pit.depth_m == pytest.approx(0.20)
    assert changes(story) == ["back-sight 1.6000 changed to 1.7000"]


def test_a_stage_begun_by_mistake_gives_its_blows_back():
    story = Story().ram(*TO_DEPTH[:10])
    stage = story.stage()
    story.blow(1.14, drop_m=6.0)
    story.correct(stage, "void")
    assert (len(story.pit.stages), story.pit.ramming_blows) == (1, 11)
    assert story.says == ("last", "short_of_depth")


def test_a_renumbered_pit_is_judged_by_its_own_design():
    story = Story().ram(*TO_DEPTH)
    assert story.finish().verdict == "conforms"
    story.correct(story.id, "replace", PitBegun(design=Story(pit="8", depth_m=1.4).design))
    assert (story.pit.number, story.pit.verdict) == ("8", "deviates")
    assert changes(story) == ["number changed from 7 to 8, design depth changed from 1.20 to 1.40 m"]
