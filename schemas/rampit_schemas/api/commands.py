"""What the foreman can tell the daemon: the body of `POST /api/v1/commands`.

A command sent again with the same `id` is done once. `pit_id` defaults to the pit in hand. A doubtful
value is queried, and taken when the command comes again with `confirmed`.
"""

from typing import Annotated, Literal, get_args

from pydantic import AwareDatetime, Field

from rampit_schemas.api.command_base import BaseCommand as BaseCommand
from rampit_schemas.api.command_base import PitCommand as PitCommand
from rampit_schemas.api.command_base import Seq as Seq
from rampit_schemas.api.command_base import Seqs as Seqs
from rampit_schemas.api.command_base import Signed as Signed
from rampit_schemas.api.command_base import TapedDepth as TapedDepth
from rampit_schemas.api.corrections import CancelPit as CancelPit
from rampit_schemas.api.corrections import CorrectDepth as CorrectDepth
from rampit_schemas.api.corrections import CorrectDesign as CorrectDesign
from rampit_schemas.api.corrections import CorrectHeader as CorrectHeader
from rampit_schemas.api.corrections import CorrectOutcome as CorrectOutcome
from rampit_schemas.api.corrections import CorrectPortion as CorrectPortion
from rampit_schemas.api.corrections import CorrectRammer as CorrectRammer
from rampit_schemas.api.corrections import CorrectReadings as CorrectReadings
from rampit_schemas.api.corrections import CorrectSetUp as CorrectSetUp
from rampit_schemas.api.corrections import CorrectShift as CorrectShift
from rampit_schemas.api.corrections import InsertBlow as InsertBlow
from rampit_schemas.api.corrections import InsertDugOut as InsertDugOut
from rampit_schemas.api.corrections import InsertReading as InsertReading
from rampit_schemas.api.corrections import InsertSetUp as InsertSetUp
from rampit_schemas.api.corrections import MoveBlows as MoveBlows
from rampit_schemas.api.corrections import RenumberPit as RenumberPit
from rampit_schemas.api.corrections import Undo as Undo
from rampit_schemas.api.corrections import VoidRecords as VoidRecords
from rampit_schemas.api.sync import Revision
from rampit_schemas.base import FilledLine, Line, Name
from rampit_schemas.records.blows import Readings, StaffHeight
from rampit_schemas.records.job import AirTemperature, Sensor
from rampit_schemas.records.pits import BottomPoint, Outcome
from rampit_schemas.works.control_tests import Area, Points, Samples
from rampit_schemas.works.design import (
    Depth,
    Drop,
    Elevation,
    Moisture,
    PlannedPit,
    StageKind,
    Tolerance,
    Volume,
    Water,
)
from rampit_schemas.works.trial import Density, LoadTest, Shaft

Offset = Annotated[float, Field(ge=-5, le=5)]


class OpenShift(BaseCommand):
    """`time` is the date and time by the foreman's watch."""

    do: Literal["open_shift"] = "open_shift"
    foreman: FilledLine
    time: AwareDatetime
    air_c: AirTemperature | None = None
    thawed: bool = False
    floor_prepared: bool = False
    moisture_pct: Moisture | None = None
    confirmed: bool = False


class SetTime(BaseCommand):
    """The date and time by the foreman's watch, in a shift that is open already."""

    do: Literal["set_time"] = "set_time"
    time: AwareDatetime
    confirmed: bool = False


class CloseShift(BaseCommand):
    """With `handover`, a pit in hand stays open for the next shift."""

    do: Literal["close_shift"] = "close_shift"
    handover: bool = False


class ReviseSchedule(BaseCommand):
    do: Literal["revise_schedule"] = "revise_schedule"
    pits: Annotated[tuple[PlannedPit, ...], Field(min_length=1, max_length=100_000)]
    source: Line = ""


class TakeSchedule(BaseCommand):
    """An office's revisions of the schedule, oldest first. Those that the rig has are passed over."""

    do: Literal["take_schedule"] = "take_schedule"
    revisions: Annotated[tuple[Revision, ...], Field(min_length=1, max_length=1000)]


class SetAside(BaseCommand):
    """Work without these sensors. An empty list takes all of them back."""

    do: Literal["set_aside"] = "set_aside"
    sensors: Annotated[tuple[Sensor, ...], Field(max_length=len(get_args(Sensor)))]


class SetUpLevel(BaseCommand):
    """The level stands in a new place. With a benchmark and no `backsight_m`, the instrument reads it."""

    do: Literal["set_up_level"] = "set_up_level"
    benchmark: Name | None = None
    level_m: Elevation | None = None
    backsight_m: StaffHeight | None = None


class BeginPit(BaseCommand):
    """Begins a pit, by default the schedule's next, or goes back to one that was left."""

    do: Literal["begin_pit"] = "begin_pit"
    pit: Name | None = None
    depth_m: Depth | None = None
    floor_level_m: Elevation | None = None
    kind: Name | None = None
    rammer: Name | None = None
    stone_m3: Volume | None = None
    trial: bool = False


class BeginStage(BaseCommand):
    """Ends the stage in hand and begins another, by default the design's next."""

    do: Literal["begin_stage"] = "begin_stage"
    kind: StageKind | None = None
    volume_m3: Volume | None = None
    material: Line = ""
    dug_out: bool = False
    confirmed: bool = False


class RamAgain(Signed, PitCommand):
    """Reopens a finished pit with its last pass, a stage of this `kind`, or a portion of `volume_m3`."""

    do: Literal["ram_again"] = "ram_again"
    kind: StageKind | None = None
    volume_m3: Volume | None = None
    material: Line = ""


