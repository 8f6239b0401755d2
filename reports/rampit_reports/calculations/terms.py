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


class Term(NamedTuple):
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
Load = Annotated[float, Term("load", "N", 1, 100_000)]
FootingDepth = Annotated[float, Term("footing_depth", "h", 0.05, 15)]
Density = Annotated[float, Term("density", "ρ", 1, 2.6)]
Cohesion = Annotated[float, Term("compacted_cohesion", "c", 0, 300)]
CompactedFriction = Annotated[float, Term("compacted_friction", "φ", 0, 45)]
CollapsePressure = Annotated[float, Term("collapse_pressure", "p₀", 1, 2000)]
Concrete = Annotated[float, Term("concrete", "P₃", 1, 100_000)]
Shoe = Annotated[float, Term("shoe", "F", 0.01, 100)]
Diameter = Annotated[float, Term("diameter", "d", 0.1, 15)]
Width = Annotated[float, Term("width", "b", 0.1, 100)]
Length = Annotated[float, Term("length", "l", 0.1, 500)]
Below = Annotated[float, Term("below", "z", 0.01, 200)]

# Layers
Modulus = Annotated[float, Term("modulus", "E", 0.5, 500)]
CompactedModulus = Annotated[float, Term("compacted_modulus", "Ec", 0.5, 500)]
Cutoff = Annotated[float, Term("cutoff", "κ", 0.05, 0.5)]
SettlementLimit = Annotated[float, Term("settlement_limit", "su", 0.001, 0.5)]
CompactedThickness = Annotated[float, Term("compacted_thickness", "h₂", 0, 30)]
CollapseFactor = Annotated[float, Term("collapse_factor", "k", 0.5, 2)]
OwnWeightCollapse = Annotated[float, Term("own_weight_collapse", "S", 0, 3)]
CompressibleLayers = Annotated[LayerTable[CompressibleLayer], Term("compressible_layers")]
CollapsibleLayers = Annotated[LayerTable[CollapsibleLayer], Term("collapsible_layers")]
PileLayers = Annotated[LayerTable[PileLayer], Term("pile_layers")]

# Compaction
SufficientThickness = Annotated[float, Term("sufficient_thickness", "η₁", 0.1, 5)]
SufficientWidth = Annotated[float, Term("sufficient_width", "η₃", 0.1, 5)]
ReachThickness = Annotated[float, Term("reach_thickness", "η₂", 0.1, 5)]
ReachWidth = Annotated[float, Term("reach_width", "η₄", 0.1, 5)]
VoidRatio = Annotated[float, Term("void_ratio", "e₀", 0.2, 2)]
CompactedVoidRatio = Annotated[float, Term("compacted_void_ratio", "ec", 0.2, 2)]
PlasticLimit = Annotated[float, Term("plastic_limit", "wp", 5, 60)]
Moisture = Annotated[float, Term("moisture", "w", 1, 60)]
Optimum = Annotated[float, Term("optimum", "wopt", 1, 60)]
Saturation = Annotated[float, Term("saturation", "Sr", 0, 1)]
ParticleDensity = Annotated[float, Term("particle_density", "ρs", 2, 3.2)]
DryDensity = Annotated[float, Term("dry_density", "ρd", 0.8, 2.4)]
CompactedDensity = Annotated[float, Term("compacted_density", "ρc", 0.8, 2.4)]
SoilKind = Annotated[str, Term("soil", choices=tuple(SURFACE_FACTORS))]
Stone = Annotated[float, Term("stone", "V", 0.01, 100)]
Elongation = Annotated[float, Term("elongation", "k", 0.5, 4)]

# Rammers and cranes
Mass = Annotated[float, Term("mass", "M", 0.2, 100)]
Weight = Annotated[float, Term("weight", "Q", 2, 1000)]
Height = Annotated[float, Term("height", "H", 0.1, 15)]
PitDepth = Annotated[float, Term("pit_depth", "H", 0.05, 15)]
Drop = Annotated[float, Term("drop", "Hd", 0.1, 30)]
TopWidth = Annotated[float, Term("top_width", "a", 0.1, 15)]
TopLength = Annotated[float, Term("top_length", "b", 0.1, 15)]
BaseWidth = Annotated[float, Term("base_width", "a₁", 0.01, 15)]
BaseLength = Annotated[float, Term("base_length", "b₁", 0.01, 15)]
Slope = Annotated[float, Term("slope", "α", 0.5, 45)]
EndSlope = Annotated[float, Term("end_slope", "β", 0.5, 45)]
Friction = Annotated[float, Term("friction", "φ", 0, 45)]
FaceFriction = Annotated[float, Term("face_friction", "f", 0, 1)]
Adhesion = Annotated[float, Term("adhesion", "τ", 0.1, 300)]
Resistance = Annotated[float, Term("resistance", "q", 10, 20_000)]
PitEnergy = Annotated[float, Term("pit_energy", "W", 1, 500_000)]
CraneCapacity = Annotated[float, Term("crane_capacity", "C", 0.5, 1000)]
Distance = Annotated[float, Term("distance", "L", 0, 10_000)]
Damaged = Annotated[bool, Term("damaged")]

# Piles
PileCapacity = Annotated[float, Term("pile_capacity", "F", 1, 50_000)]
PileSide = Annotated[float, Term("pile_side", "a", 0.1, 1.5)]
PileDepth = Annotated[float, Term("pile_depth", "L", 0.1, 60)]
Section = Annotated[float, Term("section", "A", 0.01, 2.25)]
BlowEnergy = Annotated[float, Term("blow_energy", "E", 0.5, 2000)]
Hammer = Annotated[float, Term("hammer", "m₁", 0.1, 100)]
PileMass = Annotated[float, Term("pile_mass", "m₂", 0.05, 100)]
Follower = Annotated[float, Term("follower", "m₃", 0, 50)]
Ram = Annotated[float, Term("ram", "m", 0.1, 100)]
Rebound = Annotated[float, Term("rebound", "μ", 0, 0.9)]
Eta = Annotated[float, Term("eta", "η", 500, 10_000)]
Restitution = Annotated[float, Term("restitution", "ε²", 0, 1)]
BlowRate = Annotated[float, Term("blow_rate", "ν", 1, 300)]
LongestSet = Annotated[float, Term("longest_set", "smax", 0.05, 3)]
Refusal = Annotated[float, Term("refusal", "smin", 0.001, 0.05)]
