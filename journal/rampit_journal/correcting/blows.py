"""Moves blows to another stage or pit, or puts a stage in, where a key was forgotten or mistimed."""

from itertools import takewhile

from rampit_calc.works.pit.boundaries import boundary, on_new_surface
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.correcting.other_pit import move_to_pit
from rampit_schemas.api.commands import InsertDugOut, MoveBlows
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.pits import StageBegun
from rampit_schemas.works.design import StageKind, StageRule
from rampit_schemas.works.kinds import WORK_NAMED, refuse_foreign
from rampit_schemas.works.pit import Pit, PitBlow, Stage


@correct.register
def move_blows(command: MoveBlows, context: CorrectionContext) -> None:
    if [command.to_pit, command.to_stage, command.new_stage].count(None) != 2:
        raise RefusedError("correcting.one_place")
    if command.volume_m3 and command.new_stage != "portion":
        raise RefusedError("correcting.volume_of_portion")
    pit, first = context.blow(command.first)
    place = next(k for k, stage in enumerate(pit.stages) if first in stage.blows)
    last = pit.blows[-1] if command.to_pit else pit.stages[place].blows[-1]
    if command.last:
        other, last = context.blow(command.last)
        if other.id != pit.id:
            raise RefusedError("correcting.not_of_pit", seq=command.last, pit=pit.number)
    if last.number < first.number:
        raise RefusedError("correcting.last_before_first", first=first.number, last=last.number)
    if command.to_pit:
        move_to_pit(pit, first, last, command.to_pit, command.last is None, context)
    else:
        _to_stage(pit, place, first, last, command, context)


@correct.register
def insert_dug_out(command: InsertDugOut, context: CorrectionContext) -> None:
    """It takes the place of a finishing that has no blows, or that was keyed as dug out before the last."""
    pit = context.pit()
    if not pit.blows:
        raise RefusedError("refused.no_blows", pit=pit.number)
    ends = {command.before, *(closing.seq for closing in context.closings(pit.id))}
    before = list(takewhile(lambda record: record.seq not in ends, context.records(pit.id)))
    seqs, shots = [record.seq for record in before], [shot.seq for shot in pit.shots]
    if command.before and (command.before not in shots or pit.blows[-1].seq not in seqs):
        raise RefusedError("correcting.dug_after_blows")
    stages, last = list(pit.stages), pit.stage
    if (
        last.dug_out
        and last.seq in seqs
        and not last.blows
        and {*seqs[seqs.index(last.seq) :]}.isdisjoint(shots)
    ):
        raise RefusedError("refused.nothing_given")
    if last.kind == "finish" and (last.dug_out or not last.blows):
        context.void(_key(stages.pop(), pit, context))
    context.insert(pit.id, before, StageBegun(rule=_rule("finish", None, stages, pit), dug_out=True))


def _to_stage(
    pit: Pit, place: int, first: PitBlow, last: PitBlow, command: MoveBlows, context: CorrectionContext
) -> None:
    """Blows keep their order, so it is a stage's beginning that moves."""
    stage, goal = pit.stages[place], command.to_stage and command.to_stage - 1
    from_start, to_end = first.seq == stage.blows[0].seq, last.seq == stage.blows[-1].seq
    if goal is not None and goal >= len(pit.stages):
        raise RefusedError("correcting.no_such_stage", pit=pit.number, n=len(pit.stages))
    if goal == place:
        raise RefusedError("correcting.same_stage", stage=place + 1)
    if goal == place - 1 and from_start and last.number <= stage.blows[-1].number:
        still_due = stage.dug_out or (stage is pit.stage and pit.status == "open")
        _shift(stage, last.number if still_due or not to_end else None, pit, context)
    elif goal not in (None, place + 1) or not to_end:
        raise RefusedError(
            "correcting.out_of_order", first=stage.blows[0].number, last=stage.blows[-1].number
        )
    elif from_start and not place:
        raise RefusedError("correcting.first_stage", pit=pit.number)
    elif command.new_stage:
        others = [each for each in pit.stages if not (from_start and each is stage)]
        begun = StageBegun(rule=_rule(command.new_stage, command.volume_m3, others, pit))
        if not from_start:
            _begin_stage(begun, first.number - 1, pit.id, context)
        elif stage.kind == begun.rule.kind and not stage.dug_out:
            raise RefusedError("correcting.same_stage", stage=place + 1)
        else:
            context.replace(_key(stage, pit, context), begun)
    else:
        if from_start:
            context.void(_key(stage, pit, context))
        _shift(pit.stages[place + 1], first.number - 1, pit, context)


def _key(stage: Stage, pit: Pit, context: CorrectionContext) -> Record:
    return next(record for record in context.records(pit.id) if record.seq == stage.seq)


def _shift(stage: Stage, blows: int | None, pit: Pit, context: CorrectionContext) -> None:
    """The stage begins after so many blows, or with None, not at all."""
    key = _key(stage, pit, context)
    assert isinstance(key.body, StageBegun)
    context.void(key)
    if blows is not None:
        _begin_stage(key.body, blows, pit.id, context)


def _begin_stage(begun: StageBegun, blows: int, pit_id: int, context: CorrectionContext) -> None:
    records = context.records(pit_id)
    context.insert(pit_id, records[: boundary(context.pit(pit_id), records, blows, on_new_surface)], begun)


def _rule(kind: StageKind, volume_m3: float | None, begun: list[Stage], pit: Pit) -> StageRule:
    """The design's first of that kind that has not been begun, or else the usual one."""
    refuse_foreign(kind, pit)
    due = [rule for rule in pit.design.stages if rule.kind == kind]
    usual = [rule for rule in WORK_NAMED[pit.work].stages if rule.kind == kind]
    rule = [*due[sum(stage.kind == kind for stage in begun) :], *due, *usual][0]
    if rule.to_depth and pit.design_depth_m is None:
        raise RefusedError("refused.no_design_depth", pit=pit.number)
    return rule.model_copy(update={"volume_m3": volume_m3 or rule.volume_m3})
