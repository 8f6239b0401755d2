"""Checks each port and each device on its own."""

from collections.abc import AsyncIterator, Sequence
from pathlib import Path
from statistics import median

from rampit_daemon.commissioning.bench import Bench, BenchReadings
from rampit_daemon.commissioning.findings import DoctorFinding, failure, fault, ok, warning
from rampit_daemon.commissioning.plausibility import nonsense_in, other_readings, shown, take_readings
from rampit_drivers import DeviceError, PortError, Probe, SilenceError, profile_files
from rampit_drivers.errors import NoSuchRegisterError, SensorFaultError
from rampit_schemas.base import G
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import SENSOR_OF
from rampit_schemas.sensors.samples import DeviceHealth, Role
from rampit_schemas.texts import Phrase, phrase

_STABLE_NAMES = Path("/dev/serial/by-path")
_HEALTH_WAIT_S = 10.0
_STREAM_WAIT_S, _STREAMED = 4.0, 5
_LAMP_TRIES = 3
# Shares of a rammer's weight: what passes for a slack rope, and for that rammer hanging.
_SLACK, _HANGING = 0.2, 0.15


async def check_port(bench: Bench, name: str) -> DoctorFinding:
    subject, line = f"lines.{name}", bench.rig.lines[name]
    if not (roles := bench.roles_on(name)):
        return warning(subject, "doctor.line_unused")
    try:
        async with _probe(bench, roles[0]):
            pass
    except PortError as error:
        return failure(subject, error)
    if line.port.startswith(("/dev/ttyUSB", "/dev/ttyACM")):
        return warning(subject, "doctor.name_may_change", port=line.port, better=_lasting_name(line.port))
    return ok(subject, "doctor.port_opens", port=line.port)


async def check_device(bench: Bench, role: Role) -> AsyncIterator[DoctorFinding]:
    try:
        if role == "lamp":
            yield await _check_lamp(bench)
        elif not SENSOR_OF[role].channels:
            yield health_finding((await bench.listen([role], _HEALTH_WAIT_S, _has_spoken)).health[role])
        else:
            readings = await sensible_readings(bench, role)
            yield ok(
                role, "doctor.reads", device=_described(bench, role), reading=shown(bench, role, readings)
            )
            if role == "load" and (doubt := _doubt_of_load(bench, readings)):
                yield doubt
    except SilenceError as error:
        yield _silence(bench, role, error)
    except RampitError as error:
        yield failure(role, error)


async def sensible_readings(bench: Bench, role: Role) -> list[float]:
    """Raises what is wrong with them, and what would mend it."""
    streams = role in bench.sensors and not bench.profiles[role].shares_a_line
    readings = await (_streamed if streams else _probed)(bench, role)
    if nonsense := nonsense_in(bench, role, readings):
        raise misread(bench, role, nonsense, await other_readings(bench, role))
    return readings


async def _probed(bench: Bench, role: Role) -> list[float]:
    try:
        async with _probe(bench, role) as probe:
            return await take_readings(probe)
    except DeviceError as error:
        if isinstance(error, SilenceError) or not bench.profiles[role].registers:
            raise
        if isinstance(error, SensorFaultError):
            raise RampitError("doctor.own_fault", cause=error.phrase) from None
        if others := await other_readings(bench, role):
            raise misread(bench, role, error.phrase, others) from None
        raise


async def _streamed(bench: Bench, role: Role) -> list[float]:
    heard = await bench.listen([role], _STREAM_WAIT_S, lambda heard: len(heard.samples) >= _STREAMED)
    if not heard.samples:
        cause = heard.health[role].cause or phrase("device.no_stream")
        raise DeviceError(cause.key, **cause.values)
    return [sample.value for sample in heard.samples]


def misread(bench: Bench, role: Role, symptom: Phrase, others: tuple[Phrase, ...] = ()) -> RampitError:
    if not bench.profiles[role].registers:
        return RampitError("doctor.misread_plain", symptom=symptom, role=role)
    profiles = bench.folder.profiles_folder
    file = profile_files(profiles)[bench.rig.devices[role].profile]
    key = "doctor.edit_profile" if file.parent == profiles else "doctor.copy_profile"
    where = phrase(key, file=file, folder=profiles)
    key = "doctor.misread_explained" if others else "doctor.misread"
    return RampitError(key, symptom=symptom, others=others, where=where, role=role)


def health_finding(health: DeviceHealth) -> DoctorFinding:
    if health.state == "starting":
        return warning(health.role, "doctor.starting")
    if health.cause:
        return DoctorFinding(health.role, "ok" if health.state == "ok" else "fault", health.cause)
    if health.state != "ok":
        return fault(health.role, "device.silent")
    return ok(health.role, "doctor.answers", device=health.profile)


def _lasting_name(port: str) -> Path:
    return next((link for link in _STABLE_NAMES.glob("*") if link.resolve() == Path(port)), _STABLE_NAMES)


def _has_spoken(heard: BenchReadings) -> bool:
    return bool(heard.health)


def _probe(bench: Bench, role: Role) -> Probe:
    return Probe(bench.profiles[role], bench.rig.lines[bench.rig.devices[role].line], bench.clock)


def _described(bench: Bench, role: Role) -> Phrase | str:
    name, profile = bench.rig.devices[role].profile, bench.profiles[role]
    return (
        phrase("doctor.at_address", profile=name, address=profile.address) if profile.shares_a_line else name
    )


def _silence(bench: Bench, role: Role, error: SilenceError) -> DoctorFinding:
    line = bench.rig.devices[role].line
    return fault(role, "doctor.silent", device=_described(bench, role), cause=error.phrase, line=line)


async def _check_lamp(bench: Bench) -> DoctorFinding:
    assert bench.rig.lamp
    async with _probe(bench, "lamp") as probe:
        lit = [output for output, coil in bench.rig.lamp.coils.items() if await _is_on(probe, coil)]
    if lit:
        return warning("lamp", "doctor.lamp_lit", outputs=", ".join(lit))
    return ok("lamp", "doctor.lamp_dark", device=_described(bench, "lamp"))


async def _is_on(probe: Probe, coil: int, tries: int = _LAMP_TRIES) -> bool:
    try:
        return (await probe.coils(coil, 1))[0]
    except NoSuchRegisterError:
        raise RampitError("doctor.no_such_coil", coil=coil) from None
    except DeviceError:
        if tries == 1:
            raise
    return await _is_on(probe, coil, tries - 1)


def _doubt_of_load(bench: Bench, readings: Sequence[float]) -> DoctorFinding | None:
    load_kn = bench.scale("load")(median(readings))
    shares = [load_kn / weight_kn for weight_kn in bench.weights_kn]
    if not shares or any(abs(share) < _SLACK for share in shares) or is_a_rammer(bench, load_kn):
        return None
    return warning("load", "doctor.odd_load", load_t=load_kn / G, masses=masses(bench))


def is_a_rammer(bench: Bench, load_kn: float) -> bool:
    return any(abs(load_kn / weight_kn - 1) < _HANGING for weight_kn in bench.weights_kn)


def masses(bench: Bench) -> tuple[Phrase, ...]:
    return tuple(phrase("doctor.in_tonnes", mass_t=weight_kn / G) for weight_kn in bench.weights_kn)
