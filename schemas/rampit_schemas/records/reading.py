"""Reads a stored body. Rows are never rewritten, so this is the one place where an old body is converted."""

import json
from collections.abc import Callable
from typing import Any

from pydantic import TypeAdapter, ValidationError

from rampit_schemas.records import Body

Conversion = Callable[[dict[str, Any]], dict[str, Any]]

# By kind, oldest first. Only a body that today's model refuses is converted, so a key never changes its
# meaning: it gets a new name. A row does not say its format, so each must pass over bodies of other shapes.
CONVERSIONS: dict[str, tuple[Conversion, ...]] = {}

_BODY: TypeAdapter[Body] = TypeAdapter(Body)


def read_body(stored: str) -> Body:
    """Raises `ValueError` for a body of no format that this release knows."""
    try:
        return _BODY.validate_json(stored)
    except ValidationError:
        try:
            return _BODY.validate_python(_converted(json.loads(stored)))
        except (LookupError, TypeError, AttributeError, RecursionError) as error:
            raise ValueError("not a body") from error


def _converted(body: dict[str, Any]) -> dict[str, Any]:
    for convert in CONVERSIONS.get(body["kind"], ()):
        body = convert(body)
    carried = body.get("body")  # by a correction or an addendum
    return body | {"body": _converted(carried)} if carried else body
