import pytest
import xlsxwriter

from rampit_schemas.records.pits import BottomPoint
from rampit_schemas.works.trial import DensitySample
from rampit_services.importing.laboratory import read_densities
from rampit_services.importing.points import read_centres
from tests.services.schedules.files import refusal, save


@pytest.mark.parametrize(
    "text",
    [
        "07,4100.012,1700.02,150.85,дно",
        "Pit,As-built easting,As-built northing,Bottom level\n07,1700.02,4100.012,150.85",
        "№ котлована;X проект;Y проект;X факт;Y факт;Отметка дна\n"
        "07;4100;1700;4100,012;1700,02;150,85\n8;4106;1700;;;",
        "№;Проектные;;Фактические;;\n;X;Y;X;Y;H\n07;4100;1700;4100,012;1700,02;150,85",
    ],
)
def test_centres(tmp_path, text):
    point = BottomPoint(point="07", north_m=4100.012, east_m=1700.02, level_m=150.85)
    assert read_centres(save(tmp_path, text)) == [point]


def test_centres_swapped_and_with_no_heights(tmp_path):
    points = read_centres(save(tmp_path, "1,5.5,9,0"), swap_axes=True)
    assert points == [BottomPoint(point="1", north_m=9, east_m=5.5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("pit;x;y\n1;0;0\n1;0;6", "given twice"), ("pit;X проект;Y проект\n1;0;0", "no measured coordinates")],
)
def test_centres_refused(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path, text), reader=read_centres)


SAMPLE = DensitySample(below_bottom_m=0.25, from_axis_m=0.5, dry_density_t_m3=1.755, moisture_pct=16.5)


@pytest.mark.parametrize(
    "text",
    [
        "Глубина ниже дна, см;Расстояние от оси, м;Плотность, г/см3;"
        "Плотность сухого грунта ρd, г/см³;W, д.ед.\n"
        "25;0,5;2,04;1,755;0,165\nСреднее;;2,04;1,755;",
        'Depth below bottom (m),From axis (mm),Dry density (kg/m3),Moisture (%)\n0.25,500,"1,755",16.5',
        "below_bottom_m,from_axis_m,dry_density_t_m3,moisture_pct\n0.25,0.5,1.755,16.5",
    ],
)
def test_densities(tmp_path, text):
    assert read_densities(save(tmp_path, text)) == [SAMPLE]


def test_a_moisture_formatted_as_per_cent(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "shaft.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["От дна", "От оси", "ρd", "Влажность"])
        sheet.write_row("A2", [0.25, 0.5, 1.755])
        sheet.write("D2", 0.165, book.add_format({"num_format": "0.0%"}))
    assert read_densities(tmp_path / "shaft.xlsx") == [SAMPLE]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("От дна;От оси;Плотность\n0,25;0;2,04", "no column for dry_density_t_m3"),
        ("Глубина;От оси;ρd\n2,25;0;1,7", "no column for below_bottom_m"),
        ("От дна;ρd;Влажность\n0,25;1,7;0,16", "looks like a fraction"),
        ("От дна;От оси;ρd\n0,25;;1,7", "column B «От оси»: the cell is empty"),
        ("От дна;ρd\n0,25;17", "17 is impossible"),
    ],
)
def test_densities_refused(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path, text), reader=read_densities)
