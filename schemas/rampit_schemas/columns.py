"""A column described as data, the units that its heading may name, and how a heading is matched to it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from rampit_schemas.base import G
from rampit_schemas.texts import Phrase, catalogue, phrase

# Words that may stand anywhere in a heading of a schedule.
OF_A_PIT = "котлован(а|ов)?|котл|pits?|of|the"
DESIGNED = f"{OF_A_PIT}|проект(н(ая|ый|ые|ое)|у|а)?|пр|по|design(ed)?|planned|required|target|требуем(ая|ый)"

_UNIT_LEAD = "(?:(?:b|in) )?"  # «в метрах», "in cm"
_LOOK_ALIKES = str.maketrans("авеёкмнорстух", "abeekmhopctyx")
_WRAPPED_WORD = re.compile(r"(?<=[а-я])-\s*\n\s*(?=[а-я])|\u00ad")
_CAMEL_HUMP = re.compile(r"(?<=[A-Za-z][a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+|[%°#]")


def fold(text: str) -> str:
    return text.lower().translate(_LOOK_ALIKES)


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    """`Объём щебня (м³)` and `ОБЪЕМ_ЩЕБНЯ, м3` give the same words. The sign № is the word `no`."""
    plain = unicodedata.normalize("NFKC", heading.replace("№", " no ").replace("^", ""))
    return " ".join(_WORD.findall(fold(_CAMEL_HUMP.sub(" ", _WRAPPED_WORD.sub("", plain)))))


@dataclass(frozen=True)
class Unit:
    symbol: str
    factor: float

    @property
    def shown(self) -> Phrase | str:
        name = f"unit_{words_of(self.symbol).replace(' ', '_')}"
        return phrase(f"table.{name}") if name in catalogue("table") else self.symbol


@dataclass(frozen=True, eq=False)
class Quantity:
    """`factors` maps a unit's spellings, parted by `|`, to its size. The first is the unit of the result."""

    factors: Mapping[str, float]

    @cached_property
    def units(self) -> dict[str, Unit]:
        """By their words, the longest first, so that `t m3` is found before `m3`."""
        spelt = {
            words_of(spelling): Unit(spellings.split("|")[0], factor)
            for spellings, factor in self.factors.items()
            for spelling in spellings.split("|")
        }
        return dict(sorted(spelt.items(), key=lambda item: -len(item[0])))

    @property
    def choices(self) -> list[Unit]:
        return [Unit(spellings.split("|")[0], factor) for spellings, factor in self.factors.items()]

    @property
    def base(self) -> Unit:
        return self.choices[0]


_FRACTION = "д.е.|д.ед.|доли ед.|доли единицы|доли|fraction"

LENGTH = Quantity(
    {
        "m|metres|meters|metre|meter|метр|метры|метров|метрах|п.м|пог. м": 1,
        "cm|centimetres|centimeters|сантиметры|сантиметрах": 0.01,
        "mm|millimetres|millimeters|миллиметры|миллиметрах": 0.001,
        "dm|дм": 0.1,
        "ft|feet": 0.3048,
    }
)
VOLUME = Quantity({"m³|куб. м|м куб.|cu m": 1, "l|л|litres|liters": 0.001})
DENSITY = Quantity({"t/m³|g/cm³|г/см³|Mg/m³": 1, "kg/m³|кг/м³": 0.001})
UNIT_WEIGHT = Quantity({"kN/m³|кН/м³": 1, "tf/m³|тс/м³|гс/см³": G})
PRESSURE = Quantity(
    {"kPa|кПа|kN/m²|кН/м²": 1, "MPa|МПа": 1000, "kgf/cm²|кгс/см²|кг/см²": 10 * G, "tf/m²|тс/м²|т/м²": G}
)
ANGLE = Quantity({"°|deg|degrees|град|градусы|градусов|градусах": 1})
PERCENT = Quantity({"%|pct|percent|проц": 1, _FRACTION: 100})
RATIO = Quantity({f"fraction|{_FRACTION}": 1, "%|pct|percent|проц": 0.01})


@dataclass(frozen=True)
class HeadingMatch:
    rank: int  # the lowest wins where several headings match
    unit: Unit | None


@dataclass(frozen=True, eq=False)
class Column:
    """One column that a table may have. It holds text unless it has a `quantity`.

    `headings` are regular expressions in lower case, each for a whole heading less its unit, with its
    punctuation turned into single spaces: `r"мощность( слоя)?( h)?"`. The column's `name` always serves too.
    `vague` headings, such as a lone symbol, serve only where no heading of the first sort is found, and
    the earlier of them are preferred. `filler` matches words that may stand anywhere and change nothing.

    A `required` column must be there and be filled in every row. `least` and `most` are in the result's
    unit. A heading with no unit is read in `assumed` (a spelling, such as "MPa"), by default in the
    result's unit; with `needs_unit` it is refused. `meaning` is the key of a text that says what it holds.
    """

    name: str
    headings: tuple[str, ...]
    quantity: Quantity | None = None
    required: bool = False
    least: float = -math.inf
    most: float = math.inf
    vague: tuple[str, ...] = ()
    filler: str = ""
    assumed: str | None = None
    needs_unit: bool = False
    meaning: str | None = None

    @property
    def shown(self) -> Phrase | str:
        return phrase(self.meaning) if self.meaning else self.name

    @cached_property
    def default_unit(self) -> Unit | None:
        if self.quantity is None:
            return None
        return self.quantity.units[words_of(self.assumed)] if self.assumed else self.quantity.base

    def match(self, heading: str) -> HeadingMatch | None:
        words, unit = self._without_unit(words_of(heading))
        if words == self._own_words:
            return HeadingMatch(0, unit)
        bare = " ".join(word for word in words.split() if not self._filler.fullmatch(word))
        for rank, pattern in enumerate(self._patterns):
            if any(each and pattern.fullmatch(each) for each in (words, bare)):
                return HeadingMatch(rank, unit)
        return None

    def is_hinted_by(self, heading: str) -> bool:
        """Whether the heading holds one of this column's among words that are not understood."""
        return any(len(found[0]) > 2 for found in self._hint.finditer(words_of(heading)))

    def _without_unit(self, words: str) -> tuple[str, Unit | None]:
        if self.quantity and (found := self._unit.search(words)):
            return words[: found.start()] + words[found.end() :], self.quantity.units[found[1]]
        return words, None

    @cached_property
    def _unit(self) -> re.Pattern[str]:
        spellings = "|".join(map(re.escape, self.quantity.units)) if self.quantity else ""
        return re.compile(rf" {_UNIT_LEAD}({spellings})(?: \1)?(?= |$)")

    @cached_property
    def _own_words(self) -> str:
        return self._without_unit(words_of(self.name))[0]

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        return [re.compile(fold(pattern)) for pattern in ("|".join(self.headings), *self.vague)]

    @cached_property
    def _hint(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{self._patterns[0].pattern})\b")

    @cached_property
    def _filler(self) -> re.Pattern[str]:
        return re.compile(fold(self.filler))
