"""A simulated rig: ground, crane and crew behind instruments that speak the real wire protocols."""

from rampit_simulators.clock import SimulatedClock
from rampit_simulators.crew import Crew, Order
from rampit_simulators.ground import TrueBlow, Truth
from rampit_simulators.offline import OfflineRig, Recording, record
from rampit_simulators.random_rigs import NOISY, UNTIDY, WORN, Flaw, random_spec
from rampit_simulators.rig import SimulatedRig
from rampit_simulators.spec import COMPACTION_SOIL, Layer, RigSpec, Soil
from rampit_simulators.survey import BENCHMARK_LEVEL_M
from rampit_simulators.wiring import Profiles

__all__ = [
    "BENCHMARK_LEVEL_M",
    "COMPACTION_SOIL",
    "NOISY",
    "UNTIDY",
    "WORN",
    "Crew",
    "Flaw",
    "Layer",
    "OfflineRig",
    "Order",
    "Profiles",
    "Recording",
    "RigSpec",
    "SimulatedClock",
    "SimulatedRig",
    "Soil",
    "TrueBlow",
    "Truth",
    "random_spec",
    "record",
]
