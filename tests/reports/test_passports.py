import math

import pytest

from rampit_calc.works.control_tests import density_limits
from rampit_reports import passports
from rampit_reports.passports.passport import concrete_m3, curve, known_runs, shot_points
from rampit_schemas.records import Draft, blows, job
from rampit_schemas.works.control_tests import ControlSample
from rampit_schemas.works.design import PlannedPit, Rammer
from tests.calc.story import site_with
from tests.reports.reading import exported, pages, squeezed
from tests.reports.sites import AWKWARD_NAMES, finished, recording, site_of, story, tell

SHIFT = {"air_c": 12, "floor_prepared": True}


def read(site, **how):
    exported(site, "pits.pdf", **how)
    return pages(site / "out" / "pits.pdf")


def append(writer, body, **where):
    with writer.entry() as entry:
        return entry.append(Draft(body, **where)).seq


def densities(report, **by_place):
    samples = [ControlSample(place=p, below_bottom_m=0.3, dry_density_t_m3=v) for p, v in by_place.items()]
    return job.DensityTested(report=report, limits=density_limits(1.7, None), samples=samples)


def test_a_passport_gives_the_figures_and_each_rule(tmp_path):
    _, page = read(site_of(tmp_path, finished("7", depth_m=0.65, floor_level_m=152, shift=SHIFT)))
    for words in (
        "Passport of pit 7 Verdict deviates For acceptance still owed: 2",
        "Design depth, m 0.650",
        "Ramming depth, m 0.480",
        "Level of the bottom, m 151.506",
        "Ramming blows 3",
        "Finishing blows 2",
        f"Energy of all blows, kJ {5 * 9.81 * (3 * 6 + 2 * 1):.0f}",
        "1 ramming 3 0.480 130 2 finishing 2 0.494 6",
        "Depth against design -170 mm ±100 mm deviates What to do: correct a wrong reading",
        "Crane standings 1 1 conforms",
        "Offset of the centre centre not measured still owed What to do: measure or survey",
        "air 12 °C",
    ):
        assert words in page


def test_the_summary_counts_every_pit_once_and_comes_first(tmp_path, monkeypatch):
    monkeypatch.setattr(passports, "_PITS_A_PART", 3)
    unseen, dropped, widened = story("P3"), story("P4").ram(0.2), story("P5", kind="widened").ram(0.48)
    unseen.by_hand(4)
    unseen.close()
    dropped.close("backfilled", "a boulder")
    widened.stage("portion", volume_m3=0.35)
    with recording(tmp_path) as writer:
        append(writer, job.ScheduleRevised(pits=[PlannedPit(pit=f"P{n}") for n in range(1, 7)]))
        for told in (finished("P1"), finished("P2", depth_m=0.9), unseen, dropped, widened):
            tell(writer, told)
    summary, *rest = read(tmp_path)
    for words in (
        "Finished, conforming 1 Finished, deviating 1 P2 Finished, not checked 1 P3",
        "still owed for acceptance 3 P1, P2, P3 Unfinished 1 P5",
        "Abandoned or backfilled 1 P4 Not yet rammed, in the whole job 2 P4, P6",
        "Ramming blows 12 Finishing blows 4",
        f"Energy of all blows, MJ {5 * 9.81 * (8 * 6 + 4 * 1) / 1000:.2f} without 4 blows",
        "Stone placed, m³ 0.35",
        "without 1 pit whose shape or depth is unknown",
        "Not finished: P5",
    ):
        assert words in summary
    for place, page in enumerate(rest, start=1):
        assert f"Passport of pit P{place}" in page
        assert f"Page {place + 1} of 6" in page
        assert ("For acceptance" in page) == (place <= 3)


