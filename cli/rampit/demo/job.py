"""The one job that all demos share, each rig's pits in it, and what goes wrong in each scenario."""

import math
import re
import zlib
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field, replace

import tomlkit
from pydantic import BaseModel, ValidationError

from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import BUILT_IN_KINDS, SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.works.design import Ground, Job, PlannedPit, Shots, StageRule
from rampit_schemas.works.rammed_pit import PitDefaults
from rampit_schemas.works.trial import DensitySample, Shaft
from rampit_simulators import COMPACTION_SOIL, Layer, RigSpec, SimulatedClock, SimulatedRig, Soil

Mishap = Callable[[SimulatedRig, SimulatedClock], Awaitable[None]]

# A fast demo spends its time on exchanges over the pseudo-terminals, so it polls no faster than it needs.
_RIG = RigSpec(poll_hz=25)

DEFAULT_RIG = "A"
_ROWS, _PITS_AT_A_TIME, _SPACING_M = 4, 24, 6.0
_STRIPS = 26
_DEMO_STAGES: dict[str, dict[str, float]] = {"finish": {"blows": 3}, "portion": {"volume_m3": 0.2}}
_NATURAL_T_M3, _DENSEST_T_M3 = 1.42, 1.82


@dataclass(frozen=True)
class Scenario:
    """What the demo rams. Each of `mishaps` befalls every pit, once the set of that blow is known."""

    design: Mapping[str, str | float | None] = field(default_factory=dict)  # changes to the pit as scheduled
    trial: bool = False  # of the first pit
    spec: RigSpec = _RIG
    mishaps: Mapping[int, Mishap] = field(default_factory=dict)


async def _adapter_falls_out(rig: SimulatedRig, clock: SimulatedClock) -> None:
    """While the rammer is still: a drop inside the gap would go uncounted, in some runs and not others."""
    line, crew = rig.lines["bus"], rig.crew
    crew.signal(())
    while not (crew.waiting_aloft or crew.rammer_lying):
        await clock.until(clock.monotonic() + 0.5)
    await line.unplug()
    await clock.until(clock.monotonic() + 2)
    await line.plug()
    await clock.until(clock.monotonic() + 3)
    crew.signal(None)


async def _load_cell_dies(rig: SimulatedRig, _: SimulatedClock) -> None:
    rig.sensors.load_dead = True


_FAULTY_RIG = replace(
    _RIG,
    soil=Soil(layer=Layer(top_m=0.55, thickness_m=0.35, factor=0.5)),
    tugs=0.15,
    set_downs=0.1,
    wild_share=0.0005,
    gaps_per_min=0.5,
    sag_m=0.005,
)

SCENARIOS = {
    "plain": Scenario(),
    "widened": Scenario({"kind": "widened", "stone_m3": 0.6}),
    "cross": Scenario({"kind": "cross"}),
    "refusal": Scenario({"kind": "compaction", "depth_m": None}, spec=replace(_RIG, soil=COMPACTION_SOIL)),
    "trial": Scenario(trial=True),
    "faults": Scenario(spec=_FAULTY_RIG, mishaps={2: _adapter_falls_out, 9: _load_cell_dies}),
}


def rig_name(site: SiteFolder, wanted: str | None) -> str:
    """Also makes sure that the folder is the demo's to write in."""
    if not site.rig_file.exists():
        if site.journal_file.exists() or site.site_file.exists():
            raise RampitError("run.not_a_demo", site=site.path)
        return _usable(DEFAULT_RIG if wanted is None else wanted)
    rig = site.rig()
    if not rig.simulated:
        raise RampitError("run.not_a_demo", site=site.path)
    if wanted not in (None, rig.name):
        raise RampitError("run.other_rig", site=site.path, name=rig.name)
    return rig.name


def write_site(site: SiteFolder, rig: RigConfig) -> None:
    """The ports are new at each run. `site.toml` is the user's to edit."""
    write_whole(site.rig_file, _toml(rig, "A simulated rig. The demo writes this file anew at each start."))
    if not site.site_file.exists():
        write_whole(site.site_file, _toml(_site_config(), "The demo's job. Nothing in it is real."))


def more_pits(rig: str, known: int) -> tuple[PlannedPit, ...]:
    """Each rig has its name in its pits' numbers, and a strip of the plan."""
    south_m = 5100 + _strip(rig) * _ROWS * _SPACING_M
    return tuple(
        PlannedPit(
            pit=f"{rig}-{place + 1}",
            north_m=south_m + place % _ROWS * _SPACING_M,
            east_m=2300 + place // _ROWS * _SPACING_M,
            depth_m=1.2,
        )
        for place in range(known, known + _PITS_AT_A_TIME)
    )


def _usable(name: str) -> str:
    try:
        PlannedPit(pit=f"{name}-99999")
        return RigConfig(name=name).name
    except ValidationError:
        raise RampitError("run.bad_rig_name", name=repr(name)) from None


def _strip(rig: str) -> int:
    """Rigs 1, 2, 3 or A, B, C work side by side."""
    if number := re.search(r"\d{1,3}$", rig):
        return int(number[0])
    return (ord(rig.lower()[-1]) - ord("a") if len(rig) == 1 else zlib.crc32(rig.encode())) % _STRIPS


def _site_config() -> SiteConfig:
    def for_demo(rule: StageRule) -> StageRule:
        return rule.model_copy(update=_DEMO_STAGES.get(rule.kind))

    return SiteConfig(
        job=Job(
            organisation="Имитатор / Simulator", name="Учебная площадка / Demo site", location="Лёсс / Loess"
        ),
        ground=Ground(
            collapsible_thickness_m=8,
            footing_depth_m=1.8,
            excavation_depth_m=0.6,
            moisture_pct=17,
            optimum_moisture_pct=17,
            water_m3=0,
        ),
        pits=PitDefaults(depth_m=1.2),
        rammers={"main": RigSpec().rammer},
        kinds={name: tuple(map(for_demo, rules)) for name, rules in BUILT_IN_KINDS.items()},
        shots=Shots(after_last_blow=True),
    )


def _toml(config: BaseModel, comment: str) -> str:
    return f"# {comment}\n\n{tomlkit.dumps(config.model_dump(mode='json', exclude_defaults=True))}"


def shaft(diameter_m: float) -> Shaft:
    """Made-up densities for the trial pit, a bell under the bottom: the simulator has no compacted zone."""

    def sample(below_m: float, aside_m: float) -> DensitySample:
        reach = math.hypot(below_m / diameter_m, aside_m / (0.65 * diameter_m))
        density = _NATURAL_T_M3 + (_DENSEST_T_M3 - _NATURAL_T_M3) * math.exp(-(reach**2))
        return DensitySample(below_bottom_m=below_m, from_axis_m=aside_m, dry_density_t_m3=round(density, 2))

    samples = tuple(
        sample(down / 4, aside / 4) for down in range(1, 10) for aside in range(7)
    )  # every 0.25 m
    return Shaft(natural_dry_density_t_m3=_NATURAL_T_M3, samples=samples)
