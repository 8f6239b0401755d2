"""The journal's records. They are appended and never changed; docs/records.md describes each kind."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from rampit_schemas.base import FilledLine, Model
from rampit_schemas.records import blows, job, office, pits, upkeep

Origin = Literal["sensor", "level", "typed", "daemon"]


class Correction(Model):
    """Puts right the record `ref`, which stays in the journal. The latest correction of a record holds."""

    kind: Literal["correction"] = "correction"
    action: Literal["void", "replace", "insert_after"]
    body: (
        Annotated[
            pits.PitBegun | pits.StageBegun | blows.Blow | blows.LevelShot | job.LevelSetUp,
            Field(discriminator="kind"),
        ]
        | None
    ) = None
    author: FilledLine
    reason: FilledLine


Body = Annotated[
    blows.Body | pits.Body | job.Body | job.ClockChanged | upkeep.Body | office.Body | Correction,
    Field(discriminator="kind"),
]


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
    def mark(self) -> office.Mark:
        return office.Mark(chain=self.chain.partition("/")[0], seq=self.seq, hash=self.hash)
