"""Records of what befell the journal itself."""

from typing import Literal

from rampit_schemas.base import Model
from rampit_schemas.records.traits import RecordBody, Trait

Cause = Literal["damaged", "missing", "behind", "altered", "asked"]
Lack = Literal["work", "correction", "zero", "benchmark", "shift", "entry"]

SPOILS_COUNT: frozenset[Lack] = frozenset(("work", "correction"))
SPOILS_DEPTH: frozenset[Lack] = SPOILS_COUNT | {"zero"}


class RecordLost(RecordBody):
    """Holds the number of a record that a salvage could not keep, so that those after it keep theirs."""

    traits = Trait.UPKEEP
    kind: Literal["record_lost"] = "record_lost"


class PitDamaged(RecordBody):
    """What a salvage could not keep of a pit. `zero` and `benchmark` went with a set-up of the level."""

    traits = Trait.UPKEEP
    kind: Literal["pit_damaged"] = "pit_damaged"
    lacks: tuple[Lack, ...]


class EvidenceLost(RecordBody):
    """Raw samples that earlier records name, and that the journal does not hold."""

    traits = Trait.UPKEEP
    kind: Literal["evidence_lost"] = "evidence_lost"
    sha256: tuple[str, ...]


class Span(Model):
    """Records carried over a hole, unchanged but for their hashes.

    Hashing them on from `previous_hash` gives those that they had, of which `last_hash` is the last.
    """

    first: int
    last: int
    previous_hash: str
    last_hash: str


class ChainSaved(Model):
    """What became of one chain. Records 1 to `kept` are as they were, `from_backup` of them from a backup.

    `known` is the last record of which any trace was found; there may have been more. Of those that the
    journal now lacks, `unplaced` can still be read. `pits_unnamed` are lost together with their numbers.
    """

    chain: str
    rig: str
    from_backup: int
    kept: int
    last_time: str | None
    known: int
    known_hash: str | None = None  # if it was not kept and can be read
    unplaced: int
    cut_short: bool = False  # the file's end was gone, and with it any trace of what that held
    carried: tuple[Span, ...] = ()
    pits_carried: tuple[str, ...] = ()
    pits_incomplete: tuple[str, ...] = ()
    pits_lost: tuple[str, ...] = ()
    pits_unnamed: int = 0

    @property
    def holes(self) -> list[range]:
        starts = (self.kept + 1, *(span.last + 1 for span in self.carried))
        stops = (*(span.first for span in self.carried), self.known + 1)
        return list(filter(None, map(range, starts, stops)))

    @property
    def lost(self) -> int:
        return sum(map(len, self.holes))

    @property
    def has_loss(self) -> bool:
        return self.cut_short or bool(self.holes)


class JournalRestored(RecordBody):
    """The journal was built anew. `rig` is the one whose folder it was, if any.

    `set_aside` is the folder, inside the site, that holds the old files. `altered` counts the records
    that read differently in them, and were taken from the backup.
    """

    traits = Trait.UPKEEP
    kind: Literal["journal_restored"] = "journal_restored"
    cause: Cause
    rig: str | None
    backup: str | None
    set_aside: str | None
    chains: tuple[ChainSaved, ...]
    altered: int
    traces_lost: int

    @property
    def lost(self) -> int:
        return sum(chain.lost for chain in self.chains)


Body = EvidenceLost | JournalRestored | RecordLost | PitDamaged
