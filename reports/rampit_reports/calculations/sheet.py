"""A worked calculation: each formula, the numbers put into it, and what comes out."""

import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest

from rampit_reports.calculations.terms import LayerT, LayerTable
from rampit_schemas.base import G
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, catalogue, text

_WIDTH = 79
_SYMBOL = re.compile(r"ε²|[A-Za-zα-ωΔ][A-Za-z₀-₉]*")
_RUSSIAN_FUNCTIONS = {"tan": "tg", "cot": "ctg", "atan": "arctg"}


class CalculationSheet:
    """The lines, results and warnings of one calculation. A figure's unit is the one that its name ends in.

    `input_name` gives what the user knows an input as, a flag or a form's field, for the refusals.
    """

    def __init__(self, lang: Lang, input_name: Callable[[str], str]) -> None:
        self.lang, self._input_name = lang, input_name
        self.lines: list[str] = []
        self.results: dict[str, object] = {}
        self.warnings: list[Phrase] = []
        self._known = {"g": self._figure(G)}

    def __str__(self) -> str:
        return "\n".join(self.lines).replace("\n\n\n", "\n\n")

    def refusal(self, key: str, /, **inputs: str) -> RampitError:
        """An error about inputs. Names parted by spaces are inputs that go together."""
        named = {field: " + ".join(map(self._input_name, names.split())) for field, names in inputs.items()}
        return RampitError(key, **named)

    def check_order(self, **pair: float) -> None:
        """Refuses if the first input is more than the second."""
        small, large = pair
        if pair[small] > pair[large]:
            raise self.refusal("design.more_than", flag=small, other=large)

    def layers(self, table: LayerTable[LayerT]) -> list[LayerT]:
        """Says where the layers come from, and gives them."""
        self.say("design.layers_read", file=quoted(table.source), n=len(table.layers), depth_m=table.depth_m)
        self.note(table.notes)
        return table.layers

    def given(self, name: str, label: str, symbol: str, value: float) -> None:
        self.let(symbol, value, name)
        figure = f"{symbol} = {self._with_unit(name, value, digits=6)}"
        self.lines += wrapped(text(label, self.lang), f"  {figure:<30} ", " " * 33)

    def let(self, symbol: str, value: float, name: str = "") -> None:
        """From here on the formulas show this number for the symbol."""
        self._known[symbol] = self._figure(value, 6) + ("°" if name.endswith("_deg") else "")

    def step(self, name: str, formula: str, value: float) -> None:
        """The formula is `symbol = expression`, or the symbol alone for a value that is looked up."""
        self.say(f"design_steps.{name}")
        self.then(formula, value, name)

    def then(self, formula: str, value: float, name: str = "") -> None:
        """A further line under the last heading."""
        symbol, _, expression = formula.partition(" = ")
        forms = [self._written(expression, {}), self._written(expression, self._known)] if expression else []
        telling = [form for form in dict.fromkeys(forms) if form != self._figure(value, 6)]
        self.lines += _equation(symbol, [*telling, self._with_unit(name, value)])
        self.let(symbol, float(_rounded(value, 4)), name)

    def result(self, name: str, formula: str, value: float) -> None:
        self.step(name, formula, value)
        self.results[name] = value

    def rule(self, formula: str) -> None:
        self.lines += wrapped(self._written(formula, {}), "  ", "    ")

    def say(self, key: str, /, **values: object) -> None:
        self.lines += ["", *wrapped(text(key, self.lang, **values))]

    def note(self, notes: Iterable[Phrase]) -> None:
        for note in notes:
            self.lines += wrapped(note.render(self.lang), "    ", "      ")

    def warn(self, warnings: Iterable[Phrase]) -> None:
        self.warnings += warnings

    def table(self, headings: str, rows: Iterable[Sequence[float]], decimals: Sequence[int]) -> None:
        """`headings` is a text with its columns parted by `|`."""
        cells = [text(headings, self.lang).split("|")]
        cells += [[self._local(f"{v:.{d}f}") for v, d in zip(row, decimals, strict=True)] for row in rows]
        widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
        self.lines += ["  " + "   ".join(map(str.rjust, row, widths)) for row in cells]

    def _with_unit(self, name: str, value: float, digits: int = 4) -> str:
        figure = self._figure(value, digits)
        units = [unit for unit in catalogue("design_units") if name.endswith(f"_{unit}")]
        if not units:
            return figure
        unit = max(units, key=len)
        return text(f"design_units.{unit}", self.lang, value=figure, tf=self._figure(value / G, 3))

    def _figure(self, value: float, digits: int = 4) -> str:
        return self._local(_rounded(value, digits))

    def _written(self, expression: str, numbers: dict[str, str]) -> str:
        words = numbers | (_RUSSIAN_FUNCTIONS if self.lang == "ru" else {})
        return self._local(_SYMBOL.sub(lambda found: words.get(found[0], found[0]), expression))

    def _local(self, figures: str) -> str:
        return figures.replace(".", ",") if self.lang == "ru" else figures


def _rounded(value: float, digits: int) -> str:
    """To so many significant digits, but every whole one, and with no exponent."""
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{Decimal(f'{value:z.{digits}g}'):f}"


def _equation(symbol: str, forms: list[str]) -> list[str]:
    if len(line := f"  {' = '.join([symbol, *forms])}") <= _WIDTH:
        return [line]
    blank = " " * len(symbol)
    leads = zip_longest([symbol], forms, fillvalue=blank)
    return [line for lead, form in leads for line in wrapped(form, f"  {lead} = ", f"  {blank}     ")]


def wrapped(words: str, first: str = "", rest: str | None = None) -> list[str]:
    """Lines that fit a terminal. By default the later ones are indented as far as the first."""
    rest = " " * len(first) if rest is None else rest
    return textwrap.wrap(words, _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)
