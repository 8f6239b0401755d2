"""Where the handlers of corrections are registered, and what they read and write through."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import singledispatch
from itertools import takewhile

from rampit_calc.works.corrections import corrected, in_force
from rampit_journal.exchange.decisions import OFFICE_SEQS
from rampit_journal.read.chain import Chain
from rampit_journal.read.register import PitSummary
from rampit_schemas.api.commands import Signed
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correctable, Correction, Draft, Record
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit
from rampit_schemas.works.pit import Pit, PitBlow

_OF_THE_WORK = Trait.WORK | Trait.TURNS | Trait.AMENDS


@dataclass
class CorrectionContext:
    """One correction of a rig's `chain`, whose reads see what has been appended.

    `holder` gives the pit that holds a `pit_key`, with its chain's id. `append` gives a new record's `seq`.
    """

    chain: Chain
    signed: Signed
    pit_id: int | None  # the one that the command names
    site: Callable[[], SiteConfig]
    schedule: Callable[[], Mapping[str, PlannedPit]]
    holder: Callable[[str], tuple[str, PitSummary] | None]
    append: Callable[[Draft], int]
    pit_in_hand: int | None = None
    at_rig: bool = True
    _corrected: dict[int, list[Record]] = field(default_factory=dict)

    def pit(self, pit_id: int | None = None) -> Pit:
        """As it is by now. By default the one that the command names, or else the pit in hand."""
        if (pit_id := pit_id or self.pit_id or self.pit_in_hand) is None:
            raise RefusedError("refused.no_open_pit")
        if (pit := self.chain.pit(pit_id)) is None:
            raise RefusedError("refused.no_such_pit", pit_id=pit_id)
        if pit.status == "cancelled":
            raise RefusedError("correcting.cancelled", pit=pit.number)
        return pit

    def records(self, pit_id: int) -> list[Record]:
        """As their corrections leave them."""
        if pit_id not in self._corrected:
            self._corrected[pit_id] = corrected(self.chain.pit_records(pit_id))
        return self._corrected[pit_id]

    def standing(self, seq: int) -> Record:
        """The record as its corrections leave it, with the pit that it is in now."""
        if (written := self.chain.record(seq)) is None:
            _refuse_if_of_office(seq)
            raise RefusedError("refused.no_such_record", seq=seq)
        pit_id = self.chain.pit_of(written)
        self.refuse_if_elsewhere(seq, pit_id)
        if isinstance(written.body, Correction) and written.body.action not in ("insert", "insert_after"):
            return written
        outside = [] if pit_id else [written, *(said for said in self.chain.about(seq) if said.pit is None)]
        for record in self.records(pit_id) if pit_id else corrected(outside):
            if record.seq == seq:
                return replace(record, pit=pit_id)
        raise RefusedError("refused.already_void", seq=seq)

    def refuse_if_elsewhere(self, seq: int, pit_id: int | None) -> None:
        """A record of no pit is the named one's if that rests on it."""
        if self.pit_id in (None, pit_id):
            return
        pit = self.pit()
        if pit_id or all(record.seq != seq for record in self.records(pit.id)):
            raise RefusedError("correcting.not_of_pit", seq=seq, pit=pit.number)

    def blow(self, seq: int) -> tuple[Pit, PitBlow]:
        record = self.standing(seq)
        if record.pit is None or not isinstance(record.body, Blow):
            raise RefusedError("correcting.no_blow", seq=seq)
        pit = self.pit(record.pit)
        return pit, next(blow for blow in pit.blows if blow.seq == seq)

    def write(self, pit_id: int | None, ref: int | None, **fields: object) -> int:
        signature = {"author": self.signed.author, "reason": self.signed.reason}
        fix = Correction.model_validate(signature | fields)
        _refuse_if_of_office(ref, fix.after, *fix.shots, *(fix.move.records if fix.move else ()))
        return self.write_body(Draft(fix, pit=pit_id, ref=ref))

    def write_body(self, draft: Draft) -> int:
        self._corrected.clear()
        return self.append(draft)

    def void(self, record: Record) -> None:
        self.write(self._pit_of(record), record.seq, action="void")

    def replace(self, record: Record, body: Correctable) -> None:
        if (pit_id := self._pit_of(record)) and self.at_rig:
            self.refuse_if_office_corrected(pit_id, {record.seq})
        self.write(pit_id, record.seq, action="replace", body=body)

    def insert(self, pit_id: int, before: Sequence[Record], body: Correctable, ref: int | None = None) -> int:
        """Directly after the work among `before`, which are the pit's first records."""
        work = [record.seq for record in before if record.body.traits & _OF_THE_WORK]
        return self.write(pit_id, ref, action="insert", body=body, after=work[-1] if work else 0)

    def closings(self, pit_id: int) -> list[Record]:
        """Those since the pit was last open, the latest first."""
        turns = [record for record in self.records(pit_id) if record.body.traits & Trait.TURNS]
        return list(takewhile(lambda record: Trait.CLOSES in record.body.traits, reversed(turns)))

    def refuse_if_office_corrected(self, pit_id: int, seqs: set[int]) -> None:
        """An office's word is read last, and with the pit that it was said of."""
        for said in in_force(self.chain.pit_records(pit_id)):
            if said.seq >= OFFICE_SEQS and isinstance(said.body, Correction) and said.ref in seqs:
                raise RefusedError("correcting.office_corrected", seq=said.ref)

    def refuse_in_office(self, key: str, **values: object) -> None:
        if not self.at_rig:
            raise RefusedError(key, **values)

    def _pit_of(self, record: Record) -> int | None:
        return record.pit or self.chain.pit_of(record)


def _refuse_if_of_office(*seqs: int | None) -> None:
    """Its number depends on what other offices have entered, so nothing can rest on it."""
    if any(seq and seq >= OFFICE_SEQS for seq in seqs):
        raise RefusedError("correcting.of_office")


@singledispatch
def correct(command: Signed, context: CorrectionContext) -> None:
    """Appends a correction's records, or refuses it. Its handler is marked `@correct.register`."""
    raise TypeError(f"{type(command).__name__} has no handler")


def is_correction(command: object) -> bool:
    return type(command) in correct.registry
