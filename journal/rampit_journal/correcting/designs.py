"""Corrects a pit as a whole: its number, its design, its rammer and its outcome, or cancels it."""

from rampit_calc.works.job import with_site_depth
from rampit_calc.works.kinds import design_pit
from rampit_calc.works.pit.boundaries import boundary, on_other_rammer
from rampit_calc.works.pit.planning import adopted_reference, pick
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_schemas.api import commands
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.pits import PitBegun, PitClosed, RammerChanged
from rampit_schemas.works.design import PitDesign, PlannedPit, pit_key
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.pit import GIVEN_UP, Pit

_AS_BEGUN = ("rammer", "limits", "shots", "job", "ground", "crane_capacity_t", "edition")  # under any number
_TYPED = {"depth_m", "floor_level_m", "kind", "stone_m3"}


@correct.register
def renumber_pit(command: commands.RenumberPit, context: CorrectionContext) -> None:
    """A scheduled number brings its own design. With the pit's own number, even the floor's level."""
    pit, schedule, key = context.pit(), context.schedule(), pit_key(command.pit)
    was, is_other = pit.design.plan, key != pit_key(pit.number)
    if is_other and pit.status not in GIVEN_UP and (holder := context.holder(key)):
        raise RefusedError("refused.number_taken", pit=holder[1].number)
    plan = was.model_copy(
        update={"pit": command.pit, **({"north_m": None, "east_m": None} if is_other else {})}
    )
    design = pit.design.model_copy(update={"plan": plan})
    if (row := schedule.get(key)) and is_other:
        design = _redesigned(pit, _as_rammed(row, was, schedule.get(pit_key(was.pit))), context)
    elif row:
        floor_level_m = was.floor_level_m if row.floor_level_m is None else row.floor_level_m
        tied = row.model_copy(
            update={"pit": command.pit, "rammer": was.rammer, "floor_level_m": floor_level_m}
        )
        design = _redesigned(pit, tied, context)
        if design.plan == was and row.rammer not in (None, was.rammer):
            raise RefusedError("correcting.other_rammer", pit=pit.number, used=was.rammer, due=row.rammer)
    _begin_anew(pit, design, pit.trial, context)


@correct.register
def correct_design(command: commands.CorrectDesign, context: CorrectionContext) -> None:
    pit, given = context.pit(), command.model_dump(include=_TYPED, exclude_none=True)
    plan = pit.design.plan.model_copy(update=given)
    design = pit.design.model_copy(update={"plan": plan})
    if given.keys() - {"floor_level_m"}:
        if command.kind != pit.design.plan.kind:  # to give it again is to confirm that it takes no stone
            plan = plan.model_copy(update={"stone_m3": plan.stone_m3 or pit.design.idle_stone_m3})
        design = _redesigned(pit, plan, context)
    if command.stone_m3 and design.plan.stone_m3 is None:
        raise RefusedError("correcting.takes_no_stone", kind=design.plan.kind)
    _begin_anew(pit, design, pit.trial if command.trial is None else command.trial, context)


@correct.register
def cancel_pit(_: commands.CancelPit, context: CorrectionContext) -> None:
    if (pit := context.pit()).blows:
        raise RefusedError("correcting.has_blows", pit=pit.number, n=len(pit.blows))
    context.write(pit.id, pit.id, action="void")


@correct.register
def correct_outcome(command: commands.CorrectOutcome, context: CorrectionContext) -> None:
    """Only a pit that is given up needs a reason for that, and the correction's serves."""
    pit, outcome = context.pit(), command.outcome
    if pit.status == "open":
        raise RefusedError("correcting.not_closed", pit=pit.number)
    if outcome == pit.status:
        raise RefusedError("refused.nothing_given")
    if outcome == "done" and not pit.blows:
        raise RefusedError("refused.no_blows", pit=pit.number)
    if pit.status in GIVEN_UP and context.holder(pit_key(pit.number)):
        raise RefusedError("correcting.number_used_again", pit=pit.number)
    closing = context.closings(pit.id)[0]
    assert isinstance(closing.body, PitClosed)
    reason = command.reason if outcome in ("abandoned", "backfilled") else ""
    context.replace(closing, closing.body.model_copy(update={"outcome": outcome, "reason": reason}))


