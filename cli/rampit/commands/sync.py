"""`rampit sync`: a rig's records to the office, over HTTP."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking

if TYPE_CHECKING:
    from rampit_schemas.config.folder import SiteFolder


def register(app: typer.Typer) -> None:
    app.command()(sync)


def sync(
    site: SiteArgument,
    to: Annotated[
        str | None, typer.Option("--to", metavar="URL", help="The office. The default is in rig.toml.")
    ] = None,
    token_file: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The rig's token. The default is RAMPIT_TOKEN, then SITE/office.token."
        ),
    ] = None,
    ca_file: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The certificate to trust. The default is SITE/office-ca.pem, if any."
        ),
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Send the office what it lacks, and take its revisions of the schedule. Safe while ramming."""
    from rampit.syncing import Sync, lines_of
    from rampit_office.sync.client import OfficeClient
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.config.rig import CA_FILE
    from rampit_schemas.errors import RampitError

    with speaking(lang, site) as language:
        folder = SiteFolder(site)
        url, token = _url(folder, to), _token(site, token_file)
        with OfficeClient(url, token, language, ca_file or _if_there(site / CA_FILE)) as link:
            report = Sync(folder, link).run(language)
        if as_json:
            print_json(report.model_dump())
        for line in () if as_json else lines_of(report, language):
            typer.echo(line)
        if report.problem:
            raise RampitError("sync.words", words=report.problem)


def _url(folder: "SiteFolder", given: str | None) -> str:
    from pydantic import ValidationError

    from rampit_schemas.config.rig import Uplink
    from rampit_schemas.errors import RampitError, cause_of

    configured = folder.rig().office
    try:
        uplink = configured if given is None else Uplink(url=given)
    except ValidationError as error:
        raise RampitError("sync.bad_url", cause=cause_of(error.errors()[0])) from None
    if uplink is None:
        raise RampitError("sync.no_url", file=folder.rig_file)
    return uplink.url


def _token(site: Path, file: Path | None) -> str:
    from rampit_schemas.config.rig import TOKEN_FILE
    from rampit_schemas.errors import RampitError
    from rampit_services.http.tokens import own_token

    if token := own_token(file) or own_token(_if_there(site / TOKEN_FILE)):
        return token
    raise RampitError("sync.no_token", file=site / TOKEN_FILE)


def _if_there(file: Path) -> Path | None:
    return file if os.path.lexists(file) else None
