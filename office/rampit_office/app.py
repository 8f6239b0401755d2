"""The office over HTTP. It keeps no state outside the database, so several processes can share one."""

import logging
import os
import socket
from collections.abc import AsyncIterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from ipaddress import ip_address

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from rampit_journal.exchange.batches import BatchError, ForeignBatchError
from rampit_journal.store.location import store_of
from rampit_office.sync.routes import description_route, rig_routes
from rampit_office.web.router import page_router
from rampit_office.web.viewers import Viewers
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang
from rampit_services.http import guards
from rampit_services.http.answers import problem_response
from rampit_services.http.guards import App, Receive, RequestRefusedError, Scope, Send
from rampit_services.http.server import ConnectionLimits, run_server

_MOST_FORM_BYTES, _FORM_S = 2**14, 30.0
_log = logging.getLogger(__name__)
LIMITS = ConnectionLimits(connections=256, idle_s=30.0, stuck_s=60.0, read_bytes=2**17)
_WORKERS = 3  # one reads a body while others wait for the database; more would only crowd the page
_GRACE_S = 5  # a rig whose batch is cut off sends it again


def build_app(folder: SiteFolder, viewers: Viewers, workers: Executor, lang: Lang) -> App:
    # With no openapi_url there are no documentation pages, which would load scripts from the internet.
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.router.routes += [*rig_routes(viewers.store, workers, lang), description_route()]
    app.include_router(page_router(folder, viewers))

    async def refuse(request: Request, error: Exception) -> Response:
        return _refusal(request.scope, error, lang)

    for kind in (RampitError, 404, 405):
        app.add_exception_handler(kind, refuse)
    return partial(_guard_forms, app, lang)


async def _guard_forms(app: App, lang: Lang, scope: Scope, receive: Receive, send: Send) -> None:
    """Anyone may post the page's forms, so they must be small, and come from the page itself."""
    if scope["type"] == "http" and scope["method"] == "POST" and not scope["path"].startswith("/api/"):
        try:
            if guards.header(scope, "sec-fetch-site") != "same-origin":  # a proxy may change Host
                guards.refuse_other_sites(scope)
            receive = guards.replaying(
                await guards.read_body(scope, receive, _MOST_FORM_BYTES, _FORM_S), receive
            )
        except RequestRefusedError as error:
            app = _refusal(scope, error, lang)
    await app(scope, receive, send)


def _refusal(scope: Scope, error: Exception, lang: Lang) -> Response:
    refused = _as_refusal(error, lang)
    answer = problem_response(scope, refused, refused.status, lang)
    answer.headers["Connection"] = "close"  # rather than read on through a body
    answer.headers["X-Content-Type-Options"] = "nosniff"
    if isinstance(error, HTTPException):
        answer.headers.update(error.headers or {})
    return answer


def _as_refusal(error: Exception, lang: Lang) -> RequestRefusedError:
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


@dataclass(frozen=True)
class ServedOffice:
    url: str
    on_loopback: bool


@asynccontextmanager
async def serving(folder: SiteFolder, host: str, port: int, lang: Lang) -> AsyncIterator[ServedOffice]:
    """`lang` is for the log, and for clients that ask for none."""
    with _listener(host, port) as listener, ThreadPoolExecutor(_WORKERS, "intake") as workers:
        listening = _address_of(listener)
        app = build_app(folder, Viewers(store_of(folder), listening.on_loopback), workers, lang)
        # Nothing is granted by a proxy's headers: X-Forwarded-Proto only makes the cookie stricter.
        async with run_server(app, listener, LIMITS, _GRACE_S, lifespan="on", forwarded_allow_ips="*"):
            yield listening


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


def _address_of(listener: socket.socket) -> ServedOffice:
    host, port = listener.getsockname()[:2]
    shown = f"[{host}]" if ":" in host else host
    return ServedOffice(f"http://{shown}:{port}", ip_address(host).is_loopback)
