"""Corrections of a pit's readings, portions, stages, design and outcome, of its shift and of the header."""

from collections.abc import Mapping, Sequence
from typing import get_args

from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.header import HEADER_FIELDS
from rampit_schemas.records.pits import Outcome
from rampit_schemas.works.design import Job, StageKind
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_tui.actions.context import ActionContext
from rampit_tui.actions.notes import blow_line, fill_for_pit, places_in, signature, stage_line, timed
from rampit_tui.actions.pits import kind_names, rammer_names
from rampit_tui.fields import (
    ChoiceField,
    Field,
    TicksField,
    TypedField,
    number,
    staff_reading,
    staff_readings,
)
from rampit_tui.panels.record import shot_words
from rampit_tui.screens.form import Values

_KEPT = "form.hint_kept"


async def undo(context: ActionContext) -> None:
    await context.fill(
        "undo", None, signature(context), do.Undo.model_validate, context.say("form.undo_intro")
    )


async def correct_depth(context: ActionContext) -> None:
    tapes = (shot for shot in reversed(context.pit.shots) if not shot.readings_m)
    listed = {shot.seq: timed(shot, shot_words(context.view, shot)) for shot in tapes}
    fields = [
        _one_of(context, "record", "form.wrong_depth", listed),
        TypedField("depth_m", "form.right_depth", number),
    ]
    await _correct(context, "correct_depth", do.CorrectDepth, fields)


async def insert_reading(context: ActionContext) -> None:
    fields = [
        _one_of(context, "after", "form.read_after", places_in(context.view, context.pit)),
        TypedField("readings_m", "form.readings", staff_readings, hint="form.hint_shot_or_tape"),
        TypedField("depth_m", "form.taped_depth", number, hint="form.hint_shot_or_tape"),
    ]
    await _correct(context, "insert_reading", do.InsertReading, fields)


async def correct_portion(context: ActionContext) -> None:
    portions = (stage for stage in reversed(context.pit.stages) if stage.kind == "portion")
    listed = {stage.seq: stage_line(context.view, stage) for stage in portions}
    fields = [
        _one_of(context, "record", "form.wrong_portion", listed),
        TypedField("volume_m3", "form.volume", number, hint=_KEPT),
        TypedField("material", "form.material", hint=_KEPT),
    ]
    await _correct(context, "correct_portion", do.CorrectPortion, fields)


async def move_blows(context: ActionContext) -> None:
    """From the chosen blow to the end of its stage, or of its pit if they go to another."""
    pit, say = context.pit, context.say
    stages = {place: stage_line(context.view, stage) for place, stage in enumerate(pit.stages, start=1)}
    kinds = {k: say(f"words.stage_{k}") for k in get_args(StageKind) if k in WORK_NAMED[pit.work].parts}
    fields = [
        _one_of(context, "first", "form.first_moved", _blows(context)),
        TypedField("to_pit", "form.to_pit", hint="form.hint_move"),
        ChoiceField("to_stage", "form.to_stage", {None: say("form.no"), **stages}),
        ChoiceField("new_stage", "form.to_new_stage", {None: say("form.no"), **kinds}),
        TypedField("volume_m3", "form.volume", number, hint="form.hint_if_portion"),
    ]
    await _correct(context, "move_blows", do.MoveBlows, fields)


async def correct_rammer(context: ActionContext) -> None:
    fields = [
        _one_of(context, "first", "form.first_struck", _blows(context)),
        ChoiceField("rammer", "form.rammer", rammer_names(context.view, context.state.rammers)),
    ]
    await _correct(context, "correct_rammer", do.CorrectRammer, fields)


async def correct_design(context: ActionContext) -> None:
    kinds = kind_names(context.view, context.state.kinds)
    fields = [
        TypedField("depth_m", "form.design_depth", number, hint=_KEPT),
        TypedField("floor_level_m", "form.floor_level", number, hint=_KEPT),
        ChoiceField("kind", "form.kind", {None: context.say("form.kept"), **kinds}),
        TypedField("stone_m3", "form.stone", number, hint=_KEPT),
        _yes_no_or_kept(context, "trial", "form.is_trial"),
    ]
    await _correct(context, "correct_design", do.CorrectDesign, fields)


