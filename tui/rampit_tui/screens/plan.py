"""The plan. It opens on the pit in hand or the next one, and any pit can be picked."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.binding import BindingType

from rampit_schemas.api.answers import PlanEntry
from rampit_schemas.errors import RampitError
from rampit_schemas.works.design import pit_key
from rampit_tui.actions.context import ActionContext
from rampit_tui.actions.pits import begin_chosen
from rampit_tui.fields import TypedField
from rampit_tui.keys import any_layout
from rampit_tui.panels.bars import KeyHint, standing_of
from rampit_tui.panels.layout import centred, fitted, spread, wrapped
from rampit_tui.panels.plan import PlanGrid, legend, paint_map
from rampit_tui.screens.form import Form, Values
from rampit_tui.screens.page import PageScreen
from rampit_tui.screens.pit import PitPage
from rampit_tui.view import View

_FARTHEST_ZOOM = 6


class PlanPage(PageScreen):
    TAB = "plan"
    BINDINGS: ClassVar[list[BindingType]] = [
        ("left", "step(-1, 0)"),
        ("right", "step(1, 0)"),
        ("up", "step(0, 1)"),
        ("down", "step(0, -1)"),
        ("minus", "zoom(1)"),
        ("plus,equals_sign", "zoom(-1)"),
        ("enter", "pick"),
        ("f5", "begin"),
        (f"{any_layout('F')},slash", "find"),
    ]

    def __init__(self, context: ActionContext, number: str | None = None) -> None:
        super().__init__(context)
        self._number, self._zoom = number, 0
        self._ground: PlanGrid | None = None
        self._places: dict[str, int] = {}
        self._fetched: object = None

    def _anew(self) -> PageScreen:
        return PlanPage(self.context, self._number)

    def keys(self) -> Sequence[KeyHint]:
        say, entry = self.view.say, self._entry()
        return [
            KeyHint(
                "Enter", say("tui_journal.open" if entry and entry.pit_id else "tui.key_begin"), "screen.pick"
            ),
            KeyHint("F", say("tui_journal.find"), "screen.find"),
            KeyHint("-", say("tui_plan.farther"), "screen.zoom(1)"),
            KeyHint("+", say("tui_plan.nearer"), "screen.zoom(-1)"),
            self.menu_key(),
        ]

    async def fetch(self) -> None:
        if (plan_seq := self.view.plan_seq) != self._fetched:
            entries = await self.context.client.get(list[PlanEntry], "/plan")
            self._ground, self._fetched = PlanGrid(entries) if entries else None, plan_seq
            self._places = {entry.plan.pit: place for place, entry in enumerate(entries)}

    def action_step(self, east: int, north: int) -> None:
        if self._ground:
            self._choose(self._ground.towards(self._chosen(), east, north))

    def action_zoom(self, step: int) -> None:
        self._zoom = min(max(self._zoom + step, 0), _FARTHEST_ZOOM)
        self.repaint()

    def action_touch(self, place: int) -> None:
        if place == self._chosen():
            self.action_pick()
        else:
            self._choose(place)

    def action_pick(self) -> None:
        if (entry := self._entry()) and entry.pit_id:
            self.turn_to(PitPage(self.context, entry.pit_id, back=self._anew))
        else:
            self.action_begin()

    def action_begin(self) -> None:
        """On the plan F5 means the pit under the cursor: one that was left or backfilled, too."""
        entry = self._entry()
        self.context.start("begin_chosen", partial(begin_chosen, self.context, entry.plan if entry else None))

    def action_find(self) -> None:
        heading = self.view.say("tui_journal.find")
        form = Form(heading, [TypedField("pit", "tui_journal.number")], self._find, verb="tui_journal.find")
        self.context.start("find", partial(self.context.show, form))

    async def _find(self, values: Values) -> bool:
        wanted = pit_key(values.get("pit", ""))
        found = [number for number in self._places if wanted in pit_key(number)]
        if not found:
            raise RampitError("tui_plan.not_found")
        self._choose(self._places[min(found, key=len)])
        return True

    def _choose(self, place: int) -> None:
        if self._ground:
            self._number = self._ground.entries[place].plan.pit
            self.repaint()

    def _chosen(self) -> int:
        state, pit = self.view.state, self.view.open_pit
        wanted = (self._number, pit and pit.number, state and state.next_pit and state.next_pit.pit)
        return next((self._places[number] for number in wanted if number in self._places), 0)

    def _entry(self) -> PlanEntry | None:
        return self._ground.entries[self._chosen()] if self._ground else None

    def paint_sheet(self, view: View, width: int, height: int) -> list[Text]:
        if self._ground is None:
            words = view.say("tui_plan.empty") if self._fetched is not None else ""
            return [Text(), *(centred(line, width, view.palette.faint) for line in wrapped(words, width - 8))]
        key = [Text(" ") + line for line in wrapped(legend(view, self._ground.entries), width - 2, most=2)]
        entry = self._ground.entries[self._chosen()]
        head = spread(_title(view, entry), Text(view.say("tui_plan.north"), view.palette.faint), width)
        foot = [fitted(line, width, f"on {view.palette.panel}") for line in key]
        drawn = paint_map(view, self._ground, self._chosen(), self._zoom, width, height - len(foot) - 4)
        return [head, Text(f" {_facts(view, entry)}", view.palette.faint), Text(), *drawn, Text(), *foot]


def _title(view: View, entry: PlanEntry) -> Text:
    coming = view.state.next_pit if view.state else None
    return Text.assemble(
        (f" {view.say('tui.pit', pit=entry.plan.pit)}  ", "bold"),
        standing_of(view, entry.status, entry.verdict).text,
        (
            f" · {view.say('tui_plan.next')}" if coming and coming.pit == entry.plan.pit else "",
            view.palette.accent,
        ),
    )


def _facts(view: View, entry: PlanEntry) -> str:
    plan = entry.plan
    placed = plan.north_m is not None and plan.east_m is not None
    where = view.say("tui_plan.at", north_m=plan.north_m, east_m=plan.east_m)
    depth = view.say("tui_plan.depth", depth_m=plan.depth_m) if plan.depth_m else ""
    return " · ".join(filter(None, (depth, where if placed else view.say("tui_plan.nowhere"))))
