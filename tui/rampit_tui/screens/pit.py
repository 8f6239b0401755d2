"""The pit in hand, and any one pit's record."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.works.pit import Pit
from rampit_tui.actions.context import ActionContext
from rampit_tui.panels.banner import paint_banner
from rampit_tui.panels.bars import KeyHint, paint_pit_line
from rampit_tui.panels.figures import paint_figures, paint_gauges, paint_latest_blows
from rampit_tui.panels.layout import PaintedWidget, fitted, spread
from rampit_tui.panels.record import blow_lines, summary_lines
from rampit_tui.panels.section import paint_section
from rampit_tui.screens.page import PageScreen
from rampit_tui.view import View

_SIDE_BY_SIDE_FROM = 140
_LEAP = 12


class RammingPage(PageScreen):
    """The pit in hand."""

    TAB = "ramming"

    def head(self) -> ComposeResult:
        yield PaintedWidget(self.view, paint_pit_line, id="pit-line")
        yield PaintedWidget(self.view, paint_banner, id="banner", live=True)

    def body(self) -> ComposeResult:
        yield PaintedWidget(self.view, paint_figures, id="figures")
        with Horizontal(id="lower"):
            yield PaintedWidget(self.view, paint_section, id="section")
            yield PaintedWidget(self.view, paint_latest_blows, id="latest")
            yield PaintedWidget(self.view, paint_gauges, id="gauges", live=True)

    def keys(self) -> Sequence[KeyHint]:
        work = self._work_keys() if self.view.open_pit else self._keys_between_pits()
        return [KeyHint("F1", self.view.say("tui.key_help"), "app.do('help')"), *work, self.menu_key()]

    def _work_keys(self) -> list[KeyHint]:
        say, advice, pit = self.view.say, self.view.advice, self.view.open_pit
        assert pit
        shot_due = advice is not None and advice.reason in ("shot_due", "shot_needed")
        stopped = advice is not None and advice.signal == "stop" and not shot_due
        keys = [
            KeyHint("F7", say("tui.key_close"), "app.do('close')", stopped and not pit.next_stage),
            KeyHint("F8", say("tui.key_shot"), "app.do('shot')", shot_due),
            self._hand_key(),
        ]
        if rule := pit.next_stage:
            keys.insert(0, KeyHint("F6", say(f"tui.key_{rule.kind}"), "app.do('next_stage')", stopped))
        return keys

    def _hand_key(self) -> KeyHint:
        """Counting blows by hand, where the sensors cannot; else the hold."""
        view, pit = self.view, self.view.open_pit
        if pit and pit.held:
            return KeyHint("H", view.say("tui.key_release"), "app.do('hold')", due=True)
        fitted = {device.role for device in view.live.devices} if view.live else None
        if view.state and fitted is not None and fitted & DETECTOR_CHANNELS.keys() <= {*view.state.set_aside}:
            return KeyHint("B", view.say("tui.key_blow"), "app.do('add_blow')")
        return KeyHint("H", view.say("tui.key_hold"), "app.do('hold')")

    def _keys_between_pits(self) -> list[KeyHint]:
        say, state = self.view.say, self.view.state
        no_shift = state is not None and state.shift is None and not self.view.stale
        ready = state is not None and state.shift is not None and not self.view.stale
        return [
            *([KeyHint("O", say("tui.key_shift"), "app.do('open_shift')", due=True)] if no_shift else []),
            KeyHint("F5", say("tui.key_begin"), "app.do('begin_next')", ready),
            KeyHint("P", say("tui.key_other"), "app.do('begin_chosen')"),
            *([] if no_shift else [KeyHint("E", say("tui.key_export"), "app.do('export')")]),
        ]


class PitPage(PageScreen):
    """One pit's record. While it is on the screen, notes and corrections are about this pit."""

    TAB = "journal"
    BINDINGS: ClassVar[list[BindingType]] = [
        ("escape", "back"),
        ("up", "slide(-1)"),
        ("down", "slide(1)"),
        ("pageup,left", f"slide(-{_LEAP})"),
        ("pagedown,right", f"slide({_LEAP})"),
    ]

    def __init__(self, context: ActionContext, pit_id: int, back: Callable[[], PageScreen]) -> None:
        super().__init__(context)
        self._pit_id, self._back = pit_id, back
        self._pit: Pit | None = None
        self._top = 0

    def keys(self) -> Sequence[KeyHint]:
        say = self.view.say
        return [
            KeyHint("Esc", say("tui.back"), "screen.back"),
            KeyHint("↑", say("tui_pit.up"), f"screen.slide(-{_LEAP})"),
            KeyHint("↓", say("tui_pit.down"), f"screen.slide({_LEAP})"),
            KeyHint("N", say("tui_pit.note"), "app.do('note')"),
            KeyHint("M", say("tui_pit.menu"), "app.do('menu')"),
        ]

    async def fetch(self) -> None:
        self._pit = await self.context.client.get(Pit, f"/pits/{self._pit_id}")

    def shown_pit(self) -> Pit:
        if self._pit is None:
            raise RampitError("tui.not_sent")
        return self._pit

    def action_back(self) -> None:
        self.turn_to(self._back())

    def action_slide(self, lines: int) -> None:
        self._top = max(self._top + lines, 0)
        self.repaint()

    def on_mouse_scroll_up(self) -> None:
        self.action_slide(-3)

    def on_mouse_scroll_down(self) -> None:
        self.action_slide(3)

    def paint_sheet(self, view: View, width: int, height: int) -> list[Text]:
        lines = _lines(view, self._pit, width) if self._pit else []
        if len(lines) <= height:
            return lines
        self._top = min(self._top, len(lines) - height + 1)
        end = self._top + height - 1
        more = "↑" * (self._top > 0) + "↓" * (end < len(lines))
        where = view.say("tui_pit.lines", first=self._top + 1, last=end, total=len(lines))
        return [*lines[self._top : end], spread("", f"{more} {where} ", width, view.palette.faint)]


def _lines(view: View, pit: Pit, width: int) -> list[Text]:
    if width < _SIDE_BY_SIDE_FROM:
        return [*summary_lines(view, pit, width), Text(), *blow_lines(view, pit, width)]
    left = width * 2 // 5
    pairs = zip_longest(
        summary_lines(view, pit, left - 1), blow_lines(view, pit, width - left), fillvalue=Text()
    )
    return [Text.assemble(fitted(summary, left), blows) for summary, blows in pairs]
