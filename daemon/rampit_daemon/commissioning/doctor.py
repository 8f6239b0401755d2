"""All of the doctor's checks, in the order that an electrician would go. A fault stops none that can run."""

import asyncio
import os
import shutil
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import ExitStack
from datetime import datetime, timedelta
from statistics import median
from tempfile import TemporaryFile
from typing import TypeVar

from rampit_daemon.commissioning import devices
from rampit_daemon.commissioning.bench import (
    CommissioningRig,
    DoctorFinding,
    failure,
    fault,
    ok,
    open_bench,
    warning,
)
from rampit_daemon.commissioning.history import check_calibration
from rampit_daemon.commissioning.lift import watch_lift
from rampit_journal import read_journal
from rampit_journal.errors import JournalInUseError
from rampit_journal.write.writer import sole_writer
from rampit_schemas.api.answers import Live
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import Phrase
from rampit_services.http.client import DaemonClient

ReadT = TypeVar("ReadT")

_COARSEST_M = 0.05  # an encoder's count
_DAEMON_WAIT_S = 5.0
_LEAST_FREE_MB, _LOW_FREE_MB = 50, 500
_SLOW_SYNC_S = 0.1
_EARLIEST_YEAR = 2025  # no rampit ran before it
_CLOCK_SLACK = timedelta(minutes=1)


async def examine(
    folder: SiteFolder, clock: Clock, call_for_lift: Callable[[Phrase], None] | None = None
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
            checks = _check_lines(bench, call_for_lift) if free else _ask_daemon(bench, bool(call_for_lift))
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


def _check_rig(bench: CommissioningRig) -> Iterator[DoctorFinding]:
    rig, name = bench.rig, bench.folder.rig_file.name
    if rig.simulated:
        yield warning(name, "doctor.simulated")
    if rig.poll_hz < devices.LEAST_HZ and bench.sensors:
        yield fault(name, "doctor.poll_too_slow", poll_hz=rig.poll_hz, least_hz=devices.LEAST_HZ)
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


async def _check_lines(
    bench: CommissioningRig, call_for_lift: Callable[[Phrase], None] | None
) -> AsyncIterator[DoctorFinding]:
    sound: list[Role] = []
    for name in bench.rig.lines:
        yield (port := await devices.check_port(bench, name))
        if slow := devices.check_baud(bench, name):
            yield slow
        for role in bench.roles_on(name):
            if port.verdict == "fault":
                yield warning(role, "doctor.unreached")
                continue
            for finding in (found := [finding async for finding in devices.check_device(bench, role)]):
                yield finding
            sound += [role] if role in bench.sensors and found[0].verdict == "ok" else []
    try:
        for finding in (
            devices.check_rates(bench, await bench.listen(sound, devices.LISTENING_S)) if sound else ()
        ):
            yield finding
        for finding in await watch_lift(bench, sound, call_for_lift) if call_for_lift else ():
            yield finding
    except RampitError as error:  # an adapter was pulled out meanwhile
        yield failure(bench.folder.rig_file.name, error)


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


async def _ask_daemon(bench: CommissioningRig, lift_wanted: bool) -> AsyncIterator[DoctorFinding]:
    """While a daemon has the lines, its own view of the devices stands in for the doctor's."""
    for slow in filter(None, (devices.check_baud(bench, name) for name in bench.rig.lines)):
        yield slow
    if (live := await _live(bench.folder)) is None:
        yield fault("daemon", "doctor.daemon_mute")
        return
    yield warning("daemon", "doctor.daemon_no_lift") if lift_wanted else ok("daemon", "doctor.daemon_runs")
    if live.disk:
        yield DoctorFinding("disk", "warning" if live.disk.stage == "low" else "fault", live.disk.words)
    for health in live.devices:
        yield devices.health_finding(health)
        if health.rate_hz is not None and health.role in bench.sensors:
            yield devices.rate_finding(bench, health.role, health.rate_hz)


async def _live(folder: SiteFolder) -> Live | None:
    if (url := folder.address()) is None:
        return None
    try:
        async with asyncio.timeout(_DAEMON_WAIT_S), DaemonClient(url) as client:
            return await client.live()
    except (RampitError, TimeoutError):
        return None
