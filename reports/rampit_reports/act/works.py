"""What the act says of the chosen pits and of the days on which they were made."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from rampit_calc.works.kinds import journal_row
from rampit_calc.works.verdict import judge
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.spots import BLANK, result_of, some_of
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN, Phrase, number, phrase
from rampit_schemas.works.design import Job
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import is_approved

COLUMNS_MM = {
    "pit": 20, "date": 19, "blows": 14, "designed": 17, "depth": 22, "level": 17,
    "finishing": 25, "result": 44,
}  # fmt: skip
_MOST_NAMED = 30


class WorksPeriod:
    """The days on which the works began and ended.

    A doubtful time never widens it. An end is marked where such a time may lie beyond it.
    """

    def __init__(self) -> None:
        self._times: dict[bool, list[datetime]] = {False: [], True: []}
        self._first_doubtful: dict[str, bool] = {}
        self._last_doubtful: dict[object, bool] = {}

    def add(self, pit: Pit, line: JournalRow) -> None:
        """Each rig's pits come in the order begun. One that was resumed may have ended after any other."""
        self._times[line.begun_doubtful].append(line.begun)
        self._times[line.ended_doubtful] += filter(None, [line.ended])
        self._first_doubtful.setdefault(pit.chain, line.begun_doubtful)
        self._last_doubtful[pit.chain, pit.standings > 1 and pit.id] = line.ended_doubtful

    def words(self) -> Phrase:
        if not (times := self._times[False] or self._times[True]):
            return phrase("act.dates", begun=BLANK, ended=BLANK)
        doubts = (any(self._first_doubtful.values()), any(self._last_doubtful.values()))
        begun, ended = map(marked, (min(times), max(times)), doubts, ["%d.%m.%Y"] * 2)
        dates = phrase("act.dates", begun=begun, ended=ended)
        return phrase("journal.dates_doubtful", dates=dates) if self._times[True] else dates


class ActWorks:
    """Only finished pits are presented for inspection, and none whose record is in dispute."""

    def __init__(self, context: ExportContext) -> None:
        self.rows: list[tuple[str, ...]] = []
        self.job: Job | None = None
        self._context = context
        self._presented: list[str] = []
        self._withheld: list[str] = []
        self._disputed: dict[str, None] = {}
        self._unreserved = 0
        self._reserved: dict[str, list[str]] = defaultdict(list)
        self._volumes_m3: dict[str, float] = defaultdict(float)
        self._period = WorksPeriod()

    def add(self, pit: Pit) -> None:
        self.job = pit.design.job
        if disputed := self._context.overview.unsettled(pit):
            self._disputed[disputed] = None
            return
        if pit.status != "done":
            self._withheld.append(pit.number)
            return
        line, reservations = journal_row(pit), _reservations(pit)
        self._presented.append(pit.number)
        self._unreserved += not any(reservations.values())
        for key, holds in reservations.items():
            self._reserved[key] += [pit.number] * holds
        self._period.add(pit, line)
        for stage in pit.stages:
            if stage.kind == "portion" and stage.blows:
                self._volumes_m3[stage.material] += stage.rule.volume_m3 or 0.0
        self.rows.append(self._row(pit, line.finishing))

    def presented(self) -> Iterator[Phrase]:
        yield _counted("act.works", self._presented) if self._presented else phrase("act.no_works")
        if self._withheld:
            yield _counted("act.not_presented", self._withheld)
        if self._disputed:
            yield _counted("act.disputed", list(self._disputed))

    def materials(self) -> Iterator[Phrase]:
        for name, volume_m3 in self._volumes_m3.items():
            yield phrase("act.material", material=name or phrase("act.unnamed_material"), volume_m3=volume_m3)

    def dates(self) -> Phrase:
        return self._period.words()

    def conformity(self) -> Iterator[Phrase]:
        if self._unreserved:
            yield phrase("act.conforming", n=self._unreserved, total=len(self._presented))
        yield from (_counted(key, numbers) for key, numbers in self._reserved.items() if numbers)
        if unmet := self._unmet_controls():
            yield phrase("act.controls_unmet", tests=unmet)

    def reservations(self) -> Iterator[Phrase]:
        """On the works that may follow."""
        if not self._unreserved:
            yield phrase("act.none_conforming")
        elif self._unreserved < len(self._presented):
            yield phrase("act.only_conforming")
        if self._unmet_controls():
            yield phrase("act.controls_first")

    def _unmet_controls(self) -> tuple[Phrase, ...]:
        """A control test speaks of the job as a whole, whichever pits were chosen."""
        return tuple(control.title for control in self._context.controls if control.verdict != "conforms")

    def _row(self, pit: Pit, finishing: Phrase | None) -> tuple[str, ...]:
        lang = self._context.lang
        return (
            pit.number,
            marked(pit.closed, pit.closed_doubtful, "%d.%m.%Y") if pit.closed else UNKNOWN,
            number(pit.blow_count, lang, "d"),
            *(number(value, lang, ".3f") for value in (pit.design_depth_m, pit.depth_m, pit.bottom_level_m)),
            finishing.render(lang) if finishing else UNKNOWN,
            result_of(pit, self._context).render(lang),
        )


def _reservations(pit: Pit) -> dict[str, bool]:
    """By the key of the act's words for each, in the order printed."""
    judged = judge(pit)
    return {
        "act.deviating": judged.verdict == "deviates",
        "act.approved": is_approved(pit),
        "act.unchecked": judged.verdict == "not_checked",
        "act.owing": bool(pit.owed),
        "act.questioned": any(check.verdict != "conforms" for check in pit.added_checks),
    }


def _counted(key: str, numbers: list[str]) -> Phrase:
    return phrase(key, n=len(numbers), pits=some_of(numbers, _MOST_NAMED))
