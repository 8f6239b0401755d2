"""The steps of a calibration: the load cell's tare, span and lag, and the position sensor's scale."""

import asyncio
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple, Protocol

from rampit_calc.calibration import (
    RampSamples,
    TapedMark,
    Travel,
    find_pick_ups,
    fit_lag,
    fit_travel,
    odd_mark,
)
from rampit_daemon.commissioning.bench import BenchReadings, CommissioningRig
from rampit_daemon.commissioning.devices import misread, sensible_readings
from rampit_daemon.commissioning.plausibility import moves_by_high_word
from rampit_schemas.base import G
from rampit_schemas.errors import RampitError
from rampit_schemas.records.rig import StoredLoadConfig
from rampit_schemas.sensors.kinds import sensor_name
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import Rammer

_STEADY_S = 2.0
_FEWEST_READINGS = 6
_STEADY = 0.01  # of the weight, as are the next two
_HEAVIEST_HOOK, _LEAST_RISE = 0.5, 0.02
_DISPLAY_SHARE, _DISPLAY_KG = 0.02, 20.0
_USUAL_GAIN, _MOST_FALLS = 0.1, 12
# What a wrong division or unit multiplies a reading by.
_DIVISIONS = [step * 10.0**power for step in (1, 2, 5) for power in range(-4, 4)]
_UNITS = [factor**power for factor in (G, 0.45359237, 1000 / G) for power in (-1, 1)]
_PICK_UPS, _PICK_UP_PATIENCE_S, _LONGEST_WATCH_S = 8, 60.0, 600.0

_LOWEST_M, _HIGHEST_M = -15.0, 30.0
_MOST_MARKS = 30
_STEADY_M, _STEADY_COUNTS = 0.003, 10.0
_SHORT_OF_DROP_M = 1.0
_FINEST_M = 0.0001


class SettingChange(NamedTuple):
    key: str
    old: float | tuple[object, ...]
    new: float | tuple[object, ...]


class Dialogue(Protocol):
    """The person at the crane. A `key` is a text's, and `values` fill it."""

    def say(self, key: str, /, **values: object) -> None: ...

    def wait(self, key: str, /, **values: object) -> None:
        """Asks for something to be done, and returns once it is."""

    def agrees(self, key: str, /, **values: object) -> bool: ...

    def number(self, question: Phrase, least: float, most: float) -> float | None:
        """None if he has none to give."""

    def begin_step(self, step: str, place: int, of: int) -> None: ...

    def retries(self, error: RampitError) -> bool:
        """Whether to do again the step that failed."""

    def approves(self, changes: Sequence[SettingChange]) -> bool: ...


@dataclass
class CalibrationRun:
    """The rig with the values found so far, and the person. The lines are open only while it measures."""

    bench: CommissioningRig
    dialogue: Dialogue
    runner: asyncio.Runner
    rammer: Rammer

    @property
    def weight_kn(self) -> float:
        return self.rammer.lifted_t * G

    @property
    def load(self) -> StoredLoadConfig:
        assert self.bench.rig.load
        return self.bench.rig.load

    def tell(self, error: RampitError) -> None:
        self.dialogue.say(error.phrase.key, **error.phrase.values)

    def insist_on_yes(self, key: str, /, **values: object) -> None:
        if not self.dialogue.agrees(key, **values):
            raise RampitError("calibrate.not_taken")

    def set(self, role: Role, **values: object) -> None:
        self.bench = _changed(self.bench, role, **values)

    def insist_on_sense(self, role: Role) -> None:
        """An old calibration that is far out must not bar the way to a new one."""
        bench = self.bench
        if role == "load":
            bench = _changed(bench, role, tare_kn=0.0, gain=min(self.load.gain, 1.0))
        try:
            self.runner.run(sensible_readings(bench, role))
        except RampitError as error:
            raise RampitError("doctor.finding", subject=sensor_name(role), what=error.phrase) from None

    def listen(
        self, roles: Collection[Role], for_s: float, enough: Callable[[BenchReadings], bool]
    ) -> BenchReadings:
        heard = self.runner.run(self.bench.listen(roles, for_s, enough))
        for role, health in heard.health.items():
            if health.cause and health.state != "ok":
                raise RampitError("doctor.finding", subject=sensor_name(role), what=health.cause)
        return heard

    def steady(self, role: Role, within: float, share: float = 0.0) -> float:
        """The raw reading, if it neither drifts nor swings by more than `within`, or that share of itself."""
        self.dialogue.say("calibrate.measuring")
        values = [sample.value for sample in self.listen([role], _STEADY_S, lambda _: False).of(role)]
        if len(values) < _FEWEST_READINGS:
            raise RampitError("calibrate.few_readings", subject=sensor_name(role))
        half, middle = len(values) // 2, median(values)
        drift = abs(median(values[:half]) - median(values[half:]))
        if max(drift, median(abs(value - middle) for value in values) / 2) > max(within, share * abs(middle)):
            raise RampitError("calibrate.unsteady")
        return middle


