import asyncio

from rampit_schemas.api import commands as do
from tests.reports.sites import rampit
from tests.rigs import bare_site

SAMPLES = "Котлован;Глубина ниже дна, см;Плотность сухого грунта, г/см³\n07;30;1,74\nось Б;25;1,76\n"
POINTS = "Place,Drop (m),First set (mm),Second set (mm)\n07,6,12,10\n2,6.1,18,14\n"
SHAFT = "Ниже дна, м;От оси, м;Плотность сухого грунта, т/м³\n0,25;0;1,8\n0,5;0,25;1,7\n"


async def record(site, what, table, *flags, pit=()):
    (site.path / "table.csv").write_text(table, encoding="utf-8")
    return await asyncio.to_thread(rampit, "record", what, site.path, *pit, site.path / "table.csv", *flags)


async def ram_a_trial(site, reason=""):
    await site.send(do.BeginPit(pit="07", trial=True))
    await site.blow(0.7)
    await site.blow(1.2)
    await site.send(do.ClosePit(reason=reason))


async def test_papers_reach_the_journal_through_the_daemon(tmp_path):
    async with bare_site(tmp_path) as site:
        await ram_a_trial(site)
        site.edit(soil={"saturation": 0.64})
        densities = await record(site, "densities", SAMPLES, "--report", "№ 12")
        refusals = await record(
            site, "refusals", POINTS, "--report", "3", "--refusal-m", 0.015, "--area-m2", 150
        )
        shaft = await record(site, "shaft", SHAFT, "--natural-t-m3", 1.45, "--friction-deg", 23, pit=["07"])
    assert "Dry density, report № 12: conforms\nMean 1.750 t/m³, required 1.730" in densities.stdout
    assert densities.stdout.endswith("kept as labels: ось Б\n")
    assert "Control refusal, report 3: deviates" in refusals.stdout
    assert "2 samples from the shaft" in shaft.stdout
    tested, struck = (record.body for record in site.records("density_tested", "refusal_tested"))
    assert [(s.place, s.below_bottom_m, s.dry_density_t_m3) for s in tested.samples] == [
        ("07", 0.3, 1.74),
        ("ось Б", 0.25, 1.76),
    ]
    assert [(p.drop_m, p.first_set_m, p.second_set_m) for p in struck.points] == [
        (6, 0.012, 0.01),
        (6.1, 0.018, 0.014),
    ]
    (pit,) = site.pits()
    assert (pit.shaft.natural_dry_density_t_m3, pit.shaft.friction_deg, pit.shaft.samples[1].from_axis_m) == (
        1.45,
        23,
        0.25,
    )


async def test_a_waiver_needs_no_daemon(tmp_path):
    async with bare_site(tmp_path) as site:
        pass
    assert rampit("record", "waiver", site.path, "--designer", "ГИП", "--document", "Письмо 4").exit_code == 0
    assert [(r.body.designer, r.body.document) for r in site.records("trial_waived")] == [("ГИП", "Письмо 4")]


async def test_bad_papers_get_one_message_and_are_not_recorded(tmp_path):
    area = ("--report", "1", "--refusal-m", 0.015, "--area-m2", 100)
    async with bare_site(tmp_path) as site:
        refused = {
            "No sample is from 0.25": await record(
                site, "densities", SAMPLES.replace("см;", "мм;"), "--report", "1"
            ),
            "design_t_m3": await record(site, "densities", SAMPLES, "--report", "1", "--design-t-m3", 1750),
            "report": await record(site, "densities", SAMPLES, "--report", " "),
            "line 2": await record(site, "densities", SAMPLES.replace("07", "7" * 41 + "x"), "--report", "1"),
            "unit": await record(site, "refusals", POINTS.replace(" (mm)", ""), *area),
            "no pit «9»": await record(site, "shaft", SHAFT, "--natural-t-m3", 1.45, pit=["9"]),
        }
        site.edit(soil={"saturation": 0.8})
        refused["only up to 0.7"] = await record(site, "densities", SAMPLES, "--report", "1")
    for words, result in refused.items():
        assert (result.exit_code, result.stdout, words in result.stderr) == (2, "", True), result.stderr
    assert site.records("density_tested", "refusal_tested", "shaft_sampled") == []


async def test_an_approval_covers_only_the_findings_that_it_names(tmp_path):
    async with bare_site(tmp_path) as site:
        await site.send(do.OpenShift(foreman="Foreman", time=site.clock.now(), air_c=-5, moisture_pct=9))
        await ram_a_trial(site, "frost and dry soil")
    approve = "record", "approval", tmp_path, "07", "--designer", "ГИП", "--document", "5", "--finding"
    refused = rampit(*approve, "stone")
    assert (refused.exit_code, "moisture, frost" in refused.stderr) == (2, True)
    for flags in (["frost"], ["frost", "--finding", "moisture"]):
        assert rampit(*approve, *flags).exit_code == 0
    named = [[finding.rule for finding in each.body.findings] for each in site.records("pit_approved")]
    assert named == [["frost"], ["moisture", "frost"]]
