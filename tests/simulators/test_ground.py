"""The ground against the usual figures of the method."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from rampit_schemas.errors import RampitError
from rampit_simulators import COMPACTION_SOIL, Layer, OfflineRig, RigSpec, Soil, record
from rampit_simulators.offline import Physics
from tests.simulators.rigs import obey, ram_until, strike

SLOW = replace(RigSpec(), poll_hz=5)
EVEN = replace(SLOW, soil=Soil(set_scatter=0, pit_scatter=0), drop_scatter=0)


def sets_of(blows):
    return np.array([blow.set_m for blow in blows])


def rammed(spec=SLOW, depth_m=1.2):
    rig = OfflineRig(spec)
    pit = rig.truth.pits["1"]
    return rig, pit, ram_until(rig, lambda: pit.depth_m >= depth_m)


def test_ordinary_pits_take_the_usual_blows_and_time():
    truth = record(SLOW, pits=5).truth
    for name in truth.pits:
        blows = truth.blows_of(name)
        assert 14 <= len(blows) <= 18
        assert 12 < np.diff([blow.t_s for blow in blows]).mean() < 14
        assert sets_of(blows).sum() == pytest.approx(blows[-1].depth_m)
        assert blows[0].set_m > 3 * blows[-1].set_m
    assert len({pit.floor_level_m for pit in truth.pits.values()}) == 5


def test_the_work_of_a_blow_is_the_work_of_the_ground():
    spec = replace(
        EVEN, release="hook", guide_friction_share=0, soil=Soil(2000, 0, set_scatter=0, pit_scatter=0)
    )
    for drop_m in (2, 8):
        (blow,) = record(replace(spec, drop_m=drop_m), most_blows=1).blows
        assert blow.set_m == pytest.approx(5 * 9.81 * blow.drop_m / 2000, abs=0.003)


def test_sets_scatter_by_a_few_per_cent():
    sets = sets_of(record(replace(EVEN, soil=Soil(5000, 0)), depth_m=9, most_blows=40).blows)
    assert 0.025 < sets.std() / sets.mean() < 0.06


def test_sets_shrink_in_even_ground_and_grow_again_in_a_soft_layer():
    assert (np.diff(sets_of(record(EVEN).blows)) < 0).all()
    soft = replace(EVEN, soil=replace(EVEN.soil, layer=Layer(0.7, 0.4, 0.5)))
    sets = sets_of(record(soft).blows)
    assert (sets[1:] / np.minimum.accumulate(sets)[:-1]).max() > 1.3


def test_a_hard_layer_gives_refusal_short_of_the_design():
    last = record(replace(SLOW, soil=Soil(layer=Layer(0.8, 2, 15))), most_blows=20).blows[-1]
    assert last.depth_m < 0.9
    assert last.set_m < 0.005


@pytest.mark.parametrize("refusal_m", [0.005, 0.01, 0.02])
def test_surface_compaction_reaches_refusal_in_5_to_12_blows(refusal_m):
    rig = OfflineRig(SLOW)
    obey(rig, rig.crew.move_to("1", soil=COMPACTION_SOIL))
    assert 5 <= len(ram_until(rig, lambda: rig.truth.blows[-1].set_m <= refusal_m)) <= 12


def test_portions_raise_the_bottom_and_each_is_harder_to_ram_back():
    rig, pit, _ = rammed()
    counts = []
    for _ in range(3):
        before_m = pit.depth_m
        obey(rig, rig.crew.add_portion(0.5))
        rise_m = before_m - pit.depth_m
        bottom_m, top_m = 1.0, 1.0 + 0.4 * rise_m / 1.5
        assert np.pi * rise_m * (bottom_m**2 + bottom_m * top_m + top_m**2) / 12 == pytest.approx(
            0.5, rel=0.01
        )
        assert rig.crew.rammer_lying
        counts.append(len(ram_until(rig, lambda: pit.depth_m >= 1.2)))
    assert 4 <= counts[0] < counts[-1] <= 15


@pytest.mark.parametrize("order", ["turn_rammer", "backfill"])
def test_a_second_pass_begins_at_the_surface_and_takes_fewer_blows(order):
    rig, pit, first = rammed()
    obey(rig, getattr(rig.crew, order)())
    assert (pit.depth_m, rig.crew.rammer_lying) == (0, True)
    assert len(first) / 2 <= len(ram_until(rig, lambda: pit.depth_m >= 1.2)) < len(first)


def test_finishing_blows_barely_deepen_the_pit():
    rig, _, _ = rammed()
    rig.crew.call_drop(1.0)
    for blow in strike(rig, 3):
        assert blow.drop_m == pytest.approx(1.0, abs=0.06)
        assert 0.002 < blow.set_m < 0.01


def killed_in_mid_pit(file, spec, after_blow_s):
    physics = Physics(spec, 0, "А-1", file)
    physics.crew.start()
    physics.lamp.show({"go"})
    t_s = 0
    while len(physics.truth.blows) < 3 or t_s < physics.truth.blows[2].t_s + after_blow_s:
        physics.advance_to(t_s := t_s + 0.1)
    return physics


@pytest.mark.parametrize("after_blow_s", [0.5, 8])
def test_a_kill_leaves_the_rammer_lying_where_it_was(tmp_path, after_blow_s):
    spec = replace(SLOW, sensor="carriage", position_noise_m=0, settling_m=0.002)
    before = killed_in_mid_pit(tmp_path / "ground.json", spec, after_blow_s)
    after = Physics(spec, 99, "other", tmp_path / "ground.json")
    assert after.truth == before.truth
    assert (after.truth.at, after.crew.rammer_lying) == ("А-1", True)
    floor_m = Physics(spec, 0, "А-1").sensors.position_m(0)
    sunk_m = before.truth.blows[-1].depth_m - 3 * 0.002
    assert floor_m - after.sensors.position_m(0) == pytest.approx(sunk_m, abs=0.0004)

    after.crew.start()
    after.lamp.show({"go"})
    after.advance_to(30)
    blows = after.truth.blows
    assert [blow.blow for blow in blows] == [1, 2, 3, 4, 5]
    assert all(b.depth_m == pytest.approx(a.depth_m + b.set_m) and a.pull_kn > 60 for a, b in pairwise(blows))


@pytest.mark.parametrize(
    "text", ["", "{", "[]", '{"at": "1", "first_zero_m": 0, "sensor_zero_m": 0}'], ids=range(4)
)
def test_a_damaged_ground_is_named_and_left_alone(tmp_path, text):
    file = tmp_path / "ground.json"
    file.write_text(text)
    with pytest.raises(RampitError, match=r"ground\.json: the simulated ground cannot be read"):
        Physics(SLOW, 0, "1", file)
    assert file.read_text() == text
