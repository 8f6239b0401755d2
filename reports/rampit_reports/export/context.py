"""What every document of a package is given, and how it is fed."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rampit_reports.controls import ControlResult, ControlTest
from rampit_reports.export.objections import Objections
from rampit_reports.export.selection import NumberedShift
from rampit_reports.source import JournalOverview
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Record
from rampit_schemas.records.job import TrialWaived
from rampit_schemas.texts import Lang, Phrase, phrase
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference

MOST_ANCHORS = 4  # head hashes on a page; more give way to their seal
AddPit = Callable[[Pit], None]


@dataclass(frozen=True, kw_only=True)
class ExportContext:
    """One export. Only the chosen pits are handed to a document; all that is here is of the whole job."""

    lang: Lang
    overview: JournalOverview  # the head hashes, and whether any of it is simulated
    site: SiteConfig | None  # None for a copy of the journal alone
    extract: Phrase | None = None  # which pits were chosen, in words, unless all were
    pits: int  # how many were chosen
    unrammed: tuple[PlannedPit, ...]
    trials: tuple[Pit, ...]
    adoption: Record | None  # the latest `reference_adopted`, for its date and author
    reference: Reference | None
    waiver: TrialWaived | None = None
    shifts: tuple[NumberedShift, ...] = ()
    controls: tuple[ControlTest, ...] = ()
    records_lost: int = 0  # as far as restoring the journal could tell
    findings: tuple[Phrase, ...]  # what a reader must know before trusting the whole
    objections: Objections = field(default_factory=Objections)

    @property
    def selection(self) -> Phrase:
        return self.extract or phrase("export.whole_job")

    @property
    def subtitle(self) -> Phrase | None:
        """So that an extract is never taken for the whole."""
        return phrase("export.extract", selection=self.extract) if self.extract else None

    @cached_property
    def results(self) -> dict[str, list[tuple[ControlTest, ControlResult]]]:
        """The control tests' samples and points that hold, by the `pit_key` of their place."""
        by_place: dict[str, list[tuple[ControlTest, ControlResult]]] = {}
        for control in self.controls:
            for result in control.results:
                if result.holds:
                    by_place.setdefault(pit_key(result.place), []).append((control, result))
        return by_place


# It takes the pits one at a time, and its file is complete when its block is left. If it has nothing to say,
# it writes no file. The file's folder is temporary, and may be used for scratch files.
Document = Callable[[Path, ExportContext], AbstractContextManager[AddPit]]
