"""What an office holds of each rig, whether it counts or lies beyond a fork, and when it last came."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, delete, insert, select

from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import Journal
from rampit_journal.store.rows import contacts, fork_of, hash_at, trunk_of
from rampit_schemas.clock import marked
from rampit_schemas.records import Record
from rampit_schemas.records.office import Mark
from rampit_schemas.texts import Phrase, phrase

Way = Literal["sync", "merge"]
_TELLING_RECORDS = 10  # what made a side is written at the start that follows
_CAUSES = {
    "record_lost": "merge.fork_salvaged",
    "journal_restored": "merge.fork_restored",
    "pit_damaged": "merge.fork_restored",
    "chain_moved": "merge.fork_copied",
}


@dataclass(frozen=True)
class LastContact:
    """When a rig's records last reached the office, by the office's clock."""

    time: datetime
    way: Way


def note_contact(connection: Connection, rig: str, way: Way) -> None:
    """Runs in the caller's `turn`."""
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    connection.execute(delete(contacts).where(contacts.c.rig == rig))
    connection.execute(insert(contacts), {"rig": rig, "time": now, "way": way})


def contacts_in(connection: Connection | None) -> dict[str, LastContact]:
    """By the rig's name. A rig that has only said hello has a contact and no chain."""
    rows = connection.execute(select(contacts)) if connection else ()
    return {row.rig: LastContact(datetime.fromisoformat(row.time), row.way) for row in rows}


@dataclass(frozen=True)
class Fork:
    """The side of a forked chain that is kept apart, from its `first` record on."""

    first: Record
    records: int
    cause: Phrase

    def words(self, office: object = "OFFICE") -> Phrase:
        first = self.first
        where = {"rig": first.rig, "seq": first.seq, "time": marked(first.time, first.time_doubtful)}
        return phrase("merge.fork", **where, n=self.records, cause=self.cause, office=office)


class HeldRecords:
    """Whether an office holds a record, and on which side of a fork. It knows no chain begun later."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self.journal = connection, Journal(connection)

    def sides(self, chain_id: str) -> list[Chain]:
        """Those that count come first."""
        return [c for c in (*self.journal.chains, *self.journal.held_back) if trunk_of(c.id) == chain_id]

    def side_with(self, mark: Mark) -> Chain | None:
        holding = (
            s for s in self.sides(mark.chain) if hash_at(self._connection, s.id, mark.seq) == mark.hash
        )
        return next(holding, None)

    def fork_before(self, mark: Mark) -> Fork | None:
        """If the record is held, but only on a side that nobody has admitted."""
        side = self.side_with(mark)
        if side is None or side not in self.journal.held_back:
            return None
        seq = fork_of(side.id)
        openings = [side.after(seq - 1, _TELLING_RECORDS) for side in (side, *self.sides(mark.chain))]
        return Fork(openings[0][0], side.head().seq - seq + 1, _cause(openings))


def _cause(openings: list[list[Record]]) -> Phrase:
    kinds = {record.body.kind for opening in openings for record in opening}
    return phrase(next((key for kind, key in _CAUSES.items() if kind in kinds), "merge.fork_cloned"))