def _changed(bench: CommissioningRig, role: Role, **values: object) -> CommissioningRig:
    device = bench.rig.devices[role].model_copy(update=values)
    return replace(bench, rig=bench.rig.model_copy(update={role: device}))


def tare(run: CalibrationRun) -> None:
    run.dialogue.wait("calibrate.tare_do")
    run.insist_on_sense("load")
    reading_kn = _steady_kn(run)
    run.dialogue.say("calibrate.tare_read", kg=_kg(reading_kn))
    if abs(reading_kn) * run.load.gain > _HEAVIEST_HOOK * run.weight_kn:
        run.insist_on_yes("calibrate.tare_heavy")
    run.set("load", tare_kn=round(reading_kn, 3))


def span(run: CalibrationRun) -> None:
    run.dialogue.wait("calibrate.span_do")
    reading_kn = _steady_kn(run)
    factor = _compare_with_display(run, _kg(reading_kn))
    rise_kn = reading_kn - run.load.tare_kn
    if abs(rise_kn / factor) < _LEAST_RISE * run.weight_kn:
        raise RampitError("calibrate.span_no_rise")
    if rise_kn < 0:
        raise RampitError("doctor.load_reversed")
    gain = run.weight_kn / rise_kn
    run.dialogue.say("calibrate.span_read", kg=_kg(rise_kn), rammer_kg=1000 * run.rammer.lifted_t, gain=gain)
    _explain_gain(run, gain * factor)
    run.set("load", gain=float(f"{gain:.5g}"))


def lag(run: CalibrationRun) -> None:
    run.dialogue.wait("calibrate.lag_do", count=_PICK_UPS)
    pick_ups: list[RampSamples] = []
    while True:
        pick_ups += _watch_pick_ups(run)
        try:
            found = fit_lag(pick_ups, run.weight_kn)
            break
        except RampitError as error:
            run.tell(error)
            if not (pick_ups and run.dialogue.agrees("calibrate.lag_more", count=_PICK_UPS)):
                raise RampitError("calibrate.not_taken") from None
    run.dialogue.say(
        "calibrate.lag_found",
        lag_ms=1000 * found.lag_s,
        margin_ms=1000 * found.margin_s,
        set_mm=1000 * found.margin_s * (found.fastest_m_s - found.slowest_m_s),
    )
    run.set("load", lag_s=round(found.lag_s, 4))


def _steady_kn(run: CalibrationRun) -> float:
    """A wrong division magnifies the swing along with the reading, and is not known yet."""
    return run.steady("load", _STEADY * run.weight_kn / min(run.load.gain, 1.0), _STEADY)


def _kg(load_kn: float) -> float:
    return 1000 * load_kn / G


def _compare_with_display(run: CalibrationRun, read_kg: float) -> float:
    """Asked before our own reading is shown, so that it is not copied. Gives ours over the display's."""
    dialogue = run.dialogue
    shown_kg = dialogue.number(phrase("calibrate.span_display"), -999_999, 999_999)
    if shown_kg is None:
        dialogue.say("calibrate.span_no_display")
        return 1.0
    if math.isclose(read_kg, shown_kg, rel_tol=_DISPLAY_SHARE, abs_tol=_DISPLAY_KG):
        dialogue.say("calibrate.span_display_agrees", kg=read_kg)
        return 1.0
    differs = phrase("calibrate.span_display_differs", kg=read_kg, shown_kg=shown_kg)
    factor = min((*_DIVISIONS, *_UNITS), key=lambda factor: abs(read_kg - factor * shown_kg))
    if not math.isclose(read_kg, factor * shown_kg, rel_tol=_DISPLAY_SHARE / 2):
        if dialogue.agrees("calibrate.span_retype", differs=differs):
            return _compare_with_display(run, read_kg)
        raise misread(run.bench, "load", differs)
    run.insist_on_yes("calibrate.span_factor", differs=differs, factor=factor)
    return factor


