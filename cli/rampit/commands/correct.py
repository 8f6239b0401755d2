"""`rampit correct`: signed corrections, which name things as `rampit journal SITE --pit N` lists them."""

from collections.abc import Callable
from dataclasses import replace
from inspect import Signature, signature
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from rampit.options import NameOption, PitArgument, ReasonOption, SiteArgument, speaking, tell
from rampit.sending import sender_for
from rampit_schemas.texts import Phrase

if TYPE_CHECKING:
    from rampit_services.entries.corrections import Corrector

Figure = Annotated[str | None, typer.Option(metavar="VALUE")]  # as text, since it may have a decimal comma
Figures = Annotated[list[str] | None, typer.Option(metavar="VALUE")]
Words = Annotated[str | None, typer.Option(metavar="TEXT")]
Named = Annotated[str | None, typer.Option(metavar="NAME")]
PitOption = Annotated[str | None, typer.Option(metavar="NUMBER")]
Place = Annotated[int | None, typer.Option(metavar="N")]
Places = Annotated[str | None, typer.Option(metavar="LIST")]
Confirm = Annotated[bool, typer.Option("--confirm")]
Blows = Annotated[str, typer.Argument(metavar="BLOWS")]
Withdraw = Annotated[bool, typer.Option("--withdraw")]
Reading = Annotated[str, typer.Argument(metavar="READING")]
Done = list[Phrase]

SUBCOMMANDS: dict[str, Callable[..., None]] = {}


def _subcommand(do: Callable[..., Done]) -> None:
    """In the place of its `Corrector` it takes the site, the author, the reason and a pit's rig."""

    def run(
        site: SiteArgument, author: NameOption, reason: ReasonOption, rig: Named = None, **given: Any
    ) -> None:
        from rampit_services.entries.corrections import Corrector

        with speaking(site) as lang:
            tell(do(Corrector(replace(sender_for(site), rig=rig), author, reason), **given), lang)

    site, author, reason, rig, _ = signature(run).parameters.values()
    _, *own = signature(do).parameters.values()
    of_pit = [rig] if own[0].annotation == PitArgument or do.__name__ in ("header", "undo") else []
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (site, author, reason, *own, *of_pit)]
    vars(run)["__signature__"] = Signature(parameters)
    SUBCOMMANDS[do.__name__.replace("_", "-")] = run


@_subcommand
def undo(c: "Corrector", pit: PitOption = None) -> Done:
    return c.undo(pit)


@_subcommand
def withdraw(
    c: "Corrector",
    pit: PitArgument,
    reading: Places = None,
    blows: Places = None,
    stage: Places = None,
    entry: Places = None,
) -> Done:
    return c.withdraw(pit, reading, blows, stage, entry)


@_subcommand
def reading(
    c: "Corrector",
    pit: PitArgument,
    which: Reading,
    staff_m: Figures = None,
    depth_m: Figure = None,
    backsight_m: Figure = None,
    confirm: Confirm = False,
) -> Done:
    return c.reading(pit, which, staff_m, depth_m, backsight_m, confirm)


@_subcommand
def add_reading(
    c: "Corrector",
    pit: PitArgument,
    zero: Annotated[bool, typer.Option("--zero")] = False,
    after: Place = None,
    stage: Place = None,
    staff_m: Figures = None,
    depth_m: Figure = None,
    after_change: Annotated[bool, typer.Option("--after-change")] = False,
    on_floor: Annotated[bool, typer.Option("--on-floor")] = False,
    confirm: Confirm = False,
) -> Done:
    values = {"readings_m": staff_m, "depth_m": depth_m, "on": "floor" if on_floor else "rammer"}
    return c.add_reading(pit, zero, after, stage, after_change, confirmed=confirm, **values)


@_subcommand
def set_up(
    c: "Corrector",
    pit: PitArgument,
    which: Reading,
    benchmark: Named = None,
    level_m: Figure = None,
    backsight_m: Figure = None,
    withdraw: Withdraw = False,
    confirm: Confirm = False,
) -> Done:
    values = {"benchmark": benchmark, "level_m": level_m, "backsight_m": backsight_m}
    return c.set_up(pit, which, withdraw, confirm, **values)


