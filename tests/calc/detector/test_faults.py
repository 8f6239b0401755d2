"""Gaps and wild samples at the worst moments."""

import random

import pytest
from pytest import approx  # noqa: PT013

from rampit_calc.detector import replay
from rampit_calc.detector.signals import ChannelHistory, Smoothness
from rampit_calc.evidence import unpack
from tests.calc.detector.crane import Crane, detect
from tests.calc.detector.shifts import record

SEEDS = 8


def stiff_crane():
    crane = Crane(mass_t=3.0)
    crane.stretch_m_kn = 0.0006
    return crane


@pytest.mark.parametrize(
    "crane", [Crane, stiff_crane, lambda: Crane(release="hook")], ids=["usual", "stiff", "hook"]
)
def test_a_gap_anywhere_in_a_cycle_gives_no_wrong_number(crane):
    crane = crane().blow()
    start_s = crane.t_s
    crane.lift(1.5, creep_m_s=0.45).drop(0.15).lift(1)
    whole = detect(crane.samples, crane.config)[1][1]
    measured = 0
    gaps_s = [start_s + 0.06 * step for step in range(round((crane.impacts_s[1] + 0.3 - start_s) / 0.06))]
    for gap_s in gaps_s:
        impacts, pick_ups = detect([s for s in crane.samples if not 0 < s.t_s - gap_s < 0.27], crane.config)
        assert [impact.t_s for impact in impacts] == approx(crane.impacts_s, abs=0.5)
        assert pick_ups[1].bottom_m in (None, approx(-0.1, abs=0.004))
        assert pick_ups[1].pull_kn in (None, approx(whole.pull_kn, rel=0.05))
        assert pick_ups[2].bottom_m == approx(-0.25, abs=0.003)
        measured += pick_ups[1].bottom_m is not None
    assert measured > 0.85 * len(gaps_s)


def test_a_wild_low_load_does_not_become_the_tare():
    crane = Crane().blow().lift(1).set_down()
    wild = {max(s.t_s for s in crane.samples if s.channel == "load_kn") - 0.02 * back for back in (0, 1)}
    crane.blow().lift(1)
    samples = [
        s._replace(value=-15.0) if any(abs(s.t_s - t) < 0.001 for t in wild) else s for s in crane.samples
    ]
    assert [p.set_m for p in detect(samples, crane.config)[1][1:]] == approx([0.1, 0.1], abs=0.0015)


def taken_in(values):
    channel = ChannelHistory(Smoothness(noise=0.01, bend_per_s2=10, most=0.25))
    for count, value in enumerate(values):
        channel.add(0.02 * count, value)
    return channel.values


@pytest.mark.parametrize("wild", [-40.0, 40.0])
def test_a_wild_sample_on_a_slope_goes_and_its_neighbours_stay(wild):
    assert taken_in([1.0, 2.0, 3.0, wild, 5.0, 6.0, 7.0]) == [1.0, 2.0, 3.0, 5.0, 6.0]


def test_a_wild_pair_that_gets_in_does_not_shut_out_the_truth():
    assert taken_in([20.0, 19.0, -40.0, -40.0, *range(16, 5, -1)])[-5:] == [11, 10, 9, 8, 7]


def mangled(samples, chance):
    """Stretches of a sound trace out of order, each with one fault."""
    faults = [
        lambda s: s,
        lambda s: s if s.channel == "load_kn" else None,
        lambda s: s if s.channel == "position_m" else None,
        lambda s: s if chance.random() < 0.1 else None,
        lambda s: s._replace(value=chance.uniform(-200, 200)),
        lambda s: s._replace(value=chance.gauss(s.value, 0.3)),
        lambda s: s._replace(value=float(round(s.value))),
        lambda s: s._replace(t_s=s.t_s - 0.7) if s.channel == "load_kn" else s,
    ]
    t_s = 1.0
    for _ in range(25):
        first, fault = chance.randrange(len(samples)), chance.choice([*faults, faults[0], faults[0]])
        part = samples[first : first + chance.choice([5, 50, 300, 1500])]
        yield from filter(None, (fault(s._replace(t_s=s.t_s - part[0].t_s + t_s)) for s in part))
        t_s += part[-1].t_s - part[0].t_s + chance.choice([0.01, 0.01, 0.01, 0.4, 2, 8])


@pytest.mark.parametrize("sensor", ["rope", "carriage"])
def test_whatever_comes_in_the_events_pair_up_and_the_evidence_replays(sensor):
    crane = Crane(sensor).blow().tug(60).lift(1).set_down().blow(height_m=1).blow().lift(1)
    blows = 0
    for seed in range(SEEDS):
        samples = list(mangled(crane.samples, random.Random(seed)))
        blows += len(detect(samples, crane.config)[0])
        shift = record(samples, crane.config)
        for first in range(len(shift.chunks)):
            replayed = replay(unpack(shift.chunks[first:]), crane.config)
            recorded = shift.impacts[first : len(shift.chunks)]
            assert [(b.t_s, b.drop_m) for b in replayed[: len(recorded)]] == [
                (i.t_s, i.drop_m) for i in recorded
            ], seed
    assert blows > SEEDS
