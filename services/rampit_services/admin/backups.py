"""Backs up and restores a site or an office, and says what was saved and lost."""

import os
from collections.abc import Iterator
from pathlib import Path

from rampit_journal.backups.catalogue import Backup, backup_at, backups_folder, backups_in
from rampit_journal.backups.files import writing_in
from rampit_journal.backups.making import NewBackup, back_up
from rampit_journal.salvage.restoring import RestoreResult, restore
from rampit_journal.store.location import store_of
from rampit_reports.checks.journal import verify_site
from rampit_reports.checks.restoration import restoration_lines
from rampit_reports.source import journal_file
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase

_MOST_NAMED = 5


def back_up_site(site: Path, out: Path | None) -> NewBackup | None:
    journal = journal_file(site)
    _refuse_postgresql(site)
    if (made := back_up(journal, out)) is None and backups_in(backups_folder(journal)):
        raise RampitError("backup.journal_gone", site=site)
    return made


def _refuse_postgresql(site: Path) -> None:
    if store_of(SiteFolder(site)).url:
        raise RampitError("backup.postgresql", folder=site)


def backup_facts(made: NewBackup | None) -> dict[str, object]:
    heads = made.backup.heads if made else ()
    return {
        "backup": str(made.backup.path) if made else None,
        "removed": [str(path) for path in made.removed] if made else [],
        "chains": [{"rig": head.rig, "records": head.seq, "head": head.hash} for head in heads],
    }


def backup_lines(made: NewBackup | None) -> Iterator[Phrase]:
    if made is None:
        yield phrase("backup.nothing_recorded")
        return
    yield from (phrase("listing.head", rig=h.rig, n=h.seq, hash=h.hash) for h in made.backup.heads)
    if made.removed:
        yield phrase("backup.removed", names=", ".join(path.name for path in made.removed))
    yield phrase("backup.made", path=made.backup.path)


def restore_site(site: Path, backup: Path | None, drop_newer: bool) -> RestoreResult:
    journal = SiteFolder(site).journal_file
    with writing_in(site):
        _refuse_postgresql(site)
        if backup_at(site).is_unused() or (backup and backup.resolve() == site.resolve()):
            raise RampitError("backup.into_backup", site=site)
        if not backup and not any(site.glob("journal*.db*")) and not backups_in(backups_folder(journal)):
            raise RampitError("backup.nothing_here", site=site)
    return restore(journal, _verified(backup) if backup else None, drop_newer, SystemClock())


def _verified(folder: Path) -> Backup:
    if not os.path.isfile((backup := backup_at(folder)).journal):  # noqa: PTH113 - Path's raises if it may not look
        if names := [inside.path.name for inside in backups_in(folder)[:_MOST_NAMED]]:
            raise RampitError("backup.which", folder=folder, names=", ".join(names))
        raise RampitError("backup.no_backup", folder=folder)
    findings = verify_site(folder).findings
    if finding := next((finding for finding in findings if not finding.file), None):
        raise RampitError("backup.not_good", backup=folder, finding=finding.words)
    if not backup.heads:
        raise RampitError("backup.no_backup", folder=folder)
    return backup


def restore_facts(restored: RestoreResult) -> dict[str, object]:
    report = restored.report and restored.report.model_dump(mode="json", exclude={"kind"})
    return {"restored": report, "copied": restored.copied, "differ": restored.differ}


def restore_lines(restored: RestoreResult, site: Path) -> Iterator[Phrase]:
    yield from (
        restoration_lines(restored.report) if restored.report else [phrase("backup.nothing_to_restore")]
    )
    if restored.copied:
        yield phrase("backup.copied", names=", ".join(restored.copied))
    if restored.differ:
        yield phrase("backup.differ", names=", ".join(restored.differ))
    if restored.report and SiteFolder(site).office_file.exists():
        yield phrase("backup.tokens")
