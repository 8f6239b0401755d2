"""`office.xls` and `office.ods` are LibreOffice's copies of the workbook that `office_book` writes."""

import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from tests.services.schedules.files import HEADINGS, PITS, notes, pits, refusal


def office_book(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Титул").write("B2", "Корпус 2")
        _schedule(book, book.add_worksheet("Ведомость"))
        for name, number, depth in (("Дата", datetime.date(2026, 2, 1), 1), ("Ошибка", "К-1", None)):
            sheet = book.add_worksheet(name)
            sheet.write_row("A1", ["Котлован", "Глубина"])
            sheet.write("A2", number, book.add_format({"num_format": "d-mmm"}))
            sheet.write("B2", depth) if depth else sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
            sheet.hide()
    return path


def _schedule(book, sheet):
    plain = book.add_format()
    sheet.merge_range("B1:E1", "Ведомость котлованов", plain)
    sheet.merge_range("B3:B4", "№ котлована", plain)
    sheet.merge_range("C3:D3", "Координаты, м", plain)
    sheet.merge_range("E3:E4", "Глубина,\nсм", plain)
    sheet.write_row("C4", ["X", "Y"])
    sheet.write_row("B5", [1, 2, 3, 4])
    sheet.merge_range("E6:E7", 130, plain)
    for row, (name, north_m, east_m, depth_m) in enumerate(PITS, start=5):
        sheet.write_row(row, 1, [name, north_m, east_m, *[depth_m * 100] * (row > 6)])
    sheet.write("B8", 3, book.add_format({"num_format": '"А-"0'}))
    sheet.write("B11", 7, book.add_format({"num_format": "00"}))
    sheet.write_formula("D7", "=D6+4.5", None, 1704.5)
    sheet.set_row(8, options={"hidden": True})
    sheet.write("B12", "Всего")
    sheet.write_formula("E12", "=SUM(E6:E11)")


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, tmp_path):
    if request.param == "xlsx":
        return office_book(tmp_path / "office.xlsx")
    return Path(__file__).with_name(f"office.{request.param}")


def simple_book(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet(f"Корпус {len(book.worksheets)}")
        for row in (HEADINGS, *rows):
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_merged_cells_formats_formulas_and_totals(book):
    assert pits(book) == PITS
    assert "sheet «Ведомость»" in notes(book)
    assert "Hidden rows are read like the rest: 1, the first at line 9" in notes(book)


def test_a_date_and_an_error_are_refused(book):
    assert "line 2, column A «Котлован»: «2026-02-01» is a date" in refusal(book, sheet="Дата")
    assert "line 2, column B «Глубина»: the cell holds «#DIV/0!»" in refusal(book, sheet="Ошибка")


def test_a_book_cut_short_is_refused(book, tmp_path):
    (cut := tmp_path / f"cut{book.suffix}").write_bytes(book.read_bytes()[:3000])
    assert "it is damaged" in refusal(cut)


def test_pit_1_is_not_1_point_0_and_numbers_may_be_text(tmp_path):
    path = simple_book(tmp_path, [[1.0, "4 100,5", 0, "1,2"], [2.5, 4106, 0, 1.1 + 0.1]])
    assert pits(path) == [("1", 4100.5, 0, 1.2), ("2.5", 4106, 0, 1.2)]


def test_of_two_schedules_one_must_be_named(tmp_path):
    path = simple_book(tmp_path, PITS[:2], PITS[2:])
    assert "several sheets: «Корпус 1», «Корпус 2»" in refusal(path)
    assert pits(path, sheet="Корпус 2") == PITS[2:]
    assert "there is no sheet «3»" in refusal(path, sheet="3")


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell_or_a_zero(tmp_path):
    assert "line 2, column D «Глубина, м»: the formula has no saved result" in refusal(
        simple_book(tmp_path, [["К-1", 0, 0, "=1+0.5"]])
    )
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", HEADINGS)
        sheet.write_row("A2", ["К-1", "=4100+6", 0, 1.5])
    assert "column B «X, м»: the formula has no saved result" in refusal(tmp_path / "zero.xlsx")


def test_a_stray_cell_far_away_does_not_fill_the_memory(tmp_path):
    book = openpyxl.load_workbook(path := simple_book(tmp_path, PITS))
    book["Корпус 1"]["XFD900000"] = "."
    book.save(path)
    assert "cell XFD900000" in refusal(path)


def test_the_content_decides_not_the_name(tmp_path):
    (tmp_path / "text.xls").write_text("pit\tdepth\n1\t1.5", encoding="utf-8")
    assert pits(tmp_path / "text.xls") == [("1", None, None, 1.5)]
    assert pits(simple_book(tmp_path, PITS).rename(tmp_path / "book.csv")) == PITS
