"""All that the screens draw from, kept up to date from the daemon's events."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from time import monotonic
from typing import Literal

from httpx_sse import ServerSentEvent

from rampit_schemas.api.answers import ExportProgress, Live, State
from rampit_schemas.clock import marked
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, number, phrase, text
from rampit_schemas.works.advice import Advice
from rampit_schemas.works.pit import Pit
from rampit_services.http.client import DaemonClient, parse
from rampit_tui.look import Palette

Tone = Literal["busy", "done", "refused"]

_SHOWN_S: dict[Tone, float] = {"busy": math.inf, "done": 4.0, "refused": 15.0}
STALE_AFTER_S = 0.8
_RECONNECT_S = 0.4
_NOT_ON_THE_PLAN = ("blow", "set_measured")


@dataclass(frozen=True)
class KeyAnswer:
    """To the foreman's last key."""

    tone: Tone
    words: Phrase
    if_unsaved: Phrase | None = None  # said instead, as a warning, while records wait for the disk
    given_s: float = field(default_factory=monotonic)

    @property
    def is_fresh(self) -> bool:
        return monotonic() - self.given_s < _SHOWN_S[self.tone]


@dataclass(kw_only=True)
class View:
    """`live` is None as soon as it is stale, so nothing can show an old reading or old advice.

    `plan_seq` is the latest record that may have changed the plan. `setbacks` counts the times that records
    which were shown may have been lost, and their numbers given to others.
    """

    lang: Lang
    palette: Palette
    state: State | None = None
    live: Live | None = None
    link_fault: Phrase | None = None
    plan_seq: int = 0
    setbacks: int = 0
    answer: KeyAnswer | None = None
    export: ExportProgress | None = None
    export_lacks: bool = False  # records that were not saved when it began, even if they are now

    @property
    def stale(self) -> bool:
        return self.live is None

    @property
    def unsaved(self) -> bool:
        """Some of what is shown is not on disk, or what comes next will not be."""
        failing = bool(self.live and self.live.disk and self.live.disk.stage != "low")
        return failing or (self.state is not None and self.state.saved_seq < self.state.seq)

    @property
    def pit(self) -> Pit | None:
        return self.state.pit if self.state else None

    @property
    def open_pit(self) -> Pit | None:
        return self.pit if self.pit and self.pit.status == "open" else None

    @property
    def advice(self) -> Advice | None:
        """None unless it was given in the light of every record on the screen."""
        return self.live.advice if self.live and self.state and self.live.seq >= self.state.seq else None

    def clear_answers(self) -> None:
        self.answer = None
        if self.export and self.export.finished:
            self.export = None

    def say(self, key: str, /, **values: object) -> str:
        return text(key, self.lang, **values)

    def figure(self, value: float | None, places: int) -> str:
        return number(value, self.lang, f".{places}f")

    def millimetres(self, metres: float | None) -> str:
        return self.figure(None if metres is None else 1000 * metres, 0)


def told(error: Exception) -> Phrase:
    """Even a fault of our own is only told: a foreman who is dropped into a shell cannot come back."""
    return error.phrase if isinstance(error, RampitError) else phrase("tui.own_fault", fault=repr(error))


def day_and_time(time: datetime, doubtful: bool = False) -> str:
    return marked(time, doubtful)


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


class EventFeed:
    """Keeps the view up to date from the daemon's events, and empties it of whatever goes stale.

    Each `state` event is whole, so a break leaves nothing to catch up on, and no blow to miss or double.
    """

    def __init__(
        self, client: DaemonClient, view: View, changed: Callable[[], None], ticked: Callable[[], None]
    ) -> None:
        """`ticked` is called when only the live values are new, `changed` for anything more."""
        self._client, self._view, self._changed, self._ticked = client, view, changed, ticked
        self._watchdog: asyncio.TimerHandle | None = None
        self._joined = False

    async def follow(self) -> None:
        try:
            while True:
                self._lose(await self._listen())
                await asyncio.sleep(_RECONNECT_S)
        finally:
            self._stop_watchdog()

    async def _listen(self) -> Phrase:
        """Returns why the stream ended."""
        self._joined = False
        try:
            async with self._client.events() as events:
                async for event in events:
                    self._take(event)
        except RampitError as error:
            return error.phrase
        return phrase("tui.no_answer")

    def _take(self, event: ServerSentEvent) -> None:
        if event.event == "live":
            self._take_live(parse(Live, event.data))
        elif event.event == "state":
            self._take_state(parse(State, event.data))
        elif event.event == "record" and event.json()["body"]["kind"] not in _NOT_ON_THE_PLAN:
            self._view.plan_seq = int(event.id)

    def _take_state(self, state: State) -> None:
        before, self._view.state = self._view.state, state
        if before and not self._joined and min(before.saved_seq, state.seq) < before.seq:
            self._view.setbacks += 1
        if not self._joined or state.saved_seq < state.seq:  # no event tells of an unsaved record
            self._joined, self._view.plan_seq = True, state.seq
        self._changed()

    def _take_live(self, live: Live) -> None:
        tell = self._changed if self._view.stale else self._ticked
        self._view.live, self._view.link_fault = live, None
        self._stop_watchdog()
        self._watchdog = asyncio.get_running_loop().call_later(
            STALE_AFTER_S, self._lose, phrase("tui.no_answer")
        )
        tell()

    def _lose(self, cause: Phrase) -> None:
        self._stop_watchdog()
        if cause != self._view.link_fault:
            self._view.live, self._view.link_fault = None, cause
            self._changed()

    def _stop_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.cancel()
