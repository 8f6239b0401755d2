"""Corrections. Each is a new record with its author and reason; the original stays."""

from typing import Literal

from rampit_calc.works.kinds import design_pit
from rampit_daemon.commands.context import handle, named_pit, named_record
from rampit_daemon.commands.levels import judge_shot
from rampit_daemon.commands.pits import refuse_if_taken
from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.read.chain import strikes_out
from rampit_schemas.api.commands import CorrectReadings, InsertBlow, RenumberPit, Signed, VoidRecords
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correctable, Correction, Record, kinds_with
from rampit_schemas.records.blows import Blow, LevelShot
from rampit_schemas.records.job import LevelSetUp
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.kinds import WORK_NAMED

_VOIDABLE = kinds_with(Trait.ENTRY | Trait.VOIDABLE)
_BEFORE_A_BLOW = ("blow", "stage_begun", *kinds_with(Trait.BEGINS))
_AS_BEGUN = ("rammer", "limits", "shots", "job", "ground", "crane_capacity_t")  # under any number


@handle.register
def renumber_pit(command: RenumberPit, tx: RigTransaction) -> None:
    """A scheduled number brings its own design, by which the pit is then judged."""
    pit, work_list, key = named_pit(command, tx), tx.state.work_list, pit_key(command.pit)
    if command.pit == pit.number:
        raise RefusedError("refused.nothing_given")
    if key != pit_key(pit.number) and pit.status != "backfilled":
        refuse_if_taken(work_list.begun.get(key))
    was, work = pit.design.plan, WORK_NAMED[pit.work]
    plan = was.model_copy(update={"pit": command.pit})
    if key != pit_key(pit.number):
        plan = plan.model_copy(update={"north_m": None, "east_m": None})
    design = pit.design.model_copy(update={"plan": plan})
    if key != pit_key(pit.number) and key in work_list.schedule:
        plan = _as_rammed(work_list.schedule[key], was, work_list.schedule.get(pit_key(was.pit)))
        due = design_pit(plan, tx.reread_site(), None, tx.state.reference)
        if tx.site.work_of(plan.kind) is not work:
            raise RefusedError("refused.not_for_work", pit=pit.number, work=work.title)
        design = due.model_copy(update={name: getattr(design, name) for name in _AS_BEGUN})
    opening = work.opening(design=design, trial=pit.trial)
    _correct(command, tx, named_record(pit.id, tx), "replace", opening)


@handle.register
def void_records(command: VoidRecords, tx: RigTransaction) -> None:
    for seq in sorted(set(command.records)):
        record = _standing(seq, tx)
        if _kind(record) not in _VOIDABLE:
            raise RefusedError("refused.cannot_void", seq=seq)
        _correct(command, tx, record, "void", None)


@handle.register
def insert_blow(command: InsertBlow, tx: RigTransaction) -> None:
    record = _standing(command.after, tx)
    if _kind(record) not in _BEFORE_A_BLOW or tx.chain.pit_of(record) is None:
        raise RefusedError("refused.cannot_insert", seq=command.after)
    _correct(command, tx, record, "insert_after", Blow(drop_m=command.drop_m))


@handle.register
def correct_readings(command: CorrectReadings, tx: RigTransaction) -> None:
    record = _standing(command.record, tx)
    match record.body:
        case LevelShot(on=on) if record.pit and (pit := tx.chain.pit(record.pit)):
            _correct(command, tx, record, "replace", LevelShot(on=on, readings_m=command.readings_m))
            judge_shot(tx.refold(pit), record.seq, command.confirmed)
        case LevelSetUp(benchmark=benchmark) if benchmark and len(command.readings_m) == 1:
            benchmark = benchmark.model_copy(update={"backsight_m": command.readings_m[0]})
            _correct(command, tx, record, "replace", LevelSetUp(benchmark=benchmark))
        case _:
            raise RefusedError("refused.no_readings_there", seq=command.record)


def _as_rammed(due: PlannedPit, was: PlannedPit, was_scheduled: PlannedPit | None) -> PlannedPit:
    """The rammer that was used, and a floor level that the foreman gave, are facts and not design."""
    typed_floor = was.floor_level_m != (was_scheduled and was_scheduled.floor_level_m)
    floor_level_m = was.floor_level_m if typed_floor else due.floor_level_m
    return due.model_copy(update={"rammer": was.rammer, "floor_level_m": floor_level_m})


def _kind(record: Record) -> str:
    inserted = isinstance(record.body, Correction) and record.body.action == "insert_after"
    return "blow" if inserted else record.body.kind


def _standing(seq: int, tx: RigTransaction) -> Record:
    record = named_record(seq, tx)
    pit_id = tx.chain.pit_of(record)
    if any(strikes_out(said) and said.pit == pit_id for said in tx.chain.about(seq)):
        raise RefusedError("refused.already_void", seq=seq)
    return record


def _correct(
    command: Signed,
    tx: RigTransaction,
    record: Record,
    action: Literal["void", "replace", "insert_after"],
    body: Correctable | None,
) -> None:
    correction = Correction(action=action, body=body, author=command.author, reason=command.reason)
    tx.write(correction, pit=tx.chain.pit_of(record), ref=record.seq)
