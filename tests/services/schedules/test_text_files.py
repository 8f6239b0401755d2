import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rampit_schemas.errors import RampitError
from tests.services.schedules.files import HEADINGS, PITS, notes, pits, read, refusal, save, site

ONE = [("К-1", 10.5, 20.0, 1.5)]


@settings(derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"]),
    separator=st.sampled_from(";,\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    signs=st.sampled_from(
        [("", "."), ("", ","), (" ", ","), ("\u00a0", ","), (",", "."), (".", ","), ("'", ".")]
    ),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(4)),
    extras=st.sets(st.sampled_from(["title", "numbers", "section", "page", "totals", "signature"])),
)
def test_however_it_is_saved_the_pits_are_the_same(
    tmp_path, encoding, separator, line_end, signs, quoting, order, extras
):
    marks = str.maketrans({",": signs[0], ".": signs[1]})
    rows = [[name, *(f"{value:,}".translate(marks) for value in values)] for name, *values in PITS]
    head, *rows = ([row[k] for k in order] for row in (HEADINGS, *rows))
    top = [head] + [["1", "2", "3", "4"]] * ("numbers" in extras)
    lines = [
        *[["Ведомость котлованов, корпус 2"], []] * ("title" in extras),
        *top,
        *[["Секция 1", "", "", ""]] * ("section" in extras),
        *rows[:3],
        *[[""] * 4, *top] * ("page" in extras),
        *rows[3:],
        *[["Итого", "6", "", "8,525"]] * ("totals" in extras),
        *[["Составил", "", "Инженер ПТО", "12.03.2026"]] * ("signature" in extras),
    ]
    csv.writer(
        text := io.StringIO(), delimiter=separator, lineterminator=line_end, quoting=quoting
    ).writerows(lines)
    assert pits(save(tmp_path, text.getvalue(), encoding)) == PITS


@pytest.mark.parametrize(
    "text",
    [
        "Pit No.,Northing (m),Easting (m),Design depth (m)\nК-1,10.5,20,1.5",
        "PitID,NORTH_M,EAST_M,DepthMm\nК-1,10.5,20,1500",
        "Point,E,N,Depth [cm]\nК-1,20,10.5,150",
        "N;Х;У;Глубина в мм\nК-1;10,5;20;1 500",
        "№ п/п;Марка;Координата X, мм;Координата Y, мм;Проектная глубина, см\n1;К-1;10500;20000;150",
        "№;Номер котлована;X (восток);Y (север);Глубина вытрамбовывания h, м\n1;К-1;20;10,5;1,5",
        "Котлован;X;Y;Глубина\n;м;м;см\nК-1;10,5;20;150",
        "Pit No\tEasting\tNorthing\tDepth (cm)\n\t-\t-\tcm\nК-1\t20\t10.5\t150",
        "№ п/п;Котлован;X;Y;Глубина котл.\n1;К-1;10,5;20;1,5\n2;Итого;;;1,5\n;Количество;;;1",
        "Котлован;N;X;Y;B, м;Глубина\nК-1;16;10,5;20;1;1,5",
        "Котлован;X;Y;Глубина\n[-];[м];[м];[см]\nК-1;10,5;20;150",
        "№;Координаты, мм;;Глубина,\nкотлована;X;Y;м\nК-1;10500;20000;1,5",
        ";Координаты, мм;;\nКотлован;X;Y;Глубина\nК-1;10500;20000;1,5",
        "№;Проектные;;Фактические;;Глубина\n;X;Y;X;Y;\nК-1;10,5;20;10,52;20,01;1,5",
        "№;X;Y;Отметка, м;\n;;;верха;дна\nК-1;10,5;20;152,30;150,80",
        "Pit,X,Y,Floor level,Bottom level\nК-1,10.5,20,-1.200,−2.700",
        '"№\nкотлована";X;Y;"Глуби-\nна, м"\nК-1;10,5;20;1,5',
        "Котлован;X;Y;Глубина;Тип;Объём бетона, м3\nК-1;10,5;20;1,5 м;Ф-1;2",
        "Котлован;X;Y;Глубина\nК-1;10,5;20;150 см",
        "sep=;\nКотлован;X;Y;Глубина\n1;2;4;5\nК-1;10,5;20;1,500",
        "Глубина;Y;X;Котлован\n4;3;2;1\n1,5;20;10,5;К-1",
        'pit,x,y,depth\n="К-1",10.5,20,1.5,\n',
        "pit   X, m   Y, m   Depth (cm)\n  К-1   10.5   20   150",
        "| pit | x | y | depth |\n|---|---|---|---|\n| К-1 | 10.5 | 20 | 1.5 |",
        "Объект:;Котлован;Корпус 2\nДата;12.03.2026\nКотлован;X;Y;Глубина\nК-1;10,5;20;1,5",
    ],
)
def test_headings_and_units(tmp_path, text):
    assert pits(save(tmp_path, text)) == ONE


def test_a_western_file_with_cubic_metres(tmp_path):
    plan = read(save(tmp_path, "Pit,Kind,Stone (m³)\nP1,Widened,1.5", "cp1252")).pits[0]
    assert (plan.kind, plan.stone_m3) == ("widened", 1.5)


