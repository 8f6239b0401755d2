"""`rampit export`: the documents made from the record."""

import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rampit.options import LangOption, SiteArgument, print_json, speaking

if TYPE_CHECKING:
    from rampit_reports.export.context import ExportContext


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    site: SiteArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the documents; made if need be.")],
    shift: Annotated[str | None, typer.Option(metavar="N|last", help="Only this shift's pits.")] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="DATE", help="From this day.")] = None,
    until: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="Up to and with this day.")
    ] = None,
    pits: Annotated[
        list[str] | None,
        typer.Option("--pit", metavar="NUMBER", help="A pit, or a run such as A-1..A-20. May be repeated."),
    ] = None,
    progress: Annotated[
        bool, typer.Option("--progress", help='Print only JSON lines {"done", "total"}.')
    ] = False,
    lang: LangOption = None,
) -> None:
    """Write the acceptance package: journal, passports, plan and acts. By default, of the whole job."""
    from rampit_reports import Selection, export_site
    from rampit_reports.export.delivery import MANIFEST, read_manifest
    from rampit_schemas.texts import text

    with speaking(lang, site) as language, _tidy_when_terminated():
        selection = Selection(
            shift=_shift(shift), since=_day(since), until=_day(until), pits=tuple(pits or ())
        )
        with _json_lines() if progress else _bar() as report:
            edition = export_site(site, out, language, report, selection)
        _tell_findings(edition)
        if not progress and (manifest := read_manifest(out / MANIFEST)):
            files = ", ".join([*(file.name for file in manifest.files), MANIFEST])
            typer.echo(text("export.done", language, n=edition.pits, folder=out, files=files))


def _shift(given: str | None) -> int | Literal["last"] | None:
    from rampit_schemas.errors import RampitError

    if given is None or given == "last":
        return None if given is None else "last"
    if not re.fullmatch(r"\d{1,9}", given):
        raise RampitError("export.bad_shift", given=given)
    return int(given)


def _day(given: str | None) -> date | None:
    from rampit_schemas.errors import RampitError

    if given is None:
        return None
    dotted = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", given)
    try:
        return date(*map(int, reversed(dotted.groups()))) if dotted else date.fromisoformat(given)
    except ValueError:
        raise RampitError("export.bad_date", given=given) from None


def _tell_findings(edition: "ExportContext") -> None:
    from rampit_schemas.texts import text

    lines = [finding.render(edition.lang) for finding in edition.findings]
    if objections := [f"- {objection.line.render(edition.lang)}" for objection in edition.objections]:
        lines += [text("export.objections", edition.lang), *objections]
    for line in lines:
        typer.echo(line, err=True)


@contextmanager
def _json_lines() -> Iterator[Callable[[int, int], None]]:
    yield lambda done, total: print_json({"done": done, "total": total})


@contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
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
