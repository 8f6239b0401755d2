"""What all models have in common, and the kinds of value that many of them hold."""

import unicodedata
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    WithJsonSchema,
)
from pydantic_core import PydanticCustomError

G = 9.81


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Extension(Model):
    """Settings or an answer that extend a stored model, which is their last base.

    A key that is added to an extension is never stored. It equals the stored model that it gives.
    """

    model_config = ConfigDict(from_attributes=True)  # so the stored model is taken in its place

    def stored(self) -> Any:
        plain = self._stored_model()
        return plain.model_validate(plain.__pydantic_serializer__.to_python(self))

    def __eq__(self, other: object) -> bool:
        return bool(self.stored() == other) if type(other) is self._stored_model() else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.stored())

    @classmethod
    def _stored_model(cls) -> type[BaseModel]:
        return cls.__mro__[cls.__mro__.index(Extension) + 1]


_M = TypeVar("_M", bound=Model)
# A field of a stored model that may be given an extension, and keeps only what is stored of it.
Stored = Annotated[
    _M, AfterValidator(lambda given: given.stored() if isinstance(given, Extension) else given)
]


def invalid(key: str, /, **values: object) -> PydanticCustomError:
    """A validator's complaint, worded by the text `key` when it is shown."""
    return PydanticCustomError("phrase", "{key}", {"key": key, "values": values})


def _printable(value: str) -> str:
    # Control characters would drive a terminal and cannot be stored in a workbook.
    if any(unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" for char in value):
        raise invalid("value.control_character")
    return unicodedata.normalize("NFC", value)


# The same rules for readers of the API's description: white space is stripped, and the rest must print.
_SPACE = r"\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
_UNPRINTABLE = r"\x00-\x1f\x7f-\x9f\ufffe\uffff"
_MARK = f"[^{_UNPRINTABLE}{_SPACE}]"


def _stated(longest: int, filled: bool) -> WithJsonSchema:
    words = f"{_MARK}([^{_UNPRINTABLE}]{{0,{longest - 2}}}{_MARK})?"
    pattern = f"^[{_SPACE}]*{words}[{_SPACE}]*$" if filled else f"^[{_SPACE}]*({words}[{_SPACE}]*)?$"
    return WithJsonSchema(
        {"type": "string", "pattern": pattern, "description": f"One line, {longest} characters at most."}
    )


Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=40),
    AfterValidator(_printable),
    _stated(40, filled=True),
]
_Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500), AfterValidator(_printable)]
Line = Annotated[_Line, _stated(500, filled=False)]
FilledLine = Annotated[_Line, StringConstraints(min_length=1), _stated(500, filled=True)]
Positive = Annotated[float, Field(gt=0)]
