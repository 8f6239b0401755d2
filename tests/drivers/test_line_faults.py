"""A shared line on a building site. Time is simulated, so rates and delays are exact."""

import time
from itertools import pairwise

import pytest

from rampit_drivers import Instruments
from rampit_schemas.clock import SystemClock
from rampit_simulators import devices
from tests.drivers.bench import Bench, until

TIMEOUT_S = 0.02


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setattr("rampit_drivers.lines.bus._SHORTEST_SETTLING_S", 4 * TIMEOUT_S)
    return Bench(tmp_path)


async def sampled(bench, seconds):
    """How many loads and positions come in so much time."""
    from_s = bench.clock.monotonic()
    await bench.run(seconds + 0.1)
    return tuple(
        len(bench.heard.of(channel, from_s, from_s + seconds)) for channel in ("load_kn", "position_m")
    )


@pytest.mark.parametrize("scheme", ["serial", "socket", "tcp"])
async def test_both_sensors_keep_their_rate_beside_the_relay(bench, scheme):
    async with bench.running(scheme, timeout_s=10):
        assert await sampled(bench, 4) == pytest.approx((200, 200), abs=1)
        assert [health.rate_hz for health in bench.instruments.health()][:2] == pytest.approx(
            [50, 50], abs=0.5
        )
    assert not bench.wrong_samples()
    assert [(health.role, health.state) for health in bench.heard.healths] == [
        ("lamp", "ok"),
        ("load", "ok"),
        ("position", "ok"),
    ]


async def test_stamps_allow_for_the_wire_on_a_slow_line(bench):
    async with bench.running(baud=9600):
        await bench.run(4)
        assert 10 < bench.instruments.health()[0].rate_hz < 20
    assert not bench.wrong_samples(within_s=0.0002)


async def test_frames_are_kept_apart(bench):
    times_s = []
    hear = bench.load.hear
    bench.load.hear = lambda data: times_s.append(bench.clock.monotonic()) or hear(data)
    async with bench.running(baud=9600, position=None, lamp=None):
        await bench.run(1)
    request_reply_and_gap_s = (8 + 21 + 3.5) * 10 / 9600 + 0.001
    assert min(b - a for a, b in pairwise(times_s)) == pytest.approx(request_reply_and_gap_s)


@pytest.mark.parametrize("while_late", ["deaf", "queued", "prompt"])
@pytest.mark.parametrize("kind", ["modbus", "tenso-m"])
async def test_a_late_reply_is_never_taken(bench, while_late, kind):
    if kind == "tenso-m":
        bench.load = devices.TensoTransmitter(lambda: bench.load_kn(bench.clock.monotonic()))
    bench.load.faults.while_late = while_late
    load = {"line": "bus", "profile": "tenso-m" if kind == "tenso-m" else "laumas-tlb"}
    async with bench.running(timeout_s=TIMEOUT_S, load=load):
        for timeouts in (1.05, 1.3, 2.6, 3.5, 8.2, 41.1):
            bench.load.faults.late_s.append(timeouts * TIMEOUT_S)
            await bench.run(timeouts * TIMEOUT_S + 0.1)
            await until(lambda: bench.heard.of("load_kn", since_s=bench.clock.monotonic() - 0.05))
        assert (await sampled(bench, 1))[0] >= 49
        assert bench.instruments.health()[0].errors >= 6
    assert not bench.wrong_samples()


@pytest.mark.parametrize("while_late", ["deaf", "queued"])
async def test_a_late_reply_that_lands_in_a_later_wait_is_never_taken(tmp_path, while_late):
    """In real time, for simulated time stands still during a wait. A busy machine makes no value older."""
    bench = Bench(tmp_path, SystemClock())
    bench.load.faults.while_late = while_late
    async with bench.running(timeout_s=0.05, position=None, lamp=None):
        for late_s in (0.08, 0.13):
            bench.load.faults.late_s.append(late_s)
            await until(lambda: not bench.load.faults.late_s)
            before = len(bench.heard.samples)
            await until(lambda: len(bench.heard.samples) > before + 2)  # noqa: B023
    assert all(sample.value > bench.load_kn(sample.t_s - 0.01) for sample in bench.heard.samples)


async def test_a_reply_that_overtakes_others_is_never_taken_wherever_it_lands(bench):
    bench.load.faults.while_late = "prompt"
    async with bench.running(timeout_s=TIMEOUT_S, position=None, lamp=None):
        for step in range(25):
            bench.load.faults.late_s.append(0.2 + step * 0.0008)
            await bench.run(0.3)
        assert bench.instruments.health()[0].errors > 25  # some did land inside another exchange
    assert not bench.wrong_samples()


@pytest.mark.parametrize("scheme", ["serial", "tcp"])
@pytest.mark.parametrize("timeouts", [1.3, 2.4, 3.6])
async def test_a_device_that_is_always_late_gives_nothing_wrong(bench, scheme, timeouts):
    async with bench.running(scheme, timeout_s=TIMEOUT_S):
        await bench.run(0.2)
        bench.encoder.faults.while_late = "queued"
        bench.encoder.faults.late_s.extend([timeouts * TIMEOUT_S] * 8)
        await bench.run(5)
        await bench.heard.state("position", "ok")
    assert "silent" in bench.heard.states("position")
    assert not bench.wrong_samples()


