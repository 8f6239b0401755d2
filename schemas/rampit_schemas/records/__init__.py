"""The journal's records. They are appended and never changed."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from rampit_schemas.records import office
from rampit_schemas.records.corrections import Correctable as Correctable
from rampit_schemas.records.corrections import Correction as Correction
from rampit_schemas.records.corrections import OwnBody
from rampit_schemas.records.traits import RecordBody, Trait, bodies_in

Origin = Literal["sensor", "level", "typed", "daemon"]

_Any = OwnBody | office.Body | Correction
Body = Annotated[_Any, Field(discriminator="kind")]
KINDS: dict[str, type[RecordBody]] = {body.model_fields["kind"].default: body for body in bodies_in(_Any)}


def kinds_with(traits: Trait) -> tuple[str, ...]:
    """Those that have any of these traits."""
    return tuple(sorted(kind for kind, body in KINDS.items() if body.traits & traits))


def kinds_without(traits: Trait) -> tuple[str, ...]:
    """Those that have none of these traits."""
    return tuple(sorted(KINDS.keys() - kinds_with(traits)))


@dataclass(frozen=True, slots=True)
class Draft:
    """A record before the journal numbers and hashes it. `at_s` dates it earlier than its writing."""

    body: Body
    origin: Origin = "typed"
    pit: int | None = None
    ref: int | None = None
    at_s: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """`pit` is the `seq` of the pit's `pit_begun`, and `ref` that of the record that this one is about.

    `uptime_s` is the writer's monotonic clock, which starts anew with each `run_begun`.
    """

    chain: str
    rig: str
    seq: int
    time: datetime
    time_doubtful: bool = False
    uptime_s: float
    origin: Origin
    simulated: bool
    pit: int | None
    ref: int | None
    request: str | None
    body: Body
    hash: str

    @property
    def evidence(self) -> str | None:
        """The SHA-256 of the raw samples that it names."""
        return vars(self.body)["evidence"] if Trait.EVIDENCE in self.body.traits else None

    @property
    def mark(self) -> office.Mark:
        return office.Mark(chain=self.chain.partition("/")[0], seq=self.seq, hash=self.hash)
