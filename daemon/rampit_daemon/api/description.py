"""The OpenAPI document: what FastAPI sees of the routes, and what the gate and the parser add to it."""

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

PREFIX = "/api/v1"

_REF = "#/components/schemas/{model}"
_BODIES: dict[str, Any] = {"Command": Command, "ExportOrder": ExportOrder}
_OF_THE_GATE = (401, 403, 408, 413, 415, 503)
_MEANINGS = {
    401: "There is no token, or it is wrong or revoked.",
    403: "It comes from a web page, or the token does not allow it.",
    404: "There is no such thing.",
    408: "The body came too slowly.",
    409: "It makes no sense in this state. With `query`, it would be taken with `confirmed`.",
    413: "The body is too large.",
    415: "The body is not sent as JSON.",
    422: "The body or a parameter is malformed.",
    429: "There are too many event streams.",
    503: "The journal, or the file of tokens, cannot be used.",
}


def documented(*statuses: int, body: str | None = None) -> dict[str, Any]:
    """For a route's `openapi_extra`: its refusals, and the body that it parses for itself."""
    answers = {
        str(status): {"description": _MEANINGS[status], "content": _json("Problem")}
        for status in sorted({*statuses, *_OF_THE_GATE})
    }
    return {"responses": answers} | (
        {"requestBody": {"required": True, "content": _json(body)}} if body else {}
    )


def description_routes(app: FastAPI, entrance: ListenerAccess) -> APIRouter:
    router = APIRouter(prefix=PREFIX)
    written = cache(lambda: _published(_document(app, entrance.is_remote)))

    @router.get("/openapi.json", include_in_schema=False)
    async def description() -> Response:
        return Response(await entrance.slow.run(written), media_type="application/json")

    return router


def _document(app: FastAPI, needs_token: bool) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    schemas = document["components"]["schemas"]
    for name, kind in (_BODIES | {"Problem": Problem}).items():
        schema = TypeAdapter(kind).json_schema(ref_template=_REF)
        schemas |= schema.pop("$defs", {}) | {name: schema}
    for choice in schemas["Command"]["oneOf"]:  # `do` has a default only for callers in Python
        command = schemas[choice["$ref"].rpartition("/")[2]]
        command["required"] = ["do", *command.get("required", ())]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return document | {"security": [{"token": []}] if needs_token else []}


def _published(document: dict[str, Any]) -> str:
    """A stored model goes by the name of the settings or answer that extend it, as it was released."""
    schemas = document["components"]["schemas"]
    for name in list(schemas):
        schemas.pop(f"Stored{name}", None)
    return re.sub(r'(?<=["/])Stored(?=[A-Z])', "", json.dumps(document))


def _json(model: str) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _REF.format(model=model)}}}
