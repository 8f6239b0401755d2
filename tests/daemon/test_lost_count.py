"""Breaks in the middle of a pit on the simulated rig, with an encoder that may count anew after them."""

import pytest

from rampit_schemas.api import commands as do
from tests.daemon.test_on_the_lines import QUICK, begin, by_eye, measured, struck
from tests.rigs import simulated_site

TO_ZERO = None
SHIFTS_M = (0.0, 0.015, -0.015, 0.06, -0.06, 0.8, -0.8, TO_ZERO)
IN_EVERY_RUN = {("daemon", "lying", 0.06), ("encoder", "aloft", TO_ZERO)}
CASES = [
    pytest.param(*case, marks=() if case in IN_EVERY_RUN else pytest.mark.campaign)
    for what in ("daemon", "encoder")
    for where in ("lying", "set down", "aloft")
    for case in ((what, where, shift_m) for shift_m in SHIFTS_M)
]


async def stand_still(site, where):
    """After the second blow."""
    crew = site.rig.crew
    while len(site.rig.truth.blows) < 2:
        await site.wait(0.05)
    crew.signal({"hold"} if where == "lying" else set())
    await site.until(struck(2) if where == "lying" else lambda *_: crew.waiting_aloft)
    if where == "set down":
        await crew.set_down()
    await site.wait(4)


async def cut_power(site, what, shift_m):
    if what == "daemon":
        await site.stop()
    else:
        site.rig.sensors.position_dead = True
        await site.wait(2)
    site.rig.restart_count(shift_m)
    site.rig.sensors.position_dead = False
    if what == "daemon":
        await site.start()
    await site.wait(4)


async def ram_on(site):
    """Up to the fourth blow, as the advice says. Gives the number of blows at which it asked for shots."""
    crew, asked_at = site.rig.crew, []
    crew.signal(None)
    await crew.start()
    while True:
        state, live = await site.until(lambda s, live: measured(4)(s, live) or live.advice.signal == "stop")
        if live.advice.reason != "shot_needed":
            return state.pit, asked_at
        asked_at.append(len(site.rig.truth.blows))
        await crew.set_down()
        await site.send(do.TakeShot(readings_m=[await by_eye(site)], confirmed=True))
        await crew.start()


@pytest.mark.parametrize(("what", "where", "shift_m"), CASES)
async def test_a_shot_is_asked_for_before_the_next_blow_and_no_figure_is_wrong(
    tmp_path, what, where, shift_m
):
    async with simulated_site(tmp_path, QUICK) as site:
        await begin(site)
        await stand_still(site, where)
        await cut_power(site, what, shift_m)
        pit, asked_at = await ram_on(site)
    proven = shift_m == 0 and (what == "encoder" or where == "set down")
    assert asked_at == ([] if proven else [2])
    assert [gap.of for gap in pit.gaps] == ["daemon" if what == "daemon" else "position"]
    assert len(pit.blows) >= 4
    across = 3 if proven and where == "aloft" else 2  # the blow whose set has an end on each side of the gap
    for blow, true in zip(pit.blows[:4], site.rig.truth.blows, strict=False):
        assert blow.depth_after_m == pytest.approx(true.depth_m, abs=0.008)
        assert blow.set_m == pytest.approx(true.set_m, abs=0.006) or (blow.number, blow.set_m) == (
            across,
            None,
        )
        assert blow.drop_m == pytest.approx(true.drop_m, abs=0.1) or (blow.number, blow.drop_m) == (
            across,
            None,
        )
    if what == "daemon":
        assert (site.records("run_ended")[0].body.evidence is not None) == (where == "lying")


async def test_blows_struck_while_the_daemon_was_off_stop_the_rammer_that_hangs_over_the_pit(tmp_path):
    async with simulated_site(tmp_path, QUICK) as site:
        crew, truth = site.rig.crew, site.rig.truth.blows
        await begin(site)
        await stand_still(site, "aloft")
        await site.stop()
        crew.signal({"go"})
        while len(truth) < 3 or not crew.waiting_aloft:
            crew.signal({"go"} if len(truth) < 3 else set())
            await site.clock.pace(site.clock.monotonic() + 0.05)
        await site.start()
        await site.wait(4)
        pit, asked_at = await ram_on(site)
    assert asked_at == [3]
    assert pit.blows[1].depth_m == pytest.approx(truth[1].depth_m, abs=0.008)
    assert "level_disagrees" in [raised.alarm.code for raised in pit.alarms]
    assert [blow.depth_m for blow in pit.blows[2:4]] == pytest.approx(
        [b.depth_m for b in truth[3:5]], abs=0.008
    )
