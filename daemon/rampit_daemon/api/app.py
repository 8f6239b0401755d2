"""Serves the daemon's API on loopback and, if told to, on the network. Every refusal is a `Problem`."""

import asyncio
import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing
from functools import partial

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute

from rampit_daemon.api.access import ListenerAccess, RequestGuard
from rampit_daemon.api.description import description_routes
from rampit_daemon.api.routes import command_routes, export_routes, journal_routes, live_routes
from rampit_daemon.api.sockets import listen, published
from rampit_daemon.background.exports import ExportRunner
from rampit_daemon.daemon import Daemon
from rampit_journal.errors import StoreError
from rampit_schemas import VERSION
from rampit_schemas.config.rig import LOOPBACK, RigConfig
from rampit_schemas.errors import RampitError, describe
from rampit_services.http.answers import problem_response
from rampit_services.http.guards import App, RequestRefusedError, Scope, malformed
from rampit_services.http.server import ConnectionLimits, run_server
from rampit_services.http.tokens import TokenFile

LIMITS = ConnectionLimits()
_UVICORN = {"h11_max_incomplete_event_size": 2**14, "proxy_headers": False, "lifespan": "off"}


@asynccontextmanager
async def listening(daemon: Daemon, rig: RigConfig, exports: ExportRunner) -> AsyncIterator[str]:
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
    daemon: Daemon, exports: ExportRunner, listener: socket.socket, access: ListenerAccess
) -> AsyncIterator[None]:
    app = await asyncio.to_thread(_build_app, daemon, exports, access)  # polling has begun
    with closing(access):
        async with run_server(app, listener, LIMITS, grace_s=1, **_UVICORN):
            try:
                yield
            finally:
                access.closing.set()


def _build_app(daemon: Daemon, exports: ExportRunner, access: ListenerAccess) -> App:
    # With no openapi_url there are no documentation pages, which would load scripts from the internet.
    app = FastAPI(title="rampit", version=VERSION, openapi_url=None, redirect_slashes=False)
    routers = [routes(daemon, access) for routes in (live_routes, command_routes, journal_routes)]
    routers += [export_routes(daemon, exports, access), description_routes(app, access)]
    for router in routers:
        app.include_router(router)
    _handle_refusals(app, daemon, routers)
    return RequestGuard(app, access, partial(_refusal, daemon))


def _refusal(daemon: Daemon, scope: Scope, error: RampitError) -> Response:
    return problem_response(scope, error, _status(error), daemon.state.language or "en")


def _handle_refusals(app: FastAPI, daemon: Daemon, routers: Sequence[APIRouter]) -> None:
    @app.exception_handler(RampitError)
    async def refused(request: Request, error: RampitError) -> Response:
        return _refusal(daemon, request.scope, error)

    @app.exception_handler(RequestValidationError)
    async def wrong_parameter(request: Request, error: RequestValidationError) -> Response:
        problems = (describe(detail | {"loc": detail["loc"][1:]}) for detail in error.errors())
        return _refusal(daemon, request.scope, malformed(problems))

    @app.exception_handler(404)
    async def no_route(request: Request, _: Exception) -> Response:
        return _refusal(daemon, request.scope, RequestRefusedError("access.no_route", 404))

    @app.exception_handler(405)
    async def no_method(request: Request, _: Exception) -> Response:
        methods = ", ".join(_methods_at(request.scope["path"], routers))
        answer = _refusal(
            daemon, request.scope, RequestRefusedError("access.no_method", 405, methods=methods)
        )
        answer.headers["Allow"] = methods
        return answer


def _status(error: RampitError) -> int:
    if isinstance(error, RequestRefusedError):
        return error.status
    return 503 if isinstance(error, StoreError) else 409


def _methods_at(path: str, routers: Sequence[APIRouter]) -> list[str]:
    """Starlette names only those of the first route with this path."""
    routes = (route for router in routers for route in router.routes if isinstance(route, APIRoute))
    return sorted(
        method for route in routes if route.path_regex.match(path) for method in route.methods or ()
    )
