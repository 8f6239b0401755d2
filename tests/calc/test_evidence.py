import json
import random
import zlib

import pytest
from pytest import approx  # noqa: PT013

from rampit_calc.detector import DetectorConfig, PickUp, replay
from rampit_calc.evidence import Recorder, config_of, quantise, unpack
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Sample
from rampit_schemas.traces import read_trace, write_trace
from tests.calc.detector.crane import Crane
from tests.calc.detector.shifts import assert_replays, record


def test_packing_loses_no_sample():
    crane = Crane().blow().blow().lift(1)
    unpacked = [row for row in unpack(record(crane.samples, crane.config).chunks) if isinstance(row, Sample)]
    assert unpacked == [quantise(sample) for sample in crane.samples][: len(unpacked)]
    assert unpacked[-1].t_s > crane.impacts_s[-1] + 1


@pytest.mark.parametrize("sensor", ["rope", "carriage"])
def test_any_run_of_blows_replays_exactly_through_a_file(sensor, tmp_path):
    crane = Crane(sensor).blow().lift(3).wait(8).idle(90).set_down(0.7).idle(60).blow().idle(120)
    crane.tug(30).wind_to(0.3, 0.3).wait(2).lift().wait(8).idle(100).drop().lift(1).set_down().blow().lift(1)
    shift = record(crane.samples, crane.config)
    assert len(shift.chunks) == 4
    for first, last in [(0, 4), (1, 4), (2, 3), (3, 4)]:
        write_trace(tmp_path / "pit.csv.gz", unpack(shift.chunks[first:last]))
        assert_replays(shift, first, last, read_trace(tmp_path / "pit.csv.gz"))


def test_a_change_of_rammer_is_replayed():
    crane = Crane().blow().lift(1).set_down()
    recorder, chunks, sets_m = Recorder(crane.config), [], []
    change, crane.mass_t = len(crane.samples), 2.0
    for count, sample in enumerate(crane.blow(0.05).lift(1).samples):
        if count == change:
            recorder.reweigh(2.0)
        for event in recorder.feed(quantise(sample)):
            if isinstance(event, PickUp) and event.after_blow:
                chunks.append(recorder.take())
                sets_m.append(event.set_m)
    assert sets_m == approx([0.1, 0.05], abs=0.002)
    assert [blow.set_m for blow in replay(unpack(chunks), config_of(chunks[0]))] == sets_m
    assert config_of(chunks[1]) == DetectorConfig(2.0, "rope")


def test_a_pit_replays_across_a_restart(tmp_path):
    crane = Crane().blow().blow(0.08).wait(3)
    stop, stop_s = len(crane.samples), crane.t_s
    crane.wait(3).lift(1).set_down().blow(0.06).lift(1)
    before = record(crane.samples[:stop], crane.config)
    after = record([s._replace(t_s=s.t_s - stop_s) for s in crane.samples[stop:]], crane.config)
    write_trace(tmp_path / "pit.csv", unpack([*before.chunks, before.recorder.take(), *after.chunks]))
    blows = replay(read_trace(tmp_path / "pit.csv"), crane.config)
    assert [blow.depth_m for blow in blows] == approx([0.1, 0.18, 0.24], abs=0.002)
    assert blows[2].set_m == after.pick_ups[0].set_m


@pytest.mark.parametrize("restless", [False, True])
def test_two_hours_without_a_blow_are_not_kept(restless):
    crane, noise = Crane().blow(), random.Random(2)
    recorder = record(crane.samples, crane.config).recorder
    for tick in range(1, 72_000):
        tug_kn, t_s = 25 if restless and tick % 100 < 20 else 0, crane.t_s + 0.1 * tick
        assert not recorder.feed(quantise(Sample(t_s, "load_kn", noise.gauss(1.5 + tug_kn, 0.1))))
        assert not recorder.feed(quantise(Sample(t_s + 0.05, "position_m", -0.4 + 0.0012 * tug_kn)))
    unpacked = sum(1 for _ in unpack([recorder.take()]))
    assert unpacked < (62_000 if restless else 5_000)  # of 144,000


def test_a_damaged_or_newer_chunk_is_named():
    chunk = Recorder(DetectorConfig(5.0, "rope")).take()
    assert list(unpack([chunk])) == []
    for spoilt, message in [(chunk[:-3], "damaged"), (b"", "damaged"), (b"\x02" + chunk[1:], "newer")]:
        with pytest.raises(RampitError, match=message):
            list(unpack([spoilt]))


def test_the_first_format_stays_readable():
    body = {
        "mass_t": 5.0,
        "sensor": "rope",
        "load_lag_s": 0.02,
        "lying": {"until_s": 1.5, "memory": {"tare_kn": 2.0}},
        "follows": None,
        "repeats": 0,
        "continues": False,
        "notes": [[2, 1.01, "mass_t", 4.0]],
        "order": "lpl",
        "ticks": [10000, 100, 100],
        "load_kn": [212, -5],
        "position_m": [-167830],
    }
    assert list(unpack([b"\x01" + zlib.compress(json.dumps(body).encode())])) == [
        (1.0, "mass_t", 5.0),
        (1.0, "memory.tare_kn", 2.0),
        (1.0, "lying", 1.0),
        (1.0, "wait", 1.5),
        (1.0, "load_kn", 2.12),
        (1.01, "position_m", -16.783),
        (1.01, "mass_t", 4.0),
        (1.02, "load_kn", 2.07),
    ]
