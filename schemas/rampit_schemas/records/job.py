"""Records of the rig, its clock, the shift and the job."""

from typing import Annotated, Literal

from pydantic import Field

from rampit_schemas.base import FilledLine, Line, Model, Name, Stored
from rampit_schemas.records.blows import StaffHeight
from rampit_schemas.records.rig import StoredRigConfig
from rampit_schemas.records.traits import RecordBody, Trait
from rampit_schemas.works.control_tests import Area, DensityLimits, Points, RefusalLimits, Samples
from rampit_schemas.works.design import Elevation, Moisture, PlannedPit
from rampit_schemas.works.trial import Reference

ChainRole = Literal["rig", "office"]
Sensor = Literal["load", "position"]
AirTemperature = Annotated[float, Field(ge=-70, le=70)]
AlarmCode = Literal[
    "drop_off",
    "wrong_weight",
    "pull_high",
    "refusal_short",
    "sets_growing",
    "few_blows",
    "many_blows",
    "overshoot",
    "tilt",
    "centre_off",
    "left_unfinished",
    "moisture",
    "frozen_ground",
    "water_in_frost",
    "level_disagrees",
    "depth_lost",
    "weak_blow",
    "journal_restored",
    "records_lost",
    "pit_incomplete",
]
Cause = Literal["unset", "behind", "was_off", "jumped", "confirmed"]


class Boot(Model):
    """One spell of the computer being on, and how long ago it began.

    `time_kept` says that a battery-backed clock or a time server vouches for the computer's time.
    """

    id: str
    since_s: float
    time_kept: bool


class ClockChanged(RecordBody):
    """Why times are doubtful from here on, or no longer so. The record's `time_doubtful` says which.

    `step_s` is how far times move here, and `error_s` what is added to the computer's from here on.
    """

    traits = Trait.NO_PIT | Trait.OF_A_RUN
    kind: Literal["clock_changed"] = "clock_changed"
    cause: Cause
    step_s: float | None = None
    error_s: float = 0.0


class ChainBegun(RecordBody):
    """The first record of every chain. `home` stands for the computer and folder that write it."""

    traits = Trait.NO_PIT
    kind: Literal["chain_begun"] = "chain_begun"
    role: ChainRole
    home: str = ""


class ChainMoved(RecordBody):
    """The rig goes on in another folder, or on another computer."""

    traits = Trait.NO_PIT
    kind: Literal["chain_moved"] = "chain_moved"
    home: str


class RunBegun(RecordBody):
    traits = Trait.NO_PIT
    kind: Literal["run_begun"] = "run_begun"
    version: str
    boot: Boot | None = None


class RunEnded(RecordBody):
    """Missing after a power cut. `evidence` is of the blow `ref`, if one still waited for its pick-up."""

    traits = Trait.NO_PIT | Trait.EVIDENCE
    kind: Literal["run_ended"] = "run_ended"
    evidence: str | None = None


class RigConfigured(RecordBody):
    """The devices and calibration in force from here on. `calibrated` are the steps just carried out."""

    traits = Trait.NO_PIT
    kind: Literal["rig_configured"] = "rig_configured"
    rig: Stored[StoredRigConfig]
    calibrated: tuple[Name, ...] = ()


class SensorsSetAside(RecordBody):
    """The sensors that the foreman works without from here on."""

    traits = Trait.NO_PIT
    kind: Literal["sensors_set_aside"] = "sensors_set_aside"
    sensors: tuple[Sensor, ...]


class ScheduleRevised(RecordBody):
    """Adds pits to the schedule, or takes the place of those with the same numbers."""

    traits = Trait.NO_PIT | Trait.LATEST_HOLDS
    kind: Literal["schedule_revised"] = "schedule_revised"
    pits: tuple[PlannedPit, ...]
    source: Line = ""


class ShiftOpened(RecordBody):
    """`clock_error_s` is the confirmed time less the computer's. Times are corrected by it from here on."""

    traits = Trait.NO_PIT | Trait.OF_A_RUN | Trait.CORRECTABLE
    kind: Literal["shift_opened"] = "shift_opened"
    foreman: FilledLine
    clock_error_s: float = 0.0
    air_c: AirTemperature | None = None
    thawed: bool = False
    floor_prepared: bool = False
    moisture_pct: Moisture | None = None


