"""The second side of a fork. It is stored whole, but what it shares with the first must not count twice."""

from functools import cached_property

from sqlalchemy import bindparam, select

from rampit_journal.read.chain import Chain
from rampit_journal.store.rows import fork_of, records, trunk_of
from rampit_schemas.records import Record
from rampit_schemas.records.upkeep import JournalRestored

_c = records.c
# What a salvage and the next start write about a pit is no work on it.
_WORKED_ON = select(_c.pit).where(
    _c.chain == bindparam("chain"),
    _c.seq >= bindparam("first"),
    _c.origin != "daemon",
    _c.kind != "alarm_acknowledged",
)


class Branch(Chain):
    """Lists its records from the fork on, and the whole of each pit that has one of those."""

    def of_kinds(self, *kinds: str) -> list[Record]:
        return [record for record in super().of_kinds(*kinds) if self._is_own(record.seq, record.pit)]

    def seqs_of(self, kind: str) -> list[int]:
        return [seq for seq in super().seqs_of(kind) if self._is_own(seq, seq)]

    def last_seq_of_pits(self) -> dict[int, int]:
        return dict(self._own_pits)

    def stray_blows(self) -> list[Record]:
        return [blow for blow in super().stray_blows() if self._is_own(blow.seq, None)]

    @cached_property
    def _own_pits(self) -> dict[int, int]:
        since = {pit: last for pit, last in super().last_seq_of_pits().items() if last >= self._first_own}
        if self._first_own == fork_of(self.id):
            return since
        worked_on = set(self.ask(_WORKED_ON, first=self._first_own).scalars())
        return {pit: last for pit, last in since.items() if pit in worked_on}

    @cached_property
    def _first_own(self) -> int:
        """A salvage carries records over under their own numbers. The first side may hold the originals."""
        fork, trunk = fork_of(self.id), Chain(self.connection, trunk_of(self.id), self.rig)
        reports = (record.body for record in super().of_kinds("journal_restored"))
        saved = (c for report in reports if isinstance(report, JournalRestored) for c in report.chains)
        spans = [span for c in saved if (c.chain, c.kept + 1) == (trunk.id, fork) for span in c.carried]
        held = (s for s in spans if (before := trunk.record(s.first - 1)) and before.hash == s.previous_hash)
        return max((min(span.last, trunk.head().seq) + 1 for span in held), default=fork)

    def _is_own(self, seq: int, pit: int | None) -> bool:
        return pit in self._own_pits or (seq >= self._first_own and pit in (None, seq))
