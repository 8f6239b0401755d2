"""What a correction changed: the old value, and each pit's depth and verdict before and after."""

from collections.abc import Iterator, Sequence

from rampit_calc.works.header import field_changes
from rampit_calc.works.kinds import fold_pit
from rampit_journal import Chain, Journal
from rampit_journal.correcting.undoing import correction_words
from rampit_journal.read.earlier import EarlierChain
from rampit_journal.read.outlines import pits_touched
from rampit_schemas.records import Record
from rampit_schemas.records.header import JobHeaderCorrected
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import finding_phrase


def outcome_of(written: Sequence[Record], journal: Journal) -> Iterator[Phrase]:
    """`journal` holds the `written` records by now."""
    if isinstance(fix := written[0].body, JobHeaderCorrected):
        yield from _of_job(fix, written[0].hash, journal)
        return
    hashes, said = {record.hash for record in written}, list[Phrase]()
    pairs = []
    for chain in journal.rigs:
        earlier = EarlierChain(chain, lambda record: record.hash in hashes, chain.job)
        for pit_id in sorted(_candidates(chain, written)):
            records = chain.pit_records(pit_id)
            if not (new := {record.seq for record in records if record.hash in hashes}):
                continue
            pairs.append((earlier.pit(pit_id), now := fold_pit(records, chain.job)))
            said += [each.change for each in now.amendments if each.seq in new]
            for header in (each for each in now.header_corrections if each.entry in hashes):
                said += field_changes(header.old, header.new)
        if not pairs and chain.id == written[0].chain:  # of a shift, a set-up or a blow that no pit rests on
            said = correction_words(chain, written)
    for words in {repr(words): words for words in said}.values():
        yield phrase("correct.done", change=words)
    for then, now in pairs:
        yield from _compared(then, now)


def _candidates(chain: Chain, written: Sequence[Record]) -> set[int]:
    if chain.id == written[0].chain:
        return pits_touched(chain, written[0].seq - 1)
    hashes = {record.hash for record in written}
    said = chain.decisions.said_of_pits(chain.id)
    return {pit_id for pit_id, records in said.items() if any(record.hash in hashes for record in records)}


def _of_job(fix: JobHeaderCorrected, digest: str, journal: Journal) -> Iterator[Phrase]:
    """Of the pits, only those whose verdict changed are listed."""
    changes = field_changes(fix.replaces, fix.values.model_dump(exclude_none=True))
    yield from (phrase("correct.done", change=change) for change in changes)
    yield phrase("correct.whole_job")
    if "optimum_moisture_pct" not in fix.replaces:
        return
    earlier = journal.job._replace(
        headers=[record for record in journal.job.headers if record.hash != digest]
    )
    for chain in journal.rigs:
        for records in map(chain.pit_records, chain.pit_ids()):
            then, now = fold_pit(records, earlier), fold_pit(records, journal.job)
            if then.verdict != now.verdict:
                yield from _compared(then, now)


def _compared(then: Pit | None, now: Pit) -> Iterator[Phrase]:
    if then is None:
        yield phrase("correct.pit_made", pit=now.number, now=_standing(now))
    elif not then.status == now.status == "cancelled":
        yield phrase("correct.pit", pit=now.number, then=_standing(then), now=_standing(now))
    if now.status == "done":
        yield from (phrase("correct.finding", finding=finding_phrase(each, now)) for each in now.findings)


def _standing(pit: Pit) -> Phrase:
    verdict = phrase(f"words.verdict_{pit.verdict}")
    return phrase(
        "correct.standing" if pit.depth_m is not None else "correct.standing_no_depth",
        n=len(pit.blows),
        depth_m=pit.depth_m,
        verdict=verdict if pit.status == "done" else phrase(f"words.status_{pit.status}"),
    )
