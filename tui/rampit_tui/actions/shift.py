"""The shift, its clock, the sensors and the level."""

from rich.text import Text

from rampit_schemas.api.commands import (
    AskShot,
    CloseShift,
    OpenShift,
    SetAside,
    SetTime,
    SetUpLevel,
    TakeShot,
    TypeDepth,
)
from rampit_schemas.clock import marked
from rampit_schemas.errors import RefusedError
from rampit_schemas.sensors.samples import DeviceHealth
from rampit_schemas.texts import phrase
from rampit_tui.actions.context import ActionContext
from rampit_tui.fields import ChoiceField, TypedField, date_and_time, number, staff_reading, staff_readings
from rampit_tui.screens.dialog import Notice
from rampit_tui.screens.form import Values
from rampit_tui.view import View, capital, day_and_time

# The shift, its clock and the sensors.


def _yes_or_no(view: View, name: str, label: str, hint: str | None = None) -> ChoiceField:
    return ChoiceField(name, label, {False: view.say("form.no"), True: view.say("form.yes")}, hint=hint)


def clock_field(desk: ActionContext, label: str) -> TypedField:
    """Left as offered, it means the moment at which the form is sent. A doubtful time is not offered."""
    now = desk.live.time
    if desk.live.time_doubtful:
        return TypedField(
            "time", label, lambda typed: date_and_time(typed, now), hint="form.hint_time_doubtful"
        )
    shown = day_and_time(now)
    return TypedField(
        "time",
        label,
        lambda typed: desk.live.time if typed == shown else date_and_time(typed, now),
        shown,
        hint="form.hint_time",
    )


async def open_shift(desk: ActionContext) -> None:
    if shift := desk.state.shift:
        raise RefusedError("refused.shift_open", foreman=shift.conditions.foreman)
    fields = [
        TypedField("foreman", "form.foreman", start=desk.state.foreman),
        clock_field(desk, "form.watch"),
        TypedField("air_c", "form.air", number),
        _yes_or_no(desk.view, "thawed", "form.thawed"),
        _yes_or_no(desk.view, "floor_prepared", "form.floor_prepared", "form.hint_floor_prepared"),
        TypedField("moisture_pct", "form.moisture", number),
    ]
    await desk.fill(desk.heading("open_shift"), fields, OpenShift.model_validate)


async def set_time(desk: ActionContext) -> None:
    await desk.fill(desk.heading("set_time"), [clock_field(desk, "form.watch")], SetTime.model_validate)


async def close_shift(desk: ActionContext) -> None:
    if (shift := desk.state.shift) is None:
        raise RefusedError("refused.no_shift")
    opened = marked(shift.opened, shift.opened_doubtful)
    if await desk.agrees(desk.view.say("form.close_shift", foreman=shift.conditions.foreman, opened=opened)):
        await desk.send(CloseShift(), desk.heading("close_shift"))


async def set_aside(desk: ActionContext) -> None:
    say = desk.view.say
    use = {False: say("form.in_use"), True: say("form.set_aside")}
    fields = [
        ChoiceField("load", "form.load_sensor", use, "load" in desk.state.set_aside),
        ChoiceField("position", "form.position_sensor", use, "position" in desk.state.set_aside),
    ]

    def build(aside: Values) -> SetAside:
        return SetAside.model_validate({"sensors": [sensor for sensor in aside if aside[sensor]]})

    await desk.fill(desk.heading("set_aside"), fields, build, say("form.set_aside_intro"))


async def devices(desk: ActionContext) -> None:
    view = desk.view
    parts = [_device(desk, device) for device in desk.live.devices] or [Text(view.say("form.no_devices"))]
    advice = Text(view.say("form.devices_advice"), view.palette.faint)
    await desk.ask(Notice(view, desk.heading("devices"), Text("\n\n").join([*parts, advice])))


def _device(desk: ActionContext, device: DeviceHealth) -> Text:
    view = desk.view
    facts = [view.say("form.set_aside")] if device.role in desk.state.set_aside else []
    facts += [view.say("form.rate", rate_hz=device.rate_hz)] if device.rate_hz else []
    facts.append(view.say("form.errors", count=device.errors))
    colour = view.palette.good if device.state == "ok" else view.palette.bad
    return Text.assemble(
        (capital(view.say(f"words.role_{device.role}")), "bold"),
        f" ({device.profile}): ",
        (view.say(f"tui.device_{device.state}"), colour),
        f" · {' · '.join(facts)}",
        f"\n{device.cause.render(view.lang)}" if device.cause else "",
    )


# The level: setting it up, and shots from the instrument, by eye or by tape.


async def shot(desk: ActionContext) -> None:
    """By the instrument, if one answers or has sent its readings. Otherwise they are typed."""
    pit = desk.open_pit
    if _level_answers(desk) or desk.live.staff_readings:
        await desk.send(TakeShot(), desk.view.say("tui.shot" if pit.blows else "tui.zero_shot"))
    else:
        await typed_shot(desk)


async def typed_shot(desk: ActionContext) -> None:
    say = desk.view.say
    fields = [
        TypedField("readings_m", "form.readings", staff_readings, hint="form.hint_readings"),
        ChoiceField("on", "form.staff_on", {"rammer": say("form.on_rammer"), "floor": say("form.on_floor")}),
    ]

    def build(values: Values) -> TakeShot:
        if "readings_m" not in values:
            raise RefusedError("form.readings_needed")
        return TakeShot(**values)

    await desk.fill(desk.heading("typed_shot", desk.open_pit), fields, build)


async def floor_shot(desk: ActionContext) -> None:
    await desk.send(TakeShot(on="floor"), desk.heading("floor_shot"))


async def measure_point(desk: ActionContext) -> None:
    desk.tell("busy", phrase("tui.measuring"))
    reading = await desk.link.measure_staff()
    desk.tell("done", phrase("tui.measured", staff_m=reading.staff_m))


async def clear_points(desk: ActionContext) -> None:
    await desk.link.forget_staff()
    desk.tell("done", phrase("tui.cleared"))


async def ask_shot(desk: ActionContext) -> None:
    await desk.send(AskShot(), desk.heading("ask_shot"))


async def type_depth(desk: ActionContext) -> None:
    field = TypedField("depth_m", "form.depth", number, hint="form.hint_depth")
    await desk.fill(desk.heading("type_depth", desk.open_pit), [field], TypeDepth.model_validate)


async def set_up(desk: ActionContext) -> None:
    view, before = desk.view, desk.state.set_up.benchmark if desk.state.set_up else None
    fields = [
        TypedField(
            "benchmark", "form.benchmark", start=before.name if before else "", hint="form.hint_benchmark"
        ),
        TypedField(
            "level_m", "form.benchmark_level", number, view.figure(before.level_m, 4) if before else ""
        ),
        TypedField("backsight_m", "form.backsight", staff_reading, hint="form.hint_backsight"),
    ]
    await desk.fill(desk.heading("set_up"), fields, SetUpLevel.model_validate, view.say("form.set_up_intro"))


def _level_answers(desk: ActionContext) -> bool:
    return any(device.role == "level" and device.state in ("ok", "starting") for device in desk.live.devices)
