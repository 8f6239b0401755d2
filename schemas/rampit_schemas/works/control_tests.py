"""Control tests of the finished work, and the limits that they are held to."""

from typing import Annotated

from pydantic import Field

from rampit_schemas.base import Model, Name
from rampit_schemas.works.design import Drop, Tolerance
from rampit_schemas.works.trial import Density, DensitySample

MOST_TESTED = 500


class ControlLimits(Model):
    """`[control]` in `site.toml`. Each test's record keeps the values that it was held to."""

    short_pct: Annotated[float, Field(ge=0, le=50)] = 10.0
    shortfall_t_m3: Annotated[float, Field(ge=0, le=0.5)] = 0.03
    least_drop_m: Drop = 6.0
    area_a_point_m2: Annotated[float, Field(ge=1, le=10_000)] = 100.0


Area = Annotated[float, Field(ge=1, le=1e6)]
ControlSet = Annotated[float, Field(ge=0, le=0.5)]


class ControlSample(DensitySample):
    """`place` is the number of the pit that it was taken under, or any other label."""

    place: Name


class DensityLimits(Model):
    """Only samples within `below_bottom_m` count, where that is given."""

    least_t_m3: Density
    below_bottom_m: tuple[float, float] | None
    short_pct: float
    shortfall_t_m3: float


class ControlPoint(Model):
    """Two blows on compacted ground. `place` is a pit's number, or any other label."""

    place: Name
    drop_m: Drop
    first_set_m: ControlSet
    second_set_m: ControlSet

    @property
    def refusal_m(self) -> float:
        return (self.first_set_m + self.second_set_m) / 2


class RefusalLimits(Model):
    refusal_m: Tolerance
    least_drop_m: float
    area_a_point_m2: float


Samples = Annotated[tuple[ControlSample, ...], Field(min_length=1, max_length=MOST_TESTED)]
Points = Annotated[tuple[ControlPoint, ...], Field(min_length=1, max_length=MOST_TESTED)]