async def cancel_pit(context: ActionContext) -> None:
    await fill_for_pit(
        context, "cancel_pit", do.CancelPit, signature(context), context.say("form.cancel_intro")
    )


async def correct_shift(context: ActionContext) -> None:
    """The one in which the pit on the screen was begun, or else the latest."""
    pit = context.looked_at
    fields = [
        TypedField("foreman", "form.foreman", hint=_KEPT),
        TypedField("air_c", "form.air", number, hint=_KEPT),
        _yes_no_or_kept(context, "thawed", "form.thawed"),
        _yes_no_or_kept(context, "floor_prepared", "form.floor_prepared"),
        TypedField("moisture_pct", "form.moisture", number, hint=_KEPT),
        *signature(context),
    ]
    if pit and pit.shift_id is None:
        raise RefusedError("form.nothing_to_correct", pit=pit.number)

    def build(values: Values) -> do.CorrectShift:
        return do.CorrectShift(record=pit.shift_id if pit else None, **values)

    await context.fill("correct_shift", pit, fields, build)


async def correct_header(context: ActionContext) -> None:
    """Of the whole job."""
    fields = [
        TypedField(
            name, f"header.{name}", str if name in Job.model_fields else number, hint="form.hint_header"
        )
        for name in HEADER_FIELDS
    ]
    await context.fill(
        "correct_header", None, [*fields, *signature(context)], do.CorrectHeader.model_validate
    )


async def correct_set_up(context: ActionContext) -> None:
    fields = [_one_of(context, "record", "form.read_from_it", _shots(context)), *_benchmark()]
    await _correct(context, "correct_set_up", do.CorrectSetUp, fields)


async def insert_set_up(context: ActionContext) -> None:
    keyed = {None: context.say("form.no")} | {k: context.say(f"form.keyed_{k}") for k in ("late", "early")}
    fields = [
        _one_of(context, "before", "form.moved_before", _shots(context)),
        ChoiceField("keyed", "form.keyed", keyed),
        *_benchmark(),
    ]
    await _correct(context, "insert_set_up", do.InsertSetUp, fields)


async def insert_dug_out(context: ActionContext) -> None:
    shots = reversed(context.pit.shots)
    places = {None: context.say("form.last_of_all")} | {
        s.seq: timed(s, shot_words(context.view, s)) for s in shots
    }
    field = TicksField("before", "form.dug_before", places, one=True)
    await _correct(context, "insert_dug_out", do.InsertDugOut, [field])


async def correct_outcome(context: ActionContext) -> None:
    outcomes = {outcome: context.say(f"words.status_{outcome}") for outcome in get_args(Outcome)}
    field = ChoiceField("outcome", "form.outcome", outcomes, context.pit.status)
    await _correct(context, "correct_outcome", do.CorrectOutcome, [field])


async def _correct(
    context: ActionContext, action: str, command: type[do.PitCommand], fields: Sequence[Field]
) -> None:
    await fill_for_pit(context, action, command, [*fields, *signature(context)])


def _one_of(context: ActionContext, name: str, label: str, listed: Mapping[int, str]) -> TicksField:
    if not listed:
        raise RefusedError("form.nothing_to_correct", pit=context.pit.number)
    return TicksField(name, label, listed, one=True)


def _benchmark() -> list[TypedField]:
    return [
        TypedField("benchmark", "form.benchmark", hint=_KEPT),
        TypedField("level_m", "form.benchmark_level", number, hint=_KEPT),
        TypedField("backsight_m", "form.backsight", staff_reading, hint=_KEPT),
    ]


def _shots(context: ActionContext) -> dict[int, str]:
    shots = (shot for shot in reversed(context.pit.shots) if shot.readings_m)
    return {shot.seq: timed(shot, shot_words(context.view, shot)) for shot in shots}


def _blows(context: ActionContext) -> dict[int, str]:
    return {blow.seq: blow_line(context.view, blow) for blow in reversed(context.pit.blows)}


def _yes_no_or_kept(context: ActionContext, name: str, label: str) -> ChoiceField:
    say = context.say
    return ChoiceField(name, label, {None: say("form.kept"), True: say("form.yes"), False: say("form.no")})
