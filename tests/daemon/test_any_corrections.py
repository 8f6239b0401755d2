"""Corrections drawn at random: each is taken or refused, no blow is lost, and all can be undone."""

import random
from contextlib import suppress

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from tests.calc.story import TO_DEPTH

BENCHMARK = {"benchmark": "Rp2", "level_m": 100, "backsight_m": 2.1}


def some_work(crew):
    crew.send(do.OpenShift(foreman="Foreman", time=crew.clock.now()))
    crew.begin("1")
    crew.zero()
    crew.ram(TO_DEPTH[:3])
    crew.shot()
    crew.close("left")
    crew.set_down()
    strays = crew.ram(TO_DEPTH[:1])
    crew.begin("2", kind="widened")
    crew.send(do.AssignBlows(blows=strays))
    crew.ram(TO_DEPTH[1:4])
    crew.send(do.TypeDepth(depth_m=0.59))
    crew.stage("portion")
    crew.set_down(0.3)
    crew.ram((0.45, 0.55))
    crew.close()
    crew.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=2.0))
    crew.begin("1")
    crew.set_down(TO_DEPTH[2])
    crew.send(do.TypeDepth(depth_m=TO_DEPTH[2]))
    crew.shot()
    crew.ram(TO_DEPTH[3:6])
    crew.shot()


def drawn(crew, pick):
    pit = pick([pit for pit in crew.pits() if pit.blows])
    blow, last = pick(pit.blows).seq, pick([None, None, pick(pit.blows).seq])
    any_record = pick([*pit.blows, *pit.shots, *pit.shots, *pit.stages, *pit.amendments]).seq
    shot = pick(pit.shots or pit.blows).seq
    return pick([
        *[(do.MoveBlows, {"first": blow, "last": last, "to_pit": pick("1234")})] * 4,
        (do.MoveBlows, {"first": blow, "last": last, "to_stage": pick([1, 2, 3])}),
        (do.MoveBlows, {"first": blow, "new_stage": pick(["portion", "finish"])}),
        (do.CorrectRammer, {"first": blow, "rammer": pick(["main", "tall"])}),
        (do.InsertBlow, {"after": any_record}),
        (do.InsertReading, {"after": any_record, "readings_m": [pick([1.0, 1.5])], "confirmed": True}),
        (do.CorrectReadings, {"record": any_record, "readings_m": [1.1], "confirmed": True}),
        (do.VoidRecords, {"records": [any_record]}),
        (do.RenumberPit, {"pit_id": pit.id, "pit": pick("1234")}),
        (do.InsertSetUp, {"before": shot, "keyed": pick([None, "late", "early"]), "confirmed": True}),
        (do.CorrectSetUp, {"record": shot, **BENCHMARK, "confirmed": True}),
        (do.VoidRecords, {"records": [crew.state.set_up.id if crew.state.set_up else any_record]}),
        (do.InsertDugOut, {"pit_id": pit.id, "before": pick([None, shot])}),
        (do.CorrectOutcome, {"pit_id": pit.id, "outcome": pick(["done", "left", "backfilled"])}),
    ])  # fmt: skip


def blows_of(crew):
    return sorted(blow.seq for pit in crew.pits() for blow in pit.blows)


@pytest.mark.lengthy
@pytest.mark.parametrize("seed", range(5))
def test_whatever_is_corrected_can_be_undone(crews, seed):
    crew, pick, before = crews.new(), random.Random(seed).choice, []
    some_work(crew)
    while len(before) < 8:
        (command, fields), result, blows = drawn(crew, pick), crew.result(), blows_of(crew)
        with suppress(RefusedError):
            crew.correct(command, **fields)
            before.append(result)
        if command not in (do.InsertBlow, do.VoidRecords):
            assert blows_of(crew) == blows
        assert all(fix.change.render("ru") for pit in crew.pits() for fix in pit.amendments)
    for result in reversed(before):
        crew.correct(do.Undo)
        assert crew.result() == result