def test_rammer_kind_stone_and_floor(tmp_path):
    text = "Котлован;Трамбовка;Вид котлована;Объём щебня, м³;Глубина;Отметка дна\n"
    text += "1;t-2;С уширением;1,5;2;148\n2;;;0;;"
    first, second = read(save(tmp_path, text)).pits
    assert (first.rammer, first.kind, first.stone_m3, first.floor_level_m) == ("Т-2", "widened", 1.5, 150)
    assert second.model_dump(exclude_none=True) == {"pit": "2"}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1;105,250;20;1,2", [("1", 105.25, 20, 1.2)]),
        ("1;105.250;20;1.200", [("1", 105.25, 20, 1.2)]),
        ("1;4,100;1,704.5;1.2", [("1", 4100, 1704.5, 1.2)]),
        ("1.0;0;0;1\n2.0;0;6;1", [("1", 0, 0, 1), ("2", 0, 6, 1)]),
        ("1.0;0;0;1\n1.10;0;6;1", [("1.0", 0, 0, 1), ("1.10", 0, 6, 1)]),
        ("07;0;0;1\n7;0;6;1\n1-2;6;6;1", [("07", 0, 0, 1), ("7", 0, 6, 1), ("1-2", 6, 6, 1)]),
        ("1;3;6;2\n2;3;9;2", [("1", 3, 6, 2), ("2", 3, 9, 2)]),
        ("К 1;0;0;1\nК 2;;;", [("К 1", 0, 0, 1), ("К 2", None, None, None)]),
    ],
)
def test_numbers_that_the_file_settles(tmp_path, rows, expected):
    assert pits(save(tmp_path, f"pit;x;y;depth\n{rows}")) == expected


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1;4.100;1.700;2", "line 2, column B «x»: «4.100» may be a fraction (4.1) or a whole number (4100)"),
        ("1;105,250;20;1.2", "«105,250» may be"),
        ("1;0;0;120", "line 2, column D «depth»: 120 is impossible: it must be from 0.05 to 15 m"),
        ("1;0;0;0", "0 is impossible"),
        ("1;0;0;-1,2", "-1,2 is negative, like a level"),
        ("1;0;0;1,2-1,5", "«1,2-1,5» is not a number"),
        ("1;0;0;nan", "«nan» is not a number"),
        ("1;0;0;01.фев", "«01.фев» is a date"),
        ("2-Jan;0;0;1", "column A «pit»: «2-Jan» is a date"),
        ("01.02.2026;0;0;1", "is a date"),
        ("#ССЫЛКА!;0;0;1", "holds «#ССЫЛКА!»"),
        ("1;0;;1", "column C «y»: one coordinate is given"),
        ("1;0;0;1\n;;;1", "line 3, column A «pit»: the cell is empty"),
        (
            "А-1;0;0;1\n\nA-1;0;6;1",
            "line 4, column A «pit»: the number A-1 is given twice: it differs from А-1 (line 2)",
        ),
        ("5;0;0;1\n5;0;6;1", "given twice (also line 2)"),
        (
            "1;0;0;1\n2;0,6;0,6;1",
            "line 3, column A «pit»: pit 2 overlaps pit 1 (line 2): their centres are 0.849 m",
        ),
        ("1;0;0;1\n2;0;6000;1", "may be in mm or cm"),
        ("1;0;0;1\n2;6;1", "line 3: fewer cells"),
        ("1;0;0;1;2", "line 2: more cells"),
        ('1;0;0;1;"угол\n2;0;6;1\n3;6;6;1', "line 2: a quotation mark is not closed"),
        ("1;0;0;1\npit;y;x;depth\n2;0;6;1", "line 3: another table"),
        ("\x1b[2J;0;0;1", "no control characters"),
        (f"{'я' * 41};0;0;1", "at most 40 characters"),
        ("Итого;;;0", "no rows of data"),
    ],
)
def test_rows_that_are_refused(tmp_path, rows, cause):
    assert cause in refusal(save(tmp_path, f"pit;x;y;depth\n{rows}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("А-1;0;0;1\nКотлован;X;Y;Глубина\nЛ-1;0;6;1", "line 1: a row of data stands above the headings"),
        ("a;b;c;d\n1;0;0;1", "no known headings"),
        ("x;y;depth\n0;0;1", "no column for pit"),
        ("pit,x,y,depth\n1,0,0,1,25", "save the file with semicolons"),
        ("pit;Глубина, м;Глубина, см\n1;1;100", "B «Глубина, м» and C «Глубина, см» mean the same"),
        ("pit;x;y;Depth (yd)\n1;0;0;1", "column D «Depth (yd)»: this may be depth_m"),
        ("pit;x;y;Глубина заложения\n1;0;0;1", "this may be depth_m"),
        ("pit;x;y;Заглубление\n1;0;0;1", "it may hold the depths"),
        ("pit;x;y;h, м\n1;0;0;1,5", "it may hold the depths"),
        ("pit;x;y;Отметка\n1;0;0;-2,7", "it may hold the depths"),
        ("pit;Глубина, м\n1;150 см", "not in the heading's unit"),
        ("Размеры в мм\npit;x;y\n1;0;0", "the unit is in doubt"),
        ("pit;X, мм;Y\n1;0;0", "only one of"),
        ("pit;x;depth\n1;0;1", "the coordinates are not clear"),
        ("pit;Координаты;depth\n1;0 6;1", "the coordinates are not clear"),
        ("pit;Отметка дна\n1;150", "a bottom level gives no depth"),
        ("pit;Отметка верха;Отметка дна\n1;150;151,2", "give a depth of -1.200 m"),
        ("pit;Отметка верха;Отметка дна;Глубина\n1;150;148,5;1,2", "the depth is 1.200 m, but"),
        ("pit;Трамбовка\n1;Т-9", "«Т-9» is not known on this site. There are: main, Т-2"),
        ("1,4100.5,1700.5,1.3\n2,4100.5,1706.5,1.4", "it may hold the depths"),
        ("1,4100,5,1700,5,152,3", "save the file with semicolons"),
        ("1,нет,1700.5,152.3\n2,4100.5,1706.5,152.3", "line 1, column B: «нет» is not a number"),
    ],
)
def test_files_that_are_refused(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path, text))


