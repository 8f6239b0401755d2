"""Commands that add what a person saw, measured or decided, and the papers of acceptance."""

from rampit_calc import late
from rampit_calc.late import concreted, rammed_trial
from rampit_calc.works.pit.planning import reference_from
from rampit_daemon.commands.context import named_pit
from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.read.schedules import take_revisions
from rampit_schemas.api import commands
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.job import AlarmAcknowledged, Note, ReferenceAdopted, TrialWaived
from rampit_schemas.records.pits import CentreMeasured, LoadTested, MoistureNoted, ShaftSampled
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference

# Orders that add what a person saw, measured or decided.


def note_centre(command: commands.NoteCentre, sitting: RigTransaction) -> None:
    centre = CentreMeasured(
        north_m=command.north_m, east_m=command.east_m, measured_from=command.measured_from
    )
    sitting.write(centre, pit=named_pit(command, sitting).id)


def note_moisture(command: commands.NoteMoisture, sitting: RigTransaction) -> None:
    if command.moisture_pct is None and command.water_m3 is None:
        raise RefusedError("refused.nothing_given")
    noted = MoistureNoted(moisture_pct=command.moisture_pct, water_m3=command.water_m3)
    sitting.write(noted, pit=named_pit(command, sitting).id)


def note_concreting(command: commands.NoteConcreting, sitting: RigTransaction) -> None:
    pit, clock = named_pit(command, sitting), sitting.clock
    sitting.write(concreted(pit, command.time, clock.now(), clock.is_doubtful()), pit=pit.id)


def add_note(command: commands.AddNote, sitting: RigTransaction) -> None:
    sitting.write(Note(text=command.text, author=command.author), pit=named_pit(command, sitting).id)


def acknowledge(command: commands.Acknowledge, sitting: RigTransaction) -> None:
    standing = {record.seq: record for record in sitting.entry.open_alarms()}
    for seq in sorted(set(command.alarms)):
        if seq not in standing:
            raise RefusedError("refused.no_such_alarm", seq=seq)
        sitting.write(AlarmAcknowledged(author=command.author), pit=standing[seq].pit, ref=seq)


def record_shaft(command: commands.RecordShaft, sitting: RigTransaction) -> None:
    sitting.write(ShaftSampled(shaft=command.shaft), pit=rammed_trial(named_pit(command, sitting)).id)


def record_load_test(command: commands.RecordLoadTest, sitting: RigTransaction) -> None:
    sitting.write(LoadTested(test=command.test), pit=rammed_trial(named_pit(command, sitting)).id)


def adopt_reference(command: commands.AdoptReference, sitting: RigTransaction) -> None:
    pit = named_pit(command, sitting)
    sitting.write(ReferenceAdopted(reference=offered_reference(pit), author=command.author), pit=pit.id)


def offered_reference(pit: Pit) -> Reference:
    if before := next((blow for blow in rammed_trial(pit).stages[0].blows if blow.sank_unseen), None):
        raise RefusedError("refused.trial_lacks_blows", pit=pit.number, blow=before.number)
    if (reference := reference_from(pit)) is None:
        raise RefusedError("refused.trial_unmeasured", pit=pit.number)
    return reference


# Orders that add the papers of acceptance: control tests, surveys, and the designer's word.


def record_densities(command: commands.RecordDensities, sitting: RigTransaction) -> None:
    sitting.write(late.density_tested(command, sitting.reread_site()))


def record_refusals(command: commands.RecordRefusals, sitting: RigTransaction) -> None:
    sitting.write(late.refusal_tested(command, sitting.reread_site()))


def waive_trial(command: commands.WaiveTrial, sitting: RigTransaction) -> None:
    sitting.write(TrialWaived(designer=command.designer, document=command.document))


def approve_pit(command: commands.ApprovePit, sitting: RigTransaction) -> None:
    pit = named_pit(command, sitting)
    sitting.write(late.approved(command, pit), pit=pit.id)


def attach_survey(command: commands.AttachSurvey, sitting: RigTransaction) -> None:
    for point in dict.fromkeys(command.points):
        listed = sitting.worksite.programme.begun.get(pit_key(point.point))
        pit = listed and sitting.entry.pit(listed.id)
        if pit and (body := late.surveyed(point, command.source, pit)):
            sitting.write(body, pit=pit.id, origin="level")


def take_schedule(command: commands.TakeSchedule, sitting: RigTransaction) -> None:
    take_revisions(sitting.entry, command.revisions)
