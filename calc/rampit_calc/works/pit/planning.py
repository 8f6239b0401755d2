"""Fixes a pit's design from the schedule, the site's defaults and what the trial pit told."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import fmean
from typing import TypeVar

from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.job import ReferenceAdopted
from rampit_schemas.works.design import LEAST_VOLUME_M3, PitDesign, PlannedPit, Rammer, StageRule
from rampit_schemas.works.pit import Pit, Stage
from rampit_schemas.works.trial import Reference, Shaft, ZoneFactors

SUFFICIENT_T_M3 = 1.55
NOTICEABLE_RISE_T_M3 = 0.02
_DEPTH_SLACK_M = 0.05
_NEAR_AXIS = 0.3  # diameters; further out the zone is already thinner

Profile = list[tuple[float, float]]  # distance in m, dry density in t/m3
T = TypeVar("T")


def curve_of(stage: Stage) -> tuple[tuple[int, float], ...]:
    """(blow of the stage, depth) wherever the depth is known."""
    depths_m = enumerate([stage.start_depth_m, *(blow.depth_m for blow in stage.blows)])
    return tuple((blow, depth_m) for blow, depth_m in depths_m if depth_m is not None)


def reference_from(pit: Pit) -> Reference | None:
    """None until the first pass has a known depth, if it lacks blows, or if more than one rammer made it."""
    first = pit.stages[0]
    if not first.blows or first.depth_m is None or pit.blow_count is None or pit.depth_lost:
        return None
    rammer = first.blows[0].rammer
    if any(blow.rammer != rammer or blow.sank_unseen for blow in first.blows):
        return None
    return Reference(
        pit=pit.number,
        rammer=rammer,
        depth_m=first.depth_m,
        blows=len(first.blows),
        curve=curve_of(first),
        zone=zone_factors(pit.shaft, rammer.diameter_m) if pit.shaft else ZoneFactors(),
    )


def adopted_reference(adoption: Record | None) -> Reference | None:
    return adoption.body.reference if adoption and isinstance(adoption.body, ReferenceAdopted) else None


def blows_to_depth(reference: Reference, depth_m: float) -> int | None:
    """None for a pit deeper than the trial went."""
    for (blow_a, depth_a), (blow_b, depth_b) in pairwise(reference.curve):
        if depth_a < depth_m <= depth_b:
            return math.ceil(round(blow_a + (blow_b - blow_a) * (depth_m - depth_a) / (depth_b - depth_a), 1))
    return reference.blows if abs(depth_m - reference.depth_m) <= _DEPTH_SLACK_M else None


def zone_factors(shaft: Shaft, diameter_m: float) -> ZoneFactors:
    """Thickness is read down the axis; width is the widest that any level of samples shows."""
    samples = shaft.samples
    axis_m = min(*(sample.from_axis_m for sample in samples), _NEAR_AXIS * diameter_m)
    down = _profile((s.below_bottom_m, s.dry_density_t_m3) for s in samples if s.from_axis_m == axis_m)
    across = [
        _profile((s.from_axis_m, s.dry_density_t_m3) for s in samples if s.below_bottom_m == level_m)
        for level_m in {sample.below_bottom_m for sample in samples}
    ]

    def thickness(density: float) -> float | None:
        edge_m = _edge_m(down, density)
        return None if edge_m is None else edge_m / diameter_m

    def width(density: float) -> float | None:
        edges_m = [_edge_m(level, density) for level in across if len(level) > 1 and level[0][1] >= density]
        known_m = [edge_m for edge_m in edges_m if edge_m is not None]
        return 2 * max(known_m) / diameter_m if known_m and len(known_m) == len(edges_m) else None

    reached = shaft.natural_dry_density_t_m3 + NOTICEABLE_RISE_T_M3
    return ZoneFactors(
        sufficient_thickness=thickness(SUFFICIENT_T_M3),
        sufficient_width=width(SUFFICIENT_T_M3),
        reach_thickness=thickness(reached),
        reach_width=width(reached),
    )


def _profile(points: Iterable[tuple[float, float]]) -> Profile:
    by_distance = defaultdict(list)
    for distance_m, density in points:
        by_distance[distance_m].append(density)
    return sorted((distance_m, fmean(densities)) for distance_m, densities in by_distance.items())


def _edge_m(profile: Profile, density: float) -> float | None:
    """Where the density first falls through this value, between two samples; never beyond the last."""
    for (near_m, near), (far_m, far) in pairwise(profile):
        if near >= density > far:
            return near_m + (far_m - near_m) * (near - density) / (near - far)
    return None


def pit_design(
    plan: PlannedPit, site: SiteConfig, crane_capacity_t: float | None, reference: Reference | None
) -> PitDesign:
    kind, rammer_name = plan.kind or site.pits.kind, plan.rammer or site.default_rammer
    stages = pick(site.all_kinds, kind, "refused.unknown_kind")
    rammer = pick(site.rammers, rammer_name, "refused.unknown_rammer")
    depth_m = plan.depth_m
    if any(stage.to_depth for stage in stages):
        depth_m = depth_m or site.pits.depth_m
        if depth_m is None:
            raise RefusedError("refused.no_design_depth", pit=plan.pit)
    has_portions = any(stage.kind == "portion" for stage in stages)
    stone_m3 = (plan.stone_m3 or site.pits.stone_m3) if has_portions else None
    fixed = {"kind": kind, "rammer": rammer_name, "depth_m": depth_m, "stone_m3": stone_m3}
    return PitDesign(
        plan=plan.model_copy(update=fixed),
        stages=_with_stone(stages, stone_m3),
        rammer=rammer,
        limits=site.limits,
        shots=site.shots,
        job=site.job,
        ground=site.ground,
        crane_capacity_t=crane_capacity_t,
        expected_blows=_expected_blows(stages[0], depth_m, rammer, site, reference),
        idle_stone_m3=None if has_portions else plan.stone_m3,
        edition=2,
    )


def pick(known: Mapping[str, T], name: str, refusal: str) -> T:
    if name not in known:
        raise RefusedError(refusal, name=name, known=", ".join(known))
    return known[name]


def widened_base_radius_m(stone_m3: float, height_over_width: float = 1.0) -> float:
    """Of an ellipsoid with the stone's volume. The ratio runs from 1 to 1.8, so a sphere is the widest."""
    return math.cbrt(3 * stone_m3 / (4 * math.pi * height_over_width))


