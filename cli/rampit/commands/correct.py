"""`rampit correct`: signed corrections, which name things as `rampit journal SITE --pit N` lists them."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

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


def _correct(site: Path, author: str, reason: str, do: "Callable[[Corrector], list[Phrase]]") -> None:
    from rampit_services.entries.corrections import Corrector

    with speaking(site) as lang:
        tell(do(Corrector(sender_for(site), author, reason)), lang)


def undo(site: SiteArgument, author: NameOption, reason: ReasonOption, pit: PitOption = None) -> None:
    _correct(site, author, reason, lambda c: c.undo(pit))


def withdraw(
    site: SiteArgument,
    pit: PitArgument,
    author: NameOption,
    reason: ReasonOption,
    reading: Places = None,
    blows: Places = None,
    stage: Places = None,
    entry: Places = None,
) -> None:
    _correct(site, author, reason, lambda c: c.withdraw(pit, reading, blows, stage, entry))


def reading(
    site: SiteArgument,
    pit: PitArgument,
    which: Annotated[str, typer.Argument(metavar="READING")],
    author: NameOption,
    reason: ReasonOption,
    staff_m: Figures = None,
    depth_m: Figure = None,
    backsight_m: Figure = None,
    confirm: Confirm = False,
) -> None:
    _correct(site, author, reason, lambda c: c.reading(pit, which, staff_m, depth_m, backsight_m, confirm))


def add_reading(
    site: SiteArgument,
    pit: PitArgument,
    author: NameOption,
    reason: ReasonOption,
    zero: Annotated[bool, typer.Option("--zero")] = False,
    after: Place = None,
    stage: Place = None,
    staff_m: Figures = None,
    depth_m: Figure = None,
    on_floor: Annotated[bool, typer.Option("--on-floor")] = False,
    confirm: Confirm = False,
) -> None:
    values = {"readings_m": staff_m, "depth_m": depth_m, "on": "floor" if on_floor else "rammer"}
    _correct(
        site, author, reason, lambda c: c.add_reading(pit, zero, after, stage, confirmed=confirm, **values)
    )


def add_blow(
    site: SiteArgument,
    pit: PitArgument,
    author: NameOption,
    reason: ReasonOption,
    after: Place = None,
    stage: Place = None,
    drop_m: Figure = None,
) -> None:
    _correct(site, author, reason, lambda c: c.add_blow(pit, after, stage, drop_m))


def portion(
    site: SiteArgument,
    pit: PitArgument,
    number: Annotated[int, typer.Argument(metavar="PORTION")],
    author: NameOption,
    reason: ReasonOption,
    volume_m3: Figure = None,
    material: Words = None,
) -> None:
    _correct(site, author, reason, lambda c: c.portion(pit, number, volume_m3=volume_m3, material=material))


def renumber(
    site: SiteArgument,
    pit: PitArgument,
    number: Annotated[str, typer.Argument(metavar="NUMBER")],
    author: NameOption,
    reason: ReasonOption,
) -> None:
    _correct(site, author, reason, lambda c: c.renumber(pit, number))


def tie(site: SiteArgument, pit: PitArgument, author: NameOption, reason: ReasonOption) -> None:
    _correct(site, author, reason, lambda c: c.renumber(pit, None))


def design(
    site: SiteArgument,
    pit: PitArgument,
    author: NameOption,
    reason: ReasonOption,
    depth_m: Figure = None,
    floor_level_m: Figure = None,
    kind: Named = None,
    stone_m3: Figure = None,
    trial: bool | None = None,
) -> None:
    values = {"depth_m": depth_m, "floor_level_m": floor_level_m, "kind": kind, "stone_m3": stone_m3}
    _correct(site, author, reason, lambda c: c.design(pit, trial=trial, **values))


def cancel(site: SiteArgument, pit: PitArgument, author: NameOption, reason: ReasonOption) -> None:
    _correct(site, author, reason, lambda c: c.cancel(pit))


def move(
    site: SiteArgument,
    pit: PitArgument,
    blows: Blows,
    author: NameOption,
    reason: ReasonOption,
    to_pit: PitOption = None,
    to_stage: Place = None,
    new_stage: Literal["ram", "turn", "portion", "refusal", "finish"] | None = None,
    volume_m3: Figure = None,
) -> None:
    to = {"to_pit": to_pit, "to_stage": to_stage, "new_stage": new_stage}
    _correct(site, author, reason, lambda c: c.move(pit, blows, volume_m3, **to))


def strays(
    site: SiteArgument,
    blows: Blows,
    author: NameOption,
    reason: ReasonOption,
    to_pit: PitOption = None,
    withdraw: Annotated[bool, typer.Option("--withdraw")] = False,
) -> None:
    _correct(site, author, reason, lambda c: c.strays(blows, to_pit, withdraw))


def rammer(
    site: SiteArgument,
    pit: PitArgument,
    name: Annotated[str, typer.Argument(metavar="NAME")],
    author: NameOption,
    reason: ReasonOption,
    from_blow: Annotated[int, typer.Option(metavar="N")] = 1,
) -> None:
    _correct(site, author, reason, lambda c: c.rammer(pit, from_blow, name))


def header(
    site: SiteArgument,
    author: NameOption,
    reason: ReasonOption,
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
) -> None:
    values = {key: value for key, value in locals().items() if key not in ("site", "author", "reason", "pit")}
    _correct(site, author, reason, lambda c: c.header(pit, **values))


def shift(
    site: SiteArgument,
    author: NameOption,
    reason: ReasonOption,
    pit: PitOption = None,
    number: Annotated[int | None, typer.Option("--shift", metavar="N")] = None,
    foreman: Named = None,
    air_c: Figure = None,
    thawed: bool | None = None,
    floor_prepared: bool | None = None,
    moisture_pct: Figure = None,
) -> None:
    values = {
        "air_c": air_c,
        "thawed": thawed,
        "floor_prepared": floor_prepared,
        "moisture_pct": moisture_pct,
    }
    _correct(site, author, reason, lambda c: c.shift(pit, number, foreman=foreman, **values))


SUBCOMMANDS = {
    each.__name__.replace("_", "-"): each
    for each in (
        *(undo, withdraw, reading, add_reading, add_blow, portion, move, strays, rammer),
        *(renumber, tie, design, cancel, header, shift),
    )
}
