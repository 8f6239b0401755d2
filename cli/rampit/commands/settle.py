"""`rampit settle`: which rig's record of a pit counts, and whether a fork's second side does."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import AuthorOption, LangOption, ReasonOption, speaking


def register(app: typer.Typer) -> None:
    app.command()(settle)


def settle(
    office: Annotated[Path, typer.Argument(metavar="OFFICE", help="The office folder.")],
    pit: Annotated[str | None, typer.Option(metavar="NUMBER", help="A pit that two rigs recorded.")] = None,
    rig: Annotated[str | None, typer.Option(metavar="NAME", help="The rig whose record counts.")] = None,
    fork: Annotated[
        str | None, typer.Option(metavar="NAME", help="Count both sides of this rig's forked chain.")
    ] = None,
    author: AuthorOption = "",
    reason: ReasonOption = "",
    lang: LangOption = None,
) -> None:
    """List the open conflicts and forks, or settle one."""
    from functools import partial

    from rampit_reports.source import read_site
    from rampit_schemas.api.commands import Signed
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.errors import RampitError
    from rampit_schemas.texts import text
    from rampit_services.entries import conflicts
    from rampit_services.entries.papers import checked
    from rampit_services.entries.sending import enter_in_office

    with speaking(lang, office) as language:
        if any((pit, rig, fork, author, reason)):
            if bool(pit) != bool(rig) or bool(pit) == bool(fork) or not (author and reason):
                raise RampitError("office.how_to_settle")
            signed, folder = checked(Signed, author=author, reason=reason), SiteFolder(office)
            if pit and rig:
                enter_in_office(folder, partial(conflicts.settlement, pit, rig, signed))
                typer.echo(text("office.settled", language, pit=pit, rig=rig))
            elif fork:
                enter_in_office(folder, partial(conflicts.admissions, fork, signed))
                typer.echo(text("office.admitted", language, rig=fork))
        with read_site(office) as journal:
            lines = [words.render(language) for words in conflicts.open_questions(journal)]
        closing = text("office.how_to_settle" if lines else "office.nothing_open", language)
        typer.echo("\n".join([*lines, closing]))
