"""What the daemon may count on from every profile."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from rampit_drivers import (
    DeviceError,
    Instruments,
    PortError,
    Probe,
    SilenceError,
    load_profile,
    profile_files,
)
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import LineConfig, RigConfig
from rampit_simulators import devices
from tests.drivers.bench import Heard, until

# By profile: the device, and what it must be read as.
DEVICES = {
    "laumas-tlb": (lambda: devices.LaumasTransmitter(lambda: 49.05), 49.05, "kN"),
    "flintec-dad141": (lambda: devices.FlintecTransmitter(lambda: 49.05), 49.05, "kN"),
    "owen-mv110-1td": (lambda: devices.OwenTransmitter(lambda: 49.05), 49.05, "kN"),
    "tenso-m": (lambda: devices.TensoTransmitter(lambda: -49.05), -49.05, "kN"),
    "and-ascii": (lambda: devices.AndIndicator(lambda: 49.05, rate_hz=100), 49.05, "kN"),
    "lika-em58": (lambda: devices.LikaEncoder(lambda: 70_000), 70_000, "count"),
    "briter-brt": (lambda: devices.BriterEncoder(lambda: 70_000), 70_000, "count"),
    "dimetix-dls": (lambda: devices.DimetixLaser(lambda: 7.25, rate_hz=100), 7.25, "m"),
    "leica-gsi": (lambda: devices.LeicaLevel(lambda: 1.0509, measuring_s=0), 1.0509, "m"),
    "dini-m5": (lambda: devices.DiniLevel(lambda: 1.0509, measuring_s=0), 1.0509, "m"),
    "modbus-relay": (lambda: devices.RelayModule(SystemClock(), watchdog_s=None), 0, "coil"),
}
NO_ALARM = ("briter-brt", "modbus-relay", "dini-m5")


@pytest.fixture(params=DEVICES)
def name(request):
    return request.param


class Hookup:
    def __init__(self, name, folder, scheme="serial"):
        make, self.value, self.unit = DEVICES[name]
        self.name, self.folder, self.device, self.clock = name, folder, make(), SystemClock()
        self.profile = load_profile(name)
        if scheme == "serial":
            self.line = devices.SerialLine(folder / "port", [self.device], self.clock)
        else:
            self.line = devices.NetworkLine(scheme, [self.device], self.clock)

    @asynccontextmanager
    async def probing(self):
        async with (
            self.line,
            Probe(self.profile, LineConfig(port=self.line.port, timeout_s=10)) as self.probe,
        ):
            yield self

    @asynccontextmanager
    async def polling(self):
        role, self.heard = self.profile.role, Heard()
        device = {"line": "a", "profile": self.name} | ({"coils": {"go": 0}} if role == "lamp" else {})
        async with self.line:
            line = {"port": self.line.port, "baud": 115200}
            rig = RigConfig.model_validate({"name": "A", "lines": {"a": line}, role: device})
            async with Instruments(rig, SiteFolder(self.folder), self.clock, self.heard):
                yield self

    async def read(self):
        reading = asyncio.create_task(self.probe.read())
        while self.name == "dini-m5" and not reading.done():
            self.device.press_key("P1")
            await asyncio.wait([reading], timeout=0.5)
        return await reading

    async def reads_true(self):
        reading = await self.read()
        return (reading.value, reading.unit) == (pytest.approx(self.value), self.unit)


def test_every_profile_has_a_device():
    assert profile_files().keys() == DEVICES.keys()


def test_it_says_what_it_rests_on(name):
    assert load_profile(name).rests_on
    assert "trial" not in load_profile(name).rests_on
    assert "Never tried on hardware" in profile_files()[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("scheme", ["serial", "socket"])
async def test_it_reads_the_truth(name, scheme, tmp_path):
    async with Hookup(name, tmp_path, scheme).probing() as hookup:
        assert await hookup.reads_true()
        assert await hookup.reads_true()


@pytest.mark.parametrize("name", [name for name in DEVICES if load_profile(name).protocol == "modbus"])
async def test_it_reads_the_truth_over_modbus_tcp(name, tmp_path):
    async with Hookup(name, tmp_path, "tcp").probing() as hookup:
        assert await hookup.reads_true()


@pytest.mark.parametrize(
    "faults",
    [{"echo": True}, {"stray": b"\x00"}, {"stray": b"\xff"}, {"split_s": 0.016}],
    ids=lambda faults: next(iter(faults)),
)
async def test_it_reads_through_a_poor_adapter(name, faults, tmp_path):
    hookup = Hookup(name, tmp_path)
    vars(hookup.line.faults).update(faults)
    async with hookup.probing():
        assert await hookup.reads_true()
        assert await hookup.reads_true()


async def test_a_damaged_reply_is_no_reading(name, tmp_path):
    hookup = Hookup(name, tmp_path)
    async with hookup.probing():
        if name == "leica-gsi":  # its receipts are left whole
            hookup.device.damage = lambda frame: frame.replace(b"00010509", b"0001509")
        hookup.device.faults.corrupt = True
        with pytest.raises(DeviceError, match=r"damaged|cannot read"):
            await hookup.read()


@pytest.mark.parametrize("name", [name for name in DEVICES if name not in NO_ALARM])
async def test_its_alarm_is_no_reading(name, tmp_path):
    hookup = Hookup(name, tmp_path)
    hookup.device.faults.alarm = True
    async with hookup.probing():
        with pytest.raises(DeviceError) as raised:
            await hookup.read()
        assert raised.value.message("ru") != raised.value.message("en")
        assert not isinstance(raised.value, SilenceError)


async def test_a_lost_port_is_told_and_opened_again(name, tmp_path):
    async with Hookup(name, tmp_path).probing() as hookup:
        await hookup.line.unplug()
        with pytest.raises(PortError):
            await hookup.read()
        await hookup.line.plug()
        assert await hookup.reads_true()


async def test_the_daemon_follows_it_through_a_replug(name, tmp_path):
    async with Hookup(name, tmp_path).polling() as hookup:
        role, heard = hookup.profile.role, hookup.heard
        await heard.state(role, "ok")
        await hookup.line.unplug()
        assert "port" in (await heard.state(role, "no_port")).cause.render("en")
        await hookup.line.plug()
        await heard.state(role, "ok")
        if role in ("load", "position"):
            await until(lambda: len(heard.samples) > 3)
        assert all(sample.value == pytest.approx(hookup.value) for sample in heard.samples)


async def test_the_daemon_is_told_of_its_silence(name, tmp_path, monkeypatch):
    monkeypatch.setattr("rampit_drivers.devices.level.WAKING_S", 0.02)
    monkeypatch.setattr("rampit_drivers.devices.gauge.SILENCE_S", 0.1)
    hookup = Hookup(name, tmp_path)
    hookup.device.faults.dead = True
    async with hookup.polling():
        # A level that only pushes is silent when all is well, and its health admits as much.
        health = await hookup.heard.state(hookup.profile.role, "ok" if name == "dini-m5" else "silent")
        assert health.cause.render("ru")
        assert not hookup.heard.samples
