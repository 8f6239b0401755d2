"""A running daemon, for the commands that must go through it."""

from typing import Self

import httpx
from pydantic import TypeAdapter

from rampit_schemas.api.answers import Live, PlanEntry, Problem, Receipt, State
from rampit_schemas.api.commands import Command
from rampit_schemas.errors import QueriedError, RefusedError
from rampit_schemas.sensors.samples import StaffReading

_TIMEOUT_S = 120


class Remote:
    def __init__(self, url: str) -> None:
        # No proxy from the environment, and no certificates to load: it is plain HTTP on loopback.
        self.http = httpx.AsyncClient(
            base_url=f"{url}/api/v1", timeout=_TIMEOUT_S, trust_env=False, verify=False
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.http.aclose()

    async def state(self) -> State:
        return State.model_validate_json(await self._ask("GET", "/state"))

    async def live(self) -> Live:
        return Live.model_validate_json(await self._ask("GET", "/live"))

    async def plan(self) -> list[PlanEntry]:
        return TypeAdapter(list[PlanEntry]).validate_json(await self._ask("GET", "/plan"))

    async def send(self, command: Command) -> Receipt:
        return Receipt.model_validate_json(await self._ask("POST", "/commands", command.model_dump_json()))

    async def measure_staff(self) -> StaffReading:
        return StaffReading.model_validate_json(await self._ask("POST", "/level/readings"))

    async def forget_staff(self) -> None:
        await self._ask("DELETE", "/level/readings")

    async def _ask(self, method: str, path: str, body: str | None = None) -> bytes:
        answer = await self.http.request(
            method, path, content=body, headers={"Content-Type": "application/json"}
        )
        if answer.is_error and answer.headers.get("content-type") == "application/json":
            problem = Problem.model_validate_json(answer.content)
            raise (QueriedError if problem.query else RefusedError)(
                problem.phrase.key, **problem.phrase.values
            )
        return answer.raise_for_status().content
