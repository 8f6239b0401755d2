"""Pure functions, with no I/O and no clock. The blow detector is in `rampit_calc.detector`."""

from rampit_calc.works.pit import fold_pit
from rampit_calc.works.pit.advice import advise

__all__ = ["advise", "fold_pit"]
