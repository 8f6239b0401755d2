"""The options, the choice of language and the way of failing that all commands share."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rampit_schemas.texts import Lang


EXIT_FAULT_FOUND = 1
EXIT_BAD_INPUT = 2


class Language(StrEnum):
    ru = "ru"
    en = "en"


SiteArgument = Annotated[Path, typer.Argument(metavar="SITE", help="The site folder.")]
AuthorOption = Annotated[str, typer.Option(metavar="NAME", help="Who says so.")]
ReasonOption = Annotated[str, typer.Option(metavar="TEXT", help="Why.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
LangOption = Annotated[
    Language | None, typer.Option("--lang", help="The default is the site's language, then the locale's.")
]


@contextmanager
def speaking(chosen: Language | None, site: Path | None = None) -> Iterator["Lang"]:
    """Gives the language to speak, and turns bad input into one message in it and exit status 2."""
    from rampit_schemas.errors import RampitError
    from rampit_schemas.texts import SPOKEN

    before = SPOKEN.set(lang := _language(chosen, site))
    try:
        yield lang
    except RampitError as error:
        typer.echo(f"rampit: {error.message(lang)}", err=True)
        raise typer.Exit(EXIT_BAD_INPUT) from None
    finally:
        SPOKEN.reset(before)


def print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, allow_nan=False), flush=True)


def _language(chosen: Language | None, site: Path | None) -> "Lang":
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.texts import locale_language

    if chosen:
        return "ru" if chosen is Language.ru else "en"
    return (site and SiteFolder(site).language()) or locale_language()


# The arguments that the office's commands share.

OfficeArgument = Annotated[Path, typer.Argument(metavar="OFFICE", help="The office folder.")]
DatabaseOption = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Keep a new office's journal in this PostgreSQL database."),
]
