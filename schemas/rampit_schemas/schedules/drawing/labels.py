"""Gives each circle or block its number: an attribute, or the one text beside it."""

from collections import defaultdict

from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.schedules.drawing.plan import Plan, Text
from rampit_schemas.schedules.nearby import Nearby
from rampit_schemas.texts import Phrase, phrase

_REACH_M = 3.0
_CLEARLY_NEARER = 0.8

_Beside = dict[int, list[str]]  # the texts by each symbol, by its place in the plan


def label_symbols(plan: Plan, tag: str | None, layer: str | None) -> tuple[list[str], list[Phrase]]:
    """The numbers in the symbols' order, and a note on where they were found."""
    names = [symbol.attributes.get(tag or "", "") for symbol in plan.symbols]
    bare = [index for index, name in enumerate(names) if not name]
    if not bare:
        return names, []
    placed = Nearby[int](_REACH_M)
    for index, symbol in enumerate(plan.symbols):
        placed.add(symbol.north_m, symbol.east_m, index)
    by_layer = {name: _beside(plan, placed, texts) for name, texts in plan.texts.items()}
    layer = layer.upper() if layer else _label_layer(plan, by_layer, bare)
    for index in bare:
        names[index] = _only(by_layer.get(layer, {}).get(index, []), plan, index, layer)
    return names, [phrase("schedule.labels", layer=quoted(layer))]


def _beside(plan: Plan, placed: Nearby[int], texts: list[Text]) -> _Beside:
    """A text midway between two pits belongs to neither."""
    beside: _Beside = defaultdict(list)
    for text in texts:
        near = sorted((plan.symbols[k].distance_m(text), k) for k in placed.around(text.north_m, text.east_m))
        if not near or near[0][0] > _REACH_M or (near[1:] and near[0][0] > _CLEARLY_NEARER * near[1][0]):
            continue
        if text.words not in beside[near[0][1]]:
            beside[near[0][1]].append(text.words)
    return beside


def _label_layer(plan: Plan, by_layer: dict[str, _Beside], bare: list[int]) -> str:
    """The pits' own if it has texts by them, else the one layer that has a text by the most pits."""
    if any(index in by_layer[plan.layer] for index in bare):
        return plan.layer
    covered = {name: sum(index in beside for index in bare) for name, beside in by_layer.items()}
    most = max(covered.values())
    fitting = [name for name, count in covered.items() if count > most / 2]
    if len(fitting) > 1:
        layers = ", ".join(f"«{quoted(name)}»" for name in fitting)
        raise RampitError("schedule.which_labels", file=plan.path, layers=layers)
    return fitting[0] if fitting else plan.layer


def _only(texts: list[str], plan: Plan, index: int, layer: str) -> str:
    if len(texts) == 1:
        return texts[0]
    values = {"file": plan.path, "place": plan.symbols[index].place, "layer": quoted(layer)}
    if texts:
        raise RampitError(
            "schedule.many_labels", **values, texts=", ".join(f"«{quoted(t)}»" for t in texts[:5])
        )
    raise RampitError("schedule.no_label", **values, reach=_REACH_M)