async def test_a_device_that_ignores_the_fence_comes_back(bench):
    hear = bench.encoder.hear
    bench.encoder.hear = lambda data: [reply for reply in hear(data) if reply[2] != 2]
    async with bench.running(timeout_s=TIMEOUT_S):
        await bench.run(0.2)
        bench.encoder.faults.dead = True
        await bench.heard.state("position", "silent")
        bench.encoder.faults.dead = False
        await bench.heard.state("position", "ok")
    assert not bench.wrong_samples()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("corrupt", "bad_checksum"), ("wrong_count", "wrong_reply"), ("alarm", "sensor_fault")],
)
async def test_bad_replies_are_told_and_cost_the_neighbour_nothing(bench, fault, cause):
    async with bench.running():
        await bench.run(0.5)
        setattr(bench.load.faults, fault, True)
        assert (await bench.heard.state("load", "faulty")).cause.key == f"device.{cause}"
        assert await sampled(bench, 2) == (0, pytest.approx(100, abs=1))
        setattr(bench.load.faults, fault, False)
        await bench.heard.state("load", "ok")
    assert not bench.wrong_samples()


async def test_one_lost_frame_is_counted_and_is_no_news(bench):
    async with bench.running():
        await bench.run(0.5)
        bench.load.faults.late_s.append(1e6)
        bench.load.faults.while_late = "prompt"
        assert min(await sampled(bench, 2)) >= 94
        assert bench.instruments.health()[0].errors == 1
    assert bench.heard.states("load") == ["ok"]


@pytest.mark.parametrize(("victim", "baud"), [("encoder", 115200), ("relay", 9600)])
async def test_a_dead_device_costs_its_neighbour_under_a_tenth(bench, victim, baud):
    async with bench.running(baud=baud):
        before, _ = await sampled(bench, 10)
        getattr(bench, victim).faults.dead = True
        after, _ = await sampled(bench, 10)
    assert after >= 0.9 * before
    assert bench.heard.states("lamp" if victim == "relay" else "position") == ["ok", "silent"]


@pytest.mark.parametrize("scheme", ["serial", "socket", "tcp"])
async def test_a_replugged_adapter_is_back_within_two_seconds(bench, scheme):
    async with bench.running(scheme, timeout_s=0.1 if scheme == "serial" else 10):
        await bench.run(0.5)
        await bench.line.unplug()
        await bench.run(1)
        assert {health.state for health in bench.instruments.health()} == {"no_port"}
        await bench.line.plug()
        assert min(await sampled(bench, 2)) > 0
        assert {health.state for health in bench.instruments.health()} == {"ok"}
    assert not bench.wrong_samples()


async def test_a_port_that_is_absent_at_the_start_is_waited_for_without_spinning(bench):
    line = bench.make_line()
    waiting = Instruments(bench.rig(line.port), bench.site, bench.clock, bench.heard, wait_for_ports=True)
    async with waiting as bench.instruments:
        began_s = time.monotonic()
        await bench.run(2)
        assert time.monotonic() - began_s >= 0.15
        assert bench.heard.last("load").cause.key == "device.port_missing"
        async with line:
            await bench.heard.state("load", "ok")


async def test_the_clock_is_paced_in_small_steps_while_every_device_is_dead(bench):
    bench.load.faults.dead = bench.encoder.faults.dead = bench.relay.faults.dead = True
    times_s, pace = [], bench.clock.pace
    bench.clock.pace = lambda until_s: times_s.append(bench.clock.monotonic()) or pace(until_s)
    async with bench.running(timeout_s=TIMEOUT_S):
        await bench.run(3)
    assert max(b - a for a, b in pairwise(times_s)) < 2 * TIMEOUT_S
    assert len(times_s) < 3 * 100


@pytest.mark.parametrize("fault", [{"swapped_words": True}, {"register_shift": 1}])
async def test_a_wrong_word_order_or_address_makes_valid_frames(bench, fault):
    """Only commissioning can name these. Here the nonsense moves, and so is withheld as a leap."""
    bench.encoder = devices.BriterEncoder(lambda: 1000 * bench.clock.monotonic(), 2)
    vars(bench.encoder.faults).update(fault)
    async with bench.running(position={"line": "bus", "profile": "briter-brt", "address": 2, "scale": 1e-4}):
        assert (await bench.heard.state("position", "faulty")).cause.key == "device.position_leapt"


async def test_a_bug_in_a_polling_task_reaches_the_watcher_and_the_lamp_goes_dark(bench):
    async with bench.running():
        bench.instruments.show(frozenset({"go"}), 1e9)
        await bench.run(0.1)
        bench.heard.samples = None
        with pytest.raises(AttributeError):
            await bench.instruments.watch()
        assert bench.relay.closed == {0}
    assert not bench.relay.closed
