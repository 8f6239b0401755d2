"""Enters what arrives late on an office's own chain, so that it never forks a rig's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from rampit_calc import late
from rampit_journal import Journal
from rampit_journal.read.pit_index import PitIndex, RigPit
from rampit_journal.read.schedules import office_schedule
from rampit_journal.store.location import store_of
from rampit_journal.write.office import office_entry, turn
from rampit_schemas.api import commands
from rampit_schemas.clock import Clock, SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Body, Draft, Record, kinds_with
from rampit_schemas.records.job import Note, TrialWaived
from rampit_schemas.records.office import Addendum, AddendumWithdrawn, Late
from rampit_schemas.records.pits import ShaftSampled
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit

_LATEST_HOLDS = set(kinds_with(Trait.LATEST_HOLDS))


class _JustAfter(SystemClock):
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
    kinds = {body.kind for body in bodies} & _LATEST_HOLDS
    said = [record.time for chain in tx.journal.offices for record in chain.of_kinds(*kinds)] if kinds else []
    return _JustAfter(max(said)) if said and max(said) >= tx.clock.now() else tx.clock


OfTheJob = (
    commands.ReviseSchedule
    | commands.AttachSurvey
    | commands.RecordDensities
    | commands.RecordRefusals
    | commands.WaiveTrial
)
OfAPit = commands.ApprovePit | commands.NoteConcreting | commands.RecordShaft | commands.AddNote


def of_the_job(command: OfTheJob, tx: OfficeTransaction) -> list[Body]:
    match command:
        case commands.ReviseSchedule():
            return [*late.schedule_revised(command, tx.folder.site(), office_schedule(tx.journal))]
        case commands.AttachSurvey():
            return list(_surveyed(command, tx))
        case commands.RecordDensities():
            return [late.density_tested(command, tx.folder.site())]
        case commands.RecordRefusals():
            return [late.refusal_tested(command, tx.folder.site())]
        case commands.WaiveTrial():
            return [TrialWaived(designer=command.designer, document=command.document)]


def of_a_pit(command: OfAPit, number: str, tx: OfficeTransaction) -> list[Body]:
    rammed = _numbered(number, tx.index)
    return [Addendum(pit=rammed.begun().mark, body=_late(command, rammed.pit(), tx))]


def withdrawals(number: str, kind: str, signed: commands.Signed, tx: OfficeTransaction) -> list[Body]:
    """Of every addendum of this kind to the pit."""
    said = tx.journal.addenda(_numbered(number, tx.index).begun())
    marks = [r.mark for r in said if isinstance(r.body, Addendum) and r.body.body.kind == kind]
    if not marks:
        raise RampitError("office.nothing_to_withdraw", pit=number)
    return [AddendumWithdrawn(addendum=mark, author=signed.author, reason=signed.reason) for mark in marks]


def _late(command: OfAPit, pit: Pit, tx: OfficeTransaction) -> Late:
    match command:
        case commands.ApprovePit():
            return late.approved(command, pit)
        case commands.NoteConcreting():
            return late.concreted(pit, command.time, tx.clock.now())
        case commands.AddNote():
            return Note(text=command.text, author=command.author)
        case commands.RecordShaft():
            late.rammed_trial(pit)
            return ShaftSampled(shaft=command.shaft)


def _surveyed(command: commands.AttachSurvey, tx: OfficeTransaction) -> Iterator[Addendum]:
    for point in dict.fromkeys(command.points):
        rammed = tx.index.standing.get(pit_key(point.point))
        if rammed and (body := late.surveyed(point, command.source, rammed.pit())):
            yield Addendum(pit=rammed.begun().mark, body=body)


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
