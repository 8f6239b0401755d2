"""The daemon on a simulated rig, over pseudo-terminals, against the simulator's truth."""

import pytest

from rampit_journal import verify_journal
from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError
from rampit_simulators import RigSpec
from tests.rigs import simulated_site

QUICK = RigSpec(poll_hz=20)


def measured(count):
    return lambda state, _: len(state.pit.blows) >= count and not state.pit.blows[count - 1].awaited


def struck(count):
    return lambda state, _: len(state.pit.blows) >= count


def advised(signal):
    return lambda _, live: live.advice.signal == signal


def assert_true(blows, truth, within_m=0.005):
    assert [blow.depth_m for blow in blows] == pytest.approx([blow.depth_m for blow in truth], abs=within_m)


async def begin(site, **design):
    site.edit(shots={"after_last_blow": False})
    await site.send(do.BeginPit(pit="A-1", **design))
    await site.send(do.TakeShot(on="rammer", readings_m=[await by_eye(site)]))
    await site.rig.crew.start()


async def by_eye(site):
    await site.rig.crew.staff_on_rammer()
    return site.rig.crew.survey.read_by_eye()


@pytest.mark.lengthy
async def test_three_pits_match_the_truth(tmp_path):
    async with simulated_site(tmp_path) as site:
        site.edit(shots={"after_last_blow": False})  # so that every depth is the sensors' own
        await site.work(3)
    pits = site.pits()
    assert [(pit.number, pit.verdict, pit.simulated) for pit in pits] == [
        (f"A-{n}", "conforms", True) for n in (1, 2, 3)
    ]
    for pit in pits:
        truth = site.rig.truth.blows_of(pit.number)
        assert len(pit.blows) == len(truth)
        assert_true(pit.blows, truth, within_m=0.01)
        assert pit.depth_m == pytest.approx(truth[pit.ramming_blows - 1].depth_m, abs=0.01)
        assert truth[pit.ramming_blows - 1].depth_m == pytest.approx(1.2, abs=0.05)
        for blow, true in zip(pit.blows, truth, strict=True):
            assert blow.depth_source == "sensor"
            assert blow.uptime_s == pytest.approx(true.t_s, abs=0.5)
            assert blow.drop_m == pytest.approx(true.drop_m, abs=0.1)
            assert blow.energy_kj == pytest.approx(5 * 9.81 * true.drop_m, abs=5)
            assert blow.pull_kn == pytest.approx(true.pull_kn, rel=0.08)
    assert verify_journal(site.folder.journal_file) == []


