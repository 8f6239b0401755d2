"""What is to be rammed, with what, and within which limits. These models are stored in the journal."""

import math
import re
import unicodedata
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rampit_schemas.base import G, Line, Model, Name, Positive, Stored, invalid

StageKind = Literal["ram", "turn", "portion", "refusal", "finish"]
PASSES: tuple[StageKind, ...] = ("ram", "turn", "refusal")  # the stages that have a ramming depth

Depth = Annotated[float, Field(ge=0.05, le=15)]
Drop = Annotated[float, Field(ge=0.3, le=30)]
Size = Annotated[float, Field(ge=0.1, le=15)]
Mass = Annotated[float, Field(ge=0.2, le=100)]
Elevation = Annotated[float, Field(ge=-500, le=9000)]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Moisture = Annotated[float, Field(ge=0, le=100)]
LEAST_VOLUME_M3 = 0.01
Volume = Annotated[float, Field(ge=LEAST_VOLUME_M3, le=100)]
Water = Annotated[float, Field(ge=0, le=100)]
Count = Annotated[int, Field(ge=1, le=1000)]
Tolerance = Annotated[float, Field(gt=0, le=0.5)]

_LOOK_ALIKES = str.maketrans("АВЕЁКМНОРСТУХ‐‑‒–—−", "ABEEKMHOPCTYX------")


def pit_key(number: str) -> str:
    """Equal for numbers that a reader of the journal could not tell apart, such as А-1 and a-1."""
    return re.sub(r"\s+", "", unicodedata.normalize("NFKC", number)).upper().translate(_LOOK_ALIKES)


class Job(Model):
    organisation: Line = ""
    name: Line = ""
    location: Line = ""
    foreman: Line = ""


class Ground(Model):
    collapsible_thickness_m: Annotated[float, Field(gt=0, le=200)] | None = None
    footing_depth_m: Depth | None = None
    excavation_depth_m: Annotated[float, Field(ge=0, le=50)] | None = None
    moisture_pct: Moisture | None = None
    optimum_moisture_pct: Moisture | None = None
    water_m3: Water | None = None


class Rammer(Model):
    """`base_m` and `top_m` are diameters, widths, or for a polygon the distance across its corners."""

    shape: Literal["round", "square", "rectangle", "polygon"] = "round"
    base_m: Size
    base_length_m: Size | None = None
    sides: Annotated[int, Field(ge=3, le=24)] | None = None
    top_m: Size | None = None
    height_m: Size | None = None
    mass_t: Mass
    lifted_mass_t: Mass | None = None
    added_energy_kj: Annotated[float, Field(ge=0, le=5000)] = 0.0
    drop_m: Drop

    @property
    def lifted_t(self) -> float:
        return self.lifted_mass_t or self.mass_t

    @property
    def base_area_m2(self) -> float:
        if self.shape == "polygon" and self.sides:
            return self.sides * self.base_m**2 * math.sin(2 * math.pi / self.sides) / 8
        if self.shape == "round":
            return math.pi * self.base_m**2 / 4
        return self.base_m * (self.base_length_m or self.base_m)

    @property
    def diameter_m(self) -> float:
        """Of the circle with the base's area."""
        return math.sqrt(4 * self.base_area_m2 / math.pi)

    def energy_kj(self, drop_m: float) -> float:
        return self.lifted_t * G * drop_m + self.added_energy_kj

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.shape == "rectangle") != (self.base_length_m is not None):
            raise invalid("value.only_with_shape", name="base_length_m", shape="rectangle")
        if (self.shape == "polygon") != (self.sides is not None):
            raise invalid("value.only_with_shape", name="sides", shape="polygon")
        if self.lifted_t > self.mass_t:
            raise invalid("value.lifted_over_total")
        return self


class Limits(Model):
    depth_m: Tolerance = 0.05
    level_disagreement_m: Tolerance = 0.02
    centre_from_mark_m: Tolerance = 0.03
    centre_from_design_m: Tolerance = 0.06
    tilt_deg: Annotated[float, Field(gt=0, le=45)] = 3.0
    refusal_m: Tolerance = 0.01
    drop_pct: Annotated[float, Field(gt=0, le=100)] = 15.0
    weight_pct: Annotated[float, Field(gt=0, le=100)] = 10.0
    pull_of_capacity_pct: Annotated[float, Field(gt=0, le=100)] = 90.0
    blow_count_pct: Annotated[float, Field(gt=0, le=100)] = 30.0
    moisture_points: Annotated[float, Field(gt=0, le=50)] = 4.0
    least_work_tm_m2: Annotated[float, Field(ge=0, le=500)] = 20.0
    least_drop_m: Drop = 1.0


class StageRule(Model):
    """A stage ends as soon as any of its conditions holds. With none, it ends when the foreman says."""

    kind: StageKind
    to_depth: bool = False
    refusal_m: Tolerance | None = None
    refusal_blows: Annotated[int, Field(ge=1, le=10)] = 2
    blows: Count | None = None
    drop_m: Drop | None = None
    volume_m3: Volume | None = None
    angle_deg: Annotated[float, Field(gt=0, lt=360)] | None = None


class PlannedPit(Model):
    """A line of the pit schedule. What it leaves out comes from `[pits]` in `site.toml`."""

    pit: Name
    north_m: Coordinate | None = None
    east_m: Coordinate | None = None
    depth_m: Depth | None = None
    floor_level_m: Elevation | None = None
    rammer: Name | None = None
    kind: Name | None = None
    stone_m3: Volume | None = None


class Shots(Model):
    """When the advice asks for a level shot, besides when the depth is in doubt."""

    every_blows: Count | None = None
    after_last_blow: bool = False


class PitDesign(Model):
    """All that a pit is judged by, copied into the journal when it is begun.

    `edition` is that of the rules. Release 0.1.0 stored none, and its pits keep the first. `site_depth_m` is
    the depth that its row left to the site, where the foreman typed another. `idle_stone_m3` was given for a
    kind that has no portions.
    """

    plan: PlannedPit
    stages: Annotated[tuple[Stored[StageRule], ...], Field(min_length=1)]
    rammer: Stored[Rammer]
    limits: Stored[Limits]
    shots: Stored[Shots]
    job: Stored[Job]
    ground: Stored[Ground]
    crane_capacity_t: Positive | None = None
    expected_blows: Count | None = None
    site_depth_m: Depth | None = None
    idle_stone_m3: Volume | None = None
    edition: Literal[1, 2] = 1
