"""Which pits go into a package, and the numbered shifts that they can be chosen by."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Literal

from rampit_journal import Chain
from rampit_journal.read.register import PitSummary
from rampit_reports.export.objections import some_of
from rampit_reports.times import RUN_STARTS, DaemonRuns, RunMoment, possible_days
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record, kinds_with
from rampit_schemas.records.job import ShiftOpened
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import PlannedPit, pit_key

Registers = dict[Chain, dict[int, PitSummary]]
_MOST_NAMED = 8
_STARTS = kinds_with(Trait.STARTS)


@dataclass(frozen=True, kw_only=True)
class NumberedShift:
    """`seqs` are the places of its records, and `pits` the ids of those begun or resumed in it."""

    chain: str
    rig: str
    number: int
    foreman: str
    opened: datetime
    runs: DaemonRuns
    opening: RunMoment
    closing: RunMoment | None
    seqs: range
    pits: frozenset[int]


def read_shifts(chain: Chain) -> list[NumberedShift]:
    records = chain.of_kinds("shift_opened", "shift_closed", *_STARTS, "clock_changed", *RUN_STARTS)
    openings = [place for place, record in enumerate(records) if isinstance(record.body, ShiftOpened)]
    beyond_seq = chain.head().seq + 1
    return [
        _shift(chain, number, records[first:end], records[end].seq if end < len(records) else beyond_seq)
        for number, (first, end) in enumerate(pairwise([*openings, len(records)]), start=1)
    ]


def _shift(chain: Chain, number: int, records: list[Record], next_seq: int) -> NumberedShift:
    opening, conditions = records[0], chain.as_corrected(records[0])
    assert isinstance(conditions, ShiftOpened)
    closing = next((record for record in records if record.body.kind == "shift_closed"), None)
    seqs = range(opening.seq, closing.seq if closing else next_seq)
    starts = (record for record in records if record.body.kind in _STARTS)
    runs = DaemonRuns([record for record in records if record.seq <= seqs.stop])
    return NumberedShift(
        chain=opening.chain,
        rig=opening.rig,
        number=number,
        foreman=conditions.foreman,
        opened=opening.time,
        runs=runs,
        opening=runs.moment(opening.seq, opening.uptime_s),
        closing=runs.moment(closing.seq, closing.uptime_s) if closing else None,
        seqs=seqs,
        pits=frozenset(start.pit or start.seq for start in starts if start.seq in seqs),
    )


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A pit must meet all that is given. It belongs to each shift and day in which it was begun or resumed.

    With a doubtful clock, that is any day between the sure times before and after.
    Each rig's shifts count from 1. A name in `pits` may be a run of the schedule, such as `A-1..A-20`.
    """

    shift: int | Literal["last"] | None = None
    since: date | None = None
    until: date | None = None
    pits: tuple[str, ...] = ()


@dataclass(frozen=True)
class ChosenPits:
    ids: dict[Chain, list[int]]
    words: Phrase | None  # None for the whole job


def choose(
    selection: Selection,
    all_shifts: Sequence[NumberedShift],
    registers: Registers,
    schedule: Mapping[str, PlannedPit],
) -> ChosenPits:
    if selection.since and selection.until and selection.since > selection.until:
        raise RampitError("export.dates_reversed", since=_day(selection.since), until=_day(selection.until))
    begun = [summary.key for register in registers.values() for summary in register.values()]
    keys = _keys(selection.pits, list(dict.fromkeys([*schedule, *begun])), set(begun))
    shifts = _chosen_shifts(selection.shift, all_shifts)
    ids = {
        chain: [
            pit_id
            for pit_id in _worked(chain, selection, shifts)
            if not selection.pits or register[pit_id].key in keys
        ]
        for chain, register in registers.items()
    }
    words = tuple(_words(selection, shifts))
    if not words:
        return ChosenPits(ids, None)
    if not any(ids.values()):
        raise RampitError("export.none_chosen", selection=words)
    return ChosenPits(ids, phrase("journal.figures", values=words))


def _chosen_shifts(
    which: int | Literal["last"] | None, shifts: Sequence[NumberedShift]
) -> dict[str, NumberedShift]:
    """By chain."""
    found = {shift.chain: shift for shift in shifts if which in ("last", shift.number)}
    if which is not None and not found:
        raise RampitError("export.no_such_shift", shift=which, n=max((s.number for s in shifts), default=0))
    return found


def _worked(chain: Chain, selection: Selection, shifts: dict[str, NumberedShift]) -> list[int]:
    since, until = selection.since or date.min, selection.until or date.max
    dating = (
        ("pit_closed", "shift_opened", "shift_closed", "clock_changed")
        if selection.since or selection.until
        else ()
    )
    days = possible_days(chain.of_kinds(*_STARTS, *dating))
    starts = [r for r, first, last in days if r.body.kind in _STARTS and since <= last and first <= until]
    if selection.shift is not None:
        starts = [start for start in starts if chain.id in shifts and start.seq in shifts[chain.id].seqs]
    return sorted({start.pit or start.seq for start in starts})


def _keys(names: tuple[str, ...], order: list[str], begun: set[str]) -> set[str]:
    keys = set()
    for name in names:
        first, dots, last = pit_key(name).partition("..")
        if pit_key(name) in begun:
            keys.add(pit_key(name))
        elif dots and first in order and last in order:
            low, high = sorted((order.index(first), order.index(last)))
            keys.update(order[low : high + 1])
        else:
            raise RampitError("listing.no_such_pit", pit=name)
    return keys


def _words(selection: Selection, shifts: dict[str, NumberedShift]) -> Iterator[Phrase]:
    for shift in shifts.values():
        words = phrase("export.shift", number=shift.number, day=_day(shift.opened))
        yield phrase("export.of_rig", what=words, rig=shift.rig) if len(shifts) > 1 else words
    if selection.since and selection.until:
        yield phrase("export.between", since=_day(selection.since), until=_day(selection.until))
    elif selection.since:
        yield phrase("export.since", since=_day(selection.since))
    elif selection.until:
        yield phrase("export.until", until=_day(selection.until))
    if selection.pits:
        yield phrase("export.named", pits=some_of(selection.pits, _MOST_NAMED))


def _day(day: date) -> str:
    return f"{day:%d.%m.%Y}"


def typed_day(given: str | None) -> date | None:
    """Reads 31.12.2026 or 2026-12-31."""
    if given is None:
        return None
    dotted = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", given)
    try:
        return date(*map(int, reversed(dotted.groups()))) if dotted else date.fromisoformat(given)
    except ValueError:
        raise RampitError("export.bad_date", given=given[:40]) from None
