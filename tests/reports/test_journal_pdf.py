import re

import pytest
from pypdf import PdfReader

from rampit_reports import typesetting
from rampit_reports.works_journal import pdf
from rampit_schemas.errors import RampitError
from rampit_schemas.records.job import Note
from tests.reports.reading import exported, pages, squeezed
from tests.reports.sites import AWKWARD_NAMES, finished, head_of, site_of, sql, story

MARKUP = '#panic("x") *b* _i_ $x^2$ @ref <l> `r` \\u{41} // -- "q" ]'


def journal(site, lang="en", **selection):
    exported(site, "journal.pdf", lang=lang, **selection)
    return pages(site / "out" / "journal.pdf")


def test_it_is_the_form_of_appendix_two(tmp_path):
    (page,) = journal(site_of(tmp_path, finished("7"), story("8").ram(0.2)), "ru")
    form = (
        "ЖУРНАЛ производства работ по вытрамбовыванию котлованов "
        "Наименование строительной организации СМУ-4 "
        "Наименование и местонахождение строительства Склад, Навои "
        "Толщина слоя просадочных грунтов от поверхности земли, м 8,5 "
        "Глубина заложения фундаментов, м 1,8 "
        "Глубина котлована, м; трамбования, м 0,6; 0,48 "
        "Влажность грунта в основании, % 16 "
        "Количество воды, залитой на участок одного котлована, м³ 0,4 "
        "Диаметр трамбовки, м; вес, т; высота подъема, м 1; 5; 6 "
        "№ котлована Время (дата, часы) Количество ударов трамбовки Глубина трамбования в м "
        "Вид доуплотнения верхнего слоя грунта Примечание 1 2 3 4 5 6 "
        "7 12.05.2026 08:00 3 0,480 2 лёгких удара с 1,0 м соответствует "
        "8 12.05.2026 08:01 1 0,200 в работе "
        "Ответственный за выполнение работ, прораб (мастер) Прораб"
    )
    assert form in page
    assert "ИМИТАТОР" not in page


def test_every_page_of_every_part_is_a4_headed_numbered_anchored_and_marked(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "_ROWS_A_PART", 44)
    monkeypatch.setattr(typesetting, "_NUMBERS_A_PART", 2)
    site = site_of(tmp_path, *(finished(f"P-{n}") for n in range(50)), simulated=True)
    found, (seq, digest) = journal(site), head_of(site)
    assert len(found) > 2
    for place, page in enumerate(found, start=1):
        assert "Remarks 1 2 3 4 5 6" in page
        assert f"Page {place} of {len(found)}" in page
        assert f"record {seq}, SHA-256 {digest}" in page
        assert "SIMULATED DATA" in page
        assert ("Construction organisation" in page, "Responsible" in page) == (
            place == 1,
            place == len(found),
        )
    assert re.findall(r"P-(\d+) 12\.05", " ".join(found)) == [str(n) for n in range(50)]
    sizes = {tuple(map(round, page.mediabox[2:])) for page in PdfReader(site / "out" / "journal.pdf").pages}
    assert sizes == {(595, 842)}


def test_the_signature_never_stands_alone(tmp_path):
    site = site_of(tmp_path, *(finished(f"P-{n}") for n in range(1, 24)))
    last_pages = {count: journal(site, pits=(f"P-1..P-{count}",))[-1] for count in range(19, 24)}
    assert {"Page 1 of 1" in page for page in last_pages.values()} == {True, False}
    assert all(f"P-{count} 12.05" in page and "Responsible" in page for count, page in last_pages.items())


def test_a_new_design_begins_a_new_header(tmp_path):
    text = " ".join(journal(site_of(tmp_path, finished("1"), finished("2"), finished("3", depth_m=0.9))))
    assert re.findall(r"of ramming, m 0.6; ([\d.]+)", text) == ["0.48", "0.9"]
    assert "deviation: depth -420 mm from design, allowed ±100" in text


def test_users_text_stays_text_and_none_is_lost(tmp_path):
    wordy = story("Щ" * 40).ram(0.2)
    notes = [MARKUP, "Ж" * 500, *(f"{n} " + "слово " * 80 + "конец." for n in range(8))]
    for note in notes:
        wordy.write(Note(text=note))
    text = squeezed("".join(journal(site_of(tmp_path, *map(finished, AWKWARD_NAMES), wordy))))
    assert all(squeezed(words) in text for words in (*AWKWARD_NAMES, MARKUP, "Щ" * 40))
    assert (text.count("Ж"), text.count("слово"), text.count("конец.")) == (500, 640, 8)


def test_an_extract_and_an_altered_record_say_so(tmp_path):
    site = site_of(tmp_path, finished("1"), finished("2"))
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 4")
    (page,) = journal(site, pits=("2",))
    assert "Extract: pits 2" in page
    assert "record 4 was altered" in page


def test_an_empty_site_gives_a_blank_form(tmp_path):
    (tmp_path / "site.toml").touch()
    (page,) = journal(tmp_path)
    assert "Remarks 1 2 3 4 5 6 Responsible for the works" in page


def test_a_typesetter_that_dies_is_told_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(typesetting, "_COMPILE", "raise MemoryError")
    with pytest.raises(RampitError, match=r"typesetter stopped \(MemoryError\)"):
        journal(site_of(tmp_path, finished()))
    assert not (tmp_path / "out").exists()
