"""A stick: the documents or a copy of the journal onto it, and the office's schedule from it."""

import asyncio
import os
from pathlib import Path

from rampit_schemas.api.answers import ExportOrder, ExportProgress
from rampit_schemas.api.commands import TakeSchedule
from rampit_schemas.config.folder import job_title
from rampit_schemas.errors import RampitError
from rampit_schemas.handout import FILE_NAME, Handout, read_handout
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.texts import UNKNOWN, phrase
from rampit_schemas.works.design import pit_key
from rampit_tui.actions.context import ActionContext
from rampit_tui.fields import ChoiceField, Field, TypedField
from rampit_tui.screens.form import Form, Values

_EXPORT_POLL_S = 0.3


async def export(context: ActionContext) -> None:
    language = ChoiceField("lang", "form.documents_in", {"ru": "русский", "en": "English"}, context.view.lang)
    await _write(context, "export", [language], {})


async def copy_journal(context: ActionContext) -> None:
    await _write(context, "copy_journal", [], {"what": "backup", "lang": context.view.lang})


async def _write(context: ActionContext, action: str, more: list[Field], fixed: Values) -> None:
    places = await context.client.get(list[str], "/exports/places")
    hint = "form.hint_place" if len(places) > 1 else "form.hint_no_stick"
    fields = [
        ChoiceField("place", "form.place", {place: place for place in places}, hint=hint),
        TypedField("folder", "form.folder", hint="form.hint_folder"),
        *more,
    ]

    async def start(values: Values) -> bool:
        given = {"folder": values["place"], **values, **fixed}
        order = ExportOrder.model_validate({name: given[name] for name in given if name != "place"})
        lacks = context.view.unsaved
        context.view.export = await context.client.post(ExportProgress, "/exports", order)
        context.view.export_lacks = lacks
        return True

    await context.show(Form(context.heading(action), fields, start, verb="form.export"))
    await _follow_export(context)


async def _follow_export(context: ActionContext) -> None:
    view = context.view
    while (progress := view.export) and not progress.finished:
        context.repaint()
        await asyncio.sleep(_EXPORT_POLL_S)
        try:
            view.export = await context.client.get(ExportProgress, "/exports/latest")
        except RampitError:
            view.export = progress.model_copy(
                update={"finished": True, "problem": view.say("tui.export_lost")}
            )
    context.repaint()


async def take_schedule(context: ActionContext) -> None:
    handout = await asyncio.to_thread(_on_a_stick, await context.client.get(list[str], "/exports/places"))
    job = job_title(handout.job) or UNKNOWN
    if await context.agrees(context.say("handout.take_it", job=job, n=len(handout.pits))):
        count = len(await _send(context, handout))
        context.tell(
            "done", phrase("sync.schedule_came", n=count) if count else phrase("handout.nothing_new")
        )


async def _send(context: ActionContext, handout: Handout) -> set[str]:
    """The daemon passes over what it has, so after a failure the foreman only does it again."""
    context.tell("busy", phrase("tui.sending"))
    revised: set[str] = set()
    for revision in handout.revisions:
        receipt = await context.client.send(TakeSchedule(revisions=(revision,)))
        if any(isinstance(record.body, ScheduleRevised) for record in receipt.records):
            revised.update(pit_key(plan.pit) for plan in revision.pits)
    return revised


def _on_a_stick(places: list[str]) -> Handout:
    """Where a stick has owners, the place offered is a folder `rampit` in its root."""
    folders = [*map(Path, places), *(Path(place).parent for place in places if Path(place).name == "rampit")]
    files = list(filter(os.path.isfile, (folder / FILE_NAME for folder in folders)))
    if len(files) != 1:
        raise RampitError("handout.on_several" if files else "handout.not_on_a_stick", name=FILE_NAME)
    return read_handout(files[0])
