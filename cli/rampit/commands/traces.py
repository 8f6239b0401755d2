"""A pit's raw samples as a trace, and the daemon's detector over a trace."""

import os
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rampit.options import JsonOption, PitArgument, SiteArgument, aligned, print_json, speaking, tell
from rampit_schemas.base import G
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, number, phrase, text

if TYPE_CHECKING:
    from rampit_calc.detector import DetectorConfig, ReplayedBlow

_HEADINGS = ("blow", "time", "drop", "set", "depth", "sigma", "pull")


def trace(site: SiteArgument, pit: PitArgument, out: Annotated[Path, typer.Option(metavar="FILE")]) -> None:
    from rampit_reports.raw_trace import write_pit_trace

    with speaking(site) as lang:
        written = write_pit_trace(site, pit, out)
        tell(written.remarks, lang)
        typer.echo(text("listing.replay_with", lang))
        typer.echo(_replay_command(out, written.config))


def _replay_command(out: Path, config: "DetectorConfig") -> str:
    file = f'"{out.absolute()}"' if os.name == "nt" else shlex.quote(str(out.absolute()))
    settings = f"--mass-t {config.mass_t} --sensor {config.sensor} --load-lag-s {config.load_lag_s}"
    return f"rampit replay {file} {settings}"


def replay(
    trace: Annotated[Path, typer.Argument(metavar="TRACE")],
    mass_t: Annotated[float, typer.Option()],
    sensor: Annotated[Literal["rope", "carriage"], typer.Option()],
    load_lag_s: float = 0.02,
    as_json: JsonOption = False,
) -> None:
    from rampit_calc import detector
    from rampit_schemas.traces import read_trace

    with speaking() as lang:
        _check("--mass-t", mass_t, 0.1, 100.0)
        _check("--load-lag-s", load_lag_s, 0.0, 1.0)
        config = detector.DetectorConfig(mass_t, sensor, load_lag_s)
        blows = detector.replay(read_trace(trace), config)
        if as_json:
            print_json({"blows": [asdict(blow) for blow in blows]})
        else:
            typer.echo("\n".join([*_table(blows, lang), *_remarks(blows, mass_t, lang)]))


def _check(option: str, given: float, least: float, most: float) -> None:
    if not least <= given <= most:
        raise RampitError("replay.out_of_range", option=option, least=least, most=most, given=given)


def _table(blows: "list[ReplayedBlow]", lang: Lang) -> list[str]:
    rows = [[text(f"replay.{name}", lang) for name in _HEADINGS]]
    rows += [[str(count), *_cells(blow, lang)] for count, blow in enumerate(blows, 1)]
    return aligned(rows) if blows else []


def _cells(blow: "ReplayedBlow", lang: Lang) -> list[str]:
    return [
        number(blow.t_s, lang, ".1f"),
        number(blow.drop_m, lang, ".2f"),
        number(blow.set_m and 1000 * blow.set_m, lang, ".0f"),
        number(blow.depth_m, lang, ".3f"),
        number(blow.depth_sigma_m and 1000 * blow.depth_sigma_m, lang, ".1f"),
        number(blow.pull_kn, lang, ".0f"),
    ]


def _remarks(blows: "list[ReplayedBlow]", mass_t: float, lang: Lang) -> list[str]:
    from statistics import median

    remarks = [text("replay.count", lang, n=len(blows)) if blows else text("replay.none", lang)]
    for reason in dict.fromkeys(blow.reason for blow in blows if blow.reason):
        numbers = [str(count) for count, blow in enumerate(blows, 1) if blow.reason == reason]
        cause = phrase(f"replay.{reason}")
        remarks.append(text("replay.unmeasured", lang, cause=cause, n=len(numbers), blows=", ".join(numbers)))
    lifted_t = [blow.lifted_kn / G for blow in blows if blow.lifted_kn]
    if lifted_t and abs(median(lifted_t) / mass_t - 1) > 0.15:
        remarks.append(text("replay.other_mass", lang, lifted_t=median(lifted_t), mass_t=mass_t))
    return remarks
