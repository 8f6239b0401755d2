"""A slice of the campaign, the whole of it, and the signs that it can be trusted."""

import os
from contextlib import nullcontext
from dataclasses import replace
from random import Random
from unittest.mock import patch

import pytest

from rampit_calc.detector import Detector, DetectorConfig, Impact
from rampit_calc.works.kinds import design_pit
from rampit_daemon.commands import pits
from rampit_simulators import record
from tests.slips.campaign import run_job
from tests.slips.catalogue import draw
from tests.slips.figures import misses, run_campaign, summary
from tests.slips.orders import PITS_A_JOB
from tests.slips.rig import Rig
from tests.slips.world import RopeSensors
from tests.slips.yard import arrive

# Each is truly out of tolerance, its journal shows it, and release 0.1.0 passed it.
WRONG_PITS = {
    1: [("zero", "again, wrong")],
    2: [("design depth", "decimetre")],
    3: [("huge last set", "")],
    4: [("number", "digit")],
    9: [("half the depth in one blow", "")],
    10: [("finishing deepens", "")],
    14: [("bottom falls in", "")],
    15: [("stopped early, taped as designed", "")],
    17: [("pile never filled", "")],
    18: [("portions of one blow", "")],
}


@pytest.mark.parametrize("job", [0, 1, 9])
def test_a_slice_meets_the_targets(job):
    outcomes = run_campaign(7, first_seed=job * PITS_A_JOB + 1) if job else run_job(range(5), on_paper=True)
    assert misses(outcomes) == {}
    assert any(pit.mended for pit in outcomes)


@pytest.mark.parametrize("half", [0, 1])
def test_wrong_pits_do_not_pass(half):
    wrong = WRONG_PITS | {19: [("worse after approval", "")]}
    seeds = list(wrong)[half::2]
    outcomes = run_job(seeds, forced=wrong)
    assert [pit.seed for pit in outcomes if pit.breaches and pit.shown and not pit.passed] == seeds
    assert misses(outcomes) == {}


def test_pits_that_are_hard_to_judge_or_to_mend():
    """A forgotten rammer change, two wrong depths under digging out, and a change beside a moved level."""
    outcomes = [*run_job([2269, 2286, 2629]), *run_job([6749])]
    assert [(bool(pit.breaches), pit.passed, pit.mended) for pit in outcomes[:3]] == [(True, False, True)] * 3
    assert [pit.passed for seed in (360, 6838, 7171, 7981) for pit in run_job([seed], mend=False)] == [
        False
    ] * 4
    assert [pit.mended for pit in (*run_job([854]), *run_job([4985]))] == [True] * 2
    assert run_job([8401, 8402])[0].mended  # the level was set up anew before the pit was mended
    assert (outcomes[3].slips, outcomes[3].mended) == (["rammer change: early"], True)


@pytest.mark.parametrize("count", [3, pytest.param(len(WRONG_PITS), marks=pytest.mark.lengthy)])
def test_by_the_first_editions_rules_they_pass_and_the_campaign_fails(count):
    def as_released(*arguments):
        return design_pit(*arguments).model_copy(update={"edition": 1})

    seeds = list(WRONG_PITS)[:count]
    with patch.object(pits, "design_pit", as_released):
        assert misses(run_job(seeds, forced=WRONG_PITS, mend=False))["wrongly conform"] == seeds


@pytest.mark.lengthy
def test_a_faultless_crews_journal_shows_the_reader_nothing():
    seeds = range(PITS_A_JOB)
    outcomes = run_job(seeds, forced={seed: [] for seed in seeds})
    assert [(pit.seed, pit.shown) for pit in outcomes if pit.shown or pit.breaches] == []


@pytest.mark.lengthy
def test_neither_haste_nor_its_neighbours_change_a_pit():
    seeds = range(PITS_A_JOB, PITS_A_JOB + 10)
    alone = [run_job([seed], haste=nullcontext)[0] for seed in seeds]
    assert [replace(pit, views=None) for pit in run_job(seeds)] == [replace(pit, views=None) for pit in alone]


@pytest.mark.lengthy
@pytest.mark.parametrize("seed", range(6))
def test_events_made_from_the_truth_give_the_pit_that_the_detector_gives(seed, tmp_path):
    orders = (draw(each, [])[0] for each in range(1000 * seed, 1000 * seed + 200))
    order = next(
        order for order in orders if (order.kind, order.way, order.scheduled) == ("plain", "sensors", True)
    )
    spec = order.rammers["main"]
    recording = record(spec, seed, depth_m=order.depth_m + 0.15 * (seed % 2) - 0.03)
    detector = Detector(DetectorConfig(spec.mass_t, spec.sensor, spec.load_lag_s))
    detected = [event for sample in recording.samples for event in detector.feed(sample)]
    sensors, made = RopeSensors(Random(seed), unmeasured=0), []
    sensors.set_down(0.0)
    for blow in recording.blows:
        made.append(sensors.impact(blow.t_s, blow.depth_m - blow.set_m, blow.drop_m, spec.weight_kn))
        sensors.floor_m += spec.settling_m
        made.append(sensors.pick_up(blow.t_s + 4, blow.depth_m, blow.pull_kn))
    real, ours = _recorded(tmp_path / "real", order, detected), _recorded(tmp_path / "ours", order, made)
    assert len(real.blows) == len(recording.blows) == sum(isinstance(event, Impact) for event in made)
    assert [blow.depth_m for blow in ours.blows] == pytest.approx(
        [blow.depth_m for blow in real.blows], abs=0.005
    )
    assert [blow.drop_m for blow in ours.blows] == pytest.approx(
        [blow.drop_m for blow in real.blows], abs=0.1
    )
    assert ours.verdict == real.verdict == ("deviates" if seed % 2 else "conforms")


def _recorded(path, order, events):
    with Rig(path, order.site) as rig:
        arrive(rig, order)
        rig.send({"do": "begin_pit", "pit": order.number})
        for event in events:
            rig.sense((event, rig.advice))
        rig.send({"do": "begin_stage", "dug_out": True})
        rig.send({"do": "close_pit"})
        return rig.state.pit


@pytest.mark.campaign
def test_ten_thousand_pits_meet_the_targets():
    outcomes = run_campaign(10_000, workers=os.cpu_count())
    assert misses(outcomes) == {}, "\n".join(summary(outcomes))
