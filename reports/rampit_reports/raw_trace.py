"""Writes a pit's raw samples as a trace, and says where its replay will differ from the journal."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rampit_calc.detector import DetectorConfig, replay
from rampit_calc.evidence import config_of, unpack
from rampit_reports.source import pits_numbered, read_site
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.records.blows import SetMeasured
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.traces import write_trace
from rampit_schemas.works.pit import Pit


@dataclass(frozen=True)
class WrittenTrace:
    config: DetectorConfig
    remarks: tuple[Phrase, ...]


def write_pit_trace(site: Path, number: str, out: Path) -> WrittenTrace:
    """Of several pits with this number, the one begun last."""
    if not out.name.lower().endswith((".csv", ".csv.gz")):  # which also keeps it off the site's own files
        raise RampitError("listing.trace_name", file=out)
    with read_site(site) as journal:
        found = pits_numbered(journal, number)
        *namesakes, (chain, pit) = [each for each in found if each[1].status != "cancelled"] or found
        chunks = chain.evidence(pit.id)
        why = tuple(_why_bare(pit, chunks, chain.pit_records(pit.id)))
    if not chunks and why:
        raise RampitError("disk.no_traces_at_all", pit=pit.number, why=why)
    if not chunks:
        raise RampitError("listing.no_evidence_at_all", pit=pit.number)
    rows, config = list(unpack(chunks.values())), config_of(next(iter(chunks.values())))
    write_trace(out, rows)
    remarks = [phrase("listing.trace_written", pit=pit.number, file=out)]
    if namesakes:
        remarks.append(phrase("listing.namesakes", n=len(namesakes) + 1, rig=pit.rig))
    return WrittenTrace(config, (*remarks, *_caveats(pit, chunks, len(replay(rows, config))), *why))


def _why_bare(pit: Pit, chunks: dict[int, bytes], records: list[Record]) -> Iterator[Phrase]:
    """The sensors always hand in samples with a pick-up that follows its blow."""
    named, unnamed = set(), set()
    for record in records:
        body = record.body
        if record.evidence:
            named.add(record.ref)
        elif isinstance(body, SetMeasured) and record.origin == "sensor" and body.reason != "gap":
            unnamed.add(record.ref)
    for key, seqs in (("disk.traces_not_kept", unnamed - named), ("disk.traces_lost", named)):
        if numbers := [str(b.number) for b in pit.blows if b.seq in seqs and b.seq not in chunks]:
            yield phrase(key, n=len(numbers), blows=", ".join(numbers))


def _caveats(pit: Pit, chunks: dict[int, bytes], replayed: int) -> Iterator[Phrase]:
    if pit.simulated:
        yield phrase("words.simulated")
    if bare := [str(blow.number) for blow in pit.blows if blow.seq not in chunks]:
        yield phrase("listing.no_evidence", n=len(bare), blows=", ".join(bare))
    if struck_out := chunks.keys() - {blow.seq for blow in pit.blows}:
        yield phrase("listing.struck_out_kept", n=len(struck_out))
    if replayed != len(pit.blows):
        yield phrase("listing.other_count", replayed=replayed, recorded=len(pit.blows))
    if any(shot.depth_m for shot in pit.shots):
        yield phrase("listing.sensors_only")
