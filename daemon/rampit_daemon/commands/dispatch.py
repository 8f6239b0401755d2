"""Carries out the foreman's commands, or refuses them with the reason."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rampit_calc.works.kinds import advise
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.commands import corrections, levels, notes, pits, shifts
from rampit_daemon.commands.context import CommandContext
from rampit_daemon.recording.opening import own_journal
from rampit_daemon.recording.transactions import RigTransaction, TransactionRunner
from rampit_daemon.state.clock import ShiftClock
from rampit_schemas.api import commands
from rampit_schemas.api.commands import Command
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import Record

_ORDERS: dict[type, Callable[[Any, RigTransaction], None]] = {
    commands.OpenShift: shifts.open_shift,
    commands.SetTime: shifts.set_time,
    commands.CloseShift: shifts.close_shift,
    commands.ReviseSchedule: shifts.revise_schedule,
    commands.TakeSchedule: notes.take_schedule,
    commands.SetAside: shifts.set_aside,
    commands.BeginPit: pits.begin_pit,
    commands.BeginStage: pits.begin_stage,
    commands.ChangeRammer: pits.change_rammer,
    commands.ClosePit: pits.close_pit,
    commands.ApprovePit: notes.approve_pit,
    commands.TypeDepth: levels.type_depth,
    commands.AskShot: levels.ask_shot,
    commands.Hold: levels.hold,
    commands.AssignBlows: pits.assign_blows,
    commands.NoteCentre: notes.note_centre,
    commands.NoteMoisture: notes.note_moisture,
    commands.NoteConcreting: notes.note_concreting,
    commands.AddNote: notes.add_note,
    commands.Acknowledge: notes.acknowledge,
    commands.AttachSurvey: notes.attach_survey,
    commands.RecordShaft: notes.record_shaft,
    commands.RecordLoadTest: notes.record_load_test,
    commands.AdoptReference: notes.adopt_reference,
    commands.WaiveTrial: notes.waive_trial,
    commands.RecordDensities: notes.record_densities,
    commands.RecordRefusals: notes.record_refusals,
    commands.RenumberPit: corrections.renumber_pit,
    commands.VoidRecords: corrections.void_records,
    commands.InsertBlow: corrections.insert_blow,
    commands.CorrectReadings: corrections.correct_readings,
}


def carry_out(command: commands.Command, now: CommandContext, sitting: RigTransaction) -> None:
    match command:
        case commands.SetUpLevel():
            levels.set_up_level(command, now, sitting)
        case commands.TakeShot():
            levels.take_shot(command, now, sitting)
        case commands.AddBlow():
            pits.add_blow(command, now, sitting)
        case _:
            _ORDERS[type(command)](command, sitting)


# Carries out a command on a site where no daemon runs, at the same desk and by the same rules.


def command_offline(folder: SiteFolder, command: Command) -> list[Record]:
    site, rig, clock = folder.site(), folder.rig(), ShiftClock(SystemClock())
    unseen = CommandContext(advise(None), "unknown", Sensing.of(rig, ()), fresh=False, readings_m=())
    with own_journal(folder, rig, clock) as writer:
        runner = TransactionRunner(writer, site, rig, folder, clock)
        earlier = runner.done_before(command.id) if command.id else []
        return earlier or runner.do(partial(carry_out, command, unseen), command.id).records
