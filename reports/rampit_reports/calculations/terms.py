"""What the calculations take: what each figure is called, its symbol, and beyond what it is nonsense."""

from collections.abc import Sequence
from typing import Annotated, Generic, NamedTuple, TypeVar

from rampit_calc.design.ramming import SURFACE_FACTORS
from rampit_schemas.config.soil import CollapsibleLayer, CompressibleLayer, PileLayer, SoilLayer
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase

LayerT = TypeVar("LayerT", bound=SoilLayer)


class LayerTable(NamedTuple, Generic[LayerT]):
    """Soil layers from the top down, with their file's name and the reader's notes on it."""

    source: str
    layers: list[LayerT]
    notes: Sequence[Phrase] = ()

    @property
    def depth_m(self) -> float:
        return float(sum(layer.thickness_m for layer in self.layers))


class InputTerm(NamedTuple):
    """A kind of input. `name` is a text of `design_terms.toml`; the unit is what the input's name ends in."""

    name: str
    symbol: str = ""
    least: float = 0
    most: float = 0
    choices: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"design_terms.{self.name}"

    def check(self, known_as: str, value: object, typed: str) -> None:
        told = {"flag": known_as, "given": quoted(typed)}
        if self.choices and value not in self.choices:
            raise RampitError("design.not_a_choice", **told, known=", ".join(self.choices))
        if self.symbol and not (isinstance(value, int | float) and self.least <= value <= self.most):
            raise RampitError("design.out_of_range", **told, least=self.least, most=self.most)


# Footings
Load = Annotated[float, InputTerm("load", "N", 1, 100_000)]
FootingDepth = Annotated[float, InputTerm("footing_depth", "h", 0.05, 15)]
Density = Annotated[float, InputTerm("density", "ρ", 1, 2.6)]
Cohesion = Annotated[float, InputTerm("compacted_cohesion", "c", 0, 300)]
CompactedFriction = Annotated[float, InputTerm("compacted_friction", "φ", 0, 45)]
CollapsePressure = Annotated[float, InputTerm("collapse_pressure", "p₀", 1, 2000)]
Concrete = Annotated[float, InputTerm("concrete", "P₃", 1, 100_000)]
Shoe = Annotated[float, InputTerm("shoe", "F", 0.01, 100)]
Diameter = Annotated[float, InputTerm("diameter", "d", 0.1, 15)]
Width = Annotated[float, InputTerm("width", "b", 0.1, 100)]
Length = Annotated[float, InputTerm("length", "l", 0.1, 500)]
Below = Annotated[float, InputTerm("below", "z", 0.01, 200)]

# Layers
Modulus = Annotated[float, InputTerm("modulus", "E", 0.5, 500)]
CompactedModulus = Annotated[float, InputTerm("compacted_modulus", "Ec", 0.5, 500)]
Cutoff = Annotated[float, InputTerm("cutoff", "κ", 0.05, 0.5)]
SettlementLimit = Annotated[float, InputTerm("settlement_limit", "su", 0.001, 0.5)]
CompactedThickness = Annotated[float, InputTerm("compacted_thickness", "h₂", 0, 30)]
CollapseFactor = Annotated[float, InputTerm("collapse_factor", "k", 0.5, 2)]
OwnWeightCollapse = Annotated[float, InputTerm("own_weight_collapse", "S", 0, 3)]
CompressibleLayers = Annotated[LayerTable[CompressibleLayer], InputTerm("compressible_layers")]
CollapsibleLayers = Annotated[LayerTable[CollapsibleLayer], InputTerm("collapsible_layers")]
PileLayers = Annotated[LayerTable[PileLayer], InputTerm("pile_layers")]

