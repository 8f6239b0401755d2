"""What most orders need to know first."""

from typing import NamedTuple

from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.api.answers import Phase
from rampit_schemas.api.commands import PitCommand
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.works.advice import Advice
from rampit_schemas.works.pit import Pit


class CommandContext(NamedTuple):
    """What the daemon saw as the command came, beyond the records."""

    advice: Advice
    phase: Phase
    sensing: Sensing
    fresh: bool
    readings_m: tuple[float, ...]


def open_pit(sitting: RigTransaction) -> Pit:
    if (pit := sitting.worksite.open_pit) is None:
        raise RefusedError("refused.no_open_pit")
    return pit


def named_pit(command: PitCommand, sitting: RigTransaction) -> Pit:
    if command.pit_id is None:
        if sitting.worksite.pit is None:
            raise RefusedError("refused.no_open_pit")
        return sitting.worksite.pit
    if (pit := sitting.entry.pit(command.pit_id)) is None:
        raise RefusedError("refused.no_such_pit", pit_id=command.pit_id)
    return pit


def named_record(seq: int, sitting: RigTransaction) -> Record:
    if (record := sitting.entry.record(seq)) is None:
        raise RefusedError("refused.no_such_record", seq=seq)
    return record
