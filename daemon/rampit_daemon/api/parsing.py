"""Reads a request's JSON into a model: strictly, so that `true` is not 1 m, and a long list in pieces.

One call of a parser written in C or Rust holds the interpreter, and so the polling, until it returns.
"""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from rampit_schemas.errors import describe
from rampit_schemas.texts import Phrase, phrase
from rampit_services.http.guards import RequestRefusedError, malformed, refuse_many_values, too_large

T = TypeVar("T", bound=BaseModel)


class _LongList(NamedTuple):
    key: str
    most: int
    at_once: int


_LONG_LISTS = {
    "revise_schedule": _LongList("pits", 100_000, 200),
    "attach_survey": _LongList("points", 100_000, 200),
    "take_schedule": _LongList("revisions", 1000, 1),
}
_MOST_PIECE_BYTES = 2**20
_MOST_VALUES = 1_200_000
_MOST_KEYS = 32
_MOST_PROBLEMS = 5


def parse(adapter: TypeAdapter[T], body: bytes) -> T:
    try:
        value = _load(body)
        long = _LONG_LISTS.get(_tag(value) or "")
        if long and isinstance(value.get(long.key), list) and value[long.key]:
            return _in_pieces(adapter, value, long)
        return _validate(adapter, value)
    except (ValueError, RecursionError):
        raise RequestRefusedError("refused.not_json", 422) from None


def _tag(value: Any) -> str | None:
    return tag if isinstance(value, dict) and isinstance(tag := value.get("do"), str) else None


def _load(body: bytes) -> Any:
    refuse_many_values(body, _MOST_VALUES)
    source = body.decode("utf-8-sig")
    return json.loads(source, object_pairs_hook=_object, parse_float=_number, parse_constant=_no_number)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Being Python, this also lets other threads run between one object and the next."""
    if len(pairs) > _MOST_KEYS:
        raise RequestRefusedError("access.many_values", 413)
    if len(whole := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise malformed([phrase("access.key_twice", key=ascii(key)[1:-1][:60])])
    return whole


def _number(written: str) -> float:
    """To JSON, 7.0 is as whole a number as 7."""
    number = float(written)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _no_number(name: str) -> NoReturn:
    raise ValueError(name)


def _in_pieces(adapter: TypeAdapter[T], value: dict[str, Any], long: _LongList) -> T:
    given, name = value[long.key], long.key
    items: list[object] = []
    if len(given) > long.most:
        cause = phrase("value.too_long", max_length=long.most)
        raise malformed([phrase("value.at_key", key=name, cause=cause)])
    while given:
        part = _validate(adapter, value | {name: given[: long.at_once]}, len(items))
        items += getattr(part, name)
        del given[: long.at_once]
    return part.model_copy(update={name: tuple(items)})


def _validate(adapter: TypeAdapter[T], value: Any, items_before: int = 0) -> T:
    """By way of JSON again, where strict still lets a list be a tuple and a text a time."""
    if len(piece := json.dumps(value, ensure_ascii=False).encode()) > _MOST_PIECE_BYTES:
        raise too_large(_MOST_PIECE_BYTES)
    try:
        return adapter.validate_json(piece, strict=True)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
        if details[0]["type"] == "json_invalid":
            raise
        raise malformed(_worded(detail, _tag(value), items_before) for detail in details) from None


def _worded(detail: Mapping[str, Any], tag: object, items_before: int) -> Phrase:
    """Without the command's own name, and without echoing much of what was sent."""
    place = detail["loc"][1:] if detail["loc"][:1] == (tag,) else detail["loc"]
    place = [part if isinstance(part, int) else part[:60] for part in place]
    if items_before:  # all else was in the first piece too, so the fault is in an item of the long list
        place[1] += items_before
    if detail["type"] == "union_tag_invalid":
        return phrase("access.no_command", given=repr(detail["ctx"]["tag"][:60]))
    return describe({**detail, "loc": ["do"] if detail["type"] == "union_tag_not_found" else place})
