"""Carries out the foreman's commands, or refuses them with the reason."""

from functools import partial

from rampit_calc.works.kinds import advise
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.commands import conditions, corrections, levels, notes, pits, shifts  # noqa: F401 - they register handlers
from rampit_daemon.commands.context import handle
from rampit_daemon.recording.opening import own_journal
from rampit_daemon.recording.transactions import CommandContext, RigTransaction, TransactionRunner
from rampit_daemon.state.clock import ShiftClock
from rampit_schemas.api.commands import Command
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import Record


def carry_out(command: Command, now: CommandContext, sitting: RigTransaction) -> None:
    sitting.now = now
    handle(command, sitting)


def command_offline(folder: SiteFolder, command: Command) -> list[Record]:
    """Where no daemon runs, by the same rules. Raises `JournalInUseError` if one does."""
    site, rig, clock = folder.site(), folder.rig(), ShiftClock(SystemClock())
    unseen = CommandContext(advise(None), "unknown", Sensing.of(rig, ()), fresh=False, readings_m=())
    with own_journal(folder, rig, clock) as writer:
        runner = TransactionRunner(writer, site, rig, folder, clock)
        earlier = runner.done_before(command.id) if command.id else []
        return earlier or runner.do(partial(carry_out, command, unseen), command.id).records
