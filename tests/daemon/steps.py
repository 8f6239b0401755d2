"""Steps that the tests of commands share."""

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_schemas.works.trial import DensitySample, Shaft

SIGNED = {"author": "Foreman", "reason": "mistake"}
SHAFT = Shaft(natural_dry_density_t_m3=1.4, samples=[DensitySample(below_bottom_m=0.3, dry_density_t_m3=1.8)])


async def refused(site, command, key, error=RefusedError):
    before = (await site.remote.state()).seq
    with pytest.raises(RefusedError) as refusal:
        await site.send(command)
    assert (type(refusal.value), refusal.value.phrase.key) == (error, f"refused.{key}")
    assert refusal.value.message("ru") != refusal.value.message("en")
    assert (await site.remote.state()).seq == before


async def ram(site, number="1", depths_m=(0.6, 1.0, 1.2), **design):
    await site.send(do.BeginPit(pit=number, **design))
    return [await site.blow(depth_m) for depth_m in depths_m]


async def finish(site, reason=""):
    await site.send(do.BeginStage(dug_out=True, confirmed=True))
    await site.send(do.ClosePit(reason=reason))
    return await site.pit()


async def journal(site, **query):
    return (await site.http.get("/journal", params=query)).json()
