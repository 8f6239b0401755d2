"""`rampit replay`: the daemon's detector over a recorded trace."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import JsonOption, LangOption, print_json, speaking

if TYPE_CHECKING:
    from rampit_calc.detector import ReplayedBlow
    from rampit_schemas.texts import Lang

_HEADINGS = (
    "replay.blow",
    "replay.time",
    "replay.drop",
    "replay.set",
    "replay.depth",
    "replay.sigma",
    "replay.pull",
)


class Sensor(StrEnum):
    rope = "rope"
    carriage = "carriage"


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(
    trace: Annotated[
        Path, typer.Argument(metavar="TRACE", help="Rows of t_s,channel,value: .csv or .csv.gz.")
    ],
    mass_t: Annotated[float, typer.Option(help="The lifted mass, in tonnes.")],
    sensor: Annotated[Sensor, typer.Option(help="Whose position the trace holds.")],
    load_lag_s: Annotated[
        float, typer.Option(help="The mean delay of the load transmitter's filter.")
    ] = 0.02,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Find and measure the blows in a sensor trace."""
    from dataclasses import asdict

    from rampit_calc import detector
    from rampit_schemas.traces import read_trace

    with speaking(lang) as language:
        _check("--mass-t", mass_t, 0.1, 100.0)
        _check("--load-lag-s", load_lag_s, 0.0, 1.0)
        config = detector.DetectorConfig(mass_t, "rope" if sensor is Sensor.rope else "carriage", load_lag_s)
        blows = detector.replay(read_trace(trace), config)
        if as_json:
            print_json({"blows": [asdict(blow) for blow in blows]})
        else:
            typer.echo("\n".join([*_table(blows, language), *_remarks(blows, mass_t, language)]))


def _check(option: str, given: float, least: float, most: float) -> None:
    from rampit_schemas.errors import RampitError

    if not least <= given <= most:
        raise RampitError("replay.out_of_range", option=option, least=least, most=most, given=given)


def _table(blows: "list[ReplayedBlow]", lang: "Lang") -> list[str]:
    from rampit_schemas.texts import text

    rows = [[text(key, lang) for key in _HEADINGS]]
    rows += [[str(count), *_cells(blow, lang)] for count, blow in enumerate(blows, 1)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows] if blows else []


def _cells(blow: "ReplayedBlow", lang: "Lang") -> list[str]:
    from rampit_schemas.texts import number

    return [
        number(blow.t_s, lang, ".1f"),
        number(blow.drop_m, lang, ".2f"),
        number(blow.set_m and 1000 * blow.set_m, lang, ".0f"),
        number(blow.depth_m, lang, ".3f"),
        number(blow.depth_sigma_m and 1000 * blow.depth_sigma_m, lang, ".1f"),
        number(blow.pull_kn, lang, ".0f"),
    ]


def _remarks(blows: "list[ReplayedBlow]", mass_t: float, lang: "Lang") -> list[str]:
    from statistics import median

    from rampit_schemas.base import G
    from rampit_schemas.texts import phrase, text

    remarks = [text("replay.count", lang, n=len(blows)) if blows else text("replay.none", lang)]
    for reason in dict.fromkeys(blow.reason for blow in blows if blow.reason):
        numbers = [str(count) for count, blow in enumerate(blows, 1) if blow.reason == reason]
        cause = phrase(f"replay.{reason}")
        remarks.append(text("replay.unmeasured", lang, cause=cause, n=len(numbers), blows=", ".join(numbers)))
    lifted_t = [blow.lifted_kn / G for blow in blows if blow.lifted_kn]
    if lifted_t and abs(median(lifted_t) / mass_t - 1) > 0.15:
        remarks.append(text("replay.other_mass", lang, lifted_t=median(lifted_t), mass_t=mass_t))
    return remarks
