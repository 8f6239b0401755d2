"""What a kind of work declares of itself. Its rules are declared by a `WorkRules` in `rampit_calc`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rampit_schemas.base import Model
from rampit_schemas.columns import Column
from rampit_schemas.records.pits import PitBegun
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import StageRule


class Recipe(NamedTuple):
    """The stages of one way to do the work, and what a schedule may call it besides its name."""

    stages: tuple[StageRule, ...]
    words: tuple[str, ...]


class JournalForm(NamedTuple):
    """The keys of a works journal's texts.

    `columns` has their headings by the name of a field of `JournalRow`, or of one of its `cells`. They run
    from `pit` to `remarks`, which takes the width that is left.
    """

    title: str
    sheet: str  # of the workbook
    header: tuple[str, ...]
    columns: Mapping[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class WorkSpec:
    """A kind of work. Whatever it makes, be it a print or a pile, is held in a `Pit`.

    `records`, `commands` and `columns` are those that not every kind has. One that some kinds name is
    refused for the others, and so is a kind of stage that none of their recipes has.
    """

    name: str
    opening: type[PitBegun]  # the record that begins it, whose `design` it is judged by
    recipes: Mapping[str, Recipe]  # a plan's `kind` names one, and with it the kind of work
    records: tuple[type[Model], ...] = ()
    commands: tuple[str, ...] = ()  # by their `do`
    columns: tuple[Column, ...] = ()  # of the schedule, each named as a field of `PlannedPit`
    journal: JournalForm
    section: str  # of site.toml, which holds its `settings`
    settings: type[Model]

    @property
    def title(self) -> Phrase:
        return phrase(f"words.work_{self.name}")

    @cached_property
    def stages(self) -> tuple[StageRule, ...]:
        return tuple(stage for recipe in self.recipes.values() for stage in recipe.stages)

    @cached_property
    def parts(self) -> frozenset[object]:
        return frozenset((*self.records, *self.commands, *self.columns, *(s.kind for s in self.stages)))
