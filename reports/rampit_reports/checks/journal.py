"""Whether a site's record is as it was written and as long as its backups noted, in words and as values."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rampit_journal import Fault, Journal, read_journal, verify_journal
from rampit_journal.backups.catalogue import backup_at, backups_folder, backups_in
from rampit_journal.errors import AlteredJournalError, DamagedJournalError, NotAJournalError
from rampit_journal.read.reader import ChainHead, heads_of, lacking
from rampit_journal.store.location import Store
from rampit_reports.checks.restoration import chains_with_losses, restoration_lines, restorations
from rampit_reports.source import journal_store
from rampit_reports.works_journal.facts import Facts, head_facts
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.records.upkeep import EvidenceLost
from rampit_schemas.texts import Lang, Phrase, phrase

_VAGUE = ("removed", "structure")


@dataclass(frozen=True)
class VerifyFinding:
    """One thing that a check found wrong."""

    what: str
    words: Phrase
    rig: str | None = None
    record: int | None = None
    file: str | None = None

    def facts(self, lang: Lang) -> Facts:
        where = {"rig": self.rig, "record": self.record, "file": self.file}
        return {"what": self.what, **where, "message": self.words.render(lang)}


def backup_findings(journal: Path) -> list[VerifyFinding]:
    """Holds a journal against the heads that its backups noted, which shows an end that was cut off.

    One for each chain. A backup is also held against its own label.
    """
    itself = backup_at(journal.parent)
    backups = [itself] * bool(itself.label) + backups_in(backups_folder(journal))
    ends = {head.chain: head.seq for head in heads_of(journal)}
    by_chain: dict[str, VerifyFinding] = {}
    for backup in backups:
        for head in lacking(journal, backup.heads):
            by_chain.setdefault(
                head.chain, _backup_finding(head, ends.get(head.chain, 0), backup.path.absolute().name)
            )
    return list(by_chain.values())


def setting_findings(journal: Path) -> Iterator[VerifyFinding]:
    if (backup := backup_at(journal.parent)).is_unused():
        for name in backup.changed_settings():
            yield VerifyFinding("file_changed", phrase("listing.setting_changed", file=name), file=name)


def _backup_finding(head: ChainHead, last: int, backup: str) -> VerifyFinding:
    what = "rewritten" if last >= head.seq else "cut_short" if last else "chain_gone"
    words = phrase(f"listing.{what}", rig=head.rig, last=last, seq=head.seq, backup=backup)
    return VerifyFinding(what, words, head.rig, min(head.seq, last + 1))


@dataclass(frozen=True)
class Verification:
    """There are `heads` only if there are no findings. `remarks` are losses that the journal tells of."""

    findings: tuple[VerifyFinding, ...] = ()
    heads: tuple[Record, ...] = ()
    remarks: tuple[Phrase, ...] = ()
    lacks_records: bool = False

    def lines(self) -> list[Phrase]:
        if self.findings:
            return [*(finding.words for finding in self.findings), phrase("listing.not_whole")]
        if not self.heads:
            return [phrase("listing.nothing_recorded")]
        verdict = phrase("backup.sound_with_losses" if self.lacks_records else "listing.whole")
        return [*self.remarks, *map(head_phrase, self.heads), verdict]

    def facts(self, lang: Lang) -> Facts:
        faults = [finding.facts(lang) for finding in self.findings]
        remarks = {"remarks": [remark.render(lang) for remark in self.remarks]} if self.remarks else {}
        return {"whole": not faults, "faults": faults, "chains": list(map(head_facts, self.heads)), **remarks}


def head_phrase(head: Record) -> Phrase:
    return phrase("listing.head", rig=head.rig, n=head.seq, hash=head.hash)


def verify_site(site: Path) -> Verification:
    store = journal_store(site)
    try:
        return _verify(store)
    except (DamagedJournalError, NotAJournalError, AlteredJournalError) as error:
        return Verification((VerifyFinding("damaged", error.phrase),))


def _verify(store: Store) -> Verification:
    # The heads come first: while a daemon writes, a later one could cover records that were not checked.
    try:
        with read_journal(store) as journal:
            heads = tuple(chain.head() for chain in (*journal.chains, *journal.held_back))
            sound = Verification((), heads, tuple(_remarks(journal)), bool(chains_with_losses(journal)))
    except (RampitError, ValueError, TypeError, LookupError):  # an edited row can break any reading of it
        if not (findings := _findings(store)):
            raise
        return Verification(findings)
    return Verification(findings) if (findings := _findings(store)) else sound


def _findings(store: Store) -> tuple[VerifyFinding, ...]:
    """A backup can say just what is gone, where the journal alone shows only that something is."""
    findings = tuple(map(_finding, verify_journal(store)))
    if store.url or any(finding.what not in _VAGUE for finding in findings):
        return findings
    return (*(backup_findings(store.path) or findings), *setting_findings(store.path))


def _finding(fault: Fault) -> VerifyFinding:
    return VerifyFinding(fault.what, fault_phrase(fault), fault.rig, fault.seq)


def fault_phrase(fault: Fault) -> Phrase:
    name: str = fault.what
    if fault.what == "evidence":
        name = "evidence_changed" if fault.seq else "loose_evidence_changed"
    return phrase(f"listing.{name}", rig=fault.rig, seq=fault.seq, part=fault.part)


def _remarks(journal: Journal) -> Iterator[Phrase]:
    for record, report in restorations(journal):
        yield phrase(
            "listing.dated", time=f"{record.time:%Y-%m-%d %H:%M}", lines=tuple(restoration_lines(report))
        )
    bodies = (record.body for chain in journal.chains for record in chain.of_kinds("evidence_lost"))
    if lost := {digest for body in bodies if isinstance(body, EvidenceLost) for digest in body.sha256}:
        yield phrase("listing.traces_lost", n=len(lost))
