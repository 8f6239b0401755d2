"""Draws office.png from a made-up job: `PYTHONPATH=. python docs/pictures/office.py`. Needs Chromium."""

from datetime import datetime
from io import BytesIO
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import tomlkit
from PIL import Image, ImageOps

from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import pits
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import TO_DEPTH, Story, site_with
from tests.office.linked import rampit, served
from tests.office.web.browser import PHONE, chromium, resize
from tests.office.web.jobs import GOOD_SHIFT, schedule
from tests.reports.sites import GROUND, START, recording, tell

JOB = {"organisation": "Имитатор / Simulator", "name": "Учебная площадка / Demo site"}
SITE = site_with(job=JOB, ground=GROUND | {"optimum_moisture_pct": 17})
HEIGHT_PX = 820
# Each rig's building: its first column, and how many of its 42 pits are begun.
BUILDINGS = {"A": (0, 37), "B": (7, 19)}


def plans(rig):
    places = ((k // 6, BUILDINGS[rig][0] + k % 6) for k in range(42))
    return [
        PlannedPit(pit=f"{rig}-{k}", north_m=5100 + 6 * row, east_m=2300 + 6 * column, depth_m=1.2)
        for k, (row, column) in enumerate(places, start=1)
    ]


def story(plan, left_to_ram, chance):
    """The last few wait for the surveyor."""
    told = Story(SITE, shift=GOOD_SHIFT, **plan.model_dump())
    told.set_up(100.85, 1.384)
    told.shot(0.82)
    if not left_to_ram:
        return told.ram(*TO_DEPTH[:4])
    if plan.pit == "A-22":
        told.ram(*TO_DEPTH[:3]).close("abandoned", "boulder")
        return told
    told.ram(*TO_DEPTH).shot(2.021)
    told.finish()
    off_m = 0.075 if plan.pit in ("A-9", "A-17", "B-4") else chance.gauss(0, 0.012)
    if left_to_ram > 6:
        told.write(pits.CentreMeasured(north_m=off_m, east_m=0.01, measured_from="design"))
    if plan.pit == "A-9":
        told.write(pits.PitApproved(designer="Designer", document="letter 7"))
    return told


def build(scratch):
    chance, now_s = Random(1), (datetime.now().astimezone() - START).total_seconds()
    for rig, (_, begun) in BUILDINGS.items():
        with recording(scratch / rig, rig, simulated=True) as writer:
            for left_to_ram, plan in zip(reversed(range(begun)), plans(rig), strict=False):
                writer.clock.now_s = now_s - 7200 * left_to_ram - 600
                tell(writer, story(plan, left_to_ram, chance))
    office = SiteFolder(scratch / "office")
    rampit("merge", office.path, *(scratch / rig for rig in BUILDINGS))
    office.site_file.write_text(
        tomlkit.dumps(SITE.model_dump(mode="json", exclude_defaults=True)), encoding="utf-8"
    )
    schedule(office, *(plan for rig in BUILDINGS for plan in plans(rig)))
    return office


def screen(browser, url, width_px):
    resize(browser, width_px, HEIGHT_PX)
    browser.get(url)
    return ImageOps.expand(Image.open(BytesIO(browser.get_screenshot_as_png())).convert("RGB"), 1, "#b9c2c9")


def main():
    with (
        TemporaryDirectory() as scratch,
        served(build(Path(scratch))) as url,
        chromium(Path(scratch)) as browser,
    ):
        desk, phone = (
            screen(browser, f"{url}/?lang=en", 1160),
            screen(browser, f"{url}/pit?number=A-17&lang=ru", PHONE[0]),
        )
    both = Image.new("RGB", (desk.width + 24 + phone.width, desk.height), "white")
    both.paste(desk)
    both.paste(phone, (desk.width + 24, 0))
    both.save(Path(__file__).with_name("office.png"), optimize=True)


if __name__ == "__main__":
    main()
