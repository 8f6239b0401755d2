"""Checks each port and each device on its own, and the sample rate achieved."""

from collections.abc import AsyncIterator, Iterator, Sequence
from pathlib import Path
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
from rampit_daemon.commissioning.plausibility import nonsense_in, other_readings, shown, take_readings
from rampit_drivers import DeviceError, PortError, Probe, Profile, SilenceError, profile_files
from rampit_drivers.errors import NoSuchRegisterError, SensorFaultError
from rampit_drivers.lines.bus import frame_gap_s
from rampit_drivers.lines.port import byte_time_s, is_modbus_tcp
from rampit_schemas.base import G
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import SENSOR_OF
from rampit_schemas.sensors.samples import DeviceHealth, Role, Sample
from rampit_schemas.texts import Phrase, phrase

_STABLE_NAMES = Path("/dev/serial/by-path")
_HEALTH_WAIT_S = 10.0
_STREAM_WAIT_S, _STREAMED = 4.0, 5
_LAMP_TRIES = 3
# Shares of a rammer's weight: what passes for a slack rope, and for that rammer hanging.
_SLACK, _HANGING = 0.2, 0.15

LEAST_HZ = 15
LISTENING_S = 3.0
_ENOUGH = 0.85  # of poll_hz
_BAUDS = (19200, 38400, 57600, 115200)
_TURNAROUND_S = 0.001
# A request and its reply: a read of registers, less the registers; any other.
_READ_BYTES, _OTHER_BYTES = 13, 16
_SPARE = 1.1  # a recommended baud rate must leave room for retries
_LOSSY = 0.01


async def check_port(bench: CommissioningRig, name: str) -> DoctorFinding:
    subject, line = f"lines.{name}", bench.rig.lines[name]
    if not (roles := bench.roles_on(name)):
        return warning(subject, "doctor.line_unused")
    try:
        async with bench.probe(roles[0]):
            pass
    except PortError as error:
        return failure(subject, error)
    if line.port.startswith(("/dev/ttyUSB", "/dev/ttyACM")):
        return warning(subject, "doctor.name_may_change", port=line.port, better=_lasting_name(line.port))
    return ok(subject, "doctor.port_opens", port=line.port)


async def check_device(bench: CommissioningRig, role: Role) -> AsyncIterator[DoctorFinding]:
    device, line = _described(bench, role), bench.rig.devices[role].line
    try:
        if role == "lamp":
            yield await _check_lamp(bench)
        elif not SENSOR_OF[role].channels:
            heard = await bench.listen([role], _HEALTH_WAIT_S, lambda heard: bool(heard.health))
            yield health_finding(heard.health[role])
        else:
            readings = await sensible_readings(bench, role)
            yield ok(role, "doctor.reads", device=device, reading=shown(bench, role, readings))
            if role == "load" and (doubt := _doubt_of_load(bench, readings)):
                yield doubt
    except SilenceError as error:
        yield fault(role, "doctor.silent", device=device, cause=error.phrase, line=line)
    except RampitError as error:
        yield failure(role, error)


async def sensible_readings(bench: CommissioningRig, role: Role) -> list[float]:
    """Raises what is wrong with them, and what would mend it."""
    streams = role in bench.sensors and not bench.profiles[role].shares_a_line
    readings = await (_streamed if streams else _probed)(bench, role)
    if nonsense := nonsense_in(bench, role, readings):
        raise misread(bench, role, nonsense, await other_readings(bench, role))
    return readings


async def _probed(bench: CommissioningRig, role: Role) -> list[float]:
    try:
        async with bench.probe(role) as probe:
            return await take_readings(probe)
    except DeviceError as error:
        if isinstance(error, SilenceError) or not bench.profiles[role].registers:
            raise
        if isinstance(error, SensorFaultError):
            raise RampitError("doctor.own_fault", cause=error.phrase) from None
        if others := await other_readings(bench, role):
            raise misread(bench, role, error.phrase, others) from None
        raise


async def _streamed(bench: CommissioningRig, role: Role) -> list[float]:
    heard = await bench.listen([role], _STREAM_WAIT_S, lambda heard: len(heard.samples) >= _STREAMED)
    if not heard.samples:
        cause = heard.health[role].cause or phrase("device.no_stream")
        raise DeviceError(cause.key, **cause.values)
    return [sample.value for sample in heard.samples]


def misread(
    bench: CommissioningRig, role: Role, symptom: Phrase, others: tuple[Phrase, ...] = ()
) -> RampitError:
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


