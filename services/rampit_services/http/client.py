"""The client of the daemon's API. Every failure becomes a `RampitError` that a person can read."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import cache
from typing import Any, Self, TypeVar
from uuid import uuid4

import httpx
from httpx_sse import ServerSentEvent, aconnect_sse
from pydantic import BaseModel, TypeAdapter, ValidationError

from rampit_schemas.api.answers import Live, PlanEntry, Problem, Receipt, State
from rampit_schemas.api.commands import BaseCommand
from rampit_schemas.errors import QueriedError, RampitError, ReasonNeededError, RefusedError
from rampit_schemas.sensors.samples import StaffReading

T = TypeVar("T")
C = TypeVar("C", bound=BaseCommand)

_ANSWER_S = 30.0  # the level alone can take ten
_SILENCE_S = 3.0  # on the event stream, which beats five times a second
_TRY_AFTER_S = (0, 0.3, 0.7, 1.5)  # soon or never: a blow or a shot must not land on a later moment
_JUDGED = (httpx.codes.OK, httpx.codes.CONFLICT)
_REFUSALS = {"refused.reason_needed": ReasonNeededError}  # by the API's code


class NoAnswerError(RampitError):
    """The request may or may not have reached the daemon."""


class NotSentError(NoAnswerError):
    """The request surely did not reach the daemon."""


class DaemonClient:
    def __init__(
        self, address: str | Callable[[], str | None], token: str | None = None, answer_s: float = _ANSWER_S
    ) -> None:
        """A callable `address` is asked before each request, since a restarted daemon may take a new port."""
        self._address = address
        # A proxy set for the Internet must not come between the cab and the rig.
        # The API is plain HTTP, so no time goes on loading certificates: this context trusts nobody.
        self.http = httpx.AsyncClient(
            timeout=httpx.Timeout(answer_s, connect=2.0),
            headers={"Authorization": f"Bearer {token}"} if token else None,
            trust_env=False,
            verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self.http.aclose()

    async def state(self) -> State:
        return await self.get(State, "/state")

    async def live(self) -> Live:
        return await self.get(Live, "/live")

    async def plan(self) -> list[PlanEntry]:
        return await self.get(list[PlanEntry], "/plan")

    async def measure_staff(self) -> StaffReading:
        return await self.post(StaffReading, "/level/readings")

    async def forget_staff(self) -> None:
        await self._request("DELETE", "/level/readings")

    async def get(self, kind: type[T], path: str, **query: int | str | None) -> T:
        given = {name: value for name, value in query.items() if value not in (None, "")}
        return parse(kind, await self._request("GET", path, params=given))

    async def post(self, kind: type[T], path: str, body: BaseModel | None = None) -> T:
        sent = body.model_dump(mode="json") if body else None
        return parse(kind, await self._request("POST", path, json=sent))

    async def send(self, command: BaseCommand) -> Receipt:
        """Tries again if the link breaks, which is safe since the daemon does each `id` once."""
        body, lost = with_id(command).model_dump(mode="json"), None
        for pause_s in _TRY_AFTER_S:
            await asyncio.sleep(pause_s)
            try:
                response = await self._exchange("POST", "/commands", json=body)
            except NotSentError as error:
                failure: NoAnswerError = lost or error
            except NoAnswerError as error:
                if isinstance(error.__cause__, httpx.TimeoutException):
                    raise  # the moment has passed
                failure = lost = error
            else:
                if lost and response.status_code not in _JUDGED:
                    raise lost  # turned away before its id was looked up, so the earlier try may stand
                return parse(Receipt, _content(response))
        raise failure

    @asynccontextmanager
    async def events(self) -> AsyncIterator[AsyncIterator[ServerSentEvent]]:
        url = self._url("/events")
        try:
            async with aconnect_sse(self.http, "GET", url, timeout=_SILENCE_S) as source:
                if not source.response.is_success:
                    await source.response.aread()
                    raise _refusal(source.response)
                yield source.aiter_sse()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NoAnswerError("tui.no_answer") from error

    def _url(self, path: str) -> str:
        if not (address := self._address() if callable(self._address) else self._address):
            raise NotSentError("tui.no_daemon")
        return f"{address.rstrip('/')}/api/v1{path}"

    async def _request(self, method: str, path: str, **options: Any) -> bytes:
        return _content(await self._exchange(method, path, **options))

    async def _exchange(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            return await self.http.request(method, self._url(path), **options)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.InvalidURL) as error:
            raise NotSentError("tui.no_answer") from error
        except httpx.HTTPError as error:
            raise NoAnswerError("tui.no_answer") from error


def with_id(command: C) -> C:
    return command if command.id else command.model_copy(update={"id": uuid4().hex})


def parse(kind: type[T], content: bytes | str) -> T:
    try:
        parsed: T = _adapter(kind).validate_json(content)  # type: ignore[arg-type]
    except ValidationError as error:
        raise RampitError("tui.other_version") from error
    return parsed


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _content(response: httpx.Response) -> bytes:
    if not response.is_success:
        raise _refusal(response)
    return response.content


def _refusal(response: httpx.Response) -> RampitError:
    try:
        problem = Problem.model_validate_json(response.content)
    except ValidationError:
        return RampitError("tui.daemon_failed", status=response.status_code)
    kind = QueriedError if problem.query else _REFUSALS.get(problem.phrase.key, RefusedError)
    return kind(problem.phrase.key, **problem.phrase.values)
