"""The office's server, and the commands that carry records and schedules between it and the rigs."""

import asyncio
import gc
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import ValidationError

from rampit.options import (
    EXIT_BAD_INPUT,
    JsonOption,
    NameOption,
    OfficeArgument,
    ReasonOption,
    SiteArgument,
    answer,
    print_json,
    speaking,
    tell,
)
from rampit.running import run_until_stopped
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import CA_FILE, TOKEN_FILE, Uplink
from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.texts import Phrase, phrase, text

if TYPE_CHECKING:
    from rampit_office.app import ServedOffice

DatabaseOption = Annotated[str | None, typer.Option(metavar="URL")]

_OBJECTS_A_COLLECTION = 50_000  # more than a batch makes, all of which go when it is stored


def office(
    path: OfficeArgument,
    host: Annotated[str, typer.Option(metavar="ADDRESS")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N")] = 8760,
    database: DatabaseOption = None,
) -> None:
    from rampit_daemon.background.systemd import supervised
    from rampit_office.app import serving
    from rampit_office.founding import open_office

    with speaking(path) as lang, supervised(lang) as supervisor:
        folder = SiteFolder(path)
        open_office(folder, database, lang)

        async def serve() -> None:
            async with serving(folder, host, port, lang) as listening:
                tell(_greeting(folder, listening), lang)
                gc.set_threshold(_OBJECTS_A_COLLECTION)
                with supervisor.ready(listening.url):
                    await asyncio.Event().wait()

        with suppress(KeyboardInterrupt):  # how it is stopped on Windows, whose event loop takes no signals
            (run_until_stopped if os.name == "posix" else asyncio.run)(serve())


def _greeting(folder: SiteFolder, listening: "ServedOffice") -> Iterator[Phrase]:
    from rampit_journal.store.location import store_of
    from rampit_services.admin.tokens import OfficeTokens

    roles = {grant.role for grant in OfficeTokens(store_of(folder)).grants()}
    yield phrase("sync.serving", office=folder.path, url=listening.url)
    if not listening.on_loopback:
        yield phrase("sync.plain_http")
    if "view" not in roles:
        yield phrase("sync.open_here" if listening.on_loopback else "sync.no_viewers", office=folder.path)
    if "rig" not in roles:
        yield phrase("sync.no_rigs", office=folder.path)
    if not folder.site_file.exists():
        yield phrase("merge.about", source=folder.path, words=phrase("merge.no_site_file", file="site.toml"))


def merge(
    office: OfficeArgument,
    sites: Annotated[list[Path], typer.Argument(metavar="SITE", readable=False)],
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    from rampit_office.sync.merge import facts, refusals, report_lines
    from rampit_office.sync.merge import merge as merge_into

    with speaking(office if SiteFolder(office).language() else sites[0]) as lang:
        merged = merge_into(SiteFolder(office), sites, database, lang)
    answer(as_json, facts(merged, office, lang), report_lines(merged, office), lang)
    for refusal in (refused := refusals(merged, office)):
        typer.echo(f"rampit: {refusal.render(lang)}", err=True)
    raise typer.Exit(EXIT_BAD_INPUT if refused else 0)


def sync(
    site: SiteArgument,
    to: Annotated[str | None, typer.Option("--to", metavar="URL")] = None,
    token_file: Annotated[Path | None, typer.Option(metavar="FILE")] = None,
    ca_file: Annotated[Path | None, typer.Option(metavar="FILE")] = None,
    as_json: JsonOption = False,
) -> None:
    from rampit.syncing import RigSync, lines_of
    from rampit_office.sync.client import OfficeClient

    with speaking(site) as lang:
        folder = SiteFolder(site)
        url, token = _url(folder, to), _token(site, token_file)
        with OfficeClient(url, token, lang, ca_file or _if_there(site / CA_FILE)) as link:
            report = RigSync(folder, link).run(lang)
        if as_json:
            print_json(report.model_dump())
        for line in () if as_json else lines_of(report, lang):
            typer.echo(line)
        if report.problem:
            raise RampitError("sync.words", words=report.problem)


def _url(folder: SiteFolder, given: str | None) -> str:
    configured = folder.rig().office
    try:
        uplink = configured if given is None else Uplink(url=given)
    except ValidationError as error:
        raise RampitError("sync.bad_url", cause=cause_of(error.errors()[0])) from None
    if uplink is None:
        raise RampitError("sync.no_url", file=folder.rig_file)
    return uplink.url


def _token(site: Path, file: Path | None) -> str:
    from rampit_services.http.tokens import own_token

    if token := own_token(file) or own_token(_if_there(site / TOKEN_FILE)):
        return token
    raise RampitError("sync.no_token", file=site / TOKEN_FILE)


def _if_there(file: Path) -> Path | None:
    return file if os.path.lexists(file) else None


def schedule(
    office: OfficeArgument,
    out: Annotated[Path, typer.Option("--out", metavar="DIR")],
    as_json: JsonOption = False,
) -> None:
    from rampit_services.importing.handout import hand_out

    with speaking(office) as lang:
        handout, file = hand_out(office, out)
    written = phrase("handout.written", n=len(handout.pits), file=file)
    answer(as_json, {"file": str(file), "pits": len(handout.pits)}, [written], lang)


def settle(
    office: OfficeArgument,
    pit: Annotated[str | None, typer.Option(metavar="NUMBER")] = None,
    rig: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    fork: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    author: NameOption = "",
    reason: ReasonOption = "",
) -> None:
    from rampit_reports.source import read_site
    from rampit_schemas.api.commands import Signed
    from rampit_services.entries import conflicts
    from rampit_services.entries.papers import checked
    from rampit_services.entries.sending import enter_in_office

    with speaking(office) as lang:
        if any((pit, rig, fork, author, reason)):
            if bool(pit) != bool(rig) or bool(pit) == bool(fork) or not (author and reason):
                raise RampitError("office.how_to_settle")
            signed, folder = checked(Signed, author=author, reason=reason), SiteFolder(office)
            if pit and rig:
                enter_in_office(folder, partial(conflicts.settlement, pit, rig, signed))
                typer.echo(text("office.settled", lang, pit=pit, rig=rig))
            elif fork:
                enter_in_office(folder, partial(conflicts.admissions, fork, signed))
                typer.echo(text("office.admitted", lang, rig=fork))
        with read_site(office) as journal:
            lines = [words.render(lang) for words in conflicts.open_questions(journal)]
        closing = text("office.how_to_settle" if lines else "office.nothing_open", lang)
        typer.echo("\n".join([*lines, closing]))
