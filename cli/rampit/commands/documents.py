"""What is made from the record: the journal, the package, and the check of both."""

import re
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rampit.options import EXIT_FAULT_FOUND, JsonOption, SiteArgument, answer, print_json, speaking, tell
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, text

if TYPE_CHECKING:
    from rampit_reports.export.context import ExportContext
    from rampit_reports.source import JournalOverview
    from rampit_schemas.works.pit import Pit


def journal(
    site: SiteArgument,
    number: Annotated[str | None, typer.Option("--pit", metavar="NUMBER")] = None,
    as_json: JsonOption = False,
) -> None:
    from rampit_reports.source import overview_of, pits_numbered, read_site
    from rampit_reports.works_journal.facts import journal_facts

    with speaking(site) as lang, read_site(site) as record:
        overview = overview_of(record)
        chosen = [] if number is None else [pit for _, pit in pits_numbered(record, number)]
        if as_json:
            print_json(journal_facts(chosen or record.pits(), overview, lang))
        else:
            _show_journal(chosen or record.pits(), chosen, overview, lang)


def _show_journal(
    pits: "Iterable[Pit]", detailed: "list[Pit]", overview: "JournalOverview", lang: Lang
) -> None:
    from rich.console import Console
    from rich.text import Text

    from rampit_reports.works_journal.form import journal_listing
    from rampit_reports.works_journal.pit_listing import pit_listing, stray_listing

    console = Console()
    for part in journal_listing(pits, overview, lang):
        console.print(part)
    for pit in detailed:
        console.print(*pit_listing(pit, lang), sep="\n")
    for line in stray_listing(overview.strays, lang):
        console.print(line)
    for notice in overview.notices:
        console.print(Text("\n" + notice.render(lang), "bold"))


def export(
    site: SiteArgument,
    out: Annotated[Path, typer.Option(metavar="DIR")],
    shift: Annotated[str | None, typer.Option(metavar="N|last")] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="DATE")] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="DATE")] = None,
    pits: Annotated[list[str] | None, typer.Option("--pit", metavar="NUMBER")] = None,
    progress: Annotated[bool, typer.Option("--progress")] = False,
) -> None:
    from rampit_reports import Selection, export_site
    from rampit_reports.export.delivery import MANIFEST, read_manifest
    from rampit_reports.export.selection import typed_day

    with speaking(site) as lang, _tidy_when_terminated():
        selection = Selection(
            shift=_shift(shift), since=typed_day(since), until=typed_day(until), pits=tuple(pits or ())
        )
        with nullcontext(_print_progress) if progress else _progress_bar() as report:
            context = export_site(site, out, lang, report, selection)
        _tell_findings(context)
        if not progress and (manifest := read_manifest(out / MANIFEST)):
            files = ", ".join([*(file.name for file in manifest.files), MANIFEST])
            typer.echo(text("export.done", lang, n=context.pits, folder=out, files=files))


def _shift(given: str | None) -> int | Literal["last"] | None:
    if given is None or given == "last":
        return None if given is None else "last"
    if not re.fullmatch(r"\d{1,9}", given):
        raise RampitError("export.bad_shift", given=given)
    return int(given)


def _tell_findings(context: "ExportContext") -> None:
    tell(context.findings, context.lang, err=True)
    if objections := [f"- {objection.line.render(context.lang)}" for objection in context.objections]:
        typer.echo("\n".join([text("export.objections", context.lang), *objections]), err=True)


def _print_progress(done: int, total: int) -> None:
    print_json({"done": done, "total": total})


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("")
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _tidy_when_terminated() -> Iterator[None]:
    """A daemon that is stopping terminates its export, which must then clear its scratch files away."""
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def verify(
    folder: Annotated[Path, typer.Argument(metavar="SITE_OR_EXPORT")],
    site: Annotated[Path | None, typer.Option("--site", metavar="SITE")] = None,
    current: Annotated[bool, typer.Option("--current")] = False,
    as_json: JsonOption = False,
) -> None:
    from rampit_reports.checks.journal import verify_site
    from rampit_reports.checks.package import is_package, verify_package

    with speaking(site or folder) as lang:
        if current and not site:
            raise RampitError("outdated.needs_site")
        package = verify_package(folder, site) if site or is_package(folder) else None
        verification = package or verify_site(folder)
        answer(as_json, verification.facts(lang), verification.lines(), lang)
    if verification.findings or (current and package and package.outdated):
        raise typer.Exit(EXIT_FAULT_FOUND)