# Compaction
SufficientThickness = Annotated[float, InputTerm("sufficient_thickness", "η₁", 0.1, 5)]
SufficientWidth = Annotated[float, InputTerm("sufficient_width", "η₃", 0.1, 5)]
ReachThickness = Annotated[float, InputTerm("reach_thickness", "η₂", 0.1, 5)]
ReachWidth = Annotated[float, InputTerm("reach_width", "η₄", 0.1, 5)]
VoidRatio = Annotated[float, InputTerm("void_ratio", "e₀", 0.2, 2)]
CompactedVoidRatio = Annotated[float, InputTerm("compacted_void_ratio", "ec", 0.2, 2)]
PlasticLimit = Annotated[float, InputTerm("plastic_limit", "wp", 5, 60)]
Moisture = Annotated[float, InputTerm("moisture", "w", 1, 60)]
Optimum = Annotated[float, InputTerm("optimum", "wopt", 1, 60)]
Saturation = Annotated[float, InputTerm("saturation", "Sr", 0, 1)]
ParticleDensity = Annotated[float, InputTerm("particle_density", "ρs", 2, 3.2)]
DryDensity = Annotated[float, InputTerm("dry_density", "ρd", 0.8, 2.4)]
CompactedDensity = Annotated[float, InputTerm("compacted_density", "ρc", 0.8, 2.4)]
SoilKind = Annotated[str, InputTerm("soil", choices=tuple(SURFACE_FACTORS))]
Stone = Annotated[float, InputTerm("stone", "V", 0.01, 100)]
Elongation = Annotated[float, InputTerm("elongation", "k", 0.5, 4)]

# Rammers and cranes
Mass = Annotated[float, InputTerm("mass", "M", 0.2, 100)]
Weight = Annotated[float, InputTerm("weight", "Q", 2, 1000)]
Height = Annotated[float, InputTerm("height", "H", 0.1, 15)]
PitDepth = Annotated[float, InputTerm("pit_depth", "H", 0.05, 15)]
Drop = Annotated[float, InputTerm("drop", "Hd", 0.1, 30)]
TopWidth = Annotated[float, InputTerm("top_width", "a", 0.1, 15)]
TopLength = Annotated[float, InputTerm("top_length", "b", 0.1, 15)]
BaseWidth = Annotated[float, InputTerm("base_width", "a₁", 0.01, 15)]
BaseLength = Annotated[float, InputTerm("base_length", "b₁", 0.01, 15)]
Slope = Annotated[float, InputTerm("slope", "α", 0.5, 45)]
EndSlope = Annotated[float, InputTerm("end_slope", "β", 0.5, 45)]
Friction = Annotated[float, InputTerm("friction", "φ", 0, 45)]
FaceFriction = Annotated[float, InputTerm("face_friction", "f", 0, 1)]
Adhesion = Annotated[float, InputTerm("adhesion", "τ", 0.1, 300)]
Resistance = Annotated[float, InputTerm("resistance", "q", 10, 20_000)]
PitEnergy = Annotated[float, InputTerm("pit_energy", "W", 1, 500_000)]
CraneCapacity = Annotated[float, InputTerm("crane_capacity", "C", 0.5, 1000)]
Distance = Annotated[float, InputTerm("distance", "L", 0, 10_000)]
Damaged = Annotated[bool, InputTerm("damaged")]

# Piles
PileCapacity = Annotated[float, InputTerm("pile_capacity", "F", 1, 50_000)]
PileSide = Annotated[float, InputTerm("pile_side", "a", 0.1, 1.5)]
PileDepth = Annotated[float, InputTerm("pile_depth", "L", 0.1, 60)]
Section = Annotated[float, InputTerm("section", "A", 0.01, 2.25)]
BlowEnergy = Annotated[float, InputTerm("blow_energy", "E", 0.5, 2000)]
Hammer = Annotated[float, InputTerm("hammer", "m₁", 0.1, 100)]
PileMass = Annotated[float, InputTerm("pile_mass", "m₂", 0.05, 100)]
Follower = Annotated[float, InputTerm("follower", "m₃", 0, 50)]
Ram = Annotated[float, InputTerm("ram", "m", 0.1, 100)]
Rebound = Annotated[float, InputTerm("rebound", "μ", 0, 0.9)]
Eta = Annotated[float, InputTerm("eta", "η", 500, 10_000)]
Restitution = Annotated[float, InputTerm("restitution", "ε²", 0, 1)]
BlowRate = Annotated[float, InputTerm("blow_rate", "ν", 1, 300)]
LongestSet = Annotated[float, InputTerm("longest_set", "smax", 0.05, 3)]
Refusal = Annotated[float, InputTerm("refusal", "smin", 0.001, 0.05)]
