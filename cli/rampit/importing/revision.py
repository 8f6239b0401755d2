"""Sets a file's pits against the journal, and writes what differs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from rampit_calc.planning import design_pit
from rampit_journal import read_journal
from rampit_journal.register import Listed
from rampit_journal.roll import Roll
from rampit_journal.schedules import office_schedule, schedule_in_force
from rampit_journal.stores import store_of
from rampit_schemas.decoding import quoted
from rampit_schemas.design import PlannedPit, pit_key
from rampit_schemas.errors import RefusedError
from rampit_schemas.folder import SiteFolder
from rampit_schemas.schedules import Schedule
from rampit_schemas.site import SiteConfig

Status = Literal["new", "changed", "unchanged", "kept"]
Plans = dict[str, PlannedPit]

_GIVEN_UP = ("abandoned", "backfilled")


@dataclass(frozen=True, slots=True)
class Entry:
    """A pit of the file. It is `kept` if it was begun to a design other than the file's.

    `in_force` and `other` have the site's defaults filled in. `other` is the design that gave way, or for a
    kept pit the file's.
    """

    status: Status
    plan: PlannedPit
    in_force: PlannedPit
    other: PlannedPit | None = None


@dataclass(frozen=True)
class Revision:
    """`absent` are the scheduled pits that the file does not name. They stay.

    `untold` are unchanged, but known from a rig alone, so the office has yet to give them to the others.
    """

    entries: list[Entry]
    absent: list[str]
    untold: frozenset[str] = frozenset()

    @property
    def to_write(self) -> tuple[PlannedPit, ...]:
        return tuple(
            entry.plan
            for entry in self.entries
            if entry.status in ("new", "changed") or (self.untold and pit_key(entry.plan.pit) in self.untold)
        )


def compare(schedule: Schedule, folder: SiteFolder, site: SiteConfig) -> Revision:
    scheduled, register, given_out = _recorded(folder)
    # A backfilled pit is rammed anew, to whatever the schedule says by then.
    begun = {key: pit.plan for key, pit in register.items() if pit.status != "backfilled"}
    filed = {pit_key(plan.pit): plan for plan in schedule.pits}
    absent = {key: plan for key, plan in scheduled.items() if key not in filed}
    gone = {key for key, pit in register.items() if pit.status in _GIVEN_UP and key not in filed}
    schedule.refuse_overlaps(site, [plan for key, plan in (absent | begun).items() if key not in gone])
    defaults = _Defaults(site)
    entries = [_entry(plan, scheduled.get(key), begun.get(key), defaults) for key, plan in filed.items()]
    untold = (key for key, plan in filed.items() if key not in begun and given_out.get(key) != plan)
    return Revision(entries, [plan.pit for plan in absent.values()], frozenset(untold))


def write(revision: Revision, folder: SiteFolder, source: Path) -> bool:
    if not (pits := revision.to_write):
        return False
    from rampit.sending import send
    from rampit_schemas.commands import ReviseSchedule

    send(folder, ReviseSchedule(pits=pits, source=quoted(source.name)))
    return True


def _recorded(folder: SiteFolder) -> tuple[Plans, dict[str, Listed], Plans]:
    """The schedule, the pits begun, and the schedule that is given out from this folder."""
    with read_journal(store_of(folder)) as journal:
        roll, scheduled = Roll(journal), schedule_in_force(journal)
        begun = {pit.key: pit for register in roll.registers.values() for pit in register.values()}
        begun |= {key: roll.standing.get(key, claims[0]).listed for key, claims in roll.claims.items()}
        serves_one_rig = folder.rig_file.exists() and len(journal.rigs) <= 1
        return scheduled, begun, scheduled if serves_one_rig else office_schedule(journal)


class _Defaults:
    """Fills a plan in as beginning the pit would."""

    def __init__(self, site: SiteConfig) -> None:
        self._site = site
        self._by_particulars: dict[tuple[object, ...], dict[str, object]] = {}

    def fill(self, plan: PlannedPit) -> PlannedPit:
        particulars = (plan.kind, plan.rammer, plan.depth_m, plan.stone_m3)
        if particulars not in self._by_particulars:
            designed = design_pit(plan, self._site, None, None).plan
            self._by_particulars[particulars] = designed.model_dump(
                include={"kind", "rammer", "depth_m", "stone_m3"}
            )
        return plan.model_copy(update=self._by_particulars[particulars])

    def fill_earlier(self, plan: PlannedPit) -> PlannedPit:
        try:
            return self.fill(plan)
        except RefusedError:  # its rammer or kind has since left site.toml
            return plan


def _entry(
    plan: PlannedPit, scheduled: PlannedPit | None, begun: PlannedPit | None, defaults: _Defaults
) -> Entry:
    filled = defaults.fill(plan)
    if begun:
        return Entry("unchanged", plan, begun) if begun == filled else Entry("kept", plan, begun, filled)
    if scheduled is None:
        return Entry("new", plan, filled)
    if scheduled == plan:
        return Entry("unchanged", plan, filled)
    return Entry("changed", plan, filled, defaults.fill_earlier(scheduled))
