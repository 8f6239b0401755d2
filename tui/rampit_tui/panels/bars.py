"""The single lines at the top and the foot of the screens, and a pit's standing as a mark and a word."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from rampit_schemas.clock import marked
from rampit_schemas.records.pits import Verdict
from rampit_schemas.sensors.samples import DeviceHealth
from rampit_schemas.texts import UNKNOWN
from rampit_schemas.works.pit import Pit, Status
from rampit_tui.panels.layout import centred, clickable, first_fitting, side_by_side, spread
from rampit_tui.view import View

_MARKS = {
    "planned": ("·", "faint"),
    "open": ("▼", "accent"),
    "conforms": ("■", "good"),
    "not_checked": ("?", "warn"),
    "deviates": ("!", "bad"),
    "left": ("…", "warn"),
    "abandoned": ("×", "bad"),
    "backfilled": ("=", "faint"),
    "cancelled": ("–", "faint"),
}
_TABS = (("F2", "ramming"), ("F3", "journal"), ("F4", "plan"))


class StateMark(NamedTuple):
    """How a pit stands, as a mark, a word and a colour: alike in the journal and on the plan."""

    mark: str
    words: str
    colour: str

    @property
    def text(self) -> Text:
        return Text(f"{self.mark} {self.words}", self.colour)


def standing_of(view: View, status: Status | None, verdict: Verdict | None) -> StateMark:
    if status is None:
        name, key = "planned", "tui_plan.planned"
    elif status == "done" and verdict:
        name, key = verdict, f"words.verdict_{verdict}"
    else:
        name, key = status, f"words.status_{status}"
    mark, colour = _MARKS[name]
    return StateMark(mark, view.say(key), getattr(view.palette, colour))


def office_notices(view: View) -> Iterator[tuple[str, str]]:
    """Words and their colour. Being out of range is no news."""
    office = view.live.office if view.live else None
    if office and office.schedule:
        yield f"■ {office.schedule.render(view.lang)}", view.palette.accent
    if office and office.trouble:
        yield f"! {office.trouble.render(view.lang)}", view.palette.warn


def last_reached(view: View) -> Text:
    if view.live is None or (office := view.live.office) is None:
        return Text()
    is_today = office.reached and office.reached.date() == view.live.time.date()
    time = f"{office.reached:{'%H:%M' if is_today else '%d.%m'}}" if office.reached else UNKNOWN
    colour = view.palette.faint if is_today and not office.trouble else view.palette.warn
    return Text(f"  {view.say('sync.tui_reached', time=time)}", colour)


class KeyHint(NamedTuple):
    """`due` marks the key that the work calls for next."""

    name: str
    label: str
    action: str
    due: bool = False


def paint_tabs(view: View, width: int, shown: str) -> list[Text]:
    colours, tabs = view.palette, Text()
    for key, page in _TABS:
        tab = Text(f" {key} {view.say(f'tui.page_{page}')} ", colours.chosen if page == shown else "")
        tab.stylize(clickable(f"app.do('{page}')"))
        tabs.append(tab)
    marks = _marks(view)
    ends = [*(Text.assemble(marks, clock, " ") for clock in _clocks(view)), marks]
    end = first_fitting(ends, width - tabs.cell_len - 1)
    return [spread(tabs, end, width, f"{colours.ink} on {colours.panel}")]


def _marks(view: View) -> Text:
    """They stay in sight above a dialog, and without the link."""
    colours, marks = view.palette, Text()
    if view.unsaved:
        marks.append(f" {view.say('tui.not_saved')} ", f"bold {colours.on_fill} on {colours.stop}").append(
            " "
        )
    if view.state and view.state.simulated:
        marks.append(f"{view.say('words.simulated')}  ", f"bold {colours.warn}")
    return marks


def _clocks(view: View) -> list[str]:
    """The longest first."""
    rig, live = view.state.rig if view.state else "", view.live
    forms = ("%d.%m.%Y %H:%M:%S", "%H:%M")
    clocks = [marked(live.time, live.time_doubtful, form) for form in forms] if live else ["--:--"]
    return [f"{rig}  {clocks[0]}", *clocks]


def paint_keys(view: View, keys: Sequence[KeyHint], width: int, height: int) -> list[Text]:
    """Buttons that share the spare width, so that a finger has as much as possible to hit."""
    spare = max(width - sum(len(key.name) + len(key.label) + 2 for key in keys) + 1, 0)
    extras = [spare // len(keys) + (place < spare % len(keys)) for place in range(len(keys))]
    return side_by_side([_button(view, key, extra, height) for key, extra in zip(keys, extras, strict=True)])


def _button(view: View, key: KeyHint, extra: int, height: int) -> list[Text]:
    colours = view.palette
    face = Text.assemble((key.name, "bold" if key.due else f"bold {colours.accent}"), f" {key.label}")
    style = colours.chosen if key.due else f"{colours.ink} on {colours.field}"
    lines = [centred(face if y == height // 2 else "", face.cell_len + extra, style) for y in range(height)]
    for line in lines:
        line.stylize(clickable(key.action))
    return lines


def paint_pit_line(view: View, width: int, height: int) -> list[Text]:
    colours, pit, state = view.palette, view.pit, view.state
    left = Text()
    if pit:
        left = Text.assemble((f" {view.say('tui.pit', pit=pit.number)}", "bold"), f" · {_stage(view, pit)}")
        left.append(f" · {view.say('journal.trial')}" if pit.trial else "", colours.warn)
    parts = [view.say("tui.rammer_of", mass_t=pit.rammer.mass_t)] if pit else []
    if state and state.shift:
        parts.append(view.say("tui.shift_of", foreman=state.shift.conditions.foreman))
    ends = [Text(" · ".join(parts[:count]) + " ", colours.faint) for count in (2, 1, 0)]
    end = first_fitting(ends, width - left.cell_len - 2)
    return [Text()] * (height // 2) + [spread(left, end, width, colours.faint if view.stale else colours.ink)]


def _stage(view: View, pit: Pit) -> str:
    if pit.status != "open":
        return view.say(f"words.status_{pit.status}")
    kind = view.say(f"words.stage_{pit.stage.kind}")
    if pit.stage.kind != "portion":
        return kind
    count = sum(stage.kind == "portion" for stage in pit.stages)
    return view.say("tui.portion", count=count, volume_m3=pit.stone_m3)


def paint_health(view: View, width: int, height: int) -> list[Text]:
    devices = Text(" ") + Text("  ").join(
        _device(view, each) for each in (view.live.devices if view.live else ())
    )
    devices.stylize(clickable("app.do('devices')"))
    devices.append(last_reached(view))
    cautions = (Text(f"{view.say(key)} ", view.palette.faint) for key in ("tui.advises", "tui.advises_short"))
    return [spread(devices, first_fitting(cautions, width - devices.cell_len - 1), width)]


def _device(view: View, device: DeviceHealth) -> Text:
    colours, name = view.palette, view.say(f"sensor.{device.role}_short")
    if view.state and device.role in view.state.set_aside:
        return Text(f"– {name}", colours.warn)
    if device.state == "ok":
        return Text.assemble(("● ", colours.good), (name, colours.faint))
    return Text(f"… {name}", colours.faint) if device.state == "starting" else Text(f"× {name}", colours.bad)
