"""What all full screens share: the tabs, the advice, the notices and the keys."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.screen import Screen

from rampit_tui.actions.context import ActionContext
from rampit_tui.panels.banner import paint_banner
from rampit_tui.panels.bars import KeyHint, paint_health, paint_keys, paint_tabs
from rampit_tui.panels.layout import PaintedWidget
from rampit_tui.panels.notices import paint_notices
from rampit_tui.view import View, told

_REST_S = 0.3  # between fetches, however fast the records come


class PageScreen(Screen[None]):
    TAB: ClassVar[str]
    AUTO_FOCUS = ""

    def __init__(self, context: ActionContext) -> None:
        super().__init__()
        self.context, self.view = context, context.view
        self._outdated = asyncio.Event()

    def body(self) -> ComposeResult:
        yield PaintedWidget(self.view, self.paint_sheet, id="sheet")

    def paint_sheet(self, view: View, width: int, height: int) -> list[Text]:
        raise NotImplementedError

    def keys(self) -> Sequence[KeyHint]:
        raise NotImplementedError

    async def fetch(self) -> None:
        """Gets from the daemon what the page needs beyond the state."""

    def compose(self) -> ComposeResult:
        view = self.view
        yield PaintedWidget(
            view, lambda view, width, _: paint_tabs(view, width, self.TAB), id="tabs", live=True
        )
        yield from self.head()
        yield from self.body()
        yield PaintedWidget(view, paint_notices, id="notices", live=True, grows=True)
        yield PaintedWidget(view, paint_health, id="health", live=True)
        yield PaintedWidget(
            view, lambda view, *size: paint_keys(view, self.keys(), *size), id="keys", live=True
        )

    def head(self) -> ComposeResult:
        yield PaintedWidget(self.view, paint_banner, id="strip", live=True)

    def on_mount(self) -> None:
        self.outdate()
        self.run_worker(self._keep_fetching())

    def outdate(self) -> None:
        self._outdated.set()

    def repaint(self, *, only_live: bool = False) -> None:
        for painted in self.query(PaintedWidget):
            if painted.live or not only_live:
                painted.repaint()

    def turn_to(self, page: "PageScreen") -> None:
        """Not if a dialog has opened since the key was pressed, for that is what would be replaced."""
        if self.is_active:
            self.app.switch_screen(page)

    def menu_key(self) -> KeyHint:
        return KeyHint("M", self.view.say("tui_menu.menu"), "app.do('menu')")

    async def _keep_fetching(self) -> None:
        while await self._outdated.wait():
            self._outdated.clear()
            if not self.view.stale:
                try:
                    await self.fetch()
                except Exception as error:
                    self.context.tell("refused", told(error))
                self.repaint()
                await asyncio.sleep(_REST_S)