@_subcommand
def add_set_up(
    c: "Corrector",
    pit: PitArgument,
    which: Reading,
    benchmark: Named = None,
    level_m: Figure = None,
    backsight_m: Figure = None,
    keyed: Literal["late", "early"] | None = None,
    confirm: Confirm = False,
) -> Done:
    values = {"benchmark": benchmark, "level_m": level_m, "backsight_m": backsight_m}
    return c.add_set_up(pit, which, keyed=keyed, confirmed=confirm, **values)


@_subcommand
def add_blow(
    c: "Corrector", pit: PitArgument, after: Place = None, stage: Place = None, drop_m: Figure = None
) -> Done:
    return c.add_blow(pit, after, stage, drop_m)


@_subcommand
def portion(
    c: "Corrector",
    pit: PitArgument,
    number: Annotated[int, typer.Argument(metavar="PORTION")],
    volume_m3: Figure = None,
    material: Words = None,
) -> Done:
    return c.portion(pit, number, volume_m3=volume_m3, material=material)


@_subcommand
def dug_out(c: "Corrector", pit: PitArgument, before: Place = None) -> Done:
    return c.dug_out(pit, before)


@_subcommand
def move(
    c: "Corrector",
    pit: PitArgument,
    blows: Blows,
    to_pit: PitOption = None,
    to_stage: Place = None,
    new_stage: Literal["ram", "turn", "portion", "refusal", "finish"] | None = None,
    volume_m3: Figure = None,
) -> Done:
    return c.move(pit, blows, volume_m3, to_pit=to_pit, to_stage=to_stage, new_stage=new_stage)


@_subcommand
def strays(c: "Corrector", blows: Blows, to_pit: PitOption = None, withdraw: Withdraw = False) -> Done:
    return c.strays(blows, to_pit, withdraw)


@_subcommand
def rammer(
    c: "Corrector",
    pit: PitArgument,
    name: Annotated[str, typer.Argument(metavar="NAME")],
    from_blow: Annotated[int, typer.Option(metavar="N")] = 1,
) -> Done:
    return c.rammer(pit, from_blow, name)


@_subcommand
def renumber(
    c: "Corrector", pit: PitArgument, number: Annotated[str, typer.Argument(metavar="NUMBER")]
) -> Done:
    return c.renumber(pit, number)


@_subcommand
def tie(c: "Corrector", pit: PitArgument) -> Done:
    return c.renumber(pit, None)


@_subcommand
def design(
    c: "Corrector",
    pit: PitArgument,
    depth_m: Figure = None,
    floor_level_m: Figure = None,
    kind: Named = None,
    stone_m3: Figure = None,
    trial: bool | None = None,
) -> Done:
    return c.design(
        pit, trial=trial, depth_m=depth_m, floor_level_m=floor_level_m, kind=kind, stone_m3=stone_m3
    )


@_subcommand
def outcome(
    c: "Corrector",
    pit: PitArgument,
    to: Annotated[Literal["done", "left", "abandoned", "backfilled"], typer.Option()],
) -> Done:
    return c.outcome(pit, to)


@_subcommand
def cancel(c: "Corrector", pit: PitArgument) -> Done:
    return c.cancel(pit)


@_subcommand
def header(
    c: "Corrector",
    pit: PitOption = None,
    organisation: Words = None,
    name: Words = None,
    location: Words = None,
    foreman: Named = None,
    collapsible_thickness_m: Figure = None,
    footing_depth_m: Figure = None,
    excavation_depth_m: Figure = None,
    moisture_pct: Figure = None,
    optimum_moisture_pct: Figure = None,
    water_m3: Figure = None,
) -> Done:
    return c.header(pit, **{key: value for key, value in locals().items() if key not in ("c", "pit")})


@_subcommand
def shift(
    c: "Corrector",
    pit: PitOption = None,
    number: Annotated[int | None, typer.Option("--shift", metavar="N")] = None,
    foreman: Named = None,
    air_c: Figure = None,
    thawed: bool | None = None,
    floor_prepared: bool | None = None,
    moisture_pct: Figure = None,
) -> Done:
    ground = {"thawed": thawed, "floor_prepared": floor_prepared, "moisture_pct": moisture_pct}
    return c.shift(pit, number, foreman=foreman, air_c=air_c, **ground)
