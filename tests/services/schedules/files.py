"""Six pits, and ways to save and read them."""

import pytest

from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_services.importing.schedule import read_schedule_file

PITS = [
    ("А-1", 4100.0, 1700.0, 1.3),
    ("А-2", 4100.0, 1704.5, 1.3),
    ("А-3", 4100.0, 1709.0, 1.45),
    ("Б-1", 4104.25, 1700.0, 2.0),
    ("Б-2", 4104.25, 1704.5, 1.125),
    ("07", 4104.25, 1709.0, 1.35),
]
HEADINGS = ["№ котлована", "X, м", "Y, м", "Глубина, м"]


def site(depth_m=1.2, **rammer):
    rammers = {"main": {"base_m": 1.0, "mass_t": 5, "drop_m": 6} | rammer}
    return SiteConfig(
        pits={"depth_m": depth_m}, rammers=rammers | {"Т-2": {"base_m": 2, "mass_t": 7, "drop_m": 6}}
    )


def save(folder, text, encoding="utf-8"):
    (folder / "pits.csv").write_bytes(text.encode(encoding))
    return folder / "pits.csv"


def read(path, config=None, **options):
    schedule = read_schedule_file(path, config or site(), **options)
    schedule.refuse_overlaps(config or site(), [])
    return schedule


def pits(path, config=None, **options):
    return [
        (plan.pit, plan.north_m, plan.east_m, plan.depth_m) for plan in read(path, config, **options).pits
    ]


def notes(path, **options):
    said = read(path, **options).notes
    assert all(note.render("ru") for note in said)
    return "\n".join(note.render("en") for note in said)


def refusal(path, config=None, reader=None, **options):
    with pytest.raises(RampitError) as caught:
        reader(path, **options) if reader else read(path, config, **options)
    assert caught.value.message("ru") != caught.value.message("en")
    return caught.value.message("en")
