"""What a commission would send a package back for. The package is written all the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit

_MOST_NAMED = 12


def some_of(names: Sequence[str], most: int) -> Phrase | str:
    named, more = ", ".join(names[:most]), len(names) - most
    return phrase("export.and_more", pits=named, n=more) if more > 0 else named


@dataclass(frozen=True)
class Objection:
    words: Phrase
    pits: list[str] = field(default_factory=list)

    @property
    def line(self) -> Phrase:
        pits = some_of(list(dict.fromkeys(self.pits)), _MOST_NAMED)
        return phrase("export.of_pits", what=self.words, pits=pits) if pits else self.words


class Objections:
    def __init__(self) -> None:
        self._by_words: dict[str, Objection] = {}

    def add(self, words: Phrase, pit: Pit | None = None) -> None:
        """The same words said of many pits make one line, which names them. Words have no full stop."""
        objection = self._by_words.setdefault(repr(words), Objection(words))
        if pit:
            objection.pits.append(pit.number)

    def __iter__(self) -> Iterator[Objection]:
        return iter(self._by_words.values())
