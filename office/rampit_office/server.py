"""Released names. The code is in the modules that they are imported from."""

from rampit_office.app import serving

__all__ = ["serving"]
