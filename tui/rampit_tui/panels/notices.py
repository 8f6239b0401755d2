"""What needs the foreman's attention, most urgent first, and the answer to the last key pressed."""

from collections.abc import Iterator

from rich.text import Text

from rampit_schemas.api.answers import ExportProgress, Live, State
from rampit_schemas.works.pit import RaisedAlarm
from rampit_schemas.works.pit_phrases import alarm_phrase
from rampit_tui.panels.bars import office_notices
from rampit_tui.panels.layout import clickable, fitted, spread, wrapped
from rampit_tui.view import View, capital

_BAR_CELLS = 20
_MOST_LINES = 3


def paint_notices(view: View, width: int, height: int) -> list[Text]:
    lines = [line for notice in _notices(view, width) for line in notice][:_MOST_LINES]
    lines = _disk(view, width) + lines
    if view.export:
        lines += _export(view, view.export, width)
    return lines + _answer(view, width)


def alarm_words(view: View, raised: RaisedAlarm) -> str:
    words = alarm_phrase(raised.alarm).render(view.lang)
    return f"{raised.pit}: {words}" if raised.pit else words


def _notice(words: str, hint: str, width: int, style: str, action: str) -> list[Text]:
    end = Text(f" {hint} ", "bold")
    first, *rest = wrapped(words, width - end.cell_len - 1, most=2)
    lines = [
        spread(Text(" ") + first, end, width, style),
        *(fitted(Text(" ") + r, width, style) for r in rest),
    ]
    for line in lines:
        line.stylize(clickable(f"app.do('{action}')"))
    return lines


def _notices(view: View, width: int) -> Iterator[list[Text]]:
    state, live, colours = view.state, view.live, view.palette
    if state is None or live is None:
        return
    if state.alarms:
        more = view.say("tui.more_alarms", count=len(state.alarms) - 1) if len(state.alarms) > 1 else ""
        words, style = f"! {alarm_words(view, state.alarms[-1])}", f"{colours.on_fill} on {colours.last}"
        yield _notice(words, f"{more} · F9" if more else "F9", width, style, "acknowledge")
    yield from _reminders(view, state, live, width)
    if live.time_doubtful:
        yield _notice(
            view.say("tui.clock_doubtful"), view.say("tui.clock_key"), width, colours.warn, "set_time"
        )
    for warning in (live.disk.words if live.disk and live.disk.stage == "low" else None, live.backup_fault):
        if warning:
            yield _lines(f"! {warning.render(view.lang)}", width, colours.warn)[:2]
    for said, colour in office_notices(view):
        yield _lines(said, width, colour)[:2]


def _disk(view: View, width: int) -> list[Text]:
    """It has lines of its own, so that it neither hides a warning nor is hidden."""
    if not (view.live and view.live.disk) or view.live.disk.stage == "low":
        return []
    style = f"bold {view.palette.on_fill} on {view.palette.stop}"
    lines = wrapped(view.live.disk.words.render(view.lang), width - 1, _MOST_LINES)
    return [fitted(Text(" ") + line, width, style) for line in lines]


def _reminders(view: View, state: State, live: Live, width: int) -> Iterator[list[Text]]:
    colours = view.palette
    if live.staff_readings:
        readings = "  ".join(view.figure(reading.staff_m, 4) for reading in live.staff_readings)
        yield _notice(
            view.say("tui.readings_waiting", readings=readings), "F8", width, colours.accent, "shot"
        )
    for device in live.devices:
        if device.state not in ("ok", "starting") and device.role not in state.set_aside:
            role, fault = view.say(f"sensor.{device.role}"), view.say(f"tui.device_{device.state}")
            yield _notice(f"× {role}: {fault}", view.say("tui.see_key"), width, colours.bad, "devices")
    if state.strays:
        yield _notice(
            view.say("tui.strays", count=len(state.strays)),
            view.say("tui.strays_key"),
            width,
            colours.warn,
            "strays",
        )
    if state.shift is None:
        yield _notice(view.say("tui.no_shift"), view.say("tui.shift_key"), width, colours.warn, "open_shift")


def _export(view: View, progress: ExportProgress, width: int) -> list[Text]:
    colours = view.palette
    if progress.problem:
        return _lines(f"× {view.say('tui.export_failed', cause=progress.problem)}", width, colours.bad)
    if progress.finished:
        done = view.say(
            "tui.exported_to_stick" if progress.safe_to_pull else "tui.exported", path=progress.path
        )
        lacking = (
            _lines(f"! {view.say('tui.exported_without')}", width, colours.warn) if view.export_lacks else []
        )
        return _lines(f"■ {done}", width, colours.good) + lacking
    filled = _BAR_CELLS * progress.done // max(progress.total, 1)
    count = f" {progress.done}/{progress.total}" if progress.total else ""
    bar = "█" * filled + "░" * (_BAR_CELLS - filled)
    return _lines(f"{bar}{count} {view.say('tui.exporting')}", width, colours.accent)


def _answer(view: View, width: int) -> list[Text]:
    if (answer := view.answer) is None or not answer.is_fresh:
        return []
    colours = view.palette
    if answer.if_unsaved and view.unsaved:
        return _lines(f"! {answer.if_unsaved.render(view.lang)}", width, colours.warn)
    mark, style = {
        "busy": ("…", colours.accent),
        "done": ("■", colours.good),
        "refused": ("×", f"bold {colours.bad}"),
    }[answer.tone]
    return _lines(f"{mark} {capital(answer.words.render(view.lang))}", width, style)


def _lines(words: str, width: int, style: str) -> list[Text]:
    return [Text.assemble(" ", line, style=style) for line in wrapped(words, width - 2, _MOST_LINES)]
