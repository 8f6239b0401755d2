"""The options, the choice of language and the ways of printing and failing that all commands share."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer._click.globals import get_current_context

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import SPOKEN, Lang, Phrase, locale_language

EXIT_FAULT_FOUND = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def _note_language(ctx: typer.Context, lang: Lang | None) -> None:
    if lang:
        ctx.meta["chosen_lang"] = lang


SiteArgument = Annotated[Path, typer.Argument(metavar="SITE")]
OfficeArgument = Annotated[Path, typer.Argument(metavar="OFFICE")]
FileArgument = Annotated[Path, typer.Argument(metavar="FILE")]
PitArgument = Annotated[str, typer.Argument(metavar="PIT")]
NameOption = Annotated[str, typer.Option(metavar="NAME")]
ReasonOption = Annotated[str, typer.Option(metavar="TEXT")]
JsonOption = Annotated[bool, typer.Option("--json")]
LangOption = Annotated[Lang | None, typer.Option("--lang", callback=_note_language, expose_value=False)]


def chosen_language() -> Lang | None:
    """What `--lang` says, before the command or after it."""
    return get_current_context().meta.get("chosen_lang")


@contextmanager
def speaking(site: Path | None = None) -> Iterator[Lang]:
    """Gives the language to speak, and turns bad input into one message in it and exit status 2."""
    from rampit_schemas.config.folder import SiteFolder  # not for `rampit --help`: it loads pydantic

    before = SPOKEN.set(
        lang := chosen_language() or (site and SiteFolder(site).language()) or locale_language()
    )
    try:
        yield lang
    except RampitError as error:
        typer.echo(f"rampit: {error.message(lang)}", err=True)
        raise typer.Exit(EXIT_BAD_INPUT) from None
    finally:
        SPOKEN.reset(before)


def tell(lines: Iterable[Phrase], lang: Lang, err: bool = False) -> None:
    for line in lines:
        typer.echo(line.render(lang), err=err)


def answer(as_json: bool, facts: object, lines: Iterable[Phrase], lang: Lang) -> None:
    if as_json:
        print_json(facts)
    else:
        tell(lines, lang)


def aligned(rows: list[list[str]], left: int = 0) -> list[str]:
    """A table's lines. The first `left` columns are flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([*map(str.ljust, row[:left], widths), *map(str.rjust, row[left:], widths[left:])])
        for row in rows
    ]


def print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, allow_nan=False), flush=True)
