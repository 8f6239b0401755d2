"""Calibrations as they are kept: in `rig.toml` and the journal, both or neither."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Comment, Table, Whitespace

from rampit_daemon.commissioning.bench import CommissioningRig, DoctorFinding, ok, warning
from rampit_journal import Chain, Journal
from rampit_journal.write.writer import write_journal
from rampit_schemas.config.folder import write_whole
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft, Record
from rampit_schemas.records.job import RigConfigured
from rampit_schemas.records.rig import StoredRigConfig
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import phrase

# Each step, in the order done, with the table of `rig.toml` and the keys that it sets.
STEPS: dict[str, tuple[Role, tuple[str, ...]]] = {
    "tare": ("load", ("tare_kn",)),
    "span": ("load", ("gain",)),
    "position": ("position", ("scale", "table")),
    "lag": ("load", ("lag_s",)),
}


def steps_for(rig: RigConfig) -> list[str]:
    """The lag matters only where the depth is read off the rope."""
    needs_lag = rig.sensor == "rope" and rig.position is not None
    return [step for step, (role, _) in STEPS.items() if role in rig.devices and (step != "lag" or needs_lag)]


def check_calibration(journal: Journal, rig: RigConfig, site: Path) -> Iterator[DoctorFinding]:
    chain, steps = journal.chain_of(rig.name), steps_for(rig)
    last = _last_by_step(chain) if chain else {}
    never = [step for step in steps if step not in last]
    edited = [step for step in steps if step in last and _values(last[step][1], step) != _values(rig, step)]
    for key, lacking in (("doctor.never_calibrated", never), ("doctor.edited_since", edited)):
        if lacking:
            names = tuple(phrase(f"calibrate.step_{step}") for step in lacking)
            options = "" if lacking == steps else "".join(f" --step\xa0{step}" for step in lacking)
            yield warning("calibration", key, steps=names, site=site, options=options)
    if steps and not (never or edited):
        oldest = min(last[step][0].time for step in steps)
        yield ok("calibration", "doctor.calibrated", date=f"{oldest:%Y-%m-%d}")


def _last_by_step(chain: Chain) -> dict[str, tuple[Record, StoredRigConfig]]:
    last: dict[str, tuple[Record, StoredRigConfig]] = {}
    for record in chain.of_kinds("rig_configured"):
        if isinstance(record.body, RigConfigured):
            last |= dict.fromkeys(record.body.calibrated, (record, record.body.rig))
    return last


def _values(rig: StoredRigConfig, step: str) -> list[object]:
    role, keys = STEPS[step]
    return [getattr(getattr(rig, role), key, None) for key in ("profile", "unit", *keys)]


def save(bench: CommissioningRig, steps: Sequence[str]) -> None:
    """The caller holds `sole_writer`. The file is read anew, so that an edit made meanwhile is kept."""
    folder, rig = bench.folder, bench.folder.rig()
    before = read_text(folder.rig_file, limit_mb=1)
    if any(STEPS[step][0] not in rig.devices for step in steps):
        raise RampitError("calibrate.device_gone", file=folder.rig_file)
    with write_journal(folder.journal_file, rig.name, rig.simulated, bench.clock) as writer:
        try:
            write_whole(folder.rig_file, _with_values(before, bench.rig, steps))
            with writer.entry() as entry:
                entry.append(Draft(RigConfigured(rig=folder.rig(), calibrated=tuple(steps))))
        except BaseException:
            with suppress(RampitError):
                write_whole(folder.rig_file, before)
            raise


def _with_values(source: str, rig: RigConfig, steps: Sequence[str]) -> str:
    document: Any = tomlkit.parse(source)
    for role, keys in map(STEPS.__getitem__, steps):
        for key in keys:
            value = getattr(getattr(rig, role), key)
            if value == ():
                document[role].pop(key, None)
            else:
                _put(document[role], key, [list(row) for row in value] if key == "table" else value)
    return tomlkit.dumps(document)


def _put(table: Any, key: str, value: object) -> None:
    """A new key goes above the table's closing comments, which are the heading of the next table."""
    body = table.value.body if isinstance(table, Table) and key not in table else []
    closing = []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        closing.append(body.pop())
    table[key] = value
    body.extend(reversed(closing))
