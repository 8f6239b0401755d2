"""Strikes out, replaces and inserts single records: blows, readings and portions."""

from collections.abc import Sequence

from rampit_calc.works.pit.queries import judge_changed_shots
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.correcting.set_ups import replace_benchmark, withdraw_set_up
from rampit_journal.exchange.decisions import OFFICE_SEQS
from rampit_schemas.api import commands
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correctable, Record
from rampit_schemas.records.blows import Blow, DepthTyped, Gap, LevelShot
from rampit_schemas.records.job import LevelSetUp
from rampit_schemas.records.pits import PitBegun, RammerChanged, StageBegun
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import phrase

_FOLLOWED = Blow | StageBegun | PitBegun


@correct.register
def void_records(command: commands.VoidRecords, context: CorrectionContext) -> None:
    for record in [context.standing(seq) for seq in sorted(set(command.records))]:
        if isinstance(record.body, LevelSetUp):
            withdraw_set_up(record, context)
        elif record.body.traits & (Trait.ENTRY | Trait.VOIDABLE):
            context.void(record)
        else:
            raise RefusedError("refused.cannot_void", seq=record.seq)


@correct.register
def insert_blow(command: commands.InsertBlow, context: CorrectionContext) -> None:
    record = context.standing(command.after)
    if not isinstance(record.body, _FOLLOWED) or record.pit is None:
        raise RefusedError("refused.cannot_insert", seq=command.after)
    pit = context.pit(record.pit)
    context.write(pit.id, record.seq, action="insert_after", body=Blow(drop_m=command.drop_m))


@correct.register
def correct_readings(command: commands.CorrectReadings, context: CorrectionContext) -> None:
    record = context.standing(command.record)
    match record.body:
        case LevelShot(on=on) if record.pit:
            shot = LevelShot(on=on, readings_m=command.readings_m)
            _replace_reading(record, shot, command.confirmed, context)
        case LevelSetUp(benchmark=benchmark) if benchmark and len(command.readings_m) == 1:
            replace_benchmark(record, {"backsight_m": command.readings_m[0]}, command.confirmed, context)
        case _:
            raise RefusedError("refused.no_readings_there", seq=command.record)


@correct.register
def correct_depth(command: commands.CorrectDepth, context: CorrectionContext) -> None:
    record, typed = context.standing(command.record), DepthTyped(depth_m=command.depth_m)
    if not isinstance(record.body, DepthTyped) or record.pit is None:
        raise RefusedError("correcting.no_typed_depth", seq=command.record)
    if typed == record.body:
        raise RefusedError("refused.nothing_given")
    _replace_reading(record, typed, command.confirmed, context)


@correct.register
def insert_reading(command: commands.InsertReading, context: CorrectionContext) -> None:
    reading, after = _reading(command), context.standing(command.after)
    if not isinstance(after.body, _FOLLOWED) or after.pit is None:
        raise RefusedError("correcting.cannot_follow", seq=command.after)
    pit, records = context.pit(after.pit), context.records(after.pit)
    if command.on == "floor" and pit.rammer.height_m is None:
        raise RefusedError("correcting.no_rammer_height", pit=pit.number)
    # The first blows may have been struck before the beginning, and assigned later.
    start = 0 if after.seq == pit.id else [record.seq for record in records].index(after.seq) + 1
    ends = (k for k in range(start, len(records)) if _leaves_the_bottom(records[k]))
    place = next(ends, len(records))
    if reading in (record.body for record in records[start:place]):
        raise RefusedError("correcting.reading_there")
    set_up = _set_up_at(place, records, context) if isinstance(reading, LevelShot) else None
    seq = context.insert(pit.id, records[:place], reading, set_up)
    judge_changed_shots(pit, context.pit(pit.id), seq, command.confirmed)


@correct.register
def correct_portion(command: commands.CorrectPortion, context: CorrectionContext) -> None:
    record = context.standing(command.record)
    if not isinstance(was := record.body, StageBegun):
        raise RefusedError("correcting.no_portion", seq=command.record)
    if was.rule.kind != "portion":
        raise RefusedError("refused.not_for_stage", stage=phrase(f"words.stage_{was.rule.kind}"))
    rule = was.rule.model_copy(update={"volume_m3": command.volume_m3 or was.rule.volume_m3})
    now = StageBegun(rule=rule, material=was.material if command.material is None else command.material)
    if now == was:
        raise RefusedError("refused.nothing_given")
    context.replace(record, now)


def _replace_reading(record: Record, body: Correctable, confirmed: bool, context: CorrectionContext) -> None:
    pit = context.pit(record.pit)
    context.replace(record, body)
    judge_changed_shots(pit, context.pit(pit.id), record.seq, confirmed)


def _reading(command: commands.InsertReading) -> LevelShot | DepthTyped:
    if command.readings_m and command.depth_m is None:
        return LevelShot(on=command.on, readings_m=command.readings_m)
    if command.readings_m is None and command.depth_m is not None and command.on == "rammer":
        return DepthTyped(depth_m=command.depth_m)
    raise RefusedError("correcting.one_reading")


def _leaves_the_bottom(record: Record) -> bool:
    """After this record, a reading may be of something else."""
    moves_on = isinstance(record.body, Blow | StageBegun | RammerChanged | Gap)
    return moves_on or Trait.CLOSES in record.body.traits


def _set_up_at(place: int, records: Sequence[Record], context: CorrectionContext) -> int | None:
    """That of the pit's nearest shot, or else the last one before the pit was closed."""
    if shots := [k for k, record in enumerate(records) if isinstance(record.body, LevelShot)]:
        return records[min(shots, key=lambda k: abs(k + 0.5 - place))].ref
    closings = (record.seq for record in records[place:] if Trait.CLOSES in record.body.traits)
    set_up = context.chain.set_up_before((next(closings, OFFICE_SEQS), 0))
    return set_up.seq if set_up else None
