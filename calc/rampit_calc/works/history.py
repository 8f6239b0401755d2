"""What became of a pit's control tests, in words: failures, ramming again, retests and decisions."""

from collections.abc import Iterator
from datetime import datetime

from rampit_schemas.clock import marked
from rampit_schemas.records import Record
from rampit_schemas.records.job import ControlWithdrawn
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit, PitTest
from rampit_schemas.works.pit_phrases import covered_phrase, measured_words, report_title


def pit_history(pit: Pit) -> list[Phrase]:
    """Dated lines, in order. None for a pit that passed its tests at once, and was not rammed again.

    Clocks differ between chains, so nothing is put before the test that it answers.
    """
    if not pit.rammed_again and all((t.state, t.verdict) == ("holds", "conforms") for t in pit.tests):
        return []
    return [words for _, words in sorted(_events(pit), key=lambda event: event[0])]


def decision_words(record: Record, about: Phrase | str) -> Phrase:
    """Of an approval, of a test or of the pit, or of a withdrawal."""
    key = (
        "acceptance.was_withdrawn" if isinstance(record.body, ControlWithdrawn) else "acceptance.was_approved"
    )
    return _dated(record.time, record.time_doubtful, phrase(key, about=about, **record.body.model_dump()))


def _events(pit: Pit) -> Iterator[tuple[datetime, Phrase]]:
    decided: dict[str, tuple[datetime, Phrase]] = {}
    for test in sorted(pit.tests, key=lambda test: test.retest_of is not None):
        first = next((old.time for old in pit.tests if old.report == test.retest_of), test.time)
        yield max(test.time, first), _dated(test.time, test.time_doubtful, _test_words(test))
        about = phrase("acceptance.of_report", report=test.report)
        decided |= {r.hash: (max(r.time, test.time, first), decision_words(r, about)) for r in test.decisions}
    yield from decided.values()
    for again in pit.rammed_again:
        answered = [test.time for test in pit.tests if test.entry in again.answers]
        words = phrase("acceptance.rammed_again", author=again.author, reason=again.reason)
        yield max([again.time, *answered]), _dated(again.time, again.time_doubtful, words)
    signed = (record for record in pit.entries if record.body.kind == "pit_approved")
    for record, approval in zip(signed, pit.approvals, strict=True):
        yield record.time, decision_words(record, covered_phrase(approval))


def _test_words(test: PitTest) -> Phrase:
    title = report_title(test.kind, test.report)
    found = phrase(
        "acceptance.found",
        title=phrase("acceptance.as_retest", title=title, of=test.retest_of) if test.retest_of else title,
        measured=tuple(map(measured_words, test.measured)),
        verdict=phrase(f"words.verdict_{test.verdict}"),
    )
    if test.state == "holds":
        return found
    return phrase(
        "acceptance.and_since",
        what=found,
        since=phrase(f"acceptance.state_{test.state}", report=test.retested_by),
    )


def _dated(time: datetime, doubtful: bool, what: Phrase) -> Phrase:
    return phrase("acceptance.dated", at=marked(time, doubtful), what=what)
