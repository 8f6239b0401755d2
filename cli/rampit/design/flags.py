"""A calculation's parameters as flags, and the checks between flags."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer

from rampit.design.sheet import CalculationSheet
from rampit.design.terms import Term
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import text


@dataclass(frozen=True)
class Flag:
    parameter: inspect.Parameter
    kind: type
    term: Term

    @property
    def name(self) -> str:
        return self.parameter.name

    @property
    def label(self) -> str:
        return f"design_terms.{self.term.name}"

    def option(self) -> inspect.Parameter:
        """Numbers come in as text, so that their faults are told in the user's language."""
        about, default = text(self.label, "en"), self.parameter.default
        metavar = {float: "NUMBER", Path: "FILE", str: "|".join(self.term.choices)}.get(self.kind)
        if self.kind is float:
            about = f"{self.term.symbol}: {about}"
            default = str(default) if isinstance(default, float) else default
        option = typer.Option(spelt(self.name), metavar=metavar, help=about)
        typed = bool if self.kind is bool else str | None
        return self.parameter.replace(
            kind=inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[typed, option], default=default
        )

    def take(self, typed: Any, sheet: CalculationSheet) -> object:
        if typed is None or self.kind is bool:
            return typed
        if self.kind is float:
            value = self.term.number(spelt(self.name), typed)
            sheet.given(self.name, self.label, self.term.symbol, value)
            return value
        return Path(typed) if self.kind is Path else self.term.choice(spelt(self.name), typed)


def flags_of(calculation: Callable[..., None]) -> list[Flag]:
    _, *parameters = inspect.signature(calculation).parameters.values()
    return [Flag(parameter, *get_args(_term_of(parameter.annotation))) for parameter in parameters]


def spelt(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_order(**pair: float) -> None:
    """Refuses if the first is more than the second."""
    (small, small_value), (large, large_value) = pair.items()
    if small_value > large_value:
        raise RampitError("design.more_than", flag=spelt(small), other=spelt(large))


def _term_of(annotation: object) -> object:
    return annotation if get_origin(annotation) is Annotated else get_args(annotation)[0]
