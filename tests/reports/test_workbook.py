from datetime import datetime
from itertools import pairwise

import openpyxl
import pytest

from rampit_reports import export_site
from rampit_schemas.records.job import Note
from tests.calc.story import RAMMER, site_with
from tests.reports.reading import only
from tests.reports.sites import AWKWARD_NAMES, GROUND, JOB, finished, head_of, site_of, sql, story

RAMMER_LINE = "Rammer's diameter, m; weight, t; lift, m"


@pytest.fixture(autouse=True)
def no_other_documents():
    with only("journal.xlsx"):
        yield


def workbook(folder, *stories, lang="en", **rig):
    export_site(site_of(folder / "site", *stories, **rig), folder / "out", lang)
    return openpyxl.load_workbook(folder / "out" / "journal.xlsx")


def filled(sheet):
    rows = ([value for value in row if value is not None] for row in sheet.values)
    return [row for row in rows if row]


def pit_lines(sheet):
    return [row for row in sheet.iter_rows() if isinstance(row[1].value, datetime)]


def test_the_first_sheet_is_appendix_two(tmp_path):
    sheet = workbook(tmp_path, finished(), lang="ru").worksheets[0]
    seq, digest = head_of(tmp_path / "site")
    *form, anchor = filled(sheet)
    assert form == [
        ["ЖУРНАЛ производства работ по вытрамбовыванию котлованов"],
        ["Наименование строительной организации", "СМУ-4"],
        ["Наименование и местонахождение строительства", "Склад, Навои"],
        ["Толщина слоя просадочных грунтов от поверхности земли, м", 8.5],
        ["Глубина заложения фундаментов, м", 1.8],
        ["Глубина котлована, м; трамбования, м", "0,6; 0,48"],
        ["Влажность грунта в основании, %", 16],
        ["Количество воды, залитой на участок одного котлована, м³", 0.4],
        ["Диаметр трамбовки, м; вес, т; высота подъема, м", "1; 5; 6"],
        [
            "№ котлована",
            "Время (дата, часы)",
            "Количество ударов трамбовки",
            "Глубина трамбования в м",
            "Вид доуплотнения верхнего слоя грунта",
            "Примечание",
        ],
        [1, 2, 3, 4, 5, 6],
        ["7", datetime.fromisoformat("2026-05-12 08:00"), 3, 0.48, "2 лёгких удара с 1,0 м", "соответствует"],
        ["Ответственный за выполнение работ, прораб (мастер)", "Прораб"],
    ]
    assert f": {seq} запис" in anchor[0]
    assert digest in anchor[0]
    assert (sheet.print_title_rows, sheet["A12"].value, sheet["F13"].value) == ("$12:$13", "№ котлована", 6)


@pytest.mark.parametrize("simulated", [True, False])
def test_every_sheet_prints_on_a4_with_page_numbers_the_hash_and_the_mark(tmp_path, simulated):
    book = workbook(tmp_path, finished(), simulated=simulated)
    assert book.sheetnames == ["Journal", "Blows", "Portions", "Shots", "Checks"]
    for sheet in book:
        assert (sheet.page_setup.paperSize, sheet.page_setup.fitToHeight) == (9, 0)
        assert "Page &P of &N" in sheet.oddFooter.center.text
        assert head_of(tmp_path / "site")[1] in sheet.oddFooter.center.text
        assert ("SIMULATED DATA" in sheet["A1"].value) is simulated
        assert ("SIMULATED DATA" in (sheet.oddHeader.center.text or "")) is simulated


def test_a_new_header_begins_where_the_rammer_or_the_design_changes(tmp_path):
    higher = site_with(RAMMER.model_copy(update={"drop_m": 7.0}), job=JOB, ground=GROUND)
    stories = [finished("1"), finished("2"), finished("3", site=higher), finished("4", depth_m=0.5)]
    rows = filled(workbook(tmp_path, *stories)["Journal"])
    told = [row[1] if row[0] == RAMMER_LINE else row[0] for row in rows if row[0] in (RAMMER_LINE, *"1234")]
    assert told == ["1; 5; 6", "1", "2", "1; 5; 7", "3", "1; 5; 6", "4"]


