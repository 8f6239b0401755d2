"""The forecast against "the last set repeats": `python -m tests.benchmarks.forecast [FOLDER]`.

FOLDER holds CSV files with the columns `blow` and either `cumulative_depth_m` or `set_m`.
"""

import csv
import math
import sys
import timeit
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from rampit_calc.works.kinds import forecast
from rampit_calc.works.pit.planning import curve_of
from rampit_schemas.records.blows import Blow
from rampit_schemas.works.pit import Pit
from rampit_simulators import COMPACTION_SOIL, Layer, RigSpec
from tests.calc.closed_loop import ROUGH, Loop, varied
from tests.calc.story import Story

RIGS, NEIGHBOURS = 20, 2
FLAWS = ROUGH - {"low_drops"}


class Moment(NamedTuple):
    """A pit between two blows, and what it still took."""

    pit: Pit
    blows: int
    minutes: float | None = None
    references: tuple = ()


def moments_of(loop):
    """After each blow of the stage but the last, as the pit stood when the next was advised."""
    seen = {}

    def note():
        pit = loop.story.pit
        if pit.stage.blows and loop.story.advice.signal in ("go", "last"):
            seen[len(pit.blows)] = pit

    loop.on_change = note
    truth = loop.ram().truth
    return [Moment(pit, len(truth) - n, (truth[-1].t_s - truth[n - 1].t_s) / 60) for n, pit in seen.items()]


def simulated(first_seed=0):
    cases = {}
    for seed in range(first_seed, first_seed + RIGS):
        for title, moments in (*depth_cases(seed), *refusal_cases(seed)):
            cases.setdefault(title, []).extend(moments)
    return cases


def depth_cases(seed):
    spec, depth_m = varied(seed, FLAWS, poll_hz=15)
    near = neighbours(spec, seed, depth_m)
    yield from alone_and_with("plain", moments_of(Loop(spec, seed, depth_m)), near)
    yield from alone_and_with("level only", moments_of(Loop(spec, seed, depth_m, sensing=False)), near)
    bed = Layer(top_m=0.6 * depth_m, thickness_m=0.3, factor=(0.5, 2.0)[seed % 2])
    layered = replace(spec, soil=replace(spec.soil, layer=bed))
    yield from alone_and_with("unforeseen bed", moments_of(Loop(layered, seed, depth_m)), near)
    widened = Loop(spec, seed, depth_m, kind="widened", stone_m3=1.5).ram()
    for _ in range(3):
        widened.next_stage(widened.rig.crew.add_portion(0.5))
        yield "portions", moments_of(widened)


def refusal_cases(seed):
    spec = RigSpec(soil=COMPACTION_SOIL, drop_m=4 + seed % 5, poll_hz=15)
    near = neighbours(spec, seed, None, kind="compaction")
    yield from alone_and_with("refusal", moments_of(Loop(spec, seed, None, kind="compaction")), near)


def neighbours(spec, seed, depth_m, **plan):
    loops = [Loop(spec, 1000 * (k + 1) + seed, depth_m, **plan).ram() for k in range(NEIGHBOURS)]
    return tuple(curve_of(loop.story.pit.stage) for loop in loops)


def alone_and_with(title, moments, references):
    yield title, moments
    yield f"{title}, neighbours", [moment._replace(references=references) for moment in moments]


def read_series(path):
    with path.open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    depths_m = [float(row.get("cumulative_depth_m") or row["set_m"]) for row in rows]
    return [int(row["blow"]) for row in rows], list(accumulate(depths_m)) if "set_m" in rows[0] else depths_m


def series_moments(path):
    """To the readings half, three quarters and all the way down the file. The first may hold an offset."""
    blows, depths_m = read_series(path)
    for share in (0.5, 0.75, 1.0):
        end = round(share * (len(blows) - 1))
        story = Story(depth_m=depths_m[end], sensing=False)
        story.tape(depths_m[0])
        for row in range(1, end):
            for _ in range(blows[row] - blows[row - 1]):
                story.write(Blow())
            story.tape(depths_m[row])
            yield Moment(story.pit, blows[end] - blows[row])


def last_set_repeats(pit):
    """It has nothing to say of a refusal, or where the last reading went up."""
    curve = curve_of(pit.stage)
    if len(curve) < 2 or not pit.stage.rule.to_depth or curve[-1][1] <= curve[-2][1]:
        return None
    (blow_a, depth_a), (blow_b, depth_b) = curve[-2:]
    needed = (pit.design_depth_m - depth_b) / (depth_b - depth_a) * (blow_b - blow_a)
    return max(1, math.ceil(needed) - (len(pit.stage.blows) - blow_b))


def report(title, moments):
    said = [(m, ours) for m in moments if (ours := forecast(m.pit, m.references))]
    both = [(m, ours.blows, naive) for m, ours in said if (naive := last_set_repeats(m.pit))]
    errors = [abs(ours - m.blows) for m, ours, _ in both] or [abs(f.blows - m.blows) for m, f in said]
    naive = f"{mean(abs(naive - m.blows) for m, _, naive in both):.2f}" if both else "-"
    timed = [f.minutes_low <= m.minutes <= f.minutes_high for m, f in said if m.minutes and f.minutes]
    print(
        f"{title:28}{len(moments):6}{len(said) / len(moments):7.0%}{mean(errors):7.2f}{naive:>9}"
        f"{mean(f.blows_low <= m.blows <= f.blows_high for m, f in said):7.0%}"
        f"{mean(f.blows_high - f.blows_low for _, f in said):7.1f}{f'{mean(timed):.0%}' if timed else '-':>9}"
    )


def report_speed(moments):
    calls = [partial(forecast, moment.pit, moment.references * 3) for moment in moments]
    times_ms = [1000 * min(timeit.repeat(call, number=1, repeat=3)) for call in calls]
    print(f"a call, best of three: median {median(times_ms):.2f} ms, longest {max(times_ms):.2f} ms")


def main(folder=None):
    cases = simulated()
    series = (
        {path.stem: list(series_moments(path)) for path in sorted(Path(folder).glob("*.csv"))}
        if folder
        else {}
    )
    if series:
        cases |= series | {"all files": [moment for moments in series.values() for moment in moments]}
    print("mean error in blows, where both speak; how often the range held; its mean width")
    print(f"{'':28}{'asked':>6}{'spoke':>7}{'error':>7}{'last set':>9}{'held':>7}{'width':>7}{'minutes':>9}")
    for title, moments in cases.items():
        report(title, moments)
    report_speed([moment for moments in cases.values() for moment in moments])


if __name__ == "__main__":
    main(*sys.argv[1:])
