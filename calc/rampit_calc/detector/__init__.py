"""Finds each blow in the load and position samples, and measures it. See docs/reference/measurement.md."""

from rampit_calc.detector.detector import Detector, ReplayedBlow, replay
from rampit_calc.detector.events import DetectorConfig, Impact, Phase, PickUp, Reason

Blow = ReplayedBlow  # its released name

__all__ = [
    "Blow",
    "Detector",
    "DetectorConfig",
    "Impact",
    "Phase",
    "PickUp",
    "Reason",
    "ReplayedBlow",
    "replay",
]
