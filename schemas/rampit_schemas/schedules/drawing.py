"""Released names. The code is in the modules that they are imported from."""

from rampit_services.importing.drawing import DrawingChoices, is_drawing, read_drawing

__all__ = ["DrawingChoices", "is_drawing", "read_drawing"]
