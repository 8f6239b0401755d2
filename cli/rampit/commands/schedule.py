"""`rampit schedule`: an office's schedule, onto a stick for the rigs."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, LangOption, OfficeArgument, print_json, speaking


def register(app: typer.Typer) -> None:
    app.command()(schedule)


def schedule(
    office: OfficeArgument,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The stick.")],
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Write the office's pit schedule to a stick, for rigs that do not sync."""
    from rampit_journal.read.schedules import office_revisions
    from rampit_reports.source import read_site
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.errors import RampitError
    from rampit_schemas.handout import FILE_NAME, Handout, write_handout
    from rampit_schemas.texts import text

    with speaking(lang, office) as language:
        with read_site(office) as journal:
            revisions = tuple(office_revisions(journal))
        if not revisions:
            raise RampitError("handout.no_schedule", office=office)
        if not os.path.isdir(out):  # noqa: PTH112 - Path.is_dir raises where it may not look
            raise RampitError("handout.no_folder", folder=out)
        handout = Handout(job=SiteFolder(office).site().job, revisions=revisions)
        write_handout(handout, file := out / FILE_NAME)
    if as_json:
        print_json({"file": str(file), "pits": len(handout.pits)})
    else:
        typer.echo(text("handout.written", language, n=len(handout.pits), file=file))
