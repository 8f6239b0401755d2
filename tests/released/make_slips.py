"""Has a release record wrong pits that it found to conform. From the repository's root:

    RELEASE/.venv/bin/python -m tests.released.make_slips

The archive holds the site, and what the release's `journal --json` gave for it. All of the work is made up.
"""

import json
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.released.make_folders import DESIGNER, anonymous, without_sensors
from tests.released.snapshots import RELEASE
from tests.released.stored import listed

SLIPS = RELEASE / "slips.tar.xz"
SITE = """\
ground = { moisture_pct = 17, optimum_moisture_pct = 17 }
rammers.main = { base_m = 1.0, top_m = 1.4, height_m = 1.5, mass_t = 5.0, drop_m = 6.0 }

[kinds]
plain = [{ kind = "ram", to_depth = true }, { kind = "finish", blows = 1, drop_m = 1.0 }]
pile = [
  { kind = "ram", to_depth = true },
  { kind = "portion", blows = 2, volume_m3 = 0.1 },
  { kind = "finish", blows = 1, drop_m = 1.0 },
]
"""
SCHEDULED = ("zero", "typed", "leap", "deepened", "surveyed", "pile", "approved")
SOUND_M = (0.2, 0.36, 0.49, 0.6)


async def wrong_pits(at, second_zero):
    """`second_zero` is what the call for that shot is given besides its reading."""
    rows = [{"pit": pit, "depth_m": 0.6, "floor_level_m": 100} for pit in SCHEDULED]
    await at.do("revise_schedule", pits=rows)
    await at.open_shift(air_c=12, floor_prepared=True, moisture_pct=17)
    await at.do("set_up_level")

    await at.do("begin_pit", pit="zero")
    await at.do("take_shot", readings_m=[0.8])
    await at.do("take_shot", readings_m=[0.6], **second_zero)
    for _ in range(3):
        await at.do("add_blow", drop_m=6)
    await at.do("take_shot", readings_m=[1.2])
    await at.finish()

    for pit, design, depths_m in (
        ("typed", {"depth_m": 0.36}, SOUND_M[:2]),
        ("99", {"depth_m": 0.6}, SOUND_M),
        ("leap", {}, (0.12, 0.22, 0.31, 0.39, 0.46, 0.95)),
        ("surveyed", {}, SOUND_M),
    ):
        await at.do("begin_pit", pit=pit, **design)
        await at.ram(*depths_m)
        await at.finish()
    await at.do("attach_survey", points=[{"point": "surveyed", "level_m": 99.8}])

    await at.do("begin_pit", pit="deepened")
    await at.ram(*SOUND_M)
    await at.do("begin_stage", kind="finish")
    await at.ram(0.7, 0.79, 0.87)
    await at.do("close_pit")

    await at.do("begin_pit", pit="pile", kind="pile")
    await at.ram(*SOUND_M)
    await at.do("begin_stage", kind="portion", volume_m3=0.1)
    await at.ram(0.5, 0.53)
    await at.finish()

    await at.do("begin_pit", pit="approved")
    await at.do("note_moisture", moisture_pct=10)
    await at.ram(*SOUND_M)
    await at.finish()
    await at.do("approve_pit", designer=DESIGNER, document="Письмо 5")
    await at.do("note_centre", north_m=0.2, east_m=0)


def record_slips(site, **second_zero):
    site.mkdir()
    (site / "site.toml").write_text(SITE, encoding="utf-8")
    without_sensors(site, "A", lambda at: wrong_pits(at, second_zero))
    return site


def main():
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        Path("journal.json").write_text(json.dumps(listed(record_slips(Path("site")))), encoding="utf-8")
        with tarfile.open(SLIPS, "w:xz") as archive:
            for name in ("site", "journal.json"):
                archive.add(name, filter=anonymous)


if __name__ == "__main__":
    main()
