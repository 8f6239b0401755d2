"""What the site investigation and the designer say of the soil and the footing."""

from typing import Annotated

from pydantic import Field

from rampit_schemas.base import Model

BulkDensity = Annotated[float, Field(ge=1, le=2.6)]
CollapsePressure = Annotated[float, Field(ge=1, le=2000)]
VoidRatio = Annotated[float, Field(ge=0.2, le=2)]
Force = Annotated[float, Field(ge=1, le=100_000)]


class SiteSoil(Model):
    """Cohesion and friction are those of the compacted soil, saturated. The rest is the natural soil's."""

    density_t_m3: BulkDensity | None = None
    saturation: Annotated[float, Field(ge=0, le=1)] | None = None
    plastic_limit_pct: Annotated[float, Field(ge=5, le=60)] | None = None
    void_ratio: VoidRatio | None = None
    collapse_kpa: CollapsePressure | None = None
    own_weight_collapse_m: Annotated[float, Field(ge=0, le=3)] | None = None
    compacted_void_ratio: VoidRatio | None = None
    cohesion_kpa: Annotated[float, Field(ge=0, le=300)] | None = None
    friction_deg: Annotated[float, Field(ge=0, le=45)] | None = None


class Footing(Model):
    """The load includes the footing's weight. `concrete_kn` is what the concrete itself can carry."""

    load_kn: Force | None = None
    concrete_kn: Force | None = None


class SoilLayer(Model):
    """A row of a table of layers, which runs from the top down."""

    thickness_m: Annotated[float, Field(ge=0.01, le=100)]


class HeavyLayer(SoilLayer):
    density_t_m3: BulkDensity


class CompressibleLayer(HeavyLayer):
    modulus_mpa: Annotated[float, Field(ge=0.5, le=500)]


class CollapsibleLayer(HeavyLayer):
    """`collapse_strain` is the relative collapse at the stress that the layer will bear."""

    collapse_strain: Annotated[float, Field(ge=0, le=0.3)]
    collapse_kpa: CollapsePressure


class PileLayer(SoilLayer):
    """The ultimate resistances to driving: under the tip, and along the shaft."""

    tip_kpa: Annotated[float, Field(ge=10, le=50_000)]
    shaft_kpa: Annotated[float, Field(ge=0, le=500)]
