"""Correcting the journal's header and a shift's conditions. The demo's optimum moisture is 17 ± 4 %."""

import asyncio
import json

import openpyxl
import pytest

from rampit_daemon.recording import transactions
from rampit_daemon.state import bookmark
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from tests.daemon.steps import SIGNED, finish, journal, ram
from tests.reports.reading import exported, pages
from tests.reports.sites import rampit
from tests.rigs import MORNING, bare_site


async def ram_pits(site, *numbers):
    site.edit(shots={"after_last_blow": False})
    ids = []
    for number in numbers:
        await ram(site, number, (0.3, 0.55, 0.75, 0.9, 1.03, 1.12, 1.2))
        ids.append((await finish(site, "as it is")).id)
    return ids


async def verdicts(site):
    return [entry.verdict for entry in await site.remote.plan()]


async def refusal(site, command):
    with pytest.raises(RefusedError) as refused:
        await site.send(command)
    return str(refused.value)


def locations(site):
    return [pit.design.job.location for pit in site.pits()]


async def test_the_whole_jobs_holds_for_later_pits_while_the_site_file_has_the_old_value(site):
    site.edit(job={"location": "Plot 3"})
    await ram_pits(site, "1")
    site.edit(job={"location": ""})
    receipt = await site.send(do.CorrectHeader(location="Plot 4", **SIGNED))
    await ram_pits(site, "2")
    assert "has these values already" in await refusal(site, do.CorrectHeader(**SIGNED))
    site.edit(job={"location": "Plot 5"})
    await ram_pits(site, "3")
    assert (len(receipt.records), locations(site)) == (1, ["Plot 4", "Plot 4", "Plot 5"])
    assert [record.body.design.job.location for record in site.records("pit_begun")] == [
        "Plot 3",
        "",
        "Plot 5",
    ]
    await site.send(do.CorrectHeader(**SIGNED))
    assert locations(site) == ["Plot 5"] * 3


async def test_one_pits_outlasts_its_renumbering_and_a_later_one_of_the_job(site):
    site.edit(job={"location": "Plot 3"})
    first, _ = await ram_pits(site, "1", "2")
    await site.send(do.CorrectHeader(pit_id=first, location="Plot 9", **SIGNED))
    assert "already" in await refusal(site, do.CorrectHeader(pit_id=first, location="Plot 9", **SIGNED))
    await site.send(do.RenumberPit(pit_id=first, pit="11", **SIGNED))
    assert locations(site) == ["Plot 9", "Plot 3"]
    await site.send(do.CorrectHeader(location="Plot 4", **SIGNED))
    assert [
        [(fix.old["location"], fix.new["location"]) for fix in pit.header_corrections] for pit in site.pits()
    ] == [
        [("Plot 3", "Plot 9")],
        [("Plot 3", "Plot 4")],
    ]


async def test_it_prints_once_with_the_old_value_and_the_objection_goes(site):
    site.edit(job={"location": ""}, ground={"water_m3": 0.4})
    await ram_pits(site, "1", "2", "3")

    def objections():
        context = exported(site.path, "journal.pdf", "journal.xlsx")
        return " ".join(objection.line.render("en") for objection in context.objections)

    assert "header has blanks" in await asyncio.to_thread(objections)
    await site.send(do.CorrectHeader(location="Plot 4", water_m3=0.6, **SIGNED))
    assert "header has blanks" not in await asyncio.to_thread(objections)
    sheet = openpyxl.load_workbook(site.path / "out" / "journal.xlsx").worksheets[0]
    for printed in (
        " ".join(pages(site.path / "out" / "journal.pdf")),
        " ".join(str(cell) for row in sheet.values for cell in row),
        " ".join(rampit("journal", site.path).stdout.split()),
    ):
        assert printed.count("location: was blank, now «Plot 4»") == printed.count("(mistake)") == 1
        assert "was 0.4, now 0.6" in printed
        assert "Header corrected on 12.05.2026" in printed
    pit = json.loads(rampit("journal", site.path, "--json").stdout)["pits"][0]
    assert (pit["corrections"], pit["header"]["water_m3"]) == ([], 0.6)
    assert pit["header_corrections"][0]["old"] == {"location": "", "water_m3": 0.4}


@pytest.mark.parametrize("at_once", [100, 1])
async def test_the_optimum_moisture_judges_the_pits_anew(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(transactions, "_MOST_REJUDGED", at_once)
    monkeypatch.setattr(bookmark, "FEWEST_PITS", 1)
    async with bare_site(tmp_path) as site:
        await site.send(do.OpenShift(foreman="Foreman", time=MORNING, moisture_pct=15))
        await ram_pits(site, "1", "2")
    async with bare_site(tmp_path) as site:
        assert await verdicts(site) == ["conforms"] * 2
        await site.send(do.CorrectHeader(optimum_moisture_pct=20, **SIGNED))
        assert await verdicts(site) == ["deviates"] * 2
    async with bare_site(tmp_path) as site:
        assert (
            await verdicts(site)
            == [row["verdict"] for row in (await journal(site))["rows"]]
            == ["deviates"] * 2
        )
        await site.send(do.CloseShift())
        opened = await site.send(do.OpenShift(foreman="Foreman", time=site.clock.now(), moisture_pct=23))
        assert [record.body.kind for record in opened.records] == ["shift_opened"]  # and no warning


async def test_a_corrected_shift_judges_its_own_pits_anew(tmp_path):
    async with bare_site(tmp_path) as site:
        assert "No shift" in await refusal(site, do.CorrectShift(air_c=5, **SIGNED))
        shifts = []
        for number in ("1", "2"):
            opened = await site.send(do.OpenShift(foreman="Foremn", time=site.clock.now(), air_c=-5))
            shifts.append(opened.records[0].seq)
            (pit_id,) = await ram_pits(site, number)
            await site.send(do.CloseShift())
        assert await verdicts(site) == ["deviates"] * 2
        await site.send(do.CorrectShift(record=shifts[0], air_c=5, **SIGNED))
        await site.send(do.CorrectShift(record=shifts[0], foreman="Foreman", **SIGNED))
        assert await verdicts(site) == ["conforms", "deviates"]
        await site.send(do.CorrectShift(thawed=True, **SIGNED))
        assert "Nothing to correct" in await refusal(site, do.CorrectShift(thawed=True, **SIGNED))
        assert "not the opening" in await refusal(site, do.CorrectShift(record=pit_id, air_c=5, **SIGNED))
    async with bare_site(tmp_path) as site:
        assert await verdicts(site) == ["conforms"] * 2
        listed = [shift["conditions"] for shift in (await site.http.get("/shifts")).json()]
    assert [(each["foreman"], each["air_c"]) for each in listed] == [("Foreman", 5), ("Foremn", -5)]
    assert "air temperature, °C: was -5, now 5" in site.pits()[0].amendments[0].change.render("en")
    assert [shift.foreman for shift in exported(site.path, "blows.csv").shifts] == ["Foreman", "Foremn"]
