"""The ways out of a failed control test. The design asks for 1.70 t/m³, and a refusal of 15 mm from 6 m."""

from dataclasses import replace
from datetime import timedelta

import pytest

from rampit_calc.late import JobView, entries_for
from rampit_calc.works import control_tests
from rampit_calc.works.history import pit_history
from rampit_reports.controls import controls_in_force
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.pits import RammedAgain
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit_phrases import check_phrase
from tests.calc.story import START, TO_DEPTH, Story, site_with

SIGNED = {"author": "Engineer", "reason": "another site"}
DESIGNER = {"designer": "Chief", "document": "Letter 5"}


class Laboratory:
    def __init__(self):
        self.records = []

    def send(self, command):
        job = JobView(
            site=site_with, schedule=dict, named_pit=None, standing_pit=None, now=START,
            controls=lambda: self.records,
        )  # fmt: skip
        (entry,), seq = entries_for(command, job), len(self.records) + 1
        record = Record(
            chain="c", rig="", seq=seq, time=START + timedelta(days=seq), uptime_s=0, origin="typed",
            simulated=False, pit=None, ref=None, request=None, body=entry.body, hash=f"hash {seq}",
        )  # fmt: skip
        self.records.append(record)
        return record.hash

    def densities(self, report, of=None, design=1.7, **by_place):
        """A value is a density at 0.3 m, or a density and its depth."""
        pairs = {p: v if isinstance(v, tuple) else (v, 0.3) for p, v in by_place.items()}
        samples = [{"place": p, "dry_density_t_m3": v, "below_bottom_m": m} for p, (v, m) in pairs.items()]
        return self.send(do.RecordDensities(report=report, retest_of=of, design_t_m3=design, samples=samples))

    def refusals(self, report, of=None, area_m2=200, refusal_m=0.015, **by_place):
        """A value is a set in mm from 6 m, or a set and its drop."""
        pairs = {p: v if isinstance(v, tuple) else (v, 6) for p, v in by_place.items()}
        points = [
            {"place": p, "first_set_m": mm / 1000, "second_set_m": mm / 1000, "drop_m": drop_m}
            for p, (mm, drop_m) in pairs.items()
        ]
        limits = {"refusal_m": refusal_m, "area_m2": area_m2}
        return self.send(do.RecordRefusals(report=report, retest_of=of, points=points, **limits))

    def pit(self, place, told=None):
        tests = control_tests.tests_by_place(self.records)[pit_key(place)]
        return replace((told or Story()).pit, tests=tests)

    def at(self, place, told=None):
        return {check.about: check.verdict for check in control_tests.test_checks(self.pit(place, told))}

    def words_at(self, place, told=None):
        (check,) = control_tests.test_checks(pit := self.pit(place, told))
        return check_phrase(check, pit.tests).render("en")

    @property
    def objections(self):
        return {c.report: c.verdict for c in controls_in_force(self.records) if c.verdict != "conforms"}


@pytest.fixture
def lab():
    lab = Laboratory()
    lab.densities("1", A=1.60, B=1.62, C=1.75)
    return lab


def refusal_of(step):
    with pytest.raises(RefusedError) as refusal:
        step()
    assert refusal.value.message("ru") != refusal.value.message("en")
    return refusal.value.message("en")


def test_a_retest_supersedes_only_the_report_it_names_and_only_where_it_was_taken(lab):
    lab.densities("2", A=1.75, B=1.75)
    assert (lab.at("A"), lab.objections) == ({"1": "deviates", "2": "conforms"}, {"1": "deviates"})
    lab.densities("3", of="1", a=1.75)
    assert (lab.at("A"), lab.at("B")["1"]) == ({"2": "conforms", "3": "conforms"}, "deviates")
    assert lab.objections == {"1": "deviates"}
    lab.densities("4", of="1", B=1.71)
    assert lab.objections == {}


