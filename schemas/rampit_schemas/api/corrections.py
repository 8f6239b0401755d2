"""The commands that put a slip right, each with who and why."""

from typing import Annotated, Literal

from pydantic import Field

from rampit_schemas.api.command_base import PitCommand, Seq, Seqs, Signed, TapedDepth
from rampit_schemas.base import FilledLine, Line, Name
from rampit_schemas.records.blows import Readings, StaffHeight
from rampit_schemas.records.header import HeaderValues
from rampit_schemas.records.job import AirTemperature
from rampit_schemas.records.pits import Outcome
from rampit_schemas.works.design import (
    Depth,
    Drop,
    Elevation,
    Moisture,
    StageKind,
    Volume,
)


class RecordCommand(Signed, PitCommand):
    """A correction that names records. With `pit_id`, they must be that pit's."""


class RenumberPit(Signed, PitCommand):
    do: Literal["renumber_pit"] = "renumber_pit"
    pit: Name


class VoidRecords(RecordCommand):
    """Strikes out false or stray blows, shots, typed values, notes, or a mistaken stage or set-up."""

    do: Literal["void_records"] = "void_records"
    records: Seqs


class InsertBlow(RecordCommand):
    """A blow that was missed. `after` is the `seq` of the blow, or of the stage, that it follows."""

    do: Literal["insert_blow"] = "insert_blow"
    after: Seq
    drop_m: Drop | None = None


class CorrectReadings(RecordCommand):
    """New staff readings for a level shot, or a new back-sight for a level set-up."""

    do: Literal["correct_readings"] = "correct_readings"
    record: Seq
    readings_m: Readings
    confirmed: bool = False


class CorrectDepth(RecordCommand):
    """A new value for a depth that was typed."""

    do: Literal["correct_depth"] = "correct_depth"
    record: Seq
    depth_m: TapedDepth
    confirmed: bool = False


class InsertReading(RecordCommand):
    """A shot, or else a taped depth, that was not entered.

    It follows a blow, a stage, a beginning or a change of rammer, or in the pit `pit_id` a level's set-up.
    """

    do: Literal["insert_reading"] = "insert_reading"
    after: Seq
    on: Literal["rammer", "floor"] = "rammer"
    readings_m: Readings | None = None
    depth_m: TapedDepth | None = None
    confirmed: bool = False


class SetUpCommand(RecordCommand):
    """About a set-up of the level. A benchmark needs its name, its level and a back-sight."""

    benchmark: Name | None = None
    level_m: Elevation | None = None
    backsight_m: StaffHeight | None = None
    confirmed: bool = False


class CorrectSetUp(SetUpCommand):
    """Mends or adds the benchmark of the set-up `record`, or of the one that this shot was read from."""

    do: Literal["correct_set_up"] = "correct_set_up"
    record: Seq


class InsertSetUp(SetUpCommand):
    """The level was moved just `before` this shot.

    If that was `keyed` late or early, the set-up after the shot or before it is moved, with its benchmark.
    """

    do: Literal["insert_set_up"] = "insert_set_up"
    before: Seq
    keyed: Literal["late", "early"] | None = None


class InsertDugOut(Signed, PitCommand):
    """The loose layer was dug out: `before` this reading, or else last of all. A misplaced key is moved."""

    do: Literal["insert_dug_out"] = "insert_dug_out"
    before: Seq | None = None


class CorrectOutcome(Signed, PitCommand):
    """How a closed pit really ended."""

    do: Literal["correct_outcome"] = "correct_outcome"
    outcome: Outcome


class CorrectPortion(RecordCommand):
    """What was really added in the portion that the record began."""

    do: Literal["correct_portion"] = "correct_portion"
    record: Seq
    volume_m3: Volume | None = None
    material: Line | None = None


class CorrectDesign(Signed, PitCommand):
    """Mends what was typed when the pit was begun."""

    do: Literal["correct_design"] = "correct_design"
    depth_m: Depth | None = None
    floor_level_m: Elevation | None = None
    kind: Name | None = None
    stone_m3: Volume | None = None
    trial: bool | None = None


class CancelPit(Signed, PitCommand):
    """For a pit that was begun by mistake, and has no blows. Its number is free again."""

    do: Literal["cancel_pit"] = "cancel_pit"


class MoveBlows(RecordCommand):
    """Gives blows to one of `to_pit`, `to_stage` (a place from 1) and `new_stage`.

    Without `last` they run to the end of their stage, or of their pit if they go to another.
    """

    do: Literal["move_blows"] = "move_blows"
    first: Seq
    last: Seq | None = None
    to_pit: Name | None = None
    to_stage: Annotated[int, Field(ge=1, le=10_000)] | None = None
    new_stage: StageKind | None = None
    volume_m3: Volume | None = None


class CorrectRammer(RecordCommand):
    """The rammer that struck the blow `first`, and those after it."""

    do: Literal["correct_rammer"] = "correct_rammer"
    first: Seq
    rammer: Name


class Undo(RecordCommand):
    """Takes back the last typed entry that stands. With `record`, only if that record is of it."""

    do: Literal["undo"] = "undo"
    record: Seq | None = None


class CorrectHeader(Signed, PitCommand, HeaderValues):
    """Fills in or corrects the header of the pit `pit_id`, or else of the whole job.

    With no values it takes those that `site.toml` gives now.
    """

    do: Literal["correct_header"] = "correct_header"


class CorrectShift(Signed):
    """Mends what was typed when a shift was opened. `record` is its id, by default the latest shift's."""

    do: Literal["correct_shift"] = "correct_shift"
    record: Seq | None = None
    foreman: FilledLine | None = None
    air_c: AirTemperature | None = None
    thawed: bool | None = None
    floor_prepared: bool | None = None
    moisture_pct: Moisture | None = None