class ShiftClosed(RecordBody):
    traits = Trait.NO_PIT
    kind: Literal["shift_closed"] = "shift_closed"


class Benchmark(Model):
    name: Name
    level_m: Elevation
    backsight_m: StaffHeight

    @property
    def sight_m(self) -> float:
        return self.level_m + self.backsight_m


class LevelSetUp(RecordBody):
    """The level stands in a new place."""

    traits = Trait.NO_PIT | Trait.CORRECTABLE | Trait.MOVES_STAFF | Trait.UNDOABLE
    kind: Literal["level_set_up"] = "level_set_up"
    benchmark: Benchmark | None = None


class ReferenceAdopted(RecordBody):
    traits = Trait.NO_PIT
    kind: Literal["reference_adopted"] = "reference_adopted"
    reference: Reference
    author: FilledLine


class TrialWaived(RecordBody):
    """The designer does without a trial ramming on this job. The latest holds."""

    traits = Trait.NO_PIT
    kind: Literal["trial_waived"] = "trial_waived"
    designer: FilledLine
    document: FilledLine


class RetestOf(Model):
    """The report that a retest names, and the hashes of the entries that it had then."""

    report: FilledLine
    entries: tuple[Line, ...]


class DensityTested(RecordBody):
    """A set of control samples, judged together. It takes the place of an earlier one of this `report`."""

    traits = Trait.NO_PIT | Trait.LATEST_HOLDS
    kind: Literal["density_tested"] = "density_tested"
    report: FilledLine
    limits: DensityLimits
    samples: Samples
    retest_of: RetestOf | None = None


class RefusalTested(RecordBody):
    """Control blows over a compacted area. It takes the place of an earlier one of this `report`."""

    traits = Trait.NO_PIT | Trait.LATEST_HOLDS
    kind: Literal["refusal_tested"] = "refusal_tested"
    report: FilledLine
    area_m2: Area
    limits: RefusalLimits
    points: Points
    retest_of: RetestOf | None = None


class ControlApproved(RecordBody):
    """The designer accepts the failures at these `places` in the test whose record has the hash `entry`."""

    traits = Trait.NO_PIT
    kind: Literal["control_approved"] = "control_approved"
    entry: Line
    places: tuple[Name, ...]
    designer: FilledLine
    document: FilledLine


class ControlWithdrawn(RecordBody):
    """Strikes out the tests whose records have these hashes."""

    traits = Trait.NO_PIT
    kind: Literal["control_withdrawn"] = "control_withdrawn"
    entries: tuple[Line, ...]
    author: FilledLine
    reason: FilledLine


class Note(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK | Trait.DETAIL | Trait.LATE
    kind: Literal["note"] = "note"
    text: FilledLine
    author: Line = ""


class Alarm(RecordBody):
    """Raised once for each `code` and `about`: the record of the stage, shot or the like that it concerns."""

    traits = Trait.REMARK | Trait.DETAIL
    kind: Literal["alarm"] = "alarm"
    code: AlarmCode
    about: int
    measured: float | None = None
    allowed: float | None = None


class AlarmAcknowledged(RecordBody):
    traits = Trait.REMARK | Trait.DETAIL | Trait.STANDS_ALONE | Trait.PASSING
    kind: Literal["alarm_acknowledged"] = "alarm_acknowledged"
    author: FilledLine


Body = (
    ClockChanged
    | ChainBegun
    | ChainMoved
    | RunBegun
    | RunEnded
    | RigConfigured
    | SensorsSetAside
    | ScheduleRevised
    | ShiftOpened
    | ShiftClosed
    | LevelSetUp
    | ReferenceAdopted
    | TrialWaived
    | DensityTested
    | RefusalTested
    | ControlApproved
    | ControlWithdrawn
    | Note
    | Alarm
    | AlarmAcknowledged
)
