import re

import pytest

from rampit_schemas.records import Draft, pits
from rampit_schemas.records.job import DensityTested, TrialWaived
from rampit_schemas.works.control_tests import ControlSample, DensityLimits
from tests.reports.acceptance import (
    SHIFT,
    SITE,
    SITE_TOML,
    W,
    docx_part,
    every_state,
    job,
    make,
    rammed,
    stopped,
    words_of,
)
from tests.reports.sites import AWKWARD_NAMES, head_of, recording, story


def paragraphs(path):
    return [words_of(paragraph) for paragraph in docx_part(path).find(f"{W}body").findall(f"{W}p")]


def after(lines, label):
    return lines[next(place for place, line in enumerate(lines) if line.startswith(label)) + 1 :]


def rows(path):
    return [[words_of(cell) for cell in row.iter(f"{W}tc")] for row in docx_part(path).iter(f"{W}tr")][1:]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return job(tmp_path_factory.mktemp("act"), every_state(), toml=SITE_TOML)


def test_it_is_filled_in_from_the_site_on_a4_with_the_head_hash(site):
    path, objections = make("act.docx", site)
    lines = paragraphs(path)
    for label, entry in {
        "The works": "Склад, Навои",
        "Developer": "ООО «Заказчик» <&>, OGRN 0127700000001, INN 0700000002, Навои, SRO: Союз строителей",
        "For the customer": "Инженер, Технадзор, приказ № 5 от 01.04.2026",
        "have inspected": "СМУ-4",
        "2.": "12-26-КЖ0, листы 2–4",
        "5.": "Works begun: 12.05.2026; ended: 12.05.2026.",
        "6.": "ППР 12-26",
        "7.": "бетонирование фундаментов",
    }.items():
        assert after(lines, label)[0] == entry
    assert objections == []
    size = docx_part(path).find(f".//{W}pgSz")
    assert [round(int(size.get(W + side)) * 25.4 / 1440) for side in "wh"] == [210, 297]
    assert head_of(site)[1] in words_of(docx_part(path, "footer1"))


def test_the_annex_gives_the_journals_figures_for_finished_pits_only(site):
    table = rows(make("act.docx", site)[0])
    assert [row[0] for row in table] == ["good", "off", "short", "unmeasured", "surveyed", "nowhere"]
    assert table[0][1:] == [
        "12.05.2026",
        "3",
        "0.480",
        "0.480",
        "411.506",
        "2 light blows from 1.0 m",
        "conforms",
    ]
    assert table[2][3:5] == ["0.900", "0.480"]
    assert table[2][7].startswith("deviation: depth -420 mm")
    assert table[2][7].endswith("Designer, letter 7 (covers: depth -420 mm from design, allowed ±100)")
    assert (table[3][5], table[3][7]) == ("—", "conforms; still owed for acceptance: centre not measured")


def test_conformity_is_not_claimed_for_pits_that_deviate_or_are_unchecked(site):
    lines = paragraphs(make("act.docx", site)[0])
    assert (
        after(lines, "1.")[1] == "Not presented, being unfinished, abandoned or backfilled: 2 (left, lost)."
    )
    assert after(lines, "6.")[2:6] == [
        "By the journal, pits within every limit set for the job: 3 of 6.",
        "This item does not cover the pits with deviations: 2 (off, short).",
        "Of those, accepted by the designer as they are: 1 (short).",
        "This item does not cover the pits for which something is still owed, as Annex 1 shows: "
        "1 (unmeasured).",
    ]
    assert after(lines, "7.")[2].startswith("Only in the pits that Annex 1 shows as conforming")


def test_an_act_for_chosen_pits_that_all_conform_has_no_reservation(site):
    path, _ = make("act.docx", site, pits=("good", "surveyed"))
    assert [row[0] for row in rows(path)] == ["good", "surveyed"]
    assert after(paragraphs(path), "7.")[2] == "Further information"


def test_what_the_site_did_not_give_is_blank_and_reported(tmp_path):
    path, objections = make("act.docx", job(tmp_path, [stopped("1", "left")], simulated=True), "ru")
    lines = paragraphs(path)
    assert [after(lines, label)[0] for label in ("Застройщик", "Представитель", "2.", "3.", "6.", "7.")] == [
        ""
    ] * 6
    assert "нет законченных" in after(lines, "1.")[0]
    assert "Ни для одного котлована соответствие не подтверждено" in after(lines, "7.")[2]
    assert words_of(docx_part(path, "header1")) == "ДАННЫЕ ИМИТАТОРА"
    for missing, objection in zip(
        ("signatories.surveyor", "parties.customer", "papers.design"), objections, strict=True
    ):
        assert missing in objection


def test_a_failed_density_test_takes_its_pit_out_of_the_conforming(tmp_path):
    limits = DensityLimits(least_t_m3=1.75, below_bottom_m=None, short_pct=10, shortfall_t_m3=0.03)
    sample = ControlSample(place="2", below_bottom_m=0.3, dry_density_t_m3=1.6)
    site = job(tmp_path, [rammed(pit, offset=(0, 0)) for pit in "12"])
    with recording(site) as writer, writer.entry() as entry:
        entry.append(Draft(DensityTested(report="L-9", limits=limits, samples=[sample])))
        entry.append(Draft(TrialWaived(designer="Designer", document="letter 3")))
    path, _ = make("act.docx", site)
    lines, (good, loose) = paragraphs(path), rows(path)
    assert good[7] == "conforms"
    assert re.match(r"deviation: .*L-9.*1\.6", loose[7])
    assert after(lines, "4.")[1].endswith("Designer, letter 3.")
    assert re.fullmatch(r".*L-9.*: deviates\.", after(lines, "4.")[2])
    assert after(lines, "6.")[3] == "This item does not cover the pits with deviations: 1 (2)."
    assert "must be settled first" in after(lines, "7.")[3]


def test_materials_are_summed_by_name(tmp_path):
    def widened(pit):
        told = story(pit, site=SITE, shift=SHIFT, kind="widened").ram(0.20, 0.35, 0.48)
        rule = told.pit.next_stage.model_copy(update={"volume_m3": 0.35})
        told.write(pits.StageBegun(rule=rule, material="Crushed stone"))
        told.set_down(0.2)
        told.ram(0.35, 0.48).finish()
        return told

    lines = paragraphs(make("act.docx", job(tmp_path, [widened("1"), widened("2")]))[0])
    assert after(lines, "3.")[0] == "Crushed stone, rammed in: 0.70 m³"


def test_users_text_stays_text(tmp_path):
    path, _ = make("act.docx", job(tmp_path, [rammed(name) for name in AWKWARD_NAMES]))
    assert [row[0] for row in rows(path)] == list(AWKWARD_NAMES)
    assert ", ".join(AWKWARD_NAMES) in after(paragraphs(path), "1.")[0]
