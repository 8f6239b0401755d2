"""All of the doctor's checks, in the order that an electrician would go. A fault stops none that can run."""

import asyncio
import os
import shutil
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import ExitStack
from datetime import datetime, timedelta
from statistics import median
from tempfile import TemporaryFile
from typing import TypeVar

from rampit_daemon.commissioning.bench import Bench, BenchReadings, open_bench
from rampit_daemon.commissioning.devices import (
    LEAST_HZ,
    LISTENING_S,
    check_baud,
    check_device,
    check_port,
    check_rates,
    health_finding,
    is_a_rammer,
    masses,
    misread,
    rate_finding,
)
from rampit_daemon.commissioning.findings import DoctorFinding, failure, fault, ok, warning
from rampit_daemon.commissioning.history import check_calibration
from rampit_daemon.commissioning.plausibility import nonsense_in
from rampit_journal import read_journal
from rampit_journal.errors import JournalInUseError
from rampit_journal.write.writer import sole_writer
from rampit_schemas.api.answers import Live
from rampit_schemas.base import G
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Role, Sample
from rampit_schemas.texts import Phrase, phrase
from rampit_services.http.client import DaemonClient

# The disk and the clock.

_LEAST_FREE_MB, _LOW_FREE_MB = 50, 500
_SLOW_SYNC_S = 0.1
_EARLIEST_YEAR = 2025  # no rampit ran before it
_CLOCK_SLACK = timedelta(minutes=1)