async def test_the_lamp_is_dark_from_impact_to_pick_up_and_after_shutdown(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await site.wait(1)
        assert site.rig.lit == set()
        await begin(site, depth_m=0.3)
        shown = []
        while "horn" not in site.rig.lit or site.rig.crew.rammer_lying:
            await site.wait(0.05)
            truth = site.rig.truth.blows
            if truth and truth[-1].pull_kn is None and site.clock.monotonic() > truth[-1].t_s + 0.5:
                assert site.rig.lit == set()
            if not shown or shown[-1] != site.rig.lit:
                shown.append(site.rig.lit)
        assert shown[:2] == [{"go"}, set()]
        assert {"last"} in shown or site.rig.truth.blows[-1].depth_m >= 0.3
        assert shown[-1] == {"stop", "horn"}
        await site.wait(3)
        assert site.rig.lit == {"stop"}
        await site.stop()
        assert site.rig.lit == set()


async def test_a_shot_asked_for_leaves_the_rammer_lying_and_is_read_from_the_level(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await site.send(do.BeginPit(pit="A-1"))
        await site.rig.crew.staff_on_rammer()
        await site.send(do.TakeShot())
        await site.send(do.AskShot())
        await site.rig.crew.start()
        await site.until(advised("hold"))
        await site.wait(20)
        assert (site.rig.crew.rammer_lying, site.rig.lit) == (True, {"hold"})
        await site.send(do.TakeShot())
        state, _ = await site.until(measured(1))
        blow, true = state.pit.blows[0], site.rig.truth.blows[0]
        assert (blow.depth_source, blow.depth_m) == ("level", pytest.approx(true.depth_m, abs=0.002))
        assert blow.sensor_depth_m == pytest.approx(true.depth_m, abs=0.005)
        await site.until(lambda _, live: live.phase == "hanging")
        with pytest.raises(QueriedError, match="sensors are counting"):
            await site.send(do.AddBlow())


async def test_blows_with_no_pit_open_are_kept_and_can_be_assigned(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        site.rig.crew.signal({"go"})
        await site.rig.crew.start()
        await site.until(lambda state, _: len(state.strays) == 2)
        site.rig.crew.signal(None)
        await site.until(lambda *_: site.rig.crew.waiting_aloft)
        await site.stop()
        await site.start()
        strays = [stray.seq for stray in (await site.remote.state()).strays]
        site.rig.crew.signal(set())
        await site.send(do.BeginPit(pit="A-1"))
        await site.send(do.AssignBlows(blows=strays))
        site.rig.crew.signal(None)
        state, _ = await site.until(measured(3))
        assert state.strays == ()
        assert [blow.seq for blow in state.pit.blows[:2]] == strays
        assert_true(state.pit.blows[:3], site.rig.truth.blows[:3])


@pytest.mark.lengthy
async def test_a_dead_encoder_darkens_the_lamp_and_the_level_finishes_the_pit(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await begin(site, depth_m=0.6)
        await site.until(measured(2))
        site.rig.sensors.position_dead = True
        _, live = await site.until(lambda _, live: live.advice.reason == "no_data")
        await site.wait(1)
        assert (site.rig.lit, live.height_m) == (set(), None)
        await site.send(do.SetAside(sensors=["position"]))
        while True:
            state, live = await site.until(lambda _, live: live.advice.signal != "measuring")
            site.rig.crew.call_drop(live.advice.drop_m or site.rig.spec.drop_m)
            if live.advice.signal == "hold":
                await site.send(do.TakeShot(readings_m=[await by_eye(site)]))
            elif live.advice.signal == "stop":
                break
            await site.wait(0.3)
        truth = site.rig.truth.blows
        assert (live.advice.reason, len(state.pit.blows)) == ("depth_reached", len(truth))
        assert state.pit.depth_m == pytest.approx(truth[-1].depth_m, abs=0.005)
        assert truth[-1].depth_m == pytest.approx(0.6, abs=0.05)
        assert (state.pit.blows[0].depth_source, state.pit.blows[-1].depth_source) == ("sensor", "typed")


async def test_the_live_height_is_the_drop_to_come(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await begin(site)
        await site.until(measured(1))
        site.rig.crew.signal(set())
        await site.until(lambda *_: site.rig.crew.waiting_aloft)
        await site.wait(5)
        live = await site.remote.live()
        site.rig.crew.signal(None)
        await site.until(struck(2))
        assert live.height_m == pytest.approx(site.rig.truth.blows[1].drop_m, abs=0.05)
        assert live.load_kn == pytest.approx(5 * 9.81, rel=0.05)


async def test_an_unplugged_adapter_is_a_recorded_gap(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await begin(site)
        await site.until(measured(1))
        await site.rig.lines["bus"].unplug()
        await site.until(lambda _, live: live.advice.reason == "no_data" and live.load_kn is None)
        await site.wait(5)
        await site.rig.lines["bus"].plug()
        await site.until(lambda _, live: live.advice.reason == "shot_needed")  # the rope has moved unseen
        await site.rig.crew.set_down()
        await site.send(do.TakeShot(readings_m=[await by_eye(site)]))
        await site.rig.crew.start()
        state, _ = await site.until(measured(3))
        assert sorted(gap.of for gap in state.pit.gaps) == ["load", "position"]
        assert all(gap.duration_s > 5 for gap in state.pit.gaps)
        assert_true(state.pit.blows[2:3], site.rig.truth.blows[2:3])
