"""Commands that begin, steer and close a pit, and count its blows by hand."""

from dataclasses import replace

from rampit_calc.works.corrections import SHORTEST_CYCLE_S, in_force
from rampit_calc.works.job import with_site_depth
from rampit_calc.works.kinds import design_pit, first_edition_checks, stage_end
from rampit_calc.works.pit import first_edition
from rampit_calc.works.pit.planning import pick
from rampit_calc.works.verdict import worst
from rampit_daemon.commands.context import handle, named_pit, open_pit
from rampit_daemon.commands.handover import join_open_shift, resume
from rampit_daemon.recording.own_records import give_up_on_set
from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.read.cache import closing_rules
from rampit_journal.read.register import PitSummary
from rampit_schemas.api.commands import (
    AddBlow,
    AssignBlows,
    BeginPit,
    BeginStage,
    ChangeRammer,
    ClosePit,
    RamAgain,
)
from rampit_schemas.errors import QueriedError, ReasonNeededError, RefusedError
from rampit_schemas.records.blows import Blow, BlowAssigned
from rampit_schemas.records.pits import PitClosed, RammedAgain, RammerChanged, StageBegun
from rampit_schemas.texts import phrase
from rampit_schemas.works.design import PASSES, PlannedPit, StageKind, StageRule, pit_key
from rampit_schemas.works.kinds import WORK_NAMED, refuse_foreign
from rampit_schemas.works.pit import GIVEN_UP, Pit, Status
from rampit_schemas.works.pit_phrases import check_phrase

_DESIGN_KEYS = {"depth_m", "floor_level_m", "kind", "rammer", "stone_m3"}
_CAN_BECOME: dict[Status, tuple[Status, ...]] = {
    "open": ("done", "left", "abandoned", "backfilled"),
    "left": ("abandoned", "backfilled"),
    "done": ("abandoned", "backfilled"),
    "abandoned": ("backfilled",),
    "backfilled": (),
    "cancelled": (),
}


@handle.register
def begin_pit(command: BeginPit, tx: RigTransaction) -> None:
    state = tx.state
    if pit := state.open_pit:
        raise RefusedError("refused.pit_open", pit=pit.number)
    plan = _plan(command, tx)
    earlier = state.work_list.begun.get(pit_key(plan.pit))
    if earlier and earlier.status == "left":
        _resume(command, earlier, tx)
        return
    refuse_if_taken(earlier)
    design = design_pit(plan, tx.reread_site(), tx.rig.crane_capacity_t, state.reference)
    design = with_site_depth(design, state.work_list.schedule, tx.site)
    opening = tx.site.work_of(plan.kind).opening(design=design, trial=command.trial)
    tx.write(opening, ref=state.shift.id if state.shift else None)


def refuse_if_taken(earlier: PitSummary | None) -> None:
    if earlier and earlier.status not in GIVEN_UP:
        raise RefusedError("refused.number_taken", pit=earlier.plan.pit)


@handle.register
def begin_stage(command: BeginStage, tx: RigTransaction) -> None:
    pit = open_pit(tx)
    if not pit.stage.blows and not pit.stage.dug_out:
        raise RefusedError("refused.stage_empty", stage=phrase(f"words.stage_{pit.stage.kind}"))
    rule = _rule(command, pit)
    if rule.to_depth and pit.design_depth_m is None:
        raise RefusedError("refused.no_design_depth", pit=pit.number)
    if (command.dug_out and rule.kind != "finish") or (command.volume_m3 and rule.kind != "portion"):
        raise RefusedError("refused.not_for_stage", stage=phrase(f"words.stage_{rule.kind}"))
    if pit.stage.kind != "finish" and not _has_ended(pit) and not command.confirmed:
        raise QueriedError("refused.stage_not_ended", stage=phrase(f"words.stage_{pit.stage.kind}"))
    if command.volume_m3:
        rule = rule.model_copy(update={"volume_m3": command.volume_m3})
    tx.write(StageBegun(rule=rule, material=command.material, dug_out=command.dug_out), pit=pit.id)


def _has_ended(pit: Pit) -> bool:
    """Also where it had by a repeated zero, so that a program that went on to the next stage still can."""
    if (shift_m := first_edition.depth_shift_m(pit)) and (depth_m := pit.design_depth_m):
        plan = pit.design.plan.model_copy(update={"depth_m": depth_m - shift_m})
        pit = replace(pit, design=pit.design.model_copy(update={"plan": plan}))
    return stage_end(pit) is not None


@handle.register
def ram_again(command: RamAgain, tx: RigTransaction) -> None:
    pit = named_pit(command, tx)
    if pit.status in ("open", "left"):
        raise RefusedError("refused.not_done", pit=pit.number)
    if pit.status not in ("done", "abandoned"):
        raise RefusedError(
            "refused.already_closed", pit=pit.number, status=phrase(f"words.status_{pit.status}")
        )
    if pit.concreted:
        raise RefusedError("acceptance.concreted", pit=pit.number)
    if in_hand := tx.state.open_pit:
        raise RefusedError("refused.pit_open", pit=in_hand.number)
    if not pit.blows:
        raise RefusedError("refused.no_blows", pit=pit.number)
    rule = _rule_again(command, pit)
    failed = (t.entry for t in pit.tests if t.verdict == "deviates" and t.state in ("holds", "dropped"))
    tx.write(RammedAgain(author=command.author, reason=command.reason, answers=tuple(failed)), pit=pit.id)
    join_open_shift(pit, tx)
    tx.write(StageBegun(rule=rule, material=command.material), pit=pit.id)


