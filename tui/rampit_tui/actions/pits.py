"""Beginning, steering and closing a pit, blows by hand, and warnings."""

from rampit_schemas.api import commands as do
from rampit_schemas.api.answers import StrayBlow
from rampit_schemas.clock import marked
from rampit_schemas.errors import ReasonNeededError, RefusedError
from rampit_schemas.texts import catalogue
from rampit_schemas.texts import number as written
from rampit_schemas.works.design import PASSES, PlannedPit, Rammer
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import all_findings
from rampit_tui.actions.context import ActionContext
from rampit_tui.fields import ChoiceField, TicksField, TypedField, number
from rampit_tui.panels.notices import alarm_words
from rampit_tui.panels.record import check_line
from rampit_tui.screens.form import Values
from rampit_tui.view import View

_MOST_AT_ONCE = 1000
_MOST_IN_A_FORM = 4  # more findings would scroll out of sight above its fields


async def begin_next(context: ActionContext) -> None:
    """It names the pit that the screen offered, in case the schedule has moved on meanwhile."""
    _refuse_if_open(context)
    if coming := context.state.next_pit:
        await context.send(do.BeginPit(pit=coming.pit), context.say("tui.begun", pit=coming.pit))
    else:
        await begin_chosen(context)


async def begin_chosen(
    context: ActionContext, plan: PlannedPit | None = None, *, trial: bool = False
) -> None:
    _refuse_if_open(context)
    view, state = context.view, context.state
    plan, as_planned = plan or state.next_pit, {None: view.say("form.as_planned")}
    kinds = kind_names(view, state.kinds)
    fields = [
        TypedField("pit", "form.pit", start=plan.pit if plan else "", hint="form.hint_pit"),
        TypedField("floor_level_m", "form.floor_level", number, hint="form.hint_planned"),
        TypedField("depth_m", "form.design_depth", number, hint="form.hint_planned"),
        ChoiceField("kind", "form.kind", {**as_planned, **kinds}),
        ChoiceField("rammer", "form.rammer", {**as_planned, **rammer_names(view, state.rammers)}),
        TypedField("stone_m3", "form.stone", number, hint="form.hint_planned"),
    ]
    action = "begin_trial" if trial else "begin_chosen"
    await context.fill(action, None, fields, lambda values: do.BeginPit(**{"pit": ""} | values, trial=trial))


async def begin_trial(context: ActionContext) -> None:
    await begin_chosen(context, trial=True)


async def next_stage(context: ActionContext) -> None:
    """A portion is asked about, since the journal must have the volume that really went in."""
    pit = context.open_pit
    if (rule := pit.next_stage) is None:
        raise RefusedError("refused.no_next_stage", pit=pit.number)
    if rule.kind == "portion":
        await portion(context)
    else:
        await context.send(do.BeginStage(kind=rule.kind), context.say(f"words.stage_{rule.kind}"))


async def portion(context: ActionContext) -> None:
    pit, view = context.open_pit, context.view
    before = [stage for stage in pit.stages if stage.kind == "portion"]
    planned_m3 = pit.next_stage.volume_m3 if pit.next_stage else None
    start = written(planned_m3, view.lang) if planned_m3 else ""
    fields = [
        TypedField("volume_m3", "form.volume", number, start),
        TypedField("material", "form.material", start=before[-1].material if before else ""),
    ]

    def build(values: dict[str, object]) -> do.BeginStage:
        if "volume_m3" not in values:
            raise RefusedError("form.volume_needed")
        return do.BeginStage.model_validate({**values, "kind": "portion"})

    await context.fill("portion", pit, fields, build, view.say("form.portion_intro"))


async def finish(context: ActionContext) -> None:
    say = context.say
    ways = {False: say("form.light_blows"), True: say("journal.dug_out")}
    field = ChoiceField("dug_out", "form.finished_by", ways)
    await context.fill("finish", context.open_pit, [field], lambda way: do.BeginStage(kind="finish", **way))


async def other_stage(context: ActionContext) -> None:
    work = WORK_NAMED[context.open_pit.work]
    kinds = {kind: context.say(f"words.stage_{kind}") for kind in PASSES if kind in work.parts}
    field, intro = ChoiceField("kind", "form.stage", kinds, "turn"), context.say("form.turn_intro")
    await context.fill("other_stage", context.open_pit, [field], do.BeginStage.model_validate, intro)


async def change_rammer(context: ActionContext) -> None:
    pit, rammers = context.open_pit, context.state.rammers
    other = next((name for name in rammers if rammers[name] != pit.rammer), None)
    field = ChoiceField("rammer", "form.rammer", rammer_names(context.view, rammers), other)
    intro = context.say("form.rammer_intro")
    await context.fill("change_rammer", pit, [field], do.ChangeRammer.model_validate, intro)


