"""What a request must pass before a route sees it: its token, limits on its body, no foreign web page."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Iterable, MutableMapping
from typing import Any

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import LANGUAGES, Lang, Phrase
from rampit_services.http.tokens import Grant, bearer, grant_for

Scope = MutableMapping[str, Any]
Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Scope, Receive, Send], Awaitable[None]]

_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "[::1]")


class RequestRefusedError(RampitError):
    """A request that is answered with this HTTP status, and has no effect."""

    def __init__(self, key: str, status: int, /, **values: object) -> None:
        super().__init__(key, **values)
        self.status = status


def header(scope: Scope, name: str) -> str | None:
    """Repeats are joined, so that a second header cannot hide behind a harmless first."""
    values = [value.decode("latin-1") for key, value in scope["headers"] if key == name.encode()]
    return ", ".join(values) if values else None


def asked_language(scope: Scope) -> Lang | None:
    """The first of ours that `Accept-Language` names. Clients list the best first."""
    asked = (part.strip()[:2].lower() for part in (header(scope, "accept-language") or "").split(","))
    return next((lang for code in asked for lang in LANGUAGES if lang == code), None)


async def authenticate(scope: Scope, grants: Callable[[], Awaitable[list[Grant]]]) -> Grant:
    """The grant of the request's token. `grants` are read only for a token of our form."""
    if (authorization := header(scope, "authorization")) is None:
        raise RequestRefusedError("access.no_token", 401)
    if (token := bearer(authorization)) and (grant := grant_for(token, await grants())):
        return grant
    raise RequestRefusedError("access.unknown_token", 401)


async def read_body(scope: Scope, receive: Receive, most_bytes: int, within_s: float) -> bytes:
    """What is declared too large is refused unread, and what is not declared is counted."""
    if int(header(scope, "content-length") or 0) > most_bytes:
        raise too_large(most_bytes)
    try:
        async with asyncio.timeout(within_s):
            return await _gather(receive, most_bytes)
    except TimeoutError:
        raise RequestRefusedError("access.slow_body", 408, seconds=within_s) from None


def replaying(body: bytes, receive: Receive) -> Receive:
    """For the application behind the guard: the body that was read, then what becomes of the connection."""
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


def too_large(most_bytes: int) -> RequestRefusedError:
    return RequestRefusedError("access.large_body", 413, most_kib=most_bytes // 1024)


def malformed(problems: Iterable[Phrase]) -> RequestRefusedError:
    return RequestRefusedError("refused.malformed", 422, problems=tuple(problems))


def refuse_many_values(body: bytes, most: int) -> None:
    """Counted before the JSON is parsed, since three bytes, `[],`, take up sixty in memory."""
    if sum(body.count(mark) for mark in b",[{") > most:
        raise RequestRefusedError("access.many_values", 413)


async def _gather(receive: Receive, most_bytes: int) -> bytes:
    body = bytearray()
    while (message := await receive())["type"] == "http.request":
        body += message.get("body", b"")
        if len(body) > most_bytes:
            raise too_large(most_bytes)
        if not message.get("more_body"):
            return bytes(body)
    raise RequestRefusedError("access.cut_off", 400)


def refuse_other_sites(scope: Scope) -> None:
    """Keeps a web page from using the service through the browser that shows it.

    A browser says where a request comes from, in headers that a page cannot set.
    """
    sources = filter(None, (header(scope, "origin"), header(scope, "referer")))
    foreign = any(source.split("/")[2:3] != [header(scope, "host")] for source in sources)
    if foreign or header(scope, "sec-fetch-site") not in (None, "none", "same-origin"):
        raise RequestRefusedError("access.web_page", 403)


def refuse_other_hosts(scope: Scope) -> None:
    """A page that has pointed its own DNS name at this computer is no other site, but sends that name."""
    if re.sub(r":\d+$", "", header(scope, "host") or "").lower() not in _LOOPBACK_NAMES:
        raise RequestRefusedError("access.other_host", 403)


def refuse_other_types(scope: Scope, media_type: str = "application/json") -> None:
    """A form, or plain text, is all that a page may post without the server's leave."""
    given = header(scope, "content-type")
    has_body = header(scope, "transfer-encoding") or header(scope, "content-length") not in (None, "0")
    if (given or has_body) and (given or "").partition(";")[0].strip().lower() != media_type:
        raise RequestRefusedError("access.other_type", 415, type=media_type)
