"""Doubtful commands still succeed. The doubt goes into the verdict, wherever the rig shows it."""

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError
from rampit_schemas.records.pits import BottomPoint
from rampit_schemas.works.control_tests import ControlSample
from rampit_schemas.works.design import PlannedPit
from tests.daemon.steps import SIGNED, finish, journal, ram, refused
from tests.reports.sites import rampit
from tests.rigs import bare_site, simulated_site

DESIGNER = {"designer": "Designer", "document": "Letter 12"}


async def verdicts(site):
    """Of the last pit: in the state, the plan, the journal's page, and for a reader of the file."""
    pit, plan, rows = await site.pit(), await site.remote.plan(), (await journal(site))["rows"]
    (planned,) = (entry.verdict for entry in plan if entry.pit_id == pit.id)
    return {pit.verdict, planned, rows[-1]["verdict"], site.pits()[-1].verdict}


async def schedule(site, number, **row):
    await site.send(do.ReviseSchedule(pits=[PlannedPit(pit=number, **row)]))


async def test_a_pit_outside_the_schedule_is_not_checked_until_it_has_a_row(site):
    await schedule(site, "1")
    await ram(site, "11")
    await finish(site)
    assert await verdicts(site) == {"not_checked"}
    await schedule(site, "11", depth_m=1.2)
    assert await verdicts(site) == {"conforms"}


async def test_a_depth_typed_over_the_schedules_is_not_checked_until_the_two_agree(site):
    await schedule(site, "1", depth_m=1.5)
    await ram(site, depth_m=1.2)
    await finish(site)
    assert await verdicts(site) == {"not_checked"}
    await schedule(site, "1", depth_m=1.2)
    assert await verdicts(site) == {"conforms"}


async def test_a_pit_that_only_todays_rules_fail_closes_with_no_reason_as_it_did(site):
    await ram(site, depths_m=(0.3, 0.5, 1.0))
    assert (await finish(site)).verdict == "deviates"


async def test_only_a_zero_that_differs_is_queried_and_with_both_readings(site):
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.TakeShot(readings_m=[1.0]))
    await site.send(do.TakeShot(readings_m=[1.004]))
    await refused(site, do.TakeShot(readings_m=[1.1]), "second_zero", QueriedError)
    with pytest.raises(QueriedError, match=r"1\.000 m, and now as 1\.100 m"):
        await site.send(do.TakeShot(readings_m=[1.1]))
    await site.send(do.TakeShot(readings_m=[1.1], confirmed=True))
    for _ in range(2):
        await site.blow()
    await site.send(do.TakeShot(readings_m=[2.3]))
    assert [check.rule for check in (await finish(site)).findings] == ["zero"]
    assert await verdicts(site) == {"not_checked"}


async def test_a_survey_and_a_failed_density_are_approved_by_name(site):
    await ram(site, floor_level_m=100.0)
    await finish(site)
    await refused(site, do.ApprovePit(**DESIGNER), "nothing_to_approve")
    await site.send(do.AttachSurvey(points=[BottomPoint(point="1", level_m=99.2)]))
    assert await verdicts(site) == {"deviates"}
    await refused(site, do.ApprovePit(findings=["depth"], **DESIGNER), "no_such_finding")
    await site.send(do.ApprovePit(**DESIGNER))
    assert (await site.pit()).state == "approved"
    loose = ControlSample(place="1", below_bottom_m=0.3, dry_density_t_m3=1.5)
    await site.send(do.RecordDensities(report="7", design_t_m3=1.7, samples=[loose]))
    assert (await site.pit()).state == "deviates"
    (record,) = (await site.send(do.ApprovePit(findings=["control"], **DESIGNER))).records
    assert [(finding.rule, finding.about) for finding in record.body.findings] == [("control", "7")]
    assert ((await site.pit()).state, await verdicts(site)) == ("approved", {"deviates"})


@pytest.mark.lengthy
@pytest.mark.parametrize(("where", "verdict"), [("A-1", "not_checked"), ("A-2", "conforms")])
async def test_a_blow_in_a_closed_pit_puts_it_in_doubt_until_it_is_settled(tmp_path, where, verdict):
    async with simulated_site(tmp_path) as site:
        await site.work(1)
        crew, struck = site.rig.crew, len(site.rig.truth.blows)
        await crew.move_to(where, set_down=False)
        crew.call_drop(None)
        crew.signal({"go"})
        await crew.start()
        await site.until(lambda state, _: len(state.strays) == 2)
        crew.signal(())
        await crew.set_down()
        assert {blow.pit for blow in site.rig.truth.blows[struck:]} == {where}
        assert await verdicts(site) == {verdict}
        strays = [stray.seq for stray in (await site.remote.state()).strays]
        await site.send(do.VoidRecords(records=strays, **SIGNED))
        assert await verdicts(site) == {"conforms"}


