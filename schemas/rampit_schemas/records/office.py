"""Records that speak of another chain. Only `ScheduleTaken` is written on a rig's."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, StringConstraints

from rampit_schemas.base import FilledLine, Model, Name
from rampit_schemas.records.corrections import Correction, OwnBody
from rampit_schemas.records.traits import RecordBody, Trait, union_of

if TYPE_CHECKING:
    Late = OwnBody
else:
    Late = union_of(OwnBody, Trait.LATE)

Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]


class Mark(Model):
    """A record of any chain. The hash tells the two sides of a fork apart."""

    chain: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_:.+-]{1,64}$")]
    seq: Annotated[int, Field(ge=1, lt=2**53)]
    hash: Digest


class Addendum(RecordBody):
    """Adds `body` to the pit that the record `pit` began.

    A correction has its `ref` here, and holds only in a chain that has `rests_on`, the last record it names.
    `seen` is where the rig's chain ended when the correction was entered.
    """

    traits = Trait.NO_PIT | Trait.DECISION
    kind: Literal["addendum"] = "addendum"
    pit: Mark
    body: Annotated[Late | Correction, Field(discriminator="kind")]
    ref: int | None = None
    rests_on: Mark | None = None
    seen: Mark | None = None


class AddendumWithdrawn(RecordBody):
    traits = Trait.NO_PIT | Trait.DECISION
    kind: Literal["addendum_withdrawn"] = "addendum_withdrawn"
    addendum: Mark
    author: FilledLine
    reason: FilledLine


class Claim(Model):
    """The pit `pit` of the chain that then ended in `head`."""

    head: Mark
    pit: int


class ConflictSettled(RecordBody):
    """Of several rigs' pits with one number, `stands` is the one that counts. The latest holds."""

    traits = Trait.NO_PIT | Trait.DECISION | Trait.LATEST_HOLDS
    kind: Literal["conflict_settled"] = "conflict_settled"
    number: Name
    stands: Claim
    others: tuple[Claim, ...]
    author: FilledLine
    reason: FilledLine


class ForkAdmitted(RecordBody):
    """The ways in which `chain` goes on from the record `seq` are work that was done.

    `sides` are that record's hashes on the sides then known, so one that turns up later is not admitted.
    """

    traits = Trait.NO_PIT | Trait.DECISION
    kind: Literal["fork_admitted"] = "fork_admitted"
    chain: str
    seq: int
    sides: tuple[Digest, ...] = ()
    author: FilledLine
    reason: FilledLine


class ScheduleTaken(RecordBody):
    """The rig's `schedule_revised` record `ref` is a copy of an office's."""

    traits = Trait.NO_PIT
    kind: Literal["schedule_taken"] = "schedule_taken"
    revision: Mark


Body = Addendum | AddendumWithdrawn | ConflictSettled | ForkAdmitted | ScheduleTaken
