"""Reading on past a garbled record, which must not keep a rig from other work."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from sqlalchemy.exc import OperationalError

from rampit_journal.errors import DamagedJournalError, UnreadableRecordError
from rampit_journal.store.sqlite import is_garbled_text

P = ParamSpec("P")
T = TypeVar("T")


def unless_garbled(read: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
    """None if a record that it needs cannot be read."""
    try:
        return read(*args, **kwargs)
    except (UnreadableRecordError, DamagedJournalError, OperationalError) as error:
        if isinstance(error, OperationalError) and not is_garbled_text(error):
            raise
        return None
