"""Pits that another release closed are folded at a start, though their records may be garbled or altered."""

import pytest

from rampit_daemon.state import bookmark
from rampit_journal.read import cache, register
from rampit_journal.salvage import diagnosis
from rampit_office.web.overview import OverviewCache
from rampit_schemas import SiteFolder
from tests.daemon.steps import ram
from tests.journal.upkeep import backed_up
from tests.office.linked import edit_journal, worked_site
from tests.reports.sites import rampit
from tests.rigs import bare_site

IN_SECOND_PIT = "pit = (SELECT DISTINCT pit FROM records WHERE pit > 0 ORDER BY pit LIMIT 1 OFFSET 1)"
GARBLED = {"json": "'x' || body", "utf-8": "CAST(x'ff' AS TEXT) || body"}


@pytest.fixture
def site(tmp_path, monkeypatch):
    site = worked_site(tmp_path / "site", pits=12)  # a start reads the last few in any case
    monkeypatch.setattr(register, "rules_id", lambda: "the next")
    monkeypatch.setattr(diagnosis, "_READ_WHOLE_BYTES", 0)  # as for a long journal
    return site


async def verdicts_at_the_rig(site):
    async with bare_site(site) as rig:
        return [entry["verdict"] for entry in (await rig.http.get("/plan")).json() if entry["pit_id"]][:3]


def garble_second_pit(site, body):
    edit_journal(site, f"UPDATE records SET body = {body} WHERE kind = 'blow' AND {IN_SECOND_PIT}")


@pytest.mark.parametrize("body", GARBLED.values(), ids=GARBLED)
async def test_a_garbled_blow_in_a_closed_pit_does_not_keep_the_rig_from_work(site, body):
    garble_second_pit(site, body)
    assert await verdicts_at_the_rig(site) == ["conforms", "not_checked", "conforms"]
    async with bare_site(site) as rig:
        await ram(rig, "next")
        assert len((await rig.pit()).blows) == 3


@pytest.mark.parametrize("body", GARBLED.values(), ids=GARBLED)
def test_nor_the_office_from_showing_the_job(site, body):
    garble_second_pit(site, body)
    (summary,) = OverviewCache(SiteFolder(site)).current().summaries.values()
    verdicts = [pit.verdict for pit in summary.register.values()]
    assert verdicts[:3] == ["conforms", "not_checked", "conforms"]


async def test_a_verdict_from_altered_records_does_not_outlive_a_restore(site, monkeypatch):
    monkeypatch.setattr(cache, "FEWEST_VERDICTS", 1)
    monkeypatch.setattr(bookmark, "FEWEST_PITS", 1)
    backed_up(site)
    deeper = "json_set(body, '$.design.plan.depth_m', 3.0)"
    edit_journal(site, f"UPDATE records SET body = {deeper} WHERE kind = 'pit_begun' AND {IN_SECOND_PIT}")
    assert await verdicts_at_the_rig(site) == ["conforms", "deviates", "conforms"]
    assert rampit("restore", site).exit_code == 0
    assert await verdicts_at_the_rig(site) == ["conforms"] * 3
