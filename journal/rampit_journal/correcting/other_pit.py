"""Passes blows to another pit, and leaves each of the two open or closed as the crew really did."""

from itertools import groupby, takewhile
from typing import cast

from rampit_calc.works.corrections import in_force
from rampit_calc.works.pit.boundaries import at_next_pit, boundary
from rampit_journal.correcting.context import CorrectionContext
from rampit_journal.correcting.designs import designed
from rampit_journal.read.cache import closing_rules
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correction, Draft, Record
from rampit_schemas.records.blows import BlowAssigned, DepthTyped, Gap, LevelShot
from rampit_schemas.records.corrections import Move
from rampit_schemas.records.pits import (
    CentreMeasured,
    MoistureNoted,
    Outcome,
    PitClosed,
    PitResumed,
    StageBegun,
    StruckAfterClosing,
)
from rampit_schemas.records.traits import Trait
from rampit_schemas.records.upkeep import SPOILS_COUNT, SPOILS_DEPTH
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.kinds import refuse_foreign
from rampit_schemas.works.pit import Pit, PitBlow, Status


def move_to_pit(
    source: Pit, first: PitBlow, last: PitBlow, number: str, to_the_end: bool, context: CorrectionContext
) -> None:
    """The other pit takes over, open or closed as this one is, if it has had no work since the last blow."""
    if not {*SPOILS_COUNT, *SPOILS_DEPTH}.isdisjoint(source.lacks):  # the other pit would seem whole
        raise RefusedError("correcting.incomplete", pit=source.number)
    records = context.records(source.id)
    target, is_new = _target(number, source, first, context)
    to_the_end |= is_new and last.number == len(source.blows)
    takes_over = to_the_end and (is_new or _last_work(target.id, context).seq < first.seq)
    if takes_over and source.status == "open":
        context.refuse_in_office("correcting.close_at_rig", pit=source.number)
    moved = _with_their_records(source, records, first, last, takes_over)
    if (
        first.number == 1 and last.number < len(source.blows) and target.blows
    ):  # begun early, at its own floor
        floor = {shot.seq for shot in source.shots if shot.on == "floor"}
        moved = [record for record in moved if record.seq not in floor]
    _write_move(moved, source, target, (first.number, last.number), context)
    came_back = not is_new and _come_back(target, moved[0], context)

    emptied = first.number == 1 and last.number == len(source.blows)
    if emptied and (takes_over or source.status != "open"):
        context.write(source.id, source.id, action="void")
    elif takes_over:
        _close(source.id, "done", "", _last_work(source.id, context), context)
    if takes_over and source.status == "open":
        for closing in context.closings(target.id):
            context.void(closing)
    elif takes_over:
        closing = next(record for record in reversed(records) if isinstance(record.body, PitClosed))
        _close(target.id, source.status, source.closing_reason, closing, context)
    elif is_new or (came_back and context.pit(target.id).status != target.status):
        outcome = "done" if is_new else target.status
        _close(target.id, outcome, target.closing_reason, _last_work(target.id, context), context)


def _target(number: str, source: Pit, first: PitBlow, context: CorrectionContext) -> tuple[Pit, bool]:
    """The pit, and whether it is begun now."""
    if holder := context.holder(key := pit_key(number)):
        if holder[0] != context.chain.id:
            raise RefusedError("correcting.other_rig", pit=holder[1].number)
        if holder[1].id == source.id:
            raise RefusedError("correcting.same_pit", pit=source.number)
        return context.pit(holder[1].id), False
    context.refuse_in_office("correcting.begin_at_rig", pit=number)
    plan = context.schedule().get(key) or PlannedPit(pit=number)
    design = designed(plan, context, source.design.crane_capacity_t)
    design = design.model_copy(update={"edition": source.design.edition})
    shift = context.chain.latest_standing("shift_opened", before=first.seq) if source.shift_id else None
    opening = context.site().work_of(plan.kind).opening(design=design)
    return context.pit(context.write_body(Draft(opening, ref=shift.seq if shift else None))), True


