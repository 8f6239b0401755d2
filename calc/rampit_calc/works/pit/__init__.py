"""A pit's state as a pure fold of its records."""

from rampit_calc.works.pit.fold import fold_pit

__all__ = ["fold_pit"]
