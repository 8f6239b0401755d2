"""Reads what holds for the whole of an export."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import corrected_site
from rampit_calc.works.pit.planning import adopted_reference
from rampit_journal import Chain, Journal
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.register import renumbered_pits
from rampit_reports.checks.journal import verify_site
from rampit_reports.checks.restoration import chains_with_losses
from rampit_reports.controls import controls_in_force
from rampit_reports.export.context import ExportContext
from rampit_reports.export.objections import Objections
from rampit_reports.export.selection import Registers, Selection, choose, read_shifts
from rampit_reports.source import overview_of
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Correction, Record, kinds_with
from rampit_schemas.records.job import TrialWaived
from rampit_schemas.records.office import Addendum
from rampit_schemas.records.pits import PitBegun
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import Lang, Phrase
from rampit_schemas.works.design import PlannedPit
from rampit_schemas.works.pit import GIVEN_UP, Pit


def read_context(
    site: Path, journal: Journal, lang: Lang, selection: Selection
) -> tuple[ExportContext, Iterator[Pit]]:
    """The chosen pits are read one at a time, while the journal is open."""
    index, objections = PitIndex(journal), Objections()
    overview, registers = overview_of(journal, index), index.registers
    schedule = journal.job.schedule
    shifts = tuple(shift for chain in journal.rigs for shift in read_shifts(chain))
    cancelled = {
        c.id: {k for k, pit in pits.items() if pit.status == "cancelled"} for c, pits in registers.items()
    }
    choice = choose(selection, shifts, registers, schedule)
    adoption, waiver = journal.latest("reference_adopted"), journal.latest("trial_waived")
    context = ExportContext(
        lang=lang,
        overview=overview,
        site=_config(SiteFolder(site), journal, objections),
        extract=choice.words,
        pits=sum(map(len, choice.ids.values())),
        unrammed=_unrammed(schedule, registers),
        trials=tuple(pit for chain in journal.rigs for pit in _trials(chain)),
        adoption=adoption,
        reference=adopted_reference(adoption),
        waiver=waiver.body if waiver and isinstance(waiver.body, TrialWaived) else None,
        shifts=tuple(replace(shift, pits=shift.pits - cancelled.get(shift.chain, set())) for shift in shifts),
        controls=controls_in_force(journal.of_kinds(*CONTROL_KINDS), index),
        records_lost=sum(chain.lost for chain in chains_with_losses(journal)),
        findings=(*_alterations(site), *overview.notices),
        objections=objections,
    )
    return context, _pits(choice.ids)


def _pits(ids: dict[Chain, list[int]]) -> Iterator[Pit]:
    for chain, of_chain in ids.items():
        yield from filter(None, map(chain.pit, of_chain))


def _config(folder: SiteFolder, journal: Journal, objections: Objections) -> SiteConfig | None:
    """The record holds all that a pit is judged by, so a slip in `site.toml` need not stop the export."""
    try:
        return corrected_site(folder.site(), journal.job.headers) if folder.site_file.exists() else None
    except RampitError as error:
        objections.add(error.phrase)
        return None


def _unrammed(schedule: Mapping[str, PlannedPit], registers: Registers) -> tuple[PlannedPit, ...]:
    begun = (summary for register in registers.values() for summary in register.values())
    standing = {summary.key for summary in begun if summary.status not in GIVEN_UP}
    return tuple(plan for key, plan in schedule.items() if key not in standing)


def _trials(chain: Chain) -> list[Pit]:
    """As they are marked now, which a correction may have changed."""
    starts = chain.of_kinds(*kinds_with(Trait.BEGINS))
    marked = {start.seq for start in starts if isinstance(start.body, PitBegun) and start.body.trial}
    addenda = chain.decisions.said_of_pits(chain.id)
    corrected = {
        *renumbered_pits(chain, 0),
        *(pit for pit, said in addenda.items() if any(map(_corrects, said))),
    }
    pits = filter(None, map(chain.pit, sorted((marked | corrected) & {start.seq for start in starts})))
    return [pit for pit in pits if pit.trial and pit.status != "cancelled"]


def _corrects(said: Record) -> bool:
    return isinstance(said.body, Addendum) and isinstance(said.body.body, Correction)


def _alterations(site: Path) -> list[Phrase]:
    """A head hash on paper would otherwise vouch for records that no longer match it."""
    return [finding.words for finding in verify_site(site).findings]
