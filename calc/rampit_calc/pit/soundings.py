"""Released names. The code is in the modules that they are imported from."""

from rampit_calc.works.pit.depth_tracker import LARGEST_RISE_M, LARGEST_SET_M
from rampit_calc.works.pit.depth_tracker import DepthTracker as Soundings

__all__ = ["LARGEST_RISE_M", "LARGEST_SET_M", "Soundings"]
