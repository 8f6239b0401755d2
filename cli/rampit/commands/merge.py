"""`rampit merge`: several rigs' records into one office."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import (
    EXIT_BAD_INPUT,
    DatabaseOption,
    JsonOption,
    LangOption,
    OfficeArgument,
    print_json,
    speaking,
)


def register(app: typer.Typer) -> None:
    app.command()(merge)


def merge(
    office: OfficeArgument,
    sites: Annotated[
        list[Path],
        typer.Argument(
            metavar="SITE...",
            help="Sites, backups, a stick that holds them, journal.db files or other offices.",
            readable=False,
        ),
    ],
    database: DatabaseOption = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Add the sites' records to an office, which is made if need be. Merging again is safe."""
    from rampit_office.sync.merge import facts, news, refusals
    from rampit_office.sync.merge import merge as merge_into
    from rampit_schemas.config.folder import SiteFolder

    with speaking(lang, office if SiteFolder(office).language() else sites[0]) as language:
        merged = merge_into(SiteFolder(office), sites, database, language)
    if as_json:
        print_json(facts(merged, office, language))
    for line in () if as_json else news(merged, office):
        typer.echo(line.render(language))
    for refusal in (refused := refusals(merged, office)):
        typer.echo(f"rampit: {refusal.render(language)}", err=True)
    raise typer.Exit(EXIT_BAD_INPUT if refused else 0)
