"""Each profile against bytes taken from the makers' descriptions."""

import pytest

from rampit_drivers import DeviceError, Probe, load_profile
from rampit_schemas.config.rig import LineConfig
from tests.drivers.scripted import rtu, scripted

LAUMAS = bytes.fromhex("01 03 00 06 00 08 A4 0D")
LIKA = rtu("01 04 0000 0003")
BRITER = bytes.fromhex("01 03 00 00 00 02 C4 0B")
FLINTEC = rtu("01 03 3500 0005")
OWEN = rtu("10 03 0046 0002")
TENSO = bytes.fromhex("FF 01 C3 E3 FF FF")
WAKE = (b"a\r\n", b"?\r\n")
MEASURE = b"GET/M/WI32/WI330\r\n"
M5 = b"For M5|Adr     4|KD1       P7      10:02:411   3|Rf        1.20456 m   |HD         14.250 m   |                      | \r\n"  # noqa: E501


def laumas(status, gross, unit_and_division):
    return LAUMAS, rtu(f"01 03 10 {status} {gross} 0000 0001 0000 0002 {unit_and_division}")


def tenso(body):
    """The CRC by long division, checked below against the published request."""
    rest = int(body.replace(" ", "") + "00", 16)
    for shift in reversed(range(rest.bit_length())):
        if rest >> shift + 8 & 1:
            rest ^= 0x169 << shift
    return b"\xff" + (bytes.fromhex(body) + bytes([rest])).replace(b"\xff", b"\xff\xfe") + b"\xff\xff"


async def attempts(name, *steps, chatter=b"", count=1, timeout_s=10):
    """Each attempt's value, or the key of its error."""
    results = []
    with scripted(*steps, chatter=chatter) as port:
        async with Probe(load_profile(name), LineConfig(port=port, timeout_s=timeout_s)) as probe:
            for _ in range(count):
                try:
                    results.append((await probe.read()).value)
                except DeviceError as error:
                    results.append(error.phrase.key.removeprefix("device."))
    return results


def test_the_helpers_give_the_published_frames():
    assert rtu("01 03 0006 0008") == LAUMAS
    assert tenso("01 C3") == TENSO


@pytest.mark.parametrize(
    ("name", "step", "expected"),
    [
        ("laumas-tlb", laumas("0800", "0000 1388", "0006"), 49.05),  # 5000 kg
        ("laumas-tlb", laumas("0000", "0001 86A0", "0003"), 981.0),  # the division is no factor
        ("laumas-tlb", laumas("0080", "0000 03E8", "0009"), -0.981),  # -100.0 kg
        ("laumas-tlb", laumas("0080", "FFFF FC18", "0009"), -0.981),  # the same in two's complement
        ("laumas-tlb", laumas("0100", "0000 03E8", "000C"), 0.0981),  # only the net is negative
        ("laumas-tlb", laumas("0000", "0000 1388", "020F"), 49.05),  # 5.000 t
        ("laumas-tlb", laumas("0000", "0000 C350", "0212"), 49.05),  # 5.0000 t
        ("laumas-tlb", laumas("0000", "0000 03E8", "0106"), 0.00981),  # 1000 g
        ("laumas-tlb", laumas("0000", "0000 03E8", "0306"), 4.449741),  # 1000 lb
        ("laumas-tlb", laumas("0000", "0000 03E8", "0406"), 1.0),  # 1000 N
        ("laumas-tlb", laumas("0000", "0000 03E8", "0506"), "unknown_code"),
        ("laumas-tlb", laumas("0000", "0000 03E8", "0013"), "unknown_code"),
        *(("laumas-tlb", laumas(f"{1 << bit:04X}", "0000 03E8", "0006"), "sensor_fault") for bit in (0, 1)),
        *(
            ("laumas-tlb", laumas(f"{1 << bit:04X}", "0000 03E8", "0006"), "out_of_range")
            for bit in range(2, 6)
        ),
        ("laumas-tlb", (LAUMAS, rtu("01 83 02")), "no_such_register"),
        ("flintec-dad141", (FLINTEC, rtu("01 03 0A 447A 0000 3F80 0000 0010")), 9.81),
        ("flintec-dad141", (FLINTEC, rtu("01 03 0A 447A 0000 3F80 0000 0001")), "out_of_range"),
        ("flintec-dad141", (FLINTEC, rtu("01 03 0A 447A 0000 3F80 0000 0012")), "out_of_range"),
        ("owen-mv110-1td", (OWEN, rtu("10 03 04 C47A 0000")), -9.81),
        ("owen-mv110-1td", (OWEN, rtu("10 03 04 7F80 0000")), "not_a_number"),
        ("tenso-m", (TENSO, tenso("01 C3 00 50 00 10")), 49.05),
        ("tenso-m", (TENSO, tenso("01 C3 56 34 12 82")), -1234.56 * 0.00981),
        ("tenso-m", (TENSO, TENSO + tenso("01 C3 00 50 00 10")), 49.05),
        ("tenso-m", (TENSO, tenso("01 C3 00 50 00 08")), "out_of_range"),
        ("tenso-m", (TENSO, tenso("01 C3 0A 50 00 10")), "not_a_number"),
        ("tenso-m", (TENSO, tenso("01 EE 03")), "refused"),
        ("lika-em58", (LIKA, rtu("01 04 06 0000 0000 2FF0")), 12272),
        ("lika-em58", (LIKA, rtu("01 04 06 0000 03FF FFFF")), 4096 * 16384 - 1),
        *(
            ("lika-em58", (LIKA, rtu(f"01 04 06 {1 << bit:04X} 0000 2FF0")), "sensor_fault")
            for bit in (0, 1, 11)
        ),
        ("briter-brt", (BRITER, rtu("01 03 04 0001 0002")), 65538),
        ("briter-brt", (BRITER, b"\x00" + rtu("01 03 04 0001 0002") + b"\xff"), 65538),
        ("briter-brt", (BRITER, BRITER + rtu("01 03 04 0001 0002")), 65538),
        ("briter-brt", (BRITER, rtu("02 03 04 0000 0009") + rtu("01 03 04 0001 0002")), 65538),
        ("briter-brt", (BRITER, rtu("01 03 06 0001 0002 0003")), "wrong_reply"),
        ("briter-brt", (BRITER, rtu("01 04 04 0001 0002")), "wrong_reply"),
        ("briter-brt", (BRITER, rtu("01 03 04 0001 0002")[:-1] + b"\x00"), "bad_checksum"),
        ("dimetix-dls", (b"s0g\r\n", b"g0g+00012345\r\n"), 1.2345),
        ("dimetix-dls", (b"s0g\r\n", b"g0?\r\ng0g+00012345\r\n"), 1.2345),
        ("dimetix-dls", (b"s0g\r\n", b"g0@E255\r\n"), "weak_signal"),
        ("dimetix-dls", (b"s0g\r\n", b"g0g+0001234\r\n"), "bad_line"),
        ("modbus-relay", (rtu("01 01 0000 0001"), rtu("01 01 01 01")), 1),
    ],
)
async def test_one_question(name, step, expected):
    assert await attempts(name, step) == [pytest.approx(expected)]


