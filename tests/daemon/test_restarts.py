"""What may have changed while the daemon was off, or blind."""

import pytest

from rampit_daemon.commands.dispatch import command_offline
from rampit_journal.write.writer import write_journal
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft
from rampit_schemas.records.job import RigConfigured
from rampit_simulators import RigSpec
from tests.rigs import bare_site, simulated_site

QUICK = RigSpec(poll_hz=20)


async def test_a_calibration_between_runs_loses_the_frame_and_does_not_shorten_the_gap(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await site.stop()
        site.clock.advance(600)
        site.edit("rig.toml", position={"scale": site.rig.config.position.scale * 1.01})
        with (
            write_journal(site.folder.journal_file, "A", True, site.clock) as writer,
            writer.entry() as entry,
        ):
            entry.append(Draft(RigConfigured(rig=site.folder.rig(), calibrated=("position",))))
        for _ in range(2):
            await site.start()
            await site.stop()
    first, second = (record.body for record in site.records("gap"))
    assert (first.frame_kept, first.duration_s, second.frame_kept) == (False, pytest.approx(600, abs=2), None)


async def test_a_sensor_that_was_dead_from_the_start_leaves_a_gap_in_the_pit(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        await site.stop()
        site.rig.devices["position"].faults.dead = True
        await site.start()
        await site.send(do.BeginPit(pit="A-1"))
        await site.wait(5)
        site.rig.devices["position"].faults.dead = False
        state, live = await site.until(lambda _, live: live.advice.reason not in ("no_data", "saving"))
    assert ([gap.of for gap in state.pit.gaps], live.advice.reason) == (["position"], "shot_needed")


async def test_a_renamed_rig_is_refused_once_it_has_pits(tmp_path):
    async with bare_site(tmp_path) as site:
        site.edit("rig.toml", name="B")
    async with bare_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="1"))
        site.edit("rig.toml", name="A")
    with pytest.raises(RampitError, match=r"rig\.toml: name: .* «B», not «A»"):
        await site.start()
    with pytest.raises(RampitError, match="Put the name back"):
        command_offline(site.folder, do.BeginPit(pit="1"))


async def test_with_no_instruments_the_depth_from_before_a_restart_is_not_advised_on(tmp_path):
    async with bare_site(tmp_path) as site:
        site.edit(shots={"after_last_blow": False})
        await site.send(do.BeginPit(pit="1", depth_m=0.8))
        await site.blow(0.3)
        await site.stop()
        await site.start()
        assert (await site.remote.live()).advice.reason == "shot_needed"
        await site.send(do.TypeDepth(depth_m=0.8))
        assert (await site.remote.live()).advice.reason == "depth_reached"
