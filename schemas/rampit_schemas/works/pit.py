"""A pit as its records show it. None means unknown.

Only the fold in `rampit_calc` makes these.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from rampit_schemas.records import Origin, Record, kinds_with
from rampit_schemas.records.blows import Gap, Unmeasured
from rampit_schemas.records.job import Alarm, Note, ShiftOpened
from rampit_schemas.records.pits import CentreMeasured, Finding, Outcome, PitApproved, Surveyed, Verdict
from rampit_schemas.records.traits import Trait
from rampit_schemas.records.upkeep import SPOILS_COUNT, Lack
from rampit_schemas.works.advice import StoredAdvice
from rampit_schemas.works.control_tests import ControlPoint, ControlSample
from rampit_schemas.works.design import PASSES, PitDesign, PlannedPit, Rammer, StageKind, StageRule
from rampit_schemas.works.pit_events import Amendment, HeaderCorrection, PitReopening, ShiftHandover
from rampit_schemas.works.trial import LoadTest, Shaft

Status = Literal["open"] | Outcome | Literal["cancelled"]
GIVEN_UP: tuple[Status, ...] = ("backfilled", "cancelled")  # such a pit has given its number up
DepthSource = Literal["sensor", "level", "typed"]
Unknown = Unmeasured | Literal["awaited", "by_hand", "not_seated", "no_zero", "jump"]
PitState = Verdict | Literal["approved", "abandoned", "open", "left"]
Rule = Literal[
    "depth", "refusal", "stages", "stone", "one_standing", "finishing", "record",
    "portion", "portions", "fill", "idle_stone", "filled", "deepening",
    "zero", "floor", "readings", "rise", "above_floor", "sensors", "outvoted", "survey", "surveys",
    "leap", "tilt", "weight", "strays", "struck_out", "schedule", "design", "corrected_twice", "unreadable",
    "centre", "moisture", "frost", "floor_prepared", "floor_level", "control",
]  # fmt: skip
ABANDONED = Finding(rule="abandoned")
ENTRY_KINDS = frozenset(kinds_with(Trait.ENTRY))


@dataclass(slots=True, kw_only=True)
class PitBlow:
    """`depth_m` is the level's where there is a shot; `sensor_depth_m` is then what the sensors gave.

    `unknown` says why the set or the depth is None, and `sigma_m` is the depth's standard uncertainty.
    `found_depth_m` was measured after a gap that followed the blow, so other blows may have made it.
    """

    seq: int
    number: int
    stage: StageKind
    time: datetime
    time_doubtful: bool = False
    cycle_s: float | None = None  # since the blow before, unless the recording broke off between them
    uptime_s: float
    origin: Origin
    drop_m: float | None = None
    energy_kj: float | None = None
    lifted_kn: float | None = None
    pull_kn: float | None = None
    set_m: float | None = None
    set_source: DepthSource | None = None
    depth_m: float | None = None
    sigma_m: float | None = None
    depth_source: DepthSource | None = None
    sensor_depth_m: float | None = None
    height_m: float | None = None  # of the bottom, comparable with the others of its `frame`
    frame: int = 0
    found_depth_m: float | None = None
    found_source: DepthSource | None = None
    unknown: Unknown | None = None
    awaited: bool = False
    one_sensor: bool = False  # counted with the other one dead, which can miss or invent a blow
    advice: StoredAdvice | None = None
    rammer: Rammer

    @property
    def depth_after_m(self) -> float | None:
        """Of the bottom on which the next recorded blow falls."""
        return self.depth_m if self.found_depth_m is None else self.found_depth_m

    @property
    def sank_unseen(self) -> bool:
        """After a gap the bottom was found deeper than this blow had left it, so blows are missing."""
        return self.found_depth_m is not None and self.depth_m is not None

    @property
    def source_after(self) -> DepthSource | None:
        return self.found_source or self.depth_source


@dataclass(slots=True, kw_only=True)
class PitShot:
    """`blow` is the blow that it follows: None on the floor, or before a stage's first blow.

    `repeat_m` is how far it lies from an earlier reading of the same zero or bottom. An `impossible` one puts
    a rammed bottom above the floor.
    """

    seq: int
    time: datetime
    time_doubtful: bool = False
    on: Literal["zero", "rammer", "floor", "bottom"]
    source: DepthSource
    blow: int | None = None
    readings_m: tuple[float, ...] = ()
    depth_m: float | None = None
    tilt_deg: float | None = None
    disagreement_m: float | None = None
    sigma_m: float | None = None
    repeat_m: float | None = None
    repeat_sigma_m: float | None = None
    impossible: bool = False


@dataclass(slots=True, kw_only=True)
class Stage:
    seq: int
    rule: StageRule
    begun: datetime
    begun_doubtful: bool = False
    material: str = ""
    dug_out: bool = False
    start_depth_m: float | None = None
    struck_out_m: float = 0.0  # by which blows that are struck out sank it after its last depth
    superseded: bool = False  # by a pass that was rammed again
    blows: list[PitBlow] = field(default_factory=list)

    @property
    def kind(self) -> StageKind:
        return self.rule.kind

    @property
    def depth_m(self) -> float | None:
        return self.blows[-1].depth_after_m if self.blows else self.start_depth_m

    @property
    def last_set_m(self) -> float | None:
        """Unknown if blows that are not on record may have come last."""
        return self.blows[-1].set_m if self.blows and self.blows[-1].found_depth_m is None else None


@dataclass(frozen=True, slots=True)
class Check:
    """One rule held against one measurement. `stage` counts from 1, and `about` is a report or a blow."""

    rule: Rule
    verdict: Verdict
    measured: float | None = None
    allowed: float | None = None
    stage: int | None = None
    about: str = ""
    approved: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class PitTest:
    """What one entry of a control test found at one place. `entry` is the hash of its record.

    It is `replaced` by a later entry of its report, or `dropped` if it failed and that entry lacks the place.
    """

    entry: str
    kind: str = "density_tested"
    report: str
    time: datetime
    time_doubtful: bool = False
    verdict: Verdict
    measured: tuple[ControlSample | ControlPoint, ...] = ()
    retest_of: str | None = None
    state: Literal["holds", "retested", "replaced", "dropped", "withdrawn", "uncounted"] = "holds"
    retested_by: str | None = None
    approval: PitApproved | None = None  # of the test itself
    decisions: tuple[Record, ...] = ()  # its approval and its withdrawal


@dataclass(slots=True, kw_only=True)
class RaisedAlarm:
    seq: int
    time: datetime
    time_doubtful: bool = False
    alarm: Alarm
    pit: str | None = None
    acknowledged_by: str | None = None


@dataclass(slots=True, kw_only=True)
class Pit:
    """`checks` are of the pit itself, `wider_checks` of its shifts and centre, `test_checks` of its tests.

    Their `findings` give the verdict. A pit that release 0.1.0 began keeps the verdict of that release's
    `checks`, and today's stand beside them in `added_checks`.
    """

    work: str = "pit"  # the name of its kind of work
    id: int
    chain: str
    rig: str
    simulated: bool
    design: PitDesign
    trial: bool
    begun: datetime
    begun_doubtful: bool = False
    rammer: Rammer
    stages: list[Stage]
    status: Status = "open"
    closed: datetime | None = None
    closed_doubtful: bool = False
    closing_reason: str = ""
    standings: int = 1
    shift_id: int | None = None
    shift: ShiftOpened | None = None
    later_shifts: list[ShiftOpened] = field(default_factory=list)
    handovers: list[ShiftHandover] = field(default_factory=list)
    reopenings: list[PitReopening] = field(default_factory=list)
    floor_level_m: float | None = None
    floor_was_shot: bool = False
    scheduled: PlannedPit | None = None  # its row of the schedule in force
    shots: list[PitShot] = field(default_factory=list)
    zero_lost: bool = False
    bottom_unsure: bool = False  # since a gap, and only a shot can settle it
    lacks: tuple[Lack, ...] = ()  # since a salvage of the journal
    depth_lost: bool = False  # with those records, and not measured since
    shot_asked: bool = False
    shot_due: bool = False
    held: bool = False
    centre: CentreMeasured | None = None  # the last of `centres`
    centres: list[CentreMeasured] = field(default_factory=list)
    moisture_pct: float | None = None
    water_m3: float | None = None
    concreted: datetime | None = None
    concreted_doubtful: bool = False
    approval: PitApproved | None = None  # the last one, as it was entered
    approvals: list[PitApproved] = field(default_factory=list)  # each with its findings
    shaft: Shaft | None = None
    load_tests: list[LoadTest] = field(default_factory=list)
    surveys: list[Surveyed] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    entries: list[Record] = field(default_factory=list)  # those of `ENTRY_KINDS` that are not struck out
    struck_after: list[int] = field(default_factory=list)  # stray blows that seem to have fallen in it
    gaps: list[Gap] = field(default_factory=list)
    alarms: list[RaisedAlarm] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)
    header_corrections: list[HeaderCorrection] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    wider_checks: list[Check] = field(default_factory=list)
    tests: list[PitTest] = field(default_factory=list)  # oldest first, with those that no longer hold
    test_checks: list[Check] = field(default_factory=list)
    added_checks: list[Check] = field(default_factory=list)
    verdict: Verdict = "not_checked"
    state: PitState = "open"

    @property
    def findings(self) -> list[Check]:
        """What keeps it from conforming. A wider rule that nobody measured is only `owed`."""
        wider = (check for check in self.wider_checks if check.verdict == "deviates")
        return [check for check in (*self.checks, *wider, *self.test_checks) if check.verdict != "conforms"]

    @property
    def owed(self) -> list[Check]:
        """What a commission will still ask for."""
        return [check for check in self.wider_checks if check.verdict == "not_checked"]

    @property
    def is_pile(self) -> bool:
        return self.design.plan.kind == "pile"

    @property
    def number(self) -> str:
        return self.design.plan.pit

    @property
    def design_depth_m(self) -> float | None:
        return self.design.plan.depth_m

    @property
    def stage(self) -> Stage:
        return self.stages[-1]

    @property
    def blows(self) -> list[PitBlow]:
        return [blow for stage in self.stages for blow in stage.blows]

    @property
    def has_doubtful_times(self) -> bool:
        timed: list[PitBlow | PitShot] = [*self.blows, *self.shots]
        ends = (self.closed_doubtful, self.concreted_doubtful, *(s.begun_doubtful for s in self.stages))
        return any(ends) or any(each.time_doubtful for each in timed)

    @property
    def ramming_blows(self) -> int:
        return sum(len(stage.blows) for stage in self.stages if stage.kind != "finish")

    @property
    def blow_count(self) -> int | None:
        """The ramming blows, unless the journal has lost some, or a correction of them."""
        return self.ramming_blows if SPOILS_COUNT.isdisjoint(self.lacks) else None

    @property
    def depth_m(self) -> float | None:
        """The ramming depth: the bottom at the end of the last pass that was rammed."""
        rammed = [stage for stage in self.stages if stage.kind in PASSES and stage.blows]
        return rammed[-1].depth_m if rammed and not self.depth_lost else None

    @property
    def bottom_level_m(self) -> float | None:
        """As surveyed afterwards, or else from the floor's level and the depth after the last blow."""
        if surveyed := [s.point.level_m for s in self.surveys if s.point.level_m is not None]:
            return surveyed[-1]
        depth_m = None if self.stage.dug_out else self.stage.depth_m
        return None if self.floor_level_m is None or depth_m is None else self.floor_level_m - depth_m

    @property
    def stone_m3(self) -> float:
        return sum(stage.rule.volume_m3 or 0.0 for stage in self.stages if stage.kind == "portion")

    @property
    def rammed_again(self) -> list[PitReopening]:
        """The reopenings that were followed by a ramming blow."""
        rammed = [place for place, stage in enumerate(self.stages) if stage.blows and stage.kind != "finish"]
        return [each for each in self.reopenings if rammed and rammed[-1] >= each.stages]

    @property
    def next_stage(self) -> StageRule | None:
        """The first stage of the design that has not been begun. Ramming on calls for finishing again."""
        left = list(self.design.stages)
        for stage in self.stages:
            if same := next((rule for rule in left if rule.kind == stage.kind != "finish"), None):
                left.remove(same)
        return left[0] if left and self.stage.kind != "finish" else None
