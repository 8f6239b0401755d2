"""The sample rate achieved against the rate needed, and whether the baud rate is to blame."""

from collections.abc import Iterator, Sequence

from rampit_daemon.commissioning.bench import Bench, BenchReadings
from rampit_daemon.commissioning.findings import DoctorFinding, fault, ok, warning
from rampit_drivers import Profile
from rampit_drivers.lines.bus import frame_gap_s
from rampit_drivers.lines.port import byte_time_s, is_modbus_tcp
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.sensors.kinds import SENSOR_OF
from rampit_schemas.sensors.samples import Role, Sample

LEAST_HZ = 15
LISTENING_S = 3.0
_ENOUGH = 0.85  # of poll_hz
_BAUDS = (19200, 38400, 57600, 115200)
_TURNAROUND_S = 0.001
# A request and its reply: a read of registers, less the registers; any other.
_READ_BYTES, _OTHER_BYTES = 13, 16
_SPARE = 1.1  # a recommended baud rate must leave room for retries
_LOSSY = 0.01


def check_baud(bench: Bench, name: str) -> DoctorFinding | None:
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


def check_rates(bench: Bench, heard: BenchReadings) -> Iterator[DoctorFinding]:
    for role, health in heard.health.items():
        samples = heard.of(role)
        yield rate_finding(bench, role, _rate_hz(samples))
        if health.errors > _LOSSY * len(samples):
            yield warning(role, "doctor.lossy", lost=health.errors, of=health.errors + len(samples))


def rate_finding(bench: Bench, role: Role, rate_hz: float) -> DoctorFinding:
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
