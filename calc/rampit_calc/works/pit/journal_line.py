"""A pit's line in the works journal (Appendix II), for the screen and for paper."""

from collections.abc import Iterator
from datetime import datetime
from statistics import fmean

from rampit_calc.works.header import header_notes
from rampit_calc.works.pit.planning import widened_base_radius_m
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import PASSES, PitDesign, Rammer
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import approval_phrases, loss_phrase, reason_phrases
from rampit_schemas.works.rammed_pit import RAMMED_PIT


def pit_row(pit: Pit) -> JournalRow:
    begun, begun_doubtful = _begun(pit)
    return JournalRow(
        work=pit.work,
        pit_id=pit.id,
        header=(*journal_header(pit.design), *header_notes(pit)),
        pit=pit.number,
        begun=begun,
        begun_doubtful=begun_doubtful,
        ended=pit.closed,
        ended_doubtful=pit.closed_doubtful,
        blows=pit.blow_count,
        depth_m=pit.depth_m,
        finishing=_finishing(pit),
        remarks=(*_standing(pit), *_work(pit), *_sources(pit), *_words(pit)),
        status=pit.status,
        verdict=pit.verdict,
        simulated=pit.simulated,
    )


def journal_header(design: PitDesign) -> tuple[tuple[Phrase, Phrase], ...]:
    """The eight lines, each a label and its value."""
    job, ground, rammer = design.job, design.ground, design.rammer
    values = (
        _text(job.organisation),
        _text(", ".join(filter(None, (job.name, job.location)))),
        _figure(ground.collapsible_thickness_m),
        _figure(ground.footing_depth_m),
        _figures(_figure(ground.excavation_depth_m), _figure(design.plan.depth_m)),
        _figure(ground.moisture_pct),
        _figure(ground.water_m3),
        _figures(_base(rammer), _figure(rammer.mass_t), _figure(rammer.drop_m)),
    )
    return tuple(zip(map(phrase, RAMMED_PIT.journal.header), values, strict=True))


def _begun(pit: Pit) -> tuple[datetime, bool]:
    """Blows struck before the pit was opened may have been assigned to it."""
    first = next(iter(pit.blows), None)
    return (
        (first.time, first.time_doubtful) if first and first.seq < pit.id else (pit.begun, pit.begun_doubtful)
    )


def _text(text: str) -> Phrase:
    return phrase("journal.text", text=text)


def _figure(value: float | None) -> Phrase:
    return phrase("journal.figure", value=value)


def _figures(*values: Phrase) -> Phrase:
    return phrase("journal.figures", values=values)


def _base(rammer: Rammer) -> Phrase:
    if rammer.shape in ("square", "rectangle"):
        return phrase("journal.rectangle", width=rammer.base_m, length=rammer.base_length_m or rammer.base_m)
    return _figure(rammer.base_m)


def _finishing(pit: Pit) -> Phrase | None:
    stages = [stage for stage in pit.stages if stage.kind == "finish"]
    blows = [blow for stage in stages for blow in stage.blows]
    drops_m = [blow.drop_m for blow in blows if blow.drop_m is not None]
    ways = [phrase("journal.dug_out")] if any(stage.dug_out for stage in stages) else []
    if blows:
        counted = phrase("journal.finished_by_blows", count=len(blows))
        ways.append(
            phrase("journal.finished_from", blows=counted, drop_m=fmean(drops_m)) if drops_m else counted
        )
    return _figures(*ways) if ways else None


def _standing(pit: Pit) -> Iterator[Phrase]:
    if pit.lacks:
        yield loss_phrase(pit)
    if pit.status != "done":
        yield phrase(f"words.status_{pit.status}")
    if pit.trial:
        yield phrase("journal.trial")
    yield from reason_phrases(pit)
    if pit.closing_reason:
        yield phrase("journal.reason", text=pit.closing_reason)
    yield from approval_phrases(pit)


def _work(pit: Pit) -> Iterator[Phrase]:
    passes = [str(len(stage.blows)) for stage in pit.stages if stage.kind in PASSES and stage.blows]
    if len(passes) > 1:
        yield phrase("journal.passes", count=len(passes), blows=" + ".join(passes))
    if portions := [stage for stage in pit.stages if stage.kind == "portion"]:
        yield phrase(
            "journal.stone",
            count=len(portions),
            volume_m3=pit.stone_m3,
            blows=sum(len(stage.blows) for stage in portions),
            radius_m=widened_base_radius_m(pit.stone_m3),
        )
    for rammer in dict.fromkeys(blow.rammer for blow in pit.blows):
        if rammer != pit.design.rammer:
            yield phrase("journal.rammer_changed", mass_t=rammer.mass_t)
    for over in pit.handovers:
        at = marked(over.time, over.time_doubtful)
        yield phrase("acceptance.handed_over", at=at, old=over.from_foreman, new=over.to_foreman)
    for again in pit.rammed_again:
        yield phrase("acceptance.rammed_again", author=again.author, reason=again.reason)
    if pit.water_m3:
        yield phrase("journal.water_added", water_m3=pit.water_m3)


def _sources(pit: Pit) -> Iterator[Phrase]:
    last = next((blow for blow in reversed(pit.blows) if blow.stage in PASSES), None)
    source = last and last.source_after
    if any(blow.sank_unseen for blow in pit.blows):
        yield phrase("journal.sank_in_gap")
    if source == "level":
        yield phrase("journal.depth_by_level")
    if source == "typed":
        yield phrase("journal.depth_typed")
    if by_hand := sum(blow.origin == "typed" for blow in pit.blows):
        yield phrase("journal.blows_by_hand", count=by_hand)
    if one_sensor := sum(blow.one_sensor for blow in pit.blows):
        yield phrase("journal.blows_by_one_sensor", count=one_sensor)
    if pit.gaps:
        yield phrase("journal.gaps", count=len(pit.gaps))
    if pit.has_doubtful_times:
        yield phrase("journal.clock_doubtful")


def _words(pit: Pit) -> Iterator[Phrase]:
    for fix in pit.amendments:
        yield phrase("journal.corrected", author=fix.author, change=fix.change, reason=fix.reason)
    for note in pit.notes:
        yield _text(note.text)
