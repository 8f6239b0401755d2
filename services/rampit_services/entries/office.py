"""Enters what arrives late on an office's own chain, so that it never forks a rig's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import cast

from rampit_calc.late import JobView, entries_for
from rampit_calc.works.amendments import entry_words
from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import JOB_HEADER
from rampit_journal import Chain, Journal
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.read.chain import request_of
from rampit_journal.read.headers import headers_given
from rampit_journal.read.pit_index import PitIndex, RigPit
from rampit_journal.read.register import PitSummary
from rampit_journal.read.schedules import office_schedule, schedule_in_force
from rampit_journal.store.location import store_of
from rampit_journal.write.office import office_entry, turn
from rampit_reports.conflicts import by_label
from rampit_schemas.api import commands
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.records import Body, Correction, Draft, Record
from rampit_schemas.records.header import HeaderCorrected
from rampit_schemas.records.office import Addendum, AddendumWithdrawn, Late
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.kinds import refuse_foreign
from rampit_schemas.works.pit import GIVEN_UP, Pit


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
        for body in bodies:
            chain.go_on_from(chain.append(Draft(body)))
        return list(chain.written[-len(bodies) :])


def _in_order(tx: OfficeTransaction, bodies: Sequence[Body]) -> Clock:
    """Among chains the latest word holds, so this must not be dated before one that it replaces."""
    kinds = {body.kind for body in bodies if Trait.LATEST_HOLDS in body.traits}
    said = [record.time for chain in tx.journal.offices for record in chain.of_kinds(*kinds)] if kinds else []
    return _ClockJustAfter(max(said)) if said and max(said) >= tx.clock.now() else tx.clock


def late_bodies(
    command: commands.BaseCommand, number: str, tx: OfficeTransaction, rig: str | None = None
) -> list[Body]:
    """What is about a pit becomes an addendum to it. `number` is the pit of a command that needs one."""

    def standing_pit(name: str) -> Pit | None:
        return rammed.pit() if (rammed := tx.index.standing.get(pit_key(name))) else None

    def addendum(body: Body, pit: Pit) -> Addendum:
        refuse_foreign(type(body), pit)
        return Addendum(
            pit=pit_numbered(number or pit.number, tx.index, rig).begun().mark, body=cast(Late, body)
        )

    schedule = partial(office_schedule, tx.journal)
    job = JobView(
        tx.folder.site,
        schedule,
        lambda _: pit_numbered(number, tx.index, rig).pit(),
        standing_pit,
        tx.clock.now(),
        controls=partial(tx.journal.of_kinds, *CONTROL_KINDS),
        headers=partial(headers_given, tx.journal),
        header_corrections=partial(tx.journal.of_kinds, JOB_HEADER),
    )
    if number:
        command = command.model_copy(update={"pit_id": pit_numbered(number, tx.index, rig).summary.id})
    return [addendum(body, pit) if pit else body for body, pit, _ in entries_for(command, job)]


def withdrawals(number: str, kind: str, signed: commands.Signed, tx: OfficeTransaction) -> list[Body]:
    """Of every addendum of this kind to the pit."""
    said = tx.journal.addenda(pit_numbered(number, tx.index).begun())
    if not (found := [r for r in said if isinstance(r.body, Addendum) and r.body.body.kind == kind]):
        raise RampitError("office.nothing_to_withdraw", pit=number)
    return _withdrawn(found, signed, tx)


def _withdrawn(addenda: list[Record], signed: commands.Signed, tx: OfficeTransaction) -> list[Body]:
    """A correction goes with all that its command wrote, as the two sides of a move do."""
    fixes = (r for r in addenda if isinstance(r.body, Addendum) and isinstance(r.body.body, Correction))
    entries = {(record.chain, request_of(record)) for record in fixes}
    mates = (r for r in tx.journal.of_kinds("addendum") if (r.chain, request_of(r)) in entries)
    marks = dict.fromkeys(record.mark for record in (*addenda, *mates))
    return [AddendumWithdrawn(addendum=mark, author=signed.author, reason=signed.reason) for mark in marks]


def _last_correction(command: commands.Undo, rammed: RigPit, tx: OfficeTransaction) -> Record:
    """The last that any office made in the pit, of those that stand."""
    begun, decisions = rammed.begun(), rammed.chain.decisions
    added, standing = decisions.numbered(begun), tx.journal.addenda(begun)
    fixes = [r for r in decisions.as_own(begun) if isinstance(r.body, Correction | HeaderCorrected)]
    if not (last := next((fix for fix in reversed(fixes) if added.get(fix.seq) in standing), None)):
        raise RefusedError("correcting.none_of_office", pit=rammed.summary.number)
    if command.record not in (None, last.seq):
        raise RefusedError(
            "correcting.not_the_last", asked=command.record, entry=entry_words(last), seq=last.seq
        )
    return added[last.seq]


def correction_bodies(
    command: commands.Signed, number: str, tx: OfficeTransaction, rig: str | None = None
) -> list[Body]:
    """Each correction becomes an addendum. To strike out what an office added is to withdraw it."""
    rammed = pit_numbered(number, tx.index, rig)
    chain, bodies = rammed.chain, list[Body]()

    def holder(key: str) -> tuple[str, PitSummary] | None:
        claims = sorted(tx.index.claims.get(key, ()), key=lambda claim: claim.chain is not chain)
        return (claims[0].chain.id, claims[0].summary) if claims else None

    def append(draft: Draft) -> int:
        fix = draft.body
        assert isinstance(fix, Correction)
        if draft.pit is None:
            raise RefusedError("correcting.not_of_pit", seq=draft.ref, pit=number)
        named = (draft.pit, draft.ref, fix.after, *(fix.move.records if fix.move else ()))
        begun, last = chain.record(draft.pit), chain.record(max(filter(None, named)))
        assert begun
        assert last
        addendum = Addendum(
            pit=begun.mark, body=fix, ref=draft.ref, rests_on=last.mark, seen=chain.head().mark
        )
        bodies.append(addendum)
        return chain.decisions.suppose(begun, addendum)

    if isinstance(command, commands.Undo):
        return _withdrawn([_last_correction(command, rammed, tx)], command, tx)
    if isinstance(command, commands.VoidRecords):
        added, standing = chain.decisions.numbered(rammed.begun()), tx.journal.addenda(rammed.begun())
        if any(seq in added and added[seq] not in standing for seq in command.records):
            raise RefusedError("correcting.already_withdrawn")
        bodies += _withdrawn([added[seq] for seq in command.records if seq in added], command, tx)
        command = command.model_copy(update={"records": tuple(set(command.records) - added.keys())})
    schedule = partial(schedule_in_force, tx.journal)
    context = CorrectionContext(
        chain, command, rammed.summary.id, tx.folder.site, schedule, holder, append, at_rig=False
    )
    correct(command, context)
    return bodies


def pit_numbered(number: str, index: PitIndex, rig: str | None = None) -> RigPit:
    """That of the `rig`, or the pit that counts, or else the last that was backfilled, as a trial pit is."""
    conflict = index.conflicts.get(key := pit_key(number))
    if rig is None:
        if conflict and not conflict.stands:
            raise RampitError("office.in_conflict", pit=number)
        return index.standing.get(key) or likeliest(number, index.registers)
    claims = by_label(conflict) if conflict else {}
    own = {chain: pits for chain, pits in index.registers.items() if chain.rig == rig}
    if rig not in claims and all(pit.key != key for pits in own.values() for pit in pits.values()):
        rigs = ", ".join(claims) or likeliest(number, index.registers).chain.rig
        raise RampitError("office.not_a_claimant", pit=number, rig=rig, rigs=rigs)
    return claims.get(rig) or likeliest(number, own)


def likeliest(number: str, registers: Mapping[Chain, Mapping[int, PitSummary]]) -> RigPit:
    """The last pit that holds the number, or else that was backfilled, or else cancelled."""
    key = pit_key(number)
    found = [RigPit(c, pit) for c, pits in registers.items() for pit in pits.values() if pit.key == key]
    if not found:
        raise RampitError("listing.no_such_pit", pit=number)
    return min(reversed(found), key=lambda p: (p.summary.status in GIVEN_UP, p.summary.status == "cancelled"))
