"""`rampit backup`: a verified copy of a site or an office."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking


def register(app: typer.Typer) -> None:
    app.command()(backup)


def backup(
    site: SiteArgument,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Where to make it. The default is SITE/backups."),
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Copy the journal and the settings into a new folder, also while ramming, and thin older backups."""
    from rampit_services.admin.backups import back_up_site, backup_facts, backup_lines

    with speaking(lang, site) as language:
        made = back_up_site(site, out)
        if as_json:
            print_json(backup_facts(made))
        else:
            typer.echo("\n".join(line.render(language) for line in backup_lines(made)))
