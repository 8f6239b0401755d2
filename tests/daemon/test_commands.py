"""Commands on a rig with no instruments: a key for each blow, a tape or an optical level for the depth."""

from datetime import timedelta

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError, ReasonNeededError
from rampit_schemas.works.control_tests import ControlSample
from rampit_schemas.works.design import PlannedPit
from rampit_schemas.works.trial import LoadReading, LoadTest
from tests.daemon.steps import SHAFT, SIGNED, finish, journal, ram, refused
from tests.rigs import MORNING, bare_site


async def test_a_pit_is_finished_with_an_optical_level_alone(site):
    await site.send(do.BeginPit(pit="07"))
    await site.send(do.TakeShot(readings_m=[1.250]))
    for reading_m in (1.750, 2.150, 2.460):
        await site.blow()
        await site.send(do.TakeShot(readings_m=[reading_m - 0.002, reading_m + 0.002]))
    live = await site.remote.live()
    assert (live.advice.signal, live.advice.reason, live.lamp) == ("stop", "depth_reached", ())
    pit = await finish(site)
    assert (pit.number, pit.ramming_blows, pit.verdict) == ("07", 3, "conforms")
    assert [blow.set_m for blow in pit.blows] == pytest.approx([0.5, 0.4, 0.31])
    assert {(blow.origin, blow.depth_source, blow.drop_m) for blow in pit.blows} == {("typed", "typed", None)}


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (do.BeginPit(), "no_next_pit"),
        (do.BeginPit(pit="1", kind="moat"), "unknown_kind"),
        (do.BeginPit(pit="1", rammer="spare"), "unknown_rammer"),
        (do.ClosePit(), "no_open_pit"),
        (do.ClosePit(pit_id=1), "no_such_pit"),
        (do.BeginStage(), "no_open_pit"),
        (do.AddBlow(), "no_open_pit"),
        (do.TakeShot(), "no_open_pit"),
        (do.Hold(on=True), "no_open_pit"),
        (do.CloseShift(), "no_shift"),
        (do.SetUpLevel(benchmark="Rp1"), "benchmark_incomplete"),
        (do.Acknowledge(alarms=[1], author="Foreman"), "no_such_alarm"),
        (do.VoidRecords(records=[1], **SIGNED), "cannot_void"),
        (do.VoidRecords(records=[999], **SIGNED), "no_such_record"),
        (do.InsertBlow(after=1, **SIGNED), "cannot_insert"),
        (do.CorrectReadings(record=1, readings_m=[1], **SIGNED), "no_readings_there"),
        (do.OpenShift(foreman="Foreman", time=MORNING.replace(year=1970), confirmed=True), "impossible_date"),
        (do.ReviseSchedule(pits=[PlannedPit(pit="А-1"), PlannedPit(pit="a-1")]), "number_twice"),
    ],
)
async def test_refusals_with_no_pit(site, command, key):
    await refused(site, command, key)


async def test_refusals_in_a_pit(site):
    await site.send(do.OpenShift(foreman="Foreman", time=MORNING))
    await site.send(do.BeginPit(pit="1"))
    for command, key in [
        (do.OpenShift(foreman="Other", time=MORNING), "shift_open"),
        (do.BeginPit(pit="2"), "pit_open"),
        (do.CloseShift(), "pit_open"),
        (do.BeginStage(), "stage_empty"),
        (do.ClosePit(), "no_blows"),
        (do.TypeDepth(depth_m=0.2), "no_blows"),
        (do.ChangeRammer(rammer="main"), "same_rammer"),
        (do.NoteConcreting(), "not_done"),
        (do.NoteMoisture(), "nothing_given"),
        (do.ApprovePit(designer="Designer", document="7"), "nothing_to_approve"),
        (do.RecordShaft(shaft=SHAFT), "not_a_trial"),
        (do.AssignBlows(blows=[1]), "not_stray"),
    ]:
        await refused(site, command, key)
    await site.blow()
    await refused(site, do.TakeShot(readings_m=[1.5]), "no_level_zero")
    await refused(site, do.AddBlow(), "blow_just_counted", QueriedError)
    await refused(site, do.BeginStage(), "stage_not_ended", QueriedError)
    await refused(site, do.BeginStage(kind="turn", volume_m3=1), "not_for_stage")


