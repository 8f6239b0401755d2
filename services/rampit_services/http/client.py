"""Requests to the daemon. Every failure becomes a `RampitError` that the foreman can read."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import cache
from typing import Any, TypeVar

import httpx
from httpx_sse import ServerSentEvent, aconnect_sse
from pydantic import BaseModel, TypeAdapter, ValidationError

from rampit_schemas.api.answers import Problem, Receipt
from rampit_schemas.api.commands import BaseCommand
from rampit_schemas.errors import QueriedError, RampitError, ReasonNeededError, RefusedError

T = TypeVar("T")

_ANSWER_S = 30.0  # the level alone can take ten
_SILENCE_S = 3.0  # on the event stream, which beats five times a second
_RETRY_AFTER_S = (0.3, 0.7, 1.5)  # soon or never: a blow or a shot must not land on a later moment
_REFUSALS = {"refused.reason_needed": ReasonNeededError}  # by the API's code


class NoAnswerError(RampitError):
    """The request may or may not have reached the daemon."""


class DaemonClient:
    def __init__(self, locate: Callable[[], str | None], token: str | None = None) -> None:
        self._locate = locate
        # A proxy set for the Internet must not come between the cab and the rig.
        # The API is plain HTTP, so no time goes on loading certificates: this context trusts nobody.
        self._http = httpx.AsyncClient(
            timeout=httpx.Timeout(_ANSWER_S, connect=2.0),
            headers={"Authorization": f"Bearer {token}"} if token else None,
            trust_env=False,
            verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        )

    async def close(self) -> None:
        await self._http.aclose()

    async def get(self, kind: type[T], path: str, **query: int | str | None) -> T:
        given = {name: value for name, value in query.items() if value not in (None, "")}
        return parse(kind, await self._request("GET", path, params=given))

    async def post(self, kind: type[T], path: str, body: BaseModel | None = None) -> T:
        sent = body.model_dump(mode="json") if body else None
        return parse(kind, await self._request("POST", path, json=sent))

    async def delete(self, path: str) -> None:
        await self._request("DELETE", path)

    async def command(self, command: BaseCommand) -> Receipt:
        """Safe to repeat, since the daemon does each `id` once."""
        for pause_s in _RETRY_AFTER_S:
            try:
                return await self.post(Receipt, "/commands", command)
            except NoAnswerError:
                await asyncio.sleep(pause_s)
        return await self.post(Receipt, "/commands", command)

    @asynccontextmanager
    async def events(self) -> AsyncIterator[AsyncIterator[ServerSentEvent]]:
        url = self._url("/events")
        try:
            async with aconnect_sse(self._http, "GET", url, timeout=_SILENCE_S) as source:
                if not source.response.is_success:
                    await source.response.aread()
                    raise _refusal(source.response)
                yield source.aiter_sse()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NoAnswerError("tui.no_answer") from error

    def _url(self, path: str) -> str:
        if not (address := self._locate()):
            raise NoAnswerError("tui.no_daemon")
        return f"{address.rstrip('/')}/api/v1{path}"

    async def _request(self, method: str, path: str, **options: Any) -> bytes:
        try:
            response = await self._http.request(method, self._url(path), **options)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NoAnswerError("tui.no_answer") from error
        if not response.is_success:
            raise _refusal(response)
        return response.content


def parse(kind: type[T], content: bytes | str) -> T:
    try:
        parsed: T = _adapter(kind).validate_json(content)  # type: ignore[arg-type]
    except ValidationError as error:
        raise RampitError("tui.other_version") from error
    return parsed


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _refusal(response: httpx.Response) -> RampitError:
    try:
        problem = Problem.model_validate_json(response.content)
    except ValidationError:
        return RampitError("tui.daemon_failed", status=response.status_code)
    kind = QueriedError if problem.query else _REFUSALS.get(problem.phrase.key, RefusedError)
    return kind(problem.phrase.key, **problem.phrase.values)
