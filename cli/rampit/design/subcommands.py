"""Turns each calculation into a subcommand."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from rampit.design import compaction, footings, piles, rammers, scope, strata
from rampit.design.flags import flags_of
from rampit.design.sheet import WIDTH, CalculationSheet
from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking
from rampit_schemas.texts import Lang, Phrase, text

CALCULATIONS: dict[str, Callable[..., None]] = {
    "footing": footings.footing,
    "capacity": footings.capacity,
    "stress": footings.stress,
    "settlement": strata.settlement,
    "collapse": strata.collapse,
    "soil-type": strata.soil_type,
    "range": scope.method_range,
    "zone": compaction.zone,
    "least-depth": compaction.least_depth,
    "optimum-moisture": compaction.optimum_moisture,
    "saturation": compaction.saturation,
    "water": compaction.water,
    "density": compaction.density,
    "surface": compaction.surface,
    "widened-base": compaction.widened_base,
    "volume": rammers.volume,
    "slope": rammers.slope,
    "energy": rammers.energy,
    "blows": rammers.blows,
    "pull": rammers.pull,
    "crane": rammers.crane,
    "distance": scope.distance,
    "pile-set": piles.pile_set,
    "driving": piles.driving,
}


@cache
def subcommands() -> TyperGroup:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command("site")(site_card)
    for name, calculation in CALCULATIONS.items():
        app.command(name, help=calculation.__doc__)(_command(name, calculation))
    return typer.main.get_group(app)


def site_card(
    site: SiteArgument,
    pit: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="A pit of the schedule, in place of the usual one.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write it as an A4 PDF.")] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """The crew's design card, worked from site.toml."""
    from rampit_reports.card import card_facts, card_text, read_card, write_card_pdf

    with speaking(lang, site) as language:
        card = read_card(site, pit)
        if out:
            write_card_pdf(card, out, language)
        _show(card_facts(card) if as_json else card_text(card, language), card.warnings, language)


def _command(name: str, calculation: Callable[..., None]) -> Callable[..., None]:
    flags = flags_of(calculation)

    def command(*, as_json: JsonOption = False, lang: LangOption = None, **typed: Any) -> None:
        with speaking(lang) as language:
            sheet = CalculationSheet(language)
            sheet.lines += [text(f"design_titles.{name.replace('-', '_')}", language), ""]
            calculation(sheet, **{flag.name: flag.take(typed[flag.name], sheet) for flag in flags})
            _show(sheet.results if as_json else "\n".join(sheet.lines), sheet.warnings, language)

    *shared, _ = inspect.signature(command).parameters.values()
    signature = inspect.Signature([*(flag.option() for flag in flags), *shared])
    command.__annotations__ = {each.name: each.annotation for each in signature.parameters.values()}
    command.__signature__ = signature  # type: ignore[attr-defined]
    return command


def _show(answer: dict[str, object] | str, warnings: Iterable[Phrase], lang: Lang) -> None:
    worded = [warning.render(lang) for warning in warnings]
    if isinstance(answer, str):
        typer.echo(answer.replace("\n\n\n", "\n\n"))
    else:
        print_json(answer | {"warnings": worded})
    for warning in worded:
        line = text("design.warning", lang, cause=warning)
        typer.echo(textwrap.fill(line, WIDTH, subsequent_indent="  ", break_on_hyphens=False), err=True)
