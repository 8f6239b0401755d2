"""The one reader of the tables that users bring: CSV, TSV, XLSX, XLS and ODS."""

from rampit_services.importing.tables.header import Table, TableRow
from rampit_services.importing.tables.reader import read_table

__all__ = ["Table", "TableRow", "read_table"]
