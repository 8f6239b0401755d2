"""`rampit demo`: the real daemon and terminal on a simulated rig."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rampit.options import LangOption, speaking


class ScenarioName(StrEnum):
    plain = "plain"
    widened = "widened"
    cross = "cross"
    refusal = "refusal"
    trial = "trial"
    faults = "faults"


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    site: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Make this site, or carry on in it. Else nothing is kept."),
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="No terminal: a JSON line a blow.")] = False,
    fast: Annotated[bool, typer.Option("--fast", help="As fast as the lines can be polled.")] = False,
    pits: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Stop after N more pits. Headless, the default is 1."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Another seed gives other ground.")] = 1,
    rig: Annotated[str | None, typer.Option(metavar="NAME", help="Each rig rams its own pits.")] = None,
    scenario: Annotated[ScenarioName, typer.Option(help="What to ram.")] = ScenarioName.plain,
    lang: LangOption = None,
) -> None:
    """Watch pits being rammed by a simulated crane. All that it records is marked as simulated."""
    from contextlib import nullcontext
    from tempfile import TemporaryDirectory

    from rampit.demo.job import SCENARIOS
    from rampit.demo.show import Show, run_headless
    from rampit.running import run_until_stopped
    from rampit_schemas.errors import RampitError

    with speaking(lang, site) as language, nullcontext(site) if site else TemporaryDirectory() as folder:
        show = Show(Path(folder), SCENARIOS[scenario], rig, seed, fast, pits or (1 if headless else None))
        if headless:
            run_headless(show)
        elif sys.stdin.isatty() and sys.stdout.isatty():
            from rampit.demo.watching import watch

            raise typer.Exit(run_until_stopped(watch(show, language)) or 0)
        else:
            raise RampitError("run.no_terminal")
