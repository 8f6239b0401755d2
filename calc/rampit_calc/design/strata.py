"""Settlement and collapse, summed over layers that are listed from the graded level down."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

from rampit_calc.design.footing import FootingBase
from rampit_schemas.base import G
from rampit_schemas.config.soil import CollapsibleLayer, CompressibleLayer, HeavyLayer
from rampit_schemas.errors import RampitError

LEAST_COLLAPSE_STRAIN = 0.01
USUAL_CUTOFF = 0.2
_SLICE_M = 0.01

LayerT = TypeVar("LayerT", bound=HeavyLayer)


class FootingLoad(NamedTuple):
    """A loaded footing, with `compacted_m` of compacted soil under it."""

    base: FootingBase
    load_kn: float
    depth_m: float
    compacted_m: float

    @property
    def pressure_kpa(self) -> float:
        return self.load_kn / self.base.area_m2

    @property
    def zone_bottom_m(self) -> float:
        return self.depth_m + self.compacted_m


class LayerShare(NamedTuple):
    """A stretch of ground, and how far it goes down.

    In settlement `factor` is the mean α and `soil` the modulus in MPa; in collapse they are k and ε.
    """

    top_m: float
    bottom_m: float
    factor: float
    soil: float
    sinks_m: float


class _Slice(NamedTuple, Generic[LayerT]):
    top_m: float
    bottom_m: float
    layer: LayerT
    overburden_kpa: float

    @property
    def middle_m(self) -> float:
        return (self.top_m + self.bottom_m) / 2

    @property
    def thickness_m(self) -> float:
        return self.bottom_m - self.top_m


def total_m(shares: Iterable[LayerShare]) -> float:
    return math.fsum(share.sinks_m for share in shares)


def overburden_kpa(layers: Iterable[HeavyLayer], depth_m: float) -> float:
    stress_kpa = top_m = 0.0
    for layer in layers:
        stress_kpa += layer.density_t_m3 * G * min(layer.thickness_m, max(0.0, depth_m - top_m))
        top_m += layer.thickness_m
    return stress_kpa


def added_pressure_kpa(loading: FootingLoad, layers: Iterable[HeavyLayer]) -> float:
    return max(0.0, loading.pressure_kpa - overburden_kpa(layers, loading.depth_m))


def settlement(
    loading: FootingLoad,
    layers: Sequence[CompressibleLayer],
    compacted_mpa: float,
    cutoff: float = USUAL_CUTOFF,
) -> list[LayerShare]:
    """Down to where the added stress is `cutoff` of the overburden. The layers must reach that far."""
    added_kpa, shares = added_pressure_kpa(loading, layers), list[LayerShare]()
    for part in _slices(layers, loading.depth_m, loading.zone_bottom_m):
        alpha = loading.base.stress_factor(part.middle_m - loading.depth_m)
        if alpha * added_kpa <= cutoff * part.overburden_kpa:
            return _joined(shares)
        modulus_mpa = compacted_mpa if part.middle_m < loading.zone_bottom_m else part.layer.modulus_mpa
        sinks_m = 0.8 * alpha * added_kpa * part.thickness_m / (1000 * modulus_mpa)
        shares.append(LayerShare(part.top_m, part.bottom_m, alpha, modulus_mpa, sinks_m))
    raise layers_too_short(layer.thickness_m for layer in layers)


def collapse_factor(pressure_kpa: float, collapse_kpa: float, width_m: float) -> float:
    narrow = 0.5 + 1.5 * max(0.0, pressure_kpa - collapse_kpa) / 100
    return narrow + (1 - narrow) * min(1.0, max(0.0, (width_m - 3) / 9))


def collapse_under_footing(loading: FootingLoad, layers: Sequence[CollapsibleLayer]) -> list[LayerShare]:
    """The stress at its own depth says whether soil collapses; the pressure under the footing sets k."""
    parts = list(_slices(layers, loading.zone_bottom_m))
    if not parts:
        raise layers_too_short(layer.thickness_m for layer in layers)
    added_kpa, base = added_pressure_kpa(loading, layers), loading.base
    return _joined(
        _collapsed(part, collapse_factor(loading.pressure_kpa, part.layer.collapse_kpa, base.narrow_m))
        for part in parts
        if _collapses(part, added_kpa * base.stress_factor(part.middle_m - loading.depth_m))
    )


def collapse_under_own_weight(layers: Sequence[CollapsibleLayer], factor: float = 1.0) -> list[LayerShare]:
    return _joined(_collapsed(part, factor) for part in _slices(layers, 0.0) if _collapses(part, 0.0))


def layers_too_short(thicknesses_m: Iterable[float]) -> RampitError:
    return RampitError("design.layers_too_short", depth_m=sum(thicknesses_m))


def _collapses(part: _Slice[CollapsibleLayer], added_kpa: float) -> bool:
    collapsible = part.layer.collapse_strain >= LEAST_COLLAPSE_STRAIN
    return collapsible and part.overburden_kpa + added_kpa > part.layer.collapse_kpa


def _collapsed(part: _Slice[CollapsibleLayer], factor: float) -> LayerShare:
    strain = part.layer.collapse_strain
    return LayerShare(part.top_m, part.bottom_m, factor, strain, strain * part.thickness_m * factor)


def _slices(layers: Iterable[LayerT], from_m: float, *breaks_m: float) -> Iterator[_Slice[LayerT]]:
    """Thin slices, none of which spans a layer's edge or one of the breaks."""
    top_m = stress_kpa = 0.0
    for layer in layers:
        bottom_m, weight_kn_m3 = top_m + layer.thickness_m, layer.density_t_m3 * G
        edges_m = {top_m, bottom_m, *(m for m in (from_m, *breaks_m) if top_m < m < bottom_m)}
        for stretch in pairwise(sorted(edges_m)):
            if stretch[0] >= from_m:
                for upper_m, lower_m in _cut(*stretch):
                    within_kpa = weight_kn_m3 * ((upper_m + lower_m) / 2 - top_m)
                    yield _Slice(upper_m, lower_m, layer, stress_kpa + within_kpa)
        top_m, stress_kpa = bottom_m, stress_kpa + weight_kn_m3 * layer.thickness_m


def _cut(top_m: float, bottom_m: float) -> Iterator[tuple[float, float]]:
    count = math.ceil(round((bottom_m - top_m) / _SLICE_M, 6))  # none of a sliver left by rounding
    return pairwise([*(top_m + (bottom_m - top_m) * k / count for k in range(count)), bottom_m])


def _joined(shares: Iterable[LayerShare]) -> list[LayerShare]:
    """Touching slices of the same soil as one row."""
    runs: list[list[LayerShare]] = []
    for share in shares:
        if runs and runs[-1][-1].soil == share.soil and math.isclose(runs[-1][-1].bottom_m, share.top_m):
            runs[-1].append(share)
        else:
            runs.append([share])
    return [_as_one(run) for run in runs]


def _as_one(run: list[LayerShare]) -> LayerShare:
    factor = fmean([share.factor for share in run], [share.bottom_m - share.top_m for share in run])
    return LayerShare(run[0].top_m, run[-1].bottom_m, factor, run[0].soil, total_m(run))
