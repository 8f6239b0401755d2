"""Records of what was done at a pit."""

from typing import Literal

from pydantic import AwareDatetime

from rampit_schemas.base import FilledLine, Line, Model, Name, Stored
from rampit_schemas.records.blows import StaffHeight
from rampit_schemas.records.traits import RecordBody, Trait
from rampit_schemas.works.design import Coordinate, Elevation, Moisture, PitDesign, Rammer, StageRule, Water
from rampit_schemas.works.trial import LoadTest, Shaft

Outcome = Literal["done", "left", "abandoned", "backfilled"]
Verdict = Literal["conforms", "deviates", "not_checked"]


class PitBegun(RecordBody):
    """Also begins the design's first stage. `ref` is the shift, if one is open."""

    traits = Trait.BEGINS | Trait.CORRECTABLE | Trait.MOVES_STAFF
    kind: Literal["pit_begun"] = "pit_begun"
    design: PitDesign
    trial: bool = False


class StageBegun(RecordBody):
    """Ends the stage before it. For a portion, `rule.volume_m3` is what was really added."""

    traits = Trait.WORK | Trait.DETAIL | Trait.CORRECTABLE | Trait.VOIDABLE | Trait.MOVES_STAFF
    kind: Literal["stage_begun"] = "stage_begun"
    rule: Stored[StageRule]
    material: Line = ""
    dug_out: bool = False


class RammerChanged(RecordBody):
    traits = Trait.WORK | Trait.DETAIL | Trait.MOVES_STAFF | Trait.CORRECTABLE | Trait.VOIDABLE
    kind: Literal["rammer_changed"] = "rammer_changed"
    name: Name
    rammer: Stored[Rammer]


class ShotAsked(RecordBody):
    """The foreman wants the rammer left lying after the next blow."""

    traits = Trait.WORK | Trait.DETAIL | Trait.PASSING
    kind: Literal["shot_asked"] = "shot_asked"


class HoldSet(RecordBody):
    """Lifting a hold also waives a level shot that was due."""

    traits = Trait.WORK | Trait.DETAIL | Trait.PASSING
    kind: Literal["hold_set"] = "hold_set"
    on: bool


class CentreMeasured(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK
    kind: Literal["centre_measured"] = "centre_measured"
    north_m: float
    east_m: float
    measured_from: Literal["mark", "design"]


class MoistureNoted(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK
    kind: Literal["moisture_noted"] = "moisture_noted"
    moisture_pct: Moisture | None = None
    water_m3: Water | None = None


class BottomPoint(Model):
    """A point of an instrument's file, on the bottom of the pit whose number it bears."""

    point: Name
    staff_m: StaffHeight | None = None
    level_m: Elevation | None = None
    north_m: Coordinate | None = None
    east_m: Coordinate | None = None


class Surveyed(RecordBody):
    """The finished pit as built. It does not alter the ramming depth, which was reached before finishing.

    `reopenings` is how often the pit had been rammed again, so that no clock need tell which bottom it is.
    """

    traits = Trait.ENTRY | Trait.REMARK | Trait.LATE
    kind: Literal["surveyed"] = "surveyed"
    point: BottomPoint
    source: Line
    reopenings: int = 0


class PitClosed(RecordBody):
    """`verdict` is the one shown then, by the `rules` named. Later records or rules can change it.

    One that comes with a move of blows dates from the record `ref`.
    """

    traits = Trait.CLOSES | Trait.OF_A_RUN | Trait.CORRECTABLE
    kind: Literal["pit_closed"] = "pit_closed"
    outcome: Outcome
    verdict: Verdict
    rules: Line = ""
    reason: Line = ""


class PitResumed(RecordBody):
    """With `handover`, it was left only for a change of shift, and this is still the same standing."""

    traits = Trait.RESUMES | Trait.MOVES_STAFF | Trait.CORRECTABLE
    kind: Literal["pit_resumed"] = "pit_resumed"
    handover: bool = False


class PitInHand(RecordBody):
    """Says that a correction has left this pit the open one. It changes nothing in the pit."""

    traits = Trait.RESUMES | Trait.MOVES_STAFF
    kind: Literal["pit_in_hand"] = "pit_in_hand"


class ShiftJoined(RecordBody):
    """The open pit is worked in the shift `ref` too. With `handover`, the shift before had it in hand."""

    traits = Trait.RESUMES
    kind: Literal["shift_joined"] = "shift_joined"
    handover: bool = False


class RammedAgain(RecordBody):
    """Reopens a finished pit. `answers` are the hashes of the control tests that it had failed."""

    traits = Trait.RESUMES | Trait.MOVES_STAFF
    kind: Literal["rammed_again"] = "rammed_again"
    author: FilledLine
    reason: FilledLine
    answers: tuple[Line, ...] = ()


class Finding(Model):
    """A check that deviates, as it stood when it was approved. `entry` is the hash of a control test's."""

    rule: Name
    stage: int | None = None
    about: Line = ""
    measured: float | None = None
    allowed: float | None = None
    entry: Line = ""


class PitApproved(RecordBody):
    """The designer accepts these `findings`. Release 0.1.0 named none, and meant all that the pit had."""

    traits = Trait.ENTRY | Trait.REMARK | Trait.LATE
    kind: Literal["pit_approved"] = "pit_approved"
    designer: FilledLine
    document: FilledLine
    findings: tuple[Finding, ...] | None = None


class StruckAfterClosing(RecordBody):
    """The stray `blow` seems to have fallen in this finished pit. It is `settled` once it is no stray."""

    traits = Trait.WORK
    kind: Literal["struck_after_closing"] = "struck_after_closing"
    blow: int
    settled: bool = False


class Concreted(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK | Trait.DETAIL | Trait.LATE
    kind: Literal["concreted"] = "concreted"
    time: AwareDatetime


class ShaftSampled(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK | Trait.DETAIL | Trait.LATE
    kind: Literal["shaft_sampled"] = "shaft_sampled"
    shaft: Shaft


class LoadTested(RecordBody):
    traits = Trait.ENTRY | Trait.REMARK | Trait.DETAIL
    kind: Literal["load_tested"] = "load_tested"
    test: LoadTest


Body = (
    PitBegun
    | StageBegun
    | RammerChanged
    | ShotAsked
    | HoldSet
    | CentreMeasured
    | MoistureNoted
    | Surveyed
    | PitClosed
    | PitResumed
    | PitInHand
    | ShiftJoined
    | RammedAgain
    | PitApproved
    | StruckAfterClosing
    | Concreted
    | ShaftSampled
    | LoadTested
)
