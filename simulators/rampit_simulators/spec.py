"""What a simulated rig is made of. The defaults are a tidy, ordinary rig with no flaw switched on."""

import math
from dataclasses import dataclass, field
from typing import Literal

from rampit_schemas.base import G
from rampit_schemas.sensors.samples import PositionMount
from rampit_schemas.works.design import Rammer

_LAYER_EDGE_M = 0.08  # the plug of compacted soil under the base feels a layer before it gets there


@dataclass(frozen=True)
class Layer:
    """A bed that is `factor` times as strong as the soil round it: 0.5 is wet loess, 15 is boulders."""

    top_m: float
    thickness_m: float
    factor: float

    def factor_at(self, depth_m: float) -> float:
        inside_m = min(depth_m - self.top_m, self.top_m + self.thickness_m - depth_m)
        share = min(1.0, max(0.0, 1 + inside_m / _LAYER_EDGE_M))
        return float(self.factor**share)


@dataclass(frozen=True)
class Soil:
    """A tapered rammer meets more soil the deeper it goes, so resistance grows in a straight line.

    With `compacts_by_m` the rammer is flat and only squeezes out pores: the surface can sink so far
    and no further, and the sets fall off geometrically.
    """

    surface_kn: float = 950.0
    stiffening_kn_m: float = 3950.0
    compacts_by_m: float | None = None
    layer: Layer | None = None
    adhesion_kpa: float = 8.0
    set_scatter: float = 0.04
    pit_scatter: float = 0.04
    lean_deg_m: float = 0.4

    def resistance_kn(self, depth_m: float) -> float:
        if self.compacts_by_m is None:
            plain_kn = self.surface_kn + self.stiffening_kn_m * max(0.0, depth_m)
        else:
            plain_kn = self.surface_kn / max(1e-3, 1 - depth_m / self.compacts_by_m)
        return plain_kn * self.layer.factor_at(depth_m) if self.layer else plain_kn


COMPACTION_SOIL = Soil(surface_kn=1600.0, compacts_by_m=0.45, adhesion_kpa=4.0)


@dataclass(frozen=True)
class RigSpec:
    sensor: PositionMount = "rope"
    release: Literal["spool", "hook"] = "spool"
    poll_hz: float = 40.0
    soil: Soil = field(default_factory=Soil)

    # The rammer: a round frustum.
    mass_t: float = 5.0
    drop_m: float = 6.0
    base_m: float = 1.0
    top_m: float = 1.4
    height_m: float = 1.5

    # The crane. Shares are of the rammer's weight or mass.
    stretch_m_kn: float = 0.001
    damping_ratio: float = 0.05
    hoist_m_s: float = 1.15
    creep_m_s: float = 0.28
    ramp_m_s2: float = 1.5
    drum_mass_share: float = 0.07
    drum_drag_share: float = 0.05
    guide_friction_share: float = 0.015
    sag_m: float = 0.0  # slack that the rope's own weight holds back until the load pulls it straight
    sheave_friction_share: float = 0.0
    settling_m: float = 0.0  # how far the crane sinks at each blow

    # The load cell and its transmitter.
    tare_kn: float = 1.8
    gain_error: float = 0.004
    load_lag_s: float = 0.02
    load_noise_kn: float = 0.08
    load_step_kn: float = 0.00981
    zero_drift_kn: float = 0.0  # how far the zero wanders, over about ten minutes
    load_dies_s: float = math.inf

    # The encoder or laser.
    position_noise_m: float = 0.0002
    position_step_m: float = 0.0003125
    layer_gain: float = 0.0  # how much more rope a turn of the drum takes on its second layer
    layer_at_m: float = 3.0  # the height at which that layer begins
    layers_calibrated: bool = True
    slip_m: float = 0.0  # what the encoder loses at each blow
    blinded_s: float = 0.0  # how long mud and dust usually hide the target after a blow
    position_dies_s: float = math.inf

    # Both channels.
    wild_share: float = 0.0
    gaps_per_min: float = 0.0

    # The operator. His habits are chances for each blow.
    reaction_s: float = 0.5
    drop_scatter: float = 0.03
    tugs: float = 0.0
    set_downs: float = 0.0
    slews: float = 0.0
    pauses: float = 0.0
    low_drops: float = 0.0

    @property
    def weight_kn(self) -> float:
        return self.mass_t * G

    @property
    def base_area_m2(self) -> float:
        return math.pi * self.base_m**2 / 4

    @property
    def rammer(self) -> Rammer:
        """As `site.toml` would describe it."""
        return Rammer(
            base_m=self.base_m,
            top_m=self.top_m,
            height_m=self.height_m,
            mass_t=self.mass_t,
            drop_m=self.drop_m,
        )

    def width_m(self, above_base_m: float) -> float:
        return self.base_m + (self.top_m - self.base_m) * min(1.0, above_base_m / self.height_m)
