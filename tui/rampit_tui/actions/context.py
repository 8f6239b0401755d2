"""What an action works with: the view, the daemon, and ways to ask the foreman."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Protocol, TypeVar, runtime_checkable
from uuid import uuid4

from textual.app import App

from rampit_schemas.api.answers import Live, State
from rampit_schemas.api.commands import BaseCommand
from rampit_schemas.errors import QueriedError, RampitError, RefusedError
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_services.http.client import DaemonClient, NoAnswerError
from rampit_tui.fields import Field, TypedField
from rampit_tui.keys import RepeatFilter
from rampit_tui.screens.dialog import Dialog, Question
from rampit_tui.screens.form import Form, FormScreen, Values
from rampit_tui.view import KeyAnswer, Tone, View, told

T = TypeVar("T")

CATCH_UP_S = 2.0
_GLANCE_S = 0.01


@runtime_checkable
class ShowsPit(Protocol):
    def shown_pit(self) -> Pit: ...


class ActionContext:
    def __init__(self, app: App[None], view: View, client: DaemonClient, repaint: Callable[[], None]) -> None:
        self._app, self.view, self.client, self.repaint = app, view, client, repaint
        self.say, self.repeats = view.say, RepeatFilter()
        self._running: set[str] = set()

    @property
    def looked_at(self) -> Pit | None:
        """The pit whose record is on the screen, if one is."""
        pages = (screen for screen in self._app.screen_stack if isinstance(screen, ShowsPit))
        return next((page.shown_pit() for page in pages), None)

    @property
    def state(self) -> State:
        if self.view.state is None or self.view.stale:
            raise RampitError("tui.not_sent")
        return self.view.state

    @property
    def live(self) -> Live:
        if self.view.live is None:
            raise RampitError("tui.not_sent")
        return self.view.live

    @property
    def open_pit(self) -> Pit:
        if (pit := self.state.pit) is None or pit.status != "open":
            raise RefusedError("refused.no_open_pit")
        return pit

    @property
    def pit(self) -> Pit:
        """The pit on the screen, open or not."""
        if (pit := self.looked_at or self.state.pit) is None:
            raise RefusedError("refused.no_open_pit")
        return pit

    def start(self, name: str, action: Callable[[], Awaitable[None]]) -> None:
        """In the background, and not again while it is still under way."""
        if name not in self._running:
            self._running.add(name)
            self._app.run_worker(self._run(name, action))

    def heading(self, action: str, pit: Pit | None = None) -> str:
        title = self.say(f"tui_menu.{action}")
        return f"{title} · {pit.number}" if pit else title

    def author(self) -> TypedField:
        return TypedField("author", "form.author", start=self.state.foreman)

    def tell(self, tone: Tone, words: Phrase, if_unsaved: Phrase | None = None) -> None:
        self.view.answer = KeyAnswer(tone, words, if_unsaved)
        self.repaint()

    async def ask(self, dialog: Dialog[T]) -> T | None:
        return await self._app.push_screen_wait(dialog)

    async def agrees(self, question: str) -> bool:
        return bool(await self.ask(Question(self.view, question, self.repeats)))

    async def show(self, form: Form) -> None:
        await self.ask(FormScreen(self.view, form, self.repeats))

    async def fill(
        self,
        action: str,
        pit: Pit | None,
        fields: Sequence[Field],
        build: Callable[[Values], BaseCommand],
        intro: str = "",
    ) -> None:
        """A form that ends in a command. Sent again unchanged after a lost answer, it keeps its id."""
        ids: dict[str, str] = {}
        heading, setbacks = self.heading(action, pit), self.view.setbacks

        async def submit(values: Values) -> bool:
            if self.view.setbacks != setbacks:
                raise RampitError("tui.form_outdated")
            command = build(values)
            return await self.send(command, heading, ids.setdefault(repr(command), uuid4().hex))

        await self.show(Form(heading, fields, submit, intro))

    async def send(self, command: BaseCommand, what: str, id: str | None = None) -> bool:
        """False if the daemon queried it and the foreman did not insist."""
        if self.view.stale:
            raise RampitError("tui.not_sent")
        command = command.model_copy(update={"id": id or uuid4().hex})
        try:
            await self._deliver(command)
        except QueriedError as query:
            if not await self.agrees(query.message(self.view.lang)):
                return False
            await self._deliver(command.model_copy(update={"confirmed": True}))
        self.tell("done", phrase("tui.recorded", what=what), phrase("tui.taken_unsaved", what=what))
        return True

    async def _run(self, name: str, action: Callable[[], Awaitable[None]]) -> None:
        try:
            await action()
        except Exception as error:
            self.tell("refused", told(error))
        finally:
            self._running.discard(name)

    async def _deliver(self, command: BaseCommand) -> None:
        self.tell("busy", phrase("tui.sending"))
        try:
            receipt = await self.client.send(command)
            await self._catch_up(max((record.seq for record in receipt.records), default=0))
        except NoAnswerError as error:
            raise RampitError("tui.outcome_unknown") from error
        finally:
            self.view.answer = None
            self.repaint()

    async def _catch_up(self, seq: int) -> None:
        """The answer can outrun the state that follows from it, and the next key would act on the old one."""
        for _ in range(round(CATCH_UP_S / _GLANCE_S)):
            if self.view.state is None or self.view.state.seq >= seq:
                return
            await asyncio.sleep(_GLANCE_S)
