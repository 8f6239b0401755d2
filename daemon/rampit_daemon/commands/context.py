"""Where the handlers of commands are registered, and what most of them need to know first."""

from functools import singledispatch

from rampit_calc.late import JobView, entries_for
from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal import Journal
from rampit_journal.read.headers import headers_given
from rampit_schemas.api.commands import BaseCommand, PitCommand
from rampit_schemas.errors import RefusedError
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit


@singledispatch
def handle(command: BaseCommand, tx: RigTransaction) -> None:
    """Writes a command's records. Its handler is marked `@handle.register`, or is in `rampit_calc.late`."""

    def standing_pit(number: str) -> Pit | None:
        summary = tx.state.work_list.begun.get(pit_key(number))
        return tx.chain.pit(summary.id) if summary else None

    job = JobView(
        site=tx.reread_site,
        schedule=lambda: tx.state.work_list.schedule,
        named_pit=lambda command: named_pit(command, tx),
        standing_pit=standing_pit,
        now=tx.clock.now(),
        now_doubtful=tx.clock.is_doubtful(),
        controls=lambda: Journal(tx.chain.connection).readable(*CONTROL_KINDS),
        headers=lambda: headers_given(Journal(tx.chain.connection)),
        header_corrections=lambda: tx.state.work_list.headers,
    )
    for body, pit, origin in entries_for(command, job):
        tx.write(body, pit=pit.id if pit else None, origin=origin)


def open_pit(tx: RigTransaction) -> Pit:
    if (pit := tx.state.open_pit) is None:
        raise RefusedError("refused.no_open_pit")
    return pit


def named_pit(command: PitCommand, tx: RigTransaction) -> Pit:
    if command.pit_id is None:
        if tx.state.pit is None:
            raise RefusedError("refused.no_open_pit")
        return tx.state.pit
    if (pit := tx.chain.pit(command.pit_id)) is None:
        raise RefusedError("refused.no_such_pit", pit_id=command.pit_id)
    return pit
