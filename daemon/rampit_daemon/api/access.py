"""Who may use a listener, and its own threads, so that the network cannot starve the cab."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from functools import partial
from typing import TypeVar

from rampit_schemas.errors import RampitError
from rampit_services.http import guards
from rampit_services.http.guards import App, Message, Receive, RequestRefusedError, Scope, Send
from rampit_services.http.tokens import Grant, TokenStore

T = TypeVar("T")
PIECE_BYTES = 2**16
_LONGEST_REST_S = 1.0
MOST_STREAMS = 16
_NETWORK_REQUESTS_A_SECOND = 50
_CAB_REST, _NETWORK_REST = 1.0, 3.0
_RECHECK_S = 1.0
MOST_COMMAND_BYTES = 32 * 2**20
MOST_OTHER_BYTES = 2**14
BODY_S = 60.0

_FOR_BROWSERS = [(b"cache-control", b"no-store"), (b"x-content-type-options", b"nosniff")]


class ThrottledWorker:
    """Works for clients on one thread, since the poller waits for the interpreter behind each busy one.

    After each job it rests for `rest` times as long as it worked.
    """

    def __init__(self, rest: float) -> None:
        self._thread, self._rest = ThreadPoolExecutor(1, thread_name_prefix="api"), rest
        self._rested_s = 0.0

    async def run(self, job: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._when_rested, job)

    async def each(self, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
        """The next piece is not made until the client has taken the last."""
        while piece := await self.run(lambda: next(pieces, b"")):
            yield piece

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def _when_rested(self, job: Callable[[], T]) -> T:
        if (left_s := self._rested_s - time.monotonic()) > 0:
            time.sleep(left_s)
        begun_s = time.thread_time()
        try:
            return job()
        finally:
            worked_s = time.thread_time() - begun_s
            self._rested_s = time.monotonic() + min(self._rest * worked_s, _LONGEST_REST_S)


def json_pieces(items: Iterable[bytes], opening: bytes = b"[", closing: bytes = b"]") -> Iterator[bytes]:
    """A long JSON list. Written in one call, it would hold the interpreter for all of that call."""
    piece = bytearray(opening)
    for place, item in enumerate(items):
        piece += b"," + item if place else item
        if len(piece) >= PIECE_BYTES:
            yield bytes(piece)
            piece.clear()
    yield bytes(piece + closing)


class ListenerAccess:
    """A listener's rights and means. With no `tokens` it is on loopback, where anyone may command."""

    def __init__(self, tokens: TokenStore | None = None) -> None:
        self._tokens, self.is_remote = tokens, tokens is not None
        self.quick = ThrottledWorker(0)
        self.slow = ThrottledWorker(_NETWORK_REST if self.is_remote else _CAB_REST)
        self.closing, self.long_body = asyncio.Event(), asyncio.Lock()
        self._admission, self._streams = asyncio.Lock(), 0

    async def admit(self, scope: Scope) -> None:
        """One at a time, so that a crowd of requests never fills a turn of the event loop."""
        async with self._admission:
            await asyncio.sleep(1 / _NETWORK_REQUESTS_A_SECOND if self.is_remote else 0)
        await self._check(scope)

    async def stream_slot(self) -> AsyncIterator[None]:
        """Held for as long as an event stream lasts."""
        if self._streams >= MOST_STREAMS:
            raise RequestRefusedError("access.many_streams", 429, most=MOST_STREAMS)
        self._streams += 1
        try:
            yield
        finally:
            self._streams -= 1

    async def while_allowed(self, scope: Scope, stream: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        """Revoking a token also ends the streams that were opened with it."""
        now, due_s = asyncio.get_running_loop().time, 0.0
        async for piece in stream:
            if now() >= due_s:
                try:
                    await self._check(scope)
                except RequestRefusedError:
                    return
                due_s = now() + _RECHECK_S
            yield piece

    def close(self) -> None:
        self.quick.close()
        self.slow.close()

    async def _check(self, scope: Scope) -> None:
        if self._tokens is None:
            guards.refuse_other_hosts(scope)
            return
        grant = await guards.authenticate(scope, partial(self.quick.run, partial(_grants_in, self._tokens)))
        if scope["method"] != "GET" and grant.role != "command":
            raise RequestRefusedError("access.view_only", 403)


class RequestGuard:
    """Checks a request before a route sees it. No body is read from someone who is not let in."""

    def __init__(
        self, app: App, access: ListenerAccess, refusal: Callable[[Scope, RequestRefusedError], App]
    ) -> None:
        self._app, self._access, self._refusal = app, access, refusal

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with AsyncExitStack() as held:
            try:
                body = await self._let_in(scope, receive, held)
            except RequestRefusedError as error:
                headers = [*_FOR_BROWSERS, (b"connection", b"close")]  # rather than read on through its body
                await self._refusal(scope, error)(scope, receive, partial(_send_with, headers, send))
            else:
                await self._app(
                    scope, guards.replaying(body, receive), partial(_send_with, _FOR_BROWSERS, send)
                )

    async def _let_in(self, scope: Scope, receive: Receive, held: AsyncExitStack) -> bytes:
        await self._access.admit(scope)
        guards.refuse_other_sites(scope)
        guards.refuse_other_types(scope)
        if (scope["method"], scope["path"]) != ("POST", "/api/v1/commands"):
            return await guards.read_body(scope, receive, MOST_OTHER_BYTES, BODY_S)
        if _may_be_long(scope):
            await held.enter_async_context(self._access.long_body)  # only one is in memory at a time
            await self._access.admit(scope)  # the wait may have outlasted the token
        return await guards.read_body(scope, receive, MOST_COMMAND_BYTES, BODY_S)


def _grants_in(tokens: TokenStore) -> list[Grant]:
    try:
        return tokens.grants()
    except RampitError:
        raise RequestRefusedError("access.tokens_unreadable", 503) from None


def _may_be_long(scope: Scope) -> bool:
    declared = int(guards.header(scope, "content-length") or 0)
    return declared > MOST_OTHER_BYTES or guards.header(scope, "transfer-encoding") is not None


async def _send_with(headers: list[tuple[bytes, bytes]], send: Send, message: Message) -> None:
    if message["type"] == "http.response.start":
        message["headers"] = [*message["headers"], *headers]
    await send(message)
