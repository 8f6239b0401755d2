"""Every rule has words wherever a pit is shown, and an approval covers only what it names."""

import io
import json
import re
from dataclasses import replace
from typing import get_args

import openpyxl
import pytest
from rich.console import Console

from rampit_reports.export.package import DOCUMENTS, review_pit
from rampit_reports.export.reading import read_context
from rampit_reports.export.selection import Selection
from rampit_reports.passports.rules import rule_sections
from rampit_reports.source import read_site
from rampit_reports.works_journal.facts import journal_facts
from rampit_reports.works_journal.pit_listing import pit_listing
from rampit_schemas.records import pits
from rampit_schemas.texts import LANGUAGES
from rampit_schemas.works.pit import Check, Rule
from rampit_schemas.works.pit_phrases import check_phrase, figures_of, remedy_phrase
from tests.reports.acceptance import SHIFT, SITE, docx_part, job, make, rammed, stopped, words_of
from tests.reports.reading import exported, pages, squeezed
from tests.reports.sites import rampit, story
from tests.reports.test_act import after, paragraphs, rows

# The verdicts that each rule can give with figures, and without them.
OK, BAD, DOUBT = "conforms", "deviates", "not_checked"
TAKES = {
    "depth refusal stages stone filled centre moisture frost": ((OK, BAD), (DOUBT,)),
    "zero floor readings sensors surveys": ((OK, DOUBT), ()),
    "one_standing": ((OK, BAD), ()),
    "finishing floor_prepared": ((), (OK, DOUBT)),
    "record fill strays schedule floor_level": ((), (DOUBT,)),
    "deepening portion": ((BAD,), (DOUBT,)),
    "rise above_floor struck_out idle_stone": ((DOUBT,), ()),
    "outvoted": ((OK,), ()),
    "portions": ((), (OK,)),
    "survey": ((OK, BAD, DOUBT), (DOUBT,)),
    "leap tilt weight": ((BAD,), ()),
    "control": ((), (OK, BAD, DOUBT)),
}
CHECKS = [
    *(
        Check(rule, verdict, *figures, about="4")
        for rules, by_figures in TAKES.items()
        for rule in rules.split()
        for verdicts, figures in zip(by_figures, ((7.0, 3.0), ()), strict=True)
        for verdict in verdicts
    ),
    *(Check("design", DOUBT, 7.0, 3.0, about=about) for about in ("depth", "floor", "stone", "place")),
    Check("corrected_twice", DOUBT),
    Check("unreadable", DOUBT),
    Check("design", DOUBT, about="kind"),
    Check("design", BAD, about="rammer"),
]
FINDINGS = [check for check in CHECKS if check.verdict != OK]


def test_every_rule_is_listed():
    assert {check.rule for check in CHECKS} == set(get_args(Rule))


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: f"{check.rule}-{check.verdict}-{check.about}")
def test_it_has_words_with_its_figures_and_a_remedy(check):
    english, russian = (check_phrase(check).render(lang) for lang in ("en", "ru"))
    assert (bool(re.search("[а-я]", english)), bool(re.search("[а-я]", russian))) == (False, True)
    if check.measured:
        shown = re.findall(r"\d+", english)
        assert ("7000" if figures_of(check).unit == "mm" else "7") in shown
    remedy = remedy_phrase(check)
    assert (remedy is None) == (check.verdict == OK)
    assert remedy is None or re.search("[а-я]", remedy.render("ru"))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_document_prints_every_finding(lang, tmp_path):
    """A pit to each, so that no page ends in the middle of its words."""
    with read_site(job(tmp_path, [rammed("1", offset=(0, 0))])) as journal:
        context, (sound,) = read_context(tmp_path, journal, lang, Selection())
    made = [
        replace(sound, checks=[check], wider_checks=[], verdict=check.verdict, state=check.verdict)
        for check in CHECKS
    ]
    for pit in made:
        review_pit(pit, context)
    for name in ("journal.pdf", "journal.xlsx", "pits.pdf", "plan.pdf", "act.docx"):
        with DOCUMENTS[name](tmp_path / name, context) as add:
            for pit in made:
                add(pit)
    listing = Console(width=400, file=io.StringIO())
    listing.print(*(part for pit in made for part in pit_listing(pit, lang)))
    sheets = openpyxl.load_workbook(tmp_path / "journal.xlsx").worksheets
    reasons_only = {name: " ".join(pages(tmp_path / name)) for name in ("journal.pdf", "plan.pdf")} | {
        "form": str([*sheets[0].values]),
        "act": words_of(docx_part(tmp_path / "act.docx")),
    }
    with_remedies = {
        "passports": " ".join(pages(tmp_path / "pits.pdf")[-len(made) :]),
        "checks": " ".join(str(cell) for row in sheets[-1].values for cell in row),
        "listing": listing.file.getvalue(),
        "json": json.dumps(journal_facts(made, context.overview, lang), ensure_ascii=False),
        "objections": " ".join(objection.line.render(lang) for objection in context.objections),
    }
    for name, printed in (reasons_only | with_remedies).items():
        wanted = [
            *map(check_phrase, FINDINGS),
            *(map(remedy_phrase, FINDINGS) if name in with_remedies else ()),
        ]
        assert [w for w in wanted if squeezed(w.render(lang)) not in squeezed(printed)] == [], name


