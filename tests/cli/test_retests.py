"""From a failed density to a package with no objection to it, on a rig and in an office."""

import asyncio
import shutil

from rampit_journal import read_journal
from rampit_schemas.api import commands as do
from tests.daemon.steps import finish, ram
from tests.reports.reading import exported, pages
from tests.reports.sites import rampit
from tests.rigs import bare_site

SIGNED = ("--author", "Foreman", "--reason", "loose ground")
DESIGNER = ("--designer", "Chief", "--document", "Letter 5")


def record(folder, what, *arguments):
    result = rampit("record", what, folder, *arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def densities(folder, report, by_place, *flags):
    rows = "".join(f"{place};30;{value}\n" for place, value in by_place.items())
    header = "Котлован;Глубина ниже дна, см;Плотность сухого грунта, г/см³\n"
    (table := folder / "table.csv").write_text(header + rows, encoding="utf-8")
    return record(folder, "densities", table, "--report", report, "--design-t-m3", 1.7, *flags)


def states(folder):
    with read_journal(folder / "journal.db") as journal:
        return [pit.state for pit in journal.pits()]


async def two_pits(site):
    site.edit(shots={"after_last_blow": False})
    for number in ("1", "2"):
        await ram(site, number, (0.5, 0.9, 1.2))
        await site.send(do.BeginStage())
        await site.blow(1.205)
        await site.send(do.ClosePit())


async def test_a_pit_is_rammed_again_and_its_passport_tells_the_history(tmp_path):
    async with bare_site(tmp_path) as site:
        await two_pits(site)
        await asyncio.to_thread(densities, tmp_path, "12", {"1": "1,55", "2": "1,62"})
        site.clock.advance(3600)
        assert "open again" in await asyncio.to_thread(record, tmp_path, "ram-again", "1", *SIGNED)
        await site.blow(1.23)
        assert (await finish(site)).verdict == "not_checked"
        site.clock.advance(3600)
        said = await asyncio.to_thread(densities, tmp_path, "14", {"1": "1,74"}, "--retest-of", "12")
        assert "report 14 (retest of 12): conforms" in said
        assert said.endswith("report 12: deviates\n")
    assert states(tmp_path) == ["conforms", "deviates"]
    record(tmp_path, "approval", "2", *DESIGNER)
    exported(tmp_path, "pits.pdf")
    *summary, first, _ = pages(tmp_path / "out" / "pits.pdf")
    assert "report 12: deviates (settled by a retest; approved by the designer)" in " ".join(summary)
    assert " ".join(summary).count("report 12") == 1, "It is listed among the objections too."
    steps = ("History of pit 1", "(superseded by report 14)", "Rammed again: Foreman, loose", "1.740 t/m³")
    history = first[first.index(steps[0]) :]
    assert sorted(steps, key=history.index) == list(steps)


async def test_an_office_has_every_way_out_but_ramming(tmp_path):
    async with bare_site(tmp_path / "rig") as site:
        await two_pits(site)
    shutil.copytree(site.path, office := tmp_path / "office", ignore=shutil.ignore_patterns("rig.toml"))
    densities(office, "12", {"1": "1,55", "2": "1,62", "ось Б": "1,60"})
    densities(office, "14", {"1": "1,74"}, "--retest-of", "12")
    assert "settled by a retest; approved by" in record(office, "approve-test", "12", *DESIGNER)
    assert states(office) == ["conforms", "approved"]
    assert "report 14 (retest of 12): withdrawn" in record(office, "withdraw-test", "14", *SIGNED)
    assert states(office) == ["deviates", "approved"]
    assert "missing from the later one" in densities(office, "12", {"2": "1,72"})
    assert states(office) == ["not_checked", "not_checked"]
    assert "report 12: conforms" in record(office, "withdraw-test", "12", "--earlier", *SIGNED)
    assert states(office) == ["conforms", "conforms"]
    refused = rampit("record", "ram-again", office, "1", *SIGNED)
    assert (refused.exit_code, "at its rig" in refused.output) == (2, True)
