"""The record that puts another right."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from rampit_schemas.base import FilledLine, Model, Name
from rampit_schemas.records import blows, header, job, pits, upkeep
from rampit_schemas.records.traits import RecordBody, Trait, union_of

# Every kind that speaks of its own chain. A new module of records is named here.
OwnBody = blows.Body | pits.Body | job.Body | header.Body | upkeep.Body

if TYPE_CHECKING:
    Correctable = OwnBody
else:
    Correctable = union_of(OwnBody, Trait.CORRECTABLE)


class Move(Model):
    """Records that pass from one pit to another. The numbers of pits and blows are as they were then."""

    records: tuple[int, ...]
    from_pit: int
    to_pit: int
    from_number: Name
    to_number: Name
    first_blow: int
    last_blow: int


class Correction(RecordBody):
    """Puts right the record `ref`, which stays in the journal. The latest correction of a record holds.

    `insert` puts `body` directly `after` a record, and its `ref` is that body's own. `move` stands in both
    pits. After `undo`, the record `undoes` counts as never written; of a correction it repeats the `ref`.
    `set_up` says that the pit's `shots` were read from the level's set-up `ref`.
    """

    traits = Trait.AMENDS | Trait.STANDS_ALONE | Trait.UNDOABLE
    kind: Literal["correction"] = "correction"
    action: Literal["void", "replace", "insert_after", "insert", "move", "set_up", "undo"]
    body: Annotated[Correctable, Field(discriminator="kind")] | None = None
    author: FilledLine
    reason: FilledLine
    after: int | None = None
    move: Move | None = None
    shots: tuple[int, ...] = ()
    undoes: int | None = None


class CrossedCorrection(Correction):
    """An office's, as it is read once the rig has corrected the same pit unseen. It is never stored."""
