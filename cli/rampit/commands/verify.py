"""`rampit verify`: whether the record, or a package made from it, is as it was written."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import EXIT_FAULT_FOUND, JsonOption, LangOption, print_json, speaking


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    folder: Annotated[Path, typer.Argument(metavar="SITE_OR_EXPORT", help="A site, or an exported package.")],
    site: Annotated[
        Path | None, typer.Option("--site", metavar="SITE", help="Check the package against this site too.")
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Check that nothing in a journal or a package was altered. Exit status 1 means that something was."""
    from rampit_reports.checks.journal import verify_site
    from rampit_reports.checks.package import is_package, verify_package

    with speaking(lang, site or folder) as language:
        verification = verify_package(folder, site) if site or is_package(folder) else verify_site(folder)
        if as_json:
            print_json(verification.facts(language))
        else:
            typer.echo("\n".join(line.render(language) for line in verification.lines()))
    if verification.findings:
        raise typer.Exit(EXIT_FAULT_FOUND)
