"""A job with a pit in every state, and readers of its documents that share no code with the writers."""

import re
import zipfile
from xml.etree import ElementTree

from pypdf import PdfReader

from rampit_reports.export.package import DOCUMENTS
from rampit_reports.export.reading import read_context
from rampit_reports.export.selection import Selection
from rampit_reports.source import read_site
from rampit_schemas.records import Draft, pits
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import site_with
from tests.reports.sites import GROUND, JOB, recording, story, tell

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
NORTH_M, EAST_M = 4_440_100.0, 532_300.0
SITE = site_with(job=JOB, ground=GROUND | {"optimum_moisture_pct": 17})
SHIFT = {"air_c": 12, "floor_prepared": True, "moisture_pct": 16}
SITE_TOML = """
[rammers.main]
base_m = 1.0
mass_t = 5.0
drop_m = 6.0

[parties.customer]
name = "ООО «Заказчик» <&>"
ogrn = "0127700000001"
inn = "0700000002"
address = "Навои"
sro = "Союз строителей"

[parties.builder]
name = "Трест № 1"

[parties.designer]
name = "Проектный институт"

[signatories]
customer_control = { post = "Инженер", name = "Технадзор", order = "приказ № 5 от 01.04.2026" }
builder = { name = "Начальник участка" }
builder_control = { name = "Инженер ПТО" }
designer = { name = "ГИП" }
performer = { name = "Прораб" }
surveyor = { name = "Геодезист участка" }

[papers]
design = ["12-26-КЖ0, листы 2–4"]
norms = ["ППР 12-26"]
next_works = "бетонирование фундаментов"
copies = 3
coordinate_system = "местная"
height_system = "Балтийская"
"""


def place(column, row=0):
    return {"north_m": NORTH_M + 6 * row, "east_m": EAST_M + 6 * column}


def rammed(pit, *, offset=None, start="design", **how):
    """480 mm in three blows, and 14 mm more in finishing: 411.506 m below a floor at 412 m."""
    told = story(pit, site=SITE, shift=SHIFT, **{"floor_level_m": 412.0} | how).ram(0.20, 0.35, 0.48)
    told.finish()
    if offset:
        told.write(pits.CentreMeasured(north_m=offset[0], east_m=offset[1], measured_from=start))
    return told


def stopped(pit, outcome, **how):
    told = story(pit, site=SITE, **how).ram(0.20)
    told.close(outcome, "boulder")
    return told


def every_state():
    approved = rammed("short", offset=(0, 0), depth_m=0.9, **place(2))
    approved.write(pits.PitApproved(designer="Designer", document="letter 7"))
    surveyed = rammed("surveyed", **place(0, 1))
    point = pits.BottomPoint(point="surveyed", level_m=411.498, north_m=NORTH_M + 6.02, east_m=EAST_M - 0.015)
    surveyed.write(pits.Surveyed(point=point, source="survey.gsi"))
    return [
        rammed("good", offset=(0.012, -0.005), **place(0)),
        rammed("off", offset=(-0.030, 0.040), start="mark", **place(1)),
        approved,
        rammed("unmeasured", floor_level_m=None, **place(3)),
        surveyed,
        stopped("left", "left", **place(1, 1)),
        stopped("lost", "abandoned", **place(2, 1)),
        rammed("nowhere", offset=(0.001, 0.002)),
    ]


def job(folder, stories, *, schedule=(), toml=None, **rig):
    with recording(folder, **rig) as writer:
        with writer.entry() as entry:
            entry.append(Draft(ScheduleRevised(pits=[PlannedPit(**line) for line in schedule])))
        for told in stories:
            tell(writer, told)
    if toml:
        (folder / "site.toml").write_text(toml, encoding="utf-8")
    return folder


def make(name, site, lang="en", **choice):
    """One document alone, beside the journal; and the objections that it raised."""
    path = site / name
    with read_site(site) as journal:
        context, chosen = read_context(site, journal, lang, Selection(**choice))
        with DOCUMENTS[name](path, context) as add:
            for pit in chosen:
                add(pit)
    return path, [objection.line.render(lang) for objection in context.objections]


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def dxf_entities(path):
    """Every entity and table entry, as its group codes with their last values. Code 0 is its kind."""
    lines, entities = path.read_text(encoding="utf-8").split("\n"), []
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        if int(code) == 0:
            entities.append({})
        entities[-1][int(code)] = value
    return entities


def shown(dxf_text):
    """As AutoCAD draws a TEXT: a code that is not an escape turns into something else."""
    plain = {"%%%": "%", "^ ": "^", r"\U+005C": "\\"}
    return re.sub(r"%%.|\^.|\\[UM]\+[0-9A-F]{4}", lambda code: plain.get(code[0], "?"), dxf_text)


def docx_part(path, name="document"):
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(f"word/{name}.xml"))


def words_of(element):
    return "".join(node.text or "" for node in element.iter(f"{W}t"))
