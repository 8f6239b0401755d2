"""The works journal, a page at a time. The last page follows the work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from rich.text import Text
from textual.binding import BindingType

from rampit_schemas.api.answers import JournalPage, JournalRow, Shift
from rampit_tui.actions.context import ActionContext
from rampit_tui.fields import TicksField, TypedField
from rampit_tui.keys import any_layout
from rampit_tui.panels.bars import KeyHint
from rampit_tui.panels.journal import JournalSheet, paint_journal
from rampit_tui.screens.form import Form, Values
from rampit_tui.screens.page import PageScreen
from rampit_tui.screens.pit import PitPage
from rampit_tui.view import View, day_and_time

PAGE_ROWS = 20
_LONGEST_SEARCH = 40


@dataclass(frozen=True)
class JournalPosition:
    """`row` counts through all the rows that match; None keeps to the last of them."""

    row: int | None = None
    search: str = ""
    shift: Shift | None = None
    header: bool | None = None


class JournalScreen(PageScreen):
    TAB = "journal"
    BINDINGS: ClassVar[list[BindingType]] = [
        ("up", "move(-1)"),
        ("down", "move(1)"),
        ("left,pageup", f"move(-{PAGE_ROWS})"),
        ("right,pagedown", f"move({PAGE_ROWS})"),
        ("home", "go(0)"),
        ("end", "go(None)"),
        ("enter", "open"),
        ("escape", "all"),
        (f"{any_layout('F')},slash", "find"),
        (any_layout("G"), "header"),
    ]

    def __init__(self, context: ActionContext, place: JournalPosition | None = None) -> None:
        super().__init__(context)
        self._place = place or JournalPosition()
        self._page: JournalPage | None = None

    def _anew(self) -> PageScreen:
        return JournalScreen(self.context, self._place)

    def keys(self) -> Sequence[KeyHint]:
        say = self.view.say
        return [
            KeyHint("←", say("tui_journal.earlier"), f"screen.move(-{PAGE_ROWS})"),
            KeyHint("→", say("tui_journal.later"), f"screen.move({PAGE_ROWS})"),
            KeyHint("Enter", say("tui_journal.open"), "screen.open"),
            KeyHint("F", say("tui_journal.find"), "screen.find"),
            KeyHint("G", say("tui_journal.header"), "screen.header"),
            self.menu_key(),
        ]

    async def fetch(self) -> None:
        place = self._place
        offset = None if place.row is None else place.row - place.row % PAGE_ROWS
        shift = place.shift.id if place.shift else None
        page = await self.context.client.get(
            JournalPage, "/journal", offset=offset, limit=PAGE_ROWS, shift=shift, search=place.search
        )
        if (place.search, place.shift) == (self._place.search, self._place.shift):
            self._page = page

    def action_move(self, step: int) -> None:
        if self._page and self._page.total:
            last = self._page.total - 1
            row = max((last if self._place.row is None else self._place.row) + step, 0)
            self.action_go(None if row >= last else row)

    def action_go(self, row: int | None) -> None:
        self._place = replace(self._place, row=row)
        if row is None or self._chosen() is None:
            self.outdate()
        self.repaint()

    def action_touch(self, row: int) -> None:
        if self._page and row == self._row(self._page):
            self.action_open()
        else:
            self.action_go(row)

    def action_open(self) -> None:
        if row := self._chosen():
            self.turn_to(PitPage(self.context, row.pit_id, back=self._anew))

    def action_header(self) -> None:
        self._place = replace(self._place, header=not self._shows_header())
        self.repaint()

    def action_all(self) -> None:
        self._look(JournalPosition(header=self._place.header))

    def action_find(self) -> None:
        self.context.start("find", self._find)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    async def _find(self) -> None:
        shifts = {
            shift.id: shift for shift in reversed(await self.context.client.get(list[Shift], "/shifts"))
        }
        say = self.view.say
        listed = {None: say("tui_journal.all_shifts")} | {id: _shift_words(shifts[id]) for id in shifts}
        fields = [
            TypedField("search", "tui_journal.number", lambda typed: typed[:_LONGEST_SEARCH]),
            TicksField("shift", "tui_journal.shift", listed, one=True),
        ]

        async def look(values: Values) -> bool:
            shift = shifts.get(values.get("shift", 0))
            self._look(JournalPosition(None, values.get("search", ""), shift, self._place.header))
            return True

        await self.context.show(Form(say("tui_journal.find"), fields, look, verb="tui_journal.find"))

    def _look(self, place: JournalPosition) -> None:
        self._place, self._page = place, None
        self.outdate()

    def _row(self, page: JournalPage) -> int:
        return page.total - 1 if self._place.row is None else self._place.row

    def _chosen(self) -> JournalRow | None:
        page = self._page
        place = self._row(page) - page.offset if page else -1
        return page.rows[place] if page and 0 <= place < len(page.rows) else None

    def _shows_header(self) -> bool:
        """Unless the foreman chose, it gives way to the rows on a small screen."""
        has_room = self.size.height >= 36 or (self._page is not None and self._page.total <= 2)
        return has_room if self._place.header is None else self._place.header

    def paint_sheet(self, view: View, width: int, height: int) -> list[Text]:
        if self._page is None:
            return []
        place = self._place
        filters = [f"«{place.search}»"] * bool(place.search) + (
            [_shift_words(place.shift)] if place.shift else []
        )
        sheet = JournalSheet(self._page, self._row(self._page), self._shows_header(), " · ".join(filters))
        return paint_journal(view, sheet, width, height)


def _shift_words(shift: Shift) -> str:
    return f"{day_and_time(shift.opened, shift.opened_doubtful)} {shift.conditions.foreman}"
