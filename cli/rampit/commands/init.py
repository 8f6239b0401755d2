"""`rampit init`: a new site folder."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rampit.options import LangOption, speaking


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
    lang: LangOption = None,
) -> None:
    """Make a site folder with a commented site.toml and rig.toml."""
    from importlib.resources import files

    from rampit_schemas.config.folder import SiteFolder, write_whole
    from rampit_schemas.errors import RampitError
    from rampit_schemas.texts import text

    with speaking(lang) as language:
        site = SiteFolder(folder)
        for path in (site.site_file, site.rig_file, site.journal_file):
            if os.path.lexists(path):  # unlike Path.exists, it bears a name that is too long
                raise RampitError("run.site_exists", file=path)
        for path in (site.site_file, site.rig_file):
            template = files("rampit") / "templates" / f"{path.stem}.{language}.toml"
            write_whole(path, template.read_text(encoding="utf-8"))
        typer.echo(text("run.site_made", language, site=folder))
