"""What happens on a site besides plain blows."""

import math

import pytest
from pytest import approx  # noqa: PT013

from rampit_calc.detector import Detector, DetectorConfig, Impact
from rampit_schemas.sensors.samples import Sample
from tests.calc.detector.crane import Crane, detect

MM = 0.001


@pytest.fixture(params=["rope-spool", "rope-hook", "carriage-spool", "carriage-hook"])
def crane(request):
    return Crane(*request.param.split("-"))


def seen(crane):
    return detect(crane.samples, crane.config)


def sets(pick_ups):
    return [pick_up.set_m for pick_up in pick_ups if pick_up.after_blow]


def test_a_blow_is_measured_in_full(crane):
    (impact,), (first, after) = seen(crane.blow(0.2).lift(1))
    assert impact.t_s == approx(crane.impacts_s[0], abs=0.1)
    assert (impact.surface_m, impact.seated) == (approx(0, abs=2 * MM), True)
    assert impact.drop_m == approx(5 - 0.059, abs=0.05)
    assert impact.lifted_kn == approx(49.05, rel=0.02)
    assert (first.after_blow, first.bottom_m, first.set_m) == (False, impact.surface_m, None)
    assert (after.set_m, after.reason) == (approx(0.2, abs=1.5 * MM), None)
    assert after.pull_kn == approx(2 * 49.05, rel=0.08)


def test_the_phases_follow_the_cycle_and_the_impact_is_prompt():
    crane = Crane().blow().lift(1)
    detector, phases = Detector(crane.config), ["unknown"]
    for sample in crane.samples:
        if any(isinstance(event, Impact) for event in detector.feed(sample)):
            assert 0 < sample.t_s - crane.impacts_s[0] < 0.3
        if detector.phase != phases[-1]:
            phases.append(detector.phase)
    assert phases == ["unknown", "lying", "lifting", "hanging", "falling", "lying", "lifting", "hanging"]


@pytest.mark.parametrize("load_kn", [30, 80])
def test_a_tug_is_neither_blow_nor_pick_up(crane, load_kn):
    crane.blow().tug(load_kn).wind_to(-0.4, 0.3).wait(2).blow(0.05).lift(1)
    impacts, pick_ups = seen(crane)
    assert [impact.seated for impact in impacts] == [True, False]
    assert sets(pick_ups) == approx([0.1, 0.05], abs=1.5 * MM)
    assert pick_ups[1].pull_kn > 90


def test_a_pull_held_for_a_minute_still_gives_the_set(crane):
    assert sets(seen(crane.blow().tug(80).idle(60).lift(1))[1]) == approx([0.1], abs=2 * MM)


@pytest.mark.parametrize("creep_m_s", [0.03, 0.9])
def test_the_winch_speed_does_not_matter(crane, creep_m_s):
    assert sets(seen(crane.blow().lift(1, creep_m_s))[1]) == approx([0.1], abs=2 * MM)


@pytest.mark.parametrize("speed_m_s", [0.03, 0.3, 0.8])
def test_a_set_down_on_the_same_bottom_changes_nothing(crane, speed_m_s):
    impacts, pick_ups = seen(crane.blow().lift(2).set_down(speed_m_s=speed_m_s).blow().lift(1))
    assert (len(impacts), len(pick_ups)) == (2, 3)
    assert (impacts[1].surface_m, impacts[1].seated) == (pick_ups[1].bottom_m, True)


def test_a_new_pit_has_its_own_surface_and_stretch(crane):
    crane.blow().lift(3).wait(5)
    crane.stretch_m_kn = 0.0018
    impacts, pick_ups = seen(crane.wait(3).set_down(1.2).blow(0.2).lift(1))
    assert impacts[1].surface_m == approx(1.2, abs=2 * MM)
    assert sets(pick_ups) == approx([0.1, 0.2], abs=1.5 * MM)


def test_stone_added_under_a_hanging_rammer_leaves_the_set_unknown(crane):
    _, (_, pick_up) = seen(crane.lift().drop(set_m=-0.4).lift(1))
    assert (pick_up.bottom_m, pick_up.set_m, pick_up.reason) == (approx(0.4, abs=2 * MM), None, "poor_fit")


def test_a_one_metre_drop_is_a_blow(crane):
    assert sets(seen(crane.blow().blow(0.01, height_m=1).lift(1))[1]) == approx([0.1, 0.01], abs=1.5 * MM)


@pytest.mark.parametrize("sensor", ["rope", "carriage"])
def test_a_fall_caught_on_the_brake_is_no_blow(sensor):
    crane = Crane(sensor).lift(6).drop(caught_at_m=4.5).drop().lift(1)
    assert [impact.t_s for impact in seen(crane)[0]] == approx(crane.impacts_s, abs=0.2)


@pytest.mark.parametrize("share", [0.75, 1.25])
def test_a_rammer_of_another_mass_is_counted_and_weighed(crane, share):
    crane.mass_t *= share
    impacts, pick_ups = seen(crane.blow().blow().lift(1))
    assert [impact.lifted_kn for impact in impacts] == approx([49.05 * share] * 2, rel=0.03)
    assert sets(pick_ups) == approx([0.1, 0.1], abs=2 * MM)


