"""One pit's page, with its quantities and its curve of depth against blows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from rampit_calc.design.footing import FootingBase, pit_volume_m3
from rampit_calc.works.history import pit_history
from rampit_calc.works.verdict import judge, worst
from rampit_reports.export.context import ExportContext
from rampit_reports.passports.rules import rule_sections
from rampit_reports.typesetting import Data
from rampit_reports.works_journal.form import foreman_of, form_row
from rampit_reports.works_journal.pit_listing import unknowns, warning_phrase
from rampit_schemas.clock import marked
from rampit_schemas.records.pits import Verdict
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase
from rampit_schemas.works.design import Rammer
from rampit_schemas.works.pit import Pit, Stage
from rampit_schemas.works.pit_phrases import conformity_phrases

Point = tuple[int, float]  # blow, depth in m
_MOST_STEPS_ACROSS, _MOST_STEPS_DOWN = 12, 8
Fact = tuple[Phrase, object]


def energy_kj(pit: Pit) -> tuple[float | None, int]:
    """Of the blows whose drop is known, and how many others there were."""
    known = [blow.energy_kj for blow in pit.blows if blow.energy_kj is not None]
    return sum(known) if known else None, len(pit.blows) - len(known)


def takes_concrete(pit: Pit) -> bool:
    return pit.status == "done" and pit.stages[0].kind == "ram"


def concrete_m3(pit: Pit) -> float | None:
    """The rammer's imprint down to the last bottom. Unknown if it was turned or changed, or soil dug out."""
    depth_m, rammer = pit.stage.depth_m, pit.rammer
    reshaped = any(stage.kind == "turn" or stage.dug_out for stage in pit.stages)
    if depth_m is None or reshaped or any(blow.rammer != rammer for blow in pit.blows):
        return None
    return _imprint_m3(rammer, max(depth_m, 0.0))


def _imprint_m3(rammer: Rammer, depth_m: float) -> float | None:
    """A rectangular rammer's faces are taken to slope alike. Above its top the pit is a prism."""
    if rammer.top_m is None or rammer.height_m is None:
        return None
    tapered_m = min(depth_m, rammer.height_m)
    wider_m = (rammer.top_m - rammer.base_m) * tapered_m / rammer.height_m
    length_m = rammer.base_length_m and rammer.base_length_m + wider_m
    mouth = FootingBase.of(
        rammer.model_copy(update={"base_m": rammer.base_m + wider_m, "base_length_m": length_m})
    )
    return pit_volume_m3(FootingBase.of(rammer), mouth, tapered_m) + mouth.area_m2 * (depth_m - tapered_m)


@dataclass(frozen=True)
class _Axis:
    first: int
    last: int
    step: float

    def share(self, value: float) -> float:
        return round((value / self.step - self.first) / (self.last - self.first), 4)

    def ticks(self, lang: Lang, spec: str) -> list[tuple[float, str]]:
        values = (count * self.step for count in range(self.first, self.last + 1))
        return [(self.share(value), number(value, lang, spec)) for value in values]


def curve(pit: Pit, lang: Lang) -> Data:
    """Depth against blows, as shares of the chart's width and height."""
    runs, shots, design_m = list(known_runs(pit)), list(shot_points(pit)), pit.design_depth_m
    depths_m = [depth_m for run in runs for _, depth_m in run] + [depth_m for (_, depth_m), _ in shots]
    deepest_m = max(0.05, *depths_m, (design_m or 0.0) + pit.design.limits.depth_m)
    across = _axis(0, max(len(pit.blows), 5), _MOST_STEPS_ACROSS, least_step=1)
    # A zero shot may read a hair above the floor, which is no cause for a whole step more.
    down = _axis(
        min([0.0, *(m for m in depths_m if m < -0.02 * deepest_m)]), deepest_m, _MOST_STEPS_DOWN, 0.01
    )

    def placed(point: Point) -> tuple[float, float]:
        return across.share(point[0]), down.share(point[1])

    return {
        "across": across.ticks(lang, ".0f"),
        "down": down.ticks(lang, ".1f" if down.step >= 0.1 else ".2f"),
        "runs": [list(map(placed, run)) for run in runs],
        "shots": [placed(point) for point, typed in shots if not typed],
        "typed": [placed(point) for point, typed in shots if typed],
        "design": None if design_m is None else down.share(design_m),
        "stages": [(across.share(blow), str(place)) for place, blow in _stage_starts(pit)],
    }


def known_runs(pit: Pit) -> Iterator[list[Point]]:
    """The line breaks wherever a depth is unknown, and at each new stage."""
    before = 0
    for stage in pit.stages:
        depths_m = enumerate([stage.start_depth_m, *(blow.depth_m for blow in stage.blows)], start=before)
        for _, run in groupby(depths_m, lambda point: point[1] is None):
            if known := [(blow, depth_m) for blow, depth_m in run if depth_m is not None]:
                yield known
        before += len(stage.blows)


def shot_points(pit: Pit) -> Iterator[tuple[Point, bool]]:
    """Each with whether it was a depth typed in, rather than a staff reading."""
    for shot in pit.shots:
        if shot.depth_m is not None and shot.on != "floor":
            blow = shot.blow or sum(blow.seq < shot.seq for blow in pit.blows)
            yield (blow, shot.depth_m), not shot.readings_m


def _stage_starts(pit: Pit) -> Iterator[tuple[int, int]]:
    for place, stage in enumerate(pit.stages, start=1):
        if stage.blows:
            yield place, stage.blows[0].number - 1


