"""Which of a package's pits have changed since it was exported, by whom and when."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rampit_calc.works.control_tests import CONTROL_KINDS, tests_by_place
from rampit_calc.works.header import header_changes
from rampit_calc.works.job import JobFacts
from rampit_calc.works.kinds import fold_pit
from rampit_journal import Journal
from rampit_journal.read.chain import request_of
from rampit_journal.read.earlier import EarlierChain
from rampit_reports.export.delivery import Manifest, ManifestPit, manifest_pit
from rampit_reports.source import overview_of
from rampit_reports.works_journal.facts import Facts, inert
from rampit_schemas.clock import marked
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record, kinds_with
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.records.office import ConflictSettled
from rampit_schemas.records.pits import RammedAgain
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import Lang, Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit

_ADDS_ONLY = Trait.REMARK | Trait.DETAIL  # notes, warnings, the concreting: what was printed still holds
_ONE_A_PIT = ("concreted", "shaft_sampled")  # so a second takes the place of the one that was printed


@dataclass(frozen=True)
class LaterChange:
    """`by` is who signed it, or else the rig or office that recorded it."""

    time: datetime
    time_doubtful: bool
    by: str
    what: Phrase


@dataclass(frozen=True)
class OutdatedPit:
    """With no `changes`, the same records are judged otherwise now."""

    rig: str
    then: ManifestPit
    now: ManifestPit
    changes: list[LaterChange]

    def lines(self) -> Iterator[Phrase]:
        number = self.then.pit
        renamed = (
            number if number == self.now.pit else phrase("outdated.renamed", old=number, new=self.now.pit)
        )
        yield phrase("outdated.pit", pit=renamed, rig=self.rig, then=_shown(self.then), now=_shown(self.now))
        for change in self.changes:
            at = marked(change.time, change.time_doubtful)
            yield phrase("outdated.change", at=at, by=change.by, what=change.what)
        if not self.changes:
            yield phrase("outdated.disputed" if self.then.conflict != self.now.conflict else "outdated.rules")

    def facts(self, lang: Lang) -> Facts:
        changes = [
            {
                "time": change.time.isoformat(timespec="milliseconds"),
                "time_doubtful": change.time_doubtful,
                "by": change.by,
                "message": change.what.render(lang),
            }
            for change in self.changes
        ]
        then, now = (each.model_dump(exclude={"chain", "id"}) for each in (self.then, self.now))
        return {"pit": self.then.pit, "rig": self.rig, "then": then, "now": now, "changes": changes}


def _shown(pit: ManifestPit) -> Phrase:
    verdict = phrase(f"words.verdict_{pit.verdict}")
    if pit.status != "done":
        return phrase("outdated.with_status", verdict=verdict, status=phrase(f"words.status_{pit.status}"))
    return phrase("outdated.approved", verdict=verdict) if pit.approved else verdict


class PackageComparison:
    """A package that is whole, beside a journal that holds its heads."""

    def __init__(self, folder: Path, manifest: Manifest, journal: Journal) -> None:
        self._folder, self._manifest, self._journal = folder, manifest, journal
        self._overview = overview_of(journal)
        self._heads = {head.chain: head.records for head in manifest.chains}
        said = journal.of_kinds(*kinds_with(Trait.LATEST_HOLDS | Trait.DECISION), *CONTROL_KINDS)
        self._said_later = {r.hash: r for r in said if r.seq > self._heads.get(r.chain, 0)}
        self._rigs = {chain.id for chain in (*journal.chains, *journal.held_back) if chain.role == "rig"}
        revisions = [record for record in said if isinstance(record.body, ScheduleRevised)]
        self._first_revision = revisions[:1] if all(r.hash in self._said_later for r in revisions) else []
        self._naming: dict[str, list[Record]] = defaultdict(list)  # by `pit_key`
        for record in self._said_later.values():
            for number in _numbers_in(record):
                self._naming[pit_key(number)].append(record)

    def outdated(self) -> Iterator[OutdatedPit]:
        chains = {chain.id: chain for chain in (*self._journal.rigs, *self._journal.held_back)}
        printed = self._manifest.printed
        for then in self._printed_by_release() if printed is None else printed:
            if (chain := chains.get(then.chain)) is None or not (records := chain.pit_records(then.id)):
                raise RampitError("listing.no_such_pit", pit=then.pit)
            pit = fold_pit(records, self._journal.job)
            now, changes = manifest_pit(pit, self._overview), list(self._own_changes(pit, records))
            if now != then:
                changes += self._job_changes(pit)
            if changes or now != then:
                yield OutdatedPit(chain.rig, then, now, sorted(changes, key=lambda change: change.time))

    def _printed_by_release(self) -> Iterator[ManifestPit]:
        """Its manifest names no pits. `blows.csv` tells an extract's, and their records how they stood."""
        tests = (r for r in self._journal.of_kinds(*CONTROL_KINDS) if r.hash not in self._said_later)
        job, listed = JobFacts(self._journal.job.schedule, tests_by_place(tests)), self._listed_blows()
        empty = self._manifest.pits > len({(row["rig"], row["pit"]) for row in listed.values()})
        for chain in self._journal.rigs:
            for pit in filter(None, map(EarlierChain(chain, self._is_later, job).pit, chain.pit_ids())):
                then, blows = manifest_pit(pit, self._overview), pit.blows
                if row := blows and listed.get((inert(pit.rig), inert(pit.number), str(blows[0].seq))):
                    yield then.model_copy(update={"conflict": row.get("conflict") or None})
                elif empty and not blows:  # it may be one of those that have no row
                    yield then

    def _listed_blows(self) -> dict[tuple[str, str, str], dict[str, str]]:
        """The row of each pit's first blow."""
        try:
            with (self._folder / "blows.csv").open(encoding="utf-8-sig", newline="") as file:
                rows = (row for row in csv.DictReader(file) if row["blow"] == "1")
                return {(row["rig"], row["pit"], row["record"]): row for row in rows}
        except (OSError, ValueError, KeyError, csv.Error) as error:
            raise RampitError("file.unreadable", file=self._folder / "blows.csv", cause=error) from None

    def _is_later(self, record: Record) -> bool:
        """An office's records come with a pit under other numbers, so they go by their hashes."""
        if record.chain in self._rigs:
            return record.seq > self._heads.get(record.chain, 0)
        return record.hash in self._said_later

    def _own_changes(self, pit: Pit, records: list[Record]) -> Iterator[LaterChange]:
        later = list(filter(self._is_later, records))
        replaced = {r.body.kind for r in records if r.body.kind in _ONE_A_PIT and not self._is_later(r)}
        amendments, work = {fix.seq: fix for fix in pit.amendments}, []
        for record in (r for r in later if _ADDS_ONLY not in r.body.traits or r.body.kind in replaced):
            if fix := amendments.get(record.seq):
                yield _change(record, phrase("header.changes", changes=fix.change, reason=fix.reason))
            elif isinstance(body := record.body, RammedAgain):
                yield _change(record, phrase("outdated.rammed_again", reason=body.reason))
            elif Trait.ENTRY not in body.traits:
                work.append(record)
            elif all(header.entry != record.hash for header in pit.header_corrections):
                yield _change(record, phrase("outdated.entered", what=phrase(f"correction.a_{body.kind}")))
        corrections = {request_of(record) for record in later if record.seq in amendments}
        if work := [record for record in work if request_of(record) not in corrections]:
            yield _change(work[-1], phrase("outdated.worked_on", n=len(work)))
        for header in pit.header_corrections:
            if header.entry in self._said_later or any(header.entry == record.hash for record in later):
                what = phrase("outdated.header", changes=header_changes(header))
                yield LaterChange(header.time, header.time_doubtful, header.author, what)

    def _job_changes(self, pit: Pit) -> Iterator[LaterChange]:
        """Those that name the pit. A first schedule bears also on the pits that it leaves out."""
        named = self._naming.get(pit_key(pit.number), [])
        if not pit.scheduled and not pit.trial:
            named = [*named, *self._first_revision]
        for record in named:
            yield _change(record, phrase(f"outdated.{record.body.kind}"))
        for test in pit.tests:
            if entry := self._said_later.get(test.entry):
                yield _change(entry, phrase("outdated.tested", report=test.report))
            for decision in (each for each in test.decisions if each.hash in self._said_later):
                yield _change(decision, phrase(f"outdated.{decision.body.kind}", report=test.report))


def _numbers_in(record: Record) -> list[str]:
    if isinstance(record.body, ScheduleRevised):
        return [plan.pit for plan in record.body.pits]
    return [record.body.number] if isinstance(record.body, ConflictSettled) else []


def _change(record: Record, what: Phrase) -> LaterChange:
    signed = vars(record.body)
    by = signed.get("author") or signed.get("designer") or record.rig
    return LaterChange(record.time, record.time_doubtful, by, what)
