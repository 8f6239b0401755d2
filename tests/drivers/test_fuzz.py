"""Whatever comes down a cable, the parsers raise only their own error and hold a bounded buffer."""

import math
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rampit_drivers import DeviceError, load_profile, read_survey
from rampit_drivers.codecs import ascii, gsi, modbus, tenso, zeiss
from rampit_drivers.codecs.ascii import AndCodec
from rampit_drivers.codecs.frames import LineSplitter
from rampit_schemas.errors import RampitError
from tests.drivers.scripted import rtu
from tests.drivers.test_survey import GSI8, M5, REC500, STATION
from tests.drivers.test_transcripts import tenso as tenso_frame

seeded = settings(derandomize=True, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck))

READ = modbus.read_registers(3, 0, 2)
PROFILES = [load_profile(name) for name in ("laumas-tlb", "flintec-dad141", "owen-mv110-1td", "lika-em58")]
# By name: the framing, a question, its reply and the reply's data.
FRAMINGS = {
    "rtu": (modbus.RtuFraming, READ, rtu("01 03 04 0103 0401"), b"\x01\x03\x04\x01"),
    "tcp": (modbus.TcpFraming, READ, bytes.fromhex("0001 0000 0007 01 03 04 0001 0000"), b"\x00\x01\x00\x00"),
    "tenso": (tenso.TensoFraming, tenso.WEIGH, tenso_frame("01 C3 00 50 00 10"), b"\x00\x50\x00\x10"),
    "dimetix": (ascii.DimetixCodec, ascii.MEASURE, b"g1g+00012345\r\n", b"+00012345"),
}
LINE_DECODERS = {
    "and": (AndCodec().decode, "ST,GS,+0012.34kg"),
    "dimetix": (ascii.DimetixCodec(0).decode, "g0h+00012345"),
    "gsi": (lambda line: gsi.decode(line.decode("cp1251", "replace")).readings, GSI8.split("\n")[2]),
    "m5": (lambda line: zeiss.decode_m5(line.decode("cp1251", "replace")).readings, M5.split("\n")[2]),
    "rec500": (lambda line: zeiss.decode_rec500(line.decode("latin-1"), "m").readings, REC500.split("\n")[2]),
}


@st.composite
def mangled(draw, whole):
    """Mostly right, which reaches deeper than noise does."""
    data = bytearray(whole)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 3))] = draw(
            st.binary(max_size=4) | st.sampled_from([b"9" * 400, whole])
        )
    return bytes(data)


def asking(name):
    kind, query, reply, data = FRAMINGS[name]
    framing = kind(1)
    framing.encode(query)
    return framing, reply, data


def held_bytes(parser):
    parts = vars(parser).values()
    return sum(
        len(part) if isinstance(part, bytes) else held_bytes(part)
        for part in parts
        if isinstance(part, bytes | LineSplitter)
    )


@pytest.mark.parametrize("name", FRAMINGS)
@pytest.mark.parametrize("piece", [1, 3, 100])
def test_a_reply_is_found_however_it_is_cut(name, piece):
    framing, reply, data = asking(name)
    stream = b"\x00" + reply + b"\x00\x01"
    frames = [frame for at in range(0, len(stream), piece) for frame in framing.feed(stream[at : at + piece])]
    assert [(frame.data, frame.error) for frame in frames] == [(data, None)]


@pytest.mark.parametrize("name", ["rtu", "tenso"])
def test_no_flipped_bit_gets_past_a_checksum(name):
    _, reply, data = asking(name)
    for bit in range(8 * len(reply)):
        flipped = (int.from_bytes(reply) ^ 1 << bit).to_bytes(len(reply))
        assert all(frame.error or frame.data == data for frame in asking(name)[0].feed(flipped))


@pytest.mark.parametrize("name", FRAMINGS)
@seeded
@given(data=st.data())
def test_a_framing_recovers_from_anything(name, data):
    framing, reply, expected = asking(name)
    for chunk in data.draw(st.lists(mangled(reply) | st.binary(max_size=300), max_size=4)):
        framing.feed(chunk)
    framing.encode(FRAMINGS[name][1])
    reply = b"\x00\x02" + reply[2:] if name == "tcp" else reply
    assert [frame.data for frame in framing.feed(reply)] == [expected]


@pytest.mark.parametrize("name", FRAMINGS)
@pytest.mark.parametrize("babble", [b"x", b"\x01\x03\xfa", b"\xff\x01", b"\x00\x01\x00\x00\x00\xff"])
def test_endless_babble_is_not_hoarded(name, babble):
    framing = asking(name)[0]
    for _ in range(20):
        framing.feed(babble * 500)
    assert held_bytes(framing) < 1100


@pytest.mark.parametrize("name", LINE_DECODERS)
@seeded
@given(data=st.data())
def test_a_line_gives_a_value_or_our_error(name, data):
    decode, whole = LINE_DECODERS[name]
    try:
        decode(data.draw(mangled(whole.encode()) | st.binary(max_size=120)))
    except DeviceError as error:
        told = error.message("ru")
    else:
        told = ""
    assert told.isprintable()


@seeded
@given(st.binary(min_size=16, max_size=16))
def test_any_registers_give_a_finite_value_or_our_error(data):
    with suppress(DeviceError):
        assert math.isfinite(tenso.decode(data[:4], "kg"))
    for profile in PROFILES:
        with suppress(DeviceError):
            block = profile.registers
            assert math.isfinite(modbus.RegisterDecoder(block, profile.unit)(data[: 2 * block.count]))


@seeded
@given(st.one_of(*(mangled(sample.encode()) for sample in (GSI8, STATION, M5, REC500)), st.binary()))
def test_any_file_gives_a_survey_or_our_error(tmp_path, content):
    (tmp_path / "job").write_bytes(content)
    with suppress(RampitError):
        survey = read_survey(tmp_path / "job")
        assert all((each.point or "").isprintable() for each in (*survey.readings, *survey.points))
