"""Released names. The code is in the modules that they are imported from."""

from rampit_calc.works.kinds import fold_pit

__all__ = ["fold_pit"]
