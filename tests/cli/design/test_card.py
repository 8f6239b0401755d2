import re
from importlib.resources import files

import pytest
import tomlkit
from pypdf import PdfReader
from pytest import approx  # noqa: PT013

from rampit_journal.write.writer import write_journal
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.site import BUILT_IN_KINDS
from rampit_schemas.records import Draft
from rampit_schemas.records.job import ReferenceAdopted, ScheduleRevised
from rampit_schemas.works.design import PlannedPit, Rammer
from rampit_schemas.works.trial import Reference, ZoneFactors
from tests.cli.design.calling import design, facts, flat

RAMMER = {"base_m": 1.4, "mass_t": 6.0, "drop_m": 6.0}
APPENDIX = {
    "ground": {"footing_depth_m": 1.3, "moisture_pct": 12.0},
    "soil": {
        "density_t_m3": 1.92,
        "saturation": 0.65,
        "plastic_limit_pct": 19.0,
        "void_ratio": 1.0,
        "collapse_kpa": 117.72,
        "own_weight_collapse_m": 0.02,
        "compacted_void_ratio": 0.6,
        "cohesion_kpa": 49.05,
        "friction_deg": 23.0,
    },
    "footing": {"load_kn": 490.5},
    "pits": {"depth_m": 1.2, "expected_blows": 16},
    "rammers": {"main": RAMMER},
}
TRIAL = Reference(
    pit="T-1",
    rammer=Rammer(**RAMMER),
    depth_m=1.4,
    blows=24,
    curve=((0, 0.0), (10, 0.8), (20, 1.2), (24, 1.4)),
    zone=ZoneFactors(reach_thickness=1.0),
)


def site_in(folder, base=APPENDIX, **changes):
    tables = {name: base.get(name, {}) | changes.get(name, {}) for name in base | changes}
    (folder / "site.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")
    return folder


def record(folder, body, simulated=False):
    with (
        write_journal(folder / "journal.db", "A", simulated, SystemClock()) as writer,
        writer.entry() as entry,
    ):
        entry.append(Draft(body))


def test_the_card_of_the_published_footing(tmp_path):
    card = facts("site", site_in(tmp_path))
    expected = {
        "mass_t": 6,
        "drop_m": 6,
        "depth_m": 1.2,
        "expected_blows": 16,
        "optimum_moisture_pct": 17,
        "water_m3": 1.280,
        "sufficient_thickness_m": 1.54,
        "reach_width_m": 2.8,
        "dry_density_t_m3": 1.725,
        "least_depth_m": 0.504,
        "compacted_soil_kn": 51.6 * 9.81,
        "underlying_soil_kn": 60.0 * 9.81,
    }
    assert {name: card[name] for name in expected} == approx(expected, rel=0.002)
    assert (card["blows_from"], card["applies"], card["missing"], card["warnings"]) == (
        "designer",
        True,
        [],
        [],
    )
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_the_density_is_never_rounded_down_for_the_crew(tmp_path):
    assert "1.73 t/m³" in design("site", site_in(tmp_path, soil={"saturation": 0.655}), "--lang", "en").stdout


def test_what_the_site_does_not_give_is_blank_and_its_key_is_named(tmp_path):
    site = site_in(tmp_path, {"rammers": {"main": RAMMER}})
    card = facts("site", site)
    blank = ("depth_m", "expected_blows", "water_m3", "dry_density_t_m3", "applies", "compacted_soil_kn")
    assert [card[name] for name in blank] == [None] * len(blank)
    assert {"pits.depth_m", "pits.expected_blows", "ground.moisture_pct", "soil.saturation"} < set(
        card["missing"]
    )
    shown = flat(design("site", site, "--lang", "en").stdout)
    assert re.search("Density to reach _+ not in site.toml: soil.saturation", shown)


def test_an_adopted_trial_gives_the_blows_and_the_factors_that_it_measured(tmp_path):
    record(site_in(tmp_path), ReferenceAdopted(reference=TRIAL, author="Foreman"))
    card = facts("site", tmp_path)
    assert (card["expected_blows"], card["blows_from"]) == (20, "trial")
    assert (card["reach_thickness_m"], card["reach_width_m"]) == approx((1.4, 2.8))
    assert card["water_m3"] == approx(1.280 / 1.5, rel=0.002)
    assert card["underlying_soil_kn"] == approx(399.4, rel=0.005)  # α is 0.2845 at ξ = 2
    assert "1.00 d (trial) and 2 d (usual)" in design("site", tmp_path, "--lang", "en").stdout


def test_a_trial_with_another_rammer_leaves_the_designers_count(tmp_path):
    site_in(tmp_path, rammers={"main": RAMMER | {"drop_m": 7.0}})
    record(tmp_path, ReferenceAdopted(reference=TRIAL, author="Foreman"), simulated=True)
    card = facts("site", tmp_path)
    assert (card["expected_blows"], card["blows_from"]) == (16, "designer")
    assert "T-1 was simulated" in card["warnings"][0]


