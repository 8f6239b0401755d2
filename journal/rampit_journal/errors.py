"""What can be wrong with a journal, for the callers that must tell one fault from another."""

from rampit_schemas.errors import RampitError


class StoreError(RampitError):
    """The disk or the file failed. Nothing of the transaction was written."""


class DamagedJournalError(StoreError):
    """The file is corrupt, and must not be written to again."""


class UnreachableJournalError(StoreError):
    """The file cannot be opened or written just now, as on a full or write-protected disk."""


class JournalInUseError(StoreError):
    """Another process is the journal's writer."""


class CannotSaveError(StoreError):
    """Records held in memory have no room there, or no longer fit the file. The phrase says which."""


class InDoubtError(StoreError):
    """The commit failed so late that it may still come to light, as after a failed sync."""


class NotAJournalError(RampitError):
    """The database is another program's."""


class AlteredJournalError(RampitError):
    """Someone removed a table or changed the format's mark."""


class NewerFormatError(RampitError):
    """A later release wrote it. That is never damage."""


class UnreadableRecordError(RampitError):
    """A row that is no record."""
