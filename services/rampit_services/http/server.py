"""Limits on a listener's connections, which an ASGI application cannot see or end by itself.

uvicorn.Config(attended(app), http=Doorway(Limits()).around(H11Protocol))
"""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

from rampit_services.http.guards import App, Receive, Scope, Send


@dataclass(frozen=True)
class ConnectionLimits:
    """`idle_s` is for a request's whole head to arrive, `stuck_s` for a client to take any of its answer."""

    connections: int = 64
    idle_s: float = 10.0
    stuck_s: float = 30.0
    read_bytes: int = 4096  # parsed in one turn of the event loop, even if cut into chunks of a byte


class ConnectionLimiter:
    def __init__(self, limits: ConnectionLimits) -> None:
        self.limits = limits
        self.inside: list[_Connection] = []

    def around(self, http: Callable[..., asyncio.Protocol]) -> Any:
        """Stands in for the server's protocol class. `app_state` becomes each request's `scope["state"]`."""

        def connect(*, app_state: dict[str, Any], **arguments: Any) -> _Connection:
            return _Connection(self, lambda own: http(app_state=app_state | {"connection": own}, **arguments))

        return connect

    def admit(self, connection: "_Connection") -> None:
        """When it is full, the oldest with nothing to do gives way. That may be the newcomer."""
        self.inside.append(connection)
        if len(self.inside) > self.limits.connections:
            next(each for each in self.inside if each.is_idle).drop()

    def clear(self) -> None:
        for connection in list(self.inside):
            connection.drop()


def attended(app: App) -> App:
    """Tells each connection when it has a request in hand, and so is not idle."""

    async def attend(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        with scope["state"]["connection"].serving():
            return await app(scope, receive, send)

    return attend


class _Connection(asyncio.BufferedProtocol):
    def __init__(self, doorway: ConnectionLimiter, http: Callable[["_Connection"], asyncio.Protocol]) -> None:
        self._doorway, self._http, self._buffer = doorway, http(self), bytearray(doorway.limits.read_bytes)
        self._requests, self._unsent, self._is_over = 0, 0, False
        self._timer: asyncio.TimerHandle | None = None

    @property
    def is_idle(self) -> bool:
        return not (self._requests or self._unsent)

    @contextmanager
    def serving(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def drop(self) -> None:
        self._leave()
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(0)  # so that any unsent byte is heard of
        self._http.connection_made(transport)
        self._doorway.admit(self)
        self._watch()

    def connection_lost(self, exc: Exception | None) -> None:
        self._leave()
        self._http.connection_lost(exc)

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._http.data_received(bytes(self._buffer[:nbytes]))

    def pause_writing(self) -> None:
        self._http.pause_writing()
        self._watch()

    def resume_writing(self) -> None:
        self._http.resume_writing()
        self._watch()

    def _count(self, change: int) -> None:
        self._requests += change
        if self._is_over:
            self._leave()
        self._watch()

    def _watch(self) -> None:
        self._stop_timer()
        self._unsent, limits = self._transport.get_write_buffer_size(), self._doorway.limits
        if (self._unsent or self.is_idle) and not self._is_over:
            within_s = limits.stuck_s if self._unsent else limits.idle_s
            self._timer = asyncio.get_running_loop().call_later(within_s, self._time_is_up)

    def _time_is_up(self) -> None:
        if self._transport.get_write_buffer_size() < self._unsent:
            self._watch()  # slow, but not stuck
        else:
            self.drop()

    def _leave(self) -> None:
        """Its place is free only once its request has ended, or hanging up would be a way to queue more."""
        self._stop_timer()
        self._is_over = True
        if not self._requests and self in self._doorway.inside:
            self._doorway.inside.remove(self)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
