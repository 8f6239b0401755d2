"""Where the handlers of commands are registered, and what most of them need to know first."""

from functools import singledispatch

from rampit_calc.late import JobView, entries_for
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.api.commands import BaseCommand, PitCommand
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit


@singledispatch
def handle(command: BaseCommand, sitting: RigTransaction) -> None:
    """Writes a command's records. Its handler is marked `@handle.register`, or is in `rampit_calc.late`."""

    def standing_pit(number: str) -> Pit | None:
        summary = sitting.worksite.programme.begun.get(pit_key(number))
        return sitting.entry.pit(summary.id) if summary else None

    job = JobView(
        site=sitting.reread_site,
        schedule=lambda: sitting.worksite.programme.schedule,
        named_pit=lambda command: named_pit(command, sitting),
        standing_pit=standing_pit,
        now=sitting.clock.now(),
        now_doubtful=sitting.clock.is_doubtful(),
    )
    for body, pit, origin in entries_for(command, job):
        sitting.write(body, pit=pit.id if pit else None, origin=origin)


def open_pit(sitting: RigTransaction) -> Pit:
    if (pit := sitting.worksite.open_pit) is None:
        raise RefusedError("refused.no_open_pit")
    return pit


def named_pit(command: PitCommand, sitting: RigTransaction) -> Pit:
    if command.pit_id is None:
        if sitting.worksite.pit is None:
            raise RefusedError("refused.no_open_pit")
        return sitting.worksite.pit
    if (pit := sitting.entry.pit(command.pit_id)) is None:
        raise RefusedError("refused.no_such_pit", pit_id=command.pit_id)
    return pit


def named_record(seq: int, sitting: RigTransaction) -> Record:
    if (record := sitting.entry.record(seq)) is None:
        raise RefusedError("refused.no_such_record", seq=seq)
    return record
