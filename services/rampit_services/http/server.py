"""Runs uvicorn on a socket, with limits on its connections that an ASGI application cannot set itself."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from typing import Any, cast

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from rampit_schemas.errors import ungrouped
from rampit_services.http.guards import App, Receive, Scope, Send


@dataclass(frozen=True)
class ConnectionLimits:
    """`idle_s` is for a request's whole head to arrive, `stuck_s` for a client to take any of its answer."""

    connections: int = 64
    idle_s: float = 10.0
    stuck_s: float = 30.0
    read_bytes: int = 4096  # parsed in one turn of the event loop, even if cut into chunks of a byte


@asynccontextmanager
async def run_server(
    app: App, listener: socket.socket, limits: ConnectionLimits, grace_s: int, **options: Any
) -> AsyncIterator[None]:
    """At the end, requests get `grace_s` to finish, and are then cut off. `options` are uvicorn's."""
    limiter = ConnectionLimiter(limits)
    config = uvicorn.Config(
        _counting_requests(app),
        http=limiter.protocol,  # type: ignore[arg-type]
        ws="none",
        backlog=limits.connections,
        timeout_keep_alive=int(limits.idle_s) + 1,  # the limiter's timer comes first
        timeout_graceful_shutdown=2 * grace_s,
        server_header=False,
        access_log=False,
        log_config=None,
        log_level="error",  # or a stranger's garbage could fill the log
        **options,
    )
    server = _Server(config)
    with ungrouped():
        async with asyncio.TaskGroup() as tasks:
            serving = tasks.create_task(server.serve([listener]))
            try:
                yield
            finally:
                server.should_exit = True
                await asyncio.wait([serving], timeout=grace_s)
                for connection in list(limiter.connections):
                    connection.drop()  # a stuck client must not keep the service from stopping
                await asyncio.wait([serving])


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the caller's


class ConnectionLimiter:
    def __init__(self, limits: ConnectionLimits) -> None:
        self.limits = limits
        self.connections: list[_Connection] = []

    def protocol(self, *, app_state: dict[str, Any], **arguments: Any) -> "_Connection":
        """Stands in for uvicorn's protocol class. `app_state` becomes each request's `scope["state"]`."""
        return _Connection(
            self, lambda own: H11Protocol(app_state=app_state | {"connection": own}, **arguments)
        )

    def admit(self, connection: "_Connection") -> None:
        """When it is full, the oldest with nothing to do gives way. That may be the newcomer."""
        self.connections.append(connection)
        if len(self.connections) > self.limits.connections:
            next(each for each in self.connections if each.is_idle).drop()


def _counting_requests(app: App) -> App:
    """Tells each connection when it has a request in hand, and so is not idle."""

    async def counted(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        with scope["state"]["connection"].serving():
            return await app(scope, receive, send)

    return counted


class _Connection(asyncio.BufferedProtocol):
    def __init__(self, limiter: ConnectionLimiter, http: Callable[["_Connection"], asyncio.Protocol]) -> None:
        self._limiter, self._http, self._buffer = limiter, http(self), bytearray(limiter.limits.read_bytes)
        self._requests, self._unsent, self._is_closed = 0, 0, False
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
        self._limiter.admit(self)
        self._restart_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        self._leave()
        self._http.connection_lost(exc)

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._http.data_received(bytes(self._buffer[:nbytes]))

    def pause_writing(self) -> None:
        self._http.pause_writing()
        self._restart_timer()

    def resume_writing(self) -> None:
        self._http.resume_writing()
        self._restart_timer()

    def _count(self, change: int) -> None:
        self._requests += change
        if self._is_closed:
            self._leave()
        self._restart_timer()

    def _restart_timer(self) -> None:
        self._stop_timer()
        self._unsent, limits = self._transport.get_write_buffer_size(), self._limiter.limits
        if (self._unsent or self.is_idle) and not self._is_closed:
            within_s = limits.stuck_s if self._unsent else limits.idle_s
            self._timer = asyncio.get_running_loop().call_later(within_s, self._time_is_up)

    def _time_is_up(self) -> None:
        if self._transport.get_write_buffer_size() < self._unsent:
            self._restart_timer()  # slow, but not stuck
        else:
            self.drop()

    def _leave(self) -> None:
        """Its place is free only once its request has ended, or hanging up would be a way to queue more."""
        self._stop_timer()
        self._is_closed = True
        if not self._requests and self in self._limiter.connections:
            self._limiter.connections.remove(self)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
