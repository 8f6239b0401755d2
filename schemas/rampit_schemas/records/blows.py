"""Records of what was measured. Heights are the position sensor's; depths are worked out from them."""

from typing import Annotated, Literal

from pydantic import Field

from rampit_schemas.base import Line, Stored
from rampit_schemas.records.traits import RecordBody, Trait
from rampit_schemas.works.advice import StoredAdvice

LONGEST_STAFF_M = 5.5
MOST_READINGS = 8

StaffHeight = Annotated[float, Field(ge=-LONGEST_STAFF_M, le=LONGEST_STAFF_M)]
Readings = Annotated[tuple[StaffHeight, ...], Field(min_length=1, max_length=MOST_READINGS)]
Unmeasured = Literal["gap", "no_load", "no_position", "poor_fit", "not_lifted"]


class Blow(RecordBody):
    """`surface_m` is where the rammer lay before the lift; `seated`, that it had been set down there."""

    traits = (
        Trait.WORK | Trait.DETAIL | Trait.CORRECTABLE | Trait.VOIDABLE | Trait.MOVES_STAFF | Trait.OF_A_RUN
    )
    kind: Literal["blow"] = "blow"
    release_m: float | None = None
    surface_m: float | None = None
    surface_sigma_m: float | None = None
    seated: bool = False
    drop_m: float | None = None
    lifted_kn: float | None = None
    advice: Stored[StoredAdvice] | None = None


class SetMeasured(RecordBody):
    """Where the rammer lay after the blow `ref`. `evidence` is the SHA-256 of the blow's raw samples."""

    traits = Trait.AMENDS | Trait.DETAIL | Trait.EVIDENCE | Trait.OF_A_RUN
    kind: Literal["set_measured"] = "set_measured"
    bottom_m: float | None = None
    sigma_m: float | None = None
    set_m: float | None = None
    pull_kn: float | None = None
    reason: Unmeasured | None = None
    evidence: str | None = None


class BottomFound(RecordBody):
    """Where a run's first lift found the rammer, if no blow was waiting. Unknown if aloft, or not sensed."""

    traits = Trait.WORK | Trait.DETAIL
    kind: Literal["bottom_found"] = "bottom_found"
    bottom_m: float | None = None


class BlowAssigned(RecordBody):
    """The blow `ref`, struck while no pit was open, belongs to this pit."""

    traits = Trait.WORK
    kind: Literal["blow_assigned"] = "blow_assigned"
    author: Line = ""
    reason: Line = ""


class LevelShot(RecordBody):
    """Staff readings from the level set-up `ref`, in order round the rammer's top, or on the floor."""

    traits = (
        Trait.WORK | Trait.DETAIL | Trait.CORRECTABLE | Trait.VOIDABLE | Trait.MOVES_STAFF | Trait.OF_A_RUN
    )
    kind: Literal["level_shot"] = "level_shot"
    on: Literal["rammer", "floor"] = "rammer"
    readings_m: Readings


class DepthTyped(RecordBody):
    """The bottom's depth below the floor, taken by tape or worked out by hand."""

    traits = Trait.WORK | Trait.DETAIL | Trait.CORRECTABLE | Trait.VOIDABLE
    kind: Literal["depth_typed"] = "depth_typed"
    depth_m: float


class Gap(RecordBody):
    """Time without data, which has just ended. A gap of the `disk` is time with no room for the data.

    `frame_kept` is false if the calibration changed in it, and unknown if an encoder may have lost count.
    """

    traits = Trait.WORK | Trait.DETAIL | Trait.OF_A_RUN
    kind: Literal["gap"] = "gap"
    of: Literal["daemon", "disk", "load", "position"]
    duration_s: float | None = None
    frame_kept: bool | None = True


Body = Blow | SetMeasured | BottomFound | BlowAssigned | LevelShot | DepthTyped | Gap