async def test_tenso_takes_out_the_fe_that_follows_an_ff():
    replies = {kg: tenso(f"01 C3 {kg % 100:02} {kg // 100:02} 00 10") for kg in range(1000)}
    weight, reply = next((kg, reply) for kg, reply in replies.items() if b"\xff\xfe" in reply)
    assert await attempts("tenso-m", (TENSO, reply)) == [pytest.approx(weight * 0.00981)]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (b"ST,GS,+0012.34kg\r\n", 12.34 * 0.00981),
        (b"US,GS,-0012,34kg\r", -12.34 * 0.00981),
        (b"ST,NT,+0004.50 t\r\n", 4.5 * 9.81),
        (b"ST,GS,+0004500 kg\r\n", 4.5 * 9.81),
        (b"OL,GS,+9999999kg\r\n", "out_of_range"),
        (b"OL,GS,     .  kg\r\n", "out_of_range"),
        (b"ST,GS,+012.34kg\r\n", "bad_line"),
        (b"ST,GS,+00.2.34kg\r\n", "bad_line"),
        (b"ST,TR,+0012.34kg\r\n", "bad_line"),
        (b"ST,GS,+0012.34PC\r\n", "unknown_unit"),
    ],
)
async def test_a_streaming_indicator(line, expected):
    assert await attempts("and-ascii", chatter=line) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (b"32...6+00241234 330.06+00010509\r\n", 1.0509),
        (b"*32...8+0000000002412340 330.08-0000000000105090 \r\n", -1.0509),
        (b"32...6+00241234 330.06+0001059\r\n", "bad_line"),
        (b"32...6+00241234 330.06+000105009\r\n", "bad_line"),
        (b"32...6+00241234\r\n", "bad_line"),
        (b"@W400\r\n", "level_busy"),
        (b"@W427\r\n", "refused"),
        (b"@E439\r\n", "level_cannot_measure"),
        (b"@E458\r\n", "level_tilted"),
    ],
)
async def test_a_level_that_is_asked(answer, expected):
    assert await attempts("leica-gsi", WAKE, (MEASURE, answer)) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("leica-gsi", b"110004+000000P7 32...8+01425000 333.08+00120456 \r\n", 1.20456),
        ("dini-m5", M5, 1.20456),
        ("dini-m5", M5.replace(b"P7     ", b"P7#####").replace(b"1.2", b"1.9") + M5, 1.20456),
        ("dini-m5", M5.replace(b"1.20456", b"1.2456"), "bad_line"),
        ("dini-m5", M5.replace(b"1.20456", b"1.2 456"), "bad_value"),
    ],
)
async def test_a_level_that_pushes(name, lines, expected):
    assert await attempts(name, chatter=lines) == [pytest.approx(expected)]


async def test_the_published_encoder_exchange_as_raw_registers():
    step = bytes.fromhex("01 04 00 01 00 02 20 0B"), bytes.fromhex("01 04 04 00 00 2F F0 E7 F0")
    with scripted(step) as port:
        async with Probe(load_profile("laumas-tlb"), LineConfig(port=port, timeout_s=10)) as probe:
            assert await probe.registers(4, 1, 2) == (0, 12272)


async def test_another_address_and_stray_bytes_as_raw_registers():
    with scripted((rtu("01 03 0005 0001"), bytes.fromhex("00 01 03 02 6D 60 94 FC"))) as port:
        async with Probe(load_profile("owen-mv110-1td"), LineConfig(port=port, timeout_s=10)) as probe:
            assert await probe.registers(3, 5, 1, address=1) == (0x6D60,)


async def test_a_reply_that_comes_on_the_next_request_is_not_its_answer():
    results = await attempts(
        "briter-brt",
        (BRITER, b""),
        (rtu("01 03 0000 0001"), rtu("01 03 04 0000 029A") + rtu("01 03 02 0000")),
        (BRITER, rtu("01 03 04 0000 0007")),
        count=2,
        timeout_s=1,
    )
    assert results == ["silent", 7]
