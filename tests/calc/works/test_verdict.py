"""How findings add up, what an approval covers, and what the job says of a pit."""

from dataclasses import replace

import pytest

from rampit_calc.works.approvals import deviations
from rampit_calc.works.job import JobFacts
from rampit_calc.works.kinds import fold_pit
from rampit_calc.works.verdict import judge, worst
from rampit_schemas.records.blows import LevelShot
from rampit_schemas.records.pits import BottomPoint, CentreMeasured, PitApproved, Surveyed
from rampit_schemas.works.design import PlannedPit
from rampit_schemas.works.pit import PitTest
from tests.calc.story import START, TO_DEPTH, Story

OK, UNCHECKED, BAD = "conforms", "not_checked", "deviates"
OFF_CENTRE = CentreMeasured(north_m=0.2, east_m=0.0, measured_from="mark")


def approve(story, *rules, named=True):
    findings = tuple(finding for finding in deviations(story.pit) if not rules or finding.rule in rules)
    story.write(PitApproved(designer="Designer", document="12", findings=findings if named else None))


def short_pit():
    story = Story(sensing=False)
    story.shot(1.0)
    story.by_hand(10)
    story.reading = story.shot(2.0)
    story.stage(dug_out=True)
    story.close()
    return story


def test_a_deviation_outranks_a_missing_check_which_outranks_a_pass():
    assert [worst(of) for of in ([OK, OK], [OK, UNCHECKED], [UNCHECKED, BAD, OK])] == [OK, UNCHECKED, BAD]


@pytest.mark.parametrize(
    ("outcome", "design_m", "expected"),
    [
        ("done", 1.2, (OK, OK, False)),
        ("done", 1.0, (BAD, BAD, True)),
        ("left", 1.2, (UNCHECKED, "left", False)),
        ("abandoned", 1.2, (UNCHECKED, "abandoned", True)),
        ("backfilled", 1.0, (BAD, "abandoned", False)),
    ],
)
def test_the_verdict_the_state_and_what_goes_to_the_designer(outcome, design_m, expected):
    story = Story(depth_m=design_m).ram(*TO_DEPTH)
    story.stage(dug_out=True)
    judged = judge(story.close(outcome))
    assert (judged.verdict, judged.state, judged.deviates) == expected
    assert judged.own == judged.verdict == story.pit.verdict


@pytest.mark.parametrize("named", [True, False])
def test_an_approval_covers_nothing_that_came_after_it(named):
    story = short_pit()
    approve(story, named=named)
    assert (story.pit.verdict, story.pit.state) == (BAD, "approved")
    story.write(OFF_CENTRE)
    assert (story.pit.state, [(c.rule, c.approved) for c in story.pit.findings]) == (
        BAD,
        [("depth", True), ("centre", False)],
    )
    approve(story, "centre")
    assert story.pit.state == "approved"


@pytest.mark.parametrize("named", [True, False])
def test_an_approval_does_not_cover_the_same_rule_with_another_figure(named):
    story = short_pit()
    approve(story, named=named)
    story.correct(story.reading, "replace", LevelShot(readings_m=(1.8,)))
    assert (story.pit.depth_m, story.pit.state) == (pytest.approx(0.8), BAD)


def test_an_approval_of_some_findings_leaves_the_rest():
    story = short_pit()
    story.write(OFF_CENTRE)
    approve(story, "centre")
    assert story.pit.state == BAD


def test_an_approval_does_not_cover_what_nobody_measured():
    story = Story(depth_m=1.0).ram(*TO_DEPTH)
    story.close()
    approve(story)
    assert (story.pit.verdict, story.pit.state) == (BAD, UNCHECKED)


def test_an_approval_of_a_failed_test_does_not_cover_the_report_entered_again():
    story = Story().ram(*TO_DEPTH)
    story.finish()
    first = PitTest(entry="a", report="7", time=START, verdict=BAD)
    failed = fold_pit(story.records, JobFacts(tests={"7": [first]}))
    story.write(PitApproved(designer="Designer", document="12", findings=tuple(deviations(failed))))
    assert fold_pit(story.records, JobFacts(tests={"7": [first]})).state == "approved"
    again = [replace(first, state="replaced"), replace(first, entry="b")]
    assert fold_pit(story.records, JobFacts(tests={"7": again})).state == BAD


