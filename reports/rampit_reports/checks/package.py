"""Whether a package is as it was written, and whether a site's record bears it out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rampit_journal import Chain
from rampit_reports.checks.journal import VerifyFinding, verify_site
from rampit_reports.checks.outdated import OutdatedPit, PackageComparison
from rampit_reports.export.context import MOST_ANCHORS
from rampit_reports.export.delivery import MANIFEST, Manifest, ManifestHead, file_hash, read_manifest
from rampit_reports.source import read_site, seal_of
from rampit_reports.works_journal.facts import Facts
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase

_TELLTALES = {MANIFEST, "journal.pdf", "journal.xlsx", "pits.pdf", "blows.csv"}
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini", "System Volume Information"}  # left by file managers


@dataclass(frozen=True)
class PackageVerification:
    """`outdated` is None unless the package is whole and a site bears it out."""

    findings: tuple[VerifyFinding, ...]
    manifest: Manifest | None = None
    outdated: tuple[OutdatedPit, ...] | None = None

    def lines(self) -> list[Phrase]:
        if self.findings or not self.manifest:
            return [*(finding.words for finding in self.findings), phrase("export.package_not_whole")]
        heads = [phrase("listing.head", rig=h.rig, n=h.records, hash=h.head) for h in self.manifest.chains]
        if len(heads) > MOST_ANCHORS:
            heads.append(
                phrase("office.seal", n=len(heads), seal=seal_of(h.head for h in self.manifest.chains))
            )
        whole = [*heads, phrase("export.package_whole", n=len(self.manifest.files))]
        if self.outdated is None:
            return [*whole, phrase("export.site_not_checked")]
        whole.append(phrase("export.site_bears_out"))
        if not self.outdated:
            return [*whole, phrase("outdated.current")]
        warning = phrase("outdated.warning", n=len(self.outdated), of=self.manifest.pits)
        changes = (line for pit in self.outdated for line in pit.lines())
        return [warning, *changes, phrase("outdated.unaltered"), *whole, phrase("outdated.export_again")]

    def facts(self, lang: Lang) -> Facts:
        heads = self.manifest.chains if self.manifest and not self.findings else []
        return {
            "whole": not self.findings,
            "faults": [finding.facts(lang) for finding in self.findings],
            "chains": [head.model_dump(exclude={"chain"}) for head in heads],
            "current": None if self.outdated is None else not self.outdated,
            "outdated": [pit.facts(lang) for pit in self.outdated or ()],
        }


def is_package(folder: Path) -> bool:
    """One that has lost its manifest is still a package. A site that was exported into is still a site."""
    site = SiteFolder(folder)
    try:
        names = {entry.name for entry in folder.iterdir()}
    except OSError:
        return False
    return bool(names & _TELLTALES) and not names & {site.journal_file.name, site.site_file.name}


def verify_package(folder: Path, site: Path | None = None) -> PackageVerification:
    try:
        entries = {entry.name: entry for entry in folder.iterdir()}
        if not entries.keys() & _TELLTALES:
            raise RampitError("export.no_package", folder=folder)
        if not (listing := entries.pop(MANIFEST, None)):
            return PackageVerification((_of_file("file_missing", MANIFEST),))
        if not (manifest := read_manifest(listing) if listing.is_file() else None):
            return PackageVerification((_of_file("file_changed", MANIFEST),))
        findings = list(_file_findings(manifest, entries))
    except OSError as error:
        raise RampitError("file.unreadable", file=error.filename or folder, cause=error.strerror) from None
    findings += _site_findings(manifest, site) if site else []
    if findings or not site:
        return PackageVerification(tuple(findings), manifest)
    with read_site(site) as journal:
        return PackageVerification(
            (), manifest, tuple(PackageComparison(folder, manifest, journal).outdated())
        )


def _file_findings(manifest: Manifest, entries: dict[str, Path]) -> Iterator[VerifyFinding]:
    listed = {file.name: file.sha256 for file in manifest.files}
    for name, sha256 in listed.items():
        if name not in entries:
            yield _of_file("file_missing", name)
        elif not entries[name].is_file() or file_hash(entries[name]) != sha256:
            yield _of_file("file_changed", name)
    for name in sorted(entries.keys() - listed.keys() - _LITTER):
        yield _of_file("file_added", name)


def _of_file(what: str, name: str) -> VerifyFinding:
    return VerifyFinding(what, phrase(f"export.{what}", file=quoted(name)), file=name)


def _site_findings(manifest: Manifest, site: Path) -> list[VerifyFinding]:
    """A head hash vouches for the records before it only in a chain that is itself whole."""
    findings = list(verify_site(site).findings)
    if any(finding.what in ("changed", "missing", "damaged") for finding in findings):
        return findings
    with read_site(site) as journal:
        chains = {chain.id: chain for chain in (*journal.chains, *journal.held_back)}
        differences = (_chain_finding(head, chains.get(head.chain)) for head in manifest.chains)
        return list(filter(None, differences)) or findings


def _chain_finding(head: ManifestHead, chain: Chain | None) -> VerifyFinding | None:
    if chain is None:
        return VerifyFinding("other_site", phrase("export.other_site", rig=head.rig), head.rig)
    if (record := chain.record(head.records)) is None:
        last = chain.head().seq
        words = phrase("export.cut_short", rig=head.rig, last=last, seq=head.records)
        return VerifyFinding("cut_short", words, head.rig, last + 1)
    if record.hash != head.head:
        return VerifyFinding(
            "rewritten", phrase("export.rewritten", rig=head.rig, seq=record.seq), head.rig, record.seq
        )
    return None