class ChangeRammer(BaseCommand):
    do: Literal["change_rammer"] = "change_rammer"
    rammer: Name


class ClosePit(PitCommand):
    """A closed pit can be closed again as abandoned or backfilled."""

    do: Literal["close_pit"] = "close_pit"
    outcome: Outcome = "done"
    reason: Line = ""


class TakeShot(BaseCommand):
    """Without `readings_m` it takes the level's waiting readings, or has the level measure one."""

    do: Literal["take_shot"] = "take_shot"
    on: Literal["rammer", "floor"] = "rammer"
    readings_m: Readings | None = None
    confirmed: bool = False


class TypeDepth(BaseCommand):
    do: Literal["type_depth"] = "type_depth"
    depth_m: TapedDepth
    confirmed: bool = False


class AskShot(BaseCommand):
    do: Literal["ask_shot"] = "ask_shot"


class Hold(BaseCommand):
    do: Literal["hold"] = "hold"
    on: bool


class AddBlow(BaseCommand):
    """A blow counted by eye."""

    do: Literal["add_blow"] = "add_blow"
    drop_m: Drop | None = None
    confirmed: bool = False


class AssignBlows(PitCommand):
    """With an `author`, it is printed among the pit's corrections."""

    do: Literal["assign_blows"] = "assign_blows"
    blows: Seqs
    author: FilledLine | None = None
    reason: FilledLine | None = None


class NoteCentre(PitCommand):
    do: Literal["note_centre"] = "note_centre"
    north_m: Offset
    east_m: Offset
    measured_from: Literal["mark", "design"] = "mark"


class AttachSurvey(BaseCommand):
    """Gives closed pits the points that bear their numbers. Other points, and known ones, are passed over."""

    do: Literal["attach_survey"] = "attach_survey"
    points: Annotated[tuple[BottomPoint, ...], Field(min_length=1, max_length=100_000)]
    source: Line = ""


class NoteMoisture(PitCommand):
    do: Literal["note_moisture"] = "note_moisture"
    moisture_pct: Moisture | None = None
    water_m3: Water | None = None


class NoteConcreting(PitCommand):
    """`time` defaults to now."""

    do: Literal["note_concreting"] = "note_concreting"
    time: AwareDatetime | None = None


class AddNote(PitCommand):
    do: Literal["add_note"] = "add_note"
    text: FilledLine
    author: Line = ""


class Acknowledge(BaseCommand):
    do: Literal["acknowledge"] = "acknowledge"
    alarms: Seqs
    author: FilledLine


class ApprovePit(PitCommand):
    """`findings` are the names of the rules whose breach is accepted: by default, all that deviate now."""

    do: Literal["approve_pit"] = "approve_pit"
    designer: FilledLine
    document: FilledLine
    findings: Annotated[tuple[Name, ...], Field(min_length=1, max_length=50)] | None = None


class RecordShaft(PitCommand):
    do: Literal["record_shaft"] = "record_shaft"
    shaft: Shaft


class RecordLoadTest(PitCommand):
    do: Literal["record_load_test"] = "record_load_test"
    test: LoadTest


class AdoptReference(PitCommand):
    do: Literal["adopt_reference"] = "adopt_reference"
    author: FilledLine


class WaiveTrial(BaseCommand):
    do: Literal["waive_trial"] = "waive_trial"
    designer: FilledLine
    document: FilledLine


class RecordDensities(BaseCommand):
    """Without `design_t_m3`, the samples from 25 to 35 cm under the bottom are held to the method's."""

    do: Literal["record_densities"] = "record_densities"
    report: FilledLine
    design_t_m3: Density | None = None
    samples: Samples
    retest_of: FilledLine | None = None


class RecordRefusals(BaseCommand):
    do: Literal["record_refusals"] = "record_refusals"
    report: FilledLine
    refusal_m: Tolerance
    area_m2: Area
    points: Points
    retest_of: FilledLine | None = None


class ReportCommand(BaseCommand):
    """About a control test. `test` is needed only where densities and refusals share the report's name."""

    report: FilledLine
    test: Literal["densities", "refusals"] | None = None


class ApproveTest(ReportCommand):
    """The designer accepts the report's failures as they stand."""

    do: Literal["approve_test"] = "approve_test"
    designer: FilledLine
    document: FilledLine


class WithdrawTest(Signed, ReportCommand):
    """Strikes out the report, or with `earlier` only those of its entries that were replaced."""

    do: Literal["withdraw_test"] = "withdraw_test"
    earlier: bool = False


Command = Annotated[
    OpenShift | SetTime | CloseShift | ReviseSchedule | TakeSchedule | SetAside | SetUpLevel
    | BeginPit | BeginStage | ChangeRammer | ClosePit | RamAgain
    | TakeShot | TypeDepth | AskShot | Hold | AddBlow | AssignBlows
    | NoteCentre | NoteMoisture | NoteConcreting | AddNote | Acknowledge | ApprovePit
    | AttachSurvey | RecordShaft | RecordLoadTest | AdoptReference
    | WaiveTrial | RecordDensities | RecordRefusals | ApproveTest | WithdrawTest
    | RenumberPit | VoidRecords | InsertBlow | CorrectReadings | CorrectDepth | InsertReading
    | CorrectPortion | CorrectDesign | CancelPit | MoveBlows | CorrectRammer | Undo
    | CorrectSetUp | InsertSetUp | InsertDugOut | CorrectOutcome | CorrectHeader | CorrectShift,
    Field(discriminator="do"),
]  # fmt: skip
