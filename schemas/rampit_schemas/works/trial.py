"""What a trial ramming takes in, and the reference that it gives the job."""

from typing import Annotated

from pydantic import Field

from rampit_schemas.base import Model, Name, Stored
from rampit_schemas.works.design import Moisture, Rammer

Density = Annotated[float, Field(ge=0.8, le=2.8)]


class DensitySample(Model):
    below_bottom_m: Annotated[float, Field(ge=0, le=20)]
    from_axis_m: Annotated[float, Field(ge=0, le=20)] = 0.0
    dry_density_t_m3: Density
    moisture_pct: Moisture | None = None


class Shaft(Model):
    """What the shaft dug under a trial pit showed. Cohesion and friction are the compacted soil's."""

    natural_dry_density_t_m3: Density
    samples: Annotated[tuple[DensitySample, ...], Field(min_length=1, max_length=500)]
    cohesion_kpa: Annotated[float, Field(ge=0, le=1000)] | None = None
    friction_deg: Annotated[float, Field(ge=0, le=60)] | None = None


class LoadReading(Model):
    minutes: Annotated[float, Field(ge=0, le=1e6)]
    load_kn: Annotated[float, Field(ge=0, le=1e5)]
    settlement_m: Annotated[float, Field(ge=0, le=2)]
    wetted: bool = False


class LoadTest(Model):
    readings: Annotated[tuple[LoadReading, ...], Field(min_length=1, max_length=2000)]
    moisture_before_pct: Moisture | None = None
    moisture_after_pct: Moisture | None = None


class ZoneFactors(Model):
    """The compacted zone in rammer diameters. None where the samples do not span its edge."""

    sufficient_thickness: float | None = None
    sufficient_width: float | None = None
    reach_thickness: float | None = None
    reach_width: float | None = None


class Reference(Model):
    """`curve` is (blow, depth in m) through the trial pit's first pass."""

    pit: Name
    rammer: Stored[Rammer]
    depth_m: float
    blows: int
    curve: tuple[tuple[int, float], ...]
    zone: ZoneFactors