def _rule_again(command: RamAgain, pit: Pit) -> StageRule:
    kind = command.kind or ("portion" if command.volume_m3 else None)
    passes = (s.rule for s in reversed(pit.stages) if s.kind in PASSES and kind in (None, s.kind))
    rule = next(passes, None) or _usual_rule(kind or pit.stages[0].kind, pit)
    if rule.kind == "finish" and pit.stage.kind == "finish" and (pit.stage.blows or pit.stage.dug_out):
        raise RefusedError("acceptance.finishing_again")
    if rule.kind == "portion" and not command.volume_m3:
        raise RefusedError("acceptance.volume_needed")
    if rule.kind != "portion" and (command.volume_m3 or command.material):
        raise RefusedError("refused.not_for_stage", stage=phrase(f"words.stage_{rule.kind}"))
    if rule.to_depth and pit.design_depth_m is None:
        if rule.kind != "portion":
            raise RefusedError("refused.no_design_depth", pit=pit.number)
        rule = rule.model_copy(update={"to_depth": False})
    return rule.model_copy(update={"volume_m3": command.volume_m3})


@handle.register
def change_rammer(command: ChangeRammer, tx: RigTransaction) -> None:
    pit, rammer = (
        open_pit(tx),
        pick(tx.reread_site().rammers, command.rammer, "refused.unknown_rammer"),
    )
    if rammer == pit.rammer:
        raise RefusedError("refused.same_rammer", name=command.rammer)
    tx.write(RammerChanged(name=command.rammer, rammer=rammer), pit=pit.id)


@handle.register
def close_pit(command: ClosePit, tx: RigTransaction) -> None:
    pit = named_pit(command, tx)
    if command.outcome not in _CAN_BECOME[pit.status]:
        raise RefusedError(
            "refused.already_closed", pit=pit.number, status=phrase(f"words.status_{pit.status}")
        )
    if command.outcome == "done" and not pit.blows:
        raise RefusedError("refused.no_blows", pit=pit.number)
    closed = tx.chain.as_if(pit.id, PitClosed(outcome=command.outcome, verdict="not_checked"))
    if not command.reason:
        _ask_for_reason(closed)
    tx.write(
        PitClosed(
            outcome=command.outcome, verdict=closed.verdict, rules=closing_rules(pit), reason=command.reason
        ),
        pit=pit.id,
    )


def _resume(command: BeginPit, left: PitSummary, tx: RigTransaction) -> None:
    """It keeps its design, so another one must not seem to have been taken."""
    given, pit = command.model_dump(include=_DESIGN_KEYS, exclude_none=True), tx.chain.pit(left.id)
    if left.plan.model_copy(update=given) != left.plan or (command.trial and not (pit and pit.trial)):
        raise RefusedError("refused.design_kept", pit=left.plan.pit)
    assert pit
    resume(pit, tx)


def _plan(command: BeginPit, tx: RigTransaction) -> PlannedPit:
    work_list = tx.state.work_list
    if command.pit:
        plan = work_list.schedule.get(pit_key(command.pit), PlannedPit(pit=command.pit))
    elif work_list.next_pit:
        plan = work_list.next_pit
    else:
        raise RefusedError("refused.no_next_pit")
    return plan.model_copy(update=command.model_dump(include=_DESIGN_KEYS, exclude_none=True))


def _rule(command: BeginStage, pit: Pit) -> StageRule:
    """The design's own rule for that kind of stage, or else the usual one."""
    kind = command.kind or ("finish" if command.dug_out else "portion" if command.volume_m3 else None)
    planned = pit.next_stage
    if planned and kind in (None, planned.kind):
        return planned
    if kind is None:
        raise RefusedError("refused.no_next_stage", pit=pit.number)
    return _usual_rule(kind, pit)


def _usual_rule(kind: StageKind, pit: Pit) -> StageRule:
    refuse_foreign(kind, pit)
    return next(rule for rule in (*pit.design.stages, *WORK_NAMED[pit.work].stages) if rule.kind == kind)


def _ask_for_reason(pit: Pit) -> None:
    """Only where release 0.1.0 asked for one too, so that a program that closed a pit still can."""
    if pit.status in ("abandoned", "backfilled"):
        raise ReasonNeededError(
            "refused.reason_needed", pit=pit.number, why=phrase(f"words.status_{pit.status}")
        )
    verdicts = {pit.verdict, worst(check.verdict for check in first_edition_checks(pit))}
    if pit.status == "done" and verdicts == {"deviates"} and not first_edition.depth_shift_m(pit):
        why = tuple(check_phrase(check) for check in pit.findings if check.verdict == "deviates")
        raise ReasonNeededError("refused.reason_needed", pit=pit.number, why=why)


@handle.register
def add_blow(command: AddBlow, tx: RigTransaction) -> None:
    pit = open_pit(tx)
    if not command.confirmed:
        if tx.now.sensing.counts_blows and tx.now.fresh:
            raise QueriedError("refused.sensors_count")
        last, run = tx.chain.latest("blow"), tx.chain.latest("run_begun")
        if last and run and last.seq > run.seq and tx.clock.monotonic() - last.uptime_s < SHORTEST_CYCLE_S:
            raise QueriedError("refused.blow_just_counted")
    give_up_on_set("not_lifted", tx)
    tx.write(Blow(drop_m=command.drop_m, advice=tx.now.advice), pit=pit.id)


@handle.register
def assign_blows(command: AssignBlows, tx: RigTransaction) -> None:
    pit, strays = named_pit(command, tx), {record.seq for record in tx.chain.stray_blows()}
    for seq in sorted(set(command.blows)):
        if seq not in strays:
            raise RefusedError("refused.not_stray", seq=seq)
        if any(said.pit == pit.id for said in in_force(tx.chain.about(seq))):
            raise RefusedError("refused.struck_out_there", seq=seq, pit=pit.number)
        tx.write(BlowAssigned(author=command.author or "", reason=command.reason or ""), pit=pit.id, ref=seq)
