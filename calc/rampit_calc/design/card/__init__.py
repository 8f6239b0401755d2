"""A site's design card: what the crew works to, and the checks behind it."""

from collections.abc import Iterable
from dataclasses import dataclass

from rampit_calc.design.card.case import CardLine, Case
from rampit_calc.design.card.checks import checks_of
from rampit_calc.design.card.orders import orders_of
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import Job, PlannedPit

Entry = CardLine  # its released name

__all__ = ["Card", "CardLine", "Case", "Entry", "design_card"]


@dataclass(frozen=True)
class Card:
    """`pit` is None on the card of the site's usual pit."""

    job: Job
    pit: str | None
    orders: tuple[CardLine, ...]
    checks: tuple[CardLine, ...]
    warnings: tuple[Phrase, ...]


def design_card(case: Case, schedule: Iterable[PlannedPit] = ()) -> Card:
    orders, checks = tuple(orders_of(case)), tuple(checks_of(case))
    warnings = [warning for entry in (*orders, *checks) for warning in entry.warnings]
    if case.reference and case.trial_simulated:
        warnings.insert(0, phrase("design_card.simulated_trial", pit=case.reference.pit))
    if case.pit is None and (others := sum(not Case(case.site, pit).is_usual for pit in schedule)):
        warnings.append(phrase("design_card.other_pits", n=others))
    return Card(case.site.job, case.pit.pit if case.pit else None, orders, checks, tuple(warnings))
