"""What offices have said of other chains: addenda to pits, settled conflicts, admitted forks."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count, groupby

from sqlalchemy import Connection, select

from rampit_journal.store.rows import branch_id, fork_of, hash_at, record_of, records, trunk_of
from rampit_schemas.records import Correction, Record, kinds_with
from rampit_schemas.records.corrections import CrossedCorrection
from rampit_schemas.records.office import Addendum, AddendumWithdrawn, ForkAdmitted, Mark
from rampit_schemas.records.traits import Trait

OFFICE_KINDS = kinds_with(Trait.DECISION)
OFFICE_SEQS = 2**52  # from here on, beyond any chain, a pit's addenda are numbered
_SAID = select(records).where(records.c.kind.in_(OFFICE_KINDS))


def in_time_order(found: Iterable[Record]) -> list[Record]:
    """Several chains' records as one list. Each chain keeps its own order, whatever its clock did."""
    ordered = sorted(found, key=lambda record: (record.chain, record.seq))
    chains = [list(group) for _, group in groupby(ordered, lambda record: record.chain)]
    return list(heapq.merge(*chains, key=lambda record: record.time))


def _pits_of(added: Addendum) -> set[int]:
    move = added.body.move if isinstance(added.body, Correction) else None
    return {move.from_pit, move.to_pit} if move else {added.pit.seq}


class OfficeDecisions:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def admits(self, chain_id: str) -> bool:
        """The second side of a fork counts only once a person has said so."""
        return not fork_of(chain_id) or chain_id in self._admitted

    def of_kind(self, kind: str) -> list[Record]:
        own = (r for r in self._said if r.body.kind == kind and r.seq >= fork_of(r.chain))
        return [record for record in own if self.admits(record.chain)]

    def addenda(self, begun: Record) -> list[Record]:
        """Those in force for the pit that this record began."""
        return [
            record for record in self._addenda.get(begun.hash, ()) if record.hash not in self._withdrawals
        ]

    def said_of_pits(self, chain_id: str) -> dict[int, list[Record]]:
        """By pit, the addenda to either side of this chain, and their withdrawals."""
        said, trunk = defaultdict[int, list[Record]](list), trunk_of(chain_id)
        for record in self.of_kind("addendum"):
            if isinstance(record.body, Addendum) and record.body.pit.chain == trunk:
                said[record.body.pit.seq] += filter(None, (record, self._withdrawals.get(record.hash)))
        return said

    def pits_resting_on(self, chain_id: str, seq: int) -> set[int]:
        """Those with an addendum that refers to this record."""
        return {added.pit.seq for added in self._corrections.get(trunk_of(chain_id), ()) if added.ref == seq}

    def pits_moved_with(self, chain_id: str, pit_ids: Collection[int | None]) -> set[int]:
        """Both pits of each move of an office's that touches one of these."""
        touched = map(_pits_of, self._corrections.get(trunk_of(chain_id), ()))
        return {pit for pits in touched if len(pits) > 1 and not pits.isdisjoint(pit_ids) for pit in pits}

    def as_own(self, begun: Record, last_corrected: Callable[[int], int] = lambda _: 0) -> Iterator[Record]:
        """The pit's addenda as if they were its last records, each withdrawn one with a correction.

        `last_corrected` gives the `seq` of the rig's last correction in a pit.
        """
        for seq, record in self.numbered(begun).items():
            added = record.body
            assert isinstance(added, Addendum)
            if added.rests_on and not self._holds(begun.chain, added.rests_on):
                continue
            body = added.body
            if isinstance(body, Correction) and (last := max(map(last_corrected, _pits_of(added)))):
                # On another side of a fork, the office is known to have seen only what it names.
                seen = added.seen if added.seen and self._holds(begun.chain, added.seen) else added.rests_on
                body = CrossedCorrection(**dict(body)) if last > (seen or added.pit).seq else body
            yield replace(record, seq=seq, pit=begun.seq, ref=added.ref, body=body)
            if (undone := self._withdrawals.get(record.hash)) and isinstance(undone.body, AddendumWithdrawn):
                fix, ref = (
                    Correction(action="void", author=undone.body.author, reason=undone.body.reason),
                    seq,
                )
                if isinstance(added.body, Correction):
                    fix, ref = fix.model_copy(update={"action": "undo", "undoes": seq}), added.ref or 0
                yield replace(undone, seq=seq + 1, pit=begun.seq, ref=ref or None, body=fix)

    def numbered(self, begun: Record) -> dict[int, Record]:
        """All the pit's addenda, by the `seq` that each has among its records."""
        return dict(zip(count(OFFICE_SEQS, 2), self._addenda.get(begun.hash, ())))

    def suppose(self, begun: Record, addendum: Addendum) -> int:
        """Reads on as if it had been written, and gives its `seq` in the pit."""
        self._addenda[begun.hash].append(replace(begun, hash="", body=addendum))
        return max(self.numbered(begun))

    def _holds(self, chain_id: str, mark: Mark) -> bool:
        return hash_at(self._connection, chain_id, mark.seq) == mark.hash

    @cached_property
    def _corrections(self) -> dict[str, list[Addendum]]:
        """By the rig's chain."""
        by_chain = defaultdict(list)
        for record in self.of_kind("addendum"):
            if isinstance(record.body, Addendum) and isinstance(record.body.body, Correction):
                by_chain[record.body.pit.chain].append(record.body)
        return by_chain

    @cached_property
    def _said(self) -> list[Record]:
        rows = self._connection.execute(_SAID).mappings()
        return in_time_order(record_of(row, self._connection) for row in rows)

    @cached_property
    def _admitted(self) -> set[str]:
        forks = (record.body for record in self._said if isinstance(record.body, ForkAdmitted))
        return {branch_id(fork.chain, fork.seq, side) for fork in forks for side in fork.sides}

    @cached_property
    def _withdrawals(self) -> dict[str, Record]:
        said = self.of_kind("addendum_withdrawn")
        return {r.body.addendum.hash: r for r in said if isinstance(r.body, AddendumWithdrawn)}

    @cached_property
    def _addenda(self) -> dict[str, list[Record]]:
        """By the hash of the record that began the pit, which holds on either side of a fork."""
        by_pit = defaultdict(list)
        for record in self.of_kind("addendum"):
            if isinstance(record.body, Addendum):
                by_pit[record.body.pit.hash].append(record)
        return by_pit
