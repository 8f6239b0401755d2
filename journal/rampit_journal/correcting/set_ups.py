"""Corrects, inserts and withdraws the level's set-ups, in every pit whose shots rest on them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from rampit_calc.works.pit.queries import judge_changed_shots
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_schemas.api.corrections import CorrectSetUp, InsertSetUp, SetUpCommand
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.blows import LevelShot
from rampit_schemas.records.job import Benchmark, LevelSetUp


@correct.register
def correct_set_up(command: CorrectSetUp, context: CorrectionContext) -> None:
    record = context.standing(command.record)
    if isinstance(record.body, LevelShot):
        record = _set_up_of(record, context)
    if not isinstance(record.body, LevelSetUp):
        raise RefusedError("correcting.no_shot", seq=command.record)
    if _set_up(record, _given(command)) == record.body:
        raise RefusedError("refused.nothing_given")
    replace_benchmark(record, _given(command), command.confirmed, context)


def replace_benchmark(
    set_up: Record, given: Mapping[str, object], confirmed: bool, context: CorrectionContext
) -> None:
    with _judging({set_up.seq}, confirmed, context):
        context.replace(set_up, _set_up(set_up, given))


@correct.register
def insert_set_up(command: InsertSetUp, context: CorrectionContext) -> None:
    """The shot, and the later ones that were put on the same set-up, rest on the new one."""
    shot = context.standing(command.before)
    if not isinstance(shot.body, LevelShot):
        raise RefusedError("correcting.no_shot", seq=command.before)
    place, misplaced = context.chain.place_of(shot), None
    if command.keyed:
        misplaced = _set_up_of(shot, context) if command.keyed == "early" else _next_set_up(place, context)
    body, own = _set_up(misplaced, _given(command)), context.records(context.pit(shot.pit).id)
    with _judging({shot.ref, misplaced.seq if misplaced else shot.ref}, command.confirmed, context):
        passed = {record.seq for record in own[: [record.seq for record in own].index(shot.seq)]}
        shots = _shots_on(shot.ref, context)
        later = [
            s
            for s in shots
            if s.seq not in passed and (s.pit == shot.pit or context.chain.place_of(s) > place)
        ]
        after = place[0] if place[1] else place[0] - 1
        if shot.ref and later == shots and command.keyed != "late":
            raise RefusedError("correcting.set_up_there")
        _rest(later, context.write(None, None, action="insert", body=body, after=after), context)
        if misplaced:
            withdraw_set_up(misplaced, context)


def withdraw_set_up(set_up: Record, context: CorrectionContext) -> None:
    """The level had not moved, so its shots rest on the set-up before."""
    context.refuse_in_office("correcting.set_up_at_rig")
    earlier = context.chain.set_up_before(context.chain.place_of(set_up))
    shots = _shots_on(set_up.seq, context)
    context.void(set_up)
    _rest(shots, earlier.seq if earlier else None, context)


@contextmanager
def _judging(set_ups: set[int | None], confirmed: bool, context: CorrectionContext) -> Iterator[None]:
    context.refuse_in_office("correcting.set_up_at_rig")
    pit_ids = sorted({shot.pit or 0 for set_up in set_ups for shot in _shots_on(set_up, context)})
    before = [pit for pit in map(context.chain.pit, pit_ids) if pit and pit.status != "cancelled"]
    yield
    for pit in before:
        judge_changed_shots(pit, context.pit(pit.id), 0, confirmed)


def _shots_on(set_up: int | None, context: CorrectionContext) -> list[Record]:
    """Pit by pit, each in its order. Shots from before the first set-up rest on none."""
    records = (r for pit_id in context.chain.pits_resting_on(set_up) for r in context.records(pit_id))
    return [record for record in records if isinstance(record.body, LevelShot) and record.ref == set_up]


def _rest(shots: list[Record], set_up: int | None, context: CorrectionContext) -> None:
    for pit_id in dict.fromkeys(shot.pit for shot in shots):
        context.write(pit_id, set_up, action="set_up", shots=[s.seq for s in shots if s.pit == pit_id])


def _set_up_of(shot: Record, context: CorrectionContext) -> Record:
    if shot.ref is None:
        raise RefusedError("correcting.no_set_up")
    return context.standing(shot.ref)


def _next_set_up(place: tuple[int, int], context: CorrectionContext) -> Record:
    """Of those that were keyed."""
    chain = context.chain
    for seq in chain.seqs_of("level_set_up"):
        if seq > place[0] and (found := chain.latest_standing("level_set_up", seq + 1)) and found.seq == seq:
            return replace(found, body=chain.as_corrected(found))
    raise RefusedError("correcting.no_later_set_up")


def _given(command: SetUpCommand) -> dict[str, object]:
    given = {"name": command.benchmark, "level_m": command.level_m, "backsight_m": command.backsight_m}
    return {name: value for name, value in given.items() if value is not None}


def _set_up(was: Record | None, given: Mapping[str, object]) -> LevelSetUp:
    values = dict((was and vars(was.body)["benchmark"]) or {}, **given)
    if values and values.keys() != Benchmark.model_fields.keys():
        raise RefusedError("correcting.benchmark_incomplete")
    return LevelSetUp(benchmark=Benchmark.model_validate(values) if values else None)
