"""Faults that a person can mend, and validation errors in words. Anything else is our own bug."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rampit_schemas.texts import Lang, Phrase, catalogue, phrase


class RampitError(Exception):
    """Bad input or a bad situation, told as one message that names the cause and what to do."""

    def __init__(self, key: str, /, **values: object) -> None:
        self.phrase = phrase(key, **values)
        super().__init__(key)

    def message(self, lang: Lang) -> str:
        return self.phrase.render(lang)

    def __str__(self) -> str:
        return self.message("en")


class UnwritableFileError(RampitError):
    """A file or a folder cannot be made or written."""


class RefusedError(RampitError):
    """A command that makes no sense in the present state. Nothing was recorded."""


class LevelBusyError(RefusedError):
    """The level is still measuring."""


class ReasonNeededError(RefusedError):
    """The pit can be closed only with a reason."""


class QueriedError(RefusedError):
    """A doubtful value. The same command with `confirmed` set is taken."""


_SAME_AS = {
    "float_parsing": "float_type",
    "finite_number": "float_type",
    "int_parsing": "int_type",
    "int_from_float": "int_type",
    "bool_parsing": "bool_type",
    "dict_type": "model_type",
    "model_attributes_type": "model_type",
    "list_type": "tuple_type",
    "too_short": "string_too_short",
    "union_tag_not_found": "missing",
}


@contextmanager
def ungrouped() -> Iterator[None]:
    """A task group wraps even a lone exception, which would hide it from `except RampitError`."""
    try:
        yield
    except BaseExceptionGroup as group:
        error: BaseException = group
        while isinstance(error, BaseExceptionGroup) and len(error.exceptions) == 1:
            error = error.exceptions[0]
        raise error from error.__cause__


def describe(error: Mapping[str, Any]) -> Phrase:
    """One of pydantic's error details as `key: what is wrong`."""
    cause = cause_of(error)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"])
    return phrase("value.at_key", key=key.lstrip(".").removesuffix(".[key]"), cause=cause) if key else cause


def cause_of(error: Mapping[str, Any]) -> Phrase:
    context = dict(error.get("ctx", {}))
    if error["type"] == "phrase":
        return phrase(context["key"], **context["values"])
    kind = _SAME_AS.get(error["type"], error["type"])
    given = repr(error.get("input"))[:60]
    if kind in catalogue("value"):
        if "expected" in context:
            context["expected"] = context["expected"].replace(" or ", ", ")
        return phrase(f"value.{kind}", given=given, **context)
    return phrase("value.other", given=given, cause=error["msg"])