def test_a_later_centre_does_not_hide_an_earlier_one():
    story = Story().ram(*TO_DEPTH)
    story.finish()
    wrong = story.write(OFF_CENTRE)
    story.write(OFF_CENTRE.model_copy(update={"north_m": 0.01}))
    assert story.pit.verdict == BAD
    story.correct(wrong, "void")
    assert story.pit.verdict == OK


@pytest.mark.parametrize(
    ("typed", "row", "found"),
    [
        ({}, {"pit": "8"}, [("schedule", UNCHECKED, "")]),
        ({"trial": True}, {"pit": "8"}, []),
        ({}, {}, []),
        ({}, {"depth_m": 1.2, "floor_level_m": 100.0, "kind": "plain", "stone_m3": 1.0}, []),
        ({}, {"depth_m": 1.21}, [("design", UNCHECKED, "depth")]),
        ({}, {"kind": "widened"}, [("design", UNCHECKED, "kind")]),
        ({}, {"rammer": "heavy"}, [("design", BAD, "rammer")]),
        ({"floor_level_m": 100.04}, {"depth_m": 1.2, "floor_level_m": 100.0}, []),
        (
            {"floor_level_m": 100.2},
            {"depth_m": 1.2, "floor_level_m": 100.0},
            [("design", UNCHECKED, "floor")],
        ),
        ({"floor_level_m": 100.2}, {"depth_m": 1.0, "floor_level_m": 100.0}, []),  # the same bottom
        ({"north_m": 10, "east_m": 20}, {"north_m": 10.5, "east_m": 20}, [("design", UNCHECKED, "place")]),
    ],
)
def test_a_pit_is_held_against_its_row_of_the_schedule(typed, row, found):
    story = Story(**typed).ram(*TO_DEPTH)
    assert story.finish().verdict == OK
    plan = PlannedPit(**{"pit": "7"} | row)
    pit = fold_pit(story.records, JobFacts({plan.pit: plan}))
    assert [(check.rule, check.verdict, check.about) for check in pit.findings] == found
    assert pit.verdict == worst(verdict for _, verdict, _ in found)


def test_a_backfilled_pit_answers_for_neither_the_row_nor_the_tests_of_its_number():
    story = Story().ram(*TO_DEPTH)
    story.finish()
    story.close("backfilled")
    tests = {"7": [PitTest(entry="a", report="7", time=START, verdict=BAD)]}
    assert fold_pit(story.records, JobFacts({"7": PlannedPit(pit="7", depth_m=2)}, tests)).findings == []


def test_a_pit_of_the_first_edition_keeps_its_values_and_verdict_with_todays_checks_beside_them():
    story = Story(floor_level_m=100.0, sensing=False, begin=False)
    story.design = story.design.model_copy(update={"edition": 1})
    story.begin()
    story.shot(1.0)
    story.shot(1.01)
    story.by_hand()
    story.shot(1.61)
    story.stage(dug_out=True)
    story.close()
    story.write(Surveyed(point=BottomPoint(point="7", level_m=99.8), source=""))
    pit = story.pit
    assert (pit.verdict, pit.state, pit.depth_m) == (OK, OK, pytest.approx(0.6))
    added = {check.rule: check.verdict for check in pit.added_checks}
    assert (added, judge(pit).questioned) == ({"depth": BAD, "zero": OK, "survey": BAD}, True)
    approve(story)
    assert (story.pit.verdict, judge(story.pit).questioned) == (OK, False)


def test_a_surveyed_centre_is_held_to_a_row_that_came_after_the_pit():
    story = Story().ram(*TO_DEPTH)
    story.finish()
    story.write(Surveyed(point=BottomPoint(point="7", north_m=10.2, east_m=20.0), source=""))
    pit = fold_pit(story.records, JobFacts({"7": PlannedPit(pit="7", north_m=10.0, east_m=20.0)}))
    assert [(check.rule, check.measured) for check in pit.findings] == [("centre", pytest.approx(0.2))]
