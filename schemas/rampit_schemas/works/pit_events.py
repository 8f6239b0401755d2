"""What people did to a pit besides ramming it: handing it over, reopening it and correcting its record."""

from dataclasses import dataclass
from datetime import datetime

from rampit_schemas.records import Record
from rampit_schemas.records.header import HeaderValue
from rampit_schemas.texts import Phrase


@dataclass(frozen=True, slots=True, kw_only=True)
class PitReopening:
    """The finished pit was reopened to be rammed again, when it had so many `stages`."""

    time: datetime
    time_doubtful: bool = False
    author: str
    reason: str
    answers: tuple[str, ...]
    stages: int


@dataclass(frozen=True, slots=True, kw_only=True)
class ShiftHandover:
    time: datetime
    time_doubtful: bool = False
    from_foreman: str
    to_foreman: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Amendment:
    """A correction, beside the record as it was first written."""

    seq: int
    time: datetime
    time_doubtful: bool = False
    author: str
    reason: str
    change: Phrase
    original: Record


@dataclass(frozen=True, slots=True, kw_only=True)
class HeaderCorrection:
    """What one correction changed in the pit's header, by field. `entry` is the hash of its record."""

    entry: str
    time: datetime
    time_doubtful: bool = False
    author: str
    reason: str
    old: dict[str, HeaderValue]
    new: dict[str, HeaderValue]
