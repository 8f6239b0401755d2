"""What a commission would send a package back for. The package is written all the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import all_findings, check_phrase, remedy_phrase

_MOST_NAMED = 12


def some_of(names: Sequence[str], most: int) -> Phrase | str:
    named, more = ", ".join(names[:most]), len(names) - most
    return phrase("export.and_more", pits=named, n=more) if more > 0 else named


@dataclass(frozen=True)
class Objection:
    """An `added` one is of a check that today's rules add to pits of release 0.1.0."""

    words: Phrase
    pits: list[str] = field(default_factory=list)
    remedy: Phrase | None = None
    added: bool = False

    @property
    def line(self) -> Phrase:
        pits = some_of(list(dict.fromkeys(self.pits)), _MOST_NAMED)
        line = phrase("export.of_pits", what=self.words, pits=pits) if pits else self.words
        return phrase("export.with_remedy", line=line, remedy=self.remedy) if self.remedy else line


class Objections:
    def __init__(self) -> None:
        self._by_words: dict[str, Objection] = {}

    def add(self, words: Phrase, pit: Pit | None = None) -> None:
        """The same words said of many pits make one line, which names them. Words have no full stop."""
        self._add(Objection(words), pit)

    def add_checks(self, pit: Pit) -> None:
        """All that is not checked, is still owed, or deviates without the designer's approval."""
        for check in (*all_findings(pit), *pit.owed):
            if check.approved:
                continue
            words, added = check_phrase(check, pit.tests), check in pit.added_checks
            if added:
                verdict = "journal.deviation" if check.verdict == "deviates" else "journal.not_checked"
                words = phrase("export.objection_added", what=phrase(verdict, check=words))
            else:
                words = phrase(
                    f"export.objection_{'owed' if check in pit.owed else check.verdict}", what=words
                )
            self._add(Objection(words, remedy=remedy_phrase(check), added=added), pit)

    def _add(self, new: Objection, pit: Pit | None) -> None:
        objection = self._by_words.setdefault(new.words.render("en"), new)
        if pit:
            objection.pits.append(pit.number)

    def __iter__(self) -> Iterator[Objection]:
        return iter(self._by_words.values())
