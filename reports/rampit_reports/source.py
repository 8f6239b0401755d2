"""Opens a site's record for reading, and says what holds for the whole of it."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from rampit_journal import Chain, Journal, read_journal
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.register import read_register
from rampit_journal.store.location import Store, store_of
from rampit_reports.checks.restoration import losses
from rampit_reports.conflicts import Dispute, disputes_in, fork_words
from rampit_reports.export.objections import some_of
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit

_MOST_NAMED = 12


@dataclass(frozen=True)
class JournalOverview:
    """`heads` are each chain's last record. `simulated` and `real` say that some of the rigs' are."""

    heads: tuple[Record, ...]
    pits: int
    strays: tuple[Record, ...]
    simulated: bool
    real: bool
    several_rigs: bool = False
    disputes: dict[tuple[str, int], Dispute] = field(default_factory=dict)
    held_back: tuple[Record, ...] = ()
    forks: tuple[Phrase, ...] = ()
    losses: tuple[Phrase, ...] = ()

    @property
    def notices(self) -> list[Phrase]:
        strays = [phrase("listing.strays", n=len(self.strays))] if self.strays else []
        disputed = list(dict.fromkeys(each.number for each in self.disputes.values() if not each.settled))
        conflicts = [phrase("office.conflicts", pits=some_of(disputed, _MOST_NAMED))] if disputed else []
        return [*self.losses, *strays, *conflicts, *self.forks]

    @property
    def seal(self) -> str:
        """One hash for all the heads, where a page has no room for each."""
        return seal_of(head.hash for head in self.heads)

    def dispute(self, pit: Pit) -> Dispute | None:
        return self.disputes.get((pit.chain, pit.id))

    def unsettled(self, pit: Pit) -> str | None:
        """The pit's number, spelt alike for every rig, while nobody has said whose record counts."""
        return dispute.number if (dispute := self.dispute(pit)) and not dispute.settled else None

    def rig_of(self, pit: Pit) -> str:
        """As the remarks on its conflict call it, where two chains of one name lay claim to the number."""
        return dispute.rig if (dispute := self.dispute(pit)) else pit.rig


def seal_of(heads: Iterable[str]) -> str:
    return hashlib.sha256("".join(f"{head}\n" for head in sorted(heads)).encode()).hexdigest()


def journal_file(site: Path) -> Path:
    """A copy of `journal.db` alone will do, and so will a site where nothing is recorded yet."""
    folder = SiteFolder(site)
    try:
        names = {entry.name for entry in site.iterdir()}
    except (FileNotFoundError, NotADirectoryError):
        raise RampitError("listing.no_folder", folder=site) from None
    except OSError as error:
        raise RampitError("file.unreadable", file=site, cause=error.strerror) from None
    if not names & {folder.journal_file.name, folder.site_file.name, folder.office_file.name}:
        raise RampitError("listing.no_site", folder=site)
    return folder.journal_file


def journal_store(site: Path) -> Store:
    journal_file(site)
    return store_of(SiteFolder(site))


def read_site(site: Path) -> AbstractContextManager[Journal]:
    return read_journal(journal_store(site))


def overview_of(journal: Journal, index: PitIndex | None = None) -> JournalOverview:
    """`index` saves reading the registers again."""
    chains = journal.rigs
    # A rig is simulated or real for the whole of a run.
    starts = [record for chain in chains for record in chain.of_kinds("chain_begun", "run_begun")]
    flags = {record.simulated for record in (*starts, *(chain.head() for chain in chains))}
    return JournalOverview(
        heads=tuple(chain.head() for chain in journal.chains),
        pits=sum(len(chain.last_seq_of_pits()) for chain in chains),
        strays=tuple(blow for chain in chains for blow in chain.stray_blows()),
        simulated=True in flags,
        real=False in flags,
        several_rigs=len(chains) > 1,
        disputes=disputes_in(index or PitIndex(journal)) if len(chains) > 1 else {},
        held_back=tuple(branch.head() for branch in journal.held_back),
        forks=tuple(map(fork_words, journal.held_back)),
        losses=tuple(losses(journal)),
    )


def pits_numbered(journal: Journal, number: str) -> list[tuple[Chain, Pit]]:
    """Rig by rig, in the order begun: a number can be used again, or by another rig."""
    found = [(chain, pit) for chain in journal.rigs for pit in _numbered(chain, pit_key(number))]
    if not found:
        raise RampitError("listing.no_such_pit", pit=number)
    return found


def _numbered(chain: Chain, key: str) -> Iterator[Pit]:
    for summary in read_register(chain).values():
        if summary.key == key and (pit := chain.pit(summary.id)):
            yield pit
