"""Makes every document in one pass over the pits, from one moment of the journal, and reviews the whole."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from rampit_reports.act.documents import act_docx
from rampit_reports.export.context import Document, ExportContext
from rampit_reports.export.delivery import (
    MANIFEST,
    ManifestPit,
    delivery,
    file_hash,
    manifest_pit,
    read_manifest,
    write_manifest,
    writing_to,
)
from rampit_reports.export.reading import read_context
from rampit_reports.export.selection import Selection
from rampit_reports.passports import pits_pdf
from rampit_reports.plan.documents import plan_dxf, plan_pdf
from rampit_reports.source import read_site
from rampit_reports.trial.documents import trial_pdf
from rampit_reports.works_journal.facts import blows_csv
from rampit_reports.works_journal.form import foreman_of
from rampit_reports.works_journal.pdf import journal_pdf
from rampit_reports.works_journal.workbook import journal_xlsx
from rampit_schemas.texts import Lang, Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import abandonment_approved

# They are finished from the last to the first, so `pits.pdf` can print the objections of those below it.
DOCUMENTS: dict[str, Document] = {
    "journal.pdf": journal_pdf,
    "journal.xlsx": journal_xlsx,
    "blows.csv": blows_csv,
    "pits.pdf": pits_pdf,
    "plan.pdf": plan_pdf,
    "plan.dxf": plan_dxf,
    "act.docx": act_docx,
    "trial.pdf": trial_pdf,
}
# A pit that gave way in a conflict was rammed all the same, but it is not offered for acceptance.
# Nor is one that was cancelled.
_OF_ALL_WORK = ("journal.pdf", "journal.xlsx", "blows.csv")


def review_job(context: ExportContext) -> None:
    """Reads the package as a commission would. Each document adds what it alone can see."""
    for words in _of_job(context):
        context.objections.add(words)


def review_pit(pit: Pit, context: ExportContext) -> None:
    for words in _of_standing(pit, context):
        context.objections.add(words, pit)
    if pit.status == "done":
        context.objections.add_checks(pit)
    for words in _of_header(pit):
        context.objections.add(words, pit)


def _of_job(context: ExportContext) -> Iterator[Phrase]:
    if context.overview.simulated:
        yield phrase("export.objection_simulated")
    if lost := context.records_lost:
        yield phrase("office.objection_lost", n=lost)
    for head in context.overview.held_back:
        yield phrase("office.objection_fork", rig=head.rig)
    if not context.waiver and not any(pit.status in ("done", "backfilled") for pit in context.trials):
        yield phrase("export.objection_no_trial")
    for control in context.controls:
        if control.verdict != "conforms":
            verdict = phrase(f"words.verdict_{control.verdict}")
            yield phrase("export.objection_control", title=control.title, verdict=verdict)


def _of_standing(pit: Pit, context: ExportContext) -> Iterator[Phrase]:
    if context.overview.unsettled(pit):
        yield phrase("office.objection_conflict")
    if pit.lacks:
        yield phrase("backup.objection_incomplete")
    if pit.status in ("open", "left"):
        yield phrase("export.objection_unfinished")
    if pit.status == "abandoned" and not abandonment_approved(pit):
        yield phrase("export.objection_abandoned")
    if pit.status == "done":
        tested = any(c.kind == "refusal_tested" and not c.withdrawn for c in context.controls)
        if pit.stages[0].kind == "refusal" and not tested:
            yield phrase("export.objection_no_control")


def _of_header(pit: Pit) -> Iterator[Phrase]:
    job, ground = pit.design.job, pit.design.ground
    given = {f"job.{key}": getattr(job, key) or None for key in ("organisation", "name", "location")}
    given |= {f"ground.{key}": value for key, value in ground if key != "optimum_moisture_pct"}
    if blanks := [key for key, value in given.items() if value is None]:
        yield phrase("export.objection_blank_header", keys=", ".join(blanks))
    if not foreman_of(pit):
        yield phrase("export.objection_no_foreman")


def export_site(
    site: Path,
    out: Path,
    lang: Lang,
    progress: Callable[[int, int], None] = lambda done, total: None,
    selection: Selection | None = None,
) -> ExportContext:
    """`progress` counts the pits, and one more step once all of it is safely in `out`."""
    with ExitStack() as stack:
        journal = stack.enter_context(read_site(site))
        deliver = stack.enter_context(delivery(out))
        context, pits = read_context(site, journal, lang, selection or Selection())
        total = context.pits + 1
        progress(0, total)
        with writing_to(Path(gettempdir())):
            scratch = Path(stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))
            printed = _write(pits, scratch, context, lambda done: progress(done, total))
            files = [scratch / name for name in DOCUMENTS if (scratch / name).exists()]
            write_manifest(scratch / MANIFEST, files, printed, context)
        with writing_to(out):
            deliver([*files, scratch / MANIFEST], _left_over(out, files))
    progress(total, total)
    return context


def _write(
    pits: Iterator[Pit], scratch: Path, context: ExportContext, progress: Callable[[int], None]
) -> list[ManifestPit]:
    review_job(context)
    printed = []
    with ExitStack() as stack:
        adders = {
            name: stack.enter_context(begin(scratch / name, context)) for name, begin in DOCUMENTS.items()
        }
        for done, pit in enumerate(pits, start=1):
            dispute = context.overview.dispute(pit)
            counts = pit.status != "cancelled" and not (dispute and dispute.set_aside)
            if counts:
                review_pit(pit, context)
            for name, add in adders.items():
                if counts or name in _OF_ALL_WORK:
                    add(pit)
            printed.append(manifest_pit(pit, context.overview))
            progress(done)
    return printed


def _left_over(out: Path, files: list[Path]) -> list[str]:
    """An earlier package's documents that this one lacks. A file that someone edited or put there stays."""
    earlier = read_manifest(out / MANIFEST) if (out / MANIFEST).is_file() else None
    hashes = {file.name: file.sha256 for file in earlier.files} if earlier else {}
    lacking = DOCUMENTS.keys() - {file.name for file in files}
    return [name for name in lacking if (out / name).is_file() and file_hash(out / name) == hashes.get(name)]
