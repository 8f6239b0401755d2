"""How the daemon and the office refuse a request, and how their OpenAPI documents describe that."""

from collections.abc import Mapping
from typing import Any

from starlette.responses import Response

from rampit_schemas.api.answers import Problem
from rampit_schemas.errors import QueriedError, RampitError
from rampit_schemas.texts import Lang
from rampit_services.http.guards import Scope, asked_language

SCHEMA_REF = "#/components/schemas/{model}"
TOKEN_SCHEME = {"token": {"type": "http", "scheme": "bearer"}}
GUARD_REFUSALS = {
    401: "There is no token, or it is wrong or revoked.",
    408: "The body came too slowly.",
    413: "The body is too large.",
    415: "The body is not sent as JSON.",
}
_HEADERS = {401: {"WWW-Authenticate": 'Bearer realm="rampit"'}, 429: {"Retry-After": "5"}}


def problem_response(scope: Scope, error: RampitError, status: int, lang: Lang) -> Response:
    """A `Problem`, worded in `lang` unless the client asks for another language."""
    message = error.message(asked_language(scope) or lang)
    body = Problem(phrase=error.phrase, message=message, query=isinstance(error, QueriedError))
    return Response(body.model_dump_json(), status, _HEADERS.get(status), "application/json")


def documented_refusals(meanings: Mapping[int, str]) -> dict[str, Any]:
    return {str(code): json_content("Problem") | {"description": meanings[code]} for code in sorted(meanings)}


def json_content(model: str) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": SCHEMA_REF.format(model=model)}}}}