def test_a_retest_can_fail_and_be_retested(lab):
    lab.densities("2", of="1", A=1.65, B=1.75, C=1.60)
    assert (lab.at("A"), lab.at("C"), lab.objections) == ({"2": "deviates"},) * 3
    lab.densities("3", of="2", A=1.72, C=1.72)
    assert (lab.at("A"), lab.objections) == ({"3": "conforms"}, {})


def test_a_withdrawn_or_replaced_retest_gives_the_failure_back(lab):
    lab.densities("2", of="1", A=1.75, B=1.75)
    lab.densities("2", of="1", A=1.75)
    assert (lab.at("A"), lab.at("B")) == ({"2": "conforms"}, {"1": "deviates"})
    lab.send(do.WithdrawTest(report="2", **SIGNED))
    assert lab.at("A") == {"1": "deviates"}


def test_a_sample_outside_the_layer_supersedes_nothing():
    lab = Laboratory()
    lab.densities("1", design=None, A=1.60, B=1.60)
    lab.densities("2", of="1", design=1.75, A=(1.90, 0.1), B=1.80)
    assert (lab.at("A"), lab.at("B")) == ({"1": "deviates"}, {"2": "conforms"})
    assert "No sample is from 0.25" in refusal_of(lambda: lab.densities("3", "1", None, A=(1.9, 0.1)))
    lab.densities("3", of="2", design=None, A=1.80)
    assert (lab.at("A"), lab.objections) == ({"3": "conforms"}, {})


@pytest.mark.parametrize(("set_mm", "said"), [(5, {}), (20, {"2": "deviates"})])
def test_a_low_drop_supersedes_nothing(set_mm, said):
    lab = Laboratory()
    lab.refusals("1", A=20, B=10)
    lab.refusals("2", of="1", A=(set_mm, 3))
    assert lab.at("A") == lab.objections == {"1": "deviates"} | said
    lab.refusals("3", of="2", A=10)
    assert (lab.at("A"), lab.objections) == ({"3": "conforms"}, {})


def test_the_area_is_covered_by_a_report_with_its_retests():
    lab = Laboratory()
    lab.refusals("1", area_m2=300, A=20, B=10, C=(5, 3))
    lab.refusals("2", of="1", area_m2=300, A=10)
    assert lab.objections == {"1": "not_checked"}
    lab.refusals("3", of="1", area_m2=300, C=10)
    assert lab.objections == {}
    lab.send(do.WithdrawTest(report="1", **SIGNED))
    assert lab.objections == {"2": "not_checked", "3": "not_checked"}


def test_wrong_retests_are_refused(lab):
    lab.densities("2", of="1", A=1.75)
    lab.refusals("5", A=20)
    for step, words in [
        (lambda: lab.densities("3", of="I", A=1.75), "no such report: «I». These are on record: «2», «1»."),
        (lambda: lab.densities("3", of="5", A=1.75), "no such report"),
        (lambda: lab.densities("3", of="1", Z=1.75), "none of the places of report «1»: A, B, C"),
        (lambda: lab.densities("3", of="1", design=1.55, A=1.6), "easier limit"),
        (lambda: lab.refusals("6", of="5", refusal_m=0.03, A=20), "easier limit"),
        (lambda: lab.densities("1", of="1", A=1.75), "retest of itself"),
        (lambda: lab.densities("1", of="2", A=1.75), "retest of itself"),
    ]:
        assert words in refusal_of(step)
    assert len(lab.records) == 3


@pytest.mark.parametrize("way", ["withdrawn", "retested", "entered whole"])
def test_a_failure_that_a_new_entry_lacks_is_not_checked_until_it_is_settled(lab, way):
    lab.densities("1", B=1.72)
    assert (lab.at("A"), lab.at("B"), lab.at("C")) == ({"1": "not_checked"}, {"1": "conforms"}, {})
    assert lab.objections == {"1": "not_checked"}
    assert "missing from the later entry" in lab.words_at("A")
    if way == "withdrawn":
        lab.send(do.WithdrawTest(report="1", earlier=True, **SIGNED))
    else:
        lab.densities(*(("2", "1") if way == "retested" else ("1",)), A=1.75, B=1.72)
    assert set(lab.at("A").values()) <= {"conforms"} == set(lab.at("B").values())
    assert lab.objections == {}


