"""A trial pit's attachments: the curve of depth, the densities and the load tests."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from rampit_calc.works.pit.planning import SUFFICIENT_T_M3
from rampit_reports.plan.spots import BLANK
from rampit_reports.trial.chart import Axis, Chart, axis
from rampit_reports.trial.results import Fact, figures
from rampit_reports.typesetting import Data
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.pit import Pit, PitBlow, PitShot
from rampit_schemas.works.trial import LoadTest, Shaft


@dataclass
class Attachment:
    title: Phrase
    figures: list[Data] = field(default_factory=list)
    notes: list[Phrase] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    headings: list[Phrase] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)


def attachments_of(pit: Pit, lang: Lang) -> Iterator[Attachment]:
    if pit.blows:
        yield _curve(pit, lang)
    if pit.shaft:
        yield _densities(pit.number, pit.shaft, lang)
    for count, test in enumerate(pit.load_tests, start=1):
        yield _load_test(phrase("trial.load_test", pit=pit.number, n=count), test, lang)


def _curve(pit: Pit, lang: Lang) -> Attachment:
    shots = {shot.blow: shot for shot in pit.shots if shot.readings_m}
    names = ("blow", "stage", "drop", "set", "depth", "source", "readings", "tilt")
    return Attachment(
        phrase("trial.curve", pit=pit.number),
        figures=[_depth_chart(pit, lang).figure()],
        notes=[phrase("trial.curve_note")],
        headings=[phrase(f"export.{name}") for name in names],
        rows=[_blow_row(blow, shots.get(blow.number), lang) for blow in pit.blows],
    )


def _depth_chart(pit: Pit, lang: Lang) -> Chart:
    depths_m = [
        0.0,
        pit.design_depth_m,
        *(s.start_depth_m for s in pit.stages),
        *(b.depth_m for b in pit.blows),
    ]
    down = axis(text("export.depth", lang), [depth_m for depth_m in depths_m if depth_m is not None], 0.01)
    chart = Chart(axis(text("trial.axis_blows", lang), [0, len(pit.blows)], 1), down, 100, lang)
    if pit.design_depth_m:
        chart.dash_across(pit.design_depth_m)
    for stage in (stage for stage in pit.stages if stage.blows):
        points = [
            (stage.blows[0].number - 1, stage.start_depth_m),
            *((b.number, b.depth_m) for b in stage.blows),
        ]
        for _, run in groupby(points, lambda point: point[1] is None):
            chart.line((count, depth_m) for count, depth_m in run if depth_m is not None)
    for blow in pit.blows:
        if blow.depth_m is not None:
            chart.mark((blow.number, blow.depth_m), ring=blow.depth_source == "level")
    return chart


def _blow_row(blow: PitBlow, shot: PitShot | None, lang: Lang) -> list[str]:
    return [
        str(blow.number),
        text(f"words.stage_{blow.stage}", lang),
        number(blow.drop_m, lang, ".2f"),
        number(None if blow.set_m is None else blow.set_m * 1000, lang, ".0f"),
        number(blow.depth_m, lang, ".3f"),
        text(f"words.source_{blow.depth_source}", lang) if blow.depth_source else UNKNOWN,
        figures(lang, ".4f", *shot.readings_m) if shot else "",
        number(shot.tilt_deg, lang, ".1f") if shot else "",
    ]


def _densities(pit: str, shaft: Shaft, lang: Lang) -> Attachment:
    names = ("sample", "below", "from_axis", "density", "sample_moisture")
    return Attachment(
        phrase("trial.densities", pit=pit),
        figures=[_density_chart(shaft, lang).figure()],
        notes=[
            phrase("trial.densities_note", natural=shaft.natural_dry_density_t_m3, sufficient=SUFFICIENT_T_M3)
        ],
        headings=[phrase(f"trial.{name}") for name in names],
        rows=[
            [
                str(count),
                *(
                    number(value, lang, ".2f")
                    for value in (s.below_bottom_m, s.from_axis_m, s.dry_density_t_m3)
                ),
                number(s.moisture_pct, lang, ".1f"),
            ]
            for count, s in enumerate(shaft.samples, start=1)
        ],
    )


def _density_chart(shaft: Shaft, lang: Lang) -> Chart:
    samples, marks = shaft.samples, (shaft.natural_dry_density_t_m3, SUFFICIENT_T_M3)
    densities = [*marks, *(sample.dry_density_t_m3 for sample in samples)]
    across = axis(text("trial.density", lang), [min(densities) - 0.01, max(densities) + 0.01], 0.01)
    chart = Chart(
        across, axis(text("trial.below", lang), [0, *(s.below_bottom_m for s in samples)], 0.1), 100, lang
    )
    for density in marks:
        chart.dash_down(density)
    nearest_m = min(sample.from_axis_m for sample in samples)
    downward = sorted(samples, key=lambda sample: sample.below_bottom_m)
    chart.line((s.dry_density_t_m3, s.below_bottom_m) for s in downward if s.from_axis_m == nearest_m)
    for sample in samples:
        chart.mark((sample.dry_density_t_m3, sample.below_bottom_m), ring=False)
    return chart


def _load_test(title: Phrase, test: LoadTest, lang: Lang) -> Attachment:
    readings = test.readings
    loads_kn, minutes = [r.load_kn for r in readings], [r.minutes for r in readings]
    return Attachment(
        title,
        figures=[
            _settlement_chart(test, axis(text(key, lang), [0, 1.02 * max(values)], 1), values, lang).figure()
            for key, values in (("trial.load", loads_kn), ("trial.minutes", minutes))
        ],
        notes=[phrase("trial.load_note")],
        facts=[
            (
                phrase("trial.wetting"),
                figures(lang, ".1f", test.moisture_before_pct, test.moisture_after_pct),
            ),
            (phrase("trial.most_load"), number(max(loads_kn), lang)),
            (
                phrase("trial.most_settlement"),
                number(1000 * max(r.settlement_m for r in readings), lang, ".2f"),
            ),
            (phrase("trial.moduli"), BLANK),
            (phrase("trial.layout"), BLANK),
        ],
        headings=[phrase(f"trial.{name}") for name in ("minutes", "load", "settlement", "soil")],
        rows=[
            [
                number(r.minutes, lang, ".7g"),
                number(r.load_kn, lang),
                number(r.settlement_m * 1000, lang, ".2f"),
                text("trial.wetted" if r.wetted else "trial.dry", lang),
            ]
            for r in readings
        ],
    )


def _settlement_chart(test: LoadTest, across: Axis, values: list[float], lang: Lang) -> Chart:
    settlements_mm = [reading.settlement_m * 1000 for reading in test.readings]
    chart = Chart(across, axis(text("trial.settlement", lang), [0, *settlements_mm], 0.1), 72, lang)
    points = list(zip(values, settlements_mm, strict=True))
    chart.line(points)
    for point, reading in zip(points, test.readings, strict=True):
        chart.mark(point, ring=reading.wetted)
    return chart
