"""Draws journal.png and plan.png from a demo: `python docs/pictures/documents.py`. Needs pdftoppm."""

import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from PIL import Image

from rampit.sending import sender_for
from rampit_journal import read_journal
from rampit_schemas.api.commands import NoteMoisture

SCENARIOS = ("trial", "plain", "plain", "widened", "plain", "cross", "plain", "plain")
HERE = Path(__file__).parent


def rampit(*arguments):
    command = [sys.executable, "-m", "rampit", *map(str, arguments), "--lang", "en"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def survey(site, table):
    """Made-up moisture, and centres for all pits but the last; the third is beyond its tolerance."""
    with read_journal(site / "journal.db") as journal:
        pits = list(journal.pits())
    for pit in pits:
        sender_for(site).send(NoteMoisture(pit_id=pit.id, moisture_pct=16.5))
    chance, lines = Random(1), ["pit,north_m,east_m"]
    for place, plan in enumerate(pit.design.plan for pit in pits[:-1]):
        north_m = plan.north_m + (0.075 if place == 2 else chance.gauss(0, 0.015))
        lines.append(f"{plan.pit},{north_m:.3f},{plan.east_m + chance.gauss(0, 0.015):.3f}")
    table.write_text("\n".join(lines), encoding="utf-8")
    rampit("attach", site, table)


def picture(pdf, width_px, height_share=1.0):
    first_page = ["pdftoppm", "-png", "-singlefile", "-scale-to-x", str(width_px), "-scale-to-y", "-1"]
    subprocess.run([*first_page, pdf, pdf.with_suffix("")], check=True)
    with Image.open(pdf.with_suffix(".png")) as page:
        top = page.crop((0, 0, page.width, round(page.height * height_share)))
        top.quantize(128, Image.Quantize.MAXCOVERAGE).save(HERE / f"{pdf.stem}.png", optimize=True)


def main():
    with TemporaryDirectory() as scratch:
        site, out = Path(scratch, "site"), Path(scratch, "out")
        for scenario in SCENARIOS:
            rampit("demo", "--site", site, "--headless", "--fast", "--scenario", scenario)
        survey(site, Path(scratch, "centres.csv"))
        rampit("export", site, "--out", out)
        picture(out / "journal.pdf", 900, height_share=0.6)
        picture(out / "plan.pdf", 1500)


if __name__ == "__main__":
    main()
