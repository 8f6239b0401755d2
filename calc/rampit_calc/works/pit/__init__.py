"""A pit's state as a pure fold of its records."""

from collections.abc import Sequence

from rampit_calc.works.pit.checks import pit_checks, wider_checks
from rampit_calc.works.pit.fold import STEPS, fold_records
from rampit_calc.works.verdict import own_verdict
from rampit_schemas.records import Record
from rampit_schemas.works.pit import Pit


def fold_pit(records: Sequence[Record]) -> Pit:
    """`records` are one pit's, in order, with those that they refer to: shift, set-ups, assigned blows."""
    pit = fold_records(records, STEPS)
    pit.checks, pit.wider_checks = pit_checks(pit), wider_checks(pit)
    pit.verdict = own_verdict(pit)
    return pit


__all__ = ["fold_pit"]
