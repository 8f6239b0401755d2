"""What the trial act itself states of each trial pit, and its conclusion."""

from collections.abc import Iterator
from statistics import fmean

from rampit_calc.works.pit.planning import (
    NOTICEABLE_RISE_T_M3,
    SUFFICIENT_T_M3,
    blows_to_depth,
    reference_from,
)
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.spots import result_of
from rampit_schemas.clock import marked
from rampit_schemas.records.job import ReferenceAdopted
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.design import Rammer
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import ZoneFactors

Fact = tuple[Phrase, Phrase | str]


def figures(lang: Lang, spec: str, *values: float | None) -> str:
    return "; ".join(number(value, lang, spec) for value in values)


def results(pit: Pit, context: ExportContext) -> list[Fact]:
    facts = [*_conditions(pit, context.lang), *_ramming(pit, context.lang), *_soil(pit, context.lang)]
    facts.append((phrase("trial.state"), result_of(pit, context)))
    if pit.notes:
        facts.append((phrase("trial.notes"), "; ".join(note.text for note in pit.notes)))
    return facts


def conclusion(context: ExportContext) -> Iterator[Phrase]:
    record = context.adoption
    if record is None or not isinstance(record.body, ReferenceAdopted):
        yield phrase("trial.not_adopted")
        return
    adopted = record.body.reference
    yield phrase(
        "trial.adopted",
        pit=adopted.pit,
        blows=adopted.blows,
        depth_m=adopted.depth_m,
        mass_t=adopted.rammer.mass_t,
        drop_m=adopted.rammer.drop_m,
        day=marked(record.time, record.time_doubtful, "%d.%m.%Y"),
        author=record.body.author,
    )
    standing = filter(None, map(reference_from, context.trials))
    if (adopted.pit, adopted.curve) not in [(now.pit, now.curve) for now in standing]:
        yield phrase("trial.changed_since")


def _conditions(pit: Pit, lang: Lang) -> Iterator[Fact]:
    times = (
        marked(pit.begun, pit.begun_doubtful),
        marked(pit.closed, pit.closed_doubtful) if pit.closed else UNKNOWN,
    )
    yield phrase("trial.when"), "; ".join(times)
    rammers = list(dict.fromkeys(blow.rammer for blow in pit.blows)) or [pit.rammer]
    yield phrase("trial.rammer"), "; ".join(_rammer(rammer, lang) for rammer in rammers)
    yield phrase("trial.diameter"), figures(lang, ".2f", *(rammer.diameter_m for rammer in rammers))
    first = pit.stages[0]
    drops_m = [blow.drop_m for blow in first.blows if blow.drop_m is not None]
    set_m = first.rule.drop_m or rammers[0].drop_m
    yield phrase("trial.drop"), figures(lang, ".2f", set_m, fmean(drops_m) if drops_m else None)
    ground = pit.design.ground
    moisture_pct = pit.shift.moisture_pct if pit.shift and pit.moisture_pct is None else pit.moisture_pct
    yield (
        phrase("trial.moisture"),
        figures(lang, ".1f", ground.moisture_pct, moisture_pct, ground.optimum_moisture_pct),
    )
    if pit.water_m3:
        yield phrase("trial.water"), number(pit.water_m3, lang)


def _rammer(rammer: Rammer, lang: Lang) -> str:
    base = " × ".join(number(side_m, lang) for side_m in (rammer.base_m, rammer.base_length_m) if side_m)
    shape = phrase(f"trial.shape_{rammer.shape}")
    parts = [text("trial.rammer_is", lang, shape=shape, base=base, mass_t=rammer.mass_t)]
    if rammer.lifted_mass_t:
        parts.append(text("trial.lifted", lang, mass_t=rammer.lifted_mass_t))
    if rammer.added_energy_kj:
        parts.append(text("trial.added", lang, energy_kj=rammer.added_energy_kj))
    return ", ".join(parts)


def _ramming(pit: Pit, lang: Lang) -> Iterator[Fact]:
    yield phrase("trial.depth"), figures(lang, ".3f", pit.design_depth_m, pit.depth_m)
    count = pit.blow_count
    yield phrase("trial.blows"), f"{len(pit.stages[0].blows)}; {count}" if count is not None else UNKNOWN
    reference = reference_from(pit)
    needed = blows_to_depth(reference, pit.design_depth_m) if reference and pit.design_depth_m else None
    yield phrase("trial.to_design"), number(needed, lang)
    if pit.stone_m3:
        yield phrase("trial.stone"), number(pit.stone_m3, lang, ".2f")


def _soil(pit: Pit, lang: Lang) -> Iterator[Fact]:
    shaft, reference = pit.shaft, reference_from(pit)
    yield (
        phrase("trial.natural_density"),
        number(shaft.natural_dry_density_t_m3 if shaft else None, lang, ".2f"),
    )
    yield phrase("trial.cohesion"), number(shaft.cohesion_kpa if shaft else None, lang)
    yield phrase("trial.friction"), number(shaft.friction_deg if shaft else None, lang)
    zone, diameter_m = (reference.zone, reference.rammer.diameter_m) if reference else (ZoneFactors(), 0.0)
    for label, factors in (
        (
            phrase("trial.sufficient", density=SUFFICIENT_T_M3),
            (zone.sufficient_thickness, zone.sufficient_width),
        ),
        (phrase("trial.reach", rise=NOTICEABLE_RISE_T_M3), (zone.reach_thickness, zone.reach_width)),
    ):
        yield label, "; ".join(_extent(factor, diameter_m, lang) for factor in factors)


def _extent(factor: float | None, diameter_m: float, lang: Lang) -> str:
    return (
        UNKNOWN if factor is None else text("trial.extent", lang, metres=factor * diameter_m, factor=factor)
    )