def _explain_gain(run: CalibrationRun, gain: float) -> None:
    falls = min(max(1, round(gain)), _MOST_FALLS)
    if abs(gain / falls - 1) > _USUAL_GAIN:
        run.insist_on_yes("calibrate.span_odd", mass_t=run.rammer.lifted_t)
    elif falls > 1:
        run.insist_on_yes("calibrate.span_reeving", falls=falls)


def _watch_pick_ups(run: CalibrationRun) -> list[RampSamples]:
    """Until there are enough, or none has come for a minute."""
    seen: list[RampSamples] = []
    fresh, last_s = 0, run.bench.clock.monotonic()

    def enough(heard: BenchReadings) -> bool:
        nonlocal fresh, last_s
        now_s = run.bench.clock.monotonic()
        for pick_up in find_pick_ups(run.bench.calibrated(heard.samples[fresh:]), run.weight_kn):
            seen.append(pick_up)
            fresh, last_s = len(heard.samples), now_s
            run.dialogue.say("calibrate.lag_seen", n=len(seen), of=_PICK_UPS, speed=pick_up.mean_speed_m_s)
        return len(seen) >= _PICK_UPS or now_s - last_s > _PICK_UP_PATIENCE_S

    run.dialogue.say("calibrate.lag_watching")
    run.listen(["load", "position"], _LONGEST_WATCH_S, enough)
    return seen


def position(run: CalibrationRun) -> None:
    """Finds the scale, the direction and the drum's layers from taped heights."""
    drop_m = run.rammer.drop_m
    run.dialogue.say("calibrate.position_do", drop_m=drop_m)
    run.insist_on_sense("position")
    marks: list[TapedMark] = []
    travel = None
    while travel is None:
        _take_marks(run, marks)
        travel = _fit(run, marks)
    _explain(run, travel)
    reach_m = max(mark.height_m for mark in marks) - min(mark.height_m for mark in marks)
    if reach_m < drop_m - _SHORT_OF_DROP_M and _has_drum(run):
        run.dialogue.say("calibrate.position_short", reach_m=reach_m, drop_m=drop_m)
    digits = math.ceil(math.log10(abs(travel.scales[0]) / _FINEST_M))
    table = tuple((round(reading, digits), round(height_m, 4)) for reading, height_m in travel.table)
    run.set("position", scale=float(f"{travel.scales[0]:.6g}"), table=table)


def _has_drum(run: CalibrationRun) -> bool:
    return run.bench.rig.sensor == "rope"


def _take_marks(run: CalibrationRun, marks: list[TapedMark]) -> None:
    while len(marks) < _MOST_MARKS:
        question = phrase("calibrate.position_height", n=len(marks) + 1)
        if (height_m := run.dialogue.number(question, _LOWEST_M, _HIGHEST_M)) is None:
            return
        try:
            marks.append(TapedMark(_reading(run, marks), height_m))
        except RampitError as error:
            run.tell(error)
        else:
            run.dialogue.say("calibrate.position_taken")


def _reading(run: CalibrationRun, marks: list[TapedMark]) -> float:
    profile = run.bench.profiles["position"]
    reading = run.steady("position", _STEADY_COUNTS if profile.reading_unit == "count" else _STEADY_M)
    if marks and (wrap := profile.wrap_counts):
        reading += wrap * round((marks[-1].reading - reading) / wrap)
    return reading


def _fit(run: CalibrationRun, marks: list[TapedMark]) -> Travel | None:
    """None if more marks are to be taken."""
    dialogue = run.dialogue
    if len(marks) > 2 and moves_by_high_word([mark.reading for mark in marks]):
        raise misread(run.bench, "position", phrase("doctor.coarse_steps"))
    try:
        return fit_travel(marks, _has_drum(run))
    except RampitError as error:
        run.tell(error)
    odd = odd_mark(marks, _has_drum(run))
    if odd is not None and dialogue.agrees("calibrate.position_odd", n=odd + 1, height_m=marks[odd].height_m):
        del marks[odd]
        return _fit(run, marks)
    run.insist_on_yes("calibrate.position_more")
    return None


def _explain(run: CalibrationRun, travel: Travel) -> None:
    dialogue = run.dialogue
    dialogue.say("calibrate.position_fits", worst_mm=1000 * travel.worst_m)
    if travel.scales[0] < 0:
        dialogue.say("calibrate.position_falls")
    for knee_m, lower, upper in zip(travel.knees_m, travel.scales, travel.scales[1:], strict=False):
        dialogue.say("calibrate.position_layer", height_m=knee_m, gain_pct=100 * (upper / lower - 1))


PROCEDURES = {"tare": tare, "span": span, "position": position, "lag": lag}