@pytest.mark.parametrize(
    ("readings_m", "key"),
    [
        ([0.95], "negative_depth"),
        ([2.9], "too_deep"),
        ([1.2], "depth_leapt"),
        ([1.3, 1.9], "points_disagree"),
    ],
)
async def test_a_doubtful_shot_is_queried_and_taken_only_when_confirmed(site, readings_m, key):
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.TakeShot(readings_m=[1.0]))
    await site.blow(0.4)
    await site.blow()
    await refused(site, do.TakeShot(readings_m=readings_m), key, QueriedError)
    await site.send(do.TakeShot(readings_m=readings_m, confirmed=True))
    pit, depth_m = await site.pit(), pytest.approx(sum(readings_m) / len(readings_m) - 1.0)
    assert (pit.shots[-1].depth_m, pit.depth_m) == (depth_m, None if key == "negative_depth" else depth_m)


async def test_a_command_sent_again_is_done_once_even_after_a_restart(tmp_path):
    command = do.AddBlow(id="press-1", confirmed=True)
    async with bare_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="1"))
        first = await site.send(command)
        assert await site.send(command) == first
    async with bare_site(tmp_path) as site:
        assert await site.send(command) == first
        assert len((await site.pit()).blows) == 1


async def test_the_schedule_is_offered_in_order_from_where_the_crew_is(site):
    plans = [PlannedPit(pit=number, depth_m=1.0, north_m=1, east_m=2) for number in ("А-1", "А-2", "А-3")]
    await site.send(do.ReviseSchedule(pits=plans))
    assert (await site.send(do.ReviseSchedule(pits=plans))).records == ()
    await ram(site, "a-2", [0.5, 1.0])
    pit = await finish(site)
    assert (pit.number, pit.design_depth_m) == ("А-2", 1.0)
    assert (await site.remote.state()).next_pit.pit == "А-3"
    assert [(entry.status, entry.verdict) for entry in await site.remote.plan()] == [
        (None, None), ("done", "conforms"), (None, None),
    ]  # fmt: skip


async def test_editing_the_site_changes_the_next_pit_and_no_earlier_one(site):
    await ram(site)
    await finish(site)
    site.edit(pits={"depth_m": 2.0})
    await site.send(do.BeginPit(pit="2"))
    assert [(pit.design_depth_m, pit.verdict) for pit in site.pits()] == [
        (1.2, "conforms"),
        (2.0, "not_checked"),
    ]


async def test_a_failed_pit_needs_a_reason_and_has_three_ways_on(site):
    await ram(site, depths_m=[0.5, 0.6, 0.63])
    await refused(site, do.ClosePit(), "reason_needed", ReasonNeededError)
    assert (await finish(site, "boulder")).verdict == "deviates"
    await refused(site, do.BeginPit(pit="1"), "number_taken")
    await site.send(do.ApprovePit(designer="Designer", document="letter 7"))
    assert (await site.pit()).approval.document == "letter 7"
    await refused(site, do.ClosePit(outcome="abandoned"), "reason_needed", ReasonNeededError)
    await site.send(do.ClosePit(outcome="abandoned", reason="moved"))
    await refused(site, do.ClosePit(), "already_closed")
    await site.send(do.ClosePit(outcome="backfilled", reason="again"))
    await ram(site)
    await finish(site)
    rows = (await journal(site))["rows"]
    assert [(row["pit"], row["status"], row["verdict"]) for row in rows] == [
        ("1", "backfilled", "deviates"), ("1", "done", "conforms"),
    ]  # fmt: skip


async def test_a_pit_left_warns_once_and_is_taken_up_again(site):
    await ram(site, depths_m=[0.6])
    await site.send(do.ClosePit(outcome="left"))
    (warning,) = (await site.remote.state()).alarms
    assert (warning.alarm.code, warning.pit) == ("left_unfinished", "1")
    await site.send(do.Acknowledge(alarms=[warning.seq], author="Engineer"))
    await ram(site, "2")
    await finish(site)
    await ram(site, depths_m=[1.0, 1.2])
    pit = await finish(site, "crane was called away")
    assert (pit.ramming_blows, pit.standings, pit.verdict) == (3, 2, "deviates")
    assert [alarm.acknowledged_by for alarm in pit.alarms] == ["Engineer"]
    assert (await site.remote.state()).alarms == ()


async def test_a_shift_sets_the_clock_crosses_midnight_and_outlasts_a_restart(tmp_path):
    evening = MORNING.replace(hour=23, minute=59, second=50)
    async with bare_site(tmp_path) as site:
        await refused(site, do.OpenShift(foreman="Foreman", time=evening), "clock_differs", QueriedError)
        await site.send(do.OpenShift(foreman="Foreman", time=evening, air_c=-8, confirmed=True))
        assert [raised.alarm.code for raised in (await site.remote.state()).alarms] == ["frozen_ground"]
        await ram(site, depths_m=[0.6])
        await site.stop()
        site.clock.advance(60)
        await site.start()
        await site.blow(1.2)
        pit = await finish(site)
        await site.send(do.CloseShift())
        await ram(site, "2")
        assert [blow.time - evening for blow in pit.blows] == [timedelta(seconds=12), timedelta(seconds=84)]
        (shift,) = (await site.http.get("/shifts")).json()
        assert (shift["opened"][:10], shift["closed"][:10]) == ("2026-05-12", "2026-05-13")
        assert [row["pit"] for row in (await journal(site, shift=shift["id"]))["rows"]] == ["1"]


