"""What the doctor finds. The command line words it."""

from typing import Literal, NamedTuple

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase


class DoctorFinding(NamedTuple):
    """`subject` is a table of `rig.toml`, a file, or `disk`, `clock`, `daemon` or `calibration`."""

    subject: str
    verdict: Literal["ok", "warning", "fault"]
    phrase: Phrase


def ok(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "ok", phrase(key, **values))


def warning(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "warning", phrase(key, **values))


def fault(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "fault", phrase(key, **values))


def failure(subject: str, error: RampitError) -> DoctorFinding:
    return DoctorFinding(subject, "fault", error.phrase)
