"""`rampit calibrate`: finds the sensors' scales in a dialogue at the crane."""

from enum import StrEnum
from typing import Annotated

import typer

from rampit.options import LangOption, SiteArgument, speaking

_EXIT_INTERRUPTED = 130


class Step(StrEnum):
    tare = "tare"
    span = "span"
    position = "position"
    lag = "lag"


def register(app: typer.Typer) -> None:
    app.command()(calibrate)


def calibrate(
    site: SiteArgument,
    step: Annotated[list[Step] | None, typer.Option(help="Only this step. May be repeated.")] = None,
    rammer: Annotated[
        str | None, typer.Option(metavar="NAME", help="The rammer on the hook, if not the site's usual one.")
    ] = None,
    lang: LangOption = None,
) -> None:
    """Find the load cell's tare, span and lag and the position sensor's scale, step by step."""
    import asyncio

    from rampit_daemon.commissioning.calibration import calibrate_rig
    from rampit_daemon.commissioning.findings import Dialogue
    from rampit_schemas.clock import SystemClock
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.errors import RampitError

    with speaking(lang, site) as language, asyncio.Runner() as runner:
        dialogue, only = Dialogue(_Console(), language), [each.value for each in step or ()]
        try:
            calibrate_rig(SiteFolder(site), SystemClock(), dialogue, runner, only, rammer)
        except EOFError:
            typer.echo()
            raise RampitError("calibrate.input_ended") from None
        except KeyboardInterrupt:
            typer.echo()
            dialogue.say("calibrate.unchanged")
            raise typer.Exit(_EXIT_INTERRUPTED) from None


class _Console:
    def show(self, lines: str) -> None:
        typer.echo(lines)

    def read(self, prompt: str) -> str:
        _forget_typeahead()
        try:
            return input(prompt)
        except UnicodeDecodeError:  # half of a Cyrillic letter, left by a backspace
            return "?"


def _forget_typeahead() -> None:
    """A second press of Enter must not answer the next question before the crane has moved."""
    import sys
    import termios

    if sys.stdin.isatty():
        termios.tcflush(sys.stdin, termios.TCIFLUSH)