def test_reweighing_keeps_the_frame(crane):
    detector = Detector(crane.config)
    crane.blow().lift(1).set_down()
    change_s, crane.mass_t = crane.t_s, 2.0
    events = []
    for sample in crane.blow(0.05).lift(1).samples:
        if sample.t_s > change_s:
            detector.reweigh(2.0)
        events += detector.feed(sample)
    assert events[-1].bottom_m == approx(-0.15, abs=2 * MM)


def test_started_with_the_rammer_aloft_it_knows_no_surface(crane):
    start_s = crane.lift().t_s
    crane.wait(3).drop().blow(0.05).lift(1)
    impacts, pick_ups = detect([s for s in crane.samples if s.t_s > start_s], crane.config)
    assert (pick_ups[0].after_blow, pick_ups[0].bottom_m) == (False, None)
    assert (impacts[0].surface_m, impacts[0].drop_m) == (None, None)
    assert pick_ups[1].bottom_m == approx(-0.1, abs=2 * MM)
    assert sets(pick_ups) == [None, approx(0.05, abs=1.5 * MM)]


def test_started_at_any_moment_it_gives_no_wrong_bottom(crane):
    crane.blow().blow().lift(1)
    for start in range(0, len(crane.samples) // 2, 29):
        impacts, pick_ups = detect(crane.samples[start:], crane.config)
        assert all(min(abs(impact.t_s - t_s) for t_s in crane.impacts_s) < 0.5 for impact in impacts)
        for pick_up in (pick_up for pick_up in pick_ups if pick_up.bottom_m is not None):
            struck = sum(t_s < pick_up.t_s for t_s in crane.impacts_s)
            assert pick_up.bottom_m == approx(-0.1 * struck, abs=3 * MM)
        assert pick_ups[-1].bottom_m is not None


def test_a_blow_lost_in_a_blackout_is_not_added_to_another(crane):
    crane.blow().silent = {"load_kn", "position_m"}
    crane.blow().silent = set()
    _, pick_ups = seen(crane.wait(2).blow(0.05).lift(1))
    settled = approx(0.1, abs=MM) if crane.config.sensor == "carriage" else None
    assert sets(pick_ups) == [settled, approx(0.05, abs=1.5 * MM)]


def test_a_trace_that_ends_unlifted_still_answers():
    assert [(p.bottom_m, p.reason) for p in seen(Crane().blow())[1][1:]] == [(None, "not_lifted")]
    assert sets(seen(Crane("carriage").blow())[1]) == approx([0.1], abs=MM)


@pytest.mark.parametrize(
    ("sensor", "channel", "expected"),
    [
        ("rope", "load_kn", [0.1, None, None, 0.1]),
        ("rope", "position_m", [0.1, None, None, 0.1]),
        ("carriage", "load_kn", [0.1, 0.1, 0.1, 0.1]),
        ("carriage", "position_m", [0.1, None, None, 0.1]),
    ],
)
def test_the_depth_recovers_when_a_channel_returns(sensor, channel, expected):
    crane = Crane(sensor).blow().lift()
    crane.silent = {channel}
    crane.drop().lift().silent = set()
    _, pick_ups = seen(crane.wait(2).drop().blow().lift(1))
    assert sets(pick_ups) == [set_m and approx(set_m, abs=1.5 * MM) for set_m in expected]
    assert pick_ups[-1].bottom_m == approx(-0.4, abs=2 * MM)
    if None in expected:
        assert pick_ups[2].reason == {"load_kn": "no_load", "position_m": "no_position"}[channel]


def test_an_encoder_that_has_come_off_gives_no_heights():
    crane = Crane().blow().lift(1).set_down().blow().lift(2).wait(2)
    stuck = [s._replace(value=3.0) if s.channel == "position_m" else s for s in crane.samples]
    impacts, pick_ups = detect(stuck, crane.config)
    assert [impact.drop_m for impact in impacts] == [None, None]
    assert {(pick_up.bottom_m, pick_up.reason) for pick_up in pick_ups} == {(None, "no_position")}


def test_bursts_of_wild_samples_are_no_blow(crane):
    crane.blow().blow().lift(1)
    wild = [
        s._replace(value=150.0 - i % 7) if s.channel == "load_kn" and i % 310 < 4 else s
        for i, s in enumerate(crane.samples)
    ]
    assert [impact.t_s for impact in detect(wild, crane.config)[0]] == approx(crane.impacts_s, abs=0.2)


def test_samples_that_are_no_numbers_or_repeat_are_ignored(crane):
    crane.blow().lift(1)
    spoilt = [row for s in crane.samples for row in (s, s, Sample(s.t_s, s.channel, math.nan))]
    assert detect(spoilt, crane.config) == seen(crane)


def test_no_samples_give_no_events():
    assert detect([], DetectorConfig(5.0, "rope")) == ([], [])
