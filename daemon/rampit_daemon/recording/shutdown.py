"""What the daemon says of the disk on stderr, and its last try to save as it stops."""

import asyncio
import logging
from contextlib import suppress

from rampit_daemon.recording.transactions import Job
from rampit_daemon.recording.write_queue import HUNG_S, WriteQueue
from rampit_journal.errors import StoreError
from rampit_schemas.api.answers import DiskTrouble
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import SPOKEN, Lang, Phrase, locale_language, phrase

_log = logging.getLogger(__name__)


class DiskLog:
    """A line for each change, never for each record."""

    def __init__(self, lang: Lang | None) -> None:
        self._lang, self._stage = SPOKEN.get() or lang or locale_language(), ""

    def follow(self, trouble: DiskTrouble | None) -> None:
        before, self._stage = self._stage, trouble.stage if trouble else ""
        if before in ("unsaved", "stopped") and self._stage in ("", "low"):
            self.say(phrase("disk.saved_again"))
        if trouble and self._stage != before:
            self.say(trouble.words)

    def say(self, words: Phrase | None) -> None:
        if words:
            _log.warning("%s", words.render(self._lang))


async def part(scribe: WriteQueue, last_job: Job, log: DiskLog, failure: BaseException | None) -> None:
    """A loss is raised, unless that would hide the failure that is stopping the daemon."""
    # A disk that hangs may keep the daemon until it is killed, so what is at stake is said meanwhile.
    overdue = asyncio.get_running_loop().call_later(HUNG_S, lambda: log.say(scribe.loss()))
    try:
        await _save_all(scribe, last_job)
    except BaseException:
        log.say(scribe.loss())
        raise
    finally:
        overdue.cancel()
    if (loss := scribe.loss()) and not isinstance(failure, Exception | BaseExceptionGroup):
        raise RampitError(loss.key, **loss.values)
    log.say(loss)


async def _save_all(scribe: WriteQueue, last_job: Job) -> None:
    await scribe.catch_up()
    try:
        with suppress(StoreError):
            await scribe.write(last_job)
    finally:
        await scribe.catch_up()