def test_a_pit_with_no_depth_takes_the_sites_or_is_refused(tmp_path):
    path = save(tmp_path, "pit;depth\n1;1,5\n2;—")
    assert "take 1.2 m from site.toml: 1, the first is 2" in notes(path)
    assert "line 3, column B «depth»: the pit has no depth" in refusal(path, site(depth_m=None))


@pytest.mark.parametrize(
    "text",
    [
        "07,4100.125,1700.5,152.3,угол\n8,4106.125,1700.5,152.3,",
        "# PNEZD\n07, 4100.125, 1700.5, 0\n8, 4106.125, 1700.5, 0",
        "07  4100,125  1700,5  152,3  угол здания\n 8  4106,125  1700,5  152,3",
        "Корпус 2\n07\t4100.125\t1700.5\n8\t4106.125\t1700.5",
        "P,N,E,Z,D\n07,4100.125,1700.5,152.3,a\n8,4106.125,1700.5,152.3,b",
    ],
)
def test_point_lists(tmp_path, text):
    assert pits(save(tmp_path, text)) == [("07", 4100.125, 1700.5, None), ("8", 4106.125, 1700.5, None)]


def test_only_x_and_y_are_swapped(tmp_path):
    assert pits(save(tmp_path, "pit;x;y\n1;5;9"), swap_axes=True) == [("1", 9, 5, None)]
    assert pits(save(tmp_path, "pit;north;east\n1;5;9"), swap_axes=True) == [("1", 5, 9, None)]


def test_it_says_how_it_read_the_file(tmp_path):
    text = "№;X;Y;Глубина, см;Щебень;Оси\n1;0;0;120;1;А/1\nИтого: 1"
    said = notes(save(tmp_path, text, "cp866"))
    for part in (
        "CP866, separated by semicolons",
        "D «Глубина, см»: depth, written in cm",
        "B «X»: coordinate X; the heading names no unit, so m is assumed",
        "not used: F «Оси»",
        "Line 3 is passed over: «Итого: 1»",
        "North is column B «X», east is column C «Y»",
        "Stone is given for pits whose kind takes none",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("rammer", "more", "least_m"),
    [
        ({}, "", 1.0),
        ({}, "Т-2", 1.5),
        ({"top_m": 1.6, "height_m": 2.4}, "", 1.3),
        ({"shape": "rectangle", "base_length_m": 3}, "", 1.0),
        ({"shape": "polygon", "sides": 6}, "", 0.866),
    ],
)
def test_pits_may_touch_but_not_overlap(tmp_path, rammer, more, least_m):
    text = "pit;x;y;rammer\n1;-0.1;0;\n2;{:.4f};0;" + more
    assert len(pits(save(tmp_path, text.format(least_m - 0.1)), site(**rammer))) == 2
    assert "overlaps" in refusal(save(tmp_path, text.format(least_m - 0.11)), site(**rammer))


def test_prints_of_surface_compaction_may_overlap(tmp_path):
    assert len(pits(save(tmp_path, "pit;x;y;kind\n1;0;0;уплотнение\n2;0;0,5;уплотнение"))) == 2


def test_too_many_rows_are_refused_before_they_are_read(tmp_path):
    assert "more than 100000 rows" in refusal(save(tmp_path, "pit;depth\n" + "1;1\n" * 110_000))


@settings(derandomize=True, max_examples=100, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.tuples(st.integers(0, 90), st.sampled_from([*';,"\n \t-#e9\0', "", "Итого", "²"])), max_size=6
    ),
    st.booleans(),
)
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, damage, headed):
    text = list("pit;x;y;depth;Отметка дна\n" * headed + "А-1;4100,5;1700;1,3;150\nА-2;4100,5;1706;1,3;150\n")
    for place, put in damage:
        text[place % len(text)] = put
    try:
        outcome = read(save(tmp_path, "".join(text))).pits
    except RampitError as error:
        outcome = error.message("ru") and error.message("en")
    assert outcome
