"""Commands about the level. A shot is written, judged by the fold, and rolled back if it is doubtful."""

from statistics import fmean

from rampit_calc.works.pit.levelling import agreement_m
from rampit_calc.works.pit.queries import judge_shot
from rampit_daemon.commands.context import handle, open_pit
from rampit_daemon.recording.transactions import CommandContext, RigTransaction
from rampit_schemas.api.commands import AskShot, Hold, SetUpLevel, TakeShot, TypeDepth
from rampit_schemas.errors import QueriedError, RefusedError
from rampit_schemas.records.blows import LONGEST_STAFF_M, DepthTyped, LevelShot
from rampit_schemas.records.job import Benchmark, LevelSetUp
from rampit_schemas.records.pits import HoldSet, ShotAsked
from rampit_schemas.works.pit import Pit


@handle.register
def set_up_level(command: SetUpLevel, tx: RigTransaction) -> None:
    if command.benchmark is None and command.level_m is None and command.backsight_m is None:
        tx.write(LevelSetUp())
        return
    if command.benchmark is None or command.level_m is None:
        raise RefusedError("refused.benchmark_incomplete")
    backsight_m = _measured(tx.now)[-1] if command.backsight_m is None else command.backsight_m
    benchmark = Benchmark(name=command.benchmark, level_m=command.level_m, backsight_m=backsight_m)
    tx.write(LevelSetUp(benchmark=benchmark), origin="level" if command.backsight_m is None else "typed")


@handle.register
def take_shot(command: TakeShot, tx: RigTransaction) -> None:
    pit, set_up, now = open_pit(tx), tx.state.set_up, tx.now
    if command.on == "floor" and pit.rammer.height_m is None:
        raise RefusedError("refused.no_rammer_height", file=tx.folder.site_file)
    if command.on == "rammer" and now.fresh and now.phase in ("lifting", "hanging") and not command.confirmed:
        raise QueriedError("refused.rammer_aloft")
    shot = LevelShot(on=command.on, readings_m=command.readings_m or _measured(now))
    record = tx.write(
        shot, pit=pit.id, ref=set_up.id if set_up else None, origin="typed" if command.readings_m else "level"
    )
    pit = tx.refold(pit)
    if not command.confirmed:
        _query_second_zero(pit)
    judge_shot(pit, record.seq, command.confirmed)


def _query_second_zero(pit: Pit) -> None:
    """One that agrees replaces nothing. The verdict keeps the doubt until the wrong one is withdrawn."""
    shot = pit.shots[-1]
    allowed_m = agreement_m(pit.design.limits.level_disagreement_m, shot.repeat_sigma_m)
    if shot.on in ("zero", "floor") and shot.repeat_m and round(abs(shot.repeat_m), 3) > allowed_m:
        now_m = fmean(shot.readings_m)
        raise QueriedError("refused.second_zero", was_m=now_m - shot.repeat_m, now_m=now_m)


@handle.register
def type_depth(command: TypeDepth, tx: RigTransaction) -> None:
    pit = open_pit(tx)
    if not pit.blows and pit.stage.start_depth_m is not None:  # else a gap has put the start in doubt
        raise RefusedError("refused.no_blows", pit=pit.number)
    record = tx.write(DepthTyped(depth_m=command.depth_m), pit=pit.id)
    judge_shot(tx.refold(pit), record.seq, command.confirmed)


@handle.register
def ask_shot(_: AskShot, tx: RigTransaction) -> None:
    if not (pit := open_pit(tx)).shot_asked:
        tx.write(ShotAsked(), pit=pit.id)


@handle.register
def hold(command: Hold, tx: RigTransaction) -> None:
    pit = open_pit(tx)
    if command.on != (pit.held if command.on else pit.held or pit.shot_due):
        tx.write(HoldSet(on=command.on), pit=pit.id)


def _measured(now: CommandContext) -> tuple[float, ...]:
    if not now.readings_m:
        raise RefusedError("refused.no_readings")
    if beyond := [reading for reading in now.readings_m if abs(reading) > LONGEST_STAFF_M]:
        raise RefusedError("refused.beyond_staff", reading_m=beyond[0])
    return now.readings_m