def test_a_pit_with_its_own_depth_has_its_own_card(tmp_path):
    pits = (PlannedPit(pit="A-1", depth_m=1.2), PlannedPit(pit="A-2", depth_m=2.0))
    record(site_in(tmp_path), ScheduleRevised(pits=pits))
    assert "the schedule has 1." in facts("site", tmp_path)["warnings"][0]
    card = facts("site", tmp_path, "--pit", "а-2")
    assert (card["pit"], card["depth_m"], card["warnings"]) == ("A-2", 2.0, [])
    assert (card["expected_blows"], card["compacted_soil_kn"]) == (None, None)
    assert design("site", tmp_path, "--pit", "A-3").exit_code == 2


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"soil": {"saturation": 0.8}}, "above the method's limit"),
        ({"footing": {"load_kn": 550.0}}, "more than the footing carries"),
        ({"footing": {"load_kn": 700.0}}, "No footing of 0.8 to 1.6 m"),
        ({"pits": {"depth_m": 0.4}}, "too shallow"),
        ({"ground": {"moisture_pct": 23.0}}, "wetter than the optimum"),
        ({"ground": {"water_m3": 0.0}}, "moistures call for 1.28 m³"),
        ({"rammers": {"main": RAMMER | {"drop_m": 4.0}}}, "15.6 tf·m per m²"),
    ],
)
def test_warnings_are_on_the_card_and_on_standard_error(tmp_path, changes, warning):
    done = design("site", site_in(tmp_path, **changes), "--lang", "en")
    assert warning in flat(done.stdout)
    assert warning in flat(done.stderr)


def test_the_rigs_crane_is_checked(tmp_path):
    (site_in(tmp_path) / "rig.toml").write_text('name = "A"\ncrane_capacity_t = 8.0\n')
    assert "at least 9 t" in facts("site", tmp_path)["warnings"][0]


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("kind", BUILT_IN_KINDS)
def test_every_kind_reads_at_80_columns_and_only_a_plain_one_gets_a_capacity(tmp_path, kind, lang):
    site = site_in(tmp_path, pits={"kind": kind, "stone_m3": 1.5})
    assert max(map(len, design("site", site, "--lang", lang).stdout.splitlines())) < 80
    assert (facts("site", site).get("compacted_soil_kn") is not None) == (kind == "plain")


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_templates_commented_keys_fill_the_whole_card(tmp_path, lang):
    template = (files("rampit_services.admin") / "templates" / f"site.{lang}.toml").read_text(
        encoding="utf-8"
    )
    before, rest = template.split("[rammers.main]")
    filled = re.sub(r"^# (\w+ = \d)", r"\1", before, flags=re.MULTILINE)
    (tmp_path / "site.toml").write_text(f"{filled}[rammers.main]{rest}", encoding="utf-8")
    assert facts("site", tmp_path)["missing"] == []


def test_the_pdf_is_one_a4_page_on_which_users_text_stays_text(tmp_path):
    markup = 'Школа #panic("x") *5* $x$ <b> //'
    job = {"name": markup, "organisation": "Ж" * 500, "location": "улица " * 80}
    amiss = {
        "saturation": 0.9,
        "collapse_kpa": 20.0,
        "own_weight_collapse_m": 0.3,
        "compacted_void_ratio": 1.2,
    }
    site = site_in(tmp_path, job=job, soil=amiss, footing={"load_kn": 3000.0})
    assert design("site", site, "--out", tmp_path / "new" / "card.pdf", "--lang", "ru").exit_code == 0
    (page,) = PdfReader(tmp_path / "new" / "card.pdf").pages
    assert (page.mediabox.width, page.mediabox.height) == approx((595.3, 841.9), abs=0.1)
    printed = flat(page.extract_text())
    for expected in (markup, "Глубина трамбования 1,2 м", "Степень влажности 0,9", "Прораб (фамилия"):
        assert expected in printed


@pytest.mark.parametrize("out", ["site.toml", "site.toml/card.pdf"])
def test_a_wrong_place_for_the_pdf_is_refused_and_harms_nothing(tmp_path, out):
    before = (site_in(tmp_path) / "site.toml").read_bytes()
    done = design("site", tmp_path, "--out", tmp_path / out)
    assert (done.exit_code, done.stdout) == (2, "")
    assert (tmp_path / "site.toml").read_bytes() == before


def test_an_absurd_value_in_the_site_is_refused_by_its_key(tmp_path):
    done = design("site", site_in(tmp_path, soil={"saturation": 65.0}))
    assert done.exit_code == 2
    assert "soil.saturation" in done.stderr
