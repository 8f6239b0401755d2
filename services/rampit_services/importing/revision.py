"""Sets a file's pits against the journal, writes what differs, and says what was done."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rampit_calc.works.kinds import design_pit
from rampit_journal import read_journal
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.register import PitSummary
from rampit_journal.read.schedules import office_schedule, schedule_in_force
from rampit_journal.store.location import store_of
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RefusedError
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.kinds import OWN_COLUMNS
from rampit_schemas.works.pit import GIVEN_UP
from rampit_services.importing.schedule import Schedule

if TYPE_CHECKING:
    from rampit_services.entries.sending import CommandSender

Status = Literal["new", "changed", "unchanged", "kept"]
Plans = dict[str, PlannedPit]

_NO_FOOTING = ("abandoned", *GIVEN_UP)
_MOST_ABSENT_SHOWN = 10
_STATUSES: dict[Status, str] = {
    "new": "schedule.new",
    "changed": "schedule.changed",
    "unchanged": "schedule.unchanged",
    "kept": "schedule.kept",
}
_FIELDS = {
    "pit": "schedule.pit",
    "north_m": "schedule.north",
    "east_m": "schedule.east",
    "depth_m": "schedule.depth",
    "floor_level_m": "schedule.floor",
    "rammer": "schedule.rammer",
    "kind": "schedule.kind",
    **{column.name: column.meaning or column.name for column in OWN_COLUMNS},
}
_PARTICULARS = ("kind", "rammer", "depth_m", *(column.name for column in OWN_COLUMNS))


@dataclass(frozen=True, slots=True)
class ImportedPit:
    """A pit of the file. It is `kept` if it was begun to a design other than the file's.

    `in_force` and `other` have the site's defaults filled in. `other` is the design that gave way, or for a
    kept pit the file's.
    """

    status: Status
    plan: PlannedPit
    in_force: PlannedPit
    other: PlannedPit | None = None


@dataclass(frozen=True)
class ScheduleChange:
    """`absent` are the scheduled pits that the file does not name. They stay.

    `untold` are unchanged, but known from a rig alone, so the office has yet to give them to the others.
    Or they were begun, and the schedule has another row for them or none: the verdict goes by that row.
    """

    entries: list[ImportedPit]
    absent: list[str]
    untold: frozenset[str] = frozenset()

    @property
    def to_write(self) -> tuple[PlannedPit, ...]:
        return tuple(
            entry.plan
            for entry in self.entries
            if entry.status in ("new", "changed") or (self.untold and pit_key(entry.plan.pit) in self.untold)
        )


def compare(schedule: Schedule, folder: SiteFolder, site: SiteConfig) -> ScheduleChange:
    scheduled, register, given_out = _recorded(folder)
    # A pit that gave its number up is rammed anew, to whatever the schedule says by then.
    begun = {key: pit.plan for key, pit in register.items() if pit.status not in GIVEN_UP}
    filed = {pit_key(plan.pit): plan for plan in schedule.pits}
    absent = {key: plan for key, plan in scheduled.items() if key not in filed}
    gone = {key for key, pit in register.items() if pit.status in _NO_FOOTING and key not in filed}
    schedule.refuse_overlaps(site, [plan for key, plan in (absent | begun).items() if key not in gone])
    defaults = _Defaults(site)
    entries = [_entry(plan, scheduled.get(key), begun.get(key), defaults) for key, plan in filed.items()]
    untold = (
        key for key, plan in filed.items() if (scheduled if key in begun else given_out).get(key) != plan
    )
    return ScheduleChange(entries, [plan.pit for plan in absent.values()], frozenset(untold))


def write(revision: ScheduleChange, sender: "CommandSender", source: Path) -> None:
    from rampit_schemas.api.commands import ReviseSchedule

    sender.send(ReviseSchedule(pits=revision.to_write, source=quoted(source.name)))


def _recorded(folder: SiteFolder) -> tuple[Plans, dict[str, PitSummary], Plans]:
    """The schedule, the pits begun, and the schedule that is given out from this folder."""
    with read_journal(store_of(folder)) as journal:
        index, scheduled = PitIndex(journal), schedule_in_force(journal)
        begun = {pit.key: pit for register in index.registers.values() for pit in register.values()}
        begun |= {key: index.standing.get(key, claims[0]).summary for key, claims in index.claims.items()}
        serves_one_rig = folder.rig_file.exists() and len(journal.rigs) <= 1
        return scheduled, begun, scheduled if serves_one_rig else office_schedule(journal)


class _Defaults:
    """Fills a plan in as beginning the pit would."""

    def __init__(self, site: SiteConfig) -> None:
        self._site = site
        self._by_particulars: dict[tuple[object, ...], dict[str, object]] = {}

    def fill(self, plan: PlannedPit) -> PlannedPit:
        particulars = attrgetter(*_PARTICULARS)(plan)
        if particulars not in self._by_particulars:
            designed = design_pit(plan, self._site, None, None).plan
            self._by_particulars[particulars] = designed.model_dump(include=set(_PARTICULARS))
        return plan.model_copy(update=self._by_particulars[particulars])

    def fill_earlier(self, plan: PlannedPit) -> PlannedPit:
        try:
            return self.fill(plan)
        except RefusedError:  # its rammer or kind has since left site.toml
            return plan


def _entry(
    plan: PlannedPit, scheduled: PlannedPit | None, begun: PlannedPit | None, defaults: _Defaults
) -> ImportedPit:
    filled = defaults.fill(plan)
    if begun:
        return (
            ImportedPit("unchanged", plan, begun)
            if begun == filled
            else ImportedPit("kept", plan, begun, filled)
        )
    if scheduled is None:
        return ImportedPit("new", plan, filled)
    if scheduled == plan:
        return ImportedPit("unchanged", plan, filled)
    return ImportedPit("changed", plan, filled, defaults.fill_earlier(scheduled))


def change_facts(
    schedule: Schedule, revision: ScheduleChange, written: bool, lang: Lang
) -> dict[str, object]:
    return {
        "pits": [_pit_as_json(entry) for entry in revision.entries],
        "absent": revision.absent,
        "written": written,
        "notes": [note.render(lang) for note in schedule.notes],
    }


def _pit_as_json(entry: ImportedPit) -> dict[str, object]:
    fields = {**entry.in_force.model_dump(), "status": entry.status}
    if entry.other:
        fields["in_file" if entry.status == "kept" else "was"] = entry.other.model_dump()
    return fields


def change_text(schedule: Schedule, revision: ScheduleChange, written: bool, lang: Lang) -> str:
    """The list may be long, so how the file was read and the outcome come after it."""
    closing = (schedule.notes, _outcome(revision, written))
    return "\n\n".join(
        [_table(revision.entries, lang), *("\n".join(p.render(lang) for p in part) for part in closing)]
    )


def _table(entries: list[ImportedPit], lang: Lang) -> str:
    rows = [text("schedule.headings", lang).split("|"), *(_cells(entry.in_force, lang) for entry in entries)]
    plain = {status: text(_STATUSES[status], lang) for status in {e.status for e in entries if not e.other}}
    remarks = ["", *(_difference(e, e.other, lang) if e.other else plain[e.status] for e in entries)]
    name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(name_width), *map(str.rjust, rest, widths), remark]).rstrip()
        for (name, *rest), remark in zip(rows, remarks, strict=True)
    )


def _cells(plan: PlannedPit, lang: Lang) -> list[str]:
    lengths = (number(length_m, lang, ".3f") for length_m in (plan.north_m, plan.east_m, plan.depth_m))
    return [plan.pit, *lengths, plan.kind or UNKNOWN, plan.rammer or UNKNOWN]


def _difference(entry: ImportedPit, plan: PlannedPit, lang: Lang) -> str:
    now, other = entry.in_force.model_dump(), plan.model_dump()
    differing = tuple(_value(key, other[name]) for name, key in _FIELDS.items() if now[name] != other[name])
    return text(_STATUSES[entry.status] if differing else "schedule.restated", lang, values=differing)


def _value(key: str, value: float | str | None) -> Phrase:
    if isinstance(value, float):
        return phrase("schedule.named_number", name=phrase(key), value=value)
    return phrase("schedule.named_text", name=phrase(key), value=value or UNKNOWN)


def _outcome(revision: ScheduleChange, written: bool) -> Iterator[Phrase]:
    counts = Counter(entry.status for entry in revision.entries)
    yield phrase(
        "schedule.counts", n=len(revision.entries), **{status: counts[status] for status in _STATUSES}
    )
    if counts["kept"]:
        yield phrase("schedule.begun_stay")
    if absent := revision.absent:
        shown = ", ".join(absent[:_MOST_ABSENT_SHOWN] + ["…"] * (len(absent) > _MOST_ABSENT_SHOWN))
        yield phrase("schedule.absent", n=len(absent), pits=shown)
    if written:
        yield phrase("schedule.written")
    else:
        yield phrase("schedule.dry_run" if revision.to_write else "schedule.nothing_to_write")
