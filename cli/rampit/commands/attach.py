"""`rampit attach`: a surveyor's file joins the record of the finished pits."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking
from rampit.sending import sender_for


def register(app: typer.Typer) -> None:
    app.command()(attach)


def attach(
    site: SiteArgument,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An instrument's file, or a table of centres.")
    ],
    benchmark: Annotated[
        str | None, typer.Option(metavar="NAME=LEVEL", help="Turns staff readings into levels: RP1=152.4")
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Give finished pits the staff readings and as-built centres that bear their numbers."""
    from rampit_schemas.texts import text
    from rampit_services.entries.surveys import attach_file

    with speaking(lang, site) as language:
        done = attach_file(sender_for(site), file, benchmark)
        for remark in done.remarks:
            typer.echo(remark.render(language), err=True)
        if as_json:
            print_json({"attached": [p.model_dump() for p in done.attached], "passed_over": done.passed_over})
            return
        for point in done.attached:
            typer.echo(text("attach.point", language, **point.model_dump()))
        typer.echo(text("attach.total", language, count=len(done.attached)))
        if done.passed_over:
            names = ", ".join(done.passed_over[:10]) + ("…" if len(done.passed_over) > 10 else "")
            typer.echo(text("attach.passed_over", language, count=len(done.passed_over), names=names))
