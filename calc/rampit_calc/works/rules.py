"""What a kind of work must answer for. `kinds` applies these rules, and says what each one gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from rampit_calc.works.pit.fold import Step
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records.job import Alarm
from rampit_schemas.works.advice import Advice, AdviceReason, Forecast
from rampit_schemas.works.design import PitDesign, PlannedPit
from rampit_schemas.works.pit import Check, Pit
from rampit_schemas.works.spec import WorkSpec
from rampit_schemas.works.trial import Reference


@dataclass(frozen=True, kw_only=True)
class WorkRules:
    """None has a default, so that no kind is judged by the pit's rules unless it asks for them."""

    spec: WorkSpec
    design: Callable[[PlannedPit, SiteConfig, float | None, Reference | None], PitDesign]
    steps: Mapping[type, Step]  # of the fold, by the class of a record's body
    checks: Callable[[Pit], list[Check]]  # which give its verdict
    wider_checks: Callable[[Pit], list[Check]]
    advice: Callable[[Pit, bool], Advice]  # for open work that is not held; told whether sensors give depths
    stage_end: Callable[[Pit], AdviceReason | None]
    forecast: Callable[[Pit, Sequence[tuple[tuple[int, float], ...]]], Forecast | None]
    alarms: Callable[[Pit], Iterable[Alarm]]  # all that its records call for, raised already or not
    journal_row: Callable[[Pit], JournalRow]