def _described(bench: CommissioningRig, role: Role) -> Phrase | str:
    name, profile = bench.rig.devices[role].profile, bench.profiles[role]
    return (
        phrase("doctor.at_address", profile=name, address=profile.address) if profile.shares_a_line else name
    )


async def _check_lamp(bench: CommissioningRig) -> DoctorFinding:
    assert bench.rig.lamp
    async with bench.probe("lamp") as probe:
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


def _doubt_of_load(bench: CommissioningRig, readings: Sequence[float]) -> DoctorFinding | None:
    load_kn = bench.scale("load")(median(readings))
    shares = [load_kn / weight_kn for weight_kn in bench.weights_kn]
    if not shares or any(abs(share) < _SLACK for share in shares) or is_a_rammer(bench, load_kn):
        return None
    return warning("load", "doctor.odd_load", load_t=load_kn / G, masses=masses(bench))


def is_a_rammer(bench: CommissioningRig, load_kn: float) -> bool:
    return any(abs(load_kn / weight_kn - 1) < _HANGING for weight_kn in bench.weights_kn)


def masses(bench: CommissioningRig) -> tuple[Phrase, ...]:
    return tuple(phrase("doctor.in_tonnes", mass_t=weight_kn / G) for weight_kn in bench.weights_kn)


def check_baud(bench: CommissioningRig, name: str) -> DoctorFinding | None:
    """By arithmetic, so it needs no device to answer."""
    line, needed_hz = bench.rig.lines[name], bench.rig.poll_hz
    profiles = [bench.profiles[role] for role in bench.roles_on(name)]
    polled = [profile for profile in profiles if profile.shares_a_line]
    if is_modbus_tcp(line) or not any(profile.role in bench.sensors for profile in polled):
        return None
    most_hz = _most_hz(line, line.baud, polled)
    if most_hz >= _ENOUGH * needed_hz:
        return None
    better = next((baud for baud in _BAUDS if _most_hz(line, baud, polled) >= _SPARE * needed_hz), None)
    key = "doctor.baud_too_slow" if better else "doctor.no_baud_will_do"
    return fault(f"lines.{name}", key, baud=line.baud, most_hz=most_hz, needed_hz=needed_hz, better=better)


def check_rates(bench: CommissioningRig, heard: BenchReadings) -> Iterator[DoctorFinding]:
    for role, health in heard.health.items():
        samples = heard.of(role)
        yield rate_finding(bench, role, _rate_hz(samples))
        if health.errors > _LOSSY * len(samples):
            yield warning(role, "doctor.lossy", lost=health.errors, of=health.errors + len(samples))


def rate_finding(bench: CommissioningRig, role: Role, rate_hz: float) -> DoctorFinding:
    polled = bench.profiles[role].shares_a_line
    needed_hz = max(bench.rig.poll_hz, LEAST_HZ) if polled else LEAST_HZ
    figures = {"rate_hz": rate_hz, "needed_hz": needed_hz}
    too_few = round(rate_hz) < LEAST_HZ
    if not too_few and rate_hz >= _ENOUGH * needed_hz:
        return ok(role, "doctor.rate_well", **figures)
    # A sensor on the carriage reads the depth at rest, so a slow one only blurs the drop.
    at_rest = role == "position" and bench.rig.sensor == "carriage"
    kind = fault if too_few and not (at_rest and rate_hz) else warning
    if not polled:
        return kind(role, "doctor.slow_stream", **figures)
    baud_to_blame = check_baud(bench, bench.rig.devices[role].line) or bench.rig.poll_hz < LEAST_HZ
    return kind(role, "doctor.slow_as_said" if baud_to_blame else "doctor.slow_poll", **figures)


def _rate_hz(samples: Sequence[Sample]) -> float:
    span_s = samples[-1].t_s - samples[0].t_s if samples else 0.0
    # A sensor that fell silent midway must not be judged by its good half.
    return (len(samples) - 1) / span_s if span_s > LISTENING_S * 2 / 3 else len(samples) / LISTENING_S


def _most_hz(line: LineConfig, baud: int, profiles: Sequence[Profile]) -> float:
    """How often the detector's sensors can be polled in the time that the other devices leave."""
    byte_s, round_s, spare = byte_time_s(line.model_copy(update={"baud": baud})), 0.0, 1.0
    for profile in profiles:
        size = _READ_BYTES + 2 * profile.registers.count if profile.registers else _OTHER_BYTES
        exchange_s = size * byte_s + _TURNAROUND_S + frame_gap_s(byte_s)
        if (spec := SENSOR_OF[profile.role]).feeds_detector:
            round_s += exchange_s
        else:
            spare -= spec.exchanges_hz * exchange_s
    return max(0.0, spare) / round_s
