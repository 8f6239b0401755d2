"""A small job with a pit in every state, and ways to read the page."""

import re
from contextlib import contextmanager

import httpx
import lxml.html
import tomlkit

from rampit_journal.store.location import store_of
from rampit_schemas.records import pits
from rampit_schemas.records.job import Note, ScheduleRevised
from rampit_schemas.works.design import PlannedPit
from rampit_services.entries.office import enter
from tests.calc.story import site_with
from tests.journal.stocking import bring
from tests.office.linked import served
from tests.reports.sites import GROUND, JOB, finished, recording, site_of, story, tell

SITE = site_with(job=JOB, ground=GROUND | {"optimum_moisture_pct": 17})
GOOD_SHIFT = {"air_c": 12, "floor_prepared": True, "moisture_pct": 16}
NASTY = "<script>../\"'&Ж#?"
TRUTH = {
    "1": "conforms", "2": "conforms", "3": "deviates", "4": "approved", "5": "abandoned", "6": "conflict",
    "7": "left", "8": "open", "9": "not_rammed", "10": "deviates", NASTY: "not_checked", "far": "not_rammed",
}  # fmt: skip


def at(number):
    """Two rows of five, 6 m apart, from the south-west."""
    row, column = divmod(int(number) - 1, 5)
    return {"north_m": 100.0 + 6 * row, "east_m": 200.0 + 6 * column}


def begun(number, **how):
    return story(number, **{"site": SITE, "shift": GOOD_SHIFT} | at(number) | how)


def rammed(number, off_m=None, **how):
    """Five blows. It is 0.48 m deep, which is the design depth unless another is given."""
    told = finished(number, **{"site": SITE, "shift": GOOD_SHIFT} | at(number) | how)
    if off_m is not None:
        told.write(pits.CentreMeasured(north_m=off_m, east_m=0.0, measured_from="design"))
    return told


def closed(told, outcome, reason=""):
    told.close(outcome, reason)
    return told


def fill(office, scratch):
    """Rig A works on 12 May; rig B on the 12th and the 13th."""
    approved, nasty = rammed("4", 0.01, depth_m=0.9), finished(NASTY, site=SITE)
    approved.write(pits.PitApproved(designer="Проектировщик", document="письмо 7"))
    nasty.write(Note(text="<img src=x onerror=alert(1)> {{ 7 * 7 }}"))
    abandoned = closed(begun("5").ram(0.2), "abandoned", "валун")
    site_of(
        scratch / "A",
        rammed("1", 0.01),
        rammed("2"),
        rammed("3", 0.01, depth_m=0.9),
        approved,
        abandoned,
        rammed("6"),
    )
    with recording(scratch / "B", "B") as writer:
        tell(writer, rammed("6"))
        writer.clock.now_s += 86400
        for told in (
            rammed("10", 0.075),
            nasty,
            closed(begun("7").ram(0.2, 0.3), "left"),
            begun("8").ram(0.2),
        ):
            tell(writer, told)
    office.site_file.write_text(
        tomlkit.dumps(SITE.model_dump(mode="json", exclude_defaults=True)), encoding="utf-8"
    )
    rows = (PlannedPit(pit=str(k), depth_m=0.9 if k in (3, 4) else 0.48, **at(k)) for k in range(1, 11))
    schedule(office, *rows, PlannedPit(pit="far"))
    bring(store_of(office), scratch / "A", scratch / "B")
    return office


def schedule(office, *plans):
    enter(office, lambda _: [ScheduleRevised(pits=plans)])


class Reader(httpx.Client):
    def read(self, page="", /, **query):
        answer = self.get(page, params=query or None)
        assert answer.status_code == 200, answer.text
        return tree(answer)

    def states(self):
        """As the list of pits shows them."""
        tiles = self.read("pits").find_class("tiles")
        return {a.findtext(".//b"): a.find(".//path").get("class") for ul in tiles for a in ul.iter("a")}


@contextmanager
def reading(office):
    with (
        served(office) as url,
        Reader(base_url=url, follow_redirects=True, timeout=120, trust_env=False) as reader,
    ):
        yield reader


def tree(answer):
    return lxml.html.fromstring(answer.text)


def texts(element, path):
    return [re.sub(r"[ \n]+", " ", " ".join(found.itertext())).strip() for found in element.xpath(path)]
