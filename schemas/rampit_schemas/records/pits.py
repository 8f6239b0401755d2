"""Records of what was done at a pit."""

from typing import Literal

from pydantic import AwareDatetime

from rampit_schemas.base import FilledLine, Line, Model, Name
from rampit_schemas.records.blows import StaffHeight
from rampit_schemas.works.design import Coordinate, Elevation, Moisture, PitDesign, Rammer, StageRule, Water
from rampit_schemas.works.trial import LoadTest, Shaft

Outcome = Literal["done", "left", "abandoned", "backfilled"]
Verdict = Literal["conforms", "deviates", "not_checked"]


class PitBegun(Model):
    """Also begins the design's first stage. `ref` is the shift, if one is open."""

    kind: Literal["pit_begun"] = "pit_begun"
    design: PitDesign
    trial: bool = False


class StageBegun(Model):
    """Ends the stage before it. For a portion, `rule.volume_m3` is what was really added."""

    kind: Literal["stage_begun"] = "stage_begun"
    rule: StageRule
    material: Line = ""
    dug_out: bool = False


class RammerChanged(Model):
    kind: Literal["rammer_changed"] = "rammer_changed"
    name: Name
    rammer: Rammer


class ShotAsked(Model):
    """The foreman wants the rammer left lying after the next blow."""

    kind: Literal["shot_asked"] = "shot_asked"


class HoldSet(Model):
    """Lifting a hold also waives a level shot that was due."""

    kind: Literal["hold_set"] = "hold_set"
    on: bool


class CentreMeasured(Model):
    kind: Literal["centre_measured"] = "centre_measured"
    north_m: float
    east_m: float
    measured_from: Literal["mark", "design"]


class MoistureNoted(Model):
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


class Surveyed(Model):
    """The finished pit as built. It does not alter the ramming depth, which was reached before finishing."""

    kind: Literal["surveyed"] = "surveyed"
    point: BottomPoint
    source: Line


class PitClosed(Model):
    """`verdict` is the one shown at that moment. Later records can change a pit's verdict."""

    kind: Literal["pit_closed"] = "pit_closed"
    outcome: Outcome
    verdict: Verdict
    reason: Line = ""


class PitResumed(Model):
    kind: Literal["pit_resumed"] = "pit_resumed"


class PitApproved(Model):
    """The designer accepts the pit as it is."""

    kind: Literal["pit_approved"] = "pit_approved"
    designer: FilledLine
    document: FilledLine


class Concreted(Model):
    kind: Literal["concreted"] = "concreted"
    time: AwareDatetime


class ShaftSampled(Model):
    kind: Literal["shaft_sampled"] = "shaft_sampled"
    shaft: Shaft


class LoadTested(Model):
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
    | PitApproved
    | Concreted
    | ShaftSampled
    | LoadTested
)
