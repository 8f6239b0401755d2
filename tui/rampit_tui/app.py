"""Joins the feed, the pages and the actions."""

import asyncio
import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import App
from textual.binding import BindingType
from textual.filter import LineFilter

from rampit_schemas.texts import Lang, locale_language
from rampit_services.http.client import DaemonClient
from rampit_tui import look
from rampit_tui.actions.context import ActionContext
from rampit_tui.actions.menu import ACTIONS, Action, choose_action
from rampit_tui.keys import any_layout
from rampit_tui.screens.dialog import Dialog
from rampit_tui.screens.form import FormScreen
from rampit_tui.screens.journal import JournalScreen
from rampit_tui.screens.page import PageScreen
from rampit_tui.screens.pit import RammingPage
from rampit_tui.screens.plan import PlanPage
from rampit_tui.view import EventFeed, View

_GATHER_S = 0.02  # a state and the advice that belongs to it arrive together, and are painted together


class TerminalApp(App[None]):
    """`locate` gives the daemon's URL, or None while there is none; it is asked anew at each connection.

    Without `lang` the terminal speaks the site's language, and the locale's until that is known.
    `token` is for a daemon on another computer.
    """

    TITLE = "rampit"
    CSS_PATH = "terminal.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (100, "-wide"), (150, "-widest")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-low"), (30, "-middling"), (42, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *((any_layout(action.key), f"do('{action.name}')") for action in ACTIONS.values() if action.key),
        ("f10", "do('menu')"),
        ("ctrl+c", "quit"),
    ]

    def __init__(
        self, locate: Callable[[], str | None], lang: Lang | None = None, token: str | None = None
    ) -> None:
        super().__init__()
        self._bare = os.environ.get("TERM", "").startswith("linux") or self.console.color_system == "standard"
        self._palettes = (look.CONSOLE_NIGHT, look.CONSOLE_DAY) if self._bare else (look.NIGHT, look.DAY)
        self._console_filter = [look.ConsoleFilter()] if self._bare else []
        self._view = View(lang=lang or locale_language(), palette=self._palettes[0])
        self._lang_chosen = lang is not None
        self._actions = ActionContext(self, self._view, DaemonClient(locate, token), self._repaint)
        self._painting: asyncio.TimerHandle | None = None
        self._only_live = True
        self._opening_key: str | None = None
        self.animation_level = "none"
        self.set_class(self._bare, "-bare", update=False)
        for palette in self._palettes:
            self.register_theme(palette.theme())
        self.theme = self._view.palette.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._console_filter]

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return look.NIGHT.variables()

    def on_mount(self) -> None:
        self.push_screen(RammingPage(self._actions))
        self.run_worker(EventFeed(self._actions.client, self._view, self._changed, self._ticked).follow())

    async def on_unmount(self) -> None:
        self.workers.cancel_all()
        if self._painting:
            self._painting.cancel()
        await self._actions.client.close()

    async def on_event(self, event: events.Event) -> None:
        if not (
            isinstance(event, events.Key) and not event.is_forwarded and self._is_second_stroke(event.key)
        ):
            await super().on_event(event)

    def action_do(self, name: str) -> None:
        action = ACTIONS[name]
        if action.run is None or not self._actions.repeats.is_repeat(name):
            self._begin(action)

    def action_menu(self) -> None:
        async def choose() -> None:
            if action := await choose_action(self._actions):
                self._begin(action)

        self._actions.start("menu", choose)

    def action_ramming(self) -> None:
        self._turn_to(RammingPage)

    def action_journal(self) -> None:
        self._turn_to(JournalScreen)

    def action_plan(self) -> None:
        self._turn_to(PlanPage)

    def action_language(self) -> None:
        self._lang_chosen, self._view.lang = True, "en" if self._view.lang == "ru" else "ru"
        self._repaint()

    def action_daylight(self) -> None:
        night, day = self._palettes
        self._view.palette = day if self._view.palette is night else night
        self.theme = self._view.palette.name
        self._repaint()

    def _is_second_stroke(self, key: str) -> bool:
        """Of the key that opened a form, into which it would otherwise be typed."""
        repeated = self._actions.repeats.is_repeat("any key")
        if not isinstance(self.screen, FormScreen):
            self._opening_key = key
            return False
        if key != self._opening_key or not repeated:
            self._opening_key = None
        return self._opening_key is not None

    def _begin(self, action: Action) -> None:
        if action.run:
            self._view.clear_answers()
            self._repaint()
            self._actions.start(action.name, partial(action.run, self._actions))
        else:
            self.call_later(self.run_action, action.name)

    def _turn_to(self, page: type[PageScreen]) -> None:
        if isinstance(self.screen, PageScreen) and not isinstance(self.screen, page):
            self.switch_screen(page(self._actions))

    def _pages(self) -> list[PageScreen]:
        return [screen for screen in self.screen_stack if isinstance(screen, PageScreen)]

    def _changed(self) -> None:
        state = self._view.state
        if state and state.language and not self._lang_chosen:
            self._view.lang = state.language
        for page in self._pages():
            page.outdate()
        self._repaint()

    def _ticked(self) -> None:
        if self._painting is None:
            self._painting = asyncio.get_running_loop().call_later(_GATHER_S, self.call_later, self._paint)

    def _repaint(self) -> None:
        self._only_live = False
        self._ticked()

    def _paint(self) -> None:
        only_live, self._only_live, self._painting = self._only_live, True, None
        for page in self._pages():
            page.repaint(only_live=only_live)
        for covered in self.screen_stack[:-1]:
            if isinstance(covered, Dialog):  # or the advice would be seen through it as it once was
                covered.refresh()


def run_terminal(
    locate: Callable[[], str | None], lang: Lang | None = None, token: str | None = None
) -> None:
    """Runs until the foreman leaves. The daemon goes on recording."""
    app = TerminalApp(locate, lang, token)
    app.run()
    if app.return_code:
        raise SystemExit(app.return_code)
