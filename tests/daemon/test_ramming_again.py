"""A finished pit is rammed again. The design depth is 1.2 m."""

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.pits import BottomPoint
from rampit_simulators import RigSpec
from tests.daemon.steps import SIGNED, finish, ram
from tests.rigs import simulated_site

SHORT = (0.4, 0.7, 0.9, 1.0)


def densities(report, place, value, retest_of=None):
    samples = [{"place": place, "below_bottom_m": 0.3, "dry_density_t_m3": value}]
    return do.RecordDensities(report=report, design_t_m3=1.7, samples=samples, retest_of=retest_of)


async def short_pit(site, **design):
    await ram(site, depths_m=SHORT, **design)
    await site.send(do.BeginStage(kind="finish", confirmed=True))
    await site.blow(1.01)
    await site.send(do.ClosePit(reason="the rope broke"))
    return await site.pit()


@pytest.mark.parametrize(("last_m", "verdict"), [(1.2, "conforms"), (1.33, "deviates")])
async def test_the_new_pass_is_judged_in_place_of_the_old(site, last_m, verdict):
    assert (await short_pit(site)).verdict == "deviates"
    await site.send(do.RamAgain(**SIGNED))
    assert (await site.remote.live()).advice.reason == "short_of_depth"
    for depth_m in (1.09, 1.15, last_m):
        await site.blow(depth_m)
    assert (await site.pit()).next_stage.kind == "finish"
    pit = await finish(site, "as it is")
    assert (pit.verdict, pit.standings, pit.depth_m) == (verdict, 1, last_m)
    assert [stage.superseded for stage in pit.stages] == [True, True, False, False]


async def test_it_must_be_finished_again(site):
    await short_pit(site)
    await site.send(do.RamAgain(**SIGNED))
    for depth_m in (1.09, 1.15, 1.2):
        await site.blow(depth_m)
    await site.send(do.ClosePit())
    assert [(c.rule, c.verdict) for c in (await site.pit()).checks if c.verdict != "conforms"] == [
        ("finishing", "not_checked")
    ]


async def test_a_reopening_with_no_blow_changes_nothing(site):
    await ram(site, depths_m=(0.5, 0.9, 1.2))
    await finish(site)
    await site.send(densities("1", "1", 1.5))
    await site.send(do.AttachSurvey(points=[BottomPoint(point="1", level_m=99.0)]))
    before = await site.pit()
    stage = (await site.send(do.RamAgain(**SIGNED))).records[-1]
    await site.send(do.VoidRecords(records=[stage.seq], **SIGNED))
    await site.send(do.ClosePit(reason="reopened by mistake"))
    pit = await site.pit()
    assert (pit.verdict, pit.checks, pit.surveys) == ("deviates", before.checks, before.surveys)


async def test_a_reopening_can_be_undone(site):
    before = await short_pit(site)
    await ram(site, "2")
    await finish(site)
    await site.send(do.RamAgain(pit_id=before.id, **SIGNED))
    await site.send(do.Undo(**SIGNED))
    pit = site.pits()[0]
    assert (pit.status, pit.closed, pit.checks) == ("done", before.closed, before.checks)
    await site.send(do.BeginPit(pit="3"))


async def test_a_survey_of_the_earlier_bottom_is_set_aside_and_not_taken_again(site):
    await short_pit(site, floor_level_m=100.0)
    old, new = (BottomPoint(point="1", level_m=level_m) for level_m in (98.99, 98.79))
    await site.send(do.AttachSurvey(points=[old]))
    await site.send(do.RamAgain(**SIGNED))
    for depth_m in (1.09, 1.15, 1.2):
        await site.blow(depth_m)
    await site.send(do.BeginStage())
    await site.blow(1.21)
    await site.send(do.ClosePit())
    await site.send(do.AttachSurvey(points=[old, new]))
    pit = await site.pit()
    assert ([survey.point for survey in pit.surveys], pit.verdict) == ([new], "conforms")
    assert [entry.body.point for entry in pit.entries] == [old, new]


async def test_fill_that_stays_above_the_design_bottom_deviates(site):
    await ram(site, depths_m=(0.5, 0.9, 1.2))
    await finish(site)
    await site.send(do.RamAgain(volume_m3=0.5, **SIGNED))
    await site.send(do.TypeDepth(depth_m=0.75, confirmed=True))
    for depth_m in (0.85, 0.9, 0.905, 0.91):
        await site.blow(depth_m)
    pit = await finish(site, "it would go no deeper")
    assert [(c.rule, c.stage, c.measured) for c in pit.findings] == [("depth", 3, pytest.approx(-0.29))]


async def test_a_missing_turn_is_added_and_supersedes_no_other(site):
    await ram(site, depths_m=(0.5, 0.9, 1.2), kind="star")
    await site.send(do.BeginStage())
    await site.blow(1.2)
    await finish(site, "a turn was forgotten")
    await site.send(do.RamAgain(**SIGNED))
    await site.blow(1.21)
    pit = await finish(site)
    assert [stage.kind for stage in pit.stages if not stage.superseded] == ["ram", "turn", "turn", "finish"]
    assert pit.verdict == "conforms"


async def test_what_cannot_be_rammed_again_is_refused(site):
    async def refusal(**fields):
        before = (await site.remote.state()).seq
        with pytest.raises(RefusedError) as error:
            await site.send(do.RamAgain(**fields, **SIGNED))
        assert (await site.remote.state()).seq == before
        return error.value.message("en")

    first = (await short_pit(site)).id
    assert "Finishing comes after" in await refusal(kind="finish")
    assert "volume" in await refusal(kind="portion")
    assert await refusal(kind="ram", volume_m3=0.5)
    await ram(site, "2")
    assert "Pit 2 is not finished" in await refusal()
    assert "Pit 2 is still open" in await refusal(pit_id=first)
    await site.send(do.ClosePit(outcome="backfilled", reason="wrong place"))
    assert "backfilled" in await refusal()
    await site.send(do.BeginPit(pit="3"))
    await site.send(do.CancelPit(**SIGNED))
    assert "cancelled" in await refusal()
    await site.send(do.NoteConcreting(pit_id=first))
    assert "concreted" in await refusal(pit_id=first)


@pytest.mark.lengthy
async def test_a_crew_gets_from_a_failed_density_to_a_pit_that_conforms(tmp_path):
    async with simulated_site(tmp_path, RigSpec(poll_hz=20)) as site:
        await site.work(2)
        first = site.pits()[0]
        await site.send(densities("1", first.number, 1.55))
        assert site.pits()[0].verdict == "deviates"
        await site.rig.crew.move_to(first.number)
        await site.rig.crew.add_portion(0.3)
        await site.send(do.RamAgain(pit_id=first.id, volume_m3=0.3, **SIGNED))
        await site.work(1)
        pit = await site.pit()
        assert (pit.id, pit.verdict, pit.standings) == (first.id, "not_checked", 1)
        assert pit.stage.depth_m == pytest.approx(site.rig.truth.pits[first.number].depth_m, abs=0.01)
        await site.send(densities("2", first.number, 1.74, retest_of="1"))
        assert (await site.pit()).verdict == site.pits()[0].verdict == "conforms"
