"""Work done behind the terminal's back, so that a test can begin where it matters."""

from rampit_schemas.api.commands import BeginPit, BeginStage, ClosePit, OpenShift, ReviseSchedule
from rampit_schemas.works.design import PlannedPit

SOUND = (0.5, 0.9, 1.2)


async def schedule(site, count=3):
    plans = [PlannedPit(pit=f"K-{k + 1}", north_m=k // 4 * 6, east_m=k % 4 * 6) for k in range(count)]
    await site.send(ReviseSchedule(pits=plans))


async def open_shift(site, foreman="Foreman"):
    await site.send(OpenShift(foreman=foreman, time=site.clock.now()))


async def ram(site, pit, depths_m=SOUND, **design):
    await site.send(BeginPit(pit=pit, **design))
    for depth_m in depths_m:
        await site.blow(depth_m)


async def finish(site, reason=""):
    await site.send(BeginStage(dug_out=True, confirmed=True))
    await site.send(ClosePit(reason=reason))
