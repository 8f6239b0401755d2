"""What a kind of record says of itself, so that no other module has to keep a list of kinds."""

from enum import Flag, auto
from functools import reduce
from operator import or_
from typing import Any, ClassVar, get_args

from rampit_schemas.base import Model


class Trait(Flag):
    """Leaving one out is safe: the kind is then read in more cases, and trusted in fewer."""

    # Its part in a pit. A kind that names none is taken for WORK.
    WORK = auto()  # done or measured in an open pit, and read aright only after all that came before
    BEGINS = auto()  # begins a pit, whose id is then this record's number
    RESUMES = auto()
    CLOSES = auto()
    ENTRY = auto()  # typed about a pit, open or closed; it is listed with the pit and can be struck out
    AMENDS = auto()  # completes or alters the record `ref`, and with it every pit that rests on that
    REMARK = auto()  # cannot change a pit's plan, its status or the checks of its own work
    UPKEEP = auto()  # tells what befell the journal itself
    NO_PIT = auto()  # of the rig, the shift or the job

    DETAIL = auto()  # an overview, with each pit's plan, closing and wider checks, need not read it
    STANDS_ALONE = auto()  # like an entry, it still holds when work before it is lost
    LATE = auto()  # an office may add it to a rig's pit; it must be a REMARK
    CORRECTABLE = auto()  # a correction may carry it
    VOIDABLE = auto()  # like an entry, it can be struck out
    UNDOABLE = auto()  # like what is typed about a pit, it can be undone
    PASSING = auto()  # it has had its effect at once, so an undo goes on to the entry before it
    EVIDENCE = auto()  # its field `evidence` names raw samples, which travel with it
    DECISION = auto()  # an office's word on another chain, which a rig may not write
    LATEST_HOLDS = auto()  # among all chains, by time
    MOVES_STAFF = auto()  # staff readings taken before it are of another point, or another set-up
    OF_A_RUN = auto()  # only a running daemon writes it, so its uptime is the run's

    STARTS = BEGINS | RESUMES
    TURNS = STARTS | CLOSES
    PARTS = WORK | TURNS | ENTRY | AMENDS | REMARK | UPKEEP | NO_PIT


class RecordBody(Model):
    """What one kind of record holds. Each kind has a field `kind`, and is named in its module's `Body`."""

    traits: ClassVar[Trait] = Trait.WORK

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not cls.traits & Trait.PARTS:
            cls.traits |= Trait.WORK


def bodies_in(union: Any, having: Trait = Trait.PARTS) -> tuple[type[RecordBody], ...]:
    """Those with any of these traits."""
    return tuple(body for body in get_args(union) if body.traits & having)


def union_of(union: Any, having: Trait) -> Any:
    return reduce(or_, bodies_in(union, having))