async def test_a_trial_that_sank_unrecorded_gives_no_count_until_the_missed_blow_is_put_in(site):
    *_, last = await ram(site, depths_m=[0.4, 0.7], trial=True)
    await site.stop()
    await site.start()
    await site.send(do.TypeDepth(depth_m=0.95))
    await site.blow(1.2)
    await finish(site)
    await refused(site, do.AdoptReference(author="Engineer"), "trial_lacks_blows")
    await site.send(do.InsertBlow(after=last, **SIGNED))
    await site.send(do.AdoptReference(author="Engineer"))
    assert (await site.remote.state()).reference.blows == 4


async def test_a_trial_gives_later_pits_their_blow_count(site):
    await ram(site, depths_m=[0.4, 0.7, 0.95, 1.1, 1.2], trial=True)
    await refused(site, do.AdoptReference(author="Engineer"), "not_done")
    pit = await finish(site)
    await site.send(do.RecordShaft(shaft=SHAFT))
    test = LoadTest(readings=[LoadReading(minutes=60, load_kn=500, settlement_m=0.004)])
    await site.send(do.RecordLoadTest(test=test))
    assert (await site.http.get(f"/pits/{pit.id}/reference")).json()["blows"] == 5
    await site.send(do.AdoptReference(author="Engineer"))
    await site.send(do.BeginPit(pit="2", depth_m=0.9))
    trial, later = site.pits()
    assert (trial.shaft, trial.load_tests, later.design.expected_blows) == (SHAFT, [test], 3)


async def test_the_journal_is_paged_and_searched_whatever_the_letters(site):
    for number in ("Б-1", "А-1", "А-2", "100%"):
        await ram(site, number, [0.7, 1.2])
        await finish(site)

    async def numbers(**query):
        page = await journal(site, **query)
        return page["total"], page["offset"], [row["pit"] for row in page["rows"]]

    assert await numbers(limit=3) == (4, 1, ["А-1", "А-2", "100%"])
    assert await numbers(limit=1, offset=0) == (4, 0, ["Б-1"])
    assert await numbers(search="a-") == (2, 0, ["А-1", "А-2"])
    assert await numbers(search="б") == (1, 0, ["Б-1"])
    assert await numbers(search="%") == (1, 0, ["100%"])


async def test_a_pit_taken_up_again_takes_no_other_design(site):
    await ram(site, depths_m=[0.6])
    await site.send(do.ClosePit(outcome="left"))
    await refused(site, do.BeginPit(pit="1", depth_m=2.0), "design_kept")
    await refused(site, do.BeginPit(pit="1", trial=True), "design_kept")
    await site.send(do.BeginPit(pit="1", depth_m=1.2))
    assert (await site.pit()).status == "open"


async def test_a_forecast_that_fails_stops_no_recording(site, monkeypatch):
    monkeypatch.setattr("rampit_daemon.recording.transactions.forecast", lambda *_: 1 / 0)
    await ram(site)
    state = await site.remote.state()
    assert (state.pit.depth_m, state.forecast) == (1.2, None)


async def test_a_start_put_in_doubt_by_a_restart_can_be_given_by_tape(tmp_path):
    async with bare_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="1"))
    async with bare_site(tmp_path) as site:
        assert (await site.remote.live()).advice.reason == "shot_needed"
        await site.send(do.TypeDepth(depth_m=0))
        assert (await site.remote.live()).advice.signal == "go"


@pytest.mark.parametrize(
    ("stone_m3", "portions_m3"), [(0.01, [0.01]), (0.405, [0.2, 0.205]), (0.41, [0.2, 0.2, 0.01])]
)
async def test_no_portion_is_too_small_to_record(site, stone_m3, portions_m3):
    await site.send(do.BeginPit(pit="1", kind="widened", stone_m3=stone_m3))
    assert [rule.volume_m3 for rule in (await site.pit()).design.stages[1:-1]] == portions_m3


async def test_a_control_test_keeps_the_sites_own_limits(site):
    site.edit(control={"shortfall_t_m3": 0.05})
    sample = ControlSample(place="1", below_bottom_m=0.3, dry_density_t_m3=1.8)
    (record,) = (await site.send(do.RecordDensities(report="7", samples=[sample]))).records
    assert (record.body.limits.short_pct, record.body.limits.shortfall_t_m3) == (10, 0.05)
