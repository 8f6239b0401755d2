"""Released names. The code is in the modules that they are imported from."""

from rampit_reports.works_journal.workbook import journal_xlsx

__all__ = ["journal_xlsx"]
