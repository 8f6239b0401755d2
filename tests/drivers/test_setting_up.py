"""Mistakes in rig.toml, in profiles and in the plugging."""

import os

import pytest
import serial

from rampit_drivers import Instruments, load_profile
from rampit_drivers.codecs import modbus
from rampit_schemas.errors import RampitError
from tests.drivers.bench import Bench

LOAD = {"line": "bus", "profile": "laumas-tlb"}
OWN_PROFILE = """
role = "position"
rests_on = ["trial"]
address = 2
unit = "mm"

[registers]
function = 4
first = 1
count = 2
value = { at = 1, type = "uint32" }
scale = 0.1
"""


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def write_profile(bench, source, name="own"):
    bench.site.profiles_folder.mkdir(exist_ok=True)
    (bench.site.profiles_folder / f"{name}.toml").write_text(source)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        (
            {"load": LOAD | {"profile": "laumas"}},
            "load.profile: there is no profile «laumas»; there are and-ascii",
        ),
        ({"load": LOAD | {"profile": "../profiles/laumas-tlb"}}, "load.profile: there is no profile"),
        (
            {"load": LOAD | {"profile": "lika-em58"}},
            "load.profile: the profile lika-em58 belongs under [position]",
        ),
        ({"load": LOAD | {"address": 2}}, "position.address: [load] on the same line has the address 2"),
        ({"load": LOAD | {"address": 0}}, "load.address: must be from 1 to 247, not 0"),
        ({"load": LOAD | {"unit": "t"}}, "load.unit: this device tells its unit itself"),
        ({"level": {"line": "bus", "profile": "leica-gsi"}}, "level.line: cannot share a line"),
        (
            {"lamp": {"line": "bus", "profile": "modbus-relay", "address": 3, "coils": {}}},
            "lamp.coils: must not",
        ),
        ({"lines": {"bus": {"port": "/dev/x", "bits": 7}}}, "lines.bus.bits: this device needs 8"),
        (
            {"lines": {"bus": {"port": "socket://127.0.0.1"}}},
            "lines.bus.port: «socket://127.0.0.1» is not an address",
        ),
        ({"lines": {"bus": {"port": "tcp://127.0.0.1:99999"}}}, "is not an address"),
        (
            {"lines": {"bus": {"port": "tcp://127.0.0.1"}}, "load": LOAD | {"profile": "tenso-m"}},
            "lines.bus.port: tcp:// is for Modbus",
        ),
        (
            {"lines": {"bus": {"port": "/dev/x"}, "b": {"port": "/dev/x"}}, "load": LOAD | {"line": "b"}},
            "lines.bus.port: the line b has the same port",
        ),
    ],
)
def test_a_misfit_names_the_file_and_the_key(bench, changes, told):
    with pytest.raises(RampitError) as raised:
        Instruments(bench.rig("/dev/x", **changes), bench.site, bench.clock, bench.heard)
    assert str(raised.value).startswith(str(bench.site.rig_file))
    assert told in str(raised.value)
    assert "Исправьте" in raised.value.message("ru")


async def refusal_of(bench, rig):
    with pytest.raises(RampitError) as raised:
        async with Instruments(rig, bench.site, bench.clock, bench.heard):
            pass
    return str(raised.value)


async def test_every_closed_port_is_named_at_once_and_the_good_one_is_let_go(bench):
    folder = bench.site.path
    (folder / "file").touch()
    near, far = os.openpty()
    async with bench.make_line() as good:
        ports = {"bus": good.port, "a": str(folder / "none"), "b": os.ttyname(far), "c": str(folder / "file")}
        rig = bench.rig(
            "",
            lines={name: {"port": port} for name, port in ports.items()},
            load=LOAD | {"line": "a"},
            position={"line": "b", "profile": "lika-em58"},
            level={"line": "c", "profile": "dini-m5"},
        )
        with serial.Serial(ports["b"], exclusive=True):
            told = await refusal_of(bench, rig)
        serial.Serial(good.port, exclusive=True).close()
    os.close(near)
    os.close(far)
    assert told.startswith(f"{bench.site.rig_file}: lines.a.port: there is no port {ports['a']}; plug")
    assert f"lines.b.port: {ports['b']} is held by another program" in told
    assert f"lines.c.port: {ports['c']} does not work as a serial port" in told
    assert "lines.bus" not in told


async def test_a_forbidden_port_names_the_group(bench, monkeypatch):
    def forbid(*_):
        raise PermissionError(13, "Permission denied")  # file modes do not stop root

    rig = bench.rig(str(bench.site.path / "port"))
    monkeypatch.setattr("serial.serialposix.os.open", forbid)
    assert "dialout" in await refusal_of(bench, rig)


async def test_a_port_that_has_no_parity_says_so(bench):
    async with bench.make_line() as line:
        rig = bench.rig("", lines={"bus": {"port": line.port, "parity": "E"}})
        assert "does not take the settings 9600 8E1" in await refusal_of(bench, rig)


async def test_a_gateway_that_is_off_is_named(bench):
    async with bench.make_line("socket") as line:
        await line.unplug()
        assert f"cannot connect to {line.port} (ECONNREFUSED)" in await refusal_of(
            bench, bench.rig(line.port)
        )


async def test_a_sites_own_profile_is_polled(bench):
    write_profile(bench, OWN_PROFILE)
    async with bench.running(position={"line": "bus", "profile": "own"}):
        await bench.run(0.5)
    assert len(bench.heard.of("position_m")) >= 24
    assert not bench.wrong_samples()


@pytest.mark.parametrize(
    ("value", "data", "expected_m"),
    [
        ('type = "float32"', "3F80 0000", 1e-4),
        ('type = "float32", word_order = "low_first"', "0000 3F80", 1e-4),
        ('type = "float32", byte_order = "low_first"', "803F 0000", 1e-4),
        ('type = "int32", word_order = "low_first", byte_order = "low_first"', "FEFF FFFF", -2e-4),
        ('type = "int16"', "FFFE 1234", -2e-4),
        ('type = "uint16"', "FFFE 1234", 6.5534),
    ],
)
def test_types_and_orders(bench, value, data, expected_m):
    write_profile(bench, OWN_PROFILE.replace('type = "uint32"', value), "lika-em58")
    profile = load_profile("lika-em58", bench.site.profiles_folder)
    assert modbus.RegisterDecoder(profile.registers, profile.unit)(bytes.fromhex(data)) == pytest.approx(
        expected_m
    )


@pytest.mark.parametrize(
    ("right", "wrong", "told"),
    [
        ("at = 1", "at = 2", "registers: register 3 is outside the read, which covers 1 to 2"),
        ('"mm"', '"kg"', "unit does not suit the role position"),
        ("function = 4", "function = 6", "registers.function: 6 is none of 3, 4"),
        ("scale = 0.1", "scale = 0", "scale must not be zero"),
        ('"position"', '"level"', "the protocol modbus does not serve the role level"),
        ('"position"', '"lamp"', "other devices have none"),
        ('rests_on = ["trial"]', "", "rests_on: a value is needed"),
    ],
)
def test_a_wrong_profile_names_its_file(bench, right, wrong, told):
    write_profile(bench, OWN_PROFILE.replace(right, wrong))
    with pytest.raises(RampitError, match=r"own\.toml") as raised:
        load_profile("own", bench.site.profiles_folder)
    assert told in str(raised.value)
