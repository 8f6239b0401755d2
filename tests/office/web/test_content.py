"""What the pages say of a job whose story is known."""

import shlex
from collections import Counter
from datetime import datetime, timedelta

import pytest

from rampit_journal.store.location import store_of
from tests.journal.holes import job, seqs, wipe
from tests.journal.stocking import bring, sql
from tests.journal.test_salvage import mended
from tests.office.linked import copied, rampit
from tests.office.web.jobs import NASTY, TRUTH, begun, rammed, reading, texts, tree
from tests.reports.sites import StoryClock, finished, site_of

PAGES = ("", "pits", "pit?number=3", "pit?number=9", "rigs", "deviations", "conflicts", "package", "sign-in")


def figures(page):
    return dict(zip(texts(page, "//dt"), texts(page, "//dd"), strict=True))


def test_the_plan_counts_each_state(reader):
    page = reader.read()
    legend = {
        item.get("data-state"): int(item.findtext(".//b")) for item in page.xpath("//ul[@class='legend']/li")
    }
    assert legend == Counter(TRUTH.values())
    assert texts(page, "//h1") == ["6 of 12 pits finished"]
    assert "SIMULATED" not in page.text_content()


def test_pits_are_found_by_number_state_and_want_of_coordinates(reader):
    def listed(**query):
        return texts(reader.read("pits", **query), "//ul[@class='tiles']//b")

    assert listed(state="deviates") == ["3", "10"]
    assert listed(unplaced=1) == [NASTY, "far"]
    assert listed(number="0", page="99") == ["10"]
    assert texts(reader.read("pits", number=" FАR"), "//h1") == ["Pit far"]  # with a Cyrillic letter
    assert reader.get("pit", params={"number": "<b>"}).status_code == 404


def test_a_pit_shows_its_figures_and_curve(reader):
    page = reader.read("pit", number="3")
    told = {
        "Design depth, m": "0.900",
        "Ramming depth, m": "0.480",
        "Ramming blows": "3",
        "Level of the bottom, m": "—",
    }
    assert told.items() <= figures(page).items()
    assert texts(page, "//*[@id='blows']//td[3]") == ["200", "150", "130", "8", "6"]
    assert texts(page, "//*[@id='blows']//td[10]") == ["—"] * 5  # no pull was measured
    curve = page.find_class("curve")[0]
    deepest_m = float(texts(curve, ".//text[@class='down'][@dy='4']")[-1])
    ramming = [point.split(",") for point in curve.find(".//polyline").get("points").split()]
    assert [float(y) * deepest_m for _, y in ramming] == pytest.approx([0, 0.20, 0.35, 0.48], abs=0.001)
    assert float(curve.find_class("design")[0].get("y1")[:-1]) / 100 * deepest_m == pytest.approx(0.9)


def test_deviations_have_measured_and_allowed_values(reader):
    cards = reader.read("deviations").find_class("deviation")
    assert [(*texts(card, ".//h2"), *texts(card, ".//tr[@data-verdict]/td")) for card in cards] == [
        ("Pit 3", "-420 mm", "±100 mm"),
        ("Pit 10", "75 mm", "at most 60 mm"),
        ("Pit 5", "-280 mm", "±50 mm"),
        (f"Pit {NASTY}", "the pit is not in the schedule"),
        ("Pit 7", "-180 mm", "±50 mm"),
        ("Pit 4", "-420 mm", "±100 mm"),
    ]
    assert "валун" in cards[2].text_content()
    assert "письмо 7 (covers: depth -420 mm" in cards[5].text_content()
    remedies = [texts(card, ".//tr[@class='remedy']") for card in cards]
    assert remedies[3] == ["What to do: give it the number of its row, or add a row"]
    assert [len(each) for each in remedies] == [1, 1, 0, 1, 1, 0]  # none for the abandoned or the approved


def test_what_is_owed_leaves_the_verdict_and_is_plain_to_see(reader):
    [href] = reader.read().xpath("//a[@data-mark='owed']/@href")
    assert texts(reader.read(href), "//ul[@class='tiles']//b") == ["2", NASTY]
    assert "2 conforms something still owed" in texts(reader.read("pits"), "//ul[@class='tiles']/li")
    page = reader.read("pit", number="2")
    assert texts(page, "//*[@class='heading']/span") == ["conforms", "For acceptance — still owed: 1"]
    assert texts(page, "//tr[@data-verdict='not_checked']/th") == ["Offset of the centre : still owed"]


def test_a_long_list_of_deviations_is_paged(lite, tmp_path):
    bring(store_of(lite), site_of(tmp_path / "A", *(finished(str(k), depth_m=0.9) for k in range(27))))
    with reading(lite) as reader:
        first = reader.read("deviations")
        second = reader.read(first.xpath("//a[@rel='next']/@href")[0])
        assert "There is no plan" in reader.read().text_content()
    assert texts(first, "//h2") + texts(second, "//h2") == [f"Pit {k}" for k in range(27)]
    assert (len(texts(second, "//h2")), second.xpath("//a[@rel='next']")) == (2, [])


def test_progress_is_by_day_and_rig(reader):
    rows = "//details/*"
    assert texts(reader.read("rigs"), rows) == [
        "13.05.2026 2 13",
        "B 2 13",
        "12.05.2026 6 31",
        "A 5 26",
        "B 1 5",
    ]
    assert texts(reader.read("rigs", rig="A"), rows) == ["12.05.2026 5 26", "A 5 26"]


