"""The OpenAPI document: what FastAPI sees of the routes, and what the guard and the parser add to it."""

import json
import re
from functools import cache
from typing import Any

from fastapi import APIRouter, FastAPI, Response
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from rampit_daemon.api.access import ListenerAccess
from rampit_schemas.api.answers import ExportOrder, Problem
from rampit_schemas.api.commands import Command
from rampit_services.http.answers import (
    GUARD_REFUSALS,
    SCHEMA_REF,
    TOKEN_SCHEME,
    documented_refusals,
    json_content,
)

PREFIX = "/api/v1"

_BODIES: dict[str, Any] = {"Command": Command, "ExportOrder": ExportOrder}
_OF_EVERY_ROUTE = (401, 403, 408, 413, 415, 503)
_MEANINGS = GUARD_REFUSALS | {
    403: "It comes from a web page, or the token does not allow it.",
    404: "There is no such thing.",
    409: "It makes no sense in this state. With `query`, it would be taken with `confirmed`.",
    422: "The body or a parameter is malformed.",
    429: "There are too many event streams.",
    503: "The journal, or the file of tokens, cannot be used.",
}


def documented(*statuses: int, body: str | None = None) -> dict[str, Any]:
    """For a route's `openapi_extra`: its refusals, and the body that it parses for itself."""
    refusals = documented_refusals({status: _MEANINGS[status] for status in (*statuses, *_OF_EVERY_ROUTE)})
    return {"responses": refusals} | (
        {"requestBody": json_content(body) | {"required": True}} if body else {}
    )


def description_routes(app: FastAPI, access: ListenerAccess) -> APIRouter:
    router = APIRouter(prefix=PREFIX)
    written = cache(lambda: _published(_document(app, access.is_remote)))

    @router.get("/openapi.json", include_in_schema=False)
    async def description() -> Response:
        return Response(await access.slow.run(written), media_type="application/json")

    return router


def _document(app: FastAPI, needs_token: bool) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    schemas = document["components"]["schemas"]
    for name, kind in (_BODIES | {"Problem": Problem}).items():
        schema = TypeAdapter(kind).json_schema(ref_template=SCHEMA_REF)
        schemas |= schema.pop("$defs", {}) | {name: schema}
    for choice in schemas["Command"]["oneOf"]:  # `do` has a default only for callers in Python
        command = schemas[choice["$ref"].rpartition("/")[2]]
        command["required"] = ["do", *command.get("required", ())]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    document["components"]["securitySchemes"] = TOKEN_SCHEME
    return document | {"security": [{"token": []}] if needs_token else []}


def _published(document: dict[str, Any]) -> str:
    """A stored model goes by the name of the settings or answer that extend it, as it was released."""
    schemas = document["components"]["schemas"]
    for name in list(schemas):
        schemas.pop(f"Stored{name}", None)
    return re.sub(r'(?<=["/])Stored(?=[A-Z])', "", json.dumps(document))
