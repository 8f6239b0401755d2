"""Backups, restoring from them, and tokens for the network."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, SiteArgument, answer, print_json, speaking
from rampit_schemas.texts import text

FolderArgument = Annotated[Path, typer.Argument(metavar="FOLDER")]
NameArgument = Annotated[str, typer.Argument(metavar="NAME")]


def backup(
    site: SiteArgument,
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR")] = None,
    as_json: JsonOption = False,
) -> None:
    from rampit_services.admin.backups import back_up_site, backup_facts, backup_lines

    with speaking(site) as lang:
        made = back_up_site(site, out)
        answer(as_json, backup_facts(made), backup_lines(made), lang)


def restore(
    site: SiteArgument,
    backup: Annotated[Path | None, typer.Argument(metavar="BACKUP")] = None,
    drop_newer: Annotated[bool, typer.Option("--drop-newer")] = False,
    as_json: JsonOption = False,
) -> None:
    from rampit_services.admin.backups import restore_facts, restore_lines, restore_site

    with speaking(backup or site) as lang:
        restored = restore_site(site, backup, drop_newer)
        answer(as_json, restore_facts(restored), restore_lines(restored, site), lang)


def add_token(
    folder: FolderArgument,
    name: NameArgument,
    role: Annotated[str, typer.Option("--role", metavar="ROLE")],
    as_json: JsonOption = False,
) -> None:
    from rampit_services.admin import tokens

    with speaking(folder) as lang:
        token, grant = tokens.add(folder, name, role)
    if as_json:
        print_json(tokens.facts(grant) | {"token": token})
    else:
        typer.echo(token)  # alone on standard output, so that it can be sent to a file
        typer.echo(text("token.made", lang, name=grant.name, role=role), err=True)


def list_tokens(folder: FolderArgument, as_json: JsonOption = False) -> None:
    from rampit_services.admin import tokens

    with speaking(folder) as lang, tokens.store_of(folder) as store:
        grants = store.grants()
    if as_json:
        print_json({"tokens": [tokens.facts(grant) for grant in grants]})
    else:
        lines = (f"{grant.made:%d.%m.%Y %H:%M}  {grant.role:7}  {grant.name}" for grant in grants)
        typer.echo("\n".join(lines) or text("token.none", lang))


def revoke_token(folder: FolderArgument, name: NameArgument) -> None:
    from rampit_services.admin import tokens

    with speaking(folder) as lang:
        typer.echo(" ".join(told.render(lang) for told in tokens.revoke(folder, name)))


TOKEN_SUBCOMMANDS = {"add": add_token, "list": list_tokens, "revoke": revoke_token}
