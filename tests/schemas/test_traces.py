import gzip

import pytest

from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Sample
from rampit_schemas.traces import TraceNote, read_trace, write_trace

PLAIN = "t_s,channel,value\n0.2,load_kn,2.12\n0.21,position_m,-16.783\n"
SAMPLES = [Sample(0.2, "load_kn", 2.12), Sample(0.21, "position_m", -16.783)]


def read(tmp_path, data):
    path = tmp_path / "pit.csv"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return list(read_trace(path))


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.rstrip(),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").replace("-", "\N{MINUS SIGN}"),
        ("Котлован 7\n\n" + PLAIN + ",,\n# конец\n").encode("cp1251"),
        '"T_s", "Channel", "Value"\n"0,2", "LOAD_KN", "2,12"\n0.21, position_m ,-16.783\n',
        "value,t_s,channel,note\n2.12,0.2,load_kn,\n-16.783,0.21,position_m,dust\n",
        gzip.compress(PLAIN.encode(), mtime=0),
    ],
    ids=["plain", "unended", "windows", "utf16", "russian-sheet", "title", "quoted", "reordered", "gzip"],
)
def test_reads_the_same_samples_however_saved(tmp_path, data):
    assert read(tmp_path, data) == SAMPLES


@pytest.mark.parametrize(
    ("row", "key"),
    [
        ("0.3,load_kn", "trace.columns"),
        ("0.3,load_kn,2,5", "trace.columns"),
        ("0.3,load_kn,", "trace.number"),
        ("0.3,load_kn,nan", "trace.number"),
        ("inf,load_kn,1", "trace.number"),
        ("0.3,load_kn,1e300", "trace.number"),
        ("0.3,load_kn,1_0", "trace.number"),
        ("0.3,speed,1", "trace.channel"),
        ("0.3,mass_t,0", "trace.mass"),
        ("0.2,load_kn,1", "trace.time_order"),
    ],
)
def test_a_malformed_row_is_named_by_its_line(tmp_path, row, key):
    with pytest.raises(RampitError) as caught:
        read(tmp_path, f"{PLAIN}\n{row}\n")
    assert caught.value.phrase.key == key
    assert "pit.csv, line 5:" in caught.value.message("en")
    assert "pit.csv, строка 5:" in caught.value.message("ru")


@pytest.mark.parametrize(
    ("data", "key"),
    [
        ("", "trace.empty"),
        ("t_s,channel,value\n", "trace.empty"),
        ("time,load\n1,2\n", "trace.header"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-12], "trace.damaged"),
    ],
    ids=["empty", "header-only", "other-header", "cut-short"],
)
def test_a_file_that_is_no_trace_is_refused(tmp_path, data, key):
    with pytest.raises(RampitError) as caught:
        read(tmp_path, data)
    assert caught.value.phrase.key == key


def test_control_characters_are_not_echoed(tmp_path):
    with pytest.raises(RampitError, match=r"«\\x1b\[2J»"):
        read(tmp_path, f"{PLAIN}1,\x1b[2J,1\n")


def test_writes_the_documented_form(tmp_path):
    write_trace(tmp_path / "a.csv", SAMPLES)
    write_trace(tmp_path / "a.csv.gz", SAMPLES)
    assert (tmp_path / "a.csv").read_text() == PLAIN
    assert gzip.decompress((tmp_path / "a.csv.gz").read_bytes()).decode() == PLAIN


def test_notes_keep_every_digit(tmp_path):
    rows = [TraceNote(0.2, "memory.stretch_m_kn", 0.0012091220045071232), *SAMPLES]
    write_trace(tmp_path / "a.csv", rows)
    assert list(read_trace(tmp_path / "a.csv")) == rows


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(RampitError, match="cannot be written"):
        write_trace(tmp_path / "a.csv", SAMPLES)
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