def _with_stone(stages: tuple[StageRule, ...], stone_m3: float | None) -> tuple[StageRule, ...]:
    """Repeats the first portion until the stone is used up; the last takes what is left."""
    first = next((k for k, stage in enumerate(stages) if stage.kind == "portion"), None)
    if stone_m3 is None or first is None:
        return stages
    size_m3 = stages[first].volume_m3 or stone_m3
    count = math.floor(round((stone_m3 - LEAST_VOLUME_M3) / size_m3, 6)) + 1
    volumes_m3 = [size_m3] * (count - 1) + [round(stone_m3 - size_m3 * (count - 1), 6)]
    portions = [stages[first].model_copy(update={"volume_m3": volume}) for volume in volumes_m3]
    return (*stages[:first], *portions, *(stage for stage in stages[first:] if stage.kind != "portion"))


def _expected_blows(
    first: StageRule, depth_m: float | None, rammer: Rammer, site: SiteConfig, reference: Reference | None
) -> int | None:
    """The trial's count where it speaks for this rammer and depth, else the designer's for its own."""
    alike = reference and reference.rammer == rammer and first.to_depth
    if reference and alike and depth_m and (blows := blows_to_depth(reference, depth_m)):
        return blows
    designed = (site.all_kinds[site.pits.kind][0], site.pits.depth_m, site.rammers[site.default_rammer])
    return site.pits.expected_blows if (first, depth_m, rammer) == designed else None