async def test_a_depth_that_the_row_left_to_the_site_is_not_typed_over_either(site):
    await schedule(site, "1")
    await ram(site, depths_m=(0.4, 0.6, 0.8), depth_m=0.8)
    await finish(site)
    assert await verdicts(site) == {"not_checked"}
    await site.send(do.CorrectDesign(depth_m=0.81, **SIGNED))
    assert await verdicts(site) == {"not_checked"}
    await schedule(site, "1", depth_m=0.81)
    assert await verdicts(site) == {"conforms"}


async def test_a_pit_made_by_another_rammer_than_its_rows_deviates(site):
    usual = {"base_m": 1.0, "mass_t": 5.0, "drop_m": 6.0}
    site.edit(rammers={"main": usual, "narrow": usual | {"base_m": 0.8}})
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.ChangeRammer(rammer="narrow"))
    for depth_m in (0.6, 1.0, 1.2):
        await site.blow(depth_m)
    assert (await finish(site)).verdict == "conforms"
    await schedule(site, "1", rammer="main")
    assert await verdicts(site) == {"deviates"}


async def test_a_failed_density_does_not_go_by_typing_its_report_anew(site):
    await ram(site)
    await finish(site)
    for density, verdict in ((1.4, "deviates"), (1.5, "deviates"), (1.8, "not_checked")):
        sample = ControlSample(place="1", below_bottom_m=0.3, dry_density_t_m3=density)
        await site.send(do.RecordDensities(report="7", design_t_m3=1.7, samples=[sample]))
        assert await verdicts(site) == {verdict}
    await site.send(do.WithdrawTest(report="7", earlier=True, **SIGNED))
    assert await verdicts(site) == {"conforms"}


async def test_a_pit_that_was_closed_too_soon_is_reopened_for_its_finishing(site):
    await ram(site)
    await site.send(do.ClosePit())
    await site.send(do.RamAgain(kind="finish", **SIGNED))
    await site.blow()
    await site.send(do.ClosePit())
    assert await verdicts(site) == {"conforms"}


@pytest.mark.parametrize(("zero_m", "last_m"), [(0.985, 2.185), (1.015, 2.26)])
async def test_calls_that_a_repeated_zero_let_through_in_the_first_release_still_succeed(
    site, zero_m, last_m
):
    await site.send(do.BeginPit(pit="1"))
    for reading_m in (1.0, zero_m):
        await site.send(do.TakeShot(readings_m=[reading_m]))
    for _ in range(3):
        await site.blow()
    await site.send(do.TakeShot(readings_m=[last_m]))
    for command in (do.BeginStage(dug_out=True), do.ClosePit(), do.ApprovePit(**DESIGNER)):
        await site.send(command)
    assert (await site.pit()).depth_m == pytest.approx(last_m - 1.0)


async def test_a_pit_that_was_handed_over_may_still_be_approved_which_covers_nothing(site):
    shift = do.OpenShift(foreman="Foreman", time=site.clock.now())
    await site.send(shift)
    await ram(site, depths_m=[0.6])
    for command in (do.ClosePit(outcome="left"), do.CloseShift(), shift):
        await site.send(command)
    await ram(site, depths_m=[1.0, 1.2])
    await finish(site)
    await site.send(do.ApprovePit(**DESIGNER))
    assert ((await site.pit()).state, (await site.pit()).approvals[0].findings) == ("conforms", ())


async def test_an_import_adds_and_revises_the_rows_of_pits_that_were_rammed_before_it(tmp_path):
    async with bare_site(tmp_path / "site") as site:
        await ram(site)
        await finish(site)
    for rows, verdict in (("2,1.2", "not_checked"), ("1,1.2", "conforms"), ("1,1.8", "not_checked")):
        (file := tmp_path / "pits.csv").write_text(f"pit,depth_m\n{rows}\n", encoding="utf-8")
        assert rampit("import", site.path, file).exit_code == 0
        assert [(pit.design_depth_m, pit.verdict) for pit in site.pits()] == [(1.2, verdict)]


@pytest.mark.parametrize(
    ("kind", "verdict", "stone_m3"), [("plain", "conforms", None), ("widened", "deviates", 0.4)]
)
async def test_stone_for_a_kind_that_takes_none_puts_the_kind_in_doubt(site, kind, verdict, stone_m3):
    await ram(site, stone_m3=0.4)
    await finish(site)
    assert await verdicts(site) == {"not_checked"}
    await site.send(do.CorrectDesign(kind=kind, **SIGNED))
    assert await verdicts(site) == {verdict}
    pit = await site.pit()
    assert (pit.design.plan.stone_m3, "0.4" in pit.amendments[0].change.render("en")) == (
        stone_m3,
        not stone_m3,
    )