def test_a_repeated_zero_that_agrees_is_a_check_in_the_passport(tmp_path):
    told = story(site=SITE, shift=SHIFT)
    told.set_up()
    told.shot(1.0)
    told.shot(1.002)
    told.ram(0.20, 0.35, 0.48).shot(1.485)
    told.finish()
    passport = pages(make("pits.pdf", job(tmp_path, [told]))[0])[-1]
    assert "Passport of pit 7 Verdict conforms For acceptance still owed: 1" in passport
    assert re.search(r"Repeated zero \+2 mm ±\d+ mm conforms", passport)
    assert re.search(r"Sensors against a reading, blow 3 [-+][345] mm ±\d+ mm conforms", passport)


@pytest.fixture(scope="module")
def partly_approved(tmp_path_factory):
    """`late` was approved before its centre was measured; `lost`, before it was abandoned."""
    late, lost, given_up = (
        rammed("late", depth_m=0.9),
        rammed("lost", depth_m=0.9),
        stopped("up", "abandoned"),
    )
    for told in (late, lost, given_up):
        told.write(pits.PitApproved(designer="Designer", document="letter 7"))
    late.write(pits.CentreMeasured(north_m=0.09, east_m=0, measured_from="design"))
    lost.close("abandoned", "flooded")
    return job(tmp_path_factory.mktemp("approved"), [late, lost, given_up])


def test_the_package_objects_to_what_the_approval_does_not_name(partly_approved):
    told = [(o.words.render("en"), o.pits) for o in exported(partly_approved).objections if o.pits]
    assert told == [
        ("A deviation that the designer has not approved (centre 90 mm off, allowed 60)", ["late"]),
        ("Abandoned, and neither backfilled nor approved by the designer", ["lost"]),
    ]


def test_the_act_does_not_call_it_approved(partly_approved):
    path, _ = make("act.docx", partly_approved)
    assert not any(line.startswith("Of those") for line in after(paragraphs(path), "6."))
    assert rows(path)[0][7] == (
        "deviation: depth -420 mm from design, allowed ±100; "
        "deviation, not approved: centre 90 mm off, allowed 60; "
        "accepted by the designer Designer, letter 7 (covers: depth -420 mm from design, allowed ±100)"
    )


def test_the_json_gives_the_state_the_findings_and_the_approvals(partly_approved):
    (pit,) = json.loads(rampit("journal", partly_approved, "--pit", "late", "--json").stdout)["pits"]
    assert (pit["verdict"], pit["state"], pit["owed"]) == (BAD, BAD, [])
    assert [
        (f["rule"], f["measured"], f["allowed"], f["approved"], f["remedy"]) for f in pit["findings"]
    ] == [
        ("depth", -0.42, 0.1, True, None),
        ("centre", 0.09, 0.06, False, "withdraw a wrong measurement, or get the designer's approval"),
    ]
    (approval,) = pit["approvals"]
    assert (approval["document"], [found["rule"] for found in approval["findings"]]) == (
        "letter 7",
        ["depth"],
    )


def test_the_passport_marks_each_row(partly_approved):
    with read_site(partly_approved) as journal:
        context, chosen = read_context(partly_approved, journal, "en", Selection(pits=("late",)))
        found = [row for _, section in rule_sections(next(chosen), context) for row in section]
    assert [(row.outcome.render("en"), bool(row.remedy)) for row in found if row.verdict != OK] == [
        ("deviates, approved", False),
        ("deviates", True),
    ]