async def close(context: ActionContext) -> None:
    """One key closes a pit that has been through its stages and conforms. Of any other, it first says why."""
    pit, view = context.open_pit, context.view
    unfinished = pit.next_stage or not pit.blows
    findings = [check_line(view, check, pit).plain for check in all_findings(pit)]
    if unfinished or findings:
        head = view.say("form.not_through" if unfinished else "form.not_conforming", pit=pit.number)
        intro = "\n".join([head, *findings])
        if len(findings) <= _MOST_IN_A_FORM:
            await _close_as(context, pit, intro)
        elif await context.agrees(intro):
            await _close_as(context, pit, head)
        return
    try:
        await context.send(do.ClosePit(pit_id=pit.id), view.say("tui.closed", pit=pit.number))
    except ReasonNeededError as refusal:
        await _close_as(context, pit, refusal.message(view.lang))


async def give_up(context: ActionContext) -> None:
    await _close_as(context, context.pit, context.say("form.give_up_intro"), action="give_up")


async def _close_as(context: ActionContext, pit: Pit, intro: str, action: str = "close") -> None:
    allowed = ["done"] * (action == "close") + ["left"] * (pit.status == "open") + ["abandoned", "backfilled"]
    outcomes = {outcome: context.say(f"words.status_{outcome}") for outcome in allowed}
    fields = [TypedField("reason", "form.reason"), ChoiceField("outcome", "form.outcome", outcomes)]
    await context.fill(action, pit, fields, lambda values: do.ClosePit(pit_id=pit.id, **values), intro)


def _refuse_if_open(context: ActionContext) -> None:
    if (pit := context.state.pit) and pit.status == "open":
        raise RefusedError("refused.pit_open", pit=pit.number)


def kind_names(view: View, kinds: tuple[str, ...]) -> dict[str, str]:
    """A site's own kinds go by the names that it gave them."""
    return {k: view.say(f"form.kind_{k}") if f"kind_{k}" in catalogue("form") else k for k in kinds}


def rammer_names(view: View, rammers: dict[str, Rammer]) -> dict[str, str]:
    return {
        name: view.say("form.rammer_named", name=name, mass_t=rammer.mass_t, base_m=rammer.base_m)
        for name, rammer in rammers.items()
    }


async def add_blow(context: ActionContext) -> None:
    await context.send(do.AddBlow(), context.heading("add_blow"))


async def add_measured_blow(context: ActionContext) -> None:
    field = TypedField("drop_m", "form.drop", number, hint="form.hint_drop")
    await context.fill("add_measured_blow", context.open_pit, [field], do.AddBlow.model_validate)


async def hold(context: ActionContext) -> None:
    pit = context.open_pit
    on = not (pit.held or pit.shot_due)
    if pit.shot_due and not await context.agrees(context.say("form.waive_shot")):
        return
    await context.send(do.Hold(on=on), context.say("tui.held" if on else "tui.released"))


async def strays(context: ActionContext) -> None:
    view, pit = context.view, context.looked_at or context.state.pit
    listed = {stray.seq: _stray_words(view, stray) for stray in context.state.strays[:_MOST_AT_ONCE]}
    if not listed:
        raise RefusedError("form.no_strays")
    fates = {pit.id: view.say("form.into_pit", pit=pit.number)} if pit else {}
    fields = [
        TicksField("blows", "form.strays", listed, list(listed)),
        ChoiceField("pit_id", "form.fate", {**fates, None: view.say("form.strike_out")}, pit and pit.id),
        TypedField("reason", "form.reason", hint="form.hint_if_struck"),
        context.author(),
    ]

    def build(values: Values) -> do.AssignBlows | do.VoidRecords:
        if "blows" not in values:
            raise RefusedError("form.nothing_ticked")
        if "pit_id" in values:
            return do.AssignBlows(pit_id=values["pit_id"], blows=values["blows"])
        return do.VoidRecords(records=values.pop("blows"), **values)

    await context.fill("strays", None, fields, build, view.say("form.strays_intro"))


async def acknowledge(context: ActionContext) -> None:
    alarms = context.state.alarms[::-1][:_MOST_AT_ONCE]
    listed = {
        each.seq: f"{marked(each.time, each.time_doubtful, '%H:%M')} {alarm_words(context.view, each)}"
        for each in alarms
    }
    if not listed:
        raise RefusedError("form.no_alarms")
    fields = [TicksField("alarms", "form.alarms", listed, list(listed)), context.author()]
    await context.fill("acknowledge", None, fields, do.Acknowledge.model_validate)


def _stray_words(view: View, stray: StrayBlow) -> str:
    time = marked(stray.time, stray.time_doubtful, "%d.%m %H:%M:%S")
    return view.say("form.stray", time=time, drop_m=stray.drop_m)
