"""`rampit restore`: a journal built anew from a backup, and from what can still be read."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking


def register(app: typer.Typer) -> None:
    app.command()(restore)


def restore(
    site: SiteArgument,
    backup: Annotated[
        Path | None,
        typer.Argument(metavar="[BACKUP]", help="The default is the newest good one in SITE/backups."),
    ] = None,
    drop_newer: Annotated[
        bool,
        typer.Option("--drop-newer", help="Go back to just BACKUP, or to before the first altered record."),
    ] = False,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Set a damaged journal aside, and build a new one from a backup and every later record that holds."""
    from rampit_services.admin.backups import restore_facts, restore_lines, restore_site

    with speaking(lang, backup or site) as language:
        restored = restore_site(site, backup, drop_newer)
        if as_json:
            print_json(restore_facts(restored))
        else:
            typer.echo("\n".join(line.render(language) for line in restore_lines(restored, site)))
