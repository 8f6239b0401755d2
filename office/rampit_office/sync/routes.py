"""The routes for rigs and their OpenAPI document. No body is read before its token is checked."""

import asyncio
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic.json_schema import models_json_schema
from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from rampit_journal.exchange.batches import BatchError, take_batch
from rampit_journal.migrations import FORMATS, is_later
from rampit_journal.read.reader import read_journal
from rampit_journal.read.schedules import office_revisions
from rampit_journal.store.location import Store
from rampit_journal.write.office import turn_of_rig
from rampit_office.sync.holdings import HeldRecords, note_contact
from rampit_schemas import VERSION
from rampit_schemas.api import sync
from rampit_schemas.api.answers import Problem
from rampit_schemas.api.sync import ADD, ENQUIRE, FETCH, AnswerT, AskT, Call, Held
from rampit_schemas.errors import describe
from rampit_schemas.records.office import Mark
from rampit_schemas.texts import Lang
from rampit_services.admin.tokens import OfficeTokens, grants_in
from rampit_services.http import guards
from rampit_services.http.answers import (
    GUARD_REFUSALS,
    SCHEMA_REF,
    TOKEN_SCHEME,
    documented_refusals,
    json_content,
)
from rampit_services.http.guards import RequestRefusedError, Scope
from rampit_services.http.tokens import Grant

_PITS_AN_ANSWER = 2000  # what a poor link can be trusted to carry, unless one revision has more
BODY_S = 600.0
_MOST_VALUES = 3_000_000
_MOST_PROBLEMS = 3
_CALLS: tuple[Call[Any, Any], ...] = (ENQUIRE, ADD, FETCH)
_REFUSALS = GUARD_REFUSALS | {
    403: "The token is not this rig's, or the records are not.",
    409: "The records are altered, of a later format, or do not follow what the office holds.",
    422: "The body is malformed.",
    503: "The office cannot use its database.",
}


@dataclass(frozen=True)
class CallingRig:
    store: Store
    grant: Grant
    lang: Lang


def enquire(caller: CallingRig, enquiry: sync.Enquiry) -> sync.Holding:
    if enquiry.format not in FORMATS:
        raise BatchError("office.batch_newer", rig=enquiry.rig, found=enquiry.format)
    with _turn_of(caller, enquiry.rig) as connection:
        holdings = HeldRecords(connection)
        sides = (side for chain in {mark.chain for mark in enquiry.marks} for side in holdings.sides(chain))
        return sync.Holding(
            held=tuple(_held(m, holdings, caller.lang) for m in enquiry.marks if holdings.side_with(m)),
            heads=tuple(side.head().mark for side in sides if side.rig == enquiry.rig),
        )


def add(caller: CallingRig, batch: sync.Batch) -> sync.Added:
    with _turn_of(caller, batch.rig) as connection:
        return sync.Added(added=take_batch(connection, batch, only="rig").added)


def fetch(caller: CallingRig, known: sync.RevisionsTaken) -> sync.Revisions:
    with read_journal(caller.store) as journal:
        lacking = office_revisions(journal, known.taken)
    fitting = sum(pits <= _PITS_AN_ANSWER for pits in accumulate(len(each.pits) for each in lacking))
    return sync.Revisions(revisions=tuple(lacking[: max(fitting, 1)]))


@contextmanager
def _turn_of(caller: CallingRig, rig: str) -> Iterator[Connection]:
    if rig != caller.grant.name:
        raise RequestRefusedError("sync.other_rig", 403, token=caller.grant.name, rig=rig)
    with turn_of_rig(caller.store, rig) as connection:
        if caller.grant not in grants_in(connection):  # revoked while the body was on its way
            raise RequestRefusedError("access.unknown_token", 401)
        yield connection
        note_contact(connection, rig, "sync")


def _held(mark: Mark, holdings: HeldRecords, lang: Lang) -> Held:
    fork = holdings.fork_before(mark)
    return (
        Held(mark=mark, fork=fork.first.seq, message=fork.words().render(lang)) if fork else Held(mark=mark)
    )


class _OfAnyRelease(BaseModel):
    """All that a later format may be relied on to keep."""

    format: str


def rig_routes(store: Store, workers: Executor, lang: Lang) -> list[Route]:
    """Each answer takes the database's time, and so is made by one of the `workers`."""

    def route(call: Call[AskT, AnswerT], answer: Callable[[CallingRig, AskT], AnswerT]) -> Route:
        def respond(caller: CallingRig, body: bytes) -> str:
            return answer(caller, _parse(call.asks, body, caller.grant.name)).model_dump_json()

        async def endpoint(request: Request) -> Response:
            scope = request.scope
            caller = CallingRig(store, await _rigs_grant(scope, store), guards.asked_language(scope) or lang)
            guards.refuse_other_types(scope)
            body = await guards.read_body(scope, request.receive, call.most_bytes, BODY_S)
            said = await asyncio.get_running_loop().run_in_executor(workers, respond, caller, body)
            return Response(said, media_type="application/json")

        return Route(call.path, endpoint, methods=["POST"])

    return [route(ENQUIRE, enquire), route(ADD, add), route(FETCH, fetch)]


async def _rigs_grant(scope: Scope, store: Store) -> Grant:
    grant = await guards.authenticate(scope, partial(run_in_threadpool, OfficeTokens(store).grants))
    if grant.role != "rig":
        raise RequestRefusedError("sync.not_a_rigs_token", 403)
    return grant


def _parse(model: type[AskT], body: bytes, rig: str) -> AskT:
    guards.refuse_many_values(body, _MOST_VALUES)
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
    with suppress(ValidationError):
        if is_later(found := _OfAnyRelease.model_validate_json(body).format):
            raise BatchError("office.batch_newer", rig=rig, found=found)
    if details[0]["type"] == "json_invalid":
        raise RequestRefusedError("refused.not_json", 422)
    shortened = (d | {"loc": [p if isinstance(p, int) else p[:70] for p in d["loc"]]} for d in details)
    raise guards.malformed(map(describe, shortened))


def description_route() -> Route:
    return Route("/api/v1/openapi.json", lambda _: Response(_document(), media_type="application/json"))


@cache
def _document() -> str:
    models: list[type[BaseModel]] = [Problem, *(m for call in _CALLS for m in (call.asks, call.answers))]
    _, schemas = models_json_schema([(model, "validation") for model in models], ref_template=SCHEMA_REF)
    document = {
        "openapi": "3.1.0",
        "info": {"title": "rampit office", "version": VERSION},
        "paths": {call.path: {"post": _operation(call)} for call in _CALLS},
        "components": {"schemas": schemas["$defs"], "securitySchemes": TOKEN_SCHEME},
        "security": [{"token": []}],
    }
    return json.dumps(document)


def _operation(call: Call[Any, Any]) -> dict[str, object]:
    done = json_content(call.answers.__name__) | {"description": "Done."}
    return {
        "requestBody": json_content(call.asks.__name__) | {"required": True},
        "responses": {"200": done, **documented_refusals(_REFUSALS)},
    }