def _with_their_records(
    pit: Pit, records: list[Record], first: PitBlow, last: PitBlow, takes_over: bool
) -> list[Record]:
    """From the zero before the first blow to the zero, stage or closing after the last."""
    seqs = [record.seq for record in records]
    begin, end = seqs.index(first.seq), seqs.index(last.seq) + 1
    zero = boundary(pit, records, first.number - 1, at_next_pit) if first.number > 1 else 0
    before = [
        record for record in records[zero:begin] if isinstance(record.body, LevelShot | DepthTyped | Gap)
    ]
    after = records[end : len(records) if takes_over else boundary(pit, records, last.number, at_next_pit)]
    if not takes_over:
        after = list(takewhile(lambda record: not isinstance(record.body, StageBegun | PitClosed), after))
    # A pause that began and ended among the blows, as for a change of shift, was the other pit's too.
    resumed = [k for k in range(begin, end) if Trait.RESUMES in records[k].body.traits]
    paused = {
        r.seq for r in records[begin : max(resumed, default=0) + 1] if Trait.BEGINS not in r.body.traits
    }
    measured = {r.seq for r in takewhile(lambda r: not isinstance(r.body, PitClosed), records[begin:])}
    return before + [
        record
        for record in (*records[begin:end], *after)
        if _is_work(record)
        or (record.body.traits & Trait.TURNS and record.seq in paused)
        or (takes_over and isinstance(record.body, CentreMeasured | MoistureNoted) and record.seq in measured)
    ]


def _is_work(record: Record) -> bool:
    return Trait.WORK in record.body.traits and not isinstance(record.body, BlowAssigned | StruckAfterClosing)


def _last_work(pit_id: int, context: CorrectionContext) -> Record:
    """Or its latest start. What was inserted has a later number than its place, and is passed over."""
    written = {r.seq for r in context.chain.pit_records(pit_id) if not isinstance(r.body, Correction)}
    work = (r for r in context.records(pit_id) if _is_work(r) or r.body.traits & Trait.STARTS)
    return [record for record in work if record.seq in written][-1]


def _write_move(
    moved: list[Record], source: Pit, target: Pit, blows: tuple[int, int], context: CorrectionContext
) -> None:
    """What was said of the records goes with them."""
    seqs, written = {record.seq for record in moved}, in_force(context.chain.pit_records(source.id))
    inserted = {
        r.seq: r for r in written if r.pit and isinstance(r.body, Correction) and "insert" in r.body.action
    }
    for seq, record in inserted.items():
        assert isinstance(record.body, Correction)
        follows = record.ref if record.body.after is None else record.body.after
        if follows in inserted and (seq in seqs) != (follows in seqs):  # nothing else gives its place
            raise RefusedError("correcting.inserted_apart", seq=seq)
    context.refuse_if_office_corrected(source.id, seqs)
    said = (r for r in written if isinstance(r.body, Correction | BlowAssigned) and r.seq not in inserted)
    move = Move(
        records=tuple(sorted({*seqs, *(record.seq for record in said if record.ref in seqs)})),
        from_pit=source.id,
        to_pit=target.id,
        from_number=source.number,
        to_number=target.number,
        first_blow=blows[0],
        last_blow=blows[1],
    )
    for record in moved:
        refuse_foreign(type(record.body), target)
    for pit in (source, target):
        context.write(pit.id, None, action="move", move=move)
    set_ups = {record.seq: record.ref for record in context.records(target.id)}
    shots = [r for r in moved if isinstance(r.body, LevelShot) and r.ref != set_ups[r.seq]]
    for set_up, same in groupby(shots, lambda shot: shot.ref):  # as corrections in the first pit had them
        context.write(target.id, set_up, action="set_up", shots=[shot.seq for shot in same])


def _come_back(pit: Pit, moved: Record, context: CorrectionContext) -> bool:
    """Work that follows a closing is another standing, if the pit was left or the crew rammed elsewhere."""
    records = context.records(pit.id)
    place = [record.seq for record in records].index(moved.seq)
    turns = [record for record in records[:place] if record.body.traits & Trait.TURNS]
    if not turns or not isinstance(closing := turns[-1].body, PitClosed):
        return False
    between = (seq for seq in context.chain.seqs_of("blow") if turns[-1].seq < seq < moved.seq)
    pits = (context.chain.pit_of(blow) for blow in map(context.chain.record, between) if blow)
    if closing.outcome != "left" and all(each in (None, pit.id) for each in pits):
        return False
    late = next((record for record in records[place:] if Trait.RESUMES in record.body.traits), None)
    if not isinstance(resumed := late.body if late else PitResumed(), PitResumed):
        return False
    if late:
        context.void(late)
    context.insert(pit.id, records[:place], resumed)
    return True


def _close(pit_id: int, status: Status, reason: str, dated_as: Record, context: CorrectionContext) -> None:
    pit = context.pit(pit_id)
    if pit.status == status and not context.at_rig:
        return
    context.refuse_in_office("correcting.close_at_rig", pit=pit.number)
    outcome = cast(Outcome, status)
    verdict = context.chain.as_if(pit_id, PitClosed(outcome=outcome, verdict="not_checked")).verdict
    closed = PitClosed(outcome=outcome, verdict=verdict, rules=closing_rules(pit), reason=reason)
    context.write_body(Draft(closed, pit=pit_id, ref=dated_as.seq))
