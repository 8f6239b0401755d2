"""What a running server remembers never falls behind the journal, nor disagrees with the documents."""

import shutil
from collections import Counter

from rampit_journal import read_journal
from rampit_journal.read.outlines import outlines
from rampit_journal.store.location import store_of
from rampit_office.web.overview import OverviewCache
from rampit_reports import Selection
from rampit_reports.export.reading import read_context
from rampit_reports.plan.spots import state_of
from rampit_schemas.records import Correction, Draft, blows, pits
from rampit_schemas.works.design import PlannedPit
from tests.journal.stocking import batches, bring, take, write_on_rig
from tests.office.linked import worked_site
from tests.office.test_entries import LETTER, SIGNED, done, table
from tests.office.web.jobs import TRUTH, begun, fill, rammed, reading, schedule, texts
from tests.reports.sites import site_of

ON_PAPER = {"approved": "deviates", "open": "unfinished", "left": "unfinished", "abandoned": "given_up"}


def test_the_page_follows_what_rigs_and_the_office_add(office, store, tmp_path):
    fill(office, tmp_path)
    with reading(office) as reader:
        assert reader.states() == (truth := dict(TRUTH))

        done("attach", office.path, table(tmp_path, "pit,north (m),east (m)\n2,100.02,206.01\n"))
        done("record", "approval", office.path, "3", *LETTER)
        assert reader.states() == (truth := truth | {"3": "approved"})
        assert "2" not in texts(reader.read("pits", mark="owed"), "//ul[@class='tiles']//b")

        samples = table(tmp_path, "Котлован;Глубина ниже дна, см;Плотность сухого грунта, г/см³\n1;30;1,5\n")
        done("record", "densities", office.path, samples, "--report", "12", "--design-t-m3", 1.7)
        done("record", "withdraw", office.path, "3", "approval", *SIGNED)
        assert reader.states() == (truth := truth | {"1": "deviates", "3": "deviates"})
        assert "1.50" in texts(reader.read("deviations"), "//section[contains(@class, 'deviation')]")[0]

        bring(store, site_of(tmp_path / "A", rammed("9", 0.01)))
        schedule(office, PlannedPit(pit="11"))
        done("settle", office.path, "--pit", "6", "--rig", "B", *SIGNED)
        assert reader.states() == (truth := truth | {"9": "conforms", "11": "not_rammed", "6": "conforms"})

    with read_journal(store) as journal:
        _, folded = read_context(office.path, journal, "en", Selection())
        on_paper = {pit.number: state_of(pit) for pit in folded}
    assert on_paper == {
        pit: ON_PAPER.get(state, state) for pit, state in truth.items() if state != "not_rammed"
    }


def test_a_chain_that_comes_in_scraps_ends_as_one_read_whole(lite, tmp_path):
    told = rammed("1")
    told.correct(told.write(pits.CentreMeasured(north_m=0.2, east_m=0, measured_from="mark")), "void")
    site = site_of(tmp_path / "A", told, rammed("2", 0.01))
    with read_journal(site / "journal.db") as journal:
        second = list(journal.pits())[1]
    (stray,) = write_on_rig(site, blows.Blow(drop_m=1.0), at_s=86400)
    write_on_rig(site, Draft(blows.BlowAssigned(), pit=second.id, ref=stray.seq), at_s=86400)
    void = Correction(action="void", author="Foreman", reason="twice")
    write_on_rig(site, Draft(void, pit=second.id, ref=second.blows[0].seq), at_s=86400)

    cache, store = OverviewCache(lite), store_of(lite)
    for batch in batches(site, rows=3):
        take(store, batch)
        assert cache.current().summaries == OverviewCache(lite).current().summaries
    (summary,) = cache.current().summaries.values()
    assert [sorted(details.blows.values()) for _, details in sorted(summary.details.items())] == [[5], [1, 4]]
    assert (cache.current().entries["1"].state, cache.current().entries["1"].owed) == ("conforms", True)


def test_an_outline_agrees_with_the_whole_fold(known_office, tmp_path):
    for file in (known_office.journal_file, worked_site(tmp_path / "C") / "journal.db"):
        with read_journal(file) as journal:
            for chain in journal.rigs:
                for outline, pit in zip(
                    outlines(chain, chain.seqs_of("pit_begun")), chain.pits(), strict=True
                ):
                    for name in ("design", "closed", "centre", "approval", "wider_checks"):
                        assert getattr(outline.pit, name) == getattr(pit, name)
                    assert outline.blows == Counter((blow.time.date(), False) for blow in pit.blows)


def test_a_database_put_back_from_a_backup_is_read_anew(lite, tmp_path):
    site = site_of(tmp_path / "A", rammed("1"))
    older = shutil.copytree(site, tmp_path / "older")
    cache, store = OverviewCache(lite), store_of(lite)
    bring(store, site_of(site, rammed("2")))
    assert list(cache.current().entries) == ["1", "2"]
    for file in lite.path.glob("journal.db*"):
        file.unlink()
    bring(store, site_of(older, rammed("3"), rammed("4")))
    assert list(cache.current().entries) == ["1", "3", "4"]


def test_the_page_does_not_repeat_a_verdict_that_a_rig_gave_under_other_rules(lite, tmp_path):
    short = begun("1", depth_m=0.9).ram(0.20, 0.35, 0.48)
    short.write(pits.PitClosed(outcome="done", verdict="conforms"))
    bring(store_of(lite), site_of(tmp_path / "A", short))
    assert OverviewCache(lite).current().entries["1"].state == "deviates"
