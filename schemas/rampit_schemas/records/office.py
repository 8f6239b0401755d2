"""Records that speak of another chain. Only `ScheduleTaken` is written on a rig's."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from rampit_schemas.base import FilledLine, Model, Name
from rampit_schemas.records import job, pits

Late = pits.Surveyed | pits.PitApproved | pits.Concreted | pits.ShaftSampled | job.Note


Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]


class Mark(Model):
    """A record of any chain. The hash tells the two sides of a fork apart."""

    chain: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_:.+-]{1,64}$")]
    seq: Annotated[int, Field(ge=1, lt=2**53)]
    hash: Digest


class Addendum(Model):
    """Adds `body` to the pit that the record `pit` began."""

    kind: Literal["addendum"] = "addendum"
    pit: Mark
    body: Annotated[Late, Field(discriminator="kind")]


class AddendumWithdrawn(Model):
    kind: Literal["addendum_withdrawn"] = "addendum_withdrawn"
    addendum: Mark
    author: FilledLine
    reason: FilledLine


class Claim(Model):
    """The pit `pit` of the chain that then ended in `head`."""

    head: Mark
    pit: int


class ConflictSettled(Model):
    """Of several rigs' pits with one number, `stands` is the one that counts. The latest holds."""

    kind: Literal["conflict_settled"] = "conflict_settled"
    number: Name
    stands: Claim
    others: tuple[Claim, ...]
    author: FilledLine
    reason: FilledLine


class ForkAdmitted(Model):
    """The ways in which `chain` goes on from the record `seq` are work that was done.

    `sides` are that record's hashes on the sides then known, so one that turns up later is not admitted.
    """

    kind: Literal["fork_admitted"] = "fork_admitted"
    chain: str
    seq: int
    sides: tuple[Digest, ...] = ()
    author: FilledLine
    reason: FilledLine


class ScheduleTaken(Model):
    """The rig's `schedule_revised` record `ref` is a copy of an office's."""

    kind: Literal["schedule_taken"] = "schedule_taken"
    revision: Mark


Body = Addendum | AddendumWithdrawn | ConflictSettled | ForkAdmitted | ScheduleTaken
