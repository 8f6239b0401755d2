"""The append-only, hash-chained record in SQLite or PostgreSQL."""

from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import Journal, read_journal
from rampit_journal.store.location import Store, store_of
from rampit_journal.store.verify import Fault, verify_journal

__all__ = ["Chain", "Fault", "Journal", "Store", "read_journal", "store_of", "verify_journal"]
