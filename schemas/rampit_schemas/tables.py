"""Released names. The code is in the modules that they are imported from."""

from rampit_schemas.columns import (
    ANGLE,
    DENSITY,
    LENGTH,
    PERCENT,
    PRESSURE,
    RATIO,
    UNIT_WEIGHT,
    VOLUME,
    Column,
    Quantity,
)
from rampit_services.importing.tables import Table, read_table
from rampit_services.importing.tables import TableRow as Row

__all__ = [
    "ANGLE",
    "DENSITY",
    "LENGTH",
    "PERCENT",
    "PRESSURE",
    "RATIO",
    "UNIT_WEIGHT",
    "VOLUME",
    "Column",
    "Quantity",
    "Row",
    "Table",
    "read_table",
]