def test_no_page_overflows_or_parts_a_header_from_its_pit(tmp_path):
    sheet = workbook(tmp_path, *(story(str(n), depth_m=1 + n / 100) for n in range(12)))["Journal"]
    ends = [0, *(mark.id for mark in sheet.row_breaks.brk), sheet.max_row]
    assert len(ends) > 3
    for start, end in pairwise(ends):
        rows = [*((12, 13) if start else ()), *range(start + 1, end + 1)]
        assert sum(sheet.row_dimensions[row].height for row in rows) <= 842 - 72 * (0.7 + 0.8)
    assert {row[0].row for row in pit_lines(sheet)} >= set(ends[1:-1])


def test_names_stay_text_on_every_sheet(tmp_path):
    book = workbook(tmp_path, *(story(name).ram(0.2) for name in AWKWARD_NAMES))
    for cells in ([row[0] for row in pit_lines(book["Journal"])], book["Blows"]["A"][2:]):
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD_NAMES]


def test_long_remarks_run_on_and_lose_nothing(tmp_path):
    told, notes = finished(), [" ".join([f"Замечание {n} о шурфе"] * 23) for n in range(6)]
    for note in notes:
        told.write(Note(text=note))
    sheet = workbook(tmp_path, told)["Journal"]
    cells = [cell for cell in sheet["F"][13:] if cell.value and cell.value != "Прораб"]
    assert "".join(cell.value for cell in cells) == "; ".join(["conforms", *notes])
    for cell in cells:  # the column holds at most 30 such letters a line, and a line takes 11 pt
        assert 11 * len(cell.value) / 30 <= sheet.row_dimensions[cell.row].height <= 409


def test_the_further_sheets_hold_numbers_and_leave_the_unknown_blank(tmp_path):
    told = story(kind="widened", stone_m3=0.5)
    told.set_up()
    told.shot(1.0)
    told.ram(0.20, 0.35, 0.48).shot(1.49)
    told.stage("portion")
    told.set_down(0.2)
    told.ram(0.31).strike(6.0)
    book = workbook(tmp_path, told)
    blows, portions, shots, checks = ([*sheet.values][2:] for sheet in book.worksheets[1:])
    time = datetime.fromisoformat("2026-05-12 08:00:30")
    assert blows[1][:10] == ("7", "A", 2, "ramming", 1, time, 6, 294, 150, 0.35)
    assert blows[4][8:] == (None, None, None, None, None, "known at the next pick-up")
    assert portions[0][5:] == (0.5, 2, 0.21, None, None)
    assert shots[1][3:7] == ("rammer", 3, "1.4900", 0.49)
    assert checks[0][3:] == ("conforms", 10, 100, "mm", "pit", None, None)


def test_an_unknown_depth_is_a_dash(tmp_path):
    (line,) = pit_lines(workbook(tmp_path, story())["Journal"])
    assert [cell.value for cell in line[2:]] == [0, "—", None, "in work"]


def test_a_mixed_journal_says_which_lines_are_simulated(tmp_path):
    site_of(tmp_path / "site", finished("1"), rig="A", simulated=True)
    lines = pit_lines(workbook(tmp_path, finished("2"), rig="B")["Journal"])
    assert {line[0].value: line[5].value for line in lines} == {
        "1": "SIMULATED DATA; rig A; conforms",
        "2": "rig B; conforms",
    }


def test_stray_blows_and_an_altered_record_are_told_above_the_signature(tmp_path):
    site = site_of(tmp_path / "site", finished(), story(begin=False).ram(0.2, 0.3))
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 4")
    export_site(site, tmp_path, "en")
    altered, strays, signature, _ = filled(openpyxl.load_workbook(tmp_path / "journal.xlsx")["Journal"])[-4:]
    assert "record 4 was altered" in altered[0]
    assert strays[0].startswith("2 blows struck while no pit was open")
    assert signature[0].startswith("Responsible")


def test_an_empty_site_gives_the_blank_form(tmp_path):
    labels = [row[:1] for row in filled(workbook(tmp_path / "used", story())["Journal"])[:9]]
    (tmp_path / "site.toml").touch()
    export_site(tmp_path, tmp_path / "out", "en")
    rows = filled(openpyxl.load_workbook(tmp_path / "out" / "journal.xlsx")["Journal"])
    assert rows[:9] == labels
    assert rows[10:] == [[1, 2, 3, 4, 5, 6], ["Responsible for the works, foreman"]]
