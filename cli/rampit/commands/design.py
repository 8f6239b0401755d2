"""`rampit design`: the crew's design card, and each of the method's calculations as a subcommand."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from rampit.options import JsonOption, SiteArgument, print_json, speaking
from rampit_reports.calculations import CALCULATIONS, CalculationInput, calculate, inputs_of
from rampit_reports.calculations.sheet import wrapped
from rampit_reports.calculations.terms import InputTerm
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, text


def site_card(
    site: SiteArgument,
    pit: Annotated[str | None, typer.Option(metavar="NUMBER")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE")] = None,
    as_json: JsonOption = False,
) -> None:
    from rampit_reports.card import card_facts, card_text, read_card, write_card_pdf

    with speaking(site) as lang:
        card = read_card(site, pit)
        if out:
            write_card_pdf(card, out, lang)
        _show(card_facts(card) if as_json else card_text(card, lang), card.warnings, lang)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def typed_number(flag: str, term: InputTerm, typed: str) -> float:
    from rampit_services.importing.tables.cells import parse

    numeral, given = parse(typed.strip()), quoted(typed)
    if numeral is None or numeral.unit or numeral.grouping in (",", "."):
        raise RampitError("design.not_a_number", flag=flag, given=given)
    if numeral.decimal == "," and numeral.thousands and term.least <= numeral.thousands <= term.most:
        raise RampitError("design.either_way", flag=flag, given=given, point=given.replace(",", "."))
    term.check(flag, numeral.value, typed)
    return numeral.value + 0.0  # takes the sign off -0


def _subcommand(calculation: str) -> Callable[..., None]:
    inputs = inputs_of(calculation)

    def command(*, as_json: JsonOption = False, **typed: Any) -> None:
        with speaking() as lang:
            values = {each.name: _value(each, typed[each.name]) for each in inputs}
            sheet = calculate(calculation, values, lang, flag_of)
            _show(sheet.results if as_json else str(sheet), sheet.warnings, lang)

    *shared, _ = inspect.signature(command).parameters.values()
    signature = inspect.Signature([*map(_option, inputs), *shared])
    command.__annotations__ = {each.name: each.annotation for each in signature.parameters.values()}
    command.__signature__ = signature  # type: ignore[attr-defined]
    return command


def _option(of: CalculationInput) -> inspect.Parameter:
    """Numbers come in as text, since they may be written with a decimal comma."""
    metavar = of.term.symbol or "|".join(of.term.choices) or "FILE"
    option = typer.Option(flag_of(of.name), metavar=metavar, help=of.term.label)
    annotation = Annotated[bool, option] if of.kind is bool else Annotated[str | None, option]
    default = str(of.default) if isinstance(of.default, float) else of.default
    return inspect.Parameter(of.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _value(of: CalculationInput, typed: Any) -> object:
    from rampit_services.importing.layers import read_layers

    if typed is None or of.kind in (bool, str):
        return typed
    if of.kind is float:
        return typed_number(flag_of(of.name), of.term, typed)
    return read_layers(Path(typed), *get_args(of.kind))


def _show(answer: dict[str, object] | str, warnings: Iterable[Phrase], lang: Lang) -> None:
    worded = [warning.render(lang) for warning in warnings]
    if isinstance(answer, str):
        typer.echo(answer)
    else:
        print_json(answer | {"warnings": worded})
    for warning in worded:
        typer.echo("\n".join(wrapped(text("design.warning", lang, cause=warning), rest="  ")), err=True)


SUBCOMMANDS = {"site": site_card} | {calculation: _subcommand(calculation) for calculation in CALCULATIONS}
