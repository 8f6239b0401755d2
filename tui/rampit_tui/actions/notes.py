"""What a person measured, saw or decided about a pit, and corrections."""

from collections import defaultdict
from collections.abc import Sequence

from rampit_schemas.api import commands as do
from rampit_schemas.api.answers import SetUp
from rampit_schemas.clock import marked
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.job import Note
from rampit_schemas.works.pit import ABANDONED, Pit, PitBlow, PitShot, Stage
from rampit_schemas.works.pit_phrases import abandonment_approved, all_findings, check_phrase
from rampit_tui.actions.context import ActionContext
from rampit_tui.actions.shift import clock_field
from rampit_tui.fields import ChoiceField, Field, TicksField, TypedField, millimetres, number, staff_readings
from rampit_tui.panels.record import shot_words, stage_words
from rampit_tui.screens.form import Values
from rampit_tui.view import View

DESIGNERS_WORD = (
    TypedField("designer", "form.designer"),
    TypedField("document", "form.document", hint="form.hint_document"),
)
_OFFSET = millimetres(-5000, 5000)


async def fill_for_pit(
    context: ActionContext,
    action: str,
    command: type[do.PitCommand],
    fields: Sequence[Field],
    intro: str = "",
) -> None:
    """The pit is the one named in the heading, even if another is begun while the form is open."""
    pit = context.pit
    await context.fill(action, pit, fields, lambda values: command(pit_id=pit.id, **values), intro)


async def centre(context: ActionContext) -> None:
    origins = {"mark": context.say("form.from_mark"), "design": context.say("form.from_design")}
    fields = [
        TypedField("north_m", "form.north", _OFFSET, hint="form.hint_north"),
        TypedField("east_m", "form.east", _OFFSET, hint="form.hint_east"),
        ChoiceField("measured_from", "form.measured_from", origins),
    ]
    await fill_for_pit(context, "centre", do.NoteCentre, fields)


async def moisture(context: ActionContext) -> None:
    fields = [
        TypedField("moisture_pct", "form.moisture", number),
        TypedField("water_m3", "form.water", number, hint="form.hint_water"),
    ]
    await fill_for_pit(context, "moisture", do.NoteMoisture, fields)


async def concreting(context: ActionContext) -> None:
    await fill_for_pit(context, "concreting", do.NoteConcreting, [clock_field(context, "form.concreted")])


async def note(context: ActionContext) -> None:
    await fill_for_pit(
        context,
        "note",
        do.AddNote,
        [TypedField("text", "form.text", hint="form.hint_text"), context.author()],
    )


async def approve(context: ActionContext) -> None:
    """The deviations are listed by rule, as the command names them."""
    pit, by_rule = context.pit, defaultdict[str, list[str]](list)
    if pit.status == "abandoned" and not abandonment_approved(pit):
        by_rule[ABANDONED.rule].append(context.say("words.status_abandoned"))
    for check in all_findings(pit):
        if check.verdict == "deviates" and not check.approved:
            by_rule[check.rule].append(check_phrase(check, pit.tests).render(context.view.lang))
    if not by_rule or pit.status not in ("done", "abandoned"):
        raise RefusedError("form.nothing_to_approve", pit=pit.number)
    listed = {rule: "; ".join(words) for rule, words in by_rule.items()}

    def build(values: Values) -> do.ApprovePit:
        if "findings" not in values:
            raise RefusedError("form.no_finding_ticked")
        return do.ApprovePit(pit_id=pit.id, **values)

    fields = [*DESIGNERS_WORD, TicksField("findings", "form.to_approve", listed, list(listed))]
    await context.fill("approve", pit, fields, build, context.say("form.approve_intro"))


async def renumber(context: ActionContext) -> None:
    fields = [TypedField("pit", "form.right_number"), *signature(context)]
    await fill_for_pit(context, "renumber", do.RenumberPit, fields, context.say("form.renumber_intro"))


async def void(context: ActionContext) -> None:
    pit, view = context.pit, context.view
    listed = {blow.seq: blow_line(view, blow) for blow in pit.blows}
    listed |= {shot.seq: timed(shot, shot_words(view, shot)) for shot in pit.shots}
    listed |= {stage.seq: stage_line(view, stage) for stage in pit.stages[1:]}
    listed |= {record.seq: _remark_line(view, record) for record in pit.entries}
    if not listed:
        raise RefusedError("form.nothing_to_correct", pit=pit.number)
    fields = [TicksField("records", "form.to_strike_out", dict(sorted(listed.items(), reverse=True)))]
    await context.fill("void", pit, [*fields, *signature(context)], do.VoidRecords.model_validate)


async def insert_blow(context: ActionContext) -> None:
    pit = context.pit
    fields = [
        TicksField("after", "form.missed_after", places_in(context.view, pit), one=True),
        TypedField("drop_m", "form.drop", number, hint="form.hint_drop"),
        *signature(context),
    ]
    await context.fill("insert_blow", pit, fields, do.InsertBlow.model_validate)


async def correct_readings(context: ActionContext) -> None:
    pit, view, set_up = context.looked_at or context.state.pit, context.view, context.state.set_up
    shots = reversed(pit.shots) if pit else ()
    listed = {shot.seq: timed(shot, shot_words(view, shot)) for shot in shots if shot.readings_m}
    if set_up and (benchmark := set_up.benchmark):
        words = view.say("form.backsight_on", name=benchmark.name, backsight_m=benchmark.backsight_m)
        listed[set_up.id] = timed(set_up, words)
    if not listed:
        raise RefusedError("form.no_readings")
    fields = [
        TicksField("record", "form.wrong_shot", listed, one=True),
        TypedField("readings_m", "form.right_readings", staff_readings, hint="form.hint_readings"),
        *signature(context),
    ]
    await context.fill("correct_readings", pit, fields, do.CorrectReadings.model_validate)


def places_in(view: View, pit: Pit) -> dict[int, str]:
    """What a missed entry may have followed, the latest first."""
    places = {}
    for stage in pit.stages:
        places[stage.seq] = stage_line(view, stage)
        places |= {blow.seq: blow_line(view, blow) for blow in stage.blows}
    return dict(reversed(places.items()))


def signature(context: ActionContext) -> list[TypedField]:
    return [TypedField("reason", "form.reason"), context.author()]


def timed(entry: PitBlow | PitShot | SetUp | Record, words: str) -> str:
    return f"{marked(entry.time, entry.time_doubtful, '%H:%M:%S')} {words}"


def blow_line(view: View, blow: PitBlow) -> str:
    set_mm = view.millimetres(blow.set_m)
    return timed(blow, view.say("form.blow", number=blow.number, drop_m=blow.drop_m, set_mm=set_mm))


def stage_line(view: View, stage: Stage) -> str:
    begun = marked(stage.begun, stage.begun_doubtful, "%H:%M:%S")
    return f"{begun} {view.say('correction.a_stage_begun')}: {stage_words(view, stage)}"


def _remark_line(view: View, record: Record) -> str:
    what = view.say(f"correction.a_{record.body.kind}")
    return timed(record, f"{what}: {record.body.text}" if isinstance(record.body, Note) else what)
