"""Strikes out, replaces and inserts single records: blows, readings and portions."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from rampit_calc.works.pit.queries import judge_changed_shots
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.correcting.set_ups import replace_benchmark, withdraw_set_up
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
    """It goes last among the readings of that bottom, but before any from a later set-up."""
    reading, after = _reading(command), replace(context, pit_id=None).standing(command.after)
    if is_set_up := isinstance(after.body, LevelSetUp):
        pit = context.pit()
    elif isinstance(after.body, _FOLLOWED | RammerChanged) and after.pit:
        context.refuse_if_elsewhere(after.seq, after.pit)
        pit = context.pit(after.pit)
    else:
        raise RefusedError("correcting.cannot_follow", seq=command.after)
    if command.on == "floor" and pit.rammer.height_m is None:
        raise RefusedError("correcting.no_rammer_height", pit=pit.number)
    records = context.records(pit.id)
    start = _start(after, pit.id, context)
    place = next((k for k in range(start, len(records)) if _leaves_the_bottom(records[k])), len(records))
    set_up = None
    if isinstance(reading, LevelShot):
        set_up = after.seq if is_set_up else _set_up_at(after, place, records, context)
        others = (
            k
            for k in range(start, place)
            if isinstance(records[k].body, LevelShot) and records[k].ref != set_up
        )
        place = place if after.seq == pit.id else next(others, place)
    if reading in (record.body for record in records[start:place]):
        raise RefusedError("correcting.reading_there")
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


def _start(after: Record, pit_id: int, context: CorrectionContext) -> int:
    """The place next to it among the pit's records. The first blows may precede the beginning."""
    records = context.records(pit_id)
    if after.pit:
        return 0 if after.seq == pit_id else [record.seq for record in records].index(after.seq) + 1
    place = context.chain.place_of(after)
    if any(context.chain.place_of(closing) < place for closing in context.closings(pit_id)):
        raise RefusedError("correcting.cannot_follow", seq=after.seq)
    earlier = (
        k for k, r in enumerate(records) if Trait.WORK in r.body.traits and context.chain.place_of(r) < place
    )
    return max(earlier, default=-1) + 1


def _set_up_at(after: Record, end: int, records: Sequence[Record], context: CorrectionContext) -> int | None:
    """Where the level stood then; for a zero, by the first blow. With no set-up yet, the pit's nearest."""
    then = records[end : end + 1]
    if not isinstance(after.body, PitBegun):  # a missed blow comes after the shots of the one that it follows
        upto = records[: [record.seq for record in records].index(after.seq) + 1]
        then = [max((after, *(r for r in upto if isinstance(r.body, LevelShot))), key=context.chain.place_of)]
    if set_up := context.chain.set_up_before(*map(context.chain.place_of, then)):
        return set_up.seq
    if shots := [k for k, record in enumerate(records) if isinstance(record.body, LevelShot)]:
        return records[min(shots, key=lambda k: abs(k + 0.5 - end))].ref
    closings = (record for record in records[end:] if Trait.CLOSES in record.body.traits)
    set_up = context.chain.set_up_before(*map(context.chain.place_of, islice(closings, 1)))
    return set_up.seq if set_up else None
