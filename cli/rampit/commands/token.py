"""`rampit token`: who may come in over the network."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, LangOption, print_json, speaking

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="A site or an office.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="Whose token it is. A rig's is named as the rig.")]


def register(app: typer.Typer) -> None:
    tokens = typer.Typer(no_args_is_help=True, help="Make, list and revoke tokens for the network.")
    tokens.command()(add)
    tokens.command("list")(list_)
    tokens.command()(revoke)
    app.add_typer(tokens, name="token")


def add(
    folder: Folder,
    name: Name,
    role: Annotated[
        str,
        typer.Option("--role", metavar="ROLE", help="On a site, view or command; in an office, view or rig."),
    ],
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Make a token and print it, this once. It counts at once, with no restart."""
    from rampit_schemas.texts import text
    from rampit_services.admin import tokens

    with speaking(lang, folder) as language:
        token, grant = tokens.add(folder, name, role)
    if as_json:
        print_json(tokens.facts(grant) | {"token": token})
    else:
        typer.echo(token)  # alone on standard output, so that it can be sent to a file
        typer.echo(text("token.made", language, name=grant.name, role=role), err=True)


def list_(folder: Folder, as_json: JsonOption = False, lang: LangOption = None) -> None:
    """List the tokens' names and roles."""
    from rampit_schemas.texts import text
    from rampit_services.admin import tokens

    with speaking(lang, folder) as language, tokens.store_of(folder) as store:
        grants = store.grants()
    if as_json:
        print_json({"tokens": [tokens.facts(grant) for grant in grants]})
    else:
        lines = (f"{grant.made:%d.%m.%Y %H:%M}  {grant.role:7}  {grant.name}" for grant in grants)
        typer.echo("\n".join(lines) or text("token.none", language))


def revoke(folder: Folder, name: Name, lang: LangOption = None) -> None:
    """Shut a token's holder out at once, with no restart."""
    from rampit_services.admin import tokens

    with speaking(lang, folder) as language:
        typer.echo(" ".join(told.render(language) for told in tokens.revoke(folder, name)))
