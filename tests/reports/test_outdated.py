"""A package beside a journal that has gone on."""

import json
import re

import pytest

from rampit_schemas.records import Draft
from tests.journal.formats.make import body
from tests.released.stored import released_values, unpack
from tests.reports.reading import only
from tests.reports.sites import finished, rampit, recording, site_of

SIGNED = {"author": "Инженер", "reason": "опечатка"}
LIMITS = {"least_t_m3": 1.6, "below_bottom_m": None, "short_pct": 10, "shortfall_t_m3": 0.03}


def export(site, *flags):
    with only("blows.csv"):
        assert rampit("export", site, "--out", site.parent / "out", *flags).exit_code == 0


@pytest.fixture
def site(tmp_path):
    export(site := site_of(tmp_path / "site", finished("7"), finished("8")))
    return site


def write(site, kind, pit=None, *, about=None, **fields):
    """`about` is the place of a blow among the pit's."""
    with recording(site) as writer, writer.entry() as chain:
        writer.clock.now_s = 86400
        found = next((each for each in chain.pits() if each.number == pit), None)
        ref = None if about is None else found.blows[about].seq
        chain.append(Draft(body(kind, **fields), pit=found and found.id, ref=ref))


def densities(site, place, density):
    sample = {"place": place, "below_bottom_m": 0.3, "dry_density_t_m3": density}
    write(site, "density_tested", report="12", limits=LIMITS, samples=[sample])


def outdated(site, package=None):
    arguments = "verify", package or site.parent / "out", "--site", site, "--json"
    plain, strict = rampit(*arguments), rampit(*arguments, "--current")
    found = json.loads(plain.stdout)
    assert (plain.exit_code, found["whole"], found["faults"]) == (0, True, [])
    assert (strict.exit_code, found["current"]) == ((1, False) if found["outdated"] else (0, True))
    return {
        pit["pit"]: (
            pit["then"]["verdict"],
            pit["now"]["verdict"],
            [(c["by"], c["message"]) for c in pit["changes"]],
        )
        for pit in found["outdated"]
    }


def test_more_work_a_note_the_concreting_and_a_passed_test_leave_it_current(site):
    site_of(site, finished("9"))
    write(site, "note", "7", text="вода откачана")
    write(site, "concreted", "7", time="2026-05-13T08:00:00+05:00")
    densities(site, "7", 1.75)
    write(site, "schedule_revised", pits=[{"pit": number, "depth_m": 0.48} for number in "789"])
    assert outdated(site) == {}
    assert "up to date" in rampit("verify", site.parent / "out", "--site", site).stdout


def test_a_correction_is_named_with_who_and_when_at_both_ends_of_the_text(site):
    write(site, "correction", "8", about=2, action="void", **SIGNED)
    ((then, now, [(by, what)]),) = outdated(site).values()
    assert (then, by) == ("conforms", "Инженер")
    assert now != "conforms"  # it ends 130 mm short without its third blow
    assert re.fullmatch(r"struck out: blow.* \(опечатка\)", what)
    for lang, words in (("en", "OUT OF DATE"), ("ru", "УСТАРЕЛ")):
        said = rampit("verify", site.parent / "out", "--site", site, lang=lang).stdout.splitlines()
        assert words in said[0]
        assert words in said[-1]
        assert said[2].startswith("  13.05.2026 08:00, Инженер: ")


def test_a_change_outside_an_extract_leaves_it_current(site):
    export(site, "--pit", "7")
    write(site, "correction", "8", about=2, action="void", **SIGNED)
    write(site, "header_corrected", "8", values={"name": "Цех"}, **SIGNED)
    densities(site, "8", 1.3)
    assert outdated(site) == {}


def test_a_revision_or_a_test_that_changes_a_verdict(site):
    densities(site, "8", 1.3)
    write(site, "schedule_revised", pits=[{"pit": "7", "depth_m": 0.9}, {"pit": "8"}])
    found = outdated(site)
    assert found["7"] == ("conforms", "not_checked", [("A", "the schedule was revised")])
    assert found["8"][:2] == ("conforms", "deviates")
    assert ("A", "control test «12» was entered") in found["8"][2]


def test_a_first_schedule_that_leaves_a_pit_out(site):
    write(site, "schedule_revised", pits=[{"pit": "7"}])
    assert outdated(site) == {"8": ("conforms", "not_checked", [("A", "the schedule was revised")])}


def test_ramming_again_and_a_corrected_header(site):
    write(site, "rammed_again", "7", **SIGNED)
    write(site, "job_header_corrected", values={"name": "Цех"}, replaces={"name": ["Склад"]}, **SIGNED)
    header = "Инженер", "the header was corrected: name of the works: was «Склад», now «Цех» (опечатка)"
    found = outdated(site)
    assert found["7"][2] == [("Инженер", "rammed again (опечатка)"), header]
    assert found["8"] == ("conforms", "conforms", [header])


def test_against_an_office_with_its_own_entries_and_another_rigs_pit(site, tmp_path):
    office = tmp_path / "office"
    assert rampit("merge", office, site).exit_code == 0
    assert rampit("record", "note", office, "7", "сухо", "--author", "ПТО").exit_code == 0
    assert outdated(office) == {}
    assert rampit("record", "concreting", office, "7", "13.05.2026 09:00").exit_code == 0
    export(office)
    assert rampit("record", "concreting", office, "7", "14.05.2026 09:00").exit_code == 0
    assert rampit("merge", office, site_of(tmp_path / "B", finished("8"), rig="B")).exit_code == 0
    found = outdated(office)
    assert ([what for _, what in found["7"][2]], found["8"][2]) == (["entered: time of concreting"], [])
    assert "Another rig's record" in rampit("verify", tmp_path / "out", "--site", office).stdout


def test_only_a_site_can_show_it_current(site):
    assert json.loads(rampit("verify", site.parent / "out", "--json").stdout)["current"] is None
    refused = rampit("verify", site.parent / "out", "--current")
    assert (refused.exit_code, "--site" in refused.stderr) == (2, True)


def test_an_extract_that_the_release_wrote(tmp_path):
    """It holds A-4 alone."""
    root = unpack(tmp_path)
    site, package = root / "site", root / "package"
    assert "printed" not in json.loads((package / "manifest.json").read_bytes())
    (rig,) = {pit["rig"] for pit in json.loads(rampit("journal", site, "--json").stdout)["pits"]}
    assert rig == "A"
    write(site, "correction", "A-3", about=0, action="void", **SIGNED)
    assert outdated(site, package) == {}
    densities(site, "A-4", 1.3)
    assert outdated(site, package)["A-4"][2] == [("A", "control test «12» was entered")]
    write(site, "correction", "A-4", about=0, action="void", **SIGNED)
    assert [by for by, _ in outdated(site, package)["A-4"][2]] == ["Инженер", "A"]


def test_a_package_of_the_release_after_blows_were_moved_out_of_its_pit(tmp_path):
    office = unpack(tmp_path) / "office"
    moved = rampit(
        "correct", "move", office, "A-4", "3-", "--to-pit", "A-5", "--author", "ПТО", "--reason", "r"
    )
    assert moved.stderr == ""
    ((then, _, changes),) = outdated(office, tmp_path / "package").values()
    listed = released_values()["site"]["journal"]["pits"]
    assert then == next(pit["verdict"] for pit in listed if pit["pit"] == "A-4")
    assert changes[-1][0] == "ПТО"
