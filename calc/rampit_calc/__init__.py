"""Pure functions, with no I/O and no clock. The blow detector is in `rampit_calc.detector`."""

from rampit_calc.works.kinds import advise, fold_pit

__all__ = ["advise", "fold_pit"]
