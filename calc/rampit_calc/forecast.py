"""Released names. The code is in the modules that they are imported from."""

from rampit_calc.works.kinds import forecast

__all__ = ["forecast"]