def test_a_retest_outlives_a_new_entry_only_where_that_says_the_same(lab):
    lab.densities("2", of="1", A=1.75, B=1.75)
    lab.densities("1", A=1.60, B=1.50, C=1.75)
    assert (lab.at("A"), lab.at("B")) == ({"2": "conforms"}, {"1": "deviates", "2": "conforms"})


def test_an_approval_covers_the_failures_as_they_stood(lab):
    lab.densities("2", of="1", A=1.75)
    lab.send(do.ApproveTest(report="1", **DESIGNER))
    assert (lab.objections, lab.pit("B").tests[0].approval.document) == ({}, "Letter 5")
    assert "no failure that awaits" in refusal_of(lambda: lab.send(do.ApproveTest(report="1", **DESIGNER)))
    lab.send(do.WithdrawTest(report="2", **SIGNED))
    assert (lab.objections, lab.pit("A").tests[0].approval) == ({"1": "deviates"}, None)
    lab.send(do.ApproveTest(report="1", **DESIGNER))
    lab.densities("1", A=1.60, B=1.62, C=1.75)
    assert (lab.objections, lab.pit("B").tests[-1].approval) == ({"1": "deviates"}, None)


def test_a_withdrawal_is_of_one_kind_of_test_and_leaves_its_history(lab):
    lab.refusals("1", area_m2=50, A=10)
    withdraw = do.WithdrawTest(report="1", test="densities", **SIGNED)
    assert "--test" in refusal_of(lambda: lab.send(do.WithdrawTest(report="1", **SIGNED)))
    assert "no earlier entry" in refusal_of(lambda: lab.send(withdraw.model_copy(update={"earlier": True})))
    lab.send(withdraw)
    assert (lab.at("A"), lab.at("B"), lab.objections) == ({"1": "conforms"}, {}, {})
    assert "on record: none" in refusal_of(lambda: lab.send(withdraw))
    gone = controls_in_force(lab.records)[0]
    assert gone.withdrawn
    assert gone.replaced[0].render("en").endswith("Engineer, another site")


def test_a_decision_holds_though_its_clock_was_behind(lab):
    lab.densities("2", of="1", A=1.75)
    lab.send(do.ApproveTest(report="1", **DESIGNER))
    lab.records.reverse()
    assert (lab.at("A"), lab.objections) == ({"2": "conforms"}, {})


def rammed_again(*answers):
    told = Story().ram(*TO_DEPTH)
    told.finish()
    told.write(RammedAgain(answers=answers, author="Foreman", reason="loose"))
    told.stage("ram")
    return told


def test_a_failure_awaits_its_retest_only_once_the_pit_is_struck_again(lab):
    told = rammed_again("hash 1")
    assert lab.at("A", told) == {"1": "deviates"}
    told.ram(1.23)
    assert "retest awaited (Dry density, report 1: 1.600" in lab.words_at("A", told)
    lab.densities("9", A=1.5)
    assert lab.at("A", told) == {"1": "not_checked", "9": "deviates"}
    lab.densities("2", of="1", A=1.65)
    assert lab.at("A", told) == {"2": "deviates", "9": "deviates"}


def test_the_history_is_in_order_though_the_rigs_clock_is_behind(lab):
    lab.densities("2", of="1", A=1.65)
    lab.send(do.ApproveTest(report="2", **DESIGNER))
    history = [line.render("en") for line in pit_history(lab.pit("A", rammed_again("hash 1").ram(1.23)))]
    assert [line.partition(" — ")[2] for line in history] == [
        "Dry density, report 1: 1.600 t/m³ at 0.30 m — deviates (superseded by report 2)",
        "Rammed again: Foreman, loose",
        "Dry density, report 2 (retest of 1): 1.650 t/m³ at 0.30 m — deviates",
        "Deviations approved (report 2): Chief, Letter 5",
    ]
    assert pit_history(lab.pit("C")) == []