def test_a_silent_rig_is_plain_to_see(own_office):
    now = datetime.now().astimezone()
    for rig, hours in (("A", 3.5), ("B", 73), ("new", 25.5)):
        time = (now - timedelta(hours=hours)).isoformat()
        sql(store_of(own_office), f"INSERT INTO contacts VALUES ('{rig}', '{time}', 'sync')")
    with reading(own_office) as reader:
        page, plan = reader.read("rigs"), reader.read()
    assert texts(page, "//td[1]/span") == ["3 h ago", "3 days ago", "25 h ago"]
    assert texts(page, "//tr[@class='stale']/th/a") == ["B", "new"]
    assert texts(page, "//td[2]/small") == ["12.05.2026 08:06", "13.05.2026 08:04"]
    assert "(2 of 3): B, new" in plan.text_content()


def test_simulated_rigs_doubtful_times_and_corrections_are_marked(lite, tmp_path, monkeypatch):
    mended = begun("1").ram(0.2)
    mended.correct(mended.blow(0.3), "void")
    site_of(tmp_path / "A", mended)
    monkeypatch.setattr(StoryClock, "is_doubtful", lambda _: True, raising=False)
    bring(store_of(lite), tmp_path / "A", site_of(tmp_path / "S", rammed("2"), rig="S", simulated=True))
    with reading(lite) as reader:
        rigs, real, made_up = reader.read("rigs"), reader.read("pit?number=1"), reader.read("pit?number=2")
    assert "Some of the records come from a simulator" in rigs.text_content()
    assert texts(rigs, "//th[span='SIMULATED DATA']/a") == ["S"]
    assert [len(page.find_class("heading")[0].find_class("simulated")) for page in (real, made_up)] == [0, 1]
    assert texts(rigs, "//details/*") == ["12.05.2026? 1 5", "S 1 5", "12.05.2026 0 1", "A 0 1"]
    assert (figures(real)["Begun"], figures(made_up)["Begun"]) == ("12.05.2026 08:00", "12.05.2026 08:00?")
    assert texts(made_up, "//*[@id='blows']//td[7]")[0] == "08:00:15?"
    assert "Foreman · mistake" in texts(real, "//*[@id='corrections']")[0]


def test_the_commands_shown_settle_a_fork_and_a_conflict(lite, tmp_path):
    def run(command):
        words = [{"OFFICE": lite.path, "…": "Инженер"}.get(word, word) for word in shlex.split(command)]
        assert rampit(*words[1:]).exit_code == 0

    site = site_of(tmp_path / "A", rammed("1", 0.01), rig="кран 1")
    clone = site_of(copied(site, "clone"), finished(NASTY, depth_m=0.9), rig="кран 1")
    bring(store_of(lite), site_of(site, finished(NASTY), rig="кран 1"), clone)
    with reading(lite) as reader:
        assert reader.states() == {"1": "conforms", NASTY: "conforms"}
        assert reader.read().find_class("conflict-notice")
        run(*texts(reader.read("conflicts"), "//code"))
        assert reader.states() == {"1": "conforms", NASTY: "conflict"}
        page = reader.read("conflicts")
        claims = [figures(reader.read(href))["Design depth, m"] for href in page.xpath("//h3/a/@href")]
        run(texts(page, "//code")[claims.index("0.900")])
        assert reader.states() == {"1": "conforms", NASTY: "deviates"}
        assert figures(reader.read("pit", number=NASTY))["Design depth, m"] == "0.900"
        assert not reader.read().find_class("conflict-notice")


def test_users_text_stays_text(reader):
    page = reader.read(reader.read("pits", unplaced=1).xpath("//ul[@class='tiles']//@href")[0])
    assert texts(page, "//h1") == [f"Pit {NASTY}"]
    assert "<img src=x onerror=alert(1)> {{ 7 * 7 }}" in texts(page, "//*[@id='remarks']//li")
    assert reader.read("pits", number='"><script>').xpath("//input/@value") == ['"><script>']


@pytest.mark.parametrize("lang", ["ru", "en"])
def test_every_page_has_only_relative_links_and_no_script(reader, lang):
    for path in PAGES:
        answer = reader.get(path, headers={"accept-language": lang})
        page = tree(answer)
        assert (answer.status_code, page.get("lang")) == (200, lang)
        assert answer.headers["content-security-policy"].startswith("default-src 'none'")
        assert all(target.startswith(("./", "#")) for target in page.xpath("//@href | //@src | //@action"))
        assert not page.xpath("//script | //style | //@style")
        assert "Phrase(" not in answer.text


def test_an_empty_office_says_what_to_do(office):
    with reading(office) as reader:
        pages = {path: reader.read(path) for path in PAGES if "?" not in path}
    assert texts(pages[""], "//h1") == ["No pits yet"]
    assert "No rig has sent" in pages["rigs"].text_content()


def test_records_lost_in_a_salvage_are_told_above_the_plan(lite, tmp_path):
    wipe(site := job(tmp_path / "site"), seqs(site, "blow")[2])
    mended(site)
    bring(store_of(lite), site)
    with reading(lite) as reader:
        [notice] = texts(reader.read(), "//p[@class='notice bad']")
    assert "Pits whose record is incomplete: 1." in notice
    assert notice in " ".join(rampit("journal", site).output.split())
