"""The `rampit` program: its commands, by who uses them."""

import io
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from rampit.help import group_of, needs_command
from rampit.options import LangOption
from rampit_schemas import VERSION
from rampit_schemas.texts import text

# Each is `module:name` in `rampit.commands`: a function, or a table of subcommands.
COMMANDS = {
    "foreman": {"tui": "ramming:tui", "journal": "documents:journal", "demo": "ramming:demo"},
    "engineer": {
        "init": "site:init",
        "import": "site:import_",
        "design": "design:SUBCOMMANDS",
        "levels": "site:levels",
        "attach": "site:attach",
        "record": "record:SUBCOMMANDS",
        "correct": "correct:SUBCOMMANDS",
        "export": "documents:export",
        "verify": "documents:verify",
    },
    "office": {
        "office": "office:office",
        "merge": "office:merge",
        "sync": "office:sync",
        "schedule": "office:schedule",
        "settle": "office:settle",
        "token": "admin:TOKEN_SUBCOMMANDS",
    },
    "installer": {
        "run": "ramming:run",
        "doctor": "commissioning:doctor",
        "calibrate": "commissioning:calibrate",
        "read": "read:read",
        "trace": "traces:trace",
        "replay": "traces:replay",
        "backup": "admin:backup",
        "restore": "admin:restore",
    },
}


def build_app() -> typer.Typer:
    return group_of(COMMANDS, _root)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows, or under a bare locale, could not carry Cyrillic.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    build_app()(prog_name="rampit")


def _show_version(ctx: typer.Context, asked: bool) -> None:
    if asked:
        typer.echo(text("help.version", ctx.meta["lang"], version=VERSION, format=_journal_format()))
        raise typer.Exit


def _journal_format() -> str:
    """The number of the newest migration, from its file's name: importing the journal loads SQLAlchemy."""
    journal = find_spec("rampit_journal")
    assert journal is not None
    return max(Path(str(journal.origin)).parent.glob("migrations/versions/[0-9]*.py")).name[:4]


def _root(
    ctx: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
    lang: LangOption = None,
) -> None:
    needs_command(ctx)
