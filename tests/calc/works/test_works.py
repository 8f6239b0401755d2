"""Every kind of work is declared whole. A failure names the part or the text that is missing."""

from collections import Counter
from dataclasses import replace
from typing import get_args

import pytest

from rampit_calc.works.kinds import RULES
from rampit_schemas.api.commands import Command
from rampit_schemas.config import site as site_file
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.records import KINDS, Correction, kinds_with
from rampit_schemas.records.job import Note
from rampit_schemas.records.pits import ShaftSampled
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import catalogue
from rampit_schemas.works import kinds
from rampit_schemas.works.design import PlannedPit, StageRule, pit_key
from rampit_schemas.works.kinds import WORKS, is_foreign
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import Recipe
from rampit_services.importing.schedule import read_schedule_file
from rampit_tui.actions.menu import ACTIONS, MENU, offered
from tests.calc.story import Story, site_with

each_work = pytest.mark.parametrize("work", WORKS, ids=lambda work: work.name)
each_set_of_rules = pytest.mark.parametrize("rules", RULES, ids=lambda rules: rules.spec.name)


def test_each_kind_has_its_rules_and_an_opening_record_of_its_own():
    assert [rules.spec.name for rules in RULES] == [work.name for work in WORKS]
    assert sorted(work.opening.model_fields["kind"].default for work in WORKS) == [*kinds_with(Trait.BEGINS)]


def test_no_two_kinds_share_a_name_a_section_a_sheet_or_a_word_for_a_recipe():
    names = Counter()
    for work in WORKS:
        names.update([("name", work.name), ("section", work.section), ("sheet", work.journal.sheet)])
        names.update(pit_key(word) for name, recipe in work.recipes.items() for word in (name, *recipe.words))
    assert [name for name, count in names.items() if count > 1] == []


@each_set_of_rules
def test_every_record_that_may_stand_in_the_work_has_a_step(rules):
    in_any = {KINDS[kind] for kind in kinds_with(Trait.PARTS & ~(Trait.NO_PIT | Trait.UPKEEP | Trait.BEGINS))}
    own = {body for body in in_any if not is_foreign(body, rules.spec)} | {rules.spec.opening}
    needing = (own | set(rules.spec.records)) - {Correction}  # which is applied before the fold
    assert len(needing) > 20
    assert sorted(body.__name__ for body in needing - rules.steps.keys()) == []


@each_work
def test_its_records_commands_and_columns_exist(work):
    commands = {command.model_fields["do"].default for command in get_args(get_args(Command)[0])}
    assert set(work.records) - set(KINDS.values()) == set()
    assert set(work.commands) - commands == set()
    assert set(work.commands) - {action.needs for action in ACTIONS.values()} == set(), "not in the menu"
    assert {column.name for column in work.columns} - PlannedPit.model_fields.keys() == set()
    assert SiteConfig.model_fields[work.section].annotation is work.settings


@each_work
def test_its_texts_exist(work):
    form = work.journal
    keys = {work.title.key, form.title, form.sheet, *form.header, *form.columns.values()}
    keys |= {column.meaning or f"schedule.{column.name}" for column in work.columns}
    keys |= {f"form.kind_{name}" for name in work.recipes} | {f"words.stage_{s.kind}" for s in work.stages}
    assert {key for key in keys if key.split(".")[1] not in catalogue(key.split(".")[0])} == set()


@each_work
def test_its_journal_runs_from_the_number_to_the_remarks(work):
    first, *_, last = work.journal.columns
    assert (first, last) == ("pit", "remarks")


@each_work
def test_a_plan_names_its_kind_of_work_unless_the_site_has_a_kind_of_that_name(work):
    for name in work.recipes:
        assert site_with().work_of(name) is work
        assert site_with(kinds={name: [{"kind": "ram", "to_depth": True}]}).work_of(name).name == "pit"


@pytest.fixture
def stakes(monkeypatch):
    """A second kind, which has one stage and none of the pit's own records, commands and columns."""
    recipes = {"stake": Recipe((StageRule(kind="ram", blows=3),), ())}
    work = replace(RAMMED_PIT, name="stake", recipes=recipes, records=(), commands=(), columns=())
    monkeypatch.setitem(catalogue("words"), "work_stake", {"en": "stakes", "ru": "колья"})
    monkeypatch.setitem(site_file._OF_ALL_WORKS, "stake", recipes["stake"].stages)
    monkeypatch.setattr(kinds, "WORKS", (*WORKS, work))
    monkeypatch.setitem(kinds.WORK_NAMED, "stake", work)
    monkeypatch.setitem(kinds.WORK_OF_RECIPE, "stake", work)
    return replace(Story().pit, work="stake")


def test_what_only_other_kinds_have_is_refused(stakes):
    for part in (ShaftSampled, "portion"):
        kinds.refuse_foreign(part, Story().pit)
        with pytest.raises(RefusedError):
            kinds.refuse_foreign(part, stakes)
    for shared in (Note, "ram"):
        kinds.refuse_foreign(shared, stakes)


def test_the_menu_leaves_out_what_the_work_in_hand_lacks(stakes):
    def hidden(pit):
        return {action.name for group in MENU for action in MENU[group] if action not in offered(group, pit)}

    assert hidden(stakes) == {"portion", "correct_portion", "finish", "shaft", "load_test", "adopt"}
    assert hidden(Story().pit) == hidden(None) == set()


def test_a_row_with_another_kinds_column_is_refused_by_its_name(stakes, tmp_path):
    site, path = site_with(), tmp_path / "schedule.csv"
    rows = "Pit;Pit kind;Depth, m;Stone, m3\n1;widened;2;1\n2;stake;2;{}\n"
    path.write_text(rows.format(""), encoding="utf-8")
    assert [plan.kind for plan in read_schedule_file(path, site).pits] == ["widened", "stake"]
    path.write_text(rows.format("1"), encoding="utf-8")
    with pytest.raises(RampitError) as refusal:
        read_schedule_file(path, site)
    assert "line 3, column D «Stone, m3»" in refusal.value.message("en")
