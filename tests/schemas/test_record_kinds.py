"""Each kind of record is declared whole, and what is derived from the declarations is what was released."""

import importlib
import pkgutil
from typing import Literal, get_args

import pytest

from rampit_journal.salvage import carrying, filtering
from rampit_office.sync import holdings
from rampit_reports.times import RUN_STARTS
from rampit_schemas import records
from rampit_schemas.records import KINDS, Correctable, kinds_with, kinds_without
from rampit_schemas.records.office import Late
from rampit_schemas.records.traits import RecordBody, Trait
from rampit_schemas.texts import phrase
from rampit_tui import view

ENTRIES = "note centre_measured moisture_noted concreted pit_approved shaft_sampled load_tested surveyed"
# The lists that release 41da2e3 kept by hand.
RELEASED = {
    Trait.WORK: "blow blow_assigned bottom_found depth_typed gap hold_set level_shot rammer_changed "
    "shot_asked stage_begun",
    Trait.BEGINS: "pit_begun",
    Trait.RESUMES: "pit_resumed",
    Trait.CLOSES: "pit_closed",
    Trait.ENTRY: ENTRIES,
    Trait.AMENDS: "correction set_measured",
    Trait.REMARK: f"{ENTRIES} alarm alarm_acknowledged",
    Trait.STANDS_ALONE: "correction alarm_acknowledged",
    Trait.LATE: "surveyed pit_approved concreted shaft_sampled note",
    Trait.CORRECTABLE: "pit_closed pit_begun stage_begun blow level_shot shift_opened level_set_up "
    "depth_typed pit_resumed rammer_changed",
    Trait.VOIDABLE: "rammer_changed blow level_shot depth_typed stage_begun",
    Trait.EVIDENCE: "set_measured run_ended",
    Trait.DECISION: "addendum addendum_withdrawn conflict_settled fork_admitted",
    Trait.LATEST_HOLDS: "schedule_revised conflict_settled density_tested refusal_tested",
    Trait.MOVES_STAFF: "blow level_shot level_set_up pit_begun pit_resumed stage_begun rammer_changed",
    Trait.OF_A_RUN: "blow set_measured gap level_shot pit_closed shift_opened clock_changed",
}
IN_AN_OVERVIEW = (
    "pit_begun pit_closed pit_resumed centre_measured moisture_noted surveyed pit_approved "
    "correction blow_assigned"
)
RELEASED_KINDS = {
    *" ".join(RELEASED.values()).split(),
    *("chain_begun", "chain_moved", "run_begun", "rig_configured", "sensors_set_aside", "shift_closed"),
    *("reference_adopted", "trial_waived", "schedule_taken"),
    *("record_lost", "pit_damaged", "evidence_lost", "journal_restored"),
}


@pytest.mark.parametrize("trait", RELEASED, ids=lambda trait: trait.name)
def test_the_released_kinds_keep_their_traits(trait):
    assert RELEASED_KINDS.intersection(kinds_with(trait)) == set(RELEASED[trait].split())


def test_an_overview_reads_the_same_released_kinds():
    read = kinds_without(Trait.DETAIL | Trait.NO_PIT | Trait.UPKEEP)
    assert RELEASED_KINDS.intersection(read) == set(IN_AN_OVERVIEW.split())


def test_the_lists_that_are_about_particular_kinds_name_only_declared_ones():
    lists = (carrying.BLANKS, carrying._RESTS_ON, carrying._RESTS_ON.values(), holdings._CAUSES, RUN_STARTS)
    assert set().union(*lists, view._NOT_ON_THE_PLAN) <= KINDS.keys()
    assert {
        "pit_resumed",
        "rammer_changed",
        "blow_assigned",
    } == RELEASED_KINDS & filtering._MAY_SHIFT_THE_ZERO


def test_every_body_that_is_defined_is_a_kind_of_its_own():
    for module in pkgutil.iter_modules(records.__path__, f"{records.__name__}."):
        importlib.import_module(module.name)
    defined = {body for body in RecordBody.__subclasses__() if body.__module__.startswith("rampit_")}
    assert defined == set(KINDS.values()), "Name it in its module's `Body`, and give it a `kind` of its own."


def missing_parts(kind, body):
    if "traits" not in vars(body):
        yield "its traits"
    if ("evidence" in body.model_fields) != (Trait.EVIDENCE in body.traits):
        yield "both the field `evidence` and Trait.EVIDENCE, or neither"
    if Trait.WORK in body.traits and body.traits & (Trait.PARTS ^ Trait.WORK):
        yield "either Trait.WORK or another part in a pit, not both"
    if Trait.LATE in body.traits and Trait.REMARK not in body.traits:
        yield "Trait.REMARK, since the register of pits does not read an office's addenda"
    if body.traits & (Trait.ENTRY | Trait.VOIDABLE):
        for lang in ("ru", "en"):
            try:
                phrase(f"correction.a_{kind}").render(lang)
            except KeyError:
                yield f"the text correction.a_{kind} in {lang}"


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_has_all_its_parts(kind):
    missing = list(missing_parts(kind, KINDS[kind]))
    assert not missing, f"{kind} needs {'; '.join(missing)}"


@pytest.mark.parametrize(("union", "trait"), [(Late, Trait.LATE), (Correctable, Trait.CORRECTABLE)])
def test_addenda_and_corrections_carry_the_kinds_that_say_so(union, trait):
    assert set(get_args(union)) == {KINDS[kind] for kind in kinds_with(trait)}


def test_a_kind_that_names_no_part_in_a_pit_is_taken_for_work():
    class Silent(RecordBody):
        kind: Literal["silent"] = "silent"

    class OnlyLate(RecordBody):
        traits = Trait.LATE

    assert (Silent.traits, OnlyLate.traits) == (Trait.WORK, Trait.WORK | Trait.LATE)
    assert "its traits" in missing_parts("silent", Silent)


def test_a_missing_text_is_named():
    class Weighed(RecordBody):
        traits = Trait.ENTRY

    assert "the text correction.a_weighed in ru" in missing_parts("weighed", Weighed)
