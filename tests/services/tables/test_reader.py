import pytest

from rampit_schemas.columns import LENGTH, PRESSURE, Column
from rampit_schemas.config.folder import read_toml
from rampit_schemas.config.site import ScheduleFiles
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError
from rampit_services.importing.tables import TableRow, read_table

LAYERS = [
    Column("soil", ("грунт",)),
    Column("thickness_m", ("мощность( слоя)?",), LENGTH, required=True, least=0, most=99),
    Column("modulus_kpa", ("модуль деформации",), PRESSURE, assumed="MPa"),
    Column("collapse_kpa", ("начальное давление",), PRESSURE, needs_unit=True),
]


def saved(folder, data):
    (folder / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder / "file"


def test_rows_have_their_lines_and_values_in_si(tmp_path):
    text = "Скважина 4\n\nГрунт;Мощность слоя, см;Модуль деформации;Начальное давление, кгс/см²\n"
    text += "Лёсс;250;8,5;1\n\n;40;—;"
    assert read_table(saved(tmp_path, text), LAYERS).rows == (
        TableRow(4, {"thickness_m": 2.5, "modulus_kpa": 8500, "collapse_kpa": 98.1}, {"soil": "Лёсс"}),
        TableRow(6, {"thickness_m": 0.4}, {}),
    )


def test_a_unit_that_cannot_be_assumed(tmp_path):
    with pytest.raises(RampitError, match=r"B «Начальное давление»: the unit is in doubt.*kPa, MPa"):
        read_table(saved(tmp_path, "Мощность;Начальное давление\n2;1"), LAYERS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("Котлован\nА-1\n".encode() + b"\xeb", "line 3: the file is in UTF-8, but"),
        ("А-1;котлован".encode("cp949"), "not in UTF-8, UTF-16, cp1251 or cp866"),
        (b"pit;north;east;depth\n1\0;4100;1700;1.5\n", "not a text file"),
    ],
)
def test_text_is_refused_rather_than_garbled(tmp_path, data, cause):
    with pytest.raises(RampitError, match=cause):
        read_text(saved(tmp_path, data), limit_mb=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_toml_as_notepad_saves_it_with_pasted_spaces(tmp_path, encoding):
    path = saved(tmp_path, "# Оси\r\nswap_axes\u00a0= true\r\n".encode(encoding))
    assert read_toml(path, ScheduleFiles).swap_axes
