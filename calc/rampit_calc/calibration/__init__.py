"""The fits behind `rampit calibrate`. See docs/install.md."""

from rampit_calc.calibration.lag import Lag, RampSamples, find_pick_ups, fit_lag
from rampit_calc.calibration.travel import TapedMark, Travel, fit_travel, odd_mark

Mark = TapedMark  # its released name
PickUp = RampSamples  # its released name

__all__ = [
    "Lag",
    "Mark",
    "PickUp",
    "RampSamples",
    "TapedMark",
    "Travel",
    "find_pick_ups",
    "fit_lag",
    "fit_travel",
    "odd_mark",
]
