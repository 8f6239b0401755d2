"""Gathers what a card is worked from. A site needs only its `site.toml`."""

from pathlib import Path

from rampit_calc.design.card import Card, Case, design_card
from rampit_journal import read_journal
from rampit_journal.schedules import schedule_in_force
from rampit_journal.stores import store_of
from rampit_schemas.decoding import quoted
from rampit_schemas.design import PlannedPit, pit_key
from rampit_schemas.errors import RampitError
from rampit_schemas.folder import SiteFolder
from rampit_schemas.records.works import ReferenceAdopted


def read_card(path: Path, pit: str | None = None) -> Card:
    folder = SiteFolder(path)
    site, rig = folder.site(), folder.rig() if folder.rig_file.exists() else None
    with read_journal(store_of(folder)) as journal:
        schedule = schedule_in_force(journal)
        chain = journal.chain_of(rig.name) if rig else journal  # where this rig's daemon would look
        adopted = chain.latest("reference_adopted") if chain else None
    case = Case(
        site,
        pit=None if pit is None else _scheduled(schedule, pit),
        crane_capacity_t=rig.crane_capacity_t if rig else None,
        reference=adopted.body.reference if adopted and isinstance(adopted.body, ReferenceAdopted) else None,
        trial_simulated=adopted is not None and adopted.simulated,
    )
    return design_card(case, schedule.values())


def _scheduled(schedule: dict[str, PlannedPit], pit: str) -> PlannedPit:
    if pit_key(pit) not in schedule:
        raise RampitError("design_card.not_scheduled", pit=quoted(pit))
    return schedule[pit_key(pit)]
