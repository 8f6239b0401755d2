"""A daemon's repair of its journal at start, and a restore that a person asks for."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rampit_journal.backups import files
from rampit_journal.backups.catalogue import Backup, backups_folder, backups_in
from rampit_journal.errors import AlteredJournalError, DamagedJournalError, NewerFormatError, NotAJournalError
from rampit_journal.read.reader import heads_of, lacking
from rampit_journal.salvage import swap
from rampit_journal.salvage.building import RebuildRequest, RebuiltJournal, build
from rampit_journal.salvage.diagnosis import diagnose
from rampit_journal.store.sqlite import mark_of
from rampit_journal.store.verify import verify_journal
from rampit_journal.write.writer import sole_writer
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.records.upkeep import Cause, JournalRestored


def mend(journal: Path, clock: Clock) -> JournalRestored | None:
    """Rebuilds a damaged journal before a daemon writes to it. The caller holds `sole_writer`.

    Leaves a sound journal as it is, even one that was tampered with.
    """
    with files.writing_in(journal.parent):
        resume(journal, clock)
        if cause := diagnose(journal):
            return _rebuild(RebuildRequest(journal, cause, newest_good(journal), clock))
    with suppress(OSError):
        mark_of(journal).unlink()
    return None


def newest_good(journal: Path) -> Backup | None:
    return next(filter(Backup.is_good, backups_in(backups_folder(journal))), None)


def resume(journal: Path, clock: Clock) -> None:
    """After a power cut in mid-swap. Since then, some command may have written to a `journal.db`."""
    while rebuilt := swap.unfinished(journal):
        if not journal.exists():
            swap.finish(journal, rebuilt)
        elif swap.has_begun(rebuilt):
            _rebuild(RebuildRequest(journal, "behind", Backup(rebuilt.parent, None), clock))
            shutil.rmtree(rebuilt.parent)
        else:
            shutil.rmtree(rebuilt.parents[1])


def _rebuild(request: RebuildRequest) -> JournalRestored:
    with swap.replacing(request.journal) as stage:
        return build(request, stage).report


@dataclass(frozen=True)
class RestoreResult:
    """No `report` means that the journal needed nothing. Settings are never overwritten, so some `differ`."""

    report: JournalRestored | None
    copied: tuple[str, ...]
    differ: tuple[str, ...]


def restore(journal: Path, named: Backup | None, drop_newer: bool, clock: Clock) -> RestoreResult:
    """A restore that a person asks for. Records leave the journal only with their consent.

    A backup that is `named` has been verified.
    """
    with files.writing_in(journal.parent):
        files.make_folder(journal.parent)
        with sole_writer(journal):
            resume(journal, clock)
            if cause := _cause(journal, named, drop_newer):
                request = RebuildRequest(
                    journal, cause, named or newest_good(journal), clock, bool(named) and drop_newer
                )
                return _carry_out(request, named, drop_newer)
            return RestoreResult(None, *_copy_settings(named, journal.parent))


def _cause(journal: Path, named: Backup | None, drop_newer: bool) -> Cause | None:
    try:
        cause = diagnose(journal) or ("altered" if _is_altered(journal) else None)
    except (NewerFormatError, NotAJournalError):
        if named and drop_newer:
            return "asked"
        raise
    except AlteredJournalError:
        return "altered"
    except DamagedJournalError:
        return "damaged"
    return cause or (_asked(journal, named, drop_newer) if named else None)


def _is_altered(journal: Path) -> bool:
    return bool(verify_journal(journal)) or any(
        lacking(journal, b.heads) for b in backups_in(backups_folder(journal))
    )


def _asked(journal: Path, backup: Backup, drop_newer: bool) -> Cause | None:
    if lacking(journal, heads_of(backup.journal)):
        return "asked"
    if not (newer := _count(journal) - _count(backup.journal)):
        return None
    if not drop_newer:
        raise RampitError("backup.journal_is_newer", n=newer)
    return "asked"


def _count(journal: Path) -> int:
    return sum(head.seq for head in heads_of(journal))


def _carry_out(request: RebuildRequest, named: Backup | None, drop_newer: bool) -> RestoreResult:
    with swap.replacing(request.journal) as stage:
        built = build(request, stage)
        if built.of_another and named and not drop_newer:
            raise RampitError("backup.of_another", backup=named.path, site=request.journal.parent)
        if request.cause in ("altered", "asked") and not drop_newer and (n := _dropped(request, built)):
            raise RampitError("backup.would_drop", n=n)
        return RestoreResult(built.report, *_copy_settings(request.backup, request.journal.parent))


def _dropped(request: RebuildRequest, built: RebuiltJournal) -> int:
    """Records that can be read in the old journal, and would not be in the new one."""
    unplaced = sum(chain.unplaced for chain in built.report.chains)
    with suppress(RampitError):
        if lacking(built.journal, heads_of(request.journal)):
            return unplaced + built.report.altered
    return unplaced


def _copy_settings(backup: Backup | None, site: Path) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if backup is None:
        return (), ()
    names = files.settings_in(backup.path)
    missing = tuple(name for name in names if not (site / name).exists())
    if changed := next((name for name in backup.changed_settings() if not (site / name).exists()), None):
        raise RampitError("backup.setting_changed", file=backup.path / changed, site=site)
    if SiteFolder(backup.path).office_file.exists():
        SiteFolder(site).office_file.touch()
    for name in missing:
        files.copy_file(backup.path / name, site / name)
    return missing, tuple(n for n in names if (site / n).read_bytes() != (backup.path / n).read_bytes())
