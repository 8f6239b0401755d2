"""Released names. The code is in the modules that they are imported from."""

from rampit_services.importing.drawing import DrawingChoices
from rampit_services.importing.laboratory import read_densities
from rampit_services.importing.points import read_centres
from rampit_services.importing.schedule import Schedule, read_schedule_file

__all__ = ["DrawingChoices", "Schedule", "read_centres", "read_densities", "read_schedule_file"]
