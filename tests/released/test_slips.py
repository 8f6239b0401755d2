"""Wrong pits that release 41da2e3 found to conform keep that verdict, and today's checks stand beside it."""

import json
import tarfile

import pytest

from tests.released.make_slips import SLIPS, record_slips
from tests.released.snapshots import differences
from tests.released.stored import listed, rampit
from tests.reports.acceptance import make
from tests.reports.reading import exported, pages
from tests.reports.test_act import after, paragraphs

# From what `make_slips` enters.
WRONG = {
    "zero": ("zero", "not_checked", "two zero readings differ by -200 mm"),
    "typed": ("design", "not_checked", "design depth of 0.360 m, but the schedule has 0.600 m"),
    "99": ("schedule", "not_checked", "the pit is not in the schedule"),
    "leap": ("depth", "deviates", "depth +350 mm from design"),
    "surveyed": ("survey", "deviates", "the surveyed bottom is +400 mm from the recorded one"),
    "deepened": ("deepening", "deviates", "finishing sank the bottom by 270 mm"),
    "pile": ("filled", "deviates", "530 mm of the hole is left unfilled"),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("slips")
    with tarfile.open(SLIPS) as archive:
        archive.extractall(root, filter="data")
    return root / "site"


@pytest.fixture(scope="module")
def today(site):
    return {pit["pit"]: pit for pit in listed(site)["pits"]}


def test_they_keep_their_values_and_their_verdict(site, today):
    released = json.loads((site.parent / "journal.json").read_bytes())
    assert list(differences(released, listed(site))) == []
    assert {pit: facts["verdict"] for pit, facts in today.items()} == dict.fromkeys(
        [*WRONG, "approved"], "conforms"
    )


@pytest.mark.parametrize("pit", WRONG)
def test_each_has_its_added_check_in_the_listing(pit, site, today):
    rule, verdict, words = WRONG[pit]
    (added,) = (check for check in today[pit]["added_checks"] if check["rule"] == rule)
    assert (added["verdict"], today[pit]["findings"]) == (verdict, [])
    listing = " ".join(rampit("journal", site, "--pit", pit, "--lang", "en").split())
    standing, findings = listing.split("Stages")[0].split("Findings added check")
    assert standing.endswith("done, conforms by the rig's verdict ")
    assert words in findings.split("what to do")[0]


def test_the_package_finds_them_all_and_the_act_declares_none(site):
    exported(site, "pits.pdf")
    manifest = json.loads((site / "out" / "manifest.json").read_bytes())
    printed = " ".join(pages(site / "out" / "pits.pdf"))
    for pit, (_, verdict, words) in WRONG.items():
        assert [o["pits"] for o in manifest["objections"] if words in o["message"]] == [[pit]]
        assert any(
            words in finding and f"): {pit}. What to do" in finding for finding in manifest["findings"]
        )
        assert f"pit {pit} The rig's verdict conforms Added checks {verdict.replace('_', ' ')}" in printed
    lines = paragraphs(make("act.docx", site)[0])
    assert any(line.endswith(f"the added checks question: 7 ({', '.join(WRONG)}).") for line in lines)
    assert after(lines, "7.")[2].startswith("No pit is shown to conform without reservation")


def test_an_approval_does_not_cover_the_deviation_that_followed_it(site, today):
    pit = today["approved"]
    assert {found["rule"]: found["approved"] for found in pit["findings"]} == {
        "moisture": True,
        "centre": False,
    }
    assert [found["rule"] for found in pit["approvals"][0]["findings"]] == ["moisture"]
    assert pit["state"] == "deviates"
    told = [o.words.render("en") for o in exported(site).objections if o.pits == ["approved"]]
    assert told == ["A deviation that the designer has not approved (centre 200 mm off, allowed 30)"]


def test_the_releases_calls_still_succeed_and_the_doubt_goes_into_the_verdict(tmp_path):
    with pytest.raises(AssertionError, match=r'take_shot.*refused\.second_zero.*"query":true'):
        record_slips(tmp_path / "queried")
    pits = {pit["pit"]: pit for pit in listed(record_slips(tmp_path / "site", confirmed=True))["pits"]}
    for pit, (rule, verdict, _) in (WRONG | {"approved": ("centre", "deviates", "")}).items():
        assert (pits[pit]["verdict"], pits[pit]["state"], pits[pit]["added_checks"]) == (verdict, verdict, [])
        assert rule in [found["rule"] for found in pits[pit]["findings"]]
