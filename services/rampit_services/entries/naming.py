"""Finds the records behind what a person reads in `rampit journal SITE --pit N`, by their numbers there."""

import re
from collections.abc import Sequence
from typing import TypeVar

from rampit_calc.works.corrections import corrected
from rampit_journal.read.pit_index import RigPit
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.pits import PitClosed, RammerChanged, StageBegun
from rampit_schemas.texts import phrase
from rampit_schemas.works.pit import Pit, PitShot

T = TypeVar("T")

_ZERO = ("zero", "ноль", "нуль", "нулевой", "0")
_SPAN = re.compile(r"([0-9]{1,6})(\s*(?:[-–—]|\.\.)\s*([0-9]{1,6})?)?")


def numbered(items: Sequence[T], number: int | str, what: str) -> T:
    """Counting from 1. `what` names the kind of item in the texts."""
    if not re.fullmatch("[0-9]{1,6}", str(number).strip()) or not 1 <= int(number) <= len(items):
        key = "correct.no_such" if items else "correct.has_none"
        raise RampitError(key, what=phrase(f"correct.{what}"), given=quoted(str(number)), n=len(items))
    return items[int(number) - 1]


def span(items: Sequence[T], typed: str, what: str) -> tuple[T, T | None]:
    """The first and the last of `7`, `7-12` or `7-`, which has no last."""
    if not (match := _SPAN.fullmatch(typed.strip())) or int(match[3] or match[1]) < int(match[1]):
        raise RampitError("correct.bad_span", given=quoted(typed))
    first, last = match[1], match[3] if match[2] else match[1]
    return numbered(items, first, what), numbered(items, last, what) if last else None


def spans(items: Sequence[T], typed: str | None, what: str) -> list[T]:
    """All of a list such as `3,7-12`."""
    ends = [span(range(len(items)), part, what) for part in typed.split(",")] if typed else []
    return [item for first, last in ends for item in items[first : None if last is None else last + 1]]


def reading(pit: Pit, typed: str) -> PitShot:
    """By its number, or the zero shot by that word."""
    if typed.strip().lower() not in _ZERO:
        return numbered(pit.shots, typed, "readings")
    zeros = [number for number, shot in enumerate(pit.shots, start=1) if shot.on == "zero"]
    if len(zeros) != 1:
        key = "correct.several_zeros" if zeros else "correct.no_zero"
        raise RampitError(key, pit=pit.number, numbers=", ".join(map(str, zeros)))
    return pit.shots[zeros[0] - 1]


def readings(pit: Pit, typed: str | None) -> list[PitShot]:
    """A list of them, in which the zero shot may go by that word."""
    shots = []
    for part in typed.split(",") if typed else ():
        shots += [reading(pit, part)] if part.strip().lower() in _ZERO else spans(pit.shots, part, "readings")
    return shots


def place(pit: Pit, blow: int | None, stage: int | None) -> int:
    """The record that something missed comes after: a blow, or else the start of a stage."""
    if blow == 0:
        return pit.id
    if blow is None:
        return numbered(pit.stages, stage or 0, "stages").seq
    return numbered(pit.blows, blow, "blows").seq


def change_after(rammed: RigPit, seq: int) -> int:
    """The last change of rammer or move of the level between this record and the next blow or stage."""
    chain, records = rammed.chain, corrected(rammed.chain.pit_records(rammed.summary.id))
    since = records[[record.seq for record in records].index(seq) :]
    ends = (k for k, r in enumerate(since) if k and isinstance(r.body, Blow | StageBegun | PitClosed))
    end = next(ends, len(since))
    changes = [record for record in since[:end] if isinstance(record.body, RammerChanged)]
    changes += filter(None, [chain.set_up_before(*map(chain.place_of, since[end : end + 1]))])
    if (last := max([since[0], *changes], key=chain.place_of)) is since[0]:
        raise RampitError("correct.no_change_there")
    return last.seq
