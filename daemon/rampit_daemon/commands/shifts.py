"""Commands about the shift, the schedule and the sensors."""

from rampit_calc.works.header import corrected_site
from rampit_calc.works.pit.alarms import shift_alarms
from rampit_daemon.acquisition.sensing import DETECTOR_SENSORS, Sensing
from rampit_daemon.commands.context import handle
from rampit_daemon.commands.handover import join_new_shift
from rampit_daemon.recording.own_records import give_up_on_bottom, give_up_on_set, record_gap
from rampit_daemon.recording.transactions import RigTransaction
from rampit_daemon.state.clock import confirm, record_jump
from rampit_journal.read.schedules import take_revisions
from rampit_schemas.api.commands import CloseShift, OpenShift, SetAside, SetTime, TakeSchedule
from rampit_schemas.clock import YEARS
from rampit_schemas.errors import QueriedError, RefusedError
from rampit_schemas.records.job import ClockChanged, SensorsSetAside, ShiftClosed, ShiftOpened

_SURPRISING_S = 3600


@handle.register
def open_shift(command: OpenShift, tx: RigTransaction) -> None:
    if shift := tx.state.shift:
        raise RefusedError("refused.shift_open", foreman=shift.conditions.foreman)
    site = corrected_site(tx.reread_site(), tx.state.work_list.headers)
    _set_clock(command, tx)
    conditions = command.model_dump(include={"foreman", "air_c", "thawed", "floor_prepared", "moisture_pct"})
    opened = ShiftOpened(clock_error_s=tx.clock.setting.error_s, **conditions)
    shift_id = tx.write(opened).seq
    join_new_shift(shift_id, tx)
    for alarm in shift_alarms(shift_id, opened, site):
        tx.write(alarm, origin="daemon")


@handle.register
def set_time(command: SetTime, tx: RigTransaction) -> None:
    step_s = round(_set_clock(command, tx), 3)
    tx.write(ClockChanged(cause="confirmed", step_s=step_s, error_s=tx.clock.setting.error_s))


@handle.register
def close_shift(command: CloseShift, tx: RigTransaction) -> None:
    if (shift := tx.state.shift) is None:
        raise RefusedError("refused.no_shift")
    if (pit := tx.state.open_pit) and not command.handover:
        raise RefusedError("refused.pit_open", pit=pit.number)
    tx.write(ShiftClosed(), ref=shift.id)


@handle.register
def take_schedule(command: TakeSchedule, tx: RigTransaction) -> None:
    take_revisions(tx.chain, command.revisions)


@handle.register
def set_aside(command: SetAside, tx: RigTransaction) -> None:
    before, sensors = set(tx.state.set_aside), set(command.sensors)
    if sensors == before:
        return
    tx.write(SensorsSetAside(sensors=tuple(sorted(sensors))))
    if lost := (sensors - before).intersection(DETECTOR_SENSORS):
        give_up_on_set("no_position" if "position" in lost else "no_load", tx)
        if not Sensing.of(tx.rig, tuple(sensors)).measures_depth:
            give_up_on_bottom(tx)
    for sensor in DETECTOR_SENSORS:
        if sensor in before - sensors:
            record_gap(sensor, None, tx)


def _set_clock(command: OpenShift | SetTime, tx: RigTransaction) -> float:
    if command.time.year not in YEARS:
        raise RefusedError("refused.impossible_date", year=command.time.year)
    now = tx.clock.now()
    error_s = (command.time - now).total_seconds()
    if abs(error_s) > _SURPRISING_S and not command.confirmed:
        typed = command.time.astimezone(now.tzinfo)
        raise QueriedError(
            "refused.clock_differs", typed=f"{typed:%d.%m.%Y %H:%M}", clock=f"{now:%d.%m.%Y %H:%M}"
        )
    record_jump(tx)
    return confirm(tx.clock, error_s)