@correct.register
def correct_rammer(command: commands.CorrectRammer, context: CorrectionContext) -> None:
    """It holds up to the next change. A change to this rammer that was keyed early or late is moved here."""
    pit, first = context.blow(command.first)
    rammer = pick(context.site().rammers, command.rammer, "refused.unknown_rammer")
    change, blows = RammerChanged(name=command.rammer, rammer=rammer), first.number - 1
    changes = _rammer_changes(context.records(pit.id))
    earlier = [record for after, record in changes if after <= blows]
    keyed_here = any(after == blows for after, _ in changes)
    if first.rammer == rammer:
        if keyed_here or not earlier:
            raise RefusedError("refused.same_rammer", name=command.rammer)
        context.void(earlier[-1])
    for _, late in [each for each in changes if each[0] > blows][:1]:
        if late.body == change:
            context.void(late)
    if keyed_here and rammer == (pit.blows[blows - 1].rammer if blows else pit.design.rammer):
        for record in (record for after, record in changes if after == blows):
            context.void(record)
    elif keyed_here:
        context.replace(earlier[-1], change)
    elif not blows:
        plan = pit.design.plan.model_copy(update={"rammer": command.rammer})
        due = {"rammer": rammer, "expected_blows": designed(plan, context).expected_blows, "plan": plan}
        _begin_anew(pit, pit.design.model_copy(update=due), pit.trial, context)
    elif (now := context.pit(pit.id)).blows[blows].rammer != rammer:
        records = context.records(pit.id)
        context.insert(pit.id, records[: boundary(now, records, blows, on_other_rammer)], change)


def designed(
    plan: PlannedPit, context: CorrectionContext, crane_capacity_t: float | None = None
) -> PitDesign:
    reference = adopted_reference(context.chain.latest("reference_adopted"))
    return design_pit(plan, context.site(), crane_capacity_t, reference)


def _redesigned(pit: Pit, plan: PlannedPit, context: CorrectionContext) -> PitDesign:
    due, work = designed(plan, context), WORK_NAMED[pit.work]
    if context.site().work_of(plan.kind) is not work:
        raise RefusedError("refused.not_for_work", pit=pit.number, work=work.title)
    due = with_site_depth(due, context.schedule(), context.site())
    return due.model_copy(update={name: getattr(pit.design, name) for name in _AS_BEGUN})


def _begin_anew(pit: Pit, design: PitDesign, trial: bool, context: CorrectionContext) -> None:
    begun = context.standing(pit.id)
    assert isinstance(begun.body, PitBegun)
    same = all(
        getattr(design, name) == getattr(pit.design, name) for name in ("plan", "rammer", "idle_stone_m3")
    )
    if same and trial == pit.trial:
        raise RefusedError("refused.nothing_given")
    header = {"job": begun.body.design.job, "ground": begun.body.design.ground}  # has corrections of its own
    context.replace(begun, WORK_NAMED[pit.work].opening(design=design.model_copy(update=header), trial=trial))


def _as_rammed(due: PlannedPit, was: PlannedPit, was_scheduled: PlannedPit | None) -> PlannedPit:
    """The rammer that was used, and a floor level that the foreman gave, are facts and not design."""
    typed_floor = was.floor_level_m != (was_scheduled and was_scheduled.floor_level_m)
    floor_level_m = was.floor_level_m if typed_floor else due.floor_level_m
    return due.model_copy(update={"rammer": was.rammer, "floor_level_m": floor_level_m})


def _rammer_changes(records: list[Record]) -> list[tuple[int, Record]]:
    """Each with the number of blows before it."""
    changes, blows = [], 0
    for record in records:
        blows += isinstance(record.body, Blow)
        if isinstance(record.body, RammerChanged):
            changes.append((blows, record))
    return changes
