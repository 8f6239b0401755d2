"""Commands that add what a person saw, measured or decided, and that only a rig takes."""

from rampit_calc.late import rammed_trial
from rampit_calc.works.pit.planning import reference_from
from rampit_daemon.commands.context import handle, named_pit
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.api import commands
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.job import AlarmAcknowledged, ReferenceAdopted
from rampit_schemas.records.pits import CentreMeasured, LoadTested, MoistureNoted
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference


@handle.register
def note_centre(command: commands.NoteCentre, tx: RigTransaction) -> None:
    centre = CentreMeasured(
        north_m=command.north_m, east_m=command.east_m, measured_from=command.measured_from
    )
    tx.write(centre, pit=named_pit(command, tx).id)


@handle.register
def note_moisture(command: commands.NoteMoisture, tx: RigTransaction) -> None:
    if command.moisture_pct is None and command.water_m3 is None:
        raise RefusedError("refused.nothing_given")
    noted = MoistureNoted(moisture_pct=command.moisture_pct, water_m3=command.water_m3)
    tx.write(noted, pit=named_pit(command, tx).id)


@handle.register
def acknowledge(command: commands.Acknowledge, tx: RigTransaction) -> None:
    standing = {record.seq: record for record in tx.chain.open_alarms()}
    for seq in sorted(set(command.alarms)):
        if seq not in standing:
            raise RefusedError("refused.no_such_alarm", seq=seq)
        tx.write(AlarmAcknowledged(author=command.author), pit=standing[seq].pit, ref=seq)


@handle.register
def record_load_test(command: commands.RecordLoadTest, tx: RigTransaction) -> None:
    tx.write(LoadTested(test=command.test), pit=rammed_trial(named_pit(command, tx)).id)


@handle.register
def adopt_reference(command: commands.AdoptReference, tx: RigTransaction) -> None:
    pit = named_pit(command, tx)
    tx.write(ReferenceAdopted(reference=offered_reference(pit), author=command.author), pit=pit.id)


def offered_reference(pit: Pit) -> Reference:
    if before := next((blow for blow in rammed_trial(pit).stages[0].blows if blow.sank_unseen), None):
        raise RefusedError("refused.trial_lacks_blows", pit=pit.number, blow=before.number)
    if (reference := reference_from(pit)) is None:
        raise RefusedError("refused.trial_unmeasured", pit=pit.number)
    return reference
