"""Serves the daemon's API on loopback and, if told to, on the network. Every refusal is a `Problem`."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from functools import partial

import uvicorn
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from uvicorn.protocols.http.h11_impl import H11Protocol

from rampit_daemon.api.access import ListenerAccess, RequestGuard
from rampit_daemon.api.description import description_routes
from rampit_daemon.api.parsing import malformed
from rampit_daemon.api.routes import NotFoundError, command_routes, export_routes, journal_routes, live_routes
from rampit_daemon.api.sockets import listen, published
from rampit_daemon.background.exports import Exports
from rampit_daemon.daemon import Daemon
from rampit_journal.errors import StoreError
from rampit_schemas import VERSION
from rampit_schemas.api.answers import Problem
from rampit_schemas.config.rig import LOOPBACK, RigConfig
from rampit_schemas.errors import QueriedError, RampitError, describe
from rampit_services.http.guards import App, RequestRefusedError, Scope, asked_language
from rampit_services.http.server import ConnectionLimiter, ConnectionLimits, attended
from rampit_services.http.tokens import TokenFile

# Every refusal, whoever makes it, is a `Problem` with the right status.

_HEADERS = {401: {"WWW-Authenticate": 'Bearer realm="rampit"'}, 429: {"Retry-After": "5"}}


def refusal(daemon: Daemon, scope: Scope, error: RampitError) -> Response:
    lang, status = asked_language(scope) or daemon.state.language or "en", _status(error)
    body = Problem(phrase=error.phrase, message=error.message(lang), query=isinstance(error, QueriedError))
    return Response(body.model_dump_json(), status, _HEADERS.get(status), "application/json")


def tell_refusals(app: FastAPI, daemon: Daemon, routers: Sequence[APIRouter]) -> None:
    @app.exception_handler(RampitError)
    async def refused(request: Request, error: RampitError) -> Response:
        return refusal(daemon, request.scope, error)

    @app.exception_handler(RequestValidationError)
    async def wrong_parameter(request: Request, error: RequestValidationError) -> Response:
        problems = (describe(detail | {"loc": detail["loc"][1:]}) for detail in error.errors())
        return refusal(daemon, request.scope, malformed(problems))

    @app.exception_handler(404)
    async def no_route(request: Request, _: Exception) -> Response:
        return refusal(daemon, request.scope, NotFoundError("access.no_route"))

    @app.exception_handler(405)
    async def no_method(request: Request, _: Exception) -> Response:
        methods = ", ".join(_methods_at(request.scope["path"], routers))
        answer = refusal(daemon, request.scope, RequestRefusedError("access.no_method", 405, methods=methods))
        answer.headers["Allow"] = methods
        return answer


def _status(error: RampitError) -> int:
    if isinstance(error, RequestRefusedError):
        return error.status
    return 404 if isinstance(error, NotFoundError) else 503 if isinstance(error, StoreError) else 409


def _methods_at(path: str, routers: Sequence[APIRouter]) -> list[str]:
    """Starlette names only those of the first route with this path."""
    routes = (route for router in routers for route in router.routes if isinstance(route, APIRoute))
    return sorted(
        method for route in routes if route.path_regex.match(path) for method in route.methods or ()
    )


# The FastAPI application behind one entrance.


def build_app(daemon: Daemon, exports: Exports, entrance: ListenerAccess) -> App:
    # With no openapi_url there are no documentation pages, which would load scripts from the internet.
    app = FastAPI(title="rampit", version=VERSION, openapi_url=None, redirect_slashes=False)
    routers = [routes(daemon, entrance) for routes in (live_routes, command_routes, journal_routes)]
    routers += [export_routes(daemon, exports, entrance), description_routes(app, entrance)]
    for router in routers:
        app.include_router(router)
    tell_refusals(app, daemon, routers)
    return RequestGuard(app, entrance, partial(refusal, daemon))


# Serves the daemon's API: on loopback to this computer, and apart from that, if told to, to the network.

LIMITS = ConnectionLimits()
_MOST_HEAD_BYTES = 2**14


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the caller's


@asynccontextmanager
async def listening(daemon: Daemon, rig: RigConfig, exports: Exports) -> AsyncIterator[str]:
    """Gives the API's URL on this computer."""
    folder, api = daemon.folder, rig.api
    async with AsyncExitStack() as stack:
        stack.push_async_callback(exports.stop)
        if api.needs_tokens:
            outer = stack.enter_context(listen(folder, api.host, api.port))
            await stack.enter_async_context(
                _serving(daemon, exports, outer, ListenerAccess(TokenFile(folder.path)))
            )
        inner = stack.enter_context(listen(folder, LOOPBACK, 0 if api.needs_tokens else api.port))
        await stack.enter_async_context(_serving(daemon, exports, inner, ListenerAccess()))
        yield stack.enter_context(published(folder, inner.getsockname()[1]))


@asynccontextmanager
async def _serving(
    daemon: Daemon, exports: Exports, listener: socket.socket, entrance: ListenerAccess
) -> AsyncIterator[None]:
    doorway = ConnectionLimiter(LIMITS)
    app = await asyncio.to_thread(build_app, daemon, exports, entrance)  # polling has begun
    server = _Server(_config(app, doorway))
    with closing(entrance):
        async with asyncio.TaskGroup() as tasks:
            serving = tasks.create_task(server.serve([listener]))
            try:
                yield
            finally:
                entrance.closing.set()
                server.should_exit = True
                await asyncio.wait([serving], timeout=1)
                doorway.clear()  # a stuck client must not keep the daemon from stopping
                await asyncio.wait([serving])


def _config(app: App, doorway: ConnectionLimiter) -> uvicorn.Config:
    return uvicorn.Config(
        attended(app),
        http=doorway.around(H11Protocol),
        h11_max_incomplete_event_size=_MOST_HEAD_BYTES,
        backlog=LIMITS.connections,
        timeout_keep_alive=int(LIMITS.idle_s) + 1,  # the doorway's timer comes first
        timeout_graceful_shutdown=2,
        log_config=None,
        log_level="error",  # or a stranger's garbage could fill the log
        access_log=False,
        proxy_headers=False,
        server_header=False,
        lifespan="off",
        ws="none",
    )