def _axis(low: float, high: float, most_steps: int, least_step: float) -> _Axis:
    rough = max((high - low) / most_steps, least_step)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    return _Axis(math.floor(low / step), math.ceil(high / step), step)


def passport_labels() -> Data:
    names = ("blows_axis", "depth_axis", "by_blow", "by_level", "by_tape", "design_line")
    headings = ("export.stage", "export.blow_count", "export.depth_after", "export.last_set", "export.volume")
    return {name: phrase(f"passport.{name}") for name in names} | {
        "stages": ["№", *map(phrase, headings)],
        "rules": [phrase(f"export.{name}") for name in ("measured", "allowed", "verdict")],
    }


class Badge(NamedTuple):
    """`verdict` gives its colour. It is `sole` if it is the pit's only verdict."""

    label: Phrase
    words: Phrase
    verdict: Verdict
    sole: bool = False


def badges(pit: Pit) -> Iterator[Badge]:
    """A pit that is not done shows that instead: it may meet every rule and still have been abandoned."""
    if pit.status != "done":
        yield Badge(phrase("passport.status"), phrase(f"words.status_{pit.status}"), "deviates")
        return
    verdict = judge(pit).verdict
    added = worst(check.verdict for check in pit.added_checks)
    if verdict != pit.verdict:  # only release 0.1.0 left the shift and the tests out
        yield _verdict_badge("passport.rigs_verdict", pit.verdict)
        yield _verdict_badge("passport.with_wider", verdict)
    elif added != "conforms":
        yield _verdict_badge("passport.rigs_verdict", verdict)
    else:
        label = "passport.is_approved" if pit.state == "approved" else "passport.verdict"
        yield _verdict_badge(label, verdict)._replace(sole=True)
    if added != "conforms":
        yield _verdict_badge("check.added", added)
    if pit.owed:
        yield Badge(
            phrase("passport.for_acceptance"), phrase("passport.owed", n=len(pit.owed)), "not_checked"
        )


def _verdict_badge(label: str, verdict: Verdict) -> Badge:
    return Badge(phrase(label), phrase(f"words.verdict_{verdict}"), verdict)


def passport(pit: Pit, context: ExportContext) -> Data:
    lang, on_badge = context.lang, list(conformity_phrases(pit))
    return {
        "title": phrase("passport.title", pit=pit.number),
        "badges": list(badges(pit)),
        "work": list(_work(pit)),
        "figures": list(_figures(pit, lang)),
        "curve": curve(pit, lang),
        "stages": [_stage(place, stage, lang) for place, stage in enumerate(pit.stages, start=1)],
        "rules_of": phrase("passport.rules_of", pit=pit.number),
        "remarks_of": phrase("passport.remarks_of", pit=pit.number),
        "rules": rule_sections(pit, context),
        "history_of": phrase("acceptance.history_of", pit=pit.number),
        "history": pit_history(pit),
        "remarks": [
            *(words for words in form_row(pit, context.overview).remarks if words not in on_badge),
            *unknowns(pit),
            *map(warning_phrase, pit.alarms),
        ],
    }


def _work(pit: Pit) -> Iterator[Fact]:
    rammer = pit.design.rammer
    yield phrase("passport.status"), phrase(f"words.status_{pit.status}")
    yield phrase("export.rig"), pit.rig
    yield phrase("passport.foreman"), foreman_of(pit) or UNKNOWN
    yield (
        phrase("passport.rammer"),
        phrase("passport.mass_and_drop", mass_t=rammer.mass_t, drop_m=rammer.drop_m),
    )
    yield phrase("passport.begun"), marked(pit.begun, pit.begun_doubtful)
    yield phrase("passport.closed"), marked(pit.closed, pit.closed_doubtful) if pit.closed else UNKNOWN
    yield (
        phrase("passport.concreted"),
        marked(pit.concreted, pit.concreted_doubtful) if pit.concreted else UNKNOWN,
    )


def _figures(pit: Pit, lang: Lang) -> Iterator[Fact]:
    energy, unmeasured = energy_kj(pit)
    yield phrase("passport.design_depth"), number(pit.design_depth_m, lang, ".3f")
    yield phrase("passport.depth"), number(pit.depth_m, lang, ".3f")
    yield phrase("passport.bottom_level"), number(pit.bottom_level_m, lang, ".3f")
    ramming = pit.blow_count
    finishing = None if ramming is None else len(pit.blows) - ramming
    yield phrase("passport.ramming_blows"), number(ramming, lang, "d")
    yield phrase("passport.finishing_blows"), number(finishing, lang, "d")
    at_least = "≥ " if energy and (unmeasured or ramming is None) else ""
    yield phrase("passport.energy"), at_least + number(energy, lang, ".0f")
    yield phrase("passport.concrete"), number(concrete_m3(pit) if takes_concrete(pit) else None, lang, ".2f")


def _stage(place: int, stage: Stage, lang: Lang) -> tuple[object, ...]:
    set_m = stage.last_set_m
    kind = phrase("journal.dug_out") if stage.dug_out else phrase(f"words.stage_{stage.kind}")
    kind = phrase("acceptance.superseded", stage=kind) if stage.superseded else kind
    return (
        str(place),
        phrase("passport.of_material", stage=kind, material=stage.material) if stage.material else kind,
        str(len(stage.blows)),
        number(stage.depth_m, lang, ".3f"),
        number(None if set_m is None else 1000 * set_m, lang, ".0f"),
        number(stage.rule.volume_m3, lang, ".2f") if stage.kind == "portion" else "",
    )