@pytest.fixture
def two_shifts(tmp_path):
    """The first is open for an hour: 12 minutes idle, a pit, 30 idle, a pit, then 16 idle."""
    with recording(tmp_path) as writer:
        shift = append(writer, job.ShiftOpened(foreman="Day"))
        writer.clock.now_s = 12 * 60 - 15
        tell(writer, finished("1"))
        writer.clock.now_s += 30 * 60 - 15
        tell(writer, finished("2"))
        writer.clock.now_s = 3600
        append(writer, job.ShiftClosed(), ref=shift)
        tell(writer, finished("3"))
        append(writer, job.ShiftOpened(foreman="Night"))
        writer.clock.now_s += 9 * 60
        tell(writer, finished("4"))
    return tmp_path


def test_output_and_idle_time_by_shift(two_shifts):
    summary = read(two_shifts)[0]
    assert "1 12.05.2026 08:00 Day 1:00 2 10 2.0 0:58" in summary
    assert "2 12.05.2026 09:01 Night — 1 5 — 0:00" in summary
    assert "Blows struck while no shift was open: 5" in summary


def test_part_of_a_shift_has_no_idle_time(two_shifts):
    summary = read(two_shifts, pits=("2",))[0]
    assert "Day 1:00 1 5 — —" in summary
    assert "Night" not in summary


def test_control_tests_join_the_verdict_and_a_replaced_one_is_told(tmp_path):
    with recording(site_of(tmp_path, finished("A1"), finished("A2"))) as writer:
        append(writer, densities("12", A1=1.5))
        append(writer, densities("12", A1=1.78, а2=1.66))
    summary, first, second = read(tmp_path)
    assert "Dry density, report 12: deviates Mean 1.720 t/m³, required 1.700" in summary
    assert "Replaces the entry of 12.05.2026 08:00 (deviates)" in summary
    assert "report 12 1.780 t/m³ at 0.30 m at least 1.700 t/m³ conforms" in first
    checks, history = first.split("History of pit A1")
    assert ("1.500" in checks, "1.500" in history) == (False, True)
    assert "Passport of pit A2 Verdict deviates" in second


def test_awkward_names_and_pits_with_nothing_measured(tmp_path):
    names = (*AWKWARD_NAMES[:4], "#h(1fr)", "Щ" * 40)
    found = read(site_of(tmp_path, *map(story, names), simulated=True), lang="ru")
    assert all("ДАННЫЕ ИМИТАТОРА" in page for page in found)
    for name, page in zip(names, found[-len(names) :], strict=True):
        assert squeezed(f"Паспорт котлована {name}") in squeezed(page)


def test_the_curve_breaks_where_the_depth_is_unknown():
    told = story(depth_m=0.9).ram(0.2, 0.35)
    told.write(blows.Blow())
    told.by_hand()
    told.tape(0.6)
    runs = [[(blow, round(depth_m, 3)) for blow, depth_m in run] for run in known_runs(told.pit)]
    assert runs == [[(0, 0), (1, 0.2), (2, 0.35)], [(4, 0.6)]]
    assert list(shot_points(told.pit)) == [((4, 0.6), True)]
    chart = curve(told.pit, "en")
    assert (chart["across"][-1], chart["down"][-1]) == ((1, "5"), (1, "1.0"))
    assert (chart["typed"], chart["design"]) == ([(0.8, 0.6)], 0.9)


@pytest.mark.parametrize(
    ("shape", "volume_m3"),
    [
        ({"top_m": 1.4, "height_m": 0.494}, math.pi * 0.494 / 12 * (1 + 1.4 + 1.4**2)),
        ({"top_m": 1.4, "height_m": 0.988, "shape": "square"}, 0.494 / 3 * (1 + 1.2 + 1.2**2)),
        ({"top_m": 2, "height_m": 0.3, "shape": "square"}, 0.1 * (1 + 2 + 4) + 4 * 0.194),
        ({}, None),
    ],
)
def test_concrete_fills_the_rammers_imprint(shape, volume_m3):
    site = site_with(Rammer(base_m=1, mass_t=5, drop_m=6, **shape))
    assert concrete_m3(finished(site=site).pit) == pytest.approx(volume_m3)
