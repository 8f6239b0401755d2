"""The office over HTTP. It keeps no state outside the database, so several processes can share one."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, asynccontextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from ipaddress import ip_address

import uvicorn
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from uvicorn.protocols.http.h11_impl import H11Protocol

from rampit_journal.exchange.batches import BatchError, ForeignBatchError
from rampit_journal.store.location import store_of
from rampit_office.sync.routes import description_route, rig_routes
from rampit_office.web.router import page_router
from rampit_office.web.viewers import Viewers
from rampit_schemas.api.answers import Problem
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang
from rampit_services.http.guards import (
    App,
    Receive,
    RequestRefusedError,
    Scope,
    Send,
    asked_language,
    header,
    read_body,
    refuse_other_sites,
    replaying,
)
from rampit_services.http.server import ConnectionLimiter, ConnectionLimits, attended

# The application: the rigs' routes, the page, and one way of refusing.

_MOST_FORM_BYTES, _FORM_S = 2**14, 30.0
_log = logging.getLogger(__name__)


def build_app(folder: SiteFolder, viewers: Viewers, clerks: Executor, lang: Lang) -> App:
    # With no openapi_url there are no documentation pages, which would load scripts from the internet.
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.router.routes += [*rig_routes(viewers.store, clerks, lang), description_route()]
    app.include_router(page_router(folder, viewers))

    async def refuse(request: Request, error: Exception) -> Response:
        return _refusal(request.scope, error, lang)

    for kind in (RampitError, 404, 405):
        app.add_exception_handler(kind, refuse)
    return partial(_before_the_page, app, lang)


async def _before_the_page(app: App, lang: Lang, scope: Scope, receive: Receive, send: Send) -> None:
    """Anyone may post its forms, so they must be small, and come from the page itself."""
    if scope["type"] == "http" and scope["method"] == "POST" and not scope["path"].startswith("/api/"):
        try:
            if header(scope, "sec-fetch-site") != "same-origin":  # which holds whatever a proxy does to Host
                refuse_other_sites(scope)
            receive = replaying(await read_body(scope, receive, _MOST_FORM_BYTES, _FORM_S), receive)
        except RequestRefusedError as error:
            app = _refusal(scope, error, lang)
    await app(scope, receive, send)


def _refusal(scope: Scope, error: Exception, lang: Lang) -> Response:
    told = _as_told(error, lang)
    headers = {
        "Connection": "close",
        "X-Content-Type-Options": "nosniff",
    }  # rather than read on through a body
    if told.status == 401:
        headers["WWW-Authenticate"] = 'Bearer realm="rampit"'
    if isinstance(error, HTTPException):
        headers |= error.headers or {}
    problem = Problem(phrase=told.phrase, message=told.message(asked_language(scope) or lang))
    return Response(problem.model_dump_json(), told.status, headers, "application/json")


def _as_told(error: Exception, lang: Lang) -> RequestRefusedError:
    match error:
        case RequestRefusedError():
            return error
        case BatchError(phrase=words):
            return RequestRefusedError(
                words.key, 403 if isinstance(error, ForeignBatchError) else 409, **words.values
            )
        case HTTPException(status_code=405, headers=headers):
            return RequestRefusedError("access.no_method", 405, methods=(headers or {}).get("Allow"))
        case RampitError():
            _log.error(error.message(lang))  # it names paths and hosts, which are no caller's business
            return RequestRefusedError("sync.office_unwell", 503)
    return RequestRefusedError("access.no_route", 404)


# Serves an office on one address.

LIMITS = ConnectionLimits(connections=256, idle_s=30.0, stuck_s=60.0, read_bytes=2**17)
_CLERKS = 3  # one reads a body while others wait for the database; more would only crowd the page
_PARTING_S = 5


@dataclass(frozen=True)
class Listening:
    url: str
    on_loopback: bool


class _OfficeServer(uvicorn.Server):
    def capture_signals(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return nullcontext()  # they are the caller's


@asynccontextmanager
async def serving(folder: SiteFolder, host: str, port: int, lang: Lang) -> AsyncIterator[Listening]:
    """`lang` is for the log, and for clients that ask for none."""
    with _listener(host, port) as listener, ThreadPoolExecutor(_CLERKS, "clerk") as clerks:
        listening, doorway = _address_of(listener), ConnectionLimiter(LIMITS)
        app = build_app(folder, Viewers(store_of(folder), listening.on_loopback), clerks, lang)
        server = _OfficeServer(_config(app, doorway))
        running = asyncio.create_task(server.serve([listener]))
        try:
            yield listening
        finally:
            server.should_exit = True
            await asyncio.wait([running], timeout=_PARTING_S)
            doorway.clear()  # a rig whose batch is cut off sends it again
            await running


def _listener(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family, backlog=LIMITS.connections)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else getattr(error, "strerror", error)
        raise RampitError("sync.cannot_listen", host=host, port=port, cause=cause) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer would wait for an ACK
    return listener


def _address_of(listener: socket.socket) -> Listening:
    host, port = listener.getsockname()[:2]
    shown = f"[{host}]" if ":" in host else host
    return Listening(f"http://{shown}:{port}", ip_address(host).is_loopback)


def _config(app: App, doorway: ConnectionLimiter) -> uvicorn.Config:
    return uvicorn.Config(
        attended(app),
        http=doorway.around(H11Protocol),
        ws="none",
        lifespan="on",
        backlog=LIMITS.connections,
        timeout_keep_alive=int(LIMITS.idle_s) + 1,
        timeout_graceful_shutdown=2 * _PARTING_S,
        forwarded_allow_ips="*",  # nothing is granted by it: X-Forwarded-Proto only makes the cookie stricter
        server_header=False,
        access_log=False,
        log_level="error",
        log_config=None,
    )
