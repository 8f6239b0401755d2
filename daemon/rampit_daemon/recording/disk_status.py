"""What the foreman and the log are told of the disk."""

import logging
from typing import NamedTuple

from rampit_daemon.recording.buffered_writer import BufferedWriter
from rampit_daemon.state.clock import ShiftClock
from rampit_schemas.api.answers import DiskTrouble, Unsaved
from rampit_schemas.clock import marked
from rampit_schemas.texts import SPOKEN, Lang, Phrase, locale_language, phrase

HUNG = phrase("disk.cause_hung")


class DiskStatus(NamedTuple):
    """What is on disk, and what is not. `rescued` records would outlive a restart, though not saved."""

    saved_seq: int
    warning: Phrase | None = None
    cause: Phrase | None = None
    unsaved: Unsaved | None = None
    blows: int = 0
    rescued: bool = False

    def trouble(self, stopped_by: Phrase | None) -> DiskTrouble | None:
        unsaved = self.unsaved
        if cause := stopped_by or (self.cause if unsaved and not unsaved.room else None):
            key = "disk.stopped_rescued" if self.rescued else "disk.stopped"
            return DiskTrouble(stage="stopped", words=phrase(key, cause=cause), unsaved=unsaved)
        if unsaved:
            since = marked(unsaved.since, unsaved.since_doubtful, "%H:%M")
            values = {"n": unsaved.records, "room": unsaved.room, "since": since}
            words = phrase("disk.rescued" if self.rescued else "disk.unsaved", cause=self.cause, **values)
            return DiskTrouble(stage="unsaved", words=words, unsaved=unsaved)
        return DiskTrouble(stage="low", words=self.warning) if self.warning else None

    def loss(self, unwritten: int) -> Phrase | None:
        """What a stop would lose now, besides so many measurements that have not become records."""
        records = self.unsaved.records if self.unsaved and not self.rescued else 0
        parts = []
        if self.unsaved and records:
            since = marked(self.unsaved.since, self.unsaved.since_doubtful)
            parts.append(phrase("disk.lost_records", n=records, blows=self.blows, since=since))
        if unwritten:
            parts.append(phrase("disk.lost_measurements", n=unwritten))
        return phrase("disk.lost", cause=self.cause or HUNG, what=tuple(parts)) if parts else None


class DiskLog:
    """A line on stderr for each change, never for each record."""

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
            logging.getLogger(__name__).warning("%s", words.render(self._lang))


def disk_status_of(writer: BufferedWriter, clock: ShiftClock) -> DiskStatus:
    """Asks the disk, so it runs on the write thread."""
    if (backlog := writer.backlog) is None or writer.fault is None:
        return DiskStatus(writer.saved_seq, writer.disk.warning())
    return DiskStatus(
        writer.saved_seq,
        cause=writer.disk.cause(writer.fault),
        unsaved=Unsaved(
            records=backlog.records,
            room=max(backlog.room, 0),
            since=clock.time_at(backlog.since_s),
            since_doubtful=clock.is_doubtful(),
        ),
        blows=backlog.blows,
        rescued=writer.rescue is not None and writer.rescue.is_whole,
    )
