"""Pits that two rigs lay claim to, and forks, in words."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rampit_journal import Chain
from rampit_journal.read.pit_index import Conflict, PitIndex, RigPit
from rampit_journal.store.rows import fork_of
from rampit_schemas.records.office import ConflictSettled
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit

if TYPE_CHECKING:
    from rampit_reports.source import JournalOverview


@dataclass(frozen=True)
class Dispute:
    """One pit's part in a conflict. `winner` is the rig whose pit counts, once that is settled."""

    number: str
    rig: str
    rigs: tuple[str, ...]
    winner: str | None
    settled: ConflictSettled | None

    @property
    def set_aside(self) -> bool:
        return self.winner not in (None, self.rig)

    @property
    def standing(self) -> str:
        return "open" if not self.settled else "set_aside" if self.set_aside else "stands"

    @property
    def remark(self) -> Phrase:
        others = ", ".join(rig for rig in self.rigs if rig != self.rig)
        if self.settled is None:
            return phrase("office.remark_conflict", others=others)
        key = "office.remark_set_aside" if self.set_aside else "office.remark_stands"
        signed = {"author": self.settled.author, "reason": self.settled.reason}
        return phrase(key, others=others, winner=self.winner, **signed)


def by_label(conflict: Conflict) -> dict[str, RigPit]:
    """By the rig's name. The two sides of a fork share one, so the second is `NAME#2`."""
    seen, labelled = Counter[str](), {}
    for claim in conflict.claims:
        seen[rig := claim.chain.rig] += 1
        labelled[rig if seen[rig] == 1 else f"{rig}#{seen[rig]}"] = claim
    return labelled


def disputes_in(index: PitIndex) -> dict[tuple[str, int], Dispute]:
    """By `(pit.chain, pit.id)`."""
    return dict(pair for conflict in index.conflicts.values() for pair in disputes_of(conflict))


def fork_words(branch: Chain) -> Phrase:
    seq = fork_of(branch.id)
    pits = len(branch.last_seq_of_pits())
    return phrase("office.held_back", rig=branch.rig, seq=seq, n=branch.head().seq - seq + 1, pits=pits)


def conflict_facts(pit: Pit, overview: "JournalOverview") -> dict[str, object]:
    if (dispute := overview.dispute(pit)) is None:
        return {"conflict": None}
    signed = dispute.settled and dispute.settled.model_dump(include={"author", "reason"})
    counts = None if dispute.settled is None else not dispute.set_aside
    return {"conflict": {"rigs": list(dispute.rigs), "counts": counts, "settled": signed}}


def disputes_of(conflict: Conflict) -> Iterator[tuple[tuple[str, int], Dispute]]:
    claims = by_label(conflict)
    winner = next((rig for rig, claim in claims.items() if claim is conflict.stands), None)
    for rig, claim in claims.items():
        yield claim.place, Dispute(conflict.number, rig, tuple(claims), winner, conflict.settled)