def check_disk(folder: SiteFolder) -> Iterator[DoctorFinding]:
    problems = list(_room(free_mb := shutil.disk_usage(folder.path).free // 2**20))
    if folder.journal_file.exists() and not os.access(folder.journal_file, os.W_OK):
        problems.append(fault("disk", "doctor.journal_read_only", file=folder.journal_file))
    try:
        sync_ms = 1000 * _sync_s(folder)
    except OSError as error:
        yield from (*problems, fault("disk", "doctor.unwritable", folder=folder.path, cause=error.strerror))
        return
    if sync_ms > 1000 * _SLOW_SYNC_S:
        problems.append(warning("disk", "doctor.slow_sync", sync_ms=sync_ms))
    yield from problems or [ok("disk", "doctor.disk_well", free_gb=free_mb / 1024, sync_ms=sync_ms)]


def check_clock(now: datetime, last_record: datetime | None) -> DoctorFinding:
    shown = _shown(now)
    if now.year < _EARLIEST_YEAR:
        return fault("clock", "doctor.clock_unset", now=shown)
    if last_record and now < last_record - _CLOCK_SLACK:
        return fault(
            "clock", "doctor.clock_behind", now=shown, last=_shown(last_record.astimezone(now.tzinfo))
        )
    return ok("clock", "doctor.clock_well", now=shown)


def _room(free_mb: int) -> Iterator[DoctorFinding]:
    if free_mb < _LOW_FREE_MB:
        kind = fault if free_mb < _LEAST_FREE_MB else warning
        yield kind("disk", "doctor.little_room", free_mb=free_mb, wanted_mb=_LOW_FREE_MB)


def _sync_s(folder: SiteFolder) -> float:
    """What one record of the journal waits for."""
    taken_s = []
    with TemporaryFile(dir=folder.path, buffering=0) as file:
        for _ in range(5):
            began_s = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            taken_s.append(time.perf_counter() - began_s)
    return median(taken_s)


def _shown(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes").replace(" ", "\xa0")


# While a daemon has the lines, its own view of the devices stands in for the doctor's.

_PATIENCE_S = 5.0


async def ask_daemon(bench: Bench, lift_wanted: bool) -> AsyncIterator[DoctorFinding]:
    for slow in filter(None, (check_baud(bench, name) for name in bench.rig.lines)):
        yield slow
    if (live := await _live(bench.folder)) is None:
        yield fault("daemon", "doctor.daemon_mute")
        return
    yield warning("daemon", "doctor.daemon_no_lift") if lift_wanted else ok("daemon", "doctor.daemon_runs")
    if live.disk:
        yield DoctorFinding("disk", "warning" if live.disk.stage == "low" else "fault", live.disk.words)
    for health in live.devices:
        yield health_finding(health)
        if health.rate_hz is not None and health.role in bench.sensors:
            yield rate_finding(bench, health.role, health.rate_hz)


async def _live(folder: SiteFolder) -> Live | None:
    if (url := folder.address()) is None:
        return None
    try:
        async with asyncio.timeout(_PATIENCE_S), DaemonClient(url) as remote:
            return await remote.live()
    except (RampitError, TimeoutError):
        return None


# Watches one lift of the rammer, which shows what no reading at rest can.

WATCHING_S = 90.0
# A rammer that has just stopped bounces on the rope, so its weight is taken late, and over several bounces.
_STILL_S, _END_S, _MOMENT_S = 6.0, 3.0, 1.0
_MOVED_M, _STILL_M = 0.5, 0.02
_LOADED, _STILL_SHARE = 0.1, 0.05  # of the lightest rammer
_LIGHT_KN = 10.0
_LONGEST_LIFT_M = 30.0


async def watch_lift(bench: Bench, roles: Sequence[Role]) -> list[DoctorFinding]:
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
    bench: Bench, heard: BenchReadings, changes: dict[Role, float], loaded_kn: float
) -> Iterator[DoctorFinding]:
    for role, change in changes.items():
        readings = [sample.value for sample in heard.of(role)]
        # A few of them, far apart: a long watch would gather wild readings enough to look like nonsense.
        few = readings[:: 1 + len(readings) // 10]
        if (
            role == "position"
            and abs(change) > _LONGEST_LIFT_M
            and (nonsense := nonsense_in(bench, role, few))
        ):
            yield failure(role, misread(bench, role, nonsense))
        else:
            yield _load(bench, change, loaded_kn) if role == "load" else _position(bench, change)


def _load(bench: Bench, change_kn: float, loaded_kn: float) -> DoctorFinding:
    if abs(change_kn) <= loaded_kn:
        return fault("load", "doctor.load_unmoved")
    if change_kn < 0:
        return fault("load", "doctor.load_reversed")
    if bench.weights_kn and not is_a_rammer(bench, change_kn):
        return fault("load", "doctor.not_this_rammer", load_t=change_kn / G, masses=masses(bench))
    return ok("load", "doctor.lifted", load_t=change_kn / G)


def _position(bench: Bench, change_m: float) -> DoctorFinding:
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


ReadT = TypeVar("ReadT")
Call = Callable[[Phrase], None]

_COARSEST_M = 0.05  # an encoder's count


async def examine(
    folder: SiteFolder, clock: Clock, call_for_lift: Call | None = None
) -> AsyncIterator[DoctorFinding]:
    """With `call_for_lift` it asks for a lift through it, and watches."""
    insist_on_site(folder)
    findings: list[DoctorFinding] = []
    site = _read(folder.site_file.name, folder.site, findings)
    bench = _read(folder.rig_file.name, lambda: open_bench(folder, clock, site), findings)
    findings += _check_rig(bench) if bench else ()
    findings += check_disk(folder)
    findings += _check_journal(folder, clock, bench.rig if bench else None)
    for finding in findings:
        yield finding
    if bench:
        with ExitStack() as stack:
            free = _take_lines(folder, stack)
            checks = _check_lines(bench, call_for_lift) if free else ask_daemon(bench, bool(call_for_lift))
            async for finding in checks:
                yield finding


def insist_on_site(folder: SiteFolder) -> None:
    try:
        is_site = folder.site_file.exists() or folder.rig_file.exists()
    except OSError as error:
        raise RampitError("file.unreadable", file=folder.path, cause=error.strerror) from None
    if not is_site:
        raise RampitError("doctor.not_a_site", folder=folder.path)


def _read(name: str, read: Callable[[], ReadT], findings: list[DoctorFinding]) -> ReadT | None:
    try:
        found = read()
    except RampitError as error:
        findings.append(failure(name, error))
        return None
    findings.append(ok(name, "doctor.file_well"))
    return found


def _check_rig(bench: Bench) -> Iterator[DoctorFinding]:
    rig, name = bench.rig, bench.folder.rig_file.name
    if rig.simulated:
        yield warning(name, "doctor.simulated")
    if rig.poll_hz < LEAST_HZ and bench.sensors:
        yield fault(name, "doctor.poll_too_slow", poll_hz=rig.poll_hz, least_hz=LEAST_HZ)
    counts = rig.position and not rig.position.table and bench.profiles["position"].reading_unit == "count"
    if rig.position and counts and abs(rig.position.scale) > _COARSEST_M:
        yield fault(name, "doctor.scale_unset", scale=rig.position.scale, site=bench.folder.path)
    if not (rig.position and (rig.load or rig.sensor == "carriage")):
        yield warning(name, "doctor.no_depth")


def _check_journal(folder: SiteFolder, clock: Clock, rig: RigConfig | None) -> Iterator[DoctorFinding]:
    try:
        with read_journal(folder.journal_file) as journal:
            last = max((chain.head().time for chain in journal.chains), default=None)
            calibration = list(check_calibration(journal, rig, folder.path)) if rig else []
    except RampitError as error:
        last, calibration = None, [failure(folder.journal_file.name, error)]
    yield check_clock(clock.now(), last)
    yield from calibration


def _take_lines(folder: SiteFolder, stack: ExitStack) -> bool:
    """False while a daemon has them. A folder that takes no lock can have no daemon either."""
    try:
        stack.enter_context(sole_writer(folder.journal_file))
    except RampitError as error:
        return not isinstance(error, JournalInUseError)
    return True


async def _check_lines(bench: Bench, call_for_lift: Call | None) -> AsyncIterator[DoctorFinding]:
    sound: list[Role] = []
    for name in bench.rig.lines:
        yield (port := await check_port(bench, name))
        if slow := check_baud(bench, name):
            yield slow
        for role in bench.roles_on(name):
            if port.verdict == "fault":
                yield warning(role, "doctor.unreached")
                continue
            for finding in (found := [finding async for finding in check_device(bench, role)]):
                yield finding
            sound += [role] if role in bench.sensors and found[0].verdict == "ok" else []
    try:
        for finding in check_rates(bench, await bench.listen(sound, LISTENING_S)) if sound else ():
            yield finding
        for finding in await _check_lift(bench, sound, call_for_lift) if call_for_lift else ():
            yield finding
    except RampitError as error:  # an adapter was pulled out meanwhile
        yield failure(bench.folder.rig_file.name, error)


async def _check_lift(bench: Bench, sound: list[Role], call: Call) -> list[DoctorFinding]:
    if not sound:
        return [warning("position", "doctor.nothing_to_watch")]
    call(phrase("doctor.lift_now", seconds=WATCHING_S))
    return await watch_lift(bench, sound)
