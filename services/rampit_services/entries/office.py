"""Enters what arrives late on an office's own chain, so that it never forks a rig's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import cast

from rampit_calc.late import JobView, entries_for
from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import JOB_HEADER
from rampit_journal import Journal
from rampit_journal.read.headers import headers_given
from rampit_journal.read.pit_index import PitIndex, RigPit
from rampit_journal.read.schedules import office_schedule
from rampit_journal.store.location import store_of
from rampit_journal.write.office import office_entry, turn
from rampit_schemas.api import commands
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Body, Draft, Record
from rampit_schemas.records.office import Addendum, AddendumWithdrawn, Late
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.kinds import refuse_foreign
from rampit_schemas.works.pit import Pit


class _ClockJustAfter(SystemClock):
    """Where this computer's clock is behind another office's. One of the two is wrong."""

    def __init__(self, latest: datetime) -> None:
        super().__init__()
        self._latest = latest

    def now(self) -> datetime:
        return self._latest + timedelta(seconds=1)

    def is_doubtful(self) -> bool:
        return True


@dataclass
class OfficeTransaction:
    """One turn at an office's journal: read it, decide, and append to the office's own chain."""

    folder: SiteFolder
    journal: Journal
    clock: Clock

    @cached_property
    def index(self) -> PitIndex:
        return PitIndex(self.journal)


def enter(folder: SiteFolder, decide: Callable[[OfficeTransaction], Sequence[Body]]) -> list[Record]:
    """All that `decide` gives is written, or nothing. With nothing to write, no chain is begun."""
    store, clock = store_of(folder), SystemClock()
    with turn(store) as connection:
        if not (bodies := decide(tx := OfficeTransaction(folder, Journal(connection), clock))):
            return []
        chain = office_entry(connection, store, _in_order(tx, bodies))
        return [chain.append(Draft(body)) for body in bodies]


def _in_order(tx: OfficeTransaction, bodies: Sequence[Body]) -> Clock:
    """Among chains the latest word holds, so this must not be dated before one that it replaces."""
    kinds = {body.kind for body in bodies if Trait.LATEST_HOLDS in body.traits}
    said = [record.time for chain in tx.journal.offices for record in chain.of_kinds(*kinds)] if kinds else []
    return _ClockJustAfter(max(said)) if said and max(said) >= tx.clock.now() else tx.clock


def late_bodies(command: commands.BaseCommand, number: str, tx: OfficeTransaction) -> list[Body]:
    """What is about a pit becomes an addendum to it. `number` is the pit of a command that needs one."""

    def standing_pit(name: str) -> Pit | None:
        return rammed.pit() if (rammed := tx.index.standing.get(pit_key(name))) else None

    def addendum(body: Body, pit: Pit) -> Addendum:
        refuse_foreign(type(body), pit)
        return Addendum(pit=_numbered(number or pit.number, tx.index).begun().mark, body=cast(Late, body))

    schedule = partial(office_schedule, tx.journal)
    job = JobView(
        tx.folder.site,
        schedule,
        lambda _: _numbered(number, tx.index).pit(),
        standing_pit,
        tx.clock.now(),
        controls=partial(tx.journal.of_kinds, *CONTROL_KINDS),
        headers=partial(headers_given, tx.journal),
        header_corrections=partial(tx.journal.of_kinds, JOB_HEADER),
    )
    if number:
        command = command.model_copy(update={"pit_id": _numbered(number, tx.index).summary.id})
    return [addendum(body, pit) if pit else body for body, pit, _ in entries_for(command, job)]


def withdrawals(number: str, kind: str, signed: commands.Signed, tx: OfficeTransaction) -> list[Body]:
    """Of every addendum of this kind to the pit."""
    said = tx.journal.addenda(_numbered(number, tx.index).begun())
    marks = [r.mark for r in said if isinstance(r.body, Addendum) and r.body.body.kind == kind]
    if not marks:
        raise RampitError("office.nothing_to_withdraw", pit=number)
    return [AddendumWithdrawn(addendum=mark, author=signed.author, reason=signed.reason) for mark in marks]


def _numbered(number: str, index: PitIndex) -> RigPit:
    """The pit that counts, or else the last that was backfilled, as a trial pit is."""
    if rammed := index.standing.get(key := pit_key(number)):
        return rammed
    if key in index.conflicts:
        raise RampitError("office.in_conflict", pit=number)
    given_up = [
        RigPit(c, pit) for c, pits in index.registers.items() for pit in pits.values() if pit.key == key
    ]
    if not given_up:
        raise RampitError("listing.no_such_pit", pit=number)
    return given_up[-1]
