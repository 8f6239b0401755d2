"""Corrections, on a rig with no instruments."""

import pytest

from rampit_journal.write.writer import write_journal
from rampit_schemas.api import commands as do
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import Blow
from rampit_schemas.works.design import PlannedPit
from tests.daemon.steps import SIGNED, finish, journal, ram, refused
from tests.rigs import bare_site


async def test_corrections_change_the_journal_and_keep_the_originals(site):
    await site.send(do.ReviseSchedule(pits=[PlannedPit(pit="9", depth_m=1.25, north_m=5, east_m=6)]))
    set_up = await site.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.1))
    first, false = await ram(site, depths_m=[None, None], floor_level_m=99.5)
    await site.blow()
    shot = await site.send(do.TakeShot(readings_m=[2.0]))
    assert (await site.pit()).depth_m == pytest.approx(0.9)  # 99.5 + 1.5 high - (102.1 - 2.0)
    await finish(site, "short")

    await site.send(do.VoidRecords(records=[false], **SIGNED))
    await refused(site, do.VoidRecords(records=[false], **SIGNED), "already_void")
    for _ in range(2):
        await site.send(do.InsertBlow(after=first, **SIGNED))
    await site.send(do.CorrectReadings(record=shot.records[0].seq, readings_m=[2.25], **SIGNED))
    await site.send(do.CorrectReadings(record=set_up.records[0].seq, readings_m=[2.0], **SIGNED))
    await site.send(do.RenumberPit(pit="9", **SIGNED))

    state = await site.remote.state()
    (row,) = (await journal(site))["rows"]
    assert (row["pit"], row["blows"], row["depth_m"], row["verdict"]) == (
        "9",
        4,
        pytest.approx(1.25),
        "conforms",
    )
    assert (state.set_up.benchmark.backsight_m, state.next_pit, len(state.pit.amendments)) == (2.0, None, 6)
    assert state.pit.amendments[3].original.body.readings_m == (2.0,)


async def test_the_plan_after_a_restart_knows_of_a_corrected_back_sight(tmp_path):
    async with bare_site(tmp_path) as site:
        set_up = await site.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.0))
        await ram(site, depths_m=[None] * 9, floor_level_m=99.5)
        await site.send(do.TakeShot(readings_m=[2.2]))
        assert (await finish(site)).verdict == "conforms"
        await site.send(do.CorrectReadings(record=set_up.records[0].seq, readings_m=[2.3], **SIGNED))
        assert [entry.verdict for entry in await site.remote.plan()] == ["deviates"]
    async with bare_site(tmp_path) as site:
        assert [entry.verdict for entry in await site.remote.plan()] == ["deviates"]


async def test_a_pit_renumbered_to_a_backfilled_number_holds_that_number(site):
    await ram(site)
    first = await finish(site)
    await ram(site, "2", [0.6])
    await site.send(do.ClosePit(outcome="backfilled", reason="boulder"))
    await site.send(do.RenumberPit(pit_id=first.id, pit="2", **SIGNED))
    await refused(site, do.BeginPit(pit="2"), "number_taken")
    assert [(entry.pit_id, entry.status) for entry in await site.remote.plan()] == [(first.id, "done")]


async def test_a_blow_struck_out_of_the_wrong_pit_can_go_to_the_right_one(tmp_path):
    async with bare_site(tmp_path) as site:
        pass
    with write_journal(site.folder.journal_file, "A", False, site.clock) as writer, writer.entry() as entry:
        stray = entry.append(Draft(Blow(drop_m=6.0), "sensor")).seq

    async def counts():
        return [len(pit.blows) for pit in site.pits()], len((await site.remote.state()).strays)

    async with bare_site(site.path) as site:
        await ram(site, depths_m=[None])
        await site.send(do.AssignBlows(blows=[stray]))
        assert await counts() == ([2], 0)
        await site.send(do.VoidRecords(records=[stray], **SIGNED))
        assert await counts() == ([1], 1)
        await refused(site, do.AssignBlows(blows=[stray]), "struck_out_there")
        await site.send(do.ClosePit(outcome="left"))
        await site.send(do.BeginPit(pit="2"))
        await site.send(do.AssignBlows(blows=[stray]))
        assert await counts() == ([1, 1], 0)
        for _ in ("out of the pit", "for good"):
            await site.send(do.VoidRecords(records=[stray], **SIGNED))
        assert await counts() == ([1, 0], 0)
        await refused(site, do.VoidRecords(records=[stray], **SIGNED), "already_void")
