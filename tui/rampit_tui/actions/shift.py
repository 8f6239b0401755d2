"""The shift, its clock, the sensors and the level."""

from rich.text import Text

from rampit_schemas.api import commands as do
from rampit_schemas.clock import marked
from rampit_schemas.errors import RefusedError
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS, SENSORS
from rampit_schemas.sensors.samples import DeviceHealth
from rampit_schemas.texts import phrase
from rampit_tui.actions.context import ActionContext
from rampit_tui.fields import ChoiceField, TypedField, date_and_time, number, staff_reading, staff_readings
from rampit_tui.screens.dialog import Notice
from rampit_tui.screens.form import Values
from rampit_tui.view import View, day_and_time


def _yes_or_no(view: View, name: str, label: str, hint: str | None = None) -> ChoiceField:
    return ChoiceField(name, label, {False: view.say("form.no"), True: view.say("form.yes")}, hint=hint)


def clock_field(context: ActionContext, label: str) -> TypedField:
    """Left as offered, it means the moment at which the form is sent. A doubtful time is not offered."""
    now = context.live.time
    if context.live.time_doubtful:
        return TypedField(
            "time", label, lambda typed: date_and_time(typed, now), hint="form.hint_time_doubtful"
        )
    shown = day_and_time(now)
    return TypedField(
        "time",
        label,
        lambda typed: context.live.time if typed == shown else date_and_time(typed, now),
        shown,
        hint="form.hint_time",
    )


async def open_shift(context: ActionContext) -> None:
    if shift := context.state.shift:
        raise RefusedError("refused.shift_open", foreman=shift.conditions.foreman)
    fields = [
        TypedField("foreman", "form.foreman", start=context.state.foreman),
        clock_field(context, "form.watch"),
        TypedField("air_c", "form.air", number),
        _yes_or_no(context.view, "thawed", "form.thawed"),
        _yes_or_no(context.view, "floor_prepared", "form.floor_prepared", "form.hint_floor_prepared"),
        TypedField("moisture_pct", "form.moisture", number),
    ]
    await context.fill("open_shift", None, fields, do.OpenShift.model_validate)


async def set_time(context: ActionContext) -> None:
    await context.fill("set_time", None, [clock_field(context, "form.watch")], do.SetTime.model_validate)


async def close_shift(context: ActionContext) -> None:
    if (shift := context.state.shift) is None:
        raise RefusedError("refused.no_shift")
    opened = marked(shift.opened, shift.opened_doubtful)
    question, pit = (
        context.say("form.close_shift", foreman=shift.conditions.foreman, opened=opened),
        context.state.pit,
    )
    if in_hand := pit if pit and pit.status == "open" else None:
        question += f" {context.say('form.hand_over', pit=in_hand.number)}"
    if await context.agrees(question):
        await context.send(do.CloseShift(handover=in_hand is not None), context.heading("close_shift"))


async def set_aside(context: ActionContext) -> None:
    say = context.say
    use = {False: say("form.in_use"), True: say("form.set_aside")}
    shown = {*DETECTOR_CHANNELS, *context.state.set_aside, *(device.role for device in context.live.devices)}
    roles = [spec.role for spec in SENSORS if spec.can_be_set_aside and spec.role in shown]
    fields = [ChoiceField(role, f"sensor.{role}", use, role in context.state.set_aside) for role in roles]

    def build(aside: Values) -> do.SetAside:
        return do.SetAside.model_validate({"sensors": [sensor for sensor in aside if aside[sensor]]})

    await context.fill("set_aside", None, fields, build, say("form.set_aside_intro"))


async def devices(context: ActionContext) -> None:
    view = context.view
    parts = [_device(context, device) for device in context.live.devices] or [
        Text(view.say("form.no_devices"))
    ]
    advice = Text(view.say("form.devices_advice"), view.palette.faint)
    await context.ask(Notice(view, context.heading("devices"), Text("\n\n").join([*parts, advice])))


def _device(context: ActionContext, device: DeviceHealth) -> Text:
    view = context.view
    facts = [view.say("form.set_aside")] if device.role in context.state.set_aside else []
    facts += [view.say("form.rate", rate_hz=device.rate_hz)] if device.rate_hz else []
    facts.append(view.say("form.errors", count=device.errors))
    colour = view.palette.good if device.state == "ok" else view.palette.bad
    return Text.assemble(
        (view.say(f"sensor.{device.role}"), "bold"),
        f" ({device.profile}): ",
        (view.say(f"tui.device_{device.state}"), colour),
        f" · {' · '.join(facts)}",
        f"\n{device.cause.render(view.lang)}" if device.cause else "",
    )


async def shot(context: ActionContext) -> None:
    """By the instrument, if one answers or has sent its readings. Otherwise they are typed."""
    pit = context.open_pit
    if _level_answers(context) or context.live.staff_readings:
        await context.send(do.TakeShot(), context.say("tui.shot" if pit.blows else "tui.zero_shot"))
    else:
        await typed_shot(context)


async def typed_shot(context: ActionContext) -> None:
    say = context.say
    fields = [
        TypedField("readings_m", "form.readings", staff_readings, hint="form.hint_readings"),
        ChoiceField("on", "form.staff_on", {"rammer": say("form.on_rammer"), "floor": say("form.on_floor")}),
    ]

    def build(values: Values) -> do.TakeShot:
        if "readings_m" not in values:
            raise RefusedError("form.readings_needed")
        return do.TakeShot(**values)

    await context.fill("typed_shot", context.open_pit, fields, build)


async def floor_shot(context: ActionContext) -> None:
    await context.send(do.TakeShot(on="floor"), context.heading("floor_shot"))


async def measure_point(context: ActionContext) -> None:
    context.tell("busy", phrase("tui.measuring"))
    reading = await context.client.measure_staff()
    context.tell("done", phrase("tui.measured", staff_m=reading.staff_m))


async def clear_points(context: ActionContext) -> None:
    await context.client.forget_staff()
    context.tell("done", phrase("tui.cleared"))


async def ask_shot(context: ActionContext) -> None:
    await context.send(do.AskShot(), context.heading("ask_shot"))


async def type_depth(context: ActionContext) -> None:
    field = TypedField("depth_m", "form.depth", number, hint="form.hint_depth")
    await context.fill("type_depth", context.open_pit, [field], do.TypeDepth.model_validate)


async def set_up(context: ActionContext) -> None:
    view, before = context.view, context.state.set_up.benchmark if context.state.set_up else None
    fields = [
        TypedField(
            "benchmark", "form.benchmark", start=before.name if before else "", hint="form.hint_benchmark"
        ),
        TypedField(
            "level_m", "form.benchmark_level", number, view.figure(before.level_m, 4) if before else ""
        ),
        TypedField("backsight_m", "form.backsight", staff_reading, hint="form.hint_backsight"),
    ]
    await context.fill("set_up", None, fields, do.SetUpLevel.model_validate, view.say("form.set_up_intro"))


def _level_answers(context: ActionContext) -> bool:
    return any(
        device.role == "level" and device.state in ("ok", "starting") for device in context.live.devices
    )
