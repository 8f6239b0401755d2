"""A trial pit with all that the record can hold of one."""

from rampit_calc.works.pit.planning import reference_from
from rampit_schemas.records import job, pits
from rampit_schemas.works.trial import DensitySample, LoadReading, LoadTest, Shaft
from tests.calc.story import TO_DEPTH
from tests.reports.acceptance import SHIFT, SITE
from tests.reports.sites import story

# 1.55 t/m3 is passed 1.1 m down and 0.75 m out; 1.42 t/m3, 1.5 m down and 1 m out.
SAMPLES = (
    (0.25, 0, 1.80), (0.5, 0, 1.74), (1.0, 0, 1.59), (1.25, 0, 1.49), (1.5, 0, 1.42), (2.0, 0, 1.40),
    (0.25, 0.5, 1.68), (0.25, 1.0, 1.42), (0.25, 1.25, 1.40),
)  # fmt: skip
SHAFT = Shaft(
    natural_dry_density_t_m3=1.40,
    samples=[
        DensitySample(below_bottom_m=below, from_axis_m=out, dry_density_t_m3=density, moisture_pct=15.5)
        for below, out, density in SAMPLES
    ],
    cohesion_kpa=49,
    friction_deg=23,
)
READINGS = ((0, 0, 0), (60, 200, 2.1), (120, 400, 5.3), (180, 600, 9.8), (600, 600, 17.45))
LOAD_TEST = LoadTest(
    readings=[
        LoadReading(minutes=minutes, load_kn=load, settlement_m=mm / 1000, wetted=minutes > 180)
        for minutes, load, mm in READINGS
    ],
    moisture_before_pct=14,
    moisture_after_pct=26.5,
)


def bare_trial(pit="T-1", **how):
    """Twelve blows to 1.2 m, levelled after every second one."""
    told = story(pit, site=SITE, shift=SHIFT, trial=True, depth_m=1.2, **how)
    told.shot(1.0, 1.0)
    for count, depth_m in enumerate(TO_DEPTH, start=1):
        told.ram(depth_m)
        if count % 2 == 0:
            told.shot(1.0 + depth_m - 0.005, 1.0 + depth_m + 0.005)
    told.finish()
    return told


def full_trial(pit="T-1", **how):
    told = bare_trial(pit, **how)
    told.write(pits.ShaftSampled(shaft=SHAFT))
    told.write(pits.LoadTested(test=LOAD_TEST))
    told.write(job.ReferenceAdopted(reference=reference_from(told.pit), author="Engineer"))
    return told
