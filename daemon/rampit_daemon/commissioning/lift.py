"""Watches one lift of the rammer, which shows what no reading at rest can."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median

from rampit_daemon.commissioning.bench import (
    BenchReadings,
    CommissioningRig,
    DoctorFinding,
    failure,
    fault,
    ok,
    warning,
)
from rampit_daemon.commissioning.devices import is_a_rammer, masses, misread
from rampit_daemon.commissioning.plausibility import nonsense_in
from rampit_schemas.base import G
from rampit_schemas.sensors.samples import Role, Sample
from rampit_schemas.texts import Phrase, phrase

WATCHING_S = 90.0
# A rammer that has just stopped bounces on the rope, so its weight is taken late, and over several bounces.
_STILL_S, _END_S, _MOMENT_S = 6.0, 3.0, 1.0
_MOVED_M, _STILL_M = 0.5, 0.02
_LOADED, _STILL_SHARE = 0.1, 0.05  # of the lightest rammer
_LIGHT_KN = 10.0
_LONGEST_LIFT_M = 30.0


async def watch_lift(
    bench: CommissioningRig, roles: list[Role], call: Callable[[Phrase], None]
) -> list[DoctorFinding]:
    if not roles:
        return [warning("position", "doctor.nothing_to_watch")]
    call(phrase("doctor.lift_now", seconds=WATCHING_S))
    loaded_kn = _LOADED * min(bench.weights_kn, default=_LIGHT_KN)
    least: dict[Role, float] = {"load": loaded_kn, "position": _MOVED_M}
    calm: dict[Role, float] = {"load": loaded_kn * _STILL_SHARE / _LOADED, "position": _STILL_M}

    def is_over(heard: BenchReadings) -> bool:
        tracks = {role: bench.calibrated(heard.of(role)) for role in roles}
        still = all(_is_still(track, calm[role]) for role, track in tracks.items())
        return still and any(abs(_change(track)) > least[role] for role, track in tracks.items())

    heard = await bench.listen(roles, WATCHING_S, is_over)
    changes = {role: _change(bench.calibrated(heard.of(role))) for role in roles}
    if not any(abs(change) > least[role] for role, change in changes.items()):
        return [fault(roles[0], "doctor.no_lift", seconds=WATCHING_S)]
    return list(_judged(bench, heard, changes, loaded_kn))


def _judged(
    bench: CommissioningRig, heard: BenchReadings, changes: dict[Role, float], loaded_kn: float
) -> Iterator[DoctorFinding]:
    for role, change in changes.items():
        readings = [sample.value for sample in heard.of(role)]
        # A few of them, far apart: a long watch would gather wild readings enough to look like nonsense.
        few = readings[:: 1 + len(readings) // 10]
        is_wild = role == "position" and abs(change) > _LONGEST_LIFT_M
        if is_wild and (nonsense := nonsense_in(bench, role, few)):
            yield failure(role, misread(bench, role, nonsense))
        else:
            yield _load(bench, change, loaded_kn) if role == "load" else _position(bench, change)


def _load(bench: CommissioningRig, change_kn: float, loaded_kn: float) -> DoctorFinding:
    if abs(change_kn) <= loaded_kn:
        return fault("load", "doctor.load_unmoved")
    if change_kn < 0:
        return fault("load", "doctor.load_reversed")
    if bench.weights_kn and not is_a_rammer(bench, change_kn):
        return fault("load", "doctor.not_this_rammer", load_t=change_kn / G, masses=masses(bench))
    return ok("load", "doctor.lifted", load_t=change_kn / G)


def _position(bench: CommissioningRig, change_m: float) -> DoctorFinding:
    if abs(change_m) <= _MOVED_M or abs(change_m) > _LONGEST_LIFT_M:
        return fault("position", "doctor.odd_travel", travel_m=abs(change_m), site=bench.folder.path)
    if change_m < 0:
        return fault("position", "doctor.position_reversed", travel_m=-change_m, site=bench.folder.path)
    return ok("position", "doctor.rose", travel_m=change_m)


def _change(track: Sequence[Sample]) -> float:
    return _level(track, track[-1].t_s - _END_S, _END_S) - _level(track, track[0].t_s) if track else 0.0


def _is_still(track: Sequence[Sample], within: float) -> bool:
    if not track or track[-1].t_s - track[0].t_s < _STILL_S:
        return False
    return abs(_level(track, track[-1].t_s - _MOMENT_S) - _level(track, track[-1].t_s - _STILL_S)) < within


def _level(track: Sequence[Sample], from_s: float, for_s: float = _MOMENT_S) -> float:
    """The median over so long, or over what follows a gap there."""
    later = [sample for sample in track if sample.t_s >= from_s]
    return median(sample.value for sample in later if sample.t_s <= later[0].t_s + for_s)
