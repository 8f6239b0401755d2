"""The method's design calculations, worked step by step: figures in, a sheet out.

A calculation is a function that writes on a `CalculationSheet`. Its other parameters are its inputs, each
annotated with a term of `terms.py`, so that flags or a form's fields can be made from them.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from rampit_reports.calculations import compaction, footings, piles, rammers, strata
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_reports.calculations.terms import InputTerm
from rampit_schemas.texts import Lang, text

CALCULATIONS: dict[str, Callable[..., None]] = {
    "footing": footings.footing,
    "capacity": footings.capacity,
    "stress": footings.stress,
    "settlement": strata.settlement,
    "collapse": strata.collapse,
    "soil-type": strata.soil_type,
    "range": footings.method_range,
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
    "distance": footings.distance,
    "pile-set": piles.pile_set,
    "driving": piles.driving,
}


class CalculationInput(NamedTuple):
    """`kind` is float, bool, str or a `LayerTable`. A required input's default is `Parameter.empty`."""

    name: str
    default: Any
    kind: Any
    term: InputTerm


def inputs_of(calculation: str) -> list[CalculationInput]:
    _, *parameters = inspect.signature(CALCULATIONS[calculation]).parameters.values()
    return [
        CalculationInput(each.name, each.default, *_kind_and_term(each.annotation)) for each in parameters
    ]


def calculate(
    calculation: str, values: Mapping[str, Any], lang: Lang, input_name: Callable[[str], str] = str
) -> CalculationSheet:
    """Works one of `CALCULATIONS`. `input_name` gives what a refusal is to call an input."""
    sheet = CalculationSheet(lang, input_name)
    sheet.lines += [text(f"design_titles.{calculation.replace('-', '_')}", lang), ""]
    for name, default, kind, term in inputs_of(calculation):
        if (value := values.get(name, default)) not in (None, inspect.Parameter.empty):
            term.check(input_name(name), value, str(value))
            if kind is float:
                sheet.given(name, term.label, term.symbol, value)
    CALCULATIONS[calculation](sheet, **values)
    return sheet


def _kind_and_term(annotation: object) -> tuple[Any, ...]:
    return get_args(annotation if get_origin(annotation) is Annotated else get_args(annotation)[0])
